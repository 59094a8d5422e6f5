"""The time of each row of any table: from dates, numbers or parts, or from the count of rows."""

import re

import attrs
import numpy as np

from ...agents.data_file import DataFile
from ...sim.errors import InputError
from ...sim.series import DAY, HOUR
from .cells import TIME_WORDS, quoted
from .date_order import date_order, ordered
from .dates import COMMON_YEAR, LEAP_YEAR, NO_YEAR, day_numbers, spell
from .numbers import read_numbers
from .stamps import Stamps, from_fields, require, whole_numbers
from .table import Column, Table
from .time_columns import (
    END,
    START,
    date_column,
    numeric_column,
    numeric_form,
    offset_column,
    part_columns,
    stated_zone,
)

_SERIAL_1970 = 25569


def read_stamps(table: Table, options: DataFile) -> Stamps:
    value = table.column(options.column) if options.column else None
    columns = [column for column in table.columns if column is not value]
    parts = part_columns(columns)
    if options.time_column:
        date = table.column(options.time_column, "time_column")
    else:
        date = date_column(columns)
    yearly = "year" in parts and parts["year"].kind == "number"
    if date is None and (yearly or {"month", "day"} <= parts.keys()):
        stamps = _from_parts(table, parts)
    elif date := date or numeric_column(columns):
        stamps = _from_dates(table, date, options)
    else:
        return _bare_year(table, options)
    if not stamps.clock_s.any():
        stamps = _with_clock(table, stamps, columns, parts)
    if stamps.offset_s is None:
        stamps = attrs.evolve(stamps, offset_s=offset_column(columns))
    if (stamps.clock_s % 60 == 59).all():
        stamps = attrs.evolve(stamps, clock_s=stamps.clock_s + 1, at_end=True)
    headings = " ".join(label for column in stamps.columns for label in column.labels)
    said = " ".join(column.words for column in stamps.columns)
    hour_24 = (stamps.clock_s == DAY).any() and not (stamps.clock_s == 0).any()
    at_end = hour_24 or stamps.at_end or bool(END.search(said) and not START.search(said))
    return attrs.evolve(
        stamps, at_end=bool(at_end), zone=stamps.zone or stated_zone(headings, table)
    )


def _from_dates(table: Table, column: Column, options: DataFile) -> Stamps:
    form = numeric_form(column) if column.kind == "number" else "text"
    if form in ("serial", "unix s", "unix ms"):
        comma = "," in column.text
        numbers = read_numbers(table, column, "comma" if comma else "point")
        if form == "serial":
            # Five decimals of a day are 0.86 s, and fewer digits miss the minute by more.
            seconds = (numbers - _SERIAL_1970) * DAY
            minutes = np.round(seconds / 60) * 60
            seconds = minutes if np.nanmax(np.abs(seconds - minutes)) < 5 else np.round(seconds)
        else:
            seconds = np.round(numbers / (1000 if form == "unix ms" else 1))
        require(table, (column,), (seconds > -5e9) & (seconds < 1e10))
        offset_s = None if form == "serial" else np.zeros(len(seconds))
        return Stamps(
            days=seconds // DAY, clock_s=seconds % DAY, columns=(column,), offset_s=offset_s
        )
    text = column.text
    if form in ("year", "month"):
        text = re.sub(r"(?m)^(\d{4})\.?(\d\d)?$", lambda m: f"{m[1]}-{m[2] or '01'}", text)
    spelled = spell(text)
    require(table, (column,), spelled.understood)
    order = options.date_order or date_order(table, column, spelled)
    stamps = from_fields(table, (column,), *ordered(spelled, order), spelled.clock_s)
    offset_s = None if np.isnan(spelled.offset_s).all() else spelled.offset_s
    return attrs.evolve(stamps, offset_s=offset_s, order=order if spelled.unordered.any() else "")


def _from_parts(table: Table, parts: dict[str, Column]) -> Stamps:
    count = len(table.lines)
    used = {part: parts[part] for part in ("year", "month", "day") if part in parts}
    if "day" not in used and "doy" in parts:
        used = {"year": parts["year"], "doy": parts["doy"]}
    if "month" not in used and "quarter" in parts:
        quarters = parts["quarter"]
        used["quarter"] = attrs.evolve(quarters, text=quarters.text.replace("Q", ""), kind="number")
    fields = {part: whole_numbers(table, column, 2300) for part, column in used.items()}
    if "quarter" in fields:
        fields["month"] = 3 * fields["quarter"] - 2
    year = fields.get("year", np.full(count, NO_YEAR))
    month, day = (fields.get(part, np.ones(count, np.int64)) for part in ("month", "day"))
    stamps = from_fields(table, tuple(used.values()), year, month, day, np.zeros(count))
    return attrs.evolve(stamps, days=stamps.days + fields.get("doy", 1) - 1)


