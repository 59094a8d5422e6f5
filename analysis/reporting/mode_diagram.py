"""A controller's state diagram: its modes, and how often it went from each to each."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from ...sim.series import HOUR, Floats
from .. import theme
from ..pages import Chart, Table
from .signals import Signal, mode_colours

_NODE = 0.17
"""A mode's radius. The modes stand on a circle of radius 1."""


def transitions(modes: Signal) -> Counter[tuple[str, str]]:
    names = [modes.states[int(code)] for code in modes.series.values]
    return Counter(pair for pair in pairwise(names) if pair[0] != pair[1])


def _hours(modes: Signal) -> dict[str, float]:
    lengths_h = np.diff(modes.series.edges_s) / HOUR
    hours = np.bincount(modes.series.values.astype(int), lengths_h, len(modes.states))
    return dict(zip(modes.states, hours.tolist(), strict=True))


def _ring(names: list[str], counts: Counter[tuple[str, str]]) -> list[str]:
    """The modes in an order that keeps arrows short, found by swapping two while that helps."""

    def length(ring: list[str]) -> float:
        gaps = ((abs(ring.index(a) - ring.index(b)), n) for (a, b), n in counts.items())
        return sum(min(gap, len(ring) - gap) * (1 + n**0.25) for gap, n in gaps)

    best, improved = names, True
    while improved:
        improved = False
        for first in range(len(names)):
            for second in range(first):
                ring = best.copy()
                ring[first], ring[second] = ring[second], ring[first]
                if length(ring) < length(best) - 1e-9:
                    best, improved = ring, True
    return best


def _arc(start: Floats, end: Floats, pull: float) -> Floats:
    """Points from rim to rim, bowed to the right so that the way back lies apart.

    ``pull`` draws it towards the centre, clear of the modes that it passes.
    """
    along = end - start
    bow = (1 - pull) * (start + end) / 2 + 0.18 * np.array([along[1], -along[0]]) / np.hypot(*along)
    t = np.linspace(0, 1, 61)[:, None]
    points = (1 - t) ** 2 * start + 2 * t * (1 - t) * bow + t**2 * end
    clear = np.minimum(np.hypot(*(points - start).T), np.hypot(*(points - end).T)) > _NODE + 0.015
    return points[clear].round(3)


def mode_diagram(modes: Signal) -> Chart:
    counts, hours, colours = transitions(modes), _hours(modes), mode_colours(modes.states)
    ring = _ring(list(modes.states), counts)
    angles = np.pi - 2 * np.pi * np.arange(len(ring)) / len(ring)
    spots = np.column_stack([np.cos(angles), np.sin(angles)]) * (len(ring) > 1)
    at = dict(zip(ring, spots, strict=True))
    traces: list[dict[str, Any]] = []
    notes: list[dict[str, Any]] = []
    for (before, after), count in counts.items():
        neighbours = abs(ring.index(before) - ring.index(after)) in (1, len(ring) - 1)
        arc = _arc(at[before], at[after], 0.0 if neighbours else 0.75)
        weight = (count / max(counts.values())) ** 0.5
        heads = [0] * (len(arc) - 1) + [round(10 + 6 * weight)]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "x": arc[:, 0],
                "y": arc[:, 1],
                "line": {"color": "#7b8794", "width": round(0.8 + 2.4 * weight, 1)},
                "marker": {"symbol": "arrow", "angleref": "previous", "size": heads}
                | {"color": "#7b8794", "opacity": 1, "line": {"width": 0}},
                "text": theme.label(f"{before} → {after}: {count:,}"),
                "hoverinfo": "text",
            }
        )
        notes.append(_note(f"{count:,}", arc[len(arc) * 9 // 20], bgcolor="#fff", borderpad=1))
    shapes = []
    for mode, (x, y) in at.items():
        box = {"x0": x - _NODE, "x1": x + _NODE, "y0": y - _NODE, "y1": y + _NODE}
        shapes.append({"type": "circle", **box, "fillcolor": colours[mode], "line": {"width": 0}})
        notes.append(_note(_whole_percent(hours[mode] / sum(hours.values())), (x, y)))
        sideways = abs(y) < 0.6 and len(ring) > 2
        up = 1 if y >= -0.01 else -1
        place = {"xanchor": "left" if x > 0 else "right"} if sideways else {}
        place = place or {"yanchor": "bottom" if up > 0 else "top"}
        spot = (x + np.sign(x) * _NODE, y) if sideways else (x, y + up * _NODE)
        notes.append(_note(f"<b>{theme.label(mode[:24])}</b>", spot, **place))
    flat = len(ring) <= 2
    hidden = {"visible": False, "fixedrange": True}
    layout = {
        "showlegend": False,
        "shapes": shapes,
        "annotations": notes,
        "margin": {"t": 4, "b": 4, "l": 4, "r": 4},
        "xaxis": hidden | {"range": [-1.7, 1.7]},
        "yaxis": hidden | {"range": [-0.5, 0.5] if flat else [-1.3, 1.3], "scaleanchor": "x"},
    }
    note = "A circle gives a mode's share of the time, and an arrow how often that change was made."
    return Chart(
        f"{modes.agent}: modes and changes",
        traces,
        layout,
        note,
        200 if flat else 460,
        500 * (not flat),
    )


def _whole_percent(share: float) -> str:
    return "&lt;1%" if share < 0.005 else f"{share:.0%}"


def _note(text: str, spot: Any, **look: Any) -> dict[str, Any]:
    x, y = (round(float(value), 3) for value in spot)
    return {"text": text, "x": x, "y": y, "showarrow": False, "font": {"size": 12}, **look}


def mode_table(modes: Signal) -> Table:
    hours = _hours(modes)
    spells = Counter(modes.states[int(code)] for code in modes.series.values)
    rows = [
        [mode, h, theme.percent(h / sum(hours.values())), f"{spells[mode]:,}", h / spells[mode]]
        for mode, h in sorted(hours.items(), key=lambda item: -item[1])
    ]
    header = ["Mode", "Time (h)", "Share", "Spells", "Mean spell (h)"]
    return Table(header, rows, "Time in each mode", colours=mode_colours(modes.states))


def transition_table(modes: Signal) -> Table:
    rows = [[*pair, f"{count:,}"] for pair, count in transitions(modes).most_common()]
    return Table(["From", "To", "Times"], rows)
