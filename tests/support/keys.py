"""Every key of the specs, plants in which the keys apply, and other values to give them."""

import re
from datetime import UTC, date, datetime
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin

import boilerhouse as bh
from boilerhouse.agents.generators.heat_pump.presets import MODELS
from boilerhouse.scenarios.catalogue import sections
from boilerhouse.scenarios.paths import split_path, value_at
from boilerhouse.sim.data_file import SeriesFile
from boilerhouse.sim.spec import Rule, Spec, rules
from boilerhouse.sim.tables import hints

MOST_TRIES = 3

# Two days of March, from a Sunday. Each plant below is this one with some changes.
BARE = {
    "period": {"start": date(2025, 3, 2), "end": date(2025, 3, 4)},
    "loads": {"x": {"constant_kw": 10}},
    "fuels": {"gas": {"price_per_kwh": 0.1}},
    "boilers": {"main": {"fuel": "gas", "max_kw": 50}},
}
WEATHER = {"weather": {"temperature_c": 5}}
SUN = {"weather": {"preset": "mannheim"}}
TANK = {"volume_m3": 1, "hot_c": 80, "cold_c": 40}
ROOMS = {"heat_loss_kw_per_k": 1}
FLAT_PLATE = {"area_m2": 20, "eta0": 0.8, "a1_w_m2_k": 4}
CYCLING = {"tanks.t": TANK, "controller.kind": "hysteresis"}
BACKUP = {"boilers.second": {"fuel": "oil", "max_kw": 50}, "fuels.oil.price_per_kwh": 0.2}
DAILY = {"hot_water.taps": {"persons": 200, "profile": "home"}}
WOOD = {"fuels.gas.kwh_per_kg": 4, "fuels.gas.density_kg_m3": 300}


class Place(NamedTuple):
    """A kind of table in the least plant that it needs, and in others where more keys apply."""

    path: str
    least: dict[str, Any]
    fuller: tuple[dict[str, Any], ...] = ()


def _controller(kind):
    full = CYCLING | BACKUP | DAILY | {"controller.kind": kind, "boilers.main.min_kw": 15}
    full |= {"boilers.main.max_kw": 40, "tanks.t.loss_w_per_k": 20, "tanks.t.initial_fill": 0.5}
    summer = full | {"hot_water.taps.persons": 10}
    more = [full | {"controller.forecast": "noisy"}] if kind == "predictive" else []
    more += [full | {"boilers.main.maintenance_per_kwh": 1}]
    return Place("controller", {"controller.kind": kind}, (full, summer, *more))


_OCCUPIED = {
    "buildings.b.hours": ["mon-fri 07:00-17:00"],
    "buildings.b.volume_m3": 500,
    "buildings.b.air_changes_per_h": 0.5,
    "buildings.b.count": 2,
}
_WINDOW = SUN | {"buildings.b.surfaces.w": {"area_m2": 30, "u_w_m2_k": 1, "solar_factor": 0.5}}
_LAYERED = {"tanks.t": TANK | {"kind": "stratified"}, "controller.kind": "hysteresis"}
_SOLAR = {"weather.preset": "sevilla", "collectors.c": FLAT_PLATE, "tolerance_k": 3}
_SOLAR |= {"tanks.t": TANK | {"kind": "stratified"}}
_SUNNY = _SOLAR | {"collectors.c.area_m2": 80, "collectors.c.on_k": 8}
_IN_ROWS = _SOLAR | {"tanks.t": TANK}
_IN_ROWS |= {"collectors.c": FLAT_PLATE | {"rows": 3, "row_spacing_m": 3, "slant_m": 2}}
_FIRED = {
    "boilers.main": {"preset": "chips", "failure_every_h": 10, "repair_h": 1, "cold_after_h": 1},
    "boilers.main.max_kw": 25,
}
_MEASURED = {
    "fuels.gas.flue_gas_nm3_per_kwh": 0.9,
    "boilers.main.emissions": {"mg_per_nm3": {"co": 10}, "oxygen_share": 0.1},
}
_TWO_CIRCUITS = {
    "circuits": {"a": {}, "b": {}},
    "loads.x.circuit": "b",
    "boilers.main.circuit": "a",
    "links.l": {"from_circuit": "a", "to_circuit": "b"},
}
_COUNTED = {
    "fuels.gas": {"preset": "natural_gas"},
    "boilers.main.preset": "pellets-small",
    "boilers.main.min_kw": 0,
    "boilers.main.maintenance_per_year": 100,
    "economics.carbon_price_per_tonne": 50,
    "investments.i": {"cost": 1000, "life_years": 8},
}
_MONDAY_PAYS = {"hours": ["mon 00:00-24:00"], "price_per_kwh": -0.1}
_POWERED = {
    "fuels.electricity": {"price_per_kwh": 0.05, "tariffs": [_MONDAY_PAYS]},
    "electric_boilers.rod.max_kw": 20,
    "grid.buy_fee_per_kwh": 0.01,
}
_PANELS = SUN | {"pv.roof.peak_kw": 200, "grid.sell_fee_per_kwh": 0.01}
_PEAK = {"grid.peak_charge_per_kw": 50, "controller.kind": "merit_order"}

