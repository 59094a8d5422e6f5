"""Scenarios that use data files: their period and clock, their prices, and what was filled."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import boilerhouse as bh
import pytest
from pytest import approx

PLANT = {
    "fuels": {"oil": {"price_per_kwh": 0.1}},
    "boilers": {"main": {"fuel": "oil", "max_kw": 100}},
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def hours(name, heading, start, count, spell="%Y-%m-%d %H:%M", zone="UTC", skip=()):
    """A file of tens. ``start`` is in UTC, and the stamps are on the zone's clock."""
    first = datetime.fromisoformat(start).replace(tzinfo=UTC)
    times = (first + timedelta(hours=n) for n in range(count) if n not in skip)
    rows = "".join(f"{time.astimezone(ZoneInfo(zone)):{spell}},10\n" for time in times)
    Path(name).write_text(f"time,{heading}\n{rows}", encoding="utf-8")
    return name


def typical_year(offset_h):
    days = (datetime(2023, 1, 1) + timedelta(days=n) for n in range(365))
    rows = (
        f"{2000 + day.month},{day.month},{day.day},{hour},0,?,8,0,0,0,0,0,0,0,0,0"
        for day in days
        for hour in range(1, 25)
    )
    place = f"LOCATION,Town,-,XYZ,made up,1,50,10,{offset_h},120\nDATA PERIODS,1,1"
    Path("year.epw").write_text("\n".join([place, *rows]), encoding="utf-8")
    return "year.epw"


def plant(**changes):
    return bh.load(PLANT, {path.replace("__", "."): value for path, value in changes.items()})


def period(scenario):
    return tuple(scenario.layout.resolved["period"].values())


def test_a_load_with_no_zone_is_on_the_clock_of_the_weather():
    files = {"loads__a__file": hours("a.csv", "kW", "2019-01-01", 48)}
    for dates in ({}, {"period__start": datetime(2019, 1, 1), "period__end": datetime(2019, 1, 3)}):
        scenario = plant(**files, weather__file=typical_year(-5), **dates)
        assert period(scenario) == (
            "2019-01-01T00:00:00-05:00",
            "2019-01-03T00:00:00-05:00",
            "UTC-05:00",
        )
        (warning,) = scenario.warnings
        assert "read in UTC-05:00, following weather" in warning


def test_files_in_local_and_in_winter_time_follow_a_load_that_has_a_zone():
    spring, autumn = ("2025-03-28 23:00", 72), ("2025-10-24 22:00", 73)
    scenario = plant(
        loads__a__file=hours("a.csv", "kW", *spring, zone="Europe/Rome"),
        loads__a__timezone="Europe/Rome",
        weather__file=hours("w.csv", "temp_c", "2025-03-29", 72),
    )
    assert period(scenario)[:2] == ("2025-03-29T00:00:00+01:00", "2025-04-01T01:00:00+02:00")
    assert "read in UTC+01:00" in scenario.warnings[0]
    scenario = plant(
        loads__a__file=hours("a.csv", "kW", *autumn, zone="Europe/Rome"),
        loads__a__timezone="Europe/Rome",
        fuels__oil={"price_file": hours("p.csv", "EUR/MWh", *autumn, zone="Europe/Rome")},
    )
    assert bh.summarize(bh.simulate(scenario)).to_dict()["cost"]["fuel"] == approx(73 * 10 * 0.01)


def test_offsets_that_change_give_a_clock_that_changes():
    file = hours("a.csv", "kW", "2025-03-28 23:00", 71, "%Y-%m-%dT%H:%M%z", "Europe/Rome")
    scenario = plant(loads__a__file=file, weather__file=typical_year(1))
    assert period(scenario)[:2] == ("2025-03-29T00:00:00+01:00", "2025-04-01T00:00:00+02:00")


def test_dates_that_only_utc_covers_are_in_utc():
    scenario = plant(
        loads__a__file=hours("a.csv", "kW", "2019-01-01", 48, "%Y-%m-%dT%H:%MZ"),
        weather__file=typical_year(1),
        period={"start": datetime(2019, 1, 1), "end": datetime(2019, 1, 3)},
    )
    assert period(scenario) == ("2019-01-01T00:00:00+00:00", "2019-01-03T00:00:00+00:00", "UTC")


def test_a_bare_leap_year_with_typical_weather_runs_in_a_leap_year():
    Path("a.csv").write_text("kW\n" + "10\n" * 8784, encoding="utf-8")
    scenario = plant(loads__a__file="a.csv", weather__file=typical_year(1))
    assert period(scenario)[:2] == ("2024-01-01T00:00:00+01:00", "2025-01-01T00:00:00+01:00")
    assert scenario.layout.inputs["loads.a"].total() == 87_840
    common = scenario.changed({"period.start": datetime(2025, 1, 1)})
    assert common.layout.inputs["loads.a"].total() == 87_600
    assert "29 February, which is left out" in common.layout.resolved["filled"][0]


