import csv
import io
import json
import subprocess
import sys
from datetime import datetime

import boilerhouse as bh
import pytest
from plants import plant, tank_of
from pytest import approx


@pytest.fixture
def folder(tmp_path):
    """The wood boiler is down from 01:00 to 03:00, and the tank lasts until 01:42:51."""
    outage = [datetime(2025, 1, 1, 1), datetime(2025, 1, 1, 3)]
    tank = tank_of(100, initial_fill=0.5)
    return bh.simulate(plant([70] * 30, wood={"planned_outages": [outage]}, tank=tank)).save(
        tmp_path / "run"
    )


def test_the_json_is_the_log(cli, folder):
    lines = (folder / "events.jsonl").read_text(encoding="utf-8").splitlines()
    assert json.loads(cli("log", folder, "--json").out) == [json.loads(line) for line in lines]


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        (["--agent", "gas"], ["gas start", "gas stop"]),
        (["--event", "start", "--from", "2025-01-01T01:00"], ["gas start", "wood start"]),
        (
            ["--from", "2025-01-01 01:00", "--to", "2025-01-01 1:42"],
            ["wood maintenance", "wood stop"],
        ),
        (["--from", "2025-01-01T04:00+01:00", "--event", "back"], ["wood back"]),
        (["--text", "LAST HEAT"], ["buffer empty"]),
        (["--to", "2025-01-01"], []),
    ],
)
def test_filters(cli, folder, filters, expected):
    events = json.loads(cli("log", folder, "--json", *filters).out)
    assert [f"{event['agent']} {event['event']}" for event in events] == expected


def test_the_table_reads_aloud_and_counts_add_up(cli, folder):
    out = cli("log", folder, "--agent", "gas").out
    assert "2025-01-01 01:42:51  gas    start  wood is down for planned maintenance;" in out
    counts = json.loads(cli("log", folder, "--event", "start", "--count", "month", "--json").out)
    assert [tuple(row.values()) for row in counts] == [
        ("2025-01", "gas", "start", 1),
        ("2025-01", "wood", "start", 2),
    ]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["log", "--agent", "wod"], "did you mean wood?"),
        (["log", "--from", "21.11.2025"], "write 2025-11-21"),
        (["log", "--from", "2025-01-02", "--to", "2025-01-01"], "must be after the start"),
        (["explain", "--at", "2025-02-30"], "is not a time"),
        (["explain", "--at", "2026-01-01"], "2025-01-01 00:00:00 to 2025-01-02 06:00:00"),
    ],
)
def test_bad_arguments(cli, folder, arguments, said):
    result = cli(arguments[0], folder, *arguments[1:])
    assert result.code == 2
    assert said in result.err


def test_explain_follows_the_logged_causes(cli, folder):
    found = json.loads(cli("explain", folder, "--at", "2025-01-01T02:30", "--json").out)
    assert found["agents"]["gas"]["values"]["heat_kw"] == 70
    assert found["agents"]["wood"]["values"]["phase"] == "down"
    assert found["controllers"]["controller"]["since"].startswith("2025-01-01T00:00:00")
    chain = [f"{event['agent']} {event['event']}" for event in found["why"][0]]
    assert chain == ["wood maintenance", "wood stop", "buffer empty", "gas start"]


def test_a_minute_means_the_event_within_it_and_a_fill_lies_between_events(cli, folder):
    out = cli("explain", folder, "--at", "2025-01-01 01:42").out
    assert "at 2025-01-01 01:42:51" in out
    assert "What led to gas's start" in out
    found = bh.explain(bh.open_run(folder), datetime(2025, 1, 1, 1, 30))
    assert found["agents"]["buffer"]["values"]["fill"] == approx(0.15)


def test_a_time_that_the_clock_shows_twice_needs_its_offset():
    period = {"start": "2025-10-26", "end": "2025-10-27", "timezone": "Europe/Rome"}
    run = bh.simulate(plant(list(range(25)), period=period))
    with pytest.raises(bh.InputError, match=r"02:30:00\+02:00 or 2025-10-26T02:30:00\+01:00"):
        bh.explain(run, "2025-10-26 02:30")
    assert bh.explain(run, "2025-10-26 02:30+01:00")["agents"]["town"]["values"]["demand_kw"] == 3


def test_names_stay_text_in_tables_and_csv(cli, tmp_path):
    names = ["=1+1", "[bold]<script>"]
    boilers = {name: {"fuel": "gas", "max_kw": 5} for name in names}
    bh.simulate(plant([200], gas=False, boilers=boilers)).save(tmp_path / "odd")
    assert all(name in cli("log", "odd").out for name in names)
    rows = csv.DictReader(io.StringIO(cli("log", "odd", "--csv", "--event", "start").out))
    assert [row["agent"] for row in rows] == ["wood", "'=1+1", "[bold]<script>"]


def test_a_pipe_that_closes_early_is_no_error(tmp_path):
    scenario = plant([50] * 2000, tank=tank_of(25), controller={"kind": "hysteresis"})
    folder = bh.simulate(scenario).save(tmp_path / "long")
    command = [sys.executable, "-m", "boilerhouse", "log", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert b"time" in process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_file_of_the_run_in_place_of_its_folder(cli, folder):
    result = cli("log", folder / "events.jsonl")
    assert (result.code, "is a file; give the folder" in result.err) == (2, True)
