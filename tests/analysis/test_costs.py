import json
from datetime import date

import boilerhouse as bh
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

HEAT = 10 * 8760
FUEL = HEAT / 0.8
PLANT = {
    "period": {"start": date(2025, 1, 1), "end": date(2026, 1, 1), "timezone": "UTC"},
    "loads": {"house": {"constant_kw": 10}},
    "fuels": {"wood": {"price_per_kwh": 0.04, "co2_kg_per_kwh": 0.02}},
    "boilers": {"main": {"fuel": "wood", "max_kw": 15, "efficiency": 0.8}},
}


def summary(changes):
    return bh.summarize(bh.simulate(bh.load(PLANT, changes)))


def test_a_plain_plant_pays_only_for_fuel():
    found = summary({})
    assert {k: v for k, v in found.cost.items() if v} == pytest.approx(
        {"fuel": FUEL * 0.04, "total": FUEL * 0.04}
    )
    assert found.economics.levelised_cost_per_kwh == pytest.approx(0.05)
    assert found.emissions_kg.co2 == pytest.approx(FUEL * 0.02)
    assert found.primary_energy_kwh is None


def test_fuel_is_paid_at_the_price_of_its_hour(tmp_path):
    prices = tmp_path / "prices.csv"
    rows = [f"2025-01-01T{hour:02}:00Z,{hour / 100}" for hour in range(24)]
    prices.write_text("\n".join(["time,price_per_kwh", *rows]), encoding="utf-8")
    changes = {"fuels.wood.price_file": prices, "period.end": date(2025, 1, 2)}
    assert summary(changes).cost.fuel == pytest.approx(12.5 * 2.76)


def test_vdi_2067_case_through_a_scenario():
    found = summary(
        {
            "economics": {"years": 20, "discount_rate": 0.02, "investment_escalation": 0.03},
            "investments.boiler": {"cost": 10_000, "life_years": 8},
        }
    )
    assert found.cost.capital == pytest.approx(1657.4431, abs=5e-5)
    assert found.economics.levelised_cost_per_kwh == pytest.approx(0.05 + 1657.4431 / HEAT)


@pytest.mark.parametrize(("kw", "price"), [(15, 3131), (20, 4031)])
def test_an_investment_follows_the_size_of_its_equipment(kw, price):
    curve = {"size": "boilers.main.max_kw", "cost": 431, "cost_per_unit": 180}
    found = summary({"investments.boiler": curve, "boilers.main.max_kw": kw})
    assert found.cost.capital == pytest.approx(npf.pmt(0.05, 20, -price))


@pytest.mark.parametrize(
    ("period", "years"),
    [
        ({"period.start": date(2024, 1, 1)}, 2),
        ({"period.start": date(2024, 1, 1), "period.end": date(2025, 1, 1)}, 1),
        ({"period.end": date(2025, 3, 15)}, 0.2),
        ({"period.end": date(2025, 3, 15), "economics.simulated_years": 1}, 1),
    ],
)
def test_yearly_costs_count_for_the_simulated_period(period, years):
    found = summary(period | {"investments.boiler": {"cost": 0, "maintenance_per_year": 100}})
    assert found.cost.maintenance == pytest.approx(100 * years)


@given(
    days=st.integers(1, 28),
    carbon=st.floats(1, 200),
    price=st.floats(1, 1e6),
    share=st.floats(0.01, 1),
    rate=st.floats(0.001, 0.2),
    years=st.integers(1, 50),
)
def test_cost_items_add_to_the_total(days, carbon, price, share, rate, years):
    found = summary(
        {
            "period.end": date(2025, 1, 1 + days),
            "economics": {
                "years": years,
                "discount_rate": rate,
                "carbon_price_per_tonne": carbon,
                "damage_per_kg": {"co2": 0.029},
            },
            "fuels.electricity": {"price_per_kwh": 0.3, "co2_kg_per_kwh": 0.712},
            "boilers.main.electricity_share": 0.02,
            "investments.boiler": {"cost": price, "maintenance_share": 0.02},
            "incentives.grant": {"kind": "grant", "share": share},
        }
    )
    heat, part = 240 * days, days / 365
    capital = part * npf.pmt(rate, years, -price)
    expected = {
        "fuel": heat / 0.8 * 0.04,
        "electricity": heat * 0.02 * 0.3,
        "delivery": 0,
        "maintenance": part * 0.02 * price,
        "ash": 0,
        "carbon": heat / 0.8 * 0.02 / 1000 * carbon,
        "damage": 0.029 * (heat / 0.8 * 0.02 + heat * 0.02 * 0.712),
        "capital": capital,
        "incentives": -share * capital,
    }
    total = sum(expected.values())
    assert found.cost.to_dict() == pytest.approx(expected | {"total": total})
    paid = total - expected["damage"]
    assert found.economics.levelised_cost_per_kwh == pytest.approx(paid / heat)


def test_the_figures_come_from_the_stored_log_alone(tmp_path):
    changes = {
        "investments.boiler": {"size": "boilers.main.max_kw", "cost_table": [[10, 5], [20, 9]]},
        "incentives.heat": {"kind": "per_kwh", "per_kwh": 0.01, "sources": ["main"]},
    }
    run = bh.simulate(bh.load(PLANT, changes))
    stored = bh.summarize(bh.open_run(run.save(tmp_path / "run"))).to_dict()
    assert json.dumps(stored) == json.dumps(bh.summarize(run).to_dict())
    assert stored["cost"]["incentives"] == pytest.approx(-0.01 * HEAT)
    assert stored["economics"]["investment"] == 7
