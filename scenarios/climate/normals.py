"""Hourly weather that is generated from monthly normals."""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from ...sim.clock import Calendar, instant, time_zone
from ...sim.data_file import SITE_KEYS, WeatherFile
from ...sim.errors import refuse
from ...sim.series import DAY, Floats, Steps, floats
from ...sim.spec import rules, setting, spec
from ...sim.streams import stream
from ...sim.weather import Weather
from .sites import SITES
from .sky import clouded_w_m2, solar_hour, top_of_air_w_m2

PERSISTENCE = 0.65
"""The share of one noon's departure from the normal that is left at the next."""

_MONTHLY = ("temperature_c", "daily_swing_k", "spread_k", "irradiation_kwh_m2")
_SPELL = ("cold_spell_k", "cold_spell_days")


@spec
class WeatherTable(WeatherFile):
    """The weather: a file, or monthly normals from which an hourly year is generated."""

    file: str | tuple[str, ...] | None = setting(
        "A weather file, or a list or pattern of files.", default=None, path=True
    )
    preset: str | None = setting("A site whose normals to use.", default=None, choices=tuple(SITES))
    temperature_c: float | tuple[float, ...] | None = setting(
        "Mean air temperature: twelve values from January, or one for all months.",
        default=None,
        unit="°C",
        at_least=-70,
        at_most=50,
    )
    daily_swing_k: float | tuple[float, ...] = setting(
        "From the coldest to the warmest hour of a month's mean day: one value or twelve.",
        default=0.0,
        unit="K",
        at_least=0,
        at_most=40,
    )
    spread_k: float | tuple[float, ...] = setting(
        "Standard deviation of the daily mean temperature: one value or twelve.",
        default=0.0,
        unit="K",
        at_least=0,
        at_most=15,
    )
    cold_spells: int = setting(
        "Cold spells a year, in the three coldest months.", default=0, at_least=0, at_most=12
    )
    cold_spell_k: float = setting(
        "How much colder a spell is at its depth.", default=6.0, unit="K", at_least=0, at_most=40
    )
    cold_spell_days: float = setting(
        "How long a spell lasts.", default=6.0, unit="d", at_least=1, at_most=28
    )
    irradiation_kwh_m2: float | tuple[float, ...] | None = setting(
        "Each month's total of global irradiation on the horizontal: twelve values.",
        default=None,
        unit="kWh/m²",
        at_least=0,
    )

    @classmethod
    def preset_values(cls, table: dict[str, Any]) -> dict[str, Any]:
        name = table.get("preset")
        return dict(SITES.get(name, {})) if isinstance(name, str) and not table.get("file") else {}

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.file is not None:
            return
        if self.temperature_c is None:
            yield "file", "is missing; give a file, a preset, or monthly normals in temperature_c"
        uneven = [key for key in _MONTHLY if np.shape(getattr(self, key)) not in ((), (12,))]
        for key in uneven:
            yield key, f"has {len(getattr(self, key))} values; give twelve, January first, or one"
        if self.irradiation_kwh_m2 is None or uneven:
            return
        for key in ("latitude", "longitude"):
            if getattr(self, key) is None:
                yield key, "is missing; irradiation_kwh_m2 needs it to place the sun"
        if self.latitude is not None and self.longitude is not None:
            year = _year(2025, "UTC")
            top = _top_of_air(year, self.latitude, self.longitude)
            most = 0.85 * top.totals(year.month_edges()) / 1000
            given = _twelve(self.irradiation_kwh_m2)
            for month in np.flatnonzero(given > most + 0.5)[:1]:
                yield (
                    "irradiation_kwh_m2",
                    f"{given[month]:g} in month {month + 1} is above the {most[month]:.0f} of a "
                    f"cloudless sky at latitude {self.latitude:g}; give kWh/m² on the horizontal, "
                    "and check the latitude's sign",
                )

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if self.file is not None:
            for key in ("preset", *_MONTHLY, "cold_spells", *_SPELL):
                yield key, "the weather comes from the file"
            return
        for key in (key for key in rules(WeatherFile) if key not in SITE_KEYS):
            yield key, "there is no file to read"
        if not self.cold_spells:
            for key in _SPELL:
                yield key, "cold_spells is 0"


