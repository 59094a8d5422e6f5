"""The boiler: a heat unit that turns fuel into heat. `unit.py` has its life."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from ....sim.circuit import Circuit
from ....sim.kernel import Simulation
from ....sim.layout import builds
from ....sim.series import Steps, combine
from ...markets.market import Market, market_name
from ..outlook import Point, UnitOutlook, Varying
from ..unit import NO_FUEL, Flows, HeatUnit
from .fuel_choice import NOTHING, FuelChoice
from .fuel_curve import corners, knots
from .returns import Returns, expected_returns
from .spec import Boiler


class BoilerAgent(HeatUnit):
    """A boiler. With no silo it buys as it burns, and turns to a cheaper fuel at once."""

    phases = ("off", "igniting", "burning", "burning_out", "down")
    start_word = "ignition"
    ambient = "condensation_kw"
    driven = False
    kind_word: ClassVar[str] = "boiler"

    def __init__(self, name: str, circuit: Circuit, boiler: Boiler) -> None:
        sim = circuit.sim
        self.rated = boiler
        self._return_c: float | None = None
        self._factor = 1.0
        """On its efficiency, for the return temperature that it last saw."""
        fuels: dict[str, Any] = sim.layout.tables["fuels"]
        self._terms = {fuel: fuels[fuel] for fuel in boiler.fuel_names(sim.layout)}
        self._burners = {fuel: boiler.burning(fuel, terms) for fuel, terms in self._terms.items()}
        burners = list(self._burners.values())
        self._efficiencies = [burner.efficiency_at(boiler.max_kw) for burner in burners]
        facts = {"efficiencies": self._efficiencies, "emissions": boiler.emission_factors()}
        super().__init__(name, circuit, boiler, self.kind_word, **facts)
        self._burner = burners[0]
        """Its spec with the efficiency of its present fuel."""
        self._choice = None
        if boiler.rated_return_c is not None:
            circuit.before_settlement.append(self._follow_return)
        silos: dict[str, Any] = sim.layout.tables.get("silos", {})
        on_silo = any(name in silo.boilers for silo in silos.values())
        if not on_silo and (len(self.fuels) > 1 or not self._market().always_on_sale):
            self._choice = choice = FuelChoice(sim, [boiler])
            self.follow(choice.best, lambda best: self._turn_to(choice, best))

    def flows(self, heat_kw: float) -> Flows:
        """Above an efficiency of 1, the rest of its heat comes from condensation."""
        boiler = self._burner
        efficiency = boiler.efficiency_at(heat_kw) if boiler.efficiency_curve else boiler.efficiency
        efficiency *= self._factor
        fuel_kw = heat_kw / efficiency
        if efficiency > 1.0:
            return fuel_kw, fuel_kw * (efficiency - 1.0), 0.0, 0.0
        return fuel_kw, 0.0, 0.0, fuel_kw * (1.0 - efficiency)

    def outlook(self) -> UnitOutlook:
        """With a silo, it is that of its present fuel at the market's price."""
        returns, choice = Returns(0.0, ()), self._choice
        if self.rated.rated_return_c is not None:
            returns = expected_returns(self.circuit, self.rated.rated_return_c)
        points = self._line(knots(self._burner), returns.usual_c)
        shape = corners(self._burner)
        extremes_c = returns.extremes_c or (returns.usual_c,)
        envelope = [point for return_c in extremes_c for point in self._line(shape, return_c)]
        if choice is None:
            return UnitOutlook(points, self._market().prices, envelope, bool(self.on_draw))
        burnt = Steps(choice.best.edges_s, np.maximum(choice.best.values, 0))
        prices = combine(_chosen, burnt, *(market.prices for market in choice.markets))
        starved = Steps(burnt.edges_s, choice.best.values == NOTHING).spans()
        return UnitOutlook(points, prices, envelope, False, starved, choice.announced_gaps())

    def supply(self, fuel: str, cause: int | None) -> None:
        """Burn this fuel from now."""
        if fuel != self.fuel:
            self.fuel, self._burner = fuel, self._burners[fuel]
            self._factor = self._factor_on(fuel, self._return_c)
            self.give(self.heat_kw)
            self.circuit.alert()
        if NO_FUEL in self.down:
            self.release(NO_FUEL, self.log("back", f"it has {fuel} to burn again", cause))

    def starve(self, cause: int) -> None:
        self.block(NO_FUEL, "lack of fuel", cause)

    def _factor_on(self, fuel: str, return_c: float | None) -> float:
        return self._burners[fuel].return_factor(self._terms[fuel], return_c)

    def _follow_return(self) -> None:
        circuit, was_c = self.circuit, self._return_c
        if circuit.store is not None:
            circuit.store.advance()
        return_c = circuit.return_c()
        if return_c is None or was_c is None:
            moved = return_c != was_c
        else:
            moved = abs(return_c - was_c) >= self.sim.layout.tolerance_k
        if moved:
            self._return_c, self._factor = return_c, self._factor_on(self.fuel, return_c)
            self.reassess()

    def _line(self, shape: Sequence[tuple[float, float]], return_c: Varying) -> list[Point]:
        """Points of heat and of its present fuel, for the fuels and the return that will come."""
        choice, duration_s = self._choice, self.sim.calendar.duration_s
        now_efficiency = self._burner.efficiency_at(self.max_kw)

        def more(place: float, water_c: float) -> float:
            efficiency = self._efficiencies[int(place)]
            return now_efficiency / efficiency / self._factor_on(self.fuels[int(place)], water_c)

        present = self.fuels.index(self.fuel)
        if choice is None and not isinstance(return_c, Steps):
            return [Point(kw, fuel_kw * more(present, return_c)) for kw, fuel_kw in shape]
        burnt = choice.best if choice else Steps.constant(present, duration_s)
        burnt = Steps(burnt.edges_s, np.maximum(burnt.values, 0))
        water = return_c if isinstance(return_c, Steps) else Steps.constant(return_c, duration_s)
        factors = combine(np.vectorize(more), burnt, water)
        return [Point(kw, factors.scaled(fuel_kw)) for kw, fuel_kw in shape]

    def _market(self) -> Market:
        market = self.sim.agents[market_name(self.fuel)]
        assert isinstance(market, Market)
        return market

    def _turn_to(self, choice: FuelChoice, best: float) -> None:
        if best == NOTHING:
            self.starve(self.log("no_fuel", *choice.why_nothing()))
            return
        fuel, cause = self.fuels[int(best)], choice.news()
        if len(self.fuels) > 1 and (fuel != self.fuel or not self.sim.now):
            cause = self.log("fuel", choice.why(), cause, fuel=fuel)
        self.supply(fuel, cause)


def _chosen(place: np.ndarray, *prices: np.ndarray) -> np.ndarray:
    return np.array(prices)[place.astype(int), np.arange(len(place))]


@builds(Boiler)
def _build(name: str, sim: Simulation, boiler: Boiler) -> None:
    if boiler.max_kw:
        BoilerAgent(name, sim.circuit_of(boiler), boiler)
