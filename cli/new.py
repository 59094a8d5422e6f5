"""``boilerhouse new``."""

from pathlib import Path
from typing import Annotated

import typer

from .terminal import say


def command(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="An example, or the name of your new scenario.")
    ],
    example: Annotated[
        str | None,
        typer.Option("--from", metavar="EXAMPLE", help="The example to copy under a new NAME."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The file to write. By default NAME.toml.")
    ] = None,
) -> None:
    """Copy a commented example, to edit."""
    from ..scenarios.bundled import copy_example, example_files

    bare = name.removesuffix(".toml")
    if example is None and bare in example_files():
        example, bare = bare, Path(bare).name
    target = out or Path(f"{bare}.toml")
    written = copy_example(example or "district", target)
    say(f"Copied the example {example or 'district'} to {', '.join(map(str, written))}.")
    say(f"Edit it, then: boilerhouse run {written[0]}")
