"""Arguments that several commands share, and the scenario that they name."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ..scenarios.scenario import Scenario

ScenarioName = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A scenario file, or the name of a bundled example."),
]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Change one value. May be repeated."),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The seed of all random draws.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE",
        help="Run a Python file that adds controllers or equipment. May be repeated.",
    ),
]
RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")]
Agents = Annotated[
    list[str] | None, typer.Option("--agent", metavar="A", help="Only this agent. May be repeated.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


def load_plugins(paths: list[Path] | None) -> None:
    from ..agents.plugins.registry import Plugin
    from ..scenarios.files.tables.text import read_text

    for path in paths or []:
        Plugin(str(path), read_text(path)).install()


def changes_of(sets: list[str] | None, seed: int | None) -> dict[str, Any]:
    from ..scenarios.paths import parse_assignment

    return dict(map(parse_assignment, sets or [])) | ({} if seed is None else {"seed": seed})


def open_scenario(
    name: str, sets: list[str] | None, seed: int | None, plugins: list[Path] | None = None
) -> "Scenario":
    """Load a scenario with its changes, and print its warnings."""
    from ..scenarios.loading import load
    from .terminal import warn

    load_plugins(plugins)
    scenario = load(name, changes_of(sets, seed))
    warn(*scenario.warnings)
    return scenario
