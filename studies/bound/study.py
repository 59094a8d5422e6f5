"""`bound`: the least cost and CO2 that any controller could reach, with perfect foresight.

Whatever is left out can only raise the cost: starts, minimum loads and minimum times.
The water in units and pipes could lower it, and so counts as a tank that loses nothing.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np

from ...agents.demand.buildings.profile import ProfileDemand
from ...agents.demand.load import Demand
from ...agents.distribution.network import NetworkAgent
from ...agents.generators.cost import CO2, FUEL, OBJECTIVES, OPERATING_COST, UnitCost
from ...agents.generators.silo.agent import SiloAgent
from ...agents.generators.unit import HeatUnit
from ...agents.markets.grid import Tariff
from ...agents.markets.market import Market
from ...agents.storage.ideal import TankAgent
from ...analysis.economics import costs
from ...analysis.inspection.window import counted, warm_up_s
from ...scenarios.plant import log_of, wire
from ...sim.circuit import Circuit
from ...sim.kernel import Simulation
from ...sim.series import HOUR, Floats, Steps, add, combine
from ..running.cells import Source, scenario_of
from . import electricity
from .lp import Optimum, Piece, Storage, Unsolved, least_cost
from .unit import ForeseenUnit, regular_output

MOST_STEPS = 20_000
"""A demand with more steps, and more than one an hour, is averaged, which can only cost less."""

_UNDERSTOOD = {"circuit", "controller", "weather", "market", "network", "grid", "pv"}
_WHY_NOT = {
    "building": "has a demand that depends on how it was heated before",
    "tank": "is stratified, so the heat that it can take and give depends on how it is run",
    "collector": "has a yield that depends on how the tank is run",
    "link": "passes heat between circuits as their temperatures allow",
    "silo": "buys at prices that differ, so the cost of its fuel depends on when it orders",
}

_Solved: TypeAlias = dict[tuple[str, bytes], Optimum | None]
"""The programmes that are solved, by circuit and pieces. Often two objectives have the same."""


@attrs.frozen(eq=False)
class _Least:
    """The least value of one objective."""

    value: float
    serving_all: float
    """The same if the demand that no controller can meet were met at its marginal prices."""
    savings: Floats
    """Rows of heat that could go unmet, and the most that this would save."""


NO_PRICES = "No fuel has a price, so the least cost is unknown, and counts as 0."


@attrs.frozen(kw_only=True, eq=False)
class Bound:
    """The least costs: no run that serves the demand has a lower figure in its summary.

    Each has a way of running of its own, so no one run need reach them all.
    """

    fuel_cost: float | None
    """Of ``cost.fuel``. None if the plant has no true bound, and then ``reason`` says why."""
    operating_cost: float | None = None
    """Of ``cost.operating``."""
    co2_kg: float | None = None
    """Of ``emissions_kg.lifecycle_co2``. None if no fuel has a factor."""
    reason: str | None = None
    demand_kwh: float | None = None
    """What the units and tanks must give, with the losses of networks."""
    unmet_kwh: float | None = None
    """The part of it that is left out, because the plant cannot serve all."""
    notes: tuple[str, ...] = ()
    _least: Mapping[str, _Least] = attrs.field(factory=dict, repr=False, alias="least")

    def allowing(self, unmet_kwh: float, objective: str = FUEL) -> float | None:
        """The bound for a run that left this much heat unmet, at whatever times.

        The least cost is convex in the demand, so it falls by no more than its marginal prices.
        """
        least = self._least.get(objective)
        if least is None or not unmet_kwh:
            return least and least.value
        kwh, money = least.savings.T
        order = np.argsort(-money / np.maximum(kwh, 1e-200))
        kwh, money = (np.append(0.0, column[order].cumsum()) for column in (kwh, money))
        return least.serving_all - float(np.interp(unmet_kwh, kwh, money))

    def to_dict(self) -> dict[str, Any]:
        keys = ("fuel_cost", "operating_cost", "co2_kg", "reason", "demand_kwh", "unmet_kwh")
        return {key: getattr(self, key) for key in keys} | {"notes": list(self.notes)}


class _Part(NamedTuple):
    """One circuit's share of a bound."""

    least: _Least
    demand_kwh: float
    unmet_kwh: float
    notes: list[str]


def bound(scenario: Source) -> Bound:
    """The least costs and CO2 of the scenario's plant, on the same weather, prices and failures."""
    return bound_on(scenario, OBJECTIVES)


