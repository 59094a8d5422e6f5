"""What a controller sees, and what it may ask for."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from enum import Enum
from math import ceil
from typing import Literal, Protocol, TypeAlias

import attrs
import numpy as np

from ...sim.circuit import Circuit
from ...sim.clock import Calendar
from ...sim.errors import InputError, suggest
from ...sim.kernel import Simulation
from ...sim.ports import Store
from ...sim.series import HOUR, floats
from ..demand.buildings.group import AnyBuilding
from ..generators.cost import UnitCost
from ..generators.unit import OUT_OF_RANGE, RUNNING, STARTING, STOPPING, HeatUnit
from ..markets.market import Market, market_name
from .forecast import METHODS, USUAL_ERROR, Forecast, Outlook

MOST_FORECAST_STEPS = 100_000


class Follow(Enum):
    """The type of `FOLLOW`."""

    FOLLOW = "follow"


FOLLOW = Follow.FOLLOW
"""The set-point that gives the load, up to the maximum.

Below the minimum it is off, unless no other unit can serve.
"""


@attrs.frozen
class AtLeast:
    """The set-point that gives ``kw``, and more if the tank cannot cover the rest."""

    kw: float


Setpoint: TypeAlias = float | Follow | AtLeast

STAND_BY = AtLeast(0.0)
"""The set-point of a rest: off, unless the tank cannot cover the load."""

BASE = ""
"""The name under which a built-in rule gives one set-point to all the base units."""


class Ranked(dict[str, Setpoint]):
    """Set-points whose order is the units' priority for now. Their reason names the prices."""

    follower: HeatUnit | None = None
    """The unit that gives what the others leave, throughout the decision's loads."""
    exact = False
    """Whether they are within the units' limits, and meet those loads with the tank."""
    reason: Callable[[], str] | None = None
    """Words the reason, for a decision that leaves it out because it is unlikely to be logged."""


@attrs.define
class Decision:
    """A controller's answer. The equipment keeps its own limits whatever is asked.

    ``setpoints`` gives units a heat output in kW, where 0 is off. A unit that is left out is
    a backup: it covers, in order, what the others and the tank cannot.

    The controller is asked again when the tank is full or empty or reaches one of ``fills``,
    when the load leaves ``loads_kw``, at ``until_s``, and when a unit's state changes.
    """

    mode: str
    setpoints: Mapping[str, Setpoint]
    reason: str = ""
    fills: Sequence[float] = ()
    loads_kw: tuple[float, float] | None = None
    """The loads for which it holds, the upper end exclusive. By default only the present one."""
    until_s: float | None = None
    """Seconds from the start of the period, as `View.now_s`."""
    supply_c: float | None = attrs.field(default=None, kw_only=True)
    """The circuit's supply temperature, in place of the scenario's."""
    rooms_c: float | Mapping[str, float] | None = attrs.field(default=None, kw_only=True)
    """The set-point of all dynamic buildings, or of some by name, in place of their own."""
    numbers: Mapping[str, float] | None = attrs.field(default=None, kw_only=True)
    """Numbers for the log and the report, by name. Each holds until it is given again."""


class UnitView:
    """A unit, read-only."""

    __slots__ = ("_agent", "_costs")

    def __init__(self, agent: HeatUnit) -> None:
        self._agent = agent
        self._costs: dict[str, UnitCost] = {}

    @property
    def name(self) -> str:
        return self._agent.name

    @property
    def fuel(self) -> str:
        """What it burns now, or else "electricity"."""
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
        """Whether it is starting or running."""
        return self._agent.on

    @property
    def down(self) -> bool:
        """Whether it is out of service or out of fuel."""
        return bool(self._agent.down)

    @property
    def reserve(self) -> bool:
        return self._agent.spec.reserve

    @property
    def efficiency(self) -> float | None:
        """Heat over fuel and driving electricity now, which for a heat pump is its COP.

        It is that at its present output, or else at its greatest. None if it can give nothing.
        """
        heat_kw = self._rated_kw()
        fuel_kw, _, drive_kw, _ = self._agent.flows(heat_kw)
        input_kw = fuel_kw + max(drive_kw, 0.0)
        return heat_kw / input_kw if input_kw and OUT_OF_RANGE not in self._agent.down else None

    @property
    def cost_per_kwh(self) -> float | None:
        """The operating cost of its heat now, at the same output as `efficiency`."""
        agent = self._agent
        if OUT_OF_RANGE in agent.down:
            return None
        if agent.fuel not in self._costs:
            self._costs[agent.fuel] = UnitCost(agent)
        return self._costs[agent.fuel].per_kwh_now(self._rated_kw())

    def _rated_kw(self) -> float:
        agent = self._agent
        running = agent.phase == RUNNING and agent.heat_kw > 0
        return max(agent.heat_kw, agent.min_kw) if running else agent.max_kw

    @property
    def must_run_s(self) -> float:
        """How long it cannot be stopped: what is left of its start and its min_on_h."""
        agent = self._agent
        if agent.phase == STARTING:
            return agent.wait_s() + agent.spec.min_on_h * HOUR
        return max(agent.free_s - agent.sim.now, 0.0) if agent.on and agent.floor_kw else 0.0

    @property
    def must_rest_s(self) -> float:
        """How long it cannot be started: what is left of its burn-out and its min_off_h."""
        agent = self._agent
        if agent.on or agent.able:
            return 0.0
        dying_h = agent.spec.burn_out_h - agent.spec.min_off_h if agent.phase == STOPPING else 0.0
        return max(agent.free_s + max(dying_h, 0.0) * HOUR - agent.sim.now, 0.0)

    @property
    def start_s(self) -> float:
        """How long a start would take now, or what is left of the one under way."""
        return self._agent.wait_s()


