"""Hot water: a daily volume, drawn along a profile or at random, and heated from the mains."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from numpy.typing import ArrayLike

from ...sim.clock import Calendar, instant
from ...sim.kernel import Simulation
from ...sim.layout import Layout
from ...sim.sections import register
from ...sim.series import HOUR, Floats, Steps, combine, floats
from ...sim.spec import setting, spec
from ...sim.streams import stream
from ...sim.tables import shown
from ..storage.ideal import WATER_KWH_PER_M3_K
from ..timing.schedule import by_hour, by_month, in_use, overlapping, schedule_problems
from .connection import Customer
from .load import Demand
from .profiles import PROFILE_HELP, Profile, profile_problems, weights_of
from .temperatures import tank_too_cool

MOST_SINGLE_DRAWS_A_DAY = 100
"""More draws than this are summed over quarter-hours, which bounds the number of events."""


def water_heat_kwh(litres: ArrayLike, hot_c: float, mains_c: ArrayLike) -> Floats:
    """Q = ρ c V (hot − mains) (Ion et al., Eq. 3)."""
    return WATER_KWH_PER_M3_K / 1000 * floats(litres) * (hot_c - floats(mains_c))


@spec
class HotWater(Customer):
    """Hot water for taps and showers."""

    persons: float = setting("How many people use it.", at_least=0, at_most=1e7)
    litres_per_person: float = setting(
        "What each uses on a day of use, at hot_c.", default=50.0, unit="l", at_least=0, at_most=1e6
    )
    hot_c: float = setting("Its temperature.", default=60.0, unit="°C", above=0, at_most=100)
    mains_c: float | tuple[float, ...] = setting(
        "The cold water's temperature: one value, or twelve from January.",
        default=10.0,
        unit="°C",
        at_least=0,
    )
    profile: Profile = setting(f"The use over a day: {PROFILE_HELP}.", default="flat")
    hours: tuple[str, ...] | None = setting(
        'The hours of use, such as ["mon-fri 07:00-17:00"]. By default all.', default=None
    )
    holidays: tuple[str | tuple[str, str], ...] = setting(
        'Days with no use: "05-01", or a first day and the day of return.', default=()
    )
    draws_per_person: float = setting(
        "How often each person draws water in a day, at random. With 0 the use is smooth.",
        default=0.0,
        at_least=0,
        at_most=100,
    )
    flow_l_per_min: float = setting(
        "The flow of one random draw.", default=6.0, unit="l/min", at_least=0.1, at_most=1000
    )
    min_store_c: float | None = setting(
        "The least temperature at the top of the tank that serves it, as against Legionella.",
        default=None,
        unit="°C",
        above=0,
        at_most=100,
    )

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from schedule_problems(self.hours, None, self.holidays)
        if np.shape(self.mains_c) not in ((), (12,)):
            yield "mains_c", f"has {np.size(self.mains_c)} values; give twelve, or one"
        elif (warmest := float(np.max(self.mains_c))) >= self.hot_c:
            yield "mains_c", f"{shown(warmest)} must be below hot_c ({shown(self.hot_c)})"
        yield from profile_problems(self.profile)

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if not self.draws_per_person:
            yield "flow_l_per_min", "draws_per_person is 0"

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        key = "min_store_c" if (self.min_store_c or 0) > self.hot_c else "hot_c"
        yield from ((key, fault) for fault in tank_too_cool(self, layout, getattr(self, key)))

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if self.hours and not self._weights(layout.calendar).values.any():
            yield "hours", "no water is drawn, since the profile is zero in all of these hours"

    def mains(self, calendar: Calendar) -> Steps:
        """The cold water's temperature."""
        return by_month(calendar, self.mains_c)

    def litres_per_h(self, calendar: Calendar, random: np.random.Generator) -> Steps:
        """The flow at the taps. Random draws keep each month's volume, if any falls in it."""
        whole = _whole_days(calendar)
        weights, days = self._weights(whole), whole.day_edges()
        sums = Steps(days, weights.totals(days))
        per_day = self.persons * self.litres_per_person
        smooth = combine(lambda own, day: per_day * own / np.where(day, day, 1), weights, sums)
        smooth = Steps(smooth.edges_s + calendar.seconds(whole.start), smooth.values)
        smooth = smooth.between(0.0, calendar.duration_s)
        if not (self.draws_per_person and per_day):
            return smooth
        litres_a_draw = self.litres_per_person / self.draws_per_person
        if self.persons * self.draws_per_person > MOST_SINGLE_DRAWS_A_DAY:
            return _summed_draws(smooth, litres_a_draw, calendar, random)
        return _single_draws(smooth, litres_a_draw, 60 * self.flow_l_per_min, calendar, random)

    def demand(self, calendar: Calendar, random: np.random.Generator) -> Steps:
        """The heat that the water needs, in kW."""
        return combine(
            lambda flow, mains_c: water_heat_kwh(flow, self.hot_c, mains_c),
            self.litres_per_h(calendar, random),
            self.mains(calendar),
        ).compact()

    def build(self, name: str, sim: Simulation) -> None:
        series = self.demand(sim.calendar, stream(sim.layout.seed, f"{name}/draws"))
        Demand(
            name, sim.circuit_of(self), series, "hot_water", (self.hot_c, self.mains(sim.calendar))
        )

    def _weights(self, calendar: Calendar) -> Steps:
        used = in_use(calendar, self.hours, self.holidays)
        return combine(np.multiply, by_hour(weights_of(self.profile), calendar), used)


