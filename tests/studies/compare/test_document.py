"""A comparison of plants as a document and a workbook."""

import json
import shutil
import subprocess
from datetime import date
from pathlib import Path

import boilerhouse as bh
import numpy as np
import numpy_financial as npf
import openpyxl
import pytest
import tomli_w
from boilerhouse.studies.compare.recommendation import Recommendation
from boilerhouse.studies.compare.workbook import save_workbook
from pytest import approx

HEAT = 876_000
TITLE = '=HYPERLINK("x") <b>wood</b>'
FUELS = {
    "oil": {"price_per_kwh": 0.1, "co2_kg_per_kwh": 0.3},
    "wood": {"price_per_kwh": 0.04, "co2_kg_per_kwh": 0, "escalation": 0.02},
}
OIL = {
    "name": "Today",
    "period": {"start": date(2025, 1, 1), "end": date(2026, 1, 1), "timezone": "UTC"},
    "economics": {"currency": "€", "years": 20, "discount_rate": 0.04},
    "loads": {"a": {"constant_kw": 60}, "b": {"constant_kw": 40}},
    "fuels": FUELS,
    "boilers": {"main": {"fuel": "oil", "max_kw": 200, "efficiency": 1}},
    "investments": {"all": {"cost": 30_000}},
}
WOOD = OIL | {
    "name": TITLE,
    "boilers": {"main": {"fuel": "wood", "max_kw": 200, "efficiency": 1}},
    "investments": {"all": {"cost": 530_000}},
    "incentives": {"state": {"kind": "grant", "amount": 200_000}},
}
SOLD = {
    "sales": {
        "price_per_kwh": 0.1,
        "base_per_year": 900,
        "connection_fees": 5e4,
        "escalation": 0.01,
    },
    "loans.bank": {"share": 0.4, "rate": 0.02, "years": 25},
    "investments.all.life_years": 15,
}
SAVED = [-300_000, *(HEAT * (0.1 - 0.04 * 1.02 ** np.arange(20)))]


def compared(both=None, wood=None, **more):
    plants = {"wood": bh.load(WOOD, (both or {}) | (wood or {})), "oil": bh.load(OIL, both)}
    return bh.compare(plants, baseline="Today", with_bound=False, jobs=1, **more)


def test_the_recommendation_has_the_titles_and_the_npv_against_the_baseline():
    result = compared()
    found = result.to_dict()
    assert (found["baseline"], found["ranking"]) == ("oil", ["wood", "oil"])
    assert [case["npv"] for case in found["cases"]] == approx([0, npf.npv(0.04, SAVED)])
    assert found["recommendation"].startswith(f"“{TITLE}” is recommended.")
    assert "263 t less CO2" in found["recommendation"]
    assert "<b>wood" not in result.page().html()


def test_each_reversal_is_where_the_ranking_turns():
    def changes(one, step):
        factor = 1 + (one["change"] or 0) * step
        rate = 0.04 + ((one["value"] or 0) - 0.04) * step
        return {
            "the price of oil": ({"fuels.oil.price_per_kwh": 0.1 * factor},),
            "the price of wood": ({"fuels.wood.price_per_kwh": 0.04 * factor},),
            "the demand for heat": ({"loads.a.scale": factor, "loads.b.scale": factor},),
            "the discount rate": ({"economics.discount_rate": rate},),
            "the investment in the recommended variant": (
                {},
                {"investments.all.cost": 53e4 * factor},
            ),
        }[one["assumption"]]

    found = compared().to_dict()["reversals"]
    assert [one["assumption"] for one in found if not one["leader"]] == [
        "the sum of grants and incentives"
    ]
    assert len(found) == 6
    for one in found[:5]:
        leaders = [compared(*changes(one, step)).ranking[0] for step in (0.999, 1.001)]
        assert leaders == ["wood", "oil"], one


def test_what_pv_earns_is_not_taken_to_follow_the_demand():
    june = {"period.start": "2025-06-02", "period.end": "2025-06-04"}
    plants = [bh.load(name, june) for name in ("heat-pump-house", "gas-house")]
    result = bh.compare(plants, with_bound=False, jobs=1)
    tried = [one["assumption"] for one in result.to_dict()["reversals"]]
    assert "the discount rate" in tried
    assert "the demand for heat" not in tried
    assert "With PV, another demand is not tried" in result.page().html()


