"""``boilerhouse report``."""

import json
from pathlib import Path

import boilerhouse as bh
import pytest

PLANT = """
loads.town = {file = "meter.csv", unit = "kW", timezone = "UTC"}
fuels.chips.price_per_kwh = 0.03
boilers.wood = {fuel = "chips", max_kw = 100}
"""
DERIVED = ("report.html", "summary.json", "timeseries.csv")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def stored(cli):
    """A run folder's files as `run` wrote them. Its inputs and its derived files are then gone."""
    rows = "".join(f"2025-01-01 {hour:02}:00,{10 * hour}\n" for hour in range(12))
    Path("meter.csv").write_text(f"time,heat\n{rows}", encoding="utf-8")
    Path("plant.toml").write_text(PLANT, encoding="utf-8")
    assert cli("run", "plant.toml", "--out", "out").code == 0
    files = contents("out")
    for name in ("meter.csv", "plant.toml", *(f"out/{name}" for name in DERIVED)):
        Path(name).unlink()
    return files


def test_every_file_comes_back_from_the_log_alone(cli, stored):
    result = cli("report", "out", "--json")
    assert json.loads(result.out)["demand_kwh"] == pytest.approx(660)
    assert contents("out") == stored


def test_python_writes_the_same_page(stored):
    assert bh.report(bh.open_run("out")).save("a/b.html").read_bytes() == stored["report.html"]


def test_out_leaves_the_run_as_it_is(cli, stored):
    assert str(Path("copy/report.html")) in cli("report", "out", "--out", "copy").out
    assert contents("copy") == stored
    assert not set(contents("out")) & set(DERIVED)


def test_a_folder_with_no_run_is_refused(cli):
    result = cli("report", "nowhere")
    assert (result.code, result.out) == (2, "")
    assert "not a run folder" in result.err
