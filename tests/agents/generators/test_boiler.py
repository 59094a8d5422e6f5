from datetime import date, datetime

import boilerhouse as bh
import pytest
from boilerhouse.agents.generators.boiler.presets import PRESETS
from plants import at, plant, story, tank_of
from pytest import approx


def figures(scenario):
    return bh.summarize(bh.simulate(scenario))


def test_a_whole_life():
    wood = {"min_kw": 40, "warm_start_h": 0.5, "warm_start_kwh": 6, "burn_out_h": 0.25}
    run = bh.simulate(plant([80, 80, 30, 30], wood=wood | {"efficiency": 0.8}))
    assert story(run) == [
        (0, "controller", "follow"),
        (0, "wood", "start"),
        (0, "gas", "start"),
        (0.5, "wood", "burning"),
        (0.5, "gas", "stop"),
        (2, "controller", "low_load"),
        (2, "wood", "stop"),
        (2, "circuit", "dump"),
        (2.25, "gas", "start"),
    ]
    summary = bh.summarize(run)
    # 80 kW for 1.5 h, then a dying fire of 40 kW for 0.25 h, of which the load takes 30 kW.
    assert summary.sources.wood.heat_kwh == approx(130)
    assert summary.sources.wood.fuel_kwh == approx(130 / 0.8 + 6)
    assert summary.sources.wood.run_hours == approx(1.5)
    assert summary.dumped_kwh == approx(2.5)
    assert summary.sources.gas.heat_kwh == approx(80 * 0.5 + 30 * 1.75)


def test_the_dying_fire_goes_to_the_tank_if_it_has_room():
    summary = figures(plant([80, 0], wood={"burn_out_h": 0.5}, tank=tank_of(100)))
    assert (summary.stored_change_kwh, summary.dumped_kwh) == (approx(20), 0)


def test_a_start_is_cold_at_first_and_after_a_long_rest():
    wood = {"warm_start_h": 0.1, "warm_start_kwh": 1, "cold_after_h": 2}
    wood |= {"cold_start_h": 0.5, "cold_start_kwh": 10}
    run = bh.simulate(plant([50, 0, 50, 0, 0, 0, 50], wood=wood))
    starts = run.events.query("agent == 'wood' and event == 'start'")
    assert list(starts["cold"]) == [True, False, True]
    assert bh.summarize(run).sources.wood.fuel_kwh == approx(50 * (0.5 + 0.9 + 0.5) + 21)


def test_the_minimum_on_time_holds_it_at_its_minimum():
    run = bh.simulate(plant([50, 10, 10, 10], wood={"min_kw": 40, "min_on_h": 2.5}))
    assert story(run, "wood") == [(0, "wood", "start"), (1, "wood", "held"), (2.5, "wood", "stop")]
    assert bh.summarize(run).dumped_kwh == approx(30 * 1.5)


def test_the_backup_covers_the_minimum_off_time():
    run = bh.simulate(plant([50, 0, 50, 50], wood={"min_off_h": 2.25}))
    assert story(run, "wood")[1:] == [
        (1, "wood", "stop"),
        (2, "wood", "held"),
        (3.25, "wood", "start"),
    ]
    assert bh.summarize(run).sources.gas.heat_kwh == approx(50 * 1.25)


@pytest.mark.parametrize(("kw", "efficiency"), [(10, 0.6), (20, 0.6), (40, 0.75), (100, 0.9)])
def test_the_part_load_curve_is_linear_between_its_points(kw, efficiency):
    summary = figures(plant([kw], wood={"efficiency_curve": [[0.2, 0.6], [0.6, 0.9]]}))
    assert summary.sources.wood.seasonal_efficiency == approx(efficiency)


def test_condensation_is_an_inflow_and_no_loss_is_negative():
    run = bh.simulate(plant([55], wood={"efficiency": 1.1}))
    flows = [at(run, "wood", name, 0.5) for name in ("fuel_kw", "condensation_kw", "loss_kw")]
    assert flows == approx([50, 5, 0])