def _whole_days(calendar: Calendar) -> Calendar:
    """The period widened to local midnights, since a day's volume is spread over all of it."""
    first, last = calendar.time(0).date(), calendar.time(calendar.duration_s - 1e-3).date()
    start, end = (instant(day, calendar.zone) for day in (first, last + timedelta(days=1)))
    return Calendar(start, end, calendar.timezone)


def _single_draws(
    smooth: Steps, mean_l: float, flow_l_h: float, calendar: Calendar, random: np.random.Generator
) -> Steps:
    """Draws that begin as a Poisson process, with exponential volumes. They may overlap."""
    step = np.repeat(
        np.arange(len(smooth.values)), random.poisson(smooth.values * smooth.hours / mean_l)
    )
    starts = np.floor(smooth.edges_s[step] + random.random(len(step)) * smooth.hours[step] * HOUR)
    litres = _keeping_months(random.exponential(mean_l, len(step)), starts, smooth, calendar)
    lengths = HOUR * litres / flow_l_h
    starts = np.maximum(np.minimum(starts, calendar.duration_s - lengths), 0.0)
    ends = np.minimum(starts + lengths, calendar.duration_s)
    open_taps = overlapping(np.column_stack([starts, ends]), calendar.duration_s)
    return open_taps.scaled(flow_l_h)


def _summed_draws(
    smooth: Steps, mean_l: float, calendar: Calendar, random: np.random.Generator
) -> Steps:
    """The same draws by quarter-hour: a Poisson number of them has a gamma-distributed volume."""
    edges = np.union1d(smooth.edges_s, np.arange(0, calendar.duration_s, HOUR / 4))
    litres = random.gamma(random.poisson(smooth.totals(edges) / mean_l), mean_l)
    litres = _keeping_months(litres, edges[:-1], smooth, calendar)
    return Steps(edges, litres * HOUR / np.diff(edges))


def _keeping_months(litres: Floats, times_s: Floats, smooth: Steps, calendar: Calendar) -> Floats:
    months = calendar.month_edges()
    month = np.searchsorted(months[1:-1], times_s, side="right")
    drawn = np.bincount(month, litres, minlength=len(months) - 1)
    return litres * (smooth.totals(months) / np.where(drawn, drawn, 1))[month]


register("hot_water", HotWater, rank=40)
