"""The temperatures between which a heat pump works: now, and as far as they are known ahead."""

from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np

from ....sim.circuit import Circuit
from ....sim.layout import Layout
from ....sim.ports import Water
from ....sim.series import DAY, Floats, Steps, floats
from ...storage.ideal import Tank, Vessel
from ...timing.schedule import by_month
from ...weather.heating_curve import curve_points
from .ideal import ANY_SUPPLY_C, brine_c
from .spec import HeatPump

Duty: TypeAlias = tuple[float, float, float]
"""The kW of a need, with its supply and return temperatures."""

COOLEST_C, HOTTEST_C = 1.0, 250.0
"""The range of any water."""
USUAL_C = 55.0
"""The supply that plans expect beyond a link, if nothing else tells."""


class Climate(NamedTuple):
    """Its surroundings in each step. Without weather, the air is infinitely warm."""

    edges_s: Floats
    outdoor_c: Floats
    source_c: Floats
    supply_c: Floats
    """Its own set-point, or ANY_SUPPLY_C."""
    usual_c: Floats
    """What it supplies to those who state no need, or ANY_SUPPLY_C."""

    def on(self, edges_s: Floats) -> "Climate":
        return Climate(edges_s, *(Steps(self.edges_s, one).at(edges_s[:-1]) for one in self[1:]))


def climate_of(name: str, pump: HeatPump, layout: Layout) -> Climate:
    calendar, weather = layout.calendar, layout.weather
    outdoor = weather.temperature_c if weather else Steps.constant(inf, calendar.duration_s)
    source = _source(name, pump, layout, outdoor)
    edges_s = np.union1d(outdoor.edges_s, source.edges_s)
    outdoor_c, source_c = outdoor.at(edges_s[:-1]), source.at(edges_s[:-1])
    supply_c = usual_c = np.full_like(source_c, ANY_SUPPLY_C)
    for curve in (pump.supply_c, pump.water_c if pump.water_l else None):
        if curve is not None:
            supply_c = usual_c = np.maximum(np.interp(outdoor_c, *curve_points(curve)), supply_c)
    if (supply_c == ANY_SUPPLY_C).all() and (curve := pump.own_supply_c()):
        usual_c = np.interp(outdoor_c, *curve_points(curve))
    return Climate(edges_s, outdoor_c, source_c, supply_c, usual_c)


def _source(name: str, pump: HeatPump, layout: Layout, outdoor: Steps) -> Steps:
    calendar = layout.calendar
    if pump.source_file:
        return layout.inputs[f"heat_pumps.{name}"]
    if isinstance(pump.source_c, tuple | float):
        return by_month(calendar, pump.source_c)
    if pump.source_c == "ground":
        days = outdoor.means(np.append(np.arange(0, calendar.duration_s, DAY), calendar.duration_s))
        return Steps(days.edges_s, brine_c(days.values))
    return outdoor


def open_needs(circuit: Circuit, own_c: float, usual_c: float, back_c: float) -> list[Duty]:
    """What its circuit needs now, at no less than its own supply. Empty if nothing is drawn.

    A tank or a network has one temperature for all. Otherwise it serves each need in turn, as
    through a diverter valve. ``usual_c`` and ``back_c`` hold for a need that states none.
    """
    if (store := circuit.store) is not None:
        return [(inf, max(store.hot_c, own_c), store.intake_c)]
    stated, plain_kw = [], 0.0
    for one in circuit.consumers:
        if (water := one.water_c()) is None:
            plain_kw += one.kw
        else:
            supply_c, return_c = circuit.now_c(water)
            stated.append((one.kw, supply_c, return_c))
    for link in circuit.outlets:
        stated += link.draws()
    if not stated:
        return [(plain_kw, usual_c, back_c)] if plain_kw else []
    if usual_c == ANY_SUPPLY_C:
        usual_c = max([supply_c or usual_c for _, supply_c, _ in stated])
    needs = []
    for kw, supply_c, return_c in stated:
        if kw > 0.0:
            needs.append((kw, max(supply_c, own_c) if supply_c else usual_c, return_c or back_c))
    if plain_kw > 0.0:
        needs.append((plain_kw, usual_c, back_c))
    if needs and circuit.network is not None:
        network_c, return_c = circuit.now_c(circuit.network.water_c())
        if network_c is not None:
            hottest_c = max(network_c, own_c, *(c for kw, c, _ in stated if kw > 0 and c))
            return [(sum([kw for kw, _, _ in needs]), hottest_c, return_c or back_c)]
    return needs


