import boilerhouse as bh
from boilerhouse.studies.papers.labidi import charts, fit
from boilerhouse.studies.papers.labidi import study as labidi
from boilerhouse.studies.papers.labidi.results import peaks_kwh
from pytest import approx


def test_the_fit_meets_its_figures(paper):
    rows = [row for row in paper("labidi").figures if row.status == "fitted"]
    assert len(rows) == 11
    for row in rows:
        if row.claim == "at_most":
            assert row.computed < row.published
        else:
            assert row.computed == approx(row.published, rel=0.02), row.figure


def test_the_bundled_scenario_holds_the_fitted_values(paper, computed):
    ours = computed(paper("labidi"))
    runs = bh.sweep("papers/labidi", {"tanks.buffer.volume_m3": [0, 200]}, jobs=1)
    assert runs.figure("demand_kwh") == approx([15.4e6] * 2, rel=1e-4)
    coverage = [ours["Wood coverage, no tank"] / 100, ours["Wood coverage, 200 m³"] / 100]
    assert runs.figure("renewable_coverage") == approx(coverage, abs=1e-4)
    without, with_tank = runs.figure("cost.fuel")
    assert without - with_tank == approx(48_300, rel=1e-3)


def test_the_fitted_inputs_are_those_that_the_papers_figures_imply(paper):
    inputs = {one.name: one.value for one in paper("labidi").inputs}
    summer_kw = 0.1064 * 15.4e6 / (153 * 24)
    day_kwh = 24 * summer_kw * (1350 - summer_kw) / 1350
    assert inputs["Tank's hot less cold"] == approx(day_kwh / (200 * 4.186 / 3.6))
    # The paper's own coverages give 22.4 €/MWh; ours displaces a little more gas.
    assert inputs["Gas less wood price"] == approx(48_300 / ((0.987 - 0.8468) * 15_400), rel=0.1)


def test_what_the_reasons_say_of_the_papers_figures_is_so(paper):
    rising = {rate: ((1 + rate) ** 25 - 1) / rate for rate in (0.01, 0.02)}
    more_wood = (1_514_130 + 98_000 - 48_300 * rising[0.02]) / (rising[0.02] - rising[0.01])
    assert round(more_wood / ((0.987 - 0.8468) * 15_400)) == 8

    tables = [one for row in paper("labidi").blocks for one in row.blocks]
    by_exponent = next(one for one in tables if one.title.startswith("The best volume"))
    gains = {
        volume: 25 * 48.3 * (wood - 84.68) / (98.7 - 84.68) - 98 * (volume / 200) ** 0.7
        for volume, wood in ((100, 98), (200, 98.7), (1000, 99.5))
    }
    assert {row[0]: row[3] for row in by_exponent.rows}["0.7"] == max(gains, key=gains.get) == 200


def test_the_peaks_are_the_gas_that_burns_beside_the_wood():
    plant = bh.load("papers/labidi", {"tanks.buffer.volume_m3": 0})
    run = bh.simulate(plant)
    gas, wood = (run.steps(name, "heat_kw") for name in ("peak", "wood"))
    beside = wood.at(gas.edges_s[:-1]) > 0
    assert peaks_kwh(plant) == approx((gas.values * gas.hours)[beside].sum())


def test_changing_inputs_changes_the_figures(paper, computed, monkeypatch):
    before = computed(paper("labidi"))
    # The curves need no points but the figures' own, and the year of weather is already chosen.
    monkeypatch.setattr(labidi, "VOLUMES_M3", (0, 100, 200, 1000))
    monkeypatch.setattr(labidi, "MORE_DEMAND", (0.0, 0.4))
    monkeypatch.setattr(charts, "COMPARED_M3", (200,))
    monkeypatch.setattr(fit, "SEEDS", [bh.load("papers/labidi").layout.seed])
    changes = {"investments.tank.reference_cost": 150_000, "tanks.buffer.hot_c": 70}
    changed = computed(labidi.study(changes))
    saving = changed["Yearly saving, 200 m³"]
    assert saving < before["Yearly saving, 200 m³"] - 0.5
    assert changed["Payback, 200 m³"] == approx(150 / saving)
    assert changed["Gain in 25 years, 200 m³"] == approx(25 * saving - 150)
    assert changed["Wood coverage, 200 m³"] < before["Wood coverage, 200 m³"] - 0.1
    assert changed["Mean of a summer charge and discharge"] == approx(12 * 10 / 30.83, rel=0.1)
    assert changed["Wood coverage, no tank"] == before["Wood coverage, no tank"]
