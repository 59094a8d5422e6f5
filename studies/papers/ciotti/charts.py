"""Ciotti's Figures 2 to 4 from our runs, and the rules of thumb beside the optimum."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from ....analysis.economics.annuity import annuity_factor
from ....analysis.economics.terms import economics_of
from ....analysis.pages import theme
from ....analysis.pages.blocks import Block, Chart, Table, in_pairs
from ....sim.run import Run
from ....sim.series import DAY
from ...sizing.boiler import BoilerSizing
from ..drawing import Trace, area, axes, dots, line, published, stairs
from ..figure import Figure

SCHOOL_DAY = (3, 14)
"""The paper shows 15 March, which is a Saturday in the simulated year."""


def blocks(
    sizing: BoilerSizing, run: Run, rules: dict[str, float], figures: Sequence[Figure]
) -> list[Block]:
    paper = {row.figure: row.published for row in figures}
    charts = [_day(run), _duration(run), _cost(sizing, paper), _co2(sizing, paper)]
    return [*in_pairs([*charts, _capital(sizing), _split(sizing)]), _rules(sizing, rules)]


def _at_size(run: Run) -> str:
    return f"at {run.scenario['boilers']['biomass']['max_kw']:,.0f} kW"


def _day(run: Run) -> Chart:
    start_s = run.calendar.seconds(datetime(run.calendar.time(0).year, *SCHOOL_DAY))
    flows = [run.steps(boiler, "heat_kw") for boiler in ("biomass", "peak")]
    times, _, (chips, gas) = stairs(flows, run.calendar, (start_s, start_s + DAY))
    traces = [area("Chips", times, chips, theme.GREEN), area("Gas", times, gas, theme.BLUE)]
    layout = axes("", "Heat (kW)") | {"xaxis": {"tickformat": "%H:%M"}}
    return Chart(f"Fig. 3a: a school day in mid-March, {_at_size(run)}", traces, layout)


def _duration(run: Run) -> Chart:
    load = run.summed("heat_kw")
    order = np.argsort(-load.values, kind="stable")[: np.count_nonzero(load.values)]
    hours = np.append(0.0, load.hours[order].cumsum()[:-1])
    traces = [
        area(name, hours.round(2), run.steps(boiler, "heat_kw").at(load.edges_s[order]), colour)
        for name, boiler, colour in (("Chips", "biomass", theme.GREEN), ("Gas", "peak", theme.BLUE))
    ]
    title = f"Fig. 3b: the duration curve, {_at_size(run)}"
    return Chart(title, traces, axes("Hours", "Heat (kW)"))


def _curve(sizing: BoilerSizing, key: str, scale: float = 0.001) -> tuple[list[float], list[float]]:
    return [one["size_kw"] for one in sizing.trials], [scale * one[key] for one in sizing.trials]


def _best(sizing: BoilerSizing, key: str, colour: str) -> Trace:
    best = sizing.nearest
    return dots("Our best", [best["size_kw"]], [best[key] / 1000], colour)


def _cost(sizing: BoilerSizing, paper: dict[str, float]) -> Chart:
    least = paper["Least yearly cost"] / 1000
    points = {paper["Best size"]: least} | {
        kw: least * (1 + paper[f"Cost above the least at {kw} kW"] / 100) for kw in (500, 650, 1000)
    }
    traces = [
        line("Capital, fuel and upkeep", *_curve(sizing, "yearly_cost"), theme.BLUE),
        _best(sizing, "yearly_cost", theme.BLUE),
        published(points),
    ]
    note = "The height of the lowest point and of the last is fitted. The rest is predicted."
    return Chart("Fig. 4: yearly cost", traces, axes("Size (kW)", "Cost (k€ a year)"), note)


def _co2(sizing: BoilerSizing, paper: dict[str, float]) -> Chart:
    key = "co2_saved_kg_per_year"
    traces = [
        line("Against gas alone", *_curve(sizing, key), theme.GREEN),
        _best(sizing, key, theme.GREEN),
        published({paper["Best size"]: paper["CO₂ saved in a year at the best size"]}),
    ]
    layout = axes("Size (kW)", "CO₂ saved (t a year)", rangemode="tozero")
    return Chart("Fig. 4: CO₂ saved", traces, layout)


def _capital(sizing: BoilerSizing) -> Chart:
    traces = [line("Fitted power law", *_curve(sizing, "investment"), theme.GREY)]
    layout = axes("Size (kW)", "Price (k€)", rangemode="tozero")
    terms = economics_of(sizing.scenario.layout.resolved)
    share = annuity_factor(terms.discount_rate, terms.years)
    note = f"A year bears {share:.6f} of it: {terms.years} years at {terms.discount_rate:.0%}."
    return Chart("Fig. 2: capital cost", traces, layout, note)


def _split(sizing: BoilerSizing) -> Chart:
    traces = [
        line("Chips, by degree-hours", *_curve(sizing, "split.base_kwh"), theme.GREEN),
        line("Gas, by degree-hours", *_curve(sizing, "split.peak_kwh"), theme.BLUE),
        dots("Chips, simulated", *_curve(sizing, "heat_kwh"), theme.INK, 5),
    ]
    note = (
        f"They differ by at most {sizing.split_deviation:.0e} of the year's heat. Each building's "
        "demand is clipped at zero: as printed, Eq. 2 and 6 count warm hours negatively."
    )
    return Chart("Eq. 1 to 7 and the simulation", traces, axes("Size (kW)", "Heat (MWh)"), note)


def _rules(sizing: BoilerSizing, rules: dict[str, float]) -> Table:
    by_size = {trial["size_kw"]: trial for trial in sizing.trials}
    chosen = {"least cost": sizing.nearest} | {name: by_size[kw] for name, kw in rules.items()}
    rows = [
        [
            name.capitalize(),
            trial["size_kw"],
            trial["yearly_cost"],
            theme.percent(trial["above_best"]),
            trial["co2_saved_kg_per_year"] / 1000,
            theme.percent(trial["renewable_coverage"]),
        ]
        for name, trial in chosen.items()
    ]
    header = ["Rule", "Size (kW)", "Cost (€ a year)", "Above the least", "CO₂ saved (t)", "Chips"]
    note = (
        "The peak is the design load, as in the paper; the coldest hour of the smoothed year needs "
        f"{sizing.load.values.max():,.0f} kW. The mean is over the hours that have a demand."
    )
    return Table(header, rows, "The three rules of thumb", note, marked=[0])
