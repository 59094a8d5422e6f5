"""What the pages of the studies share."""

from collections.abc import Iterable

from ...analysis.pages.blocks import Block, Bullets, Folded, Text

MOST_WARNINGS = 3


def warnings(notes: Iterable[str]) -> list[Block]:
    """The first few stand out. The others are folded, so that they push no result away."""
    notes = list(notes)
    count = MOST_WARNINGS if len(notes) > MOST_WARNINGS + 1 else len(notes)
    blocks: list[Block] = [Text(note, "warning") for note in notes[:count]]
    if more := notes[count:]:
        blocks.append(Folded(f"{len(more)} more warnings", [Bullets(more)]))
    return blocks
