"""The same results in one process, in two, and on a dask cluster, also when a worker dies."""

import json
import multiprocessing
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from types import SimpleNamespace
from unittest.mock import Mock

import boilerhouse as bh
import pytest
from boilerhouse.agents.plugins import registry as plugins
from boilerhouse.studies.running import cluster as cluster_module
from boilerhouse.studies.running import workers
from town import VOLUME, own, write_town

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
VARY = {
    "loads.town.file": ["load.csv", "other/load.csv"],
    "controller.kind": ["thresholds", "steady"],
    VOLUME: [-1, 1, 2],
    "seed": [1, 2],
}


@pytest.fixture
def town(tmp_path):
    """A plant with random failures, a plug-in, and a second file that only some cells read."""
    (tmp_path / "other").mkdir()
    write_town(tmp_path / "other", peak_kw=170)
    plugins.Plugin("own.py", own("if kw < 0: import os; os._exit(1)")).install()
    return bh.load(write_town(tmp_path), {"boilers.wood.failure_every_h": 30})


def swept(scenario, **options):
    return bh.sweep(scenario, VARY, **options).to_list()


def test_two_jobs_give_the_results_of_one(town):
    alone = swept(town, jobs=1)
    assert len({cell["summary"]["cost"]["fuel"] for cell in alone if cell["summary"]}) > 8
    assert swept(town, jobs=2) == alone


def test_a_long_study_moves_to_workers_by_itself(town, monkeypatch):
    on_cores = Mock(wraps=workers.on_cores)
    monkeypatch.setattr(workers, "on_cores", on_cores)
    monkeypatch.setattr(workers, "cores", lambda: 2)
    alone = swept(town)
    assert not on_cores.called
    monkeypatch.setattr(workers, "WORTH_WORKERS_S", 0.0)
    assert swept(town) == alone
    assert on_cores.called


def test_workers_that_start_early_compute_the_cells():
    with workers.started_early(2):
        early = {child.pid for child in multiprocessing.active_children()}
        used = {pid for _, pid in workers.on_cores(os.getpid, [(n, ()) for n in range(8)], 2)}
    assert len(early) == 2
    assert used <= early


def test_a_cell_that_ends_its_process_fails_alone(town):
    steady = town.changed({"controller": None}).changed({"controller.kind": "steady"})
    result = bh.sweep(steady, {"controller.kw": [10, -1, 20]}, jobs=2)
    assert result.figure("sources.wood.fuel_kwh")[1] is None
    assert [cell.error and "process died" in cell.error for cell in result] == [None, True, None]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            log = stack.enter_context((folder / "log.txt").open("ab"))
            process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", "at.json")
        address, deadline = None, time.monotonic() + 120
        while address is None:
            assert scheduler.poll() is None and time.monotonic() < deadline
            try:
                address = json.loads((folder / "at.json").read_bytes())["address"]
            except (OSError, ValueError):
                time.sleep(0.1)
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", str(folder)]
        workers = [start("worker", address, *options) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(address=address, workers=workers, client=client)


def test_a_cluster_with_no_shared_disk_gives_the_same_results(town, cluster, tmp_path):
    alone = swept(town, jobs=1)

    def remove_the_files(done, total):
        # By the first result that a worker gives, every input has been read here.
        if done > 8:
            for path in tmp_path.rglob("load.csv"):
                path.unlink()

    assert swept(town, scheduler=cluster.address, progress=remove_the_files) == alone


def test_compare_and_size_run_on_a_cluster(town, cluster):
    def both(**where):
        compared = bh.compare(town, "priority,steady", **where)
        return compared.to_dict(), bh.size_tank(town, [1], extra_demand=[], **where).to_dict()

    assert both(scheduler=cluster.address) == both(jobs=1)


def test_a_worker_with_other_code_is_refused(town, cluster, monkeypatch):
    monkeypatch.setattr(cluster_module, "product_version", lambda: "0.1")
    with pytest.raises(bh.InputError, match="Install the same Boilerhouse"):
        swept(town, scheduler=cluster.address)


def test_a_sweep_outlives_a_killed_worker(town, cluster):
    def kill_one(done, total):
        if done == total // 2:
            cluster.workers[0].kill()

    assert swept(town, scheduler=cluster.address, progress=kill_one) == swept(town, jobs=1)
    assert len(cluster.client.nthreads()) == 1


def test_a_scheduler_that_does_not_answer_is_told(town, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster_module, "CONNECT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(bh.InputError, match="no dask scheduler answers"):
            swept(town, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_without_dask_the_extra_is_named(town, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(bh.InputError, match=r"\.\[cluster\]"):
        swept(town, scheduler="unused")
