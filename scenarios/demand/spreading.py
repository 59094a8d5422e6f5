"""Bills and hand-read meters, spread over their hours by the weather."""

from datetime import UTC, datetime
from typing import NamedTuple

import attrs
import numpy as np

from ...agents.demand import bdew
from ...agents.demand.profiles import Profile, weights_of
from ...agents.timing.schedule import by_hour
from ...sim.clock import Calendar
from ...sim.errors import InputError
from ...sim.series import DAY, HOUR, Floats, Steps
from ...sim.words import amount
from .weather_years import Air, moved

LIMITS_C = np.arange(10.0, 20.01, 0.25)
"""The heating limits that are tried."""
USUAL_LIMIT_C, USUAL_BASE_SHARE = 15.0, 0.2
"""Assumed where the intervals are too few or too alike to tell."""
LEAST_RANGE_K = 4.0
"""The intervals tell base load from heating if their mean cold differs by this much."""
MOST_GAIN = 1.25
"""An interval's days are raised by at most this factor. More is spread evenly, since one cool day
of a summer month did not use the whole bill."""
POOR_R2 = 0.8
SWING = 0.5
"""The share of the daily swing of the BDEW's flats that measured networks show."""


class Signature(NamedTuple):
    """An energy signature: a day's mean load is base + slope x max(0, limit − temperature)."""

    base_kw: float
    kw_per_k: float
    limit_c: float
    r2: float | None = None
    assumed: str = ""

    def kw(self, weighted_c: Floats) -> Floats:
        return self.base_kw + self.kw_per_k * np.maximum(self.limit_c - weighted_c, 0.0)


class Spread(NamedTuple):
    """A load that was spread, the sentence that tells how, and warnings."""

    kw: Steps
    note: str
    warnings: list[str]


def fit(bills: Steps, days: Steps) -> Signature:
    """Least squares on the intervals' mean loads, each weighted by its length."""
    known = ~np.isnan(bills.values)
    kw, hours = bills.values[known], bills.hours[known]
    mean_kw = float(np.average(kw, weights=hours))

    def cold_k(limit_c: float) -> Floats:
        below = Steps(days.edges_s, np.maximum(limit_c - days.values, 0.0))
        return below.means(bills.edges_s).values[known]

    def line(limit_c: float) -> tuple[float, Signature]:
        cold = cold_k(limit_c)
        mean_k = float(np.average(cold, weights=hours))
        spread = float(hours @ (cold - mean_k) ** 2)
        slope = max(float(hours @ ((cold - mean_k) * kw)) / spread, 0.0) if spread else 0.0
        if slope * mean_k > mean_kw:  # the base load cannot be negative
            slope, base_kw = float(hours @ (cold * kw) / (hours @ cold**2)), 0.0
        else:
            base_kw = mean_kw - slope * mean_k
        error = float(hours @ (base_kw + slope * cold - kw) ** 2)
        return error, Signature(base_kw, slope, limit_c)

    usual = cold_k(USUAL_LIMIT_C)
    limit = f"a heating limit of {USUAL_LIMIT_C:g} °C"
    if np.ptp(usual) < LEAST_RANGE_K:
        mean_k = float(np.average(usual, weights=hours))
        share = USUAL_BASE_SHARE if mean_k > 1 else 1.0
        slope = (1 - share) * mean_kw / max(mean_k, 1.0)
        assumed = f"{limit} and a base load of {share:.0%} of the energy are"
        return Signature(share * mean_kw, slope, USUAL_LIMIT_C, assumed=assumed)
    if len(kw) < 5:
        return line(USUAL_LIMIT_C)[1]._replace(assumed=f"{limit} is")
    # Of limits that fit alike, as all do when no summer was billed, the usual one is taken.
    total = float(hours @ (kw - mean_kw) ** 2)
    error, best = min(
        map(line, LIMITS_C.tolist()),
        key=lambda one: one[0] + 1e-6 * total * abs(one[1].limit_c - USUAL_LIMIT_C),
    )
    return best._replace(r2=1 - error / total if total else None)


