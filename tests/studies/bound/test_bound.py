"""The bound against closed forms, every controller, the reference cases and oemof.solph."""

import json
from datetime import timedelta
from pathlib import Path

import boilerhouse as bh
import numpy as np
import pytest
from boilerhouse.agents.generators.boiler.fuel_curve import corners
from boilerhouse.agents.generators.cost import CostCurve
from boilerhouse.studies.bound import study as module
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import START, plant, tank_of
from pytest import approx
from random_plants import between, scenarios
from tariffs import billund, with_prices


def cost(scenario):
    return bh.bound(scenario).fuel_cost


@pytest.mark.parametrize(("gas", "unknown"), [({}, True), ({"price_per_kwh": 0}, False)])
def test_it_says_when_its_cost_is_0_for_want_of_prices(gas, unknown):
    document = {
        "period": {"start": START, "end": START + timedelta(days=1)},
        "loads": {"town": {"constant_kw": 10}},
        "fuels": {"gas": gas},
        "boilers": {"main": {"fuel": "gas", "max_kw": 20}},
    }
    assert any("unknown" in note for note in bh.bound(document).notes) == unknown


def test_with_no_tank_it_is_the_merit_order():
    scenario = plant([50, 150], wood={"efficiency": 0.75})
    assert cost(scenario) == approx(150 / 0.75 * 0.03 + 50 * 0.08)


@pytest.mark.parametrize(
    ("tank", "gas_kwh", "free_kwh"),
    [
        (tank_of(100), 0, 0),
        (tank_of(30), 20, 0),
        (tank_of(100, max_charge_kw=10), 40, 0),
        (tank_of(100, max_discharge_kw=15), 35, 0),
        (tank_of(100, initial_fill=0.4), 0, 40),
    ],
)
def test_the_tank_shifts_what_its_limits_allow(tank, gas_kwh, free_kwh):
    expected = (200 - gas_kwh - free_kwh) * 0.03 + gas_kwh * 0.08
    assert cost(plant([50, 150], tank=tank)) == approx(expected)


def test_several_tanks_add_up():
    scenario = plant([50, 150], tanks={"one": tank_of(10), "two": tank_of(20)})
    assert cost(scenario) == approx(180 * 0.03 + 20 * 0.08)


def test_heat_that_waits_in_the_tank_decays():
    # The full tank loses 5 kW of its 100 kWh, and waits for ten hours.
    tank = tank_of(100, initial_fill=1, loss_w_per_k=5000 / 30, ambient_c=60)
    scenario = plant([0] * 100 + [1000], step_h=0.1, tank=tank, wood={"max_kw": 1000})
    # What is left after ten hours serves 1,000 kW for 0.06 h, and loses a little more meanwhile.
    left_kwh = 100 * np.exp(-0.5)
    given_kwh = 1000 * np.log1p(0.05 * left_kwh / 1000) / 0.05
    exact = (100 - given_kwh) * 0.03
    assert exact * 0.998 < cost(scenario) <= exact


def test_the_bound_stays_below_a_plant_whose_cold_water_loses_heat():
    tank = tank_of(100, initial_fill=1, loss_w_per_k=100)
    scenario = plant([0] * 10 + [100, 0, 50], tank=tank)
    assert 0 < cost(scenario) <= bh.summarize(bh.simulate(scenario)).cost.fuel


def test_a_tank_lets_the_boiler_burn_at_its_best_point():
    wood = {"efficiency_curve": [[0.2, 0.5], [0.7, 0.9], [1, 0.8]], "min_kw": 20}
    assert cost(plant([35] * 4, wood=wood, tank=tank_of(100))) == approx(140 / 0.9 * 0.03)
    assert cost(plant([100], wood=wood)) == approx(100 / 0.8 * 0.03)


def test_outages_and_standing_losses_count():
    outage = [START + timedelta(hours=0.5), START + timedelta(hours=1)]
    scenario = plant([80, 80], wood={"planned_outages": [outage], "standing_loss_kw": 2})
    assert cost(scenario) == approx(1.5 * 82 * 0.03 + 40 * 0.08)


def test_it_meets_the_failures_of_the_run():
    scenario = plant([80] * 200, wood={"failure_every_h": 20, "repair_h": 5})
    summary = bh.summarize(bh.simulate(scenario))
    assert summary.sources.gas.heat_kwh > 1000
    assert cost(scenario) == approx(summary.cost.fuel)


def test_a_network_is_served_too():
    assert cost(plant([40], networks={"pipes": {"efficiency": 0.8}})) == approx(50 * 0.03)


