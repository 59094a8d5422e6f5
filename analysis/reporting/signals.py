"""The series that the dispatch and the replay draw, by key.

A key is ``AGENT.QUANTITY``, or a bare quantity for the whole plant, as in timeseries.csv.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import cycle

import attrs
import numpy as np

from ...sim.run import Run
from ...sim.series import Levels, Steps, add
from .. import theme
from .units import named

MOST_CONSUMERS = 6
"""A circuit with more shows its largest, and the rest as one."""
MOST_MODES = 12
IDLE = "#dfe3e8"

_LEADING = ("heat_kw", "charge_kw", "discharge_kw", "fill")
_LEFT_OUT = ("condensation_kw", "stored_kwh", "gains_kw", "envelope_kw", "gain_kw", "price_index")
_IDLE_STATES = ("off", "idle", "rest", "none")


@attrs.frozen(eq=False)
class Signal:
    series: Steps | Levels
    agent: str
    quantity: str
    states: Sequence[str] = ()
    """The words for a state that is logged as a code."""
    leading: bool = False
    """Whether the dispatch is made of it, so that it is the last to be thinned."""

    @property
    def words(self) -> str:
        return named(self.quantity.removesuffix("_no"))[0]

    @property
    def unit(self) -> str:
        return named(self.quantity)[1]


def crowds(run: Run) -> dict[str, list[str]]:
    """For each circuit with many consumers, those that are shown as one."""
    on_circuit: dict[str, list[str]] = {}
    for name in run.having("demand_kw"):
        on_circuit.setdefault(run.agents[name].get("circuit", ""), []).append(name)
    return {
        circuit: sorted(names, key=lambda name: -run.total(name, "demand_kw"))[MOST_CONSUMERS - 2 :]
        for circuit, names in on_circuit.items()
        if len(names) > MOST_CONSUMERS
    }


def signals_of(run: Run, crowded: dict[str, list[str]]) -> dict[str, Signal]:
    found = dict(_totals(run))
    hidden = {name for names in crowded.values() for name in names}
    for name in run.agents:
        if name not in hidden:
            found |= {f"{name}.{signal.quantity}": signal for signal in _logged(run, name)}
    for circuit, names in crowded.items():
        for quantity in ("delivered_kw", "unmet_kw"):
            others = Signal(_sum(run, names, quantity), circuit, f"others_{quantity}")
            found[f"{circuit}.{others.quantity}"] = others
    for name in run.of_kind("controller"):
        if modes := _modes(run, name):
            found[f"{name}.mode"] = modes
    return found


def _sum(run: Run, names: list[str], quantity: str) -> Steps:
    parts = [run.steps(name, quantity).compact() for name in names if quantity in run.series[name]]
    return add(parts, run.calendar.duration_s).compact()


def _totals(run: Run) -> Iterator[tuple[str, Signal]]:
    for quantity in ("demand_kw", "unmet_kw", "dumped_kw"):
        yield quantity, Signal(_sum(run, run.having(quantity), quantity), "", quantity, (), True)
    if pipes := run.of_kind("network") + run.of_kind("link"):
        yield "pipe_loss_kw", Signal(_sum(run, pipes, "loss_kw"), "", "loss_kw", (), True)


def _logged(run: Run, name: str) -> Iterator[Signal]:
    facts = run.agents[name]
    for quantity, series in run.series[name].items():
        states = facts.get(f"{quantity.removesuffix('_no')}s")
        if quantity not in _LEFT_OUT:
            yield Signal(
                series.compact() if isinstance(series, Steps) else series,
                name,
                quantity,
                states if isinstance(states, list) else (),
                quantity in _LEADING,
            )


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
    pale = cycle(theme.PALE)
    return {mode: IDLE if mode in _IDLE_STATES else next(pale) for mode in modes}


def phase_colours(phases: Sequence[str], colour: str) -> dict[str, str]:
    """A source's own colour when it gives heat, paler on the way there and back."""

    def of(phase: str) -> str:
        if phase in _IDLE_STATES:
            return "#f1f3f5"
        if phase in ("igniting", "burning_out"):
            return theme.faded(colour, 0.4)
        return colour if phase in ("burning", "running", "pumping", "on") else theme.UNMET

    return {phase: of(phase) for phase in phases}


def idle_last(states: Sequence[str]) -> list[int]:
    """The codes in the order in which a band stacks them, so that activity rises from its foot."""
    return sorted(range(len(states)), key=lambda code: states[code] in _IDLE_STATES)
