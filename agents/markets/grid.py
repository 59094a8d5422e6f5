"""The grid: the plant's one connection for electricity, its meter and its tariff.

The grid gives and takes whatever the plant needs, so it never acts. When the run is over it
meters what every agent has logged.
"""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from ...sim.agent import Agent
from ...sim.clock import Calendar
from ...sim.data_file import Co2Series, ElectricitySeries
from ...sim.kernel import Simulation
from ...sim.layout import Equipment, Layout
from ...sim.log import Role, Track
from ...sim.sections import register
from ...sim.series import DAY, HOUR, Floats, Steps, add, combine, floats
from ...sim.spec import setting, spec
from ...sim.vocabulary import ELECTRICITY
from ...sim.words import amount
from ..timing.schedule import by_hour
from .market import Market, market_name

GRID = "grid"

HOUSEHOLD = (5, 4, 4, 4, 4, 5, 8, 11, 11, 10, 10, 11, 12, 11, 10, 9, 10, 13, 16, 17, 15, 13, 10, 7)
"""The weight of each hour in a household's day. Assumed."""


@spec
class Grid(Equipment):
    """The connection for electricity. The market's price is that of `[fuels.electricity]`."""

    buy_fee_per_kwh: float = setting(
        "Fees and taxes on top of the market's price.", default=0.0, unit="per kWh", at_least=0
    )
    sell_fee_per_kwh: float = setting(
        "What is taken off the price of all that is sold.", default=0.0, unit="per kWh", at_least=0
    )
    feed_in_per_kwh: float | None = setting(
        "A fixed price for what is sold. By default it earns the market's price.",
        default=None,
        unit="per kWh",
        at_least=0,
    )
    net: bool = setting(
        "Whether own electricity is used first. If not, all that is made is sold.", default=True
    )
    curtail: bool = setting(
        "Whether PV is turned down while selling would cost money.", default=False
    )
    peak_charge_per_kw: float = setting(
        "The price of the highest 15-minute mean that is bought in each peak_period.",
        default=0.0,
        unit="per kW",
        at_least=0,
    )
    peak_period: str = setting(
        "The time for which one peak is charged.", default="year", choices=("year", "month")
    )
    peak_limit_kw: float | None = setting(
        "The peak that merit_order and predictive try to keep. By default the one that costs "
        "least with no tank.",
        default=None,
        unit="kW",
        at_least=0,
    )
    other_kwh_per_year: float = setting(
        "Electricity for all but heat, with the day of a household.",
        default=0.0,
        unit="kWh",
        at_least=0,
    )
    other: ElectricitySeries | None = setting("Or a file of that electricity.", default=None)
    co2: Co2Series | None = setting(
        "A file of the CO2 per kWh, in place of the fuel's co2_kg_per_kwh.", default=None
    )
    published_h: float = setting(
        "The local hour at which the next day's prices become known.",
        default=13.0,
        unit="h",
        at_least=0,
        at_most=24,
    )

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.other and self.other_kwh_per_year:
            yield "other_kwh_per_year", "is given beside the file of other; keep one of the two"

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if not self.peak_charge_per_kw:
            for key in ("peak_period", "peak_limit_kw"):
                yield key, "there is no peak_charge_per_kw"

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        for section, tables in layout.tables.items():
            if GRID in tables and section not in (GRID, "fuels", "investments", "incentives"):
                yield "", f"the name is also that of {section}.{GRID}; rename that table"
        if self.co2 and ELECTRICITY not in layout.tables.get("fuels", {}):
            yield "co2", f"is a factor of the fuel {ELECTRICITY}; add [fuels.{ELECTRICITY}]"

    def build(self, name: str, sim: Simulation) -> None:
        GridAgent(sim, self)


@runtime_checkable
class Panels(Protocol):
    """An agent whose electricity is known beforehand, and can be turned down."""

    solar_kw: Steps


@runtime_checkable
class SteadyDraw(Protocol):
    """An agent that draws some electricity however the plant is run."""

    def steady_electricity_kw(self) -> Steps: ...


class Meter(NamedTuple):
    """What electricity costs in each of some steps, by how much of it passes the meter."""

    base_kw: Floats
    """What passes while no unit runs. It is negative where PV has a surplus."""
    buy: Floats
    sell: Floats
    limit_kw: Floats
    over: float = 0.0
    """The weight of a kWh above the limit. It steers, and is no cost."""

    def bill(self, kw: Floats) -> Floats:
        """The cost per hour of what passes, with a row for each step."""
        buy, sell, limit_kw = (one[:, None] for one in (self.buy, self.sell, self.limit_kw))
        return kw * np.where(kw > 0, buy, sell) + self.over * np.maximum(kw - limit_kw, 0.0)

    def in_words(self, step: int, limit_kw: float) -> str:
        """Clauses to add to a reason."""
        buy, sell, base_kw = self.buy.item(step), self.sell.item(step), self.base_kw.item(step)
        words = f"; a MWh of electricity costs {amount(1000 * buy)}"
        words += f" and earns {amount(1000 * sell)}" if sell != buy else ""
        words += f", with {amount(-base_kw)} kW of PV to spare" if base_kw < 0 else ""
        return words + (f", up to a peak of {amount(limit_kw)} kW" if limit_kw < np.inf else "")

    def rows(self, steps: slice | np.ndarray) -> "Meter":
        return Meter(*(one[steps] for one in self[:4]), self.over)  # pyright: ignore


