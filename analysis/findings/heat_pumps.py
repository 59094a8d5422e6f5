"""Findings on heat pumps: a lift that is too high for them, or for a good COP."""

import re
from collections.abc import Iterator

from ...sim.run import Run
from ...sim.series import HOUR
from ..figures.energy import heat_pumps, output, sources
from .finding import SEASON_DAYS, Finding, Spans, days_of, either, energy, hours_of, spells

LEAST_COP, MAIN_SHARE = 2.5, 0.1
"""A COP is poor below this, with this share of the heat."""
PAUSE_SHARE = 0.1
"""Pauses, starts and standing are named if they take this share of its electricity."""
OUT_SHARE = 0.05
"""A heat pump is out of range too long above this share of the run."""


def out_of_range(run: Run) -> Iterator[Finding]:
    end_s = run.calendar.duration_s
    for name in heat_pumps(run):
        own = {number: event for number, event in enumerate(run.log) if event.agent == name}
        back_s = {event.cause: event.time_s for event in own.values() if event.event == "back"}
        reasons = {n: event.reason for n, event in own.items() if event.event == "out_of_range"}
        spans = [(own[number].time_s, back_s.get(number, end_s)) for number in reasons]
        if (out_h := hours_of(spans)) <= OUT_SHARE * end_s / HOUR:
            yield Finding(name, out_h)
            continue
        text = f"{name} could not run for {spells(spans)}. Most often it was "
        text += f"{_commonest(list(reasons.values()), spans)}."
        remedy = either(_cooler(run, name), "choose a heat pump with a wider range")
        yield Finding(name, out_h, text, remedy, spans)


def _commonest(reasons: list[str], spans: Spans) -> str:
    """The reason of the most hours. Those that differ only in their temperatures count as one."""
    alike: dict[str, list[tuple[float, str]]] = {}
    for reason, (start_s, end_s) in zip(reasons, spans, strict=True):
        said = reason.partition(" (since ")[0]
        alike.setdefault(re.sub(r"[-\d.]+", "", said), []).append((end_s - start_s, said))
    return max(max(alike.values(), key=lambda some: sum(lasted_s for lasted_s, _ in some)))[1]


def _cooler(run: Run, name: str) -> str:
    tanks = run.stores(run.agents[name]["circuit"])
    return f"lower the hot_c of {next(iter(tanks))}" if tanks else "lower the supply temperature"


def poor_cop(run: Run) -> Iterator[Finding]:
    """Its size is the electricity beyond what a COP of LEAST_COP would take."""
    if days_of(run) < SEASON_DAYS or not (pumps := heat_pumps(run)):
        return
    figures = sources(run, run.plant_total("heat_kw"))
    for name in pumps:
        own = figures[name]
        beyond_kwh = max(own["electricity_kwh"] - output(run, name).total() / LEAST_COP, 0.0)
        if own["coverage"] < MAIN_SHARE or beyond_kwh <= 1e-6 * own["electricity_kwh"]:
            yield Finding(name, beyond_kwh)
            continue
        text = f"{name} reached a seasonal COP of {own['seasonal_cop']:.2f}, below {LEAST_COP:g}."
        if own.get("mean_source_c") is not None and own.get("mean_supply_c") is not None:
            text += f" It lifted heat from {own['mean_source_c']:.0f} to"
            text += f" {own['mean_supply_c']:.0f} °C on average."
        if idle := own["loss_kwh"] >= PAUSE_SHARE * own["electricity_kwh"]:
            text += f" Pauses, starts and standing took {energy(own['loss_kwh'])}."
        remedy = either(idle and "choose a smaller one", _cooler(run, name), "use a warmer source")
        yield Finding(name, beyond_kwh, text, remedy)
