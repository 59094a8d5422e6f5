"""The commands and code of each page of the manual run, in order, in an empty folder."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from boilerhouse.scenarios.catalogue import sections
from boilerhouse.sim.sections import SECTIONS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def steps(page):
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := re.match(r"# file: (\S+)\n", text):
            yield "file", (named[1], text[named.end() :])
        elif language == "python":
            yield "python", text
        elif language == "console":
            lines = text.replace("\\\n", " ").splitlines()
            yield from (("command", line) for line in lines if line.startswith("$ boilerhouse"))


@pytest.fixture(autouse=True)
def _no_kinds_left_behind():
    built_in = set(sections())
    yield
    for name in set(SECTIONS) - built_in:
        del SECTIONS[name]


@pytest.mark.parametrize("page", [p for p in PAGES if any(steps(p))], ids=lambda page: page.stem)
def test_its_commands_and_code_run(page, cli):
    names = {"__name__": "__main__"}
    for kind, content in steps(page):
        if kind == "file":
            Path(content[0]).write_text(content[1], encoding="utf-8")
        elif kind == "python":
            exec(compile(content, page.name, "exec"), names)
        else:
            result = cli(*shlex.split(content, comments=True)[2:])
            assert result.code == 0, f"{content}\n{result.err}"


def test_equipment_that_was_written_against_the_kernel_of_1_0_runs():
    summary = runpy.run_path(str(ROOT / "tests" / "stored" / "kiln.py"))["summary"]
    assert summary.demand_kwh == pytest.approx(80 * 6 * 365)


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_its_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_reference_is_that_of_the_specs():
    reference = runpy.run_path(str(ROOT / "docs" / "generate.py"))["reference"]()
    stored = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert stored == reference, "docs/reference.md is out of date; run `make docs`"
