"""A silo's buyer: wait for the reorder level, order the cheapest fuel, and wait for the lorries."""

from collections.abc import Generator
from math import ceil, floor, inf
from typing import Any

import numpy as np

from ....sim.agent import Life
from ....sim.kernel import Simulation
from ....sim.layout import builds
from ....sim.series import HOUR, Steps, combine
from ....sim.words import amount
from ...markets.market import Market
from ...timing.schedule import in_use
from ..boiler.fuel_choice import NOTHING, FuelChoice
from .agent import Lot, SiloAgent
from .spec import Silo

_ROUNDING = 1e-9


class Buyer:
    """The buyer of a silo's fuel. It logs in the silo's name, and has one order at a time."""

    def __init__(self, silo: SiloAgent) -> None:
        self.silo, self.spec, self.sim = silo, silo.spec, silo.sim
        self.choice = FuelChoice(self.sim, [boiler.rated for boiler in silo.boilers])
        best = self.choice.best
        self._any_on_sale = Steps(best.edges_s, best.values != NOTHING).compact()
        self._open = in_use(self.sim.calendar, self.spec.hours, self.spec.holidays)
        self._random = silo.stream("late")
        self.sim.env.process(self._life())

    def _life(self) -> Life:
        self._open_stock()
        cause = None
        while True:
            yield from self._wait_for_reorder_level()
            if self.choice.now() == NOTHING:
                yield from self._wait_for_an_offer()
                cause = self.choice.news()
            cause = yield from self._buy(cause)

    def _open_stock(self) -> None:
        """The silo begins with the fuel that would be bought then, at that price."""
        choice, fill = self.choice, self.spec.initial_fill
        if not fill:
            self.silo.check_stock()
            return
        best = choice.now()
        if best == NOTHING:
            best = int(np.argmin([price.values[0] for price in choice.heat_prices]))
        lot = self._lot(choice.markets[best], fill)
        reason = f"it begins with {_mass(lot)} of {lot.fuel}"
        lot.event = self.silo.log("stock", reason, fill=fill, **lot.numbers())
        self.silo.receive(lot)

    def _wait_for_reorder_level(self) -> Life:
        self.silo.advance()
        if self.silo.fill > self.spec.reorder_fill:
            reached = self.sim.env.event()
            self.silo.call_at_reorder(reached.succeed)
            yield reached

    def _wait_for_an_offer(self) -> Life:
        words, why = self.choice.why_nothing()
        reason = f"it is down to {self.silo.fill:.0%}, but {words}"
        event = self.silo.log("no_offer", reason, why, fill=self.silo.fill)
        self.silo.waiting_for = (words, event)
        yield from self._until(_next(self._any_on_sale, self.sim.now))

    def _buy(self, cause: int | None) -> Generator[Any, Any, int | None]:
        """See one order through. If it had to be cancelled, give that event."""
        silo, market = self.silo, self.choice.markets[self.choice.now()]
        lot, lorries = self._load(market)
        due_s = _next(self._open, self._after(self.spec.lead_time_h))
        last = self._order(lot, lorries, due_s, cause)
        silo.waiting_for = (f"the order is due {self._when(due_s)}", last)
        chance, delay = self._random.random(), self._random.exponential(self.spec.late_h)
        yield from self._until(due_s)
        if chance < self.spec.late_share:
            last = self._late("the lorry is held up", last, delay_h=delay)
            yield from self._until(_next(self._open, self._after(delay)))
        while market.interrupted.at(self.sim.now):
            last = self._late(*market.why_not())
            hope = combine(np.greater_equal, self._any_on_sale, market.interrupted)
            yield from self._until(_next(hope, self.sim.now))
            if market.interrupted.at(self.sim.now):
                return silo.log("cancel", f"{lot.fuel} cannot come, but another fuel can", last)
            yield from self._until(_next(self._open, self.sim.now))
        self._unload(lot, lorries, last, late_h=(self.sim.now - due_s) / HOUR)
        return None

    def _load(self, market: Market) -> tuple[Lot, int]:
        """As many whole lorry loads as there is room for now, or else a part of one."""
        self.silo.advance()
        lot, lorry_kwh = self._lot(market, 1 - self.silo.fill), self.spec.lorry_kwh(market.terms)
        lorries = floor(lot.kwh / lorry_kwh + _ROUNDING)
        if lorries:
            lot.kwh = min(lorries * lorry_kwh, lot.kwh)
        return lot, max(lorries, 1)

    def _lot(self, market: Market, fill: float) -> Lot:
        capacity_kwh = self.spec.capacity_kwh(market.terms)
        price, kwh_per_kg = float(market.prices.at(self.sim.now)), market.facts["kwh_per_kg"]
        return Lot(market.fuel, fill * capacity_kwh, price, kwh_per_kg, capacity_kwh)

    def _order(self, lot: Lot, lorries: int, due_s: float, cause: int | None) -> int:
        fill = self.silo.fill
        reason = f"it is down to {fill:.0%}; {_mass(lot)} of {lot.fuel} is due {self._when(due_s)}"
        if len(self.choice.fuels) > 1:
            reason += f"; {self.choice.why()}"
        numbers = {"fill": fill, "lorries": lorries, "price_per_kwh": lot.price_per_kwh}
        return self.silo.log("order", reason, cause, **numbers, **lot.numbers())

    def _late(self, words: str, cause: int | None, **numbers: float) -> int:
        event = self.silo.log("late", f"the order is overdue: {words}", cause, **numbers)
        self.silo.waiting_for = (words, event)
        return event

    def _unload(self, lot: Lot, lorries: int, cause: int, late_h: float) -> None:
        tonnes = lot.kwh / lot.kwh_per_kg / 1000
        charge = lorries * self.spec.charge_per_lorry + tonnes * self.spec.charge_per_tonne
        who = "a lorry brings" if lorries == 1 else f"{lorries:,} lorries bring"
        late_h = late_h if late_h > _ROUNDING else 0.0
        reason = f"{who} {_mass(lot)} of {lot.fuel}" + f", {late_h:,.1f} h late" * bool(late_h)
        numbers = {"lorries": lorries, "charge": charge, "late_h": late_h}
        lot.event = self.silo.log("delivery", reason, cause, **numbers, **lot.numbers())
        self.silo.receive(lot)

    def _after(self, hours: float) -> float:
        """Lorries keep to whole seconds, unless they come at once."""
        return float(ceil(self.sim.now + hours * HOUR - 1e-6)) if hours else self.sim.now

    def _until(self, time_s: float) -> Life:
        while self.sim.now < time_s:
            yield self.sim.env.timeout(time_s - self.sim.now)

    def _when(self, time_s: float) -> str:
        calendar = self.sim.calendar
        return (
            f"at {calendar.format_time(time_s)[:16]}"
            if time_s < inf
            else "after the end of the run"
        )


def _next(allowed: Steps, from_s: float) -> float:
    """The first instant from then at which a series is not 0; infinity if none is in the run."""
    place = int(np.searchsorted(allowed.edges_s, from_s, side="right")) - 1
    later = np.flatnonzero(allowed.values[place:])
    return max(float(allowed.edges_s[place + later[0]]), from_s) if later.size else inf


def _mass(lot: Lot) -> str:
    kg = lot.kwh / lot.kwh_per_kg
    return f"{kg / 1000:,.1f} t" if kg >= 1000 else f"{amount(kg)} kg"


@builds(Silo)
def _build(name: str, sim: Simulation, silo: Silo) -> None:
    if fed := silo.fed(sim.layout):
        boilers: list[Any] = [sim.agents[boiler] for boiler in fed]
        Buyer(SiloAgent(name, sim, silo, boilers))
