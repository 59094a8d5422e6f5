"""The sun's height by short formulas, to generate a sky and to check the times of a file."""

import numpy as np

from ...sim.series import DAY, Floats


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
