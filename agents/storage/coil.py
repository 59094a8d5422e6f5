"""The collectors' coil at the bottom of a stratified tank, and the water that it stirs.

Warmed water rises and mixes with all that is colder, so the coil heats one mixed zone that
swallows each layer as it reaches that layer's temperature. With C the zone's heat capacity, and
water coming in below it at the flows f (in kW/K) and temperatures Tr,

    C dT/dt = Q(T) − Σ f (T − Tr) − loss,    dC/dt = Σ f

The collectors' gain Q is taken as linear over a few kelvin, which gives each stretch in closed
form. Where Q cannot bring the incoming water up to the zone, that water forms a new bottom layer.
"""

from math import expm1, inf, log1p
from typing import Protocol

import attrs

from .layers import Layers

_STRETCH = 10.0
"""The gain is taken as linear over this many times the tolerance."""


class Loop(Protocol):
    """A collector loop, as the tank sees it."""

    still_c: float
    """The temperature of the collector with no flow, to which no water can be heated."""
    stop_c: float
    """The temperature of the water at which its running pump stops."""

    def pump(self, coldest_c: float, bottom_c: float) -> bool:
        """Whether it runs from now, given the coldest water at the coil and the tank's bottom."""
        ...

    def gain_kw(self, water_c: float) -> float:
        """What it gives to water of this temperature."""
        ...

    def gave(self, kw: float, water_c: float) -> None:
        """Log the means of the interval that has ended."""
        ...


@attrs.define
class _Stretch:
    """A stretch of time in which the gain is linear in the zone's temperature T.

    From ``start_h`` on, (size + growth t) dT/dt = net − slope (T − water_c).
    """

    start_h: float
    start_kwh: float
    water_c: float
    size: float
    growth: float
    gain_kw: float
    net_kw: float
    slope: float

    def hours_to(self, rise_k: float) -> float:
        share = self.slope * rise_k / self.net_kw if self.net_kw > 0.0 else inf
        if share >= 1.0:
            return inf
        reduced, growth = -log1p(-share) / self.slope, self.growth
        return self.size * (expm1(min(growth * reduced, 300.0)) / growth if growth else reduced)

    def after(self, hours: float) -> tuple[float, float]:
        """The zone's temperature, and the heat from the coil since the course began."""
        size, growth = self.size, self.growth
        reduced = log1p(growth * hours / size) / growth if growth else hours / size
        rise_k = -expm1(-self.slope * reduced) * self.net_kw / self.slope
        kwh = (self.gain_kw - self.net_kw) * hours + (size + growth * hours) * rise_k
        return self.water_c + rise_k, self.start_kwh + kwh


