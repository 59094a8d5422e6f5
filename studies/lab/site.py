"""`lab --export`: the lessons as a folder of pages that need no Python, server or network."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from hashlib import sha256
from pathlib import Path

import attrs

from ... import __version__
from ...analysis.pages.blocks import Page, Template, Text, plotly_js
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError
from ...sim.saving.whole_files import recover, require_room, whole_folder
from .course import LessonFile
from .own_plant import record_plant
from .recording import Recording, record

INDEX, PLANT, LIBRARY = "index.html", "plant.html", "plotly.min.js"
MANIFEST = "boilerhouse-export.json"
"""The digest of each file that an export wrote, by which the next one knows what to replace."""
MOST_BYTES = 40_000_000

_STYLE, _SCRIPT = "lesson/lesson.css", "lesson/experiment.js"


def export(
    folder: Path,
    chosen: Sequence[LessonFile],
    plant: Scenario | None = None,
    answers: bool = True,
    done: Callable[[Recording], None] = lambda page: None,
) -> int:
    """Write the site, whole or not at all, and give its bytes. ``done`` hears of each page."""
    if folder.suffix.lower() == ".zip":
        raise InputError(f"{folder}: the export is a folder. Name one, and then zip it")
    names = {f"lesson-{one.number}.html": one for one in chosen}
    recover(folder)
    planned = [INDEX, LIBRARY, MANIFEST, *names, *[PLANT] * (plant is not None)]
    require_room(folder, planned, _earlier(folder), "export")  # before the simulations
    with whole_folder(folder, _earlier) as draft:
        pages: dict[str, Recording] = {}
        if plant is not None:  # first, as it is the likeliest to be refused
            done(own := record_plant(plant))
            pages[PLANT] = own
        for name, one in names.items():
            pages[name] = Recording(one.number, answers)
            record(one.path, pages[name])
            done(pages[name])
        ordered = dict(sorted(pages.items(), key=lambda item: item[0] == PLANT))
        files = {name: _bytes(page) for name, page in _site(ordered, answers)}
        files[LIBRARY] = plotly_js()
        digests = {name: sha256(content).hexdigest() for name, content in files.items()}
        files[MANIFEST] = json.dumps({"version": __version__, "files": digests}, indent=1).encode()
        if (size := sum(map(len, files.values()))) > MOST_BYTES:
            raise InputError(
                f"the export would take {size / 1e6:.0f} MB, and may take {MOST_BYTES / 1e6:.0f}; "
                "export one lesson with --lesson, or a smaller plant"
            )
        for name, content in files.items():
            (draft / name).write_bytes(content)
    return size


def _bytes(page: Page) -> bytes:
    return attrs.evolve(page, library=LIBRARY).html().encode("utf-8", errors="replace")


def _site(pages: Mapping[str, Recording], answers: bool) -> Iterator[tuple[str, Page]]:
    yield INDEX, _index(pages, answers)
    names = list(pages)
    for place, (name, one) in enumerate(pages.items()):
        ways = {
            "pages": pages,
            "here": name,
            "back": names[place - 1] if place else None,
            "next": next(iter(names[place + 1 :]), None),
        }
        blocks = [
            Template("lesson/links.html", ways | {"foot": False}),
            *([Text(one.question, "verdict")] if one.question else []),
            *one.blocks,
            Template("lesson/links.html", ways | {"foot": True}),
        ]
        yield name, Page(one.title, blocks, assets=[_STYLE, _SCRIPT])
        for file, report in one.replays.items():
            whole = report._page
            back = Template("lesson/back.html", {"file": name, "title": one.title})
            yield file, attrs.evolve(whole, blocks=[back, *whole.blocks], small=False)


def _index(pages: Mapping[str, Recording], answers: bool) -> Page:
    count = sum(one.positions for one in pages.values())
    blocks = [
        Template("lesson/contents.html", {"pages": pages}),
        Text(
            f"These pages need no network, and nothing to be installed. Boilerhouse {__version__} "
            f"worked out all {count:,} positions of their controls when they were exported. The "
            "sliders move over those results, and nothing between them is guessed."
            + " The answers to the exercises are left out."
            * (not answers),
            "note",
        ),
    ]
    subtitle = "Ask a question, move a slider, and work out why."
    return Page("Lessons on heating plants", blocks, subtitle, [_STYLE])


def _earlier(folder: Path) -> list[str]:
    """The files that an export left in this folder, and that nobody has changed since."""
    try:
        digests = dict(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (OSError, ValueError, TypeError, KeyError):
        return []
    return [MANIFEST] + [
        path.name
        for path in folder.iterdir()
        if path.name in digests and path.name != MANIFEST
        if path.is_file() and not path.is_symlink()
        if sha256(path.read_bytes()).hexdigest() == digests[path.name]
    ]
