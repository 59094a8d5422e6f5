"""Gaps in a series, which are its NaN steps, and how they are filled."""

import numpy as np

from ....sim.clock import Calendar
from ....sim.errors import InputError
from ....sim.series import DAY, HOUR, Floats, Steps
from .zones import format_duration

SHORT_GAP_S = 3 * HOUR
_SEARCH_DAYS = 14


class LongGapError(InputError):
    """A gap within the period that no setting says how to fill."""


def find_gaps(series: Steps) -> tuple[Floats, Floats]:
    """The starts and the ends of the gaps."""
    empty = np.concatenate([[False], np.isnan(series.values), [False]])
    turns = series.edges_s[empty[1:] != empty[:-1]]
    return turns[::2], turns[1::2]


def known_span(series: Steps) -> Floats:
    """The start of its first value and the end of its last. It must have one."""
    known = np.flatnonzero(~np.isnan(series.values))
    return series.edges_s[[known[0], known[-1] + 1]]


def held(values: Floats) -> Floats:
    """The values with each NaN replaced by the last one before it."""
    places = np.where(np.isnan(values), 0, np.arange(len(values)))
    return values[np.maximum.accumulate(places)]


def gap_sizes(starts_s: Floats, ends_s: Floats) -> str:
    total = format_duration(float((ends_s - starts_s).sum()))
    return f"a gap of {total}" if len(starts_s) == 1 else f"{len(starts_s):,} gaps, {total} in all"


def fill(
    series: Steps,
    step_s: float,
    calendar: Calendar,
    how: str | None,
    subject: str,
    meter: Steps | None = None,
) -> tuple[Steps, list[str]]:
    """The period's part of a series with no gap left, and sentences on what was filled.

    Values outside the period still serve as neighbours. Where a ``meter`` knows the mean over a
    gap, the filling keeps that mean.
    """
    starts_s, ends_s = find_gaps(series)
    inside = (ends_s > 0) & (starts_s < calendar.duration_s)
    starts_s, ends_s = starts_s[inside], ends_s[inside]
    if not inside.any():
        return series.between(0, calendar.duration_s), []
    long = ends_s - starts_s > SHORT_GAP_S
    if long.any() and how is None:
        first = long.argmax()
        more = f" (and {long.sum() - 1:,} more)" if long.sum() > 1 else ""
        raise LongGapError(
            f"{subject} has no values from {calendar.format_time(starts_s[first])[:16]} to "
            f"{calendar.format_time(ends_s[first])[:16]}, a gap of "
            f"{format_duration(ends_s[first] - starts_s[first])}{more}, and only gaps of up to 3 h "
            'are interpolated; set gaps = "neighbours" to fill it from like hours of neighbouring '
            'days, or gaps = "zero", or gaps = "hold" for a log that is written on change'
        )
    edges_s = _finer_edges(series, starts_s, ends_s, step_s, calendar.duration_s)
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    values = series.at(middles_s)
    holes = np.flatnonzero(np.isnan(values))
    times_s = middles_s[holes]
    gap = np.searchsorted(starts_s, times_s) - 1
    known = ~np.isnan(series.values)
    centres_s = (series.edges_s[:-1] + series.edges_s[1:]) / 2
    filling = np.zeros(len(holes))
    if known.any():
        filling = np.interp(times_s, centres_s[known], series.values[known])
    far = long[gap]
    if how == "neighbours":
        alike = _like_hours(series, times_s[far], starts_s[gap[far]], ends_s[gap[far]])
        filling[far] = np.where(np.isnan(alike), filling[far], alike)
    elif how == "zero":
        filling[far] = 0.0
    if meter is not None:
        filling = _as_metered(filling, times_s, np.diff(edges_s)[holes], meter)
    values[holes] = filling
    ways = {"neighbours": "filled from like hours of neighbouring days", "zero": "filled with zero"}
    # Held values leave a gap only before the first of them.
    ways["hold"] = "filled with the nearest value"
    sentences = []
    for chosen, way in ((~long, "interpolated"), (long, ways.get(how or ""))):
        if chosen.any():
            first_s, last_s = starts_s[chosen].clip(min=0), ends_s[chosen]
            sizes = gap_sizes(first_s, last_s.clip(max=calendar.duration_s))
            when = ", ".join(calendar.format_time(start)[:16] for start in first_s[:3])
            kept = ", except that the metered energy is kept" if meter is not None else ""
            sentences.append(
                f"{subject}: {sizes} (from {when}{', ...' * (len(first_s) > 3)}) {way}{kept}."
            )
    return Steps(edges_s, values).between(0, calendar.duration_s), sentences


def _finer_edges(
    series: Steps, starts_s: Floats, ends_s: Floats, step_s: float, duration_s: float
) -> Floats:
    """The edges of the period and its gaps, with each gap cut into the file's steps."""
    low, high = min(0.0, starts_s[0]), max(duration_s, ends_s[-1])
    step_s = max(step_s, float((ends_s - starts_s).sum()) / 2e6)
    counts = np.maximum(1, np.round((ends_s - starts_s) / step_s)).astype(np.int64)
    nth = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    cuts_s = np.repeat(starts_s, counts) + nth * np.repeat((ends_s - starts_s) / counts, counts)
    return np.union1d(series.between(low, high).edges_s, cuts_s)


def _like_hours(series: Steps, times_s: Floats, starts_s: Floats, ends_s: Floats) -> Floats:
    """The mean of the nearest values at the same time of day before and after the gap."""
    sides = []
    for sign, reach_s in ((-1, times_s - starts_s), (1, ends_s - times_s)):
        found = np.full(len(times_s), np.nan)
        for further in range(_SEARCH_DAYS):
            at_s = times_s + sign * (np.ceil(reach_s / DAY) + further) * DAY
            sought = np.isnan(found) & (at_s > series.edges_s[0]) & (at_s < series.edges_s[-1])
            found[sought] = series.at(at_s[sought])
        sides.append(found)
    before, after = sides
    return np.where(
        np.isnan(before), after, np.where(np.isnan(after), before, (before + after) / 2)
    )


def _as_metered(filling: Floats, times_s: Floats, lengths_s: Floats, meter: Steps) -> Floats:
    between = np.searchsorted(meter.edges_s, times_s) - 1
    _, group = np.unique(between, return_inverse=True)
    filling = filling.clip(min=0)
    mean = (np.bincount(group, filling * lengths_s) / np.bincount(group, lengths_s))[group]
    shape = np.divide(filling, mean, out=np.ones_like(mean), where=mean > 0)
    metered = meter.at(times_s)
    return np.where(np.isnan(metered), filling, shape * metered)