_POWER = {"fuels.electricity.price_per_kwh": 0.3}
_AIR = WEATHER | _POWER | {"heat_pumps.u": {"max_kw": 30, "carnot_fraction": 0.5, "supply_c": 45}}
_ROD = _POWER | {"electric_boilers.u.max_kw": 30}
_ENGINE = {"fuel": "gas", "max_kw": 30, "efficiency": 0.5, "electric_efficiency": 0.3}
_ENGINE = {"fuels.electricity.price_per_kwh": 0.05, "chps.u": _ENGINE}
_POINT = {"supply_c": 35, "heat_kw": 30, "cop": 4}


def _unit(path, least, *more):
    """A unit ahead of the boiler: alone, failing and going cold on a tank, and on its water."""
    failing = {"failure_every_h": 10, "repair_h": 1, "cold_after_h": 1, "warm_start_h": 0.1}
    fuller = (CYCLING | {path: failing}, {path: {"min_kw": 20, "water_l": 200}, "boilers": None})
    flat = [
        {f"{k}.{key}": one for k, t in plant.items() if k == path for key, one in t.items()}
        | {k: t for k, t in plant.items() if k != path}
        for plant in (*fuller, *more)
    ]
    return Place(path, least, tuple(least | plant for plant in flat))


_OLD_BOILER = {"efficiency": 0.8, "kwh_per_litre": 10, "kwh_per_m3": 10, "kwh_per_kg": 4.8}

