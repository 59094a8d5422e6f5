"""The simulated period: as the scenario states it, or else what the inputs cover."""

from collections.abc import Iterator
from datetime import date, datetime, tzinfo

from ..sim.clock import Calendar, instant, time_zone
from ..sim.errors import InputError
from ..sim.spec import Spec, setting, spec

MOST_YEARS = 50

PLAIN_YEAR, LEAP_YEAR = 2025, 2024
"""The year that is simulated when nothing is dated."""


@spec
class Period(Spec):
    """The time to simulate. By default, what the dated inputs all cover, or else one year."""

    start: date | datetime | None = setting("The first day or instant.", default=None)
    end: date | datetime | None = setting("The end, which is not included.", default=None)
    timezone: str | None = setting(
        "The plant's clock, such as \"Europe/Rome\". By default the inputs', else UTC.",
        default=None,
    )

    def problems(self) -> Iterator[tuple[str, str]]:
        for key, moment in (("start", self.start), ("end", self.end)):
            if moment is not None and not 1800 <= moment.year <= 2200:
                yield key, f"{moment} must lie in the years 1800 to 2200"
        if self.timezone is not None:
            try:
                time_zone(self.timezone)
            except InputError as error:
                yield "timezone", str(error)


def calendar_of(
    period: Period, zone_name: str, spans: dict[str, tuple[datetime, datetime]], leap: bool
) -> Calendar:
    """``spans`` are those of the dated inputs; ``leap`` says that an undated one has 366 days."""
    zone = time_zone(zone_name)
    start, end = (None if at is None else instant(at, zone) for at in (period.start, period.end))
    if spans:
        start = start or max(first for first, _ in spans.values())
        end = end or min(last for _, last in spans.values())
    if start is None:
        first_day = date(LEAP_YEAR if leap else PLAIN_YEAR, 1, 1)
        start = _years_on(end, -1, zone) if end else instant(first_day, zone)
    end = end or _years_on(start, 1, zone)

    def said(moment: datetime) -> str:
        return f"{moment.astimezone(zone):%Y-%m-%d %H:%M}"

    if (end - start).total_seconds() < 1:
        covered = "".join(
            f"\n{path} covers {said(a)} to {said(b)}" for path, (a, b) in spans.items()
        )
        raise InputError(
            f"the start ({said(start)}) must be before the end ({said(end)}); the end is "
            f"exclusive, and all dated inputs must cover the period{covered}"
        )
    if end > _years_on(start, MOST_YEARS, zone):
        raise InputError(
            f"{said(start)} to {said(end)} is more than the limit of {MOST_YEARS} years; "
            "give a shorter period"
        )
    return Calendar(start, end, zone_name)


def _years_on(moment: datetime, years: int, zone: tzinfo) -> datetime:
    local = moment.astimezone(zone)
    if (local.month, local.day) == (2, 29):
        local = local.replace(month=3, day=1)
    return instant(local.replace(year=local.year + years), zone)
