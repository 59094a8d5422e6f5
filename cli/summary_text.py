"""A summary that a person can read."""

from collections.abc import Iterator
from typing import Any

from ..sim.words import minute
from .terminal import number, print_table, say, say_if_any

Figures = dict[str, Any]

MOST_BUILDINGS = 10


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"


def print_summary(figures: Figures) -> None:
    from ..analysis.economics import not_counted
    from ..analysis.inspection.window import part_of
    from ..analysis.pages.account_rows import account_rows

    period = figures["period"]
    start, end = (minute(period[edge]).removesuffix(" 00:00") for edge in ("start", "end"))
    say(f"{figures['name']}: {start} to {end} ({period['timezone']}){part_of(period)}\n")
    if figures["origin"] == "measured":
        _print_measured(figures)
        return
    unit, kwh = ("MWh", 1000) if figures["demand_kwh"] >= 1e6 else ("kWh", 1)
    account = (
        [label, not_counted.UNKNOWN, ""] if value is None else [label, number(value), its_unit]
        for label, value, its_unit in account_rows(figures)
    )
    print_table([*_heat_rows(figures, unit, kwh), *account])
    say_if_any(not_counted.line(figures["not_counted"]))
    for header, rows in (_sources(figures, unit, kwh), _buildings(figures, unit, kwh)):
        if rows:
            say()
            print_table(rows, header)
    for lines in (_operation(figures, unit, kwh), _findings(figures), figures["filled"]):
        say_if_any("\n".join(lines))


def _print_measured(figures: Figures) -> None:
    from ..analysis.pages.blocks import written
    from ..analysis.run_report.record_tables import coverage_line, left_out_lines, main_tables

    say(coverage_line(figures))
    for table in main_tables(figures):
        say()
        print_table(
            ([written(cell).replace("−", "-") for cell in row] for row in table.rows), table.header
        )
    for lines in (_findings(figures), left_out_lines(figures), figures["filled"]):
        say_if_any("\n".join(lines))


def _heat_rows(figures: Figures, unit: str, kwh: float) -> Iterator[list[str]]:
    yield ["Peak demand", number(figures["peak_demand_kw"]), "kW"]
    always = {"Demand": "demand", "Delivered": "delivered", "Unmet": "unmet", "Losses": "loss"}
    if_any = {"Network loss": "network_loss", "Dumped": "dumped"}
    if not figures.get("grid", {}).get("made_kwh"):
        if_any["Electricity"] = "electricity"
    for label, key in (always | if_any | {"Primary energy": "primary_energy"}).items():
        if label in always or figures.get(f"{key}_kwh"):
            yield [label, number(figures[f"{key}_kwh"] / kwh), unit]
    grid = figures.get("grid", {})
    if any(grid.get(key) for key in ("made_kwh", "other_kwh", "peak_cost")):
        for word in ("made", "bought", "sold", "curtailed", "other"):
            if grid[f"{word}_kwh"] or word == "bought":
                label = "Other electricity" if word == "other" else f"Electricity {word}"
                yield [label, number(grid[f"{word}_kwh"] / kwh), unit]
        yield ["Peak bought", number(grid["peak_kw"]), "kW"]
    for label, value in (
        ("Own use of electricity", grid.get("own_use_share")),
        ("Renewable coverage", figures["renewable_coverage"]),
        ("Solar fraction", figures.get("solar", {}).get("fraction")),
        ("Exergy efficiency", figures.get("exergy", {}).get("efficiency")),
    ):
        if value is not None:
            yield [label, f"{100 * value:.1f}", "%"]
    if "solar" in figures:
        yield ["Solar yield", number(figures["solar"]["yield_kwh_m2"]), "kWh/m2"]
    if figures.get("discomfort_kh") is not None:
        yield ["Discomfort", number(figures["discomfort_kh"]), "K h"]


def _sources(figures: Figures, unit: str, kwh: float) -> tuple[list[str], list[list[str]]]:
    """Electricity has a column if it drives a unit or a unit makes it; made, it is negative."""
    sources = figures["sources"]
    electric = [name for name, one in sources.items() if _is_electric(one)]
    header = ["Source", f"Heat {unit}", "Coverage", f"Fuel {unit}"]
    header += [f"Electricity {unit}"] * bool(electric) + ["Efficiency", "Starts", "Hours"]
    return header, [
        [
            name,
            number(source["heat_kwh"] / kwh),
            percent(source["coverage"]),
            number(source["fuel_kwh"] / kwh),
            *[number(source["electricity_kwh"] / kwh)] * bool(electric),
            f"COP {source['seasonal_cop']:.2f}"
            if source.get("seasonal_cop")
            else percent(source["seasonal_efficiency"]),
            f"{source['starts']:,}",
            number(source["run_hours"]),
        ]
        for name, source in sources.items()
    ]


