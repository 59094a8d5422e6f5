"""A heat circuit: the node at which supply, storage and demand balance."""

from collections.abc import Callable, Sequence
from heapq import heappush
from typing import TYPE_CHECKING
from warnings import warn

from .agent import Agent
from .layout import Equipment
from .log import Role, Track
from .own_water import OwnWater
from .ports import (
    ROUNDING,
    Consumer,
    Draw,
    Feed,
    HeatNetwork,
    HeldWater,
    Operator,
    Outlet,
    Pipe,
    Settler,
    Store,
    Water,
)
from .sections import register
from .series import Steps, add
from .spec import spec
from .words import amount

if TYPE_CHECKING:
    from .kernel import Simulation

_GRAINS_PER_KW = 2.0**100

NO_UNIT = "the circuit has no boiler"


def marks_of(fills: Sequence[float], circuit: "Circuit") -> list[float]:
    """The fills at which a store alerts its circuit, in order."""
    return sorted({0.0, 1.0, *[fill for fill in (*fills, *circuit.fills) if 0.0 < fill < 1.0]})


class Tally:
    """A sum of changing kW. Whole numbers keep it free of drift and of the order of its terms."""

    def __init__(self) -> None:
        self._grains = 0

    def change(self, old_kw: float, new_kw: float) -> float:
        self._grains += int(new_kw * _GRAINS_PER_KW) - int(old_kw * _GRAINS_PER_KW)
        return self._grains / _GRAINS_PER_KW


