"""What a plan charges for being unready: for failures, surprises and short peaks."""

import numpy as np

from ....sim.series import Floats
from .problem import PlanningProblem

SURPRISES_PER_H = 0.01
"""How often an uncertain load is taken to be two standard deviations above its forecast."""
SURPRISE_H = 8.0
START_MARGIN = 1.1
"""It keeps this many times the heat that would bridge the start of a further unit."""


def risks(problem: PlanningProblem, members: np.ndarray, stored_kwh: Floats) -> Floats:
    """What failures and surprises are expected to cost, by step, commitment and stored heat."""
    load_kw, peak_kw, high_kw = (
        kw[:, None] for kw in (problem.load_kw, problem.peak_kw, problem.high_kw)
    )
    hours, held_kwh = problem.hours[:, None], stored_kwh + problem.reserve_kwh
    all_kw = problem.most_kw.sum(axis=1, keepdims=True)
    lit_kw = (problem.most_kw[:, None] * members).sum(axis=2)
    costs = np.zeros((*lit_kw.shape, len(stored_kwh)))

    def expose(per_h: float, needed_kwh: Floats) -> None:
        # What no tank could cover is left out, or it would keep backups burning to be ready.
        needed_kwh = np.minimum(needed_kwh, problem.room_kwh + problem.reserve_kwh)
        low = int(np.searchsorted(held_kwh, needed_kwh.max()))
        lacking_kwh = np.maximum(needed_kwh[..., None] - held_kwh[:low], 0.0)
        costs[..., :low] += (per_h * problem.unmet_price * hours[..., None]) * lacking_kwh

    def beyond(kw: Floats, others_kw: Floats) -> Floats:
        return np.maximum(kw - others_kw, 0.0)

    for place, curve in enumerate(problem.curves):
        unit, own_kw = curve.spec, problem.most_kw[:, place, None]
        if unit.failure_every_h:
            needed_kwh = beyond(load_kw, all_kw - own_kw + problem.standby_kw) * unit.repair_h
            gap_kwh = beyond(peak_kw, lit_kw - own_kw) * problem.backup_start_h * members[:, place]
            expose(1 / unit.failure_every_h, (needed_kwh + gap_kwh) * (own_kw > 0))
    unforeseen_kw = beyond(high_kw, np.maximum(all_kw, load_kw))
    needed_kwh = unforeseen_kw * (SURPRISE_H if problem.error else hours)
    needed_kwh = needed_kwh + beyond(high_kw, lit_kw) * problem.backup_start_h * START_MARGIN
    # Even for a known load the dispatcher lights another unit when the tank is that low.
    expose(SURPRISES_PER_H, needed_kwh * ((high_kw > load_kw + 1e-9 * high_kw) | (lit_kw > 0)))
    return costs + _peaks_left(problem, members)[..., None]


def _peaks_left(problem: PlanningProblem, members: np.ndarray) -> Floats:
    """The cost of known short peaks that a backup takes while a cheap unit is starting."""
    cheap = [n for n in range(len(problem.units)) if n not in problem.usually_cold]
    start_h = max(problem.units[n].spec.warm_start_h for n in cheap)
    lit_kw = problem.most_kw[:, cheap] @ members[:, cheap].T
    peak_kw = np.minimum(problem.peak_kw, problem.most_kw[:, cheap].sum(axis=1))[:, None]
    lack_kwh = (peak_kw - np.maximum(lit_kw, problem.load_kw[:, None])) * start_h
    lack_kwh = np.maximum(lack_kwh - problem.room_kwh - problem.reserve_kwh, 0.0)
    return problem.backup_price * lack_kwh * (lit_kw > 0)
