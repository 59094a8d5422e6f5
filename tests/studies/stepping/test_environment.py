"""The Gymnasium environment."""

import sys
import warnings
from itertools import cycle

import boilerhouse as bh
import numpy as np
import pytest
import random_plants
import random_water
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import COLD_SCHOOL, at, plant, tank_of
from pytest import approx

gymnasium = pytest.importorskip("gymnasium")

WEEK = {"period.start": "2025-03-01", "period.end": "2025-03-08"}


def episode(env, actions, **reset):
    env.reset(**reset)
    rewards, over, actions = [], False, cycle(actions)
    while not over:
        observation, reward, ended, over, _ = env.step(next(actions))
        assert observation in env.observation_space and not ended
        rewards.append(reward)
    return rewards


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("district", {}),
        ("district", {"levels": 3, "episode_days": 2, "forecast": "noisy"}),
        ("school", {"levels": 4, "rooms_c": (16, 22), "forecast": "persistence"}),
        ("solar-house", {"forecast_hours": 0}),
        ("village", {"supply_c": (60, 85), "forecast_hours": 60}),
    ],
)
def test_gymnasiums_own_check_passes_with_no_warning(name, options):
    from gymnasium.utils.env_checker import check_env

    env = bh.gym_env(bh.load(name, WEEK | {"period.end": "2025-03-04"}), **options)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env)
    assert len(set(env.observation_names)) == env.observation_space.shape[0]


def test_the_rewards_add_up_to_minus_the_operating_cost(tmp_path):
    env = bh.gym_env(bh.load("district", WEEK), step_s=1700)
    rewards = episode(env, [[1.0]] * 9 + [[0.3], [0.0]])
    summary = bh.summarize(env.unwrapped.run)
    assert summary.unmet_kwh == 0
    assert sum(rewards) == approx(-summary.cost.operating, rel=1e-12)
    assert len(rewards) == np.ceil(7 * 86400 / 1700)
    assert "Dispatch" in bh.report(bh.open_run(env.unwrapped.run.save(tmp_path / "run"))).html()


def test_a_step_costs_its_fuel_and_ten_times_the_dearest_heat_for_what_is_unmet():
    scenario = plant([80] * 3, wood={"efficiency": 0.75, "min_kw": 30}, gas={"efficiency": 0.8})
    env = bh.gym_env(scenario, 3600, units=["wood", "gas"])
    rewards = episode(env, [[0.5, 0.03], [0.14, 0], [0.16, -7]])
    assert rewards == approx([-50 * 0.04 - 30 * 0.1, -80, -30 * 0.04 - 50])


def test_cold_rooms_cost_more_than_they_save():
    env = bh.gym_env(bh.load(COLD_SCHOOL, {"period.end": "2025-01-04"}), 3600, rooms_c=(15, 20))
    warm, cold = (sum(episode(env, [[1, share]])) for share in (1, 0.5))
    assert cold < warm


def test_the_reward_can_be_replaced_and_levels_are_shares():
    scenario = plant([100] * 2, wood={"efficiency": 1}, gas={"efficiency": 1})
    env = bh.gym_env(scenario, 3600, levels=5, reward=lambda step: -step.co2_kg)
    assert episode(env, [1, np.int64(4)]) == approx([-25 * 0.02 - 75 * 0.2, -100 * 0.02])
    assert at(env.run, "wood", "heat_kw", 0.5) == 25


def test_observations_are_named_and_scaled():
    env = bh.gym_env(plant([50, 100, 200, 100] * 6, tank=tank_of(100, initial_fill=0)), 1800)
    env.reset()
    seen = dict(zip(env.observation_names, env.step([1])[0].tolist(), strict=True))
    expected = {"load": 0.25, "fill": 0.25, "wood.on": 1, "wood.heat": 1, "gas.on": 0}
    expected |= {"forecast.load.1-2h": 0.5, "forecast.load.2-4h": 0.75, "tank.top": 0.9}
    assert {name: seen[name] for name in expected} == approx(expected)
    assert seen["day.sin"] == approx(np.sin(np.pi / 24))


def test_episodes_begin_on_random_days_with_random_seeds_and_can_be_repeated():
    env = bh.gym_env(bh.load("district", WEEK), 21600, episode_days=5)
    infos = [env.reset(seed=1)[1], *(env.reset()[1] for _ in range(14))]
    assert {info["start"][:10] for info in infos} == {f"2025-03-0{day}" for day in (1, 2, 3)}
    assert len({info["seed"] for info in infos}) == 15
    assert env.reset(seed=1)[1] == infos[0]
    assert len(episode(env, [[1]], options={"start": "2025-03-02", "seed": 7})) == 20
    assert (env.run.calendar.time(0).day, env.run.scenario["seed"]) == (2, 7)


