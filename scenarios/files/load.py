"""Heat loads: power, energy per interval or meter readings, as a series in kW."""

import re

import attrs
import numpy as np

from ...sim.clock import Calendar
from ...sim.data_file import LoadFile
from ...sim.errors import InputError
from ...sim.series import DAY, Floats, Steps
from .fuel_amounts import FUEL_WORDS, as_heat, has_heating_value, is_fuel, require_heat
from .meter import metered_power, require_readings, restarts_daily, rises
from .tables import columns
from .tables.cells import words
from .tables.dates import Ints
from .tables.joining import Paths, read_tables
from .tables.numbers import MISSING_CODES, read_numbers, without_codes
from .tables.table import DataColumn, DataTable, line_list
from .tables.units import Unit, fuel_unit, heat_unit, is_other_unit, names_money
from .time.bills import as_billed
from .time.day_rows import unfolded
from .time.gaps import fill
from .time.long_tables import one_series
from .time.reading import Reading, describe
from .time.stamps import Stamps
from .time.stuck import without_stuck
from .time.timeline import Timeline, arrange
from .time.times import stamps_and_values

_UNITS = "W, kW, MW or Btu/h for power, or Wh, kWh, MWh or GJ for energy"
_UNITS += ", or m³, l or kg for fuel"
_HEAT_ITSELF = re.compile(r"heat|thermal|wa?e?rme|varme|chaleur|calor|\b(q|qth)\b")
_ENERGY = re.compile(r"energ|consum|verbrauch|forbrug|usage|used|menge")
_POWER = re.compile(r"power|load|leistung|last|effekt|puissance|potenza")
_NOT_FUEL = re.compile(r"water|wasser|\bvand\b|co2|\b(ash|asche)\b|emission")
_NOT_HEAT = re.compile(r"temp|flow|volum|durchfluss|price|preis|cost|pressure|druck|humid|wind")
_ELECTRIC = re.compile(r"electri|elektri|strom|cooling|kalte|\b(el|elec)\b")
METER_WORDS = re.compile(
    r"[ck]umul|reading|register|zahlerstand|zaehlerstand|counter|meterstand"
    r"|\b(stand|index|odometer)\b|malerstand|matarstall|lettura"
)


@attrs.frozen(eq=False, kw_only=True)
class LoadReading(Reading):
    """A load file as it was read. ``series`` is the load in kW."""

    meter: Steps | None
    """The mean power between meter readings, which is known across gaps too."""

    @property
    def energy_kwh(self) -> float:
        series = self.meter or self.series
        return float(np.nansum(series.values * series.hours))

    @property
    def peak_kw(self) -> float:
        return float(np.nanmax((self.meter or self.series).values))

    def on(self, calendar: Calendar) -> tuple[Steps, list[str]]:
        """The load in kW over the period, and sentences on what was filled or changed."""
        meter = self.meter and self.laid(self.meter, calendar)
        series = self.laid(self.series, calendar)
        load, notes = fill(series, self.step_s, calendar, self.gaps, self.name, meter)
        if (load.values < 0).any():
            below = Steps(load.edges_s, load.values.clip(max=0))
            notes.append(
                f"{self.name}: negative loads count as zero "
                f"({below.hours[below.values < 0].sum():g} h, {below.total():,.1f} kWh)."
            )
            load = Steps(load.edges_s, load.values.clip(min=0))
        return load, notes + self.leap_notes(calendar)


def read_load(paths: Paths, options: LoadFile, zone: str | None) -> LoadReading:
    """Read a load from one file or several. ``zone`` is the period's, for stamps with none."""
    return load_from(read_tables(paths, options), options, zone)


def load_from(table: DataTable, options: LoadFile, zone: str | None) -> LoadReading:
    table = one_series(table, options, likeness_to_heat)
    table = table if options.column else unfolded(table)
    stamps, column = stamps_and_values(table, options, lambda at: _load_column(table, at, options))
    values = without_codes(
        table, column, read_numbers(table, column, options.decimal), MISSING_CODES
    )
    stated = columns.chosen_unit(table, column, options.unit, load_unit, _UNITS)
    if stated is None:
        raise _no_unit(table, column, values, stamps)
    unit = as_heat(table, column, stated, options)
    cumulative = _is_cumulative(table, column, unit, values, stamps, options)
    if not cumulative:
        stamps = as_billed(table, stamps, options)
    else:
        options = attrs.evolve(
            options, stamps=options.stamps or ("end" if stamps.at_end else "start")
        )
    timeline = arrange(table, stamps, values, options, zone)
    if cumulative:
        series, meter = _from_meter(table, timeline, timeline.values[:, 0] * unit.factor)
        series, meter = _without_standstill(table, column, timeline, series, meter, options.stuck)
    else:
        values = without_stuck(
            table, column, timeline, timeline.values[:, 0], options.stuck, "load"
        )
        timeline = attrs.evolve(timeline, values=values[:, None])
        power = values * unit.factor / (1 if unit.base == "kW" else timeline.hours)
        series, meter = timeline.steps(power), None
        _point_out(table, power, timeline.lines)
        _point_out_steps(table, stamps, timeline)
    # A meter knows the energy up to its last reading, even if a gap lies before that.
    fields = describe(table, column, stamps, timeline, meter or series, unit.name, options.gaps)
    fields["series"] = series
    reading = LoadReading(**fields, meter=meter)
    require_heat(table, column.title, stated, options, reading.energy_kwh)
    return reading


