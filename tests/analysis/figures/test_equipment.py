import boilerhouse as bh
import pytest
from solar_plants import FLAT, GAS, KWH_PER_M3_K, STORE, sunlit, taps
from years import year


@pytest.fixture(scope="module")
def house():
    scenario, run = bh.load("solar-house"), year("solar-house")
    return scenario, run, bh.summarize(run)


def test_fraction_saving_yield_and_efficiency():
    # The field gives 1.6 kW at a mean of 40 °C, for one hour of two.
    tables = {"collectors": {"roof": FLAT}, "boilers": {"backup": GAS}}
    tanks = {"store": STORE | {"kind": "ideal", "volume_m3": 0}}
    scenario = sunlit([600, 0], tanks=tanks, loads={"pool": {"constant_kw": 2}}, **tables)
    solar = bh.summarize(bh.simulate(scenario)).solar
    assert (solar.fraction, solar.saving) == pytest.approx((0.4, 0.4))
    assert (solar.yield_kwh_m2, solar.efficiency) == pytest.approx((0.4, 1.6 / 2.4))


def test_tank_temperatures():
    scenario = sunlit([0] * 5, tanks={"store": STORE | {"initial_fill": 1}}, hot_water=taps(90))
    summary = bh.summarize(bh.simulate(scenario))
    store = summary.tanks["store"]
    assert (store.mean_c, store.mean_top_c) == pytest.approx((40, 70))
    assert store.mean_bottom_c == pytest.approx(10)
    assert (store.lowest_c, store.highest_c) == (10, 70)
    assert store.discharged_kwh == pytest.approx(0.3 * KWH_PER_M3_K * 60)


def test_solar_house_is_served_and_its_boiler_holds_back_for_the_sun(house):
    scenario, run, summary = house
    assert not scenario.warnings
    assert summary.unmet_kwh == summary.dumped_kwh == 0
    assert run.steps("store", "top_c").values.min() > 59.9
    assert summary.months["2025-01"].solar_fraction < 0.1
    # In July the boiler only keeps its buffer warm: 1.7 W/K, at most 60 K above the room.
    july = summary.months["2025-07"]
    assert july.sources.pellet.heat_kwh < 0.0017 * 60 * 744
    assert july.solar_fraction > july.demand_kwh / (july.demand_kwh + 0.0017 * 60 * 744)


def test_halving_the_tolerance_moves_solar_house_by_less_than_a_thousandth(house):
    scenario, _, first = house
    second = bh.summarize(bh.simulate(scenario.changed({"tolerance_k": 0.25})))
    for key in ("fuel_kwh", "produced_kwh", "loss_kwh", "electricity_kwh"):
        assert first[key] == pytest.approx(second[key], rel=1e-3)
    for key in ("heat_kwh", "fraction"):
        assert first.solar[key] == pytest.approx(second.solar[key], rel=1e-3)
