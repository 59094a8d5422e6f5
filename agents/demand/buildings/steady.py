"""A building with no memory: its demand follows from the weather of the moment."""

from calendar import monthrange
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from ....sim.clock import Calendar
from ....sim.errors import InputError
from ....sim.kernel import Simulation
from ....sim.layout import Layout
from ....sim.sections import register
from ....sim.series import DAY, HOUR, Floats, Steps, combine, floats
from ....sim.spec import setting, spec
from ....sim.weather import Weather
from ...timing.schedule import weekly_share
from ..load import Demand
from .reheating import Reheating, left_out_share
from .spec import UNHEATED_C, Building

MUCH_LEFT_OUT = 0.3
"""More reheating than this share of the counted heat gets a warning."""


def steady_heat_kw(loss_kw_per_k: float, below_k: ArrayLike, gains_kw: ArrayLike = 0.0) -> Floats:
    """Q = max(0, H ΔT − gains), with ΔT the outdoor temperature's distance below the indoor.

    Ciotti et al., Eq. 1, clipped so that a warm hour does not count against a cold one.
    """
    return np.maximum(loss_kw_per_k * floats(below_k) - floats(gains_kw), 0.0)


def monthly_heat_kwh(
    loss_kw_per_k: float, degree_days: ArrayLike, gains_kwh: ArrayLike = 0.0, factor: float = 1.0
) -> Floats:
    """Q = max(0, 24 F HDD H − gains) for each month (Ion et al., Eq. 1, times the volume).

    F corrects for intermittent heating. All of a month's gains count as useful.
    """
    return steady_heat_kw(24 * factor * loss_kw_per_k, degree_days, gains_kwh)


def degree_days(temperature_c: Steps, calendar: Calendar, base_c: float) -> Floats:
    """Each month's sum of max(0, base − the day's mean), in K·d (Carlini et al., Eq. 1)."""
    days = temperature_c.means(calendar.day_edges())
    below = Steps(days.edges_s, np.maximum(base_c - days.values, 0.0))
    return below.totals(calendar.month_edges()) / 24


