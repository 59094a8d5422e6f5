"""Heat by size, by month and by hour: the duration curve, the balance and the heat maps."""

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ...sim.run import Run
from ...sim.series import HOUR, Floats, Steps
from ..figures.recorded import known, zeroed
from ..pages import theme
from ..pages.blocks import Chart, Table
from ..pages.units import Scale, capital
from .dispatch import area_look, heat_areas, stacking_order
from .signals import Signal

SLICES = 100
"""The duration curve has the sources' means in this many equal slices of the time with demand."""
MOST_MONTHS = 36
MOST_MAPS = 12
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

_ANY_DAY = "2000-01-01"
_HATCHED = {"shape": "x", "fgcolor": "#fff", "bgcolor": theme.UNMET, "size": 6}
_LIMIT = {"type": "line", "xref": "paper", "x0": 0, "x1": 1} | {
    "line": {"color": theme.INK, "width": 1, "dash": "dot"}
}
_LIMIT_NAME = {"xref": "paper", "x": 1, "xanchor": "right", "yanchor": "bottom"} | {
    "showarrow": False,
    "bgcolor": theme.faded(theme.PAPER, 0.85),
    "font": {"size": 12},
}


def duration_curve(run: Run, signals: Mapping[str, Signal]) -> Chart:
    """The demand, highest first, over what each source gave at those times."""
    demand = signals["demand_kw"].steps
    # Times of equal demand have no order among them, so they count as one.
    levels, rank = np.unique(-demand.values, return_inverse=True)
    hours = np.append(0.0, np.cumsum(np.bincount(rank, demand.hours)))
    busy_h = hours[-2] if levels[-1] == 0 and len(levels) > 1 else hours[-1]
    cuts = np.union1d(np.linspace(0, busy_h, SLICES + 1), hours[-1:])

    def means(key: str) -> Floats:
        kwh = np.cumsum(np.bincount(rank, signals[key].steps.totals(demand.edges_s)))
        return np.diff(np.interp(cuts, hours, np.append(0.0, kwh))) / np.diff(cuts)

    charged = sum(means(f"{tank}.charge_kw") for tank in run.stores())
    traces = []
    for area in heat_areas(run, signals):
        if area["sign"] > 0:
            kw = np.sum([means(key) for key in area["keys"]], axis=0)
            kw = np.maximum(kw - charged, 0) if area["keys"][0].endswith(".discharge_kw") else kw
            trace = {"type": "scatter", "mode": "lines", "name": theme.label(area["name"])}
            trace |= {"x": cuts.round(6), "y": np.append(kw, kw[-1]).round(4)}
            traces.append(trace | area_look(area) | {"stackgroup": "heat"})
    # Close points at the left keep the peak, which may last only minutes.
    at_h = np.union1d(np.linspace(0, 1, 401), np.geomspace(1e-5, 0.01, 30)) * hours[-1]
    curve = Steps(hours, -levels).at(at_h)
    line = {"color": theme.INK, "width": 2}
    traces.append(
        {"type": "scatter", "name": "demand", "x": at_h.round(6), "y": curve.round(4), "line": line}
    )
    limits = _lead_limits(run)
    layout = {
        "xaxis": theme.axis("Time with at least this demand (h)", hoverformat=",.4~r"),
        "yaxis": theme.axis("Heat (kW)", hoverformat=",.1f", rangemode="tozero"),
        "hovermode": "x unified",
        "legend": {"traceorder": "normal"},
        "shapes": [_LIMIT | {"y0": kw, "y1": kw} for kw in limits.values()],
        "annotations": [_LIMIT_NAME | {"text": text, "y": kw} for text, kw in limits.items()],
    }
    note = "Under the demand stands what met it. Heat above the line is stored or lost."
    return Chart("Load-duration curve", traces, layout, note, _height(traces))


def _height(traces: list[dict[str, Any]]) -> int:
    """With room for a long legend."""
    return 360 + 20 * max(len(traces) - 7, 0)


def _lead_limits(run: Run) -> dict[str, float]:
    """The lead unit's range in kW, by the words for each end. Where prices choose, none leads."""
    controllers = list(run.controllers().values())
    if len(controllers) != 1 or controllers[0].get("weighs_prices"):
        return {}
    boilers = controllers[0]["boilers"]
    name, lead = theme.shortened(boilers[0], 16), run.agents[boilers[0]]
    return {
        theme.label(f"{name}: {words} {theme.number(lead[key])} kW"): lead[key]
        for key, words in (("max_kw", "maximum"), ("min_kw", "minimum"))
        if lead.get(key)
    }


