import csv
import json
import shlex
from datetime import timedelta

import boilerhouse as bh
import pytest
import tomli_w
from boilerhouse.analysis.findings.checks import CHECKS
from boilerhouse.scenarios.paths import parse_assignment
from boilerhouse.studies.advise.candidates import BY_KIND
from boilerhouse.studies.advise.changes import Site
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import COLD_SCHOOL, START, tank_of
from pytest import approx
from random_plants import between, boilers, controllers, tanks


def plant(load_kw, days=4, gas=True, wood=None, **tables):
    units = {"wood": {"fuel": "chips", "max_kw": 100, **(wood or {})}}
    return {
        "period": {"start": START, "end": START + timedelta(days=days)},
        "loads": {"town": {"constant_kw": load_kw}},
        "fuels": {
            "chips": {"price_per_kwh": 0.03, "renewable": True, "co2_kg_per_kwh": 0.02},
            "gas": {"price_per_kwh": 0.08, "co2_kg_per_kwh": 0.2},
        },
        "boilers": units | ({"gas": {"fuel": "gas", "max_kw": 300}} if gas else {}),
    } | tables


def with_heat_pump(**keys):
    tables = plant(
        40, 160, weather={"preset": "mannheim"}, heat_pumps={"air": {"max_kw": 50} | keys}
    )
    tables["fuels"]["electricity"] = {"price_per_kwh": 0.05, "co2_kg_per_kwh": 0.01}
    return tables


def as_printed(line):
    words = shlex.split(line)
    assert set(words[::2]) == {"--set"}
    return dict(map(parse_assignment, words[1::2]))


def check_remedies(scenario):
    """Run each remedy from its printed line, and hold the result against what was promised."""
    advice = bh.advise(scenario, jobs=1)
    assert [row["remark"] for row in advice._rows() if "cannot be run" in row["remark"]] == []
    for remedy in advice.remedies:
        summary = bh.summarize(bh.simulate(scenario.changed(as_printed(remedy.line))))
        wanted = remedy.finding["kind"], remedy.finding["agent"]
        left = [one["size"] for one in summary.findings if (one["kind"], one["agent"]) == wanted]
        assert sum(left) <= 0.9 * remedy.finding["size"], remedy
        assert left == ([] if remedy.cures else [remedy.after["size"]])
        assert remedy.after["cost.total"] == summary.cost.total
        assert remedy.after["unmet_kwh"] == summary.unmet_kwh
    return advice


HYSTERESIS = {"kind": "hysteresis", "on_below": 0.1, "off_above": 0.9}
SILO = {"boilers": ["wood"], "capacity_kg": 1500, "reorder_fill": 0.1, "lead_time_h": 24}
CHIPS = {"chips": {"price_per_kwh": 0.03, "kwh_per_kg": 3}, "gas": {"price_per_kwh": 0.08}}
SUNNY = {
    "period": {"start": START + timedelta(days=170), "end": START + timedelta(days=175)},
    "weather": {"preset": "sevilla"},
    "collectors": {"roof": {"preset": "flat_plate", "area_m2": 60}},
    "tanks": {"store": {"kind": "stratified", "volume_m3": 1, "hot_c": 60, "cold_c": 30}},
}
PIPES = {"pipes": {"length_m": 400, "u_w_m_k": 0.2}}
AILING = {
    "unmet_heat": plant(130, gas=False),
    "cold_rooms": COLD_SCHOOL
    | {"period": {"start": START, "end": START + timedelta(days=10)}}
    | {"boilers": {"main": {"fuel": "pellets", "max_kw": 150}}},
    "silo_dry": plant(60, days=8, silos={"bin": SILO}, fuels=CHIPS),
    "fallback": plant(
        50,
        days=2,
        tanks={"buffer": tank_of(200)},
        controller={"kind": "predictive", "forecast": "persistence"},
    ),
    "short_cycling": plant(50, tanks={"buffer": tank_of(40)}, controller=HYSTERESIS),
    "many_starts": plant(50, tanks={"buffer": tank_of(100)}, controller=HYSTERESIS),
    "dumped_heat": plant(
        0,
        wood={"burn_out_h": 0.5},
        hot_water={"taps": {"persons": 200, "hours": ["mon-sun 08:00-16:00"]}},
    ),
    "much_backup": plant(150, days=8),
    "backup_with_stored_heat": plant(
        150, days=1, tanks={"buffer": tank_of(2000, initial_fill=0.9, max_discharge_kw=40)}
    ),
    "oversized": plant(40, days=160),
    "low_load": plant(20),
    "poor_efficiency": plant(40, wood={"efficiency": 0.8, "standing_loss_kw": 12.5}),
    "stagnation": plant(3, **SUNNY),
    "tank_loss": plant(35, tanks={"buffer": tank_of(500, loss_w_per_k=200)}, controller=HYSTERESIS),
    "little_reserve": plant(120, 365, False, {"max_kw": 150}, networks=PIPES),
    "network_loss": plant(80, 365, networks={"pipes": {"length_m": 400, "u_w_m_k": 0.6}}),
    "few_full_load_hours": plant(80, 365, wood={"max_kw": 450}, networks=PIPES),
    "small_tank": plant(100, 365, tanks={"buffer": tank_of(30)}),
    "small_silo": plant(
        60, 365, silos={"bin": SILO | {"lead_time_h": 0, "capacity_kg": 900}}, fuels=CHIPS
    ),
    "unused_tank": plant(60, tanks={"buffer": tank_of(600)}),
    "poor_cop": with_heat_pump(carnot_fraction=0.42, supply_c=70),
    "out_of_range": with_heat_pump(cop=3, supply_c=70, max_supply_c=65),
}


