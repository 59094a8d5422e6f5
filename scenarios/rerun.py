"""A run folder's record becomes a scenario again, with the data files that it was made from."""

import hashlib
import os
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

from ..agents.generators.spec import Unit
from ..agents.plugins.registry import plugin_digests
from ..sim.errors import InputError, refuse
from ..sim.saving.run_folder import file_hashes, read_record
from ..sim.spec import Spec, rules
from ..sim.tables import Faults, as_table, structure
from ..sim.vocabulary import OFTEN_UNKNOWN
from .bundled import FOLDER as EXAMPLES
from .catalogue import Top, sections
from .checking import entries_of, resolved
from .document import file_tables, with_changes
from .files.cache import Files
from .scenario import Scenario, checked
from .unit_presets import fit_presets

DEEPEST_FOLDERS, MOST_FOLDERS = 3, 2000
"""How far data files are looked for, below each place."""


def scenario_again(folder: Path, changes: Mapping[str, Any]) -> Scenario:
    """The scenario of a run folder. Each data file must be as it was, unless it is changed."""
    record, _ = read_record(folder)
    if record.get("origin") == "measured":
        raise InputError(
            f"{folder} holds a plant's records and no scenario; use `boilerhouse report` on it, "
            "or `boilerhouse audit` on the records"
        )
    problems = [
        f"it ran with the plug-in {name}, which is not loaded or has changed (its SHA-256 began "
        f"with {digest[:12]}); give that file with --plugin"
        for name, digest in record.get("plugins", {}).items()
        if digest not in plugin_digests()
    ]
    document, finder, lost = _document(record), _Finder(folder), {}
    for path, table, key in _file_keys(document):
        if used := record["inputs"].get(path):
            try:
                table[key] = finder.find(used, table[key])
            except InputError as error:
                lost[path] = (table[key], f"{path}.{key}: {error} --set {path}.{key}=FILE")
    document = with_changes(document, changes, Path.cwd())
    named = {path: table[key] for path, table, key in _file_keys(document)}
    problems += [why for path, (name, why) in lost.items() if named.get(path) == name]
    if problems:
        raise refuse(str(folder), problems)
    scenario = checked(document, str(folder), Path.cwd(), Files())
    others = [
        f"{path}: {used['file']} is not the file that {folder} was made from"
        for path, used in scenario.layout.resolved["inputs"].items()
        if used["sha256"] != record["inputs"].get(path, used)["sha256"]
    ]
    return attrs.evolve(scenario, warnings=(*scenario.warnings, *others))


def _document(record: dict[str, Any]) -> dict[str, Any]:
    """The tables as a user might have written them, without what presets and defaults give."""
    document = {key: record[key] for key in rules(Top) if key in record}
    stated = record.get("stated_zeros", ())

    def written(section: str, path: str, table: dict[str, Any]) -> dict[str, Any]:
        unknown = [k for k in OFTEN_UNKNOWN if table.get(k) == 0 and f"{path}.{k}" not in stated]
        kind = {"kind": table["kind"]} if "kind" in table else {}
        given = {key: value for key, value in table.items() if key not in (*unknown, "kind")}
        cls = sections()[section].kinds.get(table.get("kind", ""))
        return kind | (_fewest_keys(cls, given) if cls else given)

    for name, content in record.items():
        if name == "controller":
            document[name] = written("controllers", name, content)
        elif name in ("period", "measured"):
            document[name] = content
        elif name in sections() and sections()[name].named:
            document[name] = {n: written(name, f"{name}.{n}", t) for n, t in content.items()}
        elif name in sections():
            document[name] = written(name, name, content)
    for section, _, name in (path.partition(".") for path in record.get("disabled", ())):
        tables = document.setdefault(section, {}) if name else document
        tables[name or section] = {"enabled": False}
    _keep_fitted(document, record)
    return document


