"""Many dynamic buildings on one connection, whose thermostats decide together, as arrays."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import floor, inf, nan, sqrt
from typing import Any

import numpy as np

from ....sim.agent import Agent, Alarm
from ....sim.circuit import Circuit
from ....sim.log import Role, Track
from ....sim.ports import Connection, Water
from ....sim.series import HOUR, Floats, Steps, add
from . import group_log as row
from .group_log import GroupLog, MemberTrack
from .thermal_mass import Constants, responses
from .thermostat import (
    SAME_INSTANT_S,
    SAME_K,
    Conditions,
    HeatedBuilding,
    log_switch,
    next_beat_s,
    reheats,
    short_beat_s,
)

FEWEST_MEMBERS = 20
"""Fewer buildings are simulated one by one, which is then about as fast."""

_TICKS_S = (300.0, 150.0, 100.0, 60.0, 30.0, 20.0, 10.0, 5.0, 2.0, 1.0)
"""Each divides the five minutes by which a group's heating hours are shifted."""
_KEPT_RESPONSES = 64
_TOLD = np.array([[row.AIR], [row.SETPOINT], [row.CALLED]])
"""What the event of a switch says."""


class Member(Agent):
    """A building of a `BuildingGroup`. It has its own name, events and track."""

    def __init__(
        self,
        name: str,
        group: "BuildingGroup",
        constants: Constants,
        conditions: Conditions,
        *,
        initial_c: float,
        emitter_kw: float,
        deadband_k: float,
        **facts: Any,
    ) -> None:
        self.own_track = track = MemberTrack()
        super().__init__(name, group.sim, "building", track, circuit=group.circuit_name, **facts)
        self.group, self.place = group, len(group.members)
        self.constants, self.conditions, self.initial_c = constants, conditions, initial_c
        self.emitter_kw, self.deadband_k = emitter_kw, deadband_k
        group.members.append(self)

    def aim_at(self, setpoint_c: float | None) -> None:
        """Keep this set-point from now, or with None its own. Comfort is judged as before."""
        self.group.aim_at(self.place, setpoint_c)

    def glance(self) -> tuple[float, float]:
        """The air now, and the K·h of discomfort since `BuildingGroup.count_discomfort`."""
        air_c, cold_kh = self.group.glance()
        return air_c[self.place], cold_kh[self.place]

    def finish(self) -> None:
        self.group.finish()


AnyBuilding = HeatedBuilding | Member
"""A dynamic building, by itself or in a group."""


class Changes:
    """Some series of each of many buildings, as one list of changes in order of time."""

    def __init__(self, series: Sequence[Sequence[Steps]]) -> None:
        """Each building's series have the same edges."""
        edges_s = series[0][0].edges_s
        self._places: np.ndarray | None = None
        if all(np.array_equal(edges_s, own[0].edges_s) for own in series):
            # All change at once, as the weather mostly does, so nothing needs sorting.
            self._values = np.stack([[one.values for one in own] for own in series], axis=-1)
            self._values = self._values.reshape(len(series[0]), -1)
            times_s, firsts = edges_s[:-1], len(series) * np.arange(len(edges_s) - 1)
        else:
            starts_s = np.concatenate([own[0].edges_s[:-1] for own in series])
            order = np.argsort(starts_s, kind="stable")
            sizes = [len(own[0].values) for own in series]
            self._places = np.repeat(np.arange(len(series), dtype=np.int32), sizes)[order]
            self._values = np.hstack([[one.values for one in own] for own in series])[:, order]
            times_s, firsts = np.unique(starts_s[order], return_index=True)
        self._coming = zip([*times_s[1:].tolist(), inf], [*firsts[1:].tolist(), None], strict=True)
        self._first: int | None = 0
        self.due_s = 0.0

    def take(self, present: Floats) -> None:
        """Write the changes that are due into an array with a column for each building."""
        self.due_s, last = next(self._coming)
        due, self._first = slice(self._first, last), last
        places = slice(None) if self._places is None else self._places[due]
        present[:, places] = self._values[:, due]


