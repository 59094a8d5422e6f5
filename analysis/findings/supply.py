"""Findings on the service: heat that was lacking or thrown away, and a planner with no plan."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...sim.run import Run
from ...sim.series import HOUR, Steps, add, combine
from ...sim.vocabulary import OUTAGES, PHASES
from ...sim.words import amount
from ..figures.buildings import COLD_KH, NOTICED_K
from .finding import (
    Finding,
    base_of,
    charges_a_tank,
    days_of,
    either,
    energy,
    hours_of,
    more_storage,
    paired,
    spells,
)

COLD_SHARE = 0.01
"""Rooms are cold if they are noticeably so for this share of the run, or by `COLD_KH` a year."""
MOST_COLD = 5
DUMPED_SHARE = 1e-4
"""Dumped heat is not worth a word below this share of the demand."""
OFF, STARTING, DOWN = map(PHASES.index, ("off", "starting", "down"))


def unmet_heat(run: Run) -> Iterator[Finding]:
    unmet = run.summed("unmet_kw")
    if spans := unmet.spans():
        consumer = max(run.having("unmet_kw"), key=lambda name: run.total(name, "unmet_kw"))
        circuit, kwh = run.agents[consumer].get("circuit", consumer), unmet.total()
        part = kwh / max(run.plant_total("demand_kw"), kwh)
        percent = f"{part:.2%}" if part >= 5e-5 else "under 0.01%"
        text = (
            f"{energy(kwh)} ({percent} of the demand) went unmet, over {spells(spans)}, "
            f"at up to {amount(float(unmet.values.max()))} kW."
        )
        yield Finding(circuit, kwh, text, _against_shortage(run, circuit, unmet), spans, unmet)


def _against_shortage(run: Run, circuit: str, unmet: Steps) -> str:
    """The remedy for the state in which the units were when most of the heat was lacking."""
    units = run.units(circuit)

    def mostly_while(phase: int, names: Iterable[str] = units) -> bool:
        def lacking(kw: np.ndarray, *phases: np.ndarray) -> np.ndarray:
            return kw * np.any(np.equal(phases, phase), axis=0)

        phases = (run.steps(name, "phase").compact() for name in names)
        return combine(lacking, unmet, *phases).total() > unmet.total() / 2

    if not units:
        return "Give this circuit a boiler, or more and hotter heat from those that feed it."
    if mostly_while(STARTING):
        bridge = "raise the controller's reserve_fill" if run.stores(circuit) else "add a tank"
        cold = any(e.agent in units and e.numbers.get("cold") for e in run.log)
        return f"Most was lacking during starts. {either(bridge, cold and 'keep the units warm')}"
    if mostly_while(DOWN):
        if any(event.event in OUTAGES and event.agent in units for event in run.log):
            return "Most was lacking while a unit was down. Add a reserve or a backup for it."
        if any(event.event == "out_of_range" and event.agent in units for event in run.log):
            remedy = "Lower the temperature that it must reach, or add a backup."
            return f"Most was lacking while a unit was outside its range. {remedy}"
        return "Most was lacking while a unit had no fuel. Secure its supply, or add a backup."
    idle = [name for name in units if mostly_while(OFF, [name])]
    running = [name for name in units if name not in idle]
    remedy = either(
        bool(idle) and f"let {idle[0]} run, which was off meanwhile",
        bool(running) and f"enlarge {running[-1]}",
        "add a backup",
    )
    return f"{remedy} The log at these times says what was short."


def cold_rooms(run: Run) -> Iterator[Finding]:
    """The coldest first. Of a town's buildings only a few are raised, and the others counted."""
    found = sorted(_cold_tables(run), key=lambda one: (not one.text, -one.size))
    more = sum(bool(one.text) for one in found[MOST_COLD:])
    for number, one in enumerate(found):
        if number == MOST_COLD - 1 and more:
            yield one._replace(text=f"{one.text} Cold rooms were found in {more:,} more.")
        else:
            yield one if number < MOST_COLD else Finding(one.agent, one.size)


