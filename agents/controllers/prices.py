"""What price-led controllers share: each unit's price of heat, and the peak that they keep."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import inf
from typing import Any

import numpy as np

from ...sim.circuit import Circuit
from ...sim.clock import QUARTER_S
from ...sim.errors import InputError
from ...sim.series import DAY, HOUR, Floats, Steps, floats
from ...sim.spec import setting
from ...sim.words import amount
from ..generators.cost import CO2, OBJECTIVES, OPERATING_COST, UnitCost
from ..generators.supply import cheapest_way
from ..generators.unit import HeatUnit
from ..markets.grid import Meter, Tariff

OVER_LIMIT = 10.0
"""A kWh above the peak's limit weighs as much as this many of the dearest heat, at most."""

MOST_METERED_UNITS = 30
"""Finding the cheapest way on one meter takes a time that grows with the cube of their number."""


def objective_setting() -> Any:
    return setting(
        "What it keeps low: all that running costs, the cost of fuel alone, or the CO2.",
        default=OPERATING_COST,
        choices=OBJECTIVES,
    )


@lru_cache(maxsize=64)
def _priced(unit: tuple[str, float]) -> str:
    return f"{unit[0]} {amount(1000 * unit[1])}"


def in_words(objective: str, prices: Iterable[tuple[str, float]]) -> str:
    """Prices per kWh of heat, as a clause of a reason."""
    listed = ", ".join(map(_priced, prices))
    return f"a MWh of heat {'emits, in kg' if objective == CO2 else 'costs'}: {listed}"


class HeatPrices:
    """Each unit at its full output, by step of the whole period and by unit."""

    def __init__(self, units: Sequence[HeatUnit], objective: str, tariff: Tariff) -> None:
        self.units, calendar = units, units[0].sim.calendar
        costs = [UnitCost(unit, objective, tariff) for unit in units]
        edges_s = [floats([0.0, calendar.duration_s])]
        edges_s += [one.edges_s for cost in costs for one in cost.series()]
        if tariff.terms.peak_charge_per_kw:
            edges_s += [calendar.hour_edges(), tariff.peak_prices.edges_s]
        self.edges_s = np.unique(np.concatenate(edges_s))
        curves = [cost.at(self.edges_s[:-1]) for cost in costs]
        self.most_kw = np.column_stack([curve.heat_kw[:, -1] for curve in curves])
        per_kw = np.divide(1, self.most_kw, np.zeros(self.most_kw.shape), where=self.most_kw > 0)
        cost = np.column_stack([curve.cost_per_h[:, -1] for curve in curves])
        self.alone = np.where(self.most_kw > 0, cost * per_kw, inf)
        """The price of its heat if no other unit runs."""
        starts = [one.start_cost + one.spec.warm_start_kwh * one.input_price for one in curves]
        self.start_per_kw = np.maximum(np.column_stack(starts), 0.0) * per_kw
        self.draws, bills = np.zeros(cost.shape), np.zeros(cost.shape)
        self.meter: Meter | None = None
        """The meter that they share, if one's electricity changes the price of another's."""
        for n, curve in enumerate(curves):
            if curve.metered:
                self.draws[:, n], bills[:, n] = (a[:, -1] * per_kw[:, n] for a in curve.metered)
        self.unmetered = cost * per_kw - bills
        if self.draws.any() and len(units) > MOST_METERED_UNITS:
            raise InputError(
                f"{len(units):,} units are run by price behind the meter of [grid], above the "
                f"limit of {MOST_METERED_UNITS}; join equal units into one, or choose a controller "
                "that weighs no prices"
            )
        if self.draws.any():
            self.meter = tariff.meter(lambda series: series.at(self.edges_s[:-1]))

    def way(
        self, rows: slice, meter: Meter, able: Floats | float = 1.0, dearer: Floats | float = 0.0
    ) -> tuple[Floats, Floats, Floats]:
        """By row and bend of the cheapest way: each unit's kW, the cost, and the meter's kW."""
        prices, draws = self.unmetered[rows] + dearer, self.draws[rows]
        owners = np.arange(prices.shape[1])
        kw = cheapest_way(self.most_kw[rows] * able, prices, draws, owners, meter)
        passing_kw = meter.base_kw[:, None] + (kw * draws[:, None]).sum(axis=2)
        return kw, (kw * prices[:, None]).sum(axis=2) + meter.bill(passing_kw), passing_kw

    def marginal(self, load: Steps, edges_s: Floats) -> Floats:
        """At the start of each step, the price of the load's last kWh, with no tank or outage."""
        steps = np.searchsorted(self.edges_s[1:-1], edges_s[:-1], side="right")
        order = np.argsort(self.alone[steps], axis=1)
        prices, kw = (np.take_along_axis(a[steps], order, 1) for a in (self.alone, self.most_kw))
        needed = (kw.cumsum(axis=1) - kw <= load.at(edges_s[:-1])[:, None]) & (kw > 0)
        return np.where(needed.any(axis=1), np.where(needed, prices, -inf).max(axis=1), 0.0)

    def rivals(self, base: Sequence[HeatUnit]) -> list[HeatUnit]:
        """The base units, and in turn any that is at some time cheaper than one of those."""
        led = np.array([unit in base for unit in self.units])
        regular = np.array([not unit.spec.reserve for unit in self.units])
        while True:
            dearest = np.where(led & (self.alone < inf), self.alone, -inf).max(
                axis=1, keepdims=True
            )
            if not (more := (self.alone < dearest).any(axis=0) & regular & ~led).any():
                return [unit for unit, is_led in zip(self.units, led, strict=True) if is_led]
            led |= more

    def led_by_price(self, base: Sequence[HeatUnit]) -> list[str]:
        """The units that are no backups: the rivals, and with a tank, any with cheap hours."""
        rivals, stores = self.rivals(base), self.units[0].circuit.store is not None
        changes = (self.alone[1:] != self.alone[:-1]).sum(axis=0)
        hourly = stores & (changes > self.edges_s[-1] / DAY)
        pairs = zip(self.units, hourly.tolist(), strict=True)
        return [u.name for u, moves in pairs if u in rivals or (moves and not u.spec.reserve)]


