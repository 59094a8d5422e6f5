"""Hypothesis strategies for plants with heat pumps, electric boilers and CHPs, and their laws."""

from itertools import pairwise

import boilerhouse as bh
import numpy as np
from electric_plants import WOLF_35, WOLF_55, pumped
from hypothesis import strategies as st
from ordinary_plants import check_reasons
from random_plants import between, boilers, check_balance, check_cop, check_log, controllers, tanks

TABLE = [
    {"source_c": source_c, "supply_c": supply_c, "heat_kw": kw, "cop": cop}
    for source_c, supply_c, kw, cop in ((-7, 35, 90, 2.9), (2, 35, 60, 3.6), (7, 55, 99, 2.6))
]
MODELS = st.one_of(
    st.fixed_dictionaries({"cop": between(1, 9)}),
    st.fixed_dictionaries({"carnot_fraction": between(0.2, 1), "defrost_loss": between(0, 0.4)}),
    st.fixed_dictionaries({"lorenz_fraction": between(0.2, 1)}),
    st.just({"table": TABLE}),
    st.sampled_from([{"en14825": one, "scale": 20} for one in (WOLF_35, WOLF_35 + WOLF_55)]),
)


@st.composite
def units(draw, **optional):
    """The keys of any unit, with these."""
    table = draw(boilers("gas"))
    table = {key: value for key, value in table.items() if not key.startswith(("fuel", "effic"))}
    optional |= {"price_led": st.booleans(), "water_l": between(200, 2200)}
    return table | draw(st.fixed_dictionaries({}, optional=optional))


@st.composite
def heat_pumps(draw):
    table = draw(
        units(
            source_c=between(-5, 75) | st.just("ground"),
            return_c=between(20, 40),
            max_supply_c=between(40, 100) | st.just([[-20, 50], [0, 95]]),
            min_source_c=between(-20, 0),
            off_below_c=between(-10, 10),
            cdh=between(0.8, 1),
            part_load_curve=st.just([[0.2, 0.8], [0.5, 1.3], [1, 1]]),
        )
    )
    table |= draw(MODELS) | {"supply_c": draw(between(30, 70) | st.just([[-10, 55], [15, 25]]))}
    return table | ({"rated_source_c": 0} if "en14825" in table else {})


@st.composite
def chps(draw):
    curves = {
        "efficiency_curve": [[0.3, 0.7], [0.6, 0.5], [1, 0.55]],
        "electric_efficiency_curve": [[0.3, 0.2], [0.6, 0.4], [1, 0.42]],
    }
    table = {"fuel": "gas", "efficiency": draw(between(0.4, 0.7)), "electric_efficiency": 0.4}
    table |= {key: curve for key, curve in curves.items() if draw(st.booleans())}
    return draw(units()) | table


@st.composite
def scenarios(draw):
    hours = draw(st.integers(3, 16))

    def series(values):
        return draw(st.lists(values, min_size=hours, max_size=hours))

    tables = {
        "electric_boilers": draw(st.dictionaries(st.just("rod"), units())),
        "chps": draw(st.dictionaries(st.just("engine"), chps())),
        "boilers": draw(st.dictionaries(st.just("gas"), boilers("gas"))),
        "controller": draw(controllers | st.just({"kind": "predictive"})),
        "seed": draw(st.integers(0, 99)),
    }
    if tank := draw(tanks() | st.none()):
        tables["tanks"] = {
            "buffer": tank | {"kind": draw(st.sampled_from(["ideal", "stratified"]))}
        }
    elif draw(st.booleans()):
        rooms = {"heat_loss_kw_per_k": 2, "supply_c": draw(between(45, 85)), "return_c": 35}
        tables |= {"buildings": {"rooms": rooms}, "hot_water": {"taps": {"persons": 100}}}
    loads_kw, outdoor_c = series(between(0, 400) | between(0, 60)), series(between(-25, 35))
    prices = series(between(-0.1, 0.5))
    return pumped(draw(heat_pumps()), loads_kw, outdoor_c, prices=prices, **tables)


def check_units(run):
    """Each unit's own books close, and it keeps its limits and minimum times."""
    tables = {}
    for section in ("heat_pumps", "electric_boilers", "chps", "boilers"):
        tables |= run.scenario.get(section, {})
    for name, facts in run.units().items():
        roles, table = facts["quantities"], tables[name]
        taken = sum(run.total(name, quantity) for quantity in roles if roles[quantity] == "input")
        left = run.total(name, "heat_kw") + run.total(name, "loss_kw")
        left += run.levels(name, "stored_kwh").change() if "stored_kwh" in roles else 0
        assert np.isclose(taken, left, atol=1e-6)
        made = run.steps(name, "output_kw" if "output_kw" in roles else "heat_kw").values
        assert made.min() >= 0 and made.max() <= table["max_kw"] * (1 + 1e-9)
        own = [event for event in run.log if event.agent == name]
        limits_s = [event.time_s for event in own if event.event == "limit"]
        for before, after in pairwise(e for e in own if e.event in ("start", "stop")):
            cut_short = any(before.time_s <= time_s <= after.time_s for time_s in limits_s)
            forced = after.reason.startswith("down for") or (cut_short and after.event == "stop")
            least_h = table["min_off_h" if after.event == "start" else "min_on_h"]
            assert before.event != after.event
            assert forced or after.time_s - before.time_s >= least_h * 3600 - 1e-6


def check(scenario):
    """Simulate, and assert every invariant."""
    run = bh.simulate(scenario)
    for law in (check_balance, check_log, check_reasons, check_cop, check_units):
        law(run)
    assert 0 <= bh.summarize(run).renewable_coverage <= 1 + 1e-9
    return run
