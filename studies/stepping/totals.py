"""The running totals of a plant that is stepped.

The account in `analysis/economics` needs a whole run. This reads the same items at the same rates
from the tracks as they grow. When the period is over, the account itself gives the totals.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...agents.controllers.interface import dynamic_buildings
from ...agents.demand.buildings.group import Member
from ...agents.markets.grid import Tariff
from ...analysis.economics import costs
from ...analysis.figures import buildings
from ...analysis.figures.consumption import Consumption
from ...analysis.figures.emissions import lifecycle_co2_kg
from ...analysis.inspection.window import counted, warm_up_s
from ...sim.kernel import Simulation
from ...sim.log import Track
from ...sim.run import Run
from ...sim.series import HOUR, Steps
from ...sim.vocabulary import ELECTRICITY
from .integrals import Integral, LoggedMeans, Row, column, track_of


class Totals(NamedTuple):
    """What has added up since the start, or since the end of the warm-up."""

    cost: float
    """As the summary's ``cost.operating``."""
    co2_kg: float
    """As ``emissions_kg.lifecycle_co2``."""
    unmet_kwh: float
    discomfort_kh: float | None
    """None if no building is dynamic."""

    def since(self, earlier: "Totals") -> "Totals":
        """What was added after the earlier totals."""
        kh, earlier_kh = self.discomfort_kh, earlier.discomfort_kh
        return Totals(
            self.cost - earlier.cost,
            self.co2_kg - earlier.co2_kg,
            self.unmet_kwh - earlier.unmet_kwh,
            None if kh is None or earlier_kh is None else kh - earlier_kh,
        )


def totals_of(run: Run) -> Totals:
    """The totals of a finished run."""
    run = counted(run)
    return Totals(
        costs.figures(run)["cost"]["operating"],
        sum(lifecycle_co2_kg(Consumption(run)).values()),
        run.plant_total("unmet_kw"),
        buildings.figures(run).get("discomfort_kh"),
    )


