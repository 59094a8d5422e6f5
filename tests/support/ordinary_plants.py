"""Ordinary plants made of the presets, and the laws of good sense that each must keep."""

import re
from copy import deepcopy
from datetime import date, timedelta

import boilerhouse as bh
import numpy as np
from hypothesis import strategies as st
from random_plants import check_balance, check_cop, check_log

KINDS = ["priority", "hysteresis", "charge_state", "thresholds", "merit_order", "predictive"]
FUELS = {
    "chips": {"preset": "chips", "price_per_kwh": 0.03},
    "pellets": {"preset": "pellets", "price_per_kwh": 0.06},
    "gas": {"preset": "natural_gas", "price_per_kwh": 0.09},
    "oil": {"preset": "heating_oil", "price_per_kwh": 0.11},
    "electricity": {"price_per_kwh": 0.25},
}
ELECTRIC = ("heat_pumps", "electric_boilers", "chps")
PLANT = ("boilers", "tanks", "collectors", "controller")
LARGE = ["chips", "chips-condensing", "pellets", "gas", "gas-condensing", "oil"]
SITES = {
    # kW/K, persons, and the presets of its lead and of its backup
    "house": (0.2, 4, ["pellets-small", "pellets-small", "gas-small", "oil"], ["gas-small", "oil"]),
    "block": (4, 60, LARGE, ["gas", "gas-condensing", "oil"]),
    "village": (25, 400, LARGE, ["gas", "oil"]),
}


def boiler(preset, max_kw):
    fuel = preset.split("-")[0]
    never_down = {"failure_every_h": 0, "planned_outages": []}
    return {"preset": preset, "fuel": fuel, "max_kw": round(max_kw, 1), **never_down}


def by_hand(pick, table):
    """The boiler as a user writes it from a data sheet: with its times, and with no water."""
    max_kw = table["max_kw"]
    written = {"fuel": table["fuel"], "max_kw": max_kw, "efficiency": 0.9}
    written["min_kw"] = max_kw * pick([0.2, 0.3, 0.5, 1])
    written |= pick([{}, {"min_on_h": 0.5}, {"min_on_h": 1, "min_off_h": 0.25}])
    return written | pick([{}, {"warm_start_h": 0.1}, {"warm_start_h": 0.25, "burn_out_h": 0.25}])


def electric_lead(pick, site, max_kw):
    """The table of a heat pump, an electric boiler or a CHP, in its section."""
    presets = ["network_air"] if site == "village" else ["house_air", "house_ground"]
    pump = {"preset": pick(presets), "supply_c": 50}
    pump |= pick([{}, {}, {"off_below_c": 0}, {"price_led": True}])
    engine = {"preset": "gas_engine", "fuel": "gas", "price_led": pick([False, True])}
    kinds = [("heat_pumps", pump)] * 3 + [("chps", engine), ("electric_boilers", {})]
    section, table = pick(kinds)
    return {section: {"lead": table | {"max_kw": round(max_kw, 1)}}}


def summary_of(document):
    fuels = {unit["fuel"] for unit in document["boilers"].values()}
    if document.keys() & ELECTRIC:
        fuels |= {"gas", "electricity"}
    run = bh.simulate(bh.load(document | {"fuels": {fuel: FUELS[fuel] for fuel in fuels}}))
    check_log(run)
    check_reasons(run)
    return run, bh.summarize(run)


def demand_of(pick, site, days):
    kw_per_k, persons, _, _ = SITES[site]
    start = date(2025, pick([1, 3, 4, 5, 7, 10]), pick([1, 12]))
    building = {"heat_loss_kw_per_k": kw_per_k * pick([0.6, 1, 1.5])}
    building["internal_gains_kw"] = kw_per_k * pick([0, 3])
    hours = {"hours": [pick(["mon-sun 06:00-22:00", "mon-fri 07:00-17:00"])]}
    dynamic = {"kind": "dynamic", "floor_area_m2": 600 * kw_per_k, "emitter_kw": 50 * kw_per_k}
    building |= pick([{}, {}, hours, dynamic | hours | {"setback_c": 16}])
    document = {
        "seed": pick(range(20)),
        "period": {"start": start, "end": start + timedelta(days), "timezone": "Europe/Berlin"},
        "weather": {"preset": pick(["mannheim", "alps", "bordeaux"])},
        "buildings": {"rooms": building},
    }
    if pick([True, True, False]) or start.month in (5, 7):
        draws = pick([0, 4]) if site == "house" else 0
        taps = {"persons": persons, "profile": "home", "draws_per_person": draws}
        document["hot_water"] = {"taps": taps}
    if site == "village":
        pipes = {"length_m": pick([500, 2000]), "u_w_m_k": 0.25, "supply_c": 70, "return_c": 45}
        document["networks"] = {"pipes": pipes}
    return document


