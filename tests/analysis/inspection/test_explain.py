"""Whether the reasons and the chains answer "why", on plants whose story is known beforehand."""

from datetime import datetime, timedelta

import boilerhouse as bh
import pytest
from plants import plant, story

FUELS = {"chips": {"kwh_per_kg": 4, "price_per_kwh": 0.03}, "gas": {}}
SILO = {"boilers": ["wood"], "capacity_kg": 100, "initial_fill": 1, "lead_time_h": 100}


def hour(hours):
    return datetime(2025, 1, 1) + timedelta(hours=hours)


def outage(start_h, end_h):
    return {"planned_outages": [[hour(start_h), hour(end_h)]]}


def chains(scenario, hours):
    found = bh.explain(bh.simulate(scenario), hour(hours))["why"]
    return [[f"{event['agent']} {event['event']}" for event in chain] for chain in found]


def reason(scenario, agent, event):
    log = bh.simulate(scenario).log
    return next(one.reason for one in log if (one.agent, one.event) == (agent, event))


def test_a_dump_is_traced_to_the_minimum_on_time():
    scenario = plant([50, 10, 11, 10], wood={"min_kw": 25, "min_on_h": 3})
    assert ["controller mode", "wood held", "circuit dump"] in chains(scenario, 2)
    assert reason(scenario, "wood", "held").startswith("min_on_h keeps it burning for 2 h more")
    assert story(bh.simulate(scenario), "wood")[1:] == [(1, "wood", "held"), (3, "wood", "stop")]


def test_a_lead_that_may_not_start_yet_says_so_while_it_lasts():
    scenario = plant([50, 10, 50, 50, 50], wood={"min_kw": 25, "min_off_h": 3})
    assert ["controller mode", "wood held"] in chains(scenario, 2.5)
    assert reason(scenario, "wood", "held").startswith("min_off_h keeps it off for 2 h more")
    assert not any("wood held" in chain for chain in chains(scenario, 4.5))


def test_a_backup_that_is_needed_is_not_held():
    run = bh.simulate(plant([110, 111, 50, 50], gas={"min_kw": 30, "min_on_h": 3}))
    assert story(run, "gas") == [(0, "gas", "start"), (2, "gas", "held"), (3, "gas", "stop")]


def test_a_silo_that_ran_dry_under_an_idle_boiler():
    wood = {"standing_loss_kw": 40}
    scenario = plant([0] * 12, wood=wood, fuels=FUELS, silos={"silo": SILO})
    assert ["silo order", "silo empty"] in chains(scenario, 11)


@pytest.mark.parametrize(
    "supply",
    [
        {"fuels": FUELS, "silos": {"silo": SILO}},
        {"fuels": FUELS | {"chips": {"interruptions": [[hour(8), hour(20)]]}}},
    ],
)
def test_the_end_of_one_outage_does_not_hide_another(supply):
    found = chains(plant([50] * 12, wood=outage(9, 10), gas=False, **supply), 10.5)
    told = {event for chain in found for event in chain}
    assert told & {"silo empty", "wood no_fuel"}
    assert not told & {"wood maintenance", "wood back"}


def test_a_change_of_fuel_does_not_hide_the_start():
    fuels = {"chips": {"interruptions": [[hour(1), hour(5)]]}, "gas": {"price_per_kwh": 1}}
    found = chains(plant([50] * 3, wood={"fuel": ["chips", "gas"]}, fuels=fuels), 2)
    assert found == [["chips market interrupted", "wood fuel"], ["controller mode", "wood start"]]


@pytest.mark.parametrize("start_h", [0, 1])
def test_an_outage_that_falls_on_a_step_of_the_load_is_not_its_cause(start_h):
    run = bh.simulate(plant([50, 10], wood={"min_kw": 25}, gas=outage(start_h, 2)))
    assert [event.cause for event in run.log if event.event == "mode"] == [None, None]


def test_reasons_name_the_backups_that_can_give_no_more():
    boilers = {
        "third": {"fuel": "gas", "max_kw": 100, **outage(0, 2)},
        "spare": {"fuel": "gas", "max_kw": 10, "reserve": True},
    }
    scenario = plant([50, 400, 400], gas={"max_kw": 100}, boilers=boilers)
    for agent, event, state in (("circuit", "unmet", "is"), ("spare", "start", "is needed")):
        said = reason(scenario, agent, event)
        assert f"gas {state} at its maximum" in said
        assert "third is down for planned maintenance" in said
    assert reason(scenario, "spare", "stop") == "it is a reserve, and no other boiler is down"


def test_a_backup_that_is_long_off_is_explained_only_when_asked_for(cli, tmp_path):
    folder = bh.simulate(plant([150] + [50] * 30)).save(tmp_path / "run")
    late = ("explain", folder, "--at", hour(30).isoformat())
    assert "gas's stop" in cli("explain", folder, "--at", hour(5).isoformat()).out
    assert "gas's stop" not in cli(*late).out
    assert "gas's stop" in cli(*late, "--agent", "gas").out
