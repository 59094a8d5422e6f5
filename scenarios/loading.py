"""`load`: from a file, an example's name or Python tables to a checked scenario."""

from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from ..sim.errors import wrong_kind
from ..sim.saving.run_folder import is_run_folder
from .bundled import example_files, find_scenario
from .document import over_its_base, read_document
from .files.cache import Files
from .scenario import Scenario, checked


def load(
    source: str | PathLike[str] | Mapping[str, Any], changes: Mapping[str, Any] | None = None
) -> Scenario:
    """Read and check a scenario and every file that it names.

    ``source`` is a TOML file, the name of a bundled example, a run folder, or the same tables as
    a mapping, in which a spec may stand for a table. ``changes`` maps paths such as
    ``tanks.buffer.volume_m3`` to values; None removes a key. All problems are raised together, as
    one InputError.
    """
    if not isinstance(changes, Mapping | None):
        raise wrong_kind(changes, "a table of changes", 'write {"tanks.buffer.volume_m3": 300}')
    if isinstance(source, Scenario):
        return source.changed(changes or {})
    if not isinstance(source, Mapping | str | PathLike):
        raise wrong_kind(
            source, "a scenario", "give a file, an example's name, or what bh.load made of one"
        )
    if not isinstance(source, Mapping) and is_run_again(source):
        from .rerun import scenario_again

        return scenario_again(Path(source), changes or {})
    if isinstance(source, Mapping):
        label, folder = "scenario", Path.cwd()
        document = over_its_base(source, folder, label)
    else:
        label = fspath(source)
        path = find_scenario(label)
        document, folder = read_document(path), path.resolve().parent
    return checked(document, label, folder, Files(), changes)


def is_run_again(name: str | PathLike[str]) -> bool:
    """Whether a name means a run folder. An example goes first; ``./district`` is the folder."""
    return is_run_folder(name) and fspath(name) not in example_files()
