from datetime import datetime, timedelta

import boilerhouse as bh
from plants import COLD_SCHOOL, START, plant, tank_of, with_controller
from pytest import approx


def findings(scenario):
    summary = bh.summarize(bh.simulate(scenario))
    return {finding["kind"]: finding for finding in summary.findings}


def test_a_sound_plant_has_none():
    assert findings(plant([60, 90, 130])) == {}


def test_unmet_heat_says_how_much_and_when():
    found = findings(plant([90, 130, 90, 110], gas=False))["unmet_heat"]
    assert (found["kwh"], found["hours"], found["count"]) == (approx(40), 2, 2)
    assert [spell["start"][11:16] for spell in found["times"]] == ["01:00", "03:00"]
    assert "backup" in found["remedy"]


def test_short_cycling():
    controller = {"kind": "hysteresis", "on_below": 0, "off_above": 1}
    found = findings(plant([50] * 12, tank=tank_of(25), controller=controller))["short_cycling"]
    assert (found["agent"], found["count"], found["hours"]) == ("wood", 12, approx(6))
    assert "short_cycling" not in findings(
        plant([50] * 48, tank=tank_of(60), controller=controller)
    )


def test_long_running_at_low_load():
    assert findings(plant([20] * 30 + [80] * 30))["low_load"]["hours"] == 30
    assert findings(plant([20] * 30 + [80] * 100)) == {}


def test_dumped_heat():
    assert findings(plant([80, 0], wood={"burn_out_h": 0.5}))["dumped_heat"]["kwh"] == approx(20)


def test_dumped_heat_is_not_raised_under_a_ten_thousandth_of_the_demand():
    def dumped(hours):
        """The fire dies in 36 s from 80 kW, which dumps 0.4 kWh: 0.01% of 50 hours at 80 kW."""
        scenario = plant([80] * hours + [0], wood={"burn_out_h": 0.01})
        assert bh.summarize(bh.simulate(scenario)).dumped_kwh == approx(0.4)
        return "dumped_heat" in findings(scenario)

    assert (dumped(49), dumped(51)) == (True, False)


def test_a_backup_that_fires_while_the_tank_holds_heat():
    tank = tank_of(1000, initial_fill=0.9, max_discharge_kw=40)
    assert findings(plant([150] * 2, tank=tank))["backup_with_stored_heat"]["kwh"] == approx(20)
    assert findings(plant([150] * 2, tank=tank_of(50, initial_fill=0.9))) == {}


def test_a_tank_that_is_never_used():
    assert findings(plant([60, 130], tank=tank_of(100)))["unused_tank"]["agent"] == "buffer"


def test_the_remedy_for_it_fits_the_cause():
    def remedy(loads_kw, kind, fill=0):
        scenario = plant(loads_kw, tank=tank_of(100, initial_fill=fill), controller={"kind": kind})
        return findings(scenario)["unused_tank"]["remedy"]

    assert "Choose a controller" in remedy([60, 130], "priority")
    assert "no power to spare" in remedy([130, 130], "hysteresis")
    assert "not called for" in remedy([60, 60], "thresholds", fill=1)


def test_a_lead_that_is_not_wanted_is_not_starting_up():
    summary = bh.summarize(
        bh.simulate(plant([50, 10, 40, 40], wood={"min_kw": 25, "min_off_h": 2}))
    )
    causes = summary.backup_kwh_by_cause
    assert (causes.low_load, causes.start_up) == (10, 40)


def test_backup_heat_is_split_by_cause():
    outage = [datetime(2025, 1, 1, 3), datetime(2025, 1, 1, 4)]
    wood = {"min_kw": 25, "warm_start_h": 0.5, "planned_outages": [outage]}
    summary = bh.summarize(bh.simulate(plant([10, 60, 130, 70], wood=wood)))
    assert summary.backup_kwh_by_cause == approx(
        {"low_load": 10, "start_up": 30, "peak": 30, "outage": 70, "no_fuel": 0, "strategy": 0}
    )


