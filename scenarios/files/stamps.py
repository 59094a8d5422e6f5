"""Which columns hold the time, and the wall-clock time of each row."""

import re
from calendar import isleap

import attrs
import numpy as np

from ...agents.data_file import DataFile
from ...sim.errors import InputError
from ...sim.series import DAY, HOUR, Floats
from .cells import quoted
from .date_order import date_order, full_years, ordered
from .dates import COMMON_YEAR, LEAP_YEAR, NO_YEAR, Ints, civil, day_numbers, month_number, spell
from .numbers import read_numbers
from .table import TIME_WORDS, Column, Table

_PARTS = {
    "year": "year|yr|yyyy|yy|jahr|annee|anno|ano|ar|aar|jaar|rok",
    "month": "month|mo|mon|mm|monat|mois|mese|mes|maned|maand",
    "quarter": "quarter|quartal|trimestre",
    "day": "day|dy|dd|tag|jour|giorno|dia|dag|day of month",
    "doy": "doy|day of year",
    "hour": "hours?|hr|hh|h|he|stunde|std|heure|ora|hora|uur|hour (of day|end\\w*|start\\w*)",
    "minute": "minutes?|min|mi|mn|minuto|minut",
}
_END = re.compile(r"\b(end|ending|ende|endzeit\w*|bis|to|until|fin|fine|til|slut|he)\b")
_START = re.compile(r"\b(start\w*|begin\w*|von|from|ab|debut|inizio|fra)\b")
_SERIAL_1970 = 25569


@attrs.frozen(eq=False, kw_only=True)
class Stamps:
    """The time of each row as the file gives it, in seconds since 1970 on the file's own clock."""

    days: Floats
    clock_s: Floats
    columns: tuple[Column, ...] = ()
    offset_s: Floats | None = None
    year_hours: int | None = None
    """The length of the year, if the rows belong to no particular one."""
    at_end: bool = False
    zone: str | None = None
    """The zone that the format or a heading states."""
    elapsed: bool = False
    """Whether the hours are counted from midnight, up to 25 on the day of a clock change."""
    order: str = ""

    @property
    def wall_s(self) -> Floats:
        return self.days * DAY + self.clock_s


def read_stamps(table: Table, options: DataFile) -> Stamps:
    value = table.column(options.column) if options.column else None
    columns = [column for column in table.columns if column is not value]
    parts = {
        part: column
        for column in reversed(columns)
        for part, names in _PARTS.items()
        if column.kind != "empty" and re.fullmatch(f"({names})( utc| lst)?", column.words)
    }
    if options.time_column:
        date = table.column(options.time_column, "time_column")
    else:
        date = _date_column(columns)
    yearly = "year" in parts and parts["year"].kind == "number"
    if date is None and (yearly or {"month", "day"} <= parts.keys()):
        stamps = _from_parts(table, parts)
    elif date := date or _numeric_column(columns):
        stamps = _from_dates(table, date, options)
    else:
        return _bare_year(table, options)
    if not stamps.clock_s.any():
        stamps = _with_clock(table, stamps, columns, parts)
    if stamps.offset_s is None:
        stamps = attrs.evolve(stamps, offset_s=_offset_column(columns))
    if (stamps.clock_s % 60 == 59).all():
        stamps = attrs.evolve(stamps, clock_s=stamps.clock_s + 1, at_end=True)
    headings = " ".join(label for column in stamps.columns for label in column.labels)
    said = " ".join(column.words for column in stamps.columns)
    hour_24 = (stamps.clock_s == DAY).any() and not (stamps.clock_s == 0).any()
    at_end = hour_24 or stamps.at_end or bool(_END.search(said) and not _START.search(said))
    return attrs.evolve(stamps, at_end=bool(at_end), zone=stamps.zone or _zone_in(headings, table))


def _date_column(columns: list[Column]) -> Column | None:
    """Of several: one that moves, then one in UTC, then the start of the interval."""

    def rank(column: Column) -> tuple[bool, ...]:
        cells = column.sample()
        absolute = "utc" in column.words or re.search(r":\d\d ?(Z|[+-]\d\d:?\d\d)$", cells[0])
        moves = len(set(cells)) > most / 2
        return moves, not _END.search(column.words), bool(absolute)

    dates = [column for column in columns if column.kind == "date"]
    most = max((len(set(column.sample())) for column in dates), default=0)
    return max(dates, key=rank, default=None)


def _numeric_column(columns: list[Column]) -> Column | None:
    """A column of numbers that is the time: by its heading, or else by its even steps."""
    numeric = [column for column in columns if column.kind == "number"]
    for column in numeric:
        if TIME_WORDS.search(column.words) and _numeric_form(column):
            return column
    for column in numeric[:1] if len(numeric) > 1 else ():
        form = _numeric_form(column)
        steps = np.abs(np.diff(_sample_numbers(column)))
        even = steps.size > 1 and np.isclose(steps, np.median(steps), rtol=0.01).mean() > 0.7
        if form and even and (form != "year" or not column.name):
            return column
    return None


def _sample_numbers(column: Column) -> Floats:
    cells = (cell.replace(",", ".") for cell in column.sample())
    return np.array([float(cell) for cell in cells if re.fullmatch(r"\d+(\.\d*)?(e\+?\d+)?", cell)])


