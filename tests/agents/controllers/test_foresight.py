from datetime import datetime, timedelta

import boilerhouse as bh
import pytest
from boilerhouse.sim.words import apart
from plants import START, at, plant, story, tank_of, with_controller
from pytest import approx

RULES = ["priority", "thresholds", "hysteresis", "charge_state"]
HOUR = timedelta(hours=1)
WATER = {"water_l": 300}


def summary(scenario):
    return bh.summarize(bh.simulate(scenario))


def flat_out(view):
    return bh.Decision("flat out", {"wood": 100})


@pytest.mark.parametrize("own", [False, True])
def test_a_backup_starts_when_the_tank_will_last_as_long_as_its_start(own):
    scenario = plant([150] * 2, gas={"warm_start_h": 0.2}, tank=tank_of(100, initial_fill=0.5))
    run = bh.simulate(with_controller(scenario, flat_out) if own else scenario)
    # 50 kWh last an hour at a lack of 50 kW.
    assert story(run, "gas") == [(0.8, "gas", "start"), (1, "gas", "burning")]
    assert bh.summarize(run).unmet_kwh == approx(0, abs=1e-6)
    start = next(event for event in run.log if event.agent == "gas")
    assert start.reason.endswith("buffer holds 10 kWh, and a start of 0.2 h may need 10 kWh")


def test_a_step_of_the_load_brings_the_start_forward():
    tank = tank_of(100, initial_fill=0.5)
    run = bh.simulate(plant([110, 200], gas={"warm_start_h": 0.2}, tank=tank))
    assert story(run, "gas")[0] == (1.2, "gas", "start")


@pytest.mark.parametrize("kind", ["hysteresis", "charge_state"])
def test_a_resting_lead_starts_in_time_and_charges(kind):
    tank, wood = tank_of(100, initial_fill=0.8), {"warm_start_h": 0.75}
    run = bh.simulate(plant([40] * 3, wood=wood, tank=tank, controller={"kind": kind}))
    assert story(run, "wood")[:2] == [(1.25, "wood", "start"), (2, "wood", "burning")]
    assert story(run, "gas") == [] and at(run, "wood", "heat_kw", 2.01) > 40


def test_no_backup_fires_while_the_tank_can_bridge_the_leads_start():
    tank, rule = tank_of(100, initial_fill=0.5), {"kind": "hysteresis"}
    wood = {"warm_start_h": 0.5}
    run = bh.simulate(
        plant([80, 120, 120, 120], wood=wood, tank=tank, controller=rule, step_h=0.25)
    )
    # The 30 kWh that are left at the step last a quarter of an hour.
    assert story(run, "gas") == [(0.5, "gas", "start")]
    assert run.total("gas", "heat_kw") == approx(120 * 0.125 + 20 * 0.375)


@pytest.mark.parametrize("water", [{}, {"water_l": 1}])
def test_the_room_for_a_least_burn_is_that_at_the_end_of_the_start(water):
    wood = {"min_kw": 50, "min_on_h": 1, "warm_start_h": 0.25} | water
    tank, rule = tank_of(25, initial_fill=1), {"kind": "hysteresis"}
    gas = {"warm_start_h": 0.5}
    run = bh.simulate(plant([30] * 2, wood=wood, gas=gas, tank=tank, controller=rule))
    assert story(run, "wood")[0] == (approx(17.5 / 30), "wood", "start")
    assert story(run, "gas") == [] and bh.summarize(run).dumped_kwh == 0


def test_a_burn_that_no_other_unit_could_spare_it_gives_the_mean_load_and_dumps_nothing():
    wood, gas = {"min_kw": 50, "min_on_h": 1}, {"max_kw": 60}
    run = bh.simulate(plant([150] + [10] * 5, wood=wood, gas=gas, step_h=0.25))
    assert bh.summarize(run).dumped_kwh == 0
    assert [at(run, "wood", "heat_kw", hour) for hour in (0.5, 1.2)] == [10, 0]


@pytest.mark.parametrize(("gas_kw", "start_h"), [(60, 1.75), (150, 2)])
def test_a_boiler_with_no_water_is_lit_ahead_if_the_backup_could_not_bridge_its_start(
    gas_kw, start_h
):
    wood = {"min_kw": 50, "warm_start_h": 0.25}
    run = bh.simulate(plant([10, 10, 150, 150], wood=wood, gas={"max_kw": gas_kw}))
    assert story(run, "wood")[0] == (start_h, "wood", "start")
    assert bh.summarize(run).unmet_kwh == approx(0, abs=1e-6)


def test_a_backup_that_cycles_is_not_stopped_for_a_lead_that_must_start_first():
    wood = {"min_kw": 30, "warm_start_h": 0.25, "planned_outages": [[START, START + HOUR]]}
    run = bh.simulate(plant([10] * 3, wood=wood, gas={"min_kw": 50, "min_on_h": 0.25}))
    assert bh.summarize(run).unmet_kwh == 0


