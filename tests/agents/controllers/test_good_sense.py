"""Ordinary plants behave as real ones: the laws on random plants, and plants that once did not."""

from datetime import date, timedelta

import boilerhouse as bh
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from ordinary_plants import FUELS, boiler, check, check_reasons, documents, joined, summary_of
from pytest import approx
from years import year

TANK = "tanks.buffer.volume_m3"


@settings(max_examples=8, phases=[Phase.generate])
@given(documents())
def test_ordinary_plants_keep_the_laws_of_good_sense(document):
    check(document)


def test_a_false_number_in_a_reason_is_caught():
    run = bh.simulate(bh.load("district", {"period.end": "2025-01-02"}))
    check_reasons(run)
    run.log.append(run.log[0]._replace(reason="load 20.9 kW is below main's least 5.76 kW"))
    with pytest.raises(AssertionError):
        check_reasons(run)


def flats(**boilers):
    return {
        "period": {"start": date(2025, 5, 1), "end": date(2025, 5, 15)},
        "weather": {"preset": "mannheim"},
        "buildings": {"flats": {"heat_loss_kw_per_k": 10, "internal_gains_kw": 40}},
        "hot_water": {"taps": {"persons": 150, "profile": "home"}},
        "boilers": boilers,
    }


def test_a_second_gas_boiler_dumps_nothing_and_burns_nothing():
    one = summary_of(flats(main=boiler("gas", 450)))[1]
    two = summary_of(flats(main=boiler("gas", 450), second=boiler("gas", 450)))[1]
    assert (two.dumped_kwh, two.sources.second.starts) == (0, 0)
    assert two.fuel_kwh == approx(one.fuel_kwh, rel=0.005)


@pytest.mark.parametrize("boilers", [[("gas", 260)], [("chips", 100), ("gas", 200)]])
def test_a_school_with_no_tank_is_served_from_the_first_minute_of_its_hours(boilers):
    school = flats(**{preset: boiler(preset, kw) for preset, kw in boilers})
    school["period"] = {"start": date(2025, 1, 12), "end": date(2025, 1, 21)}
    school["buildings"] = {"rooms": {"heat_loss_kw_per_k": 6, "hours": ["mon-fri 07:00-17:00"]}}
    del school["hot_water"]
    assert summary_of(school)[1].unmet_kwh == approx(0, abs=1)


def test_a_sole_boiler_that_cannot_modulate_serves_behind_a_solar_tank():
    fixed = {"fuel": "pellets", "max_kw": 232.7, "min_kw": 232.7, "min_on_h": 0.25}
    document = flats(main=fixed | {"min_off_h": 0.25}) | {
        "period": {"start": date(2024, 5, 27), "end": date(2024, 5, 29)},
        "loads": {"works": {"constant_kw": 63.9}},
        "tanks": {"buffer": {"volume_m3": 7.43, "hot_c": 80, "cold_c": 45}},
        "collectors": {"sun": {"preset": "flat_plate", "area_m2": 245}},
    }
    figures = summary_of(document)[1]
    assert (figures.unmet_kwh, figures.dumped_kwh) == approx((0, 0), abs=1e-6)


def days(first, count):
    return {"period": {"start": first, "end": first + timedelta(count)}}


def school(**boilers):
    rooms = {"heat_loss_kw_per_k": 6, "hours": ["mon-fri 07:00-17:00"]}
    more = {"weather": {"preset": "mannheim"}, "buildings": {"rooms": rooms}, "boilers": boilers}
    return days(date(2025, 1, 12), 9) | more


SHEET = {"fuel": "pellets", "min_on_h": 1, "min_off_h": 0.25}


@pytest.mark.parametrize("kind", ["priority", "merit_order", "predictive"])
def test_a_sole_boiler_with_no_stated_water_leaves_no_gap_after_a_pause(kind):
    main = SHEET | {"max_kw": 260, "min_kw": 130, "warm_start_h": 0.25, "burn_out_h": 0.25}
    run, figures = summary_of(school(main=main) | {"controller": {"kind": kind}})
    assert (figures.unmet_kwh, figures.dumped_kwh) == approx((0, 0), abs=1e-3)
    assert any(event.event == "mean_load" for event in run.log)


