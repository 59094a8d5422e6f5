"""Ordinary plants that `predictive` once ran as no engineer would."""

from datetime import date, timedelta

import boilerhouse as bh
from ordinary_plants import boiler, joined, summary_of
from plants import plant, tank_of
from pytest import approx

PREDICTIVE = {"kind": "predictive"}


def site(first, days, rooms, **tables):
    return {
        "period": {"start": first, "end": first + timedelta(days), "timezone": "Europe/Berlin"},
        "weather": {"preset": "mannheim"},
        "buildings": {"rooms": rooms},
        "controller": PREDICTIVE,
    } | tables


def test_a_pellet_house_starts_no_more_often_than_under_a_rule():
    house = site(
        date(2025, 3, 20),
        14,
        {"heat_loss_kw_per_k": 0.25, "internal_gains_kw": 0.5},
        boilers={"main": boiler("pellets-small", 12)},
        tanks={"buffer": {"volume_m3": 0.8, "hot_c": 75, "cold_c": 40, "loss_w_per_k": 2.5}},
    )
    planned, ruled = (
        summary_of(house | {"controller": {"kind": kind}})[1]
        for kind in ("predictive", "thresholds")
    )
    assert planned.sources.main.starts <= 1.5 * ruled.sources.main.starts
    assert planned.cost.operating <= ruled.cost.operating


def test_the_second_of_two_boilers_that_cannot_modulate_cycles_beside_the_first():
    fixed = {"fuel": "chips", "max_kw": 100, "min_kw": 100, "water_l": 500}
    scenario = plant([140] * 12, wood=fixed, boilers={"second": fixed}, controller=PREDICTIVE)
    run = bh.simulate(scenario)
    summary = bh.summarize(run)
    assert (summary.sources.gas.heat_kwh, summary.dumped_kwh, summary.unmet_kwh) == (0, 0, 0)
    assert summary.sources.wood.heat_kwh == approx(1200, rel=0.01)
    assert any("wood can give 100 kW, and the other 40 kW is below" in e.reason for e in run.log)


def test_no_boiler_is_cycled_whose_water_would_not_outlast_its_start():
    """From the top of its band the water holds 2.9 kWh, and a start at 50 kW takes 12.5."""
    wood = {"min_kw": 60, "water_l": 100, "warm_start_h": 0.25}
    gas = {"warm_start_h": 0.1, "water_l": 300}
    summary = bh.summarize(bh.simulate(plant([50] * 12, wood=wood, gas=gas, controller=PREDICTIVE)))
    assert (summary.sources.wood.starts, summary.unmet_kwh) == (0, approx(0, abs=1e-6))


def test_the_tank_is_not_drawn_so_low_that_a_backup_is_lit_for_nothing():
    gas = {"min_kw": 20, "warm_start_h": 0.4}
    loads = ([60] * 6 + [115] * 2) * 3 + [60]
    scenario = plant(loads, gas=gas, tank=tank_of(100, loss_w_per_k=5), controller=PREDICTIVE)
    assert bh.summarize(bh.simulate(scenario)).sources.gas.starts == 0


def test_a_boiler_is_not_stopped_minutes_before_the_load_rises():
    fixed = {"fuel": "gas", "max_kw": 2.9, "min_kw": 2.9, "water_l": 14.5}
    house = site(
        date(2025, 10, 1),
        12,
        {"heat_loss_kw_per_k": 0.2, "hours": ["mon-fri 07:00-17:00"]},
        boilers={
            "main": fixed | {"warm_start_h": 0.5, "burn_out_h": 0.5},
            "backup": {"fuel": "oil", "max_kw": 5.9, "min_kw": 2.4, "warm_start_h": 0.05},
        },
        tanks={"buffer": {"volume_m3": 0.56, "hot_c": 80, "cold_c": 45, "loss_w_per_k": 2}},
        hot_water={"taps": {"persons": 4, "profile": "home"}},
    )
    run = summary_of(house)[0]
    stops_s = [e.time_s for e in run.log if (e.agent, e.event) == ("main", "stop")]
    assert stops_s and not [time_s for time_s in stops_s if 3400 < time_s % 3600 < 3599]


def test_the_coming_sun_is_no_reason_to_burn_the_dearer_fuel():
    def pellets(kw):
        sheet = {"fuel": "pellets", "efficiency": 0.9, "warm_start_h": 0.15}
        return sheet | {"max_kw": kw, "min_kw": kw / 2, "water_l": 2 * kw}

    house = site(
        date(2025, 5, 12),
        10,
        {"heat_loss_kw_per_k": 0.3},
        weather={"preset": "bordeaux"},
        seed=11,
        boilers={"base0": pellets(2.2), "base1": pellets(4.5), "backup": boiler("gas-small", 11)},
        tanks={"buffer": {"kind": "stratified", "volume_m3": 0.17, "hot_c": 80, "cold_c": 45}},
        collectors={"sun": {"preset": "flat_plate", "area_m2": 6}},
        hot_water={"taps": {"persons": 4, "profile": "home"}},
        controller=PREDICTIVE | {"reserve_fill": 0.15},
    )
    two, one = (summary_of(document)[1] for document in (house, joined(house)))
    assert two.sources.backup.heat_kwh - one.sources.backup.heat_kwh <= 0.001 * one.demand_kwh


def test_the_weekly_plan_holds_again_after_a_repair():
    wood = {"failure_every_h": 30, "repair_h": 4}
    run = bh.simulate(plant([50] * 96, wood=wood, tank=tank_of(100), controller=PREDICTIVE))
    back_s = next(e.time_s for e in run.log if e.event == "back")
    plan = next(e for e in run.log if e.event == "plan" and e.time_s == back_s)
    assert plan.reason.startswith("its earlier plan holds")
    assert plan.numbers["hours"] == approx(96 - back_s / 3600)


def test_no_fire_is_dumped_between_draws_of_hot_water():
    house = site(
        date(2025, 7, 12),
        3,
        {"heat_loss_kw_per_k": 0.01},
        boilers={
            "main": {"fuel": "pellets", "max_kw": 42, "min_kw": 10.5, "warm_start_h": 0.15},
            "backup": {"fuel": "oil", "max_kw": 84, "min_kw": 33},
        },
        hot_water={"taps": {"persons": 4, "profile": "home", "draws_per_person": 4}},
    )
    figures = summary_of(house)[1]
    assert figures.dumped_kwh <= 0.01 * figures.demand_kwh
    assert figures.unmet_kwh == approx(0, abs=1e-6)
