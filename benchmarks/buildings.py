"""A town of dynamic buildings: a year of 200, and how the time grows with their number."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import boilerhouse as bh
import tomli_w
from bare import command, in_loops, least
from speed import year

HOUSE = {
    "kind": "dynamic",
    "heat_loss_kw_per_k": 0.25,
    "floor_area_m2": 140,
    "emitter_kw": 12,
    "hours": ["06:00-22:00"],
    "setback_c": 16,
}


def town(count: int, start: str, end: str, kw_each: float, **keys: Any) -> dict[str, Any]:
    """Houses that all differ, on one gas boiler."""
    diversity = {"size": 0.3, "indoor_k": 1, "shift_h": 1}
    return {
        "period": {"start": start, "end": end},
        "weather": {"preset": "mannheim"},
        "buildings": {"house": HOUSE | {"count": count, "diversity": diversity} | keys},
        "fuels": {"gas": {"price_per_kwh": 0.08}},
        "boilers": {"main": {"fuel": "gas", "max_kw": kw_each * count}},
    }


def estate(count: int) -> "bh.Scenario":
    """Houses that all differ, on a plant and network that grow with them, through January."""
    house = HOUSE | {
        "solar_aperture_m2": 4,
        "count": count,
        "diversity": {"size": 0.3, "indoor_k": 1.5, "shift_h": 1.5},
    }
    return bh.load(
        {
            "period": {"start": "2025-01-01", "end": "2025-02-01", "timezone": "Europe/Berlin"},
            "weather": {"preset": "mannheim"},
            "buildings": {"house": house},
            "networks": {"pipes": {"efficiency": 0.9}},
            "fuels": {"chips": {"price_per_kwh": 0.03}, "gas": {"price_per_kwh": 0.08}},
            "boilers": {
                "wood": {"fuel": "chips", "max_kw": 5 * count, "min_kw": count, "efficiency": 0.85},
                "peak": {"fuel": "gas", "max_kw": 14 * count, "efficiency": 0.95},
            },
            "tanks": {"buffer": {"volume_m3": 0.2 * count, "hot_c": 85, "cold_c": 50}},
            "controller": {"kind": "hysteresis"},
        }
    )


def growth(few: "bh.Scenario", many: "bh.Scenario", *, times: int, rounds: int = 3) -> float:
    """The small plant runs so often that both take equally long, and meet the same noise."""

    def seconds(scenario: "bh.Scenario", runs: int) -> float:
        return sum(least(partial(year, scenario), 1) for _ in range(runs)) / runs

    pairs = [(seconds(many, 1), seconds(few, times)) for _ in range(rounds)]
    return min(many_s for many_s, _ in pairs) / min(few_s for _, few_s in pairs)


def whole_year() -> None:
    plant = town(200, "2025-01-01", "2026-01-01", 14)
    loops = in_loops(partial(year, bh.load(plant)), 2)
    print(f"a year of 200 diverse buildings: {loops:.0f} bare loops (at most 1,000)")
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder, "town.toml"), Path(folder, "run")
        path.write_text(tomli_w.dumps(plant), encoding="utf-8")
        peak_mb = command("run", path, "--out", out).peak_mb
        size_mb = sum(file.stat().st_size for file in out.iterdir()) / 1e6
    print(f"its `run`: {peak_mb:.0f} MB (at most 400), folder {size_mb:.0f} MB (at most 100)")


def shortage() -> None:
    for words, deadband_k in (("modulating", 0), ("on/off", 1)):
        for few, many in ((20, 200), (60, 600), (200, 2000)):
            plants = (
                bh.load(town(count, "2025-01-10", "2025-01-12", 4, deadband_k=deadband_k))
                for count in (few, many)
            )
            ratio = growth(*plants, times=4, rounds=2)
            print(f"{many:,} {words} buildings in a shortage: {ratio:.1f} times {few} (at most 12)")


def main() -> None:
    whole_year()
    ratio = growth(estate(20), estate(200), times=3)
    print(f"200 dynamic buildings on a network: {ratio:.1f} times 20 (at most 12)")
    shortage()


if __name__ == "__main__":
    main()
