"""A load below a unit's minimum, met by going on and off within a step of the plan."""

import numpy as np

from ....sim.series import Floats
from .problem import NEVER, PlanningProblem


class Cycle:
    """A unit that goes on and off within a step, on a small tank or on its own water."""

    def __init__(self, problem: PlanningProblem, place: int) -> None:
        self.place = place
        self._problem = problem
        self._unit = unit = problem.curves[place].spec
        self._start_price = problem.start_prices[place, 0]
        self._water_kwh = unit.water_kwh_per_k * (unit.start_below_k + unit.stop_above_k)

    @classmethod
    def of(cls, problem: PlanningProblem, commitment: frozenset[int]) -> "Cycle | None":
        limited = [n for n in commitment if problem.curves[n].limits_kw[0]]
        if len(limited) != 1:
            return None
        curve = problem.curves[limited[0]]
        lasts_h = max(problem.step_h, curve.spec.min_on_h, curve.spec.min_off_h)
        small = problem.room_kwh < 2 * curve.limits_kw[0] * lasts_h
        return (
            cls(problem, limited[0]) if small and (problem.room_kwh or curve.spec.water_l) else None
        )

    def levels_kwh(self, load_kw: Floats, min_kw: Floats) -> tuple[Floats, Floats]:
        """The stored heat at which it starts and stops. They are equal if the tank is no use."""
        unit, problem = self._unit, self._problem
        low_kwh = np.maximum(load_kw * unit.warm_start_h - problem.reserve_kwh, 0.0)
        high_kwh = problem.room_kwh - np.maximum(min_kw / 2 - load_kw, 0.0) * unit.burn_out_h
        usable = (load_kw <= problem.discharge_kw) & (min_kw - load_kw <= problem.charge_kw)
        usable &= high_kwh - low_kwh > 0.1 * problem.room_kwh
        return low_kwh, np.where(usable, high_kwh, low_kwh)

    def costs(self, load_kw: Floats, net_kw: Floats, min_kw: Floats, cost_at_min: Floats) -> Floats:
        """The mean cost per hour while the tank takes ``net_kw``, which cannot be above 0.

        What the tank gives saves the unit's fuel. Without that, stored heat would seem to be
        worth nothing, and be used up beside a dearer unit.
        """
        steady = self._steady_cost(load_kw, min_kw, cost_at_min)
        possible = (net_kw == 0) | ((net_kw < 0) & (-net_kw < load_kw))
        price = cost_at_min / np.where(min_kw > 0, min_kw, np.inf)
        return np.where(possible, steady + net_kw * price, NEVER)

    def _steady_cost(self, load_kw: Floats, min_kw: Floats, cost_at_min: Floats) -> Floats:
        """The mean cost per hour of serving a load below the minimum."""
        unit, problem = self._unit, self._problem
        low_kwh, high_kwh = self.levels_kwh(load_kw, min_kw)
        swing_kwh, surplus_kw = high_kwh - low_kwh + self._water_kwh, min_kw - load_kw
        possible = (swing_kwh > 0) & (surplus_kw > 0) & (load_kw >= 0)
        if self._water_kwh:
            # Its water takes what min_on_h adds, and cools between the burns.
            swing_kwh = np.maximum(swing_kwh, surplus_kw * unit.min_on_h)
            load_kw = load_kw + unit.standing_loss_kw
        possible &= load_kw > 0
        swing_kwh = np.where(possible, swing_kwh, 1.0)
        on_h = swing_kwh / np.where(possible, surplus_kw, 1.0)
        off_h = swing_kwh / np.where(possible, load_kw, 1.0)
        too_long_h = np.maximum(unit.min_on_h - on_h, 0.0)
        too_late_h = np.maximum(unit.min_off_h - off_h, 0.0)
        wasted = 2 * problem.dump_price * too_long_h * surplus_kw
        wasted += problem.backup_price * too_late_h * load_kw
        cycle = cost_at_min * (on_h + too_long_h) + self._start_price + wasted
        return np.where(possible, cycle / (on_h + too_long_h + off_h + too_late_h), NEVER)
