"""A body of well-mixed water, such as that in a boiler or in a network's pipes."""

from collections.abc import Callable, Iterable
from math import expm1, inf, log1p

from ...sim.agent import Alarm
from ...sim.kernel import Simulation
from ...sim.series import HOUR

ROOM_C = 20.0
"""The temperature towards which it cools."""


class MixedWater:
    """Water of one temperature T, with C dT/dt = kW - UA (T - room).

    It calls ``arrived`` when it has reached a mark, and ``due`` when it should be moved again.
    """

    def __init__(
        self,
        sim: Simulation,
        kwh_per_k: float,
        c: float,
        arrived: Callable[[], None],
        due: Callable[[], None],
    ) -> None:
        self.kwh_per_k, self.c = kwh_per_k, c
        self.drift_kw = 0.0
        """C dT/dt when it was last moved."""
        self._sim, self._arrived = sim, arrived
        self._kw = self._leak_per_h = self._since_s = self._mark_c = 0.0
        self._due_s = inf
        self._alarm = Alarm(sim, due)

    def now_c(self) -> float:
        """Its temperature at this instant."""
        drift_kw, now = self.drift_kw, self._sim.now
        if not drift_kw:
            return self.c
        if now >= self._due_s:
            return self._mark_c
        if now == self._since_s:
            return self.c
        hours, leak = (now - self._since_s) / HOUR, self._leak_per_h
        c = self.c + drift_kw / self.kwh_per_k * (-expm1(-leak * hours) / leak if leak else hours)
        beyond = c > self._mark_c if drift_kw > 0.0 else c < self._mark_c
        return self._mark_c if beyond and self._due_s < inf else c

    def advance(self) -> float | None:
        """Bring ``c`` up to now, and give its mean loss since it was moved, if it had one."""
        was_c = self.c
        self.c = c = self.now_c()
        self.drift_kw = 0.0
        if c == self._mark_c != was_c:
            self._arrived()
        if self._leak_per_h and (hours := (self._sim.now - self._since_s) / HOUR):
            loss_kw = self._kw - self.kwh_per_k * (c - was_c) / hours
            return loss_kw if loss_kw > 0.0 else 0.0
        return None

    def move(self, kw: float, marks_c: Iterable[float], loss_kw_per_k: float = 0.0) -> None:
        """Take in this heat from now, as far as the next mark. It must have been advanced."""
        c, now, leak = self.c, self._sim.now, loss_kw_per_k / self.kwh_per_k
        self.drift_kw = drift_kw = kw - loss_kw_per_k * (c - ROOM_C)
        due_s = inf
        if drift_kw > 0.0:
            next_c = inf
            for mark_c in marks_c:
                if c < mark_c < next_c:
                    next_c = mark_c
        else:
            next_c = -inf
            for mark_c in marks_c:
                if next_c < mark_c < c:
                    next_c = mark_c
        if drift_kw and -inf < next_c < inf:
            self._mark_c = next_c
            hours = (next_c - c) * self.kwh_per_k / drift_kw
            if leak:
                hours = inf if leak * hours >= 1.0 else -log1p(-leak * hours) / leak
            due_s = now + hours * HOUR
        self._kw, self._leak_per_h = kw, leak
        self._since_s, self._due_s = now, due_s
        # The log is read as straight lines, so a decay gets a row now and then.
        if leak and (kw or c > ROOM_C + 0.5):
            due_s = min(due_s, now + HOUR * max(0.2 / leak, 0.25))
        self._alarm.set(due_s)
