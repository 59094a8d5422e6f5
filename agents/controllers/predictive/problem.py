"""The problem that a plan solves, and what it charges besides fuel: starts, and its weights."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from math import expm1, inf
from typing import TypeVar

import attrs
import numpy as np

from ....sim.series import Floats, floats
from ...generators.cost import CostCurve
from ...generators.unit import HeatUnit
from ...markets.grid import Meter
from ...storage.mixed_water import ROOM_C

# Weights, all relative to the price of the dearest heat. They steer the plan and are no costs.
UNMET = 100.0
DUMPED = 1.0
SPILT = 0.05
"""Free heat that finds no room costs little but the fuel that it would have saved."""
BESIDE_CASCADE = 4.0
"""A backup's heat weighs this much more beside a cascade, which is built so that backups rest."""
START_H = 0.005
"""A start weighs as much as this many hours at full output, unless the scenario prices it."""
TIE_BREAK_PER_H = 2e-5
"""Cheap heat is made a little sooner than needed, and dear heat a little later."""
FORECAST_RISK_PER_H = 4e-3
"""The same for each unit of the forecast's relative error."""

LONG_PAUSE_H = 24.0
"""The usual rest of a dear unit between two runs. A cheap one rests while the tank lasts."""

NEVER = 1e30
"""The cost of what cannot be done. Infinity would turn into NaN when it is interpolated."""

Heat = TypeVar("Heat", float, Floats)


class PlanFailed(Exception):
    """No plan could be made. The message says why."""


