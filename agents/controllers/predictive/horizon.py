"""From the plant and its forecasts to the problem for which a plan is made."""

from bisect import bisect_right
from collections.abc import Collection
from functools import partial
from math import floor, inf

import numpy as np

from ....sim.series import DAY, HOUR, Floats, Steps, floats
from ...demand.load import Demand
from ...distribution.network import NetworkAgent
from ...generators.cost import UnitCost
from ...generators.unit import CUT_OFF, FAILURE, OUT_OF_RANGE, HeatUnit
from ..dispatch import Dispatcher
from ..forecast import USUAL_ERROR, CumulativeSeries, Outlook
from ..prices import PeakLimit
from .problem import PlanFailed, PlanningProblem

WEEK = 7 * DAY


class ForecastBias:
    """What a forecast missed before, and so is likely to miss again.

    A building with a heat capacity announces only its steady need. The heat that warms it up after
    a setback comes back week by week, so it can be learnt.
    """

    def __init__(self, expected: Steps) -> None:
        self._expected = CumulativeSeries(expected)
        self._times_s: list[float] = []
        self._demands_kw: list[float] = []

    def note(self, now_s: float, demand_kw: float) -> None:
        self._times_s.append(now_s)
        self._demands_kw.append(demand_kw)

    def missed_kw(self, edges_s: Floats) -> Floats:
        """The demand less its forecast at the same hours a week ago, or at first, a day ago."""
        now_s, starts_s, ends_s = edges_s[0], edges_s[:-1], edges_s[1:]
        first = max(bisect_right(self._times_s, now_s - WEEK - DAY) - 1, 0)
        del self._times_s[:first], self._demands_kw[:first]
        if now_s < DAY:
            return np.zeros(len(starts_s))
        lag_s = WEEK if now_s >= WEEK else DAY
        back_s = np.ceil((ends_s - now_s) / lag_s) * lag_s
        then_s = starts_s - back_s, ends_s - back_s
        met = CumulativeSeries(Steps([*self._times_s, now_s], self._demands_kw))
        return floats(met.means(*then_s) - self._expected.means(*then_s))