@pytest.mark.parametrize("kind", BY_KIND)
def test_each_kind_of_finding_gets_a_remedy_that_shrinks_it(kind):
    assert kind in [check.kind for check in CHECKS]
    advice = check_remedies(bh.load(AILING[kind]))
    assert kind in [remedy.finding["kind"] for remedy in advice.remedies]


@pytest.mark.parametrize(
    ("section", "keys", "reserve"),
    [
        ("chps", {"fuel": "gas", "efficiency": 0.5, "electric_efficiency": 0.4}, "chps"),
        ("heat_pumps", {"cop": 3}, "electric_boilers"),
    ],
)
def test_a_unit_of_any_kind_that_is_down_gets_a_reserve(section, keys, reserve):
    unit = keys | {"max_kw": 50, "planned_outages": [["01-02", "01-03"]]}
    tables = plant(40) | {"boilers": {}, section: {"main": unit}}
    advice = check_remedies(bh.load(tables, {"fuels.electricity.price_per_kwh": 0.1}))
    best = advice.to_list()[0]
    assert best["set"][f"{reserve}.standby.max_kw"] == 50
    assert (best["before"]["unmet_kwh"], best["after"]["unmet_kwh"]) == (approx(960), 0)


def test_a_new_tank_is_one_that_a_heat_pump_can_charge():
    change = Site(bh.load("heat-pump-house"), "house", ["air"]).more_storage(2).set
    assert (change["tanks.tank.hot_c"], change["tanks.tank.cold_c"]) == (50, 40)


@settings(max_examples=20)
@given(
    between(5, 300), boilers("chips"), st.none() | boilers("gas"), st.none() | tanks(), controllers
)
def test_every_remedy_shrinks_its_finding_on_random_plants(kw, wood, gas, tank, controller):
    document = plant(kw, days=1.5, gas=False, wood=wood, controller=controller)
    document["boilers"] |= {"gas": gas} if gas else {}
    check_remedies(bh.load(document | ({"tanks": {"buffer": tank}} if tank else {})))


@pytest.mark.parametrize("name", ["district", "school", "village", "solar-house"])
def test_every_remedy_shrinks_its_finding_on_the_examples(name):
    spring = {"period.start": "2025-05-05", "period.end": "2025-05-25"}
    check_remedies(bh.load(name, dict(parse_assignment(f"{k}={v}") for k, v in spring.items())))


def test_the_gain_and_the_side_effects_are_those_of_the_closed_form():
    best = bh.advise(plant(130, gas=False)).remedies[0]
    assert best.set == {"boilers.wood.max_kw": 140}
    assert (best.before["size"], best.after["size"]) == (approx(30 * 96), 0)
    assert best.rise("cost.total") == approx(30 * 96 * 0.03)
    assert best.unpriced and best.recommended
    priced = {"wood": {"size": "boilers.wood.max_kw", "cost_per_unit": 500}}
    assert not bh.advise(plant(130, gas=False, investments=priced)).remedies[0].unpriced


