"""The instant at which a row's irradiance holds, and the signs that a file's clock is wrong."""

from typing import NamedTuple

import numpy as np

from ....agents.weather.sun_path import angle_of_year, equation_of_time_h, sun_height
from ....sim.series import DAY, HOUR, Floats

_TRIED_S = np.arange(-60, 61) * 60.0
_MOST_ROWS = 1500


def solar_lead_s(utc_s: Floats, longitude: float) -> Floats:
    """How far true solar time is ahead of UTC."""
    return longitude * 240 + equation_of_time_h(angle_of_year(utc_s)) * HOUR


def height(utc_s: Floats, latitude: float, longitude: float) -> Floats:
    """The cosine of the sun's zenith angle, and 0 at night."""
    hour = (utc_s + solar_lead_s(utc_s, longitude)) / HOUR % 24
    return sun_height(angle_of_year(utc_s), hour, latitude)


class Closure(NamedTuple):
    """The shift of the sun at which GHI = DNI cos θz + DHI holds best, and the rms errors."""

    shift_s: float
    error_w_m2: float
    unshifted_w_m2: float


def closure(
    watts: dict[str, Floats], utc_s: Floats, latitude: float, longitude: float
) -> Closure | None:
    """None unless the file has all three irradiances, and one shift clearly fits them best."""
    if not {"ghi", "dni", "dhi"} <= watts.keys():
        return None
    beam = watts["ghi"] - watts["dhi"]
    rows = np.flatnonzero((watts["dni"] > 50) & (beam > 0))
    if len(rows) < 8:
        return None
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_ROWS)).astype(int)]
    heights = height(utc_s[rows] + _TRIED_S[:, None], latitude, longitude)
    errors = np.sqrt(((watts["dni"][rows] * heights - beam[rows]) ** 2).mean(axis=1))
    best, unshifted = int(errors.argmin()), float(errors[len(errors) // 2])
    if errors[best] > 0.6 * unshifted:
        return None
    return Closure(float(_TRIED_S[best]), float(errors[best]), unshifted)


def hours_after_noon(ghi: Floats, utc_s: Floats, longitude: float) -> float:
    """How long after solar noon the irradiance centres."""
    turns = (utc_s + solar_lead_s(utc_s, longitude)) / DAY - 0.5
    return float(np.angle((np.nan_to_num(ghi) * np.exp(2j * np.pi * turns)).sum())) * 12 / np.pi
