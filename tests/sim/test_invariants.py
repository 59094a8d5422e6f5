from unittest.mock import patch

import boilerhouse as bh
import numpy as np
import pytest
from boilerhouse.agents.controllers.dispatch import Dispatcher
from boilerhouse.agents.generators.boiler.agent import BoilerAgent
from boilerhouse.agents.storage.ideal import TankAgent
from hypothesis import given, settings
from plants import plant, tank_of
from random_plants import check, check_balance, scenarios


@settings(max_examples=250)
@given(scenarios())
def test_every_plant_keeps_its_balance_and_its_limits(scenario):
    check(scenario)


@given(scenarios())
def test_one_seed_gives_one_log(scenario):
    first, second = bh.simulate(scenario), bh.simulate(scenario)
    assert first.log == second.log
    assert first.flows.equals(second.flows)


@settings(max_examples=150)
@given(scenarios())
def test_the_short_cut_of_the_dispatch_changes_nothing(scenario):
    quick = bh.simulate(scenario)
    never = dict.fromkeys(("_short_cut_at_once", "_short_cut_after"), lambda *_: None)
    with patch.multiple(Dispatcher, **never):
        slow = bh.simulate(scenario)
    for name in quick.units():
        assert np.isclose(quick.total(name, "heat_kw"), slow.total(name, "heat_kw"), atol=1e-6)


def test_the_short_cut_changes_nothing_for_a_heat_pump_that_cycles_or_rests():
    days = {"period.start": "2025-05-11", "period.end": "2025-05-18"}  # the heating ends between
    scenario = bh.load("heat-pump-house", days)
    quick = bh.simulate(scenario)
    never = dict.fromkeys(("_short_cut_at_once", "_short_cut_after"), lambda *_: None)
    with patch.multiple(Dispatcher, **never):
        slow = bh.simulate(scenario)
    assert [event[1:5] for event in quick.log] == [event[1:5] for event in slow.log]
    assert quick.total("air", "drive_kw") == pytest.approx(slow.total("air", "drive_kw"))


def leaky_boiler(self, kw, fire=BoilerAgent.give):
    fire(self, kw * (1 + 1e-6))


def leaky_tank(self, kw, exchange=TankAgent.exchange):
    return exchange(self, kw * (1 - 1e-6)) / (1 - 1e-6)


@pytest.mark.parametrize(
    ("agent", "method", "leak"),
    [(BoilerAgent, "give", leaky_boiler), (TankAgent, "exchange", leaky_tank)],
)
def test_an_agent_that_leaks_a_millionth_fails_the_balance(agent, method, leak):
    scenario = plant([80, 80, 60], tank=tank_of(500), controller={"kind": "thresholds"})
    check_balance(bh.simulate(scenario))
    with patch.object(agent, method, leak), pytest.raises(AssertionError, match="balance is open"):
        check_balance(bh.simulate(scenario))
