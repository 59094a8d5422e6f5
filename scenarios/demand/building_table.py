"""A table of buildings: each row of a CSV file or workbook becomes a ``[buildings.NAME]``."""

import csv
import io
import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...agents.demand.buildings.profile import AMOUNTS, Consumption, ProfileBuilding
from ...sim.data_file import DataFile, OldBoiler
from ...sim.errors import InputError, suggest
from ...sim.spec import rules
from ...sim.tables import Faults, shown, structure
from ..catalogue import sections
from ..checking import MOST_AGENTS
from ..files.cache import Files

if TYPE_CHECKING:
    from .building_headings import Column

_READING = ("file", "sheet", "encoding")
_MOST_PROBLEMS = 10
_UNUSED = "-"
_OPEN = "<open>"
"""Marks a row whose kWh were taken for heat, though nothing says that they are."""
_TEXTS = ("name", "kind", "preset", "circuit", "method", "construction", "use")
_DEMANDS = ("annual_kwh", "heat_loss_kw_per_k", "surfaces", "air_changes_per_h")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3})*")
_CHOICES = ("kind", "preset", "method", "construction")
_HEADING = r'(?im)^(.*[,;\t])?[ "]*({})[ "]*([,;\t].*)?$'
_SUM = re.compile(
    r"(grand |sub ?)?total[ei]?:?|sum(me?|ma)?:?|somme:?|(ins)?gesamt:?", re.IGNORECASE
)
_COMMENT = re.compile(r"#(?!\d)|//|```")
_DAY = re.compile(r"\d+-\d+")
_DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")


def with_building_tables(document: dict[str, Any], files: Files, faults: Faults) -> dict[str, Any]:
    """The document with each table that names a file replaced by that file's rows.

    The table's other keys serve every row. A cell overrides them, and a table that has the row's
    name overrides both, so that ``--set`` reaches one building.
    """
    tables = document.get("buildings")
    if not isinstance(tables, Mapping):
        return document
    listing = {
        name: table
        for name, table in sorted(tables.items())
        if isinstance(table, Mapping) and isinstance(table.get("file"), str)
    }
    buildings = {name: table for name, table in tables.items() if name not in listing}
    origin: dict[str, str] = {}
    for name, table in listing.items():
        if table.get("enabled") is False:
            continue
        path = f"buildings.{name}"
        shared = {key: value for key, value in table.items() if key not in _READING}
        for key in [key for key in shared if key not in _known_keys()]:
            faults.problems.append(f"{path}.{key}: unknown key; {suggest(key, _known_keys())}")
            del shared[key]
        with faults.noting(f"{path}.file"):
            options = {key: str(table[key]) for key in _READING[1:] if table.get(key) is not None}
            profile, given = shared.get("kind") == "profile", bool(shared.keys() & _DEMANDS)
            reader = partial(_rows, options=DataFile(**options), profile=profile, given=given)
            how = ("buildings", profile, given, *options.items())
            rows, notes = files.read(path, table["file"], how, reader)
            faults.warnings += [f"{path}: {note}" for note in notes]
            for row_name, row in _over_shared(rows, shared).items():
                if origin.setdefault(row_name, path) != path:
                    raise InputError(f'"{row_name}" is also in {origin[row_name]}; rename one')
                buildings[row_name] = _merged(row, buildings.get(row_name, {}))
            _settle_fuel({row: buildings[row] for row in rows}, path, buildings, faults)
    return document | {"buildings": buildings}


def _settle_fuel(
    rows: dict[str, Any], path: str, buildings: dict[str, Any], faults: Faults
) -> None:
    """Check the rows' fuel, with one message for a fault that many share.

    The old boiler's keys are kept from rows that do not need them, and a steady building's fuel
    becomes its ``annual_kwh``.
    """
    lacking: dict[str, list[str]] = {}
    burning = {name: row for name, row in rows.items() if row.keys() & set(AMOUNTS[1:])}
    # With no fuel at all, the first row keeps those keys, and so gets the one warning about them.
    for name, row in list(rows.items())[0 if burning else 1 :]:
        keys = {key: value for key, value in row.items() if key in rules(Consumption)}
        own = Faults()
        use = structure(Consumption, keys, "", own) if name in burning else None
        for problem in own.problems if row.get("enabled") is not False else ():
            lacking.setdefault(problem, []).append(name)
        idle = dict(use.idle_settings()) if use else rules(OldBoiler)
        buildings[name] = row = {key: value for key, value in row.items() if key not in idle}
        if own.problems:
            del buildings[name]
        elif use and row.get("kind", "steady") == "steady":
            rest = {key: value for key, value in row.items() if key not in keys}
            buildings[name] = rest | {"annual_kwh": use.heat_kwh}
    for problem, names in lacking.items():
        more = f" and {len(names) - 1:,} more" * (len(names) > 1)
        faults.problems.append(f"{path}.{problem} (for {shown(names[0])}{more})")


