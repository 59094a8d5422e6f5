"""How the benchmarks measure. The yardstick is a SimPy loop that only waits out a year's hours."""

import gc
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Generator
from pathlib import Path
from typing import NamedTuple

import simpy

DATA = Path(os.environ.get("BOILERHOUSE_DATA", Path(__file__).parents[2] / "shared" / "data"))
BILLUND = DATA.parent / "cases" / "billund.toml"
NO_CASE = "The reference case is not beside the data that BOILERHOUSE_DATA names."

_MEASURE_CHILD = """
import subprocess, sys
command = [sys.executable, "-m", "boilerhouse", *sys.argv[1:]]
subprocess.run(command, capture_output=True, check=True)
if sys.platform == "win32":
    print("nan nan")
else:
    import resource
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    per_mb = 1e6 if sys.platform == "darwin" else 1e3
    print(used.ru_utime + used.ru_stime, used.ru_maxrss / per_mb)
"""


class Taken(NamedTuple):
    """What a whole command took. Windows gives only the wall time."""

    wall_s: float
    cpu_s: float
    peak_mb: float
    """Of the largest process."""


def bare_loop() -> None:
    env = simpy.Environment()

    def hours() -> Generator[simpy.Event, None, None]:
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


def in_loops(work: Callable[[], object], repeats: int) -> float:
    """The two are timed in turn, so that both meet the same state of the machine."""
    pairs = [(least(work, 1), least(bare_loop, 3)) for _ in range(repeats)]
    return min(one for one, _ in pairs) / min(bare for _, bare in pairs)


def command(*arguments: str | Path) -> Taken:
    """Run `boilerhouse` in an empty folder. A small parent keeps our memory out of the figure."""
    with tempfile.TemporaryDirectory() as folder:
        start, parent = time.perf_counter(), [sys.executable, "-c", _MEASURE_CHILD, *arguments]
        ended = subprocess.run(parent, cwd=folder, check=True, capture_output=True)
        return Taken(time.perf_counter() - start, *map(float, ended.stdout.split()))


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
