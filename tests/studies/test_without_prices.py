"""A cost of which nothing is known is never shown as 0."""

import json
import re
from pathlib import Path

import openpyxl
import pytest

FREE = """
    period = { start = 2025-01-01, end = 2025-01-02 }
    loads.house.constant_kw = 3
    fuels.wood = {}
    boilers.main = { fuel = "wood", max_kw = 9 }
    tanks.buffer = { volume_m3 = 1, hot_c = 80, cold_c = 50 }
    sales.price_per_kwh = 0.1
"""
PRICE = "--set fuels.wood.price_per_kwh="
SIZES = "--vary boilers.main.max_kw=5,9 --jobs 1"
TANK = "size free.toml --tank --sizes 1 --extra-demand= --jobs 1"


@pytest.fixture
def said(cli):
    Path("free.toml").write_text(FREE, encoding="utf-8")
    return lambda command: cli(*command.split(), "--out", "out").out


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("invest free.toml", "Break-even price per kWh +unknown"),
        (f"invest free.toml --baseline free.toml {PRICE}0.05", "costs of the baseline are unknown"),
        ("risk free.toml --paths 4", "there is no net present value"),
        ("size free.toml --boiler --sizes 5,9 --jobs 1", "cannot be ranked by cost"),
        (f"size free.toml {SIZES}", "cannot be ranked by cost"),
        (TANK, "cannot be ranked by cost"),
        (f"{TANK} {PRICE}0.05", "has no price and counts as free"),
        (f"tune free.toml {SIZES}", "cost is unknown"),
        ("bound free.toml", "Least fuel cost +unknown"),
    ],
)
def test_it_is_called_unknown(said, command, words):
    out = said(command)
    assert re.search(words, out)
    assert not re.search(r"0\.0000|(at|costs|cost,|found,|has|project gains) 0\b", out)
    for page in Path("out").glob("*.html"):
        assert re.search(words.replace(" +", "(<[^>]*>|\\s)+"), page.read_text(encoding="utf-8"))


def test_a_break_even_price_needs_a_cost_which_may_be_0(said):
    assert json.loads(said("invest free.toml --json"))["break_even_price_per_kwh"] is None
    rows = openpyxl.load_workbook("out/invest.xlsx")["Summary"].iter_rows(values_only=True)
    assert {row[0]: row[1] for row in rows}["Net present value"].startswith("unknown")
    found = json.loads(said(f"invest free.toml --json {PRICE}0"))
    assert found["break_even_price_per_kwh"] == pytest.approx(0)
