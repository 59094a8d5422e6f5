"""Hypothesis strategies for plants whose boilers and pipes hold water, and their invariants."""

from itertools import pairwise

import boilerhouse as bh
import numpy as np
from boilerhouse.agents.generators.unit import RUNNING
from hypothesis import strategies as st
from plants import plant
from random_plants import between, boilers, check_balance, check_log, controllers, tanks


@st.composite
def boilers_with_water(draw, fuel):
    optional = {
        "water_c": between(40, 80),
        "start_below_k": between(0, 8),
        "stop_above_k": between(1, 9),
        "ride_through_k": between(8, 40),
    }
    water = draw(st.fixed_dictionaries({"water_l": between(100, 2100)}, optional=optional))
    return draw(boilers(fuel)) | water


@st.composite
def scenarios(draw):
    tank = draw(tanks() | st.none())
    if tank and draw(st.booleans()):
        tank |= {"kind": "stratified"}
    return plant(
        draw(st.lists(between(0, 400) | between(0, 60), min_size=4, max_size=24)),
        wood=draw(boilers_with_water("chips")),
        gas=draw(boilers_with_water("gas") | boilers("gas") | st.just(False)),
        tank=tank,
        controller=draw(controllers),
        networks=draw(
            st.dictionaries(st.just("pipes"), st.fixed_dictionaries({"water_m3": between(0, 4)}))
        ),
        seed=draw(st.integers(0, 99)),
    )


def check_water(run, name):
    table, output = run.scenario["boilers"][name], run.steps(name, "output_kw").values
    burning = output[run.steps(name, "phase").values == RUNNING]
    averaged = any(e.agent == name and e.event == "mean_load" for e in run.log)
    assert np.all((table["min_kw"] * (not averaged) <= burning) & (burning <= table["max_kw"]))
    assert run.steps(name, "heat_kw").values.min() >= 0
    water_c = run.levels(name, "water_c").values
    assert water_c.min() >= 20 - 1e-9 and water_c.max() <= 109 + 1e-9
    switches = [e for e in run.log if e.agent == name and e.event in ("start", "stop")]
    limits_s = [e.time_s for e in run.log if e.agent == name and e.event == "limit"]
    for before, after in pairwise(switches):
        assert before.event != after.event
        cut_short = any(before.time_s <= time_s <= after.time_s for time_s in limits_s)
        forced = after.reason.startswith("down for") or (cut_short and after.event == "stop")
        least_h = table["min_off_h" if after.event == "start" else "min_on_h"]
        assert forced or after.time_s - before.time_s >= least_h * 3600 - 1e-6


def check(scenario):
    """Simulate, and assert every invariant."""
    run = bh.simulate(scenario)
    check_balance(run)
    check_log(run)
    for name in run.having("output_kw"):
        check_water(run, name)
    for name in run.having("cooled_k"):
        cooled_k = run.levels(name, "cooled_k").values
        assert cooled_k.min() >= 0 and cooled_k.max() <= 10
    return run
