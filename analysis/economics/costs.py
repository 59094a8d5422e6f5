"""The one account of a run: what it cost, item by item, and its budget for an appraisal.

`_running` and `Consumption.uses` hold every cost of running a plant. The summary's costs and the
yearly cost by which all studies rank are both drawn from them, so a new item is entered once.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import attrs
import numpy as np

from ...sim.log import Role
from ...sim.price_change import PriceChange
from ...sim.run import Run
from ...sim.series import Floats, Steps, combine
from ...sim.tables import from_table
from ...sim.vocabulary import UPKEEP
from ..figures.consumption import Consumption, Use
from ..figures.emissions import co2_flow, co2_kg, in_all, lifecycle_co2_kg, pollutants_kg
from .annuity import carried_on
from .budget import CAPITAL, FEED_IN, Budget, FuelBill, Purchase
from .financing import Loan, Sales
from .growth import Growth, growth_of
from .incentives import Incentive
from .investments import Investment
from .not_counted import omissions
from .operator_case import operator_of
from .simulated_years import Spans, simulated_years, whole_period
from .terms import Economics, economics_of, named, size_of

NOT_OPERATING = ("damage", "capital", "incentives")
SUMS = ("operating", "total")
"""The keys of the summary's ``cost`` that are sums of the others."""

SAME_PRICE = 0.005
"""Yearly mean prices within this share are alike: weekdays and leap days move them no further."""


def figures(run: Run) -> dict[str, Any]:
    """The summary's costs, which are those of the simulated period, and its level yearly cost."""
    used = Consumption(run)
    plan = budget(used)
    terms = plan.economics
    period = whole_period(run, terms.simulated_years)
    years, owned = period.years, bool(plan.parts or plan.incentives)
    burnt = [(use.fuel, use.cost()) for use in used.burns]
    running = _running(used, terms, period)
    of_grid = sum(one[0] for one in running.pop("grid").values())
    cost = {
        "fuel": float(sum(cost for _, cost in burnt)),
        "electricity": float(sum(use.cost() for use in used.electricity) + of_grid),
        **{group: float(sum(one[0] for one in items.values())) for group, items in running.items()},
        "damage": years * plan.damage,
        "capital": years * plan.annuity(CAPITAL) if owned else 0.0,
        "incentives": years * plan.annuity(["incentive"]) if owned else 0.0,
    }
    cost["maintenance"] += years * sum(p.upkeep for p in plan.parts.values() if p.year == 0)
    operating = sum(amount for item, amount in cost.items() if item not in NOT_OPERATING)
    annuity, heat_kwh = plan.annuity(), plan.level_heat_kwh()
    return {
        "cost": cost | {"operating": operating, "total": sum(cost.values())},
        "not_counted": plan.not_counted,
        "fuels": {fuel: {"cost": sum(c for f, c in burnt if f == fuel)} for fuel, _ in burnt},
        "economics": {
            "currency": terms.currency,
            "years": terms.years,
            "discount_rate": terms.discount_rate,
            "simulated_years": years,
            "investment": float(sum(part.price for part in plan.parts.values())),
            "annuity": annuity,
            "levelised_cost_per_kwh": annuity / heat_kwh if heat_kwh else None,
            **_of_the_operator(plan),
        },
    }


def _of_the_operator(plan: Budget) -> dict[str, float | None]:
    if not (case := operator_of(plan)):
        return {}
    return {
        "operator_npv": case.npv,
        "break_even_price_per_kwh": case.break_even_price_per_kwh,
        "lowest_cash_balance": float(case.balances().min()),
    }


def budget(used: Consumption, terms: Economics | None = None, *, by_month: bool = False) -> Budget:
    """The years of a run, on the scenario's terms or on others.

    ``by_month`` adds what is needed to price the fuels again.
    """
    run, tables = used.run, used.run.scenario
    terms = terms or economics_of(tables)
    years = simulated_years(run, terms.simulated_years)
    length = whole_period(run, terms.simulated_years).years
    parts = {
        name: _purchase(found, size_of(found.size, tables))
        for name, found in named(Investment, tables, "investments").items()
    }
    lifecycle = sum(lifecycle_co2_kg(used).values())
    heat = _summed(years, [run.steps(*logged) for logged in run.in_role(Role.DELIVERED)])
    growth, sales = growth_of(run, terms.years), tables.get("sales")
    plan = Budget(
        name=run.name,
        economics=terms,
        fuels={fuel: _bill(used, fuel, years, by_month) for fuel in used.bought},
        running=_running(used, terms, years),
        parts=parts,
        incentives=_incentives(run, terms, parts, years, growth),
        loans=named(Loan, tables, "loans"),
        sales=None if sales is None else from_table(Sales, sales, "sales"),
        delivered_kwh=float(heat.mean()),
        delivered_by_year=heat,
        co2_kg=sum(co2_kg(used).values()) / length,
        lifecycle_co2_kg=lifecycle / length,
        damage=_damage(used, terms, lifecycle) / length,
        not_counted=omissions(used),
        electric_kwh={
            name: run.total(name, "electricity_kw") / length
            for name in (*run.having("drive_kw"), *run.panels())
        },
    )
    return _growing(plan, run, growth) if growth else plan


