"""The market of one fuel: its price, and when it can be had.

Nothing that the plant does moves a market, so its prices and gaps are drawn before the run. Its
life is to tell the log of each change when the time comes.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from ...sim.agent import Agent, Life
from ...sim.clock import Calendar
from ...sim.errors import InputError
from ...sim.kernel import Simulation
from ...sim.layout import Layout, builds
from ...sim.log import Role, Track
from ...sim.price_change import PriceChange
from ...sim.series import HOUR, Steps, combine
from ...sim.streams import stream
from ...sim.vocabulary import ELECTRICITY
from ..timing.outages import failure_spans, planned_spans
from ..timing.schedule import covered, in_season, in_use
from .day_ahead import generate_prices
from .fuel import Fuel, TimedPrice, is_burnt

WILDEST_INDEX = 1e9


def market_name(fuel: str) -> str:
    """A market is not named as its fuel, because a boiler often is."""
    return f"{fuel} market"


def is_bought(fuel: str, layout: Layout) -> bool:
    """Whether the plant may use it. A user's own equipment can read any price."""
    return is_burnt(fuel, layout) or fuel == ELECTRICITY or "equipment" in layout.tables


def is_day_ahead(fuel: str, layout: Layout) -> bool:
    """Whether its prices come from an auction on the day before, as hourly ones of power do."""
    terms, prices = layout.specs(Fuel).get(fuel), layout.inputs.get(f"fuels.{fuel}")
    if fuel != ELECTRICITY or terms is None:
        return False
    return terms.is_generated or (prices is not None and bool(np.median(prices.hours) < 23))


def usual_prices(fuel: str, terms: Fuel, layout: Layout) -> Steps:
    """Its prices before any tariff or random change: from a file, generated, or fixed."""
    price, calendar = terms.fixed_price(), layout.calendar
    if terms.is_generated:
        sun = layout.weather.ghi_w_m2 if layout.weather else None
        return generate_prices(price, terms.price_swing, calendar, layout.seed, sun)
    return layout.inputs.get(f"fuels.{fuel}", Steps.constant(price, calendar.duration_s))


def with_tariffs(usual: Steps, tariffs: Sequence[TimedPrice], calendar: Calendar) -> Steps:
    """The prices, with each tariff in its hours. Where two hold, the later one counts."""
    prices = usual
    for tariff in tariffs:
        hours, season = in_use(calendar, tariff.hours, ()), in_season(calendar, tariff.season)
        own = Steps(
            usual.edges_s, usual.values * (tariff.factor or 0) + (tariff.price_per_kwh or 0)
        )
        prices = combine(np.where, combine(np.multiply, hours, season), own, prices)
    return prices


def price_index(change: PriceChange, calendar: Calendar, random: np.random.Generator) -> Steps:
    """1 at first, and changed on the first of each month, or of every third or twelfth."""
    edges = np.append(calendar.month_edges()[: -1 : change.months], calendar.duration_s)
    with np.errstate(over="ignore"):
        return Steps(edges, np.cumprod(np.append(1.0, 1 + change.draw(random, len(edges) - 2))))


class _News(NamedTuple):
    """An event that a market will log when its time comes."""

    time_s: float
    event: str
    reason: str
    numbers: dict[str, Any]


