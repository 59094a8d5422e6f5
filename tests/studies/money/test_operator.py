"""Sales, loans and growing demand, against numpy-financial and closed forms."""

import json
from datetime import date
from pathlib import Path

import boilerhouse as bh
import numpy as np
import numpy_financial as npf
import pytest
from boilerhouse.analysis.risk.price_fit import fit_history
from pytest import approx

HEAT, FUEL, RATE = 876_000, 876_000 / 0.8 * 0.04, 0.04
PLANT = {
    "name": "Village",
    "period": {"start": date(2025, 1, 1), "end": date(2026, 1, 1), "timezone": "UTC"},
    "economics": {"years": 20, "discount_rate": RATE},
    "loads": {"first": {"constant_kw": 60}, "second": {"constant_kw": 40}},
    "fuels": {"wood": {"price_per_kwh": 0.04}},
    "boilers": {"main": {"fuel": "wood", "max_kw": 200, "efficiency": 0.8}},
    "investments": {"all": {"cost": 600_000}},
    "sales": {"price_per_kwh": 0.1, "base_per_year": 9000, "connection_fees": 50_000},
}
LOAN = {"loans.bank": {"share": 0.75, "rate": 0.025, "years": 12}}


def village(*changes):
    return bh.load(PLANT, {path: value for one in changes for path, value in one.items()})


def test_the_break_even_price_is_that_of_the_closed_form():
    case = bh.invest(village())
    capital = -npf.pmt(RATE, 20, 600_000 - 50_000)
    assert case.break_even_price_per_kwh == approx((capital + FUEL - 9000) / HEAT)
    assert case.appraisal.npv == approx(npf.npv(RATE, [-550_000] + [0.1 * HEAT + 9000 - FUEL] * 20))


def test_a_loan_is_that_of_numpy_financial():
    found, payment = bh.invest(village(LOAN)).to_dict(), -npf.pmt(0.025, 12, 450_000)
    assert found["debt_service"] == approx([0] + [payment] * 12 + [0] * 8)
    flows = np.array([-100_000] + [0.1 * HEAT + 9000 - FUEL] * 20) - found["debt_service"]
    assert (found["npv"], found["irr"]) == approx((npf.npv(RATE, flows), npf.irr(flows)))
    assert found["lowest_cash_balance"] == approx(flows.cumsum().min())


@pytest.mark.parametrize("years", [5, 20, 35])
def test_a_loan_at_the_discount_rate_changes_no_value(years):
    loan = {"loans.bank": {"amount": 400_000, "rate": RATE, "years": years}}
    assert bh.invest(village(loan)).appraisal.npv == approx(bh.invest(village()).appraisal.npv)


def test_a_residual_value_and_a_debt_that_is_left_are_no_cash():
    more = {"loans.bank.years": 30, "investments.all.life_years": 40, "sales.price_per_kwh": 0.05}
    yearly = 0.05 * HEAT + 9000 - FUEL + npf.pmt(0.025, 30, 450_000)
    found = bh.invest(village(LOAN, more)).to_dict()
    assert found["lowest_cash_balance"] == approx(-100_000 + 20 * yearly)


def test_at_the_break_even_price_nothing_is_gained():
    more = {"sales.escalation": 0.02, "fuels.wood.escalation": 0.03}
    more |= {"loads.second.connection_year": 4}
    price = bh.invest(village(LOAN, more)).break_even_price_per_kwh
    even = bh.invest(village(LOAN, more, {"sales.price_per_kwh": price}))
    assert even.appraisal.npv == approx(0, abs=1e-6)


@pytest.mark.parametrize("year", [3, 2027])
def test_fuel_follows_the_connections_and_the_loss_of_the_pipes_stays(year):
    pipes = {"length_m": 1000, "u_w_m_k": 0.25, "supply_c": 80, "return_c": 50}
    more = {"networks.pipes": pipes, "boilers.main.maintenance_per_year": 700}
    late = bh.invest(village(more, {"loads.second.connection_year": year})).savings
    alone = bh.summarize(bh.simulate(village(more, {"loads.second.constant_kw": 0})))
    whole = bh.summarize(bh.simulate(village(more)))
    assert -late["energy"][1:4] == approx([alone["cost"]["fuel"]] * 2 + [whole["cost"]["fuel"]])
    assert -late["maintenance"][1:4] == approx([700] * 3)
    assert late["heat sales"][1:4] == approx(0.1 * HEAT * np.array([0.6, 0.6, 1]))
    assert late["connection fees"][:4] == approx([30_000, 0, 20_000, 0])