def test_an_undersized_plant_is_bounded_for_what_it_can_serve():
    found = bh.bound(plant([50, 180], gas=False, tank=tank_of(20)))
    assert (found.fuel_cost, found.unmet_kwh) == (approx(150 * 0.03), approx(80))
    assert "80 kWh" in found.notes[0]
    assert bh.bound(plant([50, 120], gas=False, tank=tank_of(20))).unmet_kwh == 0


def test_unmet_heat_lowers_it_by_the_dearest_heat_first():
    found = bh.bound(plant([50, 150]))
    assert found.allowing(0) == found.fuel_cost
    assert found.allowing(10) == approx(found.fuel_cost - 10 * 0.08)


def test_a_price_below_zero_pays_for_burning_flat_out():
    scenario = with_prices(plant([10, 10]), chips=[-0.01, 0.03])
    assert cost(scenario) == approx(-1 + 0.3)


def test_averaging_a_fine_demand_only_lowers_it(monkeypatch):
    scenario = plant([60, 140, 20, 60] * 3, step_h=0.25)
    fine = cost(scenario)
    monkeypatch.setattr(module, "MOST_STEPS", 1)
    assert 210 * 0.03 - 1e-9 <= cost(scenario) < fine == approx(180 * 0.03 + 30 * 0.08)


@given(st.lists(between(0.05, 1.3), min_size=2, max_size=5), between(0, 1))
def test_the_envelope_encloses_any_part_load_curve(efficiencies, least):
    curve = tuple(zip(np.linspace(0.1, 0.9, len(efficiencies)).tolist(), efficiencies, strict=True))
    boiler = bh.Boiler(fuel="chips", max_kw=100, min_kw=100 * least, efficiency_curve=curve)
    heat_kw = np.linspace(boiler.min_kw, 100, 301)
    fuel_kw = np.array([kw / boiler.efficiency_at(kw) for kw in heat_kw])
    corners_kw, corners_fuel_kw = np.array(corners(boiler)).T[:, None]
    for price in (1, -1):
        curve = CostCurve(boiler, corners_kw, price * corners_fuel_kw, np.array([price]))
        widths, slopes = np.array(curve.lower_hull())[:, :, 0].T
        line = np.interp(heat_kw, [0, *widths.cumsum()], [0, *(widths * slopes).cumsum()])
        assert (price * fuel_kw - line >= -1e-9).all()


@given(scenarios(), st.lists(between(-0.02, 0.1), max_size=6), st.booleans())
@settings(max_examples=60)
def test_no_controller_beats_it(scenario, prices, piped):
    if prices:
        scenario = with_prices(scenario, gas=prices)
    if piped:
        pipes = {"efficiency": 0.9, "length_m": 100, "u_w_m_k": 0.5}
        network = plant([0], networks={"pipes": pipes}).layout.tables["networks"]
        *early, last = scenario.layout.tables.items()
        scenario.layout.tables.clear()
        scenario.layout.tables.update([*early, ("networks", network), last])
    summary = bh.summarize(bh.simulate(scenario))
    least = bh.bound(scenario).allowing(summary.unmet_kwh)
    assert summary.cost.fuel >= least - 1e-6 * max(abs(least), 1)


@pytest.mark.parametrize(("night", "expected"), [(False, 642_653), (True, 892_403)])
def test_the_reference_cases(shared_data, night, expected):
    assert cost(billund(shared_data, night)) == approx(expected, abs=0.5)


def test_it_agrees_with_oemof():
    solph = pytest.importorskip("oemof.solph")
    pytest.importorskip("highspy")
    import pandas as pd

    random = np.random.default_rng(4)
    loads, prices = random.uniform(20, 220, 96), random.uniform(0.01, 0.1, 96)
    tank = tank_of(300, initial_fill=0.5, max_charge_kw=60, max_discharge_kw=80)
    scenario = plant(loads, wood={"efficiency": 0.85}, gas={"efficiency": 0.95}, tank=tank)

    hours = pd.date_range("2025-01-01", periods=97, freq="h")
    system, heat = solph.EnergySystem(timeindex=hours, infer_last_interval=False), solph.Bus("heat")
    parts, flow = solph.components, solph.Flow
    system.add(
        heat,
        parts.Source(
            "wood", outputs={heat: flow(nominal_capacity=100, variable_costs=0.03 / 0.85)}
        ),
        parts.Source(
            "gas", outputs={heat: flow(nominal_capacity=1000, variable_costs=prices / 0.95)}
        ),
        parts.Sink("town", inputs={heat: flow(nominal_capacity=1, fix=loads)}),
        parts.GenericStorage(
            "tank",
            inputs={heat: flow(nominal_capacity=60)},
            outputs={heat: flow(nominal_capacity=80)},
            nominal_capacity=300,
            initial_storage_level=0.5,
            balanced=False,
        ),
    )
    model = solph.Model(system)
    model.solve(solver="highs")
    assert cost(with_prices(scenario, gas=prices)) == approx(model.objective(), rel=1e-7)


