"""A plant's simulated years in money, and its costs in every year of an investment's period.

A budget is plain numbers. `costs.budget` draws one from a log, and one can be written by hand.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import attrs
import numpy as np

from ...sim.price_change import PriceChange
from ...sim.series import Floats
from .annuity import annuity, capital_schedules, carried_on, escalated
from .financing import Loan, Sales
from .growth import Growth
from .not_counted import OF_CO2, Omission, only
from .terms import Economics

RUNNING = ("energy", "grid", "delivery", "maintenance", "ash", "carbon")
CAPITAL = ("investment", "replacement", "residual value")
FINANCING = ("loan", "debt service", "debt left")
GROUPS: tuple[str, ...] = (*CAPITAL, *RUNNING, "incentive", *FINANCING)
"""All that the heat costs."""
SALES = ("heat sales", "base price", "connection fees")
FLOWS: tuple[str, ...] = (*GROUPS, *SALES)
NO_CASH = ("residual value", "debt left")
"""These close the books in the last year, and nobody pays them."""
FEED_IN = "feed-in"
"""The grid's item for what is sold at a fixed price, which never rises."""


class Line(NamedTuple):
    """One item's cost in each year, year 0 first. Money received is negative."""

    group: str
    name: str
    amounts: Floats
    rise: float = 0.0
    """The yearly escalation that is in the amounts."""


@attrs.frozen(kw_only=True, eq=False)
class FuelBill:
    """What one fuel, or electricity, costs in the first year, and in any later simulated ones."""

    cost: float
    later: tuple[float, ...] = ()
    price_moved: bool = False
    """Whether the run's own price moved from year to year. It then rises only beyond the run."""
    escalation: float | None = None
    price_change: PriceChange | None = None
    by_month: Floats | None = None
    """The twelve months' costs in a mean year, before any random change of the price.

    With None, the whole cost is paid at the year's first price.
    """
    use_by_year: tuple[float, ...] = (1.0,)
    """Each simulated year's cost, before any change of the price, over that of the mean year."""
    growth: Floats | float = 1.0
    """The share of that use in each year from 1, while consumers connect."""

    @property
    def yearly_rise(self) -> float:
        """The stated escalation, or else the mean of the random changes."""
        if self.escalation is None and self.price_change:
            return self.price_change.yearly_mean
        return self.escalation or 0.0

    def at_first_prices(self) -> Floats:
        """The simulated years' costs, less the part that `yearly_rise` will put back."""
        costs = np.array([self.cost, *self.later])
        return costs / (1 + self.yearly_rise * self.price_moved) ** np.arange(len(costs))

    def schedule(self, years: int) -> Floats:
        costs = carried_on(self.at_first_prices(), years) * self.growth
        return escalated(costs, self.yearly_rise, years)


@attrs.frozen(kw_only=True)
class Purchase:
    """An investment at its size."""

    price: float
    size: float | None = None
    year: int = 0
    life_years: int | None = None
    upkeep: float = 0.0
    """Its yearly maintenance at today's prices, from the year after the purchase."""


