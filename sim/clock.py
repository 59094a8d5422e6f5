"""The calendar: between seconds from the start and dates, with leap days and clock changes."""

import re
from calendar import isleap
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import attrs
import numpy as np

from .errors import InputError, suggest
from .series import HOUR, Floats, floats

QUARTER_S = 900.0
"""The time over which a meter takes the mean for the peak."""

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)


def time_zone(name: str) -> tzinfo:
    """A zone from its name, such as ``Europe/Rome``, ``UTC`` or the fixed ``UTC+01:00``."""
    if name.upper() in ("UTC", "GMT", "Z"):
        return UTC
    fixed = _OFFSET.fullmatch(name)
    if fixed and int(fixed[2]) <= 14:
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(offset if fixed[1] == "+" else -offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        remedy = suggest(name, sorted(available_timezones()))
        if not remedy.startswith("did"):
            remedy = 'write a name such as "Europe/Rome" or an offset such as "UTC+01:00"'
        raise InputError(f'"{name}" is not a time zone; {remedy}') from None


def month_day(text: str) -> tuple[int, int]:
    """The month and day of ``MM-DD``. Raises ValueError if no year has that day."""
    if not re.fullmatch(r"\d{1,2}-\d{1,2}", text):
        raise ValueError(text)
    month, day = map(int, text.split("-"))
    date(2024, month, day)
    return month, day


def day_problem(text: str) -> str | None:
    """What is wrong with a day of the year, if anything."""
    try:
        month_day(text)
    except ValueError:
        return f'"{text}" is not a day of the year; write month and day, such as "05-15"'
    return None


def instant(moment: date | datetime, zone: tzinfo) -> datetime:
    """A moment in UTC. A date is its midnight, and a time with no offset is in ``zone``."""
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)


@attrs.frozen
class Calendar:
    """The simulated period. ``start`` and ``end`` are in UTC, and the end is exclusive."""

    start: datetime
    end: datetime
    timezone: str = "UTC"
    zone: tzinfo = attrs.field(init=False, eq=False, repr=False)

    @zone.default  # pyright: ignore[reportAttributeAccessIssue]
    def _zone(self) -> tzinfo:
        return time_zone(self.timezone)

    @property
    def duration_s(self) -> float:
        return (self.end - self.start).total_seconds()

    def seconds(self, moment: date | datetime) -> float:
        """Seconds from the start. A date or a time with no offset is in the period's zone."""
        return (instant(moment, self.zone) - self.start).total_seconds()

    def time(self, seconds: float) -> datetime:
        """The local time, to the microsecond."""
        return (self.start + timedelta(seconds=seconds)).astimezone(self.zone)

    def after_days(self, days: float) -> float:
        """The seconds in the first days by the local clock, so that whole days end at midnight."""
        return self.seconds(self.time(0) + timedelta(days=days)) if days else 0.0

    def microseconds(self, times_s: Floats) -> np.ndarray:
        """Instants as whole microseconds since 1970 in UTC."""
        return round(self.start.timestamp() * 1e6) + np.round(times_s * 1e6).astype(np.int64)

    def format_time(self, seconds: float) -> str:
        """The local time to the second, as messages give it."""
        return f"{self.time(round(seconds)):%Y-%m-%d %H:%M:%S}"

    def quarter_edges(self) -> Floats:
        """The start, every quarter of the local clock's hours, and the end."""
        return self._edges_every(QUARTER_S)

    def hour_edges(self) -> Floats:
        """The start, every full hour of the local clock, and the end."""
        return self._edges_every(HOUR)

    def day_edges(self) -> Floats:
        """The start, every local midnight, and the end."""
        first, last = self.time(0).date(), self.time(self.duration_s).date()
        days = (first + timedelta(days=n) for n in range((last - first).days + 1))
        return self._within(floats([self.seconds(day) for day in days]))

    def month_edges(self) -> Floats:
        """The start, the first of every month, and the end."""
        firsts = [date(year, month, 1) for year in self._years() for month in range(1, 13)]
        return self._within(floats([self.seconds(day) for day in firsts]))

    def yearly_spans(self, first: str, end: str) -> list[tuple[float, float]]:
        """Each year's stretch from one ``MM-DD`` to another, exclusive, cut to the period.

        It may run over New Year. 29 February is 1 March in other years.
        """
        opens, closes = month_day(first), month_day(end)
        spans = []
        for year in range(self._years().start - 1, self._years().stop):
            start_s = self._day_s(year, opens)
            end_s = self._day_s(year + (closes <= opens), closes)
            if max(start_s, 0.0) < min(end_s, self.duration_s):
                spans.append((max(start_s, 0.0), min(end_s, self.duration_s)))
        return spans

    def _edges_every(self, step_s: float) -> Floats:
        first = self.time(0)
        past_s = first.minute * 60 + first.second + first.microsecond / 1e6
        return self._within(np.arange(-past_s, self.duration_s, step_s))

    def _day_s(self, year: int, day: tuple[int, int]) -> float:
        return self.seconds(date(year, *((3, 1) if day == (2, 29) and not isleap(year) else day)))

    def _years(self) -> range:
        return range(self.time(0).year, self.time(self.duration_s).year + 1)

    def _within(self, edges: Floats) -> Floats:
        inner = edges[(edges > 0) & (edges < self.duration_s)]
        return np.concatenate([[0.0], inner, [self.duration_s]])