class BuildingGroup:
    """Dynamic buildings that are one consumer to their circuit, and move in common steps.

    A step is exact for the constant heat that each building gets in it. It ends at the next change
    of anyone's conditions, and sooner if anyone's air would leave a straight line, but it lasts a
    tick at least. A modulating emitter gives what has the air at its set-point when the step ends.
    An on/off emitter switches at the tick that is nearest to the crossing.
    """

    def __init__(self, name: str, key: object, circuit: Circuit, water: Water) -> None:
        self.key = key
        """What its members have in common."""
        self.name, self.sim, self.circuit_name = name, circuit.sim, circuit.name
        self.circuit: Connection = circuit
        self.members: list[Member] = []
        self.kw = 0.0
        self.track = Track(unmet_kw=Role.FLOW)
        """The sum over its members, for readers that cannot wait for the end of the run."""
        self._water = water
        self._since_s = self._unmet_kw = 0.0
        self._counted_from_s = inf
        self._begun = self._finished = False
        self._glanced: tuple[object, tuple[list[float], list[float]]] = None, ([], [])
        self._alarm = Alarm(self.sim, self._decide)
        self._alarm.set(0.0)
        circuit.consumers.append(self)

    def water_c(self) -> Water:
        return self._water

    @property
    def forecast(self) -> Steps:
        return self._steady_kw

    @cached_property
    def _steady_kw(self) -> Steps:
        needs = [one.conditions.steady_kw(one.constants, one.emitter_kw) for one in self.members]
        return add(needs, self.sim.calendar.duration_s)

    def reheats(self) -> dict[float, float]:
        """The times at which set-points rise, and the kW that its members may then call for."""
        kw: Counter[float] = Counter()
        for one in self.members:
            kw.update(reheats(one.conditions.use[1], one.emitter_kw))
        return dict(kw)

    def _begin(self) -> None:
        """All members have joined."""
        members, tolerance_k = self.members, self.sim.layout.tolerance_k
        self._begun = True
        self._constants = Constants(*np.array([one.constants for one in members]).T.copy())
        self._emitter_kw = np.array([one.emitter_kw for one in members], dtype=float)
        self._half_band_k = np.array([one.deadband_k / 2 for one in members])
        self._on_off = bool(members[0].deadband_k)
        self._stray_k = 0.2 * tolerance_k
        self._beat_s = short_beat_s(tolerance_k)
        self._tick_s = self._longest_tick_s(tolerance_k)
        self._last_step_s = HOUR
        self._responses = lru_cache(_KEPT_RESPONSES)(self._find_responses)

        self._state = state = np.zeros((row.COUNT, len(members)))
        state[row.AIR] = state[row.MASS] = [one.initial_c for one in members]
        self._inputs = state[row.INPUTS]
        self._calling = np.zeros(len(members), dtype=bool)
        self._asked_c: Floats | None = None
        self._cold_kh = np.zeros(len(members))
        self._log = GroupLog(
            [one.own_track for one in members],
            self._constants,
            self._emitter_kw,
            self._half_band_k,
            tolerance_k,
        )
        self._grain_kw = self._log.grain_kw

        conditions = [one.conditions for one in members]
        weathers = {id(one.weather): one.weather for one in conditions}
        places = {key: place for place, key in enumerate(weathers)}
        self._weather = Changes(list(weathers.values()))
        self._weather_now = np.zeros((2, len(weathers)))
        self._weather_of = np.array([places[id(one.weather)] for one in conditions])
        self._sizes = np.array([one.size for one in conditions])
        self._use = Changes([one.use for one in conditions])

    def _longest_tick_s(self, tolerance_k: float) -> float:
        """In a tick, an emitter may warm its air by the tolerance, or by more if it modulates."""
        k_per_s = self._emitter_kw / self._constants.air_kwh_per_k / HOUR
        if self._on_off:
            most_k, shortest_s = 1.1 * np.minimum(tolerance_k, self._half_band_k), 1.0
        else:
            most_k, shortest_s = 3.2 * tolerance_k, 20.0
        fitting = (s for s in _TICKS_S if s <= shortest_s or (s * k_per_s <= most_k).all())
        return next(fitting)

    def _find_responses(self, seconds: float) -> Floats:
        return responses(self._constants, seconds / HOUR)

    def _after(self, seconds: float) -> Floats:
        """What `responses` names, if the present flows hold so long."""
        return np.einsum("ijn,jn->in", self._responses(seconds), self._inputs)

    # Deciding.

    def _decide(self) -> None:
        if not self._begun:
            self._begin()
        now, state, share = self.sim.now, self._state, self.circuit.share
        self._advance()
        until_s = self._take_conditions()
        if share < 1 and not self._on_off:
            until_s = min(until_s, next_beat_s(now, self._beat_s))
        calling, due_s = self._switched(until_s) if self._on_off else self._modulated(until_s)
        if len(switched := (calling != self._calling).nonzero()[0]):
            self._calling = calling
            now_of = state[_TOLD, switched].round(3).tolist()
            for place, *numbers in zip(switched.tolist(), *now_of, strict=True):
                log_switch(self.members[place], calling.item(place), *numbers)
        if (kw := float(state[row.CALLED].sum())) != self.kw:
            self.circuit.change_demand(self.kw, kw)
            self.kw = kw
        self._receive()
        self._alarm.set(due_s)

    def _take_conditions(self) -> float:
        """Bring the weather and the set-points up to now, and say how long they hold."""
        state, now = self._state, self.sim.now
        while self._weather.due_s <= now + SAME_INSTANT_S:
            self._weather.take(self._weather_now)
            state[row.OUTDOOR : row.SOLAR + 1] = self._weather_now.take(self._weather_of, axis=1)
            if state[row.SOLAR].any():
                state[row.SOLAR] = row.rounded(state[row.SOLAR] * self._sizes, self._grain_kw)
        while self._use.due_s <= now + SAME_INSTANT_S:
            self._use.take(state[row.INTERNAL : row.COMFORT + 1])
        state[row.SETPOINT] = state[row.OWN_SETPOINT]
        if self._asked_c is not None:
            np.copyto(state[row.SETPOINT], self._asked_c, where=~np.isnan(self._asked_c))
        return min(
            self._weather.due_s, self._use.due_s, (now + SAME_INSTANT_S) // HOUR * HOUR + HOUR
        )

    def _on_tick_s(self, seconds: float) -> float:
        """The last tick within so many seconds, or else the next."""
        now, tick_s = self.sim.now + SAME_INSTANT_S, self._tick_s
        return max(floor((now + seconds) / tick_s), floor(now / tick_s) + 1) * tick_s

    def _modulated(self, until_s: float) -> tuple[np.ndarray, float]:
        """Set each emitter's heat. Say which are fully open, and when the step ends."""
        now, state, share = self.sim.now, self._state, self.circuit.share
        soonest_s = self._on_tick_s(0.0)
        due_s = min(until_s, self._on_tick_s(4 * self._last_step_s))
        state[row.HEAT] = state[row.INTERNAL]
        while True:
            per_kw, unheated = self._responses(due_s - now)[:, row.HEAT], self._after(due_s - now)
            wanted_kw = (state[row.SETPOINT] - unheated[0]) / per_kw[0]
            kw = np.minimum(
                row.rounded(np.maximum(wanted_kw, 0.0), self._grain_kw), self._emitter_kw
            )
            if due_s <= soonest_s or share < 1:
                break
            bend_k = float(np.abs(unheated[4] + per_kw[4] * kw).max())
            if bend_k > self._stray_k:
                due_s = self._on_tick_s((due_s - now) * 0.99 * sqrt(self._stray_k / bend_k))
            elif self._would_lag(unheated[0], per_kw[0]):
                due_s = self._on_tick_s((due_s - now) / 2)
            else:
                break
        self._last_step_s = max(due_s - now, self._tick_s)
        # A change that would hardly move the air is not worth a row of the log.
        idle = np.abs(wanted_kw - state[row.CALLED]) * per_kw[0] < self._stray_k / 8
        np.copyto(state[row.CALLED], kw, where=~idle | (kw == 0))
        return wanted_kw > self._emitter_kw, due_s

    def _would_lag(self, unheated_c: Floats, k_per_kw: Floats) -> bool:
        """Whether air that takes the whole step to reach its set-point falls too far behind that
        which is heated at full power and then held."""
        air_c, most_k = self._state[row.AIR], 4 * self._stray_k
        gap_k = np.maximum(self._state[row.SETPOINT] - air_c, SAME_K)
        if gap_k.max() <= most_k:
            return False
        rise_k = np.maximum(unheated_c + k_per_kw * self._emitter_kw - air_c, gap_k)
        return (gap_k - gap_k**2 / rise_k).max() > most_k

    def _switched(self, until_s: float) -> tuple[np.ndarray, float]:
        """The same for on/off emitters."""
        now, state, share = self.sim.now, self._state, self.circuit.share
        soonest_s = min(until_s, self._on_tick_s(0.0))

        def calling_after(seconds: float, was: np.ndarray) -> tuple[np.ndarray, Floats]:
            state[row.HEAT] = state[row.INTERNAL] + state[row.CALLED] * share
            ahead = self._after(seconds)
            mark_k = np.where(was, self._half_band_k, -self._half_band_k)
            return ahead[0] < state[row.SETPOINT] + mark_k, ahead[4]

        calling, _ = calling_after((soonest_s - now) / 2, self._calling)
        state[row.CALLED] = self._emitter_kw * calling
        due_s = soonest_s
        if (calling == self._calling).all():
            due_s = min(until_s, self._on_tick_s(2 * self._last_step_s))
        while due_s > soonest_s:
            later, bend_k = calling_after(due_s - now, calling)
            if (later == calling).all() and np.abs(bend_k).max() <= self._stray_k:
                break
            due_s = self._on_tick_s((due_s - now) / 2)
        self._last_step_s = max(due_s - now, self._tick_s)
        return calling, due_s

    # Moving on.

    def _receive(self) -> None:
        """Each gets the circuit's share of what it calls for, from now."""
        state, share = self._state, self.circuit.share
        state[row.GOT] = state[row.CALLED] * share
        state[row.HEAT] = state[row.GOT] + state[row.INTERNAL]
        unmet_kw = 0.0
        if share < 1 or self._unmet_kw:
            state[row.UNMET] = self._log.unmet_kw(state)
            unmet_kw = float(state[row.UNMET].sum())
        if unmet_kw != self._unmet_kw:
            self._unmet_kw = unmet_kw
            self.track.write(self.sim.now, unmet_kw)

    def _advance(self) -> None:
        """Bring the rooms up to now, and log the step."""
        now, since_s, state = self.sim.now, self._since_s, self._state
        if now > since_s:
            ended = self._after(now - since_s)
            state[row.MEAN_AIR : row.LOST + 1] = ended[2:4]
            if now > self._counted_from_s:
                self._cold_kh = self._cold_kh + self._counted_kh(state)
            self._log.write(now, state)
            state[row.AIR : row.MASS + 1] = ended[:2]
            self._since_s = now

    def ration(self) -> None:
        if self.kw:
            self._advance()
            self._receive()
            if not self._on_off and self.circuit.share < 1:
                self._alarm.set(min(self._alarm.due_s, next_beat_s(self.sim.now, self._beat_s)))
            elif self._on_off:
                self._alarm.set(min(self._alarm.due_s, self._on_tick_s(0.0)))

    def finish(self) -> None:
        if not self._begun:
            self._begin()
        if not self._finished:
            self._finished = True
            self._advance()
            del self._weather, self._use  # the tracks need the room
            self._log.close(self._state)
            self._responses.cache_clear()

    # What a user's controller may ask.

    def aim_at(self, place: int, setpoint_c: float | None) -> None:
        if self._asked_c is None:
            self._asked_c = np.full(len(self.members), nan)
        self._asked_c[place] = nan if setpoint_c is None else setpoint_c
        self._alarm.set(self.sim.now)

    def count_discomfort(self, from_s: float) -> None:
        """Have `glance` give the discomfort from this instant on."""
        self._counted_from_s, self._glanced = from_s, (None, ([], []))
        if self._begun:
            self._cold_kh = self._log.discomfort_kh(from_s)

    def _counted_kh(self, state: Floats) -> Floats:
        counted_s = max(self.sim.now - max(self._since_s, self._counted_from_s), 0.0)
        return self._log.discomfort_k(state) * (counted_s / HOUR)

    def glance(self) -> tuple[list[float], list[float]]:
        """Each member's air now, and its discomfort so far. Nothing is changed."""
        if not self._begun:
            return [one.initial_c for one in self.members], [0.0] * len(self.members)
        if self._glanced[0] != (seen := (self.sim.now, self._since_s)):
            air_c, cold_kh = self._state[row.AIR], self._cold_kh
            if self._since_s < self.sim.now:
                state = self._state.copy()
                air_c, _, state[row.MEAN_AIR], *_ = self._after(self.sim.now - self._since_s)
                cold_kh = cold_kh + self._counted_kh(state)
            self._glanced = seen, (air_c.tolist(), cold_kh.tolist())
        return self._glanced[1]
