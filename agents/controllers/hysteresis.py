"""`hysteresis`: the lead fires at its maximum from one fill of the tank up to another."""

from collections.abc import Iterator
from math import inf
from typing import ClassVar

from ...sim.sections import register
from ...sim.spec import setting, spec
from ...sim.tables import shown
from .base import ControllerSpec
from .interface import Controller, Decision, View


@spec
class Hysteresis(ControllerSpec):
    """The lead fires at its maximum from one fill of the tank up to another."""

    needs_tank: ClassVar[bool] = True

    on_below: float = setting("The lead starts at this fill.", default=0.2, at_least=0, at_most=1)
    off_above: float = setting("The lead stops at this fill.", default=0.9, above=0, at_most=1)

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        if self.on_below >= self.off_above:
            yield (
                "on_below",
                (f"{shown(self.on_below)} must be below off_above ({shown(self.off_above)})"),
            )
        elif self.reserve_fill > self.on_below:
            yield (
                "reserve_fill",
                (f"{shown(self.reserve_fill)} must be at most on_below ({shown(self.on_below)})"),
            )

    def controller(self) -> Controller:
        return self._decide

    def _decide(self, view: View) -> Decision:
        fill, lead, any_load = view.fill, view.lead, (0.0, inf)
        if fill <= self.on_below or (view.mode == "charge" and fill < self.off_above):
            reason = f"fill {fill:.0%}; charging from {self.on_below:.0%} to {self.off_above:.0%}"
            return Decision("charge", {lead.name: lead.max_kw}, reason, (self.off_above,), any_load)
        reason = f"fill {fill:.0%}; resting until {self.on_below:.0%}"
        return Decision("rest", {lead.name: 0.0}, reason, (self.on_below,), any_load)


register("controllers", Hysteresis, kind="hysteresis", rank=90)
