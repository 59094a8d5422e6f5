"""A user's own controller: a function of the view, or a class whose instances are one."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

import attrs

from ...sim.kernel import Simulation
from ...sim.spec import spec
from ..controllers.base import ControllerSpec
from ..controllers.interface import Controller, Decision, View
from .decisions import OwnDecisions
from .guard import PluginCode
from .registry import PluginSpec, add_kind
from .wakeups import DefaultWakeups

F = TypeVar("F", bound=Callable[..., Any])


def controller(code: F) -> F:
    """Make a function ``(view, ...) -> Decision``, or a class of such, a kind of controller.

    The kind has the code's name, and its further parameters become keys of the scenario.
    """
    add_kind(PluginController, code)
    return code


@spec
class PluginController(PluginSpec, ControllerSpec):
    """A controller from a plug-in."""

    section: ClassVar[str] = "controllers"
    rank: ClassVar[int] = 90
    weighs_prices: ClassVar[bool | None] = None

    def controller_for(self, name: str, sim: Simulation) -> Controller:
        return _guarded(name, sim, self.unit_names(sim.layout), self.plugin.code, self.started)


@spec
class GivenController(ControllerSpec):
    """A controller that was passed to `simulate`, and so has no table of its own."""

    weighs_prices: ClassVar[bool | None] = None

    code: Callable[..., Any] = attrs.field()

    def controller_for(self, name: str, sim: Simulation) -> Controller:
        code = self.code
        start = code if isinstance(code, type) else lambda: code
        return _guarded(name, sim, self.unit_names(sim.layout), code, start)


def _guarded(
    name: str,
    sim: Simulation,
    units: list[str],
    written: Callable[..., Any],
    start: Callable[[], Any],
) -> Controller:
    decisions = OwnDecisions(name, sim, units)
    ask = PluginCode(name, sim, written, start, decisions.checked)
    wakeups = DefaultWakeups(sim)

    def decide(view: View) -> Decision:
        decision = ask(view)
        decision.until_s = wakeups.due_s(decision.until_s)
        decisions.carry_out(decision)
        return decision

    return decide
