"""`start`: a simulation that waits for its decisions.

A step that changes nothing disturbs nothing, so its length cannot move a result. If it ends at an
instant at which the circuit is settled, that settlement waits before any unit is switched. If not,
no agent is touched, and the view reads copies.
"""

from collections.abc import Callable
from functools import cached_property
from math import inf
from numbers import Real

import attrs

from ...agents.controllers.dispatch import Dispatcher
from ...agents.controllers.interface import BASE, Decision, View
from ...agents.plugins.decisions import OwnDecisions
from ...agents.plugins.guard import BadAnswer, brief
from ...agents.plugins.wakeups import DefaultWakeups
from ...scenarios.plant import log_of, wire
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError, SimulationError, suggest
from ...sim.kernel import Undecided
from ...sim.run import Run
from .totals import RunningTotals, Totals, totals_of

SHORTEST_STEP_S = 1e-3
_SAME_INSTANT_S = 1e-6
_ANY_LOAD = (0.0, inf)
_NO_DECISION = Decision("", {})


def start(scenario: Scenario, controller: str | None = None) -> "Simulation":
    """The scenario at its first instant, to be run with `Simulation.step`.

    ``controller`` names the one whose decisions you make, by default the first. Any others go on
    as the scenario says.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"start takes a scenario, not {scenario!r:.60}; make one with bh.load")
    return Simulation(scenario, controller)


class _Gate:
    """A circuit's operator that makes a settlement wait, where the dispatcher would not ask."""

    def __init__(self, agent: Dispatcher, closed: Callable[[], bool]) -> None:
        self._agent, self._closed = agent, closed

    def dispatch(self, load_kw: float) -> float:
        agent = self._agent
        if not agent.circuit.alerted and self._closed():
            agent.load_kw = load_kw
            raise Undecided
        return agent.dispatch(load_kw)

    def shortage(self) -> tuple[str, int | None]:
        return self._agent.shortage()

    def spent_backups(self) -> str:
        return self._agent.spent_backups()

    def relieve(self, name: str, why: str, kept_kw: float) -> bool:
        return self._agent.relieve(name, why, kept_kw)


