"""The tables and charts of a comparison."""

from collections.abc import Sequence
from textwrap import wrap
from typing import Any

from ...analysis.economics.headlines import CO2, TITLES, YEARLY_COST
from ...analysis.economics.not_counted import UNKNOWN, is_unknown
from ...analysis.pages import theme
from ...analysis.pages.blocks import Block, Chart, Page, Section, Table, Text, in_pairs
from ...analysis.pages.not_counted import not_counted_blocks
from ...sim.run import Run
from ..running.measures import Measure
from ..running.page_parts import warnings
from .result import CONFIDENCE, Comparison, Estimate

CHARTED = (
    "renewable_coverage",
    *TITLES,
    "bound.gap_share",
    "starts",
    CO2,
    "emissions_kg.co",
    "unmet_kwh",
    "discomfort_kh",
)


def _spread(measure: Measure, found: Estimate | None, sign: bool = False) -> str:
    if found is None:
        return "-"
    measure = measure.fitted([found.mean, found.high and found.high - found.mean])
    half = "" if found.high is None else f" ± {measure.text(found.high - found.mean)}"
    return measure.text(found.mean, sign) + half


def _unknown(result: Comparison, name: str, key: str) -> bool:
    source = result[name].source
    if isinstance(source, Run) and source.origin == "measured":
        present = not key.startswith("sources.") or key[8:].rpartition(".")[0] in source.agents
        return present and result[name].mean(key) is None
    if key.startswith("bound.") and result[name].mean(key) == 0:
        key = "cost.operating"
    return is_unknown(key, result[name].mean(key), result[name].left_out)


def _charted(result: Comparison) -> list[Measure]:
    """Fuel alone would mislead beside electricity, and an unknown would be drawn as zero."""
    keys = {measure.key for measure in result.measures}
    hidden = {"cost.fuel"} if "cost.operating" in keys else set()
    hidden |= {key for key in CHARTED if any(_unknown(result, name, key) for name in result.cases)}
    return [m for m in result.measures if m.key in CHARTED and m.key not in hidden]


def figures_tables(result: Comparison) -> list[Table]:
    """The plant's figures, and those of each source."""

    def cell(name: str, measure: Measure) -> str:
        if _unknown(result, name, measure.key):
            return UNKNOWN
        return _spread(measure, result.estimate(name, measure.key))

    def rows(by_source: bool) -> list[list[str]]:
        return [
            [m.label, *(cell(name, m) for name in result.cases)]
            for m in result.measures
            if m.key.startswith("sources.") == by_source
        ]

    count, header = len(result.seeds), ["", *result.cases]
    note = f"Means of {count} replications, with {CONFIDENCE:.0%} confidence intervals."
    notes = [note] * (count > 1)
    if any(measure.key == YEARLY_COST for measure in result.measures):
        notes.append("The yearly cost ranks the cases. It is level, with capital and escalation.")
    return [
        Table(header, rows(False), note=" ".join([*notes, result.credit_line]).strip()),
        Table(header, rows(True), "By source"),
    ]


def differences_table(result: Comparison) -> Table:
    first, *others = result.cases

    def cell(name: str, measure: Measure) -> str:
        return _spread(measure, result.difference(name, measure.key), sign=True)

    wanted = _charted(result) if others else []
    rows = [[m.label, *(cell(name, m) for name in others)] for m in wanted]
    note = "Paired by seed. A difference smaller than its ± may be chance."
    paired = len(result.seeds) > 1
    return Table(["", *others], rows, f"Differences from {first}", note if paired else "")


def compare_page(result: Comparison) -> Page:
    blocks: list[Block] = [
        Text(result.verdict, "verdict"),
        *not_counted_blocks(result.not_counted_line, result.left_out()),
        *warnings(result.notes),
        Section("Figures", figure_blocks(result)),
        Section("Charts", chart_blocks(result)),
    ]
    if len(result.cases) > 1:
        blocks.append(Section("Differences", difference_blocks(result)))
    plants = dict.fromkeys(case.source.name for case in result.cases.values())
    return Page("Comparison", blocks, f"{'; '.join(plants)}. {seeds_in_words(result)}")


def seeds_in_words(result: Comparison) -> str:
    return f"Seed {result.seeds[0]}" + f" to {result.seeds[-1]}" * (len(result.seeds) > 1) + "."


def figure_blocks(result: Comparison) -> list[Block]:
    figures, by_source = figures_tables(result)
    return [figures, *_about_the_bound(result), by_source]