def test_the_costs_of_the_period_keep_their_meaning():
    plain = bh.summarize(bh.simulate(village({"sales": None})))
    sold = bh.summarize(bh.simulate(village(LOAN, {"loads.second.connection_year": 5})))
    assert sold["cost"] == plain["cost"]


def test_a_table_of_buildings_has_the_year_as_a_column(tmp_path):
    table = tmp_path / "houses.csv"
    table.write_text("name,heat_loss_kw_per_k,connection_year\na,1,\nb,3,2\nc,1,2090\n")
    houses = {"loads": None, "weather.temperature_c": 0, "buildings.all.file": str(table)}
    case = bh.invest(village(houses))
    heat = case.to_dict()["project"]["delivered_kwh_by_year"]
    assert heat[:3] == approx([0, 20 * 8760, 80 * 8760])
    assert any("connection_year of c is after" in note for note in case.notes)


def test_sales_are_not_counted_on_top_of_the_fuel_that_customers_save():
    oil = village({"sales": None, "investments": None, "fuels.wood.price_per_kwh": 0.1})
    case = bh.invest(village(), oil)
    assert case.appraisal.npv == approx(bh.invest(village({"sales": None}), oil).appraisal.npv)
    assert case.break_even_price_per_kwh == bh.invest(village()).break_even_price_per_kwh


def test_with_certain_prices_risk_gives_the_figures_of_invest():
    still = {"every": "year", "alpha": 1, "beta": 1, "lowest": 0, "highest": 0}
    plant = village(LOAN, {"loads.second.connection_year": 4, "fuels.wood.price_change": still})
    sure, drawn = (
        bh.invest(plant).to_dict(),
        bh.risk(plant, discount_rate=RATE, paths=2).to_dict(),
    )
    for key in ("npv", "break_even_price_per_kwh", "lowest_cash_balance"):
        assert drawn[key]["p50"] == approx(sure[key])


def test_with_a_restless_history_the_median_stays_with_invest():
    months = np.arange("2000-01", "2020-01", dtype="datetime64[M]")
    fit = fit_history(months, np.exp(np.random.default_rng(1).normal(0, 0.09, 240).cumsum()))
    plant = village({"fuels.wood.escalation": 0.02})
    npv = bh.risk(plant, fits={"wood": fit}, discount_rate=RATE, seed=5).drawn.project.npv
    assert npv.p50 == approx(bh.invest(plant).appraisal.npv, abs=0.03 * npf.pv(RATE, 20, -FUEL))


def test_the_commands_need_a_baseline_or_sales(cli):
    text = "loads.a.constant_kw = 9\nfuels.gas.price_per_kwh = 0.1\n"
    Path("a.toml").write_text(text + 'boilers.b = { fuel = "gas", max_kw = 9 }\n', "utf-8")
    refused = cli("invest", "a.toml")
    assert refused.code == 2 and "--baseline" in refused.err and "[sales]" in refused.err
    sold = ("a.toml", "--set", "sales.price_per_kwh=0.2")
    found = json.loads(cli("invest", *sold, "--json").out)
    assert found["break_even_price_per_kwh"] == approx(0.1)
    assert found["baseline"] is None and found["co2_avoided_kg_per_year"] is None
    assert "break-even price per kWh" in cli("risk", *sold, "--paths", "10").out


def test_too_many_loans_are_refused_in_one_line():
    loans = {f"bank{n}": {"amount": 1, "rate": 0.03, "years": 10} for n in range(101)}
    with pytest.raises(bh.InputError, match=r"1 problem:\n.* 101 loans, above the limit of 100"):
        bh.load({"loads": {"site": {"constant_kw": 1}}, "loans": loans})
