"""The one model of what a unit's heat costs, which controllers and the bound share."""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ...sim.series import Floats, Steps
from ...sim.vocabulary import ELECTRICITY
from ..markets.grid import Tariff
from ..markets.market import Market, market_name
from .outlook import Point, Varying
from .silo.agent import SiloAgent
from .spec import Unit
from .unit import HeatUnit

OBJECTIVES = OPERATING_COST, FUEL, CO2 = ("operating_cost", "fuel", "co2")

TIE_WEIGHT = 0.01
"""The weight of money beside another objective."""
USUAL_KG_PER_KWH = 0.2

Values: TypeAlias = Callable[[Steps], Floats]
"""Gives a series' value in each of some steps."""


def values_at(times_s: ArrayLike) -> Values:
    """Takes each series as it stands at these instants."""
    return lambda series: series.at(times_s)


@attrs.frozen(eq=False, slots=False)
class CostCurve:
    """A unit's cost per hour as a broken line over its output, with a row for each step."""

    spec: Unit
    heat_kw: Floats
    cost_per_h: Floats
    """With the standing loss, if it has that only because it runs."""
    input_price: Floats
    """Per kWh of what its starts and its standing loss take."""
    start_cost: float = 0.0
    """The upkeep of a start."""
    metered: tuple[Floats, Floats] | None = None
    """The kW that it draws and their part of its cost, if other units change that price."""

    @cached_property
    def limits_kw(self) -> tuple[float, float]:
        """Its least and greatest output in the first step in which it has any."""
        row = self.heat_kw[np.argmax(self.heat_kw[:, -1] > 0)]
        return float(row[0]), float(row[-1])

    @cached_property
    def switched(self) -> bool:
        """Whether being on matters, or it can go from nothing to any output freely."""
        unit = self.spec
        idles = not unit.kept_warm and unit.standing_loss_kw
        starts = unit.start(True)[0] or self.start_cost
        return bool(self.limits_kw[0] or unit.min_off_h or starts or idles)

    @cached_property
    def heat_prices(self) -> Floats:
        """Per kWh at its best output. A step with no output has the highest of the others."""
        prices = np.full(self.heat_kw.shape, np.inf)
        best = np.divide(self.cost_per_h, self.heat_kw, prices, where=self.heat_kw > 0).min(axis=1)
        return np.minimum(best, best.max(where=best != np.inf, initial=0.0))

    def lower_hull(self) -> list[tuple[Floats, Floats]]:
        """The width in kW and the price per kWh of each piece of its convex hull from the origin.

        Since that line is convex, it also lies below the mean of any way of running and cycling.
        """
        steps = np.arange(len(self.heat_kw))
        kw, cost, pieces = np.zeros((len(steps), 1)), np.zeros((len(steps), 1)), []
        while (ahead := self.heat_kw > kw).any():
            slopes = np.full(ahead.shape, np.inf)
            np.divide(self.cost_per_h - cost, self.heat_kw - kw, slopes, where=ahead)
            least, going = slopes.min(axis=1, keepdims=True), ahead.any(axis=1, keepdims=True)
            in_line = ahead & (slopes <= least + 1e-13 * np.abs(least))
            end = np.where(in_line, self.heat_kw, 0.0).argmax(axis=1)
            width_kw = going * (self.heat_kw[steps, end, None] - kw)
            pieces.append((width_kw[:, 0], np.where(going, least, 0.0)[:, 0]))
            kw = np.where(going, self.heat_kw[steps, end, None], kw)
            cost = self.cost_per_h[steps, end, None]
        return pieces


