"""The figures of a measured run as tables and sentences, for its page and for the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...sim.words import minute
from ..economics.not_counted import UNKNOWN
from ..pages import theme
from ..pages.blocks import Cell, Table
from ..pages.units import heading, named

Figures = Mapping[str, Any]

HEADINGS = {
    "heat_kwh": "Heat (kWh)",
    "coverage": "Coverage",
    "fuel_kwh": "Fuel (kWh)",
    "fuel_kg": "Fuel (kg)",
    "electricity_kwh": "Electricity (kWh)",
    "seasonal_efficiency": "Efficiency",
    "seasonal_cop": "COP",
    "yield_kwh_m2": "Yield (kWh/m²)",
    "starts": "Starts",
    "run_hours": "Hours",
    "median_run_h": "Median run (h)",
    "down_hours": "Down (h)",
}
_ALWAYS = ("heat_kwh", "starts", "run_hours")
_PARTS = {"tanks": "Tank", "buildings": "Building", "hot_water": "Hot water", "loads": "Load"}


def coverage_line(figures: Figures) -> str:
    period = figures["period"]
    days, whole = period["recorded_hours"] / 24, period["hours"] / 24
    least = min(one["recorded_hours"] for one in figures["signals"].values()) / 24
    fewer = f" Some signals have only {theme.number(least)} days." * (least < 0.99 * days)
    if days >= whole * (1 - 1e-9):
        span = "the whole day" if whole == 1 else f"all {theme.number(whole)} days"
        return f"Measured: the records cover {span}.{fewer}"
    return (
        f"Measured: the records cover {theme.number(days)} of {theme.number(whole)} days, and "
        f"all figures are of that time alone.{fewer}"
    )


def left_out_lines(figures: Figures) -> list[str]:
    return [
        f"Left out: {one['chapter'].lower()}. That needs {one['needs']}."
        for one in figures["left_out"]
    ]


def _cell(key: str, value: float | None) -> Cell:
    if value is None:
        return UNKNOWN
    return theme.percent(value) if named(key)[1] == "%" else value


def _table(title: str, part: Figures, keys: list[str]) -> Table:
    rows = [
        [name, *(_cell(key, one[key]) if key in one else None for key in keys)]
        for name, one in part.items()
    ]
    return Table([title, *(HEADINGS.get(key) or heading(*named(key)) for key in keys)], rows)


def _told(part: Figures, key: str) -> bool:
    return any(one.get(key) is not None for one in part.values())


def main_tables(figures: Figures) -> Iterator[Table]:
    """The sources, the other agents and the months. A column that is never known is left out."""
    if sources := figures["sources"]:
        yield _table("Source", sources, [k for k in HEADINGS if k in _ALWAYS or _told(sources, k)])
    for key, title in _PARTS.items():
        part = figures.get(key, {})
        keys = dict.fromkeys(key for one in part.values() for key in one if _told(part, key))
        if keys:
            yield _table(title, part, list(keys))
    if len(figures["months"]) > 1:
        yield month_table(figures)


def month_table(figures: Figures) -> Table:
    """Months with no record are left out."""
    months = {label: one for label, one in figures["months"].items() if one["recorded_hours"]}
    columns = {"Days": [one["recorded_hours"] / 24 for one in months.values()]}
    columns["Outdoors (°C)"] = [one["outdoor_c"] for one in months.values()]
    columns["Delivered (kWh)"] = [one["delivered_kwh"] for one in months.values()]
    for name in figures["sources"]:
        for key in (key for key in HEADINGS if key in next(iter(months.values()))["sources"][name]):
            heading = HEADINGS[key]
            if len(figures["sources"]) > 1:
                heading = f"{name}: {heading[0].lower()}{heading[1:]}"
            columns[heading] = [one["sources"][name][key] for one in months.values()]
    told = {title: cells for title, cells in columns.items() if any(c is not None for c in cells)}
    rows = [
        [label, *(_cell("", cells[at]) for cells in told.values())]
        for at, label in enumerate(months)
    ]
    return Table(["Month", *told], rows)


def signal_table(figures: Figures, settings: Figures) -> Table:
    """Each signal with its columns, its range and its gaps."""
    rows: list[list[Cell]] = []
    for path, one in figures["signals"].items():
        named_columns = (v for key, v in settings.get(path, {}).items() if key.endswith("column"))
        columns = [
            c for some in named_columns for c in (some if isinstance(some, list) else [some])
        ]
        unit = named(path)[1]
        status = not unit and not path.endswith("starts")
        scale = 100 if unit == "%" or status else 1
        span = [None if status else scale * one[key] for key in ("lowest", "highest")]
        gaps = "; ".join(f"{minute(g['start'])} to {minute(g['end'])}" for g in one["gaps"][:2])
        rows.append(
            [
                path,
                ", ".join(map(str, columns)),
                theme.percent(one["recorded_hours"] / figures["period"]["hours"]),
                "% of the time" if status else unit or "an hour",
                scale * one["mean"],
                *span,
                gaps + f"; {one['gap_count'] - 2:,} more" * (one["gap_count"] > 2) or "none",
            ]
        )
    return Table(["Signal", "Columns", "Known", "Unit", "Mean", "Least", "Most", "Gaps"], rows)
