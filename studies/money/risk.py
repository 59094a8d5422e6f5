"""`risk`: how an investment fares when fuel prices and the discount rate are uncertain."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import attrs
import numpy as np

from ...analysis.economics.budget import Budget
from ...analysis.economics.costs import budget, price_change_of
from ...analysis.economics.investment_case import InvestmentCase
from ...analysis.figures.consumption import Consumption
from ...analysis.risk.monte_carlo import price_risk
from ...analysis.risk.price_fit import PriceFit, measured_correlations
from ...analysis.risk.price_paths import Correlations
from ...analysis.risk.risk_case import RiskCase
from ...sim.errors import InputError, suggest
from ...sim.price_change import PriceChange
from .invest import Plant, case_of, consumptions

TRENDS = ("scenario", "history")


def risk(
    project: Plant,
    baseline: Plant | None = None,
    *,
    mode: str = "paths",
    paths: int | None = None,
    discount_rate: float | tuple[float, float] | None = None,
    fits: Mapping[str, PriceFit] | None = None,
    trend: str = "scenario",
    correlation: float | Correlations | None = None,
    seed: int | None = None,
) -> RiskCase:
    """Price both plants' simulated fuel again along random price paths.

    A fuel's price follows its entry in ``fits``, or else its ``price_change``, or else is certain.
    A fit gives the scatter, and the prices of `invest` are its middle case, unless ``trend`` is
    "history". A project with ``[sales]`` needs no baseline.
    The discount rate is uniform over a range, by default from 0 to twice the scenario's.
    ``correlation`` is one value for all pairs of fuels, or a value for each pair of names. Pairs
    that it leaves out have the correlation of their histories, or none.
    """
    if trend not in TRENDS:
        raise InputError(f'trend: "{trend}" is not known; {suggest(str(trend), TRENDS)}')
    plants = consumptions(project, baseline)
    ours, case, fits = plants[0], case_of(*plants), dict(fits or {})
    changes = _changes(case, fits, trend, mode, plants)
    levelled = {fuel: changes[fuel] for fuel in fits if trend == "scenario"}
    alone = _each_fuel_alone(ours, case)
    if discount_rate is None:
        low, high = sorted((0.0, 2 * case.terms.discount_rate))
    elif isinstance(discount_rate, int | float):
        low = high = discount_rate
    else:
        low, high = discount_rate
    if not isinstance(correlation, int | float):
        given = dict(correlation or {})
    else:
        given = dict.fromkeys(combinations(changes, 2), float(correlation))
    measured = {
        pair: value
        for pair, value in measured_correlations(fits).items()
        if pair not in given and pair[::-1] not in given
    }
    seed = int(ours.run.scenario["seed"]) if seed is None else seed
    drawn = price_risk(
        _with_level_first_year(case.project, levelled),
        _with_level_first_year(case.baseline, levelled),
        changes,
        paths=(2000 if mode == "averaged" else 10_000) if paths is None else paths,
        discount_rates=(low, high),
        mode=mode,
        correlations=measured | given,
        alternatives={name: _with_level_first_year(one, levelled) for name, one in alone.items()},
        seed=seed,
    )
    study = RiskCase(
        case=case,
        drawn=drawn,
        seed=seed,
        discount_rate=(low, high),
        fits=fits,
        trend=trend,
        correlations=measured | given,
    )
    notes = [
        *case.notes,
        *(note for used in plants for note in _dispatch_notes(used)),
        *_notes(study),
    ]
    notes += [
        f"The correlation of {a} and {b}, {value:.2f}, is measured on their histories."
        for (a, b), value in measured.items()
    ]
    return attrs.evolve(study, notes=tuple(dict.fromkeys(notes)))


def _changes(
    case: InvestmentCase,
    fits: Mapping[str, PriceFit],
    trend: str,
    mode: str,
    plants: list[Consumption],
) -> dict[str, PriceChange]:
    """Each random fuel's distribution. Fuels of one name are one market for both plants."""
    fuels = list(case.baseline.fuels | case.project.fuels)
    for fuel in fits:
        if fuel not in fuels:
            raise InputError(f'history: neither plant uses "{fuel}"; {suggest(fuel, fuels)}')
    changes = {}
    for fuel in fuels:
        stated = [price_change_of(used, fuel) for used in plants if fuel in used.fuels]
        key, found = "price_change", [one for one in stated if one]
        if fuel in fits and trend == "history":
            found = [fits[fuel].change]
        elif fuel in fits:
            bills = [one.fuels[fuel] for one in (case.project, case.baseline) if fuel in one.fuels]
            rises = [bill.yearly_rise for bill in bills if bill.cost] or [bills[0].yearly_rise]
            key, found = "escalation", [fits[fuel].with_trend(rise) for rise in rises]
            # An averaged path is steady, so its mean is its middle already.
            if mode != "averaged" and len(set(rises)) == 1:
                found = [fits[fuel].centred(rises[0], case.terms.years, case.terms.discount_rate)]
        if any(one != found[0] for one in found):
            raise InputError(
                f"fuels.{fuel}.{key} differs between the project and the baseline, which "
                "buy on one market; make them equal, or name the fuels differently"
            )
        if found:
            changes[fuel] = found[0]
    return changes


