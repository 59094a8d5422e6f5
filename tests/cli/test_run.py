import json
from pathlib import Path

import boilerhouse as bh
import pytest
from pytest import approx

WEEK = ["--set", "period.end=2025-01-08"]


def test_district_runs_to_a_whole_folder(cli):
    result = cli("run", "district")
    assert (result.code, result.err) == (0, "")
    assert "Renewable coverage" in result.out
    assert {path.name for path in Path("runs/district").iterdir()} == {
        *("scenario.json", "events.jsonl", "flows.parquet"),
        *("timeseries.csv", "summary.json", "report.html"),
    }
    summary = json.loads(Path("runs/district/summary.json").read_bytes())
    assert summary == bh.summarize(bh.open_run("runs/district")).to_dict()
    assert summary["delivered_kwh"] == approx(summary["demand_kwh"], rel=1e-3)
    assert abs(summary["balance_residual_kwh"]) < 1e-9 * summary["demand_kwh"]


def test_json_is_alone_on_standard_output_and_warnings_are_not(cli):
    result = cli("run", "district", *WEEK, "--json", "--set", "controller.kind=priority")
    assert json.loads(result.out) == json.loads(Path("runs/district/summary.json").read_bytes())
    assert "warning: controller.low_kw has no effect" in result.err


def test_the_seed_changes_the_run(cli):
    runs = [cli("run", "district", *WEEK, "--json", "--seed", seed).out for seed in (5, 5, 6)]
    assert runs[0] == runs[1] != runs[2]


def test_an_undersized_plant_finishes_and_says_how_much_was_unmet_and_when(cli):
    Path("small.toml").write_text(
        "period = {start = 2025-01-01, end = 2025-01-02}\nloads.town.constant_kw = 150\n"
        'fuels.gas = {}\nboilers.gas = {fuel = "gas", max_kw = 100}',
        encoding="utf-8",
    )
    result = cli("run", "small.toml")
    assert result.code == 0
    assert "1,200 kWh (33.33% of the demand) went unmet" in result.out
    assert "2025-01-01 00:00 to 2025-01-02 00:00" in result.out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["run", "distrikt"], "did you mean district?"),
        (["run", "."], "is a folder"),
        (["run", "district", "--set", "seed"], "write PATH=VALUE"),
        (["run", "district", "--set", "tanks.buffer.volume_m3=nan"], "not a finite number"),
        (["new", "mine", "--from", "nothing"], "there is no example"),
        (["log", "nowhere"], "is not a run folder"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(cli, arguments, said):
    result = cli(*arguments)
    assert (result.code, result.out) == (2, "")
    assert said in result.err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", bh.examples())
def test_each_example_is_listed_and_loads_as_a_copy(cli, name):
    assert name in cli("examples").out
    assert cli("new", name).code == 0
    copy = bh.load(f"{Path(name).name}.toml")
    assert copy.warnings == ()
    assert copy.layout.resolved == bh.load(name).layout.resolved


def test_new_takes_a_name_of_ones_own_and_overwrites_nothing(cli):
    assert "example district to mine.toml" in cli("new", "mine").out
    Path("mine.toml").write_text("# edited", encoding="utf-8")
    assert cli("new", "mine").code == 2
    assert Path("mine.toml").read_text(encoding="utf-8") == "# edited"


def test_a_missing_argument_is_a_message(cli):
    ended = cli("run")
    assert ended.code == 2 and "Missing argument" in ended.err
