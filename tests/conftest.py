import gc
import math
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer
from boilerhouse.agents.plugins import registry
from boilerhouse.cli import app
from boilerhouse.studies.running import workers
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Hypothesis mixes in numbers from whichever of our modules are loaded, so that a seeded test would
# depend on the tests that ran before it.
providers.is_local_module_file = lambda path: False

ROOT = Path(__file__).resolve().parents[1]

# The libraries and the collected tests stay to the end, so looking for garbage among them is waste.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True)
def _no_plugins_left_behind():
    yield
    registry.forget()


@pytest.fixture(scope="session", autouse=True)
def _no_workers_unasked():
    """Else the clock decides whether a study starts workers, and the cores are taken already."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "WORTH_WORKERS_S", math.inf)
        yield


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real public data files, which are not part of the project."""
    folder = Path(os.environ.get("BOILERHOUSE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no reference data; set BOILERHOUSE_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def _commands():
    """The commands, read once from their functions' signatures."""
    return typer.main.get_command(app.application())


@pytest.fixture
def cli(_commands, capsys, tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.setattr(app, "application", lambda: _commands)
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            app.main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=ended.value.code or 0, out=out, err=err)

    return run
