"""Figures and times as they stand in a sentence."""

from collections.abc import Sequence


def amount(value: float) -> str:
    """Whole numbers from 100 up, and three digits below. Zero has no sign."""
    return f"{value + 0.0:.3g}" if -100 < value < 100 else f"{value:,.0f}"


def apart(first: float, second: float) -> tuple[str, str]:
    """Two amounts, with more decimals than usual if they would read as equal."""
    words = amount(first), amount(second)
    if first == second or words[0] != words[1]:
        return words
    for decimals in range(1 + (abs(first) < 100) + (abs(first) < 10), 18):
        words = f"{first:,.{decimals}f}", f"{second:,.{decimals}f}"
        if words[0] != words[1]:
            break
    return words


def listed(words: Sequence[str], last: str = "and") -> str:
    """As in "wood, oil and gas"."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def minute(iso: str) -> str:
    """A logged time to the minute, as the plant's clock shows it."""
    return iso[:16].replace("T", " ")


def second(iso: str) -> str:
    """The same to the second."""
    return iso[:19].replace("T", " ")
