from datetime import date, datetime

import boilerhouse as bh
import numpy as np
import pytest
from boilerhouse.agents.demand.buildings.envelope import Layer, Surface, transmittance_w_m2_k
from boilerhouse.agents.demand.buildings.steady import SteadyBuilding, degree_days
from boilerhouse.agents.timing.schedule import in_use
from boilerhouse.sim.clock import Calendar, instant, time_zone
from boilerhouse.sim.errors import InputError
from boilerhouse.sim.series import Steps
from boilerhouse.sim.weather import Weather


def period(start=date(2025, 1, 1), end=date(2026, 1, 1), zone="UTC"):
    return Calendar(instant(start, time_zone(zone)), instant(end, time_zone(zone)), zone)


YEAR = period()
GALATI = (611, 521, 403, 207, 40, 0, 0, 0, 6, 195, 390, 539)


def still(temperature_c=0.0, ghi=None, calendar=YEAR):
    sun = None if ghi is None else Steps.constant(ghi, calendar.duration_s)
    air = Steps.constant(temperature_c, calendar.duration_s)
    return Weather(source="test", temperature_c=air, ghi_w_m2=sun)


def wavy():
    hours = np.arange(8760)
    air = 10 - 12 * np.cos(2 * np.pi * hours / 8760) + 4 * np.sin(2 * np.pi * hours / 24)
    return Weather(source="test", temperature_c=Steps(YEAR.hour_edges(), air))


def heat_kwh(weather=None, calendar=YEAR, **keys):
    return SteadyBuilding(**keys).demand(weather or still(calendar=calendar), calendar).total()


def test_hours_by_weekday_with_holidays_and_setback():
    # 2025 has 261 weekdays, of which 1 May and 23 December to 6 January take 1 + 7 + 4.
    school = {"hours": ("mon-fri 07:30-16:00",), "holidays": ("05-01", ("12-23", "01-07"))}
    open_h = (261 - 12) * 8.5
    assert heat_kwh(heat_loss_kw_per_k=1, **school) == pytest.approx(20 * open_h)
    assert heat_kwh(heat_loss_kw_per_k=1, setback_c=12, **school) == pytest.approx(
        20 * open_h + 12 * (8760 - open_h)
    )


def test_hours_follow_the_local_clock_through_its_changes():
    rome = period(zone="Europe/Rome")
    spans = in_use(rome, ("sat 22:00-06:00",), ()).spans()
    assert {(rome.time(start).hour, rome.time(end).hour) for start, end in spans} == {(22, 6)}
    assert sorted({(end - start) / 3600 for start, end in spans}) == [7, 8, 9]


def test_overlapping_hours_count_once_and_days_wrap_round_the_week():
    week = period(date(2025, 1, 6), date(2025, 1, 13))
    assert in_use(week, ("Sat-Mon, wed 8-12", "wed 10-24"), ()).total() == 3 * 4 + 16


def test_the_leap_day_is_a_holiday_only_when_it_exists():
    assert in_use(YEAR, None, ("02-29",)).total() == 8760
    assert in_use(YEAR, None, ("02-28",)).total() == 8760 - 24
    assert in_use(period(date(2024, 1, 1), date(2025, 1, 1)), None, ("02-29",)).total() == 8760


@pytest.mark.parametrize(
    ("zone", "days", "hours"),
    [("a", 105, 6), ("b", 121, 8), ("c", 137, 10), ("d", 166, 12), ("e", 183, 14), ("f", 365, 24)],
)
def test_italian_zones_have_the_decrees_days_and_hours(zone, days, hours):
    values = SteadyBuilding.preset_values({"preset": f"italy-{zone}"})
    keys = {key: tuple(value) for key, value in values.items()}
    assert heat_kwh(heat_loss_kw_per_k=0.05, **keys) == pytest.approx(days * hours)


def test_carlinis_walls():
    wall = [(0.02, 0.35), (0.28, 0.777), (0.02, 0.9)]
    assert transmittance_w_m2_k(wall) == pytest.approx(1.642, abs=0.002)
    assert transmittance_w_m2_k([*wall, (0.05, 0.023)]) == pytest.approx(0.359, abs=0.0005)


def test_an_envelope_adds_up():
    house = SteadyBuilding(
        heat_loss_kw_per_k=0.01,
        surfaces={
            "wall": Surface(
                area_m2=100, layers=(Layer(thickness_m=0.083, conductivity_w_m_k=0.1),)
            ),
            "floor": Surface(area_m2=50, u_w_m2_k=0.8, exposure=0.5),
        },
        volume_m3=300,
        air_changes_per_h=0.5,
        heat_recovery=0.6,
    )
    assert house.loss_kw_per_k == pytest.approx((10 + 100 + 20 + 20) / 1000)


def test_gains_lower_the_demand_but_never_below_zero():
    gains = {"heat_loss_kw_per_k": 1, "internal_gains_kw": 3, "solar_aperture_m2": 20}
    assert heat_kwh(still(0, ghi=100), **gains) == pytest.approx(15 * 8760)
    assert heat_kwh(still(17, ghi=100), **gains) == 0
    with pytest.raises(InputError, match="solar gains need irradiance"):
        heat_kwh(**gains)


