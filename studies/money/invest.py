"""`invest`: appraise a project against its baseline, or as its operator sees it."""

from collections.abc import Iterator
from math import isclose
from os import PathLike
from typing import TypeAlias

import attrs

from ...analysis.economics.budget import CAPITAL, FLOWS, Budget
from ...analysis.economics.costs import budget
from ...analysis.economics.growth import connection_years
from ...analysis.economics.investment_case import InvestmentCase
from ...analysis.economics.operator_case import operator_of
from ...analysis.economics.terms import Economics, economics_of
from ...analysis.figures.buildings import COLD_KH, SHORTEST_SEASON_YEARS
from ...analysis.figures.consumption import Consumption, length_years
from ...scenarios.loading import load
from ...scenarios.plant import simulate
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError
from ...sim.run import Run
from ...sim.saving.run_folder import is_run_folder, open_run

Plant: TypeAlias = Scenario | Run | str | PathLike[str]
"""A scenario, its file or example's name, a finished run, or a run folder."""


def invest(project: Plant, baseline: Plant | None = None) -> InvestmentCase:
    """The cash flows and indicators of building ``project`` instead of keeping ``baseline``.

    Each plant's simulated years are the first of ``economics.years``, and the last of them is
    carried on. A project with ``[sales]`` needs no baseline: the cash flows are its operator's.
    """
    case = case_of(*consumptions(project, baseline))
    bills = [*case.baseline.fuels.items(), *case.project.fuels.items()]
    random = ", ".join(
        dict.fromkeys(fuel for fuel, bill in bills if bill.price_change and bill.cost)
    )
    if not random:
        return case
    note = (
        f"The simulated price of {random} is one random path, so these figures move with the "
        "seed. The command risk gives their mean and spread."
    )
    return attrs.evolve(case, notes=(*case.notes, note))


def consumptions(project: Plant, baseline: Plant | None) -> list[Consumption]:
    """Those of the project and of any baseline. A project that needs one is refused unrun."""
    if baseline is not None:
        return [Consumption(run_of(plant)) for plant in (project, baseline)]
    if not isinstance(project, Run | Scenario):
        project = open_run(project) if is_run_folder(project) else load(project)
    if "sales" not in (project.scenario if isinstance(project, Run) else project.layout.resolved):
        raise InputError(
            f"{project.name} has nothing to be judged against; name what would be kept otherwise "
            "with --baseline, or give it [sales] with a price_per_kwh"
        )
    return [Consumption(run_of(project))]


def run_of(plant: Plant) -> Run:
    if isinstance(plant, Scenario):
        return simulate(plant)
    if not isinstance(plant, Run):
        plant = open_run(plant) if is_run_folder(plant) else simulate(load(plant))
    if plant.origin == "measured":
        raise InputError(
            f"{plant.name} is measured, and records give no costs; give a scenario of that plant"
        )
    return plant


def case_of(project: Consumption, baseline: Consumption | None = None) -> InvestmentCase:
    """Both plants are judged on the project's ``[economics]``, or if it has none, the other's."""
    plants = [project, baseline] if baseline else [project]
    stated = [economics_of(u.run.scenario) for u in plants if "economics" in u.run.scenario]
    terms = stated[0] if stated else Economics()
    same_period = isclose(length_years(project.run), length_years(plants[-1].run), rel_tol=0.01)
    budgets, notes = [], []
    for used in plants:
        years = economics_of(used.run.scenario).simulated_years
        years = years or (terms.simulated_years if same_period else None)
        budgets.append(budget(used, attrs.evolve(terms, simulated_years=years), by_month=True))
        notes += _run_notes(used.run, budgets[-1])
    if not stated:
        whose = "Neither scenario has" if baseline else "The scenario has no"
        notes.append(
            f"{whose} [economics], so {terms.years} years and a discount rate of "
            f"{terms.discount_rate:.0%} are assumed."
        )
    elif attrs.evolve(stated[-1], simulated_years=terms.simulated_years) != terms:
        notes.append("The baseline's [economics] differ; the project's are used for both.")
    operator = operator_of(budgets[0])
    if baseline is None:
        case = InvestmentCase(budgets[0], Budget(name="nothing", economics=terms), alone=True)
        notes += _free_energy_notes(project, {one["item"] for one in budgets[0].not_counted})
    else:
        if (budgets[0].sales is None) != (budgets[1].sales is None):
            budgets = [attrs.evolve(plan, sales=None) for plan in budgets]
            notes.append(
                "Only one plant has [sales]. Its customers pay what its operator earns, so sales "
                "are left out of the NPV against the baseline."
            )
        case = InvestmentCase(*budgets)
        notes += _pair_notes(case, project, baseline)
    if operator and not operator.sales.price_per_kwh:
        notes.append("[sales] has no price_per_kwh, so the operator's NPV counts no price of heat.")
    return attrs.evolve(case, notes=tuple(dict.fromkeys(notes)), operator=operator)


