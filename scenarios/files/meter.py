"""From the readings of a heat meter to the energy between them."""

import numpy as np

from ...sim.errors import InputError
from ...sim.series import DAY, HOUR, Floats, Steps
from .tables.dates import Ints
from .tables.table import line_list

_LOOK_AHEAD = 200
_LEAP = 300
"""A rise of this many times the highest plausible one is no energy."""


def rises(values: Floats) -> bool:
    """Whether values climb as a meter's do, but for a rare reset."""
    if _cycles(values):
        return False
    moves = np.diff(values[~np.isnan(values)])
    up, down = (moves > 0).sum(), (moves < 0).sum()
    # A register with coarse digits stands still for most of its rows.
    return bool(up >= max(2, min(12, len(moves) / 10)) and down <= up / 20)


def require_readings(values: Floats, title: str, what: str = "energy") -> None:
    """Refuse values that are said to be a meter's, but fall too often for that."""
    falls = np.diff(values) < 0
    if falls.sum() > max(3, 0.3 * len(falls)):
        raise InputError(
            f"{title} falls {falls.sum():,} times, which meter readings do not; "
            f"if it is the {what} of each step, set cumulative = false"
        )


def restarts_daily(wall_s: Floats, values: Floats) -> bool:
    """Whether values climb through each day and fall only at its turn."""
    known = ~np.isnan(values)
    moves, clock_s = np.diff(values[known]), wall_s[known][1:] % DAY
    falls = moves < 0
    often = falls.sum() >= 3 and (moves > 0).sum() >= 6 * falls.sum()
    return bool(often and not _cycles(values) and (clock_s[falls] <= HOUR).mean() > 0.9)


def _cycles(values: Floats) -> bool:
    """Whether every fall leads back to one level well above zero, as no meter's does."""
    values = values[~np.isnan(values)]
    moves = np.diff(values)
    if not (moves < 0).any():
        return False
    rise, level = max(moves.max(), 0), values.min()
    landings, falls = values[1:][moves < 0], -moves[moves < 0]
    return bool(level > 3 * rise and (landings <= level + rise).all() and falls.min() > 3 * rise)


def metered_power(
    times_s: Floats, readings: Floats, lines: Ints, notes: list[str]
) -> tuple[Steps, np.ndarray]:
    """The mean rate per hour between each two sound readings, and which readings are sound.

    A reading that leaves the count and returns to it is a glitch. After a fall to near zero the
    new reading is what has been used since. Across any other fall the energy is unknown.
    """
    sound = ~np.isnan(readings)
    rows = np.flatnonzero(sound)
    rates = np.diff(readings[rows]) / np.diff(times_s[rows])
    most = 3 * float(np.quantile(rates[rates > 0], 0.9, method="lower")) if (rates > 0).any() else 0
    odd = _glitches(times_s[rows], readings[rows], most)
    glitches = rows[odd | _idle_ends(times_s[rows], readings[rows], most)]
    if glitches.size:
        sound[glitches] = False
        notes.append(f"readings that leave the count are left out ({line_list(lines[glitches])})")
    times_s, readings, lines = times_s[sound], readings[sound], lines[sound]
    used, room = np.diff(readings), most * np.diff(times_s)
    falls = np.flatnonzero(used < 0)
    old, new = readings[falls], readings[falls + 1]
    rolled = 10 ** np.ceil(np.log10(old.clip(min=1))) - old + new
    reset = (new >= 0) & (new <= room[falls])
    used[falls] = np.where((old > 9000) & (rolled <= room[falls]), rolled, new)
    used[falls[~reset]] = np.nan
    # A leap after readings that stood still is energy that was reported late.
    leaps = np.flatnonzero((used > _LEAP * room) & (np.append(1, used[:-1]) != 0) & (most > 0))
    used[leaps] = np.nan
    if leaps.size:
        notes.append(
            "the reading leaps, as when a meter is exchanged, so that step is a gap "
            f"({line_list(lines[leaps + 1])})"
        )
    if reset.any():
        notes.append(
            f"the meter is reset and counts on from zero ({line_list(lines[falls[reset] + 1])})"
        )
    if not reset.all():
        notes.append(
            "the reading falls, as when a meter is exchanged, so that step is a gap "
            f"({line_list(lines[falls[~reset] + 1])})"
        )
    return Steps(times_s, used / (np.diff(times_s) / HOUR)), sound


def _idle_ends(times_s: Floats, readings: Floats, most: float) -> np.ndarray:
    """The zeros that a logger writes before the meter is connected, and after it is taken off."""
    idle = np.zeros(len(readings), bool)
    counted = np.flatnonzero(readings)
    if counted.size > 1 and most:
        first, last = counted[[0, -1]]
        idle[:first] = readings[first] > 30 * most * (times_s[first] - times_s[0])
        idle[last + 1 :] = len(readings) - last > 2 and (np.diff(readings[: last + 1]) >= 0).all()
    return idle


def _glitches(times_s: Floats, readings: Floats, most: float) -> np.ndarray:
    odd = np.zeros(len(readings), bool)
    for at in np.flatnonzero(np.diff(readings) < 0):
        if odd[at]:
            continue
        old, new = readings[at : at + 2]
        back = np.flatnonzero(readings[at + 1 : at + _LOOK_AHEAD] >= old)
        room = most * (times_s[at + 1] - times_s[at])
        if at and 0 < readings[at - 1] <= new and not odd[at - 1]:
            odd[at] = True
        elif back.size:
            end = at + 1 + back[0]
            leap = readings[end] - readings[end - 1] > most * (times_s[end] - times_s[end - 1])
            odd[at + 1 : end] = leap or (old - new <= room and new > old / 2)
    return odd