def _cold_tables(run: Run) -> Iterator[Finding]:
    """One for each table of buildings, as the mean of those in it."""
    groups: dict[str, list[str]] = {}
    for name in run.having("discomfort_k"):
        groups.setdefault(run.agents[name].get("table", name), []).append(name)
    for table, names in groups.items():
        each = {name: run.steps(name, "discomfort_k") for name in names}
        kh = sum(one.total() for one in each.values()) / len(each)
        cold_h = {name: one.hours[one.values > NOTICED_K].sum() for name, one in each.items()}
        coldest = max(cold_h, key=cold_h.__getitem__)
        below = each[coldest]
        cold_kh = (below.values * below.hours)[below.values > NOTICED_K].sum()
        often = cold_h[coldest] >= COLD_SHARE * run.calendar.duration_s / HOUR
        if not often and cold_kh <= COLD_KH * max(days_of(run) / 365, 1):
            yield Finding(table, kh)
            continue
        spans = Steps(below.edges_s, below.values > NOTICED_K).spans()
        text = (
            f"{coldest} was over {NOTICED_K:g} K too cold for {spells(spans)}. "
            + (f"On average, each of {table} lacked" if len(names) > 1 else "In all it lacked")
            + f" {amount(kh)} K·h."
        )
        yield Finding(table, kh, text, _against_cold(run, coldest, below), spans, below)


def _against_cold(run: Run, building: str, below: Steps) -> str:
    """The plant is the cause if heat was lacking, or its base units were flat out."""
    short = [run.steps(building, "unmet_kw")]
    for facts in run.controllers(run.agents[building]["circuit"]).values():
        if base_of(facts) == facts["boilers"]:
            heats = [run.steps(name, "heat_kw") for name in base_of(facts)]
            heat = add(heats, run.calendar.duration_s)
            most_kw = sum(run.agents[name]["max_kw"] for name in base_of(facts))
            short.append(Steps(heat.edges_s, heat.values >= 0.999 * most_kw))
    meanwhile = combine(lambda cold_k, *kw: cold_k * np.any(kw, axis=0), below, *short)
    if meanwhile.total() > below.total() / 2:
        return "The plant could give no more then. Enlarge it, or heat for longer."
    return "The plant was not the limit. Heat for longer, or enlarge the radiators."


def dumped_heat(run: Run) -> Iterator[Finding]:
    for name in run.having("dumped_kw"):
        dumped = run.steps(name, "dumped_kw")
        if not (spans := dumped.spans()):
            continue
        if (kwh := dumped.total()) < DUMPED_SHARE * run.plant_total("demand_kw"):
            yield Finding(name, kwh)
            continue
        text = f"{energy(kwh)} of heat were dumped, over {spells(spans)}."
        yield Finding(name, kwh, text, _against_dumping(run, name), spans, dumped)


def _against_dumping(run: Run, circuit: str) -> str:
    units, dumping = run.units(circuit), run.steps(circuit, "dumped_kw")
    heat = add([run.steps(name, "heat_kw") for name in units], run.calendar.duration_s)
    if combine(np.minimum, heat, dumping).total() < dumping.total() / 2:
        room = "Enlarge the tank" if run.stores(circuit) else "Add a tank"
        return f"Most came from sources that no controller stops. {room}, or reduce them."
    return either(
        charges_a_tank(run, circuit) and "stop the units before the tank is full",
        more_storage(run, circuit),
        any(facts["min_kw"] for facts in units.values()) and "choose a unit with a lower min_kw",
    )


def fallback(run: Run) -> Iterator[Finding]:
    """The time for which a planning controller had no plan, and followed a rule."""
    reasons: dict[str, dict[str, None]] = {}
    edges: dict[str, list[float]] = {name: [] for name in run.controllers()}
    for event in run.log:
        if event.event == "fallback":
            reasons.setdefault(event.agent, {})[event.reason.partition(": ")[2]] = None
        elif event.event == "mode" and event.agent in edges:
            own = edges[event.agent]
            if (event.numbers["mode"] == "fallback") != len(own) % 2:
                own.append(event.time_s)
    for name, own in edges.items():
        spans = paired(run, own)
        if hours := hours_of(spans):
            why = "; ".join(list(filter(None, reasons.get(name, ())))[:2])
            text = (
                f"{name} was in fallback for {spells(spans)}, "
                f"{hours * HOUR / run.calendar.duration_s:.1%} of the run, and followed a rule "
                f"in place of a plan{f': {why}' * bool(why)}."
            )
            remedy = "The figures of that time are the rule's. Remove the cause, or choose a rule."
            yield Finding(name, hours, text, remedy, spans)