def peak_of(document):
    demand = {key: document[key] for key in document.keys() - {*ELECTRIC, *PLANT}}
    endless = {"boilers": {"main": {"fuel": "gas", "max_kw": 1e6}}}
    return summary_of(demand | endless)[1].peak_demand_kw


def plant_of(pick, days=21, kinds=KINDS, electric=False, written=False):
    """A plant with enough power and no outage. ``pick`` chooses one item of a sequence."""
    site = pick(list(SITES))
    kw_per_k, persons, leads, backups = SITES[site]
    document = demand_of(pick, site, days)
    # It is sized for the winter, whatever the season of the run.
    peak_kw = max(peak_of(document), 28 * kw_per_k)
    lead, enough_kw = pick(leads), peak_kw * pick([1.05, 1.3, 2])
    shares, backup = pick([((1,), 0), ((1,), 0), ((0.5,), 1), ((1 / 3, 2 / 3), 0), ((0.2, 0.4), 1)])
    shares = pick([shares, shares[::-1], [sum(shares) / len(shares)] * len(shares)])
    boilers = {f"base{n}": boiler(lead, share * enough_kw) for n, share in enumerate(shares)}
    if backup:
        preset = pick(backups)
        if preset[:3] == lead[:3]:  # on the lead's fuel it would be a base boiler
            preset = "oil" if lead != "oil" else backups[0]
        boilers["backup"] = boiler(preset, enough_kw * pick([0.6, 1]))
    document["boilers"] = boilers
    document["controller"] = {"kind": pick(kinds)}
    if litres_per_kw := pick([0, 0, 2, 10, 30, 100]):
        volume_m3 = litres_per_kw * peak_kw / 1000
        tank = {"volume_m3": volume_m3, "hot_c": 80, "cold_c": 45}
        tank |= {"initial_fill": pick([0, 0.5]), "loss_w_per_k": 3 * volume_m3 ** (2 / 3)}
        stratified = {"buffer": tank | {"kind": "stratified"}}
        document["tanks"] = pick([{"buffer": tank}] * 2 + [stratified, {"a": tank, "b": tank}])
        if pick([False, False, False, True]):
            document["collectors"] = {"sun": {"preset": "flat_plate", "area_m2": 1.5 * persons}}
        if pick([False, False, True]):
            document["controller"]["reserve_fill"] = 0.15
    if written:
        sheet = by_hand(pick, boilers["base0"] | {"max_kw": 1})
        for name in boilers.keys() - {"backup"}:
            max_kw = boilers[name]["max_kw"]
            boilers[name] = sheet | {"max_kw": max_kw, "min_kw": sheet["min_kw"] * max_kw}
        if "warm_start_h" in sheet and not litres_per_kw and "hot_water" in document:
            # With no water and no tank, nothing could serve a tap during a start.
            document["hot_water"]["taps"]["draws_per_person"] = 0
    if electric:
        document |= electric_lead(pick, site, enough_kw * pick([0.3, 0.6, 1]))
        document["boilers"] = {"backup": boiler(pick(backups), enough_kw)}
        if "heat_pumps" in document and site != "village":
            for tank in document.get("tanks", {}).values():
                tank |= {"hot_c": 64, "cold_c": 35}
    return document


@st.composite
def documents(draw, **limits):
    return plant_of(lambda items: draw(st.sampled_from(items)), **limits)


def any_documents():
    return documents() | documents() | documents(electric=True) | documents(written=True)


def enlarged(document, section, key, factor):
    larger = deepcopy(document)
    for table in larger[section].values():
        table |= {name: table[name] * factor for name in (key, "min_kw") if name in table}
    return larger


def joined(document):
    """The plant with one base boiler in place of its two."""
    boilers = dict(document["boilers"])
    first, second = boilers["base0"], boilers.pop("base1")
    joint = {key: first[key] + second[key] for key in ("max_kw", "min_kw") if key in first}
    return document | {"boilers": boilers | {"base0": first | joint}}


