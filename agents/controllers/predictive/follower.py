"""From a plan and the plant as it is now to set-points, a mode and a reason.

    units on           tank        mode
    none               any         rest
    base units alone   filling     charge
    base units alone   emptying    discharge
    base units alone   steady      follow
    one, on and off    too small   cycle
    any other          any         backup

A unit that the plan leaves off is still a backup, so a wrong forecast costs money, not heat.
"""

from collections.abc import Collection, Sequence
from functools import lru_cache
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from ....sim.ports import ROUNDING
from ....sim.series import HOUR, floats
from ....sim.words import amount, apart
from ...generators.unit import STARTING, HeatUnit
from ...markets.grid import Meter
from ..dispatch import Dispatcher
from ..foresight import dying_kwh, ready_s
from ..interface import STAND_BY, AtLeast, Decision, Ranked, Setpoint, UnitView, View
from ..prices import PeakLimit, in_words
from .cycle import Cycle
from .horizon import Horizon
from .plan import Choice, Plan, Situation

LONGEST_RUN = 12
"""The most steps for which one choice stands before the tank's real fill is looked at again."""

LAST_SHARE = 0.05
"""The last part of a step, in which a choice stands for as long as the tank has room."""

PILOT = 1e-6
"""The share of its maximum at which a unit with no minimum is kept alight."""


class _Course(NamedTuple):
    """A choice, for as long as the plant does what it expects."""

    choice: Choice
    last: int
    """The last step for which it stands."""
    loads_kw: Sequence[float]
    """The planned loads of its later steps."""
    marks: list[object]
    """The state of the plant that it counts on."""