class Simulation:
    """A plant part of the way through its period, as `start` makes it."""

    def __init__(self, scenario: Scenario, controller: str | None = None) -> None:
        self._scenario, self._name = scenario, controller
        self._sim = sim = wire(scenario.layout)
        self._end_s = sim.calendar.duration_s
        self._history: list[tuple[Decision | None, float | None] | None] = []
        """The arguments of each step. None is a question to the scenario's controller."""
        self._run: Run | None = None
        self._failure: SimulationError | None = None
        self._standing: Decision | None = None
        """The user's decision in force. With None, the scenario's controller answers."""
        self._proposed: Decision | None = None
        self._last = _NO_DECISION
        """The last answer of the scenario's controller."""
        self._steered = self._answering = self._any_question = False
        self._begun_s = self._until_s = self._begun_fill = 0.0
        self._band_kw = _ANY_LOAD
        self._agent = agent = self._dispatcher(controller)
        if agent is not None:
            self._own, agent.controller = agent.controller, self._answer
            agent.circuit.operator = _Gate(agent, self._is_due)
            self._view = View(agent)
            self._decisions = OwnDecisions(agent.name, sim, [unit.name for unit in agent.units])
        self._guarded(self._begin)

    def __repr__(self) -> str:
        when = "done" if self.done else f"at {self._sim.calendar.format_time(self._sim.now)}"
        return f"<Simulation of {self._scenario.name!r}, {when}>"

    @property
    def done(self) -> bool:
        """Whether the period is over."""
        return self._sim.now >= self._end_s

    @property
    def view(self) -> View:
        """The controller's circuit now. It moves on with the plant."""
        self._require_controller()
        return self._view

    @property
    def totals(self) -> Totals:
        """Cost, CO2, unmet heat and discomfort up to now. At the end they are the summary's."""
        if self._run is not None:
            return self._final_totals
        return self._running_totals.now()

    def proposal(self) -> Decision:
        """What the scenario's own controller decides now. `step` may be given it, or another."""
        self._require_controller()
        self._require_running()
        if self._proposed is None:
            self._history.append(None)
            self._guarded(self._propose)
        assert self._proposed is not None
        return attrs.evolve(self._proposed, setpoints=dict(self._proposed.setpoints))

    def step(self, decision: Decision | None = None, seconds: float | None = None) -> None:
        """Go on for ``seconds``, or else to the next event at which a controller is asked.

        With no decision, the scenario's own controller runs the plant. A decision holds for the
        whole step, unless one of its ``fills``, ``loads_kw`` or ``until_s`` ends the step early.
        That of a built-in rule ends it whenever the rule would be asked again.
        """
        self._require_running()
        if seconds is not None and type(seconds) not in (int, float):
            seconds = float(seconds) if isinstance(seconds, Real) else seconds
        if seconds is not None and not (
            type(seconds) in (int, float) and seconds >= SHORTEST_STEP_S
        ):
            raise InputError(
                f"a step of {brief(seconds)} cannot be taken; give seconds, from {SHORTEST_STEP_S}"
            )
        if seconds is not None and seconds > self._end_s:
            seconds = inf
        if decision is not None and self._proposed is not None and decision == self._proposed:
            decision = self._proposed
        elif decision is not None:
            decision = self._checked(decision)
        self._go(decision, seconds)

    def finish(self) -> Run:
        """The run. The scenario's own controller takes whatever is left of the period."""
        if self._run is None:
            self.step(seconds=inf)
        assert self._run is not None
        return self._run

    def fork(self) -> "Simulation":
        """A second plant in the same state. It replays every step, and takes that time."""
        twin = Simulation(self._scenario, self._name)
        for arguments in self._history:
            if arguments is None:
                twin.proposal()
            else:
                twin.step(*arguments)
        return twin

    # What the user may do.

    def _dispatcher(self, name: str | None) -> Dispatcher | None:
        found = {n: one for n, one in self._sim.agents.items() if isinstance(one, Dispatcher)}
        if name is None:
            return next(iter(found.values()), None)
        if not isinstance(name, str):
            raise InputError(f"controller is {brief(name)}; give the name of one of the scenario's")
        if name not in found:
            raise InputError(f"controller: the plant has no {name!r}; {suggest(name, found)}")
        return found[name]

    def _require_controller(self) -> None:
        if self._agent is None:
            raise InputError("the plant has no unit to control; add [boilers.NAME]")

    def _require_running(self) -> None:
        if self._failure is not None:
            raise self._failure
        if self._run is not None:
            raise InputError("the period is over; ask `done` before a step, and then call finish()")

    def _checked(self, decision: object) -> Decision:
        self._require_controller()
        if not isinstance(decision, Decision):
            raise InputError(
                f"step takes a bh.Decision or None, not {brief(decision)}; "
                "give the length by name, as in step(seconds=900)"
            )
        try:
            return self._decisions.checked(decision)
        except BadAnswer as fault:
            when = self._sim.calendar.format_time(self._sim.now)
            raise InputError(f"the decision at {when} cannot be used: {fault}") from None

    # Driving the kernel.

    def _go(self, decision: Decision | None, seconds: float | None) -> None:
        """Take a step whose arguments are known to be good."""
        self._history.append((decision, seconds))
        self._guarded(self._step, decision, seconds)

    def _guarded(self, work: Callable[..., None], *arguments: object) -> None:
        sim = self._sim
        try:
            work(*arguments)
        except SimulationError as error:
            sim.finish()
            error.run, self._failure = self._log(str(error)), error
            raise
        if sim.now >= self._end_s:
            sim.finish()
            self._run = self._log()
        if self._agent is not None:
            store = self._agent.store
            self._view._store = store.glance() if sim.waiting is None else store

    def _begin(self) -> None:
        self._sim.begin()
        self._sim.advance(0.0)

    def _be_asked(self) -> None:
        """Have the settlement of this instant wait where the controller is asked."""
        assert self._agent is not None
        self._agent.circuit.alert()
        if self._sim.waiting is None:
            self._until_s = self._sim.now
            self._sim.advance(self._sim.now)

    def _propose(self) -> None:
        assert self._agent is not None
        if self._sim.waiting is None and self._standing is None:
            self._proposed = self._last
        else:
            if self._standing is not None:
                self._be_asked()
            self._proposed = self._last = self._own(self._agent.view)

    def _step(self, decision: Decision | None, seconds: float | None) -> None:
        sim = self._sim
        until_s = inf if seconds is None else sim.now + seconds
        if decision is None or decision is self._proposed:
            if self._standing is not None:
                self._be_asked()
                self._decisions.carry_out(_NO_DECISION)
            self._standing = None
            self._any_question = seconds is None or decision is not None
        else:
            until_s = self._take(decision, until_s)
        self._begun_s = sim.now
        self._until_s = until_s = until_s if until_s < self._end_s - _SAME_INSTANT_S else inf
        if sim.waiting is not None:
            self._answering = True
            sim.resume()
            self._answering = False
        self._proposed = None
        sim.advance(until_s)

    def _take(self, decision: Decision, until_s: float) -> float:
        """Put a user's decision in force, and say when its step ends at the latest."""
        agent, was = self._agent, self._standing
        assert agent is not None
        own_s, band_kw, built_in = decision.until_s, decision.loads_kw, BASE in decision.setpoints
        if own_s is None or own_s <= self._sim.now:
            own_s = self._wakeups.due_s(None) if until_s == inf and not built_in else inf
        if not (any_question := built_in or until_s == inf):
            self._band_kw = band_kw = band_kw or _ANY_LOAD
            self._begun_fill = self._view.fill
        mode, setpoints, fills = decision.mode, decision.setpoints, decision.fills
        held = was and (was.mode, was.setpoints, was.fills, was.loads_kw, was.until_s)
        if held != (mode, setpoints, fills, band_kw, own_s):
            if any_question:
                self._be_asked()
            else:
                agent.circuit.alert()
        self._standing = Decision(mode, setpoints, decision.reason, fills, band_kw, own_s)
        self._steered, self._any_question = True, any_question
        self._decisions.carry_out(decision)
        return min(until_s, own_s)

    def _is_due(self) -> bool:
        """Whether a user's decision has had its time."""
        return self._sim.now >= self._until_s - _SAME_INSTANT_S and self._standing is not None

    def _answer(self, view: View) -> Decision:
        """The controller, as the dispatcher sees it."""
        if not self._answering and (
            self._sim.now >= self._until_s - _SAME_INSTANT_S
            or self._any_question
            or self._ends(view)
        ):
            raise Undecided
        if self._standing is not None:
            return self._standing
        proposed, self._proposed = self._proposed, None
        self._last = proposed or self._own(view)
        return self._last

    def _ends(self, view: View) -> bool:
        """Whether the load or the fill has reached what the user's decision names."""
        if self._standing is None or self._sim.now == self._begun_s:
            return False
        low_kw, high_kw = self._band_kw
        if not low_kw <= view.load_kw < high_kw:
            return True
        fill, was = view.fill, self._begun_fill
        return any(
            fill == mark or (fill - mark) * (was - mark) < 0 for mark in self._standing.fills
        )

    # The log and the totals.

    def _log(self, stopped: str | None = None) -> Run:
        if self._steered and self._agent is not None:
            self._agent.facts["charges_tank"] = True
        run = log_of(self._sim, stopped)
        if self._steered and self._agent is not None:
            table = run.scenario.get("controllers", run.scenario)[self._agent.name]
            table["kind"], table["otherwise"] = "stepped", table["kind"]
        return run

    @cached_property
    def _wakeups(self) -> DefaultWakeups:
        return DefaultWakeups(self._sim)

    @cached_property
    def _running_totals(self) -> RunningTotals:
        return RunningTotals(self._sim, log_of(self._sim))

    @cached_property
    def _final_totals(self) -> Totals:
        return totals_of(self.finish())
