"""What an environment observes: a view as named numbers, scaled to be of the order of 1."""

from array import array
from math import ceil, cos, sin, tau
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...agents.controllers.forecast import Forecast
from ...agents.controllers.interface import MOST_FORECAST_STEPS, View
from ...sim.series import DAY, HOUR

LIMIT = 10.0
"""Every number is cut off at this distance from 0."""
BLOCKS_H = (1, 2, 4, 8, 12, 18, 24)
"""The hours ahead at which the blocks of the forecast end. Any further ones are 12 h long."""
OUTDOOR_K, SUN_W_M2, TANK_K = 20.0, 1000.0, 100.0
ROOM_C, ROOM_K = 20.0, 5.0
YEAR_DAYS = 365.2425

_OF_A_UNIT = ("on", "down", "heat", "bound", "start")


class Observer:
    """The observations of one plant. The view at the start of its whole period sets the scales."""

    def __init__(self, view: View, period_h: float, hours: int, method: Any, error: float) -> None:
        self._hours, self._method, self._error = hours, method, error
        whole = view.forecast(period_h, max(period_h / 10_000, 1.0))
        self._load_kw = float(whole.load_kw.max(initial=0.0)) or view.lead.max_kw or 1.0
        self._unit_kw = [unit.max_kw or 1.0 for unit in view.boilers]
        prices = whole.prices_per_kwh.items()
        self._prices = {fuel: float(np.abs(one).mean()) for fuel, one in prices if np.ptp(one)}
        """The mean of each price that changes."""
        self._tank, self._weather = bool(view.capacity_kwh), whole.outdoor_c is not None
        self._sun = whole.ghi_w_m2 is not None
        ends = sorted({*(h for h in (*BLOCKS_H, *range(36, hours, 12)) if h < hours), hours} - {0})
        blocks = list(zip([0, *ends], ends, strict=False))
        self._weights = np.zeros((hours, len(blocks)))
        for place, (start, end) in enumerate(blocks):
            self._weights[start:end, place] = 1 / (end - start)
        foreseen = ["load", *(f"price.{fuel}" for fuel in self._prices)]
        foreseen += ["outdoor"] * self._weather + ["sun"] * self._sun
        self.names = [
            *("day.sin", "day.cos", "load"),
            *["fill", "tank.top", "tank.bottom"] * self._tank,
            *(f"{unit.name}.{key}" for unit in view.boilers for key in _OF_A_UNIT),
            *["rooms.mean", "rooms.lowest"] * bool(view.rooms_c),
            *(f"price.{fuel}" for fuel in self._prices),
            *["outdoor"] * self._weather,
            *("year.sin", "year.cos", "weekend"),
            *(f"forecast.{what}.{start}-{end}h" for what in foreseen for start, end in blocks),
        ]
        self._rooms = bool(view.rooms_c)
        self._hourly = array("f")
        self._ahead = len(foreseen) * len(blocks)
        self._day_s = self._first_s = self._renew_s = 0.0
        self._foreseen: NDArray[np.float32] | None = None

    def reset(self, view: View, left_h: float) -> None:
        """Begin an episode. A perfect forecast is read for all of it at once, which is faster."""
        self._first_s = self._renew_s = view.now_s
        hours = ceil(left_h) + 1 + self._hours
        at_once = self._ahead and self._method == "perfect" and hours <= MOST_FORECAST_STEPS
        self._foreseen = self._means(view.forecast(hours)) if at_once else None

    def observe(self, view: View) -> NDArray[np.float32]:
        now = view.now_s
        if now >= self._renew_s:
            self._renew(view)
        day = tau * (now - self._day_s) / DAY
        load = view.load_kw / self._load_kw
        values = [sin(day), cos(day), load if load < LIMIT else LIMIT]
        if self._tank:
            top_c, bottom_c = view.tank_c(1.0) or 0.0, view.tank_c(0.0) or 0.0
            values += view.fill, top_c / TANK_K, bottom_c / TANK_K
        for unit, most_kw in zip(view.boilers, self._unit_kw, strict=False):
            on, start_s = unit.on, unit.start_s
            bound_s = unit.must_run_s if on else unit.must_rest_s
            values += on, unit.down, unit.heat_kw / most_kw
            values += 1 - HOUR / (HOUR + bound_s), 1 - HOUR / (HOUR + start_s)
        if self._rooms:
            above = [_cut((c - ROOM_C) / ROOM_K) for c in view.rooms_c.values()]
            values += sum(above) / len(above), min(above)
        for fuel, mean in self._prices.items():
            values.append(_cut(view.price_per_kwh(fuel) / mean))
        if self._weather:
            values.append((view.outdoor_c or 0.0) / OUTDOOR_K)
        return np.frombuffer(array("f", values) + self._hourly, np.float32)

    def _renew(self, view: View) -> None:
        """The date and the forecast are read once in each hour."""
        now, time = view.now_s, view.time
        hour = int((now - self._first_s + 0.5) // HOUR)
        self._renew_s = self._first_s + HOUR * (hour + 1)
        self._day_s = now - (time.hour * HOUR + time.minute * 60 + time.second)
        year = tau * ((time.toordinal() - 1) / YEAR_DAYS % 1)
        self._hourly = array("f", (sin(year), cos(year), time.weekday() >= 5))
        if self._foreseen is not None:
            self._hourly.frombytes(self._foreseen[hour].tobytes())
        elif self._ahead:
            forecast = view.forecast(self._hours, 1, self._method, self._error)
            self._hourly.frombytes(self._means(forecast).tobytes())

    def _means(self, forecast: Forecast) -> NDArray[np.float32]:
        """The scaled means of all blocks, with a row for each hour at which they can begin."""
        scaled = [(forecast.load_kw, self._load_kw)]
        scaled += [(forecast.prices_per_kwh[fuel], mean) for fuel, mean in self._prices.items()]
        scaled += [(forecast.outdoor_c, OUTDOOR_K), (forecast.ghi_w_m2, SUN_W_M2)]
        hourly = np.array([values / scale for values, scale in scaled if values is not None])
        means = sliding_window_view(hourly, self._hours, axis=1) @ self._weights
        return means.swapaxes(0, 1).reshape(-1, self._ahead).clip(-LIMIT, LIMIT).astype(np.float32)


def _cut(value: float) -> float:
    return LIMIT if value > LIMIT else -LIMIT if value < -LIMIT else value
