from datetime import date

import boilerhouse as bh
import numpy as np
import numpy_financial as npf
import pytest
from boilerhouse.analysis.economics.investment_case import UNKNOWN_CO2
from boilerhouse.analysis.money_report.tables import indicators
from boilerhouse.studies.money.invest import invest


def house(kwh, fuel, price, changes=None, co2=0.0):
    tables = {
        "name": f"{fuel} house",
        "period": {"start": date(2025, 1, 1), "end": date(2026, 1, 1), "timezone": "UTC"},
        "loads": {"house": {"constant_kw": kwh / 8760}},
        "fuels": {fuel: {"price_per_kwh": price, "co2_kg_per_kwh": co2}},
        "boilers": {"main": {"fuel": fuel, "max_kw": 12}},
    }
    return bh.load(tables, changes)


def test_carlini_case_1_from_its_tables():
    project = house(
        12_148.2,
        "pellets",
        0.058,
        {
            "economics": {"years": 20, "discount_rate": 0.02},
            "investments": {
                "boiler": {"cost": 2750 + 1300, "maintenance_per_year": 127},
                "collectors": {"size": 3, "cost_per_unit": 516.46, "cost": 1250},
                "walls": {"cost": 8393},
                "windows": {"size": 19.48, "cost_per_unit": 380},
            },
            "incentives": {
                "boiler": {
                    "preset": "conto_termico_2012_biomass",
                    "size": "boilers.main.max_kw",
                    "climate_zone": "D",
                    "dust_mg_per_nm3": 15,
                },
                "sun": {
                    "preset": "conto_termico_2012_solar",
                    "size": "investments.collectors.size",
                },
                "envelope": {"preset": "italy_deduction_2013", "investments": ["walls", "windows"]},
            },
        },
    )
    result = invest(project, house(22_644, "gas", 0.093)).appraisal
    # The paper rounds its outlay to 22,645 € and the windows to 7,402 €.
    assert result.npv == pytest.approx(10_165.45, abs=0.6)
    assert (result.irr, result.profitability_index) == pytest.approx((0.0745, 1.411), rel=1e-3)
    assert (result.payback_years, result.discounted_payback_years) == pytest.approx(
        (8.61, 9.59), abs=0.005
    )


def test_each_fuel_has_its_escalation_and_co2_its_cost():
    project = house(
        10_000,
        "wood",
        0.05,
        {
            "fuels.wood.escalation": 0.01,
            "economics": {"years": 10, "carbon_price_per_tonne": 50, "carbon_escalation": 0.1},
            "investments.boiler": {"cost": 9000},
        },
    )
    case = invest(project, house(10_000, "gas", 0.08, {"fuels.gas.escalation": 0.03}, co2=0.2))
    t = np.arange(10)
    flows = [-9000, *(800 * 1.03**t - 500 * 1.01**t + 100 * 1.1**t)]
    assert case.appraisal.cash_flows == pytest.approx(flows)
    assert case.cost_per_tonne_co2 == pytest.approx(npf.pmt(0.05, 10, npf.npv(0.05, flows)) / 2)
    assert case.notes == ()


def test_a_renewal_that_the_baseline_needs_later_is_a_saving():
    due = {"investments.renewal": {"cost": 3000, "year": 2, "maintenance_per_year": 10}}
    project = house(1000, "gas", 0.1, {"economics.years": 4})
    case = invest(project, house(1000, "gas", 0.1, due))
    assert case.appraisal.cash_flows == pytest.approx([0, 0, 3000, 10, 10])
    assert case.remarks["cost_per_tonne_co2"] == "none, as no CO2 is avoided"


def test_a_heat_pump_with_no_factor_for_electricity_avoids_an_unknown_amount_of_co2():
    oil = house(1000, "oil", 0.1, co2=0.3)
    pump = {"heat_pumps.air": {"max_kw": 12, "cop": 3}, "fuels.electricity.price_per_kwh": 0.2}
    assert dict(indicators(invest(oil.changed(pump), oil)).rows)["CO2 avoided"] == UNKNOWN_CO2
    assert invest(oil.changed(pump | {"fuels.electricity.co2_kg_per_kwh": 0}), oil).co2_is_known


@pytest.mark.parametrize("pump_kw", [12, 0.1])
def test_co2_is_null_as_json_even_if_a_boiler_with_a_factor_helps_the_heat_pump(pump_kw):
    oil = house(1000, "oil", 0.1, {"period.end": date(2025, 1, 3)}, co2=0.3)
    pump = {"heat_pumps.air": {"max_kw": pump_kw, "cop": 3}, "fuels.electricity.price_per_kwh": 0.2}
    found = invest(oil.changed(pump), oil).to_dict()
    assert found["co2_avoided_kg_per_year"] is found["cost_per_tonne_co2"] is None
    assert found["project"]["lifecycle_co2_kg_per_year"] is None
    assert found["baseline"]["lifecycle_co2_kg_per_year"] > 0
    assert found["remarks"]["cost_per_tonne_co2"] == UNKNOWN_CO2


def test_boilers_keep_their_co2_as_numbers_if_only_their_pumps_lack_a_factor():
    oil = house(1000, "oil", 0.1, {"boilers.main.efficiency": 1}, co2=0.3)
    better = oil.changed({"fuels.oil.co2_kg_per_kwh": 0.2, "boilers.main.electricity_share": 0.01})
    case = invest(better, oil)
    assert case.to_dict()["co2_avoided_kg_per_year"] == pytest.approx(100)
    assert "CO2 of electricity" in case.not_counted_line and "credit" not in case.not_counted_line


def test_a_project_with_pv_says_that_its_figures_are_after_a_credit():
    days = {"period.end": date(2025, 1, 3), "weather.preset": "rome", "grid": {}}
    oil = house(1000, "oil", 0.1, days | {"fuels.electricity.price_per_kwh": 0.2}, co2=0.3)
    case = invest(oil.changed({"pv.roof.peak_kw": 5}), oil)
    assert "after a credit" in case.not_counted_line and case.co2_avoided_kg_per_year is None


def test_plants_that_differ_only_by_rounding_save_nothing():
    case = invest(house(1000, "gas", 0.1 + 0.2), house(1000, "gas", 0.3))
    assert "no money flows" in case.remarks["irr"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "20 years and a discount rate of 5% are assumed"),
        ({}, "costs nothing more to build"),
        ({"boilers.main.max_kw": 0.5}, "4,380 kWh a year unmet"),
        ({"period.end": date(2025, 1, 8)}, "multiplied by 52.1"),
        ({"fuels.gas.price_per_kwh": 0.2}, "gas costs 0.2 per kWh"),
        ({"loads.house.constant_kw": 0.5}, "the same demand"),
        ({"boilers.main.standby_electricity_kw": 0.1}, "876 kWh of electricity"),
    ],
)
def test_an_unfair_comparison_is_pointed_out(changes, words):
    case = invest(house(8760, "gas", 0.1, changes), house(8760, "gas", 0.1))
    assert words in " ".join(case.notes)