def _with_clock(
    table: Table, stamps: Stamps, columns: list[Column], parts: dict[str, Column]
) -> Stamps:
    """Add the time of day from columns of its own."""
    free = [column for column in columns if column not in stamps.columns]
    if clocks := [column for column in free if column.kind == "clock"]:
        clock = min(clocks, key=lambda column: bool(END.search(column.words)))
        spelled = spell(clock.text)
        require(table, (clock,), spelled.understood)
        offset_s = None if np.isnan(spelled.offset_s).all() else spelled.offset_s
        clock_s = spelled.clock_s
        # A day that runs from 01:00 to 00:00 means 24:00 by its last row.
        same_day = np.diff(stamps.days) == 0
        closing = np.append(False, same_day & (clock_s[1:] == 0) & (clock_s[:-1] >= 23 * HOUR))
        clock_s = np.where(closing, DAY, clock_s)
        used = (*stamps.columns, clock)
        return attrs.evolve(stamps, clock_s=clock_s, offset_s=offset_s, columns=used)
    named = (c for c in free if c.kind == "number" and re.fullmatch("time|(uhr)?zeit", c.words))
    hours = parts.get("hour") or next(named, None)
    if hours not in free or hours is None or len(np.unique(stamps.days)) == len(stamps.days):
        return stamps
    used = (*stamps.columns, hours)
    if re.fullmatch(r"\d\d?-\d\d?", hours.sample()[0].replace(" ", "")):
        hours = attrs.evolve(hours, text=re.sub(" ?-.*", "", hours.text), kind="number")
    hour = read_numbers(table, hours)
    if np.nanmax(hour) >= 100:
        hour = hour // 100 + hour % 100 / 60
    elif np.nanmax(hour) <= 1 and (hour % 1).any():
        hour = hour * 24
    require(table, (hours,), (hour >= 0) & (hour <= 25))
    clock_s = np.round(hour * 60) * 60
    if "minute" in parts:
        clock_s = clock_s + whole_numbers(table, parts["minute"], 60) * 60
        used = (*used, parts["minute"])
    ordinal = bool(hour.min() >= 1 and hour.max() >= 24)
    if ordinal and "minute" in parts and clock_s.max() > DAY:
        return attrs.evolve(stamps, clock_s=clock_s - HOUR, columns=used)
    short_day = ordinal and ((hour[:-1] == 23) & (hour[1:] == 1)).any()
    elapsed = bool(hour.max() == 25 or short_day)
    return attrs.evolve(stamps, clock_s=clock_s, columns=used, at_end=ordinal, elapsed=elapsed)


def _bare_year(table: Table, options: DataFile) -> Stamps:
    """Values with no time are a year, if their count is that of a year's hours or quarter hours."""
    for column in table.columns:
        cell = column.sample()[0] if column.kind == "text" else ""
        named = TIME_WORDS.search(column.words) and re.search(r"\d", cell)
        if named or len(re.findall(r"\d+", cell)) >= 4:
            raise table.fault(
                column.cells().index(cell),
                f"{quoted(cell)} in {column.title} is not a known way to write a time; "
                "write times such as 2025-01-31 06:00",
            )
    places = table.lines - table.lines[0]
    for rows in (np.arange(len(places)), places):
        for hours in (8760, 8784):
            if rows[-1] + 1 in (hours, 2 * hours, 4 * hours, 6 * hours, 12 * hours, 60 * hours):
                seconds = rows * (hours * HOUR / (rows[-1] + 1))
                year = np.array([COMMON_YEAR if hours == 8760 else LEAP_YEAR])
                first = day_numbers(year, np.array([1]), np.array([1]))
                if options.stamps == "end":
                    seconds = seconds + hours * HOUR / (rows[-1] + 1)
                return Stamps(days=first + seconds // DAY, clock_s=seconds % DAY, year_hours=hours)
    example = table.columns[0]
    raise InputError(
        f"{table.name}: no column holds dates, and its {len(places):,} rows are not the 8,760 or "
        f"8,784 hours of a year; add a column of times such as 2025-01-31 06:00, or name it "
        f"with time_column = {example.key}"
    )
