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
    from .agents.collector_spec import Collector as Collector
    from .agents.controllers.charge_state import ChargeState as ChargeState
    from .agents.controllers.forecast import Forecast as Forecast
    from .agents.controllers.hysteresis import Hysteresis as Hysteresis
    from .agents.controllers.interface import FOLLOW as FOLLOW
    from .agents.controllers.interface import AtLeast as AtLeast
    from .agents.controllers.interface import Decision as Decision
    from .agents.controllers.interface import View as View
    from .agents.controllers.own import controller as controller
    from .agents.controllers.predictive import Predictive as Predictive
    from .agents.controllers.priority import Priority as Priority
    from .agents.controllers.thresholds import Thresholds as Thresholds
    from .agents.diversity import Diversity as Diversity
    from .agents.dynamic_building import DynamicBuilding as DynamicBuilding
    from .agents.envelope import Layer as Layer
    from .agents.envelope import Surface as Surface
    from .agents.fuel import Fuel as Fuel
    from .agents.hot_water import HotWater as HotWater
    from .agents.link import Link as Link
    from .agents.load import Load as Load
    from .agents.network import Network as Network
    from .agents.own_equipment import Supply as Supply
    from .agents.own_equipment import equipment as equipment
    from .agents.silo_spec import Silo as Silo
    from .agents.steady_building import SteadyBuilding as SteadyBuilding
    from .agents.stratified_spec import StratifiedTank as StratifiedTank
    from .agents.tank import Tank as Tank
    from .analysis.appraisal import appraise as appraise
    from .analysis.economics import Economics as Economics
    from .analysis.exergy import Exergy as Exergy
    from .analysis.explanation import explain as explain
    from .analysis.incentives import Incentive as Incentive
    from .analysis.investments import Investment as Investment
    from .analysis.reporting.report import Report as Report
    from .analysis.reporting.report import report as report
    from .analysis.summary import Summary as Summary
    from .analysis.summary import summarize as summarize
    from .scenarios.bundled import examples as examples
    from .scenarios.loading import load as load
    from .scenarios.plant import simulate as simulate
    from .scenarios.scenario import Scenario as Scenario
    from .sim.errors import BoilerhouseError as BoilerhouseError
    from .sim.errors import InputError as InputError
    from .sim.errors import SimulationError as SimulationError
    from .sim.price_change import PriceChange as PriceChange
    from .sim.run import Run as Run
    from .sim.run_folder import open_run as open_run
    from .studies.bound import bound as bound
    from .studies.compare import compare as compare
    from .studies.degree_hours import degree_hour_split as degree_hour_split
    from .studies.invest import invest as invest
    from .studies.monthly_method import monthly_method as monthly_method
    from .studies.papers.reproduce import reproduce as reproduce
    from .studies.price_history import fit_prices as fit_prices
    from .studies.risk import risk as risk
    from .studies.size import size as size
    from .studies.size_boiler import size_boiler as size_boiler
    from .studies.size_tank import size_tank as size_tank
    from .studies.sweep import sweep as sweep

_HOMES = {
    "agents.boiler_spec": ["Boiler"],
    "agents.collector_spec": ["Collector"],
    "agents.controllers.charge_state": ["ChargeState"],
    "agents.controllers.forecast": ["Forecast"],
    "agents.controllers.hysteresis": ["Hysteresis"],
    "agents.controllers.interface": ["AtLeast", "Decision", "FOLLOW", "View"],
    "agents.controllers.own": ["controller"],
    "agents.controllers.predictive": ["Predictive"],
    "agents.controllers.priority": ["Priority"],
    "agents.controllers.thresholds": ["Thresholds"],
    "agents.diversity": ["Diversity"],
    "agents.dynamic_building": ["DynamicBuilding"],
    "agents.envelope": ["Layer", "Surface"],
    "agents.fuel": ["Fuel"],
    "agents.hot_water": ["HotWater"],
    "agents.link": ["Link"],
    "agents.load": ["Load"],
    "agents.network": ["Network"],
    "agents.own_equipment": ["Supply", "equipment"],
    "agents.silo_spec": ["Silo"],
    "agents.steady_building": ["SteadyBuilding"],
    "agents.stratified_spec": ["StratifiedTank"],
    "agents.tank": ["Tank"],
    "analysis.appraisal": ["appraise"],
    "analysis.economics": ["Economics"],
    "analysis.exergy": ["Exergy"],
    "analysis.explanation": ["explain"],
    "analysis.incentives": ["Incentive"],
    "analysis.investments": ["Investment"],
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
    "studies.compare": ["compare"],
    "studies.degree_hours": ["degree_hour_split"],
    "studies.invest": ["invest"],
    "studies.monthly_method": ["monthly_method"],
    "studies.papers.reproduce": ["reproduce"],
    "studies.price_history": ["fit_prices"],
    "studies.risk": ["risk"],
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