@pytest.mark.parametrize(
    ("example", "words"), [("solar-house", "stratified"), ("village", "demand")]
)
def test_a_plant_with_no_true_bound_says_why(cli, example, words):
    arguments = ("bound", example, "--set", "period.end=2025-01-03")
    found = json.loads(cli(*arguments, "--json").out)
    assert found["fuel_cost"] is None
    assert words in found["reason"]
    assert "has no true bound" in cli(*arguments).out


def test_the_command_prints_the_bound(cli):
    arguments = ("bound", "district", "--set", "period.end=2025-01-08")
    expected = cost(bh.load("district", {"period.end": "2025-01-08"}))
    assert json.loads(cli(*arguments, "--json").out)["fuel_cost"] == expected
    assert not any(Path().iterdir())
    assert f"{expected:,.0f}" in cli(*arguments, "--out", "out").out
    assert json.loads(Path("out/bound.json").read_bytes())["fuel_cost"] == expected


def market(loads_kw, fuels, **more):
    """The small plant with other terms for its fuels, which can lie in a silo."""
    usual = {"chips": {"price_per_kwh": 0.03}, "gas": {"price_per_kwh": 0.08}}
    names = {*usual, *fuels}
    terms = {n: {"kwh_per_kg": 4, **usual.get(n, {}), **fuels.get(n, {})} for n in sorted(names)}
    return plant(loads_kw, fuels=terms, **more)


SECOND_HOUR = [[START + timedelta(hours=1), START + timedelta(hours=2)]]
SILO = {"boilers": ["wood"], "capacity_kg": 100, "initial_fill": 1, "lead_time_h": 30}


def test_a_boiler_with_several_fuels_burns_each_in_its_time():
    fuels = {"chips": {"interruptions": SECOND_HOUR}, "pellets": {"price_per_kwh": 0.05}}
    wood = {"fuel": ["chips", "pellets"], "efficiency_by_fuel": {"chips": 0.75}}
    assert cost(market([60, 60], fuels, wood=wood)) == approx(80 * 0.03 + 60 * 0.05)


def test_a_boiler_with_no_fuel_burns_nothing_to_keep_warm():
    scenario = market(
        [60, 60], {"chips": {"interruptions": SECOND_HOUR}}, wood={"standing_loss_kw": 2}
    )
    assert cost(scenario) == approx(62 * 0.03 + 60 * 0.08)


def test_a_silo_has_a_bound_only_while_its_fuel_has_one_price():
    scenario = market([50] * 24, {}, wood={"standing_loss_kw": 2}, silos={"silo": SILO})
    assert cost(scenario) == approx(1200 * 0.03)
    assert (
        "buys at prices that differ" in bh.bound(with_prices(scenario, chips=[0.02, 0.04])).reason
    )


@pytest.mark.parametrize("seed", range(8))
def test_no_controller_beats_it_on_a_market(seed):
    random = np.random.default_rng(seed)
    chance = {"interruption_every_h": 15, "interruption_h": 5}
    night = {"tariffs": [{"hours": ["22:00-06:00"], "factor": 0.3}]}
    fuels = {"chips": chance, "pellets": {"price_per_kwh": 0.05} | chance | night, "gas": night}
    wood = {"preset": "chips", "fuel": ["chips", "pellets"], "efficiency_by_fuel": {"chips": 0.8}}
    more = {"wood": wood}
    if seed % 2:
        more = {"wood": {"standing_loss_kw": 9}, "silos": {"silo": SILO | {"capacity_kg": 400}}}
    for kind in ("priority", "thresholds", "predictive"):
        loads, controller = random.uniform(0, 160, 48), {"kind": kind}
        scenario = market(loads, fuels, tank=tank_of(200), controller=controller, seed=seed, **more)
        summary = bh.summarize(bh.simulate(scenario))
        assert summary.cost.fuel >= bh.bound(scenario).allowing(summary.unmet_kwh) - 1e-6
