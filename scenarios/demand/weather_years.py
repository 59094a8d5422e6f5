"""The outdoor air beyond the period, which a year's consumption and a bill reach into."""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta

import attrs
import numpy as np

from ...agents.demand import bdew
from ...sim.clock import Calendar, instant
from ...sim.errors import InputError
from ...sim.series import DAY, Floats, Steps


@attrs.frozen
class Air:
    """The outdoor temperature on any calendar within ``span``. With no span it has no ends."""

    source: str
    on: Callable[[Calendar], Steps]
    span: tuple[datetime, datetime] | None = None

    def covers(self, calendar: Calendar) -> bool:
        return not self.span or (self.span[0] <= calendar.start and calendar.end <= self.span[1])

    def days_c(self, calendar: Calendar) -> Floats:
        """The mean of each local day."""
        return self.on(calendar).means(calendar.day_edges()).values


def moved(series: Steps, origin: Calendar, calendar: Calendar) -> Steps:
    """The part of a series on one calendar that falls in another."""
    whole = Steps(series.edges_s + calendar.seconds(origin.start), series.values)
    return whole.between(0.0, calendar.duration_s)


class WeatherYears:
    """The whole years of weather that hold the period, and the standard profiles on them."""

    def __init__(self, air: Air, period: Calendar) -> None:
        self._period = period
        self._calendar = calendar = _holding(air, period)
        self._years = int((calendar.duration_s / DAY + 0.1) // 365)
        self._until_s = min(calendar.seconds(_later(calendar, self._years)), calendar.duration_s)
        self._days_c = air.days_c(calendar)
        # As in demandlib, the years close to a ring: their last days lead up to the first.
        self._before_c = self._days_c[calendar.day_edges()[:-1] < self._until_s]

    def profile(self, use: str) -> Steps:
        """A use's kW over the period, for each kWh that it needs in the mean of the years."""
        kw = bdew.relative_kw(use, self._calendar, self._days_c, self._before_c)
        yearly = float(kw.totals([0.0, self._until_s])[0]) / self._years
        return moved(kw.scaled(1 / yearly), self._calendar, self._period)

    def days_beyond_tables(self) -> int:
        """How many of the period's days are colder than the profiles' tables reach."""
        weighted = Steps(self._calendar.day_edges(), bdew.weighted_c(self._days_c, self._before_c))
        days_c = moved(weighted, self._calendar, self._period).values
        return int(np.sum(days_c < bdew.COLDEST_TABLE_C))


def _later(calendar: Calendar, years: int) -> datetime:
    start = calendar.time(0)
    day = 28 if (start.month, start.day) == (2, 29) else start.day
    return start.replace(year=start.year + years, day=day).astimezone(UTC)


def _holding(air: Air, period: Calendar) -> Calendar:
    """The period if it lasts a year. Else its calendar year, or the first other that will do."""
    if period.duration_s >= 364.9 * DAY:
        return period
    first, last = period.time(0).date(), period.time(period.duration_s - 1e-3).date()
    days = (date(first.year, 1, 1), first, last - timedelta(days=364))
    starts = [instant(day, period.zone) for day in days]
    starts += [air.span[0], air.span[1] - timedelta(days=365)] if air.span else []
    for start in starts:
        year = attrs.evolve(period, start=start)
        for end in (_later(year, 1), start + timedelta(days=365)):
            year = attrs.evolve(year, end=end)
            if start <= period.start and period.end <= end and air.covers(year):
                return year
    raise InputError(
        f"{air.source} covers less than a year, and a year's consumption can be shared out only "
        "over a whole year's weather; use a longer file, a typical year or a preset. "
        "The period itself may stay short"
    )
