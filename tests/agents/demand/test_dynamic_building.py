from itertools import pairwise

import boilerhouse as bh
import numpy as np
import pytest
from boilerhouse.analysis.figures.buildings import figures
from boilerhouse.sim.errors import InputError
from scipy.integrate import solve_ivp
from years import year

H, K, AIR, MASS, EMITTER = 0.3, 1.35, 0.42, 6.9, 14.0
HOUSE = {
    "kind": "dynamic",
    "heat_loss_kw_per_k": H,
    "coupling_kw_per_k": K,
    "air_kwh_per_k": AIR,
    "mass_kwh_per_k": MASS,
    "emitter_kw": EMITTER,
}
LIVED_IN = {"hours": ["06:00-22:00"], "setback_c": 16, "internal_gains_kw": 0.5}


def plant(house=(), boiler_kw=1000, weather=None, end="2025-03-10", **tables):
    return bh.load(
        {
            "period": {"start": "2025-03-03", "end": end, "timezone": "UTC"},
            "weather": weather or {"temperature_c": 0},
            "buildings": {"house": HOUSE | dict(house)},
            "fuels": {"gas": {"price_per_kwh": 0.1}},
            "boilers": {"boiler": {"fuel": "gas", "max_kw": boiler_kw, "efficiency": 1}},
            **tables,
        }
    )


def integrated(weather, times_h, deadband_k):
    """Air and mass under a thermostat of its own, which shares no code with the product."""
    state, on, pieces = [20.0, 20.0], False, []
    for hour in range(168):
        outdoor_c, sun_kw = weather.temperature_c.values[hour], weather.ghi_w_m2.values[hour] / 200
        set_c, gain_kw = (20, 0.5) if 6 <= hour % 24 < 22 else (16, 0)

        def slopes(_, y, on, outdoor_c=outdoor_c, sun_kw=sun_kw, set_c=set_c, gain_kw=gain_kw):
            kw = EMITTER * (on if deadband_k else min(max(2000 * (set_c - y[0]), 0), 1))
            passing_kw = K * (y[1] - y[0])
            air_kw = kw + gain_kw + passing_kw - H * (y[0] - outdoor_c)
            return [air_kw / AIR, (sun_kw - passing_kw) / MASS]

        def switch(_, y, on, set_c=set_c):
            return y[0] - set_c - (on - 0.5) * deadband_k if deadband_k else 1

        switch.terminal = True
        on = state[0] < set_c + (on - 0.5) * deadband_k
        now = hour
        while now < hour + 1:
            solved = solve_ivp(
                slopes,
                (now, hour + 1),
                state,
                "DOP853" if deadband_k else "LSODA",
                args=(on,),
                events=switch,
                dense_output=True,
                rtol=1e-10 if deadband_k else 1e-7,
                atol=1e-10,
            )
            inside = times_h[(times_h >= now) & (times_h < solved.t[-1])]
            pieces += [solved.sol(inside)] if len(inside) else []
            now, state, on = solved.t[-1], solved.y[:, -1], on ^ (solved.status == 1)
    return np.hstack(pieces)


@pytest.mark.parametrize("deadband_k", [0, 1.5])
def test_a_week_agrees_with_solve_ivp_at_every_minute(deadband_k):
    house = LIVED_IN | {"deadband_k": deadband_k, "solar_aperture_m2": 5}
    scenario = plant(house, weather={"preset": "mannheim"})
    run = bh.simulate(scenario)
    times_h = np.arange(168 * 60) / 60
    theirs = integrated(scenario.layout.weather, times_h, deadband_k)
    ours = [run.levels("house", name).at(3600 * times_h) for name in ("air_c", "mass_c")]
    assert np.ptp(theirs[0]) > 3
    assert np.abs(ours - theirs).max() < 0.05


def test_kept_warm_it_needs_what_a_steady_building_does():
    summary = bh.summarize(bh.simulate(plant({"internal_gains_kw": 1})))
    assert summary.demand_kwh == pytest.approx((H * 20 - 1) * 168)


def test_a_short_plant_leaves_it_cold_and_misses_only_the_heat_that_would_keep_it_warm():
    run = bh.simulate(plant({"initial_c": 15}, boiler_kw=H * 15))
    house = figures(run)["buildings"]["house"]
    assert house["lowest_air_c"] == pytest.approx(15)
    assert house["discomfort_kh"] == pytest.approx(5 * 168)
    assert house["cold_hours"] == pytest.approx(168)
    assert house["unmet_kwh"] == pytest.approx(H * 5 * 168)
    assert house["demand_kwh"] == pytest.approx(H * 20 * 168)


def test_a_setback_saves_heat_and_brings_a_morning_peak():
    run = bh.simulate(plant({"hours": ["06:00-22:00"], "setback_c": 16}))
    demand = run.steps("house", "demand_kw")
    assert demand.total() < 0.97 * H * 20 * 168
    assert demand.at([30 * 3600 + 1, 46 * 3600 + 1]).tolist() == [EMITTER, 0]
    calls = [event for event in run.log if event.event == "call"]
    assert [event.time_s % 86400 for event in calls] == [6 * 3600] * 7
    assert "opens fully to 14 kW" in calls[0].reason


