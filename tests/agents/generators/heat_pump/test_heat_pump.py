"""The heat pump against closed forms, a maker's table, and what a real one would do."""

import boilerhouse as bh
import numpy as np
import pytest
from boilerhouse.agents.generators.heat_pump.ideal import carnot_cop, lorenz_cop
from boilerhouse.studies.lab.knobs import knobs_of
from boilerhouse.studies.sizing.resizing import resized
from electric_plants import GAS, WOLF_35, cops, hourly, pumped
from plants import tank_of
from pytest import approx

HALF = {"max_kw": 10, "carnot_fraction": 0.5, "supply_c": 35}

# Viessmann Vitocal 200 AWO 201, as AixLib records it.
TABLE = [
    {"source_c": source_c, "supply_c": supply_c, "heat_kw": heat_kw, "electricity_kw": drawn_kw}
    for supply_c, row in {
        35: [(3.81, 1.31), (2.61, 0.73), (3.96, 0.87)],
        45: [(3.78, 1.6), (2.22, 0.87), (3.87, 1.11)],
    }.items()
    for source_c, (heat_kw, drawn_kw) in zip((-7, 2, 7), row, strict=True)
]


def half(supply_c, source_c):
    return 0.5 * (supply_c + 273.15) / (supply_c - np.array(source_c))


def radiators(kw, supply_c):
    """A building that takes this much at 0 °C outdoors, and returns its water at 40 °C."""
    house = {"heat_loss_kw_per_k": kw / 20, "indoor_c": 20, "supply_c": supply_c, "return_c": 40}
    return {"buildings": {"house": house}}


def test_the_ideal_cops():
    assert carnot_cop(70, -1) == approx(4.8331, abs=1e-4)
    assert lorenz_cop(70, 35, -1, 5) == approx(5.8415, abs=1e-4)


def test_a_share_of_carnot_follows_the_air_and_the_heating_curve():
    pump = HALF | {"supply_c": [[-10, 55], [10, 35]]}
    found = cops(pumped(pump, [5] * 4, [-10, 0, 10, 34]))
    assert found == approx([half(55, -10), half(45, 0), half(35, 10), half(35, 20)])


def test_a_share_of_lorenz_takes_the_return_of_the_tank():
    tanks = {"buffer": tank_of(10, hot_c=70, cold_c=35)}
    scenario = pumped({"max_kw": 10, "lorenz_fraction": 0.5}, [5], -1, tanks=tanks)
    assert cops(scenario) == approx([0.5 * 5.8415], rel=1e-4)


@pytest.mark.parametrize(
    "model",
    [
        {"cop": 9},
        {"lorenz_fraction": 1, "return_c": 20},
        {"carnot_fraction": 1, "part_load_curve": [[0, 2]]},
    ],
)
def test_no_cop_passes_carnot(model):
    assert cops(pumped({"max_kw": 10, "supply_c": 70, **model}, [5], -1)) == approx(
        [4.8331], rel=1e-4
    )


def test_a_table_is_bilinear_and_need_not_rise():
    run = bh.simulate(pumped({"table": TABLE, "supply_c": 40}, [9, 9, 9], [4.5, -7, 2]))
    assert hourly(run, "heat_kw") == approx([3.165, 3.795, 2.415])
    assert hourly(run, "electricity_kw")[0] == approx(0.895)


def test_defrost_is_counted_once():
    run = bh.simulate(pumped(HALF | {"defrost_loss": 0.2}, [20] * 3, [0, 4.5, 7]))
    assert hourly(run, "heat_kw") == approx([8, 9, 10])
    assert hourly(run, "electricity_kw") == approx(10 / half(35, [0, 4.5, 7]))
    for model in ({"table": TABLE}, {"en14825": WOLF_35}):
        plain, twice = (
            pumped(model | {"supply_c": 35} | more, [2]) for more in ({}, {"defrost_loss": 0.2})
        )
        assert cops(twice) == cops(plain)
        assert "already count defrosting" in twice.warnings[0]