def _with_level_first_year(plan: Budget, changes: Mapping[str, PriceChange]) -> Budget:
    """An escalation begins in year 2, and a path's trend at once. This takes the difference out."""
    fuels = dict(plan.fuels)
    for fuel, bill in plan.fuels.items():
        if (change := changes.get(fuel)) and bill.by_month is not None and not bill.price_change:
            risen = (1 + bill.yearly_rise) ** (np.arange(12) // change.months / change.per_year)
            fuels[fuel] = attrs.evolve(bill, by_month=bill.by_month / risen)
    return attrs.evolve(plan, fuels=fuels)


def _each_fuel_alone(project: Consumption, case: InvestmentCase) -> dict[str, Budget]:
    """The project with each fuel of its multi-fuel units."""
    choices = [facts["fuels"] for facts in project.run.units().values()]
    budgets = {}
    for fuel in dict.fromkeys(fuel for fuels in choices if len(fuels) > 1 for fuel in fuels):
        alone = Consumption(project.run)
        alone.burn_only(fuel)
        plan = budget(alone, case.terms, by_month=True)
        budgets[fuel] = attrs.evolve(plan, sales=case.project.sales)
    return budgets


def _dispatch_notes(used: Consumption) -> Iterator[str]:
    run = used.run
    units = run.units().items()
    choosers = [f"{name} picks its fuel" for name, facts in units if facts["fuels"][1:]]
    choosers += [f"{name} is run" for name, facts in units if facts.get("price_led")]
    choosers += [
        f"the controller of {facts['boilers'][0]} may act"
        for facts in run.controllers().values()
        if facts.get("weighs_prices") is not False
    ]
    if choosers:
        yield (
            f'In "{run.name}", {" and ".join(choosers)} by price. The simulated year is priced '
            "again, not simulated again, so the plant keeps its choices on every path; "
            "a real one would turn to whatever became cheaper."
        )


def _trend_note(fuel: str, fit: PriceFit, change: PriceChange, study: RiskCase) -> str:
    rise, past = f"{change.yearly_mean:z.1%} a year", f"{fit.compound_rise:z.1%}"
    if study.trend == "history":
        return (
            f"The mean price of {fuel} rises by {rise}, as fitted, in place of the scenario's "
            f"escalation. Its history compounded at {past}; a few steep paths lift the mean."
        )
    return (
        f"{fuel} takes its scatter from the history. The scenario's price and escalation are the "
        f"middle case: on half of the paths {fuel} costs more over the years, and on half less. "
        f"A few steep paths lift the mean price by {rise}, so judge by the median. The history "
        f"compounded at {past}; --trend history follows it."
    )


def _notes(study: RiskCase) -> Iterator[str]:
    drawn, case = study.drawn, study.case
    bills = case.baseline.fuels | case.project.fuels
    certain = [fuel for fuel, bill in bills.items() if fuel not in drawn.changes and bill.cost]
    if certain:
        yield (
            f"The price of {', '.join(certain)} is taken as certain. To draw it, give the fuel a "
            "price_change, or a history to fit."
        )
    for fuel, change in drawn.changes.items():
        if fit := study.fits.get(fuel):
            yield _trend_note(fuel, fit, change, study)
        elif bills[fuel].escalation is not None:
            yield (
                f"{fuel} follows its random changes, {change.yearly_mean:.1%} a year on average, "
                f"instead of its escalation of {bills[fuel].escalation:.1%}."
            )
    if drawn.mode == "averaged":
        yield (
            "Each path changes at the mean of 2000 draws, as in Garrido-Píriz et al. That "
            "averages most of the price risk away; decide with the mode paths."
        )
    if drawn.ranking:
        yield (
            "The ranking supposes each fuel to be on sale all year, and to give the heat that the "
            "boiler gave in the simulated year."
        )
    for fit in study.fits.values():
        yield from fit.notes()