class RunningTotals:
    """The totals of a running plant. ``run`` is its log at any time, for its facts and prices."""

    def __init__(self, sim: Simulation, run: Run) -> None:
        self._sim, self._used, self._tariff = sim, Consumption(run), Tariff(sim)
        self._tracks = tracks = {name: agent.track for name, agent in sim.agents.items()}
        self._first_s = first_s = warm_up_s(run.scenario, sim.calendar)
        self._rates = rates = costs.rates(Consumption(counted(run)) if first_s else self._used)
        self._standing_per_s = rates.standing / (sim.calendar.duration_s - first_s)
        self._before: tuple[float, float, float] | None = None
        self._paid = [*map(self._burning, self._used.burners), *self._heat(), *self._drawing()]
        self._peak = None
        if run.grids():
            self._paid.append(self._metering())
            if self._tariff.terms.peak_charge_per_kw:
                self._peak = _PeakCharge(sim, self._tariff, self._bought(), first_s)
        self._unmet = [_plain(tracks[name], "unmet_kw", 1.0) for name in run.having("unmet_kw")]
        rooms = dynamic_buildings(sim)
        for group in dict.fromkeys(one.group for one in rooms if isinstance(one, Member)):
            # Its members' tracks have no rows to read.
            group.count_discomfort(first_s)
            self._unmet.append(_plain(group.track, "unmet_kw", 1.0))
        count = sum(one.facts["count"] for one in rooms)
        self._rooms = [
            (one, LoggedMeans(one.track, "discomfort_k", first_s), one.facts["count"] / count)
            for one in rooms
        ]
        self._charged, self._events_read = 0.0, 0
        self._reads_events = bool(rates.per_start or run.fuel_stocks())

    def now(self) -> Totals:
        now = self._sim.now
        if now <= self._first_s:
            return Totals(0.0, 0.0, 0.0, 0.0 if self._rooms else None)
        before = self._before = self._before or self._flows(self._first_s)
        (cost, co2_kg, unmet_kwh), cold_kh = self._flows(now), None
        if self._reads_events:
            cost += self._charges()
        if self._peak:
            cost += self._peak.until(now)
        if self._rooms:
            cold_kh = sum([w * (past.total() + b.glance()[1]) for b, past, w in self._rooms])
        return Totals(cost - before[0], co2_kg - before[1], unmet_kwh - before[2], cold_kh)

    def _flows(self, until_s: float) -> tuple[float, float, float]:
        """The cost and the CO2 of all that flows, and the unmet heat."""
        cost, co2_kg, unmet_kwh = self._standing_per_s * until_s, 0.0, 0.0
        for integral in self._paid:
            paid, kg = integral.until(until_s)
            cost, co2_kg = cost + paid, co2_kg + kg
        for integral in self._unmet:
            unmet_kwh += integral.until(until_s)[0]
        return cost, co2_kg, unmet_kwh

    def _charges(self) -> float:
        """For starts and deliveries."""
        events, per_start = self._sim.events, self._rates.per_start
        for event in events[self._events_read :]:
            if event.time_s < self._first_s:
                continue
            if event.event == "start":
                self._charged += per_start.get(event.agent, 0.0)
            elif event.event == "delivery" and event.agent in self._used.delivery_charges:
                self._charged += event.numbers["charge"]
        self._events_read = len(events)
        return self._charged

    # Fuel and heat.

    def _burning(self, name: str) -> Integral:
        used, rates, track = self._used, self._rates, self._tracks[name]
        fuels = used.burners[name].get("fuels", [])
        stocks = used.run.fuel_stocks().items()
        silo = next((one for one, facts in stocks if name in facts["boilers"]), None)
        sellers = [self._tracks[silo] if silo else track_of(used.price(fuel)) for fuel in fuels]
        kw, paid = column(track, "fuel_kw"), 1 + rates.share_of_fuel.get(name, 0.0)
        if not fuels:
            return Integral([], lambda: (0.0, 0.0))
        price = column(sellers[0], "price_per_kwh") if silo else 1
        burnt = column(track, "fuel_no") if len(fuels) > 1 else 0
        further = [rates.per_fuel_kwh[fuel] for fuel in fuels]
        factors = [used.factor(fuel, "co2_kg_per_kwh") for fuel in fuels]
        upstream = [used.factor(fuel, "upstream_co2_kg_per_kwh") for fuel in fuels]
        electric = fuels.index(ELECTRICITY) if ELECTRICITY in fuels else -1
        co2 = [track_of(self._tariff.co2)] if electric >= 0 else []

        def rates_of(row: Row, *others: Row) -> tuple[float, float]:
            fuel = int(row[burnt]) if burnt else 0
            kg = others[-1][1] if fuel == electric else factors[fuel]
            per_kwh = paid * others[fuel][price] + further[fuel] + rates.per_co2_kg * kg
            return row[kw] * per_kwh, row[kw] * (kg + upstream[fuel])

        return Integral([track, *sellers, *co2], rates_of)

    def _heat(self) -> Iterator[Integral]:
        """Upkeep by the heat, and the CO2 of making collectors."""
        collectors = self._used.run.collectors()
        for name in self._used.run.having("heat_kw"):
            per_kwh = self._rates.per_heat_kwh.get(name, 0.0)
            kg = collectors[name].get("upstream_co2_kg_per_kwh") if name in collectors else None
            if per_kwh or kg:
                yield _plain(self._tracks[name], "heat_kw", per_kwh, kg or 0.0)

    # Electricity.

    def _drawing(self) -> Iterator[Integral]:
        """What each agent draws or makes, at the market's price."""
        if self._tariff.market is None:
            return
        prices, co2, upstream = self._electricity()
        for name in self._used.run.having("electricity_kw"):
            track = self._tracks[name]

            def rates_of(
                row: Row, price: Row, kg: Row, kw: int = column(track, "electricity_kw")
            ) -> tuple[float, float]:
                return row[kw] * price[1], row[kw] * (kg[1] + upstream)

            yield Integral([track, prices, co2], rates_of)

    def _electricity(self) -> tuple[Track, Track, float]:
        """Its price, its CO2 and the upstream part of that."""
        tariff = self._tariff
        upstream = tariff.market and self._used.factor(ELECTRICITY, "upstream_co2_kg_per_kwh")
        return track_of(tariff.prices), track_of(tariff.co2), upstream or 0.0

    def _metering(self) -> Integral:
        """All that the grid's terms add to the market's price, but for the peak."""
        tariff, terms = self._tariff, self._tariff.terms
        (prices, co2, upstream), meter = self._electricity(), _Meter(self._sim, tariff)
        fixed = terms.feed_in_per_kwh

        def rates_of(price: Row, kg: Row, solar: Row, *rows: Row) -> tuple[float, float]:
            bought_kw, surplus_kw = meter.flows(rows)
            earned = (price[1] if fixed is None else fixed) - terms.sell_fee_per_kwh
            cut_kw = min(surplus_kw, solar[1]) if terms.curtail and earned < 0 else 0.0
            cost = terms.buy_fee_per_kwh * (bought_kw - rows[0][1])
            cost += surplus_kw * price[1] - (surplus_kw - cut_kw) * earned
            return cost, cut_kw * (kg[1] + upstream)

        return Integral([prices, co2, track_of(tariff.solar_kw), *meter.tracks], rates_of)

    def _bought(self) -> Integral:
        """The kWh that are bought, and those of them that are for all but heat."""
        meter = _Meter(self._sim, self._tariff)
        return Integral(meter.tracks, lambda *rows: (meter.flows(rows)[0], rows[0][1]))


