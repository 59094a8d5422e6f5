"""The loads that follow from the weather: bills that are spread, and the standard profiles."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np

from ...agents.demand.bdew import COLDEST_TABLE_C
from ...agents.demand.buildings.profile import ProfileBuilding
from ...agents.demand.load import Load
from ...sim.clock import Calendar, instant
from ...sim.errors import InputError
from ...sim.series import Steps, add
from ...sim.tables import Faults
from ...sim.weather import Weather
from ...sim.words import amount
from ..climate.normals import generate
from .spreading import is_hourly, spread
from .weather_years import Air, WeatherYears

Readings = Mapping[str, Any]
Derived = tuple[dict[str, Steps], str]
"""Series by their path, and the sentence that tells how they were made."""


def is_spread(spec: object) -> bool:
    return isinstance(spec, Load) and spec.spread == "weather"


def air_of(table: Any, readings: Readings, period: Calendar, weather: Weather, seed: int) -> Air:
    """The scenario's weather, also outside its period."""
    reading = readings.get("weather")
    whole = reading and _of_file(reading)

    def on(calendar: Calendar) -> Steps:
        if calendar == period:
            return weather.temperature_c
        return whole.on(calendar) if whole else generate(table, calendar, seed).temperature_c

    return Air(reading.name if reading else weather.source, on, reading and reading.span)


def _of_file(reading: Any) -> Air:
    """A file's temperatures. Only daily means are wanted, so gaps are filled from nearby days."""
    from ..files.time.gaps import fill

    def on(calendar: Calendar) -> Steps:
        laid = reading.laid(reading.series, calendar)
        return fill(laid, reading.step_s, calendar, reading.gaps or "neighbours", reading.name)[0]

    return Air(reading.name, on, reading.span)


def derived_loads(
    specs: Mapping[str, Any], readings: Readings, period: Calendar, air: Air, faults: Faults
) -> Iterator[Derived]:
    """A load whose file could not be read is passed over, since its fault is noted already."""
    for path, spec in specs.items():
        read = is_spread(spec) and path in readings
        if read and (not spec.billed_weather or f"{path}.billed_weather" in readings):
            with faults.noting(f"{path}.spread"):
                yield _bills(path, spec, readings, period, air, faults)
    if buildings := [spec for spec in specs.values() if isinstance(spec, ProfileBuilding)]:
        with faults.noting('buildings with kind = "profile"'):
            yield _profiles(buildings, period, air, faults)


def _profiles(
    buildings: list[ProfileBuilding], period: Calendar, air: Air, faults: Faults
) -> Derived:
    years = WeatherYears(air, period)
    shapes = {use: years.profile(use) for use in sorted({one.use for one in buildings})}
    loads = [
        shape.scaled(sum(b.heat_kwh * b.count for b in buildings if b.use == use))
        for use, shape in shapes.items()
    ]
    count, kwh = sum(b.count for b in buildings), sum(b.heat_kwh * b.count for b in buildings)
    peak_kw = float(add(loads, period.duration_s).values.max())
    if cold := years.days_beyond_tables():
        faults.warnings.append(
            f"buildings: {cold:,} day{'s are' if cold > 1 else ' is'} colder than the "
            f"{COLDEST_TABLE_C:g} °C that the BDEW profiles reach. Their curve is continued, "
            'but it levels off, so the peak may be too low; check it with kind = "steady"'
        )
    return {f"profiles.{use}": shape for use, shape in shapes.items()}, (
        f"buildings: {count:,} on BDEW profiles, with {amount(kwh)} kWh of heat a year, hot "
        f"water included, and {amount(peak_kw)} kW in the period's highest hour. Each profile "
        "is a mean of many buildings, so simultaneity is already counted."
    )


def _bills(
    path: str, load: Load, readings: Readings, period: Calendar, air: Air, faults: Faults
) -> Derived:
    reading, past = readings[path], readings.get(f"{path}.billed_weather")
    bills = reading.meter or reading.series
    if reading.year_hours:
        if past and past.span:
            raise InputError(f"{reading.name} states no year; add it, to match it to {past.name}")
        first, last = period.time(0).year, period.time(period.duration_s - 1).year
        ends = (instant(date(year, 1, 1), period.zone) for year in (first, last + 1))
        years = Calendar(*ends, timezone=period.timezone)
        laid = reading.laid(bills, years).between(0, years.duration_s)
        bills = Steps(laid.edges_s + years.start.timestamp(), laid.values)
    elif not past:
        try:
            reading.laid(bills, period)
        except InputError as error:
            raise InputError(
                f"{error}. To carry bills to another year, give billed_weather"
            ) from None
    if reading.gaps == "zero":
        bills = Steps(bills.edges_s, np.nan_to_num(bills.values))
    made = spread(bills, period, air, load.own_profile, past and _of_file(past))
    scaled = f" All this is before scale = {load.scale:g}." * (load.scale != 1)
    typical = " The weather of the bills' own year would give a surer fit." * (
        not (air.span or past)
    )
    faults.warnings += [f"{path}: {line}" for line in made.warnings]
    if is_hourly(bills) and not past:
        faults.warnings.append(f"{path}.spread has little effect: the file has hourly values")
    return {path: made.kw}, f"{path}: {made.note}{typical}{scaled}"
