"""The lab without a browser: knobs, charts, files in and out, and the command."""

import asyncio
import io
import socket
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import boilerhouse as bh
import pytest
from boilerhouse.studies.lab import exchange, pairs, readout
from boilerhouse.studies.lab.bench import Bench, Refusal
from boilerhouse.studies.lab.course import lessons
from boilerhouse.studies.lab.knobs import STRATEGIES, changes_of

FORTNIGHT = {"period.start": "2025-01-01", "period.end": "2025-01-15"}
WOOD, TANK, KIND = "boilers.wood.max_kw", "tanks.buffer.volume_m3", "controller.kind"
LOW = "controller.low_kw of thresholds"

PLANT = b"""
loads.town = { file = "data/load.csv", unit = "kW" }
fuels.chips.price_per_kwh = 0.03
boilers.wood = { fuel = "chips", max_kw = 37.3, min_kw = 11.1 }
boilers.aid = { fuel = "chips", max_kw = 80 }
"""
LOAD = b"time,load\n" + b"".join(b"2025-01-01 %02d:00,%d\n" % (h, 3 * h) for h in range(24))


@pytest.fixture(scope="module")
def district():
    return Bench(bh.load("district", FORTNIGHT))


def figures(scenario):
    return bh.summarize(bh.simulate(scenario)).to_dict()


@pytest.mark.parametrize("name", [name for name in bh.examples() if "/" not in name])
def test_each_example_starts_as_written_and_takes_every_strategy(name):
    bench = Bench(bh.load(name))
    assert changes_of(bench.scenario, bench.knobs, bench.start) == {}
    assert all(knob.start in knob.steps and len(knob.steps) <= 52 for knob in bench.knobs)
    for key in (knob.key for knob in bench.knobs if knob.is_choice):
        for kind in STRATEGIES:
            changes = changes_of(bench.scenario, bench.knobs, bench.start | {key: kind})
            changed = bench.scenario.changed(changes)
            assert Bench(changed).start[key] == kind
            assert [one for one in changed.warnings if "belongs to the kind" in one] == []


def test_the_minimum_the_thresholds_and_the_tanks_loss_follow_the_sizes(district):
    trial = district.tried({WOOD: 2700, LOW: 40, TANK: 100})
    changes = {WOOD: 2700, "boilers.wood.min_kw": 675, TANK: 100}
    changes |= {"controller.low_kw": 1080, "controller.high_kw": 2025}
    changes["tanks.buffer.loss_w_per_k"] = round(60 * 0.5 ** (2 / 3), 10)
    assert trial.figures == figures(bh.load("district", FORTNIGHT | changes))


def test_a_knob_of_another_strategy_has_no_effect(district):
    trial = district.tried({KIND: "hysteresis", LOW: 100, "controller.on_below of hysteresis": 35})
    table = trial.run.scenario["controller"]
    assert (table["kind"], table["on_below"], table["off_above"]) == ("hysteresis", 0.35, 0.9)
    assert readout.differences(district.knobs, district.start, trial.positions) == [
        "Strategy thresholds → hysteresis"
    ]


def test_an_impossible_setting_gives_the_message_of_load(district):
    with pytest.raises(bh.InputError) as refused:
        bh.load("district", {"controller.low_kw": 5400})
    assert district.tried({LOW: 100}) == Refusal(str(refused.value))


def test_default_controllers_of_several_circuits_can_be_changed():
    plant = {
        "period": {"start": "2025-01-01", "end": "2025-01-02"},
        "circuits": {"a": {}, "b": {}},
        "fuels": {"gas": {}},
        "loads": {f"load {c}": {"circuit": c, "constant_kw": 5} for c in "ab"},
        "tanks": {"no. 1": {"circuit": "b", "volume_m3": 0, "hot_c": 80, "cold_c": 50}},
        "boilers": {f"gas {c}": {"circuit": c, "fuel": "gas", "max_kw": 10} for c in "ab"},
    }
    moved = {"controllers.b controller.kind": "hysteresis", 'tanks."no. 1".volume_m3': 1}
    trial = Bench(bh.load(plant)).tried(moved)
    assert "charge" in trial.figures["controllers"]["b controller"]["mode_hours"]


