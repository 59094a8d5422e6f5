"""Findings on how the heat units ran: their starts, their load and their efficiency."""

from collections.abc import Iterator

import numpy as np

from ...sim.run import Run
from ...sim.series import DAY, HOUR, Steps, add
from ...sim.vocabulary import RUNNING, SWITCHES
from ...sim.words import amount
from ..figures.energy import by_fuel, markets
from ..figures.recorded import parts
from .finding import (
    SEASON_DAYS,
    Finding,
    Spans,
    base_of,
    charges_a_tank,
    days_of,
    either,
    energy,
    more_storage,
    paired,
)

SHORT_BURN_H = {True: 1.0, False: 1 / 6}
"""A burn is short below this: for a boiler on renewable (solid) fuel, and for any other."""
SHORT_BURNS, SHORT_SHARE = 10, 0.2
"""Short cycling is at least this many short burns, and this share of all."""
TIMED_BURNS = 3
"""So many burns on a day are no cycling, however short: a clock or a stoker may set them."""
DAILY_STARTS, LEAST_STARTS = {True: 4, False: 12}, 20
"""Starts are many above this mean a day, on renewable fuel and on any other, from this count."""
LOW_LOAD, LOW_HOURS, LOW_SHARE = 0.3, 24.0, 0.25
"""Long running at low load is this many hours, and this share of all, below this much of max."""
OVERSIZE = 2.0
"""A unit is oversized above this multiple of the peak."""
BATCH_LOAD = 0.6
"""A unit fires in batches if its mean output while it runs is this share of its maximum."""
POOR_SHARE, MAIN_SHARE = 0.85, 0.1
"""Efficiency is poor below this share of that at full load, with this share of the plant's fuel."""


def _burns(run: Run) -> dict[str, Spans]:
    """Each unit's times from a start to its stop. The last may be cut off by the run's end."""
    names = [name for name in parts(run, "unit") if "phase" in run.series[name]] or run.units()
    switches: dict[str, list[float]] = {name: [] for name in names}
    for event in run.log:
        times = switches.get(event.agent)
        # A window can open in a burn, whose length is then not known.
        if times is not None and event.event in (SWITCHES if times else SWITCHES[:1]):
            times.append(event.time_s)
    return {name: paired(run, times) for name, times in switches.items()}


def on_renewable_fuel(run: Run, unit: str) -> bool:
    """The log does not say whether a fuel is solid, so a renewable one is judged as wood."""
    if run.origin == "measured":
        return bool(run.agents[unit].get("renewable"))
    fuels, sellers = run.agents[unit]["fuels"], markets(run)
    return bool(fuels) and fuels[0] in sellers and run.agents[sellers[fuels[0]]]["renewable"]


def _base_units(run: Run, circuit: str | None = None) -> list[str]:
    return [name for facts in run.controllers(circuit).values() for name in base_of(facts)]


def _running_h(run: Run, unit: str) -> float:
    phase = run.steps(unit, "phase")
    return float(phase.hours[phase.values == RUNNING].sum())


def _smaller(run: Run, unit: str) -> str:
    return f"choose a smaller {run.agents[unit]['kind'].replace('_', ' ')}"


def _against_starts(run: Run, unit: str) -> str:
    circuit = run.agents[unit]["circuit"]
    return either(
        more_storage(run, circuit),
        charges_a_tank(run, circuit) and "let it use more of the tank between starts",
        _smaller(run, unit),
    )


def _cycling(run: Run, unit: str, burns: Spans) -> Finding:
    limit_s, end_s = SHORT_BURN_H[on_renewable_fuel(run, unit)] * HOUR, run.calendar.duration_s
    short = [(start, stop) for start, stop in burns if stop - start < limit_s and stop < end_s]
    if len(short) > TIMED_BURNS:
        days = run.calendar.day_edges()
        daily = Steps(days, np.histogram([start for start, _ in burns], days)[0])
        busy = daily.at([start for start, _ in short]) > TIMED_BURNS
        short = [burn for burn, counts in zip(short, busy.tolist(), strict=True) if counts]
    else:
        short = []
    if len(short) < max(SHORT_BURNS, SHORT_SHARE * len(burns)):
        return Finding(unit, len(short))
    text = (
        f"{unit} stopped within {limit_s / 60:.0f} minutes of starting in {len(short):,} of its "
        f"{len(burns):,} {'burns' if run.agents[unit]['fuels'] else 'runs'}."
    )
    return Finding(unit, len(short), text, _against_starts(run, unit), short)


def short_cycling(run: Run) -> Iterator[Finding]:
    return (_cycling(run, name, burns) for name, burns in _burns(run).items())