def _known_keys() -> list[str]:
    kinds = sections()["buildings"].kinds.values()
    keys = dict.fromkeys(key for kind in kinds for key in rules(kind) if key not in _READING)
    return ["kind", "enabled", *keys]


def _over_shared(rows: dict[str, Any], shared: dict[str, Any]) -> dict[str, Any]:
    """A shared key that some rows' kind has is kept from the rows of other kinds."""
    section = sections()["buildings"]
    keys = {}
    for name, row in rows.items():
        kind = section.kinds.get(str(row.get("kind", shared.get("kind", section.default))))
        keys[name] = set(rules(kind)) if kind else set()
        keys[name] |= set(rules(OldBoiler) if row.keys() & set(AMOUNTS[1:]) else ())
    used = set[str]().union(*keys.values())
    return {
        name: _merged({k: v for k, v in shared.items() if k in keys[name] or k not in used}, row)
        for name, row in rows.items()
    }


def _merged(base: Any, over: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(over, Mapping)):
        return over
    if over.keys() & set(AMOUNTS):  # amounts add up, so a new one must displace all the old
        base = {key: value for key, value in base.items() if key not in AMOUNTS}
    return {**base, **{key: _merged(base.get(key), value) for key, value in over.items()}}


def _rows(
    path: Path, options: DataFile, profile: bool, given: bool
) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """Each building's keys by its name, and warnings. An empty cell gives no key.

    ``profile`` and ``given`` say that the shared keys have that kind, or settle the demand.
    """
    lines, separator, form = _lines(path, options)
    if not 1 < len(lines) <= MOST_AGENTS + 1:
        raise InputError(
            f"{path.name} has {max(len(lines) - 1, 0):,} rows; "
            f"give a heading and 1 to {MOST_AGENTS:,} buildings"
        )
    meant = _meant(lines[0][1], path.name, profile, given)
    spelled = [meant[n].key if n in meant else cell for n, cell in enumerate(lines[0][1])]
    keys, notes = _heading(spelled, path.name, profile and "kind" not in map(str.lower, spelled))
    notes += _loose_wood(lines[0][1], keys, path.name)
    numbers = [
        cell
        for _, cells in lines[1:]
        for key, cell in zip(keys, cells, strict=False)
        if key not in (*_TEXTS, _UNUSED)
        and _NUMBER.fullmatch(cell)
        and not _DOUBTFUL.fullmatch(cell)
    ]
    marks = {mark for cell in numbers for mark in ".," if mark in cell}
    decimal = marks.pop() if len(marks) == 1 else "." if separator == "," and not marks else None
    rows: dict[str, dict[str, Any]] = {}
    problems: list[str] = []
    for line, cells in lines[1:]:
        row, faults = _row(keys, cells, decimal, meant)
        name = row.pop("name", "")
        if not name or name in rows:
            fault = f"the name {shown(name)} is used twice" if name else "the name is empty"
            faults.append(f"{fault}; give each building its own")
        elif _SUM.fullmatch(name):
            faults.append(
                f"{shown(name)} looks like the sum of other rows, which would count them twice; "
                "remove the row, or rename the building"
            )
        problems += [f"{path.name}, line {line}: {fault}" for fault in faults]
        rows[name] = row
    _refuse(problems)
    if taken := [name for name, row in rows.items() if row.pop(_OPEN, False)]:
        notes.append(
            f"{path.name}: kWh count as heat, as for {shown(taken[0])}; if they are fuel, give "
            'those rows an efficiency or head the column "Fuel kWh", and if not, head it "Heat kWh"'
        )
    if mixed := [name for name, row in rows.items() if len(row.keys() & set(AMOUNTS)) > 1]:
        notes.append(
            f"{path.name}: {shown(mixed[0])} has several amounts, which are added up; "
            "if they are the same consumption in two units, keep one"
        )
    *upper, last = rows
    if upper and not rows[last] and all(rows[name] for name in upper):
        notes.append(
            f"{path.name}, line {lines[-1][0]}: {shown(last)} has only a name, and counts as a "
            "building; if it is a footnote, remove it or put # before it"
        )
    foreign = [name for name in rows if not name.isascii()]
    guessed = re.match(r"text in (?!utf|cp1252)([\w-]+)", form)
    if foreign and guessed and not options.encoding:
        notes.append(
            f"{path.name} states no encoding and is read as {guessed[1]}, which gives the name "
            f"{shown(foreign[0])}; if that is wrong, save the file as UTF-8, or set encoding to "
            '"gbk" (Chinese), "cp932" (Japanese), "cp949" (Korean), "cp1251" (Cyrillic) or the like'
        )
    return rows, notes


