"""The command as a process of its own: signals, a disk that fills, and old consoles."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import boilerhouse as bh
import pytest

RUN = ["run", "district", "--set", "period.end=2025-01-08", "--out", "out"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

# The signal arrives when the log is written and the report is not.
_INTERRUPTED = """
import os, sys, time
from boilerhouse.analysis.run_report import folder as results
from boilerhouse.cli.app import main

def interrupt(*_):
    os.kill(os.getpid(), int(sys.argv[1]))
    time.sleep(60)

results.write_timeseries = interrupt
main(sys.argv[2:])
"""


def process(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, timeout=300, **options)


def visible(folder):
    return {p.name: p.read_bytes() for p in Path(folder).iterdir() if not p.name.startswith(".")}


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_the_earlier_run_whole(cli, name):
    cli(*RUN, "--seed", 1)
    before = visible("out")
    ended = process("-c", _INTERRUPTED, int(getattr(signal, name)), *RUN, "--seed", 2)
    assert ended.returncode == (-9 if name == "SIGKILL" else 130)
    assert b"Traceback" not in ended.stderr
    assert visible("out") == before
    assert len(list(Path("out").glob(".*"))) == (name == "SIGKILL")


_IN_A_CLEAN_UP = """
import signal, sys, time
from boilerhouse.cli.app import main
from boilerhouse.scenarios import loading

class Interrupted:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

def load(*_):
    Interrupted()
    for _ in range(1000):
        time.sleep(0.01)
    sys.exit("it went on")

loading.load = load
main(["check", "district"])
"""


def test_ctrl_c_is_not_lost_while_python_clears_an_object_away():
    ended = process("-c", _IN_A_CLEAN_UP)
    assert (ended.returncode, ended.stderr) == (130, b"")


@posix
def test_a_kill_leaves_no_new_folder_and_its_draft_is_cleared_later(cli):
    process("-c", _INTERRUPTED, 9, *RUN)
    (draft,) = Path().iterdir()
    assert draft.name.startswith(".out.partial")
    yesterday = time.time() - 86400
    for path in (draft, *draft.rglob("*")):
        os.utime(path, (yesterday, yesterday))
    assert cli(*RUN).code == 0
    assert [path.name for path in Path().iterdir()] == ["out"]


@posix
@pytest.mark.parametrize("room_bytes", [2_000, 500_000])
def test_a_disk_that_fills_gives_a_message_and_keeps_the_earlier_run(cli, room_bytes):
    import resource

    cli(*RUN, "--seed", 1)
    before = visible("out")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))

    ended = process("-B", "-m", "boilerhouse", *RUN, "--seed", 2, preexec_fn=limit)
    assert ended.returncode == 2
    assert b"out cannot be written" in ended.stderr
    assert visible("out") == before
    assert len(list(Path("out").iterdir())) == len(before)


def test_names_survive_a_console_and_a_locale_that_are_not_utf8(cli):
    name = "Kotłownia 锅炉房"
    Path("plant.toml").write_text(
        f'extends = "district"\nname = "{name}"\n[loads."{name}"]\nconstant_kw = 5\n', "utf-8"
    )
    old = {"PYTHONIOENCODING": "cp437", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    env = os.environ | old | {"LC_ALL": "C"}
    arguments = ["-m", "boilerhouse", "run", "plant.toml", *RUN[2:]]
    assert process(*arguments, env=env).stdout.startswith(b"Kot?ownia ???: 2025-01-01")
    printed = process("-m", "boilerhouse", "report", "out", "--json", env=env).stdout
    assert json.loads(printed)["name"] == name
    assert name in bh.open_run("out").agents
    assert name in Path("out/report.html").read_text(encoding="utf-8")


def test_help_imports_no_heavy_library():
    imported = process("-X", "importtime", "-m", "boilerhouse", "--help").stderr.decode()
    modules = {line.rpartition("|")[2].strip() for line in imported.splitlines()}
    assert "typer" in modules
    assert not modules & {"numpy", "pandas", "scipy", "plotly", "pyarrow", "simpy", "marimo"}


_PRESSING = """
import contextlib, signal, time, psutil
from boilerhouse.studies.running.workers import started_early

with started_early(2):
    for _ in range(40):
        for worker in psutil.Process().children():
            with contextlib.suppress(psutil.Error):
                worker.send_signal(signal.SIGINT)
        time.sleep(0.025)
"""


@posix
def test_workers_that_are_still_starting_do_not_hear_ctrl_c():
    ended = process("-c", _PRESSING)
    assert (ended.returncode, ended.stderr) == (0, b"")
