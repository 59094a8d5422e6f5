"""`sweep`: a run for every combination of values at some paths."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from ...analysis.economics import not_counted
from ...analysis.economics.headlines import credit_line
from ...analysis.economics.not_counted import Omission
from ...analysis.pages.blocks import Page
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError
from ..running.cells import RunRequest, Source, StudyRun, check_figures, scenario_of
from ..running.folder import Folder, inputs_of
from ..running.grid import Values, as_json, axes_of, corners, grid
from ..running.measures import by_period
from ..running.result import StudyResult, saved
from ..running.runner import (
    Progress,
    Runner,
    failure_notes,
    refuse_all_failed,
    refuse_hopeless,
)
from .table import SweepTable

if TYPE_CHECKING:
    import pandas as pd


@attrs.frozen(eq=False, repr=False, slots=False)
class Sweep(StudyResult):
    """The result of a sweep: the cells of a grid, with the last path changing fastest."""

    scenario: Scenario
    axes: dict[str, list[Any]]
    cells: list[StudyRun]
    figures: tuple[str, ...] = ()
    """The figures to chart, if not the usual ones."""

    _study = "sweep"

    def __repr__(self) -> str:
        return f"<Sweep of {self.scenario.name!r}, {len(self):,} cells, {len(self.failed)} failed>"

    def __len__(self) -> int:
        return len(self.cells)

    def __iter__(self) -> Iterator[StudyRun]:
        return iter(self.cells)

    def __getitem__(self, number: int) -> StudyRun:
        return self.cells[number]

    @property
    def failed(self) -> list[StudyRun]:
        return [cell for cell in self.cells if cell.error]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The failures, and the warnings that cells have and their scenario does not."""
        return (*failure_notes(self.cells), *_warning_notes(self._remarks[0], len(self)))

    @cached_property
    def _remarks(self) -> tuple[Counter[str], list[list[Omission]], str]:
        """The warnings, each different list of what is left out, and the line on a credit.

        A cell is unpacked once for all three.
        """
        counts: Counter[str] = Counter()
        left_out, credit = {}, ""
        for summary in (cell.result["summary"] for cell in self.cells if cell.packed):
            counts.update(w for w in summary["warnings"] if w not in self.scenario.warnings)
            found, credit = summary["not_counted"], credit or credit_line([summary])
            left_out.setdefault(tuple((one["item"], one["agent"]) for one in found), found)
        return counts, list(left_out.values()), credit

    def left_out(self) -> list[Omission]:
        """What any cell does not count."""
        return not_counted.merged(self._remarks[1])

    @property
    def not_counted_line(self) -> str:
        unlike = not_counted.unlike(self._remarks[1], "The cells", "their order")
        return " ".join(filter(None, [not_counted.line(self.left_out()), unlike, self._remarks[2]]))

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A row for each cell: the varied paths, the summary's figures by path, and ``error``."""
        return SweepTable(self.axes, self.cells, self.figures).frame()

    def figure(self, key: str) -> list[float | None]:
        """One figure of each cell, such as ``cost.fuel``. None where a cell has none."""
        check_figures(self.cells, [key])
        return [cell.figures(by_period(key)).get(key) for cell in self.cells]

    def to_list(self) -> list[dict[str, Any]]:
        """What ``sweep --json`` prints."""
        return [cell.to_dict() for cell in self.cells]

    def _about(self) -> dict[str, Any]:
        about = {"vary": as_json(self.axes), "cells": len(self), "failed": len(self.failed)}
        return about | inputs_of([self.scenario])

    def _write_data(self, draft: Path) -> None:
        table = SweepTable(self.axes, self.cells, self.figures)
        table.write_csv(draft / "sweep.csv")
        table.write_parquet(draft / "sweep.parquet")

    def page(self) -> Page:
        from .page import sweep_page

        return sweep_page(self)


def _warning_notes(counts: Counter[str], cells: int, most: int = 10) -> list[str]:
    """The commonest. Keys that are idle for one reason, as another kind's are, share a line."""
    alike: dict[tuple[int, str], list[str]] = {}
    for text, count in counts.most_common():
        key, idle, why = text.partition(" has no effect: ")
        alike.setdefault((count, why if idle else text), []).append(key if idle else "")
    notes = []
    for (count, text), (key, *more) in alike.items():
        others = f" (nor {'have' if more[1:] else 'has'} {', '.join(more)})" * bool(more)
        said = f"{key} has no effect{others}: {text}" if key else text
        notes.append(f"In {count:,} of {cells:,} cells, {said}")
    untold = f"{len(notes) - most:,} more warnings stand in the cells' summaries."
    return notes if len(notes) <= most + 1 else [*notes[:most], untold]


def sweep(
    scenario: Source,
    vary: Mapping[str, Values],
    *,
    figures: Sequence[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Simulate every combination of the values that ``vary`` gives for each path.

    ``figures`` are those to chart. ``jobs`` is the number of processes: by default all cores, if
    there is enough work. ``scheduler`` is the address of a dask scheduler to use instead. With
    ``out``, finished cells are kept in that folder and the results are written there; without
    it no file is touched. ``progress(done, total)`` is called after each cell.
    """
    if not isinstance(vary, Mapping):
        raise InputError('vary must map paths to values, as {"tanks.buffer.volume_m3": [0, 100]}')
    axes, base = axes_of(vary), scenario_of(scenario)
    requests = [RunRequest(base, changes) for changes in grid(axes)]
    refuse_hopeless(requests)
    keys = (figures,) if isinstance(figures, str) else tuple(figures)
    of_all = progress and (lambda done, _: progress(done, len(requests)))
    with Runner("sweep", jobs, scheduler, out, of_all) as runner:
        cells = (
            _corners_first(runner, requests, corners(axes), keys) if keys else runner.run(requests)
        )
    refuse_all_failed(cells)
    check_figures(cells, keys)
    return saved(Sweep(base, axes, cells, keys), out)


def _corners_first(
    runner: Runner, requests: list[RunRequest], places: list[int], figures: Sequence[str]
) -> list[StudyRun]:
    """All the cells, unless a few show that a figure is misspelt."""
    first = dict(zip(places, runner.run([requests[at] for at in places]), strict=True))
    if not any(cell.error for cell in first.values()):
        check_figures(first.values(), figures)
    rest = iter(runner.run([request for at, request in enumerate(requests) if at not in first]))
    return [first.get(at) or next(rest) for at in range(len(requests))]
