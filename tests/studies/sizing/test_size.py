"""`size_tank`, `size_boiler` and `size` on a plant whose optima have closed forms.

The town needs 40 kW for 48 hours and 140 kW for 48, which count as a year. Gas costs 0.05 more
than wood, so a kWh of tank saves 4 x 0.05 a year, and a kW of boiler above 40 saves 48 x 0.05.
"""

import json
from itertools import product
from pathlib import Path

import boilerhouse as bh
import pytest
from pytest import approx
from town import KWH_PER_M3, SIZE, VOLUME, write_town

YEARS, ANNUITY = 10, 0.05 / (1 - 1.05**-10)
TERMS = {"economics": {"years": YEARS, "discount_rate": 0.05, "simulated_years": 1}}
TANK = {"investments.tank": {"size": VOLUME, "cost_per_unit": 20}}
NO_TANK = {"tanks.buffer.enabled": False, "controller": None}


def wood_price(per_kw, **more):
    return {"investments.wood": {"size": SIZE, "cost_per_unit": per_kw, **more}}


@pytest.fixture
def town(tmp_path):
    """A controller that fills the tank by day and empties it by night."""
    changes = TERMS | {"controller": None}
    scenario = bh.load(write_town(tmp_path), changes)
    return scenario.changed({"controller": {"kind": "thresholds", "low_kw": 0, "high_kw": 0}})


def gas_saved_kwh(volume_m3, more=0.0):
    """The tank is filled from the day's spare output, and drawn on by the night's shortfall."""
    spare, short = 12 * (100 - 40 * (1 + more)), 12 * (140 * (1 + more) - 100)
    return 4 * min(volume_m3 * KWH_PER_M3, spare, short)


def saving(volume_m3, more=0.0, gas=0.08):
    """A tank that is never emptied ends with heat, which was paid for."""
    assert volume_m3 * KWH_PER_M3 <= 12 * (140 * (1 + more) - 100)
    return gas_saved_kwh(volume_m3, more) * (gas - 0.03)


def test_the_figures_of_a_tank_are_those_of_labidi(town):
    result = bh.size_tank(town.changed(TANK), [5, 10], extra_demand=[0.2])
    trial = result.trials[1]
    assert trial["saving"] == approx(saving(10))
    assert trial["payback_years"] == approx(200 / saving(10))
    assert trial["gain"] == approx((YEARS - trial["payback_years"]) * saving(10))
    assert trial["npv"] == approx(saving(10) / ANNUITY - 200)
    wood_kwh = 48 * (48 + 100) + gas_saved_kwh(10, 0.2)
    assert result.with_more_demand[0.2]["renewable_coverage"] == approx(wood_kwh / (48 * 216))
    assert [rule["volume_m3"] for rule in result.rules.values()] == [1, 2, 5]


def test_the_best_tank_holds_one_night(town):
    result = bh.size_tank(town.changed(TANK), "0:40", extra_demand=[])
    assert result.best["volume_m3"] == approx(480 / KWH_PER_M3, abs=0.2)
    assert result.at_edge == []


def test_prices_rise_from_the_second_year(town):
    result = bh.size_tank(town.changed(TANK), [10], escalation={"gas": 0.02}, extra_demand=[])
    savings = [saving(10, gas=0.08 * 1.02**year) for year in range(YEARS)]
    assert result.best["gain"] == approx(sum(savings) - 200)
    assert result.best["steady_gain"] == approx(YEARS * saving(10) - 200)


def test_a_growing_demand_must_keep_the_contract_in_its_last_year(town):
    def sized(coverage):
        options = {"coverage": coverage, "demand_growth": 0.02, "extra_demand": []}
        return bh.size_tank(town.changed(TANK), [10], **options)

    more = 1.02 ** (YEARS - 1) - 1
    last = (48 * (140 + 40 * more) + gas_saved_kwh(10, more)) / (48 * 180 * (1 + more))
    assert sized(last - 0.001).best["last_year_coverage"] == approx(last)
    assert sized(last + 0.001).best is None
    assert "as the demand grows" in sized(last + 0.001).verdict


def test_a_contract_can_call_for_a_tank_that_does_not_pay(town):
    dear = town.changed({"investments.tank": {"size": VOLUME, "cost_per_unit": 500}})
    assert "best to have no tank" in bh.size_tank(dear, "0:10:5", extra_demand=[]).verdict
    result = bh.size_tank(dear, "0:20", coverage=0.9, extra_demand=[])
    least_m3 = (0.9 * 180 - 140) * 12 / KWH_PER_M3
    assert least_m3 <= result.best["volume_m3"] <= least_m3 + 0.1
    assert "But for the limits it would be 0 m³" in result.verdict