def test_with_the_heating_off_it_follows_the_weather_as_if_the_thermostat_were_awake():
    house, weather = {"hours": ["mon,fri 8-12"], "solar_aperture_m2": 5}, {"preset": "rome"}
    off, awake = (
        bh.simulate(plant(house | keys, weather=weather)) for keys in ({}, {"setback_c": -20})
    )
    for quantity in ("air_c", "gains_kw", "envelope_kw", "delivered_kw"):
        assert off.total("house", quantity) == pytest.approx(awake.total("house", quantity))


def test_preheating_removes_the_morning_discomfort():
    late, early = (bh.simulate(plant(LIVED_IN | {"preheat_h": hours})) for hours in (0, 2))
    assert figures(late)["discomfort_kh"] > 1
    assert figures(early)["discomfort_kh"] == 0


def test_an_on_off_thermostat_switches_at_the_edges_of_its_band():
    run = bh.simulate(plant({"deadband_k": 1}))
    events = [event for event in run.log if event.agent == "house"]
    assert all(first.event != second.event for first, second in pairwise(events))
    found = {(event.event, round(event.numbers["air_c"], 6)) for event in events}
    assert found == {("call", 19.5), ("satisfied", 20.5)}
    assert figures(run)["discomfort_kh"] == 0


def test_floor_area_gives_the_capacities():
    bare = dict.fromkeys(("coupling_kw_per_k", "air_kwh_per_k", "mass_kwh_per_k"))
    run = bh.simulate(plant(bare | {"floor_area_m2": 360, "construction": "heavy"}))
    assert run.agents["house"]["mass_kwh_per_k"] == pytest.approx(26)
    assert run.agents["house"]["air_kwh_per_k"] == pytest.approx(1)


def test_identical_buildings_are_one_agent_and_diversity_flattens_the_peak():
    one, alike, diverse = (
        bh.summarize(bh.simulate(plant(LIVED_IN | keys)))
        for keys in ({}, {"count": 9}, {"count": 9, "diversity": {"size": 0.3, "shift_h": 2}})
    )
    assert list(alike["buildings"]) == ["house"]
    assert alike["demand_kwh"] == pytest.approx(9 * one["demand_kwh"])
    assert alike["discomfort_kh"] == pytest.approx(one["discomfort_kh"])
    assert list(diverse["buildings"]) == [f"house-{number}" for number in range(1, 10)]
    assert diverse["demand_kwh"] == pytest.approx(alike["demand_kwh"], rel=0.01)
    assert diverse["peak_demand_kw"] < 0.85 * alike["peak_demand_kw"]


def test_in_a_shortage_each_buildings_log_does_not_grow_with_the_others():
    def rows(count):
        house = LIVED_IN | {"count": count, "diversity": {"size": 0.3, "indoor_k": 1.5}}
        run = bh.simulate(plant(house, 3.5 * count, {"preset": "rostock"}, end="2025-03-05"))
        assert run.summed("unmet_kw").total() > 5 * count
        return len(run.steps("house-1", "delivered_kw").values)

    assert rows(40) < 1.5 * rows(4)


def test_village_is_served_and_halving_the_tolerance_moves_little():
    scenario = bh.load("village")
    finer = scenario.changed({"tolerance_k": scenario.layout.tolerance_k / 2})
    first, second = bh.summarize(year("village")), bh.summarize(bh.simulate(finer))
    assert not scenario.warnings
    assert first.unmet_kwh == 0
    for key in ("demand_kwh", "fuel_kwh", "loss_kwh", "renewable_coverage", "network_loss_kwh"):
        assert first[key] == pytest.approx(second[key], rel=1e-3)
    assert first.cost.fuel == pytest.approx(second.cost.fuel, rel=1e-3)


@pytest.mark.parametrize(
    ("house", "tables", "message"),
    [
        ({"mass_kwh_per_k": None}, {}, "floor_area_m2: is missing; give it, or else mass_kwh"),
        ({"heat_loss_kw_per_k": None}, {}, "heat_loss_kw_per_k: is missing"),
        ({"deadband_k": 0.01}, {}, "would chatter"),
        ({"supply_c": 20}, {}, "supply_c: 20 must be above the rooms'"),
        ({"solar_aperture_m2": 1}, {}, "solar_aperture_m2: solar gains need irradiance"),
        ({}, {"tanks": {"t": {"volume_m3": 1, "hot_c": 18, "cold_c": 5}}}, "tanks.t.hot_c is 18"),
        (
            {"count": 200, "diversity": {"size": 0.1}, "deadband_k": 1},
            {"end": "2026-03-03"},
            "29 million",
        ),
        ({"count": 3000, "diversity": {"size": 0.1}}, {"end": "2028-01-01"}, "building-years"),
    ],
)
def test_bad_buildings_are_refused(house, tables, message):
    with pytest.raises(InputError, match=message):
        plant(house, **tables)


def test_a_small_emitter_gets_a_warning():
    assert "emitter_kw: 2 is below the 6 kW" in plant({"emitter_kw": 2}).warnings[0]


def test_millions_of_switches_get_a_warning():
    house = {"count": 20, "diversity": {"size": 0.1}, "deadband_k": 1}
    assert "may switch 3 million times" in plant(house, end="2026-03-03").warnings[0]