class Follower:
    """The part of `predictive` that runs the plant by a plan."""

    _plan: Plan

    def __init__(
        self,
        agent: Dispatcher,
        horizon: Horizon,
        led: Sequence[HeatUnit],
        objective: str,
        peak: PeakLimit | None,
    ) -> None:
        """``led`` are the base units, and those that are at times cheaper."""
        self._agent, self._horizon, self._objective, self._peak = agent, horizon, objective, peak
        self._led, self._by_price = set(led), len(led) > len(agent.base)
        self._resting: dict[str, Setpoint] = {unit.name: STAND_BY for unit in led}
        self._course: _Course | None = None
        self._early: dict[HeatUnit, bool] = {}
        """The units to start before ``_early_s``, when they are needed, and whether they were."""
        self._early_s = 0.0
        self.outdated_s = inf
        """The time from which the plan is known to be no good."""

    def take_up(self, plan: Plan) -> None:
        self._plan, self._course, self.outdated_s = plan, None, inf
        self._early = {unit: asked for unit, asked in self._early.items() if unit.on}

    def decide(self, view: View) -> Decision:
        problem, now_s = self._plan.problem, view.now_s
        if self._early and not self._is_early(now_s):
            self._early, self._course = {}, None
        now, course = self._situation(view), self._course
        if not (course and self._stands(course, now, view)):
            self._course = course = self._choose(now, view)
        choice = course.choice
        decision = choice.cycle and self._cycle(choice.cycle, now, view)
        decision = decision or self._steady(choice, now, view)
        if course.loads_kw and decision.loads_kw:
            loads_kw = [*decision.loads_kw, *course.loads_kw]
            decision.loads_kw = min(loads_kw) * (1 - 1e-6), max(loads_kw) * (1 + 1e-6)
        decision.until_s = problem.edges_s[course.last + 1]
        for unit in self._early:
            self._start_early(unit, decision, now_s)
        return decision

    def _is_early(self, now_s: float) -> bool:
        """Whether the early starts still hold: no unit is down, or on for another reason."""
        early = self._early.items()
        return now_s < self._early_s and not any(u.down or u.on > asked for u, asked in early)

    def _stands(self, course: _Course, now: Situation, view: View) -> bool:
        if now.step > course.last:
            return False
        if now.hours < LAST_SHARE * self._plan.problem.step_h and not view.full:
            return now.unable.isdisjoint(course.choice.outputs_kw)
        return course.marks == self._marks(view) and not course.choice.cycle

    def _marks(self, view: View) -> list[object]:
        """All that can take the plant off a course."""
        units = [(u.phase, u.able, u.floor_kw) for u in self._agent.units if u not in self._early]
        return [view.full, view.empty, units, self._horizon.even or view.load_kw]

    def _choose(self, now: Situation, view: View) -> _Course:
        plan, problem, even = self._plan, self._plan.problem, self._horizon.even
        begun = any(unit.on for unit in self._early)
        choice = plan.choose(now)
        last, end_kwh = plan.lasts(now, choice, LONGEST_RUN if even and not begun else 1)
        if not begun:
            units = [problem.units[n] for n in plan.early_starts(now, choice, last, end_kwh)]
            self._early = {unit: False for unit in units if not unit.on and unit.wait_s()}
            self._early_s = problem.edges_s[last + 1]
        loads_kw = problem.load_kw[now.step + 1 : last + 1].tolist()
        return _Course(choice, last, loads_kw, self._marks(view))

    def _start_early(self, unit: HeatUnit, decision: Decision, now_s: float) -> None:
        """Have a unit give its first heat when the next step begins."""
        due_s = self._early_s - unit.wait_s()
        if unit.on or due_s <= now_s:
            setpoint = AtLeast(max(unit.min_kw, PILOT * unit.max_kw))
            decision.setpoints = {**decision.setpoints, unit.name: setpoint}
            minutes = amount((self._early_s - now_s) / 60)
            decision.reason = f"{unit.name} is needed in {minutes} min; {decision.reason}"
            self._early[unit], due_s = True, self._early_s
        decision.until_s = min(decision.until_s or inf, due_s)

    def _situation(self, view: View) -> Situation:
        problem, agent = self._plan.problem, self._agent
        step = problem.step_at(view.now_s)
        store, units, end_s = agent.store, problem.units, problem.edges_s[step + 1]
        load_kw = agent.load_kw
        if change_kw := self._horizon.change_kw(end_s):
            # The tank evens the load out over the step, unless it is at a limit.
            if change_kw < 0:
                evened = not view.empty and store.discharge_limit_kw >= load_kw
            else:
                evened = store.charge_limit_kw > sum([unit.min_kw for unit in units])
            load_kw += change_kw * evened
        elif self._horizon.bias and not view.empty:
            # A building's unforeseen call may be brief, so no backup is planned for it yet.
            led_kw = sum([unit.max_kw for unit in self._led if unit.able])
            load_kw = min(load_kw, max(led_kw, problem.load_kw.item(step)))
        on, cold, held, unable = [], [], [], []
        for n, unit in enumerate(units):
            if not (unit.able or self._pauses(n, view)) or (unit.on and unit in self._early):
                unable.append(n)
            if not unit.on:
                if unit.wait_s() != unit.spec.warm_start_h * HOUR:
                    cold.append(n)
            elif unit not in self._early:
                on.append(n)
                if unit.floor_kw or unit.phase == STARTING:
                    held.append(n)
        bound_h = 0.0
        if (place := self._plan.timer.place) is not None:
            timed = UnitView(units[place])
            bound_h = (timed.must_run_s if place in on else timed.must_rest_s) / HOUR
        return Situation(
            step,
            (end_s - view.now_s) / HOUR,
            load_kw,
            store.fill * store.capacity_kwh - problem.reserve_kwh,
            frozenset(on),
            frozenset(cold),
            frozenset(held),
            frozenset(unable),
            bound_h,
            water_kwh=agent.circuit.ride_through_kwh(),
        )

    def _pauses(self, place: int, view: View) -> bool:
        """Whether a unit that has stopped is within a cycle, whose pause the tank bridges."""
        unit = self._plan.problem.units[place]
        if unit.down or place not in self._plan.cycled:
            return False
        held_kwh = view.fill * view.capacity_kwh + dying_kwh(unit)
        return bool(view.capacity_kwh) and view.load_kw * ready_s(unit) / HOUR <= held_kwh

    def _steady(self, choice: Choice, now: Situation, view: View) -> Decision:
        problem = self._plan.problem
        units, curves = problem.units, problem.curves
        outputs = {
            units[n]: max(kw, PILOT * units[n].max_kw)
            for n, kw in choice.outputs_kw.items()
            if kw or curves[n].switched
        }
        load_kw, capacity_kwh = view.load_kw, view.capacity_kwh
        if choice.too_much and (decision := self._stand_by(outputs, view)):
            return decision
        least_kw = most_kw = 0.0
        for unit in outputs:
            least_kw, most_kw = least_kw + unit.min_kw, most_kw + unit.max_kw
        if now.load_kw < load_kw > most_kw and (load_kw - most_kw) * now.hours > now.stored_kwh:
            # The tank alone must make up what a short peak takes beyond them, so it is spared.
            outputs = {unit: unit.max_kw for unit in outputs}
        dumping_kw = least_kw - view.charge_limit_kw
        net_kw = sum(outputs.values()) - now.load_kw if capacity_kwh else 0.0
        if not outputs:
            mode = "rest"
        elif not outputs.keys() <= self._led:
            mode = "backup"
        elif load_kw < dumping_kw - ROUNDING * most_kw:
            mode = "cycle"
        elif abs(net_kw) <= 0.01 * most_kw:
            mode = "follow"
        else:
            mode = "charge" if net_kw > 0 else "discharge"
        fires = ", ".join([f"{b.name} {amount(round(kw, 2))} kW" for b, kw in outputs.items()])
        ranked, prices = _ranked(self._objective, problem.offered[now.step])
        reason = f"the plan gives {fires or 'no fire'} for {_load(now, view)} "
        reason += f"{amount(now.load_kw)} kW{prices}"
        setpoints = self._resting | {b.name: AtLeast(kw) for b, kw in outputs.items()}
        if self._by_price:
            # If the plan falls short, the cheapest make up for it.
            first = {name: setpoints[name] for name in ranked if name in setpoints}
            setpoints = Ranked(first | setpoints)
        if meter := problem.meter:
            reason += meter.in_words(now.step, meter.limit_kw.item(now.step))
            self._note_peak(choice, now, meter)
        if not capacity_kwh:
            return Decision(mode, setpoints, reason)
        reason += f"; fill {view.fill:.0%}, its heat worth {amount(1000 * choice.worth_per_kwh)}"
        # A lone step of the load that the tank hardly feels needs no new choice.
        leeway_kw = 0.05 * capacity_kwh / now.hours
        lowest_kw = min(max(load_kw - leeway_kw, dumping_kw), load_kw)
        return Decision(mode, setpoints, reason, (), (lowest_kw, load_kw + leeway_kw))

    def _stand_by(self, units: Collection[HeatUnit], view: View) -> Decision | None:
        """A fire that would be dumped is not asked for. The dispatcher calls the units instead."""
        least_kw = sum([unit.min_kw for unit in units])
        if view.load_kw >= least_kw or any(unit.idles or unit.keeps_low_load for unit in units):
            return None
        load, least = apart(view.load_kw, least_kw)
        names = " + ".join([unit.name for unit in units])
        reason = f"load {load} kW is below {names}'s least {least} kW, so the units stand by"
        return Decision("cycle" if view.load_kw else "rest", self._resting, reason)

    def _note_peak(self, choice: Choice, now: Situation, meter: Meter) -> None:
        """A higher peak that has been paid for is free to use, so it brings a new plan."""
        if self._peak is None:
            return
        problem, kw, now_s = self._plan.problem, meter.base_kw.item(now.step), self._agent.sim.now
        for n, heat_kw in choice.outputs_kw.items():
            if metered := (curve := problem.curves[n]).metered:
                kw += float(np.interp(heat_kw, curve.heat_kw[now.step], metered[0][now.step]))
        self._peak.note(now_s, kw, now.hours * HOUR)
        if self._peak.at(now_s) > 1.01 * meter.limit_kw.item(now.step):
            self.outdated_s = min(self.outdated_s, problem.edges_s[now.step + 1])

    def _cycle(self, cycle: Cycle, now: Situation, view: View) -> Decision | None:
        """None if the unit's present minimum is not above its part of the load."""
        units = self._plan.problem.units
        unit, beside = units[cycle.place], [units[n] for n in cycle.beside]
        setpoints = {other.name: AtLeast(other.max_kw) for other in beside}
        beside_kw = sum([other.max_kw for other in beside])
        left_kw = max(now.load_kw - beside_kw, 0.0)
        if left_kw >= unit.min_kw:
            return None
        mode = "cycle" if self._led.issuperset([unit, *beside]) else "backup"
        left, least = apart(left_kw, unit.min_kw)
        reason = f"{_load(now, view)} {left} kW is below {unit.name}'s least {least} kW"
        if beside:
            reason = (
                f"{_load(now, view)} {amount(now.load_kw)} kW; {' + '.join(setpoints)} can give "
            )
            reason += f"{amount(beside_kw)} kW, and the other {left} kW is below "
            reason += f"{unit.name}'s least {least} kW"
        low_kwh, high_kwh = map(float, cycle.levels_kwh(floats(left_kw), floats(unit.min_kw)))
        if low_kwh == high_kwh:
            setpoints[unit.name] = AtLeast(unit.min_kw)
            return Decision(mode, setpoints, f"{reason}; it uses its water")
        # Marks that moved with every change of the mean load would be reached again and again.
        reserve_fill, capacity_kwh = self._agent.reserve_fill, view.capacity_kwh
        low = ceil(100 * (reserve_fill + low_kwh / capacity_kwh) - 1e-9) / 100
        high = floor(100 * (reserve_fill + high_kwh / capacity_kwh) + 1e-9) / 100
        on = view.fill < high and not view.full if unit.on else view.fill <= low
        reason += f"; it fires from a fill of {low:.0%} to {high:.0%}"
        kw = min(max(view.load_kw - beside_kw, unit.min_kw), unit.max_kw)
        setpoints[unit.name] = AtLeast(kw if on else 0.0)
        return Decision(mode, setpoints, reason, (low, high))


@lru_cache(maxsize=16)
def _ranked(objective: str, offered: tuple[tuple[str, float], ...]) -> tuple[list[str], str]:
    """The units' names from the cheapest, and their prices as a clause of a reason."""
    ranked = sorted(offered, key=lambda pair: pair[1])
    return [name for name, _ in ranked], f"; {in_words(objective, ranked)}" if ranked else ""


def _load(now: Situation, view: View) -> str:
    """The words before the load for which a choice was made."""
    if now.load_kw == view.load_kw:
        return "load"
    return f"the next {amount(60 * now.hours)} min's expected load of"
