"""What the pages of the studies share."""

from collections.abc import Iterable, Sequence

from ..analysis.pages import Block, Row, Text


def warnings(notes: Iterable[str]) -> list[Block]:
    return [Text(note, "warning") for note in notes]


def in_pairs(blocks: Sequence[Block]) -> list[Block]:
    return [Row(blocks[first : first + 2]) for first in range(0, len(blocks), 2)]
