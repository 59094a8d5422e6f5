"""How a circuit is settled when temperatures decide who can give heat to whom.

Each need is served in this order, and each source warms the water as far as it can:

1. Collectors that have no stratified tank.
2. The tank, if collectors or links charge it and no controller does.
3. Links, first those from circuits with no heat unit.
4. Feeds, then the heat units with any other tank, as their controller decides.

The circuit's own consumers come before the links that leave it.
"""

from collections.abc import Callable
from math import inf
from typing import Protocol

from ...sim.circuit import NO_UNIT, Circuit, Tally
from ...sim.ports import ROUNDING, Consumer, Draw, FreeHeat, Need, Store, after, total_kw
from ...sim.series import Steps
from ..storage.stratified import StratifiedAgent
from .needs import ANY_WATER, has_free_heat, has_unit, stated_c, units_charge, usual_c

MOST_ROUNDS = 30
"""How often the links of a circuit are asked the same thing at one instant."""
SPARE_SHARE = 0.98
"""Charging fills heat pumps to this share, since their greatest heat moves with what they serve."""


class LinkPort(Protocol):
    """A link, as the pipework at either of its ends sees it."""

    heated: bool
    """Whether the circuit that it draws from has a heat unit."""
    asked: list[Need]
    """The needs as the circuit upstream sees them. The last is for charging, if it charges."""
    brought: list[float]
    """What arrives for each of them."""
    charge_kw: float
    waiting_kw: float
    """What it would charge with, while that can wait for a heat pump's spare heat."""

    def ask(self, needs: list[Need]) -> None: ...

    def hold_back(self, share: float) -> bool: ...

    def send(self, sent: list[float]) -> None: ...

    def draws(self) -> list[Draw]: ...

    def shortage(self) -> tuple[str, int | None]: ...


class Branch:
    """The `Connection` of the consumers that need the same temperatures."""

    def __init__(self, circuit: Circuit, supply_c: float, return_c: float) -> None:
        self.need: Need = (0.0, supply_c, return_c, return_c)
        self.consumers: list[Consumer] = []
        self.share = 1.0
        self._circuit = circuit
        self._tally = Tally()

    def change_demand(self, old_kw: float, new_kw: float) -> None:
        kw = new_kw if len(self.consumers) == 1 else self._tally.change(old_kw, new_kw)
        _, supply_c, return_c, _ = self.need
        self.need = kw, supply_c, return_c, return_c
        self._circuit.change_demand(old_kw, new_kw)

    def alert(self, cause: int | None = None) -> None:
        self._circuit.alert(cause)

    def set_supply(self, supply_c: float) -> None:
        kw, _, return_c, _ = self.need
        self.need = kw, supply_c, return_c, return_c
        self._circuit.touch()

    def set_return(self, return_c: float) -> None:
        kw, supply_c, _, _ = self.need
        self.need = kw, supply_c, return_c, return_c
        self._circuit.touch()

    def ration(self, share: float) -> None:
        if share != self.share:
            self.share = share
            for consumer in self.consumers:
                consumer.ration()


