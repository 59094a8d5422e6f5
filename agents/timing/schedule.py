"""When a building is in use: hours by weekday, a season and holidays, on the local clock."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...sim.clock import Calendar, day_problem, month_day
from ...sim.series import Floats, Steps, combine

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

Holiday = str | tuple[str, str]

_HOURS = re.compile(r"([a-z,\s-]*?)\s*(\d{1,2})(?::([0-5]\d))?\s*-\s*(\d{1,2})(?::([0-5]\d))?")


def read_hours(text: str) -> tuple[set[int], int, int]:
    """The weekdays (Monday is 0), first minute and end minute of ``mon-fri 07:00-17:30``.

    With no days it holds daily, and an end before the start is on the next day.
    Raises ValueError if the text is not of this form.
    """
    found = _HOURS.fullmatch(text.strip().lower().replace("–", "-"))
    if not found:
        raise ValueError(text)
    start, end = (int(found[n]) * 60 + int(found[n + 1] or 0) for n in (2, 4))
    if start >= 1440 or end > 1440 or start == end:
        raise ValueError(text)
    days: set[int] = set()
    for part in (found[1].replace(" ", "") or "mon-sun").split(","):
        first, _, last = part.partition("-")
        opens, closes = WEEKDAYS.index(first), WEEKDAYS.index(last or first)
        days.update((opens + n) % 7 for n in range((closes - opens) % 7 + 1))
    return days, start, end if end > start else end + 1440


def weekly_share(hours: Sequence[str]) -> float:
    """The share of a week that lies within these hours."""
    used = np.zeros(7 * 1440, dtype=bool)
    for days, start, end in map(read_hours, hours):
        for day in days:
            used[np.arange(start + 1440 * day, end + 1440 * day) % len(used)] = True
    return float(used.mean())


def schedule_problems(
    hours: Sequence[str] | None, season: tuple[str, str] | None, holidays: Sequence[Holiday]
) -> Iterator[tuple[str, str]]:
    """What is wrong with the keys ``hours``, ``season`` and ``holidays``."""
    for text in hours or ():
        try:
            read_hours(text)
        except ValueError:
            yield "hours", f'"{text}" is not a stretch of hours; write "mon-fri 07:00-17:00"'
    for key, stretches in (("season", [season] if season else []), ("holidays", holidays)):
        for days in stretches:
            faults = [day_problem(day) for day in ([days] if isinstance(days, str) else days)]
            yield from ((key, fault) for fault in faults if fault)
            twice = not (any(faults) or isinstance(days, str)) and len({*map(month_day, days)}) == 1
            if twice and key == "holidays":
                yield key, f'{list(days)} ends as it starts; write one day as "{days[0]}" alone'


def in_season(calendar: Calendar, season: tuple[str, str] | None) -> Steps:
    """1 in the season and 0 outside it. No season means all year."""
    spans = calendar.yearly_spans(*season) if season else [(0.0, calendar.duration_s)]
    return covered(spans, calendar.duration_s)


def in_use(calendar: Calendar, hours: Sequence[str] | None, holidays: Sequence[Holiday]) -> Steps:
    """1 during the hours, except on holidays, and otherwise 0. No hours means all day."""
    closed = [span for days in holidays for span in _holiday_spans(calendar, days)]
    opened = [(0.0, calendar.duration_s)]
    if hours is not None:
        opened = [span for text in hours for span in _weekly_spans(calendar, text)]
    both = (covered(spans, calendar.duration_s) for spans in (opened, closed))
    return combine(lambda is_open, is_closed: is_open * (1 - is_closed), *both).compact()


def shifted(schedule: Steps, by_s: float) -> Steps:
    """The same schedule, later by some seconds. Its first and last values fill the ends."""
    edges = np.concatenate([[-np.inf], schedule.edges_s[1:-1] + by_s, [np.inf]])
    return Steps(edges, schedule.values).between(0.0, schedule.edges_s[-1])


def begun_earlier(schedule: Steps, by_s: float) -> Steps:
    """The schedule with each of its stretches opened some seconds earlier."""
    return covered([(start - by_s, end) for start, end in schedule.spans()], schedule.edges_s[-1])


def by_month(calendar: Calendar, values: float | Sequence[float]) -> Steps:
    """One value, or twelve from January, laid on the calendar."""
    edges = calendar.month_edges()
    months = [calendar.time(start).month - 1 for start in edges[:-1]]
    return Steps(edges, np.broadcast_to(values, 12)[months]).compact()


def by_hour(values: Floats, calendar: Calendar) -> Steps:
    """Twenty-four values laid on the local clock."""
    return Steps(calendar.hour_edges(), values[clock_hours(calendar)])


@lru_cache(maxsize=4)
def clock_hours(calendar: Calendar) -> list[int]:
    """What the local clock shows in each step of the calendar's ``hour_edges``, from 0 to 23."""
    return [calendar.time(start).hour for start in calendar.hour_edges()[:-1].tolist()]


def overlapping(spans: ArrayLike, duration_s: float) -> Steps:
    """How many of these spans, each a start and an end, lie over each instant."""
    pairs = np.clip(np.reshape(spans, (-1, 2)), 0.0, duration_s)
    starts, ends = np.sort(pairs[pairs[:, 0] < pairs[:, 1]], axis=0).T
    edges = np.unique(np.concatenate([[0.0, duration_s], starts, ends]))
    begun, over = (np.searchsorted(side, edges[:-1], side="right") for side in (starts, ends))
    return Steps(edges, begun - over)


@lru_cache(maxsize=256)
def _weekly_spans(calendar: Calendar, text: str) -> list[tuple[float, float]]:
    weekdays, start, end = read_hours(text)
    eve = datetime.combine(calendar.time(0).date(), time()) - timedelta(days=1)
    days = (eve + timedelta(days=n) for n in range(int(calendar.duration_s // 86400) + 3))
    opens, closes = timedelta(minutes=start), timedelta(minutes=end)
    return [
        (calendar.seconds(day + opens), calendar.seconds(day + closes))
        for day in days
        if day.weekday() in weekdays
    ]


def _holiday_spans(calendar: Calendar, days: Holiday) -> list[tuple[float, float]]:
    if not isinstance(days, str):
        return calendar.yearly_spans(*days)
    # In a year with no 29 February, that day's stretch has no length.
    after = datetime(2024, *month_day(days)) + timedelta(days=1)
    return calendar.yearly_spans(days, f"{after:%m-%d}")


def covered(spans: ArrayLike, duration_s: float) -> Steps:
    """1 wherever any span lies."""
    count = overlapping(spans, duration_s)
    return Steps(count.edges_s, count.values > 0).compact()
