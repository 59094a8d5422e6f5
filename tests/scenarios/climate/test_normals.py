import subprocess
import sys
from datetime import date

import attrs
import numpy as np
import pytest
from boilerhouse.scenarios.climate.normals import WeatherTable, _drawn, generate
from boilerhouse.scenarios.climate.sites import SITES
from boilerhouse.scenarios.climate.sky import top_of_air_w_m2
from boilerhouse.sim.clock import Calendar, instant, time_zone
from boilerhouse.sim.errors import InputError
from boilerhouse.sim.series import DAY, HOUR
from boilerhouse.sim.tables import from_table


def normals_of(weather, calendar):
    """The monthly normals of a year or more of weather. Only whole months count."""
    edges = calendar.month_edges()
    months = {}
    for start, end in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        first, after = calendar.time(start), calendar.time(end)
        if all((moment.day, moment.hour, moment.minute) == (1, 0, 0) for moment in (first, after)):
            hours = start + HOUR * np.arange(round((end - start) / DAY) * 24 + 1)
            days = weather.temperature_c.at(hours[:-1] + HOUR / 2).reshape(-1, 24)
            mean = weather.temperature_c.means([start, end]).values[0]
            sun = weather.ghi_w_m2.totals([start, end])[0] / 1000 if weather.ghi_w_m2 else 0.0
            row = (mean, np.ptp(days.mean(axis=0)), days.mean(axis=1).std(), sun)
            months.setdefault(first.month, []).append(row)
    table = np.array([np.mean(months[month], axis=0) for month in range(1, 13)])
    mean, swing, spread, sun = (tuple(column) for column in table.T.tolist())
    return WeatherTable(
        temperature_c=mean,
        daily_swing_k=swing,
        spread_k=spread,
        irradiation_kwh_m2=sun if weather.ghi_w_m2 and weather.latitude is not None else None,
        latitude=weather.latitude,
        longitude=weather.longitude,
        altitude_m=weather.altitude_m,
    )


def period(start=date(2025, 1, 1), end=date(2026, 1, 1), zone="Europe/Rome"):
    return Calendar(instant(start, time_zone(zone)), instant(end, time_zone(zone)), zone)


def site(name, **changes):
    return attrs.evolve(from_table(WeatherTable, {"preset": name}, "weather"), **changes)


@pytest.mark.parametrize("name", SITES)
def test_every_month_keeps_its_normal(name):
    table, calendar = site(name), period(date(2023, 1, 1), date(2025, 1, 1))
    weather, months = generate(table, calendar, 3), calendar.month_edges()
    assert weather.temperature_c.means(months).values == pytest.approx(
        2 * table.temperature_c, abs=1e-6
    )
    assert weather.ghi_w_m2.totals(months) / 1000 == pytest.approx(2 * table.irradiation_kwh_m2)
    assert np.all(weather.temperature_c.hours == 1)
    assert np.abs(np.diff(weather.temperature_c.values)).max() < 4


@pytest.mark.parametrize(
    ("name", "real"), [("bordeaux", 57378.2), ("rome", 45394.1), ("sevilla", 33629.6)]
)
def test_degree_hours_are_near_those_of_the_real_year(name, real):
    outdoor = generate(site(name), period(), 0).temperature_c.values
    assert np.maximum(20 - outdoor, 0).sum() == pytest.approx(real, rel=0.025)


def test_a_date_has_the_same_weather_in_any_period_and_another_with_another_seed():
    year, week = period(), period(date(2025, 3, 28), date(2025, 4, 4))
    whole = generate(site("rome"), year, 1)
    _drawn.cache_clear()
    part = generate(site("rome"), week, 1)
    times = part.temperature_c.edges_s[:-1] + year.seconds(week.start)
    assert len(times) == 167
    assert np.array_equal(part.temperature_c.values, whole.temperature_c.at(times))
    assert np.array_equal(part.ghi_w_m2.values, whole.ghi_w_m2.at(times))
    other = generate(site("rome"), week, 2)
    assert not np.allclose(other.temperature_c.values, part.temperature_c.values)


def test_effects_that_are_not_mentioned_are_off():
    weather = generate(WeatherTable(temperature_c=5), period(), 0)
    assert np.all(weather.temperature_c.values == 5)
    assert weather.ghi_w_m2 is None


def test_swing_and_spread_are_found_again():
    table = WeatherTable(temperature_c=10, daily_swing_k=8, spread_k=3)
    calendar = period(end=date(2030, 1, 1), zone="UTC")
    found = normals_of(generate(table, calendar, 0), calendar)
    assert found.temperature_c == pytest.approx([10] * 12)
    assert found.daily_swing_k == pytest.approx([8] * 12, rel=0.06)
    assert found.spread_k == pytest.approx([3] * 12, rel=0.1)


def test_cold_spells_come_in_the_southern_winter_too():
    normals = (20, 20, 17, 14, 11, 8, 8, 8, 11, 14, 17, 20)
    calm = WeatherTable(temperature_c=normals)
    spell = attrs.evolve(calm, cold_spells=1, cold_spell_k=10)
    drop = np.subtract(*(generate(t, period(), 0).temperature_c.values for t in (calm, spell)))
    assert period().time(3600.0 * drop.argmax()).month in (6, 7, 8)
    assert 8 < drop.max() <= 10


@pytest.mark.parametrize(("latitude", "longitude"), [(45, 8), (-34, 151), (70, -150)])
def test_the_sun_is_where_pvlib_has_it(latitude, longitude):
    import pandas as pd
    import pvlib

    year = period(zone="UTC")
    times = pd.date_range("2025-01-01 00:30", periods=8760, freq="h", tz="UTC")
    zenith = pvlib.solarposition.get_solarposition(times, latitude, longitude).zenith
    theirs = pvlib.irradiance.get_extra_radiation(times) * np.cos(np.radians(zenith)).clip(lower=0)
    ours = top_of_air_w_m2(year, year.hour_edges(), latitude, longitude).values
    assert np.abs(ours - theirs.to_numpy()).max() < 20


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"temperature_c": (1, 2)}, "weather.temperature_c: has 2 values"),
        ({"latitude": None}, "weather.latitude: is missing"),
        ({"latitude": -42}, "cloudless sky"),
    ],
)
def test_bad_normals_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        generate(site("rome", **changes), period(), 0)


def test_generating_needs_no_heavy_library():
    code = "import sys, boilerhouse.scenarios.climate.normals"
    code += "; print({'pandas', 'pvlib'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
