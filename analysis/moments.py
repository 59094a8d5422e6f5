"""Times as users type them, such as ``2025-11-21 06:42``."""

import re
from datetime import date, datetime

from ..sim.clock import Calendar
from ..sim.errors import InputError

Moment = str | date | datetime

_ISO = re.compile(
    r"(\d{4}-\d\d)(-\d\d)?(?:[T ]\s*(\d?\d):(\d\d)(:\d\d)?([.,]\d+)?\s*(Z|[+-]\d\d(?::?\d\d)?)?)?",
    re.IGNORECASE,
)


def seconds_of(moment: Moment, calendar: Calendar) -> tuple[float, float]:
    """Seconds from the start, and how long the minute or second that the text names lasts.

    A time with no offset is on the plant's clock. One that this clock shows twice, or skips, is
    refused.
    """
    length_s = 0.0
    if isinstance(moment, str):
        moment, length_s = _parse(moment)
    if not 1800 <= moment.year <= 2300:
        raise InputError(f"{moment} lies outside the years that can be simulated")
    if isinstance(moment, datetime) and moment.tzinfo is None:
        first, second = (moment.replace(tzinfo=calendar.zone, fold=fold) for fold in (0, 1))
        if first.utcoffset() != second.utcoffset():
            raise InputError(
                f"the clock of {calendar.timezone} changes at {moment}; add the offset: "
                f"{first.isoformat()} or {second.isoformat()}"
            )
    return calendar.seconds(moment), length_s


def _parse(text: str) -> tuple[date | datetime, float]:
    found = _ISO.fullmatch(text.strip())
    try:
        if found:
            month, day, hour, minute, second, fraction, offset = found.groups("")
            if not hour:
                return date.fromisoformat(month + (day or "-01")), 0.0
            clock = f"{hour:0>2}:{minute}{second}{fraction}{offset.upper()}"
            length_s = 0.0 if fraction else 1.0 if second else 60.0
            return datetime.fromisoformat(f"{month}{day}T{clock}"), length_s
    except ValueError:
        pass
    raise InputError(f'"{text}" is not a time; write 2025-11-21, or 2025-11-21T06:42')
