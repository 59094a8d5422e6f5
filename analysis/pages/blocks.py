"""A page that is one HTML file and needs no network: a title, and blocks under it.

    Page("Tank sizes", [
        Text("300 m³ is cheapest.", "verdict"),
        KeyFigures([KeyFigure("Fuel cost", 525886, "EUR")]),
        Section("Cost", [Chart("Cost by volume", traces, layout), Table(header, rows)]),
    ]).save("sizes.html")

All text is escaped, except inside a chart's traces and layout: pass users' names there through
``theme.label``.
"""

import json
import re
import zlib
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from html import escape
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import attrs

from ...sim.errors import InputError, suggest
from ...sim.saving.whole_files import whole_file
from . import theme

if TYPE_CHECKING:
    import jinja2
    import plotly.graph_objects as go

WEB = Path(__file__).with_name("web")

Cell: TypeAlias = str | float | None
"""Text as it is; a number is written by ``theme.number``, and None as a dash."""

_FIGURE = re.compile(r"[-+−<>±]?\d[\d,.]*( ?\S{1,6}| ± \S+)?|[-–]|yes|no|unknown|")


def written(cell: Cell) -> str:
    return cell if isinstance(cell, str) else theme.number(cell)


@attrs.frozen
class Text:
    """A paragraph."""

    text: str
    tone: Literal["plain", "verdict", "note", "warning"] = "plain"


@attrs.frozen
class Bullets:
    """A bulleted list."""

    items: Sequence[str]


@attrs.frozen
class KeyFigure:
    """A headline figure with its label, unit and note."""

    label: str
    value: Cell
    unit: str = ""
    note: str = ""
    alarming: bool = False


@attrs.frozen
class KeyFigures:
    """A row of headline figures."""

    figures: Sequence[KeyFigure]


