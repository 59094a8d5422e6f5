"""Where the heat came from and where it went."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...sim.log import Role
from ...sim.run import Run
from ...sim.series import HOUR, Floats, Steps, combine
from ...sim.vocabulary import MEAN_LOAD, phases_of
from ...sim.words import amount

LARGEST_SHORTFALLS = 10


def share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def role_total(run: Run, role: Role) -> float:
    """The kWh of all flows in a role; for stored heat, its change over the run."""
    if role is Role.STORED:
        return sum((run.levels(*logged).change() for logged in run.in_role(role)), 0.0)
    return sum((run.total(*logged) for logged in run.in_role(role)), 0.0)


def by_fuel(run: Run, agent: str, quantity: str) -> dict[str, Steps]:
    """A source's flow, split by the fuel that it was burning. Empty if it burns none."""
    fuels = run.agents[agent].get("fuels", [])
    if len(fuels) <= 1:
        return {fuel: run.steps(agent, quantity) for fuel in fuels}
    flow, burning = run.steps(agent, quantity), run.steps(agent, "fuel_no").values
    return {f: Steps(flow.edges_s, flow.values * (burning == no)) for no, f in enumerate(fuels)}


def output(run: Run, source: str) -> Steps:
    """The heat that a source makes. If it holds water, the circuit gets that at other times."""
    return run.steps(source, "output_kw" if "output_kw" in run.series[source] else "heat_kw")


def markets(run: Run) -> dict[str, str]:
    """The name of each fuel's market agent, whose facts describe the fuel."""
    return {facts["fuel"]: name for name, facts in run.markets().items()}


def balance(run: Run) -> dict[str, Any]:
    """Each term is summed from the agents' own flows, and the residual is what they leave."""
    total = {role: role_total(run, role) for role in Role if role not in _OUTSIDE}
    leaving = sum(kwh for role, kwh in total.items() if role is not Role.INPUT)
    demand = run.summed("demand_kw")
    return {
        "demand_kwh": demand.total(),
        "delivered_kwh": total[Role.DELIVERED],
        "unmet_kwh": run.plant_total("unmet_kw"),
        "peak_demand_kw": float(demand.values.max()),
        "produced_kwh": run.plant_total("heat_kw"),
        "input_kwh": total[Role.INPUT],
        "fuel_kwh": run.plant_total("fuel_kw"),
        "loss_kwh": total[Role.LOSS],
        "dumped_kwh": total[Role.DUMPED],
        "stored_change_kwh": total[Role.STORED],
        "balance_residual_kwh": total[Role.INPUT] - leaving,
        "electricity_kwh": run.plant_total("electricity_kw"),
    }


_OUTSIDE = (Role.FLOW, Role.LEVEL, Role.STATE)


def shortfall(run: Run) -> dict[str, Any]:
    """When demand went unmet: in all, and the largest spells in order of time."""
    unmet = run.summed("unmet_kw")
    spans = unmet.spans()
    kwh = unmet.totals(np.ravel(spans))[::2] if spans else np.zeros(0)
    spells = [
        {
            "start": run.calendar.time(round(spans[n][0])).isoformat(),
            "end": run.calendar.time(round(spans[n][1])).isoformat(),
            "unmet_kwh": float(kwh[n]),
            "peak_kw": float(unmet.between(*spans[n]).values.max()),
        }
        for n in sorted(np.argsort(-kwh, kind="stable")[:LARGEST_SHORTFALLS])
    ]
    return {
        "hours": sum(end - start for start, end in spans) / HOUR,
        "peak_kw": float(unmet.values.max()),
        "count": len(spans),
        "largest": spells,
    }


def sources(run: Run, produced_kwh: float) -> dict[str, Any]:
    """Each agent that produces heat. Coverage is its share of all the heat produced."""
    starts = [event for event in run.log if event.event == "start"]
    count = Counter(event.agent for event in starts)
    cold = Counter(event.agent for event in starts if event.numbers.get("cold"))
    figures = {}
    for name in run.having("heat_kw"):
        facts, heat = run.agents[name], run.steps(name, "heat_kw")
        heat_kwh, fuel_kwh = heat.total(), run.total(name, "fuel_kw")
        phase_h = phase_hours(run, name) if "phases" in facts else {}
        figures[name] = {
            "kind": facts["kind"],
            "heat_kwh": heat_kwh,
            "fuel_kwh": fuel_kwh,
            "coverage": share(heat_kwh, produced_kwh) or 0.0,
            "starts": count[name],
            "cold_starts": cold[name],
            "run_hours": phase_h.get("running", float(heat.hours[heat.values > 0].sum())),
            "full_load_hours": share(heat_kwh, facts.get("max_kw", 0.0)),
            "down_hours": phase_h.get("down", 0.0),
            # The heat that its water held at first came from no fuel.
            "seasonal_efficiency": share(min(heat_kwh, output(run, name).total()), fuel_kwh),
            "loss_kwh": run.total(name, "loss_kw"),
            "electricity_kwh": run.total(name, "electricity_kw"),
        }
        if "drive_kw" in run.series[name]:
            figures[name] |= _electric_figures(run, name, figures[name])
    return figures


