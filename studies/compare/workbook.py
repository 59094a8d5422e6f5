"""The workbook of a comparison: every variant's cash flows as formulas, with charts.

Each formula is stored with its value, so that a viewer which does not calculate shows it too.
Users' text is only ever written as a string, and no formula or sheet's name holds any.
"""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name as letters

from ...analysis.economics.annuity import discount_factors
from ...analysis.economics.budget import FLOWS, GROUPS, NO_CASH, RUNNING, SALES, Line
from ...analysis.economics.not_counted import UNKNOWN
from ...analysis.pages import theme
from . import assumptions
from .recommendation import Recommendation
from .variant import Variant

MONEY, SHARE, PRICE, WHOLE = "#,##0", "0.00%", "0.0000", "0"
_RATE, _TABLE_ROW = "Summary!$B$3", 6
_AMOUNT_ROW, _RISE_ROW, _HEADER_ROW, _YEAR_0_ROW = 13, 14, 12, 15
_SUMS = ("year", "discount factor", "heat, kWh", "all costs", "saving", "saved so far, discounted")
_SUMS += ("operator's cash flow", "cash balance")


class Formula(NamedTuple):
    """A formula, and what it gives."""

    text: str
    value: float


class Sheet:
    """A worksheet that is written by cell addresses, such as B3."""

    def __init__(self, book: Any, name: str) -> None:
        self.book, self.name, self.cells = book, name, book.add_worksheet(name)
        self._formats: dict[str, Any] = {}
        self.cells.set_paper(9)
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 0)

    def put(self, cell: str, value: str | float | Formula, form: str = MONEY, **look: Any) -> None:
        if (key := f"{form}{look}") not in self._formats:
            self._formats[key] = self.book.add_format({"num_format": form, **look})
        if isinstance(value, Formula):
            self.cells.write_formula(cell, f"={value.text}", self._formats[key], float(value.value))
        elif isinstance(value, str):
            self.cells.write_string(cell, value, self._formats[key])
        else:
            self.cells.write_number(cell, value, self._formats[key])

    def input(self, cell: str, value: float, form: str) -> None:
        self.put(cell, value, form, font_color="#0000c0", bg_color="#fff7e3")

    def heading(self, row: int, words: Sequence[str]) -> None:
        for column, text in enumerate(words):
            side = "right" if column else "left"
            self.put(
                f"{letters(column)}{row}", text, bold=True, text_wrap=True, bottom=1, align=side
            )


def save_workbook(choice: Recommendation, path: Path) -> None:
    """The baseline's sheet is the first after the summary."""
    variants = list(choice.result.variants.values())
    content = io.BytesIO()  # the library would turn a full disk into an error of its own
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"author": "Boilerhouse"})
        summary = Sheet(book, "Summary")
        fuels = dict.fromkeys(n.name for one in variants for n in one.lines if n.group == "energy")
        first = _TABLE_ROW + len(variants) + 3
        factors = {fuel: f"$B${row}" for row, fuel in enumerate(fuels, first)}
        for number, one in enumerate(variants, 1):
            _cash_flows(Sheet(book, f"Variant {number}"), one, choice, factors)
        _summary(summary, variants, choice)
        summary.heading(first - 1, ["Factor on the price of", "factor"])
        for row, fuel in enumerate(fuels, first):
            summary.put(f"A{row}", fuel)
            summary.input(f"B{row}", 1.0, "0.00")
        _charts(summary, variants, choice, first + len(fuels) + 1)
        _notes(Sheet(book, "Notes"), choice)
    path.write_bytes(content.getvalue())


def _summary(sheet: Sheet, variants: list[Variant], choice: Recommendation) -> None:
    sheet.cells.set_column(0, 0, 44)
    sheet.cells.set_column(1, 9, 17)
    sheet.cells.set_row(_TABLE_ROW - 1, 32)
    sheet.put("A1", "Comparison of variants", bold=True, font_size=14)
    sheet.put(
        "A2", "Change the shaded cells, here or on a variant's sheet, and all figures follow."
    )
    sheet.put("A3", "Discount rate")
    sheet.input("B3", variants[0].terms.discount_rate, SHARE)
    sheet.put("A4", "Baseline")
    sheet.put("B4", choice.baseline.title if choice.baseline else "none, as its run failed")
    selling = any(one.account["sales"] is not None for one in variants)
    shown = list(_figures(variants[0], choice))[: None if selling else 4]
    sheet.heading(_TABLE_ROW, ["Variant", *shown, "CO2, t a year", "Sheet"])
    for number, one in enumerate(variants, 1):
        row, figures = _TABLE_ROW + number, _figures(one, choice)
        sheet.put(f"A{row}", one.title)
        for place, label in enumerate(shown, 1):
            value, form = figures[label]
            if isinstance(value, Formula):
                value = Formula(f"'Variant {number}'!B{place + 3}", value.value)
            sheet.put(f"{letters(place)}{row}", value, form, align="right")
        co2 = UNKNOWN if one.co2_kg is None else one.co2_kg / 1000
        sheet.put(f"{letters(len(shown) + 1)}{row}", co2, "#,##0.0", align="right")
        sheet.put(f"{letters(len(shown) + 2)}{row}", f"Variant {number}", align="right")


