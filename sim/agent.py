"""The agent: a named part of the plant that writes its own events and track."""

from collections.abc import Callable, Generator
from math import inf
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import simpy

from .log import Event, Track
from .ports import Water
from .series import Steps
from .streams import stream

if TYPE_CHECKING:
    from .kernel import Simulation

Life: TypeAlias = Generator[simpy.Event, Any, None]
"""A SimPy process."""


class Agent:
    """A named part of the plant. Analysis knows it only by its ``kind``, ``facts`` and track.

    Python is slower on an object with 30 or more attributes in its dictionary, so the large and
    busy agents name theirs in ``__slots__``. One that is not named there works all the same.
    """

    forecast: Steps | None = None
    """The kW that it will draw as a consumer, or bring as a feed, if that can be known."""

    def __init__(self, name: str, sim: "Simulation", kind: str, track: Track, **facts: Any) -> None:
        self.name = name
        self.sim = sim
        self.kind = kind
        self.track = track
        self.facts = facts
        sim.enter(self)

    def log(self, event: str, reason: str, cause: int | None = None, **numbers: Any) -> int:
        """Write an event, and give its id for use as the cause of others."""
        events = self.sim.events
        fields = (self.sim.now, self.name, event, reason, cause, numbers)
        events.append(tuple.__new__(Event, fields))  # twice as fast as Event(*fields)
        return len(events) - 1

    def stream(self, purpose: str = "") -> np.random.Generator:
        """This agent's own random numbers, from the beginning. Each purpose has its own."""
        return stream(self.sim.layout.seed, f"{self.name}/{purpose}")

    def follow(self, series: Steps, change: Callable[[float], None]) -> None:
        """Call ``change`` with the series' value now, and again whenever it changes."""
        series = series.compact()
        steps = zip(series.values.tolist(), series.edges_s[1:].tolist(), strict=True)
        self.sim.env.follow(steps, change)

    def water_c(self) -> Water | None:
        """As a consumer, its supply and return temperatures. By default any water will do."""
        return None

    def finish(self) -> None:
        """Bring levels up to the end of the run, and write their last row."""


class Alarm:
    """A wake-up call that can be moved cheaply: putting it off schedules nothing."""

    def __init__(self, sim: "Simulation", ring: Callable[[], None]) -> None:
        self.due_s = inf
        self._sim = sim
        self._ring = ring
        self._scheduled_s = inf
        self._number = -1
        """That of the one call in the timeline which still counts."""

    def set(self, due_s: float) -> None:
        """Ring at this instant and no other. Infinity is never, and the past is now."""
        self.due_s = due_s
        if due_s < self._scheduled_s:
            self._scheduled_s = due_s
            delay_s = due_s - self._sim.now
            self._number = self._sim.env.call_in(delay_s if delay_s > 0.0 else 0.0, self._wake)

    def _wake(self, number: int) -> None:
        if number == self._number:
            put_off = self.due_s > self._scheduled_s
            self._scheduled_s = inf
            if put_off:
                self.set(self.due_s)
            else:
                self.due_s = inf
                self._ring()
