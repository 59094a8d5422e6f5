"""The results of ``invest`` and ``risk`` in words and rows, for the terminal and the pages."""

from itertools import accumulate

from ..economics.budget import GROUPS, SALES
from ..economics.investment_case import UNKNOWN_CO2, UNKNOWN_COSTS, InvestmentCase
from ..economics.not_counted import UNKNOWN, unlike
from ..pages.blocks import Table
from ..pages.theme import percent
from ..risk.monte_carlo import Outcome
from ..risk.risk_case import RiskCase
from ..risk.statistics import Spread


def money(amount: float, currency: str = "", digits: int = 0) -> str:
    return f"{amount:z,.{digits}f} {currency}".rstrip()


def _years(count: int) -> str:
    return f"{count} year{'s' * (count != 1)}"


def plants(case: InvestmentCase) -> list[str]:
    baseline = [] if case.alone else [f"Baseline: {case.baseline.name}"]
    return [f"Project:  {case.project.name}", *baseline]


def against(case: InvestmentCase) -> str:
    return "as its operator sees it" if case.alone else f"against {case.baseline.name}"


def _subject(case: InvestmentCase) -> str:
    return "For its operator, the project" if case.alone else "Against its baseline, the project"


def _no_verdict(case: InvestmentCase) -> str:
    plants = {"the project": case.project, "the baseline": case.baseline}
    whose = " and ".join(name for name, plant in plants.items() if plant.costs_are_unknown)
    return f"The costs of {whose} are {UNKNOWN_COSTS}, so there is no net present value."


def invest_verdict(case: InvestmentCase) -> str:
    if not case.costs_are_known:
        return _no_verdict(case)
    npv, terms = case.appraisal.npv, case.terms
    return (
        f"{_subject(case)} {'gains' if npv >= 0 else 'loses'} "
        f"{money(abs(npv), terms.currency)} in today's money over {_years(terms.years)} at "
        f"{terms.discount_rate * 100:g}% a year. {_break_even(case)}{_unlike(case)}"
    ).rstrip()


def _break_even(case: InvestmentCase) -> str:
    if (price := case.break_even_price_per_kwh) is None:
        return ""
    if price < 0:
        return "The base price and the fees alone cover the operator's costs. "
    return f"The operator breaks even at {money(price, case.terms.currency, 4)} per kWh. "


def _unlike(case: InvestmentCase) -> str:
    """A baseline that is kept as it is has no capital, and that is the point of the appraisal."""
    if case.alone:
        return ""
    kept = [one for one in case.baseline.not_counted if one["item"] != "capital"]
    built = [one for one in case.project.not_counted if one["item"] != "capital"]
    return unlike([built, kept], "The two", "the result")


def indicators(case: InvestmentCase) -> Table:
    result, currency, remarks = case.appraisal, case.terms.currency, case.remarks
    per_tonne = case.cost_per_tonne_co2

    def shown(key: str, form: str) -> str:
        return remarks.get(key) or form.format(getattr(result, key))

    rows = [
        ["Net present value", remarks.get("npv") or money(result.npv, currency)],
        ["Internal rate of return", shown("irr", "{:z.2%}")],
        ["Payback", shown("payback_years", "{:.1f} years")],
        ["Discounted payback", shown("discounted_payback_years", "{:.1f} years")],
        ["Profitability index", shown("profitability_index", "{:.2f}")],
    ]
    if case.alone:
        return Table([], rows, "Indicators")
    if case.co2_is_known and (avoided_kg := case.co2_avoided_kg_per_year) is not None:
        rows.append(["CO2 avoided", f"{avoided_kg / 1000:z,.1f} t a year"])
        gain = " (a gain)" if per_tonne is not None and per_tonne < 0 else ""
        cost = remarks.get("cost_per_tonne_co2") or money(per_tonne or 0.0, currency) + gain
        rows.append(["Cost per tonne avoided", cost])
    else:
        rows += [["CO2 avoided", UNKNOWN_CO2], ["Cost per tonne avoided", UNKNOWN_CO2]]
    if case.baseline.damage or case.project.damage:
        avoided = money(case.baseline.damage - case.project.damage, currency)
        rows.append(["Damage avoided", f"{avoided} a year, not in the cash flows"])
    return Table([], rows, "Indicators")


def no_break_even(case: InvestmentCase) -> str:
    return UNKNOWN_COSTS if case.project.costs_are_unknown else "none, as no heat is sold"


