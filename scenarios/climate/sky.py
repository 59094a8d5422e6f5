"""The sun and clouds of generated weather, in numpy alone so that a run starts quickly."""

import numpy as np

from ...agents.weather.sun_path import angle_of_year, equation_of_time_h, sun_height
from ...sim.clock import Calendar
from ...sim.series import HOUR, Floats, Steps

SOLAR_CONSTANT_W_M2 = 1366.1
CLEAR_DAY = 0.74
"""The share of the irradiation above the air that reaches the ground on a clear day."""


def solar_hour(calendar: Calendar, times_s: Floats, longitude: float | None) -> Floats:
    """True solar time in hours, with Spencer's equation of time; zone time with no longitude."""
    utc_s = calendar.start.timestamp() + times_s
    utc_h = utc_s / HOUR
    if longitude is None:
        offset = calendar.time(0).utcoffset()
        return (utc_h + (offset.total_seconds() / HOUR if offset else 0.0)) % 24
    return (utc_h + longitude / 15 + equation_of_time_h(angle_of_year(utc_s))) % 24


def top_of_air_w_m2(
    calendar: Calendar, edges_s: Floats, latitude: float, longitude: float
) -> Steps:
    """Irradiance on a horizontal plane above the air, at the middle of each step.

    G0 = Gsc (1 + 0.033 cos Γ) cos θz, with the declination from Spencer's Fourier series.
    """
    times = (edges_s[:-1] + edges_s[1:]) / 2
    angle = angle_of_year(calendar.start.timestamp() + times)
    height = sun_height(angle, solar_hour(calendar, times, longitude), latitude)
    return Steps(edges_s, SOLAR_CONSTANT_W_M2 * (1 + 0.033 * np.cos(angle)) * height)


def clouded_w_m2(
    top: Steps, year: Calendar, longitude: float, totals_kwh_m2: Floats, random: np.random.Generator
) -> Floats:
    """Global irradiance over a calendar year, with each month's total kept.

    A day's clearness index k follows Bendt's density, proportional to exp(γ k) between 0.05 and
    `CLEAR_DAY` (more in a desert month), with γ set by the month's mean. Within a day, k is a
    little higher towards noon.
    """
    times = (top.edges_s[:-1] + top.edges_s[1:]) / 2
    months = year.month_edges()
    month = np.searchsorted(months, times) - 1
    hour = solar_hour(year, times, longitude)
    day = np.concatenate([[0], np.cumsum(np.diff(hour) < 0)])
    luck = random.random(368)[day]
    shaped = top.values**1.15
    shaped *= (np.bincount(day, top.values) / np.maximum(np.bincount(day, shaped), 1e-9))[day]

    mean = 1000 * totals_kwh_m2 / np.maximum(top.totals(months), 1e-9)
    span = np.maximum(CLEAR_DAY, mean + 0.03) - 0.05
    gammas = np.linspace(-40, 40, 400)
    gamma = np.interp((mean - 0.05) / span, 1 / -np.expm1(-gammas) - 1 / gammas, gammas)[month]
    clearness = 0.05 + span[month] * np.log1p(luck * np.expm1(gamma)) / gamma
    for _ in range(20):
        clearness = np.minimum(clearness, 0.05 + span[month])
        made = np.bincount(month, clearness * shaped * top.hours) / 1000
        clearness *= np.divide(totals_kwh_m2, made, out=np.ones(12), where=made > 0)[month]
    return np.round(clearness * shaped, 6)
