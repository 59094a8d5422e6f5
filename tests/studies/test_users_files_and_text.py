"""Users' names stay text in all that a study writes, and users' files stay as they are."""

import csv
import errno
import tomllib
from pathlib import Path
from unittest.mock import Mock

import boilerhouse as bh
import openpyxl
import pytest
import tomli_w
from boilerhouse.analysis.pages import export
from town import SIZE, write_town

TEXT = "=1+</script><img src=x onerror=y>\"'"
CHANGES = {"name": f"{TEXT}\x1b/../.."}
HEAT = {"boilers.wood.fuel_kw": {"column": "kw", "unit": "kW"}}


@pytest.fixture
def plant(cli):
    tables = tomllib.loads(write_town().read_text(encoding="utf-8"))
    tables["boilers"][TEXT] = tables["boilers"].pop("peak") | {"fuel": TEXT, "max_kw": 10}
    tables["fuels"][TEXT] = tables["fuels"].pop("gas")
    tables["measured"] = {"files": "load.csv", "signals": HEAT}
    return bh.load(tables | {"economics": {"currency": TEXT}}, CHANGES)


def audited(plant, out):
    run = bh.audit(bh.save_records(bh.simulate(plant), out))
    bh.report(run).save(out / "report.html")


STUDIES = {
    "advise": lambda plant, out: bh.advise(plant, jobs=1, out=out),
    "audit": audited,
    "calibrate": lambda plant, out: bh.calibrate(
        plant, {SIZE: (50, 150)}, "2025-01-03", trials=10, jobs=1, out=out
    ),
    "compare": lambda plant, out: bh.compare(
        [plant, plant.changed({SIZE: 150})], with_bound=False, jobs=1, out=out
    ),
    "tune": lambda plant, out: bh.tune(
        plant, {SIZE: "100:200"}, "unmet_kwh", trials=4, replications=1, unseen=2, jobs=1, out=out
    ),
}


@pytest.mark.parametrize("study", STUDIES)
def test_names_stay_text(plant, study):
    STUDIES[study](plant, Path("out"))
    assert sorted(path.name for path in Path().iterdir()) == ["load.csv", "out", "town.toml"]
    check_text()


def check_text():
    pages = "".join(path.read_text(encoding="utf-8") for path in Path("out").glob("*.html"))
    assert "&lt;img src=x" in pages
    assert "<img src=x" not in pages
    for path in Path("out").glob("*.toml"):
        assert tomllib.loads(path.read_text(encoding="utf-8"))["name"].startswith(TEXT)
    for path in Path("out").glob("*.csv"):
        rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        assert [cell for row in rows for cell in row if cell.startswith("=")] == []
    for path in Path("out").glob("*.xlsx"):
        cells = (cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row)
        assert {cell.data_type for cell in cells if "onerror" in str(cell.value)} == {"s"}


PUMP, ENGINE = f"{TEXT}/../CON", f"{TEXT}\\Wärme.锅炉"
HYBRID = {
    "period": {"start": "2025-03-01", "end": "2025-03-02"},
    "weather": {"preset": "mannheim"},
    "buildings": {f"{TEXT}b": {"kind": "profile", "use": "flats", "annual_kwh": 80_000}},
    "fuels": {"electricity": {"price_per_kwh": 0.12}, TEXT: {"price_per_kwh": 0.08}},
    "grid": {"buy_fee_per_kwh": 0.1},
    "pv": {f"{TEXT}p": {"peak_kw": 8}},
    "heat_pumps": {PUMP: {"max_kw": 20, "cop": 3}},
    "chps": {ENGINE: {"fuel": TEXT, "max_kw": 5, "efficiency": 0.5, "electric_efficiency": 0.3}},
    "electric_boilers": {"CON": {"max_kw": 20}},
    "sales": {"price_per_kwh": 0.1},
    "investments": {TEXT: {"cost": 5000}},
    "loans": {TEXT: {"amount": 1000, "rate": 0.03, "years": 10}},
}


def test_the_names_of_a_hybrid_plant_and_of_a_users_decisions_stay_text(cli, monkeypatch):
    monkeypatch.setattr(export, "_by_kaleido", lambda *_: b"<svg/>")
    env = bh.gym_env(bh.load(HYBRID), 12 * 3600, units=[ENGINE, PUMP])
    env.reset()
    env.step([1, 0.5])
    env.plant.step(bh.Decision(TEXT, {PUMP: bh.FOLLOW}, TEXT), 3600)
    run = env.plant.finish()
    assert cli("report", run.save("out")).code == cli("invest", "out", "--out", "out").code == 0
    assert {PUMP, ENGINE, "CON"} < bh.open_run("out").agents.keys()
    report = bh.report(run)
    for name in report.charts:
        bh.save_chart(report.chart(name), f"out/{name}.svg")
    assert [path.name for path in Path().iterdir()] == ["out"]
    check_text()


COMMANDS = [
    "audit town.toml",
    "advise town.toml --jobs 1",
    "bound town.toml",
    f"calibrate town.toml --fit {SIZE}=50:150 --until 2025-01-03 --trials 10 --jobs 1",
    f"tune town.toml --vary {SIZE}=200,300 --jobs 1",
    "invest town.toml --baseline town.toml",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_ctrl_c_or_a_full_disk_leaves_the_earlier_results(cli, monkeypatch, command):
    tables = tomllib.loads(write_town().read_text(encoding="utf-8"))
    tables["measured"] = {"files": "load.csv", "signals": HEAT}
    Path("town.toml").write_text(tomli_w.dumps(tables), encoding="utf-8")

    def held():
        return {p.name: p.read_bytes() for p in Path("out").iterdir() if p.suffix != ".db"}

    assert cli(*command.split(), "--out", "out").code == 0
    before = held()
    for error, code in ((KeyboardInterrupt, 130), (OSError(errno.ENOSPC, "No space left"), 2)):
        monkeypatch.setattr(Path, "write_text", Mock(side_effect=error))
        ended = cli(*command.split(), "--out", "out")
        assert (ended.code, held()) == (code, before)
    assert "out cannot be written: No space left" in ended.err


def test_a_studys_file_that_was_edited_is_never_replaced(cli):
    bh.sweep(write_town(), {SIZE: [100]}, out="out")
    bh.sweep("town.toml", {SIZE: [120]}, out="out")
    Path("out/sweep.csv").write_bytes(b"my notes")
    with pytest.raises(bh.InputError, match=r"holds sweep\.csv, .* changed since"):
        bh.sweep("town.toml", {SIZE: [100]}, out="out")
    assert Path("out/sweep.csv").read_bytes() == b"my notes"


def test_records_of_many_years_are_refused(cli):
    plant = {"period": {"start": "2025-01-01", "end": "2029-01-01"}}
    run = bh.simulate(bh.load(plant | {"loads": {"site": {"constant_kw": 1}}}))
    with pytest.raises(bh.InputError, match=r"1,461 days.*at most 1,100"):
        bh.save_records(run, "out")