@attrs.frozen(kw_only=True, eq=False)
class Budget:
    """A plant's yearly costs, purchases and incentives.

    Running costs are those of the simulated years at today's prices, and the last of them holds
    from then on. Incentives are whole schedules. Heat, CO2 and damage are those of a mean year.
    """

    name: str
    economics: Economics = attrs.Factory(Economics)
    fuels: dict[str, FuelBill] = attrs.Factory(dict)
    running: Mapping[str, Mapping[str, float | Floats]] = attrs.Factory(dict)
    """The grid's charges, delivery, maintenance, ash and carbon, each by what causes it."""
    parts: dict[str, Purchase] = attrs.Factory(dict)
    incentives: dict[str, Floats] = attrs.Factory(dict)
    loans: dict[str, Loan] = attrs.Factory(dict)
    sales: Sales | None = None
    growth: Growth | None = None
    """Fuel bills, running costs and incentives already follow it."""
    delivered_kwh: float = 0.0
    delivered_by_year: Floats | None = None
    co2_kg: float = 0.0
    lifecycle_co2_kg: float = 0.0
    damage: float = 0.0
    not_counted: list[Omission] = attrs.Factory(list)
    electric_kwh: Mapping[str, float] = attrs.Factory(dict)
    """What each heat pump and electric boiler draws in a year. That of a CHP or PV is negative."""

    def lines(self, groups: Iterable[str] = GROUPS) -> list[Line]:
        """Every item of these groups that costs or brings money."""
        terms, years = self.economics, self.economics.years
        lines = []
        for name, part in self.parts.items():
            bought, again, left = capital_schedules(
                part.price, part.life_years, years, terms.investment_escalation, part.year
            )
            lines += map(Line, CAPITAL, [name] * 3, (bought, again, -left))
            upkeep = escalated(part.upkeep, terms.maintenance_escalation, years)
            upkeep[: part.year + 1] = 0.0
            lines.append(
                Line("maintenance", f"{name} (upkeep)", upkeep, terms.maintenance_escalation)
            )
        for name, bill in self.fuels.items():
            lines.append(Line("energy", name, bill.schedule(years), bill.yearly_rise))
        for group, items in self.running.items():
            rise = terms.carbon_escalation if group == "carbon" else terms.maintenance_escalation
            for name, cost in items.items():
                own = 0.0 if (group, name) == ("grid", FEED_IN) else rise
                lines.append(Line(group, name, escalated(cost, own, years), own))
        lines += [Line("incentive", name, -paid) for name, paid in self.incentives.items()]
        for name, loan in self.loans.items():
            borrowed, payments, left = loan.schedules(self.invested, years)
            lines += map(Line, FINANCING, [name] * 3, (-borrowed, payments, left))
        lines += self._sold(self.sales) if self.sales else []
        lines.sort(key=lambda line: FLOWS.index(line.group))
        wanted = set(groups)
        return [line for line in lines if line.group in wanted and line.amounts.any()]

    def _sold(self, sales: Sales) -> list[Line]:
        """A customer's part of the base prices and of the fees is its share of the heat."""
        years, rise = self.economics.years, sales.escalation
        connected = self.growth.connected if self.growth else np.ones(years)
        heat = escalated(sales.price_per_kwh * self.heat_kwh()[1:], rise, years)
        base = escalated(sales.base_per_year * connected, rise, years)
        fees = sales.connection_fees * np.append(np.diff(connected, prepend=0.0), 0.0)
        return [*map(Line, SALES, ["customers"] * 3, (-heat, -base, -fees), (rise, rise, 0.0))]

    @property
    def costs_are_unknown(self) -> bool:
        """Whether it costs nothing only because its energy has no price."""
        return bool(only(self.not_counted, ["fuel", "electricity"])) and not self.costs().any()

    @property
    def lacks_electric_co2(self) -> bool:
        """Whether electricity has no CO2 factor, though it makes heat or is made here."""
        unknown = only(self.not_counted, ["electricity_co2"])
        return any(one["agent"] in self.electric_kwh for one in unknown)

    @property
    def co2_is_known(self) -> bool:
        """Whether its CO2 can be set against another plant's.

        The electricity of pumps and fans matters only where nothing else gives any CO2.
        """
        needed = OF_CO2[:1] if self.lifecycle_co2_kg else OF_CO2
        return not (self.lacks_electric_co2 or only(self.not_counted, needed))

    @property
    def invested(self) -> float:
        """The price of all that is bought in year 0."""
        return float(sum(part.price for part in self.parts.values() if part.year == 0))

    def heat_kwh(self) -> Floats:
        """The heat delivered in each year, year 0 first."""
        heat = self.delivered_kwh if self.delivered_by_year is None else self.delivered_by_year
        connected = self.growth.connected if self.growth else 1.0
        return np.append(0.0, carried_on(heat, self.economics.years) * connected)

    def costs(self, groups: Iterable[str] = GROUPS) -> Floats:
        """The sum of these groups in each year."""
        chosen = [line.amounts for line in self.lines(groups)]
        return sum(chosen, np.zeros(self.economics.years + 1))

    def annuity(self, groups: Iterable[str] = GROUPS) -> float:
        """The level yearly cost of these groups, with escalation, after VDI 2067.

        That of all groups is the cost by which every study ranks plants.
        """
        return annuity(self.costs(groups), self.economics.discount_rate)

    def level_heat_kwh(self) -> float:
        """The level yearly heat that has the present value of the heat delivered."""
        if not self.growth and (self.delivered_by_year is None or len(self.delivered_by_year) == 1):
            return self.delivered_kwh
        return annuity(self.heat_kwh(), self.economics.discount_rate)

    def levelised_cost_per_kwh(self) -> float | None:
        """Discounted costs over discounted heat delivered."""
        heat_kwh = self.level_heat_kwh()
        return self.annuity() / heat_kwh if heat_kwh > 0 else None
