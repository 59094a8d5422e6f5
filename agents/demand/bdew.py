"""The BDEW's standard profiles of heat demand, from demandlib, on any weather and clock."""

import warnings
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from ...sim.clock import Calendar
from ...sim.series import Floats, Steps, floats
from ..timing.schedule import clock_hours

USES = {
    "house": "EFH",
    "flats": "MFH",
    "trade": "GHD",
    "public": "GKO",
    "school": "GKO",
    "office": "GKO",
    "shop": "GHA",
    "services": "GBD",
    "workshop": "GMK",
    "restaurant": "GGA",
    "hotel": "GBH",
    "care_home": "GBH",
    "bakery": "GBA",
    "laundry": "GWA",
    "horticulture": "GGB",
    "printing": "GPD",
    "home_business": "GMF",
}
"""Each use and its BDEW type. The BDEW has none of its own for schools and care homes."""

COLDEST_TABLE_C = -20.0
"""The weighted temperature at which the tables of the hours end."""
_WARMEST_C = 39.0  # the sigmoid has a pole at 40 °C, and is level long before
_LAGS = (1.0, 0.5, 0.25, 0.125)
_LEAD_DAYS = 7  # the weighting looks back, and demandlib needs every weekday


def weighted_c(days_c: Floats, before_c: Floats) -> Floats:
    """Each day's mean temperature with those of the three before, by 1, ½, ¼ and ⅛."""
    series = np.concatenate([np.resize(before_c[::-1], 3)[::-1], days_c])
    return floats(np.convolve(series, _LAGS, "valid") / sum(_LAGS))


def relative_kw(use: str, calendar: Calendar, days_c: Floats, before_c: Floats) -> Steps:
    """A use's load in each hour of the local clock, hot water included, on no particular scale.

    ``days_c`` are the mean temperatures of the calendar's days, and ``before_c`` those of one or
    more days that lead up to them.
    """
    lead_c = np.resize(before_c[::-1], _LEAD_DAYS)[::-1]
    all_c = np.minimum(np.concatenate([lead_c, days_c]), _WARMEST_C)
    first = calendar.time(0).date() - timedelta(days=_LEAD_DAYS)
    table = _by_day_and_hour(USES[use], first, tuple(all_c.tolist()))[_LEAD_DAYS:]
    edges_s = calendar.hour_edges()
    day = np.searchsorted(calendar.day_edges(), edges_s[:-1], side="right") - 1
    return Steps(edges_s, table[day, clock_hours(calendar)])


@lru_cache(maxsize=32)
def _by_day_and_hour(kind: str, first: date, days_c: tuple[float, ...]) -> Floats:
    import pandas as pd
    from demandlib.bdew import HeatBuilding

    class AnyWeather(HeatBuilding):
        """A profile whose coldest table of hours also serves all colder days."""

        def get_temperature_interval(self) -> np.ndarray:
            degrees = np.ceil(floats(self.df["temperature_geo"]))
            return (np.ceil(degrees / 5) + 4).clip(1, 10).astype(int)

    hours = pd.date_range(first, periods=24 * len(days_c), freq="h")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="demandlib")  # of its own use of pandas
        building = AnyWeather(
            hours,
            temperature=pd.Series(np.repeat(days_c, 24)),
            shlp_type=kind,
            building_class=11 if kind in ("EFH", "MFH") else 0,
            wind_class=0,
        )
        return floats(building.get_normalized_bdew_profile()).reshape(-1, 24)