def load_unit(label: str) -> Unit | None:
    return heat_unit(label) or fuel_unit(label)


def likeness_to_heat(name: str) -> int:
    """How much a heading or the name of a series speaks for a heat load."""
    said = words(name)
    speaks = (heat_unit(name), columns.HEAT_WORDS.search(said), _HEAT_ITSELF.search(said))
    other = _NOT_HEAT.search(said) or is_other_unit(name)
    return sum(map(bool, speaks)) - 3 * bool(other) - 2 * bool(_ELECTRIC.search(said))


def _load_column(table: DataTable, stamps: Stamps, options: LoadFile) -> DataColumn:
    def unit_of(column: DataColumn) -> Unit | None:
        return columns.column_unit(column, load_unit) or columns.row_unit(table, column, load_unit)

    def has_unit(column: DataColumn) -> bool:
        return bool((unit := unit_of(column)) and not is_fuel(unit))

    def may_be_heat(column: DataColumn) -> bool:
        other = _has_other_unit(column) or _NOT_HEAT.search(column.words)
        return has_unit(column) or not other or "heat flow" in column.words

    def may_be_fuel(column: DataColumn) -> bool:
        unit = unit_of(column)
        if not unit or not is_fuel(unit) or _NOT_FUEL.search(column.words):
            return False
        return bool(FUEL_WORDS.search(column.words)) or not unit.base.endswith("/h")

    numeric = columns.value_columns(table, stamps.columns)
    fuels = list(filter(may_be_fuel, numeric))
    found = list(
        filter(may_be_heat, columns.with_damaged(table, numeric, stamps.columns, has_unit))
    )
    own = [column for column in found if not _ELECTRIC.search(column.words)]
    if fuels and has_heating_value(options):
        found = fuels
    elif any(map(has_unit, own)):
        found = own
    else:
        found = [column for column in numeric if column in fuels or column in own] or found
    if options.cumulative:
        found = [c for c in found if not (unit := unit_of(c)) or unit.base != "kW"] or found
    named = [c for c in found if unit_of(c) or columns.HEAT_WORDS.search(c.words)]
    likely = sorted(
        columns.narrowed(named, found), key=lambda c: -likeness_to_heat(" ".join(c.labels))
    )
    return columns.only(table, likely, "the heat load", (0, np.inf))


def _has_other_unit(column: DataColumn) -> bool:
    return is_other_unit(" ".join(column.labels)) or names_money("".join(column.sample()[:1]))


def _no_unit(table: DataTable, column: DataColumn, values: Floats, stamps: Stamps) -> InputError:
    """The question for the unit, with only such examples as the values allow."""
    if _has_other_unit(column):
        return InputError(
            f"{table.name}: {column.title} is in no unit of heat or fuel; choose another column, "
            f"or if its heading is wrong, give the key unit ({_UNITS})"
        )
    order = np.argsort(stamps.wall_s, kind="stable")
    daily = len(order) > 1 and np.median(np.diff(stamps.wall_s[order])) >= DAY
    units, seen = ["kW", "MW", "kWh"], ""
    if rises(values[order]) and (len(order) >= 24 or METER_WORDS.search(column.words)):
        units = ["kWh", "MWh", "m³"]
        seen = f", and rises by {np.nanmax(values) - np.nanmin(values):,.6g} as a meter does"
    elif _ENERGY.search(column.words) or (daily and not _POWER.search(column.words)):
        units = ["kWh", "MWh", *(["therm", "m³"] if daily else [])]
    examples = " or ".join(f'unit = "{unit}"' for unit in units)
    return InputError(
        f"{table.name}: {column.title} states no unit{seen}. Only the file's source can tell "
        f"which it is; give it, as {examples} ({_UNITS})"
    )