def _growing(plan: Budget, run: Run, growth: Growth) -> Budget:
    """The budget with all that depends on the heat made scaled to each year's."""

    def scaled(group: str, cause: str, costs: float | Floats) -> Floats:
        upkeep = run.agents.get(cause, {}).get("upkeep", {}) if group == "maintenance" else {}
        fixed = upkeep.get("per_year", 0.0)
        return fixed + (carried_on(costs, plan.economics.years) - fixed) * growth.made

    return attrs.evolve(
        plan,
        growth=growth,
        fuels={fuel: attrs.evolve(bill, growth=growth.made) for fuel, bill in plan.fuels.items()},
        running={
            group: {cause: scaled(group, cause, costs) for cause, costs in items.items()}
            for group, items in plan.running.items()
        },
    )


class Rates(NamedTuple):
    """The items of `_running` as rates, for a plant that is counted while it runs."""

    standing: float
    """What the period costs however the plant is run."""
    per_start: dict[str, float]
    per_heat_kwh: dict[str, float]
    share_of_fuel: dict[str, float]
    """These three are by agent."""
    per_fuel_kwh: dict[str, float]
    """By fuel, besides its price."""
    per_co2_kg: float


def rates(used: Consumption) -> Rates:
    plan = budget(used)
    upkeep = {name: facts.get("upkeep", {}) for name, facts in used.run.agents.items()}

    def by_agent(key: str) -> dict[str, float]:
        return {name: terms[key] for name, terms in upkeep.items() if terms.get(key)}

    yearly = sum(by_agent("per_year").values())
    yearly += sum(part.upkeep for part in plan.parts.values() if part.year == 0)
    return Rates(
        yearly * whole_period(used.run, plan.economics.simulated_years).years,
        by_agent("per_start"),
        by_agent("per_kwh"),
        by_agent("share_of_fuel"),
        {f: used.factor(f, "maintenance_per_kwh") + _ash_price(used, f) for f in used.fuels},
        plan.economics.carbon_price_per_tonne / 1000,
    )


def _running(used: Consumption, terms: Economics, spans: Spans) -> dict[str, dict[str, Floats]]:
    """Each cost of running that no market prices, by group and cause, at today's prices."""
    # Whether a lorry comes before New Year or after it is chance, so the years share its charge.
    each_year = np.diff(spans.edges_s) / used.run.calendar.duration_s * spans.factors
    carbon = terms.carbon_price_per_tonne / 1000
    taxed = used.burns if carbon else []
    ash = [(use, price) for use in used.burns if (price := _ash_price(used, use.fuel))]
    return {
        "delivery": {silo: paid * each_year for silo, paid in used.delivery_charges.items()},
        "grid": _grid(used, spans),
        "maintenance": _maintenance(used, spans),
        "ash": _by_fuel((use, price * spans.totals(use.kw)) for use, price in ash),
        "carbon": _by_fuel((use, carbon * spans.totals(co2_flow(used, use))) for use in taxed),
    }


def _grid(used: Consumption, spans: Spans) -> dict[str, Floats]:
    """The fees, less those that the electricity for all but heat would bring with no plant."""
    meter = used.meter
    if meter.grid is None:
        return {}
    terms = used.run.grids()[meter.grid]
    bought, other, sold, peak, other_peak = (
        spans.totals(meter.flow(name))
        for name in ("bought_kw", "other_kw", "sold_kw", "peak_cost_per_h", "other_peak_cost_per_h")
    )
    return {
        "fees": terms["buy_fee_per_kwh"] * (bought - other) + terms["sell_fee_per_kwh"] * sold,
        "peak charge": peak - other_peak,
        FEED_IN: -(terms["feed_in_per_kwh"] or 0.0) * sold,
    }


def _by_fuel(costs: Iterable[tuple[Use, Floats]]) -> dict[str, Floats]:
    found: dict[str, Floats] = {}
    for use, cost in costs:
        found[use.fuel] = found.get(use.fuel, 0.0) + cost
    return found


def _summed(spans: Spans, flows: Iterable[Steps]) -> Floats:
    return sum(map(spans.totals, flows), np.zeros(len(spans)))


def price_change_of(used: Consumption, fuel: str) -> PriceChange | None:
    table = used.fuels[fuel].get("price_change")
    return from_table(PriceChange, table, f"fuels.{fuel}.price_change") if table else None


def _purchase(found: Investment, size: float | None) -> Purchase:
    price = found.price(size)
    upkeep = 0.0 if size == 0 else found.maintenance_per_year + found.maintenance_share * price
    return Purchase(
        price=price, size=size, year=found.year, life_years=found.life_years, upkeep=upkeep
    )


