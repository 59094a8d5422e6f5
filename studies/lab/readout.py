"""The figures of a trial, each with the baseline's and the difference."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from ...analysis.economics import not_counted
from ...analysis.economics.headlines import CO2, TITLES, cost_paths, credit_line
from ...analysis.figures.energy import boiler_efficiency, seasonal_cop
from ...analysis.pages import theme
from ...analysis.pages.units import mass_scale
from ...analysis.run_report import electricity
from ..sizing.resizing import unit_sections, units_word
from .bench import LabRun
from .knobs import Knob, Positions


class ReadoutRow(NamedTuple):
    """One figure of a trial as text, beside the baseline's."""

    label: str
    unit: str
    now: str
    baseline: str
    change: str
    """Empty if there is none."""
    verdict: Literal["better", "worse", ""]


def readings(baseline: LabRun, trial: LabRun) -> Iterator[ReadoutRow]:
    both = baseline.figures, trial.figures
    yield _reading(
        "Renewable heat", "%", [f["renewable_coverage"] for f in both], rise_is_good=True
    )
    if any("solar" in f for f in both):
        fractions = [f.get("solar", {}).get("fraction", 0.0) for f in both]
        yield _reading("Solar fraction", "%", fractions, rise_is_good=True)
    currency = trial.figures["economics"]["currency"]
    for path in cost_paths(both):
        yield _reading(TITLES[path], currency, [not_counted.known(f, path) for f in both])
    for path, label in ((CO2, "CO₂"), ("emissions_kg.co", "Carbon monoxide")):
        if any(kg := [not_counted.known(f, path) for f in both]):
            scale = mass_scale(max(abs(one or 0.0) for one in kg))
            yield _reading(label, scale.unit, [one and one / scale.size for one in kg])
    label = "Boiler starts" if units_word(trial.scenario) == "boilers" else "Starts"
    yield _reading(label, "", [_starts(baseline), _starts(trial)])
    if any(cops := [seasonal_cop(f) for f in both]):
        yield _reading("Seasonal COP", "", cops, rise_is_good=True)
    if any(efficiencies := [boiler_efficiency(f) for f in both]) or label != "Starts":
        yield _reading("Boiler efficiency", "%", efficiencies, rise_is_good=True)
    if any(electricity.has_balance(one.run) for one in (baseline, trial)) or any(cops):
        for flow in ("bought", "sold"):
            if any(kwh := [f.get("grid", {}).get(f"{flow}_kwh", 0.0) for f in both]):
                unit, size = ("MWh", 1e3) if max(kwh) >= 1e5 else ("kWh", 1.0)
                row = _reading(f"Electricity {flow}", unit, [one / size for one in kwh])
                yield row._replace(verdict="")  # more is neither better nor worse
    kwh = [f["unmet_kwh"] for f in both]
    unit, size = ("MWh", 1e3) if max(kwh) >= 1e4 else ("kWh", 1.0)
    yield _reading("Unmet heat", unit, [one / size for one in kwh])


def caveats(baseline: LabRun, trial: LabRun) -> str:
    """What the figures leave out, and what they are credited with."""
    both = {"the baseline": baseline, "this trial": trial}
    line = not_counted.line_of_cases({n: one.figures["not_counted"] for n, one in both.items()})
    return f"{line} {credit_line([baseline.figures, trial.figures])}".strip()


def _starts(trial: LabRun) -> int:
    """The starts of the units, and of any other source that burns fuel."""
    units, sources = unit_sections(trial.scenario), trial.figures["sources"].items()
    return sum(one["starts"] for name, one in sources if name in units or one["fuel_kwh"])


def _reading(label: str, unit: str, pair: list[Any], rise_is_good: bool = False) -> ReadoutRow:
    before, now = pair
    write = theme.percent if unit == "%" else theme.number
    shown = label, unit, write(now).removesuffix("%"), write(before).removesuffix("%")
    if None in pair:
        return ReadoutRow(*shown, "", "")
    # The difference of the figures as they are shown, so that the three agree for a reader.
    rise = _as_shown(now, unit) - _as_shown(before, unit)
    if not rise:
        return ReadoutRow(*shown, "", "")
    size = f"{100 * abs(rise):.1f} points" if unit == "%" else theme.number(abs(rise))
    verdict = "better" if (rise > 0) == rise_is_good else "worse"
    return ReadoutRow(*shown, f"{'+' if rise > 0 else '−'}{size}", verdict)


def _as_shown(value: float, unit: str) -> float:
    if unit == "%":
        return round(value, 3)
    return float(theme.number(value).replace(",", "").replace("−", "-"))


def colours(baseline: LabRun, trial: LabRun) -> dict[str, str]:
    """A source keeps its colour on both sides, even if one side lacks another source."""
    return theme.source_colours(baseline.run.agents | trial.run.agents)


def setting(knob: Knob, positions: Positions) -> str:
    """A knob's position in words: ``200 m³``."""
    position = positions[knob.key]
    if knob.is_choice:
        return position
    return f"{position:,.10g}{'' if knob.unit == '%' else ' '}{knob.unit}"


def differences(knobs: list[Knob], before: Positions, now: Positions) -> list[str]:
    return [
        f"{knob.label} {setting(knob, before)} → {setting(knob, now)}"
        for knob in knobs
        if knob.applies(before) and knob.applies(now) and before[knob.key] != now[knob.key]
    ]