PLACES = {
    ("heat_pumps", ""): _unit(
        "heat_pumps.u",
        _AIR,
        {"heat_pumps.u": {"source_c": 35}},
        {"heat_pumps.u": {"carnot_fraction": None, "cop": 3}},
        {"heat_pumps.u": {"carnot_fraction": None, "lorenz_fraction": 0.5}},
        {"heat_pumps.u": {"carnot_fraction": None, "preset": "house_ground"}},
        {"heat_pumps.u": {"min_kw": 20}},
        {"fuels.electricity.price_per_kwh": 3},
        {
            "heat_pumps.u": {"carnot_fraction": None, "source_c": 3}
            | {"en14825": [_POINT | {"outdoor_c": 2}]}
        },
    ),
    ("electric_boilers", ""): _unit("electric_boilers.u", _ROD),
    ("chps", ""): _unit(
        "chps.u",
        _ENGINE,
        BACKUP,
        {"fuels.gas.flue_gas_nm3_per_kwh": 0.9}
        | {"chps.u": {"emissions": {"mg_per_nm3": {"co": 10}, "oxygen_share": 0.1}}},
        CYCLING | {"fuels.gas.moisture": 0.4, "chps.u": {"rated_return_c": 45}},
    ),
    ("grid", ""): Place("grid", _POWERED, (_POWERED | _PANELS, _POWERED | _PEAK)),
    ("pv", ""): Place("pv.roof", _PANELS),
    ("period", ""): Place("period", DAILY | {"period.end": datetime(2025, 3, 3, 23, tzinfo=UTC)}),
    ("weather", ""): Place(
        "weather",
        WEATHER | {"buildings.b": ROOMS},
        (_SOLAR | {"buildings.b": ROOMS, "weather.cold_spells": 12},),
    ),
    ("circuits", ""): Place("circuits.a", _TWO_CIRCUITS),
    ("fuels", ""): Place(
        "fuels.gas",
        {},
        (
            WOOD | {"fuels.gas.ash_share": 0.02, "fuels.gas.ash_cost_per_kg": 1},
            WOOD | {"exergy.reference_c": 0},
            WOOD | {"fuels.gas.price_per_m3": 50},
            _MEASURED,
            {"fuels.gas": {"preset": "chips", "price_per_kwh": None, "price_per_tonne": 100}},
            {"fuels.gas.generated_prices": True},
        ),
    ),
    ("tanks", "ideal"): Place(
        "tanks.t", CYCLING, (CYCLING | {"tanks.t.loss_w_per_k": 20, "tanks.t.initial_fill": 0.5},)
    ),
    ("tanks", "stratified"): Place(
        "tanks.t", _LAYERED, (WEATHER | _LAYERED, _LAYERED | {"tanks.t.loss_w_per_k": 20}, _SUNNY)
    ),
    ("buildings", "steady"): Place(
        "buildings.b",
        _steady := WEATHER | {"buildings.b": ROOMS},
        (
            _steady | _OCCUPIED | _LAYERED,
            _steady | _WINDOW,
            _steady | {"period.end": date(2026, 3, 2)},
        ),
    ),
    ("buildings", "dynamic"): Place(
        "buildings.b",
        _dynamic := WEATHER
        | {"buildings.b": ROOMS | {"kind": "dynamic", "emitter_kw": 16, "floor_area_m2": 400}},
        (
            _dynamic | _OCCUPIED | _LAYERED,
            _dynamic | _WINDOW,
            _dynamic | {"buildings.b.max_c": 22, "buildings.b.internal_gains_kw": 60},
        ),
    ),
    ("buildings", "profile"): Place(
        "buildings.b",
        _known := WEATHER | {"buildings.b": {"kind": "profile", "use": "flats", "annual_kwh": 5e4}},
        (_known | {"buildings.b": _known["buildings.b"] | _OLD_BOILER},),
    ),
    ("hot_water", ""): Place(
        "hot_water.taps",
        {"hot_water.taps.persons": 20},
        (_LAYERED | {"hot_water.taps": {"persons": 5, "draws_per_person": 2}},),
    ),
    ("loads", ""): Place("loads.x", {}),
    ("collectors", ""): Place("collectors.c", _SOLAR, (_SUNNY, _IN_ROWS)),
    ("economics", ""): Place("economics", {}, (_COUNTED,)),
    ("exergy", ""): Place(
        "exergy", {"exergy.reference_c": 0}, (DAILY | {"exergy.reference_c": 0},)
    ),
    ("incentives", ""): Place(
        "incentives.g",
        {"incentives.g": {"kind": "yearly", "amount": 100}},
        (
            _COUNTED
            | {"incentives.g": {"kind": "yearly", "share": 0.1, "size": 2, "per_unit": 1}}
            | {"investments.j.cost": 50},
            BACKUP | {"incentives.g": {"kind": "per_kwh", "per_kwh": 0.01, "sources": ["main"]}},
        ),
    ),
    ("sales", ""): Place("sales", {"sales.price_per_kwh": 0.1}),
    ("loans", ""): Place(
        "loans.bank",
        {"loans.bank": {"amount": 500, "rate": 0.02, "years": 10}},
        ({"loans.bank": {"share": 0.5, "rate": 0.02, "years": 10}, "investments.i.cost": 900},),
    ),
    ("investments", ""): Place(
        "investments.i",
        {"investments.i.cost": 1000},
        ({"investments.i": {"size": 4, "reference_cost": 100, "exponent": 0.7}},),
    ),
    ("links", ""): Place(
        "links.l",
        _TWO_CIRCUITS,
        (
            _TWO_CIRCUITS
            | {"tanks.t": TANK | {"circuit": "b"}, "links.l.on_below": 0.2}
            | {"links.l.off_above": 0.8, "links.l.max_kw": 30},
            _TWO_CIRCUITS
            | {"tanks.t": TANK | {"circuit": "a", "kind": "stratified", "initial_fill": 1}}
            | {"hot_water.taps": {"persons": 20, "hot_c": 78, "circuit": "b"}}
            | {"boilers.main.circuit": "b"},
            _TWO_CIRCUITS
            | _POWER
            | {"heat_pumps.u": {"max_kw": 15, "cop": 3, "circuit": "a"}, "links.l.max_kw": 30}
            | {"tanks.t": TANK | {"circuit": "b", "initial_fill": 0.5}}
            | {"links.l.on_below": 0.4, "links.l.off_above": 0.8},
        ),
    ),
    ("networks", ""): Place(
        "networks.n",
        {"networks.n.efficiency": 0.9},
        (
            {"networks.n": {"length_m": 100, "u_w_m_k": 0.3}},
            {"networks.n.water_m3": 0.1, "boilers.main.warm_start_h": 1},
        ),
    ),
    ("boilers", ""): Place(
        "boilers.main",
        {},
        (
            CYCLING | BACKUP | _FIRED,
            {"boilers.main": {"min_kw": 20, "water_l": 200}},
            _MEASURED,
            CYCLING | {"fuels.gas.moisture": 0.4, "boilers.main.rated_return_c": 45},
        ),
    ),
    ("silos", ""): Place(
        "silos.s",
        _silo := WOOD | {"silos.s": {"boilers": ["main"], "volume_m3": 0.2}},
        (_silo | {"silos.s.late_share": 0.9, "silos.s.charge_per_lorry": 10},),
    ),
    **{
        ("controllers", kind): _controller(kind)
        for kind in (
            *("priority", "hysteresis", "thresholds", "charge_state"),
            *("merit_order", "predictive"),
        )
    },
}

