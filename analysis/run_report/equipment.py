"""Tables of the summary's figures for each source, store and consumer."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...sim.run import Run
from ..pages import theme
from ..pages.blocks import Block, Cell, Chart, Table, in_pairs
from ..pages.units import Scale, capital, heading, mass_scale, named
from . import electricity
from .money import bars, fuel_colours

Figures = Mapping[str, Any]

MOST_ROWS = 500
NARROW = 6
"""Tables of up to this many columns stand side by side."""

_TOLD_ELSEWHERE = ("controllers", "years", "months", "emissions_by_phase_kg")
_FIRST = ("sources", "collectors", "tanks", "fuels", "silos")
_ENTRIES = {
    "opening": "At the start",
    "bought": "Bought",
    "burnt": "Burnt",
    "closing": "At the end",
}
_BOOKED = (*_ENTRIES, "residual")


def equipment_blocks(run: Run, figures: Figures, scale: Scale) -> Iterator[Block]:
    """One table for each part of the summary that holds figures by name."""
    colours = {"sources": theme.source_colours(run.agents), "fuels": fuel_colours(run)}
    colours["collectors"] = colours["sources"]
    parts = {
        key: part
        for key, part in figures.items()
        if key not in _TOLD_ELSEWHERE and part and isinstance(part, dict)
        if all(isinstance(one, dict) for one in part.values())
    }
    if collectors := run.collectors():
        sources = parts.pop("sources")
        parts["collectors"] = {name: sources[name] for name in collectors}
        if others := {name: one for name, one in sources.items() if name not in collectors}:
            parts["sources"] = others
    currency, silos = figures["economics"]["currency"], parts.get("silos", {})
    if silos:
        parts["silos"] = {
            name: {key: value for key, value in silo.items() if not key.startswith(_BOOKED)}
            for name, silo in silos.items()
        }
    order = sorted(parts, key=lambda key: _FIRST.index(key) if key in _FIRST else len(_FIRST))
    tables = [_table(key, parts[key], scale, currency, colours.get(key, {})) for key in order]
    tables += [_account(name, silo, scale, currency) for name, silo in silos.items()]
    if "grid" in figures and (electricity.has_balance(run) or run.having("drive_kw")):
        tables.append(electricity.table(figures, scale))
    yield from (table for table in tables if len(table.header) > NARROW)
    yield from in_pairs([table for table in tables if len(table.header) <= NARROW])


def _account(name: str, silo: Figures, scale: Scale, currency: str) -> Table:
    mass = mass_scale(silo["opening_kg"] + silo["bought_kg"])
    rows = [
        [
            words,
            silo[f"{entry}_kg"] / mass.size,
            silo[f"{entry}_kwh"] / scale.size,
            silo[f"{entry}_value"],
        ]
        for entry, words in _ENTRIES.items()
    ]
    header = ["Stock", f"Mass ({mass.unit})", f"Fuel ({scale.unit})"]
    return Table([*header, _heading("value", scale, currency)], rows, f"{name}: its account")


def _table(
    key: str, part: Figures, scale: Scale, currency: str, colours: Mapping[str, str]
) -> Table:
    """Columns that are empty or zero throughout are left out, but never the first figure."""
    columns: dict[str, bool] = {}
    for one in part.values():
        for column, value in one.items():
            if value is None or isinstance(value, int | float):
                telling = value != 1 if column == "count" else bool(value) or not columns
                telling = telling or (column == "discomfort_kh" and value is not None)
                columns[column] = columns.get(column, False) or telling
    shown = [column for column, telling in columns.items() if telling]
    names = sorted(part, key=lambda name: -part[name].get("demand_kwh", 0.0))
    rows = [
        [name, *(_cell(column, part[name].get(column), scale) for column in shown)]
        for name in names[:MOST_ROWS]
    ]
    note = f"The {MOST_ROWS} largest of {len(names):,}; summary.json has all."
    header = ["Name", *(_heading(column, scale, currency) for column in shown)]
    return Table(header, rows, capital(named(key)[0]), note * (len(names) > MOST_ROWS), colours)


def _scaled(column: str) -> bool:
    return named(column)[1] == "kWh" and column != "capacity_kwh"


def _heading(column: str, scale: Scale, currency: str) -> str:
    words, unit = named(column)
    if _scaled(column):
        unit = scale.unit
    elif words.endswith(("cost", "price", "charges", "value")):
        unit = f"{currency} {unit}".strip()
    return heading(words, unit)


def _cell(column: str, value: float | None, scale: Scale) -> Cell:
    if value is None:
        return None
    if isinstance(value, bool):
        return "yes" if value else "no"
    if named(column)[1] == "%":
        return theme.percent(value)
    return value / scale.size if _scaled(column) else value


def backup_chart(figures: Figures, scale: Scale) -> Chart | None:
    causes = {
        capital(named(cause)[0]): kwh / scale.size
        for cause, kwh in figures["backup_kwh_by_cause"].items()
        if kwh
    }
    if not causes:
        return None
    note = "The heat of the backups, by what kept the base units from giving it."
    colours = dict.fromkeys(causes, theme.MUTED)
    return bars("Why backup was needed", f"Heat ({scale.unit})", causes, colours, note)