@attrs.frozen
class Table:
    """A table. Columns of figures stand to the right, and a long one scrolls under its header."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    note: str = ""
    colours: Mapping[str, str] = attrs.field(factory=dict)
    """A swatch for each row whose first cell is named here."""
    marked: Sequence[int] = ()
    """The rows to stress, such as a total or the best case."""

    def figure_columns(self) -> list[bool]:
        return [
            place > 0 and all(_FIGURE.fullmatch(written(cell)) for cell in column)
            for place, column in enumerate(zip(*self.rows, strict=True))
        ]


@attrs.frozen(eq=False)
class Chart:
    """A chart, as plotly traces and layout in plain dicts, which may hold numpy arrays."""

    title: str
    data: Sequence[Mapping[str, Any]]
    layout: Mapping[str, Any] = attrs.field(factory=dict)
    note: str = ""
    height: int = 360
    least_width: int = 0
    """On a screen narrower than this, the chart scrolls sideways."""
    square: bool = False
    """Whether it is never taller than the screen is wide."""
    numbers: Sequence[Sequence[Cell]] = ()
    """Of a diagram whose traces only draw it: its data, as a header and rows."""

    def figure(self) -> "go.Figure":
        """The chart as a plotly figure, to show or change in Python."""
        import plotly.graph_objects as go

        heading = {"text": theme.label(self.title), "x": 0.01, "y": 0.98, "yanchor": "top"}
        figure = go.Figure(list(self.data), {"template": theme.TEMPLATE, **self.layout})
        meta = {"least_width": self.least_width, "numbers": list(map(list, self.numbers))}
        return figure.update_layout(title=heading, margin_t=80, height=self.height + 50, meta=meta)


@attrs.frozen
class Row:
    """A row of blocks, which stand one under another on a narrow screen."""

    blocks: Sequence["Block"]


@attrs.frozen
class Column:
    """A column of blocks, in one place of a row."""

    blocks: Sequence["Block"]


@attrs.frozen
class Folded:
    """A titled group of blocks that stays closed until the reader opens it."""

    title: str
    blocks: Sequence["Block"]
    quiet: bool = False
    """Whether it looks like a note instead of a card."""


@attrs.frozen
class Section:
    """A section of blocks under a heading. A page of three or more gets a bar of links."""

    title: str
    blocks: Sequence["Block"]


@attrs.frozen
class Template:
    """A block of its own design: a file under web/, which sees ``values``."""

    file: str
    values: Mapping[str, Any] = attrs.field(factory=dict)


Block: TypeAlias = (
    Text | Bullets | KeyFigures | Table | Chart | Row | Column | Folded | Section | Template
)

_PLOTLY = "<plotly>"
"""Stands for the chart library in a page's template. No user's text can, since that is escaped."""


@attrs.frozen(repr=False)
class Page:
    """A page to save, or to show in a notebook."""

    title: str
    blocks: Sequence[Block]
    subtitle: str = ""
    assets: Sequence[str] = ()
    """Further style sheets and scripts under web/, in order."""
    small: bool = False
    """Whether to compress the chart library, which saves 3 MB and costs a moment."""
    library: str = ""
    """The name of a file beside the page that holds the chart library, for pages that share it."""
    bare: bool = False
    """Whether it is to stand in another page, without a heading and the chart library."""

    def __repr__(self) -> str:
        return f"<Page {self.title!r}>"

    @property
    def charts(self) -> list[str]:
        """The titles that `chart` takes."""
        return list(self._by_title())

    def chart(self, title: str) -> "go.Figure":
        """A chart as a plotly figure."""
        if title not in (charts := self._by_title()):
            raise InputError(f'this page has no chart "{title}"; {suggest(title, charts)}')
        return charts[title].figure()

    def _by_title(self) -> dict[str, Chart]:
        found: dict[str, Chart] = {}
        for chart in (block for block in _all(self.blocks) if isinstance(block, Chart)):
            again = f" ({len(found) + 1})" * (chart.title in found)
            found[chart.title + again] = chart
        return found

    def html(self) -> str:
        return bytes(self).decode("utf-8")

    def __bytes__(self) -> bytes:
        """The page in UTF-8. The chart library is never decoded, which would take much memory."""
        assets = ["scheme.css", "page.css", "page.js", *self.assets]
        charted = self.assets or any(isinstance(block, Chart) for block in _all(self.blocks))
        plotly = plotly_js() if charted and not (self.library or self.bare) else b""
        parts = (
            _templates()
            .get_template("page.html")
            .generate(
                page=self,
                sections=[block for block in self.blocks if isinstance(block, Section)],
                styles=[_read(WEB / name) for name in assets if name.endswith(".css")],
                scripts=[_read(WEB / name) for name in assets if name.endswith(".js")],
                plotly=_PLOTLY,
                packed_plotly=packed(plotly) if self.small and plotly else "",
                chart_template=theme.TEMPLATE,
            )
        )
        return b"".join(
            [plotly if part == _PLOTLY else part.encode("utf-8", "replace") for part in parts]
        )

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the page, whole or not at all."""
        content = bytes(self)
        with whole_file(Path(path)) as draft:
            draft.write_bytes(content)
        return Path(path)

    def _repr_html_(self) -> str:
        """In a frame, so that the page's styles and scripts and the notebook's never meet."""
        inner = attrs.evolve(self, small=True).html().replace("&", "&amp;").replace('"', "&quot;")
        return (
            f'<iframe title="{escape(self.title)}" sandbox="allow-scripts allow-downloads" '
            f'style="width:100%;height:820px;border:0" srcdoc="{inner}"></iframe>'
        )


def in_pairs(blocks: Sequence[Block]) -> list[Block]:
    """Rows of two blocks each."""
    return [Row(blocks[first : first + 2]) for first in range(0, len(blocks), 2)]


def packed(content: bytes, level: int = 6) -> str:
    """Bytes as text that the page's ``unpack`` reads."""
    return b64encode(zlib.compress(content, level)).decode("ascii")


def _all(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield block
        if isinstance(block, Row | Column | Folded | Section):
            yield from _all(block.blocks)


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def plotly_js() -> bytes:
    """The library that the plotly package carries, found without the cost of importing it."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("charts need plotly: pip install plotly", name="plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value.isoformat()


def _script_json(document: Any) -> str:
    """JSON that cannot end the script element that holds it. NaN and infinities become null."""
    compact: dict[str, Any] = {"separators": (",", ":"), "default": _plain}
    try:
        text = json.dumps(document, allow_nan=False, **compact)
    except ValueError:
        finite = json.loads(json.dumps(document, **compact), parse_constant=lambda _: None)
        text = json.dumps(finite, **compact)
    return text.replace("<", "\\u003c")


@cache
def _templates() -> "jinja2.Environment":
    import jinja2
    from markupsafe import Markup

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(WEB),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        written=written,
        kind=lambda block: type(block).__name__,
        script_json=lambda document: Markup(_script_json(document)),
        anchor=lambda title: re.sub(r"\W+", "-", title.lower()).strip("-"),
    )
    return templates
