"""The pages of ``invest`` and ``risk``."""

from collections.abc import Sequence

from . import money_charts as charts
from . import money_tables as tables
from . import theme
from .investment_case import InvestmentCase
from .pages import Block, Bullets, Folded, KeyFigure, KeyFigures, Page, Row, Section, Text
from .risk_case import RiskCase


def invest_page(case: InvestmentCase) -> Page:
    figures = []
    for label, text in (map(str, row) for row in tables.indicators(case).rows):
        value, _, unit = text.partition(" ")
        missing = text in case.remarks.values()
        figures.append(
            KeyFigure(label, None, note=text) if missing else KeyFigure(label, value, unit)
        )
    bought = tables.purchases(case)
    blocks = [
        Text(tables.invest_verdict(case), "verdict"),
        KeyFigures(figures),
        *(Text(note, "warning") for note in case.notes),
        Section(
            "Cash flows",
            [
                charts.cash_flows(case),
                Row([charts.cumulative(case), charts.npv_by_rate(case)]),
                Folded("The figures by year", [tables.cash_flows(case)]),
            ],
        ),
        Section("Costs", [tables.annuities(case), *([bought] if bought.rows else [])]),
    ]
    return Page(f"Investment: {case.project.name}", blocks, f"against {case.baseline.name}")


def risk_page(study: RiskCase) -> Page:
    drawn, case = study.drawn, study.case
    npv, currency = drawn.project.npv, case.terms.currency
    colours = theme.colours(dict.fromkeys([*drawn.changes, *drawn.chance_best]))
    loss = drawn.project.chance_of_loss
    figures = [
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
    prices += _in_pairs([charts.price_fan(study, fuel, colours[fuel]) for fuel in drawn.changes])
    prices += [
        Text(f"The changes of {first} and {second} have a correlation of {value:.2f}.", "note")
        for (first, second), value in study.correlations.items()
    ]
    fitted: list[Block] = [
        Row([charts.history(fuel, fit), charts.fit(fuel, fit)]) for fuel, fit in study.fits.items()
    ]
    sections = {
        "Outcome": [tables.spreads(study), Bullets(tables.findings(study)), *_in_pairs(outcomes)],
        "Causes": causes and [*_in_pairs(causes), Folded("The figures", [tables.tornado(study)])],
        "Fuels": drawn.ranking and [tables.ranking(study), charts.ranking(study, colours)],
        "Prices": prices,
        "Fits": fitted and [tables.fits(study), *fitted],
    }
    blocks = [
        Text(tables.risk_verdict(study), "verdict"),
        KeyFigures(figures),
        *(Text(note, "warning") for note in study.notes),
        *(Section(title, content) for title, content in sections.items() if content),
    ]
    subtitle = f"against {case.baseline.name}; {drawn.draws:,} price draws, seed {study.seed}"
    return Page(f"Risk: {case.project.name}", blocks, subtitle)


def _in_pairs(blocks: Sequence[Block]) -> list[Block]:
    return [Row(blocks[first : first + 2]) for first in range(0, len(blocks), 2)]
