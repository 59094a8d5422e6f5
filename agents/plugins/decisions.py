"""A user's decision: how it is checked, and how the parts beyond the units are carried out."""

from array import array
from collections.abc import Iterable, Mapping
from functools import cached_property
from math import inf, isfinite, nan
from typing import Any

import numpy as np

from ...sim.agent import Alarm
from ...sim.circuit import Circuit
from ...sim.errors import suggest
from ...sim.kernel import Simulation
from ...sim.log import Role, Track
from ...sim.series import Levels, Steps
from ...sim.vocabulary import OWN_NUMBER
from ..controllers.interface import BASE, FOLLOW, AtLeast, Decision, Setpoint, dynamic_buildings
from ..controllers.reasons import noun
from ..demand.buildings.group import AnyBuilding
from .guard import BadAnswer, brief, number, text

MOST_NUMBERS = 20
SUPPLY_C, ROOMS_C = (10.0, 250.0), (0.0, 40.0)
"""The temperatures that may be asked for."""

_SETPOINTS = "give kW, bh.FOLLOW or bh.AtLeast(kW)"


class TrackWithNumbers(Track):
    """A controller's track, and beside it numbers whose names come up during the run."""

    def __init__(self, track: Track) -> None:
        super().__init__(**track.roles)
        self._fixed, self.rows = track, track.rows
        self.logged: dict[str, array[float]] = {}
        """By name, times and values in turn."""

    def note(self, now: float, numbers: Mapping[str, float]) -> None:
        for name, value in numbers.items():
            if name not in self.logged:
                self.logged[name] = array("d", (0.0, nan))
                self.roles[OWN_NUMBER + name] = Role.STATE
            if value != self.logged[name][-1]:
                self.logged[name].extend((now, value))

    def series(self, end_s: float) -> dict[str, Steps | Levels]:
        found = self._fixed.series(end_s)
        for name, pairs in self.logged.items():
            track = Track(**{OWN_NUMBER + name: Role.STATE})
            track.write_series(*np.array(pairs).reshape(-1, 2).T)
            found |= track.series(end_s)
        return found


