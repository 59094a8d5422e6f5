"""``boilerhouse log``."""

import csv
import io
import sys
from enum import StrEnum
from typing import Annotated, Any

import typer

from .options import Agents, AsJson, RunFolder
from .terminal import plain, print_json, print_table, warn


class Span(StrEnum):
    """The span of time by which events are counted."""

    DAY = "day"
    MONTH = "month"


def command(
    folder: RunFolder,
    agents: Agents = None,
    events: Annotated[
        list[str] | None,
        typer.Option("--event", metavar="E", help="Only such events, as start. May be repeated."),
    ] = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="T", help="From this day or time.")
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="T", help="Up to, but not at, this day or time.")
    ] = None,
    text: Annotated[str, typer.Option(help="Only events that hold this text.")] = "",
    count: Annotated[Span | None, typer.Option(help="Count the events by day or month.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    as_json: AsJson = False,
) -> None:
    """Filter the event log of a run."""
    from ..analysis.inspection.events import count_events, find_events, reason_of
    from ..sim.errors import InputError, suggest
    from ..sim.saving.run_folder import open_run
    from ..sim.words import second

    if as_csv and as_json:
        raise InputError("--csv and --json exclude each other; keep one")
    run = open_run(folder)
    records = find_events(run, agents or (), events or (), start, end, text)
    logged = sorted({event.event for event in run.log})
    for event in events or ():
        if event not in logged:
            warn(f'the run has no "{event}" event; {suggest(event, logged)}')
    columns = ["time", "agent", "event", "reason"]
    if count:
        records, columns = count_events(records, count.value), [count.value, *columns[1:3], "count"]
    if as_json:
        print_json(records)
    elif as_csv:
        _print_csv(records, columns)
    elif not records:
        print("No event passes these filters.", file=sys.stderr)
    elif count:
        print_table(([str(one[key]) for key in columns] for one in records), columns)
    else:
        rows = (
            [second(one["time"]), one["agent"], one["event"], reason_of(one)] for one in records
        )
        print_table(rows, columns)


def _print_csv(records: list[dict[str, Any]], first: list[str]) -> None:
    from ..analysis.csv_files import as_text

    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    columns = list(dict.fromkeys([*first, *(key for record in records for key in record)]))
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(as_text, columns))
    for record in records:
        cells = (record.get(key) for key in columns)
        writer.writerow(as_text(plain(cell)) if isinstance(cell, str) else cell for cell in cells)