def heat_pumps(run: Run) -> list[str]:
    """The units that lift ambient heat with electricity."""
    return [name for name, facts in run.units().items() if "renewable_ambient" in facts]


def _electric_figures(run: Run, name: str, own: dict[str, Any]) -> dict[str, Any]:
    """The figures of a unit that electricity drives, or that makes it."""
    heat_kwh, drive_kwh = (
        min(own["heat_kwh"], output(run, name).total()),
        run.total(name, "drive_kw"),
    )
    if run.agents[name].get("fuels"):
        made_kwh = 0.0 - drive_kwh
        return {"generated_kwh": made_kwh, "electric_efficiency": share(made_kwh, own["fuel_kwh"])}
    if name not in heat_pumps(run):
        return {"seasonal_efficiency": share(heat_kwh, drive_kwh)}
    found = {
        "ambient_kwh": run.total(name, "ambient_kw"),
        "seasonal_cop": share(heat_kwh, own["electricity_kwh"]),
    }
    made = output(run, name)
    for quantity in ("source_c", "supply_c"):
        if quantity in run.series[name]:
            weighted = combine(np.multiply, made, run.steps(name, quantity))
            found[f"mean_{quantity}"] = share(weighted.total(), made.total())
    return found


def boiler_efficiency(figures: Mapping[str, Any]) -> float | None:
    """The heat over the fuel of a summary's sources that burn fuel and make no electricity."""
    boilers = [s for s in figures["sources"].values() if s["fuel_kwh"] and "generated_kwh" not in s]
    return share(sum(s["heat_kwh"] for s in boilers), sum(s["fuel_kwh"] for s in boilers))


def seasonal_cop(figures: Mapping[str, Any]) -> float | None:
    """The heat over the electricity of all the heat pumps in a summary."""
    pumps = [one for one in figures["sources"].values() if "seasonal_cop" in one]
    heat_kwh = sum((one["seasonal_cop"] or 0.0) * one["electricity_kwh"] for one in pumps)
    return share(heat_kwh, sum(one["electricity_kwh"] for one in pumps))


def _renewable_without_fuel(run: Run, name: str, heat_kwh: Floats, edges_s: Floats) -> Floats:
    """Of a unit that burns nothing: its ambient heat, and the rest if electricity is renewable."""
    facts, market = run.agents[name], markets(run).get("electricity")
    ambient_kwh = np.zeros_like(heat_kwh)
    if "ambient_kw" in run.series[name]:
        ambient_kwh = np.minimum(run.steps(name, "ambient_kw").totals(edges_s), heat_kwh)
    green = bool(market and run.agents[market]["renewable"])
    return ambient_kwh * facts.get("renewable_ambient", False) + (heat_kwh - ambient_kwh) * green


def uncounted_starts(run: Run) -> list[str]:
    """A warning for each unit that gave the mean of cycling, since it has too little water."""
    hours: dict[str, float] = {}
    for event in run.log:
        if sign := MEAN_LOAD.get(event.event):
            left_h = (run.calendar.duration_s - event.time_s) / HOUR
            hours[event.agent] = hours.get(event.agent, 0.0) + sign * left_h
    return [
        f"{name} gave less than its min_kw for {amount(lasting_h)} h, as the mean of switching on "
        "and off. Those starts are not counted, nor their fuel and emissions. To count them, "
        "give it enough water_l to outlast its pauses."
        for name, lasting_h in hours.items()
        if lasting_h > 1e-6 and name in run.units()
    ]


def phase_hours(run: Run, agent: str) -> dict[str, float]:
    """The hours that an agent spent in each phase."""
    phase, names = run.steps(agent, "phase"), phases_of(run.agents[agent])
    hours = np.bincount(phase.values.astype(int), phase.hours, len(names))
    return dict(zip(names, hours.tolist(), strict=True))


