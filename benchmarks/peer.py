"""The reference year here, and built and solved by oemof.solph with HiGHS as a linear programme."""

import logging
from typing import Any

import boilerhouse as bh
import numpy as np
import pandas as pd
from bare import BILLUND, NO_CASE, bare_loop, least
from oemof import solph


def solved_cost(run: bh.Run) -> float:
    """The least fuel cost of the run's plant and load, with no minimum load."""
    tables = run.scenario
    load_kw = run.summed("demand_kw").totals(np.arange(8761) * 3600.0)
    hours = pd.date_range("2025-03-01", periods=len(load_kw) + 1, freq="h")
    system = solph.EnergySystem(timeindex=hours, infer_last_interval=False)
    heat, parts = solph.Bus("heat"), solph.components

    def source(name: str, boiler: dict[str, Any]) -> Any:
        price = tables["fuels"][boiler["fuel"]]["price_per_kwh"] / boiler["efficiency"]
        flow = solph.Flow(nominal_capacity=boiler["max_kw"], variable_costs=price)
        return parts.Source(name, outputs={heat: flow})

    system.add(
        heat,
        *(source(name, boiler) for name, boiler in tables["boilers"].items()),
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


def main() -> None:
    if not BILLUND.is_file():
        print(NO_CASE)
        return
    logging.disable(logging.WARNING)
    scenario = bh.load(BILLUND)
    run = bh.simulate(scenario)
    print(f"least fuel cost: {solved_cost(run):,.0f} by oemof.solph, ", end="")
    print(f"{bh.bound(scenario).fuel_cost:,.0f} by `bound`")
    peer = least(lambda: solved_cost(run), 3)
    ours, bare = least(lambda: bh.summarize(bh.simulate(scenario)), 9), least(bare_loop, 27)
    print(f"oemof.solph takes {peer / bare:,.0f} bare loops, and {peer / ours:,.0f} times our time")


if __name__ == "__main__":
    main()
