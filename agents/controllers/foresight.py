"""How long stored heat lasts, and how long a unit takes to give heat again."""

from collections import deque
from collections.abc import Callable, Container, Iterable
from math import exp, inf

import attrs

from ...sim.series import HOUR
from ..generators.unit import STOPPING, HeatUnit

STOP_MARGIN = 1.5
"""A unit stops only with this many times the heat in store that would bridge its next start."""

MEMORY_H = 72.0
"""How long a peak of the load is held to be able to come again. It spans a weekend."""

MOST_CAUTION = 0.35
"""The most of the tank that is kept against such a peak, for a unit that cannot idle."""


@attrs.define
class Stored:
    """The heat that a circuit has in store, and its room for more."""

    usable_kw: float
    """What the tank may give before a unit is called."""
    free_kw: float
    """The same for the units that come after `charging`: all that it gives above its reserve."""
    most_kw: float
    """What it can give, with its reserve."""
    room_kw: float
    tank_kwh: float
    capacity_kwh: float
    water_kwh: Callable[[], float]
    """The heat in pipes and units that carries a short lack. It is seldom needed."""
    peak_kw: float
    """The highest load within `MEMORY_H`."""
    charging: HeatUnit | None = None
    """The unit that is giving the tank a fair charge before it stops."""
    awaited: Container[HeatUnit] = ()
    """The units that a rise of the load will need sooner than it could bridge their start."""
    drawn_kwh: float = 0.0
    """In a plan for later, what the tank will have given by then."""

    def lasts_s(self, kw: float) -> float:
        """How long it can make up a lack of this size."""
        kwh = self.water_kwh() + (self.tank_kwh if kw <= self.most_kw else 0.0)
        return HOUR * kwh / kw * (1 + 1e-6)

    def takes(self, unit: HeatUnit, surplus_kw: float) -> bool:
        """Whether the tank can take this surplus for as long as the unit must burn."""
        if surplus_kw <= 0 or surplus_kw > self.room_kw or unit.on:
            return surplus_kw <= max(self.room_kw, 0.0)
        # The tank serves the load during the start, which makes room.
        drawn_kwh = max((unit.min_kw - surplus_kw) * unit.wait_s() / HOUR, self.drawn_kwh)
        room_kwh = self.capacity_kwh - max(self.tank_kwh - drawn_kwh, 0.0)
        dying_kw = max(surplus_kw - unit.min_kw / 2, 0.0)
        return surplus_kw * unit.spec.min_on_h + dying_kw * unit.spec.burn_out_h <= room_kwh

    def caution_kwh(self, unit: HeatUnit, start_h: float) -> float:
        """What to keep for this start while no unit is on, in case the recent peak comes again."""
        kwh = self.peak_kw * start_h
        return kwh if unit.idles else min(kwh, MOST_CAUTION * self.capacity_kwh)


class Peaks:
    """The highest loads of the recent past. One much briefer than ``lag_h`` counts for less."""

    def __init__(self, lag_h: float) -> None:
        self._lag_s = lag_h * HOUR
        self._load_kw = self._since_s = 0.0
        self.level_kw = 0.0
        """The load until now, smoothed."""
        self._peaks: deque[tuple[float, float]] = deque()
        """Each level that none since has reached, and its time."""

    def note(self, now_s: float, load_kw: float) -> None:
        if seconds := now_s - self._since_s:
            kw, peaks, self._since_s = self._load_kw, self._peaks, now_s
            if seconds < 5.0 * self._lag_s:
                kw += (self.level_kw - kw) * exp(-seconds / self._lag_s)
            while peaks and peaks[-1][0] <= kw:
                peaks.pop()
            peaks.append((kw, now_s))
            self.level_kw = kw
            if peaks[0][1] + MEMORY_H * HOUR <= now_s:
                peaks.popleft()
        self._load_kw = load_kw if load_kw > 0.0 else 0.0

    def highest(self, now_s: float, hours: float) -> tuple[float, float]:
        """The highest load of the last hours, and the time at which it is forgotten."""
        span_s = hours * HOUR
        for kw, time_s in self._peaks:
            if time_s + span_s > now_s:
                return kw, time_s + span_s
        return 0.0, inf


def pause_h(unit: HeatUnit) -> float:
    """The least time from a stop to the first heat of the next start."""
    spec = unit.spec
    off_h = max(spec.burn_out_h, spec.min_off_h)
    return off_h + spec.start(spec.cold_after_h is not None and spec.cold_after_h <= off_h)[0]


def is_prompt(unit: HeatUnit) -> bool:
    """Whether it can take over any load at once, and leave it again."""
    return not (unit.spec.reserve or unit.spec.min_on_h or pause_h(unit))


def lockout_h(unit: HeatUnit) -> float:
    """Its min_off_h, if it has no water on which it would cycle through that time."""
    return 0.0 if unit.cycles else unit.spec.min_off_h


def longest_start_h(units: Iterable[HeatUnit]) -> float:
    return max(map(slowest_start_h, units))


def slowest_start_h(unit: HeatUnit) -> float:
    """The hours of its warm start, or of its cold one if it can cool and that takes longer."""
    spec = unit.spec
    if spec.cold_after_h is None:
        return spec.start(False)[0]
    return max(spec.start(False)[0], spec.start(True)[0])


def ready_s(unit: HeatUnit) -> float:
    """How long a unit that has just stopped needs at least to give heat again."""
    return max(pause_h(unit) - _stopped_h(unit), 0.0) * HOUR


def held_h(unit: HeatUnit) -> float:
    """What is left of its min_on_h if it runs, and else of its min_off_h."""
    return max(unit.free_s - unit.sim.now, 0.0) / HOUR


def _stopped_h(unit: HeatUnit) -> float:
    return unit.spec.min_off_h + (unit.sim.now - unit.free_s) / HOUR


def dying_kwh(unit: HeatUnit) -> float:
    """What its dying fire has yet to give."""
    if unit.phase != STOPPING:
        return 0.0
    return unit.floor_kw * (unit.spec.burn_out_h - _stopped_h(unit))


def restart_kwh(unit: HeatUnit, kw: float) -> float:
    """The stored heat that serves this load if the unit stops now and restarts when it may."""
    return kw * pause_h(unit) - min(kw, unit.heat_kw / 2) * unit.spec.burn_out_h


def top_fill(units: Iterable[HeatUnit], capacity_kwh: float) -> float:
    """The fill that leaves room for their dying fires, from their least output. At least 0.5."""
    kwh = sum(unit.min_kw / 2 * unit.spec.burn_out_h for unit in units)
    return max(1 - kwh / capacity_kwh, 0.5) if capacity_kwh else 1.0
