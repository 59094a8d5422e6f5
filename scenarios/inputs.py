"""Reading the files that a scenario names, and laying them on its calendar."""

from collections.abc import Callable
from typing import Any

import attrs

from ..agents.demand.buildings.profile import ProfileBuilding
from ..agents.demand.load import BilledWeather, Load
from ..agents.generators.heat_pump.spec import HeatPump
from ..agents.markets.fuel import Fuel
from ..sim.clock import Calendar
from ..sim.data_file import DataFile, LoadFile, SeriesFile, WeatherFile
from ..sim.errors import InputError
from ..sim.series import DAY, Steps
from ..sim.spec import rules
from ..sim.tables import Faults
from ..sim.weather import Weather
from .catalogue import parts_at, series_keys
from .checking import Entry
from .climate.normals import WeatherTable, generate
from .demand.derived import air_of, derived_loads, is_spread
from .files.cache import Files
from .period import Period, Spans, calendar_of, clock_giver, covered, period_remarks, winter_zone


@attrs.define
class Inputs:
    """A scenario's calendar, and its weather and series laid on that calendar."""

    calendar: Calendar
    readings: dict[str, Any]
    series: dict[str, Steps] = attrs.Factory(dict)
    weather: Weather | None = None
    filled: list[str] = attrs.Factory(list)
    derived: list[str] = attrs.Factory(list)
    """Sentences on generated prices, and on the loads that were derived from the weather."""


def read_inputs(
    entries: list[Entry], seed: int, files: Files, faults: Faults, recorded: dict[str, Any]
) -> Inputs | None:
    """None if the period cannot be settled; the problems then say why.

    ``recorded`` has the readings that a plant's records give, by the path of their table.
    """
    specs = {entry.path: entry.spec for entry in entries}
    specs |= {
        path: part
        for entry in entries
        for keys in series_keys(type(entry.spec))
        for path, part in parts_at(entry.spec, keys, entry.path)
        if isinstance(part, SeriesFile)
    }
    period = specs.get("period", Period())
    if not isinstance(period, Period):
        return None
    sources = {
        path: (spec, source)
        for path, spec in specs.items()
        if isinstance(spec, DataFile) and (source := _source(spec))
    }

    # Bills that are carried to other weather, and their own weather, do not bound the period.
    carried = [path for path, spec in specs.items() if isinstance(spec, BilledWeather)]
    carried += [path.removesuffix(".billed_weather") for path in carried]

    def read(path: str, zone: str | None) -> Any:
        try:
            return recorded.get(path) or _read(path, *sources[path], zone, files)
        except (InputError, OSError) as error:
            return error

    results = {path: read(path, period.timezone) for path in sources}
    zone = period.timezone or _share_a_clock(period, results, read, faults)
    readings = _sound(results)
    for path, result in results.items():
        with faults.noting(f"{path}.{sources[path][1][0]}"):
            if path not in readings:
                raise result
            faults.warnings += [f"{path}: {line}" for line in result.warnings]
    unread = len(readings) < len(results) or any(
        spec is None and path.startswith(("loads.", "weather")) for path, spec in specs.items()
    )
    if unread and not (period.start and period.end):
        return None
    with faults.noting("period"):
        leap = any(one.year_hours == 8784 for one in readings.values())
        spans = {path: span for path, span in _spans(readings).items() if path not in carried}
        inputs = Inputs(calendar_of(period, zone, spans, leap), readings)
        remarks = period_remarks(period, inputs.calendar, spans)
        faults.warnings += [f"period: {line}" for line in remarks]
        for path, spec in specs.items():
            with faults.noting(path):
                if not (isinstance(spec, BilledWeather) or is_spread(spec)):
                    _lay_out(path, spec, seed, inputs, faults)
        if inputs.weather is not None:
            air = air_of(specs["weather"], readings, inputs.calendar, inputs.weather, seed)
            for series, sentence in derived_loads(specs, readings, inputs.calendar, air, faults):
                inputs.series |= series
                inputs.derived.append(sentence)
        elif "weather" not in specs and any(isinstance(s, ProfileBuilding) for s in specs.values()):
            faults.problems.append(
                'weather: missing; a building with kind = "profile" needs the weather, so add a '
                '[weather] table with a file, or preset = "mannheim"'
            )
        return inputs
    return None