def test_a_backup_that_stands_in_for_the_lead_says_so_and_is_no_finding():
    outage = [START + timedelta(hours=10), START + timedelta(hours=30)]
    scenario = plant(
        [60] * 40,
        wood={"planned_outages": [outage]},
        tank=tank_of(200, initial_fill=0.6),
        controller={"kind": "charge_state"},
    )
    assert "backup_with_stored_heat" not in findings(scenario)
    log = bh.simulate(scenario).log
    start = next(event for event in log if (event.agent, event.event) == ("gas", "start"))
    assert start.reason.startswith("wood is down for planned maintenance")
    while start.cause is not None:
        start = log[start.cause]
    assert start.event == "maintenance"


def test_each_has_a_size_and_points_to_advise():
    found = findings(plant([90, 130], gas=False))["unmet_heat"]
    assert (found["title"], found["size"], found["unit"]) == ("Unmet heat", approx(30), "kWh")
    assert "boilerhouse advise" in found["remedy"]


def test_a_remedy_names_only_what_the_plant_has():
    remedy = findings(plant([80, 0], wood={"burn_out_h": 0.5}))["dumped_heat"]["remedy"]
    assert remedy.startswith("Add a tank.")
    outage = [START + timedelta(hours=1), START + timedelta(hours=2)]
    down = findings(plant([50] * 3, wood={"planned_outages": [outage]}, gas=False))
    assert "while a unit was down" in down["unmet_heat"]["remedy"]


def test_a_reserve_that_stood_by_is_named_and_not_enlarged():
    remedy = findings(plant([130], gas={"reserve": True}))["unmet_heat"]["remedy"]
    assert remedy.startswith("Let gas run, which was off meanwhile, enlarge wood, or")


def by_the_clock(burns_a_day, burn_h):
    """A controller that fires the lead at its maximum at fixed times."""
    every_s = 86400 / burns_a_day

    def decide(view):
        began_s = view.now_s // every_s * every_s
        on = view.now_s < began_s + burn_h * 3600
        until_s = began_s + (burn_h * 3600 if on else every_s)
        return bh.Decision("burn" if on else "rest", {"wood": 100 * on}, until_s=until_s)

    return decide


def test_two_timed_burns_a_day_are_no_finding_but_twelve_are():
    def under(burns_a_day):
        scenario = plant([6.25], step_h=24 * 200, gas=False, tank=tank_of(100, initial_fill=0.1))
        return findings(with_controller(scenario, by_the_clock(burns_a_day, 1.5 / burns_a_day)))

    assert under(2) == {}
    assert under(12)["short_cycling"]["size"] == 12 * 200


def test_many_starts_that_are_not_short():
    controller = {"kind": "hysteresis", "on_below": 0, "off_above": 1}
    # 100 kWh fill in two hours and last for two: six starts a day.
    found = findings(plant([50], step_h=120, tank=tank_of(100), controller=controller))
    assert (list(found), found["many_starts"]["size"]) == (["many_starts"], 30)


def test_a_backup_that_gives_much_says_why():
    found = findings(plant([150], step_h=240))["much_backup"]
    assert found["kwh"] == approx(50 * 240)
    assert "33% of the heat. 100% of that came while the load was above" in found["text"]
    assert found["remedy"].startswith("Enlarge wood, or add a tank.")
    assert findings(plant([120], step_h=240)) == {}


def test_the_second_boiler_of_a_cascade_is_no_backup():
    second = {"second": {"fuel": "chips", "max_kw": 100}}
    tank = tank_of(300, initial_fill=0.6)
    controller = {"kind": "charge_state", "order": ["wood", "second", "gas"]}
    scenario = plant([170], step_h=240, boilers=second, tank=tank, controller=controller)
    summary = bh.summarize(bh.simulate(scenario))
    assert summary.sources["second"].heat_kwh > 60 * 240
    assert sum(summary.backup_kwh_by_cause.values()) == approx(summary.sources["gas"].heat_kwh)
    assert not [one for one in summary.findings if "backup" in one["kind"]]


