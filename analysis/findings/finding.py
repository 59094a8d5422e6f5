"""A finding, the check that gives it, and the words that findings share."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...sim.run import Run
from ...sim.series import DAY, HOUR, Floats, Steps
from ...sim.vocabulary import Controller
from ...sim.words import amount
from ..figures.recorded import known, parts, recorded

LISTED = 10
"""A finding lists its longest or largest spells, up to this many."""
SEASON_DAYS = 150
"""Sizes and a seasonal COP are judged only in a run of at least these days."""

Spans = Sequence[tuple[float, float]]


class Finding(NamedTuple):
    """What a check measured on one agent. It is raised if it has a ``text``.

    A size that is too small to raise is still given, since `advise` compares sizes.
    """

    agent: str
    size: float
    """How much of the trouble there is, in its check's unit. Less is better."""
    text: str = ""
    remedy: str = ""
    spans: Spans = ()
    """When it happened. With none, it concerns the whole run."""
    flow: Steps | None = None
    """A series whose integral ranks the spans. By default the longest come first."""


class Check(NamedTuple):
    """One kind of finding, and the function that looks for it."""

    kind: str
    title: str
    unit: str
    """The unit of its findings' sizes."""
    find: Callable[[Run], Iterable[Finding]]
    needs: tuple[str, ...] = ()
    """Quantities without which the check is left out, as it may be on a plant's records."""
    source: str = ""
    """Where its limit is published. With none, the limit is a rule of thumb."""

    def record(self, run: Run, found: Finding) -> dict[str, Any]:
        """A raised finding as the summary holds it."""
        edges = np.array(found.spans or [(0.0, run.calendar.duration_s)])
        hours = _hours(edges)
        weights = hours if found.flow is None else found.flow.totals(edges.ravel())[::2]
        listed = edges[np.sort(np.argsort(-weights, kind="stable")[:LISTED])].tolist()
        return {
            "kind": self.kind,
            "title": self.title,
            "agent": found.agent,
            "size": float(found.size),
            "unit": self.unit,
            "count": len(edges),
            "hours": float(hours.sum()),
            "kwh": float(found.size) if self.unit == "kWh" else None,
            "times": [{"start": _iso(run, start), "end": _iso(run, end)} for start, end in listed],
            "text": found.text,
            "remedy": found.remedy,
        } | ({"source": self.source} if self.source else {})


def _iso(run: Run, time_s: float) -> str:
    return run.calendar.time(time_s).isoformat(timespec="seconds")


def _hours(spans: Spans | Floats) -> Floats:
    return np.diff(np.reshape(spans, (-1, 2))).ravel() / HOUR


def hours_of(spans: Spans) -> float:
    return float(_hours(spans).sum())


def paired(run: Run, edges_s: Sequence[float]) -> Spans:
    """The spans of instants that begin and end one in turn. The run's end closes the last."""
    return list(zip(edges_s[::2], [*edges_s[1::2], run.calendar.duration_s], strict=False))


def charges_a_tank(run: Run, circuit: str) -> bool:
    controllers = run.controllers(circuit).values()
    return bool(run.stores(circuit)) and any(facts.get("charges_tank") for facts in controllers)


def base_of(controller: Controller) -> list[str]:
    """The units that are meant to carry the load. The others are backups."""
    return controller.get("base", controller["boilers"][:1])


def days_of(run: Run) -> float:
    """The length of a run. Of a plant's records, only the time that they cover counts."""
    if run.origin == "measured":
        statuses = [known(run.steps(name, "phase")) for name in run.having("phase")]
        return max(one.total() for one in statuses or [recorded(run)]) * HOUR / DAY
    return run.calendar.duration_s / DAY


def energy(kwh: float) -> str:
    return f"{amount(kwh / 1000)} MWh" if kwh >= 1e5 else f"{amount(kwh)} kWh"


def spells(spans: Spans) -> str:
    count, hours = len(spans), hours_of(spans)
    lasting = f"{amount(hours)} h" if hours >= 1 else f"{amount(hours * 60)} min"
    return f"{lasting} in {count:,} spell{'s' * (count != 1)}"


def either(*choices: object) -> str:
    """One sentence of the choices that apply, which are those that are text."""
    *first, last = [choice for choice in choices if isinstance(choice, str) and choice]
    text = f"{', '.join(first)}, or {last}" if first else last
    return f"{text[0].upper()}{text[1:]}."


def more_storage(run: Run, circuit: str) -> str:
    """The way to more stored heat that is open to a circuit."""
    if run.origin == "measured":
        seen = parts(run, "store")
        return f"let it charge more of {seen[0]}" if seen else "add a tank if it has none"
    if not (tanks := run.stores(circuit)):
        return "add a tank"
    if any(not facts.get("charges_tank") for facts in run.controllers(circuit).values()):
        return "choose a controller that charges the tank"
    return f"enlarge {max(tanks, key=lambda name: tanks[name]['capacity_kwh'])}"
