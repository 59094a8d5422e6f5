"""Reading the files that a scenario names, and laying them on its calendar."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from ..agents.data_file import DataFile, LoadFile
from ..agents.fuel import Fuel
from ..agents.load import Load
from ..sim.clock import Calendar
from ..sim.errors import InputError
from ..sim.run_folder import sha256
from ..sim.series import Steps
from ..sim.spec import rules
from ..sim.tables import Faults
from ..sim.weather import Weather
from .checking import Entry
from .normals import WeatherTable, generate
from .period import Period, calendar_of


@attrs.define
class Files:
    """What has been read so far, so that a changed scenario reads nothing twice."""

    known: dict[Hashable, tuple[Any, str]] = attrs.Factory(dict)
    used: dict[str, dict[str, str]] = attrs.Factory(dict)
    """The name and hash of each file that this scenario uses, by the path of its table."""

    def read(self, path: str, file: str, options: Hashable, reader: Callable[[Path], Any]) -> Any:
        if (file, options) not in self.known:
            if "\0" in file or not Path(file).is_file():
                raise InputError(
                    f"there is no file {file}; check the name, which counts from the folder of "
                    "the scenario file"
                )
            self.known[file, options] = (reader(Path(file)), sha256(Path(file)))
        content, digest = self.known[file, options]
        self.used[path] = {"file": Path(file).name, "sha256": digest}
        return content


@attrs.define
class Inputs:
    calendar: Calendar
    readings: dict[str, Any]
    series: dict[str, Steps] = attrs.Factory(dict)
    weather: Weather | None = None
    filled: list[str] = attrs.Factory(list)


@contextmanager
def noting(path: str, faults: Faults) -> Iterator[None]:
    """Note an input's error under its path, and go on to find the others."""
    try:
        yield
    except InputError as error:
        faults.problems.append(f"{path}: {error}")
    except OSError as error:
        faults.problems.append(f"{path}: {error.filename} cannot be read: {error.strerror}")


def read_inputs(entries: list[Entry], seed: int, files: Files, faults: Faults) -> Inputs | None:
    """None if the period cannot be settled; the problems then say why."""
    specs = {entry.path: entry.spec for entry in entries}
    period = specs.get("period", Period())
    if not isinstance(period, Period):
        return None
    readings = {}
    unread = False
    for path, spec in specs.items():
        if isinstance(spec, DataFile) and (source := _source(spec)):
            with noting(f"{path}.{source[0]}", faults):
                readings[path] = _read(path, spec, source, period.timezone, files)
                faults.warnings += [f"{path}: {line}" for line in readings[path].warnings]
            unread |= path not in readings
        unread |= spec is None and path.startswith(("loads.", "weather"))
    if unread and not (period.start and period.end):
        return None
    with noting("period", faults):
        inputs = Inputs(_calendar(period, readings), readings)
        for path, spec in specs.items():
            with noting(path, faults):
                _lay_out(path, spec, seed, inputs)
        return inputs
    return None


def _source(spec: DataFile) -> tuple[str, Callable[..., Any], type[DataFile]] | None:
    """The key that names the spec's file, its reader, and the reader's options."""
    if isinstance(spec, Load) and spec.file:
        from .files.load import read_load

        return "file", read_load, LoadFile
    if isinstance(spec, WeatherTable) and spec.file:
        from .files.weather import read_weather

        return "file", read_weather, DataFile
    if isinstance(spec, Fuel) and spec.price_file:
        from .files.prices import read_prices

        return "price_file", read_prices, DataFile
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
    return files.read(path, getattr(spec, key), how, lambda file: reader(file, options, zone))


def _calendar(period: Period, readings: dict[str, Any]) -> Calendar:
    # Prices often reach far beyond the other inputs, and say nothing of where the plant stands.
    local = {path: one for path, one in readings.items() if not path.startswith("fuels.")}
    zones = [one.zone for one in local.values() if one.zone not in (None, "UTC")]
    spans = {path: one.span for path, one in readings.items() if one.span}
    leap = any(one.year_hours == 8784 for one in local.values())
    return calendar_of(period, period.timezone or next(iter(zones), "UTC"), spans, leap)


def _lay_out(path: str, spec: object, seed: int, inputs: Inputs) -> None:
    reading, filled = inputs.readings.get(path), []
    if isinstance(spec, WeatherTable) and not spec.file:
        inputs.weather = generate(spec, inputs.calendar, seed)
    elif isinstance(spec, WeatherTable) and reading:
        weather, filled = reading.on(inputs.calendar)
        site = {key: getattr(spec, key) for key in ("latitude", "longitude", "altitude_m")}
        inputs.weather = attrs.evolve(weather, **{k: v for k, v in site.items() if v is not None})
    elif reading:
        inputs.series[path], filled = reading.on(inputs.calendar)
    inputs.filled += [f"{path}: {line}" for line in filled]