def test_part_load_and_cycling():
    assert cops(pumped(HALF | {"part_load_curve": [[0.5, 1.2], [1, 1]]}, [5, 7.5])) == approx(
        half(35, 0) * np.array([1.2, 1.1])
    )
    found = cops(pumped(HALF | {"min_kw": 4, "cdh": 0.9}, [4, 2, 1]))
    assert found / half(35, 0) == approx([1, 0.909, 0.769], abs=1e-3)


@pytest.mark.parametrize("kind", ["priority", "thresholds", "predictive"])
@pytest.mark.parametrize("water_l", [0, 50])
def test_below_its_minimum_it_cycles_and_leaves_the_heater_off(kind, water_l):
    tables = {"electric_boilers": {"rod": {"max_kw": 9}}, "controller": {"kind": kind}}
    pump = HALF | {"min_kw": 4, "water_l": water_l}
    summary = bh.summarize(bh.simulate(pumped(pump, [1, 5, 2, 11], **tables)))
    assert summary.sources["rod"].heat_kwh == approx(1, abs=0.3)
    assert (summary.unmet_kwh, summary.dumped_kwh) == approx((0, 0))


def test_the_sources(tmp_path):
    assert cops(pumped(HALF | {"source_c": 10}, [5], -5)) == approx([half(35, 10)])
    assert cops(pumped(HALF | {"source_c": [4, *[9] * 11]}, [5])) == approx([half(35, 4)])
    assert cops(pumped(HALF | {"source_c": "ground"}, [5, 5], [-5, 5])) == approx(
        [half(35, 5.0647)] * 2
    )
    file = tmp_path / "waste.csv"
    file.write_text("time,water_c\n2025-01-01 00:00,62\n2025-01-01 01:00,65\n2025-01-01 02:00,64\n")
    pump = HALF | {"supply_c": 95, "source_file": file, "column": "water_c"}
    assert cops(pumped(pump, [5, 5])) == approx(half(95, [62, 65]))


def test_a_hotter_tank_lowers_the_cop_and_gets_a_warning():
    scenario = pumped(HALF, [5], tanks={"buffer": tank_of(10, hot_c=55, cold_c=25)})
    assert cops(scenario) == approx([half(55, 0)])
    assert "it must supply that" in scenario.warnings[0]


def test_it_serves_each_need_at_its_own_temperature():
    hot = radiators(1, 60)
    run = bh.simulate(pumped(HALF, [3, 0], **hot))
    hot_kw = 1 / half(60, 0)
    assert hourly(run, "electricity_kw") == approx([3 / half(35, 0) + hot_kw, hot_kw])


def test_it_charges_a_cylinder_at_the_cylinders_temperature():
    tables = {
        "circuits": {"heating": {}, "taps": {}},
        "loads": {"town": {"constant_kw": 0, "circuit": "heating"}},
        "tanks": {"cylinder": tank_of(2, hot_c=50, cold_c=20, initial_fill=0, circuit="taps")},
        "links": {
            "coil": {"from_circuit": "heating", "to_circuit": "taps", "approach_k": 5}
            | {"on_below": 0.3, "off_above": 1, "max_kw": 4}
        },
    }
    run = bh.simulate(pumped(HALF | {"circuit": "heating"}, [3, 3], **tables))
    rooms_kwh = 3 / half(35, 0)
    assert hourly(run, "electricity_kw") == approx([rooms_kwh + 2 / half(55, 0), rooms_kwh])


def test_of_a_need_that_is_too_hot_it_only_preheats_the_return():
    hot = radiators(8, 80)
    run = bh.simulate(pumped(HALF | {"max_supply_c": 50}, [0], **hot, **GAS))
    assert [*hourly(run, "heat_kw"), *hourly(run, "heat_kw", "gas")] == approx([2, 6])
    assert hourly(run, "electricity_kw") == approx([2 / half(50, 0)])


def test_outside_its_envelope_it_is_down_and_says_why():
    pump = HALF | {"supply_c": 55, "max_supply_c": [[-20, 50], [-10, 60]], "max_source_c": 30}
    run = bh.simulate(pumped(pump, [5] * 4, [0, -18, 35, 0], **GAS))
    assert hourly(run, "heat_kw") == approx([5, 0, 0, 5])
    told = bh.explain(run, "2025-01-01 01:30")
    assert told["agents"]["pump"]["values"]["phase"] == "down"
    assert any("above its max_supply_c of 52 °C" in e["reason"] for c in told["why"] for e in c)
    assert [(f["kind"], f["hours"]) for f in bh.summarize(run).findings] == [("out_of_range", 2)]


