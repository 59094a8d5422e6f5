"""Ordinary plants from the presets whose only boiler must cycle."""

import boilerhouse as bh
import pandas as pd
import pytest
from plants import plant, with_load
from pytest import approx

FLATS = {
    "period": {"start": "2025-04-01", "end": "2025-06-01", "timezone": "Europe/Berlin"},
    "weather": {"preset": "mannheim"},
    "buildings": {"flats": {"heat_loss_kw_per_k": 10, "internal_gains_kw": 40}},
    "hot_water": {"taps": {"persons": 150, "profile": "home"}},
    "fuels": {"gas": {"preset": "natural_gas", "price_per_kwh": 0.08}},
    "boilers": {"main": {"preset": "gas", "fuel": "gas", "max_kw": 450, "failure_every_h": 0}},
}
HOUSE = {
    "period": {"start": "2025-01-01", "end": "2026-01-01"},
    "loads": {"town": {"constant_kw": 0}},
    "fuels": {"pellets": {"preset": "pellets", "price_per_tonne": 330}},
    "boilers": {"main": {"preset": "pellets-small", "fuel": "pellets", "max_kw": 12}},
    "tanks": {"buffer": {"volume_m3": 0.8, "hot_c": 75, "cold_c": 40, "loss_w_per_k": 3}},
    "controller": {"kind": "hysteresis"},
}
MONTHS_KWH = [3483, 2997, 2430, 1458, 648, 284, 243, 243, 486, 1296, 2511, 3362]


def test_a_gas_boiler_with_no_tank_serves_all_and_a_larger_one_wastes_more():
    fitting, double = (
        bh.summarize(bh.simulate(bh.load(FLATS, {"boilers.main.max_kw": kw}))) for kw in (450, 900)
    )
    for summary in (fitting, double):
        assert summary.unmet_kwh < 1e-3 * summary.demand_kwh
        assert (summary.dumped_kwh, summary.warnings) == (0, [])
        assert summary.sources.main.starts > 10 * 61
    assert double.fuel_kwh > fitting.fuel_kwh > fitting.demand_kwh / 0.935


def test_a_pellet_house_with_no_tank_cycles_as_real_ones_do():
    def figures(volume_m3):
        scenario = bh.load(HOUSE, {"tanks.buffer.volume_m3": volume_m3})
        loads_kw = [kwh / 730 for kwh in MONTHS_KWH]
        return bh.summarize(bh.simulate(with_load(scenario, loads_kw, 730)))

    bare, buffered = figures(0), figures(0.8)
    assert (bare.unmet_kwh, bare.dumped_kwh) == (0, 0)
    assert bare.sources.main.starts > 2 * buffered.sources.main.starts
    assert bare.emissions_kg.co > buffered.emissions_kg.co
    # Carlon et al. (2015), and a measured boiler's days in June and in January.
    assert 0.65 < bare.sources.main.seasonal_efficiency < 0.85
    assert 2 < bare.sources.main.starts / 365 < 8.7


def test_with_no_water_it_gives_the_mean_load_and_the_run_says_so():
    curve = [[0.1, 0.5], [0.3, 0.8], [1, 0.9]]
    wood = {"min_kw": 30, "efficiency_curve": curve}
    summary = bh.summarize(bh.simulate(plant([10, 30, 20, 20], wood=wood, gas=False)))
    assert (summary.unmet_kwh, summary.fuel_kwh) == approx((0, 80 / 0.8))
    (warning,) = summary.warnings
    assert "for 3 h" in warning and "starts are not counted" in warning


def test_a_sole_boiler_whose_water_would_not_outlast_its_pause_gives_the_mean_load():
    # 25 K of its water hold 8.7 kWh, which carry 5 kW through the pause of an hour, but not 20.
    wood = {"min_kw": 30, "water_l": 300, "min_off_h": 0.75, "warm_start_h": 0.25}
    run = bh.simulate(plant([50, 20, 20, 5, 5], wood=wood, gas=False, step_h=2))
    stops_h = [event.time_s / 3600 for event in run.log if event.event == "stop"]
    summary = bh.summarize(run)
    assert stops_h[0] == 6 and len(stops_h) > 1
    assert run.steps("town", "unmet_kw").between(3600, 36000).total() == 0
    assert any("starts are not counted" in warning for warning in summary.warnings)


@pytest.mark.parametrize("preset", ["chips", "pellets", "pellets-small", "gas"])
@pytest.mark.parametrize("share_of_least", [0.03, 0.3, 0.6, 0.97])
def test_every_preset_serves_any_load_below_its_minimum(preset, share_of_least):
    wood = {"preset": preset, "failure_every_h": 0}
    least_kw = plant([0], wood=wood).layout.tables["boilers"]["wood"].min_kw
    scenario = plant([share_of_least * least_kw], step_h=96, wood=wood, gas=False)
    summary = bh.summarize(bh.simulate(scenario))
    assert (summary.unmet_kwh, summary.dumped_kwh) == approx((0, 0), abs=1e-6)
    assert summary.sources.wood.starts > 1 and not summary.warnings


@pytest.mark.parametrize(
    ("month", "measured"), [("202501", (87, 88.7, 15.8)), ("202506", (20, 7.6, 2.5))]
)
def test_it_can_be_fitted_to_a_measured_pellet_boiler(shared_data, tmp_path, month, measured):
    files = sorted((shared_data / "measured" / "okofen").glob(f"touch_{month}*.csv"))
    rows = pd.concat(pd.read_csv(file, sep=";", decimal=",", encoding="latin1") for file in files)
    rows.index = pd.to_datetime(rows["Datum "] + " " + rows["Zeit "], dayfirst=True).rename("time")
    outdoor_c = rows["AT [°C]"].resample("1h").mean().rename("temperature")
    heating = (rows["HK1 Pumpe"] > 0).resample("1h").mean()
    outdoor_c.to_csv(tmp_path / "weather.csv")
    first = outdoor_c.index[0].date()
    boiler = {"preset": "pellets-small", "fuel": "pellets", "circuit": "a", "max_kw": 15.9}
    boiler |= {"water_c": [[1.5, 52.5], [13.5, 40]], "min_on_h": 0, "min_off_h": 0.5}
    for state in ("warm", "cold"):
        boiler |= {f"{state}_start_h": 8 / 60, f"{state}_start_kwh": 0.67}
    coil = {"from_circuit": "a", "to_circuit": "b", "max_kw": 10, "on_below": 0.1}
    coil |= {"off_above": 0.95, "charging_hours": ["07:00-09:00", "17:00-19:00"]}
    cylinder = {"circuit": "b", "volume_m3": 0.2, "hot_c": 78, "cold_c": 20, "initial_fill": 0.8}
    scenario = bh.load(
        {
            "period": {"start": first, "end": first + pd.Timedelta(days=10)},
            "weather": {"file": str(tmp_path / "weather.csv")},
            "circuits": {"a": {}, "b": {}},
            "loads": {
                "town": {"constant_kw": 0, "circuit": "a"},
                "taps": {"constant_kw": 0.1, "circuit": "b"},
            },
            "fuels": {"pellets": {"price_per_kwh": 0.07}},
            "boilers": {"main": boiler | {"min_kw": 4.5}},
            "tanks": {"cylinder": cylinder},
            "links": {"coil": coil},
        }
    )
    loads_kw = 0.22 * (20 - outdoor_c).clip(lower=0) * heating
    main = bh.summarize(bh.simulate(with_load(scenario, list(loads_kw)))).sources.main
    simulated = (main.starts, main.run_hours, main.fuel_kwh / 4.8 / 10)
    assert simulated == approx(measured, rel=0.15)