def _sound(results: dict[str, Any]) -> dict[str, Any]:
    return {path: one for path, one in results.items() if not isinstance(one, Exception)}


def _spans(results: dict[str, Any]) -> Spans:
    return {path: one.span for path, one in _sound(results).items() if one.span}


def _share_a_clock(
    period: Period, results: dict[str, Any], read: Callable[[str, str], Any], faults: Faults
) -> str:
    """The zone of a period that names none. Files that state none are read again, in that zone."""
    readings = _sound(results)
    zones = {path: one.zone for path, one in readings.items() if one.zone not in (None, "UTC")}
    origin = clock_giver(zones, _spans(readings))
    if origin is None:
        return "UTC"
    zone, again, notes = zones[origin], {}, []
    for path, first in results.items():
        if path in readings and first.zone != "UTC":
            continue
        # A file with no skipped hour in spring keeps winter time all year.
        for name in dict.fromkeys((zone, winter_zone(zone))):
            second = read(path, name)
            if not isinstance(second, Exception):
                again[path] = second
                if path not in readings or (second.span != first.span and first.step_s < DAY):
                    notes.append(
                        f"{path}: {second.name}: the stamps state no zone and are read in {name}, "
                        f"following {origin}; if that is wrong, set {path}.timezone"
                    )
                break
    if not covered(period, zone, _spans(results | again)) and covered(
        period, "UTC", _spans(results)
    ):
        return "UTC"
    results |= again
    faults.warnings += notes
    return zone


def _source(spec: DataFile) -> tuple[str, Callable[..., Any], type[DataFile]] | None:
    """The key that names the spec's file, its reader, and the reader's options."""
    if isinstance(spec, Load) and spec.file not in (None, ""):
        from .files.load import read_load

        return "file", read_load, LoadFile
    if isinstance(spec, WeatherTable) and spec.file not in (None, ""):
        from .files.weather.reader import read_weather

        return "file", read_weather, WeatherFile
    if isinstance(spec, Fuel) and spec.price_file not in (None, ""):
        from .files.prices import read_prices

        return "price_file", read_prices, DataFile
    if isinstance(spec, HeatPump) and spec.source_file not in (None, ""):
        from .files.weather.reader import read_source

        return "source_file", read_source, DataFile
    if isinstance(spec, BilledWeather) and not spec.columns:
        from .files.weather.reader import read_weather

        return "file", read_weather, DataFile
    if isinstance(spec, SeriesFile):
        from .files.series import read_series

        return "file", read_series, type(spec)
    return None


def _read(
    path: str,
    spec: DataFile,
    source: tuple[str, Callable[..., Any], type[DataFile]],
    zone: str | None,
    files: Files,
) -> Any:
    key, reader, cls = source
    options = cls(**{name: getattr(spec, name) for name in rules(cls)})
    how = (reader.__name__, options, zone)
    return files.read_all(path, getattr(spec, key), how, lambda found: reader(found, options, zone))


def _lay_out(path: str, spec: object, seed: int, inputs: Inputs, faults: Faults) -> None:
    reading, filled = inputs.readings.get(path), []
    if isinstance(spec, WeatherTable) and not spec.file:
        inputs.weather = generate(spec, inputs.calendar, seed)
    elif isinstance(spec, WeatherTable) and reading:
        inputs.weather, filled = reading.on(inputs.calendar)
    elif isinstance(spec, Fuel) and reading:
        kwh = (spec.billed_kwh_per(unit) for unit in ("kg", "m³"))
        inputs.series[path], filled = reading.on(inputs.calendar, *kwh)
    elif isinstance(spec, HeatPump) and reading:
        # A river or a stream of waste heat need not look like outdoor air.
        source, filled = attrs.evolve(reading, impossible=None, sun={}).on(inputs.calendar)
        inputs.series[path] = source.temperature_c
    elif isinstance(spec, Fuel) and spec.is_generated:
        inputs.derived.append(
            f"{path}: the hourly prices are generated, around a yearly mean of "
            f"{spec.fixed_price():.4g} per kWh. For real ones, give a price_file."
        )
    elif reading:
        inputs.series[path], filled = reading.on(inputs.calendar)
    inputs.filled += [f"{path}: {line}" for line in filled]
    usual = reading.leap_notes(inputs.calendar) if reading else []
    faults.warnings += [f"{path}: {line}" for line in filled if line not in usual]
