"""`simulate`: a scenario is wired into a plant, and run."""

from copy import deepcopy

import attrs

from .. import __version__
from ..agents.outdoors import Outdoors
from ..sim.circuit import Circuit
from ..sim.errors import SimulationError
from ..sim.kernel import Simulation
from ..sim.layout import SOLE_CIRCUIT, Equipment, Layout
from ..sim.run import Run
from .scenario import Scenario


def simulate(scenario: Scenario) -> Run:
    """Simulate the scenario's period. No file is read or written.

    A SimulationError carries the log up to its instant as ``run``.
    """
    sim = wire(scenario.layout)
    try:
        sim.run()
    except SimulationError as error:
        error.run = _log_of(sim, stopped=str(error))
        raise
    return _log_of(sim)


def wire(layout: Layout) -> Simulation:
    sim = Simulation(layout)
    if layout.weather is not None:
        Outdoors(sim, layout.weather)
    if "circuits" not in layout.tables:
        Circuit(SOLE_CIRCUIT, sim)
    for section in layout.tables.values():
        for name, spec in section.items():
            if isinstance(spec, Equipment):
                spec.build(name, sim)
    return sim


def _log_of(sim: Simulation, stopped: str | None = None) -> Run:
    calendar, document = sim.calendar, deepcopy(sim.layout.resolved)
    if stopped is not None:
        end = calendar.time(sim.now // 1 + 1)
        calendar = attrs.evolve(calendar, end=end.astimezone(calendar.start.tzinfo))
        document["period"]["end"], document["stopped"] = end.isoformat(), stopped
    document["version"] = __version__
    document["agents"] = {
        name: {
            "kind": agent.kind,
            **agent.facts,
            "quantities": {quantity: role.value for quantity, role in agent.track.roles.items()},
        }
        for name, agent in sim.agents.items()
    }
    series = {name: agent.track.series(calendar.duration_s) for name, agent in sim.agents.items()}
    return Run(document, calendar, sim.events, series)
