"""`merit_order`: the cheapest heat first, and the tank is charged while heat is cheap.

    a unit's heat is       the tank has room        the tank is full
    cheaper than stored    it runs flat out         it follows the load
    dearer than stored     it gives what the cheaper units and the tank cannot

Stored heat is worth what the load's last kWh has cost in the hours just past: more than in most
of them while the tank is low, and less while it is high.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable
from functools import lru_cache, partial
from itertools import pairwise
from math import inf, nextafter
from typing import ClassVar, TypeAlias

import numpy as np

from ...sim.kernel import Simulation
from ...sim.sections import register
from ...sim.series import HOUR, Floats, floats
from ...sim.spec import spec
from ...sim.words import amount
from ..markets.grid import Tariff
from ..storage.ideal import STILL_FULL
from .base import ControllerSpec
from .cascade import CHARGING
from .dispatch import Dispatcher
from .foresight import longest_start_h, top_fill
from .interface import STAND_BY, AtLeast, Controller, Decision, Ranked, View
from .prices import HeatPrices, in_words, objective_setting, peak_limit

RUN_H = 6.0
"""The heat of a unit that is off is dearer by its start, spread over this time at full output."""
MEMORY_H = (24, 168)
"""Prices are remembered for four times as long as the tank lasts, within these limits."""
MARGIN = 0.02
"""Heat is stored only if it is cheaper than stored heat by this share."""
RESTART_FILL = 0.5
"""A unit whose least output the load cannot take starts to charge only below this fill."""
STEPS_AT_ONCE = 96

_at_least = lru_cache(maxsize=64)(AtLeast)
"""Most set-points are some unit's maximum, again and again."""


@spec
class MeritOrder(ControllerSpec):
    """Runs the units whose heat is cheapest now, and charges the tank in cheap hours."""

    weighs_prices: ClassVar[bool | None] = True

    objective: str = objective_setting()

    def controller_for(self, name: str, sim: Simulation) -> Controller:
        strategy: _Strategy | None = None

        def decide(view: View) -> Decision:
            # The plant is whole only when the first question comes.
            nonlocal strategy
            if strategy is None:
                dispatcher = sim.agents[name]
                assert isinstance(dispatcher, Dispatcher)
                strategy = _Strategy(self, dispatcher)
            return strategy.decide(view)

        return decide


_Offer: TypeAlias = tuple[float, float, tuple[tuple[int, float], ...]]
"""A price, the kW at that price, and each unit's share. On one meter, two may offer together."""