def operator(case: InvestmentCase) -> Table:
    """The figures of sales, loans and growth. It has no rows for a project with none of them."""
    currency, rows, notes = case.terms.currency, [], []
    if case.operator and case.project.costs_are_unknown:
        rows.append(["Price per kWh", money(case.operator.sales.price_per_kwh, currency, 4)])
        rows.append(["Break-even price per kWh", no_break_even(case)])
    elif case.operator:
        price, balances = case.break_even_price_per_kwh, case.operator.balances()
        even = no_break_even(case) if price is None else money(price, currency, 4)
        rows += [["Operator's NPV", money(case.operator.npv, currency)]] * (not case.alone)
        rows += [
            ["Price per kWh", money(case.operator.sales.price_per_kwh, currency, 4)],
            ["Break-even price per kWh", even],
            [f"Lowest cash balance, in year {balances.argmin()}", money(balances.min(), currency)],
        ]
        notes.append("A balance below zero is the own capital that the operator needs.")
        if worth := -case.operator.budget.costs(["residual value"]).sum():
            notes.append(
                f"The NPV and the break-even price count a residual value of "
                f"{money(worth, currency)} in the last year, which is no cash."
            )
    if case.project.loans:
        rows.append(["Borrowed", money(-case.project.costs(["loan"])[0], currency)])
        rows.append(["Debt service in year 1", money(case.debt_service[1], currency)])
    if growth := case.project.growth:
        last = int(growth.connected.argmax())
        rows += [
            [f"Demand connected in year {year + 1}", percent(growth.connected[year])]
            for year in dict.fromkeys((0, last))
        ]
        notes.append(
            f"Year 1 takes {percent(growth.made[0])} of the simulated fuel, since the loss of "
            "pipes and tanks does not shrink with the demand."
        )
    return Table(
        [], rows, "The operator's case" if case.operator else "Loans and growth", " ".join(notes)
    )


def annuities(case: InvestmentCase) -> Table:
    plants, currency = (case.project, case.baseline), case.terms.currency
    rows = []
    for label, groups in [*((group, [group]) for group in GROUPS), ("total", GROUPS)]:
        ours, theirs = (plant.annuity(groups) for plant in plants)
        if ours or theirs or label == "total":
            rows.append([label, *(money(cost, currency) for cost in (ours, theirs, theirs - ours))])
    levelised = [plant.levelised_cost_per_kwh() for plant in plants]
    per_mwh = ["-" if cost is None else money(cost * 1000, currency, 2) for cost in levelised]
    rows.append(["per MWh of heat", *per_mwh, ""])
    for place, plant in enumerate(plants, 1):
        for row in rows if plant.costs_are_unknown else ():
            row[place], row[3] = UNKNOWN, row[3] and UNKNOWN
    if not case.alone:
        return Table(["", "project", "baseline", "saving"], rows, "Level yearly costs")
    earned = [(group, -case.project.annuity([group])) for group in SALES]
    rows += [[f"income: {group}", money(amount, currency)] for group, amount in earned if amount]
    return Table(["", "project"], [row[:2] for row in rows], "Level yearly costs")


def purchases(case: InvestmentCase) -> Table:
    rows = [
        [
            role,
            name,
            "-" if part.size is None else f"{part.size:,.6g}",
            money(part.price, case.terms.currency),
            str(part.year),
            _years(part.life_years) if part.life_years else "-",
        ]
        for role, plant in (("project", case.project), ("baseline", case.baseline))
        for name, part in plant.parts.items()
        if part.size != 0
    ]
    return Table(["plant", "part", "size", "price today", "year", "life"], rows, "Investments")


def cash_flow_columns(case: InvestmentCase) -> dict[str, list[float]]:
    """Each group's saving by year, then the sums."""
    net, discounted = case.appraisal.cash_flows, case.appraisal.discounted_cash_flows
    return {group: amounts.tolist() for group, amounts in case.savings.items()} | {
        "net": list(net),
        "cumulative": list(accumulate(net)),
        "discounted": list(discounted),
        "cumulative discounted": list(accumulate(discounted)),
    }


def cash_flows(case: InvestmentCase) -> Table:
    columns = cash_flow_columns(case)
    years = enumerate(zip(*columns.values(), strict=True))
    rows = [[str(year), *map(money, amounts)] for year, amounts in years]
    title = "The operator's cash flows" if case.alone else "Cash flows against the baseline"
    return Table(["year", *columns], rows, title)


def risk_verdict(study: RiskCase) -> str:
    if not study.case.costs_are_known:
        return _no_verdict(study.case)
    outcome, terms = study.drawn.project, study.case.terms
    low, high = (f"{rate * 100:g}%" for rate in study.discount_rate)
    loss = f"The chance of a loss is {percent(outcome.chance_of_loss)}"
    loss += f" (sampling error {outcome.chance_of_loss_error * 100:.2g} points)"
    if outcome.chance_of_loss in (0, 1):
        loss = "Every path ends in a loss" if outcome.chance_of_loss else "No path ends in a loss"
    return (
        f"{_subject(study.case)} has a median net present value of "
        f"{money(outcome.npv.p50, terms.currency)} over {_years(terms.years)}, and a mean of "
        f"{money(outcome.npv.mean, terms.currency)}, "
        f"on {study.paths:,} {'averaged ' * (study.drawn.mode == 'averaged')}price paths "
        f"discounted at {low if low == high else f'{low} to {high}'}. {loss}. "
        f"{_unlike(study.case)}"
    ).rstrip()


