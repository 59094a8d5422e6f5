"""A cell is one scenario with some changes, and what a run of it gave."""

import json
import pickle
import sys
import threading
import zlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import redirect_stdout
from datetime import date, time
from hashlib import sha256
from os import PathLike
from typing import Any, NamedTuple

import attrs

from ...agents.generators.spec import Unit
from ...agents.plugins.registry import PluginBundle
from ...analysis.economics.not_counted import Omission
from ...analysis.summary import Summary, summarize
from ...scenarios.document import file_tables, with_changes
from ...scenarios.files.cache import Files
from ...scenarios.loading import load
from ...scenarios.plant import simulate
from ...scenarios.scenario import Scenario
from ...sim.errors import BoilerhouseError, InputError
from ...sim.run import Run
from .grid import as_json
from .measures import by_period, flat, unknown_figure

Source = Scenario | str | PathLike[str] | Mapping[str, Any]
"""A scenario, or whatever `load` takes."""

Readings = dict[Hashable, tuple[Any, str]]

_installing = threading.Lock()


def scenario_of(source: Source) -> Scenario:
    return source if isinstance(source, Scenario) else load(source)


def result_of(scenario: Scenario, run: Run) -> dict[str, Any]:
    """What every cell keeps of its run: the summary, and the names of the heat units."""
    return {"summary": summarize(run).to_dict(), "units": list(scenario.layout.specs(Unit))}


def summary_of(scenario: Scenario) -> dict[str, Any]:
    return result_of(scenario, simulate(scenario))


class RunRequest(NamedTuple):
    """A cell to compute: ``work(scenario.changed(changes), *arguments)``, which JSON can hold."""

    scenario: Scenario
    changes: dict[str, Any]
    work: Callable[..., dict[str, Any]] = summary_of
    arguments: tuple[Any, ...] = ()


@attrs.frozen
class StudyRun:
    """One run of a study. It has a ``summary``, or else an ``error``."""

    set: dict[str, Any]
    """The paths that were changed, and their values."""
    error: str | None = None
    kept: bool = False
    """Whether an earlier study had computed it."""
    packed: bytes = attrs.field(default=b"", repr=False)

    @property
    def result(self) -> dict[str, Any]:
        return json.loads(zlib.decompress(self.packed)) if self.packed else {}

    @property
    def summary(self) -> Summary | None:
        return Summary(self.result["summary"]) if self.packed else None

    def figures(self, periods: bool = False) -> dict[str, Any]:
        """The summary's numbers by path, which are none if it failed."""
        result = self.result
        if not result:
            return {}
        return flat(result["summary"], result["units"], periods) | result.get("figures", {})

    def left_out(self) -> list[Omission]:
        """The summary's ``not_counted``."""
        return self.result.get("summary", {}).get("not_counted", [])

    def to_dict(self) -> dict[str, Any]:
        found = {"set": as_json(self.set), "summary": self.result.get("summary")}
        return found | ({"error": self.error} if self.error else {})


def check_figures(cells: Iterable[StudyRun], keys: Sequence[str]) -> None:
    """Refuse a figure that no cell has."""
    known: dict[str, Any] = {}
    for cell in cells if keys else ():
        known |= cell.figures(any(map(by_period, keys)))
        if all(key in known for key in keys):
            return
    if known:
        raise unknown_figure(next(key for key in keys if key not in known), known)


class Edit(NamedTuple):
    """The changes and file readings with which a worker makes a cell's scenario."""

    changes: dict[str, Any]
    readings: Readings
    document: dict[str, Any] | None = None
    """The changed tables, if a change names a file: where that is found depends on the disk."""


def compute(
    plant: bytes | tuple[PluginBundle, Scenario],
    edit: Edit,
    work: Callable[..., dict[str, Any]],
    arguments: tuple[Any, ...],
) -> bytes | str:
    """A cell's packed result, or why it has none. No file is read, so it can run anywhere."""
    try:
        with redirect_stdout(sys.stderr):
            with _installing:
                bundle, scenario = pickle.loads(plant) if isinstance(plant, bytes) else plant
                bundle.install()
                if edit.changes or edit.document:
                    scenario = _variant(scenario, edit)
            result = work(scenario, *arguments)
        return zlib.compress(json.dumps(result, allow_nan=False, separators=(",", ":")).encode())
    except BoilerhouseError as error:
        return str(error)
    except (Exception, SystemExit) as error:
        return f"{type(error).__name__}: {error}; run this cell alone to see where"


def _variant(base: Scenario, edit: Edit) -> Scenario:
    files = Files(base.files.known | edit.readings)
    written = attrs.evolve(base, document=edit.document or base.document, files=files)
    return written.changed(edit.changes)


class SharedInputs:
    """A reader of the files that cells name and their scenario does not. Each is read once."""

    def __init__(self, scenario: Scenario, plugins: str | None) -> None:
        self._scenario, self._plugins = scenario, plugins
        self._known = dict(scenario.files.known)
        self._read = {_sources(scenario.document): (scenario.files.used, Readings())}

    def of(self, request: RunRequest) -> tuple[str, Edit]:
        """A hash of all that goes into the cell, and how to make its scenario."""
        base = self._scenario
        document = with_changes(base.document, request.changes, base.folder)
        sources = _sources(document)
        if sources not in self._read:
            files = _variant(base, Edit(request.changes, self._known)).files
            self._known |= files.known
            digests = {file["sha256"] for file in files.used.values()}
            more = {
                how: reading
                for how, reading in files.known.items()
                if reading[1] in digests and how not in base.files.known
            }
            self._read[sources] = files.used, more
        used, more = self._read[sources]
        work = [request.work.__module__, request.work.__qualname__, request.arguments]
        key = _hash([document, base.name, used, self._plugins, work])
        if any(file_tables(with_changes({}, request.changes, base.folder))):
            return key, Edit({}, more, document)
        return key, Edit(request.changes, more)


def _sources(document: dict[str, Any]) -> str:
    """Equal for two documents that read the same files in the same way."""
    tables = [table for table, _ in file_tables(document)]
    return _hash([tables, document.get("period")] if tables else [])


def _hash(value: Any) -> str:
    return sha256(json.dumps(value, default=_spelled_out).encode()).hexdigest()


def _spelled_out(value: Any) -> Any:
    if isinstance(value, date | time | PathLike):
        return [type(value).__name__, as_json(value)]
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise InputError(f"{value!r} is no scenario value; give a number, text, date, list or table")