class Horizon:
    """The maker of planning problems."""

    def __init__(
        self,
        agent: Dispatcher,
        outlook: Outlook,
        *,
        step_h: float | None,
        start_cost: float | None,
        objective: str,
        peak: PeakLimit | None,
        spared: Collection[HeatUnit],
    ) -> None:
        """``spared`` are the backups of a cascade."""
        self._spared = spared
        self._agent, self._sim, self._outlook = agent, agent.sim, outlook
        self._start_cost, self._objective, self._peak = start_cost, objective, peak
        self._known: dict[tuple[HeatUnit, str], UnitCost] = {}
        calendar = agent.sim.calendar
        self._outages = {u: [*u.overhauls(), *self._cost(u).outlook.announced] for u in agent.units}
        self._step_h = step_h or self._step_of_prices()
        self._origin_s = float(calendar.hour_edges()[1]) % HOUR if self._step_h <= 1 else 0.0
        circuit = agent.circuit
        parts = [*circuit.consumers, *circuit.feeds, *circuit.inlets, *circuit.outlets]
        known = all(isinstance(part, Demand | NetworkAgent) for part in parts)
        errors = {"perfect": 0.0, "persistence": USUAL_ERROR, "noisy": outlook.error}
        self._error = max(errors[outlook.method], 0.0 if known else USUAL_ERROR)
        self.certain = outlook.method == "perfect" and known
        """Whether nothing but an outage can make the future differ from the forecast."""
        self._demand = CumulativeSeries(outlook.demand)
        foreseen = all(isinstance(part, Demand | NetworkAgent) for part in circuit.consumers)
        self.bias = None if foreseen else ForecastBias(outlook.demand)
        off_step = (outlook.demand.edges_s[1:-1] - self._origin_s) % (self._step_h * HOUR)
        self._uneven = outlook.method == "perfect" and bool(off_step.any())
        self.even = self.certain and not self._uneven
        """Whether the load is known, and changes only from step to step."""

    def _cost(self, unit: HeatUnit) -> UnitCost:
        key = unit, unit.fuel
        if key not in self._known:
            self._known[key] = UnitCost(unit, self._objective, self._outlook.tariff)
        return self._known[key]

    def _step_of_prices(self) -> float:
        hours_s = self._sim.calendar.hour_edges()
        piped = [cost for cost in map(self._cost, self._agent.units) if not cost.outlook.from_stock]
        tariffs = (prices for cost in piped for prices in cost.tariffs.values())
        changes_s = np.concatenate([[], *(prices.edges_s[1:-1] for prices in tariffs)])
        fits = (h for h in (1.0, 0.5) if not ((changes_s - hours_s[1]) % (h * HOUR)).any())
        return next(fits, 0.25)

    def broken(self, unit: HeatUnit) -> bool:
        """Whether it is down, with no known end."""
        now = self._sim.now
        announced = any(start_s <= now < end_s for start_s, end_s in self._outages[unit])
        return FAILURE in unit.down or (
            bool(unit.down.keys() - {OUT_OF_RANGE, CUT_OFF}) and not announced
        )

    @property
    def repair_h(self) -> float:
        """The time in which the first broken unit is expected back. Infinite with none broken."""
        return min((u.spec.repair_h for u in self._agent.units if self.broken(u)), default=inf)

    def edge_after_s(self, hours: float) -> float:
        """The end of the step that is about so many hours ahead."""
        return float(self._edges_ahead(hours)[-1])

    def _edges_ahead(self, hours: float) -> Floats:
        step_s, steps = self._step_h * HOUR, max(round(hours / self._step_h), 1)
        last = floor((self._sim.now - self._origin_s) / step_s + 1e-6)
        return floats(self._origin_s + step_s * (last + np.arange(1, steps + 1)))

    def look(self, ahead_h: float) -> PlanningProblem:
        now, end_s = self._sim.now, self._sim.calendar.duration_s
        grid_s = np.minimum(self._edges_ahead(ahead_h), end_s)
        turns_s = [s for spans in self._outages.values() for span in spans for s in span]
        edges_s = np.unique([now, *grid_s, *(s for s in turns_s if now < s < grid_s[-1])])
        available = self._availability(edges_s)
        units = [unit for unit, steps in available.items() if steps.any()]
        hours, means = np.diff(edges_s) / HOUR, partial(self._outlook.means, edges_s=edges_s)
        curves = [self._cost(unit).expected(means, hours) for unit in units]
        if not units:
            raise PlanFailed("every unit is down")
        outlook, store = self._outlook, self._agent.store
        load_kw = outlook.load_kw(edges_s)
        if self.bias:
            missed_kw = self.bias.missed_kw(edges_s)
            load_kw = load_kw + np.maximum(missed_kw, -np.maximum(load_kw, 0.0))
        reserve_kwh = store.capacity_kwh * self._agent.reserve_fill
        spare = [b.spec for b in self._agent.units if not b.down]
        in_range = [curve.heat_kw[:, -1] > 0 for curve in curves]
        meter = outlook.tariff.meter(means) if any(one.metered for one in curves) else None
        return PlanningProblem(
            meter=self._peak.on(meter, edges_s[:-1]) if meter and self._peak else meter,
            units=units,
            curves=curves,
            edges_s=edges_s.tolist(),
            hours=hours,
            step_h=self._step_h,
            load_kw=load_kw,
            peak_kw=load_kw + self._above_mean_kw(edges_s),
            error=self._error,
            available=np.array([available[unit] for unit in units]) & np.array(in_range),
            on=frozenset(n for n, unit in enumerate(units) if unit.on),
            spared=frozenset(n for n, unit in enumerate(units) if unit in self._spared),
            standby_kw=sum(b.max_kw for b in self._agent.units if b not in units and not b.down),
            backup_start_h=max((unit.start(True)[0] for unit in spare), default=0.0),
            notice_h=0.0 if self._error else self._step_h,
            room_kwh=store.capacity_kwh - reserve_kwh,
            reserve_kwh=reserve_kwh,
            leak_per_h=store.leak_per_h,
            cold_kwh=store.cold_kwh,
            charge_kw=store.max_charge_kw,
            discharge_kw=store.max_discharge_kw,
            start_cost=self._start_cost,
            final=edges_s[-1] == end_s,
        )

    def _availability(self, edges_s: Floats) -> dict[HeatUnit, np.ndarray]:
        """Maintenance is known beforehand. A failure is not, and is taken to last its mean."""
        starts_s, units = edges_s[:-1], self._agent.units
        down = {unit: np.zeros(len(starts_s), dtype=bool) for unit in units}
        for unit, steps in down.items():
            for start_s, end_s in self._outages[unit]:
                steps |= (start_s <= starts_s) & (starts_s < end_s)
            if self.broken(unit):
                steps |= starts_s < self._sim.now + unit.spec.repair_h * HOUR
        any_down = np.any(list(down.values()), axis=0)
        return {
            unit: ~steps & (any_down | (not unit.spec.reserve or unit is units[0]))
            for unit, steps in down.items()
        }

    def _above_mean_kw(self, edges_s: Floats) -> Floats | float:
        if not self._uneven:
            return 0.0
        demand = self._outlook.demand
        fine_s = np.union1d(edges_s[:-1], demand.between(edges_s[0], edges_s[-1]).edges_s[:-1])
        peaks_kw = np.maximum.reduceat(demand.at(fine_s), np.searchsorted(fine_s, edges_s[:-1]))
        return np.maximum(peaks_kw - self._demand.means(edges_s[:-1], edges_s[1:]), 0.0)

    def change_kw(self, end_s: float) -> float:
        """By how much the mean demand from now to then is known to exceed the present one."""
        if not self._uneven:
            return 0.0
        now = self._sim.now
        mean_kw = self._demand.means(floats([now]), floats([end_s]))[0]
        return float(mean_kw - self._outlook.demand.at(now))
