"""The grid's meter and bill, PV, and prices that are known only once they are published."""

from pathlib import Path

import boilerhouse as bh
import numpy as np
import pvlib
import pytest
import random_hybrid
from electric_plants import pumped
from hypothesis import given, settings
from plants import START
from pytest import approx

ENGINE = {"fuel": "gas", "max_kw": 50, "efficiency": 0.5, "electric_efficiency": 0.4}
FEES = {"buy_fee_per_kwh": 0.05, "sell_fee_per_kwh": 0.01}
YEAR = {
    "period": {"start": "2025-01-01", "end": "2026-01-01"},
    "fuels": {"electricity": {"price_per_kwh": 0}},
    "electric_boilers": {"rod": {"max_kw": 5000}},
}


def summary_of(scenario):
    return bh.summarize(bh.simulate(scenario))


def engine_and_pump(**grid):
    """For an hour at a price of 0.2, the engine makes 40 kW and the pump draws 25."""
    tables = {"chps": {"engine": ENGINE}, "controller": {"order": ["engine"]}, "grid": grid}
    return summary_of(pumped({"max_kw": 100, "cop": 4}, [150], **tables))


@pytest.mark.parametrize(
    ("grid", "bought", "sold", "cost"),
    [
        (FEES, 0, 15, -15 * 0.19),
        (FEES | {"net": False}, 25, 40, 25 * 0.25 - 40 * 0.19),
        (FEES | {"feed_in_per_kwh": 0.08}, 0, 15, -15 * 0.07),
    ],
)
def test_the_bill_follows_the_meter(grid, bought, sold, cost):
    summary = engine_and_pump(**grid)
    assert (summary.grid.bought_kwh, summary.grid.sold_kwh) == approx((bought, sold))
    assert summary.cost.electricity == approx(cost)
    assert summary.cost.operating == approx(100 * 0.08 + cost)
    assert summary.economics.annuity == approx(8760 * summary.cost.operating)


def test_other_electricity_costs_the_plant_nothing_and_makes_its_own_worth_more(tmp_path):
    rows = "".join(f"{START:%Y-%m-%d} {hour:02}:00,10\n" for hour in range(24))
    (file := tmp_path / "house.csv").write_text("time,power (kW)\n" + rows)
    summary = engine_and_pump(**FEES, other={"file": str(file)})
    assert (summary.grid.other_kwh, summary.grid.sold_kwh) == approx((10, 5))
    assert summary.cost.electricity == approx(-10 * 0.25 - 5 * 0.19)


def test_the_fees_of_a_german_medium_voltage_sheet():
    """1,000 kW and 500 MWh cost 58,510 in the example sheet of rl-institut/spice_ev."""
    plant = YEAR | {"loads": {"x": {"constant_kw": 1000 / 24, "profile": [24] + [0] * 23}}}
    grid = {"buy_fee_per_kwh": 0.0349, "peak_charge_per_kw": 41.06}
    summary = summary_of(bh.load(plant | {"grid": grid}))
    assert summary.grid.peak_kw == approx(1000)
    assert summary.cost.electricity + 0.0349 * (500_000 - 365_000) == approx(58_510)


def test_the_peak_is_a_quarter_hours_mean_and_part_of_a_month_pays_its_part():
    grid = {"peak_charge_per_kw": 744, "peak_period": "month"}
    plant = pumped({"max_kw": 100, "cop": 1}, [90, 30], hours=[1 / 12, 23 / 12], grid=grid)
    assert summary_of(plant).grid.peak_cost == approx(2 * (90 + 2 * 30) / 3)


