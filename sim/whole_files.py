"""Writing so that results appear whole or not at all."""

import os
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError

ABANDONED_AFTER_S = 3600
"""A draft folder that nothing has touched for this long was left by a process that was killed."""


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path} cannot be written: {error.strerror or error}. Check the free space and the "
        "permissions, close any program that has its files open, or choose another place."
    )


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Give a draft to write, which takes the place of ``path`` if all goes well."""
    draft = path.with_name(f".{path.stem}.partial-{os.getpid()}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(path, error) from None


@contextmanager
def whole_folder(folder: Path, earlier: Callable[[Path], list[str]]) -> Iterator[Path]:
    """Give an empty draft folder, whose files move into ``folder`` if all goes well.

    ``earlier`` names the files there that an earlier result of the same kind left. They are
    replaced. Every other file stays, and one that is in the way is a reason to refuse.
    """
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder; choose another place for the results")
    try:
        exists = folder.exists()
        work = (folder if exists else folder.parent) / f".{folder.name}.partial-{os.getpid()}"
        _clear_abandoned(work)
        try:
            (work / "new").mkdir(parents=True)
            yield work / "new"
            if exists:
                _exchange(folder, work, earlier(folder))
            else:
                (work / "new").rename(folder)
        finally:
            shutil.rmtree(work, ignore_errors=True)
    except OSError as error:
        raise _cannot_write(folder, error) from None


def _clear_abandoned(work: Path) -> None:
    """Remove old drafts of the same folder. One with files beside ``new`` holds an old result."""
    pattern = re.escape(work.name.rpartition("-")[0]) + r"-\d+"
    for draft in work.parent.iterdir() if work.parent.is_dir() else []:
        if re.fullmatch(pattern, draft.name):
            with suppress(OSError):
                touched_s = max(path.stat().st_mtime for path in (draft, *draft.rglob("*")))
                stale = draft == work or time.time() - touched_s > ABANDONED_AFTER_S
                if stale and [path.name for path in draft.iterdir()] == ["new"]:
                    shutil.rmtree(draft)


def _exchange(folder: Path, work: Path, old: list[str]) -> None:
    new = sorted(path.name for path in (work / "new").iterdir())
    in_the_way = [name for name in new if name not in old and os.path.lexists(folder / name)]
    if in_the_way:
        raise InputError(
            f"{folder} holds {', '.join(in_the_way)}, which no earlier run left there. "
            "Nothing was changed; choose another folder."
        )
    moves = [(folder / name, work / name) for name in old if (folder / name).is_file()]
    moves += [(work / "new" / name, folder / name) for name in new]
    try:
        for source, target in moves:
            source.rename(target)
    except BaseException:
        for source, target in reversed(moves):
            if target.exists() and not source.exists():
                target.rename(source)
        raise
