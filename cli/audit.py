"""``boilerhouse audit``."""

from pathlib import Path
from typing import Annotated

import typer

from .options import AsJson, Plugins, Seed, Sets, changes_of, load_plugins


def command(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="SCENARIO | FILE...",
            help="A scenario with [measured], or a known maker's files, pattern or folder.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The run folder. By default runs/ and NAME-audit."),
    ] = None,
    sets: Sets = None,
    seed: Seed = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Turn a real plant's records into a run folder, with its figures and report."""
    from ..analysis.run_report.folder import save_results
    from ..analysis.summary import summarize
    from ..scenarios.measured.draft import UnknownLayoutError
    from ..sim.errors import InputError
    from ..sim.saving.run_folder import REPORT
    from ..studies.audit.study import audit
    from .summary_text import print_summary
    from .terminal import print_json, say, warn

    load_plugins(plugins)
    if seed is not None:
        warn("--seed changes no figure, since nothing in records is drawn at random")
    try:
        run = audit(sources, changes_of(sets, seed))
    except UnknownLayoutError as error:
        mapping = _write_new(out or Path(), error.mapping((out or Path()).resolve()))
        raise InputError(
            f"{error}.\nA mapping to start from is in {mapping}. Edit it, and then run: "
            f"boilerhouse audit {mapping}"
        ) from None
    summary = summarize(run)
    warn(*summary.warnings)
    folder = out or Path("runs") / f"{_stem(sources)}-audit"
    save_results(run, summary, folder)
    if as_json:
        print_json(summary.to_dict())
    else:
        print_summary(summary.to_dict())
        say(f"\nThe run is in {folder}. Open {folder / REPORT} in a browser.")


def _stem(sources: list[str]) -> str:
    first = next((name for name in sources if name.lower().endswith(".toml")), sources[0])
    stem = Path(first).resolve().stem
    return stem.replace("*", "").replace("?", "").strip("_-. ") or "records"


def _write_new(folder: Path, text: str) -> Path:
    """Write mapping.toml, under another name if one that differs is there already."""
    from ..sim.saving.whole_files import whole_file

    path, number = folder / "mapping.toml", 1
    while path.exists() and path.read_bytes() != text.encode():
        number += 1
        path = folder / f"mapping-{number}.toml"
    with whole_file(path) as draft:
        draft.write_bytes(text.encode())
    return path
