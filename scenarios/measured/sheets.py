"""Many files become sheets: the rows of like files in the order of time, with the wanted columns.

Only one file's whole text is held at a time.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from fnmatch import fnmatch
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from ...sim.data_file import DataFile
from ...sim.errors import InputError
from ...sim.series import Floats
from ..files.tables.cells import NO_VALUE, words
from ..files.tables.dates import civil, day_numbers
from ..files.tables.joining import joined, joint_name
from ..files.tables.numbers import read_numbers
from ..files.tables.rows import NoRowsError, open_source
from ..files.tables.table import DataColumn, DataTable, read_table
from ..files.time.long_tables import chosen_series
from ..files.time.stamps import Stamps
from ..files.time.timeline import Timeline, arrange
from ..files.time.times import read_stamps
from ..files.weather.modelica import modelica_table
from .signal_units import with_row_unit

_LEADING = 7
"""The parts of a time that are plain numbers are looked for among so many first columns."""


class Wanted(NamedTuple):
    """A column as a signal names it."""

    column: str
    file: str | None
    series: str | None


@attrs.frozen(eq=False)
class Sheet:
    """The rows of files that have the same columns."""

    table: DataTable
    timeline: Timeline
    columns: dict[Wanted, DataColumn]
    words: dict[Wanted, list[str]]
    """For a column of text, its words. Its values are places in that list."""

    def values(self, wanted: Wanted) -> Floats:
        return self.timeline.values[:, list(self.columns).index(wanted)]


@attrs.define
class Found:
    """The sheets of some files, and what was not in them."""

    sheets: list[Sheet] = attrs.Factory(list)
    absent: dict[Wanted, str] = attrs.Factory(dict)
    """Why each column that no file has was not found."""
    warnings: list[str] = attrs.Factory(list)


@lru_cache(maxsize=4096)
def bare(heading: str) -> str:
    """A heading's words, without its unit in brackets, which code pages often damage."""
    return words(re.sub(r"(?<=\S)\s*[(\[].*", "", heading))


def open_table(path: Path, options: DataFile) -> tuple[DataTable, Stamps | None]:
    """A file's table, and its times if its format settles them."""
    source = open_source(path, options)
    return modelica_table(source) or (read_table(source), None)


def read_sheets(
    paths: Sequence[Path],
    wanted: Sequence[Wanted],
    options: DataFile,
    zones: Sequence[str | None],
    year: int,
    exact: Collection[str] = (),
) -> Found:
    """Stamps with no zone are read in the first of ``zones`` that fits, and with no year in
    ``year``. The columns named in ``exact`` are found only by their whole heading."""
    found, empty, idle = Found(), [], []
    groups: dict[object, list[DataTable]] = {}
    plans: dict[object, tuple[dict[Wanted, int], DataFile, Stamps | None]] = {}
    lacking: dict[object, set[str]] = {}
    for path in paths:
        try:
            whole, stamps = open_table(path, options)
        except NoRowsError:
            if len(empty) + 1 == len(paths):
                raise
            empty.append(path.name)
            continue
        here = [one for one in wanted if fnmatch(path.name.lower(), (one.file or "*").lower())]
        headings = tuple((column.labels, column.above) for column in whole.columns)
        if headings not in lacking:
            known = {bare(column.name) for column in whole.columns}
            lacking[headings] = {n for n in exact if bare(n) not in known}
        here = [one for one in here if one.column not in lacking[headings]]
        parts = list(_parts(whole, here, options, found.absent))
        idle += [path.name] * (not parts)
        for table, places, own in parts:
            heads = tuple(column.words for column in table.columns)
            key = (tuple(places.items()), heads, path if stamps else None)
            groups.setdefault(key, []).append(table)
            plans[key] = (places, own, stamps)
        del whole
    for key, (places, own, stamps) in plans.items():
        table = joined(groups.pop(key))
        found.sheets.append(_sheet(table, places, own, stamps, zones, year))
    seen = {one for sheet in found.sheets for one in sheet.columns}
    for one in wanted:
        which = f'whose name fits "{one.file}" ' * bool(one.file)
        found.absent.setdefault(one, f'no file {which}has the column "{one.column}"')
    found.absent = {one: why for one, why in found.absent.items() if one not in seen}
    for names, why in ((empty, "having no rows"), (idle, "having none of the signals' columns")):
        found.warnings += [f"left out for {why}: {joint_name(names)}"] if names else []
    return found


