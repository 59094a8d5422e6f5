"""Measured series that drive a model: temperatures, irradiance, heat and CO2 factors."""

import re

import attrs
import numpy as np

from ...sim.clock import Calendar
from ...sim.data_file import (
    Co2Series,
    DataFile,
    HeatSeries,
    LoadFile,
    SeriesFile,
    TemperatureSeries,
)
from ...sim.errors import InputError
from ...sim.series import Floats, Steps, add
from ...sim.spec import rules
from .load import load_from
from .tables import columns
from .tables.joining import Paths, each, read_tables
from .tables.numbers import MISSING_CODES, read_numbers, without_codes
from .tables.rows import open_source
from .tables.table import DataColumn, DataTable, line_list
from .tables.units import heat_unit, irradiance_unit, temperature_unit, to_celsius
from .time.gaps import fill
from .time.long_tables import one_series
from .time.reading import Reading, describe
from .time.stamps import Stamps
from .time.stuck import Quantity, without_stuck
from .time.timeline import Timeline, arrange
from .time.times import read_stamps
from .weather.modelica import modelica_table

_NAMES = {"temperature": "the temperature", "sun": "the irradiance", "load": "the heat"}
_POSSIBLE = {"temperature": (-70.0, 250.0, "°C"), "sun": (-100.0, 2000.0, "W/m²")}


@attrs.frozen(eq=False, kw_only=True)
class SeriesReading(Reading):
    """A measured series as it was read, in °C, W/m² or kW."""

    def on(self, calendar: Calendar) -> tuple[Steps, list[str]]:
        """The series over the period, and sentences on what was filled."""
        laid = self.laid(self.series, calendar)
        series, notes = fill(laid, self.step_s, calendar, self.gaps, self.name)
        return series, notes + self.leap_notes(calendar)


@attrs.frozen(eq=False, kw_only=True)
class ColumnsReading(Reading):
    """Several columns of one file, whose gaps are filled one by one before they are joined."""

    parts: tuple[SeriesReading, ...]
    weight: float

    def on(self, calendar: Calendar) -> tuple[Steps, list[str]]:
        laid = [part.on(calendar) for part in self.parts]
        total = add([series for series, _ in laid], calendar.duration_s)
        notes = dict.fromkeys(note for _, notes in laid for note in notes)
        return total.scaled(self.weight), list(notes)


def read_series(paths: Paths, options: SeriesFile, zone: str | None) -> Reading:
    """Read a series. ``zone`` is the period's, for stamps that state none."""
    modelica = None if each(paths)[1:] else modelica_table(open_source(each(paths)[0], options))
    table, stamps = modelica or (read_tables(paths, options), None)
    parts = [
        _read_column(table, stamps, attrs.evolve(options, column=column, columns=()), zone)
        for column in options.columns or [options.column]
    ]
    if len(parts) == 1:
        return parts[0]
    fields = {field.name: getattr(parts[-1], field.name) for field in attrs.fields(Reading)}
    weight = 1.0 if isinstance(options, HeatSeries) else 1 / len(parts)
    return ColumnsReading(**fields, parts=tuple(parts), weight=weight)  # pyright: ignore[reportArgumentType]


def _read_column(
    table: DataTable, stamps: Stamps | None, options: SeriesFile, zone: str | None
) -> Reading:
    quantity: Quantity = "temperature" if isinstance(options, TemperatureSeries) else "sun"
    if isinstance(options, HeatSeries):
        quantity = "load"
        if stamps is None:
            keys = {key: getattr(options, key) for key in [*rules(DataFile), "cumulative"]}
            return load_from(table, LoadFile(**keys), zone)
        if options.cumulative:
            raise InputError(f"{table.name}: meter readings need a table with dates")
    if stamps is None:
        table = one_series(table, options)
        stamps = read_stamps(table, options)
    name = "the CO2 factor" if isinstance(options, Co2Series) else _NAMES[quantity]
    if options.column:
        column = table.column(options.column)
    else:
        column = columns.only(table, columns.value_columns(table, stamps.columns), name)
    numbers = without_codes(
        table, column, read_numbers(table, column, options.decimal), MISSING_CODES
    )
    timeline = arrange(table, stamps, numbers, options, zone)
    if isinstance(options, Co2Series):
        values, unit = _co2_factors(table, column, timeline, options)
        low, high, shown = 0.0, 2.0, "kg/kWh"
    else:
        values, unit = _converted(table, column, timeline, options, quantity)
        low, high, shown = _POSSIBLE.get(quantity, (-np.inf, np.inf, "kW"))
    if (odd := (values < low) | (values > high)).any():
        raise InputError(
            f"{table.name}: {column.title} gives {values[odd][0]:,.6g} {shown}, which cannot be "
            f"{name} ({line_list(timeline.lines[odd])}); give the key unit, or empty "
            "those cells"
        )
    if not isinstance(options, Co2Series):  # which may stand still for a year
        values = without_stuck(table, column, timeline, values, options.stuck, quantity)
    if quantity == "load" and (values < 0).any():
        lines = line_list(timeline.lines[values < 0])
        table.notes.append(f"{column.title} is negative ({lines}), which counts as zero")
    series = timeline.steps(values if quantity == "temperature" else np.maximum(values, 0.0))
    return SeriesReading(**describe(table, column, stamps, timeline, series, unit, options.gaps))


def _co2_unit(text: str) -> str | None:
    """Such as "g/kWh" of "gCO₂eq/kWh" or of "co2_g_per_kwh"."""
    pattern = r"(?<![a-z])(kg|g|t)[\W_]*(?:co[2₂][\W_]*(?:eq?)?)?[\W_]*(?:/|per|_)[\W_]*([km])wh"
    found = re.search(pattern, text.lower())
    return found and f"{found[1]}/{'kWh' if found[2] == 'k' else 'MWh'}"


def _co2_factors(
    table: DataTable, column: DataColumn, timeline: Timeline, options: DataFile
) -> tuple[Floats, str]:
    """The values in kg/kWh, and the unit that the file has."""
    unit = columns.chosen_unit(table, column, options.unit, _co2_unit, "g/kWh, kg/kWh or kg/MWh")
    if not (unit := unit or _co2_unit(column.name)):
        raise InputError(
            f'{table.name}: {column.title} states no unit; give it, such as unit = "g/kWh"'
        )
    mass, energy = unit.split("/")
    kg, kwh = {"g": 1e-3, "kg": 1.0, "t": 1e3}[mass], {"kWh": 1.0, "MWh": 1e3}[energy]
    return timeline.values[:, 0] * kg / kwh, unit


def _converted(
    table: DataTable, column: DataColumn, timeline: Timeline, options: DataFile, quantity: Quantity
) -> tuple[Floats, str]:
    """The values in °C, W/m² or kW, and the unit that the file has."""
    values = timeline.values[:, 0]
    if quantity == "temperature":
        name = columns.chosen_unit(table, column, options.unit, temperature_unit, "°C, °F or K")
        if name is None:
            table.notes.append(f"{column.title} states no unit and is read in °C")
        return to_celsius(values, name), name or "°C"
    read, usual = (irradiance_unit, "W/m2") if quantity == "sun" else (heat_unit, "kW")
    unit = columns.chosen_unit(table, column, options.unit, read, f"one such as {usual}")
    if unit is None:
        raise InputError(
            f'{table.name}: {column.title} states no unit; give it, such as unit = "{usual}"'
        )
    per_h = 1 if unit.base in ("kW", "W/m²") else timeline.hours
    return values * unit.factor / per_h, unit.name
