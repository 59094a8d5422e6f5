"""A whole run folder: the log, and what analysis makes of it."""

from pathlib import Path

from ..sim.run import Run
from ..sim.run_folder import REPORT, SUMMARY, TIMESERIES, run_folder, write_json
from .summary import Summary
from .timeseries import write_timeseries


def save_results(run: Run, summary: Summary, folder: Path) -> None:
    """Write all six files, or none."""
    with run_folder(run, folder) as draft:
        write_json(draft / SUMMARY, summary.to_dict())
        write_timeseries(run, draft / TIMESERIES)