def test_readings_give_the_difference_and_whether_it_is_better():
    plant = {
        "period": {"start": "2025-01-01", "end": "2025-01-02"},
        "loads": {"pool": {"constant_kw": 100}},
        "fuels": {"chips": {"renewable": True}, "gas": {"price_per_kwh": 0.1}},
        "boilers": {"wood": {"fuel": "chips", "max_kw": 80}, "gas": {"fuel": "gas", "max_kw": 40}},
    }
    bench = Bench(bh.load(plant))
    shown = {one[0]: one[2:] for one in readout.readings(bench.tried({}), bench.tried({WOOD: 90}))}
    assert shown["Renewable heat"] == ("90.0", "80.0", "+10.0 points", "better")
    assert shown["Fuel cost"] == ("24", "48", "−24", "better")
    assert "the fuel of wood;" in readout.caveats(bench.tried({}), bench.tried({WOOD: 90}))
    assert shown["Unmet heat"] == ("0", "0", "", "")
    shown = {one[0]: one[2:] for one in readout.readings(bench.tried({}), bench.tried({WOOD: 50}))}
    assert shown["Unmet heat"] == ("240", "0", "+240", "worse")


@pytest.mark.parametrize("name", pairs.TITLES)
def test_both_charts_have_one_scale(district, name):
    other = {WOOD: 3000 if name == "backup" else 9000, TANK: 0}  # the larger needs no backup
    left, right = pairs.pair(district.tried({}), district.tried(other), name)
    assert left.layout.title.text and right.layout.title.text
    assert left.layout.xaxis.range == right.layout.xaxis.range or name == "modes"
    if name in pairs.OF_HEAT:
        assert left.layout.yaxis.range == right.layout.yaxis.range
        assert "wood" in [key["name"] for key in pairs.legend(left)]
    if name == "duration":
        assert left.layout.yaxis.range[1] > 9000


@pytest.mark.parametrize("name", pairs.OF_HEAT)
def test_a_source_keeps_its_colour_when_another_is_taken_away(name):
    plant = {
        "period": {"start": "2025-01-01", "end": "2025-01-02"},
        "loads": {"pool": {"constant_kw": 15}},
        "fuels": {"gas": {}},
        "boilers": {one: {"fuel": "gas", "max_kw": 6} for one in "abc"},
    }
    bench = Bench(bh.load(plant))
    without = bench.tried({"boilers.b.max_kw": 0})
    left, right = (
        {key["name"]: key["colour"] for key in pairs.legend(figure)}
        for figure in pairs.pair(bench.tried({}), without, name)
    )
    assert right["c"] == left["c"] != left["b"]


def test_a_window_stays_within_the_run(district):
    trial = district.tried({})
    assert pairs.window(trial, "Week", date(2025, 1, 8)) == ("2025-01-05", "2025-01-12")
    assert pairs.window(trial, "Week", date(2025, 1, 14)) == ("2025-01-08", "2025-01-15")
    assert pairs.window(trial, "Month", date(2025, 1, 8))[0] == "2025-01-01"


def test_the_download_runs_to_the_same_figures(district, cli, tmp_path):
    trial = district.tried({WOOD: 4000, KIND: "charge_state"})
    assert exchange.download_name(trial) == "district-lab.toml"
    (tmp_path / "district-lab.toml").write_bytes(exchange.download(district, trial))
    assert figures(bh.load("district-lab.toml")) == trial.figures
    assert cli("run", "district-lab.toml").code == 0


