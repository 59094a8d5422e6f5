"""Findings on the load and efficiency of units, from a plant's records with their gaps."""

from collections.abc import Iterator

import numpy as np

from ...sim.run import Run
from ...sim.series import HOUR, Steps, combine
from ...sim.vocabulary import RUNNING
from ...sim.words import amount
from ..figures.recorded import known, parts, recorded_means, zeroed
from .finding import SEASON_DAYS, Finding, either, energy, more_storage
from .units import LOW_HOURS, LOW_LOAD, LOW_SHARE, OVERSIZE, POOR_SHARE

USUAL_EFFICIENCY = 0.9
"""That of a boiler at full load, where the scenario states none."""


def _load(run: Run, unit: str) -> Steps | None:
    """Its output as a share of its maximum, unless the steps are too long to show that."""
    facts = run.agents[unit]
    for quantity, size in (("modulation", 1.0), ("heat_kw", facts.get("max_kw"))):
        if size and quantity in run.series[unit] and facts["signals"][quantity]["step_s"] <= 900:
            return run.steps(unit, quantity).scaled(1 / size)
    return None


def low_load(run: Run) -> Iterator[Finding]:
    for name in parts(run, "unit"):
        load = _load(run, name)
        if not (load and run.agents[name].get("renewable") and "phase" in run.series[name]):
            continue
        both = (run.steps(name, "phase"), load)
        burning = combine(lambda phase, share: (phase == RUNNING) & (share > 0), *both)
        low = combine(lambda on, share: on * (share < LOW_LOAD * (1 - 1e-9)), burning, load)
        low_h, burning_h = low.total(), burning.total()
        if low_h < max(LOW_HOURS, LOW_SHARE * burning_h):
            yield Finding(name, low_h)
            continue
        text = (
            f"{name} ran below {LOW_LOAD:.0%} of its maximum for {amount(low_h)} h, "
            f"{low_h / burning_h:.0%} of its burning time."
        )
        remedy = either("choose a smaller boiler", "let it charge a tank at a higher output")
        yield Finding(name, low_h, text, remedy, low.spans())


def oversized(run: Run) -> Iterator[Finding]:
    """It takes a heating season of hourly records of all that the consumers take."""
    users = parts(run, "consumer")
    steps = [run.agents[name]["signals"].get("delivered_kw") for name in users]
    if not users or not all(one and one["step_s"] <= HOUR for one in steps):
        return
    if not all("delivered_kw" in run.series[name] for name in users) or parts(run, "store"):
        return
    taken = combine(lambda *kw: np.sum(kw, axis=0), *(run.steps(n, "delivered_kw") for n in users))
    if known(taken).total() < 24 * SEASON_DAYS:
        return
    peak_kw = float(np.nanmax(recorded_means(taken, run.calendar.hour_edges())))
    for name in parts(run, "unit")[:1]:
        if not (max_kw := run.agents[name].get("max_kw")) or peak_kw <= 0:
            continue
        text = (
            f"{name} has {amount(max_kw)} kW, {max_kw / peak_kw:.1f} times the highest hourly "
            f"load that was recorded, {amount(peak_kw)} kW."
        )
        raised = max_kw > OVERSIZE * peak_kw
        yield Finding(name, max(max_kw - peak_kw, 0.0), text * raised, "Choose a smaller unit.")


def poor_efficiency(run: Run) -> Iterator[Finding]:
    """A unit that also makes electricity is left out, as heat is only a part of its yield."""
    for name in parts(run, "unit"):
        if run.agents[name].get("cogenerates") or {"heat_kw", "fuel_kw"} - run.series[name].keys():
            continue
        heat, fuel = run.steps(name, "heat_kw"), run.steps(name, "fuel_kw")
        heat_kwh, fuel_kwh = (
            zeroed(combine(lambda kw, other: kw + 0 * other, *pair)).total()
            for pair in ((heat, fuel), (fuel, heat))
        )
        stated = run.agents[name].get("efficiency")
        rated = stated if isinstance(stated, float | int) else USUAL_EFFICIENCY
        wasted_kwh = max(fuel_kwh - heat_kwh / rated, 0.0)
        if fuel_kwh <= 0 or heat_kwh / rated >= POOR_SHARE * fuel_kwh:
            yield Finding(name, wasted_kwh)
            continue
        whose = "its" if rated is stated else "a usual"
        text = (
            f"{name} turned {heat_kwh / fuel_kwh:.0%} of its fuel into heat, against {whose} "
            f"{rated:.0%} at full load. That took {energy(wasted_kwh)} more fuel."
        )
        remedy = either("choose a smaller boiler", more_storage(run, run.agents[name]["circuit"]))
        yield Finding(name, wasted_kwh, text, f"Check the meters and the heating value. {remedy}")
