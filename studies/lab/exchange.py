"""Scenarios that come in through the browser, and go out as a download."""

import io
import os
import re
import tomllib
import zipfile
from collections.abc import Iterable
from copy import deepcopy
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

import tomli_w

from ...scenarios.document import file_tables, read_document, rename_files
from ...scenarios.files.cache import Files
from ...scenarios.files.tables.joining import matching
from ...scenarios.files.tables.text import read_text
from ...scenarios.scenario import checked
from ...sim.errors import InputError
from .bench import Bench, LabRun

_AGAIN = "choose the scenario together with every file that it names"


def brought(files: Iterable[tuple[str, bytes]]) -> Bench:
    """Load a scenario from files that were chosen together.

    A browser tells no folders, so a data file is found by its name alone.
    """
    with TemporaryDirectory(prefix="boilerhouse-") as temporary:
        folder = Path(temporary).resolve()
        try:
            for name, content in files:
                (folder / PureWindowsPath(name).name).write_bytes(content)
            return _loaded(folder)
        except (InputError, OSError) as error:
            raise InputError(str(error).replace(f"{folder}{os.sep}", "")) from None


def _loaded(folder: Path) -> Bench:
    main = _main_file(folder)
    document, data = read_document(main), {}
    here = {file.name.lower(): file for file in folder.iterdir()}

    def brought(path: str) -> str | list[str]:
        name = Path(path).name
        if file := here.get(name.lower()):
            if data.setdefault(file, path) != path:
                raise InputError(
                    f"{main.name} names two files called {name}; rename one, or start the lab "
                    f"with: boilerhouse lab {main.name}"
                )
            return str(file)
        if fitting := matching(str(folder / name)):
            data.update(dict.fromkeys(fitting, path))
            return list(map(str, fitting))
        if not matching(path):
            raise InputError(f"{main.name} needs {name}; {_AGAIN}")
        return path

    rename_files(document, brought)
    scenario = checked(document, main.name, folder, Files())
    return Bench(scenario, {str(file): file.read_bytes() for file in data})


def _main_file(folder: Path) -> Path:
    """The scenario that no other one extends."""
    files = [f for f in sorted(folder.iterdir()) if f.name.lower().endswith((".toml", ".toml.txt"))]
    if not files:
        raise InputError(f"none of these files is a scenario (.toml); {_AGAIN}")
    bases = {_base(file) for file in files}
    mains = [file for file in files if file.name not in bases] or files[:1]
    if len(mains) > 1:
        names = ", ".join(file.name for file in mains)
        raise InputError(f"these are several scenarios ({names}); choose one, with its own files")
    return mains[0]


def _base(file: Path) -> str:
    try:
        return PureWindowsPath(str(tomllib.loads(read_text(file)).get("extends", ""))).name
    except tomllib.TOMLDecodeError:
        read_document(file)  # raises with the line and the remedy
        return ""


def file_stem(trial: LabRun) -> str:
    stem = re.sub(r"[^\w-]+", "-", Path(trial.scenario.label).stem).strip("-") or "plant"
    return stem.removesuffix("-lab") + "-lab"


def download_name(trial: LabRun) -> str:
    return file_stem(trial) + (".zip" if any(file_tables(trial.scenario.document)) else ".toml")


def download(bench: Bench, trial: LabRun) -> bytes:
    """The scenario as one TOML file, or as a zip with its data files if it names any."""
    document, stem = deepcopy(trial.scenario.document), file_stem(trial)
    names: dict[str, str] = {}

    def packed_as(path: str) -> str | list[str]:
        if path not in bench.data and (fitting := matching(path)) not in ([], [Path(path)]):
            return [str(packed_as(str(file))) for file in fitting]
        name = Path(path).name
        while path not in names and name.lower() in map(str.lower, names.values()):
            name = f"{len(names) + 1}-{name}"
        return names.setdefault(path, name)

    rename_files(document, packed_as)
    heading = f"# Saved from the lab. Run it with: boilerhouse run {stem}.toml\n"
    text = (heading + tomli_w.dumps({"name": trial.scenario.name} | document)).encode("utf-8")
    if not names:
        return text
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{stem}.toml", text)
        for path, name in names.items():
            archive.writestr(name, bench.data.get(path) or Path(path).read_bytes())
    return packed.getvalue()
