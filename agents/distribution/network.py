"""The pipes between a circuit and its consumers: their heat loss and their pump."""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from ...sim.agent import Agent, Alarm
from ...sim.circuit import Circuit
from ...sim.clock import Calendar
from ...sim.kernel import Simulation
from ...sim.layout import Layout, OnCircuit, builds
from ...sim.log import Role, Track
from ...sim.ports import Connection, Water
from ...sim.sections import register
from ...sim.series import Floats, Steps, add, combine, floats
from ...sim.spec import setting, spec
from ...sim.weather import Weather
from ..demand.temperatures import tank_too_cool
from ..storage.ideal import WATER_KWH_PER_M3_K
from ..storage.mixed_water import MixedWater
from ..timing.schedule import by_month, in_season, schedule_problems
from ..weather.heating_curve import along_curve, curve_conflicts, curve_points, curve_problems

LEAST_SPREAD_K = 5.0
"""A controller cannot bring the supply nearer than this to the return. Assumed."""
WARM_UP_H = 0.5
"""Pipes that have cooled all the way are warm again after this time, if there is the power."""


def pipe_loss_kw(
    length_m: float, u_w_m_k: float, supply_c: ArrayLike, return_c: float, ground_c: ArrayLike
) -> Floats:
    """Q = U L ((supply + return) / 2 − ground), with U that of the pair per metre of trench.

    It holds for buried pipes in a steady state, whose water cools little along the way.
    """
    mean_c = (floats(supply_c) + return_c) / 2
    return np.maximum(u_w_m_k * length_m * (mean_c - floats(ground_c)) / 1000, 0.0)


@spec
class Network(OnCircuit):
    """The pipes through which a circuit serves all its consumers."""

    efficiency: float = setting(
        "The share of the heat sent out that arrives, besides any loss of the pipes.",
        default=1.0,
        at_least=0.05,
        at_most=1,
    )
    length_m: float = setting("The length of the trench.", default=0.0, unit="m", at_least=0)
    u_w_m_k: float | None = setting(
        "The loss of both pipes per metre of trench and kelvin of their mean above the ground.",
        default=None,
        unit="W/(m·K)",
        at_least=0,
    )
    ground_c: float | tuple[float, ...] = setting(
        "The ground's temperature: one value, or twelve from January.",
        default=10.0,
        unit="°C",
        at_least=-30,
        at_most=50,
    )
    supply_c: float | tuple[tuple[float, float], ...] = setting(
        "The supply temperature, or a curve of [outdoor, supply] points such as "
        "[[-10, 85], [15, 65]], level beyond its ends.",
        default=80.0,
        unit="°C",
        at_least=-70,
        at_most=250,
    )
    return_c: float = setting("The return temperature.", default=50.0, unit="°C", at_least=0)
    water_m3: float = setting(
        "The water in both pipes, whose heat carries the load through a short lack.",
        default=0.0,
        unit="m³",
        at_least=0,
        at_most=1e6,
    )
    ride_through_k: float = setting(
        "How far that water may cool before heat counts as unmet.",
        default=10.0,
        unit="K",
        above=0,
        at_most=100,
    )
    season: tuple[str, str] | None = setting(
        "The first day on which the pipes are kept hot and the first without. By default all year.",
        default=None,
    )
    pump_kw: float = setting(
        "Electricity for the pump throughout the season.", default=0.0, unit="kW", at_least=0
    )
    pump_share: float = setting(
        "Further electricity, as a share of the heat sent out.", default=0.0, at_least=0, at_most=1
    )
    maintenance_per_year: float = setting("What its upkeep costs.", default=0.0, at_least=0)

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from schedule_problems(None, self.season, ())
        if self.length_m and self.u_w_m_k is None:
            yield "u_w_m_k", "is missing; length_m needs it (0.2 to 0.5 for small insulated pipes)"
        if np.shape(self.ground_c) not in ((), (12,)):
            yield "ground_c", f"has {np.size(self.ground_c)} values; give twelve, or one"
        supply_c = curve_points(self.supply_c)[1]
        if faults := list(curve_problems(self.supply_c)):
            yield "supply_c", faults[0]
        elif self.length_m and supply_c.min() <= self.return_c:
            yield "supply_c", f"{supply_c.min():g} must be above return_c ({self.return_c:g})"

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if not self.length_m:
            keys = ("u_w_m_k", "ground_c", "supply_c", "return_c")
            yield from ((key, "length_m is 0") for key in keys)
            if not self.pump_kw:
                yield "season", "length_m and pump_kw are 0"
        if not self.water_m3:
            yield "ride_through_k", "water_m3 is 0"

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        first = next(iter(layout.beside(self, "networks")))
        if name != first:
            yield "", f"shares its circuit with {first}; join them, or give each a circuit"
        if self.length_m:
            faults = [*curve_conflicts(self.supply_c, layout.weather)]
            faults += tank_too_cool(self, layout, self.hottest_c)
            yield from (("supply_c", fault) for fault in faults)

    @property
    def hottest_c(self) -> float:
        return float(curve_points(self.supply_c)[1].max())

    def supply(self, weather: Weather | None, calendar: Calendar) -> Steps:
        """The supply temperature."""
        return along_curve(self.supply_c, weather, calendar)

    def standing_loss(self, weather: Weather | None, calendar: Calendar) -> Steps:
        """The loss of the hot pipes in kW, whatever the load."""
        return combine(
            lambda hot, supply_c, ground_c: (
                hot
                * pipe_loss_kw(self.length_m, self.u_w_m_k or 0, supply_c, self.return_c, ground_c)
            ),
            in_season(calendar, self.season),
            self.supply(weather, calendar),
            by_month(calendar, self.ground_c),
        ).compact()