def bound_on(scenario: Source, objectives: Sequence[str]) -> Bound:
    """The same for some objectives, of which the fuel's must be one."""
    sim = wire(scenario_of(scenario).layout)
    obstacles = list(dict.fromkeys(_obstacles(sim)))
    if obstacles:
        more = f"; and {len(obstacles) - 3} more" if len(obstacles) > 3 else ""
        return Bound(fuel_cost=None, reason="; ".join(obstacles[:3]) + more)
    tariff, notes, solved = Tariff(sim), [], {}
    if tariff.joins_units and len(sim.circuits) > 1:
        objectives = [one for one in objectives if one != OPERATING_COST]
        notes.append("The operating cost has no bound, since several circuits share the meter.")
    if _first_s(sim):
        notes.append("Tanks can be filled in the warm-up, so the bound starts with them full.")
        if tariff.terms.peak_charge_per_kw:
            objectives = [one for one in objectives if one != OPERATING_COST]
            notes.append("The operating cost has no bound with both a warm-up and a peak charge.")
    if not _has_co2(tariff, sim):
        objectives = [one for one in objectives if one != CO2]
    try:
        parts = {one: _parts(sim, tariff, one, solved) for one in objectives}
    except Unsolved as error:
        return Bound(fuel_cost=None, reason=f"the linear programme was not solved ({error})")
    least = {
        objective: _Least(
            sum(part.least.value for part in some),
            sum(part.least.serving_all for part in some),
            np.vstack([part.least.savings for part in some]),
        )
        for objective, some in parts.items()
    }
    values = {objective: one.value for objective, one in least.items()}
    if not (values[FUEL] or values.get(OPERATING_COST) or _has_prices(sim)):
        notes.append(NO_PRICES)
    notes += [note for some in parts.values() for part in some for note in part.notes]
    return Bound(
        fuel_cost=values[FUEL],
        operating_cost=values.get(OPERATING_COST),
        co2_kg=values.get(CO2),
        demand_kwh=sum(part.demand_kwh for part in parts[FUEL]),
        unmet_kwh=sum(part.unmet_kwh for part in parts[FUEL]),
        notes=tuple(dict.fromkeys(notes)),
        least=least,
    )


def _first_s(sim: Simulation) -> float:
    """The instant from which costs count."""
    return warm_up_s(sim.layout.resolved, sim.calendar)


def _has_prices(sim: Simulation) -> bool:
    return any(facts.get("priced", True) for facts in log_of(sim).markets().values())


def _has_co2(tariff: Tariff, sim: Simulation) -> bool:
    markets = [one.terms for one in sim.agents.values() if isinstance(one, Market)]
    stated = any(one.co2_kg_per_kwh or one.upstream_co2_kg_per_kwh for one in markets)
    return stated or bool(tariff.co2.values.any())


def _parts(sim: Simulation, tariff: Tariff, objective: str, solved: _Solved) -> list[_Part]:
    """Each circuit's part, and last what the plant costs however it is run."""
    agents = [one for one in sim.agents.values() if isinstance(one, HeatUnit)]
    units = {one: ForeseenUnit(one, objective, tariff) for one in agents}
    fixed = electricity.fixed_cost(tariff, list(units.values()), objective, _first_s(sim))
    if objective == OPERATING_COST:
        # The account of a plant that has not yet run holds its yearly upkeep alone.
        fixed += costs.figures(counted(log_of(sim)))["cost"]["maintenance"]
    parts = []
    for circuit in sim.circuits.values():
        own = [unit for agent, unit in units.items() if agent.circuit is circuit]
        parts.append(_of_circuit(circuit, own, tariff, objective, solved))
    return [*parts, _Part(_Least(fixed, fixed, np.zeros((0, 2))), 0.0, 0.0, [])]


def _obstacles(sim: Simulation) -> Iterator[str]:
    """Every agent is one, unless it is known not to be."""
    for agent in sim.agents.values():
        if isinstance(agent, HeatUnit) or (isinstance(agent, SiloAgent) and _has_one_price(agent)):
            continue
        if agent.kind not in _UNDERSTOOD and type(agent) not in (Demand, ProfileDemand, TankAgent):
            why = _WHY_NOT.get(agent.kind, "has limits that only its own code knows")
            name = agent.facts.get("table", agent.name)
            yield f'the {agent.kind} "{name}" {why}'


def _has_one_price(silo: SiloAgent) -> bool:
    """Then it can only run dry, which saves nothing."""
    prices = UnitCost(silo.boilers[0]).tariffs[silo.fuels[0]].values
    return len(silo.fuels) == 1 and prices.min() == prices.max()