class _Strategy:
    """The prices of one run, and the rule that follows from them. Units go by their places."""

    def __init__(self, settings: MeritOrder, agent: Dispatcher) -> None:
        self._settings, self._agent, self._tariff = settings, agent, Tariff(agent.sim)
        units, sim, store = agent.units, agent.sim, agent.store
        self._units = [unit for unit in units if not unit.spec.reserve or unit is units[0]]
        self._whole = [((n, 1.0),) for n in range(len(self._units))]
        """The shares of an offer that one unit makes alone."""
        self._switching = [unit for unit in self._units if len(unit.fuels) > 1]
        self._demand = agent.circuit.expected_demand()
        self._hours_s: list[float] = sim.calendar.hour_edges().tolist()
        self._read_prices()
        self._peak = peak_limit(agent.circuit, self._prices, self._tariff)
        if not settings.base:
            agent.lead_by_price(self._prices.led_by_price(agent.base))
        mean_kw = self._demand.total() * HOUR / sim.calendar.duration_s
        lasts_h = store.capacity_kwh / mean_kw if mean_kw else inf
        self._memory_h = round(float(np.clip(4 * lasts_h, *MEMORY_H)))
        self._holds_h = round(float(np.clip(lasts_h / 2, 1, 12)))
        self._swing = 0.8 * min(lasts_h / 24, 1.0)
        """How far the fill moves the worth, as a share of the hours that are remembered."""
        self._top_fill = top_fill(self._units, store.capacity_kwh)
        self._quick = not longest_start_h(self._units) and self._top_fill >= 1
        self._due_s, self._worth, self._lowest, self._full = 0.0, 0.0, 0.0, False

    def _read_prices(self) -> None:
        self._fuels = [unit.fuel for unit in self._switching]
        self._prices = prices = HeatPrices(self._units, self._settings.objective, self._tariff)
        self._edges_s: list[float] = prices.edges_s.tolist()
        self._rows: list[list[float]] = prices.alone.tolist()
        self._wearing = np.flatnonzero(prices.start_per_kw.any(axis=0)).tolist()
        self._starts: dict[int, list[float]] = {
            n: (prices.start_per_kw[:, n] / RUN_H).tolist() for n in self._wearing
        }
        self._marginal = prices.marginal(self._demand, floats(self._hours_s)).tolist()
        self._ways: dict[Hashable, tuple[Floats, Floats]] = {}
        self._ways_from = -1

    def _row(self, step: int, idle: list[int]) -> list[float]:
        """The prices of a step, with the starts of the units that are off."""
        prices = self._rows[step].copy() if idle else self._rows[step]
        for n in idle:
            prices[n] += self._starts[n][step]
        return prices

    def decide(self, view: View) -> Decision:
        agent, units = self._agent, self._units
        now, load_kw, store = agent.sim.now, agent.load_kw, agent.store
        if self._switching and self._fuels != [unit.fuel for unit in self._switching]:
            self._read_prices()
        step = bisect_right(self._edges_s, now, hi=len(self._rows)) - 1
        idle = [n for n in self._wearing if not units[n].on] if self._wearing else []
        behind = False
        if len(agent.base) > 1 and store.fill < RESTART_FILL:
            # A cascade that falls behind joins up as one unit would, whatever a start costs.
            behind = 0 < sum([unit.max_kw for unit in agent.base if unit.on]) < CHARGING * load_kw
            idle = [n for n in idle if not (behind and units[n] in agent.base)]
        prices, meter = self._row(step, idle), self._prices.meter
        order = sorted(range(len(units)), key=prices.__getitem__)
        if meter:
            offers = self._joint_offers(step, idle)
        else:
            whole = self._whole
            offers = [(prices[n], units[n].max_kw, whole[n]) for n in order if units[n].able]

        cheap, cheap_kw, least_kw, most_kw, due_s = -inf, 0.0, 0.0, 0.0, inf
        if store.capacity_kwh:
            cheap, due_s = self._cheap(now, offers, MARGIN if behind else 1e-9), self._due_s
            for price, kw, _ in offers:
                if price < cheap:
                    cheap_kw += kw
            least_kw, most_kw = self._tank_range_kw()
        total_kw = max(min(cheap_kw, load_kw + most_kw), load_kw + least_kw)
        outputs_kw = _shares(offers, total_kw, len(units))
        spared = False
        if self._wearing and store.capacity_kwh and total_kw != load_kw:
            spared = self._spare_starts(step, outputs_kw, offers)
        setpoints, left_kw, given_kw, last, switches = Ranked(), load_kw, 0.0, None, False
        for n in order:
            unit, kw = units[n], outputs_kw[n]
            waits = left_kw < unit.min_kw and not unit.on and store.fill > RESTART_FILL
            if given_kw and left_kw <= 0.0 and unit.spec.min_on_h and not unit.on:
                # The load is covered, so it joins only if the tank has room for its least burn.
                burn_kwh = (unit.min_kw - left_kw) * unit.spec.min_on_h
                waits = waits or burn_kwh > (1 - store.fill) * store.capacity_kwh
            if kw <= 1e-9 * total_kw or kw < unit.min_kw * (1 - 1e-9) or waits:
                setpoints[unit.name], switches = STAND_BY, switches or unit.on
            else:
                setpoints[unit.name], switches = _at_least(kw), switches or not unit.on
                left_kw, given_kw, last = left_kw - kw, given_kw + kw, n
        fills = (self._top_fill,) if self._top_fill < 1 else ()
        decision = Decision(self._mode(given_kw, view), setpoints, "", fills)

        # It stands while the same units are flat out, and the tank or the same unit follows.
        end, quick = step + 1, self._quick
        plain = not (meter or spared) and given_kw >= total_kw * (1 - 1e-9)
        if plain and total_kw == cheap_kw and least_kw < 0.0 < most_kw:
            decision.loads_kw, setpoints.exact = (cheap_kw - most_kw, cheap_kw - least_kw), quick
            end = self._first_change(step, idle, cheap, None, due_s)
        elif (
            plain
            and quick
            and last is not None
            and total_kw == load_kw
            and not (least_kw and most_kw)
        ):
            unit, others_kw = units[last], given_kw - outputs_kw[last]
            lowest_kw = max(unit.min_kw, 1e-6 * unit.max_kw)
            if lowest_kw <= outputs_kw[last] < unit.max_kw:
                setpoints.follower, setpoints.exact = unit, True
                setpoints[unit.name] = _at_least(lowest_kw if most_kw else unit.max_kw)
                decision.loads_kw = others_kw + lowest_kw, others_kw + unit.max_kw
                end = self._first_change(step, idle, cheap, last, due_s)
        decision.until_s = min(self._edges_s[end], due_s)
        limit_kw = self._peak.at(now) if self._peak else inf
        setpoints.reason = partial(self._reason, load_kw, step, order, prices, limit_kw)
        if switches or decision.mode != agent.mode:
            decision.reason = setpoints.reason()
        if meter and self._peak:
            bought_kw = meter.base_kw[step] + self._prices.draws[step] @ outputs_kw
            self._peak.note(now, float(bought_kw), decision.until_s - now)
        return decision

    def _spare_starts(self, step: int, outputs_kw: list[float], offers: list[_Offer]) -> bool:
        """Undo each stop or start that only the tank causes, and that costs more than it gains.

        Say whether any was undone.
        """
        store, spared = self._agent.store, False
        for n in self._wearing:
            unit = self._units[n]
            least_kw = unit.min_kw if unit.min_kw > 1e-3 * unit.max_kw else 1e-3 * unit.max_kw
            if outputs_kw[n] >= least_kw if unit.on else not outputs_kw[n]:
                continue
            needed_kw = _shares(offers, self._agent.load_kw, len(outputs_kw))[n]  # with no tank
            dearer = self._rows[step][n] - self._worth
            if unit.on and least_kw <= needed_kw:
                gain, kw = dearer * store.fill * store.capacity_kwh, least_kw
            elif not unit.on and not needed_kw:
                gain, kw = -dearer * (1 - store.fill) * store.capacity_kwh, 0.0
            else:
                continue
            if gain < self._prices.start_per_kw.item(step, n) * unit.max_kw:
                outputs_kw[n], spared = kw, True
        return spared

    def _reason(
        self, load_kw: float, step: int, order: list[int], prices: list[float], limit_kw: float
    ) -> str:
        agent, meter = self._agent, self._prices.meter
        ranked = [(self._units[n].name, prices[n]) for n in order if prices[n] < inf]
        reason = f"load {amount(load_kw)} kW; {in_words(self._settings.objective, ranked)}"
        if meter:
            reason += meter.in_words(step, limit_kw)
        if agent.store.capacity_kwh:
            reason += f"; fill {agent.store.fill:.0%}, its heat worth {amount(1000 * self._worth)}"
        return reason

    def _first_change(
        self, step: int, idle: list[int], cheap: float, follower: int | None, due_s: float
    ) -> int:
        """The first step in which other units are cheaper than stored heat, or than a follower."""
        rows, prices = self._rows, self._row(step, idle)
        pivot = cheap if follower is None else prices[follower]
        below, stored = [price < pivot for price in prices], pivot < cheap
        end = bisect_left(self._edges_s, due_s, step + 1, min(step + STEPS_AT_ONCE, len(rows)))
        for later in range(step + 1, end):
            prices = self._row(later, idle) if idle else rows[later]
            if follower is not None and ((pivot := prices[follower]) < cheap) != stored:
                return later
            for n, was_below in enumerate(below):
                if (prices[n] < pivot) != was_below:
                    return later
        return end

    def _mode(self, given_kw: float, view: View) -> str:
        load_kw = self._agent.load_kw
        if given_kw > load_kw * (1 + 1e-6):
            return "charge"
        if given_kw >= load_kw * (1 - 1e-6) or view.empty:
            return "follow" if load_kw else "rest"
        return "discharge" if given_kw else "rest"

    def _cheap(self, now_s: float, offers: list[_Offer], alike: float) -> float:
        """The price below which heat is worth storing. Those within ``alike`` count as equal."""
        if now_s >= self._due_s:
            hours_s, fill = self._hours_s, self._agent.store.fill
            hour = bisect_right(hours_s, now_s, hi=len(hours_s) - 1)
            self._due_s = hours_s[min(hour - 1 + self._holds_h, len(hours_s) - 1)]
            past = sorted(self._marginal[max(hour - self._memory_h, 0) : hour])
            share = 0.5 + self._swing * (0.5 - fill)
            self._worth, self._lowest = past[int(share * len(past))], past[0]
        cheap = self._worth - MARGIN * abs(self._worth)
        if offers and cheap <= offers[0][0] <= self._lowest + 1e-9 * abs(self._lowest):
            # Where prices stand still, the cheapest keep the tank full against a peak.
            return nextafter(offers[0][0] + alike * abs(offers[0][0]), inf)
        return cheap

    def _tank_range_kw(self) -> tuple[float, float]:
        """The least and the most that the tank may take."""
        agent, store = self._agent, self._agent.store
        top = self._top_fill * (STILL_FULL if self._full else 1)
        self._full = store.full if self._top_fill >= 1 else store.fill >= top
        giving_kw = store.discharge_limit_kw if store.fill > agent.reserve_fill else 0.0
        return -giving_kw, 0.0 if self._full else store.charge_limit_kw

    def _joint_offers(self, step: int, idle: list[int]) -> list[_Offer]:
        """The offers of units that share the meter. They are found for many steps at once."""
        first, prices, units = step - step % STEPS_AT_ONCE, self._prices, self._units
        if first != self._ways_from:
            self._ways_from, self._ways = first, {}
        able = [unit.able for unit in units]
        key = (*able, tuple(idle), self._peak and self._peak.at(self._edges_s[step]))
        if key not in self._ways:
            assert prices.meter is not None
            rows = slice(first, first + STEPS_AT_ONCE)
            meter = prices.meter.rows(rows)
            if self._peak:
                meter = self._peak.on(meter, prices.edges_s[:-1][rows])
            dearer = prices.start_per_kw[rows] * np.isin(range(len(units)), idle) / RUN_H
            self._ways[key] = prices.way(rows, meter, floats(able), dearer)[:2]
        outputs_kw, costs = (table[step - first].tolist() for table in self._ways[key])
        offers: list[_Offer] = []
        for (low, high), (was, cost) in zip(pairwise(outputs_kw), pairwise(costs), strict=True):
            if (kw := sum(high) - sum(low)) > 0:
                shares = [(n, (high[n] - a) / kw) for n, a in enumerate(low) if a != high[n]]
                offers.append(((cost - was) / kw, kw, tuple(shares)))
        return offers


def _shares(offers: list[_Offer], total_kw: float, count: int) -> list[float]:
    """Each unit's output when the cheapest offers give a total."""
    outputs_kw = [0.0] * count
    for _, kw, shares in offers:
        if total_kw <= 0.0:
            break
        for n, share in shares:
            outputs_kw[n] += share * (kw if kw < total_kw else total_kw)
        total_kw -= kw
    return outputs_kw


register("controllers", MeritOrder, kind="merit_order", rank=90)
