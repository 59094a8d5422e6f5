"""``boilerhouse run``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .options import AsJson, Plugins, Seed, Sets, open_scenario

_Record = tuple[dict[str, Any], dict[str, str]]


def command(
    scenario: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO",
            help="A scenario file, the name of a bundled example, or a run folder to run again.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The run folder. By default runs/ and the scenario's name."
        ),
    ] = None,
    sets: Sets = None,
    seed: Seed = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Simulate a scenario, and write its log, figures and report."""
    from ..analysis.run_report.folder import save_results
    from ..analysis.summary import summarize
    from ..scenarios.loading import is_run_again
    from ..scenarios.plant import simulate
    from ..sim.errors import SimulationError
    from ..sim.run import Run
    from ..sim.saving.run_folder import REPORT, read_record, require_room_for_a_run
    from .progress import showing_progress
    from .summary_text import print_summary
    from .terminal import print_json, say, warn

    plant = open_scenario(scenario, sets, seed, plugins)
    earlier = read_record(Path(scenario)) if is_run_again(scenario) else None
    name = f"{Path(scenario).resolve().name}-again" if earlier else Path(scenario).stem
    folder = out or Path("runs") / name
    require_room_for_a_run(folder)
    with showing_progress():
        try:
            run = simulate(plant)
        except SimulationError as error:
            if not isinstance(error.run, Run):
                raise
            save_results(error.run, summarize(error.run), folder)
            raise SimulationError(f"{error}\nThe log up to then is in {folder}") from None
        summary = summarize(run)
        save_results(run, summary, folder)
    warn(*(text for text in summary.warnings if text not in run.scenario["warnings"]))
    repeated = earlier if not sets and seed is None else None
    difference = repeated and _difference(repeated, read_record(folder))
    if difference:
        warn(f"the log is not the same as in {scenario}{difference}")
    if as_json:
        print_json(summary.to_dict())
    else:
        print_summary(summary.to_dict())
        same = f" Its log is the same as in {scenario}." * bool(repeated and not difference)
        say(f"\nThe run is in {folder}.{same} Open {folder / REPORT} in a browser.")


def _difference(old: _Record, new: _Record) -> str | None:
    """The end of a sentence on why two logs differ, if they do."""
    from ..sim.saving.run_folder import EVENTS, FLOWS

    (then, old_hashes), (now, new_hashes) = old, new
    if all(old_hashes.get(name) == new_hashes[name] for name in (EVENTS, FLOWS)):
        return None
    others = ["another Boilerhouse"] * (then.get("source_sha256") != now["source_sha256"])
    others += [
        f"{name} {version}"
        for name, version in then.get("libraries", {}).items()
        if version != now["libraries"].get(name)
    ]
    return f", which was made with {', '.join(others)}" if others else "; compare the two folders"
