"""What every reading has, and how its series is laid on the simulated calendar."""

from calendar import isleap
from datetime import UTC, datetime
from typing import Any

import attrs
import numpy as np

from ....sim.clock import Calendar, time_zone
from ....sim.errors import InputError
from ....sim.series import DAY, Steps
from ..tables.dates import COMMON_YEAR, LEAP_YEAR
from ..tables.table import DataColumn, DataTable
from .gaps import SHORT_GAP_S, find_gaps, gap_sizes, known_span
from .stamps import Stamps
from .timeline import Timeline
from .zones import format_time, moment, standard_offset_s


@attrs.frozen(eq=False, kw_only=True)
class Reading:
    """A data file as it was read, before any gap is filled."""

    name: str
    format: str
    column: str
    time_columns: tuple[str, ...]
    date_order: str
    stamps: str
    unit: str | None
    zone: str | None
    rows: int
    step_s: float
    regular: bool
    missing_steps: int
    series: Steps
    """The main quantity over seconds since 1970, with NaN in its gaps."""
    span: tuple[datetime, datetime] | None
    year_hours: int | None
    gaps: str | None
    warnings: tuple[str, ...]

    def format_time(self, seconds: float) -> str:
        return format_time(seconds, self.zone, self.year_hours)

    def gap_warnings(self) -> list[str]:
        """What a run would do about the file's gaps, if they lie in its period."""
        starts_s, ends_s = find_gaps(self.series)
        long = ends_s - starts_s > SHORT_GAP_S
        refused = 'a run stops there unless gaps = "neighbours" or gaps = "zero" is set'
        refused += ', or gaps = "hold" for a log that is written on change'
        return [
            f"{self.name}: {gap_sizes(starts_s[some], ends_s[some])}, "
            f"{'the first ' * int(some.sum() > 1)}from {self.format_time(starts_s[some][0])}; "
            f"{fate}"
            for some, fate in (
                (~long, "a run interpolates gaps of up to 3 h"),
                (long, f'a run fills that with "{self.gaps}"' if self.gaps else refused),
            )
            if some.any()
        ]

    def laid(self, series: Steps, calendar: Calendar) -> Steps:
        """One of this file's series in seconds from the start of a period, which it must cover."""
        start_s = calendar.start.timestamp()
        if self.year_hours:
            series = self._repeated(series, calendar)
        elif series.edges_s[0] > start_s or series.edges_s[-1] < calendar.end.timestamp():
            first, last = (format_time(edge, calendar.timezone) for edge in series.edges_s[[0, -1]])
            raise InputError(
                f"{self.name} covers {first} to {last} ({calendar.timezone}), but the period runs "
                f"from {calendar.format_time(0)[:16]} "
                f"to {calendar.format_time(calendar.duration_s)[:16]}; "
                "set period.start and period.end within the file, or check its timezone and stamps"
            )
        return Steps(series.edges_s - start_s, series.values)

    def leap_notes(self, calendar: Calendar) -> list[str]:
        """Whether a day of a typical year is used twice, or not at all, within the period."""
        years = range(calendar.start.year, calendar.end.year + 1)
        noons = (datetime(year, 2, 29, 12) for year in years if isleap(year))
        twice = any(0 < calendar.seconds(noon) < calendar.duration_s for noon in noons)
        if twice and self.year_hours == 8760:
            return [f"{self.name} has no 29 February, so 28 February is repeated."]
        turns = (datetime(year, 3, 1) for year in years if not isleap(year))
        if self.year_hours == 8784 and any(
            0 < calendar.seconds(turn) < calendar.duration_s for turn in turns
        ):
            return [f"{self.name} has a 29 February, which is left out in a year that has none."]
        return []

    def _repeated(self, series: Steps, calendar: Calendar) -> Steps:
        """A typical year on each year of the period, date for date and on standard time."""
        leap = self.year_hours == 8784
        origin_s = _new_year_s(LEAP_YEAR if leap else COMMON_YEAR)
        edges_s = np.concatenate([[-np.inf], series.edges_s - origin_s, [np.inf]])
        typical = Steps(edges_s, np.concatenate([[np.nan], series.values, [np.nan]]))
        zone = time_zone(self.zone or calendar.timezone)
        offset_s = standard_offset_s(zone, calendar.time(0).year)
        edges, values, at_s = [], [], 0.0
        first = calendar.start.year - 1
        for year in range(first, calendar.end.year + 2):
            march = 59 + leap - isleap(year)
            stretches = [(0, 59), (march, 365 + leap)]
            for start, end in stretches:
                part = typical.between(start * DAY, end * DAY)
                edges.append(part.edges_s[:-1] - start * DAY + at_s)
                values.append(part.values)
                at_s += (end - start) * DAY
        shift_s = _new_year_s(first) - offset_s
        return Steps(np.concatenate([*edges, [at_s]]) + shift_s, np.concatenate(values))


def _new_year_s(year: int) -> float:
    return datetime(year, 1, 1, tzinfo=UTC).timestamp()


def describe(
    table: DataTable,
    column: DataColumn,
    stamps: Stamps,
    timeline: Timeline,
    series: Steps,
    unit: str | None,
    gaps: str | None,
) -> dict[str, Any]:
    """The fields that all readings share."""
    if np.isnan(timeline.values[:, 0]).all():
        raise InputError(f"{table.name}: {column.title} has no values; choose another column")
    edges_s = series.edges_s[[0, -1]]
    if not np.isnan(series.values).all():
        # Long empty stretches at either end are no part of what the file covers.
        inner_s = known_span(series)
        edges_s = np.where(np.abs(inner_s - edges_s) > SHORT_GAP_S, inner_s, edges_s)
    return {
        "name": table.name,
        "format": table.form,
        "column": column.name or str(column.number),
        "time_columns": tuple(one.name or str(one.number) for one in stamps.columns),
        "date_order": stamps.order,
        "stamps": "end" if timeline.at_end else "start",
        "unit": unit,
        "zone": timeline.zone,
        "rows": len(timeline.times_s),
        "step_s": timeline.step_s,
        "regular": timeline.regular,
        "missing_steps": timeline.missing_steps(),
        "series": series,
        "span": None if stamps.year_hours else (moment(edges_s[0]), moment(edges_s[-1])),
        "year_hours": stamps.year_hours,
        "gaps": gaps,
        "warnings": table.warnings(),
    }
