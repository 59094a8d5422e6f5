"""`predictive` against closed forms, the rules and the bound."""

import re
from datetime import timedelta
from itertools import pairwise, product

import attrs
import boilerhouse as bh
import numpy as np
import pandas as pd
import pytest
from boilerhouse.agents.controllers.forecast import Outlook
from boilerhouse.agents.controllers.predictive import backward, commitments
from boilerhouse.agents.controllers.predictive.horizon import ForecastBias
from boilerhouse.scenarios.plant import wire
from boilerhouse.sim.series import Steps
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import START, at, plant, story, tank_of
from pytest import approx
from random_plants import between, check_balance, check_limits, check_log, scenarios
from tariffs import billund, with_prices

PREDICTIVE = {"kind": "predictive"}


def outcome(scenario):
    return bh.summarize(bh.simulate(scenario))


def events(run, name):
    return [event for event in run.log if event.event == name]


def test_it_stores_cheap_gas_for_the_dear_hours():
    scenario = plant([100, 100, 130, 130], tank=tank_of(100), controller=PREDICTIVE)
    run = bh.simulate(with_prices(scenario, gas=[0.08, 0.04, 0.08, 0.08]))
    assert [at(run, "gas", "heat_kw", hour) for hour in range(4)] == approx([0, 60, 0, 0], abs=1)
    assert bh.summarize(run).cost.fuel == approx(400 * 0.03 + 60 * 0.04, rel=1e-3)


def test_it_plans_in_quarter_hours_where_prices_change_so():
    scenario = plant([110], tank=tank_of(20), controller=PREDICTIVE)
    summary = outcome(with_prices(scenario, gas=[0.04, 0.09, 0.09, 0.09]))
    assert summary.cost.fuel == approx(3 + 10 * 0.04, rel=2e-3)


def test_it_charges_a_leaking_tank_as_late_as_it_can():
    tank = tank_of(200, loss_w_per_k=3500 / 30, ambient_c=60)
    run = bh.simulate(plant([50] * 20 + [180], tank=tank, controller=PREDICTIVE))
    assert at(run, "buffer", "fill", 17) == approx(0, abs=0.01)
    assert run.total("gas", "heat_kw") < 1


def test_it_fills_the_tank_before_maintenance():
    outage = [START + timedelta(hours=5.5), START + timedelta(hours=7.5)]
    tank = tank_of(100, loss_w_per_k=5)
    scenario = plant(
        [40] * 9, wood={"planned_outages": [outage]}, gas=False, tank=tank, controller=PREDICTIVE
    )
    assert outcome(scenario).unmet_kwh == approx(0, abs=1e-6)


def fuels(**chips):
    return {"chips": {"price_per_kwh": 0.03, **chips}, "gas": {"price_per_kwh": 0.08}}


def test_it_fills_the_tank_before_an_announced_lack_of_fuel():
    lack = [[START + timedelta(hours=5), START + timedelta(hours=7)]]
    tank = tank_of(100, loss_w_per_k=5)
    scenario = plant([40] * 9, tank=tank, controller=PREDICTIVE, fuels=fuels(interruptions=lack))
    assert outcome(scenario).sources.gas.heat_kwh == approx(0, abs=1e-6)


def test_it_stores_heat_before_a_dearer_fuel_takes_over():
    lack = [[START + timedelta(hours=3), START + timedelta(hours=5)]]
    terms = fuels(interruptions=lack) | {"pellets": {"price_per_kwh": 0.025}}
    wood = {"fuel": ["chips", "pellets"], "efficiency_by_fuel": {"pellets": 0.5}}
    tank = tank_of(100, loss_w_per_k=1)
    scenario = plant([40] * 5, wood=wood, tank=tank, controller=PREDICTIVE, fuels=terms)
    assert outcome(scenario).cost.fuel == approx(200 * 0.03, rel=5e-3)


def test_it_chases_no_tariff_with_fuel_that_lies_in_a_silo():
    terms = fuels(kwh_per_kg=4, tariffs=[{"hours": ["00:00-06:00"], "factor": 0.5}])
    silos = {"silo": {"boilers": ["wood"], "capacity_kg": 1000, "initial_fill": 1}}
    tank = tank_of(300, loss_w_per_k=50)
    scenario = plant([40] * 24, tank=tank, controller=PREDICTIVE, fuels=terms, silos=silos)
    assert outcome(scenario).sources.wood.heat_kwh == approx(960)


