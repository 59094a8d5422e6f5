"""A year under `predictive` against the bare loop, and the share of the gap that it closes."""

import boilerhouse as bh
from bare import BILLUND, NO_CASE, in_loops

NIGHT = {
    "loads.town.scale": 0.22,
    "fuels.gas.price_per_kwh": 0.08,
    "fuels.gas.tariffs": [{"hours": ["22:00-06:00"], "price_per_kwh": 0.04}],
}


def fuel_cost(scenario: bh.Scenario) -> float:
    return bh.summarize(bh.simulate(scenario)).cost.fuel


def measure(name: str, ruled: bh.Scenario, forecast: str = "perfect") -> None:
    planned = ruled.changed({"controller.kind": "predictive", "controller.forecast": forecast})
    costs: list[float] = []
    loops = in_loops(lambda: costs.append(fuel_cost(planned)), 2)
    rule, bound = fuel_cost(ruled), bh.bound(ruled).fuel_cost or 0.0
    print(
        f"{name}, {forecast} forecast: {loops:,.0f} bare loops. Fuel: thresholds {rule:,.0f}, "
        f"predictive {costs[0]:,.0f}, bound {bound:,.0f}; "
        f"{(rule - costs[0]) / (rule - bound):.1%} of the gap closed",
        flush=True,
    )


def main() -> None:
    if BILLUND.is_file():
        measure("billund", bh.load(BILLUND))
        for forecast in ("perfect", "persistence", "noisy"):
            measure("billund with a night tariff", bh.load(BILLUND, NIGHT), forecast)
    else:
        print(NO_CASE)
    measure("district", bh.load("district"))


if __name__ == "__main__":
    main()
