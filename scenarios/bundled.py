"""The bundled examples."""

import re
import tomllib
from contextlib import ExitStack
from pathlib import Path

from ..sim.errors import InputError, suggest
from ..sim.saving.whole_files import whole_file

FOLDER = Path(__file__).parent / "examples"


def example_files() -> dict[str, Path]:
    """By name. The scenarios of the papers are named as ``papers/labidi``."""
    files = sorted(FOLDER.rglob("*.toml"), key=lambda path: (len(path.parts), path.stem))
    return {path.relative_to(FOLDER).with_suffix("").as_posix(): path for path in files}


def examples() -> dict[str, str]:
    """The names and titles of the bundled examples."""
    return {
        name: tomllib.loads(path.read_text(encoding="utf-8")).get("name", name)
        for name, path in example_files().items()
    }


def find_scenario(name: str, folder: Path = Path()) -> Path:
    """A file, looked for from ``folder``, or else the bundled example of that name."""
    path = folder / name
    if path.is_file():
        return path
    bundled = example_files()
    if name in bundled:
        return bundled[name]
    if path.is_dir():
        raise InputError(f"{path} is a folder; give a scenario file (.toml)")
    # Notepad adds .txt, and Explorer hides it.
    near = [f"{name}{ending}" for ending in (".toml", ".txt") if Path(f"{path}{ending}").is_file()]
    beside = [str(Path(name).with_name(file.name)) for file in path.parent.glob("*.toml")]
    remedy = f"did you mean {near[0]}?" if near else suggest(name, [*beside, *bundled])
    raise InputError(f"{path} is neither a file nor a bundled example; {remedy}")


def copy_example(name: str, target: Path) -> list[Path]:
    """Copy an example, and beside it the files that it names. Nothing is overwritten."""
    bundled = example_files()
    if name not in bundled:
        raise InputError(f'there is no example "{name}"; {suggest(name, bundled)}')
    if target.is_dir():
        target /= bundled[name].name
    if target.exists():
        raise InputError(f"{target} exists already; choose another name with --out")
    copies = {target: bundled[name]}
    copies |= {target.parent / file.name: file for file in _named_files(bundled[name])}
    for copy, original in copies.items():
        if copy.exists() and copy.read_bytes() != original.read_bytes():
            raise InputError(f"{copy} exists already; choose another folder with --out")
    with ExitStack() as drafts:
        for copy, original in copies.items():
            drafts.enter_context(whole_file(copy)).write_bytes(original.read_bytes())
    return list(copies)


def _named_files(scenario: Path) -> list[Path]:
    text = scenario.read_text(encoding="utf-8")
    names = re.findall(r'^(?:\w*file|extends) = "([^"]+)"', text, re.MULTILINE)
    files = [file for name in names if (file := scenario.parent / name).is_file()]
    return files + [more for file in files if file.suffix == ".toml" for more in _named_files(file)]
