"""Arguments of the commands that read a run folder."""

from pathlib import Path
from typing import Annotated

import typer

RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")]
Agents = Annotated[
    list[str] | None, typer.Option("--agent", metavar="A", help="Only this agent. May be repeated.")
]