def generate(table: WeatherTable, calendar: Calendar, seed: int) -> Weather:
    """Hourly weather in which every calendar month keeps its normal.

    Each year is drawn whole from its own stream, so a date's weather does not depend on the period.
    """
    problems = [f"weather.{key}: {message}" for key, message in table.problems()]
    if problems:
        raise refuse("The weather", problems)
    edges, temperatures, irradiances = [], [], []
    for number in range(calendar.time(0).year, calendar.time(calendar.duration_s - 1e-3).year + 1):
        year = _year(number, calendar.timezone)
        edges.append(year.hour_edges()[:-1] + calendar.seconds(year.start))
        air, sun = _drawn(table, number, calendar.timezone, seed)  # pyright: ignore[reportArgumentType]
        temperatures.append(air)
        if sun is not None:
            irradiances.append(sun)

    def series(years: list[Floats]) -> Steps:
        whole = Steps(np.concatenate([*edges, [np.inf]]), np.concatenate(years))
        return whole.between(0.0, calendar.duration_s)

    return Weather(
        source=f"monthly normals of {table.preset}" if table.preset else "monthly normals",
        temperature_c=series(temperatures),
        ghi_w_m2=series(irradiances) if irradiances else None,
        latitude=table.latitude,
        longitude=table.longitude,
        altitude_m=table.altitude_m or 0.0,
    )


@lru_cache(maxsize=32)
def _drawn(
    table: WeatherTable, number: int, timezone: str, seed: int
) -> tuple[Floats, Floats | None]:
    """One year's temperature and irradiance. They are kept, since a study's cases share them."""
    year = _year(number, timezone)
    air = _temperatures(table, year, year.hour_edges(), stream(seed, f"weather/{number}"))
    if table.irradiation_kwh_m2 is None or table.latitude is None or table.longitude is None:
        return air, None
    top = _top_of_air(year, table.latitude, table.longitude)
    totals, random = _twelve(table.irradiation_kwh_m2), stream(seed, f"weather/{number}/clouds")
    return air, clouded_w_m2(top, year, table.longitude, totals, random)


@lru_cache(maxsize=16)
def _top_of_air(year: Calendar, latitude: float, longitude: float) -> Steps:
    return top_of_air_w_m2(year, year.hour_edges(), latitude, longitude)


def _temperatures(
    table: WeatherTable, year: Calendar, hours: Floats, random: np.random.Generator
) -> Floats:
    """A daily wave and the days' departures, on a seasonal line that restores each month's mean."""
    assert table.temperature_c is not None
    normals = _twelve(table.temperature_c)
    times, months, days = (hours[:-1] + hours[1:]) / 2, year.month_edges(), year.day_edges()
    month = np.searchsorted(months, times) - 1
    noons = (days[:-1] + days[1:]) / 2

    departures = random.standard_normal(len(noons))
    for day in range(1, len(noons)):
        fresh = np.sqrt(1 - PERSISTENCE**2) * departures[day]
        departures[day] = PERSISTENCE * departures[day - 1] + fresh
    of_month = np.searchsorted(months, noons) - 1
    for number, spread in enumerate(_twelve(table.spread_k)):
        own = departures[of_month == number]
        own -= own.mean()
        # Lines between noons carry an eighth of each day into either neighbour's mean.
        daily_means = np.convolve(own, [1 / 8, 3 / 4, 1 / 8], "same")
        departures[of_month == number] = spread * own / daily_means.std()
    # Both ends of the year are pinned, so that one year joins the next.
    weather = np.interp(times, [0, *noons, year.duration_s], [0, *departures, 0])

    winter = noons[np.isin(of_month, np.argsort(normals, kind="stable")[:3])]
    half_s = table.cold_spell_days * DAY / 2
    spells = np.zeros_like(times)
    for centre in np.clip(random.choice(winter, table.cold_spells), half_s, times[-1] - half_s):
        bell = (1 + np.cos(np.pi * np.clip((times - centre) / half_s, -1, 1))) / 2
        spells = np.maximum(spells, bell)
    weather -= table.cold_spell_k * spells

    since_dawn = (solar_hour(year, times, table.longitude) - 5) % 24
    phase = np.interp(since_dawn, [0, 9.5, 24], [0, np.pi, 2 * np.pi])
    weather -= _twelve(table.daily_swing_k)[month] / 2 * np.cos(phase)

    def monthly(values: Floats) -> Floats:
        return np.bincount(month, values * np.diff(hours)) / np.diff(months)

    knots = [0, *(months[:-1] + months[1:]) / 2, year.duration_s]
    first, *hats, last = (np.interp(times, knots, unit) for unit in np.eye(14))
    weather += (first + last) * (normals[0] + normals[-1]) / 2
    heights = np.linalg.solve(floats([monthly(hat) for hat in hats]).T, normals - monthly(weather))
    # Rounding hides the last bits, in which one processor's arithmetic differs from another's.
    return np.round(weather + sum(h * hat for h, hat in zip(heights, hats, strict=True)), 6)


def _year(number: int, timezone: str) -> Calendar:
    start, end = (instant(date(n, 1, 1), time_zone(timezone)) for n in (number, number + 1))
    return Calendar(start, end, timezone)


def _twelve(values: float | tuple[float, ...]) -> Floats:
    return np.broadcast_to(floats(values), 12)