class OwnDecisions:
    """The decisions of one controller that a user wrote."""

    def __init__(self, name: str, sim: Simulation, units: list[str]) -> None:
        self._name, self._sim, self._units = name, sim, units
        self._numbers: TrackWithNumbers | None = None
        self._asked: tuple[float | None, Any] = (None, None)
        self._rooms_c: dict[AnyBuilding, float] = {}
        # A decision is made within a settlement, so what changes the demand must come after it.
        self._alarm = Alarm(sim, self._set_temperatures)

    @cached_property
    def _circuit(self) -> Circuit:
        return self._sim.circuits[self._sim.agents[self._name].facts["circuit"]]

    @cached_property
    def _buildings(self) -> dict[str, list[AnyBuilding]]:
        """The dynamic buildings by their own names, and by those of their tables."""
        found: dict[str, list[AnyBuilding]] = {}
        for building in dynamic_buildings(self._sim):
            for name in {building.facts["table"], building.name}:
                found.setdefault(name, []).append(building)
        return found

    # Checking.

    def checked(self, answer: Any) -> Decision:
        """A copy of the decision that holds plain values only."""
        if not isinstance(answer, Decision):
            raise BadAnswer(f"it returned {brief(answer)}; return bh.Decision(mode, setpoints)")
        mode = text(answer.mode, "the mode")
        if not mode.strip():
            raise BadAnswer('the mode is empty; give it a name such as "charge"')
        decision = Decision(
            mode, self._setpoints(answer.setpoints), text(answer.reason, "the reason")
        )
        if type(answer.fills) is not tuple or answer.fills:
            decision.fills = fills = _numbers(answer.fills, "fills", "[0.2, 0.9]")
            if BASE not in decision.setpoints and not all(0 <= fill <= 1 for fill in fills):
                raise BadAnswer(f"fills is {brief(answer.fills)}; a fill runs from 0 to 1")
        if answer.loads_kw is not None:
            decision.loads_kw = _band(answer.loads_kw)
        if answer.until_s is not None:
            decision.until_s = number(answer.until_s, "until_s", "give seconds")
        if answer.supply_c is not None:
            decision.supply_c = self._supply_c(answer.supply_c)
        if answer.rooms_c is not None:
            decision.rooms_c = self._checked_rooms(answer.rooms_c)
        if answer.numbers is not None:
            decision.numbers = self._checked_numbers(answer.numbers)
        return decision

    def _setpoints(self, asked: Any) -> dict[str, Setpoint]:
        units = self._units
        if type(asked) is not dict and not isinstance(asked, Mapping):
            example = f'{{"{units[0]}": bh.FOLLOW}}'
            raise BadAnswer(f"the set-points are {brief(asked)}; give a dict: {example}")
        for name in asked:
            if name not in units and (name != BASE or len(asked) > 1):
                if name == BASE:
                    raise BadAnswer("a built-in rule's set-point stands alone; name each unit")
                kind = noun(self._sim.agents[unit] for unit in units)
                remedy = suggest(name, units) if isinstance(name, str) else f"give a {kind}'s name"
                raise BadAnswer(f"{brief(name)} is no {kind} of its circuit; {remedy}")
        return {name: _setpoint(name, value) for name, value in asked.items()}

    def _supply_c(self, value: Any) -> float:
        if not self._circuit.on_supply:
            raise BadAnswer(
                "supply_c has no effect: the circuit has no network with a length_m, heat pump, "
                "stratified tank or unit with water_l that could follow it; leave it out"
            )
        return _temperature(value, "supply_c", SUPPLY_C)

    def _checked_rooms(self, asked: Any) -> float | dict[str, float]:
        if not self._buildings:
            raise BadAnswer('rooms_c has no effect: no building has kind = "dynamic"; leave it out')
        if not isinstance(asked, Mapping):
            return _temperature(asked, "rooms_c", ROOMS_C)
        for name in asked:
            if name not in self._buildings:
                remedy = suggest(str(name), self._buildings)
                raise BadAnswer(f"{brief(name)} is no dynamic building; {remedy}")
        return {name: _temperature(c, f"rooms_c of {name}", ROOMS_C) for name, c in asked.items()}

    def _checked_numbers(self, given: Any) -> dict[str, float]:
        if not isinstance(given, Mapping):
            raise BadAnswer(f'numbers is {brief(given)}; give a dict such as {{"error_k": 0.4}}')
        checked = {}
        for name, value in given.items():
            if not (isinstance(name, str) and name.isidentifier()):
                raise BadAnswer(f"{brief(name)} cannot name a number; use letters, digits and _")
            checked[name] = value = number(value, f"the number {name}")
            if not isfinite(value):
                raise BadAnswer(f"the number {name} is infinite; give a finite one")
        if len(checked.keys() | (self._numbers.logged if self._numbers else ())) > MOST_NUMBERS:
            raise BadAnswer(f"it logs more than {MOST_NUMBERS} numbers; keep to the same names")
        return checked

    # Carrying out.

    def carry_out(self, decision: Decision) -> None:
        """Log its numbers, and set its temperatures. Those left out are the scenario's again."""
        if decision.numbers:
            if self._numbers is None:
                agent = self._sim.agents[self._name]
                agent.track = self._numbers = TrackWithNumbers(agent.track)
            self._numbers.note(self._sim.now, decision.numbers)
        if (asked := (decision.supply_c, decision.rooms_c)) != self._asked:
            self._asked = asked
            self._alarm.set(self._sim.now)

    def _set_temperatures(self) -> None:
        supply_c, rooms_c = self._asked
        self._set_supply(supply_c)
        self._set_rooms(rooms_c)

    def _set_supply(self, supply_c: float | None) -> None:
        circuit, now = self._circuit, self._sim.now
        was_c, circuit.supply_c = circuit.supply_c, supply_c
        if supply_c != was_c:
            words = "the scenario's" if supply_c is None else f"{supply_c:.1f} °C"
            self._log("supply", f"the supply is to be {words}", supply_c=supply_c)
        if supply_c is not None or was_c is not None:
            for follow in circuit.on_supply:
                follow()
        if supply_c is not None:
            stated = ((one.water_c() or (None,))[0] for one in circuit.consumers)
            edges_s = [one.next_edge_s(now) for one in stated if isinstance(one, Steps)]
            self._alarm.set(min(edges_s, default=inf))

    def _set_rooms(self, asked: float | Mapping[str, float] | None) -> None:
        if isinstance(asked, float):
            asked = dict.fromkeys(self._buildings, asked)
        named = asked.items() if isinstance(asked, Mapping) else ()
        was, rooms_c = self._rooms_c, {b: c for name, c in named for b in self._buildings[name]}
        if rooms_c == was:
            return
        words = "the scenario's"
        if rooms_c:
            low, high = (f"{end(rooms_c.values()):.1f}" for end in (min, max))
            words = f"{low} °C" if low == high else f"{low} to {high} °C"
        self._log("rooms", f"the rooms' set-points are to be {words}", buildings=len(rooms_c))
        self._rooms_c = rooms_c
        for building in sorted(was.keys() | rooms_c.keys(), key=lambda one: one.name):
            if was.get(building) != rooms_c.get(building):
                building.aim_at(rooms_c.get(building))

    def _log(self, event: str, reason: str, **numbers: Any) -> None:
        self._sim.agents[self._name].log(event, reason, **numbers)


def _setpoint(unit: str, value: Any) -> Setpoint:
    if value is FOLLOW or (type(value) is float and value >= 0):
        return value
    kw = value.kw if isinstance(value, AtLeast) else value
    kw = max(number(kw, f"the set-point of {unit}", _SETPOINTS), 0.0)
    return AtLeast(kw) if isinstance(value, AtLeast) else kw


def _temperature(value: Any, what: str, limits_c: tuple[float, float]) -> float:
    c = number(value, what, "give °C")
    if not limits_c[0] <= c <= limits_c[1]:
        raise BadAnswer(f"{what} is {c:g}; give {limits_c[0]:g} to {limits_c[1]:g} °C")
    return c


def _numbers(values: Any, what: str, example: str) -> tuple[float, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise BadAnswer(f"{what} is {brief(values)}; give a list such as {example}")
    return tuple(number(value, f"an item of {what}") for value in values)


def _band(values: Any) -> tuple[float, float]:
    band = _numbers(values, "loads_kw", "[0, 1500]")
    if len(band) != 2 or band[0] > band[1]:
        raise BadAnswer(f"loads_kw is {brief(values)}; give the lowest load and then the highest")
    return band