def many_starts(run: Run) -> Iterator[Finding]:
    """It is not raised beside short cycling, which says the same."""
    for name, burns in _burns(run).items():
        count, most = len(burns), DAILY_STARTS[on_renewable_fuel(run, name)]
        if count <= max(LEAST_STARTS, most * days_of(run)) or _cycling(run, name, burns).text:
            yield Finding(name, count)
            continue
        text = (
            f"{name} started {count:,} times, or {amount(count / days_of(run))} times a day. "
            f"More than {most} a day are many for such a unit."
        )
        yield Finding(name, count, text, _against_starts(run, name), burns)


def low_load(run: Run) -> Iterator[Finding]:
    """Only a fire of solid fuel suffers from it. A cascade is judged by all its burning hours."""
    for name in _base_units(run):
        if not on_renewable_fuel(run, name):
            continue
        facts, heat = run.agents[name], run.steps(name, "heat_kw")
        burning = run.steps(name, "phase").values == RUNNING
        low = burning & (heat.values < LOW_LOAD * facts["max_kw"] * (1 - 1e-9))
        low_h, burning_h = float(heat.hours[low].sum()), _running_h(run, name)
        cascade = _base_units(run, facts["circuit"])
        if low_h < max(LOW_HOURS, LOW_SHARE * sum(_running_h(run, one) for one in cascade)):
            yield Finding(name, low_h)
            continue
        text = (
            f"{name} ran below {LOW_LOAD:.0%} of its maximum for {amount(low_h)} h, "
            f"{low_h / burning_h:.0%} of its {facts['phases'][RUNNING]} time."
        )
        tank = "the tank" if run.stores(facts["circuit"]) else "a new tank"
        remedy = either(_smaller(run, name), f"let it charge {tank} at a higher output")
        yield Finding(name, low_h, text, remedy, Steps(heat.edges_s, low).spans())


def oversized(run: Run) -> Iterator[Finding]:
    """A unit that fills a tank in a few burns a day is rightly larger than the load."""
    days, base = days_of(run), _base_units(run)
    if days < SEASON_DAYS or not base:
        return
    mean_kw = run.plant_total("demand_kw") / days / 24
    large = [name for name in base if run.agents[name]["max_kw"] > OVERSIZE * mean_kw]
    if not large or (peak_kw := _hourly_peak_kw(run)) is None:
        return
    for name in large:
        max_kw = run.agents[name]["max_kw"]
        spare_kw = max(max_kw - peak_kw, 0.0)
        if max_kw <= OVERSIZE * peak_kw or _burns_in_batches(run, name):
            yield Finding(name, spare_kw)
            continue
        text = (
            f"{name} has {amount(max_kw)} kW, {max_kw / peak_kw:.1f} times the highest hourly "
            f"load of {amount(peak_kw)} kW."
        )
        yield Finding(name, spare_kw, text, either(_smaller(run, name)))


def _hourly_peak_kw(run: Run) -> float | None:
    """The most that consumers and pipes take in an hour. None if long steps hide it."""
    end_s = run.calendar.duration_s
    demand = run.summed("demand_kw")
    if not demand.values.any() or 1 < len(demand.values) <= end_s / DAY + 2:
        return None
    losses = [run.steps(name, "loss_kw") for name in (*run.networks(), *run.links())]
    return float(add([demand, *losses], end_s).means(run.calendar.hour_edges()).values.max())


def _burns_in_batches(run: Run, unit: str) -> bool:
    facts = run.agents[unit]
    hard = run.total(unit, "heat_kw") >= BATCH_LOAD * facts["max_kw"] * _running_h(run, unit)
    if not (hard and run.stores(facts["circuit"])):
        return False
    return len(_burns(run)[unit]) <= TIMED_BURNS * days_of(run)


def poor_efficiency(run: Run) -> Iterator[Finding]:
    """Its size is the fuel beyond what the same heat would take at full load."""
    for name, facts in run.units().items():
        fuel_kwh, heat_kwh = run.total(name, "fuel_kw"), run.total(name, "heat_kw")
        if not (fuel_kwh and heat_kwh and (rated := facts.get("efficiencies"))):
            continue
        heats = by_fuel(run, name, "heat_kw").values()
        least_kwh = sum(heat.total() / one for heat, one in zip(heats, rated, strict=True))
        wasted_kwh = max(fuel_kwh - least_kwh, 0.0)
        if least_kwh >= POOR_SHARE * fuel_kwh or fuel_kwh < MAIN_SHARE * run.plant_total("fuel_kw"):
            yield Finding(name, wasted_kwh)
            continue
        text = (
            f"{name} turned {heat_kwh / fuel_kwh:.0%} of its fuel into heat, against "
            f"{heat_kwh / least_kwh:.0%} at full load. Starts, standing and part load took "
            f"{energy(wasted_kwh)}."
        )
        remedy = either(_smaller(run, name), more_storage(run, facts["circuit"]))
        yield Finding(name, wasted_kwh, text, remedy)
