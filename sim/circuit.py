"""A heat circuit: the node at which supply, storage and demand balance."""

from collections.abc import Sequence
from heapq import heappush
from typing import TYPE_CHECKING, Protocol

from .agent import Agent
from .layout import Equipment
from .log import Role, Track
from .sections import register
from .spec import spec

if TYPE_CHECKING:
    from .kernel import Simulation

ROUNDING = 1e-12
"""A difference between flows that is smaller than this share of them is rounding."""

_GRAINS_PER_KW = 2.0**100


class Consumer(Protocol):
    """Draws heat with `Circuit.change_demand`, and receives `Circuit.share` of it."""

    def ration(self) -> None:
        """The circuit's share has changed."""


class Feed(Protocol):
    """Brings heat that the circuit's controller has no say in, such as a link from upstream."""

    kw: float
    """What it brings now. It touches the circuit when this changes."""

    @property
    def upstream(self) -> "Circuit | None":
        """The circuit that it draws from, if any."""
        ...

    def request(self, lack_kw: float) -> float:
        """Ask upstream for heat, before any circuit is settled, and say how much to expect."""
        ...


class Store(Protocol):
    """A tank, as its circuit and controller see it. The attributes hold after `advance`."""

    name: str
    capacity_kwh: float
    fill: float
    full: bool
    charge_limit_kw: float
    discharge_limit_kw: float

    def advance(self) -> None:
        """Bring the state up to now."""

    def exchange(self, kw: float) -> float:
        """Take in (or, if negative, give) what the limits allow, and say how much."""
        ...

    def watch(self, fills: Sequence[float]) -> None:
        """Alert the circuit when the fill reaches any of these, besides empty and full."""


class Operator(Protocol):
    """Runs the circuit's boilers."""

    def dispatch(self, load_kw: float) -> float:
        """Fire the boilers, and say by how much their heat exceeds the load."""
        ...

    def shortage(self) -> tuple[str, int | None]:
        """Why the lead boiler does not cover the load: in words, and as the event behind it."""
        ...


class Circuit(Agent):
    """When heat is short, every consumer gets the same share of what it asks for."""

    def __init__(self, name: str, sim: "Simulation") -> None:
        super().__init__(name, sim, "circuit", Track(dumped_kw=Role.DUMPED))
        sim.circuits[name] = self
        self.consumers: list[Consumer] = []
        self.feeds: list[Feed] = []
        self.store: Store | None = None
        self.operator: Operator | None = None
        self.demand_kw = 0.0
        self.share = 1.0
        self.rank = 0
        """Its place in the order of settlement, upstream first."""
        self.unsettled = True
        self.alerted = True
        """Whether the controller must be asked again, whatever the load."""
        self.cause: int | None = None
        """The event that alerted the circuit at this instant."""
        self._grains = 0
        self._dumped_kw = 0.0
        self._balanced = True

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

    def change_demand(self, old_kw: float, new_kw: float) -> None:
        """One consumer's demand has changed."""
        if len(self.consumers) == 1:
            self.demand_kw = new_kw
        else:
            # Whole numbers keep the running sum free of drift and of the order of its terms.
            self._grains += int(new_kw * _GRAINS_PER_KW) - int(old_kw * _GRAINS_PER_KW)
            self.demand_kw = self._grains / _GRAINS_PER_KW
        if not self.unsettled:
            self.unsettled = True
            heappush(self.sim.unsettled, self.rank)

    def request(self) -> None:
        """Let each feed in turn ask upstream for what is still lacking."""
        lack_kw = self.demand_kw
        for feed in self.feeds:
            lack_kw -= feed.request(max(lack_kw, 0.0))

    def settle(self) -> None:
        """Find the flows that hold from now: boilers, then the store, then what is left over."""
        store = self.store
        if store is not None:
            store.advance()
        load_kw = self.demand_kw
        for feed in self.feeds:
            load_kw -= feed.kw
        if self.feeds and abs(load_kw) < ROUNDING * self.demand_kw:
            load_kw = 0.0
        surplus_kw = self.operator.dispatch(load_kw) if self.operator is not None else -load_kw
        if store is not None:
            surplus_kw -= store.exchange(surplus_kw)
        self.unsettled = self.alerted = False
        if surplus_kw or not self._balanced:
            self._leave_over(surplus_kw)
        self.cause = None

    def shortage(self) -> tuple[str, int | None]:
        if self.operator is None:
            return "the circuit has no boiler", None
        return self.operator.shortage()

    def _leave_over(self, surplus_kw: float) -> None:
        if abs(surplus_kw) <= ROUNDING * self.demand_kw:
            surplus_kw = 0.0
        self._balanced = not surplus_kw
        self._dump(max(surplus_kw, 0.0))
        short = surplus_kw < 0 < self.demand_kw
        share = max(1 + surplus_kw / self.demand_kw, 0.0) if short else 1.0
        if share == self.share:
            return
        if self.share == 1:
            why, cause = self.shortage()
            self.log(
                "unmet",
                f"{-surplus_kw:,.5g} kW of {self.demand_kw:,.5g} kW cannot be supplied; {why}",
                cause if self.cause is None else self.cause,
                unmet_kw=-surplus_kw,
                demand_kw=self.demand_kw,
            )
        elif share == 1:
            self.log("served", "the demand is met again", self.cause, demand_kw=self.demand_kw)
        self.share = share
        for consumer in self.consumers:
            consumer.ration()

    def _dump(self, kw: float) -> None:
        if kw == self._dumped_kw:
            return
        if not self._dumped_kw:
            store = self.store
            why = "there is no tank" if store is None else f"{store.name} can take no more"
            reason = f"{kw:,.5g} kW above the demand cannot be turned down, and {why}"
            self.log("dump", reason, self.cause, dumped_kw=kw, demand_kw=self.demand_kw)
        self._dumped_kw = kw
        self.track.write(self.sim.now, kw)


@spec
class CircuitSpec(Equipment):
    """A heat circuit. A plant that names none has one."""

    def build(self, name: str, sim: "Simulation") -> None:
        Circuit(name, sim)


register("circuits", CircuitSpec, rank=0)