def test_a_variant_whose_fuel_is_free_is_not_recommended_in_silence():
    said = compared(wood={"fuels.wood.price_per_kwh": None}).to_dict()["recommendation"]
    assert "Do not decide on this yet" in said


def test_variants_on_other_terms_have_no_npv(tmp_path):
    result = compared(wood={"economics.years": 10}, out=tmp_path)
    assert result.to_dict()["cases"][1]["npv"] is None


def test_the_baseline_may_be_a_file_that_is_not_listed(cli):
    for name, tables in (("wood", WOOD), ("oil", OIL)):
        Path(f"{name}.toml").write_text(tomli_w.dumps(tables), encoding="utf-8")
    arguments = ("compare", "wood.toml", "--no-bound", "--baseline")
    assert json.loads(cli(*arguments, "oil.toml", "--json").out)["baseline"] == "oil"
    assert cli(*arguments, "oil.toml").out.startswith(f"“{TITLE}” is recommended.")
    assert "did you mean oil" in cli("compare", "wood.toml", "oil.toml", "--baseline", "oill").err


def values(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return {(s.title, c.coordinate): c.value for s in book for row in s for c in row}


def test_a_workbook_that_cannot_be_written_is_an_error_of_the_disk(tmp_path):
    with pytest.raises(FileNotFoundError):
        save_workbook(Recommendation(compared()), tmp_path / "gone" / "compare.xlsx")


def test_users_text_is_no_formula_and_figures_are(tmp_path):
    compared(out=tmp_path)
    summary = openpyxl.load_workbook(tmp_path / "compare.xlsx")["Summary"]
    assert (summary["A8"].value, summary["A8"].data_type) == (TITLE, "s")
    assert summary["E8"].data_type == "f"
    assert values(tmp_path / "compare.xlsx")["Summary", "E8"] == approx(npf.npv(0.04, SAVED))


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not on PATH")
def test_libreoffice_finds_the_same_figures_also_after_a_change(tmp_path):
    late = {"loads.b.connection_year": 4}
    compared(late, SOLD, out=tmp_path / "first")
    changes = {"economics.discount_rate": 0.07, "fuels.oil.price_per_kwh": 0.15}
    changed = compared(late | changes, SOLD, out=tmp_path / "second")
    # openpyxl drops the stored values, so LibreOffice must calculate them all.
    book = openpyxl.load_workbook(tmp_path / "first" / "compare.xlsx")
    book.save(tmp_path / "first.xlsx")
    summary = book["Summary"]
    (oil,) = [row for row in summary if row[0].value == "oil"]
    summary["B3"], oil[1].value = 0.07, 1.5
    book.save(tmp_path / "second.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "new"]
    subprocess.run([*command, "first.xlsx", "second.xlsx"], cwd=tmp_path, check=True, timeout=200)
    for name in ("first", "second"):
        found = values(tmp_path / "new" / f"{name}.xlsx")
        stored = values(tmp_path / name / "compare.xlsx")
        formulas = [
            (s.title, c.coordinate) for s in book for r in s for c in r if c.data_type == "f"
        ]
        assert [found[cell] for cell in formulas] == approx(
            [stored[cell] for cell in formulas], abs=1e-4
        )
    case = bh.invest(changed["wood"].scenario, changed["oil"].scenario)
    assert found["Summary", "E8"] == approx(case.appraisal.npv)
    assert found["Summary", "F8"] == approx(case.break_even_price_per_kwh)


def test_a_cost_with_no_price_is_unknown_in_the_bound_and_for_the_operator(cli):
    unpriced = """
        period = { start = 2025-01-01, end = 2025-01-02 }
        loads.town.constant_kw = 10
        fuels.gas = {}
        boilers.main = { fuel = "gas", max_kw = 20 }
        sales.price_per_kwh = 0.1
    """
    priced = unpriced.replace("{}", "{ price_per_kwh = 0.05 }") + "investments.main.cost = 1000"
    Path("free.toml").write_text(unpriced, encoding="utf-8")
    Path("paid.toml").write_text(priced, encoding="utf-8")
    rows = [line.split() for line in cli("compare", "paid.toml", "free.toml").out.splitlines()]
    assert ["free", "0.100", "unknown", "unknown", "unknown", "0"] in rows
    assert [row[-1] for row in rows if row[:3] == ["Bound", "on", "the"]] == ["unknown"]
