"""``boilerhouse lab``."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..sim.errors import InputError
from .options import Plugins, Seed, Sets, load_plugins, open_scenario
from .terminal import print_table, say

LESSONS = Path("lessons")


def command(
    scenario: Annotated[
        str | None,
        typer.Argument(metavar="[SCENARIO]", help="A scenario file or an example to begin with."),
    ] = None,
    copy: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Copy the lessons here. No file is overwritten."),
    ] = None,
    lesson: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Edit your copy of lesson 1 to 6, in --copy DIR or else in ./lessons."
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="By default 2718, or any that is free."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, and open no browser.")
    ] = False,
    sets: Sets = None,
    seed: Seed = None,
    plugins: Plugins = None,
) -> None:
    """Open the classroom app, with sliders on a plant and six lessons."""
    from ..studies.lab import course, serving

    changed = bool(sets) or seed is not None
    if (copy or lesson is not None) and (scenario or changed or plugins):
        raise InputError(
            "the lessons bring their own plants; give --copy or --lesson without a scenario, "
            "--set, --seed or --plugin"
        )
    if lesson is not None:
        name, folder = course.lesson(lesson).path.name, copy or LESSONS
        serving.require_marimo()
        course.copy_lessons(folder)
        say(f"Your changes are saved in {folder / name}.")
        serving.edit(folder / name, port, not no_browser)
    elif copy:
        print_table(course.copy_lessons(copy).items())
        place = f'"{copy}"' if " " in str(copy) else copy
        say(f"\nTo edit the first: boilerhouse lab --copy {place} --lesson 1")
    else:
        serving.require_marimo()
        load_plugins(plugins)
        opened = open_scenario(scenario or "district", sets, seed) if scenario or changed else None
        serving.serve(opened, port, lambda address: _announce(address, not no_browser))


def _announce(address: str, browser: bool) -> None:
    import threading
    import webbrowser

    say(f"The lab is at {address} for this computer only. Ctrl+C ends it.")
    sys.stdout.flush()
    if browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
