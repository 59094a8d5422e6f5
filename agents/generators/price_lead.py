"""Price-led work under a rule: a unit leaves to cheaper units as much as they can give."""

from collections.abc import Callable, Iterator
from math import inf
from typing import ClassVar, Protocol

import numpy as np

from ...sim.agent import Life
from ...sim.layout import Layout
from ...sim.series import HOUR, Steps
from ...sim.words import amount
from .cost import UnitCost, values_at
from .spec import Unit
from .unit import DEAR, HeatUnit

PRICE_LED = "Whether it leaves the load to units whose heat is cheaper now, as far as they reach."
_DEAR = "the price of its heat"


class Strategy(Protocol):
    """A controller's spec, as far as price-led units must know it."""

    weighs_prices: ClassVar[bool | None]


def why_idle(unit: Unit, layout: Layout) -> str | None:
    """Why ``price_led`` can have no effect on this unit, if it cannot."""
    strategies: dict[str, Strategy] = layout.beside(unit, "controllers")
    if any(strategy.weighs_prices for strategy in strategies.values()):
        return "its controller chooses by price itself"
    units = layout.on_circuit(layout.circuit_of(unit), Unit).values()
    if not any(one is not unit and one.max_kw and not one.reserve for one in units):
        return "there is no other unit to take over"
    return None


def price_remarks(led: bool, unit: Unit, layout: Layout) -> Iterator[tuple[str, str]]:
    if led and (why := why_idle(unit, layout)):
        yield "price_led", f"has no effect: {why}"


def other_units(unit: HeatUnit) -> list[HeatUnit]:
    """The other heat units of its circuit."""
    agents = unit.sim.agents.values()
    return [
        a for a in agents if isinstance(a, HeatUnit) and a is not unit and a.circuit is unit.circuit
    ]


def heat_prices(unit: HeatUnit) -> Steps:
    """What a kWh of its heat costs at its best output, with upkeep, less what electricity earns."""
    cost = UnitCost(unit)
    ends_s = [0.0, unit.sim.calendar.duration_s]
    edges_s = np.unique(np.concatenate([ends_s, *(one.edges_s for one in cost.series())]))
    prices = cost.expected(values_at(edges_s[:-1]), np.diff(edges_s) / HOUR).heat_prices
    return Steps(edges_s, prices)


def _can_serve(unit: HeatUnit, load_kw: float) -> bool:
    cycles = unit.cycles or unit.keeps_low_load or unit.circuit.store is not None
    return not unit.down and (cycles or not 0 < load_kw < unit.min_kw)


class PriceLead:
    """The switch that holds a unit back while others make heat for less.

    It never leaves heat unmet: the unit still gives what the cheaper ones cannot.
    """

    def __init__(self, unit: HeatUnit, own_limits: Callable[[], tuple[float, float]]) -> None:
        self._unit, self._own_limits = unit, own_limits
        self._prices: dict[HeatUnit, float] = {}
        self._allowed_kw = inf
        if not why_idle(unit.spec, unit.sim.layout):
            unit.facts["price_led"] = True
            calls = unit.circuit.before_settlement
            ranking = next((call for call in calls if isinstance(call, _Ranking)), None)
            if ranking is None:
                calls.append(ranking := _Ranking())
            ranking.leads.append(self)
            unit.sim.env.process(self._begin())

    def limits(self) -> tuple[float, float]:
        least_kw, most_kw = self._own_limits()
        return least_kw, min(max(self._allowed_kw, least_kw), most_kw)

    def _begin(self) -> Life:
        """All units are built by now. They must find their own limits before they are compared."""
        unit = self._unit
        unit.circuit.before_settlement.sort(key=lambda call: isinstance(call, _Ranking))
        for one in (unit, *(other for other in other_units(unit) if not other.spec.reserve)):
            unit.follow(heat_prices(one), lambda price, one=one: self._note(one, price))
        yield from ()

    def _note(self, unit: HeatUnit, price: float) -> None:
        self._prices[unit] = price
        unit.circuit.touch()

    def price(self) -> float:
        return self._prices[self._unit]

    def compare(self) -> None:
        """Stand back, or come back, for the load and the prices of this instant."""
        unit, prices, circuit = self._unit, self._prices, self._unit.circuit
        load_kw = circuit.demand_kw
        load_kw += sum([kw for link in circuit.outlets for kw, _, _ in link.draws()])
        cheaper = [
            other
            for other, price in prices.items()
            if price < prices[unit] and _can_serve(other, load_kw)
        ]
        left_kw = load_kw - sum([other.max_kw for other in cheaper]) if cheaper else inf
        slow = any(other.wait_s() for other in cheaper)
        if slow and not unit.is_relieved(_DEAR, max(left_kw, 0.0)):
            left_kw = inf
        if left_kw <= 0 and unit.may_pause(_DEAR):
            if DEAR not in unit.down:
                cheaper.sort(key=prices.__getitem__)
                reach_kw = np.cumsum([other.max_kw for other in cheaper])
                best = cheaper[min(int(np.searchsorted(reach_kw, load_kw)), len(cheaper) - 1)]
                own, least = (amount(1000 * prices[one]) for one in (unit, best))
                reason = f"its heat costs {own} per MWh, and that of {best.name} {least}"
                numbers = {"price_per_kwh": prices[unit], "other_price_per_kwh": prices[best]}
                unit.block(DEAR, _DEAR, unit.log(DEAR, reason, None, **numbers))
                unit.sim.catch_up()
            return
        allowed_kw = left_kw if left_kw > 0 else unit.spec.min_kw or inf
        if DEAR in unit.down:
            why = (
                f"cheaper units lack {amount(left_kw)} kW" if cheaper else "none can serve for less"
            )
            reason = f"its heat costs {amount(1000 * prices[unit])} per MWh, and {why}"
            unit.release(DEAR, unit.log("back", reason, unit.down[DEAR][1]))
            unit.sim.catch_up()
        if allowed_kw != self._allowed_kw:
            self._allowed_kw = allowed_kw
            unit.reassess()


class _Ranking:
    """The price-led units of a circuit. Each looks after the cheaper ones have settled."""

    def __init__(self) -> None:
        self.leads: list[PriceLead] = []

    def __call__(self) -> None:
        for lead in sorted(self.leads, key=PriceLead.price):
            lead.compare()
