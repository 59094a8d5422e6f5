"""What an own controller sees of units, rooms and forecasts, and what else it may decide."""

import boilerhouse as bh
import numpy as np
import pytest
from boilerhouse.agents.controllers.forecast import Outlook
from plants import COLD_SCHOOL, START, at, plant, tank_of
from pytest import approx

DAY = {"start": START, "end": "2025-01-02"}
PIPES = {"length_m": 1000, "u_w_m_k": 0.4, "supply_c": 80, "return_c": 40, "ground_c": 10}
PUMP = {
    "period": DAY,
    "weather": {"preset": "mannheim"},
    "loads": {"town": {"constant_kw": 10}},
    "fuels": {"electricity": {"price_per_kwh": 0.2}},
    "grid": {"buy_fee_per_kwh": 0.1},
    "heat_pumps": {"pump": {"max_kw": 20, "carnot_fraction": 0.5, "source_c": 5, "supply_c": 55}},
}


def for_an_hour(**asked):
    """A controller that asks for something from 1 h to 2 h."""
    return lambda view: bh.Decision("mine", {}, **(asked if 3600 <= view.now_s < 7200 else {}))


def test_a_units_remaining_times():
    wood = {"min_kw": 30, "warm_start_h": 0.5, "min_on_h": 2, "min_off_h": 1, "burn_out_h": 1.5}
    stepped, seen = bh.start(plant([60] * 9, wood=wood)), []
    lead = stepped.view.lead
    for kw, hours in ((60, 0.25), (60, 0.75), (60, 2), (0, 0.5), (0, 2)):
        stepped.step(bh.Decision("mine", {"wood": kw}), hours * 3600)
        seen.append([s / 3600 for s in (lead.start_s, lead.must_run_s, lead.must_rest_s)])
    assert seen == [[0.25, 2.25, 0], [0, 1.5, 0], [0, 0, 0], [0.5, 0, 1], [0.5, 0, 0]]


def test_a_boilers_efficiency_and_cost_of_heat():
    wood = {"efficiency": 0.75, "maintenance_per_kwh": 0.005}
    lead = bh.start(plant([60], wood=wood, economics={"carbon_price_per_tonne": 150})).view.lead
    assert (lead.efficiency, lead.cost_per_kwh) == approx((0.75, 0.033 / 0.75 + 0.005))


def test_a_heat_pumps_cop_and_cost_follow_the_supply_that_is_asked_for():
    stepped = bh.start(bh.load(PUMP))
    for supply_c, cop in ((None, 0.5 * 328.15 / 50), (35, 0.5 * 308.15 / 30), (None, 3.2815)):
        before = stepped.totals
        stepped.step(bh.Decision("mine", {}, supply_c=supply_c), 3600)
        lead = stepped.view.lead
        assert (lead.efficiency, lead.cost_per_kwh) == approx((cop, 0.3 / cop))
        assert stepped.totals.since(before).cost == approx(10 * 0.3 / cop)


@pytest.mark.parametrize(("asked_c", "sent_c"), [(66, 66), (30, 60), (120, 90)])
def test_a_network_follows_the_supply_between_its_consumers_and_its_tank(asked_c, sent_c):
    house = {"heat_loss_kw_per_k": 1, "supply_c": 60, "return_c": 40}
    tables = {"networks": {"pipes": PIPES}, "buildings": {"house": house}}
    scenario = plant([0] * 3, tank=tank_of(50), weather={"preset": "mannheim"}, **tables)
    run = bh.simulate(scenario, for_an_hour(supply_c=asked_c))
    losses = [at(run, "pipes", "loss_kw", hour) for hour in (0.5, 1.5, 2.5)]
    assert losses == approx([0.4 * ((c + 40) / 2 - 10) for c in (80, sent_c, 80)])


def test_a_stratified_tank_is_charged_to_the_supply():
    tank = tank_of(50, kind="stratified", initial_fill=0, supply_c=65)
    scenario = plant([5] * 2, tank=tank, controller={"kind": "hysteresis"})
    run = bh.simulate(
        scenario, lambda view: bh.Decision("on", {"wood": 20 * (view.now_s > 0)}, supply_c=75)
    )
    assert run.steps("buffer", "top_c").values.max() == approx(75)


