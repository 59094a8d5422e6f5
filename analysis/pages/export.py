"""`save_chart`: a chart as SVG or PDF at a paper's column width, with its data beside it."""

import csv
import re
from collections.abc import Iterator, Sequence
from html import unescape
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...sim.errors import InputError
from ...sim.saving.whole_files import whole_file
from ..csv_files import as_text, open_csv

if TYPE_CHECKING:
    import plotly.graph_objects as go

TEXT_PT = 8.0
"""The size of the chart's plain text on paper."""

_TEXT_PX = 13
_PX_PER_MM, _PT_PER_MM = 96 / 25.4, 72 / 25.4
_FONT = "Arial, Helvetica, sans-serif"


def save_chart(
    figure: "go.Figure",
    path: str | PathLike[str],
    width_mm: float = 90.0,
    height_mm: float | None = None,
) -> Path:
    """Write a chart as ``.svg`` or ``.pdf``, and its data beside it as ``NAME.data.csv``.

    ``figure`` comes from ``chart`` of a report or of a study's page. Its title is left to the
    paper's caption. Drawing needs the extra ``figures``, and Chrome or Chromium.
    """
    import plotly.graph_objects as go

    path = Path(path)
    kind = path.suffix.lower().lstrip(".")
    if not isinstance(figure, go.Figure):
        raise InputError(
            f"save_chart takes a chart, not {figure!r:.60}; get one as bh.report(run).chart(NAME)"
        )
    if kind not in ("svg", "pdf"):
        raise InputError(f"{path}: a chart is saved as SVG or PDF; end the name in .svg or .pdf")
    for name, mm in (("width_mm", width_mm), ("height_mm", height_mm)):
        if mm is not None and not (isinstance(mm, int | float) and 30 <= mm <= 1000):
            raise InputError(f"{name}: {mm!r} must be from 30 to 1,000 mm; one column has about 90")
    drawing = _drawn(go.Figure(figure), kind, width_mm, height_mm)
    with whole_file(path) as draft, whole_file(path.with_suffix(".data.csv")) as table:
        draft.write_bytes(drawing)
        _write_data(figure, table)
    return path


def _drawn(figure: Any, kind: str, width_mm: float, height_mm: float | None) -> bytes:
    """It is laid out larger than it is printed, so that all its text and lines shrink alike."""
    meta = figure.layout.meta if isinstance(figure.layout.meta, dict) else {}
    width = round(max(width_mm * _PT_PER_MM * _TEXT_PX / TEXT_PT, meta.get("least_width", 0)))
    own = (figure.layout.height or 410) - 50
    if figure.layout.yaxis.scaleanchor:
        own = min(own, 0.8 * width)
    if figure.layout.legend.orientation == "v":  # it would take half of a column
        figure.update_layout(legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"})
        own += 20 * sum(trace.showlegend is not False for trace in figure.data) * 170 / width
    height = round(height_mm * width / width_mm if height_mm else own)
    figure.update_layout(title_text="", margin_t=12, font_family=_FONT, width=width, height=height)
    scale = width_mm * _PX_PER_MM / width
    drawing = _by_kaleido(
        figure, {"format": kind, "width": width, "height": height, "scale": scale}
    )
    size = f'width="{width_mm:g}mm" height="{width_mm * height / width:.1f}mm"'
    in_px = rb'width="[\d.]+" height="[\d.]+"'
    return re.sub(in_px, size.encode(), drawing, count=1) if kind == "svg" else drawing


def _by_kaleido(figure: "go.Figure", options: Any) -> bytes:
    try:
        from kaleido import calc_fig_sync, errors
    except ImportError:
        raise InputError(
            'saving a chart needs kaleido; install it with: pip install ".[figures]" '
            "in the folder of Boilerhouse"
        ) from None
    try:
        # MathJax would be fetched from the network.
        return calc_fig_sync(figure, options, kopts={"mathjax": False})
    except errors.ChromeNotFoundError:
        raise InputError(
            "saving a chart needs Chrome or Chromium, and none was found; install one, run "
            "kaleido_get_chrome, or set BROWSER_PATH to the browser's program"
        ) from None
    except (errors.BrowserFailedError, errors.BrowserClosedError, TimeoutError) as error:
        raise InputError(
            f"the browser could not draw the chart ({error}); try again, or set BROWSER_PATH to "
            "another Chrome or Chromium"
        ) from None


def _write_data(figure: Any, path: Path) -> None:
    meta = figure.layout.meta if isinstance(figure.layout.meta, dict) else {}
    rows = [list(map(_cell, row)) for row in meta.get("numbers") or _points(figure)]
    with open_csv(path, all(str(row).isascii() for row in rows)) as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def _points(figure: Any) -> Iterator[Sequence[Any]]:
    """A row for each point that is drawn, with the titles of its axes, which give the units."""
    cells = any(trace.type == "heatmap" for trace in figure.data)
    yield ["series", "x", "y", *["z"] * cells, "x_axis", "y_axis"]
    for trace in figure.data:
        if "x" not in trace or trace.x is None or trace.y is None:
            continue
        axes = [(trace[f"{side}axis"] or side).replace(side, f"{side}axis") for side in "xy"]
        titles = [_plain(figure.layout[a].title.text) if a in figure.layout else "" for a in axes]
        xs, ys = (map(_plain, np.asarray(one, object).tolist()) for one in (trace.x, trace.y))
        if trace.type == "heatmap":
            name, xs = _plain(trace.name or trace.colorbar.title.text), list(xs)
            for y, row in zip(ys, np.asarray(trace.z).tolist(), strict=False):
                yield from ([name, x, y, z, *titles] for x, z in zip(xs, row, strict=False))
        elif trace.name or trace.showlegend is not False or trace.hoverinfo != "skip":
            name = _plain(trace.name)
            yield from (
                [name, x, y, *[None] * cells, *titles] for x, y in zip(xs, ys, strict=False)
            )


def _plain(value: Any) -> Any:
    """Text as it reads in the chart, without plotly's tags and escapes."""
    return unescape(re.sub("<[^>]*>", " ", value)).strip() if isinstance(value, str) else value


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.12g}" if isfinite(value) else None
    return as_text(value) if isinstance(value, str) else value