def test_a_peak_in_the_warm_up_is_not_charged():
    period = {"start": "2025-01-01", "end": "2025-01-04", "warm_up_days": 1}
    grid = {"peak_charge_per_kw": 365}
    plant = pumped({"max_kw": 100, "cop": 1}, [100, 10], hours=[1, 71], grid=grid, period=period)
    summary = summary_of(plant)
    assert (summary.grid.peak_kw, summary.grid.peak_cost) == approx((10, 2 * 10))
    stepped = bh.start(plant)
    stepped.step(bh.Decision("follow", {"pump": bh.FOLLOW}), seconds=48 * 3600)
    assert stepped.totals.cost == approx(24 * 10 * 0.2 + 2 * 10)


def test_the_year_of_a_peak_charge_begins_after_the_warm_up():
    period = {"start": "2024-12-22", "end": "2026-01-01", "warm_up_days": 10}
    loads, hours = [10, 100, 10], [240, 1, 8759]
    grid = {"peak_charge_per_kw": 50}
    plant = pumped({"max_kw": 100, "cop": 1}, loads, hours=hours, grid=grid, period=period)
    assert summary_of(plant).grid.peak_cost == approx(100 * 50)


def test_a_series_of_co2_factors(tmp_path):
    rows = "".join(
        f"{START:%Y-%m-%d} {hour:02}:00,{100 + 200 * hour % 900}\n" for hour in range(24)
    )
    (file := tmp_path / "co2.csv").write_text("time,intensity (gCO₂eq/kWh)\n" + rows, "utf-8")
    summary = summary_of(
        pumped({"max_kw": 99, "cop": 2}, [20, 60], grid={"co2": {"file": str(file)}})
    )
    assert summary.emissions_kg.lifecycle_co2 == approx(10 * 0.1 + 30 * 0.3)
    assert "electricity_co2" not in [one["item"] for one in summary.not_counted]


@pytest.mark.parametrize(
    ("sky", "kwh"), [("isotropic", 1365.0), ("hay_davies", 1393.5), ("perez", 1417.7)]
)
def test_pv_gives_the_yield_of_pvwatts_in_greensboro(sky, kwh):
    """The references are pvlib 0.16.1's own chain on this file, with its measured wind."""
    weather = {"file": str(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV")}
    roof = {"peak_kw": 1, "tilt_deg": 30, "azimuth_deg": 180, "sky": sky}
    summary = summary_of(bh.load({"weather": weather, "pv": {"roof": roof}, "grid": {}}))
    assert summary.grid.sold_kwh == summary.pv["roof"].made_kwh == approx(kwh, rel=0.005)


def test_pv_is_turned_down_only_while_selling_costs_money():
    sunny = {"weather": {"preset": "sevilla"}, "pv": {"roof": {"peak_kw": 100}}}
    pump = {"max_kw": 9, "cop": 4}
    sold, cut = (
        summary_of(pumped(pump, [4] * 24, prices=-0.1, grid={"curtail": on}, **sunny)).grid
        for on in (False, True)
    )
    assert sold.sold_revenue == approx(-0.1 * sold.sold_kwh) and sold.sold_kwh > 10
    assert (cut.sold_kwh, cut.curtailed_kwh) == approx((0, sold.sold_kwh))
    assert cut.bought_kwh == approx(sold.bought_kwh)


def test_tomorrows_prices_are_known_from_one_o_clock():
    prices, seen = np.arange(96) / 1000, {}

    def look(view):
        for method in ("persistence", "perfect"):
            ahead = view.forecast(48, method=method).prices_per_kwh["electricity"]
            seen[method, round(view.now_s / 3600)] = np.round(1000 * ahead).tolist()
        return bh.Decision("look", {}, until_s=view.now_s + 3600)

    bh.simulate(pumped({"max_kw": 9, "cop": 4}, [4] * 96, prices=prices), look)
    assert seen["perfect", 12] == [*range(12, 60)]
    assert seen["persistence", 12] == [*range(12, 24), *range(24), *range(12)]
    assert seen["persistence", 13] == [*range(13, 48), *range(24, 37)]


@settings(max_examples=25)
@given(random_hybrid.scenarios())
def test_electricity_balances_and_no_controller_beats_the_bound(scenario):
    random_hybrid.check(scenario)
