"""Hypothesis strategies for plants with collectors, stratified tanks and links, and their laws."""

from datetime import timedelta
from math import inf
from unittest.mock import patch

import attrs
import boilerhouse as bh
import numpy as np
import random_demand
from boilerhouse.agents.controllers.base import ControllerSpec
from boilerhouse.agents.storage.layers import MOST_LAYERS
from boilerhouse.agents.storage.stratified import SENSORS, StratifiedAgent
from boilerhouse.sim.series import add
from boilerhouse.sim.spec import spec as as_spec
from hypothesis import reject
from hypothesis import strategies as st
from plants import START
from random_plants import (
    _NONSENSE,
    between,
    boilers,
    check_balance,
    check_limits,
    check_log,
    controllers,
    nonsense,
)


def table(optional=None, **required):
    given = {k: v if isinstance(v, st.SearchStrategy) else st.just(v) for k, v in required.items()}
    return st.fixed_dictionaries(given, optional=optional)


WEATHER = st.sampled_from(
    [
        {"preset": "alps"},
        {"preset": "sevilla"},
        {"temperature_c": 27, "daily_swing_k": 14, "irradiation_kwh_m2": [120] * 12}
        | {"latitude": -8, "longitude": 100},
    ]
)
COLLECTORS = table(
    {
        "tilt_deg": between(0, 90),
        "azimuth_deg": between(0, 360),
        "a1_w_m2_k": between(0.5, 20.5),
        "a2_w_m2_k2": between(0, 0.04),
        "a5_kj_m2_k": between(0, 30),
        "basis": st.sampled_from(["mean", "inlet"]),
        "sky": st.sampled_from(["isotropic", "perez"]),
        "flow_l_m2_h": between(1, 101),
        "exchanger_effectiveness": between(0.2, 1),
        "pipe_loss_w_per_k": between(0, 40),
        "on_k": between(2, 14),
        "off_k": between(0, 2),
        "restart_c": between(60, 300),
        "pump_kw": between(0, 1),
    },
    preset=st.sampled_from(["flat_plate", "evacuated_tube"]),
    area_m2=between(0, 400) | between(1, 41),
)
_VESSEL = {
    "initial_fill": between(0, 1),
    "loss_w_per_k": between(0, 100),
    "ambient_c": between(-5, 35),
    "max_charge_kw": between(1, 101),
    "max_discharge_kw": between(1, 101),
}
_WATER = {"volume_m3": between(0.2, 12.2), "hot_c": between(70, 90), "cold_c": between(30, 54)}
IDEAL = table(_VESSEL, **_WATER | {"volume_m3": between(0, 12)})
STRATIFIED = table(
    _VESSEL
    | {"max_c": between(50, 110), "supply_c": between(56, 64)}
    | {"heating_curve": st.just([[-10, 90], [25, 40]])},
    kind="stratified",
    **_WATER,
)
TANKS = st.one_of(
    *[STRATIFIED.map(lambda tank: [tank])] * 3, st.lists(IDEAL, min_size=1, max_size=3), st.just([])
)
TAPS = table(
    {
        "hot_c": between(40, 64),
        "mains_c": between(2, 22),
        "profile": st.just("home"),
        "draws_per_person": between(0, 2),
        "min_store_c": between(45, 65),
    },
    persons=between(0, 200) | between(1, 21),
)
BUILDINGS = st.builds(
    dict.__or__,
    random_demand.STEADY | random_demand.DYNAMIC,
    st.sampled_from([{}, {"supply_c": 40, "return_c": 30}, {"supply_c": 62, "return_c": 45}])
    | st.just({"supply_c": [[-10, 62], [20, 38]], "return_c": [[-10, 48], [20, 32]]}),
)
NETWORKS = table(
    {"efficiency": between(0.5, 1), "length_m": between(0, 300)}, u_w_m_k=0.3, supply_c=65
)
CONTROLLERS = controllers | table(kind="predictive", horizon_h=6)


@st.composite
def links(draw):
    optional = {
        "max_kw": between(1, 101),
        "approach_k": between(0, 8),
        "efficiency": between(0.6, 1),
        "pump_kw": between(0, 1),
    }
    by_clock = {"charging_hours": st.just(["05:00-07:00", "16:30-22:00"])}
    charging = table(
        by_clock, on_below=between(0, 0.4), off_above=between(0.5, 1), max_kw=between(1, 101)
    )
    return draw(table(optional)) | draw(st.just({}) | charging)


