"""The weather signals of ``[measured]`` as the weather of a scenario that has none of its own."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...sim.data_file import SITE_KEYS
from ...sim.series import HOUR, Floats, Steps, combine
from ..files.cache import Files
from ..files.time.gaps import known_span
from ..files.time.zones import moment
from ..files.weather.reader import WeatherReading
from ..signals import uses_layout
from .draft import UnknownLayoutError
from .records import Records, read_records

AIR = "weather.temperature_c"


def with_recorded_weather(
    document: dict[str, Any], label: str, files: Files
) -> tuple[dict[str, Any], dict[str, WeatherReading]]:
    """The document as a run needs it, and the readings that the records give, by their path.

    The records become the weather's file, unless ``[weather]`` says more than the site and how to
    fill gaps, or they have no outdoor temperature.
    """
    own, measured, period = (document.get(key, {}) for key in ("weather", "measured", "period"))
    if not all(isinstance(table, Mapping) for table in (own, measured, period)):
        return document, {}
    part, signals = document, measured.get("signals", {})
    if by_layout := uses_layout(measured):
        document = document | {"measured": {**measured, "signals": {}}}
    elif isinstance(signals, Mapping) and AIR in signals:
        wanted = {path: table for path, table in signals.items() if path.startswith("weather.")}
        part = {"measured": {**measured, "signals": wanted}}
    if own.keys() - {*SITE_KEYS, "gaps"} or (part is document and not by_layout):
        return document, {}
    clock = {key: period[key] for key in ("start", "timezone") if key in period}
    year = str(clock.get("start"))[:4]  # on which undated records are laid
    key = repr(("weather", measured, clock.get("timezone"), year, own))
    if key not in files.known:
        scratch = Files()  # the other columns are not kept with the scenario
        try:
            records = read_records(part | {"period": clock}, label, scratch)
        except UnknownLayoutError:
            return document, {}
        used = scratch.used["measured"]
        reading = _reading(records, own) if AIR in records.signals else None
        files.known[key] = ((reading, used), used["sha256"])
    reading, used = files.known[key][0]
    if reading is None:
        return document, {}
    files.used["weather"] = used
    return document | {"weather": {**own, "file": measured["files"]}}, {"weather": reading}


def _reading(records: Records, table: Mapping[str, Any]) -> WeatherReading:
    """Finer records become hourly means, since each step of the weather is an event."""
    air = records.signals[AIR]
    first_s, last_s = known_span(air.series)
    edges_s = HOUR * np.arange(np.floor(first_s / HOUR), np.ceil(last_s / HOUR) + 1)
    if air.step_s > HOUR:
        edges_s = air.series.between(first_s, last_s).edges_s
    temperature = _known_means(air.series, edges_s)
    paths = {key: f"weather.{key}_w_m2" for key in ("ghi", "dni", "dhi")}
    had = {key: records.signals[path] for key, path in paths.items() if path in records.signals}
    sun = {key: _known_means(one.series, edges_s) for key, one in had.items() if "ghi" in had}
    sun = {key: Steps(edges_s, np.maximum(one.values, 0.0)) for key, one in sun.items()}
    column = " and ".join(air.signal.columns()["column"])
    return WeatherReading(
        name=f'"{column}" of the records',
        format="the weather signals of [measured]",
        column=column,
        time_columns=("that of the records",),
        date_order="",
        stamps="start",
        unit="°C",
        zone=records.calendar.timezone,
        rows=len(temperature.values),
        step_s=max(air.step_s, HOUR),
        regular=True,
        missing_steps=int(np.isnan(temperature.values).sum()),
        series=temperature,
        span=(moment(edges_s[0]), moment(edges_s[-1])),
        year_hours=None,
        gaps=table.get("gaps") or "neighbours",
        warnings=tuple(said for said in records.warnings if f'"{column}' in said or "zone" in said),
        mean_temperature_c=float(np.nanmean(temperature.values)),
        ghi_kwh_m2=float(np.nansum(sun["ghi"].values * sun["ghi"].hours)) / 1000 if sun else None,
        sun=sun,
        sun_columns=tuple(had[key].signal.columns()["column"][0] for key in sun),
        sun_offset_s=None,
        impossible=None,
        **{key: table.get(key) for key in SITE_KEYS},
    )


def _known_means(series: Steps, edges_s: Floats) -> Steps:
    """The mean over the known part of each step, and NaN if there is none."""
    hours = combine(lambda values: ~np.isnan(values), series).totals(edges_s)
    totals = combine(np.nan_to_num, series).totals(edges_s)
    return Steps(edges_s, totals / np.where(hours > 0, hours, np.nan))
