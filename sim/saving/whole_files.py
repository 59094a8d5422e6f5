"""Writing so that results appear whole or not at all."""

import os
import platform
import re
import shutil
import threading
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

ABANDONED_AFTER_S = 3600
"""A draft folder that nothing has touched for this long was left by a process that was killed."""

RETRY_AFTER_S = (0.02, 0.05, 0.1, 0.3, 0.5, 1.0)
"""On Windows a virus scanner, the search index or OneDrive holds a new file for a moment."""

_LOCK, _LOCK_ABANDONED_AFTER_S = ".boilerhouse-writing", 15
"""The folder that one process holds while it exchanges files. In it are the name of that
process, the files that have left as ``old``, and once all have left, those to come as ``new``."""


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path} cannot be written: {error.strerror or error}. Check the free space and the "
        "permissions, close any program that has its files open, or choose another place."
    )


def _patiently(move: Callable[[Path], object], target: Path, known_as: Path) -> None:
    """Move something to ``target``, and try again while another program holds ``known_as``."""
    for wait_s in (*RETRY_AFTER_S, None):
        try:
            move(target)
            return
        except PermissionError:
            if wait_s is not None:
                time.sleep(wait_s)
    raise InputError(
        f"{known_as} cannot be written: it is open in another program, or it is protected. "
        "Close it there and try again, or choose another place."
    )


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Give a draft to write, which takes the place of ``path`` if all goes well."""
    try:
        if path.is_dir():
            raise InputError(f"{path} cannot be written: it is a folder; give a file's name")
        draft = path.with_name(f".{path.stem}.partial-{threading.get_native_id()}{path.suffix}")
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            _patiently(draft.replace, path, path)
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
    require_room(folder, (), ())
    try:
        home = folder if folder.exists() else folder.parent
        work = home / f".{folder.name}.partial-{threading.get_native_id()}"
        _clear_abandoned(work)
        try:
            (work / "new").mkdir(parents=True)
            yield work / "new"
            if not _made_anew(folder, work / "new"):
                with _locked(folder):
                    _exchange(folder, work / "new", earlier(folder))
        finally:
            shutil.rmtree(work, ignore_errors=True)
    except OSError as error:
        raise _cannot_write(folder, error) from None


def _made_anew(folder: Path, draft: Path) -> bool:
    """False if the folder is there, which another process may have seen to just now."""
    if folder.exists():
        return False
    try:
        _patiently(draft.rename, folder, folder)
    except (OSError, InputError):
        if not folder.is_dir():
            raise
        return False
    return True


def recover(folder: Path) -> None:
    """Wait for a save that is under way, and finish or undo one whose process was killed."""
    try:
        if any(os.path.lexists(folder / _LOCK / name) for name in ("old", "new")):
            with _locked(folder):
                pass
    except OSError as error:
        raise _cannot_write(folder, error) from None


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """One process at a time exchanges a folder's files, so that two results never mix."""
    lock, began_s = folder / _LOCK, time.monotonic()
    mine = lock / f"{os.getpid()}-{threading.get_native_id()}@{_machine()}"
    if any(path.is_symlink() for path in (lock, lock / "old", lock / "new")):
        raise InputError(f"{lock} is or holds a link, which no save leaves there; remove it")
    try:
        while not _took(mine, time.monotonic() - began_s):
            time.sleep(0.02)
        _settle(folder)
        yield
    finally:
        if mine.exists():
            _settle(folder)
            shutil.rmtree(lock, ignore_errors=True)
        else:
            with suppress(OSError):
                lock.rmdir()  # only if it is empty, as when the disk had no room for the name


def _machine() -> str:
    return re.sub(r"\W", "_", platform.node())


def _took(mine: Path, waited_s: float) -> bool:
    """Try to take a lock that is free or abandoned."""
    lock = mine.parent
    with suppress(FileExistsError):
        lock.mkdir()
        mine.mkdir()
        return True
    with suppress(FileNotFoundError):
        stale = max(time.time() - lock.stat().st_mtime, waited_s) > _LOCK_ABANDONED_AFTER_S
        holder = next(lock.glob("*-*@*"), None)
        if holder and (stale or _has_ended(holder.name)):
            holder.rename(mine)
            return True
        if stale:
            mine.mkdir()
            return True
    return False


def _has_ended(holder: str) -> bool:
    import psutil

    found = re.fullmatch(rf"(\d{{1,9}})-\d+@{_machine()}", holder)
    return bool(found) and not psutil.pid_exists(int(found[1]))


def _settle(folder: Path) -> None:
    """End an exchange, however far it came: the new files come in, or else the old ones return."""
    old, new = folder / _LOCK / "old", folder / _LOCK / "new"
    source = new if new.is_dir() else old
    for path in sorted(source.iterdir()) if source.is_dir() else []:
        if not os.path.lexists(target := folder / path.name):
            _patiently(path.rename, target, target)
    for one in (old, new):  # with new gone first, a kill would bring the old files back
        if one.is_dir():
            _patiently(shutil.rmtree, one, one)


def require_room(folder: Path, new: Iterable[str], old: Collection[str], by: str = "run") -> None:
    """Refuse to write files that would take the place of any but ``old``."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder; choose another place for the results")
    if in_the_way := [name for name in new if name not in old and os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder} holds {', '.join(in_the_way)}, which no earlier {by} left there, or which "
            "was changed since. Nothing was written; move that away, or choose another folder."
        )


def _clear_abandoned(work: Path) -> None:
    """Remove old drafts of the same folder. One with files beside ``new`` holds an old result."""
    pattern = re.escape(work.name.rpartition("-")[0]) + r"-\d+"
    for draft in work.parent.iterdir() if work.parent.is_dir() else []:
        if re.fullmatch(pattern, draft.name):
            with suppress(OSError):
                touched_s = max(path.stat().st_mtime for path in (draft, *draft.rglob("*")))
                stale = draft == work or time.time() - touched_s > ABANDONED_AFTER_S
                if stale and {path.name for path in draft.iterdir()} <= {"new"}:
                    shutil.rmtree(draft)


def _exchange(folder: Path, draft: Path, old: list[str]) -> None:
    """Move the old files out and the new ones in. After any one move, `_settle` can end it."""
    lock, new = folder / _LOCK, sorted(path.name for path in draft.iterdir())
    require_room(folder, new, old)
    (lock / "old").mkdir()
    moves = [(folder / name, lock / "old" / name) for name in old if (folder / name).is_file()]
    moves += [(draft, lock / "new"), *((lock / "new" / name, folder / name) for name in new)]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            _patiently(source.rename, target, folder if source == draft else folder / source.name)
    except BaseException:
        for source, target in reversed(begun):
            if target.exists() and not source.exists():
                _patiently(target.rename, source, folder / source.name)
        raise