class Pipework:
    """The settler of a circuit that has a stratified tank, collectors or links."""

    def __init__(self, circuit: Circuit) -> None:
        layout = circuit.sim.layout
        self.circuit = circuit
        self.store: Store | None = circuit.store
        self.stratified = self.store if isinstance(self.store, StratifiedAgent) else None
        self.collectors: list[FreeHeat] = []
        self.inlets: list[LinkPort] = []
        self.outlets: list[LinkPort] = []
        self.tank_first = (
            self.store is not None
            and has_free_heat(layout, circuit.name)
            and not units_charge(layout, circuit.name)
        )
        if self.tank_first and has_unit(layout, circuit.name):
            circuit.store = None  # the controller sees only what the tank leaves of the load
        self.on_drain: Callable[[float, float], None] | None = None
        """Told before the units run what a tank that goes first holds, and the kW that it gives."""
        self.usual_c = usual_c(layout, circuit.name)
        self.answered = False
        """Whether all know that they get all that they now ask for, and nothing is dumped."""
        self._branches: list[Branch] = []
        self._unbranched, self._own = False, 0
        """Whether any consumer is on no branch, and how many of the needs are its consumers'."""
        self._units_alone = False
        """Whether only heat units and their ideal tank serve it, so that any need is just kW."""
        self._needs: list[Need] = []
        self._left: list[Need] = []
        self._open: list[Need] = []
        self._sun_kw = self._sun_used_kw = self._drawn_kw = 0.0
        self._short = self._requested = False
        self._question: object = None
        self._rounds = 0
        self._gathered: tuple[list[float] | None, float, float, float] = (None, 0.0, 0.0, 0.0)

    @classmethod
    def of(cls, circuit: Circuit) -> "Pipework":
        """The circuit's pipework, laid when first needed. Its tanks must be built by then."""
        if not isinstance(circuit.settler, Pipework):
            circuit.settler = cls(circuit)
        return circuit.settler

    def prepare(self) -> None:
        """Put the consumers that state their temperatures on branches."""
        circuit = self.circuit
        branches: dict[object, Branch] = {}
        for consumer in circuit.consumers:
            if consumer is circuit.network or (water := consumer.water_c()) is None:
                continue
            water_c = stated_c(*circuit.now_c(water), self.usual_c)
            series = [c if isinstance(c, Steps) else None for c in water]
            key = (water_c, *(c and c.edges_s.tobytes() + c.values.tobytes() for c in series))
            if key not in branches:
                branches[key] = branch = Branch(circuit, *water_c)
                for steps, change in zip(
                    series, (branch.set_supply, branch.set_return), strict=True
                ):
                    if steps is not None:
                        circuit.follow(steps, change)
            branches[key].consumers.append(consumer)
            consumer.circuit = branches[key]
        self._branches = list(branches.values())
        self._unbranched = sum(len(b.consumers) for b in self._branches) < len(circuit.consumers)
        self._own = len(self._branches) + self._unbranched
        others = self.inlets or self.collectors or circuit.feeds or self.stratified
        self._units_alone = not (others or self.tank_first)
        if self.store is not None:
            self.store.watch(())

    def request(self) -> None:
        circuit = self.circuit
        for call in circuit.before_settlement:
            call()
        if circuit.heat_pump_kw and self._hold_back():
            for call in circuit.before_settlement:
                call()
        if self.inlets:
            self._serve_from_own()
            self._requested = True
            needs = self._left
            if len(self.inlets) > 1 and self._asked_enough():
                return
            for link in self.inlets:
                link.ask(needs)
                if link is not self.inlets[-1]:
                    needs = after(needs, link.brought)

    def settle(self) -> None:
        circuit = self.circuit
        if self._units_alone:
            self._open = self._gather()
            load_kw = total_kw(self._open)
            self._gathered = None, load_kw, 0.0, ROUNDING * (load_kw + circuit.demand_kw)
            self.resume()
            return
        if not self.inlets:
            self._serve_from_own()
        elif not self._requested:
            # It was touched after the requests, which must come first.
            circuit.request_again()
            return
        self._requested = False
        needs, spare_kw = self._left, 0.0
        for link in self.inlets:
            if any(link.brought):
                needs = after(needs, link.brought)
                spare_kw += link.charge_kw
        if self._rounds > MOST_ROUNDS:
            used_kw = sum(
                was - left for (was, *_), (left, *_) in zip(self._left, needs, strict=True)
            )
            unused_kw = sum(sum(link.brought) for link in self.inlets) - spare_kw - used_kw
            spare_kw += max(unused_kw, 0.0)
        if self.collectors:
            spare_kw += self._take_sun(spare_kw)
        self._open = needs
        load_kw = whole_kw = total_kw(needs)
        for feed in circuit.feeds:
            load_kw -= feed.request(max(load_kw, 0.0))
        offers = None
        if not self.tank_first:
            load_kw -= spare_kw
            if self.stratified:
                offers = self.stratified.offer(needs)
        rounding_kw = ROUNDING * (whole_kw + spare_kw + self._drawn_kw + circuit.demand_kw)
        if -rounding_kw <= load_kw <= rounding_kw:
            load_kw = 0.0
        if self.on_drain and self.store:
            self.on_drain(self._sure_kwh(self.store, load_kw), self._drawn_kw - spare_kw)
        self._gathered = offers, load_kw, spare_kw, rounding_kw
        self.resume()

    def _sure_kwh(self, store: Store, left_kw: float) -> float:
        """The heat that the units can count on. A stratified tank that only preheats has none."""
        if self.stratified and (
            left_kw > 0.0 or store.temperature_c(1.0) < (self.circuit.sink_c() or 0.0)
        ):
            return 0.0
        return store.fill * store.capacity_kwh

    def resume(self) -> None:
        """Run the units for what `settle` has found to be left, and balance the rest."""
        circuit, store = self.circuit, self.store
        offers, load_kw, spare_kw, rounding_kw = self._gathered
        surplus_kw = circuit.run_units(load_kw)
        short_kw = 0.0
        if self.tank_first:
            if surplus_kw < 0.0:
                short_kw = -surplus_kw
            surplus_kw += short_kw + spare_kw - self._drawn_kw
        if store is not None:
            surplus_kw -= store.exchange(surplus_kw)
        circuit.finish_settlement()
        if -rounding_kw <= surplus_kw <= rounding_kw:
            surplus_kw = 0.0
        if surplus_kw or short_kw or circuit.water.stirred or not self.answered:
            self._leave_over(surplus_kw, short_kw, offers, rounding_kw)
        if circuit.cause is not None:
            circuit.note_cause(None)

    def _leave_over(
        self, surplus_kw: float, short_kw: float, offers: list[float] | None, rounding_kw: float
    ) -> None:
        """Let the circuit's own water take what it can, then dump a surplus or share out a lack."""
        circuit = self.circuit
        if not self.tank_first:
            surplus_kw = circuit.level_water(surplus_kw)
            short_kw = -surplus_kw
        elif short_kw > rounding_kw:
            short_kw = -circuit.level_water(-short_kw)
        else:
            surplus_kw = circuit.level_water(surplus_kw if surplus_kw > 0.0 else 0.0)
        circuit.dump(surplus_kw if surplus_kw > rounding_kw else 0.0)
        if short_kw > rounding_kw:
            needs = after(self._open, offers) if offers else self._open
            self._share_out(needs, short_kw, rounding_kw)
        elif not self.answered:
            self._share_out(self._open, 0.0, rounding_kw)
        if surplus_kw > rounding_kw:
            self.answered = False

    def draws(self) -> list[Draw]:
        if self.usual_c != ANY_WATER:
            return [(kw, supply_c, return_c) for kw, supply_c, return_c, _ in self._open]
        return [*self.circuit.draws(), *(draw for link in self.outlets for draw in link.draws())]

    def shortage(self) -> tuple[str, int | None]:
        """Why heat is lacking, in words and as the event behind it."""
        if self.circuit.operator is not None:
            return self.circuit.shortage()
        if self.inlets:
            return self.inlets[-1].shortage()
        if tank := self.stratified:
            return f"the top of {tank.name} is at {tank.layers.c[-1]:.1f} °C", tank.cause
        if self.store is not None:
            state = "is at its discharge limit" if self.store.fill else "is empty"
            return f"{self.store.name} {state}", None
        return "there is too little sun" if self.collectors else NO_UNIT, None

    def _hold_back(self) -> bool:
        """Give links that can wait what the heat pumps have to spare. Say if that changed any."""
        for link in self.outlets:
            if link.waiting_kw:
                break
        else:
            return False
        waiting = [link for link in self.outlets if link.waiting_kw]
        most_kw = sum([kw() for kw in self.circuit.heat_pump_kw]) or inf
        firm_kw = self.circuit.demand_kw
        for link in self.outlets:
            firm_kw += total_kw(link.asked[:-1] if link.waiting_kw else link.asked)
        share = max(SPARE_SHARE * most_kw - firm_kw, 0.0) / sum([w.waiting_kw for w in waiting])
        changes = [link.hold_back(min(share, 1.0)) for link in waiting]
        return any(changes)

    def _asked_enough(self) -> bool:
        """Where two routes lead from one source, each answer changes what the other is asked.

        That may settle slowly or never, so in the end the last requests stand.
        """
        question = (self.circuit.sim.now, self._left, self.store and self.store.fill)
        self._rounds = self._rounds + 1 if question == self._question else 1
        self._question = question
        return self._rounds > MOST_ROUNDS

    def _gather(self) -> list[Need]:
        """The needs of its consumers and then of its links. The tank is brought up to now."""
        self._needs = needs = []
        for branch in self._branches:
            needs.append(branch.need)
        if self._unbranched:
            whole_kw = self.circuit.demand_kw
            kw = whole_kw - total_kw(needs)
            supply_c, return_c = self.usual_c
            needs.append((kw if kw > ROUNDING * whole_kw else 0.0, supply_c, return_c, return_c))
        for link in self.outlets:
            needs += link.asked
        if self.store is not None:
            self.store.advance()
        return needs

    def _serve_from_own(self) -> None:
        """Find what the collectors and a tank that goes first leave of the needs."""
        needs, store = self._gather(), self.store
        if self.collectors:
            self._sun_kw = sum(collector.available_kw for collector in self.collectors)
            used = self._pooled(needs, self._sun_kw)
            needs, self._sun_used_kw = after(needs, used), sum(used)
        if self.tank_first and store is not None:
            tank = self.stratified
            drawn = tank.offer(needs) if tank else self._pooled(needs, store.discharge_limit_kw)
            needs, self._drawn_kw = after(needs, drawn), sum(drawn)
        self._left = needs

    def _take_sun(self, other_kw: float) -> float:
        """Hold the collectors to what can be used or stored, and give what goes to the tank."""
        room_kw = max(self.store.charge_limit_kw - other_kw, 0.0) if self.store else 0.0
        spare_kw = max(self._sun_kw - self._sun_used_kw, 0.0)
        held = spare_kw - room_kw > ROUNDING * self._sun_kw
        for collector in self.collectors:
            collector.give((self._sun_used_kw + room_kw) / self._sun_kw if held else 1.0)
        return min(spare_kw, room_kw)

    def _pooled(self, needs: list[Need], kw: float) -> list[float]:
        """Heat that suits every need: equal shares for the consumers, and the rest for links."""
        if kw == inf:
            return [need[0] for need in needs]
        given: list[float] = []
        for group in (needs[: self._own], needs[self._own :]):
            if not group:
                continue
            wanted_kw = total_kw(group)
            share = 1.0 if kw >= wanted_kw else kw / wanted_kw
            given += [need_kw * share for need_kw, _, _, _ in group]
            kw = max(kw - wanted_kw, 0.0)
        return given

    def _share_out(self, open_needs: list[Need], short_kw: float, rounding_kw: float) -> None:
        """Tell consumers and links what they get, when so much of the open needs is lacking."""
        own, circuit = self._own, self.circuit
        beyond_kw = total_kw(open_needs[own:])
        unmet_kw = short_kw - beyond_kw if short_kw - beyond_kw > rounding_kw else 0.0
        if unmet_kw and not total_kw(open_needs[:own]):
            unmet_kw = 0.0  # only rounding can leave a lack where nothing is asked for
        if unmet_kw or self._short:
            self._short = bool(unmet_kw)
            circuit.note_unmet(unmet_kw, self.shortage)
            lacking = unmet_kw and min(unmet_kw / total_kw(open_needs[:own]), 1.0)
            groups = [*self._branches, *[circuit] * self._unbranched]
            for group, (kw, *_), (left, *_) in zip(groups, self._needs, open_needs, strict=False):
                group.ration(max(1 - lacking * left / kw, 0.0) if kw else 1.0)
            if circuit.network is not None:
                circuit.network.carry(max(circuit.demand_kw - unmet_kw, 0.0))
        lacking = 1.0 if short_kw >= beyond_kw - rounding_kw else short_kw / beyond_kw
        for link in self.outlets:
            pairs = zip(link.asked, open_needs[own:], strict=False)
            link.send([max(kw - lacking * left, 0.0) for (kw, _, _, _), (left, _, _, _) in pairs])
            own += len(link.asked)
        self.answered = not short_kw
