"""Labidi's Figures 4 to 9 from our runs, and how far the assumptions move the results."""

from collections.abc import Sequence

import attrs

from ....analysis.economics.investments import Investment
from ....analysis.economics.terms import named
from ....analysis.pages import theme
from ....analysis.pages.blocks import Block, Chart, Table, in_pairs
from ....sim.run import Run
from ...sweep.study import sweep
from ..drawing import area, axes, dots, line, published, stairs
from ..figure import Figure
from .fit import Span
from .results import SMALLEST_M3, Results, peaks_kwh

EXPONENTS = (0.1, 0.2, 0.4, 0.7, 1.0)
COMPARED_M3 = (SMALLEST_M3, 200, 1000)


def blocks(found: Results, figures: Sequence[Figure]) -> list[Block]:
    paper = {row.figure: row.published for row in figures}
    weeks = [
        _week(f"{title}, {which}", run, span)
        for title, span in (
            ("Fig. 8: the first week of January", found.january),
            ("Fig. 9: the third week of May", found.may),
        )
        for which, run in (("no tank", found.without), ("with the tank", found.with_tank))
    ]
    charts = [_load(found), _coverage(found, paper), _gain(found, paper), _growth(found, paper)]
    return in_pairs([*charts, *weeks, _by_exponent(found, paper), _by_load(found)])


def _load(found: Results) -> Chart:
    run, wood = found.without, found.plant.layout.resolved["boilers"]["wood"]
    edges, load = run.calendar.day_edges(), run.summed("demand_kw")
    days = [f"{run.calendar.time(edge):%Y-%m-%d}" for edge in edges[:-1].tolist()]
    of_day = [load.between(*edges[n : n + 2]).values for n in range(len(days))]
    band = {"line": {"width": 0}, "fillcolor": theme.faded(theme.BLUE, 0.25)}
    hidden = {"showlegend": False, "hoverinfo": "skip"}
    ends = [days[0], days[-1]]
    limits = [wood["min_kw"]] * 2, [wood["max_kw"]] * 2
    traces = [
        line("", days, [day.min() for day in of_day], theme.BLUE) | band | hidden,
        line("Day's range", days, [day.max() for day in of_day], theme.BLUE)
        | band
        | {"fill": "tonexty"},
        line("Day's mean", days, load.means(edges).values, theme.BLUE),
        line("Wood boiler's limits", ends, limits[0], theme.GREEN, "dash"),
        line("", ends, limits[1], theme.GREEN, "dash") | hidden,
    ]
    layout = axes("", "Load (kW)", rangemode="tozero") | {"xaxis": {"tickformat": "%b"}}
    return Chart("Fig. 4: the network's load", traces, layout, "Fitted, not measured.")


def _published_coverages(paper: dict[str, float]) -> dict[float, float]:
    at_100 = paper["Wood coverage, 100 m³"]
    return {
        0.0: 100 - paper["Gas in the year, no tank"],
        100.0: at_100,
        200.0: paper["Wood coverage, 200 m³"],
        1000.0: at_100 + paper["Rise of the coverage from 100 to 1000 m³"],
    }


def _coverage(found: Results, paper: dict[str, float]) -> Chart:
    trials = found.sizing.trials
    volumes = [one["volume_m3"] for one in trials]
    of_heat = [100 * one["renewable_coverage"] for one in trials]
    of_fuel = [100 * one["renewable_fuel_share"] for one in trials]
    traces = [
        line("Share of the heat", volumes, of_heat, theme.GREEN),
        line("Share of the fuel (Eq. 2)", volumes, of_fuel, theme.GREY, "dash"),
        published(_published_coverages(paper)),
    ]
    return Chart("Fig. 5: wood coverage", traces, axes("Volume (m³)", "Wood coverage (%)"))


def _gain(found: Results, paper: dict[str, float]) -> Chart:
    trials = [one for one in found.sizing.trials if one["volume_m3"]]
    volumes = [one["volume_m3"] for one in trials]
    rising = paper["Gain with rising prices, 200 m³"]
    at = found.escalated["volume_m3"]
    traces = [
        line("Gain", volumes, [one["gain"] / 1000 for one in trials], theme.BLUE),
        line("Tank's cost", volumes, [one["tank_cost"] / 1000 for one in trials], theme.GREY),
        published({200.0: paper["Gain in 25 years, 200 m³"]}),
        dots("With rising prices", [at], [found.escalated["gain"] / 1000], theme.ORANGE),
        published({200.0: rising}, "Published, with rising prices", theme.ORANGE),
    ]
    layout = axes("Volume (m³)", "Over 25 years (k€)", rangemode="tozero")
    note = "The gas price is fitted to the saving at 200 m³, so the curve passes through that gain."
    return Chart("Fig. 6: the gain", traces, layout, note)


