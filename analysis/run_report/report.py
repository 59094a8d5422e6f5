"""`report`: a run as one page, and its charts as plotly figures."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...sim.errors import InputError, suggest
from ...sim.run import Run
from ...sim.series import DAY
from ..figures.recorded import parts
from ..inspection.events import Moment
from ..inspection.window import counted, span_s
from ..pages import theme
from ..pages.blocks import Block, Chart, Column, Folded, Page, Row, Section, Template, in_pairs
from ..pages.units import energy_scale
from ..summary import Summary, summarize
from . import dispatch, energy_charts, mode_diagram, money, record_page, record_replay
from .equipment import backup_chart, equipment_blocks
from .inputs import input_blocks
from .overview import overview, period
from .own_numbers import number_charts
from .packing import Packed, clock_of, pack_log
from .record_tables import main_tables
from .sankey import sankey
from .schematic import schematic
from .signals import ConsumerGroup, Signal, consumer_groups, signals_of

if TYPE_CHECKING:
    import plotly.graph_objects as go

SMALL_ABOVE = 3_500_000
"""With a packed log above this many bytes, the chart library is compressed too."""

_STYLES = ("controls", "overview", "dispatch", "replay", "events")
_SCRIPTS = (
    *("words", "clock", "series", "log", "view"),
    *("traces", "dispatch", "pointer"),
    *("schematic", "pipes", "strip", "story", "replay"),
    *("events", "heatmap", "start"),
)
_ASSETS = [*(f"report/{n}.css" for n in _STYLES), *(f"report/{n}.js" for n in _SCRIPTS)]


def report(run: Run, start: Moment | None = None, end: Moment | None = None) -> "Report":
    """The report of a run, to save, to show in a notebook or to take charts from.

    ``start`` and ``end`` cut it to a window of time, as in `summarize`.
    """
    return Report(counted(run, start, end))


class Report:
    """A run's report, made by `report`. Nothing is computed before it is needed."""

    def __init__(self, run: Run, summary: Summary | None = None) -> None:
        self._run = counted(run)
        self._summary = summary
        self._measured = run.origin == "measured"

    def __repr__(self) -> str:
        return f"<Report of {self._run.name!r}>"

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the page: one HTML file that needs no network."""
        return self._page.save(path)

    def html(self) -> str:
        return self._page.html()

    def __bytes__(self) -> bytes:
        return bytes(self._page)

    def _repr_html_(self) -> str:
        return self._page._repr_html_()

    @property
    def charts(self) -> list[str]:
        """The names that `chart` takes. A chart with nothing to show is not among them."""
        return ["dispatch", *["heat_map"] * bool(self._maps.names), *self._charts]

    def chart(
        self, name: str, start: Moment | None = None, end: Moment | None = None
    ) -> "go.Figure":
        """A chart as a plotly figure. The dispatch may be cut to the time from start to end."""
        if name == "dispatch":
            window = span_s(self._run.calendar, start, end)
            return dispatch.chart(self._run, self._signals, self._plan, *window).figure()
        if name not in self.charts:
            raise InputError(f'this report has no chart "{name}"; {suggest(name, self.charts)}')
        if start is not None or end is not None:
            raise InputError(f"{name} covers the whole run; only dispatch takes start and end")
        if name == "heat_map":
            return energy_charts.heat_map(self._maps).figure()
        return self._charts[name].figure()

    @cached_property
    def _figures(self) -> dict[str, Any]:
        return (self._summary or summarize(self._run)).to_dict()

    @cached_property
    def _groups(self) -> dict[str, ConsumerGroup]:
        return consumer_groups(self._run)

    @cached_property
    def _signals(self) -> dict[str, Signal]:
        if self._measured:
            return record_replay.signals_of(self._run)
        return signals_of(self._run, self._groups)

    @cached_property
    def _plan(self) -> dispatch.Plan:
        return (record_replay if self._measured else dispatch).plan(self._run, self._signals)

    @cached_property
    def _maps(self) -> energy_charts.HeatMaps:
        mapped = (record_replay if self._measured else energy_charts).mapped
        return energy_charts.heat_maps(self._run, mapped(self._run, self._signals))

    @cached_property
    def _modes(self) -> dict[str, Signal]:
        """Each controller's modes, by the name of their chart."""
        modes = [signal for signal in self._signals.values() if signal.quantity == "mode"]
        return {"modes" if len(modes) == 1 else f"modes.{one.agent}": one for one in modes}

    @cached_property
    def _charts(self) -> dict[str, Chart]:
        run, figures = self._run, self._figures
        if self._measured:
            return record_page.charts(run)
        scale = energy_scale(figures)
        charts = {
            "duration": energy_charts.duration_curve(run, self._signals),
            "monthly": energy_charts.balance_chart(run, figures, scale),
            "sankey": sankey(run, self._groups, scale),
            **{name: mode_diagram.mode_diagram(modes) for name, modes in self._modes.items()},
            **dict(number_charts(run)),
            "backup": backup_chart(figures, scale),
            "costs": money.cost_chart(run, figures),
            "emissions": money.co2_chart(run),
            "pollutants": money.pollutant_chart(figures),
        }
        return {name: chart for name, chart in charts.items() if chart is not None}

    @cached_property
    def _page(self) -> Page:
        if self._measured:
            return self._measured_page()
        run, figures, charts = self._run, self._figures, self._charts
        scale, log = energy_scale(figures), pack_log(run, self._signals, self._maps.cells)
        energy = [
            Row([charts["duration"], charts["monthly"]]),
            Folded("The balance as a table", [energy_charts.balance_table(run, figures, scale)]),
            Template("report/heatmap.html", {"names": self._maps.names}),
            *([charts["sankey"]] if "sankey" in charts else []),
        ]
        sections = {
            "Overview": list(overview(run, figures, scale)),
            "Dispatch": [Template("report/dispatch.html", {"thinned": log.notes})],
            "Replay": [Template("report/replay.html")],
            "Events": [Template("report/events.html")],
            "Energy": energy,
            "Control": list(self._control()),
            "Equipment": list(equipment_blocks(run, figures, scale)),
            "Costs and emissions": list(money.money_blocks(figures, charts)),
            "Inputs": list(input_blocks(run, figures)),
        }
        return self._whole_page(sections, log)

    def _measured_page(self) -> Page:
        run, figures, charts = self._run, self._figures, list(self._charts.values())
        log, names = pack_log(run, self._signals, self._maps.cells), self._maps.names
        maps = [Template("report/heatmap.html", {"names": names})] * bool(names)
        sections = {
            "Overview": list(record_page.overview(run, figures)),
            "Dispatch": [Template("report/dispatch.html", {"thinned": log.notes})],
            "Replay": [Template("report/replay.html")],
            "Events": [Template("report/events.html")],
            "Days": [*in_pairs(charts), *maps],
            "Equipment": list(main_tables(figures)),
            "Signals": list(record_page.input_blocks(run, figures)),
        }
        return self._whole_page(sections, log)

    def _whole_page(self, sections: Mapping[str, Sequence[Block]], log: Packed) -> Page:
        run, figures = self._run, self._figures
        blocks: list[Block] = [Section(title, held) for title, held in sections.items() if held]
        blocks.append(Template("report/data.html", {"plant": self._plant(log), "log": log}))
        return Page(run.name, blocks, period(figures), _ASSETS, small=_size(log) > SMALL_ABOVE)

    def _control(self) -> Iterator[Block]:
        backup = [self._charts["backup"]] if "backup" in self._charts else []
        alone = len(self._modes) == 1
        for name, modes in self._modes.items():
            yield Row(
                [self._charts[name], Column([mode_diagram.mode_table(modes), *backup * alone])]
            )
            if (changes := mode_diagram.transition_table(modes)).rows:
                yield Folded(f"{modes.agent}: the changes as a table", [changes])
        yield from backup * (not alone)
        yield from (chart for name, chart in self._charts.items() if name.startswith("numbers."))

    def _plant(self, log: Packed) -> Mapping[str, Any]:
        """All that the page's scripts need besides the log."""
        run, signals, maps = self._run, self._signals, self._maps
        weather = [*run.weather(), *parts(run, "weather")]
        heat_map = energy_charts.heat_map(maps, False) if maps.names else None
        if self._measured:
            circuits, colours = record_replay.schematic(run, signals), record_replay.colours(run)
        else:
            circuits = schematic(run, signals, self._groups, with_electricity=True)
            colours = theme.source_colours(run.agents)
        return {
            "clock": clock_of(run.calendar),
            "opening": self._opening_s(),
            "dispatch": self._plan | {"thinned": log.thinned},
            "circuits": circuits,
            "colours": colours,
            "grouped": 0 if self._measured else sum(len(g.members) for g in self._groups.values()),
            "weather": [key for key, one in signals.items() if one.agent in weather],
            "map": heat_map
            and {"data": heat_map.data, "layout": heat_map.layout, "units": maps.units},
        }

    def _opening_s(self) -> float:
        """The replay opens just before a failure, at a short run's start, or else at the peak."""
        if self._measured:
            return next((event.time_s for event in self._run.log if event.event == "start"), 0.0)
        demand, duration_s = self._signals["demand_kw"].series, self._run.calendar.duration_s
        if "stopped" in self._figures:
            return max(duration_s - 2, 0.0)  # its last second is the one that was never settled
        return 0.0 if duration_s <= 7 * DAY else float(demand.edges_s[np.argmax(demand.values)])


def _size(log: Packed) -> int:
    return len(log.events) + len(log.series)