def _is_cumulative(
    table: DataTable,
    column: DataColumn,
    unit: Unit,
    values: Floats,
    stamps: Stamps,
    options: LoadFile,
) -> bool:
    if options.cumulative and unit.base == "kW":
        raise InputError(
            f"{table.name}: meter readings are energy, but {column.title} is in {unit.name}; "
            'give a unit such as unit = "kWh", or set cumulative = false'
        )
    if options.cumulative is False:
        return False
    order = np.argsort(stamps.wall_s, kind="stable")
    values, wall_s = values[order], stamps.wall_s[order]
    named = METER_WORDS.search(column.words)
    if unit.base == "kW":
        if options.unit and named and rises(values):
            raise InputError(
                f"{table.name}: {column.title} keeps rising, as meter readings do, but "
                f'{unit.name} is a power; give the meter\'s unit, such as unit = "kWh", or if it '
                "is a power, set cumulative = false"
            )
        if options.unit and len(values) >= 200 and rises(values):
            table.notes.append(
                f"{column.title} keeps rising, as meter readings do, but is read as a power; "
                'if it is a meter, give its unit, such as unit = "kWh"'
            )
        return False
    if options.cumulative:
        require_readings(values, f"{table.name}: {column.title}")
        return True
    if restarts_daily(wall_s, values):
        raise InputError(
            f"{table.name}: {column.title} rises through each day and falls at midnight; set "
            "cumulative = true if it is a counter that starts again each day, or "
            "cumulative = false if it is the energy of each step"
        )
    if not rises(values) and not (named and rises(values[values > 0][:3])):
        return False
    if named or (len(values) >= 200 and (np.diff(values) > 0).mean() >= 0.1):
        table.notes.append(
            f"{column.title} keeps rising and is read as meter readings; "
            "if it is the energy of each step, set cumulative = false"
        )
        return True
    doubt = f"{column.title} keeps rising, as meter readings do"
    if len(values) >= 24 or (len(values) >= 4 and np.ptp(wall_s) > 270 * DAY):
        raise InputError(
            f"{table.name}: {doubt}; set cumulative = true if it is, "
            "or cumulative = false if it is the energy of each step"
        )
    table.notes.append(f"{doubt}, but is read as each step's energy unless cumulative = true")
    return False


def _from_meter(table: DataTable, timeline: Timeline, readings: Floats) -> tuple[Steps, Steps]:
    """The load with its gaps, and the same with the mean that the meter shows across each."""
    if (~np.isnan(readings)).sum() < 2:
        raise InputError(f"{table.name}: it takes two meter readings to give a load")
    meter, sound = metered_power(timeline.times_s, readings, timeline.lines, table.notes)
    if np.isnan(meter.values).all():
        raise InputError(f"{table.name}: the readings only fall; check column and cumulative")
    _point_out(table, meter.values, timeline.lines[sound][1:])
    if timeline.holds:
        return meter, meter
    rows = np.flatnonzero(sound)
    joined = timeline.starts_s[1:] <= timeline.ends_s[:-1]
    whole = (np.diff(rows) == 1) & (joined[rows[:-1]] | (not timeline.regular))
    return Steps(meter.edges_s, np.where(whole, meter.values, np.nan)), meter


def _without_standstill(
    table: DataTable,
    column: DataColumn,
    timeline: Timeline,
    series: Steps,
    meter: Steps,
    stuck: str | None,
) -> tuple[Steps, Steps]:
    """Where a meter is stuck, the energy is unknown, unless the next reading makes up for it."""
    starts_s, ends_s = meter.edges_s[:-1], meter.edges_s[1:]
    lines = timeline.lines[np.searchsorted(timeline.times_s, ends_s)]
    between = attrs.evolve(timeline, starts_s=starts_s, ends_s=ends_s, lines=lines)
    kw = without_stuck(table, column, between, meter.values, stuck, "meter").copy()
    dead = np.isnan(kw) & ~np.isnan(meter.values)
    turns = np.flatnonzero(np.diff(dead, prepend=False, append=False))
    for first, end in zip(turns[::2], turns[1::2], strict=True):
        if end < len(kw) and kw[end] > 3 * np.nanquantile(kw, 0.9):
            kw[first : end + 1] = kw[end] * meter.hours[end] / meter.hours[first : end + 1].sum()
            dead[end] = True
    return Steps(meter.edges_s, np.where(dead, np.nan, series.values)), Steps(meter.edges_s, kw)


def _point_out_steps(table: DataTable, stamps: Stamps, timeline: Timeline) -> None:
    if timeline.holds:
        return
    if not timeline.regular and stamps.until_s is None and stamps.since_s is None:
        reach = "since the stamp before" if timeline.at_end else "until the next stamp"
        table.notes.append(f"the steps are irregular, so each value holds {reach}")
    zero = timeline.values[:, 0] == 0
    holes = timeline.starts_s[1:] > timeline.ends_s[:-1]
    if holes.any() and zero[:-1][holes].mean() > 0.5 and not (zero[1:] & zero[:-1]).any():
        table.notes.append(
            "the rows pause after a zero, as in a log that is written on change; if it is one, "
            'set gaps = "hold"'
        )


def _point_out(table: DataTable, power_kw: Floats, lines: Ints) -> None:
    negative = power_kw < 0
    if negative.any():
        table.notes.append(
            f"the load is negative, down to {power_kw[negative].min():,.6g} kW "
            f"({line_list(lines[negative])}); a run counts that as zero"
        )
    positive = power_kw[power_kw > 0]
    if positive.size >= 3:
        usual_kw = float(np.quantile(positive, 0.9, method="lower"))
        spikes = power_kw > 20 * usual_kw
        if spikes.any():
            table.notes.append(
                f"a spike of {positive.max():,.0f} kW is {positive.max() / usual_kw:,.0f} times "
                f"the usual high load ({line_list(lines[spikes])}); it is kept, so if it is a "
                "fault, empty the cell"
            )