def _of_circuit(
    circuit: Circuit, units: list[ForeseenUnit], tariff: Tariff, objective: str, solved: _Solved
) -> _Part:
    agents, demand = circuit.sim.agents.values(), circuit.expected_demand().compact()
    tanks = [a.spec for a in agents if isinstance(a, TankAgent) and a.circuit is circuit]
    calendar, metered = circuit.sim.calendar, objective == OPERATING_COST and tariff.joins_units
    exact = [series.edges_s for unit in units for series in unit.series]
    exact += [electricity.edges_of(tariff, calendar)] if metered else []
    edges_s = np.unique(np.concatenate([_demand_edges(demand), *exact]))
    water_kwh = circuit.water.storage_kwh()
    if first_s := _first_s(circuit.sim):
        edges_s = np.append(first_s, edges_s[edges_s > first_s])
        tanks = [attrs.evolve(tank, initial_fill=1.0) for tank in tanks]
        water_kwh = water_kwh[0], water_kwh[0]
    hours, whole_kwh = np.diff(edges_s) / HOUR, demand.totals(edges_s)
    changes = np.searchsorted(demand.edges_s, edges_s[1:])
    even = changes == np.searchsorted(demand.edges_s, edges_s[:-1], side="right")
    storage = Storage(tanks, hours, whole_kwh, np.where(even, 0.5, 1.0), water_kwh)

    def solve(kwh: Floats, pieces: list[Piece]) -> Optimum | None:
        numbers = [edges_s, kwh, *(a for one in pieces for a in (one.most_kwh, one.price_per_kwh))]
        if (key := (circuit.name, np.concatenate(numbers).tobytes())) not in solved:
            solved[key] = least_cost(kwh, pieces, storage)
        return solved[key]

    demand_kwh, notes = whole_kwh, []
    regular = regular_output(units, calendar.duration_s)
    within = combine(np.minimum, demand, regular).totals(edges_s)
    flat_out = [Piece(regular.totals(edges_s), 0 * hours)]
    if (within < whole_kwh * (1 - 1e-12)).any() and not solve(whole_kwh, flat_out):
        demand_kwh = within
        notes.append(
            f"No controller can meet all the demand, so the {(whole_kwh - within).sum():,.0f} kWh "
            "that lie above the boilers' output are left out."
        )
    curves = {unit: unit.cost.least(edges_s[:-1]) for unit in units}
    pieces = [piece for unit in units for piece in unit.pieces(curves[unit], edges_s)]
    if any((curve.cost_per_h < 0).any() for curve in curves.values()):
        notes.append("Where heat costs less than nothing, the bound makes all it can and dumps it.")
    cost = sum(unit.idle_cost(curves[unit], edges_s) for unit in units)
    if metered:
        meter, more = electricity.balance_of(tariff, units, pieces, edges_s, calendar)
        found, cost = least_cost(demand_kwh, pieces, storage, meter), cost + more
    else:
        found = solve(demand_kwh, pieces)
    if found is None:
        raise Unsolved("it has no solution")
    network, short_kwh = circuit.network, whole_kwh - demand_kwh
    pump_share = network.spec.pump_share if isinstance(network, NetworkAgent) else 0.0
    pumping = pump_share * electricity.dearest(tariff, objective, edges_s)
    least = _Least(
        cost + found.cost - float(pumping @ short_kwh),
        cost + found.cost + float(found.savings_per_kwh @ short_kwh),
        _savings(circuit, demand, Steps(edges_s, found.savings_per_kwh + pumping)),
    )
    return _Part(least, float(whole_kwh.sum()), float(short_kwh.sum()), notes)


def _demand_edges(demand: Steps) -> Floats:
    most = max(MOST_STEPS, ceil(demand.edges_s[-1] / HOUR) + 1)
    return np.append(demand.edges_s[:: ceil(len(demand.values) / most)], demand.edges_s[-1])


def _savings(circuit: Circuit, demand: Steps, per_kwh: Steps) -> Floats:
    """Rows of the heat that consumers could go without, and the most that this would save.

    A network's loss shrinks with the heat that is sent, though it never counts as unmet.
    """
    consumers = [c.forecast for c in circuit.consumers if isinstance(c, Demand) and c.forecast]
    wanted = add(consumers, circuit.sim.calendar.duration_s)
    edges_s = np.union1d(np.union1d(wanted.edges_s, demand.edges_s), per_kwh.edges_s)
    edges_s = edges_s[edges_s >= per_kwh.edges_s[0]]
    money = demand.totals(edges_s) * per_kwh.at(edges_s[:-1])
    return np.column_stack([wanted.totals(edges_s), money])
