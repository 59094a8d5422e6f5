"""Writes the tables of `boilerhouse reproduce` between the markers in docs/validation.md."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

import boilerhouse as bh
from boilerhouse.studies.papers import wording
from boilerhouse.studies.papers.page import overview
from boilerhouse.studies.papers.paper import Paper

PAGE = Path(__file__).with_name("validation.md")
BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def filled(page: str, papers: Sequence[Paper]) -> str:
    counts = overview(papers)
    blocks = {
        "overview": _table(counts.header, counts.rows) + "\n" + counts.note + "\n",
        "papers": "\n".join(map(_paper, papers)),
    }
    return BLOCK.sub(lambda found: found[1] + blocks[found[2]] + found[3], page)


def _paper(paper: Paper) -> str:
    rows, notes = wording.table(paper.figures)
    scenarios = ", ".join(f"`{name}`" for name in paper.scenarios)
    parts = [
        f"### {paper.title}\n",
        _wrapped(paper.citation),
        _wrapped(f"{paper.summary} Scenarios: {scenarios}."),
        _table(wording.HEADER, rows),
        "".join(_wrapped(note, f"{number}. ") for number, note in enumerate(notes, 1)),
        _table(wording.INPUT_HEADER, wording.input_rows(paper.inputs)) if paper.inputs else "",
    ]
    return "\n".join(filter(None, parts))


def _wrapped(text: str, first: str = "") -> str:
    indents = {"initial_indent": first, "subsequent_indent": " " * len(first)}
    return textwrap.fill(text, 100, break_on_hyphens=False, **indents) + "\n"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


if __name__ == "__main__":
    text = filled(PAGE.read_text(encoding="utf-8"), list(bh.reproduce().papers.values()))
    PAGE.write_text(text, encoding="utf-8", newline="\n")
