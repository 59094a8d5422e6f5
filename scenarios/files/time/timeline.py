"""Rows in the order of time, each with the interval for which its value holds."""

import re
from datetime import tzinfo

import attrs
import numpy as np

from ....sim.clock import time_zone
from ....sim.data_file import DataFile
from ....sim.errors import InputError
from ....sim.series import DAY, HOUR, Floats, Steps
from ..tables.cells import quoted
from ..tables.dates import Ints
from ..tables.table import FILE_LINES, DataTable, line_list
from .gaps import held
from .intervals import by_calendar, find_steps
from .stamps import Stamps
from .zones import changing_zone, fixed_zone, format_duration, offset_at, offsets, to_utc, zone_with

_ON_CHANGE = re.compile(r"last (changed|updated)|change of value|\bcov\b|anderungszeit")


@attrs.frozen(eq=False, kw_only=True)
class Timeline:
    """A file's rows in the order of time, each with its interval.

    Times are seconds since 1970 in UTC, or on the file's own clock for undated data.
    """

    times_s: Floats
    values: Floats
    """One row for each time, and one column for each quantity."""
    lines: Ints
    starts_s: Floats
    ends_s: Floats
    step_s: float
    regular: bool
    at_end: bool
    zone: str | None
    holds: bool = False
    """Whether a value stands across absent rows, as in a log that is written on change."""
    holds_empty: bool = False
    """Whether it also stands across empty cells."""

    def steps(self, values: Floats) -> Steps:
        """One value a row as a series, with NaN where rows are absent and none is held."""
        if self.holds_empty:
            values = held(values)
        if self.holds:
            return Steps(np.append(self.starts_s, self.ends_s[-1]), values)
        absent = np.flatnonzero(self.starts_s[1:] > self.ends_s[:-1]) + 1
        edges = np.append(self.starts_s, self.ends_s[-1])
        return Steps(
            np.insert(edges, absent, self.ends_s[absent - 1]), np.insert(values, absent, np.nan)
        )

    @property
    def hours(self) -> Floats:
        return (self.ends_s - self.starts_s) / HOUR

    def missing_steps(self) -> int:
        """The absent rows and the empty cells of the first quantity, unless values are held."""
        empty = 0 if self.holds_empty else int(np.isnan(self.values[:, 0]).sum())
        return empty + (0 if self.holds else self.absent_rows())

    def absent_rows(self) -> int:
        lengths = self.ends_s - self.starts_s
        holes = self.starts_s[1:] - self.ends_s[:-1]
        return int(np.round(holes / (lengths[1:] if self.at_end else lengths[:-1])).sum())


def arrange(
    table: DataTable,
    stamps: Stamps,
    values: Floats,
    options: DataFile,
    period_zone: str | None,
    *,
    lone_step_s: float | None = None,
) -> Timeline:
    """Sort the rows, drop duplicates and find the step. One row needs a ``lone_step_s``."""
    values = values.reshape(len(table.lines), -1)
    at_end = options.stamps == "end" if options.stamps else stamps.at_end
    name = _zone_name(table, stamps, options, period_zone)
    zone = time_zone(name if name and not stamps.year_hours else "UTC")
    moves = np.sign(np.diff(stamps.wall_s))
    rows = np.arange(len(values))[:: -1 if moves.sum() < 0 else 1]
    closing = _on_the_clock_before(stamps, values, rows, zone)
    if closing and not (at_end or options.stamps):
        at_end = True
        table.notes.append(
            f"at the clock change in {name}, the stamps run as those that end their step do, and "
            "are read so; if that is wrong, check timezone"
        )
    rows, times_s = _instants(table, stamps, values, rows, zone, closing)
    order = np.argsort(times_s, kind="stable")
    rows, times_s = _without_duplicates(table, stamps, values, rows[order], times_s[order])
    if len(rows) == 1 and lone_step_s is None:
        raise table.fault(rows[0], "this is the only time, and it takes two rows to show the step")
    gaps_s = np.diff(times_s) if len(rows) > 1 else np.array([lone_step_s])
    step_s, length_s, regular = find_steps(gaps_s)
    if len(rows) > 1 and np.isnan(length_s).all():
        length_s = np.where(gaps_s > max(6 * HOUR, 10 * step_s), step_s, gaps_s)
    wall_s = stamps.wall_s[rows]
    sign = -1 if at_end else 1
    length_s = length_s[: len(rows) - 1]
    last_s = length_s[0 if at_end else -1] if regular and length_s.size else step_s
    length_s = np.append(last_s, length_s) if at_end else np.append(length_s, last_s)
    reach_s = times_s + sign * length_s
    beyond = np.diff(times_s, prepend=-np.inf) if at_end else np.diff(times_s, append=np.inf)
    apart = beyond > 1.5 * length_s
    dated = np.flatnonzero(apart & (length_s >= 0.9 * DAY) & (regular | (wall_s % DAY == 0)))
    reach_s[dated] = times_s[dated] + by_calendar(wall_s[dated], sign * length_s[dated], zone)
    reach_s = np.where(apart, reach_s, np.roll(times_s, -sign))
    if stamps.until_s is not None and not at_end and step_s > DAY:
        stated = np.flatnonzero(stamps.until_s[rows] > wall_s)
        until_s = stamps.until_s[rows][stated]
        reach_s[stated] = np.minimum(
            until_s - offsets(until_s, zone)[0], (times_s + beyond)[stated]
        )
    if stamps.since_s is not None and at_end:
        since_s = stamps.since_s[rows]
        stated = np.flatnonzero(since_s < wall_s)
        since_s = since_s[stated] - offsets(since_s[stated], zone)[0]
        # Bills count their days with or without the first, so a day or two is no gap.
        before_s = (times_s - beyond)[stated]
        reach_s[stated] = np.where(since_s > before_s + 2.1 * DAY, since_s, before_s)
    _point_out(table, attrs.evolve(stamps, at_end=at_end), options, rows, times_s, step_s)
    on_change = any(_ON_CHANGE.search(column.words) for column in stamps.columns)
    if on_change and options.gaps != "hold" and (apart & np.isfinite(beyond)).any():
        table.notes.append(
            f"{stamps.columns[0].title} marks a log that is written on change, so each value "
            f"holds until the next, for up to {format_duration(gaps_s.max())}"
        )
    return Timeline(
        times_s=times_s,
        values=values[rows],
        lines=table.lines[rows],
        starts_s=reach_s if at_end else times_s,
        ends_s=times_s if at_end else reach_s,
        step_s=step_s,
        regular=regular,
        at_end=at_end,
        zone=name,
        holds=on_change or options.gaps == "hold",
        holds_empty=options.gaps == "hold",
    )