_NUMBER = r"(-?\d[\d,]*\.?\d*(?:e[-+]\d+)?)"
CLAIMS = {
    rf"{_NUMBER} kW is above [^;]*?(?<![\w.,]){_NUMBER} kW": lambda a, b: a > b,
    rf"{_NUMBER} kW is below [^;]*?(?<![\w.,]){_NUMBER} kW": lambda a, b: a < b,
    rf"{_NUMBER} kW is at least {_NUMBER} kW": lambda a, b: a >= b,
    rf"{_NUMBER} kW is between {_NUMBER} and {_NUMBER} kW": lambda a, b, c: b <= a <= c,
    rf"{_NUMBER} kW of {_NUMBER} kW cannot": lambda a, b: a <= b,
    rf"fill {_NUMBER}%[^:]*; charging to {_NUMBER}%": lambda a, b: a <= b,
    rf"fill {_NUMBER}%; resting until {_NUMBER}%": lambda a, b: a >= b,
    rf"holds {_NUMBER} kWh, and a start .* may need {_NUMBER} kWh": lambda a, b: a <= b,
    rf"holds {_NUMBER} kWh, and {_NUMBER} kWh would": lambda a, b: a < b,
    rf"{_NUMBER} °C outdoors, below [^;]*? {_NUMBER} °C": lambda a, b: a < b,
    rf"{_NUMBER} °C, above [^;]*? {_NUMBER} °C": lambda a, b: a > b,
    rf"the load is {_NUMBER} kW, and was {_NUMBER} kW": lambda a, b: a <= b,
}


def check_reasons(run):
    """Each number stands in the relation that its words claim, and a load is that of its event."""
    for event in run.log:
        for pattern, holds in CLAIMS.items():
            for numbers in re.findall(pattern, event.reason):
                assert holds(*(float(n.replace(",", "")) for n in numbers)), event
        for name in re.findall(r"(\w+) is at its maximum", event.reason):
            if name in run.scenario.get("boilers", {}):
                heat_kw = run.steps(name, "heat_kw").at(
                    np.array([event.time_s - 1e-6, event.time_s])
                )
                assert heat_kw.max() >= 0.9 * run.scenario["boilers"][name]["max_kw"], event
        said = re.search(rf"load (?:is )?{_NUMBER} kW", event.reason)
        if said and "load_kw" in event.numbers:
            load_kw = max(event.numbers["load_kw"], 0)
            assert abs(max(float(said[1].replace(",", "")), 0) - load_kw) <= 0.006 * load_kw, event


def prefers_backup(document):
    """Whether the controller goes by price, and the backup's fuel is the cheaper."""
    boilers = document["boilers"]
    base, backup = (FUELS[boilers[name]["fuel"]]["price_per_kwh"] for name in ("base0", "backup"))
    return backup < base and document["controller"]["kind"] in ("merit_order", "predictive")


def breaches(document):
    """The laws that this plant breaks, each with its figure as a share of the demand."""
    run, plant = summary_of(document)
    check_balance(run)
    check_cop(run)
    demand_kwh = max(plant.demand_kwh, 1.0)
    excess = {"unmet": (plant.unmet_kwh, 0.0015), "dumped": (plant.dumped_kwh, 0.01)}
    others = {"larger boilers": enlarged(document, "boilers", "max_kw", 2)}
    for section in document.keys() & ELECTRIC:
        others[f"larger {section}"] = enlarged(document, section, "max_kw", 2)
    if "tanks" in document:
        others["larger tanks"] = enlarged(document, "tanks", "volume_m3", 3)
        if "collectors" not in document:
            bare = summary_of({key: t for key, t in document.items() if key != "tanks"})[1]
            excess["a tank"] = (plant.unmet_kwh - bare.unmet_kwh, 0.001)
    for law, other in others.items():
        excess[law] = (summary_of(other)[1].unmet_kwh - plant.unmet_kwh, 0.001)
    if {"base1", "backup"} <= set(document["boilers"]) and not prefers_backup(document):
        one_kwh = summary_of(joined(document))[1].sources.backup.heat_kwh
        allowed = max(0.1 * one_kwh / demand_kwh, 0.001)
        excess["cascade"] = (plant.sources.backup.heat_kwh - one_kwh, allowed)
    return {law: kwh / demand_kwh for law, (kwh, most) in excess.items() if kwh > most * demand_kwh}


def check(document):
    assert not breaches(document)
    return document


def whole_year(document):
    """The plant over a year, with its units enlarged for that year's peak."""
    period = document["period"]
    year = document | {"period": period | {"end": period["start"] + timedelta(365)}}
    factor = max(peak_of(year) / peak_of(document), 1)
    for section in year.keys() & {"boilers", *ELECTRIC}:
        year = enlarged(year, section, "max_kw", factor)
    return year


def check_beyond_chance(document):
    """A house with random draws that breaks a law in its weeks is judged on its whole year.

    No plant foresees two taps that open at once, and they can be 0.3% of three weeks' demand.
    """
    found = breaches(document)
    if found and document.get("hot_water", {}).get("taps", {}).get("draws_per_person"):
        print(f"judged on its year, after {found} in its weeks", flush=True)
        found = breaches(whole_year(document))
    assert not found
    return document
