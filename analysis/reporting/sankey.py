"""The Sankey diagram from fuel to use, built from each logged flow's role in the balance."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ...sim.log import Role
from ...sim.run import Run
from .. import theme
from ..energy import by_fuel
from ..pages import Chart
from .money import fuel_colours
from .units import Scale, capital, named

TRACE = 1e-6
"""A flow below this share of the largest is not drawn."""
USE, CIRCUIT = "#f2b95c", theme.INK


class Node(NamedTuple):
    """The group keeps a boiler apart from a fuel of the same name."""

    group: str
    name: str
    colour: str


Flow = tuple[Node, Node, float]

_LOSSES = {
    "boiler": Node("end", "Boiler losses", theme.LOSS),
    "tank": Node("end", "Tank losses", theme.LOSS),
    "network": Node("end", "Pipe losses", theme.LOSS),
    "link": Node("end", "Pipe losses", theme.LOSS),
}
_OTHER_LOSSES = Node("end", "Other losses", theme.LOSS)


def flows(run: Run, crowded: dict[str, list[str]]) -> dict[tuple[Node, Node], float]:
    """The kWh between each two nodes. What enters a source or a circuit leaves it again."""
    found: Counter[tuple[Node, Node]] = Counter()
    sources, fuels = theme.source_colours(run.agents), fuel_colours(run)
    others = {name: f"{len(names)} others" for names in crowded.values() for name in names}
    for name in run.agents:
        if name in sources:
            parts = _through_source(run, Node("source", name, sources[name]), fuels)
        else:
            parts = _at_circuit(run, name, others.get(name, name))
        for start, end, kwh in parts:
            found[start, end] += kwh  # pyright: ignore[reportArgumentType]
    least_kwh = TRACE * max(found.values(), default=0)
    return {pair: kwh for pair, kwh in found.items() if kwh > least_kwh}


def _circuit(run: Run, name: str) -> Node:
    return Node("circuit", name if len(run.of_kind("circuit")) > 1 else "Heat", CIRCUIT)


def _through_source(run: Run, source: Node, fuels: dict[str, str]) -> Iterator[Flow]:
    name, facts = source.name, run.agents[source.name]
    yield source, _circuit(run, facts["circuit"]), run.total(name, "heat_kw")
    for quantity, role in facts["quantities"].items():
        if quantity == "fuel_kw":
            for fuel, flow in by_fuel(run, name, quantity).items():
                yield Node("fuel", fuel, fuels[fuel]), source, flow.total()
        elif role == Role.INPUT and quantity != "heat_kw":
            inflow = Node("inflow", capital(named(quantity)[0]), theme.GREY)
            yield inflow, source, run.total(name, quantity)
        elif role == Role.LOSS:
            yield source, _LOSSES.get(facts["kind"], _OTHER_LOSSES), run.total(name, quantity)


def _at_circuit(run: Run, name: str, shown: str) -> Iterator[Flow]:
    facts = run.agents[name]
    circuit = _circuit(run, facts.get("circuit", name))
    if facts["kind"] == "link":
        upstream = _circuit(run, facts["source"])
        yield upstream, circuit, run.total(name, "passed_kw")
        circuit = upstream
    for quantity, role in facts["quantities"].items():
        if role == Role.DELIVERED:
            yield circuit, Node("use", shown, USE), run.total(name, quantity)
        elif role == Role.LOSS:
            yield circuit, _LOSSES.get(facts["kind"], _OTHER_LOSSES), run.total(name, quantity)
        elif role == Role.DUMPED:
            yield circuit, Node("end", "Dumped", theme.DUMPED), run.total(name, quantity)
        elif role == Role.INPUT:
            yield Node("inflow", "Surroundings", theme.GREY), circuit, run.total(name, quantity)
        elif role == Role.STORED:
            kwh = run.levels(name, quantity).change()
            yield circuit, Node("end", "Left in store", theme.TANK), max(kwh, 0.0)
            yield Node("inflow", "Stored at the start", theme.TANK), circuit, max(-kwh, 0.0)


def sankey(run: Run, crowded: dict[str, list[str]], scale: Scale) -> Chart | None:
    found = flows(run, crowded)
    if not found:
        return None
    nodes = list(dict.fromkeys(node for pair in found for node in pair))

    def text(node: Node) -> str:
        kwh = max(sum(v for pair, v in found.items() if pair[end] == node) for end in (0, 1))
        return f"{theme.label(node.name)}  <b>{theme.number(kwh / scale.size)}</b>"

    def colour(start: Node, end: Node) -> str:
        return theme.faded((end if end.group in ("end", "use") else start).colour, 0.35)

    trace = {
        "type": "sankey",
        "arrangement": "snap",
        "valueformat": ",.1f",
        "valuesuffix": f" {scale.unit}",
        "textfont": {"size": 13, "color": theme.INK},
        "node": {
            "label": [text(node) for node in nodes],
            "color": [node.colour for node in nodes],
            "align": "left",
            "pad": 22,
            "thickness": 14,
            "line": {"width": 0},
            "hoverinfo": "none",
        },
        "link": {
            "source": [nodes.index(start) for start, _ in found],
            "target": [nodes.index(end) for _, end in found],
            "value": [kwh / scale.size for kwh in found.values()],
            "color": [colour(*pair) for pair in found],
        },
    }
    ends = sum(node.group in ("end", "use") for node in nodes)
    height = max(360, 44 * max(ends, len(run.having("heat_kw"))))
    layout = {"margin": {"t": 12, "b": 16, "l": 4, "r": 4}}
    return Chart(f"From fuel to use ({scale.unit})", [trace], layout, "", height, 640)