def _keep_fitted(document: dict[str, Any], record: dict[str, Any]) -> None:
    """Write out the units' overhauls and upkeep, if `fit_presets` would not give them back."""
    fit_presets(entries := entries_of(document, Faults()))
    units = [one for one in entries if isinstance(one.spec, Unit)]
    now = resolved(units)
    for keys in (("planned_outages",), OFTEN_UNKNOWN):
        places = [(one.section.name, one.name, key) for one in units for key in keys]
        if any(now[s][name].get(key) != record[s][name].get(key) for s, name, key in places):
            for section, name, key in places:
                if value := record[section][name].get(key):
                    document[section][name][key] = value


def _fewest_keys(cls: type[Spec], table: dict[str, Any]) -> dict[str, Any]:
    """So a key that follows from another, as a preset's min_kw does, still follows ``--set``."""

    def gives(keys: dict[str, Any]) -> dict[str, Any] | None:
        made = structure(cls, keys, "", Faults())
        return None if made is None else as_table(made)

    def without(keys: list[str]) -> dict[str, Any]:
        return {key: value for key, value in table.items() if key not in keys}

    stated = [key for key in OFTEN_UNKNOWN if table.get(key) == 0]
    loose = [key for key in table if key not in ("preset", *stated)]
    usual = [f.name for f in attrs.fields(cls) if f.name in loose and table[f.name] == f.default]
    whole = gives(table) or gives(without(usual))
    if whole is None:
        return table
    if gives(without(usual)) == whole:
        table = without(usual)
    for key in reversed(loose):
        if key in table and gives(without([key])) == whole:
            table = without([key])
    return table


def _file_keys(document: dict[str, Any]) -> list[tuple[str, dict[str, Any], str]]:
    """Each table that names a data file, with its path and that key."""

    def paths(table: dict[str, Any], above: str) -> Iterator[tuple[int, str]]:
        for key, inner in table.items():
            if isinstance(inner, dict):
                yield id(inner), above + key
                yield from paths(inner, f"{above}{key}.")

    path_of = dict(paths(document, ""))
    return [(path_of[id(table)], table, key) for table, key in file_tables(document)]


class _Finder:
    """The search for a run's data files. A record has their names and hashes, but no folders."""

    def __init__(self, folder: Path) -> None:
        above = folder.resolve().parent
        self._places = [folder, Path.cwd(), above.parent if above.name == "runs" else above]

    @cached_property
    def _files(self) -> dict[str, list[Path]]:
        """By name, the nearest first."""
        found: dict[str, list[Path]] = {}
        for place in dict.fromkeys(one.resolve() for one in (*self._places, EXAMPLES)):
            waiting, seen = deque([(place, 0)]), 0
            while waiting and (seen := seen + 1) <= MOST_FOLDERS:
                folder, depth = waiting.popleft()
                with suppress(OSError):
                    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
                        if entry.is_file():
                            found.setdefault(entry.name, []).append(folder / entry.name)
                        elif depth < DEEPEST_FOLDERS and not entry.name.startswith("."):
                            waiting.append((folder / entry.name, depth + 1))
        return found

    def find(self, used: dict[str, Any], written: str | list[str]) -> str | list[str]:
        """What a table must say to read those files. Those of one folder are tried first."""
        names = used.get("files", [used["file"]])
        if missing := [name for name in names if name not in self._files]:
            raise InputError(
                f"{missing[0]} is not in or below the run folder, its parent or the working "
                "folder; copy it there, or name it with"
            )
        for first in self._files[names[0]]:
            beside = (first.with_name(name) for name in names)
            files = [one if one.is_file() else self._files[one.name][0] for one in beside]
            if _match(files, used["sha256"]):
                if isinstance(written, str) and names[1:]:
                    return str(first.with_name(written))
                return str(first) if isinstance(written, str) else list(map(str, files))
        changed = self._files[names[0]][0].parent / used["file"]
        raise InputError(
            f"{changed} has changed since the run, as its SHA-256 hash differs; put the old one "
            "back, or take the new one with"
        )


def _match(files: list[Path], digest: str) -> bool:
    with suppress(OSError):
        if len(files) == 1:
            return digest in file_hashes(files[0])
        joint = " ".join(next(file_hashes(file)) for file in files)
        return digest == hashlib.sha256(joint.encode()).hexdigest()
    return False
