"""Twenty million price draws with NPV and IRR for each path, against numpy's draws alone."""

from functools import partial

import numpy as np
from bare import least, peak_bytes
from boilerhouse.analysis.economics.budget import Budget, FuelBill, Purchase
from boilerhouse.analysis.economics.terms import Economics
from boilerhouse.analysis.risk.monte_carlo import price_risk
from boilerhouse.analysis.risk.price_paths import PricePaths
from boilerhouse.sim.price_change import PriceChange

DRAWS = 20_000_000
YEARS = 10

# Garrido-Píriz et al. 2022, Table 5
CHANGES = {
    "diesel": PriceChange(every="month", alpha=2.22, beta=2.72, lowest=-0.0384, highest=0.0539),
    "pellets": PriceChange(every="quarter", alpha=0.64, beta=1.09, lowest=-0.0373, highest=0.0783),
    "chips": PriceChange(every="quarter", alpha=2.52, beta=1.33, lowest=-0.1105, highest=0.059),
    "olive": PriceChange(every="quarter", alpha=0.49, beta=0.93, lowest=-0.0693, highest=0.1664),
    "nutshell": PriceChange(every="quarter", alpha=3.73, beta=3.3, lowest=-0.1347, highest=0.1431),
}
COSTS = {"diesel": 8000, "pellets": 5900, "chips": 5100, "olive": 4400, "nutshell": 3700}


def budget(fuel: str) -> Budget:
    return Budget(
        name=fuel,
        economics=Economics(years=YEARS),
        fuels={fuel: FuelBill(cost=COSTS[fuel], by_month=np.full(12, COSTS[fuel] / 12))},
        parts={} if fuel == "diesel" else {"boiler": Purchase(price=20_000)},
    )


def paths_for(draws: int, mode: str) -> int:
    return -(-draws // PricePaths(CHANGES, YEARS, mode).draws_per_path)


def appraise_all(draws: int, mode: str, correlation: float = 0.0) -> None:
    price_risk(
        budget("chips"),
        budget("diesel"),
        CHANGES,
        paths=paths_for(draws, mode),
        discount_rates=(0, 0.1),
        mode=mode,
        correlations={(a, b): correlation for a in CHANGES for b in CHANGES if a < b},
        alternatives={fuel: budget(fuel) for fuel in list(CHANGES)[1:]},
    )


def draws_alone(mode: str) -> None:
    random = np.random.default_rng(0)
    for fuel, change in CHANGES.items():
        each = PricePaths({fuel: change}, YEARS, mode).draws_per_path
        random.beta(change.alpha, change.beta, each * paths_for(DRAWS, mode))


def main() -> None:
    print("risk: 20 million draws, five fuels; NPV, IRR and payback of five plants on each path")
    for mode in ("paths", "averaged"):
        alone = least(partial(draws_alone, mode), 3)
        free, joined = (
            least(partial(appraise_all, DRAWS, mode, rho), 3) / alone for rho in (0.0, 0.5)
        )
        print(f"  {mode}: {free:.2f} times the draws alone ({alone:.2f} s); at most 2.5")
        print(f"  {mode}, all fuels correlated: {joined:.2f} times")
        few, many = (peak_bytes(partial(appraise_all, n, mode)) / 1e6 for n in (DRAWS // 4, DRAWS))
        print(f"  {mode}, peak memory: {many:.0f} MB, and {few:.0f} MB for a quarter of the draws")


if __name__ == "__main__":
    main()
