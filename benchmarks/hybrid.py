"""The hybrid reference year under `merit_order` and `predictive`, and in oemof.solph."""

import logging
from typing import Any

import boilerhouse as bh
import numpy as np
import pandas as pd
from bare import BILLUND, NO_CASE, bare_loop, least
from oemof import solph

HYBRID = BILLUND.with_name("billund-hybrid.toml")


def solved_cost(run: bh.Run) -> float:
    """The least operating cost of the run's plant, built and solved with HiGHS."""
    tables, edges_s = run.scenario, np.arange(8761) * 3600.0
    load_kw = run.summed("demand_kw").totals(edges_s)
    outdoor_c = run.steps("weather", "temperature_c").totals(edges_s)
    prices: dict[str, Any] = {
        facts["fuel"]: run.steps(name, "price_per_kwh").totals(edges_s)
        for name, facts in run.markets().items()
    }
    hours = pd.date_range("2025-03-01", periods=len(edges_s), freq="h")
    system = solph.EnergySystem(timeindex=hours, infer_last_interval=False)
    heat, sold, parts = solph.Bus("heat"), solph.Bus("sold"), solph.components
    buses = {fuel: solph.Bus(fuel) for fuel in prices}
    paid: dict[str, Any] = prices | {
        "electricity": prices["electricity"] + tables["grid"]["buy_fee_per_kwh"]
    }

    def unit(name: str, table: dict[str, Any], factor: Any, electric: float = 0.0) -> Any:
        flow = solph.Flow(
            nominal_capacity=table["max_kw"], variable_costs=table["maintenance_per_kwh"]
        )
        return parts.Converter(
            name,
            inputs={buses[table.get("fuel", "electricity")]: solph.Flow()},
            outputs={heat: flow} | ({sold: solph.Flow()} if electric else {}),
            conversion_factors={heat: factor} | ({sold: electric} if electric else {}),
        )

    def cop(pump: dict[str, Any]) -> Any:
        supply_c = pump["supply_c"]
        return pump["carnot_fraction"] * (supply_c + 273.15) / (supply_c - outdoor_c)

    plain = tables["boilers"] | tables["electric_boilers"]
    system.add(
        heat,
        sold,
        *buses.values(),
        *(
            parts.Source(f"{fuel} market", outputs={bus: solph.Flow(variable_costs=paid[fuel])})
            for fuel, bus in buses.items()
        ),
        *(unit(name, one, one["efficiency"]) for name, one in plain.items()),
        *(unit(name, one, cop(one)) for name, one in tables["heat_pumps"].items()),
        *(
            unit(name, one, one["efficiency"], one["electric_efficiency"])
            for name, one in tables["chps"].items()
        ),
        parts.Sink("sales", inputs={sold: solph.Flow(variable_costs=-prices["electricity"])}),
        parts.Sink("town", inputs={heat: solph.Flow(nominal_capacity=1, fix=load_kw)}),
        parts.GenericStorage(
            "buffer",
            inputs={heat: solph.Flow()},
            outputs={heat: solph.Flow()},
            nominal_capacity=run.agents["buffer"]["capacity_kwh"],
            initial_storage_level=0,
            balanced=False,
        ),
    )
    model: Any = solph.Model(system)
    model.solve(solver="highs")
    return model.objective()


def measure(name: str, scenario: bh.Scenario, bound: float) -> float:
    """Print a year's time and cost, and give the time in seconds."""
    costs: list[float] = []

    def year() -> None:
        costs.append(bh.summarize(bh.simulate(scenario)).cost.operating)

    pairs = [(least(year, 1), least(bare_loop)) for _ in range(3)]
    ours, bare = (min(column) for column in zip(*pairs, strict=True))
    above = f"{costs[0]:,.0f}, {costs[0] / bound - 1:.2%} above the bound"
    print(f"{name}: {ours / bare:,.0f} bare loops; it costs {above}", flush=True)
    return ours


def main() -> None:
    if not HYBRID.is_file():
        print(NO_CASE)
        return
    logging.disable(logging.WARNING)
    planned = bh.load(HYBRID)
    ranked = planned.changed({"controller.kind": "merit_order"})
    bound, run = bh.bound(planned).operating_cost or 0.0, bh.simulate(ranked)
    measure("merit_order (limit 60)", ranked, bound)
    ours, costs = measure("predictive", planned, bound), []
    peer = least(lambda: costs.append(solved_cost(run)), 2)
    print(f"least operating cost: {costs[0]:,.2f} by oemof.solph, {bound:,.2f} by `bound`")
    print(f"oemof.solph takes {peer / ours:.1f} times as long as predictive (limit 5)")


if __name__ == "__main__":
    main()
