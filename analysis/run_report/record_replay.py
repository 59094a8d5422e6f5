"""What the dispatch, the replay and the heat maps show of a measured run.

A gap is NaN in a series, a state of its own in a phase, and a grey band in the dispatch.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...sim.run import Run
from ...sim.series import HOUR, Steps, combine
from ...sim.vocabulary import PHASES, RUNNING
from ..figures.recorded import in_phase, known, parts, recorded
from ..pages import theme
from ..pages.units import named
from . import dispatch
from .dispatch import Plan
from .signals import Signal, idle_last, phase_colours

NO_RECORD = "no_record"
GAP_COLOUR = "#d5d9de"
MOST_BANDS = 200

_MAIN = ("heat_kw", "delivered_kw", "demand_kw", "fuel_kw", "electricity_kw", "fill")
_MAIN += ("top_c", "water_c", "air_c", "outlet_c", "supply_c")
"""What a card shows, by preference."""
_ICONS = ("boiler", "heat_pump", "chp", "electric_boiler", "collector", "network", "link")
_ICONS += ("building", "load", "hot_water")
"""The kinds that have a picture of their own."""
_AXES = {"heat_kw": "Heat", "fuel_kw": "Fuel", "electricity_kw": "Electricity"}


def signals_of(run: Run) -> dict[str, Signal]:
    """Each quantity by its key. What the consumers took is ``demand_kw``, if all were measured."""
    found = {}
    users = parts(run, "consumer")
    if users and all("delivered_kw" in run.series[name] for name in users):
        each = (run.steps(name, "delivered_kw") for name in users)
        taken = combine(lambda *kw: np.sum(kw, axis=0), *each)
        if not np.isnan(taken.values).all():
            found["demand_kw"] = Signal(taken, "", "demand_kw", (), True)
    for name, own in run.series.items():
        for quantity in own:
            series = run.steps(name, quantity)
            states = {"phase": run.agents[name].get("phases"), "heating": ["idle", "heating"]}
            if words := states.get(quantity):
                series = Steps(series.edges_s, np.nan_to_num(series.values, nan=len(words)))
            words = [*words, NO_RECORD] if words else ()
            found[f"{name}.{quantity}"] = Signal(series, name, quantity, words, quantity in _AXES)
    return found


def colours(run: Run) -> dict[str, str]:
    """As for simulated sources, whether or not their heat was measured."""
    chosen: dict[str, str] = {}
    for name in parts(run, "collector", "unit"):
        facts = run.agents[name]
        usual = theme.GREEN if facts.get("renewable") else theme.BLUE
        choice = (theme.ORANGE if facts["part"] == "collector" else usual, *theme.PALETTE)
        chosen[name] = next((one for one in choice if one not in chosen.values()), theme.GREY)
    return chosen


def plan(run: Run, signals: Mapping[str, Signal]) -> Plan:
    """The sources' heat is stacked. Where none was measured, their fuel stands in its place."""
    own = colours(run)
    quantity = next((q for q in _AXES if any(q in run.series[name] for name in own)), "heat_kw")
    quantity = "heat_kw" if "demand_kw" in signals else quantity
    areas = [
        {"name": name, "keys": [f"{name}.{quantity}"], "colour": colour, "sign": 1, "pattern": ""}
        for name, colour in own.items()
        if quantity in run.series[name]
    ]
    shown = [area["keys"][0] for area in areas] + ["demand_kw"] * ("demand_kw" in signals)
    masks = [known(signals[key].steps).compact() for key in shown] or [recorded(run)]
    gaps = combine(lambda *each: ~np.all(each, axis=0), *masks).spans()
    extras = dispatch.extras(run, signals)
    fires = {key for key, one in signals.items() if np.nanmax(one.series.values) > 200}
    for extra in [one for one in extras if one["axis"] == "°C" and len(one["keys"]) > 1]:
        for key in [key for key in extra["keys"] if key in fires]:
            extra["keys"].remove(key)
            name = f"{signals[key].agent}: {signals[key].words}"
            extras.append({"name": name, "axis": "°C", "keys": [key]})
    extras = [extra for extra in extras if extra["keys"]]
    extras.sort(key=lambda one: (one["axis"] != "°C", signals[one["keys"][0]].agent == "weather"))
    return {
        "areas": areas,
        "fills": list(dispatch.fills(run, signals)),
        "prices": [],
        "lanes": list(_lanes(run, signals, own))[: dispatch.MOST_LANES],
        "extras": extras,
        "axis": f"{_AXES[quantity]} (kW)",
        "demand": "delivered",
        "gaps": sorted(gaps, key=lambda gap: gap[0] - gap[1])[:MOST_BANDS],
    }


