"""CSV files that a spreadsheet opens as they are meant."""

from pathlib import Path
from typing import TextIO


def as_text(cell: str) -> str:
    """A cell that a spreadsheet shows as it is, and never takes for a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def open_csv(path: Path, ascii_only: bool) -> TextIO:
    """A file to write, with the byte order mark only where Excel needs it."""
    return path.open("w", encoding="utf-8" if ascii_only else "utf-8-sig", newline="")
