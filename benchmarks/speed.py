"""A simulated year against the bare loop, ten years against one, and the command's start-up."""

import subprocess
import sys
import tempfile
import time
from functools import partial

import boilerhouse as bh
from bare import BILLUND, NO_CASE, command, in_loops, least, peak_bytes


def year(scenario: bh.Scenario) -> None:
    bh.summarize(bh.simulate(scenario))


def wall_s(*arguments: str) -> float:
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(7):
            start = time.perf_counter()
            subprocess.run(
                [sys.executable, *arguments], cwd=folder, check=True, capture_output=True
            )
            times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    names = ["district", "village", "solar-house", "school", "hybrid", "heat-pump-house"]
    if BILLUND.is_file():
        names.insert(0, str(BILLUND))
    else:
        print(NO_CASE)
    for name in names:
        loops = in_loops(partial(year, bh.load(name)), 9 if name.endswith("toml") else 3)
        memory = f"; `run` peaks at {command('run', name).peak_mb:.0f} MB"
        print(f"{name.split('/')[-1]}: simulate + summarize is {loops:.1f} bare loops{memory}")

    one, ten = (
        partial(year, bh.load("district", {"period.end": f"{y}-01-01"})) for y in (2026, 2035)
    )
    times, memory = least(ten, 3) / least(one, 9), peak_bytes(ten) / peak_bytes(one)
    print(
        f"ten years of district: {times:.1f} times one year's time, {memory:.1f} times its memory"
    )

    pandas_s = wall_s("-c", "import pandas")
    for words in (["--help"], ["run", "district"]):
        ratio = wall_s("-m", "boilerhouse", *words) / pandas_s
        print(f"boilerhouse {' '.join(words)}: {ratio:.2f} times `import pandas`")


if __name__ == "__main__":
    main()