def spread(
    bills: Steps, period: Calendar, air: Air, profile: Profile | None, past: Air | None
) -> Spread:
    """Spread bills, given as mean kW over seconds since 1970 with NaN where one is missing.

    With the ``past`` weather of their time, they only give the signature, and the load is that on
    the period's weather. ``profile`` is the day's shape, by default a damped BDEW shape.
    """
    billed = _billed_calendar(bills, period, past or air)
    start_s = billed.start.timestamp()
    cut = Steps(bills.edges_s - start_s, bills.values.clip(min=0)).between(0, billed.duration_s)
    # An interval that reaches far beyond the weather says little about the part within it.
    whole = np.diff(bills.edges_s)[np.searchsorted(bills.edges_s, cut.edges_s[1:] + start_s) - 1]
    inside = np.diff(cut.edges_s) > 0.9 * whole
    if np.isnan(cut.values).all():
        raise InputError(f"no interval with a value lies within {(past or air).source}")
    sound = np.where(inside, cut.values, np.nan)
    days_c = (past or air).days_c(billed)
    signature = fit(
        cut if np.isnan(sound).all() else Steps(cut.edges_s, sound), _days(billed, days_c)
    )
    count = int((~np.isnan(cut.values)).sum())
    warnings = _doubts(signature, count)
    if past:
        days_c = air.days_c(period)
        kw = _modelled(signature, period, days_c, profile)[0]
        billed_days = cut.hours[~np.isnan(cut.values)].sum() / 24
        how = (
            f"{amount(float(np.nansum(cut.values * cut.hours)))} kWh, billed for "
            f"{billed_days:,.0f} days in the weather of {past.source}, are carried to "
            f"{amount(kw.total())} kWh for {period.duration_s / DAY:,.0f} days in that of"
        )
        days = _days(period, days_c)
    else:
        model, shape = _modelled(signature, billed, days_c, profile)
        kw = moved(_as_billed(cut, model, shape), billed, period)
        how = "each interval keeps its energy, and follows the weather of"
        days = moved(_days(billed, days_c), billed, period)
        missing = moved(Steps(cut.edges_s, np.isnan(cut.values)), billed, period).total()
        if missing:
            warnings.append(f"{amount(missing / 24)} days have no value, and follow the fit")
    coldest_c = days.values.min(keepdims=True)
    quality = "" if signature.r2 is None else f" (R² {signature.r2:.3f})"
    note = (
        f"{how} {air.source}. The fit to {count:,} interval{'s' * (count != 1)}{quality} has a "
        f"base load of {amount(signature.base_kw)} kW, and {amount(signature.kw_per_k)} kW for "
        f"each kelvin below a heating limit of {signature.limit_c:g} °C. On the coldest day, at "
        f"{coldest_c[0]:.1f} °C, that is a design load of "
        f"{amount(float(signature.kw(coldest_c)[0]))} kW as the day's mean. "
        f"The highest hour has {amount(float(kw.values.max()))} kW."
    )
    return Spread(kw, note, warnings)


def _billed_calendar(bills: Steps, period: Calendar, air: Air) -> Calendar:
    """The time for which there are both bills and weather."""
    start, end = (datetime.fromtimestamp(edge, UTC) for edge in bills.edges_s[[0, -1]].tolist())
    if air.span:
        start, end = max(start, air.span[0]), min(end, air.span[1])
    if start >= end:
        raise InputError(f"{air.source} has none of the days that were billed; use their weather")
    return attrs.evolve(period, start=start.astimezone(UTC), end=end.astimezone(UTC))


def _days(calendar: Calendar, days_c: Floats) -> Steps:
    return Steps(calendar.day_edges(), bdew.weighted_c(days_c, days_c[:1]))


def _modelled(
    signature: Signature, calendar: Calendar, days_c: Floats, profile: Profile | None
) -> tuple[Steps, Steps]:
    """The signature's load in each hour, and the day's shape alone, whose daily means are 1."""
    days = _days(calendar, days_c)
    if profile is None:
        hourly = bdew.relative_kw("flats", calendar, days_c, days_c[:1])
    else:
        hourly = by_hour(weights_of(profile), calendar)
    starts_s = hourly.edges_s[:-1]
    means = hourly.means(days.edges_s).at(starts_s)
    shape = np.divide(hourly.values, means, out=np.ones_like(means), where=means > 0)
    if profile is None:
        shape = 1 + SWING * (shape - 1)
    kw = shape * signature.kw(days.at(starts_s))
    return Steps(hourly.edges_s, kw), Steps(hourly.edges_s, shape)


def _as_billed(bills: Steps, model: Steps, shape: Steps) -> Steps:
    """The model, changed within each interval so that it has that interval's energy."""
    modelled, even = model.totals(bills.edges_s), shape.totals(bills.edges_s)
    kwh = np.where(np.isnan(bills.values), modelled, bills.values * bills.hours)
    gain = np.divide(kwh, modelled, out=np.zeros_like(kwh), where=modelled > 0).clip(max=MOST_GAIN)
    rest_kw = (kwh - gain * modelled).clip(min=0) / np.where(even > 0, even, bills.hours)
    edges_s = np.union1d(bills.edges_s, model.edges_s)
    starts_s = edges_s[:-1]
    bill = np.searchsorted(bills.edges_s, starts_s, side="right") - 1
    rest = rest_kw[bill] * np.where(even[bill] > 0, shape.at(starts_s), 1.0)
    return Steps(edges_s, gain[bill] * model.at(starts_s) + rest)


def _doubts(signature: Signature, count: int) -> list[str]:
    if signature.assumed:
        return [
            f"{count:,} interval{'s' * (count != 1)} of such weather cannot settle the fit, so "
            f"{signature.assumed} assumed; give at least five, from winter and summer"
        ]
    if signature.r2 is not None and signature.r2 < POOR_R2:
        return [
            f"the weather explains only {max(signature.r2, 0):.0%} of how the intervals differ, "
            "so the peak is uncertain; check that they are use and not deliveries, and that the "
            "weather is that of their place and time"
        ]
    return []


def is_hourly(bills: Steps) -> bool:
    """Whether nearly all the time is known in steps of an hour or less."""
    return float(bills.hours[bills.hours > 1.001].sum()) * HOUR < DAY
