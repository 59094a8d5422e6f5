"""What a controller sees, and what it may ask for."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from enum import Enum
from typing import TYPE_CHECKING, TypeAlias

import attrs

from ...sim.clock import Calendar
from ..boiler import BoilerAgent
from ..fuel import Market, market_name

if TYPE_CHECKING:
    from .dispatch import Dispatcher


class Follow(Enum):
    FOLLOW = "follow"


FOLLOW = Follow.FOLLOW
"""The set-point that gives the load, up to the maximum, and is off below the minimum."""


@attrs.frozen
class AtLeast:
    """The set-point that gives ``kw``, and more if the tank cannot cover the rest."""

    kw: float


Setpoint: TypeAlias = float | Follow | AtLeast


@attrs.define
class Decision:
    """A controller's answer. The equipment keeps its own limits whatever is asked.

    ``setpoints`` gives boilers a heat output in kW, where 0 is off. A boiler that is left out is
    a backup: it covers, in order, what the others and the tank cannot.

    The controller is asked again when the tank is full or empty or reaches one of ``fills``,
    when the load leaves ``loads_kw``, at ``until_s``, and when a boiler's state changes.
    """

    mode: str
    setpoints: Mapping[str, Setpoint]
    reason: str = ""
    fills: Sequence[float] = ()
    loads_kw: tuple[float, float] | None = None
    """The loads for which it holds, the upper end exclusive. By default only the present one."""
    until_s: float | None = None
    """Seconds from the start of the period, as `View.now_s`."""


class BoilerView:
    """A boiler, read-only."""

    __slots__ = ("_agent",)

    def __init__(self, agent: BoilerAgent) -> None:
        self._agent = agent

    @property
    def name(self) -> str:
        return self._agent.name

    @property
    def fuel(self) -> str:
        return self._agent.fuel

    @property
    def min_kw(self) -> float:
        return self._agent.min_kw

    @property
    def max_kw(self) -> float:
        return self._agent.max_kw

    @property
    def heat_kw(self) -> float:
        """What it has given until now."""
        return self._agent.heat_kw

    @property
    def on(self) -> bool:
        """Whether it is igniting or burning."""
        return self._agent.lit

    @property
    def down(self) -> bool:
        """Whether it is out of service or out of fuel."""
        return bool(self._agent.down)

    @property
    def reserve(self) -> bool:
        return self._agent.spec.reserve


class View:
    """The controller's circuit at this instant, read-only."""

    __slots__ = ("_boilers", "_dispatcher")

    def __init__(self, dispatcher: "Dispatcher") -> None:
        self._dispatcher = dispatcher
        self._boilers = tuple(BoilerView(boiler) for boiler in dispatcher.boilers)

    @property
    def now_s(self) -> float:
        """Seconds from the start of the period."""
        return self._dispatcher.sim.now

    @property
    def time(self) -> datetime:
        """The local time."""
        return self.calendar.time(self.now_s)

    @property
    def calendar(self) -> Calendar:
        return self._dispatcher.sim.calendar

    @property
    def mode(self) -> str | None:
        """The mode of the last decision."""
        return self._dispatcher.mode

    @property
    def load_kw(self) -> float:
        """The demand, less what links and collectors bring."""
        return self._dispatcher.load_kw

    @property
    def boilers(self) -> tuple[BoilerView, ...]:
        """In order of priority."""
        return self._boilers

    @property
    def lead(self) -> BoilerView:
        return self._boilers[0]

    @property
    def capacity_kwh(self) -> float:
        """The heat that the full tank holds; 0 with no tank."""
        return self._dispatcher.store.capacity_kwh

    @property
    def fill(self) -> float:
        return self._dispatcher.store.fill

    @property
    def full(self) -> bool:
        """True from reaching 1 until heat is drawn, or losses alone bring the fill to 0.95."""
        return self._dispatcher.store.full

    @property
    def empty(self) -> bool:
        """Whether the fill is down to the controller's ``reserve_fill``."""
        return self._dispatcher.store.fill <= self._dispatcher.reserve_fill

    @property
    def charge_limit_kw(self) -> float:
        """The most that the tank can take now."""
        return self._dispatcher.store.charge_limit_kw

    @property
    def outdoor_c(self) -> float | None:
        weather = self._dispatcher.sim.layout.weather
        return None if weather is None else float(weather.temperature_c.at(self.now_s))

    def price_per_kwh(self, fuel: str) -> float:
        market = self._dispatcher.sim.agents.get(market_name(fuel))
        if not isinstance(market, Market):
            raise KeyError(f"the plant has no fuel {fuel!r}")
        return float(market.prices.at(self.now_s))


Controller: TypeAlias = Callable[[View], Decision]
