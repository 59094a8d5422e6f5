"""Two runs side by side in time: where they first part, and the days on which they differ most."""

import json
import zlib
from base64 import b64decode
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import attrs
import numpy as np

from ...analysis.inspection.events import reason_of
from ...analysis.inspection.window import counted
from ...analysis.pages import theme
from ...analysis.pages.blocks import Block, Chart, Section, Table, Text, packed
from ...sim import words
from ...sim.clock import Calendar
from ...sim.run import Run
from ...sim.series import Floats, Steps, combine
from ...sim.vocabulary import SWITCHES

MOST_DAYS = 5
_ROUNDING = 1e-9
"""Flows that differ by less than this share of the peak demand are the same."""
_INSTANT_S = 1e-3


@attrs.frozen(eq=False)
class Timeline:
    """What is kept of a simulated run to compare it in time. A study's cell holds it as text."""

    calendar: Calendar
    heat: dict[str, Steps]
    demand: Steps
    unmet: Steps
    events: list[list[Any]]
    """The time, agent, event and reason of all that sources and controllers logged."""

    @classmethod
    def of(cls, run: Run) -> "Timeline":
        run = counted(run)
        heat = {name: run.steps(name, "heat_kw").compact() for name in run.having("heat_kw")}
        told = {*heat, *run.controllers()}
        events = [
            [event.time_s, event.agent, event.event, reason_of(event._asdict())]
            for event in run.log
            if event.agent in told
        ]
        return cls(run.calendar, heat, run.summed("demand_kw"), run.summed("unmet_kw"), events)

    def text(self) -> str:
        def plain(value: Any) -> Any:
            if isinstance(value, Steps):
                return np.append(value.edges_s, value.values).tobytes().hex()
            return [value.start.isoformat(), value.end.isoformat(), value.timezone]

        return packed(json.dumps(attrs.astuple(self, recurse=False), default=plain).encode(), 1)

    @classmethod
    def read(cls, text: str) -> "Timeline":
        def steps(digits: str) -> Steps:
            numbers = np.frombuffer(bytes.fromhex(digits))
            return Steps(*np.split(numbers, [len(numbers) // 2 + 1]))

        (start, end, zone), heat, demand, unmet, events = json.loads(
            zlib.decompress(b64decode(text))
        )
        calendar = Calendar(datetime.fromisoformat(start), datetime.fromisoformat(end), zone)
        heat = {name: steps(digits) for name, digits in heat.items()}
        return cls(calendar, heat, steps(demand), steps(unmet), events)

    def on(self, calendar: Calendar) -> "Timeline":
        """The part that lies in a shorter period, timed from the start of that."""
        shift_s = self.calendar.seconds(calendar.start)

        def moved(series: Steps) -> Steps:
            return Steps(series.edges_s - shift_s, series.values).between(0, calendar.duration_s)

        events = [[time_s - shift_s, *told] for time_s, *told in self.events]
        heat = {name: moved(series) for name, series in self.heat.items()}
        return Timeline(calendar, heat, moved(self.demand), moved(self.unmet), events)


class Parting:
    """How two runs differ over the time that both cover. Sources are matched by name."""

    def __init__(self, timelines: Mapping[str, Timeline], calendar: Calendar) -> None:
        self._calendar = calendar
        self._cases = {name: one.on(calendar) for name, one in timelines.items()}
        cases, nothing = self._cases.values(), Steps.constant(0.0, calendar.duration_s)
        self._heat = {
            source: [one.heat.get(source, nothing) for one in cases]
            for source in dict.fromkeys(source for one in cases for source in one.heat)
        }
        self._least_kw = _ROUNDING * max(1.0, *(one.demand.values.max() for one in cases))
        self._edges = calendar.day_edges()
        self.first = self._first()
        """The time, what differs then, and each case's last events. None if nothing differs."""
        self.days = self._days()

    def to_dict(self) -> dict[str, Any]:
        return {"first": self.first, "days": self.days}

    def _first(self) -> dict[str, Any] | None:
        cases = self._cases.values()
        pairs: dict[tuple[str | None, str], list[Steps]] = {}
        pairs[None, "demand_kw"] = [one.demand for one in cases]
        pairs |= {(source, "heat_kw"): pair for source, pair in self._heat.items()}
        pairs[None, "unmet_kw"] = [one.unmet for one in cases]
        found = {key: span for key, pair in pairs.items() if (span := self._first_span(pair))}
        if not found:
            return None
        (source, quantity), (at_s, end_s) = min(found.items(), key=lambda item: item[1][0])
        within_s = at_s + min((end_s - at_s) / 2, _INSTANT_S)
        return {
            "time": self._calendar.time(round(at_s)).isoformat(),
            "agent": source,
            "quantity": quantity,
            "cases": {
                name: {"kw": float(kw.at(within_s)), "why": self._why(name, source, within_s)}
                for name, kw in zip(self._cases, pairs[source, quantity], strict=True)
            },
        }

    def _first_span(self, pair: list[Steps]) -> tuple[float, float] | None:
        apart = combine(lambda one, other: abs(one - other) > self._least_kw, *pair)
        return next((span for span in apart.spans() if span[1] - span[0] > _INSTANT_S), None)

    def _why(self, case: str, source: str | None, at_s: float) -> list[str]:
        """The last event of the source, and the last mode of each controller."""
        last = {
            agent: f"{self._calendar.format_time(time_s)} {agent} {event}: {reason}"
            for time_s, agent, event, reason in self._cases[case].events
            if source and time_s <= at_s and (agent == source or event == "mode")
        }
        return sorted(last.values())

    def _by_day(self) -> dict[str, Floats]:
        """The second case's heat from each source, less the first's."""
        totals = {name: [kw.totals(self._edges) for kw in two] for name, two in self._heat.items()}
        return {name: second - first for name, (first, second) in totals.items()}

    def _days(self) -> list[dict[str, Any]]:
        """Ranked by the sum of the differences in each source's heat, and in unmet heat."""
        edges = self._edges
        unmet = [one.unmet.totals(edges) for one in self._cases.values()]
        apart = sum(map(abs, self._by_day().values()), abs(unmet[1] - unmet[0]))

        def figures(case: Timeline, day: Floats) -> dict[str, Any]:
            starts = (time_s for time_s, _, event, _ in case.events if event == SWITCHES[0])
            return {
                "heat_kwh": {name: kw.totals(day).item() for name, kw in case.heat.items()},
                "unmet_kwh": case.unmet.totals(day).item(),
                "starts": sum(bool(day[0] <= time_s < day[1]) for time_s in starts),
            }

        return [
            {
                "day": self._calendar.time(edges.item(n)).date().isoformat(),
                "difference_kwh": float(apart[n]),
                "cases": {
                    name: figures(one, edges[n : n + 2]) for name, one in self._cases.items()
                },
            }
            for n in np.argsort(-apart, kind="stable")[:MOST_DAYS].tolist()
            if apart[n] > 24 * self._least_kw
        ]

    @property
    def sentence(self) -> str:
        if self.first is None:
            return "The two runs do not part: each source gives the same heat at all times."
        what = {"demand_kw": "the demand is", "unmet_kw": "the unmet heat is"}
        subject = what.get(self.first["quantity"]) or f"{self.first['agent']} gives"
        each = (
            f"{words.amount(one['kw'])} kW in {name}" for name, one in self.first["cases"].items()
        )
        when = words.second(self.first["time"])
        return f"The two runs first part at {when}, when {subject} {' and '.join(each)}."

    def tables(self) -> list[Table]:
        cases = self.first["cases"].items() if self.first else ()
        why = [[name, line] for name, one in cases for line in one["why"]]
        shown = [(day["day"], *case) for day in self.days for case in day["cases"].items()]
        sources = [s for s in self._heat if any(one["heat_kwh"].get(s) for *_, one in shown)]
        rows = [
            [
                day,
                name,
                *(theme.number(one["heat_kwh"].get(source)) for source in sources),
                *(theme.number(one[key]) for key in ("unmet_kwh", "starts")),
            ]
            for day, name, one in shown
        ]
        header = ["Day", "Case", *(f"{source}, kWh" for source in sources), "Unmet, kWh", "Starts"]
        return [
            Table(["Case", "Event"], why, "The last events until then"),
            Table(header, rows, "The days on which they differ most"),
        ]

    def section(self) -> Section:
        blocks: list[Block] = [Text(self.sentence), *(one for one in self.tables() if one.rows)]
        if self.days:
            first, second = self._cases
            days = [self._calendar.time(edge).date().isoformat() for edge in self._edges[:-1]]
            colours = theme.colours(self._heat)
            traces = [
                theme.bars(theme.label(source), days, kwh, colours[source])
                for source, kwh in self._by_day().items()
            ]
            layout = {"barmode": "relative", "showlegend": True, "yaxis": theme.axis("Heat, kWh")}
            blocks.append(
                Chart(f"Each day's heat in {second}, less that in {first}", traces, layout)
            )
        return Section("Where they part", blocks)


def parting_of(timelines: Mapping[str, Timeline]) -> Parting | None:
    """None unless there are two, and they share some time."""
    calendars = [one.calendar for one in timelines.values()]
    if len(calendars) != 2:
        return None
    start, end = max(one.start for one in calendars), min(one.end for one in calendars)
    return Parting(timelines, Calendar(start, end, calendars[0].timezone)) if start < end else None
