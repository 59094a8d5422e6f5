"""The sharp rises of a circuit's demand that are known beforehand, as by a time clock."""

from bisect import bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from datetime import time
from math import inf

import numpy as np

from ...sim.circuit import Circuit
from ..demand.buildings.group import BuildingGroup
from ..demand.buildings.thermostat import HeatedBuilding
from ..generators.unit import HeatUnit
from .allocation import Setpoints, is_fixed, rests
from .foresight import is_prompt, lockout_h, pause_h, slowest_start_h
from .interface import FOLLOW

LEAST_RISE = 0.08
"""A step of the demand by this share of its peak is a rise. The water carries smaller ones."""

LASTING_S = 1500.0
"""A rise that is over within this time, such as a draw of hot water, is not known beforehand."""

SLACK_S = 30.0
"""A unit may be lit this much early for a tank that runs out."""

RECALLED = 5
"""A rise may bring as much more than was announced as any of so many before it, at its hour."""


class Rises:
    """The coming rises, each corrected by what the last ones at its time of day really brought."""

    def __init__(self, circuit: Circuit, leads_s: Iterable[float]) -> None:
        """``leads_s`` are the times before a rise at which a unit may have to act."""
        self._calendar = circuit.sim.calendar
        self._leads_s = sorted(set(leads_s), reverse=True)
        demand, end_s = circuit.known_demand(), circuit.sim.calendar.duration_s
        times_s, kw = demand.edges_s[1:-1], demand.values
        later_kw = demand.at(np.minimum(times_s + LASTING_S, end_s - 1))
        steps_kw = np.minimum(kw[1:], later_kw) - kw[:-1]
        # The end of a setback opens the emitters fully, however little the steady need rises.
        reheats_kw: Counter[float] = Counter()
        for one in circuit.consumers:
            if isinstance(one, HeatedBuilding | BuildingGroup):
                reheats_kw.update(one.reheats())
        opened_kw = np.array([reheats_kw[s] for s in times_s.tolist()] if reheats_kw else 0.0)
        sharp = np.maximum(steps_kw, opened_kw) > LEAST_RISE * kw.max()
        guesses_kw = np.maximum(opened_kw - kw[1:], 0.0) * (kw[1:] > 0)
        self._guesses_kw: list[float] = guesses_kw[sharp].tolist()
        """What each may bring beyond its step, while no earlier one has shown it."""
        self._times_s: list[float] = [*times_s[sharp].tolist(), inf]
        self._steps_kw: list[float] = steps_kw[sharp].tolist()
        self._errors_kw: dict[time, deque[float]] = defaultdict(lambda: deque(maxlen=RECALLED))
        self._announced_s, self._announced_kw = inf, 0.0

    def coming(self, now_s: float, load_kw: float) -> tuple[float, float, float]:
        """The next rise: its time, the load from then or 0 if it is far, and when to ask again."""
        if now_s >= self._announced_s:
            self._errors_at(self._announced_s).append(load_kw - self._announced_kw)
            self._announced_s = inf
        place = bisect_right(self._times_s, now_s)
        at_s = self._times_s[place]
        if now_s < (first_s := at_s - self._leads_s[0]):
            return at_s, 0.0, first_s
        again_s = next((at_s - s for s in self._leads_s if at_s - s > now_s), at_s)
        self._announced_s, self._announced_kw = at_s, load_kw + self._steps_kw[place]
        error_kw = max(self._errors_at(at_s), default=self._guesses_kw[place])
        return at_s, max(self._announced_kw + error_kw, 0.0), again_s

    def _errors_at(self, at_s: float) -> deque[float]:
        return self._errors_kw[self._calendar.time(at_s).time()]

    def running_out(self, now_s: float, at_s: float) -> float:
        """When to ask again before a tank runs out. That time is an estimate, and may move."""
        return next((at_s - s for s in self._leads_s if at_s - s > now_s + SLACK_S / 2), inf)


def needed_at_once(
    units: Sequence[HeatUnit], setpoints: Setpoints, load_kw: float, tank_kwh: float
) -> list[HeatUnit]:
    """The units that this load needs before stored heat could bridge their start."""
    any_down = any(unit.down and not unit.paused for unit in units)
    standing = [unit for unit, setpoint in setpoints.items() if not is_fixed(setpoint)]
    standing.sort(key=lambda unit: rests(setpoints[unit]))
    standing += [u for u in units if u not in setpoints and (any_down or not u.spec.reserve)]
    standing = [unit for unit in standing if not unit.down]
    lack_kw = load_kw - sum([max(kw, 0.0) for kw in setpoints.values() if is_fixed(kw)])
    needed = []
    for place, unit in enumerate(standing):
        if lack_kw <= 0:
            break
        leaves_it = setpoints.get(unit) in (FOLLOW, None) and lack_kw < unit.min_kw
        if leaves_it and any(other.min_kw <= lack_kw for other in standing[place + 1 :]):
            continue
        # One that does not burn steadily may be cold by the time that it is needed.
        steady = unit.on and unit.heat_kw >= unit.min_kw
        start_h = unit.spec.start(False)[0] if steady else slowest_start_h(unit)
        start_h += lockout_h(unit) if unit.on else 0.0
        # With no water it is left off as long as the prompt units can bridge its start.
        later = () if unit.idles else filter(is_prompt, standing[place + 1 :])
        if tank_kwh < (lack_kw - sum([other.max_kw for other in later])) * start_h:
            # Its own water is enough if it would outlast a stop just before the rise.
            water = unit.water
            own_kwh = water.kwh_per_k * (water.now_c() - water.lowest_c) if water else 0.0
            if own_kwh <= lack_kw * max(start_h, pause_h(unit)):
                needed.append(unit)
        lack_kw -= unit.max_kw
    return needed