def test_gymnasium_makes_vectors_of_it():
    env = bh.gym_env(bh.load("district", WEEK), 43200, episode_days=1)
    many = gymnasium.make_vec(env.spec, num_envs=3, vectorization_mode="sync")
    many.reset(seed=0)
    steps = [many.step(np.ones((3, 1))) for _ in range(3)]
    costs = [bh.summarize(run).cost.operating for run in many.get_attr("run")]
    assert -(steps[0][1] + steps[1][1]) == approx(costs)
    assert len(set(costs)) == 3


@settings(max_examples=30)
@given(
    random_plants.scenarios() | random_water.scenarios(),
    st.lists(st.tuples(*[st.floats(-1, 2) | st.sampled_from([0, 1])] * 2), min_size=1, max_size=9),
    st.sampled_from([600, 900, 5000]),
)
def test_no_sequence_of_actions_opens_the_balance(scenario, actions, step_s):
    units = [unit.name for unit in bh.start(scenario).view.boilers][:2]
    env = bh.gym_env(scenario, step_s, units=units)
    episode(env, [action[: len(units)] for action in actions])
    random_plants.check_balance(env.run)
    random_plants.check_log(env.run)


@settings(max_examples=6)
@given(st.lists(st.tuples(*[st.floats(0, 1)] * 3), min_size=2, max_size=9), st.booleans())
def test_nor_does_any_with_temperatures(actions, stratified):
    changes = {"period.end": "2025-01-02", "boilers.main.water_l": 500}
    changes |= {"networks.pipes": {"length_m": 200, "u_w_m_k": 0.3, "supply_c": 70}}
    changes |= (
        {"tanks.buffer": tank_of(200, kind="stratified"), "controller.kind": "hysteresis"}
        if stratified
        else {}
    )
    env = bh.gym_env(bh.load(COLD_SCHOOL, changes), supply_c=(20, 99), rooms_c=(5, 28))
    episode(env, actions)
    random_plants.check_balance(env.run)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"step_s": 0}, "at least 1"),
        ({"units": ["wod"]}, "did you mean wood"),
        ({"units": []}, "nothing to act on"),
        ({"step_s": 10**400}, "give seconds"),
        ({"units": 5}, "has no 5"),
        ({"levels": 1}, "at least 2"),
        ({"levels": 10**30}, "at most 1,000"),
        ({"forecast_hours": 10**6}, "at most 744"),
        ({"forecast_hours": None}, "a whole number"),
        ({"forecast_error": "15%"}, "a share"),
        ({"random_seeds": "no"}, "True or False"),
        ({"episode_days": 2}, "has 1 whole days"),
        ({"forecast": "noise"}, "choose perfect"),
        ({"supply_c": (80, 60)}, "the lowest"),
        ({"supply_c": (60, 80)}, "has no effect"),
        ({"rooms_c": (18, 22)}, "has no effect"),
        ({"reward": "cost"}, "give a function"),
    ],
)
def test_options_that_cannot_be_used(options, words):
    with pytest.raises(bh.InputError, match=words):
        bh.gym_env(plant([50] * 24), **options)


@pytest.mark.parametrize("reward", [None, np.nan, "1"])
def test_a_reward_that_is_no_number_is_refused(reward):
    env = bh.gym_env(plant([50] * 24), reward=lambda _: reward)
    env.reset()
    with pytest.raises(bh.InputError, match="must be a finite number"):
        env.step([1])


def test_a_long_minimum_time_is_observed_within_0_and_1():
    env = bh.gym_env(plant([50] * 24, wood={"min_kw": 20, "min_on_h": 20}), 3600)
    env.reset()
    seen = dict(zip(env.observation_names, env.step([0.5])[0], strict=True))
    assert seen["wood.bound"] == approx(19 / 20)


@pytest.mark.parametrize("action", [[np.nan], [1, 1], "full", None])
def test_an_action_that_cannot_be_used(action):
    env = bh.gym_env(plant([50] * 2))
    env.reset()
    with pytest.raises(bh.InputError, match="a share from 0 to 1 for each of: wood"):
        env.step(action)


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.delitem(sys.modules, "boilerhouse.studies.stepping.environment", raising=False)
    monkeypatch.setitem(sys.modules, "gymnasium", None)
    with pytest.raises(bh.InputError, match=r'pip install "\.\[gym\]"'):
        bh.gym_env(plant([50]))
