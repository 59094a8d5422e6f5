"""``boilerhouse check``: how a scenario or a data file is read."""

import re
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..sim.errors import InputError, refuse
from .options import AsJson, Plugins, Seed, Sets, open_scenario
from .terminal import print_json, print_table, say, warn

if TYPE_CHECKING:
    from ..scenarios.files.time.reading import Reading
    from ..scenarios.scenario import Scenario

_WIDTH, _HEIGHT = 60, 6


class Kind(StrEnum):
    """The kind of data file to check."""

    load = "load"
    weather = "weather"
    prices = "prices"


def _flag(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A data file, a scenario or an example's name.")
    ],
    more: Annotated[
        list[str] | None,
        typer.Argument(metavar="[MORE]...", help="Further data files of the same series."),
    ] = None,
    kind: Annotated[
        Kind | None, typer.Option("--as", help="What a data file holds, if it does not say.")
    ] = None,
    column: Annotated[str | None, _flag("C", "The values' column: heading or number.")] = None,
    series: Annotated[str | None, _flag("S", "The area, sensor or unit of a long table.")] = None,
    unit: Annotated[str | None, _flag("U", "The values' unit, such as kW or EUR/MWh.")] = None,
    timezone: Annotated[str | None, _flag("Z", "The zone of stamps with no offset.")] = None,
    cumulative: Annotated[
        bool | None, typer.Option(help="Whether the values are meter readings.")
    ] = None,
    time_column: Annotated[str | None, _flag("C", "The time's column: heading or number.")] = None,
    stamps: Annotated[str | None, _flag("start|end", "What a stamp marks of its step.")] = None,
    date_order: Annotated[str | None, _flag("dmy|mdy|ymd", "The order within a date.")] = None,
    decimal: Annotated[str | None, _flag("point|comma", "The decimal mark.")] = None,
    encoding: Annotated[str | None, _flag("E", "The text's encoding, such as cp1250.")] = None,
    sheet: Annotated[str | None, _flag("NAME", "The sheet of a workbook.")] = None,
    stuck: Annotated[str | None, _flag("gap|keep", "What a stuck sensor's values are.")] = None,
    gaps: Annotated[str | None, _flag("neighbours|zero|hold", "How a run fills gaps.")] = None,
    kwh_per_m3: Annotated[float | None, _flag("X", "The heating value of fuel in m³.")] = None,
    kwh_per_litre: Annotated[float | None, _flag("X", "That of fuel in litres.")] = None,
    kwh_per_kg: Annotated[float | None, _flag("X", "That of fuel in kg.")] = None,
    efficiency: Annotated[float | None, _flag("X", "The old boiler's, if values are fuel.")] = None,
    ghi_column: Annotated[str | None, _flag("C", "The column of global irradiance.")] = None,
    dni_column: Annotated[str | None, _flag("C", "That of direct normal irradiance.")] = None,
    dhi_column: Annotated[str | None, _flag("C", "That of diffuse irradiance.")] = None,
    bhi_column: Annotated[str | None, _flag("C", "That of direct horizontal irradiance.")] = None,
    irradiance_unit: Annotated[str | None, _flag("U", "Their unit, such as W/m2.")] = None,
    sun_offset_min: Annotated[float | None, _flag("X", "The sun's time after mid-step.")] = None,
    latitude: Annotated[float | None, _flag("X", "The weather's latitude.")] = None,
    longitude: Annotated[float | None, _flag("X", "Its longitude.")] = None,
    sets: Sets = None,
    seed: Seed = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Say how a scenario or a data file is read, without simulating."""
    keys = {"column": column, "unit": unit, "timezone": timezone, "cumulative": cumulative}
    keys |= {"time_column": time_column, "stamps": stamps, "date_order": date_order}
    keys |= {"decimal": decimal, "encoding": encoding, "sheet": sheet, "stuck": stuck}
    keys |= {"series": series, "gaps": gaps, "efficiency": efficiency}
    keys |= {"kwh_per_m3": kwh_per_m3, "kwh_per_litre": kwh_per_litre, "kwh_per_kg": kwh_per_kg}
    keys |= {"ghi_column": ghi_column, "dni_column": dni_column, "dhi_column": dhi_column}
    keys |= {"bhi_column": bhi_column, "irradiance_unit": irradiance_unit}
    keys |= {"sun_offset_min": sun_offset_min, "latitude": latitude, "longitude": longitude}
    given = {key: value for key, value in keys.items() if value is not None}
    path = Path(file)
    data = path.suffix or re.search("[*?]", file) or path.is_file()
    if not kind and (path.suffix.lower() == ".toml" or not data):
        if more:
            raise InputError(
                f"{file} is a scenario, so {more[0]} is one too many; check each alone"
            )
        if given:
            key = next(iter(given))
            raise InputError(
                f"--{key.replace('_', '-')} is for a data file; "
                f"in a scenario, write the key {key} beside the file's name"
            )
        _check_scenario(open_scenario(file, sets, seed, plugins), as_json)
    elif sets or seed is not None:
        raise InputError(f"--set and --seed are for a scenario, and {file} is read as a data file")
    else:
        _check_data([file, *(more or ())], kind, given, as_json)


def _check_data(names: list[str], kind: Kind | None, given: dict[str, Any], as_json: bool) -> None:
    from ..scenarios.files.survey import survey
    from ..scenarios.files.tables.joining import named_files
    from ..sim.data_file import LoadFile, WeatherFile
    from ..sim.spec import rules
    from ..sim.tables import Faults, structure

    faults = Faults()
    sunny = [key for key in given if key not in rules(LoadFile)]
    if sunny and (kind not in (None, Kind.weather) or given.keys() - rules(WeatherFile).keys()):
        raise InputError(f"--{sunny[0].replace('_', '-')} is only for weather; leave it out")
    options = structure(WeatherFile if sunny else LoadFile, given, "", faults)
    if options is None:
        problems = (problem.partition(":") for problem in faults.problems)
        raise refuse("The command", [f"--{k.replace('_', '-')}:{why}" for k, _, why in problems])
    # Windows leaves a pattern to the program.
    paths = named_files(names) if re.search("[*?]", "".join(names)) else list(map(Path, names))
    try:
        reading = survey(paths, kind, options)
    except InputError as error:
        raise InputError(_with_flags(str(error), [*rules(LoadFile), *rules(WeatherFile)])) from None
    facts = _facts(reading)
    warn(*facts["warnings"])
    if as_json:
        print_json(facts)
    else:
        _show(reading, facts)


def _with_flags(message: str, keys: list[str]) -> str:
    """A message that shows scenario keys, followed by the same as flags."""
    flags, end = "", 0
    for found in re.finditer(rf'\b({"|".join(keys)}) = ("[^"]*"|true|false|[\d.]*\d)', message):
        key, value = found[1].replace("_", "-"), found[2]
        if flags:
            flags += " " if message[end : found.start()] == " and " else " or "
        flags += {"true": f"--{key}", "false": f"--no-{key}"}.get(value, f"--{key} {value}")
        end = found.end()
    return f"{message}\nWith check, that is {flags}" if flags else message


def _check_scenario(scenario: "Scenario", as_json: bool) -> None:
    calendar = scenario.layout.calendar
    files = {path: _facts(reading) for path, reading in scenario.readings.items()}
    filled = scenario.layout.resolved["filled"]
    derived = scenario.layout.resolved.get("derived", [])
    if as_json:
        start, end = (calendar.time(s).isoformat() for s in (0, calendar.duration_s))
        period = {"start": start, "end": end, "timezone": calendar.timezone}
        warnings = list(scenario.warnings)
        print_json(
            {"kind": "scenario", "name": scenario.name, "period": period, "files": files}
            | {"filled": filled, "derived": derived, "warnings": warnings}
        )
        return
    say(f"{scenario.name}: the scenario can be run")
    start, end = (calendar.format_time(s)[:16] for s in (0, calendar.duration_s))
    print_table([("period", f"{start} to {end} ({calendar.timezone})")])
    for sentence in (*filled, *derived):
        say(f"  {sentence}")
    if "measured" in scenario.document:
        say(f"  To check the signals of [measured], use: boilerhouse audit {scenario.label}")
    for path, reading in scenario.readings.items():
        say(f"\n{path}")
        _show(reading, files[path])


def _facts(reading: "Reading") -> dict[str, Any]:
    from ..scenarios.files.load import LoadReading
    from ..scenarios.files.prices import PriceReading, no_unit
    from ..scenarios.files.weather.reader import WeatherReading

    warnings = [*reading.warnings, *reading.gap_warnings()]
    kind, own = "", {}
    if isinstance(reading, LoadReading):
        kind = "load"
        own = {"energy_kwh": reading.energy_kwh, "peak_kw": reading.peak_kw}
        own["cumulative"] = reading.meter is not None
    elif isinstance(reading, WeatherReading):
        kind = "weather"
        keys = ("mean_temperature_c", "ghi_kwh_m2", "latitude", "longitude", "altitude_m")
        own = {key: getattr(reading, key) for key in keys}
    elif isinstance(reading, PriceReading):
        kind = "prices"
        own = {"first": reading.first, "last": reading.last, "mean": reading.mean}
        warnings += [] if reading.unit else [no_unit(reading)]
    start, end = (time.isoformat() for time in reading.span) if reading.span else (None, None)
    return {
        "kind": kind,
        "format": reading.format,
        "column": reading.column,
        "unit": reading.unit,
        "timezone": reading.zone,
        "start": start,
        "end": end,
        "rows": reading.rows,
        "step_s": reading.step_s,
        "missing_steps": reading.missing_steps,
        **own,
        "warnings": warnings,
    }


def _show(reading: "Reading", facts: dict[str, Any]) -> None:
    from ..scenarios.files.time.zones import format_duration

    order = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}.get(reading.date_order)
    marks = "meter readings" if facts.get("cumulative") else f"the {reading.stamps} of each step"
    time = ", ".join(filter(None, [" + ".join(reading.time_columns), order, marks]))
    step = format_duration(reading.step_s)
    span = " to ".join(map(reading.format_time, reading.series.edges_s[[0, -1]]))
    say(f"{reading.name} is read as {'a load' if facts['kind'] == 'load' else facts['kind']}")
    lines = [
        ("format", reading.format),
        ("time", time if reading.time_columns else "none; the rows are one year from 1 January"),
        ("column", reading.column),
        ("unit", reading.unit or "not stated"),
        ("zone", reading.zone or "the period's, with no clock change"),
        ("step", step if reading.regular else f"irregular, typically {step}"),
        ("span", f"{span} of any year" if reading.year_hours else span),
        ("rows", f"{reading.rows:,}"),
        ("gaps", f"missing steps: {reading.missing_steps:,}" if reading.missing_steps else "none"),
        *_totals(reading, facts),
    ]
    for label, text in lines:
        say(f"  {label:<12}{text}")
    say()
    _plot(reading, {"load": "kW", "weather": "°C"}.get(facts["kind"], reading.unit or ""))


def _totals(reading: "Reading", facts: dict[str, Any]) -> list[tuple[str, str]]:
    if facts["kind"] == "load":
        return [
            ("energy", f"{facts['energy_kwh']:,.1f} kWh"),
            ("peak", f"{facts['peak_kw']:,.2f} kW"),
        ]
    if facts["kind"] == "prices":
        return [(key, f"{facts[key]:,.6g}") for key in ("first", "last", "mean")]
    sun = "none, so the file serves buildings but not solar collectors"
    if facts["ghi_kwh_m2"] is not None:
        columns = ", ".join(getattr(reading, "sun_columns", ()))
        sun = f"{facts['ghi_kwh_m2']:,.2f} kWh/m² on the horizontal (columns {columns})"
    lines = [("mean", f"{facts['mean_temperature_c']:.3f} °C"), ("irradiance", sun)]
    if facts["latitude"] is not None and facts["longitude"] is not None:
        lines.append(("site", f"latitude {facts['latitude']:g}, longitude {facts['longitude']:g}"))
    return lines


def _plot(reading: "Reading", unit: str) -> None:
    """Bars of the mean over equal stretches of time. A stretch with no values stays blank."""
    import numpy as np

    from ..sim.series import Steps

    series = reading.series
    edges_s = np.linspace(series.edges_s[0], series.edges_s[-1], _WIDTH + 1)
    hours = Steps(series.edges_s, ~np.isnan(series.values)).totals(edges_s)
    if not hours.any():
        return
    sums = Steps(series.edges_s, np.nan_to_num(series.values)).totals(edges_s)
    means = np.divide(sums, hours, out=np.full(_WIDTH, np.nan), where=hours > 0)
    low, high = min(0.0, np.nanmin(means)), np.nanmax(means)
    heights = np.nan_to_num(np.maximum((means - low) / (high - low or 1) * _HEIGHT, 1 / 8))
    blocks = " ▁▂▃▄▅▆▇█" if "utf" in (sys.stdout.encoding or "").lower() else " ____####"
    labels = {_HEIGHT - 1: _short(high), 0: _short(low)}
    for level in reversed(range(_HEIGHT)):
        eighths = np.round((heights - level).clip(0, 1) * 8).astype(int)
        bars = "".join(blocks[eighth] for eighth in eighths)
        say(
            f"  {labels.get(level, ''):>10} |{bars} {unit if level == _HEIGHT - 1 else ''}".rstrip()
        )
    first, last = map(reading.format_time, edges_s[[0, -1]])
    say(f"  {'':>10}  {first}{last:>{_WIDTH - len(first)}}")


def _short(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
