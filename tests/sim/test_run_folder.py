import errno
import json
from pathlib import Path

import boilerhouse as bh
import pandas as pd
import pytest
from plants import plant, tank_of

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
    simulated(20).save(tmp_path)
    (tmp_path / "summary.json").write_text("{}", encoding="utf-8")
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
