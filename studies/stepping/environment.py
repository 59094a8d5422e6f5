"""The plant as a Gymnasium environment."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from math import inf, isfinite
from numbers import Integral, Real
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.envs.registration import EnvSpec
from numpy.typing import NDArray

from ...agents.controllers.interface import Decision, View, dynamic_buildings
from ...agents.plugins.guard import brief
from ...analysis.inspection.window import warm_up_s
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError, suggest
from ...sim.run import Run
from ...sim.series import HOUR
from .observations import LIMIT, Observer
from .simulation import Simulation, start
from .totals import Totals

UNMET_FACTOR = 10.0
"""A kWh that is unmet costs this many times the dearest unit's heat."""
LEAST_PRICE = 0.01
"""The price per kWh that the penalties take where heat is free."""
MOST_LEVELS, MOST_FORECAST_HOURS = 1000, 744

Observation = NDArray[np.float32]


def made(options: dict[str, Any]) -> "PlantEnv":
    """An environment with a spec, from which Gymnasium can make more of them."""
    env = PlantEnv(**options)
    env.spec = EnvSpec("boilerhouse/Plant-v0", f"{__name__}:PlantEnv", kwargs=options)
    return env


class PlantEnv(gymnasium.Env[Observation, Any]):
    """A plant that is stepped by actions. `gym_env` makes it, and explains its arguments."""

    def __init__(
        self,
        scenario: Scenario,
        step_s: float,
        *,
        controller: str | None,
        units: Sequence[str] | None,
        levels: int | None,
        supply_c: tuple[float, float] | None,
        rooms_c: tuple[float, float] | None,
        episode_days: int | None,
        random_seeds: bool | None,
        forecast: str,
        forecast_error: float,
        forecast_hours: int,
        reward: Callable[[Totals], float] | None,
    ) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError(f"gym_env takes a scenario, not {brief(scenario)}; use bh.load")
        if not (isinstance(step_s, Real) and 1 <= step_s <= 1e12):  # pyright: ignore[reportOperatorIssue]
            raise InputError(f"step_s is {brief(step_s)}; give seconds, at least 1")
        if reward is not None and not callable(reward):
            raise InputError(f"reward is {brief(reward)}; give a function of a step's totals")
        if not isinstance(forecast_error, Real):
            raise InputError(f"forecast_error is {brief(forecast_error)}; give a share from 0 to 1")
        if random_seeds not in (None, True, False):
            raise InputError(f"random_seeds is {brief(random_seeds)}; give True or False")
        _require_whole("levels", 2 if levels is None else levels, 2, MOST_LEVELS)
        _require_whole("episode_days", 1 if episode_days is None else episode_days, 1, inf)
        _require_whole("forecast_hours", forecast_hours, 0, MOST_FORECAST_HOURS)
        self._scenario, self._controller, self._step_s = scenario, controller, float(step_s)
        self._days, self._first_days = episode_days, _first_days(scenario, episode_days)
        self._random_seeds = episode_days is not None if random_seeds is None else random_seeds

        plant = start(scenario, controller)
        view, period_h = plant.view, scenario.layout.calendar.duration_s / HOUR
        view.forecast(1, 1, forecast, forecast_error)  # pyright: ignore[reportArgumentType]
        self._observer = Observer(view, period_h, forecast_hours, forecast, forecast_error)
        self.observation_names = self._observer.names
        self.observation_space = spaces.Box(-LIMIT, LIMIT, (len(self.observation_names),))
        self._places = _places(view, units)
        self._ranges = _ranges(supply_c=supply_c, rooms_c=rooms_c)
        self.action_names = [*(view.boilers[n].name for n in self._places), *self._ranges]
        self._levels, self.action_space = levels, _action_space(len(self.action_names), levels)
        self._reward = reward or _default_reward(plant)
        for share in (0.0, 1.0):
            plant._checked(self._decision(view, [share] * len(self.action_names)))

        self.plant: Simulation | None = None
        """The present episode."""
        self.run: Run | None = None
        """The last episode that was finished."""
        self._totals = Totals(0.0, 0.0, 0.0, 0.0)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode. ``options`` may fix its first day as ``start``, and its ``seed``."""
        super().reset(seed=seed)
        scenario = self._episode(options or {})
        self.plant = plant = start(scenario, self._controller)
        if first_s := warm_up_s(scenario.layout.resolved, scenario.layout.calendar):
            plant.step(seconds=first_s)
        self._totals = plant.totals
        self._observer.reset(plant.view, (scenario.layout.calendar.duration_s - first_s) / HOUR)
        info = {"start": plant.view.time.isoformat(), "seed": scenario.layout.seed}
        return self._observer.observe(plant.view), info

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """The info holds the step's totals. An episode ends as truncated, since life goes on."""
        plant = self.plant
        if plant is None or plant.done or plant._failure:
            raise gymnasium.error.ResetNeeded("no episode is under way; call reset() first")
        view = plant.view
        plant._go(self._decision(view, self._shares(action)), self._step_s)
        before, self._totals = self._totals, plant.totals
        added, done = self._totals.since(before), plant.done
        if done:
            self.run = plant.finish()
        info = {"cost": added.cost, "co2_kg": added.co2_kg, "unmet_kwh": added.unmet_kwh}
        if added.discomfort_kh is not None:
            info["discomfort_kh"] = added.discomfort_kh
        return self._observer.observe(view), _finite(self._reward(added)), False, done, info

    def _episode(self, options: dict[str, Any]) -> Scenario:
        if not isinstance(options, Mapping):
            raise InputError(f'reset: options is {brief(options)}; give such as {{"seed": 7}}')
        for key in options.keys() - {"start", "seed"}:
            raise InputError(f"reset has no option {key!r}; {suggest(str(key), ['start', 'seed'])}")
        changes: dict[str, Any] = {}
        if self._days is not None:
            day = self._first_days[self.np_random.integers(len(self._first_days))]
            day = self._first_day(options["start"]) if "start" in options else day
            changes["period.start"] = datetime.combine(day, time()) - _warm_up(self._scenario)
            changes["period.end"] = day + timedelta(days=self._days)
            changes["period.timezone"] = self._scenario.layout.calendar.timezone
        elif "start" in options:
            raise InputError("reset: start needs an environment that was made with episode_days")
        if self._random_seeds:
            changes["seed"] = int(self.np_random.integers(2**31))
        if "seed" in options:
            changes["seed"] = options["seed"]
        return self._scenario.changed(changes) if changes else self._scenario

    def _first_day(self, given: Any) -> date:
        days = self._first_days
        for day in days:
            if str(given) == str(day):
                return day
        raise InputError(f"reset: start is {brief(given)}; give a day from {days[0]} to {days[-1]}")

    def _shares(self, action: Any) -> list[float]:
        """Each part of an action, from 0 to 1."""
        count, levels = len(self.action_names), self._levels
        try:
            values = np.asarray(action, np.float64).ravel().tolist()
        except (TypeError, ValueError):
            values = []
        if len(values) == count and isfinite(sum(values)):
            if levels is None:
                return [0.0 if value < 0 else 1.0 if value > 1 else value for value in values]
            if all(value in range(levels) for value in values):
                return [value / (levels - 1) for value in values]
        each = "a share from 0 to 1" if levels is None else f"a level from 0 to {levels - 1}"
        names = ", ".join(self.action_names)
        raise InputError(f"the action is {brief(action)}; give {each} for each of: {names}")

    def _decision(self, view: View, shares: list[float]) -> Decision:
        """A unit is off if that is nearer to its share than its least output is."""
        setpoints = {}
        for place, share in zip(self._places, shares, strict=False):
            unit = view.boilers[place]
            kw = share * unit.max_kw
            setpoints[unit.name] = kw if 2 * kw >= unit.min_kw else 0.0
        decision = Decision("on" if any(setpoints.values()) else "off", setpoints, "an action")
        if self._ranges:
            ranges = zip(self._ranges.items(), shares[len(self._places) :], strict=True)
            asked = {key: low + share * (high - low) for (key, (low, high)), share in ranges}
            decision.supply_c, decision.rooms_c = asked.get("supply_c"), asked.get("rooms_c")
        return decision


