"""`predictive`: a plan for the days ahead, made again as they pass.

Where no plan can be made, the mode is fallback, which is `thresholds` with its defaults.
"""

from collections.abc import Iterator
from math import inf
from typing import TypeAlias

from ....sim.kernel import Simulation
from ....sim.sections import register
from ....sim.series import DAY, HOUR
from ....sim.spec import setting, spec
from ....sim.tables import shown
from ....sim.words import amount
from ..base import ControllerSpec
from ..dispatch import Dispatcher
from ..follow_load import follow_the_load
from ..forecast import METHODS, USUAL_ERROR, Outlook
from ..interface import Controller, Decision, View
from ..prices import HeatPrices, objective_setting, peak_limit
from ..thresholds import Thresholds
from .follower import Follower
from .horizon import Horizon
from .plan import Plan
from .problem import PlanFailed

MOST_STEPS = 2000

CERTAIN_EVERY_H = 168.0
"""Where a new forecast would tell nothing new, one long plan does the work of seven short ones."""

Supply: TypeAlias = list[tuple[bool, str]]
"""For each unit, whether it is out of service, and its fuel."""


@spec
class Predictive(ControllerSpec):
    """Plans units and tank for the least cost or CO2, from forecasts of load, sun and prices."""

    weighs_prices = True

    objective: str = objective_setting()
    forecast: str = setting(
        "What it expects: what will happen, the last 24 hours again, or what will happen with a "
        "random error in load and sun.",
        default="perfect",
        choices=METHODS,
    )
    forecast_error: float = setting(
        "The standard deviation of a noisy forecast a day ahead, as a share of the value.",
        default=USUAL_ERROR,
        at_least=0,
        at_most=1,
    )
    horizon_h: float | None = setting(
        "How far it plans. By default 96 with a perfect forecast, and else 48. If the load is "
        "certain too and replan_h is not set, it plans a week at a time.",
        default=None,
        unit="h",
        at_least=1,
    )
    replan_h: float | None = setting(
        "The time between plans. By default a quarter of the horizon with a perfect forecast, and "
        "else an eighth. A failure or a change of fuel brings a new plan at once.",
        default=None,
        unit="h",
        at_least=0.25,
    )
    step_h: float | None = setting(
        "The step of the plan. By default 1, or 0.5 or 0.25 where prices change that often.",
        default=None,
        unit="h",
        at_least=0.05,
        at_most=24,
    )
    start_cost: float | None = setting(
        "What it is worth to avoid a start, besides its fuel and upkeep. By default, if it has no "
        "upkeep, 18 seconds of the unit's full output at the price of the dearest heat.",
        default=None,
        at_least=0,
    )

    @property
    def ahead_h(self) -> float:
        return self.horizon_h or (96.0 if self.forecast == "perfect" else 48.0)

    @property
    def every_h(self) -> float:
        return self.replan_h or self.ahead_h / (4 if self.forecast == "perfect" else 8)

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        for key, hours in (("replan_h", self.replan_h), ("step_h", self.step_h)):
            if hours and hours > self.ahead_h:
                yield (
                    key,
                    f"{shown(hours)} is above the horizon ({shown(self.ahead_h)} h); lower it",
                )
        if self.ahead_h > MOST_STEPS * (self.step_h or 1):
            key = "horizon_h" if self.horizon_h else "step_h"
            yield key, f"gives a plan of more than {MOST_STEPS:,} steps; lengthen step_h"

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if self.forecast != "noisy":
            yield "forecast_error", "the forecast is not noisy"

    def controller_for(self, name: str, sim: Simulation) -> Controller:
        strategy: _Strategy | None = None

        def decide(view: View) -> Decision:
            # The plant is whole only when the first question comes.
            nonlocal strategy
            dispatcher = sim.agents[name]
            assert isinstance(dispatcher, Dispatcher)
            strategy = strategy or _Strategy(self, dispatcher)
            return strategy.decide(view)

        return decide


