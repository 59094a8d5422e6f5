"""`thresholds`: the strategy of Labidi et al. (2013), with the paper's states in brackets.

    load                   tank       lead      mode
    above max              not empty  max       discharge      (S1m-d)
    above max              empty      max       peak           (S2)
    high_kw to max         not full   max       charge         (S1m-c)
    high_kw to max         full       the load  follow         (S1)
    low_kw to high_kw      any        the load  follow         (S1)
    min to low_kw          not empty  min       low_discharge  (S1n-d)
    min to low_kw          empty      the load  follow         (S1)
    below min              not full   min       low_charge     (S1n-c)
    below min              full       off       rest           (Sd)

A rest lasts until the tank is empty or, outside summer, the load reaches the minimum. In summer a
lead that is not resting follows any load between its minimum and maximum.
"""

from bisect import bisect_right
from collections.abc import Iterator
from math import inf, nextafter
from typing import ClassVar

from ...sim.clock import day_problem
from ...sim.layout import Layout
from ...sim.sections import register
from ...sim.spec import setting, spec
from ...sim.tables import shown
from ...sim.words import amount, apart
from ..generators.spec import Unit
from ..storage.ideal import STILL_FULL
from .base import ControllerSpec
from .interface import BASE, FOLLOW, STAND_BY, AtLeast, Controller, Decision, View
from .reasons import load_above, load_below


@spec
class Thresholds(ControllerSpec):
    """Labidi's strategy: the load's band and the tank decide the lead's output."""

    needs_tank: ClassVar[bool] = True

    low_kw: float | None = setting(
        "Below this load the lead runs at its minimum and draws on the tank. "
        "By default half its maximum.",
        default=None,
        unit="kW",
        at_least=0,
    )
    high_kw: float | None = setting(
        "From this load the lead runs at its maximum and charges the tank. "
        "By default three quarters of its maximum.",
        default=None,
        unit="kW",
        at_least=0,
    )
    summer: tuple[str, str] | None = setting(
        'The first day of summer and the first after it, such as ["05-15", "10-15"].', default=None
    )
    rest_fill: float = setting(
        "The fill at which a rest begins. Below 1 it leaves room for the dying fire.",
        default=1.0,
        at_least=0.8,
        at_most=1,
    )

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        if self.low_kw is not None and self.high_kw is not None and self.low_kw > self.high_kw:
            yield (
                "low_kw",
                f"{shown(self.low_kw)} is above high_kw ({shown(self.high_kw)}); lower it",
            )
        for day in self.summer or ():
            if problem := day_problem(day):
                yield "summer", problem

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        yield from super().remarks(name, layout)
        if names := self.base_names(layout):
            units = [layout.specs(Unit)[name] for name in names]
            least, most = min(u.min_kw for u in units), sum(u.max_kw for u in units)
            for key, kw in (("low_kw", self.low_kw), ("high_kw", self.high_kw)):
                if kw is not None and not least <= kw <= most:
                    limits = f"{shown(least)} to {shown(most)} kW"
                    yield key, f"{shown(kw)} lies outside {' + '.join(names)}'s range of {limits}"

    def controller(self) -> Controller:
        return _Strategy(self).decide


