"""SimPy's queue of events, which here also holds plain calls."""

from collections.abc import Callable, Generator, Iterator
from heapq import heappop, heappush
from math import inf
from typing import Any, Protocol

import simpy
from simpy.events import NORMAL, EventPriority


class Clock(Protocol):
    """The keeper of the time."""

    now: float


class Timeline(simpy.Environment):
    """A SimPy environment in which a function can be called later without an event for it.

    Most of what happens is a step of a series or an alarm, for which no process waits. A plain
    call costs a third of a timeout, and takes the same place in the order of an instant.
    """

    def __init__(self, clock: Clock) -> None:
        super().__init__(0.0)
        self._clock = clock
        self.queue: list[tuple[Any, Any, int, Any]] = self._queue
        """A heap of time, priority, number, and the event or the call. It is never empty."""
        self.call_in(inf, lambda _: None)

    @property
    def now(self) -> float:
        return self._clock.now

    def schedule(
        self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0.0
    ) -> None:
        heappush(self.queue, (self._clock.now + delay, priority, next(self._eid), event))

    def call_in(self, delay_s: float, call: Callable[[int], None]) -> int:
        """Give a number, and have ``call`` called with it after this time."""
        number = next(self._eid)
        heappush(self.queue, (self._clock.now + delay_s, NORMAL, number, call))
        return number

    def follow(self, steps: Iterator[tuple[float, float]], change: Callable[[float], None]) -> None:
        """Call ``change`` with each value in turn, from now on. Each comes with its end."""
        queue, numbers = self.queue, self._eid

        def take_step(_: int) -> None:
            for value, end_s in steps:
                change(value)
                heappush(queue, (end_s, NORMAL, next(numbers), take_step))
                break

        def begin() -> Generator[simpy.Event, Any, None]:
            take_step(0)
            yield from ()

        self.process(begin())

    def run_due(self) -> None:
        """Run all that is due now, and all that it makes due."""
        queue, now = self.queue, self._clock.now
        while (first := queue[0])[0] <= now:
            if callable(first[3]):
                heappop(queue)
                first[3](first[2])
            else:
                self.step()
