"""Hypothesis strategies for boiler plants, and the invariants that each must keep."""

from collections import defaultdict
from datetime import timedelta
from functools import cache
from itertools import cycle, pairwise
from math import inf, nan

import boilerhouse as bh
import numpy as np
from boilerhouse.agents.generators.unit import RUNNING
from hypothesis import strategies as st
from plants import START, plant, tank_of, with_controller


@cache
def between(low, high):
    """Round values, which make events coincide, and any others."""
    rounds = st.integers(0, 4).map(lambda n: low + (high - low) * n / 4)
    return rounds | st.floats(low, high).map(lambda x: round(x, 6))


@st.composite
def outages(draw):
    start = START + timedelta(hours=draw(between(0, 24)))
    return [start, start + timedelta(hours=draw(between(0.25, 6)))]


_BOILER_KEYS = st.fixed_dictionaries(
    {},
    optional={
        "efficiency": between(0.5, 1.14),
        "efficiency_curve": st.just([[0.1, 0.6], [0.5, 1.05], [1, 0.9]]),
        "min_on_h": between(0, 3),
        "min_off_h": between(0, 3),
        "burn_out_h": between(0, 1),
        "standing_loss_kw": between(0, 2),
        "planned_outages": st.lists(outages(), max_size=2),
        "failure_every_h": between(2, 30),
        "repair_h": between(0.1, 4),
        "reserve": st.booleans(),
    },
)


@st.composite
def boilers(draw, fuel):
    max_kw = draw(between(20, 220))
    table = {"fuel": fuel, "max_kw": max_kw, "min_kw": max_kw * draw(between(0, 1))}
    table |= draw(_BOILER_KEYS)
    if draw(st.booleans()):
        table |= {"warm_start_h": draw(between(0.1, 1)), "warm_start_kwh": draw(between(0, 20))}
        table |= {"cold_after_h": draw(between(0, 4)), "cold_start_h": draw(between(0.1, 2))}
    return table


@st.composite
def tanks(draw):
    optional = {
        "initial_fill": between(0, 1),
        "loss_w_per_k": between(0, 200),
        "max_charge_kw": between(1, 101),
        "max_discharge_kw": between(1, 101),
    }
    keys = draw(st.fixed_dictionaries({}, optional=optional))
    return tank_of(draw(between(20, 420)), **keys)


controllers = st.one_of(
    st.fixed_dictionaries({"kind": st.just("priority"), "reserve_fill": between(0, 0.4)}),
    st.fixed_dictionaries(
        {"kind": st.just("thresholds"), "low_kw": between(0, 60), "high_kw": between(60, 220)},
        optional={"summer": st.just(["01-02", "10-15"]), "reserve_fill": between(0, 0.4)},
    ),
    st.fixed_dictionaries(
        {"kind": st.just("hysteresis"), "on_below": between(0, 0.4), "off_above": between(0.6, 1)}
    ),
    st.fixed_dictionaries({"kind": st.just("charge_state"), "set_fill": between(0.3, 0.8)}),
)

_ODD = st.sampled_from([nan, inf, -inf, -5.0, 0.0, 1e-9, 1e30])
_SETPOINTS = _ODD | between(0, 300) | st.just(bh.FOLLOW) | (_ODD | between(0, 300)).map(bh.AtLeast)
_NONSENSE = st.tuples(
    st.dictionaries(st.sampled_from(["wood", "gas"]), _SETPOINTS),
    st.lists(st.sampled_from([nan, -1.0, 0.0, 0.3, 0.6, 1.0, 7.0]), max_size=2),
    st.sampled_from([None, (nan, nan), (5.0, -5.0), (-inf, inf)]),
    st.sampled_from([nan, inf, -3600.0, 0.0, 1234.5]),
)


def nonsense(answers):
    """A controller that gives these answers in turn, a new one every ten minutes at most."""
    turns, last = cycle(enumerate(answers)), [-inf, None]

    def decide(view):
        if view.now_s < last[0] or view.now_s == 0:
            nonlocal turns
            turns, last[0] = cycle(enumerate(answers)), -inf
        if view.now_s >= last[0] + 600:
            last[:] = view.now_s, next(turns)
        number, (setpoints, fills, loads_kw, wait_s) = last[1]
        return bh.Decision(f"odd {number}", setpoints, "", fills, loads_kw, view.now_s + wait_s)

    return decide


