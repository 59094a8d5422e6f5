"""The weather of a simulated period, whether read from a file or generated."""

import attrs
import numpy as np

from .series import DAY, Floats, Steps


@attrs.frozen(kw_only=True, eq=False)
class Weather:
    """Series that cover the whole period. Irradiance is the mean over each step.

    A source with no irradiance leaves all three None. ``dni_w_m2`` and ``dhi_w_m2`` are there only
    if the source has them.
    """

    source: str
    """Where it comes from, for messages: a file's name, or "monthly normals"."""
    temperature_c: Steps
    ghi_w_m2: Steps | None = None
    dni_w_m2: Steps | None = None
    dhi_w_m2: Steps | None = None
    sun_offset_s: Steps | None = None
    """How long after the middle of a step its irradiance holds, if not at the middle."""
    latitude: float | None = None
    longitude: float | None = None
    altitude_m: float = 0.0


def angle_of_year(utc_s: Floats) -> Floats:
    """The year as a turn of 2π from New Year, at these seconds since 1970."""
    return 2 * np.pi * utc_s / (365.2422 * DAY)


def equation_of_time_h(year_angle: Floats) -> Floats:
    """True less mean solar time, by Spencer's series."""
    equation = 0.0000075 + 0.001868 * np.cos(year_angle) - 0.032077 * np.sin(year_angle)
    equation -= 0.014615 * np.cos(2 * year_angle) + 0.040849 * np.sin(2 * year_angle)
    return equation * 12 / np.pi


def sun_height(year_angle: Floats, solar_hour: Floats, latitude: float) -> Floats:
    """The cosine of the sun's zenith angle, and 0 at night, with Spencer's declination."""
    terms = ((-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148))
    declination = 0.006918 + sum(
        a * np.cos(n * year_angle) + b * np.sin(n * year_angle) for n, (a, b) in enumerate(terms, 1)
    )
    site, turn = np.radians(latitude), np.cos(np.pi * (solar_hour / 12 - 1))
    height = np.sin(site) * np.sin(declination) + np.cos(site) * np.cos(declination) * turn
    return np.maximum(height, 0)