def test_the_finding_names_the_limit_of_the_most_hours_whatever_its_temperatures():
    pump = HALF | {"supply_c": 55, "max_supply_c": [[-20, 50], [-10, 60]], "max_source_c": 30}
    outdoor_c = [-18, 0, -17, 0, -19, 0, 35, 35]
    (found,) = bh.summarize(bh.simulate(pumped(pump, [5] * 8, outdoor_c, **GAS))).findings
    assert found["hours"] == 5 and "max_supply_c" in found["text"]


@pytest.mark.parametrize(
    ("keys", "heat_kw"),
    [({}, [8, 10, 10]), ({"off_below_c": -2}, [8, 0, 0]), ({"off_below_c": -7}, [8, 10, 0])],
)
def test_parallel_alternative_and_part_parallel_work(keys, heat_kw):
    run = bh.simulate(pumped(HALF | keys, [8, 12, 15], [0, -5, -10], **GAS))
    assert hourly(run, "heat_kw") == approx(heat_kw)
    summary = bh.summarize(run)
    assert (summary.unmet_kwh, summary.sources["pump"].down_hours) == (0, 0)
    assert summary.backup_kwh_by_cause.outage == 0


def test_below_its_cut_off_it_still_stands_in_for_a_boiler_that_is_down():
    gas = GAS["boilers"]["gas"] | {
        "planned_outages": [["2025-01-01T01:00:00", "2025-01-01T02:00:00"]]
    }
    run = bh.simulate(pumped(HALF | {"off_below_c": 0}, [5] * 3, -5, boilers={"gas": gas}))
    assert hourly(run, "heat_kw") == approx([0, 5, 0])
    told = bh.explain(run, "2025-01-01 02:30")
    assert any("below its off_below_c" in e["reason"] for c in told["why"] for e in c)


def test_led_by_price_it_runs_while_its_cop_beats_the_ratio_of_prices():
    even = 0.08 * half(35, 0)
    prices = [0.99 * even, 1.01 * even, 1.01 * even, -0.1]
    run = bh.simulate(pumped(HALF | {"price_led": True}, [5, 5, 104, 5], prices=prices, **GAS))
    assert hourly(run, "heat_kw") == approx([5, 0, 4, 5])
    assert bh.summarize(run).unmet_kwh == 0
    reasons = [e["reason"] for c in bh.explain(run, "2025-01-01 01:30")["why"] for e in c]
    assert "its heat costs 80.8 per MWh, and that of gas 80" in reasons


@pytest.mark.parametrize("keys", [{"price_led": True}, {"off_below_c": 0}])
def test_neither_price_nor_cold_cuts_its_minimum_time_short(keys):
    pump = HALF | {"min_kw": 2, "min_on_h": 1.5} | keys
    run = bh.simulate(pumped(pump, [5] * 3, [5, -5, -5], prices=[0.1, 1, 1], **GAS))
    assert [e.time_s / 3600 for e in run.log if (e.agent, e.event) == ("pump", "stop")] == [1.5]


@pytest.mark.parametrize("keys", [{"price_led": True}, {"off_below_c": 0}])
def test_it_stands_back_only_when_the_boiler_that_takes_over_gives_heat(keys):
    boilers = {"gas": GAS["boilers"]["gas"] | {"warm_start_h": 0.25}}
    pump = HALF | keys | {"min_kw": 2}
    scenario = pumped(pump, [5] * 3, [5, -5, -5], prices=[0.1, 1, 1], boilers=boilers)
    run = bh.simulate(scenario)
    assert hourly(run, "heat_kw") == approx([5, 1.25, 0])
    assert bh.summarize(run).unmet_kwh == 0


