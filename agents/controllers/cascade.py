"""Several base units as one lead, staged as QM Holzheizwerke plans: small, large, both.

A rule gives the cascade one set-point. The cascade chooses the first stage that can carry the
load, and shares the set-point among that stage's units.
"""

from collections.abc import Sequence
from math import inf
from typing import TypeAlias

from ...sim.series import HOUR
from ...sim.words import amount
from ..generators.unit import RUNNING, HeatUnit
from .allocation import JOIN, Join, rests
from .foresight import Peaks, Stored, longest_start_h
from .interface import FOLLOW, STAND_BY, AtLeast, Setpoint

Stage: TypeAlias = tuple[HeatUnit, ...]

CHARGING = 1.25
"""A stage that is to charge the tank must be able to give this many times the load."""

HEADROOM = 1.1
"""The same for one that has no tank to bridge the start of the next."""

CLEAR_OF_LEAST = 1.3
"""A stage is lit for a load that may come only when the present one is this far above its least."""

HOLD_H = 2.0
HOLD_SLOW_H = 24.0
"""How long a stage stays after the last load that needed it: with quick starts, and with slow.

Any less than a day, and the fires would change places with every morning's peak.
"""


def stages_of(units: list[HeatUnit]) -> list[Stage]:
    """Each size alone from the smallest, then the largest with each other size, and so on.

    Units that differ in kind or fuel are not exchanged for each other, and join in their order.
    """
    if len({(unit.kind, unit.fuel) for unit in units}) > 1:
        return [tuple(units[: n + 1]) for n in range(len(units))]
    stages: list[Stage] = []
    lit, left = (), list(units)
    while left:
        first_of_size = {unit.spec.max_kw: unit for unit in reversed(left)}
        stages += [(*lit, first_of_size[size]) for size in sorted(first_of_size)]
        lit = stages[-1]
        left.remove(lit[-1])
    return stages


def least_kw(stage: Sequence[HeatUnit]) -> float:
    return sum([unit.min_kw for unit in stage])


def most_kw(stage: Sequence[HeatUnit]) -> float:
    return sum([unit.max_kw for unit in stage])


def names(units: Sequence[HeatUnit]) -> str:
    return " + ".join(unit.name for unit in units)


