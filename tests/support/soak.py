"""Many more random plants than the tests try: `make soak`, or this file with COUNT and SEED."""

import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import mutations
import ordinary_plants
import random_demand
import random_electric
import random_fuel
import random_hybrid
import random_plants
import random_solar
import random_water
from hypothesis import HealthCheck, given, seed, settings

BATCH = 125
BATCHES = {"laws of good sense": 25}
"""Each of these plants is simulated about five times, for three weeks."""
FAMILIES = {
    "boilers and tanks": (random_plants.scenarios, random_plants.check),
    "water in units and pipes": (random_water.scenarios, random_water.check),
    "buildings": (random_demand.scenarios, random_demand.check),
    "circuits and collectors": (random_solar.scenarios, random_solar.check),
    "silos and markets": (random_fuel.scenarios, random_fuel.check),
    "heat pumps and CHPs": (random_electric.scenarios, random_electric.check),
    "the grid and the bound": (random_hybrid.scenarios, random_hybrid.check),
    "laws of good sense": (ordinary_plants.any_documents, ordinary_plants.check_beyond_chance),
    "damaged examples": (mutations.documents, mutations.check_runs_or_is_refused),
}


def batch(family, number):
    """How many plants were simulated, and the smallest one that fails, if any."""
    strategy, check = FAMILIES[family]
    simulated = []

    @seed(number)
    @settings(
        max_examples=BATCHES.get(family, BATCH),
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(strategy())
    def attempt(plant):
        simulated.append(check(plant) is not None)

    try:
        attempt()
    except Exception:
        return family, sum(simulated), f"batch {number}:\n{traceback.format_exc()}"
    return family, sum(simulated), None


def main(count=20_000, first=None):
    """``count`` plants are shared among the families, but for the last two, which come on top."""
    first = int(time.time()) if first is None else first
    print(f"seed {first}", flush=True)
    rounds = range(first, first + -(-count // (BATCH * (len(FAMILIES) - 2))))
    numbers, families = zip(*product(rounds, FAMILIES), strict=True)
    total = faults = 0
    with ProcessPoolExecutor() as pool:
        for family, simulated, fault in pool.map(batch, families, numbers):
            total, faults = total + simulated, faults + bool(fault)
            print(f"{total:,} plants; {family}: {fault or 'sound'}", flush=True)
    print(f"{total:,} plants were simulated, and {faults} batches found a fault")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
