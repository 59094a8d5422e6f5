"""A sweep of 200 cells on two cores against one, and its memory against that of 20 cells.

Each sweep is the whole command in a process of its own: start-up, workers, files and page.
"""

import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

from bare import BILLUND

_MEASURE_CHILD = """
import subprocess, sys
command = [sys.executable, "-m", "boilerhouse", *sys.argv[1:]]
subprocess.run(command, capture_output=True, check=True)
if sys.platform == "win32":
    print("nan")
else:
    import resource
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(peak / (1e6 if sys.platform == "darwin" else 1e3))
"""


class Taken(NamedTuple):
    wall_s: float
    peak_mb: float
    """Of the largest process."""


def sweep(scenario: str, cells: int, jobs: int) -> Taken:
    vary = f"tanks.buffer.volume_m3=50:{50 + 5 * (cells - 1)}:5"
    arguments = ["sweep", scenario, "--vary", vary, "--jobs", str(jobs)]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        ended = subprocess.run(
            [sys.executable, "-c", _MEASURE_CHILD, *arguments],
            cwd=folder,
            check=True,
            capture_output=True,
        )
        return Taken(time.perf_counter() - start, float(ended.stdout))


def _gain(pair: list[Taken]) -> float:
    return pair[0].wall_s / pair[1].wall_s


def main() -> None:
    for scenario in ["district", *[str(BILLUND)] * BILLUND.is_file()]:
        pairs = [[sweep(scenario, 200, jobs) for jobs in (1, 2)] for _ in range(3)]
        # A machine's speed drifts, so a sweep is held only against the one just before it.
        pairs.sort(key=_gain)
        least, (one, two), most = pairs
        few = sweep(scenario, 20, 2)
        print(
            f"{scenario.split('/')[-1]}: 200 cells take {one.wall_s:.1f} s with one job and "
            f"{two.wall_s:.1f} s with two, {_gain([one, two]):.2f} times as fast "
            f"({_gain(least):.2f} to {_gain(most):.2f}); "
            f"they peak at {two.peak_mb:.0f} MB, and 20 cells at {few.peak_mb:.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    main()
