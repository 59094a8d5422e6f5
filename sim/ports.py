"""The contracts between a circuit and its equipment, and heat as a need to warm water."""

from collections.abc import Sequence
from typing import Protocol, TypeAlias

from .series import Steps

ROUNDING = 1e-12
"""A difference between flows that is smaller than this share of them is rounding."""

Water: TypeAlias = tuple[float | Steps | None, float | Steps | None]
"""A supply and a return temperature, each fixed or a series. None leaves it to the circuit."""

Draw: TypeAlias = tuple[float, float | None, float | None]
"""The kW that are wanted now, with their supply and return temperatures where these are known."""

Need: TypeAlias = tuple[float, float, float, float]
"""The kW, the supply and return temperatures, and the coolest source that is of any use.

Some are made at every event, and a plain tuple is made many times faster than a named one.
"""


class Connection(Protocol):
    """The place where a consumer draws its heat: its circuit, or a branch of that."""

    share: float
    """The share of what it asks for that a consumer gets."""

    def change_demand(self, old_kw: float, new_kw: float) -> None: ...

    def alert(self, cause: int | None = None) -> None: ...


class Consumer(Protocol):
    """An agent that draws heat. `Agent` has defaults for ``forecast`` and ``water_c``."""

    name: str
    circuit: Connection
    kw: float
    """What it asks for now."""

    @property
    def forecast(self) -> Steps | None:
        """What it will ask for, or None if that cannot be known."""

    def water_c(self) -> Water | None:
        """The temperatures at which it takes water and returns it, or None if any will do."""

    def ration(self) -> None:
        """The share that it gets has changed."""


class HeatNetwork(Protocol):
    """The pipes that carry all the heat of a circuit to its consumers."""

    def water_c(self) -> Water | None:
        """The temperatures at which it is run, if it states them."""

    def carry(self, sent_kw: float) -> None:
        """Log what is sent out from now."""


class Feed(Protocol):
    """A source of heat that the circuit's controller has no say in, such as waste heat."""

    kw: float
    """What it brings now. It touches the circuit when this changes."""
    forecast: Steps | None
    """What it will bring. With None it is expected to go on as it is."""

    def request(self, lack_kw: float) -> float:
        """Hear what is lacking, before the heat units are asked, and say how much to expect."""
        ...


class FreeHeat(Protocol):
    """A source of heat that is used first, and held back when nothing can take it."""

    available_kw: float

    def give(self, share: float) -> None:
        """Give this share of ``available_kw`` from now."""


class Pipe(Protocol):
    """A link or a collector loop. How much it carries depends on temperatures."""

    from_circuit: str | None
    """The circuit that it draws from, if any. No ring of them may close."""

    def expected_kw(self) -> Steps:
        """A rough forecast of what it will carry."""
        ...


class Outlet(Pipe, Protocol):
    """A link, as the circuit that it draws from sees it."""

    def charging_c(self) -> float | None:
        """The temperature that it asks for while it charges a tank."""
        ...

    def draws(self) -> list[Draw]:
        """What it asks for now."""
        ...


class Settler(Protocol):
    """The finder of a circuit's flows: the circuit itself, unless temperatures decide them."""

    def prepare(self) -> None:
        """The plant is built, and the run is about to begin."""

    def request(self) -> None:
        """Ask for heat from outside, before any circuit is settled."""

    def settle(self) -> None:
        """Find the flows that hold from now."""

    def resume(self) -> None:
        """Go on with a settlement that stopped where its controller was asked."""

    def draws(self) -> list[Draw]:
        """What is left for the heat units to serve."""
        ...


class Store(Protocol):
    """A tank, as its circuit and controller see it. What changes holds after `advance`."""

    name: str
    capacity_kwh: float
    hot_c: float
    """The temperature at which it is charged."""
    leak_per_h: float
    """The share of its heat, with ``cold_kwh``, that it loses in an hour."""
    cold_kwh: float
    """The heat that its water holds above the room when it is empty."""
    max_charge_kw: float
    max_discharge_kw: float
    """Its limits at any fill; infinite if it has none."""
    fill: float
    full: bool
    charge_limit_kw: float
    discharge_limit_kw: float
    """Its limits now."""

    @property
    def intake_c(self) -> float:
        """The temperature of the water that charging would heat."""
        ...

    def temperature_c(self, height: float) -> float:
        """The temperature at a height from 0, the bottom, to 1, the top."""
        ...

    def advance(self) -> None:
        """Bring the state up to now."""

    def glance(self) -> "Store":
        """A copy to read the state of now from, between settlements. The log stays as it is."""
        ...

    def exchange(self, kw: float) -> float:
        """Take in (or, if negative, give) what the limits allow, and say how much."""
        ...

    def watch(self, fills: Sequence[float]) -> None:
        """Alert the circuit when the fill reaches any of these, besides empty and full."""


class HeldWater(Protocol):
    """The water in a network's pipes or in a heat unit, as its circuit sees it."""

    name: str

    def spare_kwh(self) -> float:
        """The heat that it holds above the lowest temperature at which it serves."""
        ...

    def storage_kwh(self) -> tuple[float, float]:
        """The most that it can ever hold for the circuit, and what it holds at first."""
        ...

    def can_give(self) -> bool:
        """Whether it can carry a lack now."""
        ...

    def warming_kw(self) -> float:
        """What it would take (or, if negative, pass on to a tank) to get back to its set-point."""
        ...

    def room_kw(self) -> float:
        """What it can take of heat that would be dumped."""
        ...

    def take(self, kw: float) -> bool:
        """Take in (or, if negative, give) this from now. Say if it must hear of what follows."""
        ...


class Operator(Protocol):
    """The agent that runs a circuit's heat units."""

    def dispatch(self, load_kw: float) -> float:
        """Run the units, and say by how much their heat exceeds the load."""
        ...

    def shortage(self) -> tuple[str, int | None]:
        """Why the lead unit does not cover the load: in words, and as the event behind it."""
        ...

    def spent_backups(self) -> str:
        """Clauses to add to that, on the other units that can give no more."""
        ...

    def relieve(self, name: str, why: str, kept_kw: float) -> bool:
        """Have others take over all of a unit's load but ``kept_kw``. Say whether they can now."""
        ...


def total_kw(needs: list[Need]) -> float:
    """The sum of the needs."""
    kw = 0.0
    for need in needs:  # several times faster than sum, for the one or two that there are
        kw += need[0]
    return kw


def offered(needs: list[Need], source_c: float) -> list[float]:
    """What water of this temperature gives each need: all, or by preheating a share of it,

    (source − return) / (supply − return).
    """
    return [
        kw
        if source_c >= supply_c
        else kw * (source_c - return_c) / (supply_c - return_c)
        if kw and source_c > least_c
        else 0.0
        for kw, supply_c, return_c, least_c in needs
    ]


def after(needs: list[Need], given: list[float]) -> list[Need]:
    """What is left of the needs. Heat that was given has warmed their water part of the way."""
    left = []
    for need, given_kw in zip(needs, given, strict=False):
        if given_kw:
            kw, supply_c, return_c, least_c = need
            if kw - given_kw <= ROUNDING * kw:
                need = (0.0, supply_c, return_c, least_c)
            else:
                return_c += (supply_c - return_c) * given_kw / kw
                need = (kw - given_kw, supply_c, return_c, max(least_c, return_c))
        left.append(need)
    return left