def fuels(run: Run, produced_kwh: float) -> dict[str, Any]:
    """Each fuel that a source can burn. ``fuel_share`` is its share of all the fuel burnt."""
    figures: dict[str, Any] = {}
    for name in run.having("fuel_kw"):
        for quantity, key in (("fuel_kw", "fuel_kwh"), ("heat_kw", "heat_kwh")):
            for fuel, flow in by_fuel(run, name, quantity).items():
                figures.setdefault(fuel, {"fuel_kwh": 0.0, "heat_kwh": 0.0})[key] += flow.total()
    burnt_kwh = sum(one["fuel_kwh"] for one in figures.values())
    for fuel, one in figures.items():
        one["coverage"] = share(one["heat_kwh"], produced_kwh) or 0.0
        one["fuel_share"] = share(one["fuel_kwh"], burnt_kwh) or 0.0
        one["renewable"] = run.agents[markets(run)[fuel]]["renewable"]
    return dict(sorted(figures.items()))


def tanks(run: Run) -> dict[str, Any]:
    """A cycle is one capacity's worth of heat given."""
    figures = {}
    for name, facts in run.stores().items():
        capacity_kwh, given_kwh = facts["capacity_kwh"], run.total(name, "discharge_kw")
        figures[name] = {
            "capacity_kwh": capacity_kwh,
            "charged_kwh": run.total(name, "charge_kw"),
            "discharged_kwh": given_kwh,
            "loss_kwh": run.total(name, "loss_kw"),
            "cycles": given_kwh / capacity_kwh,
            "mean_fill": run.total(name, "fill") / (run.calendar.duration_s / HOUR),
        }
    return figures


def controllers(run: Run) -> dict[str, Any]:
    modes = [event for event in run.log if event.event == "mode"]
    figures = {}
    for name in run.controllers():
        own = [event for event in modes if event.agent == name]
        hours: dict[str, float] = {}
        ends_s = [event.time_s for event in own[1:]] + [run.calendar.duration_s]
        for event, end_s in zip(own, ends_s, strict=False):
            mode = event.numbers["mode"]
            hours[mode] = hours.get(mode, 0.0) + (end_s - event.time_s) / HOUR
        figures[name] = {"mode_hours": hours, "mode_changes": max(len(own) - 1, 0)}
    return figures


def periods(run: Run) -> dict[str, Any]:
    """The balance and the coverage of each calendar month and year, on the plant's clock."""
    edges = run.calendar.month_edges()
    zero = np.zeros(len(edges) - 1)
    totals = {
        f"{quantity}h": sum(
            (run.steps(a, quantity).totals(edges) for a in run.having(quantity)), zero
        )
        for quantity in ("demand_kw", "unmet_kw", "dumped_kw")
    }
    heat = {name: run.steps(name, "heat_kw").totals(edges) for name in run.having("heat_kw")}
    from_fuel: dict[str, Floats] = {}
    for name, kwh in heat.items():
        flows = by_fuel(run, name, "heat_kw")
        for fuel, flow in flows.items():
            part = kwh if len(flows) == 1 else flow.totals(edges)
            from_fuel[fuel] = from_fuel.get(fuel, zero) + part
    green = [kwh for name, kwh in heat.items() if run.agents[name].get("renewable")]
    green += [kwh for fuel, kwh in from_fuel.items() if run.agents[markets(run)[fuel]]["renewable"]]
    green += [
        _renewable_without_fuel(run, name, heat[name], edges)
        for name, facts in run.units().items()
        if not facts["fuels"] and "drive_kw" in run.series[name]
    ]
    produced, renewable = sum(heat.values(), zero), sum(green, zero)

    def figures(months: list[int]) -> dict[str, Any]:
        def kwh(monthly: Floats) -> float:
            return sum(monthly.item(month) for month in months)

        def split(parts: dict[str, Floats]) -> dict[str, Any]:
            heats = {name: kwh(monthly) for name, monthly in parts.items()}
            return {
                n: {"heat_kwh": h, "coverage": share(h, whole) or 0.0} for n, h in heats.items()
            }

        whole = kwh(produced)
        return {key: kwh(monthly) for key, monthly in totals.items()} | {
            "renewable_coverage": share(kwh(renewable), whole) or 0.0,
            "sources": split(heat),
            "fuels": split(from_fuel),
        }

    labels = [f"{run.calendar.time(edge):%Y-%m}" for edge in edges[:-1]]
    years: dict[str, list[int]] = {}
    for month, label in enumerate(labels):
        years.setdefault(label[:4], []).append(month)
    return {
        "renewable_coverage": share(float(renewable.sum()), float(produced.sum())) or 0.0,
        "years": {year: figures(months) for year, months in years.items()},
        "months": {label: figures([month]) for month, label in enumerate(labels)},
    }