class Tariff:
    """The terms on which a plant buys and sells. With no `[grid]` they are the market's alone."""

    def __init__(self, sim: Simulation) -> None:
        self._sim = sim
        self.terms = terms = sim.layout.specs(Grid).get(GRID) or Grid()
        market, end_s = sim.agents.get(market_name(ELECTRICITY)), sim.calendar.duration_s
        self.market = market if isinstance(market, Market) else None
        self.prices = self.market.prices if self.market else Steps.constant(0.0, end_s)
        fees = terms.buy_fee_per_kwh or terms.sell_fee_per_kwh
        spread = terms.net and (fees or terms.feed_in_per_kwh is not None or terms.curtail)
        self.joins_units = bool(spread or terms.peak_charge_per_kw)
        """Whether the price of one unit's electricity depends on what the others do."""

    def buy(self, market: Floats) -> Floats:
        return market + self.terms.buy_fee_per_kwh

    def sell(self, market: Floats) -> Floats:
        fixed = self.terms.feed_in_per_kwh
        earned = market if fixed is None else np.full_like(market, fixed)
        return earned - self.terms.sell_fee_per_kwh

    @cached_property
    def co2(self) -> Steps:
        """In kg per kWh, without the upstream part."""
        factor = self.market.facts["co2_kg_per_kwh"] if self.market else 0.0
        fixed = Steps.constant(factor, self._sim.calendar.duration_s)
        return self._sim.layout.inputs.get(f"{GRID}.co2", fixed)

    def lifecycle_co2(self, values: Callable[[Steps], Floats]) -> Floats:
        upstream = self.market.facts["upstream_co2_kg_per_kwh"] if self.market else 0.0
        return values(self.co2) + upstream

    @cached_property
    def other_kw(self) -> Steps:
        calendar, mean_kw = self._sim.calendar, self.terms.other_kwh_per_year / 8760
        if self.terms.other:
            return self._sim.layout.inputs[f"{GRID}.other"]
        if not mean_kw:
            return Steps.constant(0.0, calendar.duration_s)
        return by_hour(floats(HOUSEHOLD) * mean_kw / np.mean(HOUSEHOLD), calendar)

    @cached_property
    def solar_kw(self) -> Steps:
        """The plant must be whole before this and the next are asked for."""
        panels = [one.solar_kw for one in self._sim.agents.values() if isinstance(one, Panels)]
        return add(panels, self._sim.calendar.duration_s)

    @cached_property
    def steady_kw(self) -> Steps:
        """What the plant draws however it is run."""
        agents = [one for one in self._sim.agents.values() if isinstance(one, SteadyDraw)]
        return add([one.steady_electricity_kw() for one in agents], self._sim.calendar.duration_s)

    def series(self) -> list[Steps]:
        """All that makes its `meter` change."""
        return [self.prices, self.other_kw, self.steady_kw, self.solar_kw]

    def meter(self, values: Callable[[Steps], Floats]) -> Meter:
        """The meter in the steps for which ``values`` gives a series. It has no limit."""
        market, other_kw, steady_kw, solar_kw = map(values, self.series())
        buy, sell, base_kw = self.buy(market), self.sell(market), other_kw + steady_kw
        if not self.terms.net:
            return Meter(base_kw, buy, buy, np.full(len(buy), np.inf))
        if self.terms.curtail:
            sell = np.where(solar_kw > 0, np.maximum(sell, 0.0), sell)
        return Meter(base_kw - solar_kw, buy, sell, np.full(len(buy), np.inf))

    @cached_property
    def peak_prices(self) -> Steps:
        """Each period of the peak charge, with the price of a kW for the part that is simulated.

        A warm-up ends a period, so that its peak is neither paid for nor a limit for later.
        """
        calendar = self._sim.calendar
        days = self._sim.layout.resolved.get("period", {}).get("warm_up_days", 0)
        first_s = calendar.after_days(days)
        edges_s = _peak_periods(calendar, self.terms.peak_period, first_s)
        within_s = np.union1d(edges_s.clip(first_s, calendar.duration_s), 0.0)
        whole_s = Steps(edges_s, np.diff(edges_s)).at(within_s[:-1])
        return Steps(within_s, self.terms.peak_charge_per_kw * np.diff(within_s) / whole_s)

    def peak_cost(self, bought_kw: Steps) -> Steps:
        """Each period's charge, spread evenly over its hours."""
        prices = self.peak_prices
        means = bought_kw.means(np.union1d(self._sim.calendar.quarter_edges(), prices.edges_s))
        firsts = np.searchsorted(means.edges_s, prices.edges_s[:-1])
        peaks_kw = np.maximum.reduceat(means.values, firsts)
        return Steps(prices.edges_s, peaks_kw * prices.values / prices.hours)

    def known_until_s(self) -> float:
        """The end of the last day whose prices have been published by now."""
        calendar = self._sim.calendar
        now = calendar.time(self._sim.now)
        out = now.hour + now.minute / 60 + now.second / HOUR >= self.terms.published_h
        return calendar.seconds(now.date() + timedelta(days=1 + out))


