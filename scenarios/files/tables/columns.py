"""Which column holds the values, and where the file states their unit."""

import re
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from ....sim.errors import InputError
from ....sim.series import Floats
from .cells import NUMBER, TIME_WORDS, quoted
from .dates import shapes
from .numbers import MISSING_CODES
from .table import DataColumn, DataTable
from .units import is_other_unit, is_unit

T = TypeVar("T")

_GLANCE = 4000
"""How many characters of a column are enough to judge it by."""

HEAT_WORDS = re.compile(
    r"heat|load|demand|power|energ|thermal|consum|warme|waerme|leistung|bedarf|verbrauch|varme"
    r"|lastgang|forbrug|effekt|chaleur|puissance|potenza|carico|calor|usage|\b(last|q|qth|used)\b"
)
PRICE_WORDS = re.compile(r"price|preis|prix|prezzo|precio|prijs|\bpris|tarif|cost|\bcena|hinta")
TEMPERATURE_WORDS = re.compile(
    r"temp(?!o\b|s\b)|dry ?bulb|\b(t|ta|tt|tl|t ?2m|t ?(u|a|air|amb|out|ext|avg|mean|aussen)|oat)\b"
)
_UNIT_WORD = r"units?|einheit|ma[sß]+einheit|unit[éà]|unidad|enhe[dt]|eenheid|uom"
_BOOKKEEPING = re.compile(
    r"\b(id|no|nr|index|row|unnamed|status|quality|flag|ean|qn|code|serial|version|year|month|week|day"
    r"|weekday|hour|lat|lon|latitude|longitude|validity|qualita?e?t.*)( \d+)?$"
)
_ASIDE = re.compile(
    r"\b(min|max|m[ia][nx]imum|peak|std|forecast|prognose|set ?point|soll\w*|target|limit|nominal"
    r"|rated|capacity|loss(es)?|verlust\w*|previous|last year|vorjahr|station|days|tage"
    r"|(?<!heat )pumpe?|fan|pv)\b"
)
VALUE_WORDS = re.compile(r"(obs |var |mess)?(value|wert|valeur|valore?|waarde|state)")
_ALL_VALUES = "all|every|alle|values|figures|data|werte|angaben|prices|preise|valeurs|valori"
_SAID = r"([^\s)\],;]+(?: (?:hours?|btu|per \w+)|(?<=\d) \w+| ?[x*] ?\d+)?)"


def value_columns(table: DataTable, taken: Iterable[DataColumn]) -> list[DataColumn]:
    """The columns of numbers that are neither time nor bookkeeping."""
    free = [column for column in table.columns if column not in taken]
    numeric = [column for column in free if column.kind == "number"]
    useful = [c for c in numeric if not _BOOKKEEPING.search(c.words) or " per " in c.words]
    return [c for c in useful if not _counts(c)] or numeric


def _counts(column: DataColumn) -> bool:
    cells = column.sample()
    return (not column.name or bool(TIME_WORDS.search(column.words))) and any(
        cells == [str(n + first) for n in range(len(cells))] for first in (0, 1)
    )


def with_damaged(
    table: DataTable,
    columns: list[DataColumn],
    taken: Iterable[DataColumn],
    named: Callable[[DataColumn], object],
) -> list[DataColumn]:
    """Also the columns that have the right heading but mostly text, so that a cell gets named."""
    damaged = [c for c in table.columns if c.kind != "number" and c not in taken and named(c)]
    return columns if any(map(named, columns)) else damaged or columns