@st.composite
def plants(draw):
    """One to three circuits, each with any equipment, and links that run down the list."""
    tables = {
        "seed": draw(st.integers(0, 99)),
        "tolerance_k": draw(st.sampled_from([0.5, 0.5, 0.2, 2])),
        "period": {"start": START, "end": START + timedelta(hours=draw(st.integers(20, 60)))},
        "weather": draw(WEATHER),
        "fuels": {"chips": {"price_per_kwh": 0.03}, "gas": {"price_per_kwh": 0.08}},
    }

    def maybe(section, name, circuit, strategy):
        found = draw(strategy) if draw(st.integers(0, 4)) < 3 else None
        if found is not None:
            tables.setdefault(section, {})[f"{name}-{circuit}"] = found | {"circuit": circuit}
        return found is not None

    circuits = list("abc"[: draw(st.integers(1, 3))])
    tables["circuits"] = {circuit: {} for circuit in circuits}
    for place, circuit in enumerate(circuits):
        tanks = draw(TANKS)
        for number, tank in enumerate(tanks):
            tables.setdefault("tanks", {})[f"tank{number}-{circuit}"] = tank | {"circuit": circuit}
        if tanks and maybe("collectors", "roof", circuit, COLLECTORS):
            maybe("collectors", "wall", circuit, COLLECTORS)
        maybe("hot_water", "taps", circuit, TAPS)
        maybe("buildings", "home", circuit, BUILDINGS)
        if maybe("loads", "pool", circuit, table(constant_kw=between(0, 40))):
            maybe("networks", "pipes", circuit, NETWORKS)
        if maybe("boilers", "wood", circuit, boilers("chips")):
            maybe("boilers", "gas", circuit, boilers("gas"))
            maybe("controllers", "control", circuit, CONTROLLERS)
        for source in circuits[:place]:
            if source == circuits[place - 1] or draw(st.booleans()):
                ends = {"from_circuit": source, "to_circuit": circuit}
                tables.setdefault("links", {})[f"{source}-{circuit}"] = draw(links()) | ends
    return tables


def unchecked(decide):
    """A kind of controller with nothing between this function and the equipment."""
    return as_spec(type("Own", (ControllerSpec,), {"controller": lambda self: decide}))


@st.composite
def scenarios(draw):
    """The plants that are accepted, some of them under a controller that asks for nonsense."""
    try:
        scenario = bh.load(draw(plants()))
    except bh.InputError:
        reject()
    layout = scenario.layout
    specs = dict(layout.tables.get("controllers", {}))
    for name, spec in specs.items():
        if len(names := spec.unit_names(layout)) == 2 and draw(st.integers(0, 3)) == 0:
            own = dict(zip(("wood", "gas"), names, strict=True))
            answers = [
                ({own[boiler]: kw for boiler, kw in setpoints.items()}, *rest)
                for setpoints, *rest in draw(st.lists(_NONSENSE, min_size=1, max_size=4))
            ]
            specs[name] = unchecked(nonsense(answers))(circuit=spec.circuit)
    tables = layout.tables | {"controllers": specs}
    return attrs.evolve(scenario, layout=attrs.evolve(layout, tables=tables))


def watched_exchange(tank, kw, exchange=StratifiedAgent.exchange):
    """The log has five sensors. This looks at every layer, at every event."""
    given = exchange(tank, kw)
    layers = tank.layers
    assert layers.c == sorted(layers.c), "the layers are out of order"
    assert len(layers.c) <= MOST_LAYERS and min(layers.size) > 0
    assert abs(sum(layers.size) / layers.whole - 1) < 1e-9, "water is lost"
    layer = tank._source
    for flow, back_c in tank._streams:
        assert flow > 0 and (back_c > layers.c[layer]) == (given > 0), "heat flows uphill"
    return given


def check_circuits(run):
    """Each circuit balances at every instant, and each tank over every interval."""
    duration_s = run.calendar.duration_s
    signs = {"heat_kw": 1, "passed_kw": 1, "discharge_kw": 1, "charge_kw": -1, "delivered_kw": -1}
    for circuit in run.circuits():
        flows = [run.steps(circuit, "dumped_kw").scaled(-1)]
        for name, facts in run.agents.items():
            if facts.get("source") == circuit:
                flows.append(run.steps(name, "sent_kw").scaled(-1))
            if facts.get("circuit") == circuit:
                own = {"loss_kw": -1} if facts["kind"] == "network" else signs
                flows += [run.steps(name, q).scaled(own[q]) for q in own if q in run.series[name]]
        left = add(flows, duration_s)
        assert np.abs(left.values * left.hours).max() < 1e-7, f"{circuit} does not balance"
    for name in run.stores():
        terms = {"charge_kw": 1, "gain_kw": 1, "discharge_kw": -1, "loss_kw": -1}
        net = add(
            [run.steps(name, q).scaled(terms[q]) for q in terms if q in run.series[name]],
            duration_s,
        )
        change_kwh = np.diff(run.levels(name, "stored_kwh").at(net.edges_s))
        assert np.abs(change_kwh - net.values * net.hours).max() < 1e-6, f"{name} does not balance"