def test_it_fires_the_backup_early_for_a_peak_that_the_boilers_cannot_meet():
    scenario = plant([100, 100, 190], gas={"max_kw": 30}, tank=tank_of(80), controller=PREDICTIVE)
    assert outcome(scenario).unmet_kwh == approx(0, abs=1e-6)


def test_it_burns_at_the_best_point_of_the_curve():
    wood = {"efficiency_curve": [[0.2, 0.5], [0.7, 0.9], [1, 0.8]], "min_kw": 20}
    summary = outcome(plant([35] * 48, wood=wood, tank=tank_of(300), controller=PREDICTIVE))
    assert summary.sources.wood.fuel_kwh == approx(35 * 48 / 0.9, rel=2e-3)


def test_dearer_starts_are_fewer():
    def starts(start_cost):
        wood = {"efficiency_curve": [[0.2, 0.8], [1, 0.9]], "min_kw": 20}
        controller = PREDICTIVE | {"start_cost": start_cost}
        scenario = plant([30] * 48, wood=wood, tank=tank_of(200), controller=controller)
        return outcome(scenario).sources.wood.starts

    assert starts(0) > 3
    assert starts(10) == 1


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_best_of_all_schedules(seed):
    """A boiler that is on or off for whole hours has 256 schedules, and gas fills the gaps."""
    loads = np.random.default_rng(seed).integers(1, 10, 8) * 10
    least = np.inf
    for schedule in product((0, 1), repeat=8):
        stored, cost = 0, sum(on > was for was, on in pairwise((0, *schedule))) * 1.5
        for on, load in zip(schedule, loads, strict=True):
            stored += 100 * on - load
            cost += 3 * on + 0.08 * max(-stored, 0) + (np.inf if stored > 320 else 0)
            stored = max(stored, 0)
        least = min(least, cost)
    controller = PREDICTIVE | {"start_cost": 1.5}
    summary = outcome(plant(loads, wood={"min_kw": 100}, tank=tank_of(320), controller=controller))
    # Gas is switched freely, and so is not charged for its starts.
    assert summary.cost.fuel + 1.5 * summary.sources.wood.starts == approx(least)


@pytest.mark.parametrize(("start_kwh", "starts"), [(10, 2), (200, 1)])
def test_it_weighs_the_fuel_of_a_start(start_kwh, starts):
    """Staying alight through the idle hours loses 6 h x 10 kW, and a new start burns its fuel."""
    wood = {"standing_loss_kw": 10, "cold_after_h": 0}
    wood |= {"warm_start_h": 0.01, "warm_start_kwh": start_kwh}
    scenario = plant([90] * 8 + [0] * 6 + [90] * 8, wood=wood, controller=PREDICTIVE)
    assert outcome(scenario).sources.wood.starts == starts


def test_it_leaves_a_short_load_to_gas_if_a_start_burns_more_than_wood_saves():
    def wood_starts(start_kwh):
        # The 50 kWh cost 2.50 less from wood, which buys 83 kWh of chips.
        wood = {"warm_start_h": 0.001, "warm_start_kwh": start_kwh}
        controller = PREDICTIVE | {"start_cost": 0}
        return outcome(plant([0, 50, 0], wood=wood, controller=controller)).sources.wood.starts

    assert (wood_starts(78), wood_starts(88)) == (1, 0)


def test_it_keeps_room_for_a_negative_price_and_dumps_nothing_for_it():
    scenario = plant([20] * 4, gas={"min_kw": 40}, tank=tank_of(128), controller=PREDICTIVE)
    run = bh.simulate(with_prices(scenario, gas=[0.08, -0.01, -0.5, -0.5]))
    summary = bh.summarize(run)
    assert at(run, "buffer", "fill", 2) == approx(0, abs=0.01)
    assert summary.dumped_kwh == 0
    assert summary.cost.fuel == approx(40 * 0.03 - 0.5 * (128 + 40), rel=1e-3)


