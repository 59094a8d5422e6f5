"""What would reverse a ranking: the least change of one assumption that brings another leader.

A level yearly cost is linear in a price, so each threshold is exact while the plants are run as
they were simulated. The discount rate's are the rates of return of the difference in costs.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...analysis.economics.budget import CAPITAL, RUNNING
from ...analysis.economics.irr import rates_of_return
from .variant import Variant

MOST_RISE = 3.0
"""A price that must rise by more than this share is no risk worth a line."""
MOST_DEMAND_CHANGE = 0.75
HIGHEST_RATE = 0.2

_WITH_THE_HEAT = tuple(group for group in RUNNING if group != "maintenance")


class Reversal(NamedTuple):
    """A reversal: the change of one assumption at which ``leader`` becomes the cheapest.

    ``change`` is a share of the present value, and ``value`` the new price or rate, if it has one.
    """

    assumption: str
    change: float | None = None
    value: float | None = None
    leader: str | None = None
    """None if no change within reason brings another."""


def reversals(best: Variant, rivals: Sequence[Variant]) -> list[Reversal]:
    """The nearest first. The rivals cost more than ``best``."""
    found = [*_of_prices(best, rivals), *_of_building(best, rivals), *_of_rates(best, rivals)]
    return sorted(
        found, key=lambda one: (one.leader is None, one.change is None, abs(one.change or 0))
    )


def demand_can_be_tried(variants: Sequence[Variant]) -> bool:
    """What PV earns is part of the cost of electricity, and does not follow the heat."""
    return not any(one.account["has_pv"] for one in variants)


def _thresholds(
    assumption: str,
    best: Variant,
    rivals: Sequence[Variant],
    part: Callable[[Variant], float],
    limits: tuple[float, float] = (-1.0, MOST_RISE),
) -> list[Reversal]:
    """``part`` is the yearly cost that is in proportion to the assumption."""
    changes = [
        ((rival.yearly() - best.yearly()) / gap, rival.title)
        for rival in rivals
        if (gap := part(best) - part(rival))
    ]
    up = min((one for one in changes if 0 < one[0] <= limits[1]), default=None)
    down = max((one for one in changes if limits[0] <= one[0] < 0), default=None)
    found = [Reversal(assumption, one[0], leader=one[1]) for one in (up, down) if one]
    return found or [Reversal(assumption)]


def _of_prices(best: Variant, rivals: Sequence[Variant]) -> Iterator[Reversal]:
    prices: dict[str, set[float]] = {}
    for variant in (best, *rivals):
        for fuel, (price, _) in variant.account["fuels"].items():
            prices.setdefault(fuel, set()).add(round(price, 9))
    for fuel, stated in prices.items():
        for one in _thresholds(
            f"the price of {fuel}", best, rivals, lambda v, f=fuel: v.yearly(["energy"], f)
        ):
            known = one.change is not None and len(stated) == 1
            yield one._replace(value=max(stated) * (1 + (one.change or 0)) if known else None)


def _of_building(best: Variant, rivals: Sequence[Variant]) -> Iterator[Reversal]:
    def own(variant: Variant) -> float:
        return variant.yearly(CAPITAL) if variant is best else 0.0

    def with_demand(variant: Variant) -> float:
        return variant.yearly(_WITH_THE_HEAT) * (1 - variant.account["loss_share"])

    if own(best):
        yield from _thresholds("the investment in the recommended variant", best, rivals, own)
    if any(variant.yearly(["incentive"]) for variant in (best, *rivals)):
        name = "the sum of grants and incentives"
        yield from _thresholds(name, best, rivals, lambda v: v.yearly(["incentive"]))
    if demand_can_be_tried([best, *rivals]):
        limits = -MOST_DEMAND_CHANGE, MOST_DEMAND_CHANGE
        yield from _thresholds("the demand for heat", best, rivals, with_demand, limits)


def _of_rates(best: Variant, rivals: Sequence[Variant]) -> list[Reversal]:
    if not all(rival.on_the_terms_of(best) for rival in rivals):
        return []
    now, name = best.terms.discount_rate, "the discount rate"
    rates = [
        (float(rate), rival.title)
        for rival in rivals
        for rate in rates_of_return((rival.costs() - best.costs())[:, None])[1]
    ]
    up = min((one for one in rates if now < one[0] <= HIGHEST_RATE), default=None)
    down = max((one for one in rates if 0 <= one[0] < now), default=None)
    found = [Reversal(name, value=one[0], leader=one[1]) for one in (up, down) if one]
    return found or [Reversal(name)]