def _column(letter: str, one: Variant, first_year: int = 0) -> str:
    return f"{letter}{_YEAR_0_ROW + first_year}:{letter}{_YEAR_0_ROW + one.terms.years}"


def _columns(one: Variant, groups: Sequence[str]) -> list[str]:
    return [letters(n) for n, line in enumerate(one.lines, len(_SUMS)) if line.group in groups]


def _figures(one: Variant, choice: Recommendation) -> dict[str, tuple[Formula | str, str]]:
    """The figures that stand from B4 down on a variant's sheet. One that is missing is text."""

    def present(letter: str) -> str:
        return f"SUMPRODUCT({_column('B', one)},{_column(letter, one)})"

    def known(text: str, value: float | None, otherwise: str = UNKNOWN) -> Formula | str:
        return otherwise if value is None else Formula(text, value)

    bought = ",".join(_column(letter, one) for letter in _columns(one, ["investment"]))
    npv = choice.baseline and one.npv(choice.baseline)
    sales, case = one.account["sales"], choice.result[one.title]
    even, own, lowest = (
        case.mean(f"economics.{key}")
        for key in ("break_even_price_per_kwh", "operator_npv", "lowest_cash_balance")
    )
    sold = _columns(one, ["heat sales"])
    rise = f"{sold[0]}{_RISE_ROW}" if sold else repr(sales["escalation"]) if sales else "0"
    years, factors, heat = (_column(letter, one) for letter in "ABC")
    uncovered = f"-{present('G')}" + "".join(f"-{present(letter)}" for letter in sold)
    price = f"({uncovered})/SUMPRODUCT({factors},{heat},(1+{rise})^({years}-1))"
    return {
        choice.headed("Investment"): (known(f"SUM({bought or 0})", one.investment), MONEY),
        choice.headed("Yearly cost"): (
            Formula(f"{present('D')}/SUM({_column('B', one, 1)})", one.yearly()),
            MONEY,
        ),
        choice.headed("Level heat price", "per kWh"): (
            known(f"{present('D')}/{present('C')}", one.heat_price),
            PRICE,
        ),
        choice.headed("NPV"): (known(f"E{_YEAR_0_ROW}+NPV(B2,{_column('E', one, 1)})", npv), MONEY),
        choice.headed("Break-even price", "per kWh"): (known(price, even, "-"), PRICE),
        choice.headed("Operator's NPV"): (known(present("G"), own, "-"), MONEY),
        choice.headed("Lowest cash balance"): (
            known(f"MIN({_column('H', one)})", lowest, "-"),
            MONEY,
        ),
    }


def _cash_flows(
    sheet: Sheet, one: Variant, choice: Recommendation, factors: dict[str, str]
) -> None:
    terms, baseline = one.terms, choice.baseline
    selling = one.account["sales"] is not None
    sheet.cells.set_column(0, 0, 32)
    sheet.cells.set_column(1, len(_SUMS) + len(one.lines), 14)
    sheet.cells.set_column(6, 7, 14, None, {"hidden": not selling})
    sheet.cells.set_row(_HEADER_ROW - 1, 48)
    sheet.cells.freeze_panes(0, 1)
    sheet.put("A1", one.title, bold=True, font_size=14)
    sheet.put("A2", "Discounted at")
    if terms.discount_rate == next(iter(choice.result.variants.values())).terms.discount_rate:
        sheet.put("B2", Formula(_RATE, terms.discount_rate), SHARE)
    else:
        sheet.input("B2", terms.discount_rate, SHARE)
    figures = list(_figures(one, choice).items())[: None if selling else 4]
    for row, (label, (value, form)) in enumerate(figures, 4):
        sheet.put(f"A{row}", label)
        sheet.put(f"B{row}", value, form, align="right")
    sheet.heading(_HEADER_ROW, [*_SUMS, *(f"{line.group}: {line.name}" for line in one.lines)])
    sheet.put(f"A{_AMOUNT_ROW}", "amount (money received is negative)")
    sheet.put(f"A{_RISE_ROW}", "yearly rise")
    for column, line in enumerate(one.lines, len(_SUMS)):
        factor = f"*Summary!{factors[line.name]}" if line.group == "energy" else ""
        _item(sheet, letters(column), line, factor)

    discounts = discount_factors(terms.discount_rate, terms.years)
    saved = baseline.costs() - one.costs() if baseline and one.on_the_terms_of(baseline) else None
    flows = -one.costs(FLOWS)
    balances = np.cumsum(flows + one.costs(NO_CASH))
    for year, cost in enumerate(one.costs()):
        row = _YEAR_0_ROW + year

        def total(groups: Sequence[str], row: int = row) -> str:
            return "+".join(f"{letter}{row}" for letter in _columns(one, groups)) or "0"

        sheet.put(f"A{row}", year, WHOLE, align="left")
        sheet.put(f"B{row}", Formula(f"1/(1+$B$2)^A{row}", discounts[year]), PRICE)
        sheet.put(f"C{row}", float(one.heat_kwh[year]))
        items = _columns(one, GROUPS)
        sheet.put(
            f"D{row}", Formula(f"SUM({items[0]}{row}:{items[-1]}{row})" if items else "0", cost)
        )
        if saved is not None:
            sheet.put(f"E{row}", Formula(f"'Variant 1'!D{row}-D{row}", saved[year]))
            so_far = f"SUMPRODUCT(B${_YEAR_0_ROW}:B{row},E${_YEAR_0_ROW}:E{row})"
            sheet.put(f"F{row}", Formula(so_far, (saved * discounts)[: year + 1].sum()))
        if selling:
            sheet.put(f"G{row}", Formula(f"-D{row}-({total(SALES)})", flows[year]))
            closing = f"+{total(NO_CASH)}" * (year == terms.years)
            sheet.put(f"H{row}", Formula(f"SUM(G${_YEAR_0_ROW}:G{row}){closing}", balances[year]))