def test_it_leaves_part_of_the_load_only_when_the_cheaper_boiler_gives_heat():
    boilers = {"gas": GAS["boilers"]["gas"] | {"warm_start_h": 0.25, "max_kw": 3}}
    pump = HALF | {"price_led": True}
    run = bh.simulate(pumped(pump, [5] * 3, prices=[0.1, 1, 1], boilers=boilers))
    assert hourly(run, "heat_kw") == approx([5, 5 * 0.25 + 2 * 0.75, 2])


@pytest.mark.parametrize(
    ("keys", "green", "coverage"),
    [({}, False, 0.75), ({}, True, 1), ({"renewable_source": False}, False, 0)],
)
def test_its_ambient_heat_is_an_input_and_renewable(keys, green, coverage):
    fuels = {"electricity": {"price_per_kwh": 0.2, "renewable": green}}
    run = bh.simulate(pumped({"max_kw": 10, "cop": 4, **keys}, [8], fuels=fuels))
    summary = bh.summarize(run)
    assert (summary.input_kwh, summary.balance_residual_kwh) == approx((8, 0))
    assert summary.renewable_coverage == summary.months["2025-01"].renewable_coverage == coverage
    pump = summary.sources["pump"]
    assert (pump.electricity_kwh, pump.ambient_kwh, pump.seasonal_cop) == approx((2, 6, 4))
    page = bh.report(run).html()
    assert "Seasonal COP" in page and "Boiler efficiency" not in page


def test_units_are_used_as_listed_with_boilers_last():
    tables = GAS | {"electric_boilers": {"rod": {"max_kw": 3}}, "heat_pumps": {"pump": HALF}}
    assert bh.simulate(pumped(None, [1], **tables)).agents["controller"]["boilers"] == [
        "rod",
        "pump",
        "gas",
    ]


@pytest.mark.parametrize(
    ("pump", "words"),
    [
        ({"max_kw": 5}, "cop: missing"),
        (HALF | {"cop": 3}, "both give its COP"),
        ({"max_kw": 5, "carnot_fraction": 0.5}, "supply_c: missing"),
        (HALF | {"carnot_fraction": 45}, "write 0.45"),
        (HALF | {"source_c": [1, 2]}, "give 12"),
        (HALF | {"supply_c": [[55, -10]]}, "the water comes second"),
        ({"en14825": [WOLF_35[0] | {"cop": 25.5}]}, "passes Carnot's"),
        ({"en14825": [*WOLF_35, WOLF_35[3] | {"supply_c": 35}]}, "those of EN 14511"),
        ({"table": [TABLE[0] | {"electricity_kw": 1310}]}, "give both in kW"),
    ],
)
def test_bad_input_is_refused(pump, words):
    with pytest.raises(bh.InputError, match=words):
        pumped(pump, [1])


def test_sizing_scales_a_sheet():
    scenario = pumped({"en14825": WOLF_35}, [1])
    assert resized(scenario, {"heat_pumps.pump.max_kw": 11.18})["heat_pumps.pump.scale"] == 2


def test_a_poor_seasonal_cop_is_found():
    scenario = pumped(HALF | {"supply_c": 75, "carnot_fraction": 0.4}, [5], 0, hours=24 * 150)
    (finding,) = bh.summarize(bh.simulate(scenario)).findings
    assert "seasonal COP of 1.86" in finding["text"]
    assert finding["size"] == approx(5 * 24 * 150 * (75 / (0.4 * 348.15) - 1 / 2.5))


def test_the_lab_offers_what_its_cop_depends_on():
    scenario = pumped(HALF, [1], tanks={"buffer": tank_of(5, hot_c=35, cold_c=25)})
    paths = {knob.path for knob in knobs_of(scenario)}
    assert {"tanks.buffer.hot_c", *(f"heat_pumps.pump.{key}" for key in HALF)} <= paths


def test_it_keeps_to_its_curve_while_min_on_h_holds_it_with_no_load():
    pump = HALF | {"supply_c": [[-10, 55], [10, 35]], "min_kw": 4, "min_on_h": 3}
    run = bh.simulate(pumped(pump, [5, 0, 0], [10, 0, -10]))
    assert list(run.steps(next(iter(run.units())), "supply_c").at([0, 3600, 7200])) == [35, 45, 55]
