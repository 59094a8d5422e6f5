"""`load`: from a file, an example's name or Python tables to a checked scenario."""

from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from .bundled import find_scenario
from .document import over_its_base, read_document
from .inputs import Files
from .scenario import Scenario, checked


def load(
    source: str | PathLike[str] | Mapping[str, Any], changes: Mapping[str, Any] | None = None
) -> Scenario:
    """Read and check a scenario and every file that it names.

    ``source`` is a TOML file, the name of a bundled example, or the same tables as a mapping, in
    which a spec may stand for a table. ``changes`` maps paths such as ``tanks.buffer.volume_m3``
    to values; None removes a key. All problems are raised together, as one InputError.
    """
    if isinstance(source, Mapping):
        label, folder = "scenario", Path.cwd()
        document = over_its_base(source, folder, label)
    else:
        label = fspath(source)
        path = find_scenario(label)
        document, folder = read_document(path), path.resolve().parent
    return checked(document, label, folder, Files(), changes)