class PeakLimit:
    """The most that a controller means to buy in each period of the charge on the peak.

    A peak that it could not avoid is paid for, and is the limit for the rest of its period.
    """

    def __init__(self, circuit: Circuit, prices: HeatPrices, tariff: Tariff) -> None:
        self._circuit, self._prices, self._terms = circuit, prices, tariff.terms
        self._charges = tariff.peak_prices
        self._edges_s = self._charges.edges_s[1:-1].tolist()
        self._limits_kw: dict[int, float] = {}
        alone = np.where(prices.alone < inf, np.abs(prices.alone), 0.0)
        dearest = float(alone.mean(axis=0).max()) or 1.0
        self.over = min(OVER_LIMIT * dearest, tariff.terms.peak_charge_per_kw)

    def at(self, time_s: float) -> float:
        period = bisect_right(self._edges_s, time_s)
        if period not in self._limits_kw:
            stated = self._terms.peak_limit_kw
            self._limits_kw[period] = self._cheapest(period) if stated is None else stated
        return self._limits_kw[period]

    def on(self, meter: Meter, starts_s: Floats) -> Meter:
        """A meter with the limits of its steps."""
        limits_kw = floats([self.at(time_s) for time_s in starts_s.tolist()])
        return meter._replace(limit_kw=limits_kw, over=self.over)

    def note(self, now_s: float, kw: float, s: float) -> None:
        """Hear that it will buy ``kw`` for ``s`` seconds."""
        limit_kw = self.at(now_s)
        if kw > limit_kw * (1 + 1e-6):
            more_kw = (kw - limit_kw) * min(s / QUARTER_S, 1.0)
            self._limits_kw[bisect_right(self._edges_s, now_s)] = limit_kw + more_kw

    def _cheapest(self, period: int) -> float:
        """The limit at which the period's expected load costs least with no tank."""
        from scipy.optimize import minimize_scalar

        prices = self._prices
        assert prices.meter is not None
        first, last = np.searchsorted(prices.edges_s, self._charges.edges_s[period : period + 2])
        rows, edges_s = slice(first, last), prices.edges_s[first : last + 1]
        meter, hours = prices.meter.rows(rows), np.diff(edges_s) / HOUR
        load_kw = self._circuit.expected_demand().means(edges_s).values

        def outcome(limit_kw: float) -> tuple[float, float]:
            limited = meter._replace(limit_kw=np.full(len(hours), limit_kw), over=self.over)
            kw, cost, passing_kw = prices.way(rows, limited)
            weights = _weights_at(kw.sum(axis=2), load_kw)
            bought_kw = (weights * passing_kw).sum(axis=1)
            paid = (weights * cost).sum(axis=1) - self.over * (bought_kw - limit_kw).clip(0)
            peak_kw = max(float(bought_kw.max()), 0.0)
            return float(paid @ hours) + peak_kw * self._charges.values[period], peak_kw

        least_kw = outcome(0.0)[1]
        most_kw = (meter.base_kw + (prices.most_kw * prices.draws.clip(0))[rows].sum(axis=1)).max()
        if not most_kw > least_kw:
            return least_kw
        found: Any = minimize_scalar(
            lambda kw: outcome(kw)[0],
            bounds=(least_kw, most_kw),
            options={"xatol": 0.002 * (most_kw - least_kw)},
        )
        return outcome(float(found.x))[1]


def peak_limit(circuit: Circuit, prices: HeatPrices, tariff: Tariff) -> PeakLimit | None:
    """None if there is no charge that the units can change."""
    charged = tariff.terms.peak_charge_per_kw and prices.meter
    return PeakLimit(circuit, prices, tariff) if charged else None


def _weights_at(bends_kw: Floats, kw: Floats) -> Floats:
    """For each row, the weights of the bends that interpolate at a total."""
    widths_kw = np.diff(bends_kw)
    used = ((kw[:, None] - bends_kw[:, :-1]) / np.where(widths_kw > 0, widths_kw, 1e-200)).clip(
        0, 1
    )
    return -np.diff(used, prepend=1.0, append=0.0)