def _growth(found: Results, paper: dict[str, float]) -> Chart:
    more = found.chosen.with_more_demand
    extras = [100 * extra for extra in more]
    (contract,) = (limit.value for limit in found.chosen.limits if limit.at_least)
    wood = [100 * one["renewable_coverage"] for one in more.values()]
    bound = published({40.0: paper["Wood coverage with 40% more demand, 200 m³"]}, "At least")
    bound["marker"]["symbol"] = "triangle-up-open"
    traces = [
        line("Share of the heat", extras, wood, theme.GREEN),
        line("Contract", extras[:: len(extras) - 1], [100 * contract] * 2, theme.GREY, "dot"),
        published({0.0: paper["Wood coverage, 200 m³"]}),
        bound,
    ]
    layout = axes("More demand (%)", "Wood coverage (%)")
    return Chart("Fig. 7: the same tank with more demand", traces, layout)


def _week(title: str, run: Run, span: Span) -> Chart:
    flows = [run.steps("wood", "heat_kw"), run.steps("peak", "heat_kw"), run.summed("demand_kw")]
    flows.append(run.summed("discharge_kw"))
    times, edges_s, (wood, gas, load, tank) = stairs(flows, run.calendar, span)
    traces = [area("Wood", times, wood, theme.GREEN), area("Gas", times, gas, theme.BLUE)]
    layout = axes("", "Heat (kW)", domain=[0.27, 1]) | {
        "xaxis": {"tickformat": "%-d %b", "anchor": "free", "position": 0}
    }
    if run.having("fill"):
        fill = 100 * run.levels("buffer", "fill").at(edges_s)
        traces.append(area("From the tank", times, tank, theme.TANK))
        traces.append(line("Fill", times, fill, theme.TANK) | {"yaxis": "y2", "showlegend": False})
        layout["yaxis2"] = theme.axis("Fill (%)", domain=[0, 0.2], range=[0, 104])
    else:
        layout["yaxis"]["domain"] = [0, 1]
    outline = {"line": {"color": theme.INK, "width": 1.2, "shape": "hv"}}
    return Chart(title, [*traces, line("Load", times, load, theme.INK) | outline], layout)


def _by_exponent(found: Results, paper: dict[str, float]) -> Table:
    curve = named(Investment, found.plant.layout.resolved, "investments")["tank"]
    trials = [one for one in found.sizing.trials if one.feasible] or found.sizing.trials
    ours = {one["volume_m3"]: one["gain"] + one["tank_cost"] for one in trials}
    large = {volume: saved for volume, saved in ours.items() if volume >= SMALLEST_M3}
    wood = _published_coverages(paper)
    none = wood.pop(0.0)
    at_200 = 1000 * (paper["Gain in 25 years, 200 m³"] + paper["Price of the tank, 200 m³"])
    theirs = {volume: at_200 * (wood[volume] - none) / (wood[200.0] - none) for volume in wood}

    def best(saved: dict[float, float], exponent: float) -> float | None:
        price = attrs.evolve(curve, exponent=exponent).price
        return max(saved, key=lambda volume: saved[volume] - price(volume), default=None)

    rows = [
        [f"{one:g}", *(best(saved, one) for saved in (large, ours, theirs))] for one in EXPONENTS
    ]
    header = ["Exponent", f"From {SMALLEST_M3} m³ up", "Small tanks too", "Paper's coverages"]
    note = (
        "The paper prints one price, at 200 m³, and every curve passes through it. "
        f"The volumes tried are {', '.join(f'{volume:g}' for volume in ours)} m³. The last column "
        "scales the paper's saving by its coverages at 100, 200 and 1000 m³."
    )
    return Table(header, rows, "The best volume in m³, and the assumed cost curve", note)


def _by_load(found: Results) -> Table:
    rows = []
    for name, plant in ({"As used above": found.plant} | found.others).items():
        runs = sweep(plant, {"tanks.buffer.volume_m3": COMPARED_M3}, jobs=1)
        coverages = map(theme.percent, runs.figure("renewable_coverage"))
        rows.append([name, f"{peaks_kwh(plant) / 1000:,.0f}", *coverages])
    header = ["Assumption", "Peaks (MWh)", *(f"{volume:,} m³" for volume in COMPARED_M3)]
    note = (
        "Each load is fitted to the same figures of the plant with no tank. Peaks are the demand "
        "above the wood boiler's limit."
    )
    return Table(header, rows, "The coverage and the assumed load", note)
