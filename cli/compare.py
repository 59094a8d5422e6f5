"""``boilerhouse compare``."""

from pathlib import Path
from typing import Annotated

import typer

from .options import AsJson, Plugins, Seed, Sets, load_plugins, open_scenario
from .study_options import Jobs, Scheduler, StudyOut, print_tables, progress_bar, study_folder

BENCHMARK = "benchmark"


def command(
    scenarios: Annotated[
        list[str],
        typer.Argument(
            metavar="SCENARIO...",
            help="Scenario files, names of bundled examples, or run folders. The word benchmark "
            "stands for the four plants of the benchmark of control.",
        ),
    ],
    controllers: Annotated[
        list[str] | None,
        typer.Option(
            "--controller",
            metavar="KIND[,KEY=VALUE]",
            help="Run each scenario under this controller. May be repeated, or be a list.",
        ),
    ] = None,
    baseline: Annotated[
        str | None,
        typer.Option(
            "--baseline",
            metavar="BASELINE",
            help="The scenario or case against which the others are judged. By default the first.",
        ),
    ] = None,
    replications: Annotated[
        int, typer.Option(metavar="N", help="Run on N seeds, and give confidence intervals.")
    ] = 1,
    no_bound: Annotated[
        bool, typer.Option("--no-bound", help="Save the time that the bound takes.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: StudyOut = None,
    sets: Sets = None,
    seed: Seed = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Compare scenarios or controllers on the same weather, prices and failures."""
    from ..sim.errors import InputError
    from ..sim.saving.run_folder import is_run_folder, open_run
    from ..studies.compare.page import differences_table, figures_tables
    from ..studies.compare.recommendation import Recommendation
    from ..studies.compare.study import compare, numbered
    from .terminal import print_json, say, say_if_any, warn

    load_plugins(plugins)
    if scenarios == [BENCHMARK] and not (Path(BENCHMARK).is_file() or is_run_folder(BENCHMARK)):
        if sets or baseline or no_bound or seed is not None or replications != 1:
            raise InputError(
                "the benchmark's plants and seeds are fixed; give only --controller and --plugin, "
                "or compare on a scenario of your own"
            )
        folder = study_folder(out, BENCHMARK, "compare")
        return _benchmark(controllers or [], jobs, scheduler, folder, as_json)
    given = [Path(name).resolve() for name in scenarios]
    named = baseline in [Path(name).stem for name in scenarios]
    on_disk = baseline and not named and (Path(baseline).is_file() or is_run_folder(baseline))
    if baseline and on_disk and Path(baseline).resolve() not in given:
        scenarios, given = [*scenarios, baseline], [*given, Path(baseline).resolve()]
    stems = [Path(name).stem for name in scenarios]
    names = numbered(stems if len(set(stems)) == len(set(scenarios)) else scenarios)
    if baseline is not None and Path(baseline).resolve() in given:
        baseline = names[given.index(Path(baseline).resolve())]
    stored = [is_run_folder(name) for name in scenarios]
    if all(stored) and (sets or seed is not None):
        raise InputError("--set and --seed cannot change a finished run; give its scenario instead")
    plants = [
        open_run(name) if finished else open_scenario(name, sets, seed)
        for name, finished in zip(scenarios, stored, strict=True)
    ]
    folder = study_folder(out, scenarios[0], "compare")
    with progress_bar(folder) as progress:
        result = compare(
            dict(zip(names, plants, strict=True)),
            controllers or (),
            baseline=baseline,
            replications=replications,
            with_bound=not no_bound,
            jobs=jobs,
            scheduler=scheduler,
            out=folder,
            progress=progress,
        )
    warn(*result.notes)
    if as_json:
        print_json(result.to_dict())
        return
    if result.titled and any(one.investment for one in result.variants.values()):
        choice = Recommendation(result.titled)
        say("\n\n".join(choice.paragraphs()))
        print_tables([choice.overview(), choice.operators(), choice.reversal_table()])
        say("")
    say(result.verdict)
    print_tables(figures_tables(result) + [differences_table(result)] * (replications > 1))
    if result.parting:
        why, days = result.parting.tables()
        say("\n  ".join([f"\n{result.parting.sentence}", *(f"{a}: {b}" for a, b in why.rows)]))
        print_tables([days])
    say_if_any(result.not_counted_line)
    flows = " The cash flows are in compare.xlsx there." * bool(result.variants)
    say(f"\nOpen {folder / 'compare.html'} in a browser.{flows}")


def _benchmark(
    controllers: list[str], jobs: int | None, scheduler: str | None, folder: Path, as_json: bool
) -> None:
    from ..studies.compare.study import strategies_of
    from ..studies.tune.benchmark import benchmark, score_table
    from .terminal import print_json, say, warn

    with progress_bar(folder) as progress:
        results = benchmark(
            controllers, jobs=jobs, scheduler=scheduler, out=folder, progress=progress
        )
    places = []
    for name, result in results.items():
        for case in list(result.cases)[: len(strategies_of(controllers))]:
            own = (note for note in result.notes if note.startswith((f"{case}:", f"{case} failed")))
            warn(*(f"{name}: {note}" for note in own))
            if case in result.ranking:
                place = f"{result.ranking.index(case) + 1} of {len(result.cases)}"
                places.append(f"On {name}, {case} has place {place}.")
    if as_json:
        print_json({name: result.to_dict() for name, result in results.items()})
        return
    print_tables(score_table(name, result) for name, result in results.items())
    say("\n".join(["", *places, f"Each plant's page is in its folder under {folder}."]))
