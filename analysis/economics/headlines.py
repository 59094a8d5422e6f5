"""The figures of a summary that every page leads with, and by which every study ranks."""

from collections.abc import Iterable, Mapping
from math import isclose
from typing import Any

YEARLY_COST = "economics.annuity"
"""All that is paid, with capital and escalation, as a level yearly amount."""
CO2 = "emissions_kg.lifecycle_co2"
"""Of fuel and electricity, with what making and bringing them emits."""

TITLES = {
    "cost.fuel": "Fuel cost",
    "cost.operating": "Operating cost",
    YEARLY_COST: "Yearly cost",
}
COST_PATHS = (*TITLES, "economics.simulated_years", "electricity_kwh")
CREDITED = "Costs, CO2 and primary energy are after a credit for the electricity made."


def figure(summary: Mapping[str, Any], path: str) -> Any:
    """A figure by its path, from a summary or from its flat row."""
    if path in summary:
        return summary[path]
    group, key = path.split(".")
    return summary[group][key]


def whole_years(summary: Mapping[str, Any]) -> bool:
    """Whether the period stands for whole years, so that its yearly cost knows the seasons."""
    years = figure(summary, "economics.simulated_years")
    return abs(years - max(round(years), 1)) <= 0.04


def cost_paths(summaries: Iterable[Mapping[str, Any]]) -> list[str]:
    """The costs to lead with: that of running, and the yearly cost unless it only repeats that.

    The last puts plants in the order of their yearly cost. The cost of running is called the
    fuel cost where it is nothing else.
    """
    rows = [[figure(summary, path) for path in COST_PATHS] for summary in summaries]
    fuel_alone = all(fuel == running and (fuel or not kwh) for fuel, running, _, _, kwh in rows)
    repeats = all(isclose(yearly * years, running) for _, running, yearly, years, _ in rows)
    return ["cost.fuel" if fuel_alone else "cost.operating", *[YEARLY_COST] * (not repeats)]


def credit_line(summaries: Iterable[Mapping[str, Any]]) -> str:
    """A sentence for plants that make electricity, whose totals may even be below zero."""
    return CREDITED * any(one.get("grid", {}).get("made_kwh") for one in summaries)