def _point_out(
    table: DataTable, stamps: Stamps, options: DataFile, rows: Ints, times_s: Floats, step_s: float
) -> None:
    """Signs that the stamps do not mean what they say."""
    if len(rows) < 24:
        return
    in_file = np.argsort(rows)
    moves_s = np.diff(times_s[in_file])
    back = np.flatnonzero(moves_s * np.sign(np.median(moves_s)) < -HOUR) + 1
    back = back[np.diff(table.lines[rows[in_file]] // FILE_LINES)[back - 1] == 0]
    if back.size and np.diff(table.lines).all():
        table.notes.append(
            f"time steps back ({line_list(table.lines[rows[in_file][back]])}), and the rows are "
            "sorted; check those dates, for a spreadsheet may have swapped day and month"
        )
    for end, inner in ((0, 1), (-1, -2)):
        if abs(times_s[end] - times_s[inner]) > max(times_s[-2] - times_s[1], 30 * DAY):
            table.notes.append(
                f"{_stamp(stamps, rows[end])} lies far from all other times "
                f"({line_list(table.lines[rows[[end]]])}); if it is a fault, remove the row"
            )
    first_s, last_s = stamps.clock_s[rows[[0, -1]]]
    if not (options.stamps or stamps.at_end) and step_s == first_s <= HOUR and last_s == 0:
        table.notes.append(
            "the stamps run from one step after midnight to midnight, but are read as the start "
            'of each step; if they mark its end, set stamps = "end"'
        )


def _zone_name(
    table: DataTable, stamps: Stamps, options: DataFile, period_zone: str | None
) -> str | None:
    given = options.timezone
    if given:
        time_zone(given)
    if stamps.offset_s is not None and not np.isnan(stamps.offset_s).any():
        distinct = np.unique(stamps.offset_s)
        if len(distinct) == 1:
            return fixed_zone(distinct[0])
        return given or period_zone or zone_with(stamps.wall_s, stamps.offset_s) or "UTC"
    try:
        time_zone(stamps.zone or "UTC")
    except InputError as error:
        if not given:
            raise InputError(f"{table.name}: {error} (set it with the key timezone)") from None
        return given
    if given and stamps.zone and time_zone(given) != time_zone(stamps.zone):
        if time_zone(given).utcoffset(None) is None is not time_zone(stamps.zone).utcoffset(None):
            table.notes.append(
                f"the file keeps {stamps.zone} all year, so the setting timezone ({given}) is not "
                "used; only a fixed offset overrides it"
            )
            return stamps.zone
        table.notes.append(f"the file states {stamps.zone}, but is read in {given} as set")
    if name := given or stamps.zone:
        return name
    if stamps.year_hours:
        return None
    if not period_zone and stamps.clock_s.any():
        table.notes.append(
            "the stamps state no zone and are read as UTC; for local time, name the zone, "
            'such as timezone = "Europe/Berlin"'
        )
    return period_zone or "UTC"


def _stamp(stamps: Stamps, row: int | np.integer) -> str:
    return quoted(" ".join(column.cells()[row] for column in stamps.columns))


def _on_the_clock_before(stamps: Stamps, values: Floats, rows: Ints, zone: tzinfo) -> bool:
    """Whether a stamp at a clock change is on the clock that ran until then.

    Loggers stamp the end of a step so: 02:00 and not 03:00 in spring, and 03:00 twice in autumn.
    """
    stated = stamps.offset_s is not None and not np.isnan(stamps.offset_s).all()
    if stated or stamps.elapsed or zone.utcoffset(None) is not None:
        return False
    wall_s = stamps.wall_s[rows]
    near = np.not_equal(*offsets(wall_s, zone)) | np.not_equal(*offsets(wall_s - 1, zone))
    if not near.any() or np.median(np.abs(np.diff(wall_s, append=np.inf))) > HOUR:
        return False
    wall_s, values = wall_s[near], values[rows[near]]
    (times_s, skipped), (other_s, absent) = (to_utc(wall_s - s, values, zone) for s in (0, 1))
    valued = ~np.isnan(values).all(axis=1)
    more = len(np.unique(other_s)) > len(np.unique(times_s))
    return bool(not absent.any() and (more or (skipped & valued).any()))


def _instants(
    table: DataTable, stamps: Stamps, values: Floats, rows: Ints, zone: tzinfo, closing: bool
) -> tuple[Ints, Floats]:
    wall_s = stamps.wall_s[rows]
    stated_s = np.full(len(rows), np.nan) if stamps.offset_s is None else stamps.offset_s[rows]
    if not np.isnan(stated_s).any():
        return rows, wall_s - stated_s
    if zone.utcoffset(None) is not None:
        found = None if stamps.year_hours else changing_zone(wall_s)
        if found:
            raise table.fault(
                rows[found[1]],
                f"{_stamp(stamps, rows[found[1]])} comes twice, on the night when clocks go back, "
                f'so the stamps are local time; name their zone, such as timezone = "{found[0]}"',
            )
    if stamps.elapsed:
        return rows, wall_s - offsets(stamps.days[rows] * DAY, zone)[0]
    times_s, skipped = to_utc(wall_s - closing, values[rows], zone)
    times_s = np.where(np.isnan(stated_s), times_s + closing, wall_s - stated_s)
    if skipped.any():
        clash = skipped & np.isin(times_s, times_s[~skipped])
        valued = clash & ~np.isnan(values[rows]).all(axis=1)
        stated = stamps.zone is not None and stamps.zone == str(zone)
        if valued.any() and (stated or changing_zone(wall_s)):
            # The stamps are known to be local, so the export has padded the day to 24 hours.
            table.notes.append(
                f"{_stamp(stamps, rows[valued][0])} does not exist in {zone}, where the clocks go "
                f"forward then, and is left out ({line_list(table.lines[rows[valued]])})"
            )
            valued[:] = False
        for at in map(int, np.flatnonzero(valued)[:1]):
            winter = fixed_zone(offset_at(wall_s[at], zone))
            raise table.fault(
                rows[at],
                f"{_stamp(stamps, rows[at])} does not exist in {zone}, where the clocks go forward "
                "then; if the file keeps one offset all year, give it, such as "
                f'timezone = "{winter}"' + ' or timezone = "UTC"' * (winter != "UTC"),
            )
        rows, times_s = rows[~clash], times_s[~clash]
    return rows, times_s


def _without_duplicates(
    table: DataTable, stamps: Stamps, values: Floats, rows: Ints, times_s: Floats
) -> tuple[Ints, Floats]:
    if (np.diff(times_s) > 0).all():
        return rows, times_s
    order = np.lexsort((np.isnan(values[rows]).sum(axis=1), times_s))
    rows, times_s = rows[order], times_s[order]
    again = np.append(False, np.diff(times_s) == 0)
    kept = rows[~again][np.cumsum(~again) - 1]
    differs = (np.abs(values[rows] - values[kept]) > 1e-9 * np.abs(values[kept])).any(axis=1)
    for at in map(int, np.flatnonzero(differs)[:1]):
        remedy = "remove one of the rows"
        if stamps.days[rows[at]] % 7 == 3 and HOUR <= stamps.clock_s[rows[at]] <= 4 * HOUR:
            remedy += ", or if clocks went back then, check that timezone names the file's zone"
        if differs.mean() > 0.25 and differs.sum() > 2:
            remedy = (
                "if a column tells several meters or places apart, choose one with the key series, "
                "as HEADING=CELL, and if the time is in another column, name it with time_column"
            )
        raise table.fault(
            rows[at],
            f"{_stamp(stamps, rows[at])} is also on {line_list(table.lines[kept[[at]]])}, "
            f"with another value; {remedy}",
        )
    table.notes.append(f"duplicated rows are dropped ({line_list(table.lines[rows[again]])})")
    return rows[~again], times_s[~again]
