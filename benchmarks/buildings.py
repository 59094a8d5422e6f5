"""The cost of 200 dynamic buildings against 20."""

import boilerhouse as bh
from bare import least


def estate(count: int) -> "bh.Scenario":
    """Houses that all differ, on a plant and network that grow with them, through January."""
    house = {
        "kind": "dynamic",
        "heat_loss_kw_per_k": 0.25,
        "floor_area_m2": 140,
        "emitter_kw": 12,
        "hours": ["06:00-22:00"],
        "setback_c": 16,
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


def growth(few: "bh.Scenario", many: "bh.Scenario", times: int) -> float:
    """The small plant runs so often that both take equally long, and meet the same noise."""

    def seconds(scenario: "bh.Scenario", runs: int) -> float:
        return (
            sum(least(lambda: bh.summarize(bh.simulate(scenario)), 1) for _ in range(runs)) / runs
        )

    rounds = [(seconds(many, 1), seconds(few, times)) for _ in range(5)]
    return min(many_s for many_s, _ in rounds) / min(few_s for _, few_s in rounds)


def main() -> None:
    ratio = growth(estate(20), estate(200), 10)
    print(f"200 dynamic buildings: {ratio:.1f} times 20 (at most 12)")


if __name__ == "__main__":
    main()