@st.composite
def scenarios(draw):
    scenario = plant(
        draw(st.lists(between(0, 400) | between(0, 60), min_size=4, max_size=36)),
        wood=draw(boilers("chips")),
        gas=draw(boilers("gas")),
        boilers=draw(st.dictionaries(st.just("third"), boilers("gas"))),
        tank=draw(tanks() | tanks() | st.none()),
        controller=draw(controllers),
        loads={"town": {"constant_kw": 0}, "pool": {"constant_kw": draw(between(0, 8))}},
        seed=draw(st.integers(0, 99)),
    )
    if draw(st.integers(0, 4)) == 0:
        return with_controller(
            scenario, nonsense(draw(st.lists(_NONSENSE, min_size=1, max_size=6)))
        )
    return scenario


def ledger(run):
    """The kWh of each role and each quantity, summed anew from the rows of the flows table."""
    flows, totals = run.flows, defaultdict(float)
    value, end_value, start_s, end_s = (
        flows[column].to_numpy() for column in ("value", "end_value", "start_s", "end_s")
    )
    kwh = np.where(
        flows["role"].array == "stored", end_value - value, value * (end_s - start_s) / 3600
    )
    for names in (flows["role"].array, flows["quantity"].array):
        totals.update(
            {name: np.nansum(kwh[names.codes == n]) for n, name in enumerate(names.categories)}
        )
    return totals


def check_balance(run):
    kwh = ledger(run)
    # A plant may have no demand and still burn fuel, and one that does nothing may hold heat.
    within = 1e-9 * max(kwh["demand_kw"], 1e-3 * kwh["input"], 1e-3)
    leaving = kwh["delivered"] + kwh["loss"] + kwh["dumped"] + kwh["stored"]
    assert abs(kwh["input"] - leaving) <= within, "the energy balance is open"
    assert abs(kwh["delivered"] + kwh["unmet_kw"] - kwh["demand_kw"]) <= within
    assert abs(bh.summarize(run).balance_residual_kwh) <= within
    role, quantity, value = (run.flows[column].array for column in ("role", "quantity", "value"))
    energy = (role == "input") | (role == "delivered") | (role == "loss") | (role == "dumped")
    assert (value[energy & (quantity != "drive_kw")] >= 0).all()  # a CHP's is negative


def check_limits(run):
    for name in run.stores():
        fill, table = run.levels(name, "fill").values, run.scenario["tanks"][name]
        assert fill.min() >= 0 and fill.max() <= 1
        for way in ("charge", "discharge"):
            assert run.steps(name, f"{way}_kw").values.max() <= table.get(f"max_{way}_kw", inf)
    for name in run.units():
        table, heat = run.scenario["boilers"][name], run.steps(name, "heat_kw").values
        burning = heat[run.steps(name, "phase").values == RUNNING]
        averaged = any(e.agent == name and e.event == "mean_load" for e in run.log)
        least_kw = 0.0 if averaged else table["min_kw"] * (1 - 1e-9)
        assert np.all((least_kw <= burning) & (burning <= table["max_kw"]))
        switches = [e for e in run.log if e.agent == name and e.event in ("start", "stop")]
        for before, after in pairwise(switches):
            assert before.event != after.event
            forced = after.reason.startswith("down for")
            least_h = table["min_off_h" if after.event == "start" else "min_on_h"]
            assert forced or after.time_s - before.time_s >= least_h * 3600 - 1e-6


def check_cop(run):
    """No COP passes Carnot's, and the logged one is that of the flows."""
    for name in run.having("cop"):
        logged = {quantity: series.values for quantity, series in run.series[name].items()}
        heat_kw = logged.get("output_kw", logged["heat_kw"])
        assert np.allclose(logged["cop"] * logged["drive_kw"] * (heat_kw > 0), heat_kw)
        if "supply_c" in logged:
            lift_k = logged["supply_c"] - logged["source_c"]
            ideal_kw = heat_kw * lift_k / (logged["supply_c"] + 273.15)
            assert np.all(logged["drive_kw"] >= ideal_kw * (1 - 1e-9)), "a COP passes Carnot's"


def check_log(run):
    assert all(a.time_s <= b.time_s for a, b in pairwise(run.log))
    assert all(event.reason for event in run.log)
    assert all(event.cause is None or event.cause < n for n, event in enumerate(run.log))


def check(scenario):
    """Simulate, and assert every invariant."""
    run = bh.simulate(scenario)
    check_balance(run)
    check_limits(run)
    check_log(run)
    return run
