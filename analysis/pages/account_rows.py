"""The costs and emissions of a run that are worth a row in a short table."""

from collections.abc import Iterator, Mapping
from math import isclose
from typing import Any

from ..economics import not_counted
from ..economics.costs import NOT_OPERATING, SUMS
from ..economics.headlines import CO2, YEARLY_COST, cost_paths, figure, whole_years

Figures = Mapping[str, Any]


def account_rows(figures: Figures) -> Iterator[tuple[str, float | None, str]]:
    """A label, a value and a unit. The value is None if it is unknown."""
    for label, path, unit in (*_costs(figures), *_emissions(figures)):
        yield label, not_counted.known(figures, path), unit


def _costs(figures: Figures) -> Iterator[tuple[str, str, str]]:
    """Each sum stands under its items, unless it only repeats one."""
    cost, currency = figures["cost"], figures["economics"]["currency"] or ""
    unpriced = {one["item"] for one in figures["not_counted"]} & {"fuel", "electricity"}
    shown = [item for item in cost if cost[item] or item in unpriced]
    running = [item for item in shown if item not in (*NOT_OPERATING, *SUMS)] or ["fuel"]
    others = [item for item in NOT_OPERATING if cost[item]]
    for item in running + ["operating"] * (len(running) > 1) + others + ["total"] * bool(others):
        label = "Incentives" if item == "incentives" else f"{item.capitalize()} cost"
        yield label, f"cost.{item}", currency
    repeats = isclose(figure(figures, YEARLY_COST), cost["total"])
    if YEARLY_COST in cost_paths([figures]) and whole_years(figures) and not repeats:
        yield "Yearly cost", YEARLY_COST, currency
    if cost["capital"] and figures["delivered_kwh"]:
        yield "Cost of heat", "economics.levelised_cost_per_kwh", f"{currency}/kWh"


def _emissions(figures: Figures) -> Iterator[tuple[str, str, str]]:
    kg = figures["emissions_kg"]
    yield "CO2", CO2, "kg"
    if kg["co2"] and not isclose(kg["lifecycle_co2"], kg["co2"], rel_tol=1e-3):
        yield "CO2 of burning", "emissions_kg.co2", "kg"
    for key, label in (("co", "CO"), ("nox", "NOx"), ("dust", "Dust")):
        if kg[key]:
            yield label, f"emissions_kg.{key}", "kg"