def _spread_row(label: str, spread: Spread, form: str) -> list[str]:
    moments = (spread.mean, spread.sampling_error, spread.deviation)
    return [label, *map(form.format, (spread.p50, spread.p5, spread.p95, *moments))]


_SPREAD_HEADER = ["", "median", "P5", "P95", "mean", "sampling error", "deviation"]


def spreads(study: RiskCase) -> Table:
    outcome, currency = study.drawn.project, study.case.terms.currency
    rows = [_spread_row(f"NPV, {currency}" if currency else "NPV", outcome.npv, "{:z,.0f}")]
    if outcome.irr:
        rows.append(_spread_row("IRR", outcome.irr, "{:z.2%}"))
    if outcome.payback_years:
        rows.append(_spread_row("payback, years", outcome.payback_years, "{:.2f}"))
    forms = {
        "break_even_price_per_kwh": ("break-even price per kWh", "{:z.4f}"),
        "lowest_cash_balance": ("lowest cash balance", "{:z,.0f}"),
    }
    for key, found in study.operator_spreads().items():
        rows.append(_spread_row(forms[key][0], found, forms[key][1]))
    return Table(_SPREAD_HEADER, rows, "Indicators")


def findings(study: RiskCase) -> list[str]:
    """The paths whose indicators do not exist, and the regression on the discount rate."""
    outcome, currency = study.drawn.project, study.case.terms.currency
    lacking = {
        "have no rate of return": (outcome.chance_of_no_irr, outcome.irr and "IRR"),
        "have several rates of return": (outcome.chance_of_several_irrs, outcome.irr and "IRR"),
        "never pay back": (outcome.chance_of_no_payback, outcome.payback_years and "payback"),
    }
    said = [
        f"Of the paths, {percent(share)} {what}"
        + (f", and are left out of the row for {row}." if row else ".")
        for what, (share, row) in lacking.items()
        if share
    ]
    if line := outcome.npv_on_discount_rate:
        said.append(
            f"By regression, the NPV is {money(line.intercept, currency)} at a discount rate of 0 "
            f"and {'falls' if line.slope < 0 else 'rises'} by "
            f"{money(abs(line.slope) / 100, currency)} with each point (R² {line.r_squared:.2f})."
        )
    return said


def price_changes(study: RiskCase) -> Table:
    drawn = study.drawn
    rows = [_spread_row(fuel, drawn.yearly_change(fuel), "{:z.2%}") for fuel in drawn.changes]
    return Table(_SPREAD_HEADER, rows, "Change of price in a year")


def correlations(study: RiskCase) -> str:
    given, count = study.correlations, len(study.drawn.changes)
    if len(set(given.values())) == 1 and len(given) == count * (count - 1) / 2 > 1:
        return f"The changes of each two fuels have a correlation of {max(given.values()):.2f}."
    pairs = (f"{first} and {second} {value:.2f}" for (first, second), value in given.items())
    return f"Correlation of the changes: {'; '.join(pairs)}."


def fits(study: RiskCase) -> Table:
    rows = [
        [
            fuel,
            f"{fit.periods[0]} to {fit.periods[-1]}",
            f"{len(fit.changes)} {fit.change.every}s",
            f"{fit.change.alpha:.2f}",
            f"{fit.change.beta:.2f}",
            f"{fit.change.lowest:.2%}",
            f"{fit.change.highest:.2%}",
            str(fit.outside),
            f"{fit.distance:.1%}",
        ]
        for fuel, fit in study.fits.items()
    ]
    header = ["", "history", "changes", "alpha", "beta", "lowest", "highest", "outside", "gap"]
    return Table(header, rows, "Beta distributions fitted to price histories")


def ranking(study: RiskCase) -> Table:
    currency = study.case.terms.currency

    def row(outcome: Outcome) -> list[str]:
        return [
            outcome.name,
            money(outcome.npv.mean, currency),
            money(outcome.npv.deviation, currency),
            f"{outcome.irr.p50:z.1%}" if outcome.irr else "mostly none",
            percent(outcome.chance_of_loss),
            f"{percent(study.drawn.chance_best[outcome.name])} of paths",
            money(outcome.running_cost, currency),
        ]

    header = [
        "",
        "mean NPV",
        "deviation",
        "median IRR",
        "chance of a loss",
        "best on",
        "running costs",
    ]
    return Table(header, [*map(row, study.drawn.ranking)], "Ranking of fuels, each burnt alone")


def tornado(study: RiskCase) -> Table:
    currency = study.case.terms.currency
    rows = [
        [s.input, s.low, money(s.npv_at_low, currency), s.high, money(s.npv_at_high, currency)]
        for s in study.drawn.tornado
    ]
    title = f"One input at a time, around an NPV of {money(study.drawn.central_npv, currency)}"
    return Table(["", "low", "NPV", "high", "NPV"], rows, title)