class _Strategy:
    """The table of modes, for the lead's present limits."""

    def __init__(self, settings: Thresholds) -> None:
        self._settings = settings
        self._turns_s: list[float] = []
        self._min = self._max = 0.0

    def _find_bands(self, view: View) -> None:
        settings, base = self._settings, view._source.joint
        self._min, self._max = base.min_kw, base.max_kw
        self._above = nextafter(self._max, inf)
        self._together = view._source.together_kw()
        low = self._max / 2 if settings.low_kw is None else settings.low_kw
        high = max(self._max * 0.75, low) if settings.high_kw is None else settings.high_kw
        self._high = min(max(high, self._min), self._above)
        self._low = min(max(low, self._min), self._high)
        self._at_max = {BASE: AtLeast(self._max)}
        self._at_min = {BASE: AtLeast(self._together)}
        self._following = {BASE: FOLLOW}

    def decide(self, view: View) -> Decision:
        base = view._source.joint
        if base.max_kw != self._max or base.min_kw != self._min:
            self._find_bands(view)
        if not self._turns_s:
            days = self._settings.summer
            summers = view._calendar.yearly_spans(*days) if days else []
            self._turns_s = [edge for span in summers for edge in span] + [inf]
        turn = bisect_right(self._turns_s, view.now_s)
        summer = turn % 2 == 1
        decision = self._decide(view, summer)
        if turn and view.now_s == self._turns_s[turn - 1] > 0:
            decision.reason = f"summer {'begins' if summer else 'is over'}; {decision.reason}"
        decision.until_s = self._turns_s[turn]
        return decision

    def _decide(self, view: View, summer: bool) -> Decision:
        load, least, plant = view.load_kw, self._min, view._source
        low, high = (least, self._above) if summer else (self._low, self._high)

        if view.mode == "rest" and not (view.empty or plant.woken) and (summer or load < least):
            return self._rest("the tank still holds heat", (0.0, inf if summer else least))
        if load < least:
            return self._below_minimum(view, load_below(load, plant.joint))
        if load < self._together and not summer:
            return self._below_joint_minimum(view, (least, self._together))
        if load < low:
            reason = "load {} kW is below {} kW".format(*apart(load, low))
            band = (self._together, low)
            if view.empty:
                return Decision("follow", self._following, f"{_drawn(view)}; {reason}", (), band)
            return Decision("low_discharge", self._at_min, f"tank has heat; {reason}", (), band)
        if load < high:
            reason = f"load {amount(load)} kW is between {amount(low)} and {amount(high)} kW"
            if view.mode == "rest" and view.empty:
                reason = f"{_drawn(view)}; {reason}"
            return Decision("follow", self._following, reason, (), (low, high))
        if load < self._above:
            reason, band = (
                f"load {amount(load)} kW is at least {amount(high)} kW",
                (high, self._above),
            )
            if view.full:
                return Decision("follow", self._following, f"tank full; {reason}", (), band)
            return Decision("charge", self._at_max, f"tank has room; {reason}", (), band)
        reason, band = load_above(load, plant.joint), (self._above, inf)
        if view.empty:
            return Decision("peak", self._at_max, f"{_drawn(view)}; {reason}", (), band)
        return Decision("discharge", self._at_max, f"tank has heat; {reason}", (), band)

    def _below_minimum(self, view: View, reason: str) -> Decision:
        rest_fill = min(self._settings.rest_fill, view._source.top_fill)
        if (view.full or view.fill >= rest_fill) and not view.empty:
            tank = "tank full" if view.full else f"tank at {view.fill:.0%}"
            return self._rest(f"{tank}; {reason}", (0.0, self._min))
        lowest = max(self._min - view.charge_limit_kw, 0.0)
        if view.load_kw < lowest:
            return self._rest(f"tank cannot take the surplus; {reason}", (0.0, lowest))
        band, fills = (lowest, self._min), (rest_fill,) if rest_fill < 1 else ()
        tank = _drawn(view) if view.empty else "tank has room"
        return Decision("low_charge", self._at_min, f"{tank}; {reason}", fills, band)

    def _below_joint_minimum(self, view: View, band: tuple[float, float]) -> Decision:
        """A cascade charges as one boiler of its size would, and then follows with a small one."""
        load, together = apart(view.load_kw, self._together)
        reason = f"load {load} kW is below the {together} kW that all base units give at least"
        top = view._source.top_fill
        if view.full or view.fill >= top * (STILL_FULL if view.mode == "follow" else 1):
            return Decision("follow", self._following, f"tank has heat; {reason}", (), band)
        return Decision("low_charge", self._at_min, f"tank has room; {reason}", (top,), band)

    def _rest(self, reason: str, band: tuple[float, float]) -> Decision:
        return Decision("rest", {BASE: STAND_BY}, reason, (), band)


def _drawn(view: View) -> str:
    return "tank at its reserve" if view.fill else "tank empty"


register("controllers", Thresholds, kind="thresholds", rank=90)
