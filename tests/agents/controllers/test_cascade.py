from datetime import datetime

import boilerhouse as bh
import pytest
from plants import at, plant, story, tank_of
from pytest import approx

SMALL = {"small": {"fuel": "chips", "max_kw": 50, "min_kw": 10}}
WOOD = {"min_kw": 20}


def base_of(**more):
    return bh.simulate(plant([10], **more)).agents["controller"]["base"]


def test_the_base_is_the_lead_and_the_units_on_its_fuel():
    assert base_of() == ["wood"]
    assert base_of(boilers=SMALL) == ["wood", "small"]
    assert base_of(boilers={"small": SMALL["small"] | {"reserve": True}}) == ["wood"]
    assert base_of(boilers=SMALL, controller={"order": ["wood", "gas", "small"]}) == ["wood"]
    assert base_of(boilers=SMALL, controller={"base": ["small", "gas"]}) == ["small", "gas"]


def test_a_base_that_names_no_unit_is_refused():
    with pytest.raises(bh.InputError, match=r"base.*wod.*did you mean"):
        plant([10], controller={"base": ["wod"]})


@pytest.mark.parametrize("kind", ["priority", "thresholds", "hysteresis", "charge_state"])
@pytest.mark.parametrize(
    ("load", "lit"), [(30, {"small"}), (70, {"wood"}), (130, {"wood", "small"})]
)
def test_they_stage_as_the_small_one_the_large_one_and_both(kind, load, lit):
    tank, controller = tank_of(100), {"kind": kind}
    run = bh.simulate(
        plant([load] * 24, wood=WOOD, boilers=SMALL, tank=tank, controller=controller)
    )
    summary = bh.summarize(run)
    assert {name for name in run.units() if summary.sources[name].heat_kwh} == lit
    assert not any(summary["backup_kwh_by_cause"].values())


def test_all_of_them_charge_the_tank():
    tank, controller = tank_of(100), {"kind": "thresholds"}
    run = bh.simulate(plant([130, 170], wood=WOOD, boilers=SMALL, tank=tank, controller=controller))
    assert at(run, "buffer", "charge_kw", 0.5) == 20
    assert bh.summarize(run).sources.gas.heat_kwh == approx(0)


def test_boilers_that_cannot_modulate_charge_the_tank_as_one_of_their_size_would():
    fixed = {"fuel": "chips", "max_kw": 100, "min_kw": 100}
    tank, rule = tank_of(100), {"kind": "thresholds"}
    run = bh.simulate(plant([130], wood=fixed, boilers={"b": fixed}, tank=tank, controller=rule))
    assert at(run, "buffer", "charge_kw", 0.5) == 70


def test_a_load_between_two_stages_makes_the_second_boiler_cycle():
    fixed = {"fuel": "chips", "max_kw": 100, "min_kw": 100, "water_l": 500}
    run = bh.simulate(plant([130] * 4, wood=fixed, boilers={"b": fixed}))
    assert [run.total(name, "heat_kw") for name in ("wood", "b", "gas")] == approx([400, 120, 0])


def test_two_least_burns_are_not_begun_if_the_tank_has_room_for_one():
    held = {"fuel": "chips", "max_kw": 100, "min_kw": 100, "min_on_h": 1}
    tank, rule = tank_of(60), {"kind": "hysteresis"}
    run = bh.simulate(plant([90] * 2, wood=held, boilers={"b": held}, tank=tank, controller=rule))
    assert story(run, "b") == [] and bh.summarize(run).dumped_kwh == 0


def test_under_priority_they_serve_a_load_below_their_least_through_the_tank():
    small = {"small": SMALL["small"] | {"water_l": 100}}
    run = bh.simulate(plant([5] * 12, wood=WOOD, boilers=small, tank=tank_of(100)))
    assert story(run, "gas") == [] and bh.summarize(run).unmet_kwh == 0


def test_only_the_heat_of_the_others_is_backup():
    causes = bh.summarize(bh.simulate(plant([5, 120, 180], wood=WOOD, boilers=SMALL)))
    causes = causes.backup_kwh_by_cause
    assert (causes.low_load, causes.peak, causes.strategy) == (5, 30, 0)