def _is_electric(source: Figures) -> bool:
    heated = source["seasonal_efficiency"] is not None and not source["fuel_kwh"]
    return heated or "seasonal_cop" in source or "generated_kwh" in source


def _chp_line(name: str, chp: Figures, unit: str, kwh: float) -> str:
    made = f"{number(chp['generated_kwh'] / kwh)} {unit} of electricity"
    line = f"{name}: {made}, {percent(chp['electric_efficiency'])} of its fuel"
    if chp["heat_co2_kg"] is None:
        return line
    heat, electricity = number(chp["heat_co2_kg"]), number(chp["electricity_co2_kg"])
    return f"{line}; of its CO2, {heat} kg are for heat and {electricity} kg for electricity"


def _buildings(figures: Figures, unit: str, kwh: float) -> tuple[list[str], list[list[str]]]:
    largest = sorted(figures.get("buildings", {}).items(), key=lambda one: -one[1]["demand_kwh"])
    rows = [
        [
            name,
            number(one["delivered_kwh"] / kwh),
            *map(number, (one["peak_kw"], one["discomfort_kh"])),
        ]
        for name, one in largest[:MOST_BUILDINGS]
    ]
    if len(largest) > MOST_BUILDINGS:
        rows.append([f"and {len(largest) - MOST_BUILDINGS:,} more", "", "", ""])
    return ["Building", f"Heat {unit}", "Peak kW", "Discomfort K h"], rows * (len(rows) > 1)


def _operation(figures: Figures, unit: str, kwh: float) -> Iterator[str]:
    from ..analysis.economics.headlines import credit_line

    for name, source in figures["sources"].items():
        if source.get("generated_kwh"):
            yield _chp_line(name, source, unit, kwh)
        if source.get("mean_source_c") is not None and source.get("mean_supply_c") is not None:
            lift = f"{source['mean_source_c']:.1f} to {source['mean_supply_c']:.1f} °C on average"
            yield f"{name}: lifted {number(source['ambient_kwh'] / kwh)} {unit} from {lift}"
    for name, tank in figures["tanks"].items():
        size, cycles = number(tank["capacity_kwh"]), number(tank["cycles"])
        line = f"{name}: {size} kWh, {cycles} cycles, mean fill {tank['mean_fill']:.0%}"
        if "mean_top_c" in tank:
            line += f", top {tank['mean_top_c']:.0f} C and bottom {tank['mean_bottom_c']:.0f} C"
        yield line
    for name, silo in figures.get("silos", {}).items():
        opening, bought, burnt, closing = (
            number(silo[f"{entry}_kg"]) for entry in ("opening", "bought", "burnt", "closing")
        )
        yield (
            f"{name}: {opening} kg at first, {bought} bought, {burnt} burnt, {closing} left; "
            f"deliveries {silo['deliveries']:,}, late {silo['late_deliveries']:,}"
        )
    grid = figures.get("grid", {})
    if any(grid.get(key) for key in ("sold_revenue", "peak_cost", "other_cost")):
        words = {
            "bought_cost": "bought for",
            "peak_cost": "peak charge",
            "sold_revenue": "sold for",
        }
        words["other_cost"] = "not the plant's"
        parts = (f"{word} {number(grid[key])}" for key, word in words.items() if grid[key])
        yield f"Electricity: {', '.join(parts)}"
    if credit := credit_line([figures]):
        yield credit
    for name, controller in figures["controllers"].items():
        hours = sorted(controller["mode_hours"].items(), key=lambda item: -item[1])
        yield f"{name}: " + ", ".join(f"{mode} {number(h)} h" for mode, h in hours)
    causes = {cause: heat for cause, heat in figures["backup_kwh_by_cause"].items() if heat}
    if causes:
        parts = (
            f"{cause.replace('_', ' ')} {number(heat / kwh)}" for cause, heat in causes.items()
        )
        yield f"Backup heat by cause, {unit}: {', '.join(parts)}"


def _findings(figures: Figures) -> Iterator[str]:
    for finding in figures["findings"]:
        yield f"* {finding['text']}"
        when = [f"{minute(one['start'])} to {minute(one['end'])}" for one in finding["times"][:2]]
        yield f"  When: {'; '.join(when)}{'; ...' if finding['count'] > 2 else ''}"
        yield f"  Try:  {finding['remedy']}"
        if "source" in finding:
            yield f"  From: {finding['source']}"