class UnitCost:
    """A unit's outlook at the prices of an objective, item for item as the account has them.

    ``operating_cost`` has fuel with its upkeep, ash, carbon tax and delivery, electricity with its
    fees, and the unit's upkeep. ``fuel`` has the fuel's price alone. ``co2`` is in kg.
    """

    def __init__(
        self, unit: HeatUnit, objective: str = OPERATING_COST, tariff: Tariff | None = None
    ) -> None:
        self.spec, self.outlook, self.objective = unit.spec, unit.outlook(), objective
        self._unit, self.tariff = unit, tariff or Tariff(unit.sim)
        self._electric = unit.driven or unit.fuels == [ELECTRICITY]
        bought = [*unit.fuels, ELECTRICITY] if unit.driven else unit.fuels
        agents = {name: unit.sim.agents.get(market_name(name)) for name in bought}
        self._markets = {name: one for name, one in agents.items() if isinstance(one, Market)}
        self.tariffs = {name: one.prices for name, one in self._markets.items()}
        """The markets' prices of all that it may take."""
        drives = (point.drive_kw for point in self.outlook.points)
        self.makes = any(np.min(kw.values if isinstance(kw, Steps) else kw) < 0 for kw in drives)
        """Whether it makes electricity."""
        self._draws = self._electric or bool(self.spec.electricity_share)
        self._metered = objective == OPERATING_COST and self.tariff.joins_units and self._draws
        self._metered &= self.tariff.terms.net or not self.makes

    def series(self) -> list[Steps]:
        """All that makes its cost or its limits change."""
        outlook = self.outlook
        values = [value for point in (*outlook.points, *outlook.envelope) for value in point]
        values += [outlook.fuel_price]
        if self._draws and not (self.objective == FUEL and self._unit.fuels):
            values += self.tariff.series() if self._metered else [self.tariff.prices]
            values += [self.tariff.co2] * (self.objective == CO2 or ELECTRICITY in self._unit.fuels)
        return [value for value in values if isinstance(value, Steps)]

    def expected(self, means: Values, hours: Floats) -> CostCurve:
        """Its cost in steps of these lengths, with each series as ``means`` foresees it."""
        fuel_price = _by_step([self.outlook.fuel_price], means, len(hours))
        if self.outlook.from_stock:
            # What it burns is bought again at some other time, so no hour is cheaper than another.
            fuel_price[:] = np.average(fuel_price[:, 0], weights=hours)
        return self._steering(fuel_price, means)

    def at(self, times_s: Floats) -> CostCurve:
        """Its cost at these instants, with its fuel at the market's price of then."""
        values = values_at(times_s)
        return self._steering(_by_step([self.outlook.fuel_price], values, len(times_s)), values)

    def per_kwh_now(self, heat_kw: float) -> float:
        """The cost of this output under the present conditions, which the outlook only expects."""
        values = values_at([self._unit.sim.now])
        fuel_kw, _, drive_kw, _ = self._unit.flows(heat_kw)
        fuel_price = _by_step([self.outlook.fuel_price], values, 1)
        curve = self._curve(self.objective, [Point(heat_kw, fuel_kw, drive_kw)], fuel_price, values)
        return curve.cost_per_h.item() / heat_kw

    def _steering(self, fuel_price: Floats, means: Values) -> CostCurve:
        points = self.outlook.points
        curve = self._curve(self.objective, points, fuel_price, means)
        if self.objective == OPERATING_COST or (self.objective == FUEL and self._unit.fuels):
            return curve
        # Among ways that the objective finds alike, such as two that burn nothing, money decides.
        money = self._curve(OPERATING_COST, points, fuel_price, means).cost_per_h
        return attrs.evolve(curve, cost_per_h=curve.cost_per_h + self._money_weight * money)

    def least(self, starts_s: Floats) -> CostCurve:
        """Points whose hull lies below any cost, in steps within which `series` do not change."""
        values = values_at(starts_s)
        fuel_price = _by_step([self.outlook.fuel_price], values, len(starts_s))
        points = self.outlook.envelope or self.outlook.points
        return self._curve(self.objective, points, fuel_price, values, least=True)

    @cached_property
    def _money_weight(self) -> float:
        if self.objective == FUEL:
            return TIE_WEIGHT
        markets = [one for one in self._unit.sim.agents.values() if isinstance(one, Market)]
        dearest = max((float(np.abs(one.prices.values).mean()) for one in markets), default=0.0)
        return TIE_WEIGHT * USUAL_KG_PER_KWH / (dearest or 1.0)

    def _curve(
        self,
        objective: str,
        points: Sequence[Point],
        fuel_price: Floats,
        values: Values,
        least: bool = False,
    ) -> CostCurve:
        steps, unit, fuels = len(fuel_price), self.spec, self._unit.fuels
        heat_kw, fuel_kw, drawn_kw = (
            _by_step(column, values, steps) for column in zip(*points, strict=True)
        )
        money = objective == OPERATING_COST
        input_price = self._per_fuel(objective, fuel_price, values, least)
        cost = fuel_kw * input_price + money * unit.maintenance_per_kwh * heat_kw
        metered = None
        if self._draws and objective != FUEL:
            drawn_kw += unit.electricity_share * heat_kw
            if fuels == [ELECTRICITY]:
                drawn_kw += fuel_kw
            # Pumps and fans move the meter little, so only the bound follows them through it.
            joined = self._metered and money and (self._electric or least)
            bill, price = self._bill(objective, drawn_kw, values, least)
            cost += bill
            metered = (drawn_kw, bill) if joined else None
            if fuels in ([], [ELECTRICITY]):
                input_price = input_price + price
        if not unit.kept_warm:
            cost += unit.standing_loss_kw * np.maximum(input_price, 0.0)
        start_cost = money * unit.maintenance_per_start
        return CostCurve(unit, heat_kw, cost, input_price[:, 0], start_cost, metered)

    def _per_fuel(self, objective: str, price: Floats, values: Values, least: bool) -> Floats:
        """What a kWh of its fuel weighs. Electricity as a fuel is left to `_bill`."""
        fuels = self._unit.fuels
        if objective == FUEL or not fuels:
            return price
        paid = float(fuels != [ELECTRICITY])
        further = [
            self._further(objective, fuel, values, least)
            for fuel in (fuels if least else [self._unit.fuel])
        ]
        if objective == CO2:
            return 0 * price + paid * reduce(np.minimum, further)
        share = self.spec.upkeep().get("share_of_fuel", 0.0)
        return price * (paid + share) + reduce(np.minimum, further)

    def _further(self, objective: str, fuel: str, values: Values, least: bool) -> Floats | float:
        """A fuel's CO2, or what it costs besides its price. A silo's first stock needs no lorry."""
        sim, market = self._unit.sim, self._markets[fuel]
        facts = market.facts
        kg = values(self.tariff.co2)[:, None] if fuel == ELECTRICITY else facts["co2_kg_per_kwh"]
        if objective == CO2:
            return kg + facts["upstream_co2_kg_per_kwh"]
        carbon = sim.layout.resolved.get("economics", {}).get("carbon_price_per_tonne", 0.0) / 1000
        delivery = 0.0 if least else self._delivery.get(fuel, 0.0)
        return facts["maintenance_per_kwh"] + market.terms.ash_price() + carbon * kg + delivery

    @cached_property
    def _delivery(self) -> dict[str, float]:
        silos = (one.facts for one in self._unit.sim.agents.values() if isinstance(one, SiloAgent))
        return next(
            (one["charge_per_kwh"] for one in silos if self._unit.name in one["boilers"]), {}
        )

    def _bill(
        self, objective: str, drawn_kw: Floats, values: Values, least: bool
    ) -> tuple[Floats, Floats]:
        """What its electricity adds per hour if it runs alone, and the price of one kWh more."""
        tariff = self.tariff
        if objective == CO2:
            kg = tariff.lifecycle_co2(values)[:, None]
            return drawn_kw * kg, kg
        market = values(tariff.prices)[:, None]
        buy, sell = tariff.buy(market), tariff.sell(market)
        if not self._metered:
            taken = np.minimum(buy, sell) if self.makes and least else buy
            return drawn_kw * np.where(drawn_kw > 0, taken, sell), buy
        meter = tariff.meter(values)
        base_kw, sell = meter.base_kw[:, None], meter.sell[:, None]
        price = np.minimum(buy, sell) if least else np.where(base_kw < 0, sell, buy)
        return meter.bill(base_kw + drawn_kw) - meter.bill(base_kw), price


def _by_step(columns: Sequence[Varying], values: Values, steps: int) -> Floats:
    table = np.empty((steps, len(columns)))
    for place, column in enumerate(columns):
        table[:, place] = values(column) if isinstance(column, Steps) else column
    return table