def _numeric_form(column: Column) -> str | None:
    cells, numbers = column.sample(), _sample_numbers(column)
    for form, spelling in (
        ("compact", r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d){0,3}"),
        ("month", r"(19|20)\d\d\.?(0[1-9]|1[0-2])"),
        ("month first", r"(0?[1-9]|1[0-2])\.(19|20)\d\d"),
        ("year", r"(19|20|21)\d\d"),
    ):
        if sum(bool(re.fullmatch(spelling, cell)) for cell in cells) > 0.9 * len(cells):
            return form
    middle = float(np.median(numbers)) if numbers.size else 0
    ranges = {"serial": (15e3, 8e4), "unix s": (3e8, 5e9), "unix ms": (3e11, 5e12)}
    if numbers.size and numbers[0] <= 3600:
        return None
    return next((form for form, (low, high) in ranges.items() if low < middle < high), None)


def _from_dates(table: Table, column: Column, options: DataFile) -> Stamps:
    form = _numeric_form(column) if column.kind == "number" else "text"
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
        _require(table, (column,), (seconds > -5e9) & (seconds < 1e10))
        offset_s = None if form == "serial" else np.zeros(len(seconds))
        return Stamps(
            days=seconds // DAY, clock_s=seconds % DAY, columns=(column,), offset_s=offset_s
        )
    text = column.text
    if form in ("year", "month"):
        text = re.sub(r"(?m)^(\d{4})\.?(\d\d)?$", lambda m: f"{m[1]}-{m[2] or '01'}", text)
    spelled = spell(text)
    _require(table, (column,), spelled.understood)
    order = options.date_order or date_order(table, column, spelled)
    stamps = from_fields(table, (column,), *ordered(spelled, order), spelled.clock_s)
    offset_s = None if np.isnan(spelled.offset_s).all() else spelled.offset_s
    return attrs.evolve(stamps, offset_s=offset_s, order=order if spelled.unordered.any() else "")


def from_fields(
    table: Table,
    columns: tuple[Column, ...],
    year: Ints,
    month: Ints,
    day: Ints,
    clock_s: Floats,
) -> Stamps:
    """Stamps from numbers. Rows with no year are a typical year."""
    days = day_numbers(full_years(year), month, day)
    _require(table, columns, ~np.isnan(days) & ((year == NO_YEAR) == (year[0] == NO_YEAR)))
    stamps = Stamps(days=days, clock_s=clock_s, columns=columns)
    return undated(stamps) if year[0] == NO_YEAR else stamps


def undated(stamps: Stamps) -> Stamps:
    """The same days of the year, in no particular year."""
    _, month, day = civil(stamps.days)
    year = LEAP_YEAR if ((month == 2) & (day == 29)).sum() > 1 else COMMON_YEAR
    year = LEAP_YEAR if len(day) == 366 else year
    # A lone midnight of 29 February closes the 28th.
    lone = (month == 2) & (day == 29) & (year == COMMON_YEAR)
    days = day_numbers(np.full(len(day), year), month, day - lone) + lone
    if len(days) > 1 and days[-1] < days[-2] - 300 and stamps.clock_s[-1] == 0:
        days[-1] = days[-2] + 1
    return attrs.evolve(stamps, days=days, year_hours=8784 if isleap(year) else 8760)


def whole_numbers(table: Table, column: Column, most: int) -> Ints:
    if column.kind == "text":
        names = {cell: month_number(cell.lower().rstrip(".")) for cell in set(column.cells())}
        numbers = np.array([names[cell] or np.nan for cell in column.cells()])
    else:
        numbers = read_numbers(table, column)
    _require(table, (column,), (numbers >= 0) & (numbers <= most) & (numbers % 1 == 0))
    return numbers.astype(np.int64)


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
        clock = min(clocks, key=lambda column: bool(_END.search(column.words)))
        spelled = spell(clock.text)
        _require(table, (clock,), spelled.understood)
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
    _require(table, (hours,), (hour >= 0) & (hour <= 25))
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


def _offset_column(columns: list[Column]) -> Floats | None:
    """The offsets in a column of cells such as CEST or +02:00."""
    for column in columns:
        if column.kind == "text" and re.fullmatch(
            r"[A-Z]{3,4}|(UTC)?[+-]\d\d:\d\d", column.sample()[0]
        ):
            offset_s = spell("00:00 " + column.text.replace("\n", "\n00:00 ")).offset_s
            if not np.isnan(offset_s).any() and (np.ptp(offset_s) or "zone" in column.words):
                return offset_s
    return None


def _zone_in(heading: str, table: Table) -> str | None:
    """The zone that the time's heading states, or a line such as ``Time zone: UTC``."""
    said = re.findall(r"(?i)\b(?:time ?zone|zeitzone)[ :=]+(.*)", table.preamble)
    for text in (heading, *said[:1]):
        if re.search(r"CET ?/ ?CEST|MEZ ?/ ?MESZ", text):
            return "Europe/Berlin"
        if found := re.search(r"\b(?:Europe|America|Asia|Australia|Africa|Pacific)/\w+", text):
            return found[0]
        if found := re.search(r"(?i)(?<![a-z])(?:UTC|GMT)(?![a-z]) ?([+-]\d\d?(?::?\d\d)?)?", text):
            return "UTC" + (found[1] or "")
    return None


def _require(table: Table, columns: tuple[Column, ...], sound: np.ndarray) -> None:
    if not sound.all():
        row = int(sound.argmin())
        cells = " ".join(column.cells()[row] for column in columns)
        raise table.fault(
            row,
            f"{quoted(cells)} in {', '.join(column.title for column in columns)} is not a date or "
            "time that exists; correct it, or check time_column and date_order",
        )