def many_boilers(sizes_kw, loads_kw, **tables):
    """Boilers with a minimum of 30%, whose fuels cost from 0.03 to 0.08 in no order."""
    prices = np.random.default_rng(1).permutation(np.linspace(0.03, 0.08, len(sizes_kw)))
    terms = fuels() | {f"f{n}": {"price_per_kwh": float(p)} for n, p in enumerate(prices)}
    boilers = {
        f"k{n}": {"fuel": f"f{n}", "max_kw": kw, "min_kw": 0.3 * kw}
        for n, kw in enumerate(sizes_kw)
    }
    tables |= {"fuels": terms, "boilers": boilers, "controller": PREDICTIVE}
    return plant(loads_kw, wood={"max_kw": 0}, gas=False, **tables)


@pytest.mark.parametrize("tank", [None, tank_of(1500)])
def test_it_plans_twelve_unlike_units_near_the_bound(tank):
    sizes_kw = [40, 900, 120, 300, 75, 560, 200, 1200, 60, 420, 150, 700]
    loads_kw = 2200 + 2000 * np.sin(np.arange(72) / 7)
    scenario = many_boilers(sizes_kw, loads_kw, tank=tank)
    run = bh.simulate(with_prices(scenario, f1=[0.02, 0.09] * 3))
    summary, least = bh.summarize(run), bh.bound(with_prices(scenario, f1=[0.02, 0.09] * 3))
    assert not events(run, "fallback")
    assert (summary.unmet_kwh, summary.dumped_kwh) == approx((0, 0), abs=1e-6)
    assert summary.cost.fuel == approx(least.fuel_cost, rel=0.01)


def test_a_few_sets_of_many_units_do_nearly_as_well_as_all(monkeypatch):
    loads_kw = 700 + 650 * np.sin(np.arange(48) / 5)
    scenario = many_boilers([50, 600, 120, 300, 80, 400, 200], loads_kw, tank=tank_of(200))
    few = outcome(scenario).cost.fuel
    monkeypatch.setattr(commitments, "MOST_FREE_CHOICES", 7)
    assert few == approx(outcome(scenario).cost.fuel, rel=0.005)


def test_twelve_boilers_burn_gas_only_for_what_wood_cannot_give():
    boilers = {
        f"k{n}": {"preset": fuel, "fuel": fuel, "max_kw": 250 + 2.5 * n, "failure_every_h": 0}
        for n, fuel in enumerate(["chips", "gas"] * 6)
    }
    tables = {"boilers": boilers, "tank": tank_of(1750, initial_fill=0.6), "controller": PREDICTIVE}
    run = bh.simulate(plant([2000] * 48, wood={"max_kw": 0}, gas=False, **tables))
    assert not events(run, "fallback")
    for n in range(0, 12, 2):
        assert at(run, f"k{n}", "heat_kw", 24.5) == approx(250 + 2.5 * n)
    assert bh.summarize(run).unmet_kwh == approx(0, abs=1e-6)


def test_base_units_that_work_together_are_no_backup():
    small = {"small": {"fuel": "chips", "max_kw": 50, "min_kw": 10}}
    run = bh.simulate(plant([140, 140, 200], boilers=small, controller=PREDICTIVE))
    modes = [(event.time_s / 3600, event.numbers["mode"]) for event in events(run, "mode")]
    assert modes == [(0, "follow"), (2, "backup")]


def test_a_small_house_runs_without_chatter_and_gives_true_reasons():
    house = {
        "period": {"start": "2025-06-01", "end": "2025-06-12", "timezone": "Europe/Berlin"},
        "weather": {"preset": "mannheim"},
        "fuels": {"pellets": {"preset": "pellets", "price_per_tonne": 314}},
        "buildings": {"home": {"heat_loss_kw_per_k": 0.25}},
        "hot_water": {"taps": {"persons": 4, "profile": "home", "draws_per_person": 4}},
        "tanks": {"buffer": {"volume_m3": 0.2, "hot_c": 75, "cold_c": 40}},
        "boilers": {"main": {"preset": "pellets", "fuel": "pellets", "max_kw": 14.4}},
        "controller": PREDICTIVE,
    }
    run = bh.simulate(bh.load(house))
    claims = [re.search(r"([\d.e-]+) kW is below main's least ([\d.]+)", e.reason) for e in run.log]
    assert any(claims)
    assert all(float(claim[1]) < float(claim[2]) for claim in claims if claim)
    assert not events(run, "fallback")


