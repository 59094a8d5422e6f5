"""The life of a dynamic building: its thermostat calls for heat, and its rooms follow."""

from copy import copy
from itertools import pairwise
from math import ceil, inf
from struct import Struct
from sys import intern
from typing import Any, NamedTuple, Self

import numpy as np

from ....sim.agent import Agent, Alarm
from ....sim.circuit import Circuit
from ....sim.log import Role, Track
from ....sim.ports import Connection, Water
from ....sim.series import HOUR, Floats, Steps
from ....sim.words import amount
from .spec import UNHEATED_C
from .thermal_mass import Constants, TwoNodeBuilding

_CONDITIONS = Struct("8d")

SAME_K = 1e-7
SAME_INSTANT_S = 1e-6
_SHORTEST_HOLD_S = 60.0

ROLES = {
    "demand_kw": Role.FLOW,
    "delivered_kw": Role.DELIVERED,
    "unmet_kw": Role.FLOW,
    "gains_kw": Role.FLOW,
    "envelope_kw": Role.FLOW,
    "discomfort_k": Role.FLOW,
    "air_c": Role.LEVEL,
    "mass_c": Role.LEVEL,
}
"""What every dynamic building logs."""


class Conditions(NamedTuple):
    """What a building meets over the period. The series of each tuple have the same edges."""

    weather: tuple[Steps, ...]
    """The mean of the outdoor air and any neighbouring spaces, by their losses; and the sunshine in
    kW on a building of size 1."""
    size: float
    use: tuple[Steps, ...]
    """The internal gains, the set-point and the temperature wanted. `UNHEATED_C` is none."""

    def table(self, *more: Steps) -> tuple[Floats, list[Floats]]:
        """The edges of these and of more series, and the five values between each two."""
        edges_s = np.unique(
            np.concatenate([s.edges_s for s in (self.weather[0], self.use[0], *more)])
        )
        columns = [one.at(edges_s[:-1]) for one in (*self.weather, *self.use)]
        columns[1] = columns[1] * self.size
        return edges_s, columns

    def steady_kw(self, constants: Constants, emitter_kw: float) -> Steps:
        edges_s, columns = self.table()
        return Steps(edges_s, steady_kw(constants, emitter_kw, *columns[:4]))


def steady_kw(constants: Constants, emitter_kw: Floats | float, *conditions: Floats) -> Floats:
    """The heat that would keep a building at its set-point, if its conditions lasted."""
    outdoor_c, solar_kw, internal_kw, setpoint_c = conditions
    loss_kw = constants.loss_kw_per_k * (setpoint_c - outdoor_c)
    return np.clip(loss_kw - internal_kw - constants.kept_share * solar_kw, 0.0, emitter_kw)


def reheats(setpoints: Steps, emitter_kw: float) -> dict[float, float]:
    """The times at which a set-point rises, each with the kW of the open emitter."""
    times_s = setpoints.edges_s[1:-1][np.diff(setpoints.values) > 0]
    return dict.fromkeys(times_s.tolist(), emitter_kw)


def short_beat_s(tolerance_k: float) -> float:
    """How often modulating thermostats decide while the plant is short."""
    return max(round(20 * tolerance_k), 1) * 60.0


