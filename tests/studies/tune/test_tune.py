"""`tune` on a plant whose optima have closed forms.

The town needs 40 kW for 48 hours and 140 kW for 48. Wood costs 0.03 a kWh, and gas 0.08.
"""

import json
from pathlib import Path
from statistics import mean, stdev

import boilerhouse as bh
import pytest
from pytest import approx
from town import SIZE, VOLUME, own, write_town

PLAIN = {"tanks.buffer.enabled": False, "controller": None}
FAILING = {"boilers.wood.failure_every_h": 20, "boilers.wood.repair_h": 3}


@pytest.fixture
def town(tmp_path):
    return bh.load(write_town(tmp_path), PLAIN)


def cost(wood_kw):
    return 8640 * 0.03 + 0.05 * 48 * (140 - wood_kw)


def test_the_best_lies_on_a_limit_and_the_gain_is_exact_without_chance(town):
    result = bh.tune(town, {SIZE: "40:140"}, at_most={"sources.wood.coverage": 0.9})
    # 48 x (40 + kW) is 90% of 8,640 kWh at 122 kW.
    assert result.best.set[SIZE] == approx(122, abs=1)
    assert result.best.value == approx(cost(result.best.set[SIZE]))
    assert result.start.value == approx(cost(100))
    assert result.gain[:3] == approx([cost(100) - result.best.value] * 3)
    assert (result.seeds, result.runs) == ([0], 25)


def test_a_small_gain_is_shown_with_the_decimals_that_it_needs(town):
    result = bh.tune(town, {SIZE: [100, 100.1]}, unseen=0)
    assert f"{cost(100.1):.1f}" in result.verdict and f"{cost(100):.1f}" in result.verdict


def test_a_figure_can_be_made_greatest(town):
    result = bh.tune(town, {SIZE: "40:130"}, maximise="renewable_coverage", trials=10)
    assert (result.best.set[SIZE], result.at_edge) == (130, [SIZE])
    assert result.gain.mean == approx(30 / 180)


def test_the_winner_is_scored_on_seeds_that_it_has_not_seen(town):
    plant = town.changed(FAILING | {"seed": 10})
    result = bh.tune(plant, {SIZE: [60, 120]}, replications=2, unseen=3)

    def costs(kw, seeds):
        runs = (bh.simulate(plant.changed({SIZE: kw, "seed": seed})) for seed in seeds)
        return [bh.summarize(run).cost.operating for run in runs]

    assert result.best.value == approx(mean(costs(120, [10, 11])))
    gains = [a - b for a, b in zip(*(costs(kw, [12, 13, 14]) for kw in (100, 120)), strict=True)]
    half = 4.302653 * stdev(gains) / 3**0.5  # Student's t for 95% and two degrees of freedom
    assert half > 0
    assert result.gain == approx((mean(gains), mean(gains) - half, mean(gains) + half, 3))


def test_a_scenario_that_is_best_as_it_is_stays(town):
    result = bh.tune(town.changed({SIZE: 150.25}), {SIZE: "100:200"}, trials=8)
    assert result.best.set == {SIZE: 150.25}
    assert "Nothing that was tried is better" in result.verdict


def test_it_says_when_nothing_meets_the_limits_or_changes_the_figure(town):
    result = bh.tune(town, {SIZE: "40:80"}, "demand_kwh", coverage=0.99, trials=6)
    assert (result.best, result.to_dict()["best"]) == (None, None)
    assert "No setting meets the limits" in result.verdict
    assert "same in every trial" in result.page().html()


def test_a_study_resumes_and_is_the_same_on_several_cores(tmp_path):
    town, vary = bh.load(write_town(tmp_path)), {VOLUME: "1:20", "controller.on_below": "0:1"}
    first = bh.tune(town, vary, trials=12, jobs=2, out=tmp_path / "out")
    again = bh.tune(town, vary, trials=12, jobs=1, out=tmp_path / "out")
    assert all(trial.cell.kept for trial in again.sound_trials)
    assert again.to_dict() == first.to_dict()


@pytest.mark.parametrize("default", ["50.0", "50"])
def test_the_command_tunes_a_key_of_a_plug_in(cli, default):
    Path("own.py").write_text(own().replace("50.0", default), encoding="utf-8")
    plant = ("--plugin", "own.py", "--set", "controller.kind=steady", "--set", f"{VOLUME}=20")
    what = ("--vary", "controller.kw=0:100", "--minimise", "sources.peak.heat_kwh", "--trials", 8)
    arguments = ("tune", write_town(), *plant, *what, "--set", "name=<b>x</b>", "--out", "out")
    printed = json.loads(cli(*arguments, "--json").out)
    assert printed["best"]["set"]["controller.kw"] >= 90
    assert printed["best"]["value"] == approx(0, abs=1e-6) != printed["start"]["value"]
    assert printed == json.loads(Path("out/tune.json").read_bytes())
    assert "--set controller.kw=" in cli(*arguments).out
    assert "<b>x</b>" not in Path("out/tune.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "say what to tune"),
        (["--vary", "controller.on_belw=0:1"], "did you mean on_below"),
        (["--vary", f"{SIZE}=9:1"], "no range"),
        (["--vary", "seed=1:9"], "cannot be tuned"),
        (["--vary", f"{SIZE}=1:9", "--minimise", "cost.fule"], "did you mean cost.fuel"),
        (["--vary", f"{SIZE}=1:9", "--at-most", "strats=1"], "did you mean starts"),
        (["--vary", f"{SIZE}=1:9", "--minimise", "starts", "--maximise", "starts"], "keep one"),
        (["--vary", f"{SIZE}=1:9", "--trials", "1000000"], "from 2 to 1,000"),
        (["--vary", f"{SIZE}=1:9", "--trials", "1000", "--replications", "999"], "the limit"),
        ([f"--vary=boilers.b{n}.max_kw=1:9" for n in range(13)], "limit of 12"),
    ],
)
def test_bad_input_is_refused(cli, arguments, words):
    result = cli("tune", write_town(), *arguments)
    assert result.code == 2
    assert words in result.err
