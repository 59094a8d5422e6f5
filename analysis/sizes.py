"""Sizes that follow a scenario's value, so that each cell of a sweep is priced at its own."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ..sim.errors import suggest
from ..sim.tables import shown
from .economics import Tables

SIZE_HELP = (
    'A number, or the path of one such as "tanks.buffer.volume_m3", which then follows every '
    "change of that value."
)


def size_of(size: float | str | None, tables: Tables) -> float | None:
    """A size, looked up if it is a path. That of equipment which is switched off is 0.

    Raises LookupError, whose message gives the remedy, if the path leads to no size.
    """
    if not isinstance(size, str):
        if size is not None and size < 0:
            raise LookupError(f"{size:g} must be at least 0")
        return size
    if any(size.startswith(f"{table}.") for table in tables.get("disabled", ())):
        return 0.0
    value: Any = tables
    rest = size
    while rest:
        keys = list(value) if isinstance(value, Mapping) else []
        key = max((k for k in keys if f"{rest}.".startswith(f"{k}.")), key=len, default=None)
        if key is None:
            remedy = suggest(rest.split(".")[0], keys)
            raise LookupError(f'"{size}" leads to no value of this scenario; {remedy}')
        value, rest = value[key], rest[len(key) + 1 :]
    if isinstance(value, bool) or not isinstance(value, int | float) or value < 0:
        raise LookupError(f'"{size}" is {shown(value)}; name a number of 0 or more')
    return float(value)


def size_conflicts(
    size: float | str | None,
    tables: Tables,
    problem: Callable[[float | None], tuple[str, str] | None],
) -> Iterator[tuple[str, str]]:
    """The key and the message, if the size cannot be found or has a ``problem``."""
    try:
        fault = problem(size_of(size, tables))
    except LookupError as error:
        fault = "size", str(error)
    if fault:
        yield fault