def next_beat_s(now: float, beat_s: float) -> float:
    return ((now + SAME_INSTANT_S) // beat_s + 1) * beat_s


def log_switch(building: Agent, calling: bool, air_c: float, setpoint_c: float, kw: float) -> None:
    """Log that an emitter opens fully, or no longer does."""
    if setpoint_c == UNHEATED_C:
        reason = f"the heating goes off with the air at {air_c:.1f} °C"
        building.log("satisfied", reason, air_c=air_c, demand_kw=kw)
        return
    state = f"the air is at {air_c:.1f} °C and the set-point {setpoint_c:.1f} °C"
    event, verb = ("call", "opens fully to") if calling else ("satisfied", "closes to")
    # A town gives the same few reasons very often, so each is kept once.
    reason = intern(f"{state}; the emitter {verb} {amount(kw)} kW")
    building.log(event, reason, setpoint_c=setpoint_c, air_c=air_c, demand_kw=kw)


class HeatedBuilding(Agent):
    """A building with an emitter and a thermostat.

    The thermostat decides when the conditions change or the air reaches a switching point.

    | air                  | modulating emitter              | on/off emitter |
    | -------------------- | ------------------------------- | -------------- |
    | below the band       | full                            | full           |
    | within it            | what holds it at the set-point  | as it was      |
    | above it             | off                             | off            |

    While the plant is short, any change of demand changes what every building gets. Modulating
    thermostats then decide together, on a common beat, so that the work stays linear in them.

    With ``given``, the emitter calls for those kW instead.
    """

    __slots__ = (
        "_alarm", "_asked_c", "_beat_s", "_calling", "_comfort_c", "_comfortable", "_coming",
        "_crossing_s", "_emitter_kw", "_end_s", "_flows", "_given", "_glanced", "_half_band_k",
        "_hold_until_s", "_holding", "_internal_kw", "_mark_c", "_need_kw", "_offset", "_outdoor_c",
        "_own_c", "_own_wake_s", "_setpoint_c", "_setpoints", "_since_s", "_solar_kw", "_stray_k",
        "_until_s", "_wake_s", "_wanted_kw", "_water", "circuit", "constants", "kw", "rooms",
    )  # fmt: skip

    def __init__(
        self,
        name: str,
        circuit: Circuit,
        rooms: TwoNodeBuilding,
        conditions: Conditions,
        *,
        emitter_kw: float,
        deadband_k: float,
        water: Water,
        given: Steps | None = None,
        **facts: Any,
    ) -> None:
        roles = [*ROLES.items()]
        track = Track(
            **dict([*roles[:-2], *((q, Role.FLOW) for q in self._more_flows()), *roles[-2:]])
        )
        super().__init__(name, circuit.sim, "building", track, circuit=circuit.name, **facts)
        circuit.consumers.append(self)
        self.circuit: Connection = circuit
        self._water = water
        self.rooms = rooms
        self.constants = rooms.constants
        assert self.sim.layout.weather is not None
        cuts = [self.sim.layout.weather.temperature_c, *([given.compact()] if given else [])]
        edges_s, values = conditions.table(*cuts)
        setpoint_c = values[3]
        if given is None:
            need_kw = steady_kw(rooms.constants, emitter_kw, *values[:4])
        else:
            need_kw = given.at(edges_s[:-1])
        self.forecast = steady = Steps(edges_s, need_kw)
        self._given = given is not None
        self.kw = 0.0
        """What the emitter calls for."""
        self._emitter_kw, self._setpoints = emitter_kw, conditions.use[1]
        self._half_band_k = deadband_k / 2
        self._stray_k = 0.08 * self.sim.layout.tolerance_k
        self._beat_s = short_beat_s(self.sim.layout.tolerance_k)
        # While the heating is off there is nothing to decide, so the thermostat sleeps through.
        wake_s = np.where(setpoint_c > UNHEATED_C, edges_s[:-1], edges_s[-1])
        wake_s = np.maximum(np.minimum.accumulate(wake_s[::-1])[::-1], edges_s[1:])
        if self._given or self._more_flows():
            wake_s = edges_s[1:]
        columns = [edges_s[1:], *values, steady.values, wake_s]
        self._coming, self._offset = np.column_stack(columns).tobytes(), 0
        """The conditions of each step, packed, and the place of the next."""
        self._end_s = self.sim.calendar.duration_s
        self._until_s = self._since_s = self._hold_until_s = 0.0
        self._crossing_s = inf
        self._calling = self._holding = self._comfortable = False
        self._asked_c: float | None = None
        self._glanced: tuple[object, tuple[float, float]] = None, (rooms.air_c, 0.0)
        self._alarm = Alarm(self.sim, self._decide)
        self._alarm.set(0.0)

    def water_c(self) -> Water:
        return self._water

    def reheats(self) -> dict[float, float]:
        """The times at which its set-point rises, and the kW that it may then call for."""
        return {} if self._given else reheats(self._setpoints, self._emitter_kw)

    def _more_flows(self) -> tuple[str, ...]:
        """The names of further flows in its log. Such a building never sleeps."""
        return ()

    def _decide(self) -> None:
        now, rooms = self.sim.now, self.rooms
        self._advance()
        while self._until_s <= now + SAME_INSTANT_S and self._until_s < self._end_s:
            self._take_conditions()
        # At a crossing the air is on its mark, whatever the rounding of the clock has made of it.
        air_c = self._mark_c if now >= self._crossing_s - 0.5 * SAME_INSTANT_S else rooms.air_c
        above_k, band_k = air_c - self._setpoint_c, self._half_band_k
        self._holding = False
        short = self.circuit.share < 1.0
        if not band_k and (self._setpoint_c > UNHEATED_C if short else abs(above_k) <= SAME_K):
            kw = self._hold(short)
            calling = short and kw >= self._emitter_kw
        else:
            calling = above_k < band_k - SAME_K if self._calling else above_k <= SAME_K - band_k
            kw = self._emitter_kw if calling else self._need_kw if self._given else 0.0
        if calling != self._calling:
            self._calling = calling
            log_switch(self, calling, rooms.air_c, self._setpoint_c, kw)
        if kw != self.kw:
            self.circuit.change_demand(self.kw, kw)
            self.kw = kw
        self._plan()

    def ration(self) -> None:
        if self.kw:
            self._advance()
            self._plan()

    def aim_at(self, setpoint_c: float | None) -> None:
        """Keep this set-point from now, or with None its own. Comfort is judged as before."""
        self._advance()
        self._asked_c = setpoint_c
        self._choose_setpoint()
        self._crossing_s = inf
        self._decide()

    def glance(self) -> tuple[float, float]:
        """The air now, and the K·h of discomfort that the log lacks so far. Nothing is changed."""
        if self._glanced[0] != (seen := (self.sim.now, len(self.track.rows))):
            air_c, cold_kh = self.rooms.air_c, 0.0
            if self._since_s < self.sim.now:
                twin = self._twin()
                twin.finish()
                rows = [*Struct(f"{len(self.track.roles) + 1}d").iter_unpack(twin.track.rows)]
                column = 1 + [*self.track.roles].index("discomfort_k")
                cold_kh = sum([row[column] * (end[0] - row[0]) for row, end in pairwise(rows)])
                air_c = twin.rooms.air_c
            self._glanced = seen, (air_c, cold_kh / HOUR)
        return self._glanced[1]

    def _twin(self) -> Self:
        """A copy that may be moved on, with the last row of the log as its own."""
        twin = copy(self)
        twin.rooms, twin.track = copy(self.rooms), copy(self.track)
        twin.track.rows = self.track.rows[-8 * (len(self.track.roles) + 1) :]
        return twin

    def finish(self) -> None:
        self._advance()
        flows = [0.0] * (len(self.track.roles) - 2)
        self.track.write(self.sim.now, *flows, self.rooms.air_c, self.rooms.mass_c)

    def _hold(self, short: bool) -> float:
        """The constant heat that has the air at the set-point again when it is next looked at."""
        now, rooms = self.sim.now, self.rooms
        rooms.drive(self._outdoor_c, self._internal_kw, self._solar_kw)
        if short:
            until_s = self._next_beat_s()
        else:
            hours = rooms.holding_hours(self._stray_k)
            longest_s = HOUR if hours >= 1.0 else max(HOUR * hours, _SHORTEST_HOLD_S)
            # Equal parts of the time that is left, so that no sliver remains.
            parts = ceil((self._until_s - now) / longest_s)
            until_s = now + (self._until_s - now) / parts if parts > 1 else self._until_s
        self._holding, self._hold_until_s = True, until_s
        self._wanted_kw = kw = rooms.extra_kw(self._setpoint_c, (until_s - now) / HOUR)
        return 0.0 if kw < 0.0 else kw if kw < self._emitter_kw else self._emitter_kw

    def _next_beat_s(self) -> float:
        return min(next_beat_s(self.sim.now, self._beat_s), self._until_s)

    def _plan(self) -> None:
        """Log the interval that begins, and set the alarm for the next decision."""
        now, rooms, kw = self.sim.now, self.rooms, self.kw
        got_kw = kw * self.circuit.share
        # A cold building calls for all that it can take. Only what would keep it warm is missed.
        unmet_kw = max(min(kw, self._need_kw) - got_kw, 0.0) if got_kw < kw else 0.0
        self._begin(got_kw, unmet_kw)
        self._comfortable, self._crossing_s = False, inf
        if self._holding:
            near = abs(rooms.air_c - self._setpoint_c) <= self._stray_k
            warm = self._asked_c is None or self._asked_c >= self._comfort_c
            self._comfortable = near and warm and got_kw >= self._wanted_kw
            due_s = self._hold_until_s
        else:
            due_s, lowest_c = self._wake_s, self._setpoint_c - self._half_band_k
            within_band = self._calling and rooms.air_c >= lowest_c - SAME_K
            self._mark_c = self._setpoint_c + self._half_band_k if within_band else lowest_c
            if self._mark_c > UNHEATED_C:
                hours = rooms.hours_until(self._mark_c, (due_s - now) / HOUR)
                if hours < inf:
                    self._crossing_s = now + max(HOUR * hours, SAME_INSTANT_S)
                    due_s = min(due_s, self._crossing_s)
        if got_kw < kw and not self._half_band_k:
            due_s = min(due_s, self._next_beat_s())
        self._alarm.set(due_s)

    def _advance(self) -> None:
        """Bring the rooms up to now, through any conditions that passed with the heating off."""
        now = self.sim.now
        while self._until_s < now - SAME_INSTANT_S:
            self._move_rooms(self._until_s)
            self._take_conditions()
            self._begin(0.0, 0.0)
        self._move_rooms(now)

    def _take_conditions(self) -> None:
        (
            self._until_s,
            self._outdoor_c,
            self._solar_kw,
            self._internal_kw,
            self._own_c,
            self._comfort_c,
            self._need_kw,
            self._own_wake_s,
        ) = _CONDITIONS.unpack_from(self._coming, self._offset)
        self._offset += _CONDITIONS.size
        self._choose_setpoint()

    def _choose_setpoint(self) -> None:
        if self._asked_c is None:
            self._setpoint_c, self._wake_s = self._own_c, self._own_wake_s
        else:
            self._setpoint_c, self._wake_s = self._asked_c, self._until_s

    def _begin(self, got_kw: float, unmet_kw: float) -> None:
        """Start an interval of constant flows."""
        rooms, track = self.rooms, self.track
        gains_kw = self._internal_kw + self._solar_kw
        asked_kw, air_c, mass_c = got_kw + unmet_kw, rooms.air_c, rooms.mass_c
        self._flows = (asked_kw, got_kw, unmet_kw, gains_kw, 0.0, 0.0)
        track.rows += track.pack(
            self._since_s, asked_kw, got_kw, unmet_kw, gains_kw, 0.0, 0.0, air_c, mass_c
        )
        rooms.drive(self._outdoor_c, got_kw + self._internal_kw, self._solar_kw)

    def _move_rooms(self, end_s: float) -> None:
        """The log is read as straight lines, so a bend in the air's course gets extra rows."""
        rooms, track = self.rooms, self.track
        while (since_s := self._since_s) < end_s:
            until_s, hours = end_s, (end_s - since_s) / HOUR
            if not (self._comfortable and self.kw):
                straight_h = rooms.straight_hours(hours, self._stray_k)
                if straight_h < hours:
                    # At least a second, which the clock can tell apart however long the run.
                    until_s = min(since_s + max(HOUR * straight_h, 1.0), end_s)
                    hours = (until_s - since_s) / HOUR
            mean_c = rooms.advance(hours)
            self._since_s = until_s
            track.amend("envelope_kw", rooms.lost_kw)
            cold_k = self._comfort_c - self._half_band_k - mean_c
            if cold_k > SAME_K and not self._comfortable:
                track.amend("discomfort_k", cold_k)
            if until_s < end_s:
                track.rows += track.pack(until_s, *self._flows, rooms.air_c, rooms.mass_c)