def test_it_says_when_no_size_meets_the_contract(town):
    result = bh.size_tank(town.changed(TANK), [1, 2], coverage=0.99, extra_demand=[])
    assert (result.best, result.nearest["volume_m3"]) == (None, 2)
    assert "No size meets the limits: renewable coverage of at least 99%" in result.verdict


def test_it_says_when_the_best_lies_at_the_edge(town):
    result = bh.size_tank(town.changed(TANK), "1:5:2", extra_demand="")
    assert result.at_edge == [VOLUME]
    assert "upper edge" in result.notes[0]


def test_a_yearly_cost_of_0_for_want_of_prices_is_pointed_out():
    plant = {
        "period": {"start": "2025-01-01", "end": "2025-01-02"},
        "loads": {"town": {"constant_kw": 10}},
        "heat_pumps": {"pump": {"max_kw": 20, "cop": 3}},
    }
    for fuels in ({}, {"electricity": {"price_per_kwh": 0.2}}):
        notes = bh.size(plant | {"fuels": fuels}, {"heat_pumps.pump.max_kw": [10, 20]}).notes
        assert any("0 only because" in note for note in notes) == (not fuels)


def test_a_size_with_no_price_is_pointed_out(town):
    assert any("costs nothing" in note for note in bh.size_tank(town, [1], extra_demand=[]).notes)


def test_the_best_boiler_is_where_a_further_kw_stops_paying(town):
    # A kW costs 3 a year. Below 40 kW it saves 96 x 0.05, and above only 48 x 0.05.
    result = bh.size_boiler(town.changed(NO_TANK | wood_price(3 / ANNUITY)))
    best = result.best
    assert best["size_kw"] == 40
    assert best["yearly_cost"] == approx(120 + 96 * 40 * 0.03 + 4800 * 0.08)
    assert best["co2_saved_kg_per_year"] == approx(96 * 40 * 0.2)
    rules = {name: trial["size_kw"] for name, trial in result.rules.items()}
    assert rules == approx({"peak load": 140, "half the peak": 70, "mean load": 90})
    assert result.rules["peak load"]["above_best"] == approx(100 * 0.6 / best["yearly_cost"])
    assert result.split_deviation < 1e-12


def test_a_minimum_load_grows_with_its_boiler(town):
    result = bh.size_boiler(town.changed(NO_TANK | {"boilers.wood.min_kw": 30}), [50, 140])
    assert [trial.cell.set["boilers.wood.min_kw"] for trial in result.trials] == [15, 42]
    assert result.trials[1]["heat_kwh"] == approx(48 * 140)


def test_too_small_a_plant_does_not_win_by_leaving_heat_unmet(town):
    scenario = town.changed(NO_TANK | wood_price(100) | {"boilers.peak.max_kw": 50})
    result = bh.size_boiler(scenario, "50:110:20")
    assert result.best["size_kw"] == 90
    assert "missed: unmet heat" in result.page().html()


def test_two_sizes_together_and_their_front(town):
    scenario = town.changed(TANK | wood_price(3 / ANNUITY))
    sizes, volumes = [40, 60, 80, 100], [0, 4, 8]
    result = bh.size(scenario, {SIZE: sizes, VOLUME: volumes})

    def by_hand(kw, m3):
        gas_kwh = 48 * (140 - kw) - 4 * min(m3 * KWH_PER_M3, 12 * (kw - 40))
        return 3 * kw + 20 * m3 * ANNUITY + 8640 * 0.03 + 0.05 * gas_kwh, 0.2 * gas_kwh

    points = {choice: by_hand(*choice) for choice in product(sizes, volumes)}
    front = [
        choice
        for choice, point in sorted(points.items(), key=lambda item: item[1])
        if not any(p != point and p[0] <= point[0] and p[1] <= point[1] for p in points.values())
    ]
    assert len(front) > 2
    assert [tuple(trial.set.values()) for trial in result.front] == front
    assert result.best["yearly_cost"] == approx(points[front[0]][0])


