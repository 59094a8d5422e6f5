"""A finished run: the log, and all that analysis may know."""

from collections.abc import Callable
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from . import vocabulary
from .clock import Calendar
from .errors import InputError, as_path, wrong_kind
from .log import Event, Role
from .series import Levels, Steps, add

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
"""The version of the scenario and run formats."""


def require_known_format(version: object, source: str) -> None:
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{source} has format {version}, and this Boilerhouse reads up to format {FORMAT}. "
            "Install a newer Boilerhouse."
        )


F = TypeVar("F", bound=vocabulary.Facts)


def _selector(capability: type[F]) -> Callable[..., dict[str, F]]:
    marker = max(vocabulary.QUANTITIES[capability])

    def select(run: "Run", circuit: str | None = None) -> dict[str, Any]:
        """The facts of each agent with this capability, on one circuit or on all."""
        return {
            name: facts
            for name, facts in run.agents.items()
            if marker in facts["quantities"] and vocabulary.has(facts, capability)
            if circuit is None or facts["circuit"] == circuit
        }

    return select


class Run:
    """The log of a simulation or an audit. ``events`` and ``flows`` are DataFrames."""

    def __init__(
        self,
        scenario: dict[str, Any],
        calendar: Calendar,
        log: list[Event],
        series: dict[str, dict[str, Steps | Levels]],
    ) -> None:
        vocabulary.complete_facts(scenario)
        self.scenario = scenario
        """The content of scenario.json."""
        self.calendar = calendar
        self.log = log
        self.series = series
        """Each agent's quantities over time."""
        self._sums: dict[str, Steps] = {}
        self._totals: dict[tuple[str, str], float] = {}

    def __repr__(self) -> str:
        start, end = (self.calendar.time(s).date() for s in (0, self.calendar.duration_s))
        return f"<Run {self.name!r}, {start} to {end}, {len(self.log):,} events>"

    @property
    def name(self) -> str:
        return self.scenario["name"]

    @property
    def origin(self) -> str:
        """``simulated``, or ``measured`` for a plant's records, whose gaps hold NaN."""
        return self.scenario["origin"]

    @property
    def agents(self) -> dict[str, dict[str, Any]]:
        """Each agent's ``kind``, its facts, and the role of each of its ``quantities``."""
        return self.scenario["agents"]

    sources = _selector(vocabulary.Source)
    units = _selector(vocabulary.Unit)
    collectors = _selector(vocabulary.Collector)
    stores = _selector(vocabulary.Store)
    consumers = _selector(vocabulary.Consumer)
    links = _selector(vocabulary.Link)
    networks = _selector(vocabulary.Network)
    circuits = _selector(vocabulary.Circuit)
    controllers = _selector(vocabulary.Controller)
    markets = _selector(vocabulary.Market)
    fuel_stocks = _selector(vocabulary.FuelStock)
    grids = _selector(vocabulary.Grid)
    panels = _selector(vocabulary.Panels)
    weather = _selector(vocabulary.Weather)

    def having(self, quantity: str) -> list[str]:
        """The agents that log a quantity."""
        return [name for name, series in self.series.items() if quantity in series]

    def in_role(self, role: Role) -> list[tuple[str, str]]:
        """Each agent and quantity that has this role in the energy balance."""
        return [
            (name, quantity)
            for name, facts in self.agents.items()
            for quantity, its_role in facts["quantities"].items()
            if its_role == role
        ]

    def steps(self, agent: str, quantity: str) -> Steps:
        """A flow or state. A level is given as its mean in each interval."""
        series = self.series[agent][quantity]
        return series if isinstance(series, Steps) else series.steps()

    def levels(self, agent: str, quantity: str) -> Levels:
        series = self.series[agent][quantity]
        if not isinstance(series, Levels):
            raise TypeError(f"{agent} logs {quantity} as steps, not as a level")
        return series

    def total(self, agent: str, quantity: str) -> float:
        """A flow's integral over hours, or 0 if the agent logs none of that name."""
        if quantity not in self.series[agent]:
            return 0.0
        if (agent, quantity) not in self._totals:
            self._totals[agent, quantity] = self.steps(agent, quantity).total()
        return self._totals[agent, quantity]

    def plant_total(self, quantity: str) -> float:
        """A flow's integral over hours, summed over all the agents that log it."""
        return sum((self.total(agent, quantity) for agent in self.having(quantity)), 0.0)

    def summed(self, quantity: str) -> Steps:
        """A flow summed over all the agents that log it."""
        if quantity not in self._sums:
            parts = [self.steps(agent, quantity).compact() for agent in self.having(quantity)]
            self._sums[quantity] = add(parts, self.calendar.duration_s)
        return self._sums[quantity]

    def record(self, number: int) -> dict[str, Any]:
        """An event as its line in events.jsonl."""
        time_s, agent, event, reason, cause, numbers = self.log[number]
        return {
            "time": self.calendar.time(time_s).isoformat(timespec="microseconds"),
            "agent": agent,
            "event": event,
            "reason": reason,
            "id": number,
            "cause": cause,
            "time_s": time_s,
            **numbers,
        }

    @cached_property
    def events(self) -> "pd.DataFrame":
        """One row an event: time, agent, event, reason, id, cause, time_s, and its numbers."""
        import pandas as pd

        rows = [self.record(number) for number in range(len(self.log))]
        fixed = ["time", "agent", "event", "reason", "id", "cause", "time_s"]
        frame = pd.DataFrame(rows) if rows else pd.DataFrame(columns=pd.Index(fixed))
        frame["time"] = self._stamps(np.array([event.time_s for event in self.log]))
        return frame.astype({"cause": "Int64"})

    @cached_property
    def flows(self) -> "pd.DataFrame":
        """One row for each interval of each agent's quantities, as in flows.parquet."""
        from .saving.flows_file import flows_table

        frame = flows_table(self.agents, self.series, self.calendar).to_pandas()
        for column in ("start", "end"):
            frame[column] = frame[column].dt.tz_convert(self.calendar.zone)
        return frame

    def _stamps(self, times_s: np.ndarray) -> "pd.DatetimeIndex":
        import pandas as pd

        utc = pd.to_datetime(self.calendar.microseconds(times_s), unit="us", utc=True)
        return utc.tz_convert(self.calendar.zone)

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the log to a run folder, whole or not at all."""
        from .saving.run_folder import run_folder

        with run_folder(self, as_path(folder, "a folder")):
            return Path(folder)


def require_run(given: object) -> None:
    if not isinstance(given, Run):
        raise wrong_kind(given, "a run", "make one with bh.simulate or bh.open_run")
