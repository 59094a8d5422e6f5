"""The xlsx workbooks of ``invest`` and ``risk``. Text in a cell is never a formula."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import attrs
import numpy as np
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from ..economics.budget import FLOWS, Budget
from ..economics.investment_case import NO_BASELINE, UNKNOWN_CO2, UNKNOWN_COSTS, InvestmentCase
from ..risk.risk_case import RiskCase, fan
from ..risk.statistics import PERCENTILES, Spread
from .tables import cash_flow_columns, findings, invest_verdict, no_break_even, plants, risk_verdict

MONEY, SHARE, PLAIN = "#,##0.00", "0.00%", "0.0000"
PATHS_SHOWN = 1000

Cell = str | float | tuple[float, str] | None
"""A number may bring its own format."""


def save_invest(case: InvestmentCase, path: Path) -> None:
    book = _book()
    result, remarks = case.appraisal, case.remarks
    unknown = "" if case.co2_is_known else UNKNOWN_CO2
    unknown = NO_BASELINE if case.alone else unknown
    per_tonne = remarks.get("cost_per_tonne_co2", case.cost_per_tonne_co2)

    def figure(key: str, form: str) -> Cell:
        return remarks.get(key) or (getattr(result, key), form)

    summary = _sheet(
        book,
        "Summary",
        ["figure", "value"],
        [
            ["Discount rate", (case.terms.discount_rate, SHARE)],
            ["Net present value", remarks.get("npv", result.npv)],
            ["The same, by formula from the cash flows", None],
            ["Internal rate of return", figure("irr", SHARE)],
            ["Payback, years", figure("payback_years", "0.00")],
            ["Discounted payback, years", figure("discounted_payback_years", "0.00")],
            ["Profitability index", figure("profitability_index", "0.000")],
            ["CO2 avoided, kg a year", unknown or case.co2_avoided_kg_per_year],
            ["Cost per tonne avoided", unknown or per_tonne],
            ["Currency", case.terms.currency],
            *_of_the_operator(case),
        ],
        [*plants(case), invest_verdict(case), *_caveats(case), *case.notes],
    )
    net = get_column_letter(len(case.savings) + 2)
    summary["B4"] = f"='Cash flows'!{net}2+NPV(B2,'Cash flows'!{net}3:{net}{case.terms.years + 2})"
    summary["B4"].number_format = MONEY
    _cash_flow_sheets(book, case)
    book.save(path)


def _of_the_operator(case: InvestmentCase) -> list[list[Cell]]:
    if not case.operator:
        return []
    price, lowest = case.break_even_price_per_kwh, float(case.operator.balances().min())
    return [
        ["Break-even price per kWh", no_break_even(case) if price is None else (price, PLAIN)],
        ["Lowest cash balance", UNKNOWN_COSTS if case.project.costs_are_unknown else lowest],
    ]


def save_risk(study: RiskCase, path: Path) -> None:
    book, drawn = _book(), study.drawn
    outcome, named = drawn.project, [f"P{p}" for p in PERCENTILES]
    spreads = [("NPV", outcome.npv, MONEY), ("IRR", outcome.irr, SHARE)]
    spreads.append(("payback, years", outcome.payback_years, "0.00"))
    spreads += [
        (key.replace("_", " "), one, PLAIN) for key, one in study.operator_spreads().items()
    ]
    spreads += [(f"{f}, yearly change", drawn.yearly_change(f), SHARE) for f in drawn.changes]
    spreads += [(f"{f}, last price / first", drawn.final_price(f), PLAIN) for f in drawn.changes]
    _sheet(
        book,
        "Summary",
        ["figure", "mean", "deviation", "sampling error", *named],
        [[label, *_spread(found, form)] for label, found, form in spreads if found]
        + [["chance of a loss", (outcome.chance_of_loss, SHARE)]],
        [
            *plants(study.case),
            risk_verdict(study),
            *findings(study),
            *_caveats(study.case),
            *study.notes,
        ],
    )
    yearly = np.vstack([drawn.cash_flows.mean(axis=0), fan(drawn.cash_flows)]).T.tolist()
    _sheet(book, "Cash flow by year", ["year", "mean", *named], _by_year(yearly))
    rates, years = drawn.discount_rates.tolist(), range(study.case.terms.years + 1)
    irrs = [None if np.isnan(irr) else (irr, SHARE) for irr in outcome.irrs[:PATHS_SHOWN].tolist()]
    _sheet(
        book,
        "First paths",
        ["path", "discount rate", "NPV", "IRR", *(f"year {year}" for year in years)],
        [
            [(n + 1, "0"), (rates[n], SHARE), outcome.npvs[n], irrs[n] or "none single", *flows]
            for n, flows in enumerate(drawn.cash_flows[:PATHS_SHOWN].tolist())
        ],
    )
    if drawn.ranking:
        rows = [
            [o.name, o.npv.mean, o.npv.deviation, (o.chance_of_loss, SHARE), o.running_cost]
            for o in drawn.ranking
        ]
        header = ["fuel", "mean NPV", "deviation", "chance of a loss", "running costs"]
        _sheet(book, "Ranking", header, rows)
    _sheet(book, "Tornado", ["input", "low", "high", "NPV at low", "NPV at high"], drawn.tornado)
    _cash_flow_sheets(book, study.case, " as simulated")
    book.save(path)


def _caveats(case: InvestmentCase) -> list[str]:
    return [line] if (line := case.not_counted_line) else []


def _book() -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "Boilerhouse"
    return book


def _cash_flow_sheets(book: Workbook, case: InvestmentCase, suffix: str = "") -> None:
    columns = cash_flow_columns(case)
    rows = _by_year(zip(*columns.values(), strict=True))
    _sheet(book, f"Cash flows{suffix}", ["year", *columns], rows)
    _costs(book, f"Project costs{suffix}", case.project)
    if not case.alone:
        _costs(book, f"Baseline costs{suffix}", case.baseline)
    if operator := case.operator:
        columns = operator.budget.heat_kwh(), operator.cash_flows, case.debt_service
        header = ["year", "heat sold, kWh", "cash flow", "debt service in it", "cash balance"]
        rows = _by_year(np.column_stack([*columns, operator.balances()]).tolist())
        _sheet(book, f"Operator{suffix}", header, rows)


def _costs(book: Workbook, title: str, budget: Budget) -> None:
    lines = budget.lines(FLOWS)
    amounts = np.column_stack([*(line.amounts for line in lines), budget.costs(FLOWS)]) + 0.0
    header = ["year", *(f"{line.group}: {line.name}" for line in lines), "total"]
    _sheet(book, title, header, _by_year(amounts.tolist()))


def _by_year(rows: Iterable[Sequence[float]]) -> list[list[Cell]]:
    return [[(year, "0"), *row] for year, row in enumerate(rows)]


def _spread(found: Spread, form: str) -> list[Cell]:
    return [(value, form) for value in attrs.astuple(found)]


def _sheet(
    book: Workbook,
    title: str,
    header: Sequence[str],
    rows: Iterable[Sequence[Cell]],
    notes: Sequence[str] = (),
) -> Worksheet:
    sheet = book.create_sheet(title)
    table = [header, *rows]
    for row, cells in enumerate([*table, [], *([note] for note in notes)], start=1):
        for column, value in enumerate(cells, start=1):
            cell = sheet.cell(row, column)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
                cell.data_type = "s"
            elif value is not None:
                cell.value, cell.number_format = (
                    value if isinstance(value, tuple) else (value, MONEY)
                )
    for column, cell in enumerate(sheet[1]):
        cell.font = Font(bold=True)
        words = (row[column] for row in table if column < len(row))
        longest = max(len(word) for word in words if isinstance(word, str))
        sheet.column_dimensions[cell.column_letter].width = min(max(longest + 2, 15), 60)
    sheet.freeze_panes = "A2"
    return sheet
