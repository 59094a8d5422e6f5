"""A sweep of 200 cells on two cores against one, and its memory against that of 20 cells.

Each sweep is the whole command in a process of its own: start-up, workers, files and page.
"""

from bare import BILLUND, Taken, command


def sweep(scenario: str, cells: int, jobs: int) -> Taken:
    vary = f"tanks.buffer.volume_m3=50:{50 + 5 * (cells - 1)}:5"
    return command("sweep", scenario, "--vary", vary, "--jobs", str(jobs))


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
