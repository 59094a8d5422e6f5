"""The data files of a scenario, each read once and known by its hash."""

import hashlib
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import Any

import attrs

from ...sim.errors import InputError
from ...sim.saving.run_folder import sha256


@attrs.define
class Files:
    """The data files that have been read, so that a changed scenario reads none twice."""

    known: dict[Hashable, tuple[Any, str]] = attrs.Factory(dict)
    used: dict[str, dict[str, Any]] = attrs.Factory(dict)
    """The name and hash of each file that this scenario uses, by the path of its table."""

    def read(self, path: str, file: str, options: Hashable, reader: Callable[[Path], Any]) -> Any:
        if (file, options) not in self.known:
            if not Path(file).is_file():
                raise InputError(
                    f"there is no file {file}; check the name, which counts from the folder of "
                    "the scenario file"
                )
            self.known[file, options] = (reader(Path(file)), sha256(Path(file)))
        content, digest = self.known[file, options]
        self.used[path] = {"file": Path(file).name, "sha256": digest}
        return content

    def read_all(
        self,
        path: str,
        names: str | Sequence[str],
        options: Hashable,
        reader: Callable[[list[Path]], Any],
    ) -> Any:
        """Read as one the files of a name, a pattern or a list. Several get a joint hash."""
        from .tables.joining import joint_name, named_files

        key = (names if isinstance(names, str) else tuple(names), options)
        if key not in self.known:
            found = named_files(names, ", which counts from the folder of the scenario file")
            content, digests = reader(found), [sha256(file) for file in found]
            joint = hashlib.sha256(" ".join(digests).encode()).hexdigest()
            listed = [file.name for file in found]
            self.known[key] = ((content, listed), joint if found[1:] else digests[0])
        (content, listed), digest = self.known[key]
        self.used[path] = {"file": joint_name(listed), "sha256": digest}
        self.used[path] |= {"files": listed} if listed[1:] else {}
        return content
