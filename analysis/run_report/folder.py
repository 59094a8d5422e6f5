"""A whole run folder: the log, and what analysis makes of it."""

from pathlib import Path

from ...sim.run import Run
from ...sim.saving.run_folder import (
    REPORT,
    SUMMARY,
    TIMESERIES,
    earlier_results,
    run_folder,
    write_json,
)
from ...sim.saving.whole_files import whole_folder
from ..figures.timeseries import write_timeseries
from ..summary import Summary
from .report import Report


def save_results(run: Run, summary: Summary, folder: Path) -> None:
    """Write all six files, or none."""
    with run_folder(run, folder) as draft:
        _write_analysis(run, summary, draft)


def renew_results(run: Run, summary: Summary, folder: Path) -> None:
    """Write the three files that follow from the log in a folder, and leave the log untouched."""
    with whole_folder(folder, earlier_results) as draft:
        _write_analysis(run, summary, draft)


def _write_analysis(run: Run, summary: Summary, draft: Path) -> None:
    write_json(draft / SUMMARY, summary.to_dict())
    write_timeseries(run, draft / TIMESERIES)
    (draft / REPORT).write_bytes(bytes(Report(run, summary)))
