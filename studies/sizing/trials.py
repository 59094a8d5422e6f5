"""Sizes judged by their yearly cost, and the front of cost against CO2."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...analysis.economics.headlines import CO2, YEARLY_COST
from ...analysis.economics.not_counted import is_unknown, only
from ..running.cells import StudyRun
from ..running.measures import by_period
from ..searching.trials import Limit, Trial

_ROUNDING = 1e-9


def trial_of(values: dict[str, Any], cells: Sequence[StudyRun], limits: Sequence[Limit]) -> Trial:
    """Judged by its yearly cost. The first cell is the plant; the limits must hold in all."""
    for cell in cells:
        if cell.error:
            return Trial(values, cell)
    periods = any(by_period(limit.key) for limit in limits)
    rows = [cell.figures(periods) for cell in cells]
    row, years = rows[0], rows[0]["economics.simulated_years"]
    figures = {
        "yearly_cost": row[YEARLY_COST],
        "capital_cost": (row["cost.capital"] + row["cost.incentives"]) / years,
        "investment": row["economics.investment"],
        "co2_kg_per_year": row[CO2] / years,
        **{key: row[key] for key in ("renewable_coverage", "renewable_fuel_share", "starts")},
        **{key: row.get(key) for key in ("unmet_share", *(limit.key for limit in limits))},
    }
    miss = max(sum(limit.miss(one.get(limit.key)) for limit in limits) for one in rows)
    return Trial(values, cells[0], figures, miss, figures["yearly_cost"])


def lacks_co2(trial: Trial) -> bool:
    """Whether no factor is given at all, or none for electricity that makes heat or is made."""
    summary, left_out = trial.cell.result["summary"], trial.cell.left_out()
    electric = {*summary.get("pv", ())} | {
        name
        for name, own in summary["sources"].items()
        if own.get("generated_kwh") or (own["full_load_hours"] and not own["fuel_kwh"])
    }
    unknown = {one["agent"] for one in only(left_out, ["electricity_co2"])}
    return bool(electric & unknown) or is_unknown(CO2, trial["co2_kg_per_year"], left_out)


def pareto_front(trials: Iterable[Trial]) -> list[Trial]:
    """The feasible trials than which none is both cheaper and cleaner, cheapest first."""
    front: list[Trial] = []
    feasible = (trial for trial in trials if trial.feasible)
    for trial in sorted(feasible, key=lambda one: one.rank):
        co2_kg = trial["co2_kg_per_year"]
        if not front or co2_kg < front[-1]["co2_kg_per_year"] - _ROUNDING * abs(co2_kg):
            front.append(trial)
    return front