def test_the_small_one_goes_on_until_the_large_one_gives_heat():
    run = bh.simulate(plant([30, 60], wood=WOOD | {"warm_start_h": 0.5}, boilers=SMALL))
    assert story(run, "small")[-1] == (1.5, "small", "stop")
    assert bh.summarize(run).sources.gas.heat_kwh == approx(10 * 0.5)


def test_the_small_one_carries_the_load_while_the_large_one_starts_to_charge():
    slow = {"warm_start_h": 0.5}
    tank, rule = tank_of(200, initial_fill=0.25), {"kind": "hysteresis"}
    boilers = {"small": SMALL["small"]}
    run = bh.simulate(
        plant([20, 45], wood=WOOD | slow, boilers=boilers, tank=tank, controller=rule)
    )
    assert story(run, "wood")[0] == (1, "wood", "start")
    assert at(run, "small", "heat_kw", 1.25) == 45


@pytest.mark.parametrize(
    ("tank_kwh", "load_kw", "heat_kw"), [(60, 90, 90), (200, 90, 10), (200, 120, 100)]
)
def test_a_held_boiler_leaves_the_tank_only_a_load_that_it_can_spare(tank_kwh, load_kw, heat_kw):
    wood = {"min_kw": 10, "min_on_h": 4, "warm_start_h": 0.5}
    tank, rule = tank_of(tank_kwh, initial_fill=0.2), {"kind": "hysteresis", "off_above": 0.5}
    run = bh.simulate(plant([10, 10, load_kw], wood=wood, tank=tank, controller=rule))
    assert at(run, "wood", "heat_kw", 2.01) == approx(heat_kw)


@pytest.mark.parametrize("efficiency", [0.9, 0.89])
def test_by_price_both_of_two_like_boilers_fill_the_tank(efficiency):
    wood, second = {"efficiency": 0.9}, {"fuel": "chips", "max_kw": 50, "efficiency": efficiency}
    tank, rule = tank_of(200), {"kind": "merit_order"}
    scenario = plant([90, 120, 120], wood=wood, boilers={"b": second}, tank=tank, controller=rule)
    assert at(bh.simulate(scenario), "buffer", "charge_kw", 1.5) == approx(30)


def test_a_resting_cascade_joins_up_in_a_peak_if_one_of_its_boilers_burns():
    wood = {"min_kw": 10, "min_on_h": 4, "warm_start_h": 0.25}
    second = {"b": {"fuel": "chips", "max_kw": 150, "warm_start_h": 0.25, "min_kw": 100}}
    tank, rule = tank_of(200, initial_fill=0.2), {"kind": "hysteresis", "off_above": 0.5}
    run = bh.simulate(plant([10, 10, 260], wood=wood, boilers=second, tank=tank, controller=rule))
    assert story(run, "b")[0] == (2, "b", "start")


def test_the_large_one_does_not_stop_in_the_hope_of_a_small_one_that_is_too_small():
    wood, tank = WOOD | {"min_off_h": 0.5}, tank_of(20)
    rule = {"kind": "hysteresis"}
    run = bh.simulate(
        plant([70] * 4, wood=wood, gas=False, boilers=SMALL, tank=tank, controller=rule)
    )
    assert bh.summarize(run).unmet_kwh == 0


def test_equal_units_take_turns():
    twin = {"twin": {"fuel": "chips", "max_kw": 100}}
    run = bh.simulate(plant([60] * 8, boilers=twin, controller={"rotate_h": 2}))
    assert [at(run, "twin", "heat_kw", hour) for hour in (1, 3, 5, 7)] == [0, 60, 0, 60]
    assert [at(run, "wood", "heat_kw", hour) for hour in (1, 3, 5, 7)] == [60, 0, 60, 0]
    assert "no effect" in plant([60], boilers=SMALL, controller={"rotate_h": 2}).warnings[0]


def test_a_backup_starts_because_a_base_unit_is_down():
    wood = WOOD | {"planned_outages": [[datetime(2025, 1, 1, 12), datetime(2025, 1, 2)]]}
    tank, controller = tank_of(100), {"kind": "charge_state"}
    run = bh.simulate(plant([120] * 20, wood=wood, boilers=SMALL, tank=tank, controller=controller))
    start = next(event for event in run.log if event.agent == "gas")
    assert start.reason.startswith("wood is down for planned maintenance; buffer is empty")
    causes = bh.summarize(run).backup_kwh_by_cause
    assert causes.outage == approx(bh.summarize(run).sources.gas.heat_kwh)
