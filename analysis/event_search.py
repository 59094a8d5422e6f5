"""Finding events in a log, and counting them."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from math import inf
from typing import Any

from ..sim.errors import InputError, suggest
from ..sim.run import Run
from .moments import Moment, seconds_of

STAMP_S = 5e-7
"""A logged time is rounded to the microsecond, so an event may lie this far beside it."""


def require_agents(run: Run, agents: Sequence[str]) -> None:
    for agent in agents:
        if agent not in run.agents:
            raise InputError(f'the run has no agent "{agent}"; {suggest(agent, run.agents)}')


def find_events(
    run: Run,
    agents: Sequence[str] = (),
    events: Sequence[str] = (),
    start: Moment | None = None,
    end: Moment | None = None,
    text: str = "",
) -> list[dict[str, Any]]:
    """The events that pass every filter given, as in events.jsonl. The end is exclusive."""
    require_agents(run, agents)
    start_s = -inf if start is None else seconds_of(start, run.calendar)[0]
    end_s = inf if end is None else seconds_of(end, run.calendar)[0]
    if end_s <= start_s:
        raise InputError(f"the end ({end}) must be after the start ({start}); it is exclusive")
    first, last = (
        bisect_left(run.log, edge_s - STAMP_S, key=lambda event: event.time_s)
        for edge_s in (start_s, end_s)
    )
    words = text.casefold()
    return [
        run.record(number)
        for number, event in enumerate(run.log[first:last], start=first)
        if (not agents or event.agent in agents)
        and (not events or event.event in events)
        and (
            not words or words in f"{event.agent} {event.event} {told(event._asdict())}".casefold()
        )
    ]


def told(record: dict[str, Any]) -> str:
    """An event's reason, after the change of mode if it is one."""
    numbers = record.get("numbers", record)
    if record["event"] != "mode" or "mode" not in numbers:
        return record["reason"]
    before = f"{numbers['previous']} -> " if numbers.get("previous") else ""
    return f"{before}{numbers['mode']}: {record['reason']}"


def count_events(records: list[dict[str, Any]], by: str) -> list[dict[str, Any]]:
    """How often each agent logged each event, on each ``day`` or in each ``month``."""
    length = {"day": 10, "month": 7}[by]
    counts = Counter((one["time"][:length], one["agent"], one["event"]) for one in records)
    return [
        {by: when, "agent": agent, "event": event, "count": count}
        for (when, agent, event), count in sorted(counts.items())
    ]
