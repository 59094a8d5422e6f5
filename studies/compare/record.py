"""What a comparison keeps of a run besides its summary: its account, and its drawings."""

import json
from collections.abc import Mapping
from typing import Any

import attrs

from ...analysis.economics.budget import FLOWS
from ...analysis.economics.costs import budget
from ...analysis.economics.growth import loss_share
from ...analysis.figures.consumption import Consumption
from ...analysis.inspection.window import counted
from ...analysis.run_report.energy_charts import duration_curve
from ...analysis.run_report.schematic import Card, schematic
from ...analysis.run_report.signals import Signal, consumer_groups, signals_of
from ...scenarios.plant import simulate
from ...scenarios.scenario import Scenario
from ...sim.run import Run
from ...sim.series import Steps
from ...sim.tables import as_table
from ..running.cells import result_of
from ..running.comfort import with_comfort
from .parting import Timeline

_SHOWN = ("name", "about", "icon", "colour")


def case_result(scenario: Scenario, drawn: bool, timed: bool) -> dict[str, Any]:
    run = counted(simulate(scenario))
    timeline = {"timeline": Timeline.of(run).text()} if timed else {}
    return with_comfort(scenario, result_of(scenario, run)) | record_of(run, drawn) | timeline


def record_of(run: Run, drawn: bool) -> dict[str, Any]:
    """Plain values, which JSON can hold."""
    found = {"account": _account(run), "drawings": _drawings(run) if drawn else None}
    return json.loads(json.dumps(found, default=lambda array: array.tolist()))


def _account(run: Run) -> dict[str, Any]:
    used = Consumption(run)
    plan = budget(used)
    prices = {fuel: used.list_price(fuel) for fuel, bill in plan.fuels.items() if bill.cost}
    return {
        "terms": as_table(plan.economics),
        "lines": plan.lines(FLOWS),
        "heat_kwh": plan.heat_kwh(),
        "co2_kg": plan.lifecycle_co2_kg if plan.co2_is_known else None,
        "has_pv": bool(run.panels()),
        "loss_share": loss_share(run),
        "connected": plan.growth.connected if plan.growth else None,
        "parts": {name: attrs.asdict(part) for name, part in plan.parts.items() if part.size != 0},
        "loans": {name: as_table(loan) for name, loan in plan.loans.items()},
        "sales": plan.sales and as_table(plan.sales),
        "fuels": {
            fuel: [price.total() / price.hours.sum(), plan.fuels[fuel].yearly_rise]
            for fuel, price in prices.items()
        },
        "generated_prices": [
            facts["fuel"] for facts in run.agents.values() if facts.get("generated_prices")
        ],
        "period": [f"{run.calendar.time(s):%Y-%m-%d}" for s in (0, run.calendar.duration_s)],
        "weather": [facts["source"] for facts in run.weather().values()],
    }


def _drawings(run: Run) -> dict[str, Any]:
    groups = consumer_groups(run)
    signals = signals_of(run, groups)
    circuits = [
        {"name": circuit["name"]}
        | {
            side: [_card(card, signals) for card in circuit[side]]
            for side in ("sources", "tanks", "silos", "sinks")
        }
        for circuit in schematic(run, signals, groups)
    ]
    busy = signals["demand_kw"].series.values.any()
    return {
        "circuits": circuits,
        "duration": attrs.asdict(duration_curve(run, signals)) if busy else None,
    }


def _card(card: Card, signals: Mapping[str, Signal]) -> dict[str, Any]:
    """Its looks, and the heat that it gave or took."""
    flow = signals[card["main"]].series if card["main"].endswith("_kw") else None
    return {key: card[key] for key in _SHOWN} | {
        "kwh": flow.total() if isinstance(flow, Steps) else None
    }