def _meant(cells: list[str], file: str, profile: bool, given: bool) -> dict[int, "Column"]:
    """The columns that are headed in a planner's words, by their place. A key goes before them.

    A table whose keys already settle the demand is taken at its word.
    """
    from .building_headings import AMOUNT, NAME_WORDS, UNIT, Column, column_of

    known = {"name", *_known_keys()}
    stems = [cell.lower().partition(".")[0] for cell in cells]
    meant: dict[int, Column] = {}
    if "name" not in stems:
        named = (n for w in NAME_WORDS for n in _places(w, cells))
        meant |= {n: Column("name") for n in list(named)[:1]}
    if not profile and (given or set(stems) & set(_DEMANDS)):
        return meant
    for n, cell in enumerate(cells):
        column = None if stems[n] in known or n in meant else column_of(cell)
        if column is None or column.key in stems or (column.key == "use" and not profile):
            continue
        for other in (other for other, one in meant.items() if one.key == column.key):
            raise InputError(
                f"{file}: the columns {shown(cells[other])} and {shown(cell)} both look like "
                f"{column.key.strip('<>')}; give the one that counts the name of its key"
            )
        meant[n] = column
    keys = {column.key for column in meant.values()} | set(stems)
    if keys & set(AMOUNTS) or AMOUNT not in keys:
        return {n: column for n, column in meant.items() if column.key not in (AMOUNT, UNIT)}
    return meant


def _places(word: str, cells: list[str]) -> list[int]:
    return [n for n, cell in enumerate(cells) if re.fullmatch(word, cell, re.IGNORECASE)]


def _typed(
    column: "Column", cell: str, unit: str, decimal: str | None
) -> tuple["Column", float | None]:
    """The meaning and value of a consumption or an efficiency. None for a cell that says "none"."""
    from .building_headings import AMOUNT, amount_of

    if column.key == "efficiency":
        value = _number(cell.removesuffix("%").strip(), decimal)
        return column, value / 100 if "%" in cell or value > 20 else value
    parts = re.fullmatch(r"([\d.,'’\s]*\d)\s*([^\W\d].*)", cell)
    if parts and amount_of(parts[2]):
        cell, unit = parts.groups()
    if cell in ("-", "–", "0"):
        return column, None
    if unit or column.key == AMOUNT:
        stated = amount_of(unit)
        if stated is None:
            raise ValueError(
                "has no unit; give kWh, MWh, l, m³, kg or t in the heading or beside it"
            )
        if column.key == "annual_fuel_kwh" and stated.key == "annual_kwh":
            stated = stated._replace(key=column.key, open=False)
        column = stated
    # Nobody burns 2.500 litres with a decimal point in a year, but 2.500 tonnes may well be meant.
    if _GROUPED.fullmatch(cell) and (column.factor == 1 or not _DOUBTFUL.fullmatch(cell)):
        cell = re.sub(r"\D", "", cell)
    return column, _number(cell, decimal) * column.factor


def _row(
    keys: list[str], cells: list[str], decimal: str | None, meant: dict[int, "Column"]
) -> tuple[Any, list[str]]:
    """A line's keys, and what is wrong with its cells."""
    from .building_headings import AMOUNT, UNIT, Column

    row, faults = {}, []
    own = dict(zip(keys, cells, strict=False))
    unit = own.get(UNIT, "")
    for place, (key, cell) in enumerate(zip_longest(keys, cells, fillvalue="")):
        typed = key in (AMOUNT, "efficiency", *(AMOUNTS if place in meant else AMOUNTS[1:]))
        if cell and not key:
            faults.append(
                f"{shown(cell)} is under no heading; add one, or put quotes around a cell that "
                "holds the separator"
            )
        elif cell and key not in (_UNUSED, UNIT):
            try:
                if typed:
                    column, value = _typed(meant.get(place, Column(key)), cell, unit, decimal)
                    key = "annual_fuel_kwh" if column.open and own.get("efficiency") else column.key
                    row |= {_OPEN: True} if column.open and key == "annual_kwh" else {}
                else:
                    value = _value(key, cell, decimal)
            except ValueError as error:
                faults.append(f"{key.strip('<>')} {shown(cell)} {error}")
                continue
            if value is None:
                continue
            if key in AMOUNTS:
                row[key] = row.get(key, 0.0) + value
                continue
            for part in reversed(key.split(".")):
                value = {part: value}
            row = _merged(row, value)
    return row, faults