@attrs.frozen(kw_only=True, eq=False, slots=False)
class PlanningProblem:
    """The hours to plan. Series have a value a step, in a row for each unit where they differ."""

    units: Sequence[HeatUnit]
    curves: Sequence[CostCurve]
    edges_s: Sequence[float]
    hours: Floats
    step_h: float
    """The usual step. The first, the last and those at an outage may be shorter."""
    load_kw: Floats
    peak_kw: Floats
    """The highest load within each step."""
    error: float
    """The relative standard deviation of the load's forecast."""
    available: np.ndarray
    on: frozenset[int]
    """The units that are on when the plan is made, as places in ``curves``."""
    standby_kw: float
    """The reserve units, which are available only when another fails."""
    backup_start_h: float
    notice_h: float
    """How long before a step its starts can be made, if the load is known well enough for that."""
    room_kwh: float
    """The tank's capacity above its reserve. Stored heat is counted from there."""
    reserve_kwh: float
    leak_per_h: float
    cold_kwh: float
    """The heat below the reserve's that leaks too."""
    charge_kw: float
    discharge_kw: float
    start_cost: float | None
    final: bool
    """Whether it ends with the period, after which stored heat is worth nothing."""
    spared: frozenset[int] = frozenset()
    """The backups of a cascade, which are to give only what it cannot."""
    meter: Meter | None = None
    """The meter that the units share, if one's electricity changes the price of another's."""

    def step_at(self, time_s: float) -> int:
        return min(bisect_right(self.edges_s, time_s), len(self.hours)) - 1

    @cached_property
    def switched(self) -> np.ndarray:
        return np.array([curve.switched for curve in self.curves])

    @cached_property
    def least_kw(self) -> Floats:
        """By step and unit, and 0 where it is not available."""
        return (floats([curve.heat_kw[:, 0] for curve in self.curves]) * self.available).T

    @cached_property
    def most_kw(self) -> Floats:
        """By step and unit, and 0 where it is not available."""
        return (floats([curve.heat_kw[:, -1] for curve in self.curves]) * self.available).T

    @cached_property
    def high_kw(self) -> Floats:
        """The highest load within each step, two standard deviations above its forecast."""
        return self.peak_kw * (1 + 2 * self.error)

    @cached_property
    def typical_kw(self) -> float:
        return float(np.abs(self.load_kw).mean())

    @cached_property
    def farthest_kw(self) -> float:
        """An output well beyond any that a choice may ask for."""
        return 4 * float(self.most_kw.sum(axis=1).max() + np.abs(self.peak_kw).max()) or 1.0

    @cached_property
    def heat_prices(self) -> Floats:
        return floats([curve.heat_prices for curve in self.curves])

    @cached_property
    def offered(self) -> list[tuple[tuple[str, float], ...]]:
        """By step, the name and the price of heat of each unit that is available."""
        names = [unit.name for unit in self.units]
        rows = zip(self.heat_prices.T.tolist(), self.available.T.tolist(), strict=True)
        return [tuple(compress(zip(names, prices, strict=True), able)) for prices, able in rows]

    @cached_property
    def usual_prices(self) -> list[float]:
        """Each unit's mean price of heat."""
        return self.heat_prices.mean(axis=1).tolist()

    @cached_property
    def dearest(self) -> float:
        return float(np.abs(self.heat_prices).mean(axis=1).max()) or 1.0

    @cached_property
    def backup_price(self) -> float:
        """The weight of heat that a backup must make up."""
        return self.dearest * (1 + BESIDE_CASCADE * bool(self.spared))

    @cached_property
    def unmet_price(self) -> float:
        return UNMET * (float(np.abs(self.heat_prices).max()) or 1.0)

    @cached_property
    def dump_price(self) -> float:
        """More than any heat earns, where a price is negative."""
        return DUMPED * self.backup_price - min(float(self.heat_prices.min()), 0.0)

    @cached_property
    def spill_price(self) -> float:
        """The same for free heat that finds no room."""
        return SPILT * self.dearest - min(float(self.heat_prices.min()), 0.0)

    @cached_property
    def _tie_break(self) -> Floats:
        per_h = TIE_BREAK_PER_H + FORECAST_RISK_PER_H * self.error
        return self.dearest * per_h * self.hours.cumsum()

    def kept_kwh(self, stored_kwh: Heat, hours: float) -> Heat:
        """What the tank's loss leaves of the stored heat after this time."""
        leaking_kwh = stored_kwh + self.reserve_kwh + self.cold_kwh
        return stored_kwh + leaking_kwh * expm1(-self.leak_per_h * hours)

    def unmet_prices(self) -> Floats:
        """They fall slightly, since heat that is lacking later may yet be found."""
        return self.unmet_price * np.linspace(1.0, 0.99, len(self.hours))

    @cached_property
    def steering_costs(self) -> list[Floats]:
        """The curves' costs, with ties broken by time and priority, and outages priced out."""
        usual = self.usual_prices
        least, spread = min(usual), max(max(usual) - min(usual), 0.5 * self.dearest)
        costs = []
        for place, curve in enumerate(self.curves):
            # It changes little between units of like price, so it never changes their order.
            more = self._tie_break * (1 - 2 * (usual[place] - least) / spread)
            more = more + (1e-6 * place + BESIDE_CASCADE * (place in self.spared)) * self.dearest
            in_service = curve.cost_per_h + more[:, None] * curve.heat_kw
            down = self.unmet_price * curve.spec.max_kw * curve.switched
            costs.append(np.where(self.available[place][:, None], in_service, down))
        return costs

    def leftover_price(self) -> float:
        """The worth of heat that is in the tank at the end: just above the cheapest way there."""
        if self.final:
            return 0.0
        cheapest = np.where(self.available, self.heat_prices, np.inf).min(axis=0)
        last_day = cheapest[self.hours[::-1].cumsum()[::-1] <= max(24, self.hours[-1])]
        return min(float(last_day.min()), self.dearest) + 1.01 * float(self._tie_break[-1])

    @cached_property
    def start_prices(self) -> Floats:
        """By unit, for a warm and for a cold start: its fuel, and the weight of its wear."""
        prices = []
        for curve in self.curves:
            unit, input_price = curve.spec, max(float(curve.input_price.mean()), 0.0)
            wear = 0.0 if curve.start_cost else START_H * unit.max_kw * self.dearest
            wear = curve.start_cost + (wear if self.start_cost is None else self.start_cost)
            prices.append([unit.start(cold)[1] * input_price + wear for cold in (False, True)])
        return floats(prices)

    @cached_property
    def rewarming_prices(self) -> Floats:
        """By unit, the cost of the heat that its water loses in a usual pause."""
        prices = np.zeros(len(self.units))
        lasts_h = self.room_kwh / self.typical_kw if self.typical_kw else inf
        for place, unit in enumerate(self.units):
            if water := unit.water:
                pause_h = LONG_PAUSE_H if place in self.usually_cold else min(lasts_h, LONG_PAUSE_H)
                cooled = -expm1(-pause_h * water.loss_kw_per_k / water.kwh_per_k)
                kwh = cooled * water.kwh_per_k * (water.set_c - ROOM_C)
                prices[place] = kwh * max(self.usual_prices[place], 0.0)
        return prices

    @cached_property
    def usually_cold(self) -> frozenset[int]:
        """The units whose later starts count as cold: all but the cheapest, which run often."""
        cheap = min(self.usual_prices) + 0.1 * self.dearest
        return frozenset(n for n, price in enumerate(self.usual_prices) if price > cheap)