def test_a_resting_lead_is_not_said_to_be_at_its_maximum():
    tank, rule = tank_of(200, initial_fill=0.8), {"kind": "hysteresis"}
    run = bh.simulate(plant([150], gas={"warm_start_h": 0.5}, tank=tank, controller=rule))
    reason = next(event.reason for event in run.log if event.agent == "gas")
    assert reason.startswith("mode rest holds wood at 0 kW")
    assert reason.endswith("may need 75 kWh")


def test_a_boiler_does_not_stop_if_its_min_off_h_would_reach_into_a_rise():
    tank, rule = tank_of(20), {"kind": "hysteresis", "off_above": 0.9}
    wood = {"min_off_h": 0.5, "min_kw": 5}
    scenario = plant(
        [10, 100, 100, 100], wood=wood, gas=False, tank=tank, controller=rule, step_h=0.25
    )
    assert bh.summarize(bh.simulate(scenario)).unmet_kwh == 0


def test_a_lead_stays_on_if_the_tank_could_not_bridge_its_restart():
    tank, wood = tank_of(10, initial_fill=0.2), {"warm_start_h": 0.5}
    run = bh.simulate(plant([60] * 9, wood=wood, tank=tank, controller={"kind": "hysteresis"}))
    assert bh.summarize(run).sources.wood.starts == 1
    assert at(run, "wood", "heat_kw", 8) == 60
    assert "kept" in [event.event for event in run.log]


def test_a_reserve_starts_at_the_failure_and_not_when_the_fire_has_died():
    wood = {"burn_out_h": 0.5, "planned_outages": [[datetime(2025, 1, 1, 1), datetime(2025, 1, 2)]]}
    gas = {"reserve": True, "warm_start_h": 0.25}
    run = bh.simulate(plant([80, 40, 40], wood=wood, gas=gas))
    assert story(run, "gas") == [(1, "gas", "start"), (1.25, "gas", "burning")]
    assert bh.summarize(run).unmet_kwh == 0


def test_a_backup_whose_least_burn_nothing_could_take_leaves_the_load_to_the_lead():
    figures = summary(plant([10] * 3, wood={"min_kw": 25}, gas={"min_kw": 150}))
    assert (figures.sources.wood.heat_kwh, figures.sources.gas.starts) == (approx(30), 0)
    assert figures.dumped_kwh == 0


def test_the_lead_goes_on_until_the_backup_that_relieves_it_gives_heat():
    run = bh.simulate(plant([60, 10, 10], wood={"min_kw": 25}, gas={"warm_start_h": 0.5}))
    assert (1.5, "wood", "stop") in story(run, "wood")
    assert bh.summarize(run).unmet_kwh == 0


@pytest.mark.parametrize("kind", RULES)
@pytest.mark.parametrize("tank", [None, tank_of(5), tank_of(200)])
def test_a_sole_boiler_never_stands_idle_beside_unmet_demand(kind, tank):
    wood = {"min_kw": 40, "min_on_h": 0.5, "min_off_h": 2}
    loads = [90, 10, 90, 5, 30, 60, 20] * 2
    figures = summary(plant(loads, wood=wood, gas=False, tank=tank, controller={"kind": kind}))
    assert figures.unmet_kwh <= 1e-6 and figures.dumped_kwh <= 1e-6


def test_a_boiler_with_water_stays_ready_through_a_pause_of_the_load():
    wood = {"min_kw": 30, "warm_start_h": 0.1, **WATER}
    run = bh.simulate(plant([20, 0, 0, 20], wood=wood, gas=False))
    assert bh.summarize(run).unmet_kwh == 0


def test_a_boiler_with_water_is_alight_when_the_load_rises():
    wood = {"min_kw": 20, "warm_start_h": 0.5, **WATER}
    run = bh.simulate(plant([0, 0, 90, 90], wood=wood, gas=False))
    start = next(event for event in run.log if event.event == "start")
    assert (start.time_s, start.reason) == (1.5 * 3600, "the load is to rise to 90 kW in 0.5 h")
    assert bh.summarize(run).unmet_kwh == 0


def test_a_set_point_of_zero_is_obeyed():
    scenario = with_controller(plant([50], gas=False), lambda view: bh.Decision("off", {"wood": 0}))
    assert summary(scenario).unmet_kwh == 50


def test_a_burn_is_stretched_so_that_the_tank_is_not_full_within_min_on_h():
    wood = {"min_kw": 30, "min_on_h": 2}
    run = bh.simulate(
        plant([10] * 2, wood=wood, tank=tank_of(60), controller={"kind": "hysteresis"})
    )
    assert at(run, "wood", "heat_kw", 0.5) == approx(10 + 60 / 2)


def test_numbers_that_are_close_lose_no_digit():
    assert apart(2.348, 2.35) == ("2.348", "2.350")
    assert apart(23.48, 23.5) == ("23.48", "23.50")


def test_zero_has_no_sign():
    assert apart(-0.0, 5) == ("0", "5")


def test_numbers_that_differ_do_not_read_as_equal():
    run = bh.simulate(plant([100.04]))
    assert "load 100.04 kW is above wood's 100.00 kW" in [event.reason for event in run.log]
