"""Boilerhouse: an event-driven simulator of heating plants.

    import boilerhouse as bh

    run = bh.simulate(bh.load("district", {"tanks.buffer.volume_m3": 300}))
    print(bh.summarize(run).renewable_coverage)

The names here are the public interface. Each is imported when first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from .agents.boiler_spec import Boiler as Boiler

_HOMES = {
    "agents.boiler_spec": ["Boiler"],
    "agents.controllers.charge_state": ["ChargeState"],
    "agents.controllers.forecast": ["Forecast"],
    "agents.controllers.hysteresis": ["Hysteresis"],
    "agents.controllers.interface": ["FOLLOW", "AtLeast", "Decision", "View"],
    "agents.controllers.own": ["controller"],
    "agents.controllers.predictive": ["Predictive"],
    "agents.controllers.priority": ["Priority"],
    "agents.controllers.thresholds": ["Thresholds"],
    "agents.fuel": ["Fuel"],
    "agents.load": ["Load"],
    "agents.own_equipment": ["Supply", "equipment"],
    "agents.steady_building": ["SteadyBuilding"],
    "agents.tank": ["Tank"],
    "analysis.appraisal": ["appraise"],
    "analysis.economics": ["Economics"],
    "analysis.exergy": ["Exergy"],
    "analysis.incentives": ["Incentive"],
    "analysis.investments": ["Investment"],
    "analysis.explanation": ["explain"],
    "analysis.reporting.report": ["Report", "report"],
    "analysis.summary": ["Summary", "summarize"],
    "scenarios.bundled": ["examples"],
    "scenarios.loading": ["load"],
    "scenarios.plant": ["simulate"],
    "scenarios.scenario": ["Scenario"],
    "sim.errors": ["BoilerhouseError", "InputError", "SimulationError"],
    "sim.price_change": ["PriceChange"],
    "sim.run": ["Run"],
    "sim.run_folder": ["open_run"],
    "studies.bound": ["bound"],
    "studies.invest": ["invest"],
    "studies.price_history": ["fit_prices"],
    "studies.risk": ["risk"],
    "studies.compare": ["compare"],
    "studies.degree_hours": ["degree_hour_split"],
    "studies.size": ["size"],
    "studies.size_boiler": ["size_boiler"],
    "studies.size_tank": ["size_tank"],
    "studies.sweep": ["sweep"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)  # pyright: ignore[reportUnsupportedDunderAll]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOME_OF[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
