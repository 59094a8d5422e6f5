"""A sweep's page: lines over one path, and heat maps over two."""

from collections.abc import Sequence
from itertools import islice, product
from typing import Any

import numpy as np

from ...analysis.economics.headlines import CO2, COST_PATHS, TITLES, cost_paths
from ...analysis.economics.not_counted import is_unknown
from ...analysis.pages import theme
from ...analysis.pages.blocks import Block, Chart, Page, Section, Table, Text, in_pairs
from ...analysis.pages.not_counted import not_counted_blocks
from ...sim.series import Floats
from ..running.grid import as_label, is_number, spelled
from ..running.measures import Measure, by_period, measure_of
from ..running.page_parts import warnings
from ..running.runner import one_line
from .study import Sweep

USUAL = (
    "renewable_coverage",
    "solar.fraction",
    *TITLES,
    "starts",
    CO2,
    "unmet_kwh",
    "discomfort_kh",
)
MOST_LINES = 6
MOST_SLICES = 40
MOST_ROWS = 1000

Columns = dict[Measure, list[float | None]]


def shown_figures(sweep: Sweep) -> Columns:
    """The figures asked for, or else the usual ones that this plant has."""
    found: dict[str, list[float | None]] = {key: [] for key in sweep.figures or USUAL}
    costs, left_out = [], sweep.left_out()
    for cell in sweep.cells:
        row = cell.figures(any(map(by_period, found)))
        costs += [{path: row[path] for path in COST_PATHS}] if row else []
        for key, column in found.items():
            value = row.get(key)
            unknown = is_unknown(key, value, left_out) and is_unknown(key, value, cell.left_out())
            column.append(None if unknown else value)
    if not sweep.figures:
        for path in TITLES.keys() - cost_paths(costs):
            del found[path]
        found = {key: values for key, values in found.items() if any(values) or key == USUAL[0]}
    summary = next(cell.result["summary"] for cell in sweep.cells if cell.packed)
    return {measure_of(key, summary).fitted(values): values for key, values in found.items()}


def cells_table(sweep: Sweep, columns: Columns, most: int) -> Table:
    rows = [
        [
            *map(as_label, cell.set.values()),
            *(measure.text(values[number]) for measure, values in columns.items()),
        ]
        for number, cell in enumerate(sweep.cells[:most])
    ]
    note = f"The first {most:,} of {len(sweep):,} cells." if len(sweep) > most else ""
    return Table([*sweep.axes, *(measure.label for measure in columns)], rows, note=note)


def extremes(sweep: Sweep, columns: Columns) -> Table:
    rows = []
    for measure, values in columns.items():
        known = {number: value for number, value in enumerate(values) if value is not None}
        for word, pick in (("lowest", min), ("highest", max)) if known else ():
            number = pick(known, key=known.__getitem__)
            where = spelled(sweep.cells[number].set)
            rows.append([f"{measure.label}, {word}", measure.text(known[number]), where])
    return Table(["Figure", "Value", "First reached at"], rows)


def sweep_page(sweep: Sweep) -> Page:
    columns = shown_figures(sweep)
    charts = [_chart(sweep, measure, values) for measure, values in columns.items()]
    blocks: list[Block] = [
        *not_counted_blocks(sweep.not_counted_line, sweep.left_out()),
        *warnings(sweep.notes),
        Section("Charts", in_pairs(charts)),
        Section("Extremes", [extremes(sweep, columns)]),
        Section("Cells", [cells_table(sweep, columns, MOST_ROWS)]),
    ]
    if failed := sweep.failed:
        rows = [[spelled(cell.set), one_line(cell.error)] for cell in failed[:MOST_ROWS]]
        blocks.append(Section("Failed cells", [Table(["Cell", "Reason"], rows)]))
    blocks.append(Text("Every figure of every cell is in sweep.csv and sweep.parquet.", "note"))
    subtitle = f"A sweep of {len(sweep):,} cells over {', '.join(sweep.axes)}"
    return Page(sweep.scenario.name, blocks, subtitle)