class _Strategy:
    """The plans of one run, and the rule that stands in when there is none."""

    def __init__(self, settings: Predictive, dispatcher: Dispatcher) -> None:
        self._settings, self._agent = settings, dispatcher
        outlook = Outlook(dispatcher.circuit, settings.forecast, settings.forecast_error)
        prices = HeatPrices(dispatcher.units, settings.objective, outlook.tariff)
        peak = peak_limit(dispatcher.circuit, prices, outlook.tariff)
        base, rivals = dispatcher.base, prices.rivals(dispatcher.base)
        by_price = [] if settings.base else prices.led_by_price(base)
        if by_price:
            dispatcher.lead_by_price(by_price)
        backups = [u for u in dispatcher.units if u not in rivals and u.name not in by_price]
        self._horizon = horizon = Horizon(
            dispatcher,
            outlook,
            step_h=settings.step_h,
            start_cost=settings.start_cost,
            objective=settings.objective,
            peak=peak,
            spared=backups if len(base) > 1 else (),
        )
        led = base if settings.base else rivals
        self._follower = Follower(dispatcher, horizon, led, settings.objective, peak)
        self._every_h, self._beyond_h = settings.every_h, settings.ahead_h - settings.every_h
        self._weekly = horizon.certain and not (settings.horizon_h or settings.replan_h)
        if self._weekly:
            # A tank that is filled and emptied within hours is not planned days ahead.
            mean_kw = outlook.demand.total() * HOUR / dispatcher.sim.calendar.duration_s
            small = dispatcher.store.capacity_kwh < 4 * mean_kw
            self._every_h, self._beyond_h = CERTAIN_EVERY_H, 24.0 if small else 72.0
        has_tank = dispatcher.store.capacity_kwh
        self._rule = Thresholds().controller() if has_tank else follow_the_load
        self._rule_mode: str | None = None
        self._failure = ""
        """Why there is no plan, or nothing while there is one."""
        self._due_s = 0.0
        self._supply: Supply = []
        self._kept: tuple[Supply, Plan, float] | None = None
        """The last weekly plan with no unit broken: what it counts on, and when it is due."""

    def decide(self, view: View) -> Decision:
        now, supply = view.now_s, [(bool(unit.down), unit.fuel) for unit in self._agent.units]
        if bias := self._horizon.bias:
            bias.note(now, self._agent.circuit.demand_kw)
        try:
            if now >= self._due_s or supply != self._supply:
                self._supply = supply
                self._replan(now)
            if not self._failure:
                decision = self._follower.decide(view)
                if self._follower.outdated_s < self._due_s:
                    self._due_s, self._kept = self._follower.outdated_s, None
                decision.until_s = min(decision.until_s or inf, self._due_s)
                return decision
        except PlanFailed as failure:
            self._due_s, self._kept = min(self._due_s, now + DAY), None
            if str(failure) != self._failure:
                self._failure = str(failure)
                reason = f"no plan, so a rule takes over: {failure}"
                self._agent.log("fallback", reason, self._agent.circuit.cause)
        return self._follow_rule(view)

    def _replan(self, now: float) -> None:
        """A weekly plan is for every state of the plant, so it holds again after a repair."""
        horizon = self._horizon
        supply = [(horizon.broken(unit), unit.fuel) for unit in self._agent.units]
        if self._kept and self._kept[0] == supply and now < self._kept[2]:
            _, plan, self._due_s = self._kept
            words = "its earlier plan holds for"
        else:
            plan, words = self._new_plan(now), "planned"
            if self._weekly and horizon.repair_h == inf:
                self._kept = supply, plan, self._due_s
        self._follower.take_up(plan)
        self._failure, problem = "", plan.problem
        hours = (problem.edges_s[-1] - now) / HOUR
        peak_kw = float(problem.peak_kw[problem.step_at(now) :].max())
        reason = f"{words} {hours:,.0f} h ahead, for a load of up to {amount(peak_kw)} kW"
        self._agent.log("plan", reason, self._agent.circuit.cause, hours=hours, peak_kw=peak_kw)

    def _new_plan(self, now: float) -> Plan:
        """A plan is no good for longer than a repair is expected to take."""
        horizon = self._horizon
        every_h = min(self._every_h, horizon.repair_h)
        self._due_s = horizon.edge_after_s(every_h)
        if self._settings.forecast == "persistence" and now < DAY:
            self._due_s = DAY
            raise PlanFailed("a persistence forecast needs a day of history")
        problem = horizon.look(every_h + self._beyond_h if self._weekly else self._settings.ahead_h)
        self._due_s = min(self._due_s, problem.edges_s[-1])
        return Plan(problem)

    def _follow_rule(self, view: View) -> Decision:
        # The rule remembers by the mode of its last decision, which the log calls fallback.
        agent, logged = self._agent, self._agent.mode
        agent.mode = self._rule_mode
        decision = self._rule(view)
        agent.mode, self._rule_mode = logged, decision.mode
        decision.mode, decision.reason = "fallback", f"{decision.reason} ({self._failure})"
        decision.until_s = min(decision.until_s or inf, self._due_s)
        return decision


register("controllers", Predictive, kind="predictive", rank=90)