def test_brought_files_are_found_by_name_and_go_out_in_a_zip(tmp_path):
    variant = b'\xef\xbb\xbfextends = "base.toml"\r\nboilers.aid.max_kw = 90\r\n'
    bench = exchange.brought([("base.toml", PLANT), ("LOAD.csv", LOAD), ("mine.toml", variant)])
    assert (bench.start[WOOD], bench.start["boilers.aid.max_kw"]) == (37.3, 90)
    trial = bench.tried({WOOD: 50})
    assert trial.figures["demand_kwh"] == 3 * sum(range(24))
    assert exchange.download_name(trial) == "mine-lab.zip"
    zipfile.ZipFile(io.BytesIO(exchange.download(bench, trial))).extractall(tmp_path)
    assert figures(bh.load(tmp_path / "mine-lab.toml")) == trial.figures


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.toml": PLANT}, "^a.toml needs load.csv; choose the scenario together"),
        ({"load.csv": LOAD}, "^none of these files is a scenario"),
        ({"a.toml": PLANT, "b.toml": PLANT}, r"several scenarios \(a.toml, b.toml\)"),
        ({"a.toml": b"name = plant"}, "^a.toml, line 1: not valid TOML"),
        ({"a.toml": b'extends = "a.toml"'}, "extends runs in a circle"),
        ({"a.toml": b'extends = "gone.toml"'}, "^a.toml: extends: gone.toml is neither"),
        ({"a.toml": b""}, "there is no plant"),
        ({"a.toml": PLANT, "load.csv": b""}, "loads.town.file: load.csv"),
    ],
)
def test_files_that_make_no_scenario_are_refused_by_their_own_names(files, message):
    with pytest.raises(bh.InputError, match=message):
        exchange.brought(files.items())


def test_copying_the_lessons_keeps_a_teachers_edits(cli, tmp_path):
    assert cli("lab", "--copy", "my class").code == 0
    first, second, *others = (tmp_path / "my class" / one.path.name for one in lessons())
    assert len(others) == 6 and (first.parent / "lesson.css").is_file()
    first.write_text("# mine", encoding="utf-8")
    second.unlink()
    again = cli("lab", "--copy", "my class")
    assert first.read_text(encoding="utf-8") == "# mine"
    assert second.read_bytes() == lessons()[1].path.read_bytes()
    assert again.out.count("kept as you changed it") == again.out.count("copied") == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--lesson", 99], "2  What a tank does"),
        (["--lesson", 0], "there is no lesson 0"),
        (["district", "--copy", "here"], "bring their own plants"),
        (["--copy", __file__], "is a file, not a folder"),
        (["distrct"], "did you mean district?"),
        (["--set", "tanks.buffer.volume_m3=-1"], "volume_m3"),
    ],
)
def test_bad_arguments_are_refused_before_anything_starts(cli, tmp_path, arguments, message):
    pytest.importorskip("marimo")
    result = cli("lab", *arguments)
    assert (result.code, message in result.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_port_in_use_is_refused(cli):
    pytest.importorskip("marimo")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("lab", "--no-browser", "--port", taken.getsockname()[1])
    assert result.code == 2 and "leave --port out" in result.err


def test_without_marimo_it_says_what_to_install_and_still_copies(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "marimo", None)
    for arguments in ([], ["--lesson", 1]):
        result = cli("lab", *arguments)
        assert result.code == 2 and "[lab]" in result.err
    assert cli("lab", "--copy", "lessons").code == 0


@pytest.mark.parametrize("kind", ["http", "websocket"])
@pytest.mark.parametrize(
    ("headers", "served"),
    [
        ({"host": "127.0.0.1:2718"}, True),
        ({"host": "localhost:2718", "origin": "http://localhost:2718"}, True),
        ({"host": "127.0.0.1:2718", "origin": "http://other.invalid"}, False),
        ({"host": "other.invalid:2718", "origin": "http://other.invalid:2718"}, False),
    ],
)
def test_only_the_labs_own_pages_are_answered(kind, headers, served):
    guard = pytest.importorskip("boilerhouse.studies.lab.guard", exc_type=ModuleNotFoundError)
    reached, sent = [], []

    async def app(scope, receive, send):
        reached.append(scope)

    async def send(message):
        sent.append(message)

    scope = {"type": kind, "headers": [(k.encode(), v.encode()) for k, v in headers.items()]}
    # A loop in another thread, because Playwright may be running one in this.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, guard.local_only(app)(scope, None, send)).result()
    assert (bool(reached), bool(sent)) == (served, not served)
