"""The pages of ``invest`` and ``risk``."""

from collections.abc import Sequence

import attrs

from ...sim.errors import InputError
from ..economics.investment_case import UNKNOWN_CO2, InvestmentCase
from ..pages import theme
from ..pages.blocks import (
    Block,
    Bullets,
    Folded,
    KeyFigure,
    KeyFigures,
    Page,
    Row,
    Section,
    Text,
    in_pairs,
)
from ..pages.not_counted import not_counted_blocks
from ..risk.monte_carlo import price_risk
from ..risk.risk_case import RiskCase
from . import charts, tables

_FIRST_LOOK_PATHS = 4000


def _without_costs(title: str, case: InvestmentCase, notes: Sequence[str]) -> Page:
    """The page of a case whose cash flows would all be guesses."""
    blocks = [
        Text(tables.invest_verdict(case), "verdict"),
        *not_counted_blocks(case.not_counted_line, case.left_out()),
        *(Text(note, "warning") for note in notes),
        tables.indicators(case),
        tables.annuities(case),
        *([sold] if (sold := tables.operator(case)).rows else []),
    ]
    return Page(f"{title}: {case.project.name}", blocks, tables.against(case))


def invest_page(case: InvestmentCase) -> Page:
    if not case.costs_are_known:
        return _without_costs("Investment", case, case.notes)
    figures = []
    for label, text in (map(str, row) for row in tables.indicators(case).rows):
        value, _, unit = text.partition(" ")
        missing = text in (*case.remarks.values(), UNKNOWN_CO2)
        figures.append(
            KeyFigure(label, None, note=text) if missing else KeyFigure(label, value, unit)
        )
    bought, sold = tables.purchases(case), tables.operator(case)
    balance = [charts.cash_balance(case.operator)] if case.operator else []
    blocks = [
        Text(tables.invest_verdict(case), "verdict"),
        KeyFigures(figures),
        *not_counted_blocks(case.not_counted_line, case.left_out()),
        *(Text(note, "warning") for note in case.notes),
        *(
            [Section(sold.title, [Row([attrs.evolve(sold, title=""), *balance])])]
            if sold.rows
            else []
        ),
        Section(
            "Cash flows",
            [
                charts.cash_flows(case),
                Row([charts.cumulative(case), charts.npv_by_rate(case)]),
                Folded("The figures by year", [tables.cash_flows(case)]),
            ],
        ),
        *_under_random_prices(case),
        Section("Costs", [tables.annuities(case), *([bought] if bought.rows else [])]),
    ]
    return Page(f"Investment: {case.project.name}", blocks, tables.against(case))


def _under_random_prices(case: InvestmentCase) -> list[Section]:
    """A first look at the risk, at the scenario's own discount rate, if any price is random."""
    bills = [*case.baseline.fuels.items(), *case.project.fuels.items()]
    stated = [(fuel, bill.price_change) for fuel, bill in bills if bill.price_change and bill.cost]
    changes, rates = dict(stated), (case.terms.discount_rate, case.terms.discount_rate)
    if not changes or any(changes[fuel] != change for fuel, change in stated):
        return []
    try:
        drawn = price_risk(
            case.project, case.baseline, changes, paths=_FIRST_LOOK_PATHS, discount_rates=rates
        )
    except InputError as error:
        return [Section("Under random prices", [Text(f"Not shown: {error}.", "warning")])]
    study = RiskCase(case=case, drawn=drawn, seed=0, discount_rate=rates)
    said = (
        f"{tables.risk_verdict(study)} The simulated fuel is priced again on each path. "
        "The command risk also draws the discount rate, and shows the causes."
    )
    both = Row([charts.cash_flow_fan(study), charts.npv_histogram(study)])
    return [Section("Under random prices", [Text(said), both])]


def risk_page(study: RiskCase) -> Page:
    drawn, case = study.drawn, study.case
    if not case.costs_are_known:
        return _without_costs("Risk", case, study.notes)
    npv, currency = drawn.project.npv, case.terms.currency
    colours = theme.colours(dict.fromkeys([*drawn.changes, *drawn.chance_best]))
    loss = drawn.project.chance_of_loss
    figures = [
        KeyFigure("Median NPV", npv.p50, currency, "half of the paths end lower"),
        KeyFigure(
            "Mean NPV", npv.mean, currency, f"sampling error {theme.number(npv.sampling_error)}"
        ),
        KeyFigure("Chance of a loss", theme.percent(loss), alarming=loss > 0.5),
        KeyFigure("A bad case", npv.p5, currency, "5% of the paths end lower"),
        KeyFigure("A good case", npv.p95, currency, "5% of the paths end higher"),
    ]
    outcomes = [charts.npv_histogram(study), charts.cash_flow_fan(study)]
    outcomes += [charts.irr_histogram(study)] if drawn.project.irr else []
    outcomes.append(charts.cash_flows(case, "Cash flow of each year, at the simulated prices"))
    causes = [charts.tornado(study)] if drawn.tornado else []
    causes += [charts.npv_regression(study)] if drawn.project.npv_on_discount_rate else []
    prices: list[Block] = [tables.price_changes(study)] if drawn.changes else []
    prices += in_pairs([charts.price_fan(study, fuel, colours[fuel]) for fuel in drawn.changes])
    prices += [Text(tables.correlations(study), "note")] if study.correlations else []
    fitted: list[Block] = [
        Row([charts.history(fuel, fit), charts.fit(fuel, fit)]) for fuel, fit in study.fits.items()
    ]
    sections = {
        "Outcome": [tables.spreads(study), Bullets(tables.findings(study)), *in_pairs(outcomes)],
        "Causes": causes and [*in_pairs(causes), Folded("The figures", [tables.tornado(study)])],
        "Fuels": drawn.ranking and [tables.ranking(study), charts.ranking(study, colours)],
        "Prices": prices,
        "Fits": fitted and [tables.fits(study), *fitted],
    }
    blocks = [
        Text(tables.risk_verdict(study), "verdict"),
        KeyFigures(figures),
        *not_counted_blocks(case.not_counted_line, case.left_out()),
        *(Text(note, "warning") for note in study.notes),
        *(Section(title, content) for title, content in sections.items() if content),
    ]
    subtitle = f"{tables.against(case)}; {drawn.draws:,} price draws, seed {study.seed}"
    return Page(f"Risk: {case.project.name}", blocks, subtitle)
