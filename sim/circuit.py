"""A heat circuit: the node at which supply, storage and demand balance."""

from collections.abc import Callable, Sequence
from heapq import heappush
from typing import TYPE_CHECKING, Protocol

from .agent import Agent
from .layout import Equipment
from .log import Role, Track
from .sections import register
from .series import Steps
from .spec import spec
from .words import amount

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
    """Brings heat that the circuit's controller has no say in, such as waste heat."""

    kw: float
    """What it brings now. It touches the circuit when this changes."""

    def request(self, lack_kw: float) -> float:
        """Hear what is lacking, before the boilers are asked, and say how much to expect."""
        ...


class Pipe(Protocol):
    """A link or a collector loop. How much it carries depends on temperatures."""

    @property
    def upstream(self) -> "Circuit | None":
        """The circuit that it draws from, if any. No ring of them may close."""
        ...

    @property
    def forecast(self) -> Steps:
        """A rough figure of the kW that it will carry."""
        ...


class Settler(Protocol):
    """Finds a circuit's flows: the circuit itself, unless temperatures have a say in them."""

    def prepare(self) -> None:
        """The plant is built, and the run is about to begin."""

    def request(self) -> None:
        """Ask for heat from outside, before any circuit is settled."""

    def settle(self) -> None:
        """Find the flows that hold from now."""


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


def marks_of(fills: Sequence[float], circuit: "Circuit") -> list[float]:
    """The fills at which a store alerts its circuit, in order."""
    return sorted({0.0, 1.0, *(fill for fill in (*fills, *circuit.fills) if 0 < fill < 1)})


class Tally:
    """A sum of changing kW. Whole numbers keep it free of drift and of the order of its terms."""

    def __init__(self) -> None:
        self._grains = 0

    def change(self, old_kw: float, new_kw: float) -> float:
        self._grains += int(new_kw * _GRAINS_PER_KW) - int(old_kw * _GRAINS_PER_KW)
        return self._grains / _GRAINS_PER_KW


class Operator(Protocol):
    """Runs the circuit's boilers."""

    def dispatch(self, load_kw: float) -> float:
        """Fire the boilers, and say by how much their heat exceeds the load."""
        ...

    def shortage(self) -> tuple[str, int | None]:
        """Why the lead boiler does not cover the load: in words, and as the event behind it."""
        ...

    def spent_backups(self) -> str:
        """Clauses to add to that, on the other boilers that can give no more."""
        ...


class Circuit(Agent):
    """When heat is short, every consumer gets the same share of what it asks for."""

    def __init__(self, name: str, sim: "Simulation") -> None:
        super().__init__(name, sim, "circuit", Track(dumped_kw=Role.DUMPED))
        sim.circuits[name] = self
        self.consumers: list[Consumer] = []
        self.feeds: list[Feed] = []
        self.inlets: list[Pipe] = []
        self.outlets: list[Pipe] = []
        self.settler: Settler = self
        self.store: Store | None = None
        self.fills: list[float] = []
        """The fills of the store at which links switch."""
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
        self._tally = Tally()
        self._dumped_kw = 0.0
        self._short = False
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
            self.demand_kw = self._tally.change(old_kw, new_kw)
        if not self.unsettled:
            self.unsettled = True
            heappush(self.sim.unsettled, self.rank)

    def prepare(self) -> None:
        pass

    def request(self) -> None:
        """Tell each feed in turn what is still lacking."""
        lack_kw = self.demand_kw
        for feed in self.feeds:
            lack_kw -= feed.request(max(lack_kw, 0.0))

    def settle(self) -> None:
        """Find the flows that hold from now: boilers, then the store, then what is left over."""
        store = self.store
        if store is not None:
            store.advance()
        load_kw = self.demand_kw
        if self.feeds:
            for feed in self.feeds:
                load_kw -= feed.kw
            if abs(load_kw) < ROUNDING * self.demand_kw:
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
