"""``invest`` and ``risk`` as a user runs them."""

import json
from pathlib import Path

import numpy_financial as npf
import openpyxl
import pytest
from pytest import approx

BASELINE = """
name = "Oil"
period = { start = 2025-01-01, end = 2026-01-01, timezone = "UTC" }
economics = { currency = "€", years = 4, discount_rate = 0.05 }
loads.house.constant_kw = 10
boilers.main = { fuel = "oil", max_kw = 12 }
fuels.oil = { price_per_kwh = 0.1, co2_kg_per_kwh = 0.25 }
"""
PROJECT = """
extends = "oil.toml"
name = "Wood"
boilers.main.fuel = "wood"
fuels.wood.price_per_kwh = 0.05
investments.boiler.cost = 10000
"""
HOSTILE = """
extends = "oil.toml"
name = "=1+1 </script><script>alert(1)</script> [bold]"
economics.currency = "=2+2<b>"
boilers.main.fuel = ["=3+3<img src=x onerror=alert(2)>", "oil"]
investments."@SUM(1)<i>".cost = 10000
[fuels."=3+3<img src=x onerror=alert(2)>"]
price_per_kwh = 0.05
price_change = { alpha = 2, beta = 2, lowest = -0.1, highest = 0.1 }
"""
FLOWS = [-10_000, 4380, 4380, 4380, 4380]


@pytest.fixture
def money(cli):
    for name, text in {"oil": BASELINE, "wood": PROJECT, "hostile": HOSTILE}.items():
        Path(f"{name}.toml").write_text(text, encoding="utf-8")

    def run(command, *more, project="wood.toml"):
        return cli(command, project, "--baseline", "oil.toml", "--out", "out", *more)

    return run


def rows(study, sheet):
    return list(openpyxl.load_workbook(f"out/{study}.xlsx")[sheet].values)


def test_invest_gives_the_same_figures_in_json_and_workbook(money):
    done = money("invest", "--json")
    found = json.loads(done.out)
    assert (done.code, done.err) == (0, "")
    assert found == json.loads(Path("out/invest.json").read_text(encoding="utf-8"))
    assert (found["npv"], found["irr"]) == approx((npf.npv(0.05, FLOWS), npf.irr(FLOWS)))
    assert found["co2_avoided_kg_per_year"] == approx(21_900)
    header, *years = rows("invest", "Cash flows")
    assert [year[header.index("net")] for year in years] == approx(FLOWS)
    summary = {row[0]: row[1] for row in rows("invest", "Summary")}
    assert summary["Net present value"] == approx(found["npv"])
    formula = "='Cash flows'!D2+NPV(B2,'Cash flows'!D3:D6)"
    assert (summary["The same, by formula from the cash flows"], header[3]) == (formula, "net")
    totals = [
        [row[-1] for row in rows("invest", f"{p} costs")[1:]] for p in ("Baseline", "Project")
    ]
    assert [theirs - ours for theirs, ours in zip(*totals, strict=True)] == approx(FLOWS)


def test_run_folders_are_appraised_like_their_scenarios(money, cli):
    for name in ("wood", "oil"):
        cli("run", f"{name}.toml", "--out", name)
    stored = cli("invest", "wood", "--baseline", "oil", "--json", "--seed", 3)
    assert json.loads(stored.out) == json.loads(money("invest", "--json").out)
    assert "--seed has no effect" in stored.err


def test_missing_indicators_are_words_everywhere(money):
    done = money("invest", "--set", "fuels.wood.price_per_kwh=0.2")
    page = Path("out/invest.html").read_text(encoding="utf-8")
    cells = [row[1] for row in rows("invest", "Summary")]
    for words in ("none, as it loses at every rate", "never pays back within the 4 years"):
        assert words in done.out
        assert words in page
        assert words in cells