def _chart(sweep: Sweep, measure: Measure, values: Sequence[float | None]) -> Chart:
    """The longest axis of numbers lies along x, the next is lines or y, and a menu has the rest."""
    axes = sweep.axes
    paths = sorted(axes, key=lambda p: (len(axes[p]) == 1, not _numeric(axes[p]), -len(axes[p])))
    cube = np.array(values, dtype=float).reshape([len(found) for found in axes.values()])
    cube = measure.factor * cube.transpose([list(axes).index(path) for path in paths])
    if len(paths) == 1:
        cube = cube[:, np.newaxis]
    x_path, y_path, rest = paths[0], paths[1] if len(paths) > 1 else None, paths[2:]
    xs, ys = axes[x_path], axes[y_path] if y_path else [None]
    as_map = len(ys) > MOST_LINES or (_numeric(ys) and len(ys) > 4)
    places = list(islice(product(*(range(len(axes[path])) for path in rest)), MOST_SLICES))
    slices = [
        _heat_map(xs, ys, cube[:, :, *place], measure, cube)
        if as_map
        else _lines(xs, ys, cube[:, :, *place], y_path)
        for place in places
    ]
    layout: dict[str, Any] = {
        "xaxis": _axis(x_path, xs),
        "yaxis": _axis(y_path or "", ys) if as_map else theme.axis(measure.label),
        "showlegend": len(ys) > 1 and not as_map,
    }
    note = f"A colour for each {y_path}. " if layout["showlegend"] else ""
    if len(places) > 1:
        names = [spelled({p: axes[p][n] for p, n in zip(rest, at, strict=True)}) for at in places]
        layout |= _menu(names, len(slices[0]))
        if np.prod(cube.shape[2:]) > MOST_SLICES:
            note += f"The menu holds the first {MOST_SLICES} combinations of {', '.join(rest)}."
    traces = [trace | {"visible": not n} for n, some in enumerate(slices) for trace in some]
    title = measure.label if as_map else measure.title
    return Chart(title, traces, layout, note.strip(), 400 if len(places) > 1 else 340)


def _numeric(values: Sequence[Any]) -> bool:
    return all(map(is_number, values))


def _axis(path: str, values: Sequence[Any]) -> dict[str, Any]:
    return theme.axis(path, type="linear" if _numeric(values) else "category")


def _ticks(values: Sequence[Any]) -> tuple[list[Any], list[int]]:
    """The values as an axis shows them, numbers rising, and their places in the sweep."""
    if not _numeric(values):
        return [theme.label(as_label(value)) for value in values], list(range(len(values)))
    places = {value: place for place, value in enumerate(values)}
    return sorted(places), [places[value] for value in sorted(places)]


def _lines(xs: list[Any], ys: list[Any], plane: Floats, path: str | None) -> list[dict[str, Any]]:
    ticks, order = _ticks(xs)
    mode = "lines+markers" if len(ticks) <= 60 else "lines"
    return [
        {
            "x": ticks,
            "y": plane[order, number],
            "name": theme.label(as_label(value)) if path else "",
            "marker": {"color": theme.PALETTE[number]},
            **({"type": "scatter", "mode": mode} if _numeric(xs) else {"type": "bar"}),
        }
        for number, value in enumerate(ys)
    ]


def _heat_map(
    xs: list[Any], ys: list[Any], plane: Floats, measure: Measure, cube: Floats
) -> list[dict[str, Any]]:
    (x, across), (y, up) = _ticks(xs), _ticks(ys)
    known = cube[np.isfinite(cube)]
    return [
        {
            "type": "heatmap",
            "x": x,
            "y": y,
            "z": plane[np.ix_(across, up)].T,
            "colorscale": theme.SEQUENTIAL,
            "colorbar": {"thickness": 14, "exponentformat": "none", "separatethousands": True},
            "hoverongaps": False,
            "hovertemplate": f"%{{x}}, %{{y}}: %{{z:,.6~r}} {theme.label(measure.unit)}"
            "<extra></extra>",
            **({"zmin": known.min(), "zmax": known.max()} if known.size else {}),
        }
    ]


def _menu(names: list[str], each: int) -> dict[str, Any]:
    buttons = [
        {
            "label": theme.label(name),
            "method": "restyle",
            "args": ["visible", [n // each == chosen for n in range(each * len(names))]],
        }
        for chosen, name in enumerate(names)
    ]
    place = {"x": 0, "xanchor": "left", "y": 1.03, "yanchor": "bottom"}
    return {
        "updatemenus": [{"buttons": buttons, "bgcolor": theme.PAPER, **place}],
        "legend": {"yref": "container", "y": 0, "yanchor": "bottom"},
    }
