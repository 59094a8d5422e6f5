"""``boilerhouse invest``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..sim.errors import InputError
from .options import AsJson, Plugins, Seed, Sets, load_plugins, open_scenario
from .study_options import print_tables, study_folder

if TYPE_CHECKING:
    from ..analysis.economics.investment_case import InvestmentCase
    from ..analysis.risk.risk_case import RiskCase
    from ..studies.money.invest import Plant

Project = Annotated[
    str,
    typer.Argument(
        metavar="PROJECT", help="What would be built: a scenario, an example or a run folder."
    ),
]
Baseline = Annotated[
    str | None,
    typer.Option(
        "--baseline",
        metavar="BASELINE",
        help="What would be kept otherwise. A project that sells its heat needs none.",
    ),
]
BaselineSets = Annotated[
    list[str] | None,
    typer.Option(
        "--baseline-set",
        metavar="PATH=VALUE",
        help="Change one value of the baseline, as --set does for the project.",
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", help="The folder for the page and the workbook. By default under runs/."
    ),
]


def command(
    project: Project,
    baseline: Baseline = None,
    out: Out = None,
    sets: Sets = None,
    baseline_sets: BaselineSets = None,
    seed: Seed = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Appraise a project against its baseline, or for its operator: NPV, payback, heat price."""
    from ..analysis.money_report import tables
    from ..studies.money.invest import invest
    from .progress import showing_progress
    from .terminal import print_json, say, say_if_any, warn

    folder = results_folder("invest", project, out)
    load_plugins(plugins)
    plants = open_plant(project, sets, seed), open_baseline(baseline, baseline_sets, seed)
    if seed is not None and all(isinstance(plant, str | None) for plant in plants):
        runs = "both plants are finished runs" if baseline else "it is a finished run"
        warn(f"--seed has no effect: {runs}")
    with showing_progress():
        case = invest(*plants)
    save(case, "invest", folder)
    warn(*case.notes)
    if as_json:
        print_json(case.to_dict())
        return
    say("\n".join([*tables.plants(case), "", tables.invest_verdict(case)]))
    print_tables([tables.indicators(case), tables.operator(case), tables.annuities(case)])
    say_if_any(case.not_counted_line)
    say(f"\nOpen {folder / 'invest.html'} in a browser. The cash flows are in invest.xlsx there.")


def open_plant(name: str, sets: list[str] | None, seed: int | None) -> "Plant":
    from ..sim.saving.run_folder import is_run_folder

    if not is_run_folder(name):
        return open_scenario(name, sets, seed)
    if sets:
        raise InputError(f"{name} is a finished run, so {sets[0]} cannot be set; name its scenario")
    return name


def open_baseline(name: str | None, sets: list[str] | None, seed: int | None) -> "Plant | None":
    if name is None and sets:
        raise InputError("--baseline-set needs --baseline; to change the project, use --set")
    return None if name is None else open_plant(name, sets, seed)


def results_folder(study: str, project: str, out: Path | None) -> Path:
    from ..studies.running.folder import check_folder

    return check_folder(study_folder(out, project, study), study)


def save(result: "InvestmentCase | RiskCase", study: str, folder: Path) -> None:
    from ..sim.saving.run_folder import write_json
    from ..studies.running.folder import save_study

    def write(draft: Path) -> None:
        result.page().save(draft / f"{study}.html")
        result.save_workbook(draft / f"{study}.xlsx")
        write_json(draft / f"{study}.json", result.to_dict())

    save_study(folder, study, {}, write)
