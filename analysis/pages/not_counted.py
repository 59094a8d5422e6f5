"""What a page says of the things that its figures leave out."""

from collections.abc import Iterable

from ..economics.not_counted import Omission, remedies
from .blocks import Block, Bullets, Folded, Text


def not_counted_blocks(line: str, left_out: Iterable[Omission]) -> list[Block]:
    """One quiet line, which unfolds to the remedies. There is none if everything is counted."""
    if how := remedies(left_out):
        return [Folded(line, [Bullets(how)], quiet=True)]
    return [Text(line, "note")] if line else []
