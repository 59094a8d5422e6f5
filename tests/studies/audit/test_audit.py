"""Measured runs: their figures and gaps, the commands on them, and the round trip."""

import json
from datetime import timedelta
from pathlib import Path

import boilerhouse as bh
import pytest
from pytest import approx
from records import FIRST, audited, cycling, write

STORED = Path(__file__).parents[2] / "stored" / "format-1"
PLANT = {
    "period": {"start": "2025-01-06", "end": "2025-01-08", "timezone": "Europe/Zurich"},
    "fuels": {"gas": {"price_per_kwh": 0.1}},
    "boilers": {"main": {"fuel": "gas", "max_kw": 20, "min_kw": 20, "efficiency": 0.9}},
    "tanks": {"buffer": {"volume_m3": 0.2, "hot_c": 80, "cold_c": 60}},
    "loads": {"house": {"constant_kw": 7}},
    "controller": {"kind": "hysteresis"},
}


def test_a_gap_is_left_out_and_a_short_one_is_bridged(tmp_path):
    """Six whole hours are absent, and three minutes of one burn."""
    run = cycling(tmp_path / "log.csv", skip={*range(120, 480), 20, 21, 22})
    summary = bh.summarize(run)
    main = summary.sources["main"]
    assert (main.starts, main.run_hours, main.heat_kwh) == (18, approx(7.5), approx(90))
    assert (main.seasonal_efficiency, main.median_run_h) == (approx(0.8), approx(25 / 60))
    assert (summary.origin, summary.period["recorded_hours"]) == ("measured", approx(18))
    assert summary.demand_kwh is summary.unmet_kwh is summary.loss_kwh is None
    assert [one["kind"] for one in summary.findings] == ["short_cycling"]
    assert all(event.cause is None and event.numbers["inferred"] for event in run.log)
    assert [(e.agent, e.numbers["gap_h"]) for e in run.log if e.event == "gap"] == [
        ("main", 6),
        ("buffer", 6),
    ]


def test_starts_are_counted_by_the_recorded_day(tmp_path):
    """A gas boiler with 24 starts on each of two days, which lie a month apart."""
    for name, days in (("a", 0), ("b", 30)):
        write(tmp_path / f"{name}.csv", {"on": [0, 1] * 24}, 30, FIRST + timedelta(days=days))
    summary = bh.summarize(audited(tmp_path / "*.csv", {"boilers.gas.burning": "on"}))
    assert "48 times, or 24 times a day" in summary.findings[0]["text"]


def test_totals_are_unknown_beside_a_unit_that_was_not_measured(tmp_path):
    file = write(tmp_path / "log.csv", {"q": [5, 5]}, 60)
    boilers = {"wood": {}, "oil": {"max_kw": 30}}
    summary = bh.summarize(audited(file, {"boilers.wood.heat_kw": "q"}, boilers=boilers))
    assert summary.sources["wood"].heat_kwh == 10
    assert summary.produced_kwh is summary.sources["wood"].coverage is None
    assert summary.left_out[0] == {
        "chapter": "Heat produced and coverage",
        "needs": "heat_kw of oil",
    }


def test_low_load_and_poor_efficiency_are_found(tmp_path):
    file = write(tmp_path / "log.csv", {"heat": [4, 5] * 96, "fuel": [7.5] * 192}, 15)
    signals = {"burning": "heat", "heat_kw": "heat", "fuel_kw": "fuel"}
    boilers = {"main": {"fuel": "pellets", "max_kw": 20}}
    run = audited(file, {"boilers": {"main": signals}}, boilers=boilers)
    sizes = {one["kind"]: one["size"] for one in bh.summarize(run).findings}
    assert sizes == {"low_load": approx(48), "poor_efficiency": approx(360 - 216 / 0.9)}


