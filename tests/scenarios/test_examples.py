import boilerhouse as bh
import numpy as np
import pytest
from pytest import approx
from years import year

EXAMPLES = ("district", "school", "school-diesel", "village", "solar-house")


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_counts_everything_and_serves_its_demand(name):
    summary = bh.summarize(year(name))
    assert (summary.not_counted, bh.load(name).warnings) == ([], ())
    assert min(summary.cost.electricity, summary.cost.maintenance, summary.emissions_kg.dust) > 0
    assert summary.primary_energy_kwh > summary.fuel_kwh
    assert summary.unmet_kwh + summary.dumped_kwh < 1e-3 * summary.demand_kwh


@pytest.mark.parametrize("name", ["hybrid", "heat-pump-house", "gas-house"])
def test_an_example_on_generated_prices_says_so_and_has_no_fault(name):
    summary = bh.summarize(year(name))
    assert "generated prices" in bh.examples()[name]
    assert (summary.not_counted, bh.load(name).warnings, summary.findings) == ([], (), [])
    assert summary.unmet_kwh + summary.dumped_kwh < 1e-6 * summary.demand_kwh


def test_the_district_has_the_day_of_a_measured_network():
    january = year("district").summed("demand_kw").means(3600 * np.arange(31 * 24 + 1))
    by_hour = january.values.reshape(-1, 24).mean(axis=0)
    assert by_hour.argmin() in (23, 0, 1) and by_hour.argmax() in (6, 7)


def test_the_district_has_the_dust_of_a_filtered_plant():
    summary = bh.summarize(year("district"))
    assert 7 < 1000 * summary.emissions_kg.dust / (0.0036 * summary.fuel_kwh) < 19


def test_a_profile_keeps_a_load_s_daily_mean():
    weights = [1] * 6 + [5] * 6 + [1] * 12
    plant = {
        "period": {"start": "2025-01-01", "end": "2025-01-02", "timezone": "Europe/Rome"},
        "loads": {"town": {"constant_kw": 100, "profile": weights}},
    }
    demand = bh.simulate(bh.load(plant)).summed("demand_kw")
    assert list(demand.at([0, 7 * 3600, 13 * 3600])) == approx([50, 250, 50])
    with pytest.raises(bh.InputError, match="24 weights"):
        bh.load(plant, {"loads.town.profile": [1, 2]})


@pytest.mark.parametrize("volume_m3", [0.01, 0.08, 500])
def test_the_solar_house_has_a_price_for_small_and_large_tanks(volume_m3):
    sizes = {f"tanks.{name}.volume_m3": volume_m3 for name in ("buffer", "store")}
    run = bh.simulate(bh.load("solar-house", sizes | {"period.end": "2025-01-02"}))
    assert bh.summarize(run).economics.investment > 431 + 180 * 15 + 141.6 * 6