@pytest.mark.parametrize("method", ["hourly", "monthly"])
@pytest.mark.parametrize("gains_kw", [0, 40])
def test_scaling_gives_the_annual_consumption(method, gains_kw):
    keys = {"method": method, "internal_gains_kw": gains_kw, "hours": ("mon-fri 8-15",)}
    assert heat_kwh(wavy(), annual_kwh=95_000, **keys) == pytest.approx(95_000, rel=1e-9)


def test_scaling_counts_whole_years_and_refuses_what_it_cannot_know():
    assert heat_kwh(calendar=period(end=date(2026, 2, 1)), annual_kwh=365) == pytest.approx(396)
    with pytest.raises(InputError, match="a year or more"):
        heat_kwh(calendar=period(end=date(2025, 2, 1)), annual_kwh=1)
    with pytest.raises(InputError, match="hardly ever colder"):
        heat_kwh(still(25), annual_kwh=1)


@pytest.mark.parametrize("zone", ["UTC", "Europe/Bucharest"])
def test_the_monthly_method_gives_ions_january_and_september(zone):
    year = period(zone=zone)
    house = SteadyBuilding(heat_loss_kw_per_k=0.3024, method="monthly", degree_days=GALATI)
    months = house.demand(wavy(), year).totals(year.month_edges())
    assert months[[0, 8]] == pytest.approx([4434.394, 43.546], abs=0.001)
    assert months.sum() == pytest.approx(21_134, abs=0.5)


def test_monthly_gains_and_a_part_of_a_month():
    days = period(end=date(2025, 1, 11))
    keys = {"heat_loss_kw_per_k": 0.3, "method": "monthly", "degree_days": GALATI}
    assert heat_kwh(calendar=days, internal_gains_kw=1, **keys) == pytest.approx(
        24 * 0.3 * 611 * 10 / 31 - 240
    )


def test_degree_days_are_taken_on_daily_means():
    days = period(end=datetime(2025, 1, 3))
    air = Steps([0, 43200, 86400, 172800], [10, 24, 25])
    assert degree_days(air, days, 20) == pytest.approx([3])


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"hours": ("7am to 5pm",)}, "hours"),
        ({"hours": ("mo-fr 07:00-17:00",)}, "hours"),
        ({"hours": ("07:00-25:00",)}, "hours"),
        ({"season": ("15-10", "04-15")}, "season"),
        ({"holidays": (("05-01", "05-01"),)}, "holidays"),
        ({"setback_c": 21}, "setback_c"),
        ({"air_changes_per_h": 1}, "volume_m3"),
        ({"degree_days": (1, 2)}, "degree_days"),
        ({"heat_loss_kw_per_k": None}, "heat_loss_kw_per_k"),
    ],
)
def test_problems_name_their_key(keys, key):
    assert [
        found for found, _ in SteadyBuilding(**{"heat_loss_kw_per_k": 1} | keys).problems()
    ] == [key]


def simulated(weather, **house):
    tables = {
        "weather": weather,
        "buildings": {"house": {"kind": "steady"} | house},
        "fuels": {"gas": {"price_per_kwh": 0.1}},
        "boilers": {"boiler": {"fuel": "gas", "max_kw": 10_000, "efficiency": 1}},
    }
    return bh.summarize(bh.simulate(bh.load(tables)))


@pytest.mark.parametrize(("site", "real"), [("FRA", 57378.2), ("ITA", 45394.1), ("ESP", 33629.6)])
def test_degree_hours_of_real_weather(shared_data, site, real):
    file = str(next((shared_data / "weather").glob(f"{site}*.epw")))
    summary = simulated({"file": file}, heat_loss_kw_per_k=1, indoor_c=20)
    assert summary.delivered_kwh == pytest.approx(real, abs=0.05)


def test_a_diverse_group_keeps_its_annual_consumption():
    diversity = {"size": 0.4, "indoor_k": 2, "shift_h": 1}
    house = {"preset": "italy-d", "annual_kwh": 9000, "count": 5}
    alike, diverse = (
        simulated({"preset": "rome"}, **house | keys) for keys in ({}, {"diversity": diversity})
    )
    assert [alike.demand_kwh, diverse.demand_kwh] == pytest.approx([45_000] * 2)
    assert diverse.peak_demand_kw != pytest.approx(alike.peak_demand_kw)


@pytest.mark.parametrize(
    ("outdoor_c", "keys", "hours"),
    [(25.0, {}, 0), (0.0, {"season": ("01-01", "01-11"), "hours": ("08:00-18:00",)}, 100)],
)
def test_the_cold_sky_asks_for_no_heat_in_warm_air_or_with_the_heating_off(outdoor_c, keys, hours):
    # 100 W/K through the roof, and 0.9 × 55 W/m² × U A Rse to the sky.
    roof = Surface(area_m2=100, u_w_m2_k=1, tilt_deg=0, emissivity=0.9)
    kw = 0.1 * 20 + 0.9 * 55 * 100 * 0.04 / 1000
    assert heat_kwh(still(outdoor_c), surfaces={"roof": roof}, **keys) == pytest.approx(kw * hours)
