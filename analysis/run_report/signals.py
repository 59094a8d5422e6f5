"""The series that the dispatch and the replay draw, by key.

A key is ``AGENT.QUANTITY``, or a bare quantity for the whole plant, as in timeseries.csv.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

import attrs
import numpy as np

from ...sim.run import Run
from ...sim.series import Levels, Steps, add
from ...sim.vocabulary import OWN_NUMBER, code_words
from ..pages import theme
from ..pages.units import named
from . import electricity

MOST_CONSUMERS = 6
"""A circuit with more shows its largest, and the rest as one."""
LEAST_SHARE = 0.05
"""There, a consumer with less of the demand is always among the rest."""
MOST_MODES = 12
IDLE, TROUBLE = "#dfe4e9", "#2f3a46"

_LEADING = ("heat_kw", "charge_kw", "discharge_kw", "fill")
_LEFT_OUT = ("condensation_kw", "stored_kwh", "gains_kw", "envelope_kw", "gain_kw", "price_index")
_IDLE_STATES = ("off", "idle", "rest", "none")
_MORE_PALE = ("#c9b3e6", "#d9b38c", "#cceedd", "#b0b8c1")
_MODE_COLOURS = {
    "charge": theme.PALE[0],
    "peak": theme.PALE[1],
    "follow": theme.PALE[2],
    "low_load": theme.PALE[3],
    "low_charge": theme.PALE[4],
    "discharge": theme.PALE[5],
    "low_discharge": theme.PALE[6],
} | dict.fromkeys(_IDLE_STATES, IDLE)


@attrs.frozen(eq=False)
class Signal:
    """A series that the report can draw, with its agent and quantity."""

    series: Steps | Levels
    agent: str
    quantity: str
    states: Sequence[str] = ()
    """The words for a state that is logged as a code."""
    leading: bool = False
    """Whether the dispatch is made of it, so that it is the last to be thinned."""

    @property
    def steps(self) -> Steps:
        """A level is given as its mean in each interval."""
        return self.series if isinstance(self.series, Steps) else self.series.steps()

    @property
    def words(self) -> str:
        return named(self.quantity.removesuffix("_no"))[0]

    @property
    def unit(self) -> str:
        return named(self.quantity)[1]


class ConsumerGroup(NamedTuple):
    """A group of consumers that are shown as one."""

    name: str
    members: list[str]


def consumer_groups(run: Run) -> dict[str, ConsumerGroup]:
    """The group of each circuit that has many consumers."""
    demands: dict[str, dict[str, float]] = {}
    for name in run.having("demand_kw"):
        circuit = run.agents[name].get("circuit", "")
        demands.setdefault(circuit, {})[name] = run.total(name, "demand_kw")
    return {circuit: _group(kwh) for circuit, kwh in demands.items() if len(kwh) > MOST_CONSUMERS}


def _group(kwh: dict[str, float]) -> ConsumerGroup:
    largest = sorted(kwh, key=lambda name: -kwh[name])[: MOST_CONSUMERS - 2]
    apart = [name for name in largest if kwh[name] > LEAST_SHARE * sum(kwh.values())]
    members = [name for name in kwh if name not in apart]
    return ConsumerGroup(f"{len(members):,} {'others' if apart else 'consumers'}", members)


def signals_of(run: Run, grouped: dict[str, ConsumerGroup]) -> dict[str, Signal]:
    found = dict(_totals(run))
    hidden = {name for group in grouped.values() for name in group.members}
    for name in run.agents:
        if name not in hidden:
            found |= {f"{name}.{signal.quantity}": signal for signal in _logged(run, name)}
    for circuit, group in grouped.items():
        for quantity in ("delivered_kw", "unmet_kw"):
            others = Signal(_sum(run, group.members, quantity), circuit, f"others_{quantity}")
            found[f"{circuit}.{others.quantity}"] = others
    for name, quantity, series in electricity.series(run):
        found[f"{name}.{quantity}" if name else quantity] = Signal(series, name, quantity)
    for name in run.panels():
        del found[f"{name}.electricity_kw"]  # it only repeats made_kw, with a minus
    for name in run.controllers():
        if modes := _modes(run, name):
            found[f"{name}.mode"] = modes
    return found


def _sum(run: Run, names: list[str], quantity: str) -> Steps:
    parts = [run.steps(name, quantity).compact() for name in names if quantity in run.series[name]]
    return add(parts, run.calendar.duration_s).compact()


def _totals(run: Run) -> Iterator[tuple[str, Signal]]:
    for quantity in ("demand_kw", "unmet_kw", "dumped_kw"):
        yield quantity, Signal(_sum(run, run.having(quantity), quantity), "", quantity, (), True)
    if pipes := [*run.networks(), *run.links()]:
        yield "pipe_loss_kw", Signal(_sum(run, pipes, "loss_kw"), "", "loss_kw", (), True)


def _logged(run: Run, name: str) -> Iterator[Signal]:
    for quantity, series in run.series[name].items():
        begun_late = quantity.startswith(OWN_NUMBER) and np.isnan(series.values[0])
        if quantity not in _LEFT_OUT and not begun_late:
            compact = series.compact() if isinstance(series, Steps) else series
            states = code_words(run.agents[name], quantity)
            yield Signal(compact, name, quantity, states, quantity in _LEADING)


def _modes(run: Run, controller: str) -> Signal | None:
    """A controller's mode over time. Beyond its most frequent modes, the rest count as one."""
    changes = [e for e in run.log if e.event == "mode" and e.agent == controller]
    if not changes:
        return None
    modes = [str(event.numbers["mode"]) for event in changes]
    counts = Counter(modes)
    fits = len(counts) <= MOST_MODES
    names = sorted(mode for mode, _ in counts.most_common(MOST_MODES - (not fits)))
    code = {mode: place for place, mode in enumerate(names)}
    edges = np.array([0.0, *(event.time_s for event in changes[1:]), run.calendar.duration_s])
    series = Steps(edges, [code.get(mode, len(names)) for mode in modes])
    return Signal(series, controller, "mode", names if fits else [*names, "other modes"])


def mode_colours(modes: Sequence[str]) -> dict[str, str]:
    """The usual modes have the same colour in every run, and others take what is left."""
    taken = {_MODE_COLOURS.get(mode) for mode in modes}
    free = cycle([colour for colour in (*theme.PALE, *_MORE_PALE) if colour not in taken])
    return {mode: _MODE_COLOURS.get(mode) or next(free) for mode in modes}


def phase_colours(phases: Sequence[str], colour: str) -> list[str]:
    """A source's own colour when it gives heat, paler on the way there and back."""

    def of(phase: str) -> str:
        if phase in _IDLE_STATES:
            return "#f1f3f5"
        if phase in ("starting", "stopping"):
            return theme.faded(colour, 0.4)
        return colour if phase in ("running", "pumping", "on") else TROUBLE

    return [of(phase) for phase in phases]


def idle_last(states: Sequence[str]) -> list[int]:
    """The codes in the order in which a band stacks them, so that activity rises from its foot."""
    return sorted(range(len(states)), key=lambda code: states[code] in _IDLE_STATES)
