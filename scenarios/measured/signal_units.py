"""The unit of a signal's column. A unit that is stated but not known is never passed over."""

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

import attrs

from ...sim.errors import InputError
from ..files.tables import units
from ..files.tables.cells import quoted, tidy
from ..files.tables.columns import chosen_unit, column_unit, row_unit
from ..files.tables.table import DataColumn, DataTable

T = TypeVar("T")

_READERS = (units.heat_unit, units.fuel_unit, units.temperature_unit, units.irradiance_unit)
_RATE = r"\S*(?:/|\bper )(?:[shd]|(?<!n/)a|(?i:sec|min|hr|hour|day|week|month|yr|year|c?m2|ft2.*))"
_RARE = r"hp|PS|m[VA]|k?[oO]hms?|k?Ω|k?lu?x|[tT]ons?|‰|cm|psi"
_FACTOR = r"(?:10+|0[.,]0*1|1/10+)"
_SCALED = re.compile(rf"^(?:[x*] ?)?{_FACTOR} ?(?=[^\d.,%])| ?[x*/] ?{_FACTOR}$")


def signal_unit(
    table: DataTable,
    column: DataColumn,
    given: str | None,
    read: Callable[[str], T | None],
    known: str,
    scaled: bool = False,
) -> T | None:
    """The unit that is given or stated, or None if the column is in the unit of its signal's name.

    ``known`` lists units for a message, and ``scaled`` says that the signal has a ``scale``.
    """
    unit = chosen_unit(table, column, given, read, known)
    for text, marked in _bracketed(column) if given is None else ():
        plain = _SCALED.sub("", text)
        if plain != text and read(plain) and read(text) != "0.1 °C":
            if not (scaled and unit):
                raise InputError(
                    f"{column.title} states a factor in its unit; give the unit alone, as "
                    f"unit = {quoted(plain)}, and any factor as scale"
                )
        elif unit is None and _is_surely_a_unit(text):
            raise InputError(
                f"{column.title} is in {quoted(text)}, which is not known here; choose another "
                f"column, or give the key unit ({known}) and any factor as scale"
            )
        elif unit is None and marked and re.search(r"[^\W\d]", text):
            table.notes.append(
                f"{quoted(text)} in {column.title} is no unit that is known here, and is ignored; "
                f"if it is one, give the key unit ({known}) and any factor as scale"
            )
    return unit


def with_row_unit(table: DataTable, column: DataColumn) -> DataColumn:
    """The column with what a column of units says of it, as a line below its heading."""

    def said(cell: str) -> str | None:
        text = cell.strip("[]() ")
        sure = _is_surely_a_unit(text) or any(read(text) for read in _READERS)
        return text.lower() if sure else None

    unit = row_unit(table, column, said) if column.kind == "number" else None
    return attrs.evolve(column, labels=(*column.labels, f"[{unit}]")) if unit else column


def _bracketed(column: DataColumn) -> Iterator[tuple[str, bool]]:
    """What may be a unit in the headings, and whether it stands where little else does."""
    for place, label in enumerate(map(tidy, column.labels)):
        found = re.findall(r"([(\[])([^()\[\]]{1,30})[)\]]", label[:300])
        yield from ((text.strip(), bracket == "[") for bracket, text in found)
        if not found and place and len(label) <= 12 and "." not in label:
            yield label, units.is_unit(label)
        elif not found and (rate := re.search(rf"(?<!\S){_RATE}$", label[:300])):
            yield rate[0], True
    if beside := column_unit(column, lambda text: text if units.is_unit(text) else None):
        yield from [(beside, False)] * (beside not in column.labels)


def _is_surely_a_unit(text: str) -> bool:
    """A size such as "(800 l)" and a letter such as "(A)" are parts of a name."""
    if re.fullmatch(rf".*{_RATE}|{_RARE}|%", text):
        return True
    if len(text) < 2 or text[0].isdigit():
        return False
    return units.is_other_unit(text) or any(read(text) for read in _READERS)


def mass_unit(label: str) -> units.Unit | None:
    unit = units.fuel_unit(label)
    return unit if unit and unit.base == "kg" else None


def share_unit(label: str) -> str | None:
    """The sign % for percent, and 1 for a share from 0 to 1."""
    if re.search(r"(?i)%|(?<![a-z])(percent|pct|prozent)\b", label):
        return "%"
    return "1" if label.strip().lower() in ("1", "-", "share", "fraction") else None


def time_unit(label: str) -> float | None:
    """The seconds in the unit that a heading has in brackets."""
    seconds = {"ms": 1e-3, "zs": 0.1, "s": 1.0, "sec": 1.0, "min": 60.0, "h": 3600.0}
    found = re.search(r"[(\[](\w+)[)\]]", label)
    return seconds.get(found[1].lower()) if found else None