class Coil:
    """The coil, and the temperature of the zone that it heats from one event to the next."""

    def __init__(
        self, layers: Layers, leak_per_h: float, ambient_c: float, max_c: float, tolerance_k: float
    ) -> None:
        self.loops: list[Loop] = []
        self.running: list[Loop] = []
        self.kw = 0.0
        """The gain at the start of the course."""
        self.water_c = 0.0
        """The temperature of the water at the coil then."""
        self.stirring = False
        """Whether it warms the bottom layer, and not only the water that comes in below."""
        self._layers = layers
        self._leak_per_h, self._ambient_c, self._max_c = leak_per_h, ambient_c, max_c
        self._stretch_k = _STRETCH * tolerance_k
        self._inflows: list[tuple[float, float]] = []
        self._course: list[_Stretch] = []
        self._shares = [1.0]
        self._limit_c, self._most_kw, self._coldest_c = max_c, inf, 0.0

    def switch(self, inflows: list[tuple[float, float]], most_kw: float) -> None:
        """Let each controller decide. An inflow is the kW/K and temperature of returning water."""
        bottom_c = coldest_c = self._layers.c[0]
        for _, return_c in inflows:
            if return_c < coldest_c:
                coldest_c = return_c
        self.running, still_c = [], -inf
        for loop in self.loops:
            if loop.pump(coldest_c, bottom_c):
                self.running.append(loop)
                if loop.still_c > still_c:
                    still_c = loop.still_c
        self.kw, self.water_c, self.stirring = 0.0, bottom_c, False
        if self.running:
            self._inflows, self._most_kw, self._course = inflows, most_kw, []
            self._coldest_c = coldest_c
            self._limit_c = still_c if still_c < self._max_c else self._max_c
            self.kw = self._gain_kw(bottom_c)
            self.stirring = self.kw >= self._inflow_kw(bottom_c)
            if not self.stirring:
                self.water_c = self._preheated_c(coldest_c, bottom_c)
                self.kw = min(self._inflow_kw(self.water_c), most_kw)
            if len(self.loops) > 1:
                self._share_out([(self.water_c, 1.0)])

    def plan(self, within_h: float, mark_c: float) -> float:
        """The hours until the zone reaches ``mark_c`` or a pump must stop, at most ``within_h``."""
        c, sizes = self._layers.c, self._layers.size
        water_c, gain_kw, size, above = c[0], self.kw, sizes[0], 1
        if mark_c > self._max_c:
            mark_c = self._max_c
        if self._coldest_c >= water_c:
            for loop in self.running:
                if loop.stop_c < mark_c:
                    mark_c = loop.stop_c
        hours = kwh = 0.0
        while True:
            whole = above == len(c)
            end_c = min(water_c + self._stretch_k, mark_c, inf if whole else c[above])
            far_c = end_c if end_c > water_c + 0.01 else water_c + 0.01
            far_kw = self._gain_kw(far_c)
            # Once the zone is the whole tank, what is drawn no longer adds to it.
            inflow_kw = self._inflow_kw(c[-1] if whole else water_c)
            growth = 0.0 if whole else (self._inflow_kw(far_c) - inflow_kw) / (far_c - water_c)
            net_kw = gain_kw - inflow_kw - self._leak_per_h * size * (water_c - self._ambient_c)
            slope = max((gain_kw - far_kw) / (far_c - water_c), 1e-9 * size) + growth
            stretch = _Stretch(hours, kwh, water_c, size, growth, gain_kw, net_kw, slope)
            self._course.append(stretch)
            lasts_h = stretch.hours_to(end_c - water_c if end_c > water_c else 0.0)
            hours += lasts_h
            if hours >= within_h or end_c >= mark_c:
                break
            kwh = stretch.after(lasts_h)[1]
            water_c, size = end_c, size + growth * lasts_h
            gain_kw = far_kw if far_c == end_c else self._gain_kw(end_c)
            if not whole and end_c >= c[above]:
                above += 1
                size = self._layers.whole if above == len(c) else size + sizes[above - 1]
        if hours > within_h:
            hours = within_h
        if len(self.running) > 1 and hours:
            self._share_out(self._followed(hours)[0])
        return hours

    def gathered(self, hours: float) -> tuple[float, float]:
        """The kWh that the course has brought by now, and the zone's mean temperature."""
        kwh, mean_c = self.kw * hours, self.water_c
        if self.stirring:
            waters_c, kwh = self._followed(hours)
            mean_c = 0.0
            for middle_c, lasts_h in waters_c:
                mean_c += middle_c * lasts_h / hours
        most_kwh = self._most_kw * hours
        return 0.0 if kwh < 0.0 else kwh if kwh < most_kwh else most_kwh, mean_c

    def warm(self, kwh: float, kept: float, mean_c: float, hours: float) -> float:
        """Put heat into the water, of which the tank's loss leaves the share ``kept``.

        Gives the kWh that would have made it too hot, which the collectors then never gave.
        """
        refused_kwh = kwh * kept - self._layers.warm(kwh * kept, self._limit_c)
        for loop, share in zip(self.running, self._shares, strict=True):
            loop.gave((kwh - refused_kwh) / hours * share, mean_c)
        return refused_kwh

    def _followed(self, hours: float) -> tuple[list[tuple[float, float]], float]:
        """The middle temperature and the hours of each stretch within some hours, and the kWh."""
        waters_c, last = [], self._course[0]
        for stretch in self._course[1:]:
            if stretch.start_h >= hours:
                break
            waters_c.append(((last.water_c + stretch.water_c) / 2, stretch.start_h - last.start_h))
            last = stretch
        end_c, kwh = last.after(hours - last.start_h)
        waters_c.append(((last.water_c + end_c) / 2, hours - last.start_h))
        return waters_c, kwh

    def _gain_kw(self, water_c: float) -> float:
        kw = 0.0
        for loop in self.running:
            kw += loop.gain_kw(water_c)
        return kw if kw < self._most_kw else self._most_kw

    def _inflow_kw(self, water_c: float) -> float:
        """The heat that brings the incoming water up to a temperature."""
        kw = 0.0
        for flow, return_c in self._inflows:
            if return_c < water_c:
                kw += flow * (water_c - return_c)
        return kw

    def _preheated_c(self, low_c: float, high_c: float) -> float:
        """Where the gain just warms the incoming water, by the rule of false position."""
        high_c = min(high_c, self._limit_c)
        surplus_kw = self._gain_kw(low_c)
        lack_kw = self._inflow_kw(high_c) - self._gain_kw(high_c)
        while surplus_kw > 0 < lack_kw:
            water_c = low_c + (high_c - low_c) * surplus_kw / (surplus_kw + lack_kw)
            wanted_kw = self._inflow_kw(water_c)
            kw = self._gain_kw(water_c) - wanted_kw
            if abs(kw) <= 1e-4 * wanted_kw or not low_c + 1e-4 < water_c < high_c - 1e-4:
                return water_c
            if kw > 0:
                low_c, surplus_kw = water_c, kw
            else:
                high_c, lack_kw = water_c, -kw
        return high_c if surplus_kw > 0 else low_c

    def _share_out(self, waters_c: list[tuple[float, float]]) -> None:
        """Several fields share the heat by what each gives at some temperatures for some hours."""
        gains = [
            sum(hours * loop.gain_kw(water_c) for water_c, hours in waters_c) + 1e-300
            for loop in self.running
        ]
        self._shares = [gain / sum(gains) for gain in gains]
