"""The yardstick of the benchmarks: a SimPy loop that does nothing but wait out a year's hours."""

import gc
import os
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path

import simpy

DATA = Path(os.environ.get("BOILERHOUSE_DATA", Path(__file__).parents[2] / "shared" / "data"))
BILLUND = DATA.parent / "cases" / "billund.toml"


def bare_loop() -> None:
    env = simpy.Environment()

    def hours() -> Iterator[simpy.Event]:
        for _ in range(8760):
            yield env.timeout(3600)

    env.process(hours())
    env.run()


def least(work: Callable[[], object], repeats: int = 5) -> float:
    """The least processor time of several calls, in seconds."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
