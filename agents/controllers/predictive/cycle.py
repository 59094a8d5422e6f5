"""A load below a unit's minimum, met by going on and off within a step of the plan."""

from collections.abc import Sequence

import numpy as np

from ....sim.series import Floats
from ..foresight import pause_h
from .problem import NEVER, PlanningProblem


class Cycle:
    """A unit that goes on and off within a step, on a small tank or on its own water.

    The units ``beside`` it give their most, and it serves what they leave.
    """

    def __init__(self, problem: PlanningProblem, place: int, beside: Sequence[int]) -> None:
        self.place, self.beside = place, list(beside)
        self._problem = problem
        self._unit = unit = problem.curves[place].spec
        self._start_price = problem.start_prices[place, 0]
        self._band_kwh = unit.water_kwh_per_k * (unit.start_below_k + unit.stop_above_k)
        agent = problem.units[place]
        water = agent.water
        self._spare_kwh = water.kwh_per_k * (water.limit_c - water.stop_c) if water else 0.0
        """The room in its water for a dying fire."""
        # With no water, a unit that idles is kept on by the dispatcher, and leaves no gap.
        self._pause_h = 0.0 if agent.idles and not water else pause_h(agent)
        others = (one for one in problem.units if one is not agent)
        prompt = any(not one.spec.start(True)[0] for one in others)
        self._gap_price = problem.backup_price if prompt else problem.unmet_price
        self._beside = np.zeros((4, len(problem.hours), 1))
        """Their least and greatest kW and the costs of those, by step."""
        for n in beside:
            costs = problem.steering_costs[n]
            ends = problem.least_kw[:, n], problem.most_kw[:, n], costs[:, 0], costs[:, -1]
            self._beside[..., 0] += ends

    @classmethod
    def of(cls, problem: PlanningProblem, commitment: frozenset[int]) -> "Cycle | None":
        """The last unit cycles, if the others leave loads that all together cannot go down to."""
        limited = sorted(n for n in commitment if problem.curves[n].limits_kw[0])
        if not limited:
            return None
        *beside, place = limited
        unit, least_kw = problem.curves[place].spec, problem.curves[place].limits_kw[0]
        range_kw = sum(
            most - least for least, most in (problem.curves[n].limits_kw for n in beside)
        )
        lasts_h = max(problem.step_h, unit.min_on_h, unit.min_off_h)
        needed = range_kw < least_kw and problem.room_kwh < 2 * least_kw * lasts_h
        return (
            cls(problem, place, beside) if needed and (problem.room_kwh or unit.water_l) else None
        )

    def levels_kwh(self, load_kw: Floats, min_kw: Floats) -> tuple[Floats, Floats]:
        """The stored heat at which it starts and stops. They are equal if the tank is no use."""
        unit, problem = self._unit, self._problem
        low_kwh = np.maximum(load_kw * unit.warm_start_h - problem.reserve_kwh, 0.0)
        high_kwh = problem.room_kwh - np.maximum(min_kw / 2 - load_kw, 0.0) * unit.burn_out_h
        usable = (load_kw <= problem.discharge_kw) & (min_kw - load_kw <= problem.charge_kw)
        usable &= high_kwh - low_kwh > 0.1 * problem.room_kwh
        return low_kwh, np.where(usable, high_kwh, low_kwh)

    def costs(
        self,
        steps: slice | int,
        load_kw: Floats,
        net_kw: Floats,
        min_kw: Floats,
        cost_at_min: Floats,
    ) -> Floats:
        """The mean cost per hour while the tank takes ``net_kw``, which cannot be above 0.

        ``min_kw`` and ``cost_at_min`` are those of the whole commitment. What the tank gives saves
        the unit's fuel. Without that, stored heat would seem to be worth nothing, and be used up
        beside a dearer unit.
        """
        least_kw, most_kw, at_least, at_most = self._beside[:, steps]
        load_kw, min_kw, cost_at_min = load_kw - most_kw, min_kw - least_kw, cost_at_min - at_least
        steady = self._steady_cost(load_kw, min_kw, cost_at_min) + at_most
        possible = (net_kw == 0) | ((net_kw < 0) & (-net_kw < load_kw))
        price = cost_at_min / np.where(min_kw > 0, min_kw, np.inf)
        return np.where(possible, steady + net_kw * price, NEVER)

    def replaces(self, cycling: Floats, steady: Floats) -> np.ndarray:
        """Where its costs hold in place of a steady fire's. With no tank it has no choice."""
        return cycling < (steady if self._problem.room_kwh else NEVER / 2)

    def _steady_cost(self, load_kw: Floats, min_kw: Floats, cost_at_min: Floats) -> Floats:
        """The mean cost per hour of serving a load below the minimum."""
        unit, problem = self._unit, self._problem
        low_kwh, high_kwh = self.levels_kwh(load_kw, min_kw)
        swing_kwh, surplus_kw = high_kwh - low_kwh + self._band_kwh, min_kw - load_kw
        possible = (swing_kwh > 0) & (surplus_kw > 0) & (load_kw >= 0)
        # All that is in store when it stops must last until it gives heat again.
        held_kwh = np.where(high_kwh > low_kwh, high_kwh + problem.reserve_kwh, 0.0)
        held_kwh += unit.water_kwh_per_k * (unit.ride_through_k + unit.stop_above_k)
        gap_kwh = load_kw * self._pause_h - min_kw / 2 * unit.burn_out_h - held_kwh
        dying_kwh = (min_kw / 2 - load_kw) * unit.burn_out_h - self._spare_kwh
        dumped_kwh = np.where(high_kwh > low_kwh, 0.0, np.maximum(dying_kwh, 0.0))
        if self._band_kwh:
            # Its water takes what min_on_h adds, and cools between the burns.
            swing_kwh = np.maximum(swing_kwh, surplus_kw * unit.min_on_h)
            load_kw = load_kw + unit.standing_loss_kw
        possible &= load_kw > 0
        swing_kwh = np.where(possible, swing_kwh, 1.0)
        on_h = swing_kwh / np.where(possible, surplus_kw, 1.0)
        off_h = swing_kwh / np.where(possible, load_kw, 1.0)
        too_long_h = np.maximum(unit.min_on_h - on_h, 0.0)
        too_late_h = np.maximum(unit.min_off_h - off_h, 0.0)
        wasted = 2 * problem.dump_price * (too_long_h * surplus_kw + dumped_kwh)
        wasted += np.maximum(problem.backup_price * too_late_h * load_kw, self._gap_price * gap_kwh)
        cycle = cost_at_min * (on_h + too_long_h) + self._start_price + wasted
        return np.where(possible, cycle / (on_h + too_long_h + off_h + too_late_h), NEVER)
