"""Sunlight on a tilted plane, through pvlib."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...sim.clock import Calendar
from ...sim.errors import InputError
from ...sim.series import HOUR, Floats, Steps, floats
from ...sim.weather import Weather

SKIES = {"hay_davies": "haydavies", "isotropic": "isotropic", "perez": "perez"}
"""The models of the diffuse sky, and pvlib's names for them."""


class Sunlight(NamedTuple):
    """Irradiance on a plane in W/m², between each two edges."""

    edges_s: Floats
    beam: Floats
    sky: Floats
    ground: Floats
    incidence_deg: Floats
    """The angle between the beam and the plane's normal."""
    zenith_deg: Floats
    sun_azimuth_deg: Floats

    @property
    def total(self) -> Steps:
        return Steps(self.edges_s, self.beam + self.sky + self.ground)


class _Sky(NamedTuple):
    """The sun's position, and the irradiance in W/m², between each two edges."""

    edges_s: Floats
    zenith_deg: Floats
    azimuth_deg: Floats
    above_air: Floats
    ghi: Floats
    dni: Floats
    dhi: Floats


# Placing the sun costs more than all the rest, and every window and collector needs it.
_KNOWN: WeakKeyDictionary[Weather, dict[Calendar, _Sky]] = WeakKeyDictionary()


def sun_problem(weather: Weather | None, measured: bool = False) -> str | None:
    """Why this weather cannot give the sunlight on a plane, and the remedy.

    Where that sunlight is ``measured``, only the sun's position is needed.
    """
    if weather is None:
        return "needs the sun; add a [weather] table"
    if weather.ghi_w_m2 is None and not measured:
        return (
            f"needs the sun, but the weather ({weather.source}) has no irradiance; "
            "name its column with weather.ghi_column, or use a file that has one, or no file and "
            "monthly normals with irradiation_kwh_m2"
        )
    if weather.latitude is None or weather.longitude is None:
        return (
            f"needs the sun's position, but the weather ({weather.source}) names no place; "
            "give weather.latitude and weather.longitude"
        )
    return None


def facing_deg(weather: Weather, azimuth_deg: float | None) -> float:
    """The azimuth that is given, or else that of the equator."""
    if azimuth_deg is not None:
        return azimuth_deg
    return 180.0 if (weather.latitude or 0.0) >= 0 else 0.0


def facing_remark(weather: Weather | None, tilt_deg: float, azimuth_deg: float | None) -> str:
    """A warning if a plane that should catch the sun faces the pole."""
    latitude = weather and weather.latitude
    if not latitude or azimuth_deg is None or tilt_deg < 10:
        return ""
    from_north_deg = min(azimuth_deg, 360 - azimuth_deg)
    away = abs(latitude) > 25 and (from_north_deg if latitude > 0 else 180 - from_north_deg) < 60
    return f"{azimuth_deg:g} faces away from the sun; south is 180" if away else ""


def sunlight(
    weather: Weather,
    calendar: Calendar,
    tilt_deg: float,
    azimuth_deg: float,
    sky: str = "hay_davies",
    albedo: float = 0.2,
) -> Sunlight:
    """The parts of the irradiance on a plane, with the sun where each step's irradiance holds.

    Azimuth runs from north by east: 180 is south. Weather with global irradiance alone is split
    into beam and diffuse by Erbs's correlation.
    """
    from pvlib import atmosphere, irradiance

    if problem := sun_problem(weather):
        raise InputError(f"a tilted surface {problem}")
    known = _KNOWN.setdefault(weather, {})
    if calendar not in known:
        known[calendar] = _sky(weather, calendar)
    edges_s, zenith, azimuth, above_air, ghi, dni, dhi = known[calendar]
    geometry = (tilt_deg, azimuth_deg, zenith, azimuth)
    with np.errstate(divide="ignore", invalid="ignore"):
        parts = irradiance.get_total_irradiance(
            *geometry,
            dni,
            ghi,
            dhi,
            dni_extra=above_air,
            airmass=atmosphere.get_relative_airmass(np.minimum(zenith, 90.0)),
            albedo=albedo,
            model=SKIES[sky],
        )
    beam, diffuse, ground = (
        np.maximum(np.nan_to_num(floats(parts[f"poa_{part}"])), 0.0)
        for part in ("direct", "sky_diffuse", "ground_diffuse")
    )
    incidence = floats(irradiance.aoi(*geometry))
    return Sunlight(edges_s, beam, diffuse, ground, incidence, zenith, azimuth)


def measured_sunlight(
    weather: Weather,
    calendar: Calendar,
    tilt_deg: float,
    azimuth_deg: float,
    total_w_m2: Steps,
    beam_w_m2: Steps | None,
) -> Sunlight:
    """The parts of an irradiance that was measured on the plane. All but the beam counts as sky.

    With no measured beam, Erbs's correlation splits it, as if the plane were the horizontal.
    """
    from pvlib import irradiance

    edges_s = np.union1d(total_w_m2.edges_s, np.arange(0.0, calendar.duration_s, HOUR))
    if beam_w_m2 is not None:
        edges_s = np.union1d(edges_s, beam_w_m2.edges_s)
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    total = total_w_m2.at(middles_s)
    zenith, azimuth, days = _position(weather, calendar, middles_s, total > 0)
    incidence = floats(irradiance.aoi(tilt_deg, azimuth_deg, zenith, azimuth))
    if beam_w_m2 is None:
        beam = total - floats(irradiance.erbs(total, incidence, days)["dhi"])
    else:
        beam = beam_w_m2.at(middles_s)
    beam = np.where((incidence < 90) & (zenith < 90), np.clip(beam, 0.0, total), 0.0)
    return Sunlight(edges_s, beam, total - beam, 0 * total, incidence, zenith, azimuth)