def _item(sheet: Sheet, column: str, line: Line, factor: str) -> None:
    """Each year is the amount, times its escalation, times the share of it that falls then."""
    level = line.amounts / (1 + line.rise) ** (np.arange(len(line.amounts)) - 1.0)
    amount = float(level[np.abs(level).argmax()])
    sheet.input(f"{column}{_AMOUNT_ROW}", amount, MONEY)
    if running := line.group in (*RUNNING, "heat sales", "base price"):
        sheet.input(f"{column}{_RISE_ROW}", line.rise, SHARE)
    for year in np.flatnonzero(level):
        row, share = _YEAR_0_ROW + year, level[year] / amount
        text = f"{column}${_AMOUNT_ROW}{factor}" + f"*{share:.12g}" * bool(abs(share - 1) > 1e-12)
        text += f"*(1+{column}${_RISE_ROW})^($A{row}-1)" * running
        sheet.put(f"{column}{row}", Formula(text, line.amounts[year]))


def _charts(sheet: Sheet, variants: list[Variant], choice: Recommendation, row: int) -> None:
    last, colours = _TABLE_ROW + len(variants) - 1, theme.colours(one.title for one in variants)
    prices = sheet.book.add_chart({"type": "bar"})
    prices.add_series(
        {
            "categories": ["Summary", _TABLE_ROW, 0, last, 0],
            "values": ["Summary", _TABLE_ROW, 3, last, 3],
            "fill": {"color": theme.BLUE},
            "data_labels": {"value": True, "num_format": "0.000"},
        }
    )
    prices.set_title({"name": ["Summary", _TABLE_ROW - 1, 3], "name_font": {"size": 12}})
    prices.set_y_axis({"reverse": True})
    prices.set_x_axis({"min": 0, "num_format": "0.00"})
    prices.set_legend({"none": True})
    sheet.cells.insert_chart(f"A{row}", prices, {"x_scale": 1.13, "y_scale": 1.2})
    savings, baseline = sheet.book.add_chart({"type": "line"}), choice.baseline
    for number, one in enumerate(variants, 1):
        if baseline and one is not baseline and one.on_the_terms_of(baseline):
            name, first, end = (
                f"Variant {number}",
                _YEAR_0_ROW - 1,
                _YEAR_0_ROW - 1 + one.terms.years,
            )
            savings.add_series(
                {
                    "name": [name, 0, 0],
                    "categories": [name, first, 0, end, 0],
                    "values": [name, first, 5, end, 5],
                    "line": {"color": colours[one.title]},
                }
            )
    if savings.series:
        savings.set_title({"name": "Saved so far, discounted", "name_font": {"size": 12}})
        savings.set_x_axis({"name": "Year", "label_position": "low"})
        savings.set_y_axis({"num_format": MONEY})
        savings.set_legend({"position": "bottom"})
        sheet.cells.insert_chart(f"D{row}", savings, {"x_scale": 1.25, "y_scale": 1.2})


def _notes(sheet: Sheet, choice: Recommendation) -> None:
    sheet.cells.set_column(0, 0, 140)
    said = [
        "These notes are for the figures as they were written, and do not follow a change.",
        *choice.paragraphs(),
        *(": ".join(filter(None, map(str, row))) for row in assumptions.general(choice).rows),
        choice.result.not_counted_line,
        *choice.result.notes,
        "Each column of a variant stands alone: a grant, loan, upkeep or residual value does not "
        "follow a changed investment. For that, change the scenario and compare again.",
    ]
    for row, text in enumerate(filter(None, said), 1):
        sheet.put(f"A{row}", text, text_wrap=True, valign="top")
