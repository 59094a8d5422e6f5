"""Dynamic programming over the heat in the tank and the units that are on.

Going back from the horizon, it finds the least cost of the remaining steps for each state and each
of some levels of the tank. A step's best output keeps the level, ends at another, or lies at a bend
of the commitment's cost line, so only those are tried.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....sim.series import Floats
from .commitments import commitments_of, members_of
from .cycle import Cycle
from .offers import Offers, Pieces
from .problem import NEVER, PlanFailed, PlanningProblem
from .risks import risks
from .transitions import Changes, Timer

LEVELS = 65
AIM_EVERY = 2
"""Going back, only every so many levels are aimed at. A choice tries them all."""
MOST_CELLS = 20_000_000
"""The largest table of a plan: steps by states by levels."""
CELLS_AT_ONCE = 60_000
"""The costs of changes are found for as many steps at once as fit the processor's cache."""


class CostsAhead:
    """The least cost from the end of each step to the horizon, by state and level of the tank."""

    def __init__(self, problem: PlanningProblem) -> None:
        self._problem = problem
        inputs = (problem.load_kw, *(curve.cost_per_h for curve in problem.curves))
        if not all(np.isfinite(values).all() for values in inputs):
            raise PlanFailed("the forecast holds a value that is no number")
        self.commitments = commitments = commitments_of(problem)
        self.levels = np.linspace(0.0, problem.room_kwh, LEVELS if problem.room_kwh else 1)
        self.timer = Timer(problem)
        self.states = {state: n for n, state in enumerate(self.timer.states(commitments))}
        if len(problem.hours) * len(self.states) * len(self.levels) > MOST_CELLS:
            raise PlanFailed(
                f"{len(problem.curves)} units over {len(problem.hours)} steps are too many to "
                "plan; shorten horizon_h or lengthen step_h"
            )
        self._members = members_of(problem, commitments)
        self.pieces = Pieces(problem)
        self.offers = Offers(self.pieces, self._members)
        cycles = (Cycle.of(problem, commitment) for commitment in commitments)
        self.cycles = [(number, cycle) for number, cycle in enumerate(cycles) if cycle]
        """The commitments that can go on and off within a step, with their numbers."""
        self._commitment_of = np.array([state.commitment for state in self.states])
        self.risks = risks(problem, self._members, self.levels)[:, self._commitment_of]
        """The part of ``costs`` that is the risk of its own step."""
        self.costs = self._solve()
        if not np.abs(self.costs).max() < NEVER:
            raise PlanFailed("its costs are too large to compute with")

    def _solve(self) -> Floats:
        problem, levels, commitment_of = self._problem, self.levels, self._commitment_of
        steps, states, count = len(problem.hours), len(self.states), len(levels)
        to_level = self._costs_to_levels()
        shift, weights = self._moves_at_bends()
        leaks = self._leaks()
        members = self._members
        changes = Changes(problem, members, members, problem.usually_cold, problem.notice_h)
        following, early = (table.T for table in self.timer.successors(self.commitments))
        early_cost = early[:, :, None] * problem.unmet_price * problem.farthest_kw * 6
        timed = self.timer.place is not None

        # A move at a bend is a weighted sum of three rows: the costs ahead shifted by whole levels,
        # the same one level higher, and a row of ones for its own cost.
        padded = np.full((states + 1, 3 * count + 1), NEVER)
        padded[-1] = 1.0
        middle, windows = padded[:-1, count : 2 * count], sliding_window_view(padded.ravel(), count)
        shift += np.arange(states) * padded.shape[1] + count
        rows = np.stack([shift, shift + 1, np.full(shift.shape, len(windows) - 1)], axis=-1)
        reached = middle.T[::AIM_EVERY, :, None]
        moves = np.empty((len(reached) + shift.shape[1], states, count))
        to_levels, at_bends = moves[: len(reached)], moves[len(reached) :, :, None]
        least, at_once = np.minimum.reduce, max(CELLS_AT_ONCE // (changes.prices.size * count), 1)
        costs = self.risks.copy()
        best = np.tile(-problem.leftover_price() * levels, (states, 1))
        for end in range(steps, 0, -at_once):
            some = slice(max(end - at_once, 0), end)
            changing = changes.costs(some, problem.load_kw[some], levels)
            if timed:
                changing = changing[:, :, commitment_of] + early_cost
            tables = (costs[some], to_level[some], weights[some], rows[some], leaks[some], changing)
            for ahead, aiming, weight, row, leak, change in zip(
                *(table[::-1] for table in tables), strict=True
            ):
                ahead += best
                middle[:] = ahead
                to_levels[:] = reached
                to_levels += aiming
                np.matmul(weight, windows[row], out=at_bends)
                best = least(moves)
                if leak:
                    best = best.dot(leak[0])
                    best += leak[1]
                change += best[following] if timed else best[:, None]
                best = least(change)
        return costs

    def _leaks(self) -> list[tuple[Floats, Floats] | None]:
        """For each step, the weights that read a row of levels after the tank's loss.

        With them comes the cost of what it loses when it is empty, which a charge must make up.
        """
        problem, levels = self._problem, self.levels
        weights = {}
        for hours in set(problem.hours.tolist()) if problem.leak_per_h and problem.room_kwh else ():
            kept_kwh = problem.kept_kwh(levels, hours)
            left_kwh = np.maximum(kept_kwh, 0.0)
            shares = np.maximum(1 - np.abs(left_kwh - levels[:, None]) / levels[1], 0.0)
            lost = (left_kwh - kept_kwh) * max(min(problem.usual_prices), 0.0)
            weights[hours] = shares, np.tile(lost, (len(self.states), 1))
        return [weights.get(hours) for hours in problem.hours.tolist()]

    def _net_limits_kw(self) -> tuple[Floats, Floats]:
        """The least and the most that the tank can take in each step. Only the load empties it."""
        problem = self._problem
        spare_kw = np.maximum(problem.most_kw.sum(axis=1) - problem.load_kw, 0.0)
        lowest_kw = -np.clip(problem.load_kw, 0.0, problem.discharge_kw)
        return lowest_kw[:, None, None], np.minimum(spare_kw, problem.charge_kw)[:, None, None]

    def _costs_to_levels(self) -> Floats:
        """By step, level reached, state and level left. It depends on their difference alone."""
        problem, levels, offers = self._problem, self.levels, self.offers
        hours, load_kw = problem.hours[:, None, None], problem.load_kw[:, None, None]
        net_kw = np.concatenate([levels[:0:-1], -levels]) / hours
        allowed_kw = net_kw.clip(*self._net_limits_kw())
        costs = offers.costs(load_kw + allowed_kw)
        for number, cycle in self.cycles:
            at_min = offers.bends_kw[:, number, :1], offers.bend_costs[:, number, :1]
            cycling = cycle.costs(slice(None), load_kw[:, 0], net_kw[:, 0], *at_min)
            np.copyto(costs[:, number], cycling, where=cycle.replaces(cycling, costs[:, number]))
        costs *= hours
        costs += NEVER * (np.abs(net_kw - allowed_kw) > 1e-12 * problem.farthest_kw)
        if len(self.states) > len(self.commitments):
            costs = costs.take(self._commitment_of, axis=1)
        return sliding_window_view(costs, len(levels), axis=2)[:, :, ::-AIM_EVERY].swapaxes(1, 2)

    def _moves_at_bends(self) -> tuple[np.ndarray, Floats]:
        """By step, bend and state: the whole levels gained, and the weights of `_solve`."""
        problem, count = self._problem, len(self.levels)
        hours, load_kw = problem.hours[:, None, None], problem.load_kw[:, None, None]
        net_kw = (self.offers.bends_kw - load_kw).clip(*self._net_limits_kw())
        net_kw = np.concatenate([np.zeros_like(net_kw[..., :1]), net_kw], axis=2)
        level_kwh = self.levels[1] if count > 1 else 1.0
        gained = net_kw * hours / level_kwh
        # Bends that coincide, or that overshoot the whole tank, go last and are dropped.
        useless = (np.abs(gained) > count - 1) | (np.diff(net_kw, prepend=-np.inf) == 0)
        order = np.argsort(useless, axis=2, kind="stable")[..., : (~useless).sum(axis=2).max()]
        gained, cost = (
            np.take_along_axis(table, order, axis=2)[:, self._commitment_of].swapaxes(1, 2).copy()
            for table in (gained.clip(-count, count), self.offers.costs(load_kw + net_kw) * hours)
        )
        whole = np.floor(gained)
        part = gained - whole
        return whole.astype(int), np.stack([1 - part, part, cost], axis=-1)[..., None, :]
