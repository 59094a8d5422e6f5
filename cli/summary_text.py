"""A summary that a person can read."""

from collections.abc import Callable
from typing import Any

from .terminal import print_table, say

Figures = dict[str, Any]


def number(value: float | None) -> str:
    """Whole numbers from 100 up, and three digits below."""
    if value is None:
        return "-"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 3) + 0.0:.3g}"


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"


def _time(iso: str) -> str:
    return iso[:16].replace("T", " ").removesuffix(" 00:00")


def print_summary(figures: Figures) -> None:
    period = figures["period"]
    say(
        f"{figures['name']}: {_time(period['start'])} to {_time(period['end'])} ({period['timezone']})"
    )
    unit, kwh = ("MWh", 1000) if figures["demand_kwh"] >= 1e6 else ("kWh", 1)

    def energy(value: float) -> str:
        return number(value / kwh)

    say()
    print_table(_key_figures(figures, energy, unit))
    if figures["sources"]:
        say()
        header = [
            "Source",
            f"Heat {unit}",
            "Coverage",
            f"Fuel {unit}",
            "Efficiency",
            "Starts",
            "Hours",
        ]
        rows = (
            [
                name,
                energy(source["heat_kwh"]),
                percent(source["coverage"]),
                energy(source["fuel_kwh"]),
                percent(source["seasonal_efficiency"]),
                f"{source['starts']:,}",
                number(source["run_hours"]),
            ]
            for name, source in figures["sources"].items()
        )
        print_table(rows, header)
    for paragraph in (_operation(figures), _shortfall(figures), figures["filled"]):
        if paragraph:
            say("\n" + "\n".join(paragraph))


def _key_figures(figures: Figures, energy: Callable[[float], str], unit: str) -> list[list[str]]:
    rows = [
        ["Demand", energy(figures["demand_kwh"]), unit],
        ["Peak demand", number(figures["peak_demand_kw"]), "kW"],
        ["Delivered", energy(figures["delivered_kwh"]), unit],
        ["Unmet", energy(figures["unmet_kwh"]), unit],
        ["Dumped", energy(figures["dumped_kwh"]), unit],
        ["Losses", energy(figures["loss_kwh"]), unit],
        ["Renewable coverage", f"{100 * figures['renewable_coverage']:.1f}", "%"],
        ["Fuel cost", number(figures["cost"]["fuel"]), figures.get("currency", "")],
        ["CO2", number(figures["emissions_kg"]["co2"]), "kg"],
    ]
    return rows


def _operation(figures: Figures) -> list[str]:
    lines = [
        f"{name}: {number(tank['capacity_kwh'])} kWh, {number(tank['cycles'])} cycles, "
        f"mean fill {tank['mean_fill']:.0%}"
        for name, tank in figures["tanks"].items()
    ]
    for name, controller in figures["controllers"].items():
        hours = sorted(controller["mode_hours"].items(), key=lambda item: -item[1])
        lines.append(f"{name}: " + ", ".join(f"{mode} {number(h)} h" for mode, h in hours))
    return lines


def _shortfall(figures: Figures) -> list[str]:
    unmet = figures["unmet"]
    if not unmet["count"]:
        return []
    spells = "1 spell" if unmet["count"] == 1 else f"{unmet['count']:,} spells"
    largest = sorted(unmet["largest"], key=lambda spell: -spell["unmet_kwh"])[:3]
    return [
        f"Unmet: {number(figures['unmet_kwh'])} kWh "
        f"({figures['unmet_kwh'] / figures['demand_kwh']:.2%} of the demand) "
        f"over {number(unmet['hours'])} h in {spells}. The largest:",
        *(
            f"  {_time(spell['start'])} to {_time(spell['end'])}: "
            f"{number(spell['unmet_kwh'])} kWh, up to {number(spell['peak_kw'])} kW"
            for spell in largest
        ),
    ]
