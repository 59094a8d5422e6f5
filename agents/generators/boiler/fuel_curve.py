"""A boiler's fuel over its heat, as points in kW."""

from itertools import pairwise
from typing import TypeAlias

import numpy as np

from .spec import Boiler

PIECES = 3
"""The parts into which each stretch of a part-load curve is cut."""

HeatAndFuel: TypeAlias = tuple[float, float]


def knots(boiler: Boiler, lowest_kw: float | None = None) -> list[HeatAndFuel]:
    """The ends of its range, and the points of its efficiency curve between them."""
    low_kw = boiler.min_kw if lowest_kw is None else lowest_kw
    bends = (share * boiler.max_kw for share, _ in boiler.efficiency_curve)
    outputs = sorted({low_kw, boiler.max_kw, *(kw for kw in bends if low_kw < kw < boiler.max_kw)})
    return [(kw, kw / boiler.efficiency_at(kw)) for kw in outputs]


def corners(boiler: Boiler) -> list[HeatAndFuel]:
    """Points whose convex hull holds the curve of fuel over heat.

    Between two points of the efficiency curve, fuel = q / (a + b q) bends one way only, so it
    stays within the triangle of its chord and the tangents at both ends. Those tangents meet at
    the mean of the two outputs, each weighted by the efficiency at the other.
    """
    points = knots(boiler, boiler.min_kw / 2 if boiler.burn_out_h else None)
    for (start_kw, _), (end_kw, _) in pairwise(list(points)):
        if boiler.efficiency_at(start_kw) == boiler.efficiency_at(end_kw):
            continue
        for low_kw, high_kw in pairwise(np.linspace(start_kw, end_kw, PIECES + 1).tolist()):
            low, high = boiler.efficiency_at(low_kw), boiler.efficiency_at(high_kw)
            meeting_kw = (low_kw * high + high_kw * low) / (low + high)
            points += [(meeting_kw, (low_kw + high_kw) / (low + high)), (high_kw, high_kw / high)]
    return points
