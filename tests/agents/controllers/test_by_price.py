"""`merit_order`, and `predictive` and the bound on plants with prices of electricity."""

import boilerhouse as bh
import numpy as np
import pytest
from electric_plants import hourly, pumped
from plants import tank_of
from pytest import approx

KINDS = ("merit_order", "predictive")
PUMP = {"max_kw": 100, "cop": 4}
GAS = {"gas": {"fuel": "gas", "max_kw": 300, "efficiency": 1}}
ENGINE = {"engine": {"fuel": "gas", "max_kw": 100, "efficiency": 0.5, "electric_efficiency": 0.4}}


def operating_cost(scenario):
    return bh.summarize(bh.simulate(scenario)).cost.operating


@pytest.mark.parametrize("kind", KINDS)
def test_the_cheaper_unit_runs_and_the_reason_names_the_prices(kind):
    tables = {"boilers": GAS, "controller": {"kind": kind}, "grid": {"buy_fee_per_kwh": 0.1}}
    run = bh.simulate(pumped(PUMP, [50] * 3, prices=[0.1, 0.3, -0.2], **tables))
    assert hourly(run, "heat_kw") == approx([50, 0, 50])
    start = next(event for event in run.log if (event.agent, event.event) == ("gas", "start"))
    assert "a MWh of heat costs: gas 80, pump 100" in start.reason
    assert run.agents["controller"]["base"] == ["pump", "gas"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("objective", "unit"), [("operating_cost", "gas"), ("co2", "pump")])
def test_the_objective_decides(kind, objective, unit):
    fuels = {"electricity": {"price_per_kwh": 0.4, "co2_kg_per_kwh": 0.4}}
    controller = {"kind": kind, "objective": objective}
    plant = pumped(PUMP, [50], prices=0.4, boilers=GAS, fuels=fuels, controller=controller)
    assert bh.simulate(plant).total(unit, "heat_kw") == approx(50)
    found = bh.bound(plant)
    assert (found.operating_cost, found.co2_kg, found.fuel_cost) == approx((4, 5, 0))


@pytest.mark.parametrize("kind", KINDS)
def test_an_engine_feeds_a_heat_pump_where_neither_pays_alone(kind):
    """Alone both lose to gas. Together 20 kWh of gas make 10 of heat, and 32 more by the pump."""
    tables = {"boilers": GAS, "chps": ENGINE, "grid": {"buy_fee_per_kwh": 0.35}}
    plant = pumped(PUMP, [42], prices=0.05, controller={"kind": kind}, **tables)
    assert operating_cost(plant) == approx(20 * 0.08) == bh.bound(plant).operating_cost


def test_an_engine_starts_when_the_networks_pump_can_use_its_electricity():
    """Its 16 an hour of gas lose to the boiler's 8, until its 80 kW spare 0.3 a kWh."""
    tables = {
        "boilers": GAS,
        "chps": ENGINE,
        "grid": {"buy_fee_per_kwh": 0.3},
        "networks": {"pipes": {"pump_kw": 80, "season": ["01-02", "05-01"]}},
        "controller": {"kind": "merit_order"},
    }
    run = bh.simulate(pumped({"max_kw": 0, "cop": 4}, [100] * 2, hours=24, prices=0, **tables))
    assert run.steps("engine", "heat_kw").at([12 * 3600, 36 * 3600]) == approx([0, 100])


def test_units_that_burn_nothing_follow_the_price_under_the_objective_fuel():
    tables = {
        "electric_boilers": {"heater": {"max_kw": 100}},
        "controller": {"kind": "merit_order", "objective": "fuel"},
    }
    run = bh.simulate(pumped(PUMP, [50] * 2, prices=[-0.1, 0.2], **tables))
    assert hourly(run, "heat_kw") == approx([0, 50])


@pytest.mark.parametrize("kind", KINDS)
def test_a_peak_that_lasts_too_short_a_time_is_left_to_the_boiler(kind):
    """A kW more costs 0.5, and saves 0.22 in each hour that it is used."""
    grid = {"peak_charge_per_kw": 0.5 * 8760 / 24}
    loads_kw = [40] * 22 + [100] * 2
    plant = pumped(PUMP, loads_kw, prices=0.1, boilers=GAS, grid=grid, controller={"kind": kind})
    least = 24 * 10 * 0.1 + 10 * 0.5 + 2 * 60 * 0.08
    assert bh.bound(plant).operating_cost == approx(least)
    assert operating_cost(plant) == approx(least, rel=1e-3)


def test_a_peak_that_is_paid_for_is_used():
    """The first hour needs the pump's 25 kW, since the boiler gives only 300."""
    grid = {"peak_charge_per_kw": 1e5, "peak_limit_kw": 0}
    tables = {"boilers": GAS, "grid": grid, "controller": {"kind": "merit_order"}}
    run = bh.simulate(pumped(PUMP, [80, 400, 80], prices=0.1, **tables))
    assert hourly(run, "heat_kw") == approx([0, 100, 80])


