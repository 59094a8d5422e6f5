"""``boilerhouse report``."""

from pathlib import Path
from typing import Annotated

import typer

from .options import AsJson, RunFolder


def command(
    folder: RunFolder,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write a whole run folder here, and leave RUN as it is."),
    ] = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="T", help="Only from this day or time.")
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="T", help="Only up to this day or time.")
    ] = None,
    chart: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="NAME.svg",
            help="Only save this chart and its data, such as duration.pdf. May be repeated.",
        ),
    ] = None,
    width_mm: Annotated[
        float, typer.Option(metavar="MM", help="With --chart: its width on paper.")
    ] = 90.0,
    as_json: AsJson = False,
) -> None:
    """Compute a stored run's figures and report again, from its log alone."""
    from ..analysis.inspection.window import counted
    from ..analysis.pages.export import save_chart
    from ..analysis.run_report.folder import renew_results, save_results
    from ..analysis.run_report.report import Report
    from ..analysis.summary import summarize
    from ..sim.saving.run_folder import REPORT, open_run
    from .summary_text import print_summary
    from .terminal import print_json, say

    run = open_run(folder)
    windowed = start is not None or end is not None
    run = counted(run, start, end) if windowed else run
    if chart:
        report = Report(run)
        figures = {(out or Path()) / path: report.chart(path.stem) for path in chart}
        files = [str(save_chart(figure, path, width_mm)) for path, figure in figures.items()]
        if as_json:
            print_json(files)
        else:
            say(f"Saved {', '.join(files)}, each with its data as NAME.data.csv.")
        return
    summary, page = summarize(run), (out or folder) / REPORT
    if out is not None:
        save_results(run, summary, out)
    elif windowed:  # the folder's own figures stay those of the whole run
        ends = (f"{run.calendar.time(s):%Y-%m-%dT%H%M}" for s in (0, run.calendar.duration_s))
        span = "-to-".join(text.removesuffix("T0000") for text in ends)
        page = Report(run, summary).save(folder / f"report-{span}.html")
    else:
        renew_results(run, summary, folder)
    if as_json:
        print_json(summary.to_dict())
    else:
        print_summary(summary.to_dict())
        say(f"\nOpen {page} in a browser.")