def test_a_boilers_water_follows_the_supply():
    run = bh.simulate(plant([60] * 3, wood={"water_l": 100}), for_an_hour(supply_c=80))
    assert [at(run, "wood", "water_c", hour) for hour in (0.9, 1.9, 2.9)] == approx([70, 80, 70])


def test_rooms_follow_their_set_point_and_comfort_is_judged_by_the_scenarios():
    school = {"hours": None, "preheat_h": None, "construction": "light"}
    changes = {f"buildings.school.{key}": value for key, value in school.items()}
    stepped = bh.start(bh.load(COLD_SCHOOL, changes | {"period.end": "2025-01-04"}))
    stepped.step(bh.Decision("cool", {}, rooms_c={"school": 18}), 86400)
    before = stepped.totals
    stepped.step(bh.Decision("cool", {}, rooms_c=18), 7200)
    assert stepped.view.rooms_c["school"] == approx(18, abs=0.05)
    assert stepped.totals.since(before).discomfort_kh == approx(4, abs=0.1)
    stepped.step(seconds=86400)
    assert stepped.view.rooms_c["school"] == approx(20, abs=0.05)


def test_a_set_point_wakes_a_building_whose_heating_is_off():
    run = bh.simulate(bh.load(COLD_SCHOOL, {"period.end": "2025-01-02"}), for_an_hour(rooms_c=25))
    assert [at(run, "school", "delivered_kw", hour) for hour in (0.5, 1.01, 2.5)] == [0, 330, 0]


def test_the_noisy_forecast_is_predictives_and_asking_again_tells_nothing_new():
    stepped = bh.start(plant([100] * 48))
    stepped.step(seconds=3600)
    drawn = [stepped.view.forecast(12, method="noisy", error=0.2).load_kw for _ in range(2)]
    planners = Outlook(stepped._sim.circuits["circuit"], "noisy", 0.2)
    assert drawn[0].tolist() == drawn[1].tolist() != [100] * 12
    assert drawn[0] == approx(planners.load_kw(3600.0 * np.arange(1, 26))[:12])


def test_own_numbers_are_logged_saved_and_plotted_and_count_as_no_heat(tmp_path):
    def decide(view):
        numbers = {"hour": view.now_s / 3600} | ({"heat_kw": 7} if view.now_s else {})
        return bh.Decision("mine", {}, numbers=numbers)

    run = bh.open_run(bh.simulate(plant([60] * 3), decide).save(tmp_path / "run"))
    assert run.steps("controller", "own_hour").values.tolist() == [0, 1, 2]
    assert bh.summarize(run).produced_kwh == approx(180)
    report = bh.report(run)
    np.testing.assert_array_equal(report.chart("numbers.heat_kw").data[0].y, [np.nan, 7, 7])
    assert "Heat, as controller logged it" in report.html()


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"supply_c": 60}, "supply_c has no effect"),
        ({"rooms_c": 293}, "give 0 to 40 °C"),
        ({"rooms_c": {"schol": 20}}, "did you mean school"),
        ({"numbers": [1]}, "give a dict"),
        ({"numbers": {"=a b": 1}}, "cannot name a number"),
        ({"numbers": {"x": float("inf")}}, "infinite"),
        ({"numbers": {f"x{n}": n for n in range(21)}}, "more than 20"),
    ],
)
def test_what_cannot_be_used_stops_the_run(asked, words):
    with pytest.raises(bh.SimulationError, match=words):
        bh.simulate(bh.load(COLD_SCHOOL), for_an_hour(**asked))


def test_a_heat_pump_is_not_called_a_boiler():
    with pytest.raises(bh.SimulationError, match="'pomp' is no unit of its circuit; did you mean"):
        bh.simulate(bh.load(PUMP), controller=lambda view: bh.Decision("on", {"pomp": 5}))
