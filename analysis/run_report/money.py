"""Costs and emissions."""

from collections.abc import Iterator, Mapping
from math import isclose
from typing import Any

from ...sim.run import Run
from ..economics import not_counted
from ..economics.costs import SUMS
from ..economics.headlines import credit_line
from ..figures.consumption import Consumption
from ..figures.emissions import POLLUTANTS, lifecycle_co2_kg, lifecycle_co2_of
from ..pages import theme
from ..pages.blocks import Block, Cell, Chart, Row, Table, Text
from ..pages.units import capital, mass_scale, named

Figures = Mapping[str, Any]


def bars(
    title: str, axis: str, values: Mapping[str, float], colours: Mapping[str, str], note: str = ""
) -> Chart:
    """One labelled bar for each name, from the top down."""
    low, high = min(0.0, *values.values()), max(0.0, *values.values())
    pad = 0.22 * (high - low)
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": [theme.label(name) for name in values],
        "x": list(values.values()),
        "text": [theme.number(value) for value in values.values()],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"color": [colours.get(name, theme.GREY) for name in values]},
    }
    layout = {
        "xaxis": theme.axis(axis, range=[low - pad * (low < 0), high + pad], nticks=5),
        "yaxis": {"type": "category", "autorange": "reversed", "ticksuffix": " "},
        "margin": {"t": 8, "r": 32},
        "bargap": 0.35,
    }
    return Chart(title, [trace], layout, note, 80 + 34 * len(values))


def fuel_colours(run: Run) -> dict[str, str]:
    """A fuel has the colour of the first source that burns it."""
    colours: dict[str, str] = {}
    for source, colour in theme.source_colours(run.agents).items():
        for fuel in run.agents[source].get("fuels", []):
            colours.setdefault(fuel, colour)
    return colours


def cost_chart(run: Run, figures: Figures) -> Chart | None:
    items = {f"Fuel: {name}": fuel.get("cost", 0.0) for name, fuel in figures["fuels"].items()}
    items |= {capital(k): cost for k, cost in figures["cost"].items() if k not in ("fuel", *SUMS)}
    if not any(items.values()):
        return None
    colours = {f"Fuel: {fuel}": colour for fuel, colour in fuel_colours(run).items()}
    axis = f"Cost ({figures['economics']['currency'] or 'currency of the prices'})"
    return bars("Cost of the period", axis, {k: v for k, v in items.items() if v}, colours)


def _cost_table(figures: Figures) -> Table:
    terms = figures["economics"]
    currency = terms["currency"]
    rows: list[list[Cell]] = [
        ["Operating cost of the period", not_counted.known(figures, "cost.operating"), currency],
        ["Total cost of the period", figures["cost"]["total"], currency],
        ["Cost of heat delivered", terms["levelised_cost_per_kwh"], f"{currency} per kWh"],
    ]
    note = "The scenario has no investments, so the cost of heat is that of running the plant."
    if terms["investment"]:
        rows += [["Investment", terms["investment"], currency]]
        rows += [["Yearly cost", terms["annuity"], f"{currency} a year"]]
        note = (
            f"Investments are spread over {terms['years']} years at a discount rate of "
            f"{theme.percent(terms['discount_rate'])}."
        )
        if figures["period"]["hours"] < 364 * 24:
            note += " The annuity takes this short period as typical of the whole year."
    line = not_counted.line(not_counted.only(figures["not_counted"], not_counted.OF_COST))
    return Table([], rows, "In all", f"{note} {line}".rstrip())


def co2_chart(run: Run) -> Chart | None:
    used = Consumption(run)
    kg = dict.fromkeys(used.bought, 0.0)
    for use in used.uses:
        kg[use.fuel] += lifecycle_co2_of(used, use)
    kg |= {"making collectors": lifecycle_co2_kg(used)["collectors"]}
    if not (kg := {cause: mass for cause, mass in kg.items() if mass}):
        return None
    scale = mass_scale(sum(map(abs, kg.values())))
    masses = {fuel: mass / scale.size for fuel, mass in kg.items()}
    return bars("CO₂ by fuel", f"CO₂ ({scale.unit})", masses, fuel_colours(run))


def pollutant_chart(figures: Figures) -> Chart | None:
    """Each pollutant's shares by phase, which show what cycling does."""
    phases = figures["emissions_by_phase_kg"]
    emitted = [key for key in phases["burning"] if figures["emissions_kg"][key]]
    if not any(phases[phase][key] for phase in ("starts", "stops") for key in emitted):
        return None
    names, whole = [capital(named(key)[0]) for key in emitted], figures["emissions_kg"]
    colours = {"burning": theme.GREY, "starts": theme.PALE[1], "stops": theme.DUMPED}
    look = {"orientation": "h", "hovertemplate": "%{customdata:,.3~f} kg, %{x:.1f}%"}
    traces = [
        theme.bars(phase, [100 * kg[k] / whole[k] for k in emitted], names, colours[phase], **look)
        | {"customdata": [kg[key] for key in emitted]}
        for phase, kg in phases.items()
    ]
    layout = {
        "barmode": "stack",
        "bargap": 0.35,
        "legend": {"traceorder": "normal"},
        "xaxis": theme.axis("Share of the mass emitted (%)", range=[0, 100]),
        "yaxis": {"autorange": "reversed", "ticksuffix": " "},
    }
    return Chart("When pollutants are emitted", traces, layout, height=120 + 34 * len(emitted))


def _emission_table(figures: Figures) -> Table:
    delivered_kwh, emitted, rows = figures["delivered_kwh"], figures["emissions_kg"], []
    labels = {"lifecycle_co2": "CO₂"}
    if not isclose(emitted["co2"], emitted["lifecycle_co2"]):
        labels["co2"] = "CO₂ of burning"
    for key, label in (labels | {key: capital(named(key)[0]) for key in POLLUTANTS}).items():
        kg = not_counted.known(figures, f"emissions_kg.{key}")
        if kg is None:
            rows.append([label, not_counted.UNKNOWN, None])
        elif kg or key == "lifecycle_co2":
            scale = mass_scale(kg)
            rate = 1000 * kg / delivered_kwh if delivered_kwh else None
            rows.append([label, f"{theme.number(kg / scale.size)} {scale.unit}", rate])
    left_out = not_counted.only(figures["not_counted"], (*not_counted.OF_CO2, *POLLUTANTS))
    header = ["Emission", "Mass", "Per heat delivered (g/kWh)"]
    note = f"{credit_line([figures])} {not_counted.line(left_out)}"
    return Table(header, rows, "Emissions", note.strip())


def money_blocks(figures: Figures, charts: Mapping[str, Chart]) -> Iterator[Block]:
    if "costs" in charts:
        yield Row([charts["costs"], _cost_table(figures)])
    else:
        yield Text("Nothing in this run has a price.", "note")
    yield Row([*([charts["emissions"]] if "emissions" in charts else []), _emission_table(figures)])
    if "pollutants" in charts:
        yield charts["pollutants"]