def _peak_periods(calendar: Calendar, period: str, first_s: float) -> Floats:
    """Whole calendar months, or whole years from ``first_s``, that cover the run from then on."""
    start, edges_s = calendar.time(first_s), []
    while not edges_s or edges_s[-1] < calendar.duration_s:
        if period == "month":
            years, month = divmod(start.month - 1 + len(edges_s), 12)
            edges_s.append(calendar.seconds(date(start.year + years, month + 1, 1)))
        else:
            day = date(start.year + len(edges_s), start.month, 1) + timedelta(days=start.day - 1)
            moment = datetime.combine(day, time(start.hour, start.minute, start.second))
            edges_s.append(calendar.seconds(moment) if edges_s else first_s)
    if period == "year" and len(edges_s) > 2 and calendar.duration_s - edges_s[-2] <= DAY:
        edges_s[-2:] = [calendar.duration_s]  # a day over is no year with a peak of its own
    return floats(edges_s)


class GridAgent(Agent):
    """The meter of the plant. ``other_kw`` is electricity for all but heat."""

    def __init__(self, sim: Simulation, terms: Grid) -> None:
        flows = ["bought_kw", "sold_kw", "other_kw", "curtailed_kw"]
        states = ["buy_price_per_kwh", "sell_price_per_kwh", *["co2_kg_per_kwh"] * bool(terms.co2)]
        if terms.peak_charge_per_kw:
            flows += ["peak_cost_per_h", "other_peak_cost_per_h"]
        track = Track(**dict.fromkeys(flows, Role.FLOW), **dict.fromkeys(states, Role.STATE))
        facts = {key: getattr(terms, key) for key in ("buy_fee_per_kwh", "sell_fee_per_kwh", "net")}
        super().__init__(GRID, sim, "grid", track, feed_in_per_kwh=terms.feed_in_per_kwh, **facts)

    def finish(self) -> None:
        tariff, end_s = Tariff(self.sim), self.sim.calendar.duration_s
        flows, prices = list(self._draws()), tariff.prices
        if tariff.terms.net:
            flows = [add([*flows, tariff.other_kw], end_s)]
        else:
            flows.append(tariff.other_kw)
        bought, surplus = (
            add([Steps(kw.edges_s, np.maximum(sign * kw.values, 0.0)) for kw in flows], end_s)
            for sign in (1, -1)
        )
        sell = Steps(prices.edges_s, tariff.sell(prices.values))
        cut = Steps(sell.edges_s, (sell.values < 0) & tariff.terms.curtail).compact()
        curtailed = combine(
            lambda kw, pv, on: on * np.minimum(kw, pv), surplus, tariff.solar_kw, cut
        )
        logged = {
            "bought_kw": bought,
            "sold_kw": combine(np.subtract, surplus, curtailed),
            "other_kw": tariff.other_kw,
            "curtailed_kw": curtailed,
            "buy_price_per_kwh": Steps(prices.edges_s, tariff.buy(prices.values)),
            "sell_price_per_kwh": sell,
            "co2_kg_per_kwh": tariff.co2,
        }
        if tariff.terms.peak_charge_per_kw:
            logged["peak_cost_per_h"] = tariff.peak_cost(bought)
            logged["other_peak_cost_per_h"] = tariff.peak_cost(tariff.other_kw)
        columns = [logged[name].compact() for name in self.track.roles]
        times_s = np.unique(np.concatenate([one.edges_s[:-1] for one in columns]))
        self.track.write_series(times_s, *(one.at(times_s) for one in columns))

    def _draws(self) -> Iterator[Steps]:
        """Each agent's electricity, with that which a boiler has as its fuel."""
        end_s = self.sim.calendar.duration_s
        for agent in self.sim.agents.values():
            if "electricity_kw" not in agent.track.roles:
                continue
            series, fuels = agent.track.steps(end_s), agent.facts.get("fuels", [])
            yield series["electricity_kw"].compact()
            if ELECTRICITY in fuels:
                fuel = series["fuel_kw"]
                burning = series["fuel_no"].values == fuels.index(ELECTRICITY) if fuels[1:] else 1
                yield Steps(fuel.edges_s, fuel.values * burning)


# It is built last, so that it meters when all others have finished.
register(GRID, Grid, rank=99, named=False)
