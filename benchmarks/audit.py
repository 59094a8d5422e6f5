"""Time and memory of `boilerhouse audit` on one-minute rows in 60 columns, with its report."""

import tempfile
from pathlib import Path

import numpy as np
from bare import command

COLUMNS = 60


def write(folder: Path, days: int) -> Path:
    """One file with a status, a meter and noisy temperatures, and the scenario that reads it."""
    random = np.random.default_rng(0)
    noise = [
        ";".join(f"{value:.1f}" for value in random.uniform(20, 80, COLUMNS - 3))
        for _ in range(1009)
    ]
    with (folder / "log.csv").open("w", encoding="utf-8") as file:
        file.write(
            "time;status;meter [kWh];" + ";".join(f"T{n}" for n in range(COLUMNS - 3)) + "\n"
        )
        for row in range(1440 * days):
            when = np.datetime64("2025-01-01T00:00") + row
            file.write(f"{when};{4 * (row % 90 < 40)};{row // 7};{noise[row % 1009]}\n")
    lines = ['[measured]\nfiles = "log.csv"\ntimezone = "UTC"\n[measured.signals]']
    lines += ['"boilers.main.burning" = { column = "status" }']
    lines += ['"boilers.main.heat_kw" = { column = "meter", cumulative = true }']
    lines += [f'"tanks.t{n}.top_c" = {{ column = "T{n}" }}' for n in range(COLUMNS - 3)]
    (folder / "plant.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "plant.toml"


def measure(days: int) -> tuple[float, float, float]:
    """The CPU seconds and the peak MB of the whole command, and the file's MB."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        taken = command("audit", write(folder, days), "--out", folder / "run")
        return taken.cpu_s, taken.peak_mb, (folder / "log.csv").stat().st_size / 1e6


def main() -> None:
    print("days  file, MB  peak, MB  time a day / that of 73 days")
    base = None
    for days in (73, 365):
        took, peak, size = measure(days)
        base = base or took / days
        print(f"{days:4} {size:9.0f} {peak:9.0f} {took / days / base:10.2f}  ({took:.0f} s)")


if __name__ == "__main__":
    main()