def test_a_draw_of_hot_water_starts_no_burn_that_would_be_dumped():
    main = SHEET | {"max_kw": 30, "min_kw": 9}
    house = flats(main=main, backup=boiler("oil", 60)) | days(date(2025, 7, 1), 3)
    house["hot_water"] = {"taps": {"persons": 4, "profile": "home", "draws_per_person": 4}}
    del house["buildings"]
    run, figures = summary_of(house)
    assert (figures.unmet_kwh, figures.dumped_kwh, figures.sources.main.starts) == (0, 0, 0)
    assert any("nothing could take the heat of main's shortest burn" in e.reason for e in run.log)


def test_merit_order_lights_no_second_boiler_for_a_tank_that_one_fills():
    one = SHEET | {"max_kw": 270, "min_kw": 80, "warm_start_h": 0.1}
    document = flats(first=one, second=one) | days(date(2025, 7, 1), 3)
    document["tanks"] = {"buffer": {"volume_m3": 2, "hot_c": 80, "cold_c": 45}}
    figures = summary_of(document | {"controller": {"kind": "merit_order"}})[1]
    assert figures.sources.first.starts > 0 == figures.sources.second.starts


def test_a_cold_boiler_is_alight_when_the_solar_tank_before_it_runs_out():
    document = days(date(2025, 1, 1), 2) | {
        "weather": {"preset": "mannheim"},
        "loads": {"works": {"constant_kw": 100}},
        "tanks": {"buffer": {"volume_m3": 60, "hot_c": 80, "cold_c": 45, "initial_fill": 1}},
        "collectors": {"sun": {"preset": "flat_plate", "area_m2": 1}},
        "boilers": {"main": boiler("chips", 120)},
    }
    run, figures = summary_of(document)
    empty, lit = (next(e for e in run.log if e.event == kind) for kind in ("empty", "burning"))
    assert lit.time_s == approx(empty.time_s, abs=60)
    assert figures.unmet_kwh == 0


@pytest.mark.parametrize("zone", ["UTC", "Europe/Berlin"])
@pytest.mark.parametrize("volume_m3", [21, 63])
def test_a_boiler_is_alight_behind_a_solar_tank_that_only_preheats(volume_m3, zone):
    tank = {"kind": "stratified", "volume_m3": volume_m3, "hot_c": 80, "cold_c": 45}
    document = school(main=boiler("chips-condensing", 470)) | days(date(2025, 4, 1), 10)
    document["buildings"]["rooms"]["heat_loss_kw_per_k"] = 25
    document["period"]["timezone"] = zone
    document |= {
        "seed": 8,
        "weather": {"preset": "bordeaux"},
        "networks": {"pipes": {"length_m": 2000, "u_w_m_k": 0.25, "supply_c": 70, "return_c": 45}},
        "tanks": {"buffer": tank | {"initial_fill": 0.5}},
        "collectors": {"sun": {"preset": "flat_plate", "area_m2": 600}},
    }
    assert summary_of(document)[1].unmet_kwh == approx(0, abs=1e-3)


@pytest.mark.parametrize("count", [1, 25])
def test_a_cascade_is_alight_at_the_end_of_a_setback_that_the_steady_need_hardly_shows(count):
    document = school(
        base0=boiler("pellets", 1000), base1=boiler("pellets", 500), backup=boiler("oil", 2500)
    ) | days(date(2025, 4, 12), 5)
    document["buildings"]["rooms"] = {
        "kind": "dynamic",
        "count": count,
        **({"diversity": {"size": 0.3}} if count > 1 else {}),
        "heat_loss_kw_per_k": 25 / count,
        "internal_gains_kw": 75 / count,
        "floor_area_m2": 15000 / count,
        "emitter_kw": 1250 / count,
        "hours": ["mon-sun 06:00-22:00"],
        "setback_c": 16,
    }
    run, figures = summary_of(document)
    mornings = [e.time_s for e in run.log if e.event == "call" and e.time_s % 86400 == 6 * 3600]
    assert mornings and figures.unmet_kwh == approx(0, abs=1e-3)
    assert not run.steps("backup", "heat_kw").at(np.array(mornings) + 60).any()


