"""``--plugin``, as a user meets it."""

import json
from pathlib import Path

import boilerhouse as bh
import pytest
import typer
from boilerhouse.agents.plugins import registry as plugins
from boilerhouse.cli.app import application

PLANT = """
period = {start = 2025-01-01, end = 2025-01-03}
loads.town.constant_kw = 50
fuels.chips.price_per_kwh = 0.03
boilers.wood = {fuel = "chips", max_kw = 100}
controller.kind = "mine"
"""
MINE = """import boilerhouse as bh

@bh.controller
def mine(view, kw=50.0, fails_on=0):
    print("débogage")
    if view.time.day == fails_on:
        return {}["wood"]
    return bh.Decision("on", {"wood": kw})
"""


@pytest.fixture
def run(cli):
    def with_plugin(source, *arguments, encoding="utf-8"):
        Path("plant.toml").write_text(PLANT, encoding="utf-8")
        Path("mine.py").write_text(source, encoding=encoding)
        return cli("run", "plant.toml", "--plugin", "mine.py", "--out", "out", *arguments)

    return with_plugin


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_its_keys_can_be_set_and_its_prints_stay_out_of_the_json(run, encoding):
    result = run(MINE, "--set", "controller.kw=20", "--json", encoding=encoding)
    assert json.loads(result.out)["unmet_kwh"] == pytest.approx(48 * 30)
    assert "bogage" in result.err


def test_a_scenario_alone_runs_no_code(run, cli):
    run(MINE)
    plugins.forget()
    result = cli("run", "plant.toml")
    assert result.code == 2
    assert '"mine" is not known' in result.err
    assert "bogage" not in result.err


def test_an_exception_exits_with_2_and_saves_the_log(run):
    result = run(MINE, "--set", "controller.fails_on=2")
    assert result.code == 2
    assert "controller failed at 2025-01-02 00:00" in result.err
    assert "KeyError: 'wood'\n  mine.py, line 7, in mine\n" in result.err
    assert "Traceback" not in result.err
    assert bh.open_run("out").total("wood", "heat_kw") == pytest.approx(24 * 50, abs=0.1)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("x = 1\ndef broken(:\n", "mine.py, line 2\n    def broken(:"),
        ("import no_such_library\n", "ModuleNotFoundError"),
        ("raise SystemExit(0)\n", "mine.py, line 1"),
        ("def mine(view): ...\n", "adds nothing; write @bh.controller"),
        (MINE.replace("mine(view, kw=50.0, fails_on=0)", "mine()"), "write mine(view)"),
        (MINE.replace("@bh.controller", '@bh.controller("mine")'), "decorate a named function"),
    ],
)
def test_a_file_that_cannot_be_loaded_is_refused(run, source, words):
    result = run(source)
    assert result.code == 2
    assert words in result.err


def test_a_missing_file_is_refused(cli):
    result = cli("run", "district", "--plugin", "absent.py")
    assert result.code == 2
    assert "absent.py" in result.err


def test_every_command_that_takes_a_scenario_takes_plugins():
    for name, command in typer.main.get_command(application()).commands.items():
        flags = {flag for parameter in command.params for flag in parameter.opts}
        assert "--set" not in flags or "--plugin" in flags, name
