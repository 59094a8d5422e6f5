"""The silo: lots of fuel, burnt in the order in which they came, each at the price paid for it."""

from collections import deque
from collections.abc import Callable
from math import inf
from typing import Any

import attrs

from ....sim.agent import Agent, Alarm
from ....sim.kernel import Simulation
from ....sim.log import Role, Track
from ....sim.series import HOUR
from ...markets.fuel import Fuel
from ...storage.ideal import on_the_second
from ..boiler.agent import BoilerAgent
from .spec import Silo


@attrs.define
class Lot:
    """What is left of one delivery."""

    fuel: str
    kwh: float
    price_per_kwh: float
    kwh_per_kg: float
    capacity_kwh: float
    """What the silo would hold of this fuel alone."""
    event: int | None = None

    def amounts(self) -> tuple[float, float, float, float]:
        """Its share of the silo, its kWh, its kg and its value."""
        kwh = self.kwh
        return kwh / self.capacity_kwh, kwh, kwh / self.kwh_per_kg, kwh * self.price_per_kwh

    def numbers(self) -> dict[str, Any]:
        _, kwh, kg, value = self.amounts()
        return {"fuel": self.fuel, "fuel_kwh": kwh, "fuel_kg": kg, "value": value}


class SiloAgent(Agent):
    """A silo, whose stock falls linearly. It wakes when a lot ends or fuel must be ordered."""

    def __init__(self, name: str, sim: Simulation, silo: Silo, boilers: list[BoilerAgent]) -> None:
        levels = dict.fromkeys(("fill", "stock_kwh", "stock_kg", "stock_value"), Role.LEVEL)
        track = Track(**levels, price_per_kwh=Role.STATE, fuel_no=Role.STATE)
        self.fuels = boilers[0].fuels
        names = [boiler.name for boiler in boilers]
        terms = sim.layout.specs(Fuel)
        charges = {fuel: silo.charge_per_kwh(terms[fuel]) for fuel in self.fuels}
        facts: dict[str, Any] = {"boilers": names, "fuels": self.fuels, "charge_per_kwh": charges}
        super().__init__(name, sim, "silo", track, **facts)
        self.spec = silo
        self.boilers = boilers
        self.fill = 0.0
        self.waiting_for: tuple[str, int | None] = ("", None)
        """Why no fuel has come yet: in words, and as the event. The buyer keeps it up to date."""
        self._lots: deque[Lot] = deque()
        self._behind = (0.0, 0.0, 0.0, 0.0)
        """The amounts of all lots but the first."""
        self._feeding = (0.0, 0)
        """The price and the number of the fuel that the boilers get."""
        self._fuel: str | None = None
        self._dry = False
        self._draw_kw = self._since_s = self._mark_kwh = 0.0
        self._at_reorder: Callable[[], object] | None = None
        self._alarm = Alarm(sim, self._reach_mark)
        for boiler in boilers:
            boiler.on_draw = self._follow_draw

    # What the buyer asks of it.

    def receive(self, lot: Lot) -> None:
        self.advance()
        self._write()
        self._lots.append(lot)
        self._restack(new_first=len(self._lots) == 1)

    def call_at_reorder(self, call: Callable[[], object]) -> None:
        """Call once, when the fill is down to ``reorder_fill``."""
        self.advance()
        self._at_reorder = call
        self._plan()

    def advance(self) -> None:
        """Bring the stock up to now."""
        now = self.sim.now
        if self._lots:
            lot = self._lots[0]
            lot.kwh = max(lot.kwh - self._draw_kw * (now - self._since_s) / HOUR, 0.0)
            self.fill = min(self._behind[0] + lot.kwh / lot.capacity_kwh, 1.0)
        self._since_s = now

    def check_stock(self) -> None:
        """Stop the boilers if there is no fuel once all that is due at this instant has come."""
        self.sim.env.call_in(0.0, self._run_dry)

    def finish(self) -> None:
        self.advance()
        self._write()

    # Feeding the boilers.

    def _follow_draw(self) -> None:
        self.advance()
        self._draw_kw = sum([boiler.fuel_kw for boiler in self.boilers])
        self._plan()

    def _plan(self) -> None:
        """Log the stock, and set the alarm for the reorder level or the end of the first lot."""
        self._write()
        if not self._lots:
            self._alarm.set(inf)
            return
        lot, now = self._lots[0], self.sim.now
        self._mark_kwh = max(self._reorder_kwh(lot), 0.0)
        above_kwh = lot.kwh - self._mark_kwh
        if above_kwh <= 0:
            self._alarm.set(now)
        elif self._draw_kw:
            self._alarm.set(on_the_second(now + HOUR * above_kwh / self._draw_kw))
        else:
            self._alarm.set(inf)

    def _reorder_kwh(self, first: Lot) -> float:
        """What is left of the first lot at the reorder level; below 0 if it ends before that."""
        if self._at_reorder is None:
            return -1.0
        return (self.spec.reorder_fill - self._behind[0]) * first.capacity_kwh

    def _reach_mark(self) -> None:
        self.advance()
        lot = self._lots[0]
        lot.kwh = self._mark_kwh
        self.advance()
        if self._at_reorder and self._reorder_kwh(lot) >= 0:
            self._at_reorder()
            self._at_reorder = None
        if lot.kwh:
            self._plan()
        else:
            self._write()
            self._lots.popleft()
            self._restack(new_first=True)

    def _restack(self, new_first: bool) -> None:
        amounts = [lot.amounts() for lot in self._lots][1:]
        fill, kwh, kg, value = (sum((one[n] for one in amounts), 0.0) for n in range(4))
        self._behind, self.fill = (fill, kwh, kg, value), 0.0
        self.advance()
        if not self._lots:
            self.check_stock()
        elif new_first:
            self._feed(self._lots[0])
        self._plan()

    def _feed(self, lot: Lot) -> None:
        before, self._fuel, cause = self._fuel, lot.fuel, lot.event
        if before not in (None, lot.fuel):
            cause = self.log("fuel", f"{lot.fuel} follows {before}", cause, fuel=lot.fuel)
        self._feeding, self._dry = (lot.price_per_kwh, self.fuels.index(lot.fuel)), False
        for boiler in self.boilers:
            boiler.supply(lot.fuel, cause)

    def _run_dry(self, _: object) -> None:
        if not self._lots and not self._dry:
            self._dry = True
            words, cause = self.waiting_for
            empty = self.log("empty", f"no fuel is left; {words}", cause, draw_kw=self._draw_kw)
            for boiler in self.boilers:
                boiler.starve(empty)

    def _write(self) -> None:
        _, kwh, kg, value = self._behind
        if self._lots:
            lot = self._lots[0]
            kwh += lot.kwh
            kg += lot.kwh / lot.kwh_per_kg
            value += lot.kwh * lot.price_per_kwh
        self.track.rows += self.track.pack(self.sim.now, self.fill, kwh, kg, value, *self._feeding)