# A value for each key whose type does not give one, by the end of its path.
SAMPLES = {
    "start": date(2025, 3, 3),
    "end": date(2025, 3, 3),
    "timezone": "Asia/Tokyo",
    "hours": ["mon-fri 09:00-12:00"],
    "season": ["03-03", "10-01"],
    "charging_hours": ["mon-fri 09:00-12:00"],
    "heating_curve": [[-10, 70], [15, 65]],
    "summer": ["03-01", "10-01"],
    "holidays": ["03-03"],
    "planned_outages": [["03-03", "03-04"]],
    "interruptions": [["03-03", "03-04"]],
    "efficiency_curve": [[0.1, 0.6], [1, 0.9]],
    "electric_efficiency_curve": [[0.1, 0.2], [1, 0.35]],
    "part_load_curve": [[0.1, 0.6], [1, 0.9]],
    "table": [_POINT | {"source_c": 2, "heat_kw": 8}],
    "en14825": [_POINT | {"outdoor_c": 2}],
    "cdh": 0.7,
    "efficiency_by_fuel": {"gas": 0.7},
    "profile": "school",
    "lorry_m3": 0.05,
    "sources": ["second"],
    "currency": "€",
    "cost_table": [[1, 100], [10, 500]],
    "column": "a",
    "time_column": "a",
    "unit": "kW",
    "encoding": "cp1250",
    "sheet": "a",
    "surface_m2_k_w": [0.3, 0.3],
    "irradiation_kwh_m2": [30] * 12,
    "degree_days": [100] * 12,
    "tariffs": [{"hours": ["sun 09:00-15:00"], "factor": 2}],
    "layers": [{"thickness_m": 0.3, "conductivity_w_m_k": 0.5}],
    "surfaces": {"w": {"area_m2": 20, "u_w_m2_k": 2}},
    "neighbours": {"cellar": {"heat_loss_kw_per_k": 0.2, "temperature_c": 10}},
    "price_change": {"every": "month", "alpha": 2, "beta": 2, "lowest": -0.1, "highest": 0.3},
    "composition": {"carbon": 0.5, "hydrogen": 0.06, "oxygen": 0.38},
}


class Key(NamedTuple):
    """One key of one kind of table. ``names`` leads to it through the tables within."""

    section: str
    kind: str
    names: tuple[str, ...]
    rule: Rule
    types: tuple[Any, ...]

    def __str__(self):
        return ".".join([self.section + f"({self.kind})" * bool(self.kind), *self.names])


def _types(hint):
    if get_origin(hint) in (Union, UnionType):
        return tuple(one for part in get_args(hint) for one in _types(part) if one is not NoneType)
    return (hint,)


def _inner_spec(types):
    parts = (part for hint in types for part in (hint, *get_args(hint)))
    return next((one for one in parts if isinstance(one, type) and issubclass(one, Spec)), None)


def _keys(section, kind, cls, before=()):
    for name, rule in rules(cls).items():
        types = _types(hints(cls)[name])
        inner = _inner_spec(types)
        if inner and issubclass(inner, SeriesFile):  # the readers' tests are about its keys
            yield from [Key(section, kind, (*before, name), rule, types)] * (float in types)
        elif inner:
            yield from _keys(section, kind, inner, (*before, name))
        else:
            yield Key(section, kind, (*before, name), rule, types)