def glance(column: DataColumn) -> Floats:
    """Some hundred numbers from all parts of a column, read loosely and only to judge it by."""
    text = column.text
    if len(text) > _GLANCE:
        starts = range(0, len(text) - 200, len(text) // 20)
        text = "\n".join("\n".join(text[at : at + 200].split("\n")[1:-1]) for at in starts)
    text = re.sub(r"[.,' ](?=\d{3}[.,])", "", text).replace(",", ".")
    numbers = np.array(re.findall(r"(?m)^[^\d\n-]{0,4}(-?\d+(?:\.\d+)?)", text), np.float64)
    return numbers[~np.isin(numbers, MISSING_CODES)]


def ranked(
    columns: list[DataColumn],
    usual: tuple[float, float] = (-np.inf, np.inf),
    named: Callable[[DataColumn], object] = lambda column: False,
) -> list[DataColumn]:
    """The likeliest column first: values that move and lie in the ``usual`` range, then headings.

    Of columns that are alike in that, a measurement goes before a code, a flag or a counter.
    """

    def rank(column: DataColumn) -> tuple[bool, ...]:
        numbers = glance(column)
        if not numbers.size:
            return (False,)
        inside = ((numbers >= usual[0]) & (numbers <= usual[1])).mean() > 0.9
        moves, whole = np.diff(numbers), (numbers % 1 == 0).all()
        coded = whole and len(np.unique(numbers)) <= min(4, len(numbers) / 3)
        counting = whole and moves.size > 2 and (moves == 1).all()
        aside = _BOOKKEEPING.search(column.words) or _ASIDE.search(column.words)
        filled = len(column.text) >= 1.5 * column.text.count("\n")
        measured = not (coded or counting)
        return inside, bool(moves.any()), not aside, bool(named(column)), filled, measured

    return sorted(columns, key=rank, reverse=True)


def narrowed(named: list[DataColumn], found: list[DataColumn]) -> list[DataColumn]:
    """The columns with the right heading, unless those are all set points, limits and such."""
    return named if any(not _ASIDE.search(column.words) for column in named) else found


def only(
    table: DataTable,
    columns: list[DataColumn],
    what: str,
    usual: tuple[float, float] = (-np.inf, np.inf),
    named: Callable[[DataColumn], object] = lambda column: False,
) -> DataColumn:
    """The one plausible column. Several are a question, which lists them as `ranked` does."""
    if len(columns) == 1:
        return columns[0]
    # Database exports repeat the codes of a series on each row, beside one column of values.
    values = [column for column in columns if VALUE_WORDS.fullmatch(column.words)]
    if len(values) == 1 and all(c in values or len(set(c.cells())) == 1 for c in columns):
        return values[0]
    if not columns:
        listed = ", ".join(column.title for column in table.columns[:12])
        raise InputError(
            f"{table.name}: no column looks like {what}; it has {listed}. "
            "If one of them is, name it with the key column"
        )
    columns = ranked(columns, usual, named)
    listed = ", ".join(_with_range(table, column) for column in columns[:12])
    listed += ", ..." * (len(columns) > 12)
    raise InputError(
        f"{table.name}: {len(columns)} columns could be {what} ({listed}); choose one, "
        f"such as column = {table.key(columns[0])}"
    )


def _with_range(table: DataTable, column: DataColumn) -> str:
    key, numbers = table.key(column), glance(column)
    title = column.title if key == column.title or not column.name else f"{key} for {column.title}"
    if not numbers.size:
        return title
    low, high = (f"{n:.0f}" if abs(n) >= 1e4 else f"{n:.4g}" for n in np.sort(numbers)[[0, -1]])
    about = "about " * (len(column.text) > _GLANCE)
    return f"{title} at {about}{low}" + f" to {high}" * (low != high)


def column_unit(column: DataColumn, read: Callable[[str], T | None]) -> T | None:
    """The unit in a column's cells or headings."""
    found = (NUMBER.fullmatch(shapes(cell)) for cell in column.sample()[:20])
    beside = [match["after"].replace("9", "3") for match in found if match and match["after"]]
    above = [label for label in reversed(column.above) if not re.match(r"\d[\d.,]* ?\w+$", label)]
    # Cells such as "9.5 ct" complete a heading such as "price per kWh".
    beside = ["ct" if cell == "p" else cell for cell in beside[:1]]
    labels = [f"{label} {cell}" for cell in beside for label in reversed(column.labels)]
    labels += [*reversed(column.labels), *above]
    return next(filter(None, map(read, [*beside, *labels])), None)


def row_unit(table: DataTable, column: DataColumn, read: Callable[[str], T | None]) -> T | None:
    """The unit in a column of units that belongs to this column."""
    for other in table.columns:
        if other.kind != "text" or not is_unit(other.sample()[0]):
            continue
        beside = other.number == column.number + 1
        if not (beside or VALUE_WORDS.fullmatch(column.words) or _is_alone(table)):
            continue
        # Under a heading such as "status", a W is no watt.
        if re.search(_UNIT_WORD, other.words) or len(other.sample()[0]) > 1:
            cells = other.cells()
            units = {cell: read(cell) for cell in dict.fromkeys(cells) if cell}
            first = next(iter(units))
            for cell in (cell for cell in units if units[cell] != units[first]):
                raise table.fault(
                    cells.index(cell),
                    f"the unit changes from {quoted(first)} to {quoted(cell)}; convert the rows "
                    "to one unit, or read only those of one with the key series",
                )
            if units[first]:
                return units[first]
    return None


def _is_alone(table: DataTable) -> bool:
    return len(value_columns(table, ())) == 1


def stated_unit(table: DataTable, column: DataColumn, read: Callable[[str], T | None]) -> T | None:
    """The unit at the column, in a column of units, or in a line above the table."""
    if unit := column_unit(column, read) or row_unit(table, column, read):
        return unit
    name = re.escape(column.name) or "(?!)"
    searches = [
        (rf"(?i)(?<!\w){name}(?: is| are)?(?: given| measured)? in {_SAID}", table.titles),
        (rf"(?im)\b(?:{_UNIT_WORD})\b[ :=]+(.+)", table.preamble),
        (rf"(?m)^[# ]*{name} *[=:](.*)", table.preamble),
    ]
    if not is_other_unit(" ".join(column.labels)):
        searches.append((rf"(?i)\b(?:{_ALL_VALUES})\b[^\n,;]{{0,30}}? in {_SAID}", table.titles))
    if _is_alone(table):
        # The heading has had its turn, and a part of it, as of "(kWh x 1000)", is no unit.
        titles = table.preamble.replace(column.name, "") if len(column.name) > 5 else table.preamble
        searches.append((rf"(?:\bin |[(\[]){_SAID}", titles))
    for search, text in searches:
        if found := set(filter(None, map(read, re.findall(search, text)))):
            return found.pop() if len(found) == 1 else None
        if search is searches[1][0] and re.search(search, text):
            break
    return None


def chosen_unit(
    table: DataTable,
    column: DataColumn,
    given: str | None,
    read: Callable[[str], T | None],
    known: str,
) -> T | None:
    """The unit that the setting gives, or else the one that the file states."""
    stated = stated_unit(table, column, read)
    own = {unit: label for label in column.labels if (unit := read(label))}
    if given is None:
        # "ct/kWh" below "price per kWh" only completes it.
        if len({str(unit).removeprefix("cents ") for unit in own}) > 1:
            first, second = (
                quoted(re.sub(r".*[(\[](.+)[)\]]$", r"\1", label))
                for label in list(own.values())[:2]
            )
            raise InputError(
                f"{table.name}: {first} and {second} below it state different units; say which "
                f"holds, with unit = {first} or unit = {second}"
            )
        return stated
    unit = read(given)
    if unit is None:
        raise InputError(f"{table.name}: the unit {quoted(given)} is not known here; use {known}")
    if stated and stated != unit and unit not in own:
        table.notes.append(
            f"{column.title} states {stated}, but is read in {given}, as the setting unit says"
        )
    return unit
