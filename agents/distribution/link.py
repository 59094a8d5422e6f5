"""A one-way link between two circuits: a coil, an exchanger or a pipe."""

from collections.abc import Iterator
from math import inf

import numpy as np

from ...sim.agent import Agent
from ...sim.kernel import Simulation
from ...sim.layout import Equipment, Layout, builds
from ...sim.log import Role, Track
from ...sim.ports import Draw, Need, total_kw
from ...sim.sections import register
from ...sim.series import Steps, add
from ...sim.spec import setting, spec
from ...sim.tables import shown
from ...sim.words import amount
from ..storage.ideal import Tank
from ..timing.schedule import in_use, schedule_problems
from .needs import (
    ANY_WATER,
    LONGEST_CHAIN,
    building_problems,
    has_free_heat,
    has_unit,
    hottest_need,
    links,
    on,
    units_charge,
)
from .pipework import Pipework


@spec
class Link(Equipment):
    """A link that passes heat from one circuit to another, as far as the temperatures allow."""

    from_circuit: str = setting("The circuit that gives heat.", refers="circuits")
    to_circuit: str = setting("The circuit that takes it.", refers="circuits")
    max_kw: float | None = setting(
        "The most that arrives.", default=None, unit="kW", above=0, at_most=1e6
    )
    approach_k: float = setting(
        "How much cooler the water leaves the exchanger than it came.",
        default=0.0,
        unit="K",
        at_least=0,
        at_most=50,
    )
    efficiency: float = setting(
        "The share of the heat sent that arrives.", default=1.0, at_least=0.05, at_most=1
    )
    on_below: float | None = setting(
        "It begins to charge the tank of to_circuit at this fill.",
        default=None,
        at_least=0,
        at_most=1,
    )
    off_above: float | None = setting(
        "It stops charging at this fill.", default=None, above=0, at_most=1
    )
    urgent_below: float | None = setting(
        "Above this fill it charges only with what the heat pumps of from_circuit have to spare, "
        "so it starts no backup. By default half of on_below.",
        default=None,
        at_least=0,
        at_most=1,
    )
    charging_hours: tuple[str, ...] | None = setting(
        'The only hours in which it charges, such as ["05:00-07:00", "17:00-19:00"]. When they '
        "begin, it tops the tank up to off_above. By default it may charge at any time.",
        default=None,
    )
    pump_kw: float = setting("Electricity while it runs.", default=0.0, unit="kW", at_least=0)
    maintenance_per_year: float = setting("What its upkeep costs.", default=0.0, at_least=0)

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.from_circuit == self.to_circuit:
            yield "to_circuit", f'"{self.to_circuit}" is also from_circuit; name another circuit'
        for _, fault in schedule_problems(self.charging_hours, None, ()):
            yield "charging_hours", fault
        if self.on_below is None and self.off_above is None and self.charging_hours is None:
            return
        for key in ("on_below", "off_above", "max_kw"):
            if getattr(self, key) is None:
                yield key, "is missing; charging a tank needs on_below, off_above and max_kw"
        if self.on_below is not None and self.off_above and self.on_below > self.off_above - 0.009:
            yield (
                "on_below",
                f"{shown(self.on_below)} must be at least 0.01 below off_above "
                f"({shown(self.off_above)})",
            )

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        chains = {self.to_circuit: [self.from_circuit, self.to_circuit]}
        for _ in range(LONGEST_CHAIN):
            chains = {
                link.to_circuit: [*chain, link.to_circuit]
                for end, chain in chains.items()
                for link in links(layout, "from_circuit", end).values()
            }
            if ring := chains.get(self.from_circuit):
                yield "", f"heat would flow in a ring ({' -> '.join(ring)}); remove a link"
                return
        if chains:
            yield "", f"begins more than {LONGEST_CHAIN} links in a row; join some circuits"
            return
        first = next(iter(links(layout, "to_circuit", self.to_circuit)))
        tanks = on(layout, self.to_circuit, "tanks").values()
        if name == first and all(isinstance(tank, Tank) or not tank.volume_m3 for tank in tanks):
            yield from (("", problem) for problem in building_problems(layout, self.to_circuit))

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        reach_c = self.source_c(layout) - self.approach_k
        reach = f"its water arrives at {reach_c:g} °C at most"
        tanks = {n: t for n, t in on(layout, self.to_circuit, "tanks").items() if t.volume_m3}
        if self.urgent_below is not None and not self.can_wait(layout):
            why = (
                "it charges no tank from a circuit that has a heat pump and no stored or free heat"
            )
            yield "urgent_below", f"has no effect: {why}"
        if self.off_above and not tanks:
            yield "off_above", f"has no effect: the circuit {self.to_circuit} has no tank"
        for other, tank in tanks.items():
            if self.off_above and tank.hot_c > reach_c:
                yield "", f"{reach}, so it never charges {other} to {tank.hot_c:g} °C"
        needed_c, who = hottest_need(layout, self.to_circuit)
        if needed_c > reach_c and not has_unit(layout, self.to_circuit):
            yield "", f"{reach}, so it can only preheat for {who}, which needs {needed_c:g} °C"

    def can_wait(self, layout: Layout) -> bool:
        """Whether it charges straight from heat pumps, with nothing to give what they lack."""
        source = self.from_circuit
        stored = any(tank.volume_m3 for tank in on(layout, source, "tanks").values())
        helped = stored or has_free_heat(layout, source) or links(layout, "to_circuit", source)
        pumps = any(pump.max_kw for pump in on(layout, source, "heat_pumps").values())
        return bool(self.off_above and pumps and not helped)

    def source_c(self, layout: Layout) -> float:
        """The hottest water that can be counted on, unless a stratified tank's top decides."""
        charged = units_charge(layout, self.from_circuit)
        tanks = on(layout, self.from_circuit, "tanks").values()
        fixed = [t.hot_c for t in tanks if charged or isinstance(t, Tank) or not t.volume_m3]
        return min(fixed, default=inf)


