"""The stratified tank: layers of water that keep their temperatures and move as plugs."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from copy import copy
from math import expm1, inf, log

from ...sim.agent import Agent, Alarm
from ...sim.circuit import Circuit, marks_of
from ...sim.log import Role, Track
from ...sim.ports import Need, offered
from ...sim.series import HOUR
from ...sim.words import amount
from .coil import Coil
from .ideal import SAME_INSTANT_S, STILL_FULL, WATER_KWH_PER_M3_K, Vessel, on_the_second
from .layers import Layers

SENSORS = {"bottom_c": 0.0, "lower_c": 0.25, "middle_c": 0.5, "upper_c": 0.75, "top_c": 1.0}

_SLAB_H_PER_K = 0.5
"""Water that passes an outlet within this time, per kelvin of tolerance, may be mixed."""

_NEARLY_FULL = 0.999
"""Water cools as it is charged, so a tank with losses is full a little short of hot_c."""

_SMALL_FILL = 0.05
_SHORTEST_S = 4 * SAME_INSTANT_S

_BEYOND_K = 0.02
"""An event is planned this far beyond a temperature, so that it is surely crossed."""


class StratifiedAgent(Agent):
    """A stratified tank, through which streams of water move.

    Between two events all streams take from one layer, and each returns at one temperature.

    | stream           | takes                                         | returns at        |
    | ---------------- | --------------------------------------------- | ----------------- |
    | consumer or link | the top                                       | its return        |
    | heat unit        | the warmest water that is not useful, if any  | hot_c             |

    Collectors move no water: their `Coil` warms the bottom.

    The fill is the heat above cold_c in the useful water, which is that hot enough for every
    consumer, as a share of the tank at hot_c.
    """

    __slots__ = (
        "_alarm", "_ambient_c", "_bias", "_cold_c", "_fill_per_h", "_first_useful", "_flow",
        "_highest_fill", "_kw", "_mark", "_mark_s", "_marks", "_needs", "_offered_kw", "_offers",
        "_readings", "_since_s", "_source", "_stored_kwh", "_streams", "_sun_kw", "_tolerance_k",
        "_true_fill", "_useful_kwh", "_useful_size", "capacity_kwh", "cause", "charge_limit_kw",
        "circuit", "coil", "cold_kwh", "discharge_limit_kw", "fill", "full", "hot_c", "layers",
        "leak_per_h", "max_c", "max_charge_kw", "max_discharge_kw", "spec",
    )  # fmt: skip

    def __init__(
        self, name: str, circuit: Circuit, tank: Vessel, useful_c: float, max_c: float
    ) -> None:
        track = Track(
            charge_kw=Role.FLOW,
            discharge_kw=Role.FLOW,
            loss_kw=Role.LOSS,
            gain_kw=Role.INPUT,
            stored_kwh=Role.STORED,
            fill=Role.LEVEL,
            **dict.fromkeys(SENSORS, Role.STATE),
        )
        facts = {"circuit": circuit.name, "sensors": SENSORS, "useful_c": useful_c}
        super().__init__(name, circuit.sim, "tank", track, **facts, **tank.facts())
        self.circuit = circuit
        self.spec = tank
        self.hot_c, self.max_c = tank.hot_c, max_c
        self._cold_c, self._ambient_c = tank.cold_c, tank.ambient_c
        self.capacity_kwh, self.cold_kwh = tank.capacity_kwh, tank.cold_kwh
        self._tolerance_k = self.sim.layout.tolerance_k
        whole = WATER_KWH_PER_M3_K * tank.volume_m3
        hot = whole * tank.initial_fill
        start = [(tank.cold_c, whole - hot), (tank.hot_c, hot)]
        self.layers = Layers(start, useful_c, self._tolerance_k)
        self.leak_per_h = tank.loss_w_per_k / 1000 / whole
        self.coil = Coil(self.layers, self.leak_per_h, tank.ambient_c, max_c, self._tolerance_k)
        self.fill = self._highest_fill = tank.initial_fill
        self.full = self.fill == 1
        self.max_charge_kw = tank.max_charge_kw or inf
        self.max_discharge_kw = tank.max_discharge_kw or inf
        self.charge_limit_kw = 0.0 if self.full else self.max_charge_kw
        self.discharge_limit_kw = 0.0
        self.cause: int | None = None
        """Its last event."""
        self._measure()
        self._bias = 0.0
        self._readings = self.layers.at_quarters()
        self._needs: list[Need] = []
        self._offers: list[float] = []
        self._streams: list[tuple[float, float]] = []
        """Each stream's flow in kW/K, and the temperature at which it returns."""
        self._source, self._flow = 0, 0.0
        """The layer that they take from, and the sum of their flows."""
        self._kw = self._sun_kw = self._offered_kw = 0.0
        self._since_s = self._fill_per_h = self._mark = 0.0
        self._mark_s = inf
        self._marks = [0.0, 1.0]
        self._alarm = Alarm(self.sim, circuit.touch)

    def temperature_c(self, height: float) -> float:
        return self.layers.at(height)

    @property
    def intake_c(self) -> float:
        return self.layers.c[max(self._first_useful - 1, 0)]

    def watch(self, fills: Sequence[float]) -> None:
        self._marks = marks_of(fills, self.circuit)

    def aim_at(self, hot_c: float, useful_c: float) -> None:
        """From now, be charged to another temperature, and measure the fill against that."""
        if (hot_c, useful_c) != (self.hot_c, self.layers.useful_c):
            self.advance()
            self.hot_c, self.layers.useful_c = hot_c, useful_c
            self.capacity_kwh = self.layers.whole * (hot_c - self._cold_c)
            self._measure()
            self._bias = 0.0
            self._find_fill(0.0)
            self.circuit.alert()

    def offer(self, needs: list[Need]) -> list[float]:
        """What it can give each of these needs. A discharge is then shared in that proportion."""
        top_c, most_kw = self.layers.c[-1], self.max_discharge_kw
        self._needs = needs
        self._offers = offers = offered(needs, top_c)
        self._offered_kw = kw = sum(offers)
        if kw > most_kw:
            self._offers = [part * most_kw / kw for part in offers]
            self._offered_kw = sum(self._offers)
        enough = top_c >= self.layers.useful_c
        for place, need in enumerate(needs):
            if offers[place] != need[0]:
                enough = False
        self.discharge_limit_kw = most_kw if enough or kw > most_kw else kw
        return self._offers

    def exchange(self, kw: float) -> float:
        c, coil = self.layers.c, self.coil
        streams, source, flow = [], len(c) - 1, 0.0
        if kw > 0.0:
            if kw := min(kw, self.charge_limit_kw):
                source = max(self._first_useful - 1, 0)
                flow = kw / (self.hot_c - c[source])
                streams.append((flow, self.hot_c))
        elif kw < 0.0:
            offered_kw = self._offered_kw
            if kw < -offered_kw or kw < -self.max_discharge_kw:
                kw = -min(offered_kw, self.max_discharge_kw)
            for place, part in enumerate(self._offers):
                if part:
                    return_c = self._needs[place][2]
                    own_flow = part * -kw / offered_kw / (c[source] - return_c)
                    streams.append((own_flow, return_c))
                    flow += own_flow
        if coil.loops and kw > 0.0:
            coil.switch([], self.max_charge_kw - kw)
        elif coil.loops:
            coil.switch(streams, self.max_charge_kw)
        self._kw, self._sun_kw = kw, coil.kw
        self._streams, self._source, self._flow = streams, source, flow
        self._write(self.fill)
        self._plan()
        return kw

    def advance(self) -> None:
        now = self.sim.now
        if now == self._since_s and now < self._mark_s:
            return
        hours, self._since_s = (now - self._since_s) / HOUR, now
        if self._streams:
            self._move(hours)
        if self.coil.running and hours:
            self._warm_and_lose(hours)
        else:
            self._lose(hours)
        if self._streams:
            self._mix_outlet()
            self._streams = []
        self._measure()
        self._find_fill(hours)

    def glance(self) -> "StratifiedAgent":
        """Its water is moved. Loss and sun, which keep within the tolerance, move only the fill."""
        twin, hours = copy(self), (self.sim.now - self._since_s) / HOUR
        if self._streams and hours:
            twin.layers = layers = copy(self.layers)
            layers.c, layers.size = [*layers.c], [*layers.size]
            twin._move(hours)
        twin.fill = min(max(self.fill + self._fill_per_h * hours, 0.0), 1.0)
        if self.full and self._kw < 0 and twin.fill < 1:
            twin.full, twin.charge_limit_kw = False, self.max_charge_kw
        return twin

    def finish(self) -> None:
        self.advance()
        self._write(self.fill)

    def too_hot(self) -> int:
        """Log that it can take no more from the collectors."""
        c = self.layers.c
        reason = f"even its bottom is at {c[0]:.1f} °C, and it may reach {self.max_c:g} °C"
        self.cause = self.log("hot", reason, bottom_c=c[0], top_c=c[-1])
        return self.cause

    # Looking ahead.

    def _plan(self) -> None:
        """Set the alarm for the first of: a layer used up, a mark, and the tolerance."""
        layers, coil, cold_c = self.layers, self.coil, self._cold_c
        useful_c, useful_kw = layers.useful_c, 0.0
        hours = 1.0 if self._streams or coil.running else inf
        if self._streams:
            source_c, warmed = layers.c[self._source], coil.running and coil.water_c >= useful_c
            for flow, back_c in self._streams:
                if warmed or back_c >= useful_c:
                    useful_kw += flow * (back_c - cold_c)
                if source_c >= useful_c:
                    useful_kw -= flow * (source_c - cold_c)
            if (lasts_h := layers.size[self._source] / self._flow) < hours:
                hours = lasts_h
        if coil.water_c >= useful_c:
            useful_kw += coil.kw
        if self.leak_per_h:
            useful_kw -= self.leak_per_h * (self._useful_kwh - self._useful_size * self._ambient_c)
            if (cools_h := self._hours_of_cooling(useful_kw)) < hours:
                hours = cools_h
        if coil.stirring:
            hours = coil.plan(hours, self._next_bottom_c())
        self._fill_per_h = per_h = useful_kw / self.capacity_kwh
        now, marks = self.sim.now, self._marks
        place = bisect_right(marks, self.fill) if per_h > 0.0 else bisect_left(marks, self.fill) - 1
        seconds = HOUR * hours
        self._mark_s, due_s = inf, now + (seconds if seconds > _SHORTEST_S else _SHORTEST_S)
        if per_h and 0 <= place < len(marks):
            self._mark = mark = marks[place]
            if self.full and mark < STILL_FULL < self.fill and self._kw >= 0:
                self._mark = mark = STILL_FULL
            mark_h = (mark - self._true_fill) / per_h
            if mark and mark_h <= hours * (1 + 1e-9):
                self._mark_s = due_s = on_the_second(now + HOUR * max(mark_h, 0.0))
        self._alarm.set(on_the_second(due_s))

    def _next_bottom_c(self) -> float:
        """Where the rising bottom matters: it becomes useful, or as the top it can give more."""
        c, useful_c = self.layers.c, self.layers.useful_c
        mark_c = useful_c + _BEYOND_K if c[0] < useful_c else inf
        for kw, supply_c, _, least_c in self._needs:
            if kw and supply_c > c[-1]:
                mark_c = min(mark_c, max(c[-1] + self._tolerance_k, least_c + _BEYOND_K))
        return mark_c

    def _hours_of_cooling(self, useful_kw: float) -> float:
        """Until a layer has cooled by the tolerance, or is no longer useful."""
        c, useful_c, ambient_c = self.layers.c, self.layers.useful_c, self._ambient_c
        above_k, below_k = c[-1] - ambient_c, ambient_c - c[0]
        away_k = above_k if above_k > below_k else below_k
        share = self._tolerance_k / away_k if 0.05 * away_k > self._tolerance_k else 0.05
        spent_k = useful_c - _BEYOND_K - ambient_c
        rising = self.coil.stirring and not self._first_useful and useful_kw > 0.0
        if self._useful_size and spent_k > 0.0 and not rising:
            to_spent = log((c[self._first_useful] - ambient_c) / spent_k)
            share = to_spent if to_spent < share else share
        return share / self.leak_per_h

    def _write(self, fill: float) -> None:
        kw, track = self._kw, self.track
        self._readings = readings = self.layers.at_quarters()
        # Water that comes in beyond an end is at that end's sensor at once.
        if self.coil.running:
            readings[0] = self.coil.water_c
        for _, back_c in self._streams:
            if back_c > readings[-1]:
                readings[-1] = back_c
            elif back_c < readings[0] and not self.coil.running:
                readings[0] = back_c
        track.rows += track.pack(
            self.sim.now,
            min(self._sun_kw + kw, self.max_charge_kw) if kw > 0.0 else self._sun_kw,
            -kw if kw < 0.0 else 0.0,
            0.0,
            0.0,
            self._stored_kwh,
            fill,
            *readings,
        )

    # Catching up.

    def _move(self, hours: float) -> None:
        layers, source, flow = self.layers, self._source, self._flow
        if layers.size[source] <= flow * (hours + 2 * SAME_INSTANT_S / HOUR):
            hours = layers.size.pop(source) / flow
            del layers.c[source]
        else:
            layers.size[source] -= flow * hours
        for own_flow, back_c in self._streams:
            if size := own_flow * hours:
                layers.pour(size, back_c)
        layers.tidy()

    def _warm_and_lose(self, hours: float) -> None:
        """The gain and the zone have moved since they were logged, so their means replace them."""
        kwh, zone_c = self.coil.gathered(hours)
        self._sun_kw = kwh / hours
        refused_kwh = self.coil.warm(kwh, self._lose(hours), zone_c, hours)
        self._sun_kw = kw = (kwh - refused_kwh) / hours
        if self._kw > 0.0:
            kw += self._kw
        self.track.amend("charge_kw", kw if kw < self.max_charge_kw else self.max_charge_kw)
        if self.coil.stirring:
            for sensor, reading_c in zip(SENSORS, self._readings, strict=True):
                if reading_c >= zone_c:
                    break
                self.track.amend(sensor, zone_c)

    def _lose(self, hours: float) -> float:
        """All the water loses alike, so the heat above the room follows dE/dt = net − leak E.

        Gives the share of that heat which is kept.
        """
        if not (decay := self.leak_per_h * hours):
            return 1.0
        layers, net_kw, before_kwh = self.layers, self._kw + self._sun_kw, self._stored_kwh
        room_kwh = (self._ambient_c - self._cold_c) * layers.whole
        lost = -expm1(-decay)
        loss_kwh = (before_kwh - room_kwh) * lost + net_kw * hours * (1.0 - lost / decay)
        above_kwh = before_kwh + net_kw * hours - room_kwh
        share = loss_kwh / above_kwh if above_kwh else lost
        if not 0.0 <= share <= 4.0 * lost:
            share = min(max(share, 0.0), 4.0 * lost)
        layers.cool(1.0 - share, self._ambient_c)
        loss_kwh = share * above_kwh
        self.track.amend("loss_kw" if loss_kwh > 0.0 else "gain_kw", abs(loss_kwh) / hours)
        return 1.0 - share

    def _mix_outlet(self) -> None:
        """A sliver at the outlet would cost an event, and change next to nothing."""
        layers, least = self.layers, self._flow * (_SLAB_H_PER_K * self._tolerance_k)
        if self._kw > 0.0:
            place = max(bisect_left(layers.c, layers.useful_c) - 1, 0)
            step = -1 if place else 1
        else:
            place, step = len(layers.c) - 1, -1
        if layers.size[place] < least:
            layers.widen(place, step, least, self._tolerance_k * layers.whole)

    def _measure(self) -> None:
        """Read the heat from the layers, never from the flows, so that the balance checks them."""
        self._stored_kwh = self.layers.heat_kwh(self._cold_c)
        self._first_useful, self._useful_size, self._useful_kwh = self.layers.useful()
        above_cold_kwh = self._useful_kwh - self._useful_size * self._cold_c
        self._true_fill = above_cold_kwh / self.capacity_kwh

    def _find_fill(self, hours: float) -> None:
        """A mark is foreseen on a straight line. What that misses is kept as a bias of the fill."""
        was, true = self.fill, self._true_fill
        due, self._mark_s = self.sim.now >= self._mark_s, inf
        if true >= (_NEARLY_FULL if self.leak_per_h and self._kw > 0.0 else 1 - 1e-6):
            fill, self._bias = 1.0, max(1 - true, 0.0)
        elif not self._useful_size:
            fill = self._bias = 0.0
        elif due and abs(self._mark - true) < _SMALL_FILL:
            fill, self._bias = self._mark, self._mark - true
        elif not 1e-9 <= (fill := true + self._bias) <= 1.0:
            fill = min(max(fill, 1e-9), 1.0)
        if fill == was:
            return
        foreseen = was + self._fill_per_h * hours
        foreseen = 0.0 if foreseen < 0.0 else 1.0 if foreseen > 1.0 else foreseen
        if abs(fill - foreseen) > _SMALL_FILL:
            self._write(foreseen)
        self.fill, marks = fill, self._marks
        if fill > was:
            if fill > self._highest_fill:
                self._highest_fill = fill
            crossed = bisect_right(marks, fill) != bisect_right(marks, was)
        else:
            crossed = bisect_left(marks, fill) != bisect_left(marks, was)
            if self.full and (self._kw < 0 or fill <= STILL_FULL):
                crossed, self.full = True, False
                self.charge_limit_kw = self.max_charge_kw
        if crossed and self.sim.now < self.sim.calendar.duration_s:
            self.circuit.alert(self._arrive())

    def _arrive(self) -> int | None:
        top_c = self.layers.c[-1]
        if self.fill == 1 and not self.full:
            self.full, self.charge_limit_kw = True, 0.0
            reason = f"charged to {amount(self.capacity_kwh)} kWh, with the top at {top_c:.1f} °C"
            kw = max(self._kw, 0.0) + self._sun_kw
            self.cause = self.log("full", reason, charge_kw=kw, fill=1.0, top_c=top_c)
        elif not self.fill and self._highest_fill >= _SMALL_FILL:
            self._highest_fill = 0.0
            reason = f"its top is at {top_c:.1f} °C, and {self.layers.useful_c:g} °C are needed"
            behind = None
            if self._kw < 0:
                why, behind = self.circuit.shortage()
                reason += f"; {why}"
            numbers = {"discharge_kw": max(-self._kw, 0.0), "fill": 0.0}
            self.cause = self.log("empty", reason, behind, **numbers, top_c=top_c)
        else:
            return None
        return self.cause
