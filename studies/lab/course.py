"""The lessons, and handing them to a teacher."""

import re
from pathlib import Path
from typing import NamedTuple

from ...sim.errors import InputError
from ...sim.saving.whole_files import whole_file

FOLDER = Path(__file__).parents[1] / "lessons"


class LessonFile(NamedTuple):
    """A lesson's number, title and notebook file."""

    number: int
    title: str
    path: Path


def lessons() -> list[LessonFile]:
    return [
        LessonFile(
            number, re.findall(r'app_title="(.+?)"', path.read_text(encoding="utf-8"))[0], path
        )
        for number, path in enumerate(sorted(FOLDER.glob("[0-9]_*.py")), start=1)
    ]


def lesson(number: int) -> LessonFile:
    known = lessons()
    if not 1 <= number <= len(known):
        choice = "".join(f"\n  {one.number}  {one.title}" for one in known)
        raise InputError(f"there is no lesson {number}; choose from:{choice}")
    return known[number - 1]


def copy_in(folder: Path, original: LessonFile) -> LessonFile:
    return original._replace(path=folder / original.path.name)


def copy_lessons(folder: Path) -> dict[str, str]:
    """Copy what the folder lacks, and say of each file what became of it."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder; choose another place for the lessons")
    fates = {}
    for original in [*(one.path for one in lessons()), *FOLDER.glob("*.css")]:
        copy, content = folder / original.name, original.read_bytes()
        if copy.exists() or copy.is_symlink():
            same = copy.is_file() and copy.read_bytes() == content
            fates[copy.name] = "already there" if same else "kept as you changed it"
        else:
            with whole_file(copy) as draft:
                draft.write_bytes(content)
            fates[copy.name] = "copied"
    return fates
