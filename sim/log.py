"""What agents write down: events, and tracks of flows and states."""

from enum import StrEnum
from struct import Struct
from typing import Any, NamedTuple

import numpy as np

from .series import Levels, Steps

_put = Struct("d").pack_into


class Event(NamedTuple):
    """Something that happened. Its id is its place in the log, counted from 0."""

    time_s: float
    agent: str
    event: str
    reason: str
    cause: int | None
    """The id of the event that led to this one."""
    numbers: dict[str, Any]


class Role(StrEnum):
    """What a logged quantity means to the plant's energy balance."""

    INPUT = "input"
    """A flow into the plant, in kW: fuel, condensation heat, the sun."""
    DELIVERED = "delivered"
    """A flow that leaves the plant to serve demand, in kW."""
    LOSS = "loss"
    """A flow that leaves the plant unused, in kW."""
    DUMPED = "dumped"
    """A flow thrown away because nothing could take it, in kW."""
    STORED = "stored"
    """Heat held in the plant, in kWh."""
    FLOW = "flow"
    """Any other rate, such as heat passing between two agents."""
    LEVEL = "level"
    """Any other state that moves continuously, such as a fill or a temperature."""
    STATE = "state"
    """A value that holds until it is changed, such as a price or a phase."""

    @property
    def continuous(self) -> bool:
        return self in (Role.STORED, Role.LEVEL)


class Track:
    """One agent's quantities over time, as packed rows of a time and one value each.

    A flow or state holds from its row to the next, and a later row of the same instant replaces
    it. A level is exact at each row, and two rows of one instant are a jump.
    """

    def __init__(self, **roles: Role) -> None:
        self.roles = roles
        self.rows = bytearray()
        self.pack = Struct(f"{len(roles) + 1}d").pack
        self._from_end = {name: 8 * (place - len(roles)) for place, name in enumerate(roles)}

    def write(self, *row: float) -> None:
        """Add a row: the time, then the values. Hot paths write ``rows += pack(...)`` instead."""
        self.rows += self.pack(*row)

    def write_series(self, times_s: np.ndarray, *columns: np.ndarray) -> None:
        """Add many rows at once, for what is known beforehand."""
        self.rows += np.column_stack([times_s, *columns]).astype(np.float64).tobytes()

    def write_beneath(self, times_s: np.ndarray, *columns: np.ndarray) -> None:
        """The same among the rows that are there, each of which replaces one of its instant."""
        rows = np.column_stack([times_s, *columns])
        if self.rows:
            rows = np.vstack([rows, np.frombuffer(self.rows).reshape(-1, rows.shape[1])])
            rows = rows[np.argsort(rows[:, 0], kind="stable")]
        self.rows = bytearray(np.ascontiguousarray(rows, np.float64).data)

    def amend(self, name: str, value: float) -> None:
        """Replace a value in the last row, for a mean that is known when its interval ends."""
        _put(self.rows, self._from_end[name], value)

    def steps(self, end_s: float) -> dict[str, Steps]:
        """Its flows and states from the start to ``end_s``."""
        return {name: one for name, one in self.series(end_s).items() if isinstance(one, Steps)}

    def series(self, end_s: float) -> dict[str, Steps | Levels]:
        """Each quantity from the start to ``end_s``."""
        rows = np.frombuffer(self.rows).reshape(-1, len(self.roles) + 1)
        if not len(rows) or rows[0, 0] > 0:
            rows = np.vstack([np.zeros(rows.shape[1]), rows])
        rows = rows[: np.searchsorted(rows[:, 0], end_s, side="right")]
        times = np.append(rows[:, 0], end_s)
        lasting = times[1:] > times[:-1]
        edges = np.append(times[:-1][lasting], end_s)
        series: dict[str, Steps | Levels] = {}
        for column, (name, role) in enumerate(self.roles.items(), start=1):
            values = rows[:, column]
            if role.continuous:
                values = np.append(values, values[-1])
                new = np.append(True, lasting | (values[1:] != values[:-1]))
                series[name] = Levels(times[new], values[new])
            else:
                series[name] = Steps(edges, values[lasting])
        return series