def chart_blocks(result: Comparison) -> list[Block]:
    return in_pairs([_sources(result), *(_bars(result, measure) for measure in _charted(result))])


def difference_blocks(result: Comparison) -> list[Block]:
    paired = [_differences(result, m) for m in _charted(result) if len(result.seeds) > 1]
    return [differences_table(result), *in_pairs(paired)]


def row_names(names: Sequence[str]) -> list[str]:
    """For the axis of a chart, in short lines."""
    return ["<br>".join(map(theme.label, wrap(name, 30))) for name in names]


def records_page(result: Comparison) -> Page:
    """The page of a comparison in which some case is measured."""
    names = list(result.cases)
    shown = [m for m in result.measures if not m.key.startswith(("sources.", "days", "outdoor"))]
    shown = [m for m in shown if m.key.startswith("per_day.")] or shown
    bars = [_bars(result, m) for m in shown if all(result[name].values(m.key) for name in names)]
    tables = [table for table in figures_tables(result) if table.rows]
    blocks: list[Block] = [Text(result.verdict, "verdict"), *tables, *in_pairs(bars)]
    return Page("Comparison", blocks, "; ".join(names))


def _about_the_bound(result: Comparison) -> list[Block]:
    if all(measure.key != "bound.gap" for measure in result.measures):
        return []
    text = (
        "The bound is the least cost of running with perfect foresight, with no starts and no "
        "minimum loads. Where a case leaves heat unmet, its bound is lower by that heat's cost."
    )
    return [Text(text, "note")]


def _layout(x_title: str, **more: Any) -> dict[str, Any]:
    rows = {"type": "category", "autorange": "reversed", "ticksuffix": " ", "showgrid": False}
    return {"xaxis": theme.axis(x_title), "yaxis": rows, "showlegend": False, **more}


def _height(names: list[str]) -> int:
    return 110 + 34 * len(names)


def _trace(
    result: Comparison, measure: Measure, found: dict[str, Estimate | None]
) -> dict[str, Any]:
    colours = theme.colours(result.cases)
    halves = [one.high - one.mean if one and one.high is not None else 0 for one in found.values()]
    return {
        "y": row_names(list(found)),
        "x": [one and measure.scaled(one.mean) for one in found.values()],
        "marker": {"color": [colours[name] for name in found]},
        "hovertext": [_spread(measure, one) for one in found.values()],
        "hoverinfo": "y+text",
        "error_x": {
            "array": [measure.scaled(half) for half in halves],
            "visible": any(halves),
            "color": theme.INK,
            "thickness": 1.2,
        },
    }


def _bars(result: Comparison, measure: Measure) -> Chart:
    names = list(result.cases)
    trace = _trace(result, measure, {name: result.estimate(name, measure.key) for name in names})
    trace |= {"type": "bar", "orientation": "h"}
    layout = _layout(measure.label)
    layout["xaxis"]["rangemode"] = (
        "nonnegative" if min(x or 0 for x in trace["x"]) >= 0 else "normal"
    )
    return Chart(measure.title, [trace], layout, height=_height(names))


def _differences(result: Comparison, measure: Measure) -> Chart:
    first, *names = result.cases
    trace = _trace(result, measure, {name: result.difference(name, measure.key) for name in names})
    trace |= {"type": "scatter", "mode": "markers"}
    trace["marker"]["size"] = 10
    layout = _layout(f"{measure.label}, less {first}")
    layout["xaxis"] |= {"rangemode": "tozero", "zerolinecolor": theme.INK}
    return Chart(measure.title, [trace], layout, height=_height(names))


def _sources(result: Comparison) -> Chart:
    names = list(result.cases)
    shares = [m for m in result.measures if m.key.startswith("sources.") and m.unit == "%"]
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": theme.label(measure.title.removeprefix("Coverage of ")),
            "y": row_names(names),
            "x": [measure.scaled(result[name].mean(measure.key)) for name in names],
            "marker": {"color": colour},
        }
        for measure, colour in zip(shares, _source_colours(len(shares)), strict=True)
    ]
    layout = _layout("Share of the heat, %", barmode="stack", showlegend=True)
    return Chart(
        "Sources", traces, layout | {"legend": {"traceorder": "normal"}}, height=_height(names)
    )


def _source_colours(count: int) -> list[str]:
    """From the palette's far end, so that no source looks like one of the first cases."""
    return [theme.PALETTE[-1 - number % len(theme.PALETTE)] for number in range(count)]
