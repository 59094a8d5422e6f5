import errno
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle
from pathlib import Path

import boilerhouse as bh
import pandas as pd
import pytest
from boilerhouse.analysis.run_report.folder import renew_results, save_results
from boilerhouse.sim.saving import whole_files
from boilerhouse.sim.saving.run_folder import (
    earlier_results,
    is_run_folder,
    require_room_for_a_run,
    run_folder,
)
from plants import plant, tank_of

FIRST_FORMAT = Path(__file__).parents[2] / "stored" / "format-1" / "run"
LOG = ["events.jsonl", "flows.parquet", "scenario.json"]


def simulated(kw=80):
    tank = tank_of(30, loss_w_per_k=5)
    return bh.simulate(plant([kw, 130, 10], tank=tank, controller={"kind": "thresholds"}))


def content(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}


def test_a_stored_run_gives_the_same_figures_to_the_last_bit(tmp_path):
    run = simulated()
    again = bh.open_run(run.save(tmp_path / "run"))
    assert bh.summarize(again).to_dict() == bh.summarize(run).to_dict()
    assert again.events.equals(run.events)
    assert pd.read_parquet(tmp_path / "run" / "flows.parquet")["value"].equals(run.flows["value"])


def test_one_scenario_gives_one_log_byte_for_byte(tmp_path):
    first = content(simulated().save(tmp_path / "a"))
    assert list(first) == LOG
    assert first == content(simulated().save(tmp_path / "b"))
    assert first == content(bh.open_run(tmp_path / "a").save(tmp_path / "c"))


def test_an_earlier_run_is_replaced_whole_and_other_files_stay(tmp_path):
    save_results(run := simulated(20), bh.summarize(run), tmp_path)
    (tmp_path / "notes.txt").write_text("mine", encoding="utf-8")
    simulated(80).save(tmp_path)
    assert sorted(content(tmp_path)) == sorted([*LOG, "notes.txt"])
    assert bh.summarize(bh.open_run(tmp_path)).demand_kwh == 220


@pytest.mark.parametrize("name", LOG)
def test_a_file_that_no_run_left_is_never_overwritten(tmp_path, name):
    (tmp_path / name).write_bytes(b'{"format": 1}')
    with pytest.raises(bh.InputError, match="no earlier run left"):
        simulated().save(tmp_path)
    assert content(tmp_path) == {name: b'{"format": 1}'}


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
@pytest.mark.parametrize("method", ["write_text", "rename"])
def test_an_interrupted_write_leaves_what_was_there(tmp_path, monkeypatch, error, method):
    before = content(simulated(20).save(tmp_path / "old"))
    real = getattr(Path, method)

    def fail(self, *arguments, **keywords):
        if self.name == "new" or self.parts[-2:] == ("new", "scenario.json"):
            raise error
        return real(self, *arguments, **keywords)

    monkeypatch.setattr(Path, method, fail)
    for name in ("old", "fresh"):
        with pytest.raises((KeyboardInterrupt, bh.InputError)):
            simulated().save(tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["old"]
    assert content(tmp_path / "old") == before


@pytest.fixture
def states_of(tmp_path, monkeypatch):
    """Copies of a folder as a kill would leave it, after each change that some work makes."""
    monkeypatch.setattr("psutil.pid_exists", lambda _: False)
    copies, copying = [], []

    def states_of(folder, work):
        def watched(real):
            def change(*arguments, **keywords):
                real(*arguments, **keywords)
                if not copying:
                    copying.append(True)
                    copies.append(shutil.copytree(folder, tmp_path / f"copy-{len(copies)}"))
                    copying.clear()

            return change

        first = len(copies)
        with monkeypatch.context() as patch:
            for name in ("rename", "mkdir", "rmdir", "unlink"):
                patch.setattr(os, name, watched(getattr(os, name)))
            work()
        for lock in (lock for copy in copies for lock in copy.glob(".boilerhouse-writing")):
            os.utime(lock, (0, 0) if not any(lock.iterdir()) else None)
        return copies[first:]

    return states_of


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_a_kill_at_any_point_of_a_save_leaves_the_old_run_or_the_new(tmp_path, states_of):
    folder = simulated(20).save(tmp_path / "run")
    shutil.copy(FIRST_FORMAT / "summary.json", folder)
    (folder / "notes.txt").write_bytes(b"mine")
    old, states = files(folder), states_of(folder, lambda: simulated().save(folder))
    assert sum(files(state) not in (old, files(folder)) for state in states) >= 6
    ways = cycle([bh.open_run, is_run_folder, require_room_for_a_run])
    for state in states:
        for again in [*states_of(state, partial(is_run_folder, state)), state]:
            next(ways)(again)  # the recovery may be killed too
            assert files(again) in (old, files(folder))


def test_a_save_goes_on_from_a_killed_one(tmp_path, states_of):
    folder, run = simulated(20).save(tmp_path / "run"), simulated()
    for state in states_of(folder, lambda: run.save(folder)):
        assert files(run.save(state)) == files(folder)
        assert not (state / ".boilerhouse-writing").exists()


@pytest.mark.parametrize("name", LOG)
def test_a_truncated_or_missing_file_is_named(tmp_path, name):
    path = simulated().save(tmp_path) / name
    path.write_bytes(b"\n".join(path.read_bytes().split(b"\n")[:-2]) + b"\n")
    with pytest.raises(bh.InputError, match=f"{name} is cut short"):
        bh.open_run(tmp_path)
    path.unlink()
    with pytest.raises(bh.InputError, match=name):
        bh.open_run(tmp_path)


def test_windows_line_ends_do_no_harm(tmp_path):
    path = simulated().save(tmp_path) / "events.jsonl"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert bh.open_run(tmp_path).log == simulated().log


def test_a_newer_format_says_what_to_do(tmp_path):
    path = simulated().save(tmp_path) / "scenario.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format": 2}), encoding="utf-8")
    with pytest.raises(bh.InputError, match=r"format 2.*Install a newer"):
        bh.open_run(tmp_path)


