"""When equipment is down: planned windows, and random failures.

Both run on calendar time, not on operating time, so that every control strategy meets the same.
"""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from typing import TypeAlias

import numpy as np

from ...sim.clock import Calendar, day_problem, instant, month_day
from ...sim.series import HOUR
from ...sim.tables import shown

Window: TypeAlias = tuple[date | datetime | str, date | datetime | str]
"""A start and an exclusive end: two ``MM-DD`` for every year, or two dates or times."""

Span: TypeAlias = tuple[float, float]


def window_problem(window: Window) -> str | None:
    start, end = window
    if isinstance(start, str) and isinstance(end, str):
        return day_problem(start) or day_problem(end)
    if isinstance(start, str) or isinstance(end, str):
        return f'{shown(window)} must be two days such as "07-01", or two dates such as 2025-07-01'
    if not 1 < min(start.year, end.year) <= max(start.year, end.year) < 9999:
        return f"{shown(window)} must lie in the years 2 to 9998"
    if instant(end, UTC) <= instant(start, UTC):
        return f"{shown(window)} must end after it starts; the end is exclusive"
    return None


def window_remarks(windows: Sequence[Window]) -> Iterator[str]:
    """A warning for each yearly window that ends on its first day, and so never ends."""
    for start, end in windows:
        if isinstance(start, str) and isinstance(end, str) and month_day(start) == month_day(end):
            remedy = "the end is exclusive, so for one day give the day after"
            yield f"{shown((start, end))} lasts all year; {remedy}"


def planned_spans(windows: Sequence[Window], calendar: Calendar) -> list[Span]:
    """The windows in seconds, in order, cut to the period and joined where they meet."""
    spans: list[Span] = []
    for start, end in windows:
        if isinstance(start, str) or isinstance(end, str):
            spans += calendar.yearly_spans(str(start), str(end))
        else:
            spans.append((max(calendar.seconds(start), 0.0), calendar.seconds(end)))
    joined: list[Span] = []
    for start_s, end_s in sorted(spans):
        if joined and start_s <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end_s))
        elif start_s < min(end_s, calendar.duration_s):
            joined.append((start_s, end_s))
    return joined


def failure_spans(every_h: float, repair_h: float, rng: np.random.Generator) -> Iterator[Span]:
    """Exponential times in service and in repair, without end, in whole seconds."""
    end_s = 0.0
    while True:
        start_s = end_s + max(round(rng.exponential(every_h) * HOUR), 1)
        end_s = start_s + max(round(rng.exponential(repair_h) * HOUR), 1)
        yield start_s, end_s