@builds(Fuel)
class Market(Agent):
    """The market of one fuel. Prices are per kWh of the lower heating value."""

    def __init__(self, fuel: str, sim: Simulation, terms: Fuel) -> None:
        name, calendar = market_name(fuel), sim.calendar
        self.fuel, self.terms = fuel, terms
        usual = usual_prices(fuel, terms, sim.layout)
        prices = with_tariffs(usual, terms.tariffs, calendar).scaled(terms.ratio)
        self.day_ahead = is_day_ahead(fuel, sim.layout)
        logged: dict[str, Steps] = {}
        if terms.price_change:
            random = stream(sim.layout.seed, f"{name}/price")
            logged["price_index"] = index = price_index(terms.price_change, calendar, random)
            if not 1 / WILDEST_INDEX < index.values.min() <= index.values.max() < WILDEST_INDEX:
                raise InputError(
                    f"fuels.{fuel}.price_change: the price moves more than a billionfold in this "
                    "period; lowest and highest are shares for one period, so 5% is 0.05"
                )
            prices = combine(np.multiply, prices, index)
        self.prices = prices.compact()
        self.in_season = in_season(calendar, terms.season)
        self.interrupted = _interruptions(terms, sim, name)
        self.on_sale = combine(np.greater, self.in_season, self.interrupted).compact()
        """1 while it is in season and its supply is not interrupted."""
        self.always_on_sale = bool(self.on_sale.values.all())
        if not self.always_on_sale:
            logged["on_sale"] = self.on_sale
        logged = {"price_per_kwh": self.prices} | logged
        track = Track(**dict.fromkeys(logged, Role.STATE))
        super().__init__(name, sim, "market", track, fuel=fuel, **terms.facts())
        times_s = np.unique(np.concatenate([series.edges_s[:-1] for series in logged.values()]))
        track.write_series(times_s, *(series.at(times_s) for series in logged.values()))
        news = [*self._price_news(logged.get("price_index")), *self._supply_news()]
        if news and not is_bought(fuel, sim.layout):
            news = []
        self._news = deque(sorted(news, key=lambda item: item.time_s))
        self._told: dict[str, int] = {}
        if news:
            sim.env.process(self._life())

    def _life(self) -> Life:
        while self._news:
            yield self.sim.env.timeout(self._news[0].time_s - self.sim.now)
            self._tell()

    def _tell(self) -> None:
        while self._news and self._news[0].time_s <= self.sim.now:
            _, event, reason, numbers = self._news.popleft()
            self._told[event] = self.log(event, reason, **numbers)

    def latest(self, *events: str) -> int | None:
        """Its last event of these kinds, even if the one who asks was first at this instant."""
        self._tell()
        return max((self._told[event] for event in events if event in self._told), default=None)

    def why_not(self) -> tuple[str, int | None]:
        """Why it is not on sale now: in words, and as the event."""
        if self.interrupted.at(self.sim.now):
            return f"the supply of {self.fuel} is interrupted", self.latest("interrupted")
        return f"{self.fuel} is out of season", self.latest("out_of_season")

    def _price_news(self, index: Steps | None) -> Iterator[_News]:
        if index is None:
            return
        changes = (index.values[1:] / index.values[:-1] - 1).tolist()
        for time_s, change in zip(index.edges_s[1:-1].tolist(), changes, strict=True):
            price = float(self.prices.at(time_s))
            reason = f"the price changes by {change:+.1%}, to {price:.4g} per kWh"
            yield _News(time_s, "price", reason, {"change": change, "price_per_kwh": price})

    def _supply_news(self) -> Iterator[_News]:
        calendar, fuel = self.sim.calendar, self.fuel
        off_season = Steps(self.in_season.edges_s, 1 - self.in_season.values)
        for start_s, end_s in off_season.spans():
            yield _News(start_s, "out_of_season", f"{fuel} is not on sale at this time of year", {})
            if end_s < calendar.duration_s:
                yield _News(end_s, "in_season", f"the season for {fuel} begins", {})
        for start_s, end_s in self.interrupted.spans():
            hours = (end_s - start_s) / HOUR
            reason = f"no {fuel} can be had for {hours:,.1f} h"
            yield _News(start_s, "interrupted", reason, {"interrupted_h": hours})
            if end_s < calendar.duration_s:
                yield _News(end_s, "resumed", f"the supply of {fuel} is back", {})


def _interruptions(terms: Fuel, sim: Simulation, name: str) -> Steps:
    """1 while the supply is interrupted, by plan or by chance."""
    calendar = sim.calendar
    spans = planned_spans(terms.interruptions, calendar)
    if terms.interruption_every_h:
        random = stream(sim.layout.seed, f"{name}/interruptions")
        drawn = failure_spans(terms.interruption_every_h, terms.interruption_h, random)
        spans += takewhile(lambda span: span[0] < calendar.duration_s, drawn)
    return covered(spans, calendar.duration_s)
