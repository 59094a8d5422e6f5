"""Findings on stores: tanks that are idle, wasteful or too small for the sun, and dry silos."""

from collections.abc import Iterator

from ...sim.run import Run
from ...sim.series import HOUR, Steps
from .finding import Finding, either, energy, hours_of, paired, spells

UNUSED_CYCLES = 0.05
"""A tank is unused if it gives less than this share of its capacity in the whole run."""
FLAT_OUT = 0.95
"""A lead has no power to spare if its mean output is this share of its maximum."""
LOST_SHARE = 0.1
"""A tank loses much above this share of the heat that the plant produces."""


def unused_tanks(run: Run) -> Iterator[Finding]:
    for name, facts in run.stores().items():
        given_kwh = run.total(name, "discharge_kw")
        if given_kwh < UNUSED_CYCLES * facts["capacity_kwh"]:
            text = f"{name} was hardly used: it gave {energy(given_kwh)} in all."
            yield Finding(name, facts["capacity_kwh"], text, _against_idleness(run, name))


def _against_idleness(run: Run, tank: str) -> str:
    if run.levels(tank, "fill").values.max() > 0.5:
        return "It held heat that was not called for. Choose a smaller tank, or leave it out."
    for facts in run.controllers(run.agents[tank]["circuit"]).values():
        lead = facts["boilers"][0]
        at_max_h = run.total(lead, "heat_kw") / run.agents[lead]["max_kw"]
        if at_max_h > FLAT_OUT * run.calendar.duration_s / HOUR:
            return f"{lead} has no power to spare for it. Enlarge {lead}, or leave the tank out."
        if not facts.get("charges_tank"):
            return "Choose a controller that charges it, as hysteresis does, or leave the tank out."
        return "Set the levels at which it is charged and drawn on further apart, or leave it out."
    return "No unit is on its circuit. Give it a source of heat, or leave it out."


def tank_loss(run: Run) -> Iterator[Finding]:
    produced_kwh = run.plant_total("heat_kw")
    for name in run.stores():
        kwh = run.total(name, "loss_kw")
        if kwh <= LOST_SHARE * produced_kwh or not produced_kwh:
            yield Finding(name, kwh)
            continue
        text = f"{name} lost {energy(kwh)}, {kwh / produced_kwh:.0%} of the heat produced."
        remedy = either("insulate it better", "keep it cooler", "choose a smaller tank")
        yield Finding(name, kwh, text, remedy)


def stagnation(run: Run) -> Iterator[Finding]:
    for name, facts in run.collectors().items():
        phase = run.steps(name, "phase")
        stagnating = phase.values == facts["phases"].index("stagnating")
        if spans := Steps(phase.edges_s, stagnating).spans():
            remedy = either(
                f"enlarge {' or '.join(tanks)}"
                if (tanks := run.stores(facts["circuit"]))
                else "add a tank",
                "choose a smaller or steeper collector",
            )
            text = f"{name} stagnated for {spells(spans)}."
            yield Finding(name, hours_of(spans), text, remedy, spans)


def dry_silos(run: Run) -> Iterator[Finding]:
    for name, facts in run.fuel_stocks().items():
        edges: list[float] = []
        for event in run.log:
            if event.agent == name and event.event == ("delivery" if len(edges) % 2 else "empty"):
                edges.append(event.time_s)
        if spans := paired(run, edges):
            remedy = either(
                "raise the reorder level",
                "enlarge the silo",
                len(facts["fuels"]) == 1 and "add a second fuel",
            )
            text = f"{name} stood empty for {spells(spans)}."
            yield Finding(name, hours_of(spans), text, remedy, spans)
