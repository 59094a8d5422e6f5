"""What a reader sees first: key figures, the sources' shares, findings and warnings."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

from ...sim.run import Run
from ...sim.words import minute
from ..economics import not_counted
from ..economics.headlines import CO2, TITLES, cost_paths, credit_line, figure, whole_years
from ..figures.energy import boiler_efficiency, seasonal_cop
from ..inspection.window import part_of
from ..pages import theme
from ..pages.blocks import Block, Bullets, Folded, KeyFigure, KeyFigures, Template, Text
from ..pages.not_counted import not_counted_blocks
from ..pages.units import Scale, energy_scale, mass_scale
from .dispatch import stacking_order

Figures = Mapping[str, Any]

OPEN_NOTES = 3
"""More warnings or filled gaps than this are folded."""


def period(figures: Figures) -> str:
    span = figures["period"]
    start, end = (minute(span[edge]).removesuffix(" 00:00") for edge in ("start", "end"))
    return f"{start} to {end} ({span['timezone']}), {theme.number(span['hours'])} h{part_of(span)}"


def overview(run: Run, figures: Figures, scale: Scale) -> Iterator[Block]:
    if "stopped" in figures:
        yield Text(
            f"The run stopped early, and this is its log until then.\n{figures['stopped']}",
            "warning",
        )
    yield KeyFigures(list(_key_figures(figures, scale)))
    if credit := credit_line([figures]):
        yield Text(credit, "note")
    yield from not_counted_blocks(not_counted.line(figures["not_counted"]), figures["not_counted"])
    shares = source_shares(run, figures, theme.source_colours(run.agents))
    none = "The log shows no unmet or dumped heat, no short cycling and no other known trouble."
    yield from finding_blocks(run, figures, shares, none)
    yield from note_blocks(figures)


def source_shares(run: Run, figures: Figures, colours: Mapping[str, str]) -> list[dict[str, Any]]:
    """Each source's part of the heat, for a bar and its legend."""
    scale, sources = energy_scale(figures), figures["sources"]
    return [
        {"name": name, "colour": colours[name], "share": one["coverage"]}
        | {"percent": theme.percent(one["coverage"]), "starts": f"{one['starts']:,}"}
        | {"heat": f"{theme.number(one['heat_kwh'] / scale.size)} {scale.unit}"}
        for name, one in ((name, sources[name]) for name in stacking_order(run))
    ]


def finding_blocks(run: Run, figures: Figures, shares: list[Any], none: str) -> Iterator[Block]:
    """The sources' shares and the findings. ``none`` is said if there is no finding."""
    findings = [_finding(run, finding) for finding in figures["findings"]]
    values = {"shares": shares, "findings": findings, "stopped": "stopped" in figures}
    yield Template("report/overview.html", values | {"none": none})


def note_blocks(figures: Figures) -> Iterator[Block]:
    filled = figures["filled"]
    warnings = [text for text in figures["warnings"] if not any(one in text for one in filled)]
    for word, notes in (("Warning", warnings), ("Filled in", filled)):
        if len(notes) > OPEN_NOTES:
            yield Folded(f"{word}: {len(notes):,} notes on the inputs", [Bullets(notes)])
        else:
            yield from (Text(f"{word}: {note}", "warning") for note in notes)


def _share(label: str, share: float | None, note: str) -> KeyFigure:
    return KeyFigure(label, theme.percent(share).removesuffix("%"), "%", note)


def _key_figures(figures: Figures, scale: Scale) -> Iterator[KeyFigure]:
    number, unit = theme.number, scale.unit
    peak = f"peak {number(figures['peak_demand_kw'])} kW"
    yield KeyFigure("Demand", figures["demand_kwh"] / scale.size, unit, peak)
    yield _unmet(figures, scale)
    yield _share("Renewable", figures["renewable_coverage"], "of the heat produced")
    if solar := figures.get("solar"):
        note = f"yield {number(solar['yield_kwh_m2'])} kWh/m²"
        yield _share("Solar fraction", solar["fraction"], note)
    sources = figures["sources"].values()
    if (cop := seasonal_cop(figures)) is not None:
        yield KeyFigure("Seasonal COP", cop, "", _starts(s for s in sources if "seasonal_cop" in s))
    if (efficiency := boiler_efficiency(figures)) is not None:
        boilers = (one for one in sources if one["fuel_kwh"] and "generated_kwh" not in one)
        yield _share("Boiler efficiency", efficiency, _starts(boilers))
    if sent_kwh := sum(one["sent_kwh"] for one in figures.get("networks", {}).values()):
        yield _share("Network loss", figures["network_loss_kwh"] / sent_kwh, "of the heat sent out")
    if figures.get("discomfort_kh") is not None:
        yield KeyFigure("Discomfort", figures["discomfort_kh"], "K·h", "mean per building")
    yield _cost(figures)
    yield _co2(figures)


def _starts(sources: Iterable[Figures]) -> str:
    starts = sum(one["starts"] for one in sources)
    return f"{starts:,} start{'s' * (starts != 1)}"


def _cost(figures: Figures) -> KeyFigure:
    running, *yearly = cost_paths([figures])
    value, currency = not_counted.known(figures, running), figures["economics"]["currency"]
    if value is None:
        return KeyFigure(TITLES[running], None, note="unknown, as a price is missing")
    bought, note = figures["cost"]["capital"], ""
    if yearly and whole_years(figures):
        what = "with capital" if bought else "as a level cost"
        note = f"{theme.number(figure(figures, yearly[0]))} a year {what}"
    elif bought:
        note = f"{theme.number(figures['cost']['total'])} in all, with capital"
    return KeyFigure(TITLES[running], value, currency, note)


def _co2(figures: Figures) -> KeyFigure:
    kg, delivered_kwh = not_counted.known(figures, CO2), figures["delivered_kwh"]
    if kg is None:
        return KeyFigure("CO₂", None, note="unknown, as a factor is missing")
    rate = f"{theme.number(1000 * kg / delivered_kwh)} g/kWh delivered" if delivered_kwh else ""
    rate = "below zero by the credit for electricity" if kg < 0 else rate
    return KeyFigure("CO₂", kg / mass_scale(kg).size, mass_scale(kg).unit, rate)


def _unmet(figures: Figures, scale: Scale) -> KeyFigure:
    kwh = figures["unmet_kwh"]
    if not kwh:
        return KeyFigure("Unmet", 0, scale.unit, "all demand served")
    part = kwh / figures["demand_kwh"]
    value, unit = (kwh / scale.size, scale.unit) if kwh >= 10 * scale.size else (kwh, "kWh")
    return KeyFigure("Unmet", value, unit, f"{theme.percent(part)} of the demand", part >= 0.001)


def _finding(run: Run, finding: Figures) -> dict[str, Any]:
    def seconds(iso: str) -> float:
        return run.calendar.seconds(datetime.fromisoformat(iso))

    times = [
        {"start": seconds(one["start"]), "end": seconds(one["end"]), "text": minute(one["start"])}
        for one in finding["times"]
    ]
    return {**finding, "times": times}
