"""A study's folder: its files appear whole or not at all, and no other file is touched."""

import csv
import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...analysis.csv_files import as_text, open_csv
from ...analysis.pages.blocks import Page
from ...scenarios.scenario import Scenario
from ...scenarios.versions import library_versions, product_version
from ...sim.run import FORMAT
from ...sim.saving.run_folder import file_hashes, sha256, write_json
from ...sim.saving.whole_files import recover, require_room, whole_folder
from .grid import as_label

Folder = str | os.PathLike[str]

_ENDINGS = {
    "advise": ("csv", "html", "json"),
    "bound": ("json",),
    "calibrate": ("csv", "html", "json", "toml"),
    "sweep": ("csv", "html", "parquet"),
    "compare": ("csv", "html", "json", "xlsx"),
    "size": ("csv", "html", "json"),
    "tune": ("csv", "html", "json"),
    "invest": ("html", "json", "xlsx"),
    "risk": ("html", "json", "xlsx"),
    "reproduce": ("csv", "html", "json"),
}


def _files(study: str) -> list[str]:
    """The last vouches for the others. It leaves a folder last, and by its name comes first."""
    return [f"{study}.{ending}" for ending in (*_ENDINGS[study], "about.json")]


def _earlier_files(folder: Path, study: str) -> list[str]:
    try:
        about = json.loads((folder / _files(study)[-1]).read_bytes())
    except (OSError, ValueError):
        return []
    ours = isinstance(about, dict) and about.get("study") == study and "boilerhouse" in about
    if not ours:
        return []
    *results, last = _files(study)
    if isinstance(hashes := about.get("sha256"), dict):  # the first release kept none
        there = (name for name in results if (folder / name).is_file())
        results = [name for name in there if hashes.get(name, "") in file_hashes(folder / name)]
    return [*results, last]


def check_folder(folder: Path, study: str) -> Path:
    """Refuse before the work what would be refused after it."""
    recover(folder)
    require_room(folder, _files(study), _earlier_files(folder, study), study)
    return folder


def save_study(
    folder: Path, study: str, about: dict[str, Any], write: Callable[[Path], None]
) -> Path:
    """Let ``write`` fill a draft folder, and put its files in place with a record of the inputs."""
    with whole_folder(folder, lambda found: _earlier_files(found, study)) as draft:
        write(draft)
        record = {"format": FORMAT, "study": study, "boilerhouse": product_version(), **about}
        record["libraries"] = library_versions()
        record["sha256"] = {path.name: sha256(path) for path in sorted(draft.iterdir())}
        write_json(draft / _files(study)[-1], record)
    return folder


def inputs_of(scenarios: Iterable[Scenario]) -> dict[str, Any]:
    """The scenarios with all their defaults and the hashes of their files, for the record."""
    return {"scenarios": [scenario.layout.resolved for scenario in dict.fromkeys(scenarios)]}


def write_page(path: Path, page: Page) -> None:
    path.write_bytes(page.html().encode("utf-8", errors="replace"))


def write_csv(
    path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, Any]], ascii_only: bool
) -> None:
    with open_csv(path, ascii_only) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(as_text, columns))
        writer.writerows([_csv_cell(row.get(column)) for column in columns] for row in rows)


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """A small table, with a column for each key that any row has."""
    columns = list(dict.fromkeys(key for row in rows for key in row))
    write_csv(path, columns, rows, repr(rows).isascii())


def _csv_cell(value: Any) -> Any:
    if value is None or type(value) in (int, float):
        return value
    return as_text(as_label(value))
