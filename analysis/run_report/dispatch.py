"""The dispatch: who gave heat when, the stores' fill, and the bands of modes.

`plan` says what is drawn. The page draws it again for every stretch of time that is looked at,
and `chart` draws it once for Python.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta, timezone
from itertools import pairwise
from typing import Any

import numpy as np

from ...sim.run import Run
from ...sim.series import DAY, Floats, Levels, Steps
from ...sim.vocabulary import phases_of
from ..figures.recorded import recorded_means
from ..pages import theme
from ..pages.blocks import Chart
from ..pages.units import capital
from .electricity import price_lines
from .signals import TROUBLE, Signal, idle_last, mode_colours, phase_colours

MOST_LANES = 20
MOST_EXACT = 3000
"""A chart with more intervals than this shows means."""

Plan = dict[str, Any]


def stacking_order(run: Run) -> list[str]:
    """The sources from the bottom up: what is not dispatched, then the units by priority."""
    ranked = [b for facts in run.controllers().values() for b in facts["boilers"]]
    return sorted(run.having("heat_kw"), key=lambda s: ranked.index(s) if s in ranked else -1)


def plan(run: Run, signals: Mapping[str, Signal]) -> Plan:
    colours = theme.source_colours(run.agents)
    return {
        "areas": heat_areas(run, signals),
        "fills": list(fills(run, signals)),
        "prices": price_lines(run),
        "lanes": list(_lanes(run, signals, colours))[:MOST_LANES],
        "extras": extras(run, signals),
        "axis": "Heat (kW)",
        "demand": "demand",
        "gaps": [],
    }


def heat_areas(run: Run, signals: Mapping[str, Signal]) -> list[Plan]:
    """The areas that are ever above nothing."""
    return [
        area
        for area in _areas(run, theme.source_colours(run.agents))
        if any(key in signals and signals[key].series.values.any() for key in area["keys"])
    ]


def area_look(area: Plan) -> Plan:
    """The keys that give a trace an area's steps, colour and hatching."""
    colour = area["colour"]
    hatching = {"shape": area["pattern"], "size": 6, "fgcolor": "#fff", "bgcolor": colour}
    look = {"fillcolor": colour, "line": {"shape": "hv", "width": 0, "color": colour}}
    return look | ({"fillpattern": hatching} if area["pattern"] else {})


def _areas(run: Run, colours: dict[str, str]) -> Iterator[Plan]:
    """What stands above zero and what hangs below it add up to the demand."""

    def area(name: str, keys: list[str], colour: str, sign: int, pattern: str = "") -> Plan:
        return {"name": name, "keys": keys, "colour": colour, "sign": sign, "pattern": pattern}

    tanks = list(run.stores())
    store = tanks[0] if len(tanks) == 1 else "tanks"
    for source in stacking_order(run):
        yield area(source, [f"{source}.heat_kw"], colours[source], 1)
    yield area(f"from {store}", [f"{tank}.discharge_kw" for tank in tanks], theme.TANK, 1)
    yield area("unmet", ["unmet_kw"], theme.UNMET, 1, "x")
    yield area(f"into {store}", [f"{tank}.charge_kw" for tank in tanks], theme.TANK, -1, "/")
    yield area("pipe loss", ["pipe_loss_kw"], theme.LOSS, -1)
    yield area("dumped", ["dumped_kw"], theme.DUMPED, -1, "x")


