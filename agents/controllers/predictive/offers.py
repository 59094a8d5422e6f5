"""What heat costs from each commitment, as a broken line over its total output."""

from bisect import bisect_left

import numpy as np

from ....sim.series import Floats
from ...generators.supply import cheapest_way
from ...markets.grid import Meter
from .problem import PlanningProblem


class Pieces:
    """The pieces of all units' cost lines above their minima, in each step the cheapest first.

    Where units share the meter, their order depends on the commitment, and is left to `Offers`.
    """

    def __init__(self, problem: PlanningProblem) -> None:
        self.problem = problem
        costs = list(problem.steering_costs)
        owners, widths, prices, ranks, draws, least_draws = [], [], [], [], [], []
        for n, curve in enumerate(problem.curves):
            widths.append(kw := np.diff(curve.heat_kw) * problem.available[n][:, None])
            owners += [n] * kw.shape[1]
            per_kw = np.where(kw > 0, kw, np.inf)
            if problem.meter:
                # The meter prices the electricity of each commitment as a whole.
                drawn_kw, bill = curve.metered or (np.zeros(costs[n].shape),) * 2
                costs[n] = costs[n] - bill * problem.available[n][:, None]
                draws.append(np.diff(drawn_kw) / per_kw)
                least_draws.append(drawn_kw[:, 0] * problem.available[n])
            prices.append(np.diff(costs[n]) / per_kw)
            # A unit reaches a cheap piece only through those below it.
            ranks.append(np.maximum.accumulate(np.where(kw > 0, prices[-1], -np.inf), axis=1))
        order = np.argsort(np.hstack(ranks), axis=1, kind="stable")
        if problem.meter:
            order = np.tile(np.arange(len(owners)), (len(order), 1))
            self.draws, self.least_draws_kw = np.hstack(draws), np.column_stack(least_draws)
        self.owners = np.array(owners, dtype=int)[order]
        self.widths_kw = np.take_along_axis(np.hstack(widths), order, axis=1)
        self.prices = np.take_along_axis(np.hstack(prices), order, axis=1)
        self.least_costs = np.column_stack([cost[:, 0] for cost in costs])
        self.unmet_prices = problem.unmet_prices()

    def shares(self, step: int, members: list[bool], kw: float) -> dict[int, float]:
        """Each member's part of a total output."""
        least_kw = self.problem.least_kw[step].tolist()
        shares = {n: least_kw[n] for n, member in enumerate(members) if member}
        left_kw = kw - sum(shares.values())
        rounding_kw = 1e-9 * (abs(kw) + self.problem.typical_kw)
        widths_kw = self.widths_kw[step].tolist()
        for owner, width_kw in zip(self.owners[step].tolist(), widths_kw, strict=True):
            if left_kw <= rounding_kw:
                break
            if members[owner]:
                shares[owner] += min(left_kw, width_kw)
                left_kw -= width_kw
        return shares