def test_a_cure_that_multiplies_the_starts_says_so_and_is_not_the_best():
    (topic, *_) = bh.advise(
        plant(20, tanks={"buffer": tank_of(100)}, controller={"kind": "charge_state"})
    ).topics
    assert topic.finding["kind"] == "low_load"
    (cycling,) = [one for one in topic.remedies + topic.others if "hysteresis" in one.line]
    assert cycling.cures and not cycling.recommended
    assert any("raises the starts" in words for words in cycling.drawbacks)
    assert topic.remedies[0].drawbacks == [] and "reduce wood" in topic.verdict


def test_an_unknown_side_effect_is_not_shown_as_zero():
    advice = bh.advise(plant(130, gas=False, fuels={"chips": {}}))
    best = advice.remedies[0]
    assert advice.side_effects(best).startswith("Yearly cost unknown; Starts 0; CO2 unknown;")
    assert best.to_dict()["after"]["economics.annuity"] is None
    assert "the fuel of" in advice.notes[0]


def test_the_district_is_told_what_hysteresis_would_do_to_its_starts():
    advice = bh.advise(bh.load("district", {"period.start": START + timedelta(days=90)}), jobs=1)
    (topic,) = [one for one in advice.topics if one.finding["kind"] == "low_load"]
    (cycling,) = [one for one in topic.remedies + topic.others if "hysteresis" in one.line]
    assert cycling.after["starts"] > 2 * cycling.before["starts"]
    assert any("raises the starts" in words for words in cycling.drawbacks)
    assert not cycling.recommended


def test_leaving_the_heat_unmet_is_no_remedy():
    wood = {"efficiency": 0.8, "standing_loss_kw": 30}
    (topic,) = bh.advise(plant(90, gas=False, wood=wood)).topics
    assert topic.remedies == [] and topic.verdict.startswith("Nothing helps")
    assert "Reduce wood to 80 kW: it leaves 960 kWh more unmet." in topic.not_kept()


def test_a_remedy_finds_its_circuit():
    document = plant(50, gas=False, wood={"circuit": "hall", "min_kw": 60})
    document["circuits"] = {"hall": {}, "annex": {}}
    document["loads"] = {"town": {"constant_kw": 150, "circuit": "hall"}}
    tried = check_remedies(bh.load(document)).table
    assert tried["set"].str.contains("tanks.tank.circuit=hall").any()


def written(path, document):
    path.write_text(tomli_w.dumps(document), encoding="utf-8")
    return path


def test_the_command_prints_lines_that_run(cli, tmp_path):
    name = '=Süd 1.5 "$x" <b>'
    document = plant(130, gas=False)
    document["boilers"] = {name: document["boilers"]["wood"]}
    file = written(tmp_path / "plant.toml", document)
    told = cli("advise", file, "--seed", 3, "--set", "loads.town.constant_kw=120", "--out", "a")
    line = next(line for line in told.out.splitlines() if line.strip().startswith("--set"))
    ran = cli("run", file, "--set", "loads.town.constant_kw=120", *shlex.split(line), "--json")
    assert json.loads(ran.out)["unmet_kwh"] == 0
    assert "from 1,920 to 0 kWh" in told.out

    listed = json.loads(cli("advise", file, "--json").out)
    assert list(listed[0]) == ["finding", "set", "before", "after"]
    assert bh.summarize(bh.simulate(bh.load(file, listed[0]["set"]))).unmet_kwh == 0
    page = (tmp_path / "a" / "advise.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page and name not in page
    with (tmp_path / "a" / "advise.csv").open(encoding="utf-8-sig") as rows:
        assert not any(cell.startswith(("=", "-")) for row in csv.reader(rows) for cell in row[:5])


def test_a_sound_plant_gets_no_advice(cli, tmp_path):
    file = written(tmp_path / "plant.toml", plant(70))
    assert "no findings" in cli("advise", file).out
    assert json.loads(cli("advise", file, "--json").out) == []