@builds(Link)
class LinkAgent(Agent):
    """A link. It carries needs upstream, and brings back what can be had of each."""

    __slots__ = (
        "_calling", "_cause", "_clock_turned", "_cold_c", "_from", "_heard", "_hot_c", "_in_hours",
        "_needs", "_plain", "_rests_above", "_sent_kw", "_source_c", "_state", "_store", "_to",
        "_urgent", "_urgent_below", "_wanted_kw", "asked", "brought", "charge_kw", "circuit",
        "from_circuit", "heated", "spec", "upstream", "waiting_kw",
    )  # fmt: skip

    def __init__(self, name: str, sim: Simulation, link: Link) -> None:
        track = Track(
            sent_kw=Role.FLOW, passed_kw=Role.FLOW, loss_kw=Role.LOSS, electricity_kw=Role.FLOW
        )
        facts = {"source": link.from_circuit, "circuit": link.to_circuit}
        upkeep = {"per_year": link.maintenance_per_year}
        super().__init__(name, sim, "link", track, **facts, upkeep=upkeep)
        self.spec = link
        self.from_circuit: str | None = link.from_circuit
        self.upstream, self.circuit = sim.circuits[link.from_circuit], sim.circuits[link.to_circuit]
        self._from, self._to = Pipework.of(self.upstream), Pipework.of(self.circuit)
        self.heated = has_unit(sim.layout, link.from_circuit)
        self.upstream.outlets.append(self)
        self._from.outlets.append(self)
        place = len(self._to.inlets) if self.heated else sum(not o.heated for o in self._to.inlets)
        self._to.inlets.insert(place, self)
        self.circuit.inlets.insert(place, self)
        self.asked: list[Need] = []
        self.brought: list[float] = []
        self.charge_kw = self.waiting_kw = 0.0
        self._needs: list[Need] = []
        """What it would ask for if it were not held back."""
        self._source_c = link.source_c(sim.layout)
        self._plain = not link.approach_k and link.efficiency == 1
        self._store = self._to.store if link.off_above else None
        if self._store is not None:
            self.circuit.fills += [link.on_below or 0.0, link.off_above or 1.0]
            tanks = on(sim.layout, link.to_circuit, "tanks").values()
            self._cold_c = max(tank.cold_c for tank in tanks if tank.volume_m3)
        self._urgent, self._urgent_below = True, inf
        if self._store is not None and link.can_wait(sim.layout):
            usual = (link.on_below or 0.0) / 2
            self._urgent_below = usual if link.urgent_below is None else link.urgent_below
            self._urgent = False
            self.circuit.fills.append(self._urgent_below)
        self._rests_above = max(link.on_below or 0.0, 0.0 if self._urgent else self._urgent_below)
        """Above this fill, its thermostat has nothing to decide unless it is calling."""
        self._heard: list[Need] | None = None
        """The last needs, while the same again would change nothing."""
        self._wanted_kw = self._sent_kw = self._hot_c = 0.0
        self._calling = False
        self._state = ""
        self._cause: int | None = None
        self._in_hours, self._clock_turned = True, False
        if self._store is not None and link.charging_hours is not None:
            self.follow(in_use(sim.calendar, link.charging_hours, ()), self._turn_clock)

    def expected_kw(self) -> Steps:
        """From a circuit with only collectors, all that they bring; else all that is wanted."""
        inlets = self.upstream.inlets
        if self.heated or any(inlet.from_circuit for inlet in inlets):
            series = self.circuit.expected_demand()
        else:
            series = add([inlet.expected_kw() for inlet in inlets], self.sim.calendar.duration_s)
        return Steps(series.edges_s, np.minimum(series.values, self.spec.max_kw or inf))

    def ask(self, needs: list[Need]) -> None:
        """Pass these needs upstream, as far as it can carry them, with that of the tank."""
        link, store = self.spec, self._store
        rests = store is None or (store.fill > self._rests_above and store.hot_c == self._hot_c)
        if rests and needs == self._heard:
            return
        heard, self._from.answered = needs, False
        self._wanted_kw = kw = total_kw(needs)
        reach_c, most_kw = self._source_c - link.approach_k, link.max_kw or inf
        if reach_c < inf:
            needs = [_up_to(need, reach_c) for need in needs]
            kw = total_kw(needs)
        if kw > most_kw:
            needs = [_part_of(need, most_kw / kw) for need in needs]
        if store is not None:
            needs = [*needs, _up_to(self._charge(max(most_kw - kw, 0.0)), reach_c)]
            self._hot_c = store.hot_c
        self._heard = heard if rests and not self._calling else None
        if not self._plain:
            k, efficiency = link.approach_k, link.efficiency
            needs = [(q / efficiency, s + k, r + k, least + k) for q, s, r, least in needs]
        waiting_kw = 0.0 if self._urgent else needs[-1][0]
        if needs != self._needs or waiting_kw != self.waiting_kw:
            if not self.asked:
                self.brought = [0.0] * len(needs)
            self.asked = self._needs = needs
            self.waiting_kw = waiting_kw
            self.upstream.touch()

    def hold_back(self, share: float) -> bool:
        """Ask for only this share of what it would charge with, and say if that is a change."""
        kw, supply_c, return_c, least_c = self._needs[-1]
        was, self.asked = self.asked, [*self._needs[:-1], (share * kw, supply_c, return_c, least_c)]
        self._from.answered = False
        return self.asked != was

    def send(self, sent: list[float]) -> None:
        """Take the upstream circuit's answer: the kW for each need."""
        link, sent_kw = self.spec, sum(sent)
        brought = sent if self._plain else [kw * link.efficiency for kw in sent]
        if sent_kw != self._sent_kw:
            self._sent_kw, kw = sent_kw, sent_kw * link.efficiency
            pump_kw = link.pump_kw if kw else 0.0
            self.track.rows += self.track.pack(self.sim.now, sent_kw, kw, sent_kw - kw, pump_kw)
        if self._store is not None:
            self.charge_kw = brought[-1]
        if self._wanted_kw:
            self._tell(sum(brought) - self.charge_kw)
        if brought != self.brought:
            self.brought = brought
            if self is not self._to.inlets[-1]:
                self.circuit.request_again()  # the links after it are asked for what it leaves
            self.circuit.touch()

    def shortage(self) -> tuple[str, int | None]:
        return f"{self.name} brings too little: {self._why_short()[0]}", self._cause

    def draws(self) -> list[Draw]:
        if self._to.usual_c != ANY_WATER:
            return [(kw, supply_c, return_c) for kw, supply_c, return_c, _ in self.asked]
        beyond = self.circuit.sink_c(), self.circuit.return_c()
        supply_c, return_c = (None if c is None else c + self.spec.approach_k for c in beyond)
        return [(total_kw(self.asked), supply_c, return_c)]

    def charging_c(self) -> float | None:
        return self.asked[-1][1] if self._calling and self.asked else None

    def _turn_clock(self, in_hours: float) -> None:
        self._in_hours, self._clock_turned, self._heard = bool(in_hours), True, None
        self.circuit.touch()

    def _charge(self, spare_kw: float) -> Need:
        """The tank's need, which nothing cooler than its hot_c can serve."""
        store, link = self._store, self.spec
        assert store and link.on_below is not None and link.off_above
        fill = store.fill
        by_clock, self._clock_turned = self._clock_turned, False
        low = fill < link.off_above if self._calling or by_clock else fill <= link.on_below
        calling = low and self._in_hours and not store.full
        if calling != self._calling:
            self._calling = calling
            event, verb = ("charge", "calls for heat") if calling else ("charged", "needs no more")
            reason = f"{store.name} is at a fill of {fill:.0%} and {verb}"
            if by_clock and low:
                turn = "begin" if calling else "are over"
                reason = f"the charging hours {turn}, and {store.name} is at a fill of {fill:.0%}"
            self.upstream.alert(self.log(event, reason, self.circuit.cause, fill=fill))
        if self._urgent_below < inf:
            self._hurry(fill, store.name, link.on_below)
        kw = min(spare_kw, store.charge_limit_kw) if calling else 0.0
        return kw, store.hot_c, store.intake_c if calling else self._cold_c, store.hot_c

    def _hurry(self, fill: float, tank: str, on_below: float) -> None:
        """From urgent_below until the tank is back at on_below, any unit may charge it."""
        urgent = fill <= self._urgent_below or (self._urgent and fill < on_below)
        if urgent and not self._urgent and self.asked != self._needs:
            reason = f"{tank} is at a fill of {fill:.0%}, and can wait no longer for spare heat"
            self.upstream.alert(self.log("urgent", reason, self.circuit.cause, fill=fill))
        self._urgent = urgent

    def _tell(self, kw: float) -> None:
        """Log a change between giving all that is wanted, part of it, and nothing."""
        wanted_kw = self._wanted_kw
        state = "supply" if kw >= wanted_kw * (1 - 1e-9) else "partial" if kw > 0 else "cut"
        if state == self._state:
            return
        self._state = state
        reason, cause = f"{self.upstream.name} gives all of {amount(wanted_kw)} kW", None
        if state != "supply":
            why, cause = self._why_short()
            reason = f"{self.upstream.name} gives {amount(kw)} of {amount(wanted_kw)} kW; {why}"
        if self.upstream.cause is not None:
            cause = self.upstream.cause
        self._cause = self.log(state, reason, cause, passed_kw=kw, wanted_kw=wanted_kw)
        if self.circuit.cause is None:
            self.circuit.note_cause(self._cause)
        self.circuit.touch()

    def _why_short(self) -> tuple[str, int | None]:
        link = self.spec
        if self._sent_kw < total_kw(self.asked) * (1 - 1e-9):
            return self._from.shortage()
        if link.max_kw and self._sent_kw * link.efficiency >= link.max_kw * (1 - 1e-9):
            return f"it passes {amount(link.max_kw)} kW at most", None
        return f"its water arrives at only {self._source_c - link.approach_k:g} °C", None


def _up_to(need: Need, reach_c: float) -> Need:
    """The part of a need that water of this temperature can serve."""
    kw, supply_c, return_c, least_c = need
    if reach_c >= supply_c or not kw:
        return need
    if reach_c <= least_c:
        return 0.0, supply_c, return_c, least_c
    return kw * (reach_c - return_c) / (supply_c - return_c), reach_c, return_c, least_c


def _part_of(need: Need, share: float) -> Need:
    """A share of a need: all of its water, warmed part of the way."""
    kw, supply_c, return_c, least_c = need
    return kw * share, max(return_c + (supply_c - return_c) * share, least_c), return_c, least_c


register("links", Link, rank=55)