class Offers:
    """The commitments' costs per hour over their output, by step and commitment.

    Heat below the minima would be dumped, and heat above the maxima would be unmet; each has a
    price. All lines are laid end to end on one axis, so that one interpolation reads them all.
    """

    def __init__(self, pieces: Pieces, members: np.ndarray, steps: slice = slice(None)) -> None:
        problem = pieces.problem
        widths_kw = members[:, pieces.owners[steps]].swapaxes(0, 1) * pieces.widths_kw[steps, None]
        min_kw = (problem.least_kw[steps, None] * members).sum(axis=2, keepdims=True)
        at_min = (pieces.least_costs[steps, None] * members).sum(axis=2, keepdims=True)
        self._pieces, self._members, self._first = pieces, members, steps.start or 0
        if problem.meter:
            self._share_meter(problem.meter.rows(steps), widths_kw, steps)
            self.bend_costs += at_min
            at_min = self.bend_costs[..., :1]
        else:
            rises = widths_kw * pieces.prices[steps, None]
            self.bends_kw = np.concatenate([min_kw, widths_kw], axis=2).cumsum(axis=2)
            self.bend_costs = np.concatenate([at_min, rises], axis=2).cumsum(axis=2)
        max_kw, at_max = self.bends_kw[..., -1:], self.bend_costs[..., -1:]

        far_kw = problem.farthest_kw
        hair_kw, dump_price = 1e-9 * far_kw, problem.dump_price
        # All of a fire that dumps is charged, so that dumping never pays against a dearer unit.
        dumping = at_min + dump_price * min_kw
        lacking = at_max + pieces.unmet_prices[steps, None, None] * (far_kw - max_kw)
        far = np.full(min_kw.shape, far_kw)
        # Below no output at all, what finds no room is the free heat of collectors and feeds.
        none = dumping + dump_price * min_kw
        kw = [-far, np.full(min_kw.shape, -3 * hair_kw), min_kw - 2 * hair_kw, min_kw - hair_kw]
        costs = [none + problem.spill_price * far_kw, none, dumping, at_min]
        kw, costs = [*kw, self.bends_kw, far], [*costs, self.bend_costs, lacking]
        self._origins_kw = 3 * far_kw * np.arange(min_kw.size).reshape(min_kw.shape)
        self._kw = (np.concatenate(kw, axis=2) + self._origins_kw).reshape(len(min_kw), -1)
        self._costs = np.concatenate(costs, axis=2).reshape(len(min_kw), -1)

    def _share_meter(self, meter: Meter, widths_kw: Floats, steps: slice) -> None:
        """Find the bends, their outputs and their costs, but for those of the units' minima."""
        pieces, members, (count, sets, _) = self._pieces, self._members, widths_kw.shape
        rows = np.repeat(np.arange(count), sets)
        prices, draws, meter = (
            pieces.prices[steps][rows],
            pieces.draws[steps][rows],
            meter.rows(rows),
        )
        idle = meter.bill(meter.base_kw[:, None])
        least_kw = (pieces.least_draws_kw[steps] @ members.T).ravel()
        meter, owners = meter._replace(base_kw=meter.base_kw + least_kw), pieces.owners[0]
        used_kw = cheapest_way(widths_kw.reshape(len(rows), -1), prices, draws, owners, meter)
        passing_kw = meter.base_kw[:, None] + (used_kw @ draws[..., None])[..., 0]
        costs = (used_kw @ prices[..., None])[..., 0] + meter.bill(passing_kw) - idle
        outputs_kw = used_kw @ (owners[:, None] == np.arange(members.shape[1]))
        self._outputs_kw = outputs_kw.reshape(count, sets, *outputs_kw.shape[1:])
        self._outputs_kw += (pieces.problem.least_kw[steps, None] * members)[:, :, None]
        self.bends_kw = np.maximum.accumulate(self._outputs_kw.sum(axis=3), axis=2)
        self.bend_costs = costs.reshape(count, sets, -1)

    def shares(self, step: int, commitment: int, kw: float) -> dict[int, float]:
        """Each member's part of a total output."""
        members, problem = self._members[commitment].tolist(), self._pieces.problem
        if not problem.meter:
            return self._pieces.shares(self._first + step, members, kw)
        bends_kw = self.bends_kw[step, commitment].tolist()
        rounding_kw = 1e-9 * (abs(kw) + problem.typical_kw)
        above = min(bisect_left(bends_kw, kw - rounding_kw), len(bends_kw) - 1)
        outputs_kw = self._outputs_kw[step, commitment, above]
        if above and kw + rounding_kw < bends_kw[above]:
            back = (bends_kw[above] - kw) / (bends_kw[above] - bends_kw[above - 1])
            below_kw = self._outputs_kw[step, commitment, above - 1]
            outputs_kw = outputs_kw + back * (below_kw - outputs_kw)
        return {
            n: own * (own > rounding_kw) for n, own in enumerate(outputs_kw.tolist()) if members[n]
        }

    def costs(self, kw: Floats) -> Floats:
        """The cost of outputs that are given by step, commitment and case."""
        return np.interp(kw + self._origins_kw, self._kw.ravel(), self._costs.ravel())

    def costs_in(self, step: int, kw: Floats) -> Floats:
        return np.interp(kw + self._origins_kw[step], self._kw[step], self._costs[step])

    def cost_of(self, step: int, commitment: int, kw: float) -> float:
        place_kw = kw + self._origins_kw.item(step, commitment, 0)
        return float(np.interp(place_kw, self._kw[step], self._costs[step]))