@pytest.mark.parametrize("study", ["invest", "risk"])
def test_hostile_names_stay_text(money, study):
    done = money(study, *["--paths", 50] * (study == "risk"), project="hostile.toml")
    assert done.code == 0
    assert "<script>alert(1)</script> [bold]" in done.out
    page = Path(f"out/{study}.html").read_text(encoding="utf-8")
    assert "Cumulative discounted cash flow" in page
    for markup in ("<script>alert(1)", "<img src=x", "=2+2<b>", "(1)<i>"):
        assert markup not in page
    book = openpyxl.load_workbook(f"out/{study}.xlsx")
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert any("=3+3" in str(cell.value) for cell in cells)
    formulas = [cell.value for cell in cells if cell.data_type == "f"]
    assert all(formula.startswith("='Cash flows'!") for formula in formulas)


def test_the_paths_in_the_workbook_give_their_own_npv(money):
    change = "fuels.wood.price_change={alpha=2,beta=2,lowest=-0.1,highest=0.1}"
    found = json.loads(money("risk", "--paths", 40, "--set", change, "--json").out)
    paths = rows("risk", "First paths")[1:]
    npvs = [npf.npv(rate, flows) for _, rate, _, _, *flows in paths]
    assert [path[2] for path in paths] == approx(npvs)
    assert found["npv"]["mean"] == approx(sum(npvs) / 40)
    assert found["chance_of_loss"] == sum(npv < 0 for npv in npvs) / 40


def test_the_school_in_averaged_mode_gives_table_6_as_recomputed(cli):
    done = cli("risk", "school", "--baseline", "school-diesel", "--mode", "averaged", "--json")
    fuels = json.loads(done.out)["fuels"]
    recomputed = {
        "diesel": (3.76, 0.53),
        "pellets": (2.20, 0.31),
        "chips": (0.18, 0.33),
        "olive_kernel": (4.90, 0.67),
        "nutshell": (5.18, 0.45),
    }
    for fuel, (mean, deviation) in recomputed.items():
        change = fuels[fuel]["yearly_change"]
        within = 0.005 + 300 * change["sampling_error"]
        assert 100 * change["mean"] == approx(mean, abs=within)
        assert 100 * change["deviation"] == approx(deviation, abs=within)


def test_the_spanish_history_is_fitted_and_its_line_can_be_kept(money, shared_data):
    file = shared_data / "prices" / "Weekly_Oil_Bulletin_Prices_History_bearbeitet.csv"
    history = ["--history", f"oil={file}", "--column", "ES_price_with_tax_heESing_oil"]
    done = money("risk", *history, "--history-years", "2016:2020", "--paths", 200)
    assert "2016-01 to 2020-12  59 months" in done.out
    fitted = json.loads(Path("out/risk.json").read_text(encoding="utf-8"))
    line = next(line for line in done.out.splitlines() if "price_change =" in line)
    with_line = BASELINE.replace("0.25 }", f"0.25, {line} }}")
    Path("oil.toml").write_text(with_line, encoding="utf-8")
    kept = json.loads(money("risk", "--paths", 200, "--json").out)
    assert kept["npv"]["mean"] == approx(fitted["npv"]["mean"], rel=1e-3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--mode", "avg"], "choose from paths, averaged"),
        (["--discount-rate", "5"], "write 10% as 0.1"),
        (["--discount-rate", "low"], "such as 0:0.1"),
        (["--correlation", "oil=1"], "oil,gas=0.7"),
        (["--history", "oil.csv"], "FUEL=FILE"),
        (["--history", "oil=absent.csv"], "no such file"),
        (["--history", "oil=absent.csv", "--read", "every=year"], "every is an unknown key"),
        (["--column", "Spain"], "need --history"),
    ],
)
def test_bad_options_exit_with_a_remedy_and_write_nothing(money, options, words):
    done = money("risk", *options)
    assert (done.code, done.out) == (2, "")
    assert words in done.err
    assert not Path("out").exists()