def test_a_certain_future_is_planned_a_week_at_a_time():
    def days(**keys):
        run = bh.simulate(plant([50] * 9, step_h=24, controller=PREDICTIVE | keys))
        return [event.time_s / 86400 for event in events(run, "plan")]

    assert days() == [0, 7]
    assert days(horizon_h=96) == days(replan_h=24) == list(range(9))


def test_a_tank_too_small_for_one_step_is_cycled():
    run = bh.simulate(plant([20] * 6, wood={"min_kw": 60}, tank=tank_of(8), controller=PREDICTIVE))
    assert (0, "controller", "cycle") in story(run)
    assert run.total("gas", "heat_kw") == approx(0, abs=1e-6)
    assert bh.summarize(run).dumped_kwh == 0


def test_it_plans_around_long_minimum_times():
    wood = {"min_kw": 60, "min_on_h": 4, "min_off_h": 5}
    summary = outcome(plant([30] * 72, wood=wood, tank=tank_of(260), controller=PREDICTIVE))
    assert summary.dumped_kwh == 0
    assert summary.sources.gas.heat_kwh < 30


def test_it_never_dumps_to_save_a_dearer_fuel():
    summary = outcome(plant([58, 70], wood={"min_kw": 60}, controller=PREDICTIVE))
    assert (summary.dumped_kwh, summary.sources.gas.heat_kwh) == (0, approx(58))


def test_it_starts_slow_boilers_in_time():
    slow = {"min_kw": 40, "warm_start_h": 0.5}
    tank = tank_of(200, initial_fill=0.5)
    loads = [20] * 20 + [90] * 4 + [200] * 4 + [20] * 8
    scenario = plant(loads, wood=slow, gas=slow, tank=tank, controller=PREDICTIVE)
    assert outcome(scenario).unmet_kwh == approx(0, abs=1e-6)


def test_a_failure_brings_a_new_plan_but_is_not_foreseen():
    wood = {"failure_every_h": 30, "repair_h": 4}
    run = bh.simulate(plant([50] * 96, wood=wood, tank=tank_of(100), controller=PREDICTIVE))
    turns = {event.time_s for event in events(run, "failure") + events(run, "back")}
    assert turns
    assert turns <= {event.time_s for event in events(run, "plan")}


def test_persistence_follows_a_rule_until_it_has_a_day_behind_it():
    controller = PREDICTIVE | {"forecast": "persistence"}
    loads = ([30] * 18 + [130] * 6) * 3
    run = bh.simulate(plant(loads, tank=tank_of(300), controller=controller))
    assert [(e.time_s, "a day of history" in e.reason) for e in events(run, "fallback")] == [
        (0, True)
    ]
    assert events(run, "plan")[0].time_s == 86400
    assert run.steps("gas", "heat_kw").between(86400, 3 * 86400).total() == approx(0, abs=1e-6)


def test_hindsight_expects_what_was_missed_a_day_ago_and_later_a_week_ago():
    bias, day = ForecastBias(Steps([0, 20 * 86400], [10])), 86400
    for time_s, kw in ((0, 10), (3600, 40), (7200, 10)):
        bias.note(time_s, kw)
    hours = 3600.0 * np.arange(4)
    missed = [bias.missed_kw(n * day + hours).tolist() for n in (1, 2, 7, 8, 14)]
    assert missed == [[0, 30, 0], [0, 0, 0], [0, 30, 0], [0, 0, 0], [0, 0, 0]]


def test_it_learns_the_warming_up_of_a_building():
    school = bh.load("school", {"period.start": "2025-01-13", "period.end": "2025-02-08"})
    planned = outcome(school.changed({"controller.kind": "predictive"}))
    assert planned.sources.diesel.heat_kwh < outcome(school).sources.diesel.heat_kwh


def test_a_plan_that_fails_leaves_the_plant_to_thresholds(monkeypatch):
    monkeypatch.setattr(backward, "MOST_CELLS", 0)
    loads = [10] * 12 + [45, 90, 90, 150, 150, 150] + [10] * 12

    def run(kind):
        scenario = plant(loads, wood={"min_kw": 30}, tank=tank_of(90), controller={"kind": kind})
        return bh.simulate(scenario)

    assert story(run("predictive"), "wood", "gas") == story(run("thresholds"), "wood", "gas")
    assert "too many to plan" in events(run("predictive"), "fallback")[0].reason