def test_the_plan_gives_a_cascades_backup_no_more_than_one_boilers():
    small = boiler("pellets-small", 3.4)
    two = school(base0=small, base1=small, backup=boiler("gas-small", 11))
    two["buildings"]["rooms"]["heat_loss_kw_per_k"] = 0.2
    two["tanks"] = {"buffer": {"volume_m3": 1.1, "hot_c": 80, "cold_c": 45, "loss_w_per_k": 4}}
    two["controller"] = {"kind": "predictive"}
    cascade, one = (summary_of(document)[1] for document in (two, joined(two)))
    more_kwh = cascade.sources.backup.heat_kwh - one.sources.backup.heat_kwh
    assert more_kwh <= 0.001 * one.demand_kwh


def test_a_larger_tank_does_not_make_the_fires_change_places_every_day():
    def starts(volume_m3):
        document = flats(small=boiler("chips", 60), large=boiler("chips", 120))
        document["tanks"] = {"buffer": {"volume_m3": volume_m3, "hot_c": 80, "cold_c": 50}}
        document["hot_water"]["taps"]["persons"] = 300
        figures = summary_of(document | {"controller": {"kind": "charge_state"}})[1]
        return figures.sources.small.starts + figures.sources.large.starts

    assert starts(10) <= starts(2)


@pytest.fixture(scope="module")
def no_tank():
    return bh.summarize(bh.simulate(bh.load("district", {TANK: 0})))


def test_the_district_leaves_nothing_unmet_and_its_tank_saves_no_dumped_heat(no_tank):
    district = bh.summarize(year("district"))
    assert district.unmet_kwh == approx(0, abs=1e-3)
    assert no_tank.dumped_kwh < 1e-4 * no_tank.demand_kwh


@pytest.mark.parametrize("changes", [{TANK: 5}, {TANK: 50, "controller.kind": "hysteresis"}])
def test_a_small_tank_does_not_raise_the_districts_unmet_heat(no_tank, changes):
    small = bh.summarize(bh.simulate(bh.load("district", changes)))
    assert small.unmet_kwh <= no_tank.unmet_kwh + 1
    assert small.dumped_kwh < 1e-3 * small.demand_kwh


def test_two_wood_boilers_need_no_more_gas_than_one(shared_data):
    def gas_kwh(**wood):
        file = str(shared_data / "load" / "billund_abvaerk_hourly.csv")
        document = {
            "period": {"start": date(2025, 12, 1), "end": date(2026, 3, 1)},
            "loads": {"town": {"file": file, "unit": "MW", "timezone": "UTC", "scale": 0.17}},
            "fuels": {fuel: FUELS[fuel] for fuel in ("chips", "gas")},
            "boilers": {name: boiler("chips", kw) for name, kw in wood.items()},
            "tanks": {"t": {"volume_m3": 100, "hot_c": 90, "cold_c": 60, "initial_fill": 0.5}},
            "controller": {"kind": "thresholds", "reserve_fill": 0.15},
        }
        document["boilers"]["gas"] = boiler("gas", 7500)
        figures = bh.summarize(bh.simulate(bh.load(document)))
        backup_kwh = sum(figures["backup_kwh_by_cause"].values())
        assert backup_kwh == approx(figures.sources.gas.heat_kwh, rel=0.02)
        return backup_kwh

    assert 0 < gas_kwh(big=3600, small=1800) <= 1.001 * gas_kwh(big=5400)