def test_a_villages_cascade_has_no_finding():
    wood = {"preset": "chips", "fuel": "chips"}
    village = {
        "weather": {"preset": "mannheim"},
        "buildings": {"village": {"heat_loss_kw_per_k": 17}},
        "loads": {"taps": {"constant_kw": 40}},
        "fuels": {"chips": {"preset": "chips"}, "oil": {"preset": "heating_oil"}},
        "boilers": {
            "small": wood | {"max_kw": 180, "min_kw": 54},
            "big": wood | {"max_kw": 360, "min_kw": 108},
            "oil": {"preset": "oil", "fuel": "oil", "max_kw": 800},
        },
        "tanks": {"buffer": tank_of(700, initial_fill=0.5)},
        "controller": {"kind": "charge_state"},
    }
    assert findings(bh.load(village)) == {}


def test_an_oversized_boiler_shows_only_over_a_season():
    found = findings(plant([40], step_h=24 * 200))["oversized"]
    assert (found["agent"], found["size"], found["unit"]) == ("wood", approx(60), "kW")
    assert findings(plant([40], step_h=24 * 30)) == {}
    assert findings(plant([60], step_h=24 * 200)) == {}
    assert findings(plant([35, 40] * 4, step_h=24 * 30)) == {}, "bills hide the peak"


def test_poor_seasonal_efficiency():
    wood = {"efficiency": 0.8, "standing_loss_kw": 12.5}
    found = findings(plant([40] * 10, wood=wood))["poor_efficiency"]
    assert found["kwh"] == approx(125)
    assert "64% of its fuel into heat, against 80%" in found["text"]
    assert findings(plant([90] * 10, wood=wood)) == {}


def test_a_tank_that_loses_much():
    def run(loss_w_per_k):
        tank = tank_of(500, loss_w_per_k=loss_w_per_k)
        scenario = plant([35], step_h=100, tank=tank, controller={"kind": "hysteresis"})
        return bh.summarize(bh.simulate(scenario))

    leaky = run(200)
    assert [(f["kind"], f["kwh"]) for f in leaky.findings] == [
        ("tank_loss", approx(leaky.tanks["buffer"].loss_kwh))
    ]
    assert run(10).findings == []


def test_cold_rooms_name_their_cause():
    def cold(**changes):
        return findings(bh.load(COLD_SCHOOL, changes)).get("cold_rooms")

    small = {"boilers.main.max_kw": 150}
    summary = bh.summarize(bh.simulate(bh.load(COLD_SCHOOL, small)))
    found, school = cold(**small), summary.buildings["school"]
    assert (found["size"], found["hours"]) == approx((school.discomfort_kh, school.cold_hours))
    assert "could give no more" in found["remedy"]
    assert "radiators" in cold(**{"buildings.school.emitter_kw": 150})["remedy"]
    assert cold(**{"buildings.school.preheat_h": 8}) is None


def test_of_many_cold_buildings_the_coldest_are_listed():
    school = COLD_SCHOOL["buildings"]["school"]
    schools = {f"s{n}": school | {"emitter_kw": 40 + 10 * n} for n in range(7)}
    changes = {"boilers.main.max_kw": 1000, "period.end": START + timedelta(days=7)}
    run = bh.simulate(bh.load(COLD_SCHOOL | {"buildings": schools}, changes))
    cold = [one for one in bh.summarize(run).findings if one["kind"] == "cold_rooms"]
    assert [one["agent"] for one in cold] == ["s0", "s1", "s2", "s3", "s4"]
    assert cold[-1]["text"].endswith("in 2 more.")


def test_time_in_fallback_is_said_by_run_and_compare(cli, tmp_path):
    (tmp_path / "plant.toml").write_text(
        """
        period = { start = 2025-01-01, end = 2025-01-04 }
        loads.town.constant_kw = 50
        fuels.gas.price_per_kwh = 0.1
        boilers.main = { fuel = "gas", max_kw = 100 }
        tanks.buffer = { volume_m3 = 5, hot_c = 90, cold_c = 60 }
        controller = { kind = "predictive", forecast = "persistence" }
        """,
        encoding="utf-8",
    )
    found = findings(bh.load(tmp_path / "plant.toml"))["fallback"]
    assert found["size"] == approx(24)
    assert "needs a day of history" in found["text"]
    assert found["text"] in cli("run", "plant.toml").out
    compared = cli("compare", "plant.toml", "--controller", "priority,predictive", "--no-bound")
    assert f"predictive: {found['text']}" in compared.err
    assert "fallback" not in findings(bh.load("plant.toml", {"controller.forecast": "perfect"}))