def test_the_error_of_a_noisy_forecast_grows_to_the_stated_one():
    outlook = Outlook(wire(plant([100] * 48).layout).circuits["circuit"], "noisy", 0.1)
    drawn = []
    for second in range(1500):
        outlook.circuit.sim.now = second
        drawn.append(outlook.load_kw(np.arange(49) * 3600.0))
    drawn = np.array(drawn)
    expected = 10 * np.sqrt(1 - np.exp(-2 * np.array([1, 6, 48]) / 12))
    assert drawn.std(axis=0)[[0, 5, 47]] == approx(expected, rel=0.07)
    assert drawn.mean() == approx(100, abs=0.5)


def test_a_noisy_forecast_follows_the_seed():
    def log(seed):
        controller = PREDICTIVE | {"forecast": "noisy"}
        scenario = plant([60, 130] * 6, tank=tank_of(60), controller=controller, seed=seed)
        return bh.simulate(scenario).log

    assert log(1) == log(1) != log(2)


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"horizon_h": 12, "replan_h": 24}, "replan_h: 24 is above"), ({"horizon_h": 9000}, "2,000")],
)
def test_impossible_horizons_are_refused(keys, words):
    with pytest.raises(bh.InputError, match=words):
        plant([1], controller=PREDICTIVE | keys)


@given(
    scenarios(),
    st.sampled_from(["perfect", "persistence", "noisy"]),
    between(0, 0.4),
    st.lists(between(-0.02, 0.1), min_size=1, max_size=2),
)
@settings(max_examples=40)
def test_on_any_plant_it_keeps_the_limits_and_the_bound(scenario, forecast, reserve, prices):
    controllers = {"controller": bh.Predictive(forecast=forecast, reserve_fill=reserve)}
    tables = scenario.layout.tables | {"controllers": controllers}
    scenario = attrs.evolve(scenario, layout=attrs.evolve(scenario.layout, tables=tables))
    scenario = with_prices(scenario, gas=prices)
    run = bh.simulate(scenario)
    for check in (check_balance, check_limits, check_log):
        check(run)
    summary = bh.summarize(run)
    least = bh.bound(scenario).allowing(summary.unmet_kwh)
    assert summary.cost.fuel >= least - 1e-6 * max(abs(least), 1)


def test_it_closes_the_gap_on_the_night_tariff(shared_data):
    summary = outcome(billund(shared_data, True, {"controller.kind": "predictive"}))
    thresholds, bound = 909_193, 892_403
    assert bound - 1 <= summary.cost.fuel <= bound + 0.01 * (thresholds - bound)
    assert summary.unmet_kwh == summary.dumped_kwh == 0


def test_it_nears_the_optimum_of_five_units_on_hourly_prices(shared_data):
    """Each unit is a boiler whose fuel costs what its heat does. oemof.solph gave the optimum."""
    path = shared_data / "hybrid" / "billund_hybrid.csv"
    if not path.is_file():
        pytest.skip("the hybrid plant's year is not among the reference data")
    year = pd.read_csv(path)
    spot, cop = year.spot_eur_per_mwh.to_numpy() / 1000, 0.5 * 348.15 / (75 - year.outdoor_c)
    units = {
        "wood": (12_000, [0.033]),
        "peak": (42_000, [0.055 / 0.97 + 0.0011]),
        "pump": (12_000, (spot + 0.017) / cop.to_numpy() + 0.002),
        "electrode": (15_000, (spot + 0.017) / 0.99 + 0.0009),
        "engine": (6_000, (0.055 - 0.42 * spot) / 0.48 + 0.00525),
    }
    document = {
        "period": {"start": "2025-03-01", "end": "2026-03-01", "timezone": "UTC"},
        "loads": {"town": {"file": str(path), "column": "heat_mw", "unit": "MW"}},
        "fuels": {f"for_{name}": {"price_per_kwh": 1} for name in units},
        "boilers": {name: {"fuel": f"for_{name}", "max_kw": kw} for name, (kw, _) in units.items()},
        "tanks": {"buffer": {"volume_m3": 7000, "hot_c": 75, "cold_c": 40}},
        "controller": PREDICTIVE,
    }
    prices = {f"for_{name}": values for name, (_, values) in units.items()}
    summary = outcome(with_prices(bh.load(document), **prices))
    assert 3_605_795 <= summary.cost.fuel <= 1.0015 * 3_605_795.83