@pytest.mark.parametrize("kind", KINDS)
def test_a_peak_of_the_warm_up_is_not_paid_for_and_so_is_not_used(kind):
    period = {"start": "2025-01-01", "end": "2025-01-02", "warm_up_days": 0.25}
    grid = {"peak_charge_per_kw": 1e5, "peak_limit_kw": 0}
    tables = {"boilers": GAS, "grid": grid, "controller": {"kind": kind}, "period": period}
    plant = pumped(PUMP, [400] + [80] * 23, prices=0.1, **tables)
    assert operating_cost(plant) == approx(18 * 80 * 0.08)


@pytest.mark.parametrize("kind", KINDS)
def test_too_many_units_behind_one_meter_are_refused(kind):
    boilers = {f"gas{n}": GAS["gas"] for n in range(30)}
    tables = {"boilers": boilers, "grid": {"buy_fee_per_kwh": 0.1}, "controller": {"kind": kind}}
    with pytest.raises(bh.InputError, match=r"31 units .* limit of 30"):
        bh.simulate(pumped(PUMP, [50], **tables))


def test_the_merit_order_charges_in_the_cheap_hours():
    prices = ([0.1] * 8 + [0.3] * 16) * 5
    tables = {"tanks": {"buffer": tank_of(480)}, "controller": {"kind": "merit_order"}}
    run = bh.simulate(pumped(PUMP, [30] * 120, prices=prices, **tables))
    heat_kwh = hourly(run, "heat_kw")[24:]
    assert heat_kwh[np.array(prices[24:]) > 0.2].sum() == approx(0, abs=1e-6)


@pytest.fixture
def hybrid(shared_data):
    case = shared_data.parent / "cases" / "billund-hybrid.toml"
    if not case.is_file():
        pytest.skip("the reference cases are not beside the reference data")
    return bh.load(case)


def test_the_hybrid_year(hybrid):
    """The optima are those of oemof.solph 0.6.5, and the merit order's is a sum over the hours."""
    ranked = hybrid.changed({"controller.kind": "merit_order", "tanks.buffer.volume_m3": 0})
    summary = bh.summarize(bh.simulate(ranked))
    assert summary.cost.operating == approx(3_953_939.97, rel=1e-8)
    assert (summary.grid.bought_kwh, summary.grid.sold_kwh) == approx(
        (16_902.9e3, 19_014.2e3), 1e-5
    )
    assert summary.findings == []
    for net, least in ((False, 3_605_795.83), (True, 3_505_666.88)):
        plant = hybrid.changed({"grid.net": net})
        assert bh.bound(plant).operating_cost == approx(least, rel=1e-8)
    assert least < operating_cost(plant) < 1.001 * least


def test_four_hybrid_weeks_with_least_loads_and_starts(hybrid):
    """The optimum is that of an hourly mixed-integer programme."""
    changes = {"period.start": "2025-10-06", "period.end": "2025-11-03"}
    units = {"boilers.wood": (3600, 1000), "boilers.peak": (2100, 60)}
    units |= {"heat_pumps.air": (3000, 120), "chps.engine": (3000, 250)}
    for path, (min_kw, cost) in units.items():
        changes |= {f"{path}.min_kw": min_kw, f"{path}.maintenance_per_start": cost}
    summary = bh.summarize(bh.simulate(hybrid.changed(changes)))
    assert summary.cost.operating == approx(233_081.94, rel=0.002)
    assert summary.findings == []


@pytest.mark.parametrize(("start_cost", "stops"), [(0.9, True), (1.1, False)])
def test_a_unit_stops_for_the_tank_only_if_that_gains_more_than_its_next_start(start_cost, stops):
    """From 18:00 its heat is dearer by 0.1 a kWh, so the full tank gains 0.1 × its capacity."""
    dear = {"hours": ["18:00-24:00"], "price_per_kwh": 0.2}
    tank = {"volume_m3": 0.2, "hot_c": 80, "cold_c": 40, "initial_fill": 1}
    plant = {
        "period": {"start": "2025-01-01", "end": "2025-01-02"},
        "loads": {"x": {"constant_kw": 10}},
        "fuels": {"electricity": {"price_per_kwh": 0.1, "tariffs": [dear]}},
        "electric_boilers": {"rod": {"max_kw": 20, "min_kw": 2}},
        "tanks": {"t": tank},
        "controller": {"kind": "merit_order"},
    }
    gain = 0.1 * 0.2 * 40 * 1.163
    changes = {"electric_boilers.rod.maintenance_per_start": start_cost * gain}
    run = bh.simulate(bh.load(plant, changes))
    assert any(e.event == "stop" and e.time_s >= 18 * 3600 for e in run.log) == stops
