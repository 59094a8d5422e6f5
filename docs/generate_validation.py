"""Writes the tables between the markers in docs/validation.md and docs/papers.md.

With the argument ``measured``, ``tools`` or ``papers``, it writes only those tables.
"""

import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path

import boilerhouse as bh
from boilerhouse.studies.papers import wording
from boilerhouse.studies.papers.page import overview
from boilerhouse.studies.papers.paper import Paper

DOCS = Path(__file__).parent
BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n)(.*?)(<!-- end -->)", re.DOTALL)


def filled(page: str, papers: Sequence[Paper]) -> str:
    counts = overview(papers)
    blocks = {
        "overview": _table(counts.header, counts.rows) + "\n" + counts.note + "\n",
        "papers": "\n".join(map(_paper, papers)),
    }
    return _with_blocks(page, blocks)


def _with_blocks(page: str, blocks: dict[str, str]) -> str:
    return BLOCK.sub(lambda found: found[1] + blocks.get(found[2], found[3]) + found[4], page)


def _paper(paper: Paper) -> str:
    rows, notes = wording.table(paper.figures)
    scenarios = ", ".join(f"`{name}`" for name in paper.scenarios)
    parts = [
        f"## {paper.title}\n",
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


def _write_papers() -> None:
    page, papers = DOCS / "papers.md", list(bh.reproduce().papers.values())
    text = filled(page.read_text(encoding="utf-8"), papers)
    page.write_text(text, encoding="utf-8", newline="\n")


def _measured_blocks(data: Path) -> dict[str, str]:
    compared = import_module("measured_rows")
    return {"measured": _table(compared.HEADER, [row.cells() for row in compared.rows(data)])}


def _tool_blocks(data: Path) -> dict[str, str]:
    compared = import_module("tool_rows")
    return {
        "tools": _table(compared.TOOLS_HEADER, compared.tool_rows(data)),
        "bills": _table(compared.BILLS_HEADER, compared.bill_rows(data)),
    }


def _write_validation(blocks: Callable[[Path], dict[str, str]]) -> None:
    page, data = DOCS / "validation.md", import_module("measured_rows").DATA
    if not (data / "measured").is_dir():
        print(f"{page.name} is left as it is; set BOILERHOUSE_DATA to the folder of the records")
        return
    tables = blocks(data)
    text = _with_blocks(page.read_text(encoding="utf-8"), tables)
    page.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    writers = {
        "measured": partial(_write_validation, _measured_blocks),
        "tools": partial(_write_validation, _tool_blocks),
        "papers": _write_papers,
    }
    for name in sys.argv[1:] or writers:
        writers[name]()
