"""A boiler whose fuel can change or run out. Any other is spared this bookkeeping."""

from collections.abc import Callable
from typing import Any

from ..sim.circuit import Circuit
from .boiler import NO_FUEL, BoilerAgent
from .boiler_spec import Boiler
from .fuel_choice import NOTHING, Choice
from .market import market_name


def boiler_agent(name: str, circuit: Circuit, boiler: Boiler) -> BoilerAgent:
    """The simplest agent that serves."""
    sim = circuit.sim
    silos: dict[str, Any] = sim.layout.tables.get("silos", {})
    if any(name in silo.boilers for silo in silos.values()):
        return SuppliedBoiler(name, circuit, boiler)
    fuels = boiler.fuel_names(sim.layout)
    market: Any = sim.agents[market_name(fuels[0])]
    if len(fuels) == 1 and market.always_on_sale:
        return BoilerAgent(name, circuit, boiler)
    return PipedBoiler(name, circuit, boiler)


class SuppliedBoiler(BoilerAgent):
    """It burns what it is given, and is down while it is given nothing."""

    def __init__(self, name: str, circuit: Circuit, boiler: Boiler) -> None:
        super().__init__(name, circuit, boiler)
        self.rated = boiler
        self.fuel_kw = 0.0
        self.on_draw: Callable[[], None] | None = None
        """Called when ``fuel_kw`` has changed."""
        self._fuel_no = (0,) if len(self.fuels) > 1 else ()
        self._row = self._supplied_row

    def supply(self, fuel: str, cause: int | None) -> None:
        """Burn this fuel from now."""
        if fuel != self.fuel:
            self.fuel, self.spec = fuel, self.rated.burning(fuel)
            self._fuel_no = (self.fuels.index(fuel),)
            self.fire(self.heat_kw)
            self.circuit.alert()
        if NO_FUEL in self.down:
            self.release(NO_FUEL, self.log("back", f"it has {fuel} to burn again", cause))

    def starve(self, cause: int) -> None:
        self.block(NO_FUEL, "lack of fuel", cause)

    def _supplied_row(self, now: float, heat_kw: float, fuel_kw: float, *rest: float) -> bytes:
        if fuel_kw != self.fuel_kw:
            self.fuel_kw = fuel_kw
            if self.on_draw:
                self.on_draw()
        return self.track.pack(now, heat_kw, fuel_kw, *rest, *self._fuel_no)


class PipedBoiler(SuppliedBoiler):
    """With no silo it buys as it burns, and turns to another fuel at once."""

    def __init__(self, name: str, circuit: Circuit, boiler: Boiler) -> None:
        super().__init__(name, circuit, boiler)
        self._choice = Choice(self.sim, [boiler])
        self.follow(self._choice.best, self._turn_to)

    def _turn_to(self, best: float) -> None:
        choice = self._choice
        if best == NOTHING:
            self.starve(self.log("no_fuel", *choice.why_nothing()))
            return
        fuel, cause = self.fuels[int(best)], choice.news()
        if len(self.fuels) > 1 and (fuel != self.fuel or not self.sim.now):
            cause = self.log("fuel", choice.why(), cause, fuel=fuel)
        self.supply(fuel, cause)