def test_a_period_that_other_files_cut_short_or_prices_draw_out_is_pointed_out():
    scenario = plant(
        loads__a__file=hours("a.csv", "kW", "2025-01-01", 240),
        weather__file=hours("w.csv", "temp_c", "2025-01-04", 240),
        period__timezone="UTC",
    )
    assert period(scenario)[:2] == ("2025-01-04T00:00:00+00:00", "2025-01-11T00:00:00+00:00")
    assert "leaves out 3 days of loads.a" in scenario.warnings[0]
    Path("p.csv").write_text("year,EUR/MWh\n2020,5\n2021,6\n2022,7\n", encoding="utf-8")
    scenario = plant(loads__a__constant_kw=1, fuels__oil__price_file="p.csv")
    assert any("2023-01-01 00:00, all that the prices cover" in w for w in scenario.warnings)


@pytest.mark.parametrize(
    ("heading", "fuel", "per_kwh"),
    [
        ("EUR/t", {"kwh_per_kg": 4}, 10 / 4000),
        ("EUR/litre", {"kwh_per_kg": 12.5, "density_kg_m3": 800}, 1.0),
        ("EUR/kg", {"kwh_per_m3": 10_000, "density_kg_m3": 800}, 0.8),
        ("EUR/m³", {"kwh_per_m3": 10, "basis": "higher", "higher_ratio": 1.1}, 1.0),
        ("ct/kWh", {"basis": "higher", "higher_ratio": 1.1}, 0.11),
    ],
)
def test_prices_are_converted_with_the_heating_value(heading, fuel, per_kwh):
    file = hours("p.csv", heading, "2025-01-01", 5)
    scenario = plant(loads__a__constant_kw=20, fuels__oil={"price_file": file, **fuel})
    assert bh.summarize(bh.simulate(scenario)).to_dict()["cost"]["fuel"] == approx(100 * per_kwh)


def two_hours_of(heading, first, second):
    rows = f"time,{heading}\n2025-01-01T00:00Z,{first}\n2025-01-01T01:00Z,{second}\n"
    Path("p.csv").write_text(rows, encoding="utf-8")
    return plant(loads__a__constant_kw=10, fuels__oil__price_file="p.csv")


@pytest.mark.parametrize("heading", ["price", "oil", "EUR"])
def test_plain_prices_are_per_kwh_with_a_warning(heading):
    scenario = two_hours_of(heading, 0.04, 0.08)
    assert bh.summarize(bh.simulate(scenario)).cost.fuel == approx(10 * 0.04 + 10 * 0.08)
    assert any("takes it as per kWh" in warning for warning in scenario.warnings)


@pytest.mark.parametrize(("heading", "price"), [("price", 45), ("price", 0.9), ("EUR/sack", 0.1)])
def test_unless_their_size_or_heading_says_otherwise(heading, price):
    with pytest.raises(bh.InputError, match="does not state what the prices are for"):
        two_hours_of(heading, price, price)


def test_a_price_or_load_in_another_form_replaces_that_of_the_base():
    base = plant(
        loads__a__file=hours("a.csv", "kW", "2025-01-01", 5),
        fuels__oil__price_file=hours("p.csv", "EUR/MWh", "2025-01-01", 5),
        period={"start": "2025-01-01", "end": "2025-01-01T05:00", "timezone": "UTC"},
    )
    variant = base.changed({"fuels.oil.price_per_mwh": 80, "loads.a.constant_kw": 20})
    assert variant.warnings == ()
    costs = [bh.summarize(bh.simulate(one)).cost.fuel for one in (base, variant)]
    assert costs == approx([5 * 10 * 0.01, 5 * 20 * 0.08])


def test_a_price_per_litre_names_what_the_fuel_lacks():
    fuel = {"price_file": hours("p.csv", "EUR/l", "2025-01-01", 5), "kwh_per_kg": 12}
    with pytest.raises(bh.InputError, match=r"fuels\.oil: .*density_kg_m3"):
        plant(loads__a__constant_kw=20, fuels__oil=fuel)


def test_what_was_filled_is_warned_of_and_stands_in_the_summary_and_the_report(cli):
    hours("a.csv", "kW", "2025-01-01", 72, skip={5, 6, *range(30, 36)})
    Path("plant.toml").write_text(
        '[loads.a]\nfile = "a.csv"\n[fuels.oil]\n[boilers.main]\nfuel = "oil"\nmax_kw = 50\n',
        encoding="utf-8",
    )
    refused = cli("run", "plant.toml", "--out", "out")
    assert refused.code == 2 and 'gaps = "neighbours"' in refused.err
    result = cli("run", "plant.toml", "--out", "out", "--json", "--set", "loads.a.gaps=neighbours")
    summary = json.loads(result.out)
    assert summary["demand_kwh"] == approx(720)
    report = Path("out/report.html").read_text(encoding="utf-8")
    for text in (" ".join(result.err.split()), " ".join(summary["filled"]), report):
        assert "a gap of 2 h (from 2025-01-01 05:00) interpolated" in text
        assert "a gap of 6 h (from 2025-01-02 06:00) filled from like hours" in text