@spec
class SteadyBuilding(Building):
    """A building that needs what it loses less its gains, and has no temperature of its own."""

    annual_kwh: float | None = setting(
        "The heat that it is known to need in a year. The loss coefficient is scaled to give it.",
        default=None,
        unit="kWh",
        above=0,
    )
    method: str = setting(
        "Whether losses and gains are balanced in each step of the weather, or over each month.",
        default="hourly",
        choices=("hourly", "monthly"),
    )
    degree_days: tuple[float, ...] | None = setting(
        "Twelve months' degree-days for the monthly method. By default from the weather.",
        default=None,
        unit="K·d",
        at_least=0,
    )
    reheating: bool | Reheating | None = setting(
        "Whether it makes up what its mass loses outside the heating hours. A table describes "
        "the mass. By default it does not, and warns if that leaves much out.",
        default=None,
    )

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        given = self.heat_loss_kw_per_k is not None or self.surfaces or self.air_changes_per_h
        if not given and self.annual_kwh is None:
            yield "heat_loss_kw_per_k", "is missing; give it, surfaces or annual_kwh"
        if self.degree_days is not None and len(self.degree_days) != 12:
            yield "degree_days", f"has {len(self.degree_days)} values; give twelve, January first"

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        yield from super().idle_settings()
        if self.method != "monthly":
            yield "degree_days", 'method is not "monthly"'
        elif self.reheating:
            yield "reheating", 'method is "monthly"'
        if self.annual_kwh is not None:
            yield "heat_loss_kw_per_k", "annual_kwh sets the loss coefficient"
        if not self.air_changes_per_h:
            yield "volume_m3", "air_changes_per_h is 0"

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        faults = list(super().conflicts(name, layout))
        yield from faults
        if self.annual_kwh is not None and layout.weather is not None and not faults:
            try:
                self.demand(layout.weather, layout.calendar)
            except InputError as error:
                yield "annual_kwh", str(error)

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if any(layer.capacity_kj_m3_k for one in self.surfaces.values() for layer in one.layers):
            yield "surfaces", 'capacity_kj_m3_k counts only in a building with kind = "dynamic"'
        known = self.annual_kwh is not None or (self.method == "monthly" and self.degree_days)
        if self.reheating is not None or self.hours is None or known:
            return
        share = weekly_share(self.hours)
        setback_k = None if self.setback_c is None else self.indoor_c - self.setback_c
        if share and left_out_share(share, setback_k) > MUCH_LEFT_OUT:
            hourly = 'method = "hourly" and ' if self.method == "monthly" else ""
            yield (
                "hours",
                f"it is heated for {168 * share:.0f} hours of a week's 168, and never makes up "
                f"what it loses in the others, so its demand is too low; set {hourly}reheating = "
                'true or kind = "dynamic", or reheating = false to keep the simple formula',
            )

    def demand(self, weather: Weather, calendar: Calendar, shift_s: float = 0.0) -> Steps:
        """The heat that one such building needs, in kW, with its hours later by ``shift_s``."""
        demand_at = self._demand_by_loss(weather, calendar, shift_s)
        if self.annual_kwh is None:
            return demand_at(self.loss_kw_per_k).compact()
        return demand_at(_loss_for(self.annual_kwh, demand_at, calendar)).compact()

    def build(self, name: str, sim: Simulation) -> None:
        weather, calendar = sim.layout.weather, sim.calendar
        assert weather is not None
        total = Steps.constant(0.0, calendar.duration_s)
        for size, warmer_k, later_s in self.diversity.variations(name, self.count, sim.layout.seed):
            one = self.warmer(warmer_k).demand(weather, calendar, later_s).scaled(size)
            total = combine(np.add, total, one)
        water = self.water(sim.layout)
        Demand(name, sim.circuit_of(self), total, "building", water, table=name, count=self.count)

    def _demand_by_loss(
        self, weather: Weather, calendar: Calendar, shift_s: float
    ) -> Callable[[float], Steps]:
        occupied = self.occupied(calendar, shift_s)
        setpoint = self.setpoint_c(calendar, occupied)
        gains = combine(np.add, self.internal_kw(occupied), self.solar_kw(weather, calendar))
        months = calendar.month_edges()
        reheats = self.reheating and self.method == "hourly"
        cuts = calendar.hour_edges() if reheats else months
        edges = np.unique(
            np.concatenate([weather.temperature_c.edges_s, setpoint.edges_s, gains.edges_s, cuts])
        )
        wanted_c, gains_kw = setpoint.at(edges[:-1]), gains.at(edges[:-1])
        heated = wanted_c > UNHEATED_C
        outdoor_c = weather.temperature_c.at(edges[:-1])
        if reheats:
            mass = self.reheating if isinstance(self.reheating, Reheating) else Reheating()
            steps = np.diff(edges) / HOUR, wanted_c, outdoor_c, gains_kw, self.indoor_c
            return lambda loss: Steps(edges, mass.heat_kw(loss, *steps))
        if self.method == "hourly":
            # The gains are negative where surfaces lose more to the sky than the sun brings.
            return lambda loss: Steps(
                edges, heated * steady_heat_kw(loss, wanted_c - outdoor_c, gains_kw)
            )
        below_k = np.maximum(wanted_c - outdoor_c, 0.0)

        def by_month(values: ArrayLike) -> Floats:
            return Steps(edges, values).totals(months)

        month = np.searchsorted(months, edges[:-1], side="right") - 1
        days = by_month(below_k) / 24
        # A month's heat is spread over its heated hours by their cold, or evenly if none is cold.
        weight = np.where(days[month] > 0, below_k, heated)
        per_hour = weight / np.maximum(by_month(weight), 1e-300)[month]
        if self.degree_days is not None:
            firsts = [calendar.time(start) for start in months[:-1]]
            whole_days = [monthrange(first.year, first.month)[1] for first in firsts]
            share = np.diff(months) / DAY / whole_days
            share[np.abs(share - 1) < 0.002] = 1.0  # a clock change does not make a month partial
            days = share * [self.degree_days[first.month - 1] for first in firsts]
        gains_kwh = by_month(gains_kw * heated)
        return lambda loss: Steps(edges, monthly_heat_kwh(loss, days, gains_kwh)[month] * per_hour)


def _loss_for(annual_kwh: float, demand_at: Callable[[float], Steps], calendar: Calendar) -> float:
    """The loss coefficient at which the period's whole years need ``annual_kwh`` on average."""
    start, end = calendar.time(0), calendar.time(calendar.duration_s)
    years = int((calendar.duration_s / DAY + 0.1) // 365)
    if not years:
        raise InputError(
            f"scaling needs a period of a year or more, and {start:%Y-%m-%d} to {end:%Y-%m-%d} "
            "is shorter; lengthen it, or give heat_loss_kw_per_k instead"
        )
    day = 28 if (start.month, start.day) == (2, 29) else start.day
    until_s = calendar.seconds(start.replace(year=start.year + years, day=day))

    def excess_kwh(loss: float) -> float:
        return float(demand_at(loss).totals([0.0, until_s])[0]) / years - annual_kwh

    # The need is convex in the coefficient, so secants from above close in without overshooting.
    high, low = 2 * annual_kwh, annual_kwh
    above, nearer = excess_kwh(high), excess_kwh(low)
    if nearer < 0:
        raise InputError(
            f"{annual_kwh:g} kWh cannot be reached: the heating hours are hardly ever colder than "
            "indoor_c; check the season, the hours and the weather"
        )
    while nearer > 1e-12 * annual_kwh and above > nearer:
        high, low = low, low - nearer * (high - low) / (above - nearer)
        above, nearer = nearer, excess_kwh(low)
    if nearer < -1e-9 * annual_kwh:  # reheating a given mass is not convex
        from scipy.optimize import brentq

        return float(brentq(excess_kwh, 0.0, high, xtol=1e-12))  # pyright: ignore[reportArgumentType]
    return low


register("buildings", SteadyBuilding, kind="steady", default=True, rank=40)