def _lines(path: Path, options: DataFile) -> tuple[list[tuple[int, list[str]]], str | None, str]:
    from ..files.tables.rows import open_source
    from .building_headings import NAME_WORDS

    source = open_source(path, options)
    separator = None
    if source.text:
        # Keys hold no separator, so the heading settles it, whatever the cells look like.
        searches = (re.search(_HEADING.format(word), source.text) for word in NAME_WORDS)
        found = next(filter(None, searches), None)
        heading = found[0] if found else source.text.lstrip().partition("\n")[0]
        separator = max(",;\t", key=heading.count)
        reader = csv.reader(io.StringIO(source.text), delimiter=separator, strict=True)
        try:
            rows = [(reader.line_num, cells) for cells in reader]
        except csv.Error:
            raise InputError(
                f"{path.name}, line {reader.line_num}: a quotation mark is out of place; "
                "put quotes around whole cells only"
            ) from None
    else:
        rows = source.rows()
    trimmed = ((line, [cell.strip() for cell in cells]) for line, cells in rows)
    lines = [
        (line, cells)
        for line, cells in trimmed
        if any(cells[1:]) or (any(cells) and not _COMMENT.match(cells[0]))
    ]
    headings = (n for w in NAME_WORDS for n, (_, cells) in enumerate(lines) if _places(w, cells))
    # What stands above the heading is a title.
    return lines[next(headings, 0) :], separator, source.form


def _loose_wood(headings: list[str], keys: list[str], file: str) -> list[str]:
    from .building_headings import is_loose_wood

    return [
        f"{file}: {shown(heading)} is wood, so check that kwh_per_m3 is that of a loose m³, "
        "about 800; a column kwh_per_m3 gives each row its own"
        for heading, key in zip(headings, keys, strict=True)
        if key == "annual_m3" and "kwh_per_m3" not in keys and is_loose_wood(heading)
    ]


def _heading(cells: list[str], file: str, profiles: bool) -> tuple[list[str], list[str]]:
    """Each column's key, and warnings. A heading that is nearly a key is a slip, and refused.

    In a table of ``profiles``, the keys of other kinds, such as a floor area, are only remarks.
    """
    from .building_headings import AMOUNT, UNIT

    own = ["enabled", *rules(ProfileBuilding)] if profiles else _known_keys()
    known = ["name", *own, *{AMOUNT, UNIT} & set(cells)]
    keys = [cell if "." in cell else cell.lower() for cell in cells]
    problems, unused = [], []
    for key in filter(None, keys):
        stem = key.partition(".")[0]
        if stem not in known and not _nearly(stem, known):
            unused.append(key)
        elif stem not in known:
            remedy = f"remove it, or rename it: {suggest(key, known)}"
            problems.append(f"{file}: the column {shown(key)} is no key; {remedy}")
        elif keys.count(key) > 1:
            problems.append(f"{file}: the column {shown(key)} stands twice; remove one")
    if "name" not in keys:
        problems.append(f'{file} has no column "name"; add it to the first row')
    _refuse(problems)
    notes = [f"{file}: the column {shown(key)} is no key, and is not used" for key in unused]
    return [_UNUSED if key in unused else key for key in keys], notes


def _nearly(heading: str, known: list[str]) -> bool:
    """Whether a heading is a key with a slip in it, or with another unit or none."""
    plain = "_".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", heading.lower())))
    begins = any(key.startswith(f"{plain}_") for key in known)
    return begins or bool(get_close_matches(plain, known, 1, 0.76))


def _refuse(problems: list[str]) -> None:
    lines = list(dict.fromkeys(problems))
    if len(lines) > _MOST_PROBLEMS:
        lines[_MOST_PROBLEMS:] = [f"and {len(lines) - _MOST_PROBLEMS:,} more"]
    if lines:
        raise InputError("\n".join(lines))


def _value(key: str, cell: str, decimal: str | None) -> Any:
    """A cell as its key's value. Items of a list stand between ``;`` or ``|``."""
    items = [item.strip() for item in re.split("[;|]", cell) if item.strip()]
    if key == "use":
        from .building_headings import use_of

        return use_of(cell)
    if key in _TEXTS:
        return cell.lower() if key in _CHOICES else cell
    if key in ("enabled", "reheating"):
        return {"true": True, "false": False}.get(cell.lower(), cell)
    if key == "hours":
        return items
    if key == "season":
        return _days(cell)
    if key == "holidays":
        return [days[0] if len(days) == 1 else days for days in map(_days, items)]
    if key == "degree_days":
        return [_number(item, decimal) for item in items]
    return _number(cell, decimal)


def _days(text: str) -> list[str]:
    if _DAY.sub("", text).replace("to", "").strip(" .;|"):
        raise ValueError('is not a day or stretch of days; write "05-01" or "12-23 to 01-07"')
    return _DAY.findall(text)


def _number(text: str, decimal: str | None) -> float:
    if not _NUMBER.fullmatch(text):
        raise ValueError("is not a number; write it with no unit or thousands separator")
    if _DOUBTFUL.fullmatch(text) and text[-4] != decimal:
        raise ValueError(
            "may have a decimal mark or a thousands separator; "
            f"write {text[:-4]}{text[-3:]} or {text}0"
        )
    return float(text.replace(",", "."))
