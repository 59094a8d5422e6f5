"""A commented mapping to start from, for records whose layout is not known."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...sim.errors import InputError
from ..files.meter import rises
from ..files.tables.columns import glance, stated_unit
from ..files.tables.numbers import read_numbers
from ..files.tables.table import DataColumn, DataTable
from ..files.tables.units import flow_unit, fuel_unit, heat_unit, irradiance_unit, temperature_unit
from .sheets import bare

_OUTDOORS = r"outdoor|outside|aussen|au.en|exter|estern|buiten|amb|\b(at|oat|ta|ute)\b"
_PLACES = (
    (r"hot water|\b(dhw|ww\d?|ecs|bw)\b|warmwasser|brauchwasser", "hot_water.taps", "water_c"),
    (r"puffer|buffer|tank|speicher|ballon|tampon", "tanks.buffer", "top_c"),
    (r"koll|coll|solar|capteur", "collectors.field", "outlet_c"),
    (r"raum|room|indoor|innen|ambiance", "buildings.house", "air_c"),
    (r"heizkreis|\bhk\d?\b|radiator|circuit", "buildings.house", "supply_c"),
)
_SENSORS = {
    "bottom_c": r"unten|bottom|\bbas\b",
    "middle_c": r"mitte|middle",
    "return_c": r"r.cklauf|ruecklauf|return|retour|\brl\b",
    "supply_c": r"vorlauf|supply|depart|\bvl\b",
    "flue_c": r"abgas|rauchgas|flue|exhaust|fumee",
    "inlet_c": r"inlet",
    "outlet_c": r"outlet",
    "set_c": r"soll|\bset|target|consigne",
}
_HEAD = """\
# A mapping to start from. Nothing in it is certain: the paths are guesses from the headings.
# 1. Remove the # before each signal that you want, and correct its path.
# 2. Run: boilerhouse audit THIS_FILE
# A path is SECTION.NAME.QUANTITY, with any NAME. The sections are boilers, heat_pumps, tanks,
# collectors, buildings, hot_water and loads. docs/audit.md lists their quantities.

[measured]
files = [{files}]
# timezone = "Europe/Berlin"  # the logger's clock

[measured.signals]
"""
_TAIL = """
# Signals from several columns:
# "boilers.main.heat_kw" = { flow_column = "...", unit = "l/h", supply_column = "...", \
return_column = "..." }
# "boilers.main.fuel_kw" = { run_column = "...", pause_column = "...", kg_per_min = 0.1, \
kwh_per_kg = 4.8 }
"""


class UnknownLayoutError(InputError):
    """The error for records whose columns nothing explains."""

    files: Sequence[Path] = ()
    tables: Sequence[DataTable] = ()
    """One table for each set of headings."""

    def mapping(self, folder: Path) -> str:
        """A scenario for that folder, with a commented signal for each column."""
        names = ", ".join(_text(_relative(name, folder)) for name in _patterns(self.files))
        lines = [line for table in self.tables for line in _lines(table, len(self.tables) > 1)]
        return _HEAD.format(files=names) + "\n".join(lines) + "\n" + _TAIL


def _text(text: str) -> str:
    return json.dumps("".join(c if c.isprintable() else " " for c in text), ensure_ascii=False)


def _patterns(files: Sequence[Path]) -> list[Path]:
    """One pattern if the files are all of their kind in their folder."""
    pattern = files[0].with_name(f"*{files[0].suffix}")
    whole = len(files) > 3 and set(pattern.parent.glob(pattern.name)) == set(files)
    return [pattern] if whole and files[0].suffix else list(files)


def _relative(path: Path, folder: Path) -> str:
    try:
        near = Path(os.path.relpath(path, folder))
    except ValueError:  # on another drive
        return path.as_posix()
    return (path if near.parts.count("..") > 2 else near).as_posix()


def _lines(table: DataTable, one_of_several: bool) -> Iterator[str]:
    yield from [f"\n# In files such as {_text(table.name)}:"] * one_of_several
    seen, taken = set(), set()
    for column in table.columns:
        if column.kind in ("number", "text") and (column.name or column.number) not in seen:
            seen.add(column.name or column.number)
            path, keys, holds = _guess(table, column)
            if path in taken and path.endswith("_c"):
                agent = path.rpartition(".")[0].replace("weather", "boilers.main")
                name = re.sub(r"\W+", "_", bare(column.name)).strip("_")
                path = f"{agent}.{name if name.isidentifier() else f't{column.number}'}_c"
            taken.add(path)
            only = f", file = {_text(table.name)}" * (one_of_several and not column.name)
            name = _text(column.name or str(column.number))
            yield f'# "{path}" = {{ column = {name}{only}{keys} }}  # {holds}'


def _guess(table: DataTable, column: DataColumn) -> tuple[str, str, str]:
    """A path, further keys, and what the column holds."""
    said, label = column.words, " ".join(column.labels)
    if column.kind == "text":
        seen = list(dict.fromkeys(column.text[:200_000].split("\n")))
        listed = ", ".join(_text(word[:30]) for word in list(filter(None, seen))[:8])
        return "boilers.main.burning", ', values = ["..."]', f"holds {listed}"
    try:
        numbers = read_numbers(table, column)
        numbers = numbers[~np.isnan(numbers)]
    except InputError:
        numbers = glance(column)
    holds = (
        f"{numbers.min():.4g} to {numbers.max():.4g}".replace("e+0", "e")
        if numbers.size
        else "no numbers"
    )
    agent, sensor = next((p[1:] for p in _PLACES if re.search(p[0], said)), ("boilers.main", ""))
    if irradiance_unit(label):
        return f"weather.{'dni' if 'dni' in said else 'ghi'}_w_m2", "", holds
    if flow_unit(label) and "kg" not in said:
        return f"{agent}.flow_m3_h", "", holds
    unit = None if temperature_unit(label) else stated_unit(table, column, heat_unit)
    if unit or fuel_unit(label):
        quantity = "electricity_kw" if re.search("electri|elektri|strom", said) else "heat_kw"
        if not unit or re.search(r"fuel|\bgas|pellet|brennstoff", said):
            agent, quantity = "boilers.main", "fuel_kw"
        elif quantity == "electricity_kw":
            agent = "heat_pumps.unit"
        elif agent.startswith(("buildings", "hot_water")):
            quantity = "delivered_kw"
        return f"{agent}.{quantity}", ", cumulative = true" * rises(numbers), holds
    if "%" in label:
        return "boilers.main.modulation", "", holds
    codes = np.unique(numbers)
    warm = temperature_unit(label) or "temp" in said
    if re.search(_OUTDOORS, said) and not re.search(r"\brh\b|humid|feucht", said):
        return "weather.temperature_c", "", holds
    if not warm and len(codes) <= 16 and (codes % 1 == 0).all():
        listed = ", ".join(sorted(set(column.cells()) - {""}, key=lambda c: (len(c), c))[:16])
        keys = ", above = 0" if len(codes) <= 2 else ", values = []"
        return "boilers.main.burning", keys, f"holds {listed}"
    if rises(numbers):
        if "start" in said:
            return "boilers.main.starts", ", cumulative = true", holds
        return f"{agent}.heat_kw", ', unit = "kWh", cumulative = true', holds
    sensor = next((name for name, sign in _SENSORS.items() if re.search(sign, said)), sensor)
    return (
        f"{agent}.{sensor or 'water_c'}" if sensor or warm else "SECTION.NAME.QUANTITY",
        "",
        holds,
    )