class Cascade:
    """The base units of a circuit. A rule sees it as one unit, without those that are down."""

    def __init__(self, units: list[HeatUnit], peaks: Peaks, rotate_h: float | None) -> None:
        self.units, self._peaks, self._rotate_h = units, peaks, rotate_h
        self._sim = units[0].sim
        self._start_h = longest_start_h(units)
        self._turn = -1
        self._order = self._in_service = units
        self._stages = stages_of(units)
        self.stage = self._stages[0]
        self.name = names(units)
        self._load_kw = self._peak_kw = self._hours = 0.0
        self.due_s = inf
        """When the stage may change although the load does not."""

    @property
    def min_kw(self) -> float:
        return min([unit.min_kw for unit in self._in_service])

    @property
    def max_kw(self) -> float:
        return most_kw(self._in_service)

    @property
    def together_kw(self) -> float:
        return least_kw(self._in_service)

    @property
    def number(self) -> int:
        """The place of the present stage, from 1."""
        return self._stages.index(self.stage) + 1

    def reason(self) -> str:
        """Why this is the stage."""
        words = f"{names(self.stage)} can give {amount(most_kw(self.stage))} kW"
        words += f"; the load is {amount(self._load_kw)} kW"
        if self._peak_kw > 1.01 * self._load_kw:
            words += f", and was {amount(self._peak_kw)} kW within {self._hours:g} h"
        return words

    def review(self) -> None:
        """Take note of units that have gone down or come back, and of whose turn it is."""
        turn = int(self._sim.now / (self._rotate_h * HOUR) + 1e-9) if self._rotate_h else 0
        if turn != self._turn:
            self._turn, self._order = turn, [self._in_turn(unit, turn) for unit in self.units]
        in_service = [unit for unit in self._order if not unit.down] or self._order
        if in_service != self._in_service:
            number = self.number
            self._in_service, self._stages = in_service, stages_of(in_service)
            self.name = names([unit for unit in self.units if unit in in_service])
            if self.stage not in self._stages:
                self.stage = self._stages[min(number, len(self._stages)) - 1]

    def _in_turn(self, unit: HeatUnit, turn: int) -> HeatUnit:
        """The unit that has this one's place in the order."""
        equals = [other for other in self.units if _make(other) == _make(unit)]
        return equals[(equals.index(unit) + turn) % len(equals)]

    def order_for(self, load_kw: float) -> list[HeatUnit]:
        """Its units in the order in which they would be needed if the load rose to this."""
        stages = self._stages[self.number - 1 :]
        stage = next((s for s in stages if most_kw(s) >= HEADROOM * load_kw), stages[-1])
        return list(dict.fromkeys([*stage, *self._order]))

    def share(
        self, setpoint: Setpoint, load_kw: float, stored: Stored
    ) -> dict[HeatUnit, Setpoint | Join]:
        """Choose the stage, and give each unit its set-point. The others stand by."""
        self._choose(setpoint, load_kw, stored)
        stage = self.stage
        shares: dict[HeatUnit, Setpoint | Join]
        if setpoint is FOLLOW and load_kw < self.min_kw:
            # With a tank they take even this load before a backup does, and store the surplus.
            low = STAND_BY if stored.capacity_kwh else FOLLOW
            return dict.fromkeys([*stage, *self._order], low)
        if setpoint is FOLLOW:
            shares = dict.fromkeys(stage, JOIN)
        elif rests(setpoint):
            if load_kw > self.max_kw and any(unit.phase == RUNNING for unit in self.units):
                # One unit of their size would stay at its maximum in such a peak.
                return dict.fromkeys([*stage, *self._order], JOIN)
            return dict.fromkeys([*stage, *self._order], STAND_BY)
        else:
            shares, left_kw = {}, _kw(setpoint) - least_kw(stage)
            for unit in stage:
                more_kw = min(max(left_kw, 0.0), unit.max_kw - unit.min_kw)
                shares[unit], left_kw = AtLeast(unit.min_kw + more_kw), left_kw - more_kw
        # The units of the last stage go on until those of this one give heat.
        waiting = any(unit.phase != RUNNING and (unit.wait_s() or not unit.able) for unit in stage)
        for unit in self._order:
            shares.setdefault(unit, JOIN if waiting and unit.phase == RUNNING else STAND_BY)
        return shares

    def _choose(self, setpoint: Setpoint, load_kw: float, stored: Stored) -> None:
        now, stages, present = self._sim.now, self._stages, self.stage
        follows = setpoint is FOLLOW
        asked_kw = load_kw if follows else _kw(setpoint)
        unbridged = self._start_h and (follows or stored.capacity_kwh < self.max_kw * self._start_h)
        hours = HOLD_SLOW_H if self._start_h else 0.0 if follows else HOLD_H
        if not follows and self._peaks.highest(now, HOLD_SLOW_H)[0] > self.max_kw:
            hours = HOLD_SLOW_H  # all of them fill the tank for the next such peak
        peak_kw, self.due_s = self._peaks.highest(now, hours)
        peak_kw = max(peak_kw, load_kw)
        if self._rotate_h:
            self.due_s = min(self.due_s, (self._turn + 1) * self._rotate_h * HOUR)
        needed_kw = max(load_kw, min(asked_kw, CHARGING * load_kw))
        likely_kw = max(peak_kw * (HEADROOM if unbridged else 1), min(asked_kw, CHARGING * peak_kw))
        # Without a tank a stage must go as low as the load. With one it need only be of use.
        lowest_kw = max(load_kw, asked_kw, self.min_kw)
        fitting = [s for s in stages if least_kw(s) <= lowest_kw or not follows]
        if not any(most_kw(s) >= needed_kw for s in fitting):
            # The load lies between two stages, and the next one serves it by cycling.
            fitting += [s for s in stages if most_kw(s) >= needed_kw and s[-1].cycles][:1]
        fitting = fitting or stages[:1]
        chosen = next((s for s in fitting if most_kw(s) >= needed_kw), fitting[-1])
        for stage in fitting[fitting.index(chosen) + 1 :]:
            if most_kw(chosen) >= likely_kw:
                break
            lit = stages.index(stage) <= stages.index(present)
            if least_kw(stage) * (1 if lit else CLEAR_OF_LEAST) <= max(load_kw, asked_kw):
                chosen = stage
        self.stage, self._load_kw, self._peak_kw, self._hours = chosen, load_kw, peak_kw, hours


def _kw(setpoint: Setpoint) -> float:
    assert setpoint is not FOLLOW
    return setpoint.kw if isinstance(setpoint, AtLeast) else setpoint


def _make(unit: HeatUnit) -> tuple[object, ...]:
    return unit.kind, unit.fuel, unit.spec.max_kw
