"""Instants and lengths of time as messages give them."""

from ...sim.clock import time_zone
from ...sim.series import DAY, HOUR
from .dates import COMMON_YEAR, LEAP_YEAR, MONTH_S
from .zones import moment


def spoken(utc_s: float, zone: str | None, year_hours: int | None = None) -> str:
    """An instant as messages give it."""
    if year_hours:
        within = moment(utc_s).year in (COMMON_YEAR, LEAP_YEAR)
        if not within and f"{moment(utc_s):%j %H%M}" == "001 0000":
            return "31 Dec 24:00"
        return f"{moment(utc_s).day} {moment(utc_s):%b %H:%M}"
    return f"{moment(utc_s).astimezone(time_zone(zone or 'UTC')):%Y-%m-%d %H:%M}"


def spoken_length(seconds: float) -> str:
    for size, name in ((12 * MONTH_S, "year"), (MONTH_S, "month")):
        if abs(seconds / size - round(seconds / size)) * size < 1.5 * DAY < seconds:
            return f"{round(seconds / size)} {name}{'s' * (round(seconds / size) > 1)}"
    if seconds >= DAY and (seconds % DAY == 0 or seconds > 10 * DAY):
        return f"{round(seconds / DAY, 1):,g} day{'s' * int(seconds > DAY)}"
    if seconds >= HOUR:
        return f"{seconds / HOUR:.4g} h"
    return f"{seconds / 60:.4g} min" if seconds >= 60 else f"{seconds:g} s"