def _periods(figures: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    months = figures["months"]
    if len(months) > MOST_MONTHS:
        return "Year", figures["years"]
    year = "" if len(figures["years"]) == 1 else " {}"
    return "Month", {
        MONTHS[int(key[5:]) - 1] + year.format(key[:4]): one for key, one in months.items()
    }


def balance_chart(run: Run, figures: Mapping[str, Any], scale: Scale) -> Chart:
    step, periods = _periods(figures)
    colours = theme.source_colours(run.agents)

    def trace(name: str, kwh: list[float], **look: Any) -> dict[str, Any]:
        heat = [value / scale.size for value in kwh]
        return {"type": "bar", "name": theme.label(name), "x": list(periods), "y": heat, **look}

    traces = [
        trace(
            name,
            [one["sources"][name]["heat_kwh"] for one in periods.values()],
            marker={"color": colours[name]},
            customdata=[one["sources"][name]["coverage"] for one in periods.values()],
            hovertemplate=f"%{{y:,.1f}} {scale.unit}, %{{customdata:.1%}}",
        )
        for name in stacking_order(run)
        if figures["sources"][name]["heat_kwh"]
    ]
    if figures["unmet_kwh"]:
        unmet = [one["unmet_kwh"] for one in periods.values()]
        traces.append(trace("unmet", unmet, marker={"color": theme.UNMET, "pattern": _HATCHED}))
    mark = {
        "symbol": "diamond",
        "size": 9,
        "color": theme.INK,
        "line": {"color": "#fff", "width": 1},
    }
    demand = [one["demand_kwh"] for one in periods.values()]
    traces.append(trace("demand", demand, type="scatter", mode="markers", marker=mark))
    layout = {
        "barmode": "stack",
        "bargap": 0.25 if len(periods) > 3 else 0.7,
        "hovermode": "x unified",
        "legend": {"traceorder": "normal"},
        "xaxis": theme.axis(step, type="category"),
        "yaxis": theme.axis(f"Heat ({scale.unit})", hoverformat=",.1f", rangemode="tozero"),
    }
    note = "The bars are the heat produced, which also covers the losses of tanks and pipes."
    return Chart(f"{step}ly balance", traces, layout, note, _height(traces))


def balance_table(run: Run, figures: Mapping[str, Any], scale: Scale) -> Table:
    step, periods = _periods(figures)
    sources = stacking_order(run)
    columns = ["Demand", *sources, "Unmet", "Dumped"]
    rows = [
        [
            label,
            one["demand_kwh"] / scale.size,
            *(one["sources"][name]["heat_kwh"] / scale.size for name in sources),
            one["unmet_kwh"] / scale.size,
            one["dumped_kwh"] / scale.size,
            theme.percent(one["renewable_coverage"]),
        ]
        for label, one in [*periods.items(), ("All", figures)]
    ]
    header = [step, *(f"{column} ({scale.unit})" for column in columns), "Renewable"]
    return Table(header, rows, marked=[len(rows) - 1])


class HeatMaps(NamedTuple):
    """The data of the heat maps: hourly means by day and hour."""

    days: list[str]
    names: list[str]
    units: list[str]
    cells: list[Floats]
    """For each map, 24 rows of one mean a day. An hour that the run does not have is NaN."""


def mapped(run: Run, signals: Mapping[str, Signal]) -> dict[str, tuple[Steps, str]]:
    """The series and unit of each heat map, by its title."""
    named = {"demand_kw": "Demand", "unmet_kw": "Unmet heat"}
    named |= {f"{name}.heat_kw": f"Heat from {name}" for name in stacking_order(run)}
    named |= {key: f"Fill of {s.agent}" for key, s in signals.items() if s.quantity == "fill"}
    shown = {title: signals[key] for key, title in named.items()}
    return {
        title: (one.steps.scaled(100 if one.unit == "%" else 1), one.unit)
        for title, one in shown.items()
        if title == "Demand" or one.series.values.any()
    }


def heat_maps(run: Run, mapped: Mapping[str, tuple[Steps, str]]) -> HeatMaps:
    """Means by the hour of the plant's clock. The hour that autumn repeats is one cell."""
    calendar = run.calendar
    edges, day_edges = calendar.hour_edges(), calendar.day_edges()
    day = np.searchsorted(day_edges, edges[:-1], side="right") - 1
    hour = ((edges[:-1] - day_edges[day]) // HOUR).astype(int)
    for odd in np.flatnonzero(np.diff(day_edges) != 24 * HOUR):
        hour[day == odd] = [calendar.time(time_s).hour for time_s in edges[:-1][day == odd]]
    days = len(day_edges) - 1
    cell = hour * days + day
    names, cells = list(mapped)[:MOST_MAPS], []
    for series, _ in (mapped[name] for name in names):
        sums, hours = (
            np.bincount(cell, part(series).totals(edges), 24 * days) for part in (zeroed, known)
        )
        cells.append((sums / np.where(hours > 0, hours, np.nan)).reshape(24, days))
    first = calendar.time(0).date().toordinal()
    dates = [date.fromordinal(first + number).isoformat() for number in range(days)]
    return HeatMaps(dates, names, [mapped[name][1] for name in names], cells)


def heat_map(maps: HeatMaps, with_cells: bool = True) -> Chart:
    """The first map. The page fills in the cells of whichever map is chosen."""
    trace = {
        "type": "heatmap",
        "x": maps.days,
        "y": [f"{_ANY_DAY} {hour:02}:30" for hour in range(24)],
        "z": maps.cells[0] if with_cells else [],
        "zmin": 0,
        "zmax": float(np.nanmax(maps.cells[0])) or 1.0,
        "colorscale": theme.SEQUENTIAL,
        "colorbar": {
            "title": {"text": maps.units[0]},
            "thickness": 12,
            "outlinewidth": 0,
            "xpad": 4,
        }
        | {"tickformat": ",~r"},
        "hoverongaps": False,
        "hovertemplate": "%{x|%a %-d %b %Y}, hour from %{y|%H}:00<br>%{z:,.1f} "
        f"{maps.units[0]}<extra></extra>",
    }
    days = theme.axis("Day", type="date", showgrid=False, tickangle=0)
    if len(maps.days) <= 7:
        days |= {"tickvals": maps.days, "tickformat": "%-d %b"}
    elif len(maps.days) <= 2 * 366:
        days["tickformat"] = "%-d %b\n%Y" if len(maps.days) <= 190 else "%b\n%Y"
    hours = theme.axis("Time of day", type="date", tickformat="%H:%M", showgrid=False)
    hours |= {"tickvals": [f"{_ANY_DAY} {hour:02}:00" for hour in range(0, 24, 6)]}
    layout = {"xaxis": days, "yaxis": hours, "margin": {"t": 12}}
    return Chart(f"{capital(maps.names[0])} by hour and day", [trace], layout, height=300)