class Expected(NamedTuple):
    """The water that it will have to make in each step of ``climate``."""

    climate: Climate
    supply_c: Floats
    return_c: Floats
    lowest_c: Floats
    highest_c: Floats
    """The range of the supply."""
    exact: bool
    """Whether the supply and return are known for certain."""


def expected_water(circuit: Circuit, climate: Climate, back_c: float) -> Expected:
    if circuit.store is not None:
        return _for_tanks(circuit, climate, circuit.store.intake_c)
    waters: list[Water] = [one.water_c() or (None, None) for one in circuit.consumers]
    demands = [one.forecast or 1.0 for one in circuit.consumers]
    varying = (*demands, *(c for water in waters for c in water))
    if stated := any(c is not None for water in waters for c in water):
        edges = [one.edges_s for one in varying if isinstance(one, Steps)]
        climate = climate.on(np.unique(np.concatenate([climate.edges_s, *edges])))
    own_c, usual_c = climate.supply_c, climate.usual_c

    def values(value: Steps | float | None, otherwise: Floats | float) -> Floats:
        if isinstance(value, Steps):
            return value.at(climate.edges_s[:-1])
        return np.zeros_like(own_c) + (otherwise if value is None else value)

    supply_c = lowest_c = highest_c = usual_c
    return_c = values(None, back_c)
    if stated:
        needed = [np.maximum(values(c, 0.0), own_c) for c, _ in waters if c is not None]
        if needed and (usual_c == ANY_SUPPLY_C).all():
            usual_c = np.max(needed, axis=0)
        supplies = floats([np.maximum(values(c, usual_c), own_c) for c, _ in waters])
        weights = floats([np.maximum(values(kw, 0.0), 1e-9) for kw in demands])
        supply_c = np.average(supplies, axis=0, weights=weights)
        lowest_c, highest_c = supplies.min(axis=0), supplies.max(axis=0)
        if known := [place for place, (_, c) in enumerate(waters) if c is not None]:
            returns = floats([values(waters[place][1], 0.0) for place in known])
            return_c = np.average(returns, axis=0, weights=weights[known])
        network = circuit.network.water_c() if circuit.network else None
        if network and network[0] is not None:
            supply_c = lowest_c = np.maximum(values(network[0], 0.0), own_c)
            return_c = values(network[1], back_c)
    if circuit.outlets:
        supply_c = np.where(supply_c == ANY_SUPPLY_C, USUAL_C, supply_c)
        lowest_c, highest_c = np.maximum(own_c, COOLEST_C), values(None, HOTTEST_C)
    exact = not circuit.outlets and (len(waters) == 1 or not stated)
    return Expected(climate, supply_c, return_c, lowest_c, highest_c, exact)


def _for_tanks(circuit: Circuit, climate: Climate, intake_c: float) -> Expected:
    layout = circuit.sim.layout
    tanks = {n: t for n, t in layout.on_circuit(circuit.name, Vessel).items() if t.volume_m3}
    hot_c = [tank.hot_c for tank in tanks.values()]
    name, first = next(iter(tanks.items()))
    supply_c, lowest_c = np.full_like(climate.source_c, max(hot_c)), min(hot_c)
    if curve := tuple(layout.resolved["tanks"][name].get("heating_curve", ())):
        outdoor_c, aims_c = curve_points(tuple(map(tuple, curve)))
        supply_c = np.minimum(np.interp(climate.outdoor_c, outdoor_c, aims_c), supply_c)
        lowest_c = min(lowest_c, aims_c.min())
    exact = len(tanks) == 1 and isinstance(first, Tank)
    return_c = np.full_like(supply_c, intake_c if exact else first.cold_c)
    at_least = (np.maximum(c, climate.supply_c) for c in (supply_c, lowest_c, max(hot_c)))
    supply_c, low_c, high_c = at_least
    return Expected(climate, supply_c, return_c, low_c, high_c, exact)