def _parts(
    whole: DataTable, wanted: Sequence[Wanted], options: DataFile, absent: dict[Wanted, str]
) -> Iterator[tuple[DataTable, dict[Wanted, int], DataFile]]:
    """For each series of rows: its times and wanted columns, their places, and how to read it."""
    for series in dict.fromkeys(one.series for one in wanted):
        columns: dict[Wanted, DataColumn] = {}
        table = None
        for one in (one for one in wanted if one.series == series):
            try:
                table = table or (chosen_series(whole, series) if series else whole)
                # A column of units is not kept.
                columns[one] = with_row_unit(table, _column(table, one.column))
            except InputError as error:
                if "did you mean" in str(error) or one not in absent:
                    absent[one] = str(error)
        columns = {one: c for one, c in columns.items() if c.labels or c.kind != "empty"}
        if table is None or not columns:
            continue
        clock = table.column(options.time_column, "time_column") if options.time_column else None
        dated = any(column.kind == "date" for column in table.columns)
        kept = {
            column.number: column
            for column in table.columns
            if column is clock
            or column.kind in ("date", "clock")
            or (column.number <= _LEADING and column.kind != "empty" and _tells_time(column, dated))
        } | {column.number: column for column in columns.values()}
        numbers = sorted(kept)
        if clock:
            options_here = attrs.evolve(options, time_column=str(numbers.index(clock.number) + 1))
        else:
            options_here = options
        lean = [attrs.evolve(kept[number], number=at) for at, number in enumerate(numbers, 1)]
        places = {one: numbers.index(column.number) for one, column in columns.items()}
        yield attrs.evolve(table, columns=lean, notes=list(table.notes)), places, options_here


def _tells_time(column: DataColumn, dated: bool) -> bool:
    """Beside a column of dates, only an hour or a zone can add to the time."""
    said = r"hour|stunde|heure|\bora\b|minute|time|zeit|offset|zone|utc|\b(hr?|hh|he|min|mm)$"
    return not dated or column.kind == "text" or bool(re.search(said, column.words))


def _column(table: DataTable, name: str) -> DataColumn:
    """Columns of one heading count as one if no row has two, as in exports month by month."""
    same = [column for column in table.columns if column.name and column.name == name.strip()]
    loose = words(name)
    same = same or [c for c in table.columns if c.name and bare(c.name) == loose]
    if len(same) == 1:
        return same[0]
    if len({column.name for column in same}) == 1:
        rows = list(zip(*(column.cells() for column in same), strict=True))
        if all(len(set(row) - {""}) <= 1 for row in rows):
            return same[0].holding("\n".join(map(max, rows)))
    return table.column(name)


def _sheet(
    table: DataTable,
    places: Mapping[Wanted, int],
    options: DataFile,
    stamps: Stamps | None,
    zones: Sequence[str | None],
    year: int,
) -> Sheet:
    columns = {one: table.columns[place] for one, place in places.items()}
    if stamps is None:
        clock = table.columns[int(options.time_column) - 1] if options.time_column else None
        others = [c for c in table.columns if c not in columns.values() or c is clock]
        others = [attrs.evolve(c, number=at) for at, c in enumerate(others, 1)] if clock else others
        if clock:
            place = next(c.number for c in others if c.text is clock.text)
            options = attrs.evolve(options, time_column=str(place))
        stamps = read_stamps(attrs.evolve(table, columns=others or table.columns), options)
    if stamps.year_hours:
        _, month, day = civil(stamps.days)
        days = day_numbers(np.full(len(day), year), month, day)
        if np.isnan(days).any():
            raise InputError(f"{table.name} has a 29 February; set period.start in a leap year")
        stamps = attrs.evolve(stamps, days=days, year_hours=None)
        table.notes.append(f"it states no year, and is laid on {year}, as period.start can choose")
    matrix, said = np.empty((len(table.lines), len(columns))), {}
    for at, (one, column) in enumerate(columns.items()):
        if column.kind == "text":
            matrix[:, at], said[one] = _coded(column)
        else:
            matrix[:, at] = read_numbers(table, column, options.decimal)
    for zone in zones[:-1]:
        with suppress(InputError):
            return Sheet(table, arrange(table, stamps, matrix, options, zone), columns, said)
    return Sheet(table, arrange(table, stamps, matrix, options, zones[-1]), columns, said)


def _coded(column: DataColumn) -> tuple[Floats, list[str]]:
    cells = column.cells()
    said = [cell for cell in dict.fromkeys(cells) if cell and cell.lower() not in NO_VALUE]
    codes = {cell: float(place) for place, cell in enumerate(said)}
    return np.array([codes.get(cell, np.nan) for cell in cells]), said
