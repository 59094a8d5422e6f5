"""`lab --export`: what the folder holds, and what it leaves alone."""

import json
import re
import sys
import zlib
from base64 import b64decode

import boilerhouse as bh
import pytest
from boilerhouse.studies.lab import recording, site
from boilerhouse.studies.lab.course import lesson
from boilerhouse.studies.lab.own_plant import record_plant

NOTEBOOK = """import marimo
app = marimo.App(app_title="A pool")

with app.setup:
    import boilerhouse as bh
    lesson = bh.Lesson(1)
    PLANT = {"period": {"start": "2025-01-01", "end": "2025-01-02"}, "fuels": {"gas": {}},
             "loads": {"pool": {"constant_kw": 10}}, "boilers": {"main": {"fuel": "gas"}}}

@app.function
def outcome(kw):
    run = bh.simulate(bh.load(PLANT, {"boilers.main.max_kw": kw}))
    return {"Unmet": f"{bh.summarize(run).unmet_kwh:.0f}"}, bh.report(run).chart("dispatch")

@app.cell
def _():
    lesson.text("# A pool <script>alert(1)</script>\\n\\nText <img src=x>")
    size = lesson.slider("Size", [-1, 4, 10], 4)
    return (size,)

@app.cell
def _(size):
    lesson.experiment(outcome, size)
    lesson.exercise("How much?", "The secret", outcome(4)[1], code=outcome)
"""

OWN = """
name = "<script>alert(1)</script> **bold**"
period = { start = 2025-01-01, end = 2025-01-03 }
loads.pool.constant_kw = 10
fuels.gas.price_per_kwh = 0.1
boilers."<img src=x>" = { fuel = "gas", max_kw = 8 }
"""


@pytest.fixture
def export(cli, tmp_path):
    """Exports a teacher's small copy of lesson 1."""

    def run(*more, notebook=NOTEBOOK):
        (tmp_path / "mine").mkdir(exist_ok=True)
        (tmp_path / "mine" / lesson(1).path.name).write_text(notebook, encoding="utf-8")
        return cli("lab", "--export", "site", "--copy", "mine", "--lesson", 1, *more)

    return run


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def outcomes(page):
    text = re.search(rb'<script type="text/plain">(.*?)</script>', page)[1]
    return json.loads(zlib.decompress(b64decode(text)))


def test_each_position_is_simulated_without_marimo(export, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "marimo", None)
    assert export().code == 0
    page = held(tmp_path / "site")["lesson-1.html"]
    refused, small, enough = outcomes(page)
    assert "max_kw" in refused["remark"] and "figures" not in refused
    assert small["figures"] == [["Unmet", f"{(10 - 4) * 24}"]]
    assert enough["figures"] == [["Unmet", "0"]]
    assert b"The secret" in page and b"def outcome" in page
    assert b"<script>alert" not in page and b"<img" not in page


def test_answers_that_are_left_out_are_in_no_file(export, tmp_path):
    assert export().code == export("--no-answers").code == 0
    files = held(tmp_path / "site")
    assert b"How much?" in files["lesson-1.html"]
    for word in (b"The secret", b"def outcome", b"Worked answer"):
        assert not any(word in content for content in files.values())


def test_an_own_plant_gets_a_page_and_its_names_stay_text(export, tmp_path):
    (tmp_path / "own.toml").write_text(OWN, encoding="utf-8")
    assert export("own.toml", "--set", "loads.pool.constant_kw=12").code == 0
    files = held(tmp_path / "site")
    unmet = [dict(one["figures"])["Unmet heat"] for one in outcomes(files["plant.html"])]
    assert [float(kwh.split()[0]) for kwh in unmet] == [48 * (12 - kw) for kw in (4, 6, 8, 12, 12)]
    for name in ("index.html", "lesson-1.html", "plant.html", "replay-plant.html"):
        assert b"<script>alert" not in files[name] and b"<img src=x" not in files[name]
    assert export().code == 0
    assert not {"plant.html", "replay-plant.html"} & set(held(tmp_path / "site"))


def test_it_touches_no_file_that_it_did_not_write(export, tmp_path):
    folder = tmp_path / "site"
    folder.mkdir()
    (folder / "notes.txt").write_text("mine", encoding="utf-8")
    assert export().code == export().code == 0
    assert held(folder)["notes.txt"] == b"mine"
    (folder / "index.html").write_text("changed", encoding="utf-8")
    before, refused = held(folder), export()
    assert refused.code == 2 and "index.html" in refused.err and held(folder) == before


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("    import marimo as mo\n", "line 25: it calls marimo itself"),
        ("    later\n", "from the top down"),
        ("    1 / 0\n", "ZeroDivisionError"),
        ("    (\n", "line 25"),
        ("    lesson.experiment(outcome, *[size] * 5)\n", "243 positions"),
    ],
)
def test_a_copy_that_fails_leaves_no_folder(export, tmp_path, more, message):
    result = export(notebook=NOTEBOOK + more)
    assert result.code == 2 and message in " ".join(result.err.split())
    assert [path.name for path in tmp_path.iterdir()] == ["mine"]


def test_an_export_that_is_too_large_leaves_the_last_one(export, tmp_path, monkeypatch):
    assert export().code == 0
    before = held(tmp_path / "site")
    monkeypatch.setattr(site, "MOST_BYTES", 1e6)
    assert "may take 1;" in export("--no-answers").err and held(tmp_path / "site") == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--no-answers"], "add --export"),
        (["--export", "site.zip"], "zip it"),
        (["--export", __file__], "is a file"),
        (["--export", "site", "--seed", 1], "name a scenario"),
        (["--export", "site", "--port", 1], "no server"),
        (["--export", "site", "--lesson", 9], "no lesson 9"),
        (["distrct", "--export", "site"], "did you mean"),
    ],
)
def test_bad_arguments_write_nothing(cli, tmp_path, arguments, message):
    result = cli("lab", *arguments)
    assert result.code == 2 and message in " ".join(result.err.split())
    assert not list(tmp_path.iterdir())


def test_the_export_has_its_own_way_to_show_each_part_of_a_lesson():
    parts = {name for name in vars(bh.Lesson) if not name.startswith("_")}
    assert parts - set(vars(recording.Recording)) == {"lines", "bars"}


def test_an_own_plant_s_week_lies_after_its_warm_up():
    days = {"period.start": "2025-02-01", "period.end": "2025-04-10", "period.warm_up_days": 59}
    (report,) = record_plant(bh.load("gas-house", days)).replays.values()
    assert "2025-04-0" in report._page.subtitle.partition(" to ")[0]