def test_a_chp_s_heat_alone_is_no_poor_efficiency(tmp_path):
    file = write(tmp_path / "log.csv", {"heat": [5] * 96, "fuel": [10] * 96}, 15)

    def found(section):
        run = audited(file, {section: {"main": {"heat_kw": "heat", "fuel_kw": "fuel"}}})
        run.agents["main"]["kind"] = "any"
        return [one["kind"] for one in bh.summarize(run).findings]

    assert (found("boilers"), found("chps")) == (["poor_efficiency"], [])


def test_the_commands_work_on_its_folder(cli, tmp_path):
    cycling(tmp_path / "log.csv", skip=range(120, 480)).save("stored")
    assert json.loads(cli("report", "stored", "--json").out)["sources"]["main"]["starts"] == 18
    assert "unknown" not in cli("report", "stored").out.partition("Left out")[0]
    hours = Path("stored/timeseries.csv").read_text(encoding="utf-8").splitlines()
    assert (hours[1].split(",")[2], hours[3].split(",")[2]) == ("5", "")
    assert cli("log", "stored", "--event", "start").out.count("inferred") == 18
    assert "heat 12 kW" in cli("explain", "stored", "--at", "2025-01-06T00:20").out
    gap = json.loads(cli("explain", "stored", "--at", "2025-01-06T03:00", "--json").out)
    assert set(gap["agents"]["main"]["values"].values()) == {None}
    assert {chain[0]["event"] for chain in gap["why"]} == {"gap"}
    assert "is measured" in cli("invest", "stored", "--baseline", "stored").err
    report = bh.report(bh.open_run("stored"))
    assert all(report.chart(name).data for name in report.charts)


def test_a_warm_up_is_left_out_as_in_a_simulation(cli, tmp_path):
    file = write(tmp_path / "log.csv", {"q": [9] * 24 + [2] * 24}, 60)
    run = audited(file, {"boilers.wood.heat_kw": "q"}, period={"warm_up_days": 1})
    assert bh.summarize(run).sources["wood"].heat_kwh == 48
    assert "with 1 day of warm-up" in cli("report", run.save("run")).out
    simulated = bh.simulate(bh.load(PLANT, {"period.warm_up_days": 0.5}))
    again = bh.summarize(bh.audit(bh.save_records(simulated, "sample")))
    assert again.fuel_kwh == approx(bh.summarize(simulated).fuel_kwh, rel=1e-5)


@pytest.mark.parametrize("plant", ["", "boilers.wood.max_kw = 9", "loads.site.constant_kw = 1"])
def test_check_points_to_audit(cli, tmp_path, plant):
    write(tmp_path / "log.csv", {"q": [5, 5]}, 60)
    measured = 'measured = { files = "log.csv", signals = { "boilers.wood.heat_kw" = "q" } }'
    Path("log.toml").write_text(f"{plant}\n{measured}", encoding="utf-8")
    said = cli("check", "log.toml")
    assert "use: boilerhouse audit log.toml" in said.out + said.err


def test_a_simulated_run_comes_back_from_its_records(cli):
    run = bh.simulate(bh.load(PLANT))
    mapping = bh.save_records(run, "sample")
    ours, theirs = bh.summarize(run), json.loads(cli("audit", mapping, "--json").out)
    assert (ours.origin, theirs["origin"], theirs["warnings"]) == ("simulated", "measured", [])
    assert theirs["sources"]["main"]["starts"] == ours.sources["main"].starts > 20
    for key in ("produced_kwh", "fuel_kwh", "delivered_kwh"):
        assert theirs[key] == approx(ours[key], rel=1e-5)
    assert mapping.with_suffix(".csv").read_text(encoding="utf-8").startswith("# Simulated")
    alone = bh.audit(mapping, {'measured.signals."boilers.main.starts"': None})
    assert bh.summarize(alone).sources["main"].starts == ours.sources["main"].starts