class PipeWater(MixedWater):
    """The water in a network's pipes. Its temperature counts from the lowest at which it serves."""

    def __init__(
        self, name: str, circuit: Circuit, network: Network, moved: Callable[[], None]
    ) -> None:
        self.name, self._warm_k, self._moved = name, network.ride_through_k, moved
        kwh_per_k = WATER_KWH_PER_M3_K * network.water_m3
        super().__init__(circuit.sim, kwh_per_k, self._warm_k, lambda: None, circuit.touch)
        circuit.water.pipes = self

    def spare_kwh(self) -> float:
        return self.kwh_per_k * self.now_c()

    def storage_kwh(self) -> tuple[float, float]:
        return self.kwh_per_k * self._warm_k, self.kwh_per_k * self._warm_k

    def can_give(self) -> bool:
        return self.now_c() > 0

    def warming_kw(self) -> float:
        return self.kwh_per_k * self._warm_k / WARM_UP_H if self.now_c() < self._warm_k else 0.0

    def room_kw(self) -> float:
        return inf if self.now_c() < self._warm_k else 0.0

    def take(self, kw: float) -> bool:
        if kw or self.drift_kw:
            self.advance()
            self.move(kw, (0.0, self._warm_k))
            self._moved()
        return bool(kw) or self.c < self._warm_k


