"""Starts and stops in a plan: which state may follow which, and at what cost."""

from collections.abc import Collection, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from ....sim.series import Floats, floats
from .problem import PlanningProblem

LONGEST_HOLD = 12
"""Minimum times are planned up to this many steps. The unit keeps longer ones by itself."""


class State(NamedTuple):
    """A state of the plan: the number of a commitment, and how long it must last."""

    commitment: int
    hold: int
    """The steps after this one for which the timed unit must stay on, or off."""


class Timer:
    """The minimum on and off times, in steps, of the first unit that has one above a step."""

    def __init__(self, problem: PlanningProblem) -> None:
        self.place: int | None = None
        self._holds = {True: 0, False: 0}
        self._step_h = step_h = problem.step_h
        for place, curve in enumerate(problem.curves):
            on_h, off_h = curve.spec.min_on_h, curve.spec.min_off_h
            if curve.switched and max(on_h, off_h) > step_h:
                self.place = place
                self._holds = {True: self.steps(on_h - step_h), False: self.steps(off_h - step_h)}
                break

    def steps(self, hours: float) -> int:
        return ceil(min(max(hours / self._step_h - 1e-9, 0), LONGEST_HOLD))

    def longest(self, commitment: Collection[int]) -> int:
        return self._holds[self.place in commitment]

    def states(self, commitments: Sequence[frozenset[int]]) -> list[State]:
        holds = (range(self.longest(commitment) + 1) for commitment in commitments)
        return [State(number, hold) for number, some in enumerate(holds) for hold in some]

    def successors(self, commitments: Sequence[frozenset[int]]) -> tuple[np.ndarray, Floats]:
        """By state and next commitment: the next state, and 1 if that breaks a minimum time."""
        states = self.states(commitments)
        number_of = {state: number for number, state in enumerate(states)}
        following = np.zeros((len(states), len(commitments)), dtype=int)
        early = np.zeros(following.shape)
        for row, state in enumerate(states):
            for column, commitment in enumerate(commitments):
                turned = (self.place in commitment) != (self.place in commitments[state.commitment])
                hold = self.longest(commitment) if turned else max(state.hold - 1, 0)
                following[row, column] = number_of[State(column, hold)]
                early[row, column] = turned and state.hold > 0
        return following, early


class Changes:
    """The changes to some commitments from some others, which are given as tables of members."""

    def __init__(
        self,
        problem: PlanningProblem,
        before: np.ndarray,
        after: np.ndarray,
        cold: Collection[int],
        notice_h: float,
    ) -> None:
        """Starts are made up to ``notice_h`` before a change in which no unit stops."""
        units = [curve.spec for curve in problem.curves]
        after, before = after[:, None], before[None]
        started, stopped = after & ~before & problem.switched, before & ~after
        prices = floats([pair[int(n in cold)] for n, pair in enumerate(problem.start_prices)])
        waits_h = floats([unit.start(n in cold)[0] for n, unit in enumerate(units)])
        burn_outs_h = floats([unit.burn_out_h for unit in units])
        self._problem, self._kept, self._ready = problem, after & before & problem.switched, before
        self.prices = started @ (prices + problem.rewarming_prices)
        """What the starts cost, by commitment after and commitment before."""
        ahead_h = notice_h * ~stopped.any(axis=2)
        self._wait_h = np.maximum((started * waits_h).max(axis=2) - ahead_h, 0.0)
        self._min_on_h = (started * floats([unit.min_on_h for unit in units])).max(axis=2)
        self._least_kw = after @ floats([curve.limits_kw[0] for curve in problem.curves])
        self._burn_out_h = (stopped * burn_outs_h).max(axis=2)
        # A dying fire gives half its last output, which may be its maximum.
        self._dying_kw = stopped @ floats([u.max_kw / 2 if u.burn_out_h else 0 for u in units])

    def is_easy(self, after: int, load_kw: float, stored_kwh: float, water_kwh: float) -> bool:
        """Whether a change from the first commitment before is sure to cost only its starts."""
        problem, wait_h = self._problem, self._wait_h.item(after, 0)
        held_kwh = stored_kwh + problem.reserve_kwh + water_kwh
        if wait_h and (load_kw * wait_h > held_kwh or load_kw > problem.discharge_kw):
            return False
        dying_kwh = (self._dying_kw.item(after, 0) - load_kw) * self._burn_out_h.item(after, 0)
        least_burn_kwh = (self._least_kw.item(after, 0) - load_kw) * self._min_on_h.item(after, 0)
        return stored_kwh + max(dying_kwh, least_burn_kwh) <= problem.room_kwh * (1 + 1e-9)

    def costs(
        self, steps: slice, load_kw: Floats, stored_kwh: Floats, water_kwh: float = 0.0
    ) -> Floats:
        """The starts, the gap that they leave if the tank is low, and heat that finds no room.

        ``water_kwh`` in pipes and units bridges a start too.
        The result is by step, commitment after, commitment before and rising stored heat.
        """
        problem, load_kw = self._problem, load_kw[:, None, None]
        costs = np.empty((len(load_kw), *self.prices.shape, len(stored_kwh)))
        costs[:] = self.prices[..., None]
        if self._wait_h.any():
            held_kwh = stored_kwh + problem.reserve_kwh + water_kwh
            most_kw, prices = problem.most_kw[steps], (problem.backup_price, problem.unmet_price)
            # What was on before can fill a gap that the kept units leave, but may be the dearest.
            for lit, price in zip((self._kept, self._ready), prices, strict=True):
                gap_kw = load_kw - np.einsum("abn,sn->sab", lit, most_kw)
                if problem.discharge_kw < gap_kw.max():
                    beyond_kw = np.maximum(gap_kw - problem.discharge_kw, 0.0)
                    costs += (price * self._wait_h * beyond_kw)[..., None]
                needed_kwh = np.minimum(gap_kw, problem.discharge_kw) * self._wait_h
                low = int(np.searchsorted(held_kwh, needed_kwh.max()))
                lacking = (price * needed_kwh)[..., None] - price * held_kwh[:low]
                costs[..., :low] += np.maximum(lacking, 0.0, out=lacking)
        if self._burn_out_h.any() or self._min_on_h.any():
            dying_kwh = (self._dying_kw - load_kw) * self._burn_out_h
            least_burn_kwh = np.minimum(
                (self._least_kw - load_kw) * self._min_on_h, problem.room_kwh
            )
            fitting_kwh = problem.room_kwh - np.maximum(dying_kwh, least_burn_kwh)
            high, price = int(np.searchsorted(stored_kwh, fitting_kwh.min())), problem.dearest
            over = price * stored_kwh[high:] - (price * fitting_kwh)[..., None]
            costs[..., high:] += np.maximum(over, 0.0, out=over)
        return costs