def _lanes(run: Run, signals: Mapping[str, Signal], own: dict[str, str]) -> Iterator[Plan]:
    for key, signal in signals.items():
        if not signal.states:
            continue
        colour = own.get(signal.agent, theme.PALE[1])
        meanings = PHASES if signal.quantity == "phase" else ("idle", "on")
        down = "down" in signal.states and (signal.series.values == PHASES.index("down")).any()
        yield {
            "name": signal.agent,
            "key": key,
            "colours": [*phase_colours(meanings, colour), GAP_COLOUR],
            "modes": False,
            "troubles": ["down"] * bool(down),
            "order": [*idle_last(meanings), len(meanings)],
        }


def schematic(run: Run, signals: Mapping[str, Signal]) -> list[Plan]:
    """A card for each agent with a signal. A pipe shows a flow only where heat was measured."""
    own, panels = colours(run), {}
    for name, facts in run.agents.items():
        keys = [key for key, signal in signals.items() if signal.agent == name]
        if "circuit" not in facts or not keys:
            continue
        empty = {group: [] for group in ("silos", "sources", "controllers", "tanks", "sinks")}
        panel = panels.setdefault(facts["circuit"], {"name": facts["circuit"], **empty})
        numbers = [key for key in keys if not signals[key].states]
        numbers.sort(key=lambda key: (*_MAIN, signals[key].quantity).index(signals[key].quantity))
        states = [key for key in keys if signals[key].states]
        card = {
            "name": name,
            "agent": name,
            "icon": facts["kind"] if facts["kind"] in _ICONS else "equipment",
            "about": named(facts["kind"])[0],
            "phases": PHASES if "phase" in run.series[name] else ["idle", "running"] * len(states),
            "colour": own.get(name, "#e8833a"),
            "main": None,
            "states": states,
            "readings": numbers[:3],
            "unmet": None,
        }
        if numbers and signals[numbers[0]].quantity in _MAIN[:3]:
            card |= {"main": numbers[0], "readings": numbers[1:3]}
        if facts["part"] == "store":
            panel["tanks"].append(card | _vessel(run, name, signals))
        else:
            panel["sources" if name in own or facts["part"] == "silos" else "sinks"].append(card)
    return list(panels.values())


def _vessel(run: Run, name: str, signals: Mapping[str, Signal]) -> dict[str, Any]:
    heights = {"top_c": 1.0, "upper_c": 0.75, "middle_c": 0.5, "lower_c": 0.25, "bottom_c": 0.0}
    sensors = [
        {"key": f"{name}.{quantity}", "height": height}
        for quantity, height in heights.items()
        if quantity in run.series[name]
    ]
    seen = [signals[sensor["key"]].series.values for sensor in sensors]
    keys = {"main": "fill", "charge": "charge_kw", "discharge": "discharge_kw"}
    return {part: f"{name}.{quantity}" for part, quantity in keys.items()} | {
        "colour": theme.TANK,
        "sensors": sensors,
        "cold": min((float(np.nanmin(values)) for values in seen), default=None),
        "hot": max((float(np.nanmax(values)) for values in seen), default=None),
    }


def mapped(run: Run, signals: Mapping[str, Signal]) -> dict[str, tuple[Steps, str]]:
    """The series and unit of each heat map, by its title. Daily values would show no hours."""
    found, sources = {}, colours(run)
    logged = [one for one in signals.values() if one.agent]
    for signal in sorted(logged, key=lambda one: one.agent not in sources):
        if run.agents[signal.agent]["signals"][signal.quantity]["step_s"] > HOUR:
            continue
        if signal.quantity == "phase" and (running := in_phase(run, signal.agent, RUNNING)):
            word = signal.states[RUNNING]
            found[f"Time that {signal.agent} is {word}"] = (running.scaled(100), "%")
        elif signal.unit == "kW":
            found[f"{signal.agent}: {signal.words}"] = (signal.steps, "kW")
    return found