def all_keys():
    return [
        key
        for name, section in sections().items()
        for kind, cls in section.kinds.items()
        if cls.__module__.startswith("boilerhouse.") and "plugins" not in cls.__module__
        for key in _keys(name, kind, cls)
    ]


def _values(key, present, scenario):
    """Other values for a key, the likeliest to matter first."""
    rule, types = key.rule, key.types
    if key.names[-1] in SAMPLES:
        return [SAMPLES[key.names[-1]]]
    if rule.choices or rule.refers:
        section = "boilers" if rule.refers == "units" else rule.refers
        names = rule.choices or reversed(scenario.layout.tables.get(section, {}))
        found = [one if str in types else [one] for one in names]
        return [one for one in found if one != present][:3]
    if bool in types:
        return [not present]
    if float not in types and int not in types:
        return ["a"] if str in types else [{"a": "b"}]
    number = present if isinstance(present, int | float) else 0
    tried = [number * 1.3, number * 0.6, number * 0.9] if number else []
    tried += [0.4, 3, 45, 0.05, 0.9, 12, 70, 600] if rule.unit != "°C" else [45, 70, 15, 90]
    tried = [round(one) for one in tried] if float not in types else tried
    low = max(one for one in (rule.at_least, rule.above, -1e99) if one is not None)
    return [
        one
        for one in dict.fromkeys(tried)
        if one != present and low <= one <= (rule.at_most or 1e99)
    ]


def _way_to(key, place):
    """A sample of each table that the key lies in, and the change that gives the key a value."""
    path, samples = place.path, {}
    for name in key.names[:-1]:
        path, sample = f"{path}.{name}", SAMPLES.get(name)
        if isinstance(sample, list):
            if name == "layers":
                samples[path.replace("layers", "u_w_m2_k")] = None
            if name in ("table", "en14825"):
                samples |= {path.replace(name, model): None for model in MODELS if model != name}
            item = sample[0] | ({"factor": None} if key.names[-1] == "price_per_kwh" else {})
            item |= {"cop": None} if key.names[-1] == "electricity_kw" else {}
            return samples | {path: sample}, lambda v, p=path, i=item: {p: [i | {key.names[-1]: v}]}
        if sample:
            samples[path] = sample
            path += "".join(f".{own}" for own, one in sample.items() if isinstance(one, dict))
    return samples, lambda value: {f"{path}.{key.names[-1]}": value}


_ECHOED = ("warnings", "not_counted", "filled", "period", "name")


_RUNS = {}


def _figures(scenario):
    """A run's figures, without those that only repeat what was written."""
    figures = bh.summarize(bh.simulate(scenario)).to_dict()
    del figures["economics"]["years"], figures["economics"]["discount_rate"]
    return {name: value for name, value in figures.items() if name not in _ECHOED}


def _run(plant, samples):
    if (known := repr((plant, samples))) not in _RUNS:
        scenario = bh.load(BARE, plant).changed(samples)
        _RUNS[known] = scenario, _figures(scenario)
    return _RUNS[known]


def effects(key, plant):
    """What a key's other values do in a plant, up to the first that moves the result.

    It is a set of "result", "cost", "warning", "false warning" and "refusal". "silence" is in it
    if a value was accepted, and did nothing.
    """
    samples, change = _way_to(key, PLACES[key.section, key.kind])
    scenario, before = _run(plant, samples)
    present = value_at(scenario.layout.resolved, split_path(next(iter(change(None)))))
    found, silent = set(), 0
    for value in _values(key, present, scenario):
        try:
            changed = scenario.changed(change(value))
            after = _figures(changed)
        except bh.BoilerhouseError:
            found.add("refusal")
            continue
        about = [text for text in changed.warnings if any(name in text for name in key.names)]
        idle = any(re.match(rf"\S*\.{key.names[-1]}:? has no effect", text) for text in about)
        if after != before:
            cost = after["cost"]["total"] != before["cost"]["total"]
            return {"result", *["cost"] * cost, *["false warning"] * idle}
        if about or any("acts as priority" in text for text in changed.warnings):
            return {"warning"}
        found.add("silence")
        if (silent := silent + 1) == MOST_TRIES:
            break
    return found