class Circuit(Agent):
    """A heat circuit. When heat is short, every consumer gets the same share of what it asks for.

    Others may read ``unsettled``, ``alerted`` and ``cause``, but only its methods write them.
    """

    __slots__ = (
        "_balanced", "_carrier", "_dumped_kw", "_short", "_tally", "alerted", "before_settlement",
        "cause", "consumers", "demand_kw", "feeds", "fills", "heat_pump_kw", "inlets", "network",
        "on_supply", "operator", "outlets", "rank", "running_kw", "settler", "share", "store",
        "supply_c", "unsettled", "water",
    )  # fmt: skip

    def __init__(self, name: str, sim: "Simulation") -> None:
        super().__init__(name, sim, "circuit", Track(dumped_kw=Role.DUMPED))
        sim.circuits[name] = self
        self.consumers: list[Consumer] = []
        self.network: HeatNetwork | None = None
        self.before_settlement: list[Callable[[], None]] = []
        """Called when the demands of an instant are known, before any source hears of them."""
        self.feeds: list[Feed] = []
        self.inlets: list[Pipe] = []
        self.outlets: list[Outlet] = []
        self.settler: Settler = self
        self.store: Store | None = None
        """The store that its controller sees."""
        self.fills: list[float] = []
        """The fills of the store at which links switch."""
        self.operator: Operator | None = None
        self.water = OwnWater()
        self.running_kw: list[Callable[[], float]] = []
        """For each heat unit, the most that it can give without a start."""
        self.heat_pump_kw: list[Callable[[], float]] = []
        """For each heat pump, the most that it can make now."""
        self.supply_c: float | None = None
        """The supply temperature that its controller asks for, in place of the scenario's."""
        self.on_supply: list[Callable[[], None]] = []
        """Called when that has changed, or while it is set, `needed_c`."""
        self.demand_kw = 0.0
        self.share = 1.0
        self.rank = 0
        """Its place in the order of settlement, upstream first."""
        self.unsettled = True
        self.alerted = True
        """Whether the controller must be asked again, whatever the load."""
        self.cause: int | None = None
        """The event that alerted the circuit at this instant."""
        self._tally = Tally()
        self._dumped_kw = 0.0
        self._short = False
        self._balanced = True
        self._carrier: HeldWater | None = None

    def touch(self) -> None:
        """Have the circuit settled at the end of this instant."""
        if not self.unsettled:
            self.unsettled = True
            heappush(self.sim.unsettled, self.rank)

    def alert(self, cause: int | None = None) -> None:
        """Touch the circuit, and have its controller asked again."""
        self.alerted = True
        if cause is not None:
            self.cause = cause
        self.touch()

    def note_cause(self, cause: int | None) -> None:
        """Make this event the cause of what the present settlement goes on to log."""
        self.cause = cause

    def request_again(self) -> None:
        """Have the requests of this instant made again, and the circuit settled after them."""
        self.sim.ask_again = True
        self.unsettled = self.rank in self.sim.unsettled
        self.touch()

    def finish_settlement(self) -> None:
        """A settler has found the flows. A touch from now on asks for another settlement."""
        self.unsettled = self.alerted = False

    def sink_c(self) -> float | None:
        """The temperature that a heat unit must deliver now, or None if nothing states one.

        It is the hot_c of a tank that the units charge, or else the hottest of the network's
        supply and the open needs. While none of those is open, all count.
        """
        if self.store is not None:
            return self.store.hot_c
        supplies = [self._network_c()[0], *(supply_c for _, supply_c, _ in self._open_draws())]
        return max((supply_c for supply_c in supplies if supply_c is not None), default=None)

    def needed_c(self) -> float:
        """The hottest supply that a consumer states now, or 0."""
        stated = (one.water_c() for one in self.consumers if one is not self.network)
        return max((self.now_c(water)[0] or 0.0 for water in stated), default=0.0)

    def return_c(self) -> float | None:
        """The temperature of the water that comes back to a heat unit now, or None if unknown.

        It is the tank's intake, or the network's return, or else the mix of the returns that the
        open needs state, each with a flow of kW / (sink − return).
        """
        if self.store is not None:
            return self.store.intake_c
        if (network_c := self._network_c()[1]) is not None:
            return network_c
        sink_c = self.sink_c()
        flows = [
            ((kw or 1.0) / (1.0 if sink_c is None else max(sink_c - back_c, 1.0)), back_c)
            for kw, _, back_c in self._open_draws()
            if back_c is not None
        ]
        return sum(f * back_c for f, back_c in flows) / sum(f for f, _ in flows) if flows else None

    def draws(self) -> list[Draw]:
        return [(one.kw, *self.now_c(water)) for one in self.consumers if (water := one.water_c())]

    def expected_demand(self) -> Steps:
        """All that its consumers and links will ask for, as far as that is known beforehand."""
        for name in (one.name for one in self.consumers if one.forecast is None):
            warn(f"{name} has no forecast, so plans leave it out; give it one", stacklevel=2)
        return self.known_demand()

    def known_demand(self) -> Steps:
        """The same, with no warning of the consumers that announce nothing."""
        known = [one.forecast for one in self.consumers if one.forecast is not None]
        known += [link.expected_kw() for link in self.outlets]
        return add(known, self.sim.calendar.duration_s)

    def now_c(self, water: Water | None) -> tuple[float | None, float | None]:
        """The supply and return temperatures at this instant."""
        now, (supply_c, return_c) = self.sim.now, water or (None, None)
        return (
            float(supply_c.at(now)) if isinstance(supply_c, Steps) else supply_c,
            float(return_c.at(now)) if isinstance(return_c, Steps) else return_c,
        )

    def _network_c(self) -> tuple[float | None, float | None]:
        return self.now_c(self.network.water_c() if self.network else None)

    def _open_draws(self) -> list[Draw]:
        draws = self.settler.draws()
        return [draw for draw in draws if draw[0]] or draws

    def change_demand(self, old_kw: float, new_kw: float) -> None:
        """One consumer's demand has changed."""
        if len(self.consumers) == 1:
            self.demand_kw = new_kw
        else:
            self.demand_kw = self._tally.change(old_kw, new_kw)
        if not self.unsettled:
            self.unsettled = True
            heappush(self.sim.unsettled, self.rank)

    def prepare(self) -> None:
        pass

    def request(self) -> None:
        """Tell each feed in turn what is still lacking."""
        for call in self.before_settlement:
            call()
        lack_kw = self.demand_kw
        for feed in self.feeds:
            lack_kw -= feed.request(max(lack_kw, 0.0))

    def settle(self) -> None:
        """Find the flows that hold from now: heat units, then the store, then what is left over."""
        store = self.store
        if store is not None:
            store.advance()
        load_kw = self.demand_kw
        if self.feeds:
            for feed in self.feeds:
                load_kw -= feed.kw
            if abs(load_kw) < ROUNDING * self.demand_kw:
                load_kw = 0.0
        if self.operator is None or self.water.stirred:
            surplus_kw = self.run_units(load_kw)
        else:
            surplus_kw = self.operator.dispatch(load_kw)
        if store is not None:
            surplus_kw -= store.exchange(surplus_kw)
        self.unsettled = self.alerted = False  # finish_settlement, without the call
        if surplus_kw or not self._balanced or self.water.stirred:
            self._leave_over(self.level_water(surplus_kw))
        self.cause = None

    def resume(self) -> None:
        """All that comes before the controller's answer may be done twice."""
        self.settle()

    def run_units(self, load_kw: float) -> float:
        """Run the units, warm the water that is cool, and say by how much heat exceeds the load."""
        water = self.water
        if water.stirred:
            cool = water.pipes in water.stirred
            spare_kw = sum([kw() for kw in self.running_kw]) - load_kw if cool else 0.0
            load_kw += water.warm_pipes(spare_kw)
        surplus_kw = self.operator.dispatch(load_kw) if self.operator else -load_kw
        if not water.stirred:
            return surplus_kw
        return water.warm_units(surplus_kw, self.store.charge_limit_kw if self.store else 0.0)

    def level_water(self, surplus_kw: float) -> float:
        """After a settlement, let the water carry a lack or take a surplus. Say what is left."""
        if not (surplus_kw or self.water.stirred or self._carrier):
            return surplus_kw
        left_kw, carrier = self.water.level(surplus_kw, self.demand_kw)
        if carrier is not None and carrier is not self._carrier:
            words, cause = self.shortage()
            self.log(
                "ride_through",
                f"the water in {carrier.name} makes up for what is lacking; {words}",
                cause if self.cause is None else self.cause,
                held_kwh=carrier.spare_kwh(),
                carrier=carrier.name,
            )
        elif carrier is None and self._carrier is not None and left_kw >= 0:
            self.log(
                "relieved", f"the water in {self._carrier.name} is no longer drawn on", self.cause
            )
        self._carrier = carrier
        return left_kw

    def ride_through_kwh(self) -> float:
        """The heat in pipes and units that carries a short lack before any counts as unmet."""
        kwh = 0.0
        for water in self.water.all():
            kwh += water.spare_kwh()
        return kwh

    def shortage(self) -> tuple[str, int | None]:
        if self.operator is None:
            return NO_UNIT, None
        return self.operator.shortage()

    def note_unmet(self, kw: float, why: Callable[[], tuple[str, int | None]]) -> None:
        """Log the beginning or the end of a shortfall."""
        if bool(kw) == self._short:
            return
        self._short = bool(kw)
        if not kw:
            self.log("served", "the demand is met again", self.cause, demand_kw=self.demand_kw)
            return
        words, cause = why()
        if self.operator is not None:
            words += self.operator.spent_backups()
        self.log(
            "unmet",
            f"{amount(kw)} kW of {amount(self.demand_kw)} kW cannot be supplied; {words}",
            cause if self.cause is None else self.cause,
            unmet_kw=kw,
            demand_kw=self.demand_kw,
        )

    def ration(self, share: float) -> None:
        """Give the consumers this share of what they ask for."""
        if share != self.share:
            self.share = share
            for consumer in self.consumers:
                consumer.ration()

    def _leave_over(self, surplus_kw: float) -> None:
        if abs(surplus_kw) <= ROUNDING * self.demand_kw:
            surplus_kw = 0.0
        self._balanced = not surplus_kw
        self.dump(max(surplus_kw, 0.0))
        short = surplus_kw < 0 < self.demand_kw
        self.note_unmet(-surplus_kw if short else 0.0, self.shortage)
        self.ration(max(1 + surplus_kw / self.demand_kw, 0.0) if short else 1.0)

    def dump(self, kw: float) -> None:
        """Throw this much heat away from now."""
        if kw == self._dumped_kw:
            return
        if not self._dumped_kw:
            store = self.store
            why = "there is no tank" if store is None else f"{store.name} can take no more"
            reason = f"{amount(kw)} kW above the demand cannot be turned down, and {why}"
            self.log("dump", reason, self.cause, dumped_kw=kw, demand_kw=self.demand_kw)
        self._dumped_kw = kw
        self.track.write(self.sim.now, kw)


@spec
class CircuitSpec(Equipment):
    """A heat circuit. A plant that names none has one."""

    def build(self, name: str, sim: "Simulation") -> None:
        Circuit(name, sim)


register("circuits", CircuitSpec, rank=0)
