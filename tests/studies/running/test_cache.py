"""A study's folder: going on where it stopped, nothing stale, and whole results or none."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import boilerhouse as bh
import pytest
from boilerhouse.agents.plugins import registry as plugins
from boilerhouse.studies.running import cache as kept_cells
from boilerhouse.studies.sweep import table as sweep_table
from pytest import approx
from town import VOLUME, own, write_town

VARY = {VOLUME: [1, 2, 3, 4]}
RESULTS = ["sweep.about.json", "sweep.csv", "sweep.html", "sweep.parquet"]


@pytest.fixture(autouse=True)
def in_town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_town()


def swept(changes=None, vary=VARY, **options):
    return bh.sweep(bh.load("town.toml", changes), vary, out="out", jobs=1, **options)


def kept(result):
    return [cell.kept for cell in result]


def results():
    files = (path for path in Path("out").iterdir() if path.name != kept_cells.KEPT)
    return {path.name: path.read_bytes() for path in files}


def interrupt(done, total):
    if done == 2:
        raise KeyboardInterrupt


def test_an_interrupted_sweep_writes_no_results_and_goes_on():
    with pytest.raises(KeyboardInterrupt):
        swept(progress=interrupt)
    assert results() == {}
    result = swept()
    assert kept(result) == [True, True, False, False]
    assert result.to_list() == bh.sweep("town.toml", VARY).to_list()
    assert sorted(results()) == RESULTS


def test_a_killed_sweep_goes_on():
    code = (
        "import os, boilerhouse as bh\n"
        f"bh.sweep('town.toml', {VARY}, out='out', progress=lambda n, _: n == 3 and os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == 9
    assert results() == {}
    assert kept(swept()) == [True, True, True, False]


def test_a_wider_grid_computes_only_its_new_cells():
    swept()
    assert kept(swept(vary={VOLUME: [0, 2, 4, 6]})) == [False, True, True, False]


@pytest.mark.parametrize(
    "changes",
    [{"seed": 5}, {"fuels.gas.price_per_kwh": 0.09}, {"controller.order": ["peak"]}, {"name": "B"}],
)
def test_a_changed_scenario_is_computed_anew(changes):
    swept()
    assert not any(kept(swept(changes)))


def test_another_order_of_boilers_is_computed_anew():
    swept()
    lines = Path("town.toml").read_text(encoding="utf-8").splitlines()
    lines.sort(key=lambda line: "boilers.wood" in line)
    Path("town.toml").write_text("\n".join(lines), encoding="utf-8")
    assert swept()[0].summary.renewable_coverage == 0


@pytest.mark.parametrize("varied", [False, True])
def test_a_file_that_changed_under_its_name_size_and_date_is_read_anew(varied):
    Path("other").mkdir()
    folder = Path("other" if varied else ".")
    write_town(folder)
    vary = {"loads.town.file": [str(folder / "load.csv")]} if varied else VARY
    swept(vary=vary)
    before = (folder / "load.csv").stat()
    write_town(folder, peak_kw=150)
    os.utime(folder / "load.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert swept(vary=vary)[0].summary.demand_kwh == approx(48 * 190)


@pytest.mark.parametrize("version", ["product_version", "library_versions"])
def test_other_code_computes_anew(version, monkeypatch):
    swept()
    monkeypatch.setattr(kept_cells, version, lambda: "another")
    assert not any(kept(swept()))


def wood_kwh_under(source):
    plugins.Plugin("own.py", source).install()
    (cell,) = swept({"controller": None}, {"controller.kind": ["steady"]})
    return cell.summary.sources.wood.heat_kwh, cell.kept


def test_an_edited_plugin_computes_anew():
    assert wood_kwh_under(own(setpoint="10")) == (approx(960), False)
    assert wood_kwh_under(own(setpoint="10")) == (approx(960), True)
    assert wood_kwh_under(own(setpoint="20")) == (approx(1920), False)


@pytest.mark.parametrize(
    "first",
    [
        "with open('kw.txt') as file: kw = float(file.read())",
        "import numpy; kw = float(numpy.loadtxt('kw.txt'))",
        "from numpy import loadtxt as read; kw = float(read('kw.txt'))",
        "import numpy; kw, = map(float, map(numpy.loadtxt, ['kw.txt']))",
        "from pathlib import Path; kw = float(Path('kw.txt').read_text())",
    ],
)
def test_a_plugin_that_reads_a_file_is_never_served_from_before(first):
    for kw in (10, 20):
        Path("kw.txt").write_text(str(kw), encoding="utf-8")
        assert wood_kwh_under(own(first)) == (approx(96 * kw), False)


def test_a_damaged_store_is_replaced():
    expected = swept().to_list()
    store = Path("out", kept_cells.KEPT)
    sound = store.read_bytes()
    flipped = sound[:-3000] + bytes(byte ^ 1 for byte in sound[-3000:])
    for damaged in (b"no database", sound[: len(sound) // 2], flipped):
        store.write_bytes(damaged)
        result = swept()
        assert not all(kept(result))
        assert result.to_list() == expected


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_fault_while_writing_leaves_the_earlier_results(fault, monkeypatch):
    swept()
    before = results()

    def fail(self, path):
        path.write_bytes(b"half")
        raise fault

    monkeypatch.setattr(sweep_table.SweepTable, "write_parquet", fail)
    with pytest.raises(bh.InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        swept({"seed": 2})
    assert results() == before


def test_a_disk_that_fills_up_with_cells_is_told_and_loses_none(monkeypatch):
    resource = pytest.importorskip("resource")
    limits, vary = resource.getrlimit(resource.RLIMIT_FSIZE), {VOLUME: range(1, 30)}
    scenario = bh.load("town.toml")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # or an import would leave half a file
    resource.setrlimit(resource.RLIMIT_FSIZE, (24_000, limits[1]))
    try:
        with pytest.raises(bh.InputError, match="Check the free space"):
            bh.sweep(scenario, vary, out="out", jobs=1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert results() == {}
    assert kept(swept(vary=vary))[0]


def test_other_files_in_the_folder_stay():
    Path("out").mkdir()
    Path("out/notes.txt").write_bytes(b"mine")
    swept()
    swept({"seed": 2})
    assert results()["notes.txt"] == b"mine"


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.about.json"])
def test_a_file_in_the_way_is_a_reason_to_refuse_before_the_work(name):
    Path("out").mkdir()
    Path("out", name).write_bytes(b"{}")
    with pytest.raises(bh.InputError, match=f"holds {name}"):
        swept()
    assert {path.name: path.read_bytes() for path in Path("out").iterdir()} == {name: b"{}"}