def _bill(used: Consumption, fuel: str, years: Spans, by_month: bool) -> FuelBill:
    uses = [use for use in used.uses if use.fuel == fuel and use.at_market]
    costs = sum((_costs(use, years) for use in uses), np.zeros(len(years)))
    change = price_change_of(used, fuel)
    bill = FuelBill(
        cost=float(costs[0]),
        later=tuple(costs[1:].tolist()),
        price_moved=bool(change) or _moves(used.price(fuel), years),
        escalation=used.fuels[fuel].get("escalation"),
        price_change=change,
    )
    if not by_month:
        return bill
    # A price that changed at random in the run is replaced by the price without those changes.
    listed = used.list_price(fuel) if change else None
    paid = [combine(np.multiply, use.kw, listed or use.price_per_kwh) for use in uses]
    yearly = _summed(years, paid) if change else bill.at_first_prices()
    edges = used.run.calendar.month_edges()
    months = sum(flow.totals(edges) for flow in paid)
    months = np.bincount(np.arange(len(edges) - 1) % 12, months, 12).astype(np.float64)
    if not months.sum() or not yearly.mean():
        return attrs.evolve(bill, by_month=np.zeros(12))
    by_year = tuple((yearly / yearly.mean()).tolist())
    return attrs.evolve(bill, by_month=months * yearly.mean() / months.sum(), use_by_year=by_year)


def _costs(use: Use, spans: Spans) -> Floats:
    if len(spans) == 1:
        return use.cost() * spans.factors
    return spans.totals(combine(np.multiply, use.kw, use.price_per_kwh))


def _moves(price: Steps, years: Spans) -> bool:
    if len(years) == 1:
        return False
    means = price.means(years.edges_s).values
    return bool(np.ptp(means) > SAME_PRICE * np.abs(means).max())


def _at_first_prices(used: Consumption, use: Use, spans: Spans) -> Floats:
    """A use's costs, as if the mean price had stayed that of the first year."""
    costs, price = _costs(use, spans), used.price(use.fuel)
    if len(spans) == 1:
        return costs
    means = price.means(spans.edges_s).values
    return costs * means[0] / means if (means > 0).all() else costs


def _maintenance(used: Consumption, spans: Spans) -> dict[str, Floats]:
    """Each agent's upkeep, with that which its fuels cause."""
    run, costs = used.run, {}
    kept_up = used.burners | {name: one for name, one in run.agents.items() if one.get("upkeep")}
    starts: dict[str, list[float]] = {
        name: [] for name, facts in kept_up.items() if facts.get("upkeep", {}).get("per_start")
    }
    for event in run.log if starts else ():
        if event.event == "start" and event.agent in starts:
            starts[event.agent].append(event.time_s)
    for name, facts in kept_up.items():
        upkeep = dict.fromkeys(UPKEEP, 0.0) | facts.get("upkeep", {})
        cost = np.full(len(spans), spans.years * upkeep["per_year"])
        if name in starts:
            cost += upkeep["per_start"] * spans.counts(starts[name])
        if upkeep["per_kwh"] and "heat_kw" in run.series[name]:
            cost += upkeep["per_kwh"] * spans.totals(run.steps(name, "heat_kw"))
        for use in (use for use in used.burns if use.source == name):
            if per_kwh := used.factor(use.fuel, "maintenance_per_kwh"):
                cost += per_kwh * spans.totals(use.kw)
            if upkeep["share_of_fuel"]:
                cost += upkeep["share_of_fuel"] * _at_first_prices(used, use, spans)
        costs[name] = cost
    return costs


def _ash_price(used: Consumption, fuel: str) -> float:
    """For each kWh burnt."""
    price, kwh_per_kg = (used.factor(fuel, key) for key in ("ash_cost_per_kg", "kwh_per_kg"))
    dry_kg = (1 - used.factor(fuel, "moisture")) / kwh_per_kg if kwh_per_kg else 0.0
    return dry_kg * used.factor(fuel, "ash_share") * price


def _damage(used: Consumption, terms: Economics, lifecycle_co2: float) -> float:
    prices = terms.damage_per_kg
    damage = prices.co2 * lifecycle_co2
    if prices.co or prices.nox or prices.dust:
        damage += sum(getattr(prices, k) * kg for k, kg in in_all(pollutants_kg(used)).items())
    return damage


def _incentives(
    run: Run, terms: Economics, parts: dict[str, Purchase], years: Spans, growth: Growth | None
) -> dict[str, Floats]:
    schedules = {}
    for name, found in named(Incentive, run.scenario, "incentives").items():
        covered = [parts[part] for part in found.investments or parts if part in parts]
        price = sum(part.price for part in covered if part.year == 0 or found.investments)
        earning = [run.steps(one, "heat_kw") for one in found.sources if one in run.series]
        heat = carried_on(_summed(years, earning), terms.years) * (growth.made if growth else 1.0)
        size = size_of(found.size, run.scenario)
        schedules[name] = found.schedule(terms.years, size, price, np.append(heat[0], heat))
    return schedules