def _run_notes(run: Run, year: Budget) -> Iterator[str]:
    length, terms = length_years(run), year.economics
    if "stopped" in run.scenario:
        yield f"The run of {run.name} stopped early: {run.scenario['stopped']}"
    uneven = terms.simulated_years is None and abs(length - max(round(length), 1)) > 0.01
    if uneven and length > 2:
        yield f"{run.name} covers {length:.1f} years, of which the {int(length)} whole ones count."
    elif uneven:
        yield (
            f"{run.name} covers {length * 365:,.0f} days, and its costs are multiplied by "
            f"{1 / length:.3g} to make a year, which ignores the seasons. Simulate whole years, "
            "or set economics.simulated_years = 1 if this is a whole heating season."
        )
    unmet = run.summed("unmet_kw").total() / (terms.simulated_years or length)
    if unmet > 0.001 * year.delivered_kwh:
        yield (
            f"{run.name} leaves {unmet:,.0f} kWh a year unmet "
            f"({unmet / (unmet + year.delivered_kwh):.1%} of its demand). That heat is not paid "
            "for, so the plant looks cheaper than it is."
        )
    for name, part in year.parts.items():
        if part.year >= terms.years:
            yield f"investments.{name} is bought in year {part.year}, too late to count."
    if never := [name for name, first in connection_years(run).items() if first > terms.years]:
        more = f" and {len(never) - 1:,} more" * (len(never) > 1)
        yield (
            f"The connection_year of {never[0]}{more} is after the {terms.years} years of the "
            f"appraisal, so no heat is counted for it. Year 1 is {run.calendar.time(0).year}."
        )
    if year.growth and run.panels():
        yield (
            f"In {run.name}, all electricity is scaled with the growing demand, so its PV earns "
            "too little until all consumers are connected."
        )
    if year.loans and (spare := -year.costs(FLOWS)[0]) > 1e-9 * year.invested:
        yield (
            f"In {run.name}, loans, grants and fees bring {spare:,.0f} more than is invested in "
            "year 0. A loan's share is of the whole price, before grants."
        )


def _pair_notes(case: InvestmentCase, project: Consumption, baseline: Consumption) -> Iterator[str]:
    ours, theirs = case.project, case.baseline
    if not any(group in case.savings for group in CAPITAL):
        yield "The project costs nothing more to build. Give its parts as [investments.NAME]."
    if not isclose(ours.delivered_kwh, theirs.delivered_kwh, rel_tol=0.01):
        yield (
            f"The project delivers {ours.delivered_kwh:,.0f} kWh a year and the baseline "
            f"{theirs.delivered_kwh:,.0f}. That is right for insulation; otherwise check that "
            "both serve the same demand."
        )
    connected = [
        plant.growth.connected.round(2).tolist() if plant.growth else [] for plant in (ours, theirs)
    ]
    if connected[0] != connected[1]:
        yield (
            "The consumers connect in other years in the project than in the baseline, so the two "
            "do not pay for the same heat. Give both the same connection_year."
        )
    seeds = [used.run.scenario["seed"] for used in (project, baseline)]
    if seeds[0] != seeds[1]:
        yield (
            f"The project has the seed {seeds[0]} and the baseline {seeds[1]}, so any generated "
            "weather, random prices and failures differ between them. Give both the same."
        )
    for fuel in (fuel for fuel in ours.fuels if fuel in theirs.fuels):
        prices = [used.list_price(fuel) for used in (project, baseline)]
        means = [price.total() / price.hours.sum() for price in prices]
        rises = [plant.fuels[fuel].yearly_rise for plant in (ours, theirs)]
        if not isclose(*means, rel_tol=0.001) or not isclose(*rises):
            yield (
                f"{fuel} costs {means[0]:.4g} per kWh and rises by {rises[0]:.1%} a year in the "
                f"project, but {means[1]:.4g} and {rises[1]:.1%} in the baseline."
            )
    for used, plan in ((project, ours), (baseline, theirs)):
        yield from _free_energy_notes(used, {one["item"] for one in plan.not_counted})
    judged = all(used.run.having("discomfort_k") for used in (project, baseline))
    if judged and abs(colder := _discomfort_kh(project) - _discomfort_kh(baseline)) > COLD_KH:
        cold, warm = ("project", "baseline")[:: 1 if colder > 0 else -1]
        yield (
            f"The {cold} has {abs(colder):,.0f} K·h a year more discomfort than the {warm}. Cold "
            "rooms take less heat, so it looks cheaper than it is."
        )


def _free_energy_notes(used: Consumption, left_out: set[str]) -> Iterator[str]:
    """Of all that can be left out, these turn an appraisal over most often."""
    name = used.run.name
    for fuel in dict.fromkeys(use.fuel for use in used.burns if use.kwh and "fuel" in left_out):
        if not used.price(fuel).values.any():
            yield f"{fuel} has no price in {name}, so it counts as free."
    if "electricity" in left_out:
        kwh = used.run.plant_total("electricity_kw")
        said = f"uses {kwh:,.0f} kWh of electricity, which counts as free"
        if kwh < 0:
            said = f"makes {-kwh:,.0f} kWh more electricity than it uses, which earns nothing"
        yield f"{name} {said}. Give [fuels.electricity] a price."


def _discomfort_kh(used: Consumption) -> float:
    """That of the coldest building, in a year."""
    run = used.run
    worst = max((run.total(name, "discomfort_k") for name in run.consumers()), default=0.0)
    return worst / max(length_years(run), SHORTEST_SEASON_YEARS)
