"""Boilerhouse: an event-driven simulator of heating plants.

    import boilerhouse as bh

    run = bh.simulate(bh.load("district", {"tanks.buffer.volume_m3": 300}))
    print(bh.summarize(run).renewable_coverage)

The names here are the public interface. Each is imported when first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"

if TYPE_CHECKING:
    from .agents.controllers.charge_state import ChargeState as ChargeState
    from .agents.controllers.forecast import Forecast as Forecast
    from .agents.controllers.hysteresis import Hysteresis as Hysteresis
    from .agents.controllers.interface import FOLLOW as FOLLOW
    from .agents.controllers.interface import AtLeast as AtLeast
    from .agents.controllers.interface import Decision as Decision
    from .agents.controllers.interface import View as View
    from .agents.controllers.predictive.controller import Predictive as Predictive
    from .agents.controllers.priority import Priority as Priority
    from .agents.controllers.thresholds import Thresholds as Thresholds
    from .agents.demand.buildings.dynamic import DynamicBuilding as DynamicBuilding
    from .agents.demand.buildings.envelope import Layer as Layer
    from .agents.demand.buildings.envelope import Surface as Surface
    from .agents.demand.buildings.spec import Diversity as Diversity
    from .agents.demand.buildings.steady import SteadyBuilding as SteadyBuilding
    from .agents.demand.hot_water import HotWater as HotWater
    from .agents.demand.load import Load as Load
    from .agents.distribution.link import Link as Link
    from .agents.distribution.network import Network as Network
    from .agents.distribution.stratified_circuit import StratifiedTank as StratifiedTank
    from .agents.generators.boiler.spec import Boiler as Boiler
    from .agents.generators.silo.spec import Silo as Silo
    from .agents.markets.fuel import Fuel as Fuel
    from .agents.plugins.controller import controller as controller
    from .agents.plugins.equipment import Supply as Supply
    from .agents.plugins.equipment import equipment as equipment
    from .agents.solar.collector_spec import Collector as Collector
    from .agents.storage.ideal import Tank as Tank
    from .analysis.economics.appraisal import appraise as appraise
    from .analysis.economics.incentives import Incentive as Incentive
    from .analysis.economics.investments import Investment as Investment
    from .analysis.economics.terms import Economics as Economics
    from .analysis.figures.exergy import Exergy as Exergy
    from .analysis.figures.timeseries import hourly as hourly
    from .analysis.inspection.explain import explain as explain
    from .analysis.pages.export import save_chart as save_chart
    from .analysis.run_report.report import Report as Report
    from .analysis.run_report.report import report as report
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
    from .sim.saving.run_folder import open_run as open_run
    from .studies.advise.study import advise as advise
    from .studies.audit.export import save_records as save_records
    from .studies.audit.study import audit as audit
    from .studies.bound.study import bound as bound
    from .studies.calibrate.study import calibrate as calibrate
    from .studies.compare.study import compare as compare
    from .studies.hand_methods.degree_hours import degree_hour_split as degree_hour_split
    from .studies.hand_methods.monthly_method import monthly_method as monthly_method
    from .studies.lab.lesson import Lesson as Lesson
    from .studies.money.invest import invest as invest
    from .studies.money.price_history import fit_prices as fit_prices
    from .studies.money.risk import risk as risk
    from .studies.papers.reproduce import reproduce as reproduce
    from .studies.sizing.boiler import size_boiler as size_boiler
    from .studies.sizing.study import size as size
    from .studies.sizing.tank import size_tank as size_tank
    from .studies.stepping.making import gym_env as gym_env
    from .studies.stepping.simulation import Simulation as Simulation
    from .studies.stepping.simulation import start as start
    from .studies.sweep.study import sweep as sweep
    from .studies.tune.benchmark import benchmark as benchmark
    from .studies.tune.study import tune as tune

_HOMES = {
    "agents.controllers.charge_state": ["ChargeState"],
    "agents.controllers.forecast": ["Forecast"],
    "agents.controllers.hysteresis": ["Hysteresis"],
    "agents.controllers.interface": ["FOLLOW", "AtLeast", "Decision", "View"],
    "agents.controllers.predictive.controller": ["Predictive"],
    "agents.controllers.priority": ["Priority"],
    "agents.controllers.thresholds": ["Thresholds"],
    "agents.demand.buildings.dynamic": ["DynamicBuilding"],
    "agents.demand.buildings.envelope": ["Layer", "Surface"],
    "agents.demand.buildings.spec": ["Diversity"],
    "agents.demand.buildings.steady": ["SteadyBuilding"],
    "agents.demand.hot_water": ["HotWater"],
    "agents.demand.load": ["Load"],
    "agents.distribution.link": ["Link"],
    "agents.distribution.network": ["Network"],
    "agents.distribution.stratified_circuit": ["StratifiedTank"],
    "agents.generators.boiler.spec": ["Boiler"],
    "agents.generators.silo.spec": ["Silo"],
    "agents.markets.fuel": ["Fuel"],
    "agents.plugins.controller": ["controller"],
    "agents.plugins.equipment": ["Supply", "equipment"],
    "agents.solar.collector_spec": ["Collector"],
    "agents.storage.ideal": ["Tank"],
    "analysis.economics.appraisal": ["appraise"],
    "analysis.economics.incentives": ["Incentive"],
    "analysis.economics.investments": ["Investment"],
    "analysis.economics.terms": ["Economics"],
    "analysis.figures.exergy": ["Exergy"],
    "analysis.figures.timeseries": ["hourly"],
    "analysis.inspection.explain": ["explain"],
    "analysis.pages.export": ["save_chart"],
    "analysis.run_report.report": ["Report", "report"],
    "analysis.summary": ["Summary", "summarize"],
    "scenarios.bundled": ["examples"],
    "scenarios.loading": ["load"],
    "scenarios.plant": ["simulate"],
    "scenarios.scenario": ["Scenario"],
    "sim.errors": ["BoilerhouseError", "InputError", "SimulationError"],
    "sim.price_change": ["PriceChange"],
    "sim.run": ["Run"],
    "sim.saving.run_folder": ["open_run"],
    "studies.advise.study": ["advise"],
    "studies.audit.export": ["save_records"],
    "studies.audit.study": ["audit"],
    "studies.bound.study": ["bound"],
    "studies.calibrate.study": ["calibrate"],
    "studies.compare.study": ["compare"],
    "studies.hand_methods.degree_hours": ["degree_hour_split"],
    "studies.hand_methods.monthly_method": ["monthly_method"],
    "studies.lab.lesson": ["Lesson"],
    "studies.money.invest": ["invest"],
    "studies.money.price_history": ["fit_prices"],
    "studies.money.risk": ["risk"],
    "studies.papers.reproduce": ["reproduce"],
    "studies.sizing.boiler": ["size_boiler"],
    "studies.sizing.study": ["size"],
    "studies.sizing.tank": ["size_tank"],
    "studies.stepping.making": ["gym_env"],
    "studies.stepping.simulation": ["Simulation", "start"],
    "studies.sweep.study": ["sweep"],
    "studies.tune.benchmark": ["benchmark"],
    "studies.tune.study": ["tune"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)  # pyright: ignore[reportUnsupportedDunderAll]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOME_OF[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
