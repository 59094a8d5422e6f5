"""`compare`: the same conditions for each case, paired intervals, and a fair verdict."""

import json
from pathlib import Path

import boilerhouse as bh
import pandas as pd
import pytest
from boilerhouse.agents.plugins import registry as plugins
from pytest import approx
from scipy import stats
from town import KWH_PER_M3, SIZE, VOLUME, own, write_town

FAILING = {"boilers.wood.failure_every_h": 30, "boilers.wood.repair_h": 6}


@pytest.fixture
def town(tmp_path):
    return bh.load(write_town(tmp_path))


def test_each_controller_has_its_distance_from_the_bound(town):
    result = bh.compare(town, ["priority", "predictive"])
    unstored, saved = 48 * (140 * 0.03 + 40 * 0.08), 4 * 2 * KWH_PER_M3 * 0.05
    assert result["priority"].mean("bound.fuel_cost") == approx(unstored - saved)
    assert result["priority"].mean("bound.gap") == approx(saved)
    assert result["predictive"].mean("bound.gap") == approx(0, abs=1e-3)
    assert result.verdict.startswith("predictive has the lowest fuel cost")
    assert result.notes == ()


def test_all_cases_meet_the_same_failures(town):
    plants = {"a": town.changed(FAILING), "b": town.changed(FAILING | {"seed": 9})}
    result = bh.compare(plants, replications=3, with_bound=False)
    assert len(set(result["a"].values("cost.fuel"))) == 3
    assert result["a"].values("cost.fuel") == result["b"].values("cost.fuel")
    assert "different seeds" in result.notes[0]


def test_intervals_are_those_of_the_paired_t_test(town):
    result = bh.compare(town.changed(FAILING), "priority,hysteresis", replications=6)
    first, second = (result[name].values("cost.fuel") for name in result.cases)
    paired, alone = (
        result.difference("hysteresis", "cost.fuel"),
        result.estimate("priority", "cost.fuel"),
    )
    assert (paired.low, paired.high) == approx(stats.ttest_rel(second, first).confidence_interval())
    assert (alone.low, alone.high) == approx(stats.ttest_1samp(first, 0).confidence_interval())
    assert min(result["hysteresis"].values("bound.gap")) >= 0


def test_a_controller_keeps_the_keys_that_its_kind_has(town):
    result = bh.compare(town, "hysteresis,hysteresis,on_below=0.3,thresholds", with_bound=False)
    tables = [case.scenario.document["controller"] for case in result.cases.values()]
    assert list(result.cases) == ["hysteresis", "hysteresis on_below=0.3", "thresholds"]
    assert [table.get("on_below") for table in tables] == [0.1, 0.3, None]


def test_a_case_that_leaves_heat_unmet_is_not_the_winner(town):
    small = town.changed({"boilers.peak.max_kw": 1, SIZE: 50})
    text = bh.compare({"whole": town, "small": small}).verdict
    assert text.startswith("whole has")
    assert "small is not ranked" in text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"period.end": "2025-01-03"}, "another period"),
        ({"loads.town.scale": 1.1}, "differs from that of a by +10.0%"),
        ({"fuels.gas.price_per_kwh": 0.1}, "gas has another price"),
        ({"fuels.gas.tariffs": [{"hours": ["22:00-06:00"], "factor": 0.5}]}, "another price"),
    ],
)
def test_unlike_conditions_are_pointed_out(town, changes, words):
    result = bh.compare({"a": town, "b": town.changed(changes)}, with_bound=False)
    assert words in result.notes[0]


def test_a_case_that_fails_loses_no_other(town):
    plugins.Plugin("own.py", own("1 / (2 - view.time.day)")).install()
    result = bh.compare(town, "steady,priority")
    assert "steady failed" in result.notes[0]
    assert "own.py, line 5" in result.notes[0]
    assert result.to_dict()["cases"][1]["figures"]["cost.fuel"]["mean"] == approx(355.2)
    assert "priority has a fuel cost of 355" in result.page().html()


def test_buildings_show_their_comfort_and_say_why_there_is_no_bound():
    result = bh.compare(bh.load("school", {"period.end": "2025-01-15"}), "thresholds,predictive")
    keys = [measure.key for measure in result.measures]
    assert "discomfort_kh" in keys
    assert "bound.gap" not in keys
    assert "There is no true bound" in result.notes[-1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "nothing to compare"),
        (["--controller", "priority,hysterisis"], "did you mean hysteresis"),
        (["--controller", "on_below=0.3"], "lacks a kind"),
        (["--controller", "priority,thresholds", "--replications", "0"], "1 or more"),
        (["--controller", "priority,thresholds", "--replications", "50001"], "above the limit"),
    ],
)
def test_bad_input_is_refused(cli, arguments, words):
    result = cli("compare", write_town(), *arguments)
    assert result.code == 2
    assert words in result.err


def test_the_command_compares_files_and_their_names_stay_text(cli):
    variant = f'extends = "town.toml"\nname = "<script>alert(1)</script>"\n{VOLUME} = 0'
    Path("=1+1.toml").write_text(variant, encoding="utf-8")
    arguments = ("compare", write_town(), "=1+1.toml", "--out", "out")
    printed = json.loads(cli(*arguments, "--json").out)
    assert printed == json.loads(Path("out/compare.json").read_bytes())
    assert printed["cases"][1]["figures"]["bound.gap"]["mean"] == approx(0, abs=1e-9)
    assert pd.read_csv("out/compare.csv")["case"].tolist() == ["town", "'=1+1"]
    assert "<script>alert" not in Path("out/compare.html").read_text(encoding="utf-8")
    assert "town has the lowest fuel cost" in cli(*arguments).out


def test_costs_that_differ_by_rounding_are_tied(town):
    flat = town.changed({VOLUME: 0, "controller": None})
    dearer = flat.changed({"fuels.gas.price_per_kwh": 0.08 + 1e-9})
    assert "share the lowest fuel cost" in bh.compare({"a": flat, "b": dearer}).verdict


def test_periods_of_different_lengths_are_not_ranked(town):
    result = bh.compare({"a": town, "b": town.changed({"period.end": "2025-01-03"})})
    assert "cannot be ranked" in result.verdict