@pytest.mark.parametrize("whole", [False, True])
def test_a_users_file_with_the_name_of_a_result_is_never_touched(tmp_path, whole):
    run = simulated()
    summary = bh.summarize(run)
    save_results(run, summary, tmp_path) if whole else run.save(tmp_path)
    (tmp_path / "report.html").write_bytes(b"<!doctype html>\n<title>Mine</title></html>")
    (tmp_path / "summary.json").write_text(json.dumps(summary.to_dict()), encoding="utf-8")
    bh.hourly(run).to_csv(tmp_path / "timeseries.csv")
    before = content(tmp_path)
    run.save(tmp_path)
    for write in (save_results, renew_results):
        with pytest.raises(bh.InputError, match=r"report\.html, summary\.json, timeseries\.csv"):
            write(run, summary, tmp_path)
    assert content(tmp_path) == before


def test_the_results_of_the_first_release_are_known_as_a_runs():
    assert earlier_results(FIRST_FORMAT) == ["summary.json", "timeseries.csv"]


EDITS = {
    "a size": lambda record: record["boilers"]["wood"].update(max_kw=7),
    "no name": lambda record: record.pop("name"),
    "no agents": lambda record: record.update(agents=[]),
    "no fact": lambda record: record["agents"]["wood"].pop("fuels"),
    "no section": lambda record: record.pop("boilers"),
    "no table": lambda record: record.update(boilers=5),
}


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("first_format", [False, True])
def test_an_edited_record_is_refused(cli, edit, first_format):
    if first_format:
        shutil.copytree(FIRST_FORMAT, "run")
    else:
        bh.open_run(FIRST_FORMAT).save("run")
    path = Path("run/scenario.json")
    record = json.loads(path.read_bytes())
    path.write_text(json.dumps(record, indent=7), encoding="utf-8")
    assert bh.open_run("run").name == record["name"]
    EDITS[edit](record)
    path.write_text(json.dumps(record), encoding="utf-8")
    for command in ("report", "run"):
        result = cli(command, "run")
        assert result.code == 2
        assert "no longer describes the log" in result.err


def test_of_two_that_save_to_one_new_folder_the_later_wins(tmp_path):
    with run_folder(simulated(80), tmp_path / "x"), ThreadPoolExecutor() as other:
        other.submit(simulated(20).save, tmp_path / "x").result()
    assert bh.summarize(bh.open_run(tmp_path / "x")).demand_kwh == 220
    assert [path.name for path in tmp_path.iterdir()] == ["x"]


def test_many_that_save_at_once_never_mix_their_files(tmp_path):
    runs = [simulated(kw) for kw in (10, 20, 30, 40)]
    with ThreadPoolExecutor(4) as others:
        list(others.map(lambda run: run.save(tmp_path / "x"), runs * 4))
    assert bh.open_run(tmp_path / "x").log in [run.log for run in runs]
    assert list(content(tmp_path / "x")) == LOG


@pytest.fixture
def hold(monkeypatch):
    """Let a file be held as on Windows, for so many tries to move or replace it."""
    monkeypatch.setattr(whole_files.time, "sleep", lambda _: None)

    def hold(path, tries):
        left = iter(range(tries))

        def held(real):
            def move(self, target):
                if path in (self, target) and next(left, None) is not None:
                    raise PermissionError(errno.EACCES, "Access is denied", str(self))
                return real(self, target)

            return move

        for method in ("rename", "replace"):
            monkeypatch.setattr(Path, method, held(getattr(Path, method)))

    return hold


@pytest.mark.parametrize("held", ["old/events.jsonl", "new", "page.html"])
def test_what_windows_holds_for_a_moment_is_tried_again(tmp_path, hold, held):
    simulated(20).save(tmp_path / "old")
    hold(tmp_path / held, 3)
    for name in ("old", "new"):
        assert bh.summarize(bh.open_run(simulated().save(tmp_path / name))).demand_kwh == 220
    with whole_files.whole_file(tmp_path / "page.html") as draft:
        draft.write_bytes(b"page")
    assert (tmp_path / "page.html").read_bytes() == b"page"


def test_a_file_that_stays_open_in_another_program_is_named(tmp_path, hold):
    before = content(simulated(20).save(tmp_path))
    hold(tmp_path / "events.jsonl", 1000)
    with pytest.raises(bh.InputError, match=r"events\.jsonl .* open in another program"):
        simulated().save(tmp_path)
    assert content(tmp_path) == before