def check_temperatures(run, layout):
    """Layers are ordered and within the plant's temperatures, and heat flows only downhill."""
    for name in run.having("top_c"):
        tank = layout.tables["tanks"][name]
        sensors = np.array([run.steps(name, sensor).values for sensor in SENSORS])
        assert np.all(np.diff(sensors, axis=0) >= 0), "the sensors are out of order"
        returns_c = [np.min(tap.mains_c) for tap in layout.tables.get("hot_water", {}).values()]
        buildings = layout.tables.get("buildings", {}).values()
        returns_c += [back_c or inf for one in buildings for _, back_c in one.water_points()]
        returns_c += [
            one.cold_c - 50 * (one is not tank) for one in layout.tables["tanks"].values()
        ]
        assert sensors.min() >= min(tank.ambient_c, *returns_c) - 1e-6
        assert sensors.max() <= max(tank.hot_c, tank.max_c, tank.ambient_c) + 1e-6
    for name in run.collectors():
        field, heat = layout.tables["collectors"][name], run.steps(name, "heat_kw")
        incident_kw, inlet_c, outlet_c = (
            run.steps(name, quantity).values for quantity in ("incident_kw", "inlet_c", "outlet_c")
        )
        air_c = layout.weather.temperature_c.at(heat.edges_s[:-1] + 1e-6)
        loss_kw_k = (field.a1_w_m2_k * field.area_m2 + field.pipe_loss_w_per_k) / 1000
        on = heat.values > 1e-9
        assert np.all(outlet_c[on] > inlet_c[on]) and np.all(incident_kw[on] > 0)
        # It gives no more than it absorbs, less what it must lose at the inlet's temperature.
        most_kw = field.eta0 * incident_kw - loss_kw_k * (inlet_c - air_c - 10 * layout.tolerance_k)
        if field.a5_kj_m2_k:  # it may free heat that it took earlier, from the sun or the air
            swing_k = np.ptp([*layout.weather.temperature_c.values, *inlet_c])
            kwh_per_k = field.a5_kj_m2_k * field.area_m2 / 3600 + loss_kw_k * heat.hours[on].sum()
            from_air_kwh = swing_k * kwh_per_k
            assert heat.total() <= field.eta0 * (incident_kw * heat.hours).sum() + from_air_kwh
        elif len(layout.beside(field, "collectors")) == 1:  # another may heat the water beyond it
            assert np.all(heat.values[on] <= most_kw[on] + 1e-9), f"{name} gives too much"
    for name in run.links():
        sent, passed = (run.steps(name, quantity).values for quantity in ("sent_kw", "passed_kw"))
        limit_kw = layout.tables["links"][name].max_kw or inf
        assert np.all((passed >= 0) & (passed <= sent) & (passed <= limit_kw * (1 + 1e-9)))
    for name, tap in layout.tables.get("hot_water", {}).items():
        check_tap(run, name, tap, layout)


def check_tap(run, name, tap, layout):
    """Where stratified tanks are the only sources, water leaves no hotter than the hottest."""
    if run.units() or set(run.stores()) != set(run.having("top_c")):
        return
    fields = (layout.beside(one, "tanks") for one in layout.tables.get("collectors", {}).values())
    if not all(any(tank.volume_m3 for tank in tanks.values()) for tanks in fields):
        return
    demand, got = run.steps(name, "demand_kw"), run.steps(name, "delivered_kw").values
    tops_c = [run.steps(tank, "top_c").at(demand.edges_s[:-1]) for tank in run.having("top_c")]
    lift = (np.max([*tops_c, np.zeros(len(got))], axis=0) - tap.mains_c) / (tap.hot_c - tap.mains_c)
    assert np.all(got <= demand.values * np.maximum(lift, 0) + 1e-9), f"{name} gets too much"


def check(scenario):
    """Simulate, and assert every invariant."""
    with patch.object(StratifiedAgent, "exchange", watched_exchange):
        run = bh.simulate(scenario)
    check_balance(run)
    check_limits(run)
    check_log(run)
    check_circuits(run)
    check_temperatures(run, scenario.layout)
    random_demand.check_consumers(run, scenario.layout)
    return run