class Base(Protocol):
    """The base units as a built-in rule sees them: as one."""

    name: str

    @property
    def min_kw(self) -> float: ...

    @property
    def max_kw(self) -> float: ...


class ViewSource(Protocol):
    """The agent from which a view looks at the plant."""

    sim: Simulation
    circuit: Circuit
    units: list[HeatUnit]
    store: Store
    load_kw: float
    mode: str | None
    reserve_fill: float
    joint: Base
    top_fill: float
    """The fill that leaves room for the dying fires of the base units."""

    @property
    def woken(self) -> bool:
        """Whether a resting unit has had to be started since the controller was last asked."""
        ...

    def together_kw(self) -> float:
        """The least that the base units give when all of them are on."""
        ...

    def stage(self) -> tuple[int, float]:
        """The number of the base units' present stage, and its greatest kW."""
        ...


class View:
    """The controller's circuit at this instant, read-only."""

    __slots__ = ("_buildings", "_outlooks", "_source", "_store", "_units")

    def __init__(self, source: ViewSource) -> None:
        self._source = source
        self._store = source.store
        self._buildings: list[AnyBuilding] | None = None
        self._outlooks: dict[tuple[str, float], Outlook] = {}
        self._units = tuple(UnitView(unit) for unit in source.units)

    @property
    def now_s(self) -> float:
        """Seconds from the start of the period."""
        return self._source.sim.now

    @property
    def time(self) -> datetime:
        """The local time."""
        return self._calendar.time(self.now_s)

    @property
    def _calendar(self) -> Calendar:
        return self._source.sim.calendar

    @property
    def mode(self) -> str | None:
        """The mode of the last decision."""
        return self._source.mode

    @property
    def load_kw(self) -> float:
        """The demand, less what links and collectors bring."""
        load_kw = self._source.load_kw
        return load_kw if load_kw > 0 else 0.0

    @property
    def boilers(self) -> tuple[UnitView, ...]:
        """In order of priority."""
        return self._units

    @property
    def lead(self) -> UnitView:
        return self._units[0]

    @property
    def capacity_kwh(self) -> float:
        """The heat that the full tank holds; 0 with no tank."""
        return self._store.capacity_kwh

    @property
    def fill(self) -> float:
        return self._store.fill

    @property
    def full(self) -> bool:
        """True from reaching 1 until heat is drawn, or losses alone bring the fill to 0.95."""
        return self._store.full

    @property
    def empty(self) -> bool:
        """Whether the fill is down to the controller's ``reserve_fill``."""
        return self._store.fill <= self._source.reserve_fill

    @property
    def charge_limit_kw(self) -> float:
        """The most that the tank can take now."""
        return self._store.charge_limit_kw

    def tank_c(self, height: float) -> float | None:
        """The water at a height from 0, the bottom, to 1, the top. None with no tank."""
        if not 0 <= height <= 1:
            raise InputError(f"the height {height!r} must be from 0, the bottom, to 1, the top")
        store = self._store
        return store.temperature_c(height) if store.capacity_kwh else None

    @property
    def outdoor_c(self) -> float | None:
        weather = self._source.sim.layout.weather
        return None if weather is None else float(weather.temperature_c.at(self.now_s))

    @property
    def rooms_c(self) -> dict[str, float]:
        """The air in each dynamic building of the plant."""
        if self._buildings is None:
            self._buildings = dynamic_buildings(self._source.sim)
        return {building.name: building.glance()[0] for building in self._buildings}

    def price_per_kwh(self, fuel: str) -> float:
        market = self._source.sim.agents.get(market_name(fuel))
        if not isinstance(market, Market):
            fuels = self._source.sim.layout.tables.get("fuels", {})
            raise InputError(f"the plant has no fuel {fuel!r}; {suggest(str(fuel), fuels)}")
        return float(market.prices.at(self.now_s))

    def forecast(
        self,
        hours: float = 24.0,
        step_h: float = 1.0,
        method: Literal["perfect", "persistence", "noisy"] = "perfect",
        error: float = USUAL_ERROR,
    ) -> Forecast:
        """Load, prices and weather from now on, as `predictive` would foresee them.

        Persistence repeats the last 24 hours. ``error`` is that of a noisy forecast a day ahead.
        """
        if not (step_h >= 1 / 3600 and 0 < hours <= step_h * MOST_FORECAST_STEPS):
            raise InputError(
                f"a forecast of {hours!r} h in steps of {step_h!r} h cannot be made; ask for 1 to "
                f"{MOST_FORECAST_STEPS:,} steps of at least a second"
            )
        if method not in METHODS:
            raise InputError(f"the method {method!r} is not known; choose {', '.join(METHODS)}")
        if not 0 <= error <= 1:
            raise InputError(f"the error {error!r} must be a share from 0 to 1, such as 0.15")
        if (method, error) not in self._outlooks:
            self._outlooks[method, error] = Outlook(self._source.circuit, method, error)
        steps = max(ceil(round(hours / step_h, 9)), 1)
        edges_s = floats(self.now_s + HOUR * step_h * np.arange(steps + 1))
        return self._outlooks[method, error].forecast(edges_s)


def dynamic_buildings(sim: Simulation) -> list[AnyBuilding]:
    return [agent for agent in sim.agents.values() if isinstance(agent, AnyBuilding)]


Controller: TypeAlias = Callable[[View], Decision]