@builds(Network)
class NetworkAgent(Agent):
    """A heat network. It draws its loss as one more consumer, which a shortfall cuts as well."""

    def __init__(self, name: str, sim: Simulation, network: Network) -> None:
        circuit = sim.circuit_of(network)
        track = Track(
            loss_kw=Role.LOSS,
            sent_kw=Role.FLOW,
            electricity_kw=Role.FLOW,
            **({"stored_kwh": Role.STORED, "cooled_k": Role.LEVEL} if network.water_m3 else {}),
        )
        upkeep = {"per_year": network.maintenance_per_year}
        super().__init__(name, sim, "network", track, circuit=circuit.name, upkeep=upkeep)
        self.facts |= {"length_m": network.length_m} if network.length_m else {}
        self.circuit: Connection = circuit
        self._circuit = circuit
        self.spec = network
        self._pipes = PipeWater(name, circuit, network, self._restate) if network.water_m3 else None
        self._sent_kw = 0.0
        self._markup = 1 / network.efficiency - 1
        self._pump_share = network.pump_share
        self._standing_kw = self._pump_kw = self.kw = 0.0
        standing = network.standing_loss(sim.layout.weather, sim.calendar)
        others = [consumer.forecast for consumer in circuit.consumers]
        marked_up = [one.scaled(self._markup) for one in others if one and self._markup]
        self.forecast = add([standing, *marked_up], sim.calendar.duration_s)
        circuit.consumers.append(self)
        circuit.network = self
        circuit.before_settlement.append(self._draw_loss)
        supply_c = network.supply(sim.layout.weather, sim.calendar)
        self._own_water = (supply_c, network.return_c) if network.length_m else None
        self._water: Water | None = self._own_water
        self._own_standing_kw = 0.0
        self._alarm = Alarm(sim, self._follow_supply)
        if network.length_m:
            circuit.on_supply.append(self._follow_supply)
        self.follow(standing, self._change_standing)
        self.follow(in_season(sim.calendar, network.season).scaled(network.pump_kw), self._run_pump)

    def steady_electricity_kw(self) -> Steps:
        """That of its pump, if all the demand is met."""
        pump = in_season(self.sim.calendar, self.spec.season).scaled(self.spec.pump_kw)
        parts = [one.forecast for one in self._circuit.consumers if self._pump_share]
        shares = [kw.scaled(self._pump_share) for kw in parts if kw is not None]
        return add([pump, *shares], self.sim.calendar.duration_s)

    def water_c(self) -> Water | None:
        return self._water

    def _draw_loss(self) -> None:
        circuit = self._circuit
        if self._markup:
            circuit.change_demand(self.kw, 0.0)
            self.kw = self._standing_kw + self._markup * circuit.demand_kw
            circuit.change_demand(0.0, self.kw)
        elif self.kw != self._standing_kw:
            circuit.change_demand(self.kw, self._standing_kw)
            self.kw = self._standing_kw
        self.carry(circuit.share * circuit.demand_kw)

    def ration(self) -> None:
        self.carry(self._circuit.share * self._circuit.demand_kw)

    def carry(self, sent_kw: float) -> None:
        """Log what is sent out. Where consumers get different shares, the pipework tells it."""
        loss_kw, track = self.circuit.share * self.kw, self.track
        pump_kw = self._pump_kw + self._pump_share * sent_kw
        if self._pipes is None:
            track.rows += track.pack(self.sim.now, loss_kw, sent_kw, pump_kw)
        else:
            self._sent_kw, above_k = sent_kw, self._pipes.now_c()
            held_kwh, cooled_k = self._pipes.kwh_per_k * above_k, self.spec.ride_through_k - above_k
            track.rows += track.pack(self.sim.now, loss_kw, sent_kw, pump_kw, held_kwh, cooled_k)

    def finish(self) -> None:
        if self._pipes is not None:
            self._restate()

    def _restate(self) -> None:
        self.carry(self._sent_kw)

    def _change_standing(self, kw: float) -> None:
        self._own_standing_kw = kw
        if self._circuit.supply_c is None:
            self._standing_kw = kw
            self._circuit.touch()

    @cached_property
    def _surroundings(self) -> tuple[Steps, Steps]:
        """Whether the pipes are kept hot, and the ground's temperature."""
        calendar = self.sim.calendar
        return in_season(calendar, self.spec.season), by_month(calendar, self.spec.ground_c)

    def _follow_supply(self) -> None:
        """Send out what the controller asks, within what the consumers need and the tank has."""
        circuit, network, now = self._circuit, self.spec, self.sim.now
        circuit.touch()
        if circuit.supply_c is None:
            self._water, self._standing_kw = self._own_water, self._own_standing_kw
            return
        supply_c = max(circuit.supply_c, circuit.needed_c(), network.return_c + LEAST_SPREAD_K)
        supply_c = min(supply_c, circuit.store.hot_c if circuit.store else inf)
        hot, ground_c = self._surroundings
        pipes = (network.length_m, network.u_w_m_k or 0, supply_c, network.return_c)
        self._water = supply_c, network.return_c
        self._standing_kw = float(hot.at(now) * pipe_loss_kw(*pipes, ground_c.at(now)))
        self._alarm.set(min(hot.next_edge_s(now), ground_c.next_edge_s(now)))

    def _run_pump(self, kw: float) -> None:
        self._pump_kw = kw
        self._circuit.touch()


register("networks", Network, rank=55)