def test_a_search_of_two_ranges_finds_the_corner_of_the_cost(town):
    # The least plant that needs no gas: 90 kW, and a tank for 12 hours of 50 kW.
    result = bh.size(town.changed(TANK | wood_price(3 / ANNUITY)), {SIZE: "40:140", VOLUME: "0:40"})
    least = 3 * 90 + 20 * 600 / KWH_PER_M3 * ANNUITY + 8640 * 0.03
    assert least <= result.best["yearly_cost"] <= least * 1.003
    assert len(result.trials) < 300


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "say what to size"),
        (["--tank", "--boiler"], "say what to size"),
        (["--tank", "--coverage", "92"], "write 0.92"),
        (["--tank", "--sizes", "5:1"], "no range"),
        (["--tank", "--sizes", "-5,1"], "no size"),
        (["--tank", "--name", "bufer"], "did you mean buffer"),
        (["--tank", "--escalation", "gaz=0.02"], "did you mean gas"),
        (["--tank", "--demand-growth", "2"], "0.01 for 1%"),
        (["--boiler", "--demand-growth", "0.01"], "needs --tank"),
        (["--boiler", "--sizes", "90", "--at-most", "cost.fule=1"], "did you mean cost.fuel"),
        (["--vary", "tanks.buffer.volum=0:9"], "unknown key"),
    ],
)
def test_bad_input_is_refused(cli, arguments, words):
    result = cli("size", write_town(), *arguments)
    assert result.code == 2
    assert words in result.err


@pytest.mark.parametrize(
    "what",
    [["--tank", "--sizes", "1,2"], ["--boiler", "--sizes", "90"], ["--vary", f"{SIZE}=9,90"]],
)
def test_the_command_writes_what_it_prints(cli, what):
    arguments = ("size", write_town(), *what, "--set", "name=<b>x</b>", "--out", "out")
    printed = json.loads(cli(*arguments, "--json").out)
    assert printed == json.loads(Path("out/size.json").read_bytes())
    assert printed["verdict"] in cli(*arguments).out
    assert "<b>x</b>" not in Path("out/size.html").read_text(encoding="utf-8")


def test_a_tank_loses_heat_as_its_surface(town):
    """Twice the height and width give eight times the volume, and four times the surface."""
    loss = "tanks.buffer.loss_w_per_k"
    leaky = town.changed(TANK | {VOLUME: 1, loss: 5})
    expected = bh.summarize(bh.simulate(leaky.changed({VOLUME: 8, loss: 20}))).cost.fuel
    for result in (bh.size_tank(leaky, [8], extra_demand=[]), bh.size(leaky, {VOLUME: [8]})):
        assert result.best["cost.fuel"] == approx(expected, rel=1e-12)
        assert any(f"{loss} changes with the tank's surface" in note for note in result.notes)
    assert bh.size(leaky, {VOLUME: [8], loss: [5]}).best.to_dict()["set"][loss] == 5
    unknown = bh.size(leaky.changed({VOLUME: 0}), {VOLUME: [8]})
    assert any(f"{loss} is the same for every volume" in note for note in unknown.notes)


def test_a_misspelt_limit_is_refused_after_the_corners(town):
    done = []
    with pytest.raises(bh.InputError, match="did you mean starts"):
        bh.size(town, {VOLUME: "1:50:1"}, at_most={"strats": 9}, progress=lambda *n: done.append(n))
    assert done[-1] == (2, 2)


def test_of_equal_costs_the_cleanest_is_best_and_leads_the_front(town):
    dirty, clean = ({"price_per_kwh": 0.08, "co2_kg_per_kwh": kg} for kg in (0.2, 0.1))
    result = bh.size(town, {"fuels.gas": [dirty, clean]})
    assert result.best.set == {"fuels.gas": clean}
    assert result.front == [result.best]


@pytest.mark.parametrize("factor", [None, 0.1])
def test_a_heat_pump_saves_no_known_co2_until_electricity_has_a_factor(town, factor):
    electricity = {"price_per_kwh": 0.06} | ({"co2_kg_per_kwh": factor} if factor else {})
    pump = {"heat_pumps.air": {"max_kw": 20, "cop": 4}, "fuels.electricity": electricity}
    gas = {"fuels.gas.co2_kg_per_kwh": 0.2, "boilers.wood.enabled": False}
    result = bh.size_boiler(town.changed(NO_TANK | pump | gas), [10, 20], name="air")
    assert result.co2_is_known == ("of CO2" in result.verdict) == bool(factor)
    assert ("unknown" in result.choice_tables()[0].rows[0]) == (not factor)