def _require_whole(name: str, value: Any, least: int, most: float) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        limit = f" and at most {most:,}" if most < inf else ""
        raise InputError(f"{name} is {brief(value)}; give a whole number, at least {least}{limit}")


def _finite(reward: Any) -> float:
    """One NaN would spoil all that a learner has learnt."""
    try:
        if isfinite(reward):
            return float(reward)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"the reward of a step is {brief(reward)}; it must be a finite number")


def _warm_up(scenario: Scenario) -> timedelta:
    return timedelta(days=scenario.layout.resolved["period"].get("warm_up_days", 0))


def _first_days(scenario: Scenario, days: int | None) -> list[date]:
    """The days on which an episode may begin."""
    if days is None:
        return []
    calendar = scenario.layout.calendar
    first_s = warm_up_s(scenario.layout.resolved, calendar)
    first, end = (calendar.time(s).date() for s in (first_s, calendar.duration_s))
    first += timedelta(days=calendar.seconds(first) < first_s)
    if (whole := (end - first).days) < days:
        raise InputError(f"episode_days is {days}, but the period has {whole} whole days; lower it")
    return [first + timedelta(days=later) for later in range(whole - days + 1)]


def _places(view: View, units: Sequence[str] | None) -> list[int]:
    """The places in the view of the units that an action sets."""
    names = [unit.name for unit in view.boilers]
    several = isinstance(units, Iterable) and not isinstance(units, str)
    asked: list[Any] = names[:1] if units is None else list(units) if several else [units]
    for name in asked:
        if name not in names:
            raise InputError(f"units: the circuit has no {name!r}; {suggest(str(name), names)}")
        if asked.count(name) > 1:
            raise InputError(f"units: {name!r} is named twice; name each unit once")
    return [names.index(name) for name in asked]


def _ranges(**given: Any) -> dict[str, tuple[float, float]]:
    ranges = {}
    for key, pair in given.items():
        match pair:
            case None:
                pass
            case (Real() as low, Real() as high) if low < high:
                ranges[key] = float(low), float(high)
            case _:
                raise InputError(f"{key} is {brief(pair)}; give the lowest °C and then the highest")
    return ranges


def _action_space(count: int, levels: int | None) -> spaces.Space[Any]:
    if not count:
        raise InputError("units is empty, so there is nothing to act on; name a unit")
    if levels is None:
        return spaces.Box(0.0, 1.0, (count,))
    return spaces.Discrete(levels) if count == 1 else spaces.MultiDiscrete([levels] * count)


def _default_reward(plant: Simulation) -> Callable[[Totals], float]:
    """Minus the cost, less penalties. The heat that cold rooms save is priced as unmet."""
    dearest = max(unit.cost_per_kwh or 0.0 for unit in plant.view.boilers)
    per_kwh = UNMET_FACTOR * max(dearest, LEAST_PRICE)
    per_kh = per_kwh * sum(b.constants.loss_kw_per_k for b in dynamic_buildings(plant._sim))
    return lambda step: -step.cost - per_kwh * step.unmet_kwh - per_kh * (step.discomfort_kh or 0)