def _plain(track: Track, quantity: str, first: float, second: float = 0.0) -> Integral:
    place = column(track, quantity)
    return Integral([track], lambda row: (row[place] * first, row[place] * second))


class _Meter:
    """What passes the grid's meter, from a row of each of its tracks. Other uses come first."""

    def __init__(self, sim: Simulation, tariff: Tariff) -> None:
        self.tracks, self._net = [track_of(tariff.other_kw)], tariff.terms.net
        self._draws = [(0, 1, 0, 0)]
        """Each one's track and column; for a fuel, also the column and the number of that."""
        for agent in sim.agents.values():
            track, fuels, place = agent.track, agent.facts.get("fuels", []), len(self.tracks)
            if "electricity_kw" in track.roles:
                self.tracks.append(track)
                self._draws.append((place, column(track, "electricity_kw"), 0, 0))
                if ELECTRICITY in fuels:
                    burnt = column(track, "fuel_no") if len(fuels) > 1 else 0
                    fuel_kw = column(track, "fuel_kw")
                    self._draws.append((place, fuel_kw, burnt, fuels.index(ELECTRICITY)))

    def flows(self, rows: tuple[Row, ...]) -> tuple[float, float]:
        """The kW that are bought, and those that are left over."""
        kws = [rows[n][kw] for n, kw, burnt, no in self._draws if not burnt or rows[n][burnt] == no]
        if self._net:
            kws = [sum(kws)]
        return sum([kw for kw in kws if kw > 0]), -sum([kw for kw in kws if kw < 0])


class _PeakCharge:
    """The charge for the peaks so far. It is due at the end of the quarter hour that sets one."""

    def __init__(self, sim: Simulation, tariff: Tariff, bought: Integral, first_s: float) -> None:
        prices = tariff.peak_prices
        edges_s = np.union1d(sim.calendar.quarter_edges(), prices.edges_s)
        periods = Steps(prices.edges_s, np.arange(len(prices.values))).at(edges_s[:-1])
        self._quarters = np.column_stack([edges_s[:-1], edges_s[1:], periods])[::-1].tolist()
        self._prices = prices.values.tolist()
        self._peaks_kw = [[0.0, 0.0] for _ in self._prices]
        self._bought, self._kwh, self._charge = bought, (0.0, 0.0), 0.0
        self._first_s = first_s

    def until(self, now: float) -> float:
        while self._quarters and self._quarters[-1][1] <= now:
            start_s, end_s, period = self._quarters.pop()
            before, self._kwh = self._kwh, self._bought.until(end_s)
            if end_s <= self._first_s:
                continue
            peaks_kw = self._peaks_kw[int(period)]
            # The peak that the other uses would set with no plant is none of its cost.
            for place, sign in enumerate((1, -1)):
                kw = (self._kwh[place] - before[place]) * HOUR / (end_s - start_s)
                if kw > peaks_kw[place]:
                    self._charge += sign * self._prices[int(period)] * (kw - peaks_kw[place])
                    peaks_kw[place] = kw
        return self._charge