def test_a_scenario_with_records_still_runs_and_is_audited(tmp_path):
    file = write(tmp_path / "log.csv", {"q": [5, 5]}, 60, FIRST + timedelta(hours=5))
    measured = {"files": str(file), "signals": {"boilers": {"main": {"heat_kw": "q"}}}}
    scenario = bh.load(PLANT | {"measured": measured})
    assert bh.simulate(scenario).origin == "simulated"
    assert bh.summarize(bh.audit(scenario)).produced_kwh == 10


def test_an_old_run_folder_is_simulated():
    folder = next(STORED.rglob("events.jsonl")).parent
    assert bh.summarize(bh.open_run(folder)).origin == "simulated"


def test_a_model_is_compared_with_records_on_their_time_alone(tmp_path):
    records = cycling(tmp_path / "log.csv", skip=range(120, 480))
    steady = PLANT | {"controller": {"kind": "priority"}, "tanks": {}}
    steady["boilers"] = {"main": {"fuel": "gas", "max_kw": 20}}
    result = bh.compare({"records": records, "model": steady}, out=tmp_path / "out")
    assert result.estimate("records", "produced_kwh").mean == approx(90)
    assert result.difference("model", "produced_kwh").mean == approx(7 * 18 - 90)
    assert result.estimate("records", "delivered_kwh") is None
    assert not any(case["ranked"] for case in result.to_dict()["cases"])


def test_records_of_other_times_are_compared_by_the_day(cli, tmp_path):
    cycling(tmp_path / "a.csv").save("before")
    cycling(tmp_path / "b.csv", days=2, first=FIRST + timedelta(days=9)).save("after")
    cases = json.loads(cli("compare", "before", "after", "--json").out)["cases"]
    assert [case["figures"]["starts"]["mean"] for case in cases] == [24, 48]
    assert cases[1]["differences"]["per_day.starts"]["mean"] == approx(0)
    assert "Starts a day" in cli("compare", "before", "after").out


def test_stored_simulations_rank_as_their_scenarios_do(cli):
    plants = {"good": bh.load(PLANT), "poor": bh.load(PLANT, {"boilers.main.efficiency": 0.7})}
    for name, plant in plants.items():
        bh.simulate(plant).save(name)
    assert json.loads(cli("compare", "poor", "good", "--json").out)["ranking"] == ["good", "poor"]
    assert cli("compare", "poor", "good", "--controller", "priority").code == 2
    assert cli("compare", "poor", "good", "--set", "seed=1").code == 2


def test_a_chp_and_a_heat_pump_compare_with_their_own_records(tmp_path):
    """The engine gives 48 kW from 100 kW of gas, and the pump the other 30 kW from 10 kW."""
    engine = {"fuel": "gas", "max_kw": 48, "efficiency": 0.48, "electric_efficiency": 0.42}
    plant = {
        "period": {"start": "2025-06-01", "end": "2025-06-02", "timezone": "Europe/Berlin"},
        "weather": {"preset": "rostock"},
        "loads": {"town": {"constant_kw": 78}},
        "fuels": {"gas": {}},
        "chps": {"engine": engine},
        "heat_pumps": {"pump": {"max_kw": 30, "cop": 3}},
        "pv": {"roof": {"peak_kw": 50}},
    }
    run = bh.simulate(bh.load(plant))
    records = bh.audit(bh.save_records(run, tmp_path / "records"))
    assert bh.summarize(records).sources["pump"].seasonal_cop == approx(3)
    result = bh.compare({"records": records, "model": run})
    for case in result.cases:
        assert result.estimate(case, "fuel_kwh").mean == approx(24 * 100)
        assert result.estimate(case, "electricity_kwh").mean == approx(24 * (10 - 42))


def test_the_records_of_a_window_can_be_audited(cli, tmp_path):
    bh.simulate(bh.load(PLANT)).save("whole")
    cli("report", "whole", "--from", "2025-01-07", "--out", "part")
    records = bh.audit(bh.save_records(bh.open_run("part"), tmp_path / "records"))
    assert bh.summarize(records).delivered_kwh == approx(7 * 24)