def in_rows(
    sun: Sunlight, tilt_deg: float, azimuth_deg: float, rows: int, slant_m: float, spacing_m: float
) -> Sunlight:
    """The mean sunlight on long parallel rows on level ground, of which the first stands free.

    Each other row loses the beam in the shadow of the one before it, and the part of the sky that
    this one hides. It gets no light from the ground, which lies mostly in shade.
    """
    from pvlib.bifacial.utils import vf_row_sky_2d_integ
    from pvlib.shading import shaded_fraction1d

    shadow = shaded_fraction1d(
        np.minimum(sun.zenith_deg, 89.9),
        sun.sun_azimuth_deg,
        (azimuth_deg - 90) % 360,
        tilt_deg,
        collector_width=slant_m,
        pitch=spacing_m,
    )
    free_view = (1 + np.cos(np.radians(tilt_deg))) / 2
    hidden = 1 - floats(vf_row_sky_2d_integ(tilt_deg, slant_m / spacing_m)).item() / free_view
    behind = (rows - 1) / rows
    return sun._replace(
        beam=sun.beam * (1 - behind * np.nan_to_num(floats(shadow))),
        sky=sun.sky * (1 - behind * hidden),
        ground=sun.ground * (1 - behind),
    )


def modified_w_m2(sun: Sunlight, tilt_deg: float, b0: float, kd: float | None) -> Floats:
    """Kb Gb + Kd Gd, with Kb = 1 − b₀ (1 / cos θ − 1).

    With no ``kd``, sky and ground count as beams at Brandemuehl and Beckman's effective angles.
    """
    from pvlib.iam import ashrae

    sky_deg = 59.7 - 0.1388 * tilt_deg + 0.001497 * tilt_deg**2
    ground_deg = 90 - 0.5788 * tilt_deg + 0.002693 * tilt_deg**2
    sky, ground = ashrae(np.array([sky_deg, ground_deg]), b0) if kd is None else (kd, kd)
    return floats(ashrae(sun.incidence_deg, b0) * sun.beam + sky * sun.sky + ground * sun.ground)


def _sky(weather: Weather, calendar: Calendar) -> _Sky:
    from pvlib import irradiance

    horizontal = weather.ghi_w_m2
    assert horizontal is not None
    edges_s = horizontal.edges_s
    # Over a longer step the sun has no one position, so such a step is cut into hours.
    coarse = np.median(horizontal.hours[horizontal.values > 0].tolist() or [0.0]) > 1.5
    if coarse or horizontal.hours.max() > 1.5:
        edges_s = np.union1d(edges_s, np.arange(0.0, calendar.duration_s, HOUR))
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    offset_s = 0.0 if coarse or weather.sun_offset_s is None else weather.sun_offset_s.at(middles_s)
    ghi = horizontal.at(middles_s)
    normal, diffuse = (None, None) if coarse else (weather.dni_w_m2, weather.dhi_w_m2)
    lit = np.any([one.at(middles_s) for one in (horizontal, normal, diffuse) if one], axis=0)
    zenith, azimuth, days = _position(weather, calendar, middles_s + offset_s, lit)
    if coarse:
        height = np.maximum(np.cos(np.radians(zenith)), 0.0)
        mean = Steps(edges_s, height).means(horizontal.edges_s).at(middles_s)
        ghi = ghi * np.divide(height, mean, out=np.ones_like(mean), where=mean > 0)
    above_air = floats(irradiance.get_extra_radiation(days))
    if normal is not None and diffuse is not None:
        dni, dhi = normal.at(middles_s), diffuse.at(middles_s)
    elif diffuse is not None:
        dni, dhi = _split(ghi, ghi - diffuse.at(middles_s), zenith, above_air)
    elif normal is not None:
        beam = normal.at(middles_s) * np.cos(np.radians(zenith))
        dni, dhi = _split(ghi, beam, zenith, above_air)
    else:
        split = irradiance.erbs(ghi, zenith, days)
        dni, dhi = floats(split["dni"]), floats(split["dhi"])
    return _Sky(edges_s, zenith, azimuth, above_air, ghi, dni, dhi)


def _position(weather: Weather, calendar: Calendar, times_s: Floats, lit: np.ndarray) -> Floats:
    """The sun's zenith angle and azimuth in degrees, and the day of the year.

    They are found only where it is ``lit``. In the dark, the sun is put straight below.
    """
    import pandas as pd
    from pvlib import solarposition

    times = pd.to_datetime(calendar.microseconds(times_s[lit]), unit="us", utc=True)
    sun = solarposition.get_solarposition(
        times, weather.latitude, weather.longitude, weather.altitude_m
    )
    found = np.full((3, len(times_s)), 180.0)
    found[:, lit] = sun["apparent_zenith"], sun["azimuth"], times.day_of_year
    return found


def _split(
    ghi: Floats, beam: Floats, zenith_deg: Floats, above_air: Floats
) -> tuple[Floats, Floats]:
    """DNI and DHI, from the global irradiance and its direct part on the horizontal.

    A low sun would turn a small error into a huge DNI. So there is no beam within 2° of the
    horizon, and none above a bound for very clear air, 0.9^(m^0.678) of that above the air at air
    mass m. What is cut counts as diffuse.
    """
    cosine = np.cos(np.radians(np.minimum(zenith_deg, 88.0)))
    most = np.where(zenith_deg < 88.0, above_air * 0.9 ** (cosine**-0.678), 0.0)
    dni = np.minimum(np.clip(beam, 0.0, ghi) / cosine, most)
    return dni, np.maximum(ghi - dni * cosine, 0.0)