def fills(run: Run, signals: Mapping[str, Signal]) -> Iterator[Plan]:
    looks = {"tank": ("#2b93d1", theme.INDIGO), "other": ("#8a6d3b", theme.MUTED)}
    seen, stores = dict.fromkeys(looks, 0), run.stores()
    for key, signal in signals.items():
        if signal.quantity == "fill":
            kind = "tank" if signal.agent in stores else "other"
            yield {
                "name": f"{signal.agent} fill",
                "key": key,
                "colour": looks[kind][seen[kind] % 2],
                "dash": ("solid", "dot", "dash")[seen[kind] // 2 % 3],
            }
            seen[kind] += 1


def _lanes(run: Run, signals: Mapping[str, Signal], colours: dict[str, str]) -> Iterator[Plan]:
    for name in (*run.controllers(), *stacking_order(run)):
        if modes := signals.get(f"{name}.mode"):
            key, states, meanings = f"{name}.mode", mode_colours(modes.states), modes.states
        elif phases := signals.get(f"{name}.phase"):
            key, meanings = f"{name}.phase", phases_of(run.agents[name])
            states = dict(zip(phases.states, phase_colours(meanings, colours[name]), strict=True))
        else:
            continue
        seen = {signals[key].states[int(code)] for code in np.unique(signals[key].series.values)}
        yield {
            "name": name,
            "key": key,
            "colours": list(states.values()),
            "modes": bool(modes),
            "troubles": [s for s, colour in states.items() if colour == TROUBLE and s in seen],
            "order": idle_last(meanings),
        }


def extras(run: Run, signals: Mapping[str, Signal]) -> list[Plan]:
    """What else can be drawn under the dispatch: an agent's quantities of one unit together."""
    groups: dict[tuple[str, str], list[str]] = {}
    for key, signal in signals.items():
        plain = signal.agent and not signal.states and signal.quantity != "fill"
        if plain and np.ptp(signal.series.values):
            groups.setdefault((signal.agent, signal.unit), []).append(key)
    nouns = {"°C": "temperatures", "kW": "flows"}
    extras = []
    for (agent, unit), keys in groups.items():
        words = signals[keys[0]].words if len(keys) == 1 else nouns.get(unit, unit or "values")
        axis = unit or capital(words)
        extras.append({"name": f"{agent}: {words}", "axis": axis, "keys": keys})
    first = dict.fromkeys(run.stores(), 0) | dict.fromkeys(run.weather(), 1)
    return sorted(
        extras,
        key=lambda one: first.get(signals[one["keys"][0]].agent, 2) if one["axis"] == "°C" else 3,
    )


def chart(
    run: Run, signals: Mapping[str, Signal], drawn: Plan, start_s: float, end_s: float
) -> Chart:
    """The dispatch between two instants: exact if its intervals are few, else as means."""
    demand = ["demand_kw"] * ("demand_kw" in signals)
    keys = [*demand, *(key for area in drawn["areas"] for key in area["keys"])]
    keys += [one["key"] for one in drawn["prices"] + drawn["fills"] + drawn["lanes"]]
    edges, how = _edges(run, [signals[key].series for key in keys], start_s, end_s)
    times, zone = clock_times(run, edges)

    def stepped(name: str, values: Floats, **look: Any) -> Plan:
        line = {"shape": "hv", "width": 0} | look.pop("line", {})
        trace = {"type": "scatter", "mode": "lines", "name": theme.label(name), "line": line}
        return trace | {"x": times, "y": np.append(values, values[-1])} | look

    def mean(key: str) -> Floats:
        return recorded_means(signals[key].steps, edges)

    traces = [
        stepped(
            area["name"],
            area["sign"] * np.sum([mean(key) for key in area["keys"]], axis=0),
            stackgroup=str(area["sign"]),
            **area_look(area),
        )
        for area in drawn["areas"]
    ]
    ink = {"width": 1.2, "color": theme.INK}
    traces += [stepped(drawn["demand"], mean(key), line=ink) for key in demand]
    for price in drawn["prices"]:
        line, values = {"width": 1.2, "color": price["colour"]}, price["scale"] * mean(price["key"])
        traces.append(stepped(price["name"], values, yaxis="y4", line=line))
    for fill in drawn["fills"]:
        line = {"width": 1.5, "color": fill["colour"], "dash": fill["dash"]}
        trace = stepped(fill["name"], 100 * mean(fill["key"]), yaxis="y2", line=line)
        if not how:
            trace |= {"y": 100 * signals[fill["key"]].series.at(edges), "line": line}
        traces.append(trace)
    lanes = [lane for lane in drawn["lanes"] if lane["modes"]]
    for place, lane in enumerate(lanes):
        modes, band = signals[lane["key"]], {"yaxis": "y3", "stackgroup": f"lane {place}"}
        floor = np.full(len(edges) - 1, float(place))
        traces.append(stepped("", floor, **band, fill="none", showlegend=False, hoverinfo="skip"))
        for code, (mode, colour) in enumerate(zip(modes.states, lane["colours"], strict=True)):
            share = Steps(modes.series.edges_s, modes.series.values == code).means(edges).values
            look = band | {"fillcolor": colour, "hoverinfo": "skip"}
            if share.any():
                traces.append(stepped(f"mode {mode}", share, **look))
    layout = _layout(zone, drawn, [lane["name"] for lane in lanes])
    layout["yaxis"] |= theme.axis(drawn["axis"])
    return Chart(f"Dispatch{how}", traces, layout, height=560)


def _edges(
    run: Run, series: list[Steps | Levels], start_s: float, end_s: float
) -> tuple[Floats, str]:
    def within(edges: Floats) -> Floats:
        return np.union1d([start_s, end_s], edges[(edges > start_s) & (edges < end_s)])

    exact = within(np.concatenate([[start_s], *(one.edges_s for one in series)]))
    short = end_s - start_s <= 62 * DAY
    # Over many months, what changes within each day would be drawn as a solid block.
    if len(exact) <= (MOST_EXACT if short else min((end_s - start_s) / DAY / 2, MOST_EXACT)):
        return exact, ""
    if short:
        return within(run.calendar.hour_edges()), ", hourly means"
    return within(run.calendar.day_edges()), ", daily means"


def clock_times(run: Run, edges: Floats) -> tuple[list[datetime], str]:
    """The plant's clock and its name. Where it would run backwards, its first offset is kept."""
    times = [run.calendar.time(edge) for edge in edges.tolist()]
    shown, name = [time.replace(tzinfo=None) for time in times], run.calendar.timezone
    if any(later <= earlier for earlier, later in pairwise(shown)) and (
        times[0].utcoffset() != times[-1].utcoffset()
    ):
        fixed = timezone(times[0].utcoffset() or timedelta())
        return [time.astimezone(fixed).replace(tzinfo=None) for time in times], str(fixed)
    return shown, name


def _layout(zone: str, drawn: Plan, lanes: list[str]) -> Plan:
    fills, prices = bool(drawn["fills"]), bool(drawn["prices"])
    strip = 0.2 if fills and prices else 0.24
    low = 0.1 if lanes else 0.0
    middle = low + strip * fills
    layout = {
        "hovermode": "x unified",
        "legend": {"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top", "traceorder": "normal"},
        "xaxis": theme.axis(f"Time ({zone})", anchor="free", position=0),
        "yaxis": {"domain": [middle + strip * prices, 1], "hoverformat": ",.1f"},
    }
    if fills:
        domain = [low, middle - 0.04]
        layout["yaxis2"] = theme.axis("Fill (%)", domain=domain, range=[0, 102], hoverformat=".1f")
    if prices:
        domain = [middle, middle + strip - 0.04]
        layout["yaxis4"] = theme.axis("per MWh", domain=domain, nticks=4, hoverformat=",.1f")
    if lanes:
        layout["yaxis3"] = {
            "domain": [0, low - 0.03],
            "range": [0, len(lanes)],
            "tickvals": [place + 0.5 for place in range(len(lanes))],
            "ticktext": [theme.label(name) for name in lanes] if lanes[1:] else ["mode"],
            "showgrid": False,
        }
    return layout