def test_standing_loss_lasts_while_it_is_warm_and_electricity_follows_the_heat():
    wood = {"standing_loss_kw": 2, "cold_after_h": 1.5}
    wood |= {"electricity_share": 0.02, "standby_electricity_kw": 0.1}
    summary = figures(plant([0, 50, 0, 0, 0], wood=wood))
    assert summary.sources.wood.fuel_kwh == approx(50 + 2 * 2.5)
    assert summary.electricity_kwh == approx(1 + 0.5)


def test_maintenance_overrides_the_minimum_on_time_and_calls_the_reserve():
    outage = [datetime(2025, 1, 1, 1), datetime(2025, 1, 1, 2)]
    run = bh.simulate(
        plant(
            [150, 150, 150],
            wood={"min_on_h": 5, "planned_outages": [outage]},
            gas={"max_kw": 30},
            boilers={"spare": {"fuel": "gas", "max_kw": 500, "reserve": True}},
        )
    )
    assert story(run, "spare") == [(1, "spare", "start"), (2, "spare", "stop")]
    assert [at(run, "spare", "heat_kw", hour) for hour in (0.5, 1.5, 2.5)] == [0, 120, 0]
    start = next(event for event in run.log if event.agent == "spare")
    stop = run.log[start.cause]
    assert (stop.agent, stop.event, run.log[stop.cause].event) == ("wood", "stop", "maintenance")


def test_a_yearly_outage_that_ends_on_its_first_day_gets_a_warning():
    def warnings(end):
        scenario = plant([50], wood={"planned_outages": [["07-01", end]]})
        return bh.simulate(scenario).scenario["warnings"]

    assert not [text for text in warnings("07-02") if "all year" in text]
    (text,) = [text for text in warnings("7-1") if "all year" in text]
    assert "boilers.wood.planned_outages" in text


def test_outages_that_overlap_are_one_and_yearly_ones_recur():
    outages = [["12-30", "01-03"], [date(2025, 1, 2), date(2025, 1, 5)]]
    summary = figures(plant([50] * 365, wood={"planned_outages": outages}, step_h=24))
    assert summary.sources.wood.down_hours == 24 * (4 + 2)


def test_random_failures_give_the_expected_share_of_time_down():
    wood = {"failure_every_h": 90, "repair_h": 10}
    summary = figures(plant([50], wood=wood, step_h=200_000))
    # 2,000 renewals: the share's standard error is 0.1 * 0.9 * sqrt(2 / 2000) = 0.003.
    assert summary.sources.wood.down_hours / 200_000 == approx(0.1, abs=0.01)


def test_failures_do_not_depend_on_the_load_or_on_other_agents():
    def failures(loads, **more):
        run = bh.simulate(plant(loads, wood={"failure_every_h": 50}, step_h=500, **more))
        return [event.time_s for event in run.log if event[1:3] == ("wood", "failure")]

    alone = failures([50])
    assert alone
    assert alone == failures([0], gas={"failure_every_h": 20})
    assert alone != failures([50], seed=1)


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_scales_with_size_and_yields_to_the_table(preset):
    def wood(**keys):
        return plant([1], wood={"preset": preset, **keys}).layout.tables["boilers"]["wood"]

    assert wood(max_kw=2000).min_kw == approx(20 * wood().min_kw)
    assert wood(efficiency=0.77).efficiency_at(50) == 0.77
    assert wood(warm_start_h=0).warm_start_kwh == 0


def test_the_chip_preset_has_the_published_figures():
    wood = plant([1], wood={"preset": "chips", "max_kw": 2400}).layout.tables["boilers"]["wood"]
    assert [wood.efficiency_at(kw) for kw in (600, 1400)] == approx([0.729, 0.874])
    assert wood.repair_h / (wood.repair_h + wood.failure_every_h) == approx(0.03)
    assert (wood.min_kw, wood.warm_start_h, wood.cold_start_h) == (480, 0.25, 0.5)
