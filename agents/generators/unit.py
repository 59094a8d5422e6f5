"""A heat unit's life: off, starting, running, stopping, and off again.

Every kind lives this life. A boiler calls its phases igniting, burning and burning out.

A unit with water of its own also has a thermostat, which stops and starts it while the controller
has it on. The water then gives the circuit what is asked, and the controller sees a running unit.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf
from typing import Any, ClassVar, TypeAlias

from ...sim.agent import Agent, Alarm, Life
from ...sim.circuit import Circuit
from ...sim.log import Role, Track
from ...sim.ports import ROUNDING
from ...sim.series import HOUR, Steps
from ...sim.vocabulary import ELECTRICITY
from ...sim.words import amount, apart
from ..storage.mixed_water import ROOM_C
from ..timing.outages import Span, failure_spans, planned_spans
from .outlook import UnitOutlook
from .spec import Unit
from .water import UnitWater

OFF, STARTING, RUNNING, STOPPING, DOWN = range(5)

FAILURE = "failure"
NO_FUEL = "no_fuel"
"""The kind of outage in which not even a dying fire is left."""
OUT_OF_RANGE = "out_of_range"
"""The kind of outage in which its limits leave it no output."""
DEAR, CUT_OFF = "dear", "cut_off"
"""The kinds of pause: it could run, but its settings leave the load to the other units."""

_WATER_ROLES = {"output_kw": Role.FLOW, "stored_kwh": Role.STORED, "water_c": Role.LEVEL}

Flows: TypeAlias = tuple[float, float, float, float]
"""The kW of fuel, of ambient heat, of electricity that drives it, and of loss.

The first three add up to its heat and its loss. Electricity that it makes is negative.
"""


class HeatUnit(Agent):
    """A source of heat that a controller starts and stops, and that keeps its own limits.

    A kind gives `flows` and `outlook`. If they depend on the conditions it may also give
    `limits`, and calls `reassess` when the conditions change.
    """

    __slots__ = (
        "_alarm", "_averaging", "_cold_s", "_cycling", "_dying_kw", "_held_s", "_idle_kw",
        "_idle_since_kw", "_moving_on", "_output_kw", "_pause_alarm", "_phase", "_plain_kw",
        "_request", "_short_row", "_signal", "_stale", "_started_s", "_steady", "_taken_kw",
        "_wanted", "_warm", "able", "cause", "circuit", "cycles", "down", "floor_kw", "free_s",
        "fuel", "fuel_kw", "fuels", "gap_h", "heat_kw", "idles", "light_by", "max_kw", "min_kw",
        "on", "on_draw", "phase", "sink_c", "spec", "water",
    )  # fmt: skip

    phases: ClassVar[tuple[str, ...]] = ("off", "starting", "running", "stopping", "down")
    start_word: ClassVar[str] = "the start"
    ambient: ClassVar[str] = "ambient_kw"
    """The name in the log of the heat that it takes from its surroundings."""
    driven: ClassVar[bool] = True
    """Whether electricity enters its heat balance, and is logged as ``drive_kw``."""
    follows_sink: ClassVar[bool] = False
    """Whether it is reassessed when ``sink_c`` has moved by the scenario's ``tolerance_k``."""

    keeps_low_load: ClassVar[bool] = False
    """Whether it cycles on a load below its minimum even if another unit could take that."""
    gauges: tuple[str, ...] = ()
    """The names in the log of what `readings` gives."""

    def __init__(self, name: str, circuit: Circuit, unit: Unit, kind: str, **facts: Any) -> None:
        self.fuels = fuels = unit.fuel_names(circuit.sim.layout)
        track = Track(
            heat_kw=Role.FLOW,
            fuel_kw=Role.INPUT,
            **{self.ambient: Role.INPUT},
            loss_kw=Role.LOSS,
            electricity_kw=Role.FLOW,
            phase=Role.STATE,
            **({"fuel_no": Role.STATE} if len(fuels) > 1 else {}),
            **({"drive_kw": Role.INPUT} if self.driven else {}),
            **(_WATER_ROLES if unit.water_l else {}),
            **dict.fromkeys(self.gauges, Role.STATE),
        )
        facts |= {"fuels": fuels, "max_kw": unit.max_kw, "min_kw": unit.min_kw}
        facts |= {"circuit": circuit.name, "phases": list(self.phases), "upkeep": unit.upkeep()}
        super().__init__(name, circuit.sim, kind, track, **facts)
        self.circuit = circuit
        self.spec = unit
        self.fuel = fuels[0] if fuels else ELECTRICITY
        self.min_kw, self.max_kw = unit.min_kw, unit.max_kw
        """Its limits now. No controller may keep a copy."""
        self.sink_c: float | None = None
        """The temperature that it must deliver, if it follows that and anything states it."""
        self.water = (
            UnitWater(name, unit, circuit, self._arrive, self._at_level) if unit.water_l else None
        )
        self.cycles = self.water is not None
        """Whether it serves a load below its minimum by switching itself on and off."""
        self.idles = self.cycles
        """Whether it can stay on with no load: on its water, or as the mean of no cycling."""
        self.gap_h = 0.0
        """The hours from a stop to its next heat, if no other unit can fill them at once."""
        self.phase = OFF
        """Its phase as the controller sees it, which is running while its thermostat cycles it."""
        self.heat_kw = self.fuel_kw = 0.0
        self.floor_kw = 0.0
        """What it gives whatever is asked: its minimum during min_on_h, or its dying fire."""
        self.able = True
        """Whether it can be asked for heat: neither down, stopping, nor within min_off_h."""
        self.on = False
        """Whether it is starting or running."""
        self.down: dict[str, tuple[str, int]] = {}
        """Why it cannot run: for each kind of reason, the words and the event."""
        self.cause: int | None = None
        """The event that best explains its present state."""
        self.light_by: tuple[float, str] | None = None
        """A time at which its controller needs its fire alight, whatever its water, and why."""
        self.on_draw: Callable[[], None] | None = None
        """Called when ``fuel_kw`` has changed."""
        self._phase = OFF
        """The phase that it is really in, as the log has it."""
        self._cycling = False
        """Whether its thermostat has stopped it, and it is not yet free to stop again."""
        self._warm = unit.cold_after_h is None or self.cycles
        self._cold_s = (unit.cold_after_h or 0.0) * HOUR if self.cycles else -inf
        self.free_s = -inf
        """The end of min_on_h while it runs, and else that of min_off_h."""
        self._output_kw = self._dying_kw = self._taken_kw = 0.0
        """The heat that it makes, that of its dying fire, and what its water takes back."""
        self._plain_kw = inf if self.cycles else self.min_kw
        """The least heat that it gives just as it is asked."""
        self._averaging = self._steady = self._moving_on = False
        self._stale = False
        """Whether its flows must be found again before the present settlement ends."""
        self._started_s = 0.0
        self._held_s = -inf
        """The end of min_on_h or min_off_h, until the log has said that it is held."""
        self._wanted = False
        self._request: tuple[str, int | None, dict[str, Any]] = ("", None, {})
        self._idle_kw = 0.0
        """The input that gives no heat: that of a start, and the standing loss."""
        self._idle_since_kw = 0.0
        """The same in the last row of the log."""
        self._short_row = len(fuels) == 1 and not (self.driven or self.cycles or self.gauges)
        self._signal = self.sim.env.event()
        self._alarm = Alarm(self.sim, self._wake)
        self._pause_alarm = Alarm(self.sim, circuit.touch)
        self.sim.env.process(self._life())
        self.sim.env.process(self._outages("maintenance", "planned maintenance", self.overhauls()))
        if unit.failure_every_h:
            self.sim.env.process(self._outages(FAILURE, "a failure", self.failures()))
        if self.follows_sink:
            circuit.before_settlement.append(self._follow_sink)
        circuit.running_kw.append(lambda: self.max_kw if self._phase == RUNNING else 0.0)
        if self.water is not None:
            circuit.water.units.append(self)
            self.facts["water_kwh_per_k"] = self.water.kwh_per_k
            self.follow(self.water.setpoints, self._follow_curve)
            if circuit.store is None:
                circuit.on_supply.append(self._aim)

    # What a kind gives.

    def flows(self, heat_kw: float) -> Flows:
        """What it takes and loses to give this heat now."""
        raise NotImplementedError

    def outlook(self) -> UnitOutlook:
        """What it can give and will take over the period, for the planner and the bound."""
        raise NotImplementedError

    def limits(self) -> tuple[float, float]:
        """Its least and greatest heat now."""
        return self.spec.min_kw, self.spec.max_kw

    def readings(self, heat_kw: float, drive_kw: float) -> Sequence[float]:
        """The values of its ``gauges``, while it makes this heat from this electricity."""
        return ()

    # Its life.

    def _life(self) -> Life:
        while True:
            yield from self._stand_by()
            yield from self._start()
            if not self.down:
                yield from self._run()
            yield from self._stop()

    def _stand_by(self) -> Life:
        unit, sim = self.spec, self.sim
        free_s, cold_s = self.free_s, self._cold_s
        while not (self._wanted and self.able):
            self._warm = unit.cold_after_h is None or sim.now < cold_s
            self._enter(DOWN if self.down and not self.paused else OFF)
            if self._cycling and self._wanted:
                return
            held = free_s > sim.now and not self._cycling  # in a cycle, its thermostat sees to that
            yield self._wait(min(free_s if held else inf, cold_s if cold_s > sim.now else inf))

    def _start(self) -> Life:
        cold = not self._warm
        hours, kwh = self.spec.start(cold)
        reason, cause, numbers = self._request
        self.cause = self.log(
            "start", reason, cause, cold=cold, start_h=hours, start_fuel_kwh=kwh, **numbers
        )
        self._warm = self.on = True
        self._started_s = self.sim.now + hours * HOUR
        if hours:
            self._enter(STARTING, starting_kw=kwh / hours)
            while self.sim.now < self._started_s and not self.down:
                yield self._wait(self._started_s)
            if not self.down:
                took = f"{self.start_word} took {hours:g} h"
                self.cause = self.log(self.phases[RUNNING], took, self.cause)

    def _run(self) -> Life:
        self.free_s = self._held_s = self.sim.now + self.spec.min_on_h * HOUR
        self._enter(RUNNING)
        while self.sim.now < self.free_s and not self.down:
            yield self._wait(self.free_s)
        waited = self._cycling or (self.cycles and self.spec.min_on_h)
        self._cycling = False
        if self.floor_kw or not self._wanted:
            self.floor_kw = 0.0
            self._wanted = True  # the settlement of this instant says whether it still is
            self.circuit.alert()
        elif waited and not (self.down or self._below_stop()):
            self._move_on()
        while self._wanted and not self.down:
            yield self._wait(inf)

    def _stop(self) -> Life:
        if self.down:
            why, cause = next(iter(self.down.values()))
            self._request = (f"{'off' if self.paused else 'down'} for {why}", cause, {})
        reason, cause, numbers = self._request
        ran_h = max(self.sim.now - self._started_s, 0.0) / HOUR
        self.cause = self.log("stop", reason, cause, burnt_h=ran_h, **numbers)
        self._cold_s = self.sim.now + (self.spec.cold_after_h or 0.0) * HOUR
        self.free_s = self._held_s = self.sim.now + self.spec.min_off_h * HOUR
        self._wanted = False
        if not self._cycling:
            self.circuit.alert(self.cause)
        if self.spec.burn_out_h and self._output_kw and NO_FUEL not in self.down:
            out_s = self.sim.now + self.spec.burn_out_h * HOUR
            self._dying_kw = self._output_kw / 2
            self._enter(STOPPING)
            while self.sim.now < out_s and NO_FUEL not in self.down:
                yield self._wait(out_s)

    def _outages(self, kind: str, words: str, spans: Iterable[Span]) -> Life:
        sim = self.sim
        for start_s, end_s in spans:
            yield sim.env.timeout(start_s - sim.now)
            hours = (end_s - start_s) / HOUR
            began = self.log(kind, f"down for {words} of {hours:,.1f} h", down_h=hours)
            self.block(kind, words, began)
            yield sim.env.timeout(end_s - sim.now)
            self.release(kind, self.log("back", f"{words} is over", began))

    def steady_electricity_kw(self) -> Steps:
        return Steps.constant(self.spec.standby_electricity_kw, self.sim.calendar.duration_s)

    def overhauls(self) -> list[Span]:
        return planned_spans(self.spec.planned_outages, self.sim.calendar)

    def failures(self) -> Iterator[Span]:
        """The failures of this run, without end. Each call gives the same."""
        if self.spec.failure_every_h:
            unit = self.spec
            yield from failure_spans(unit.failure_every_h, unit.repair_h, self.stream("fail"))

    # What others ask of it.

    def switch(self, on: bool, reason: str, cause: int | None, **numbers: Any) -> bool:
        """Ask it to start or stop, and say whether it did."""
        if not on and self._phase == STARTING:
            return False
        if self.water is not None:
            if not on and self._phase == RUNNING and self.water.raised:
                return False
            if self._switch_water(self.water, on, reason, cause, numbers):
                return True
        self._wanted = on
        self._request = (reason, cause, numbers)
        self._wake()
        self.sim.catch_up()
        return self.on == on

    def note_hold(self, reason: str, cause: int | None) -> int | None:
        """Log, once, that a minimum time keeps it from doing what is asked for this reason."""
        if self.sim.now >= self._held_s or self._phase == STARTING:
            return None
        hours, self._held_s = (self._held_s - self.sim.now) / HOUR, -inf
        rule = f"min_on_h keeps it {self.phases[RUNNING]}" if self.on else "min_off_h keeps it off"
        words = f"{rule} for {amount(hours)} h more; {reason}"
        self.cause = self.log("held", words, cause, held_h=hours)
        return self.cause

    def give(self, kw: float) -> None:
        """Give the circuit this heat from now, and log the flows.

        Below its minimum it cycles on its water. With no water it gives the mean of that.
        """
        unit, track, idle_kw = self.spec, self.track, self._idle_kw
        water = self.water
        self.heat_kw = output_kw = kw
        self._stale = False
        if kw >= self._plain_kw or (self._steady and self.min_kw <= kw <= self.max_kw):
            fuel_kw, ambient_kw, drive_kw, loss_kw = self.flows(kw)
        elif water is None:
            fuel_kw, ambient_kw, drive_kw, loss_kw = self._mean_flows(kw)
        else:
            kw -= self._taken_kw
            output_kw = self._heat_water(water, kw)
            plain = not self._averaging and (output_kw >= self.min_kw or self._phase != RUNNING)
            flows = self.flows(output_kw) if plain else self._mean_flows(output_kw)
            fuel_kw, ambient_kw, drive_kw, loss_kw = flows
            self._idle_since_kw += loss_kw
        self._output_kw = output_kw
        loss_kw += idle_kw
        drawn_kw = output_kw * unit.electricity_share + unit.standby_electricity_kw
        if self.fuels:
            fuel_kw += idle_kw
        else:
            drive_kw += idle_kw
        if self.on_draw and fuel_kw != self.fuel_kw:
            self.fuel_kw = fuel_kw
            self.on_draw()
        now, phase = self.sim.now, self._phase
        if self._short_row:
            track.rows += track.pack(now, kw, fuel_kw, ambient_kw, loss_kw, drawn_kw, phase)
            return
        row = [now, kw, fuel_kw, ambient_kw, loss_kw, drawn_kw + drive_kw, phase]
        if len(self.fuels) > 1:
            row.append(self.fuels.index(self.fuel))
        if self.driven:
            row.append(drive_kw)
        if water is not None:
            row += output_kw, water.kwh_per_k * (water.c - ROOM_C), water.c
        if self.gauges:
            row += self.readings(output_kw, drive_kw)
        track.rows += track.pack(*row)

    def idle(self) -> None:
        """Stay on with no load. With no water, that is a mean of cycling too."""
        if self.min_kw and not (self.cycles or self._averaging):
            self._note_mean_load(True, 0.0)

    def _note_mean_load(self, averaging: bool, kw: float) -> None:
        self._averaging = averaging
        self._plain_kw = inf if averaging or self.cycles else self.min_kw
        if averaging:
            below = "{} kW is below its least {} kW".format(*apart(kw, self.min_kw))
            pause = f"the stored heat would not outlast a pause of {amount(self.gap_h)} h"
            why = pause if self.cycles else "it has no water_l"
            words = f"{below} and {why}, so it gives the mean of cycling"
            self.log("mean_load", words, self.cause, asked_kw=kw)
        else:
            self.log("mean_load_over", "it no longer gives the mean of cycling", self.cause)

    def _mean_flows(self, kw: float) -> Flows:
        """Below its minimum they are those of running at that for a share of the time."""
        least_kw = self.min_kw
        averaging = self._phase == RUNNING and kw < least_kw * (1 - 1e3 * ROUNDING)
        averaging = averaging and (kw > 0 or self._averaging)
        if averaging != self._averaging:
            self._note_mean_load(averaging, kw)
        if not averaging:
            return self.flows(kw)
        fuel_kw, ambient_kw, drive_kw, loss_kw = self.flows(least_kw)
        share = kw / least_kw
        return fuel_kw * share, ambient_kw * share, drive_kw * share, loss_kw * share

    def reassess(self, hindrance: str = "conditions outside its range") -> None:
        """Find its limits and flows again. With no output left it is down for ``hindrance``."""
        least_kw, most_kw = self.limits()
        if not most_kw > 0:
            if OUT_OF_RANGE not in self.down:
                self.block(OUT_OF_RANGE, hindrance, self.log(OUT_OF_RANGE, f"down for {hindrance}"))
            return
        if OUT_OF_RANGE in self.down:
            began = self.down[OUT_OF_RANGE][1]
            self.release(OUT_OF_RANGE, self.log("back", "it is within its range again", began))
        if (least_kw, most_kw) != (self.min_kw, self.max_kw):
            self.min_kw, self.max_kw = least_kw, most_kw
            if self._plain_kw < inf:
                self._plain_kw = least_kw
            if self.floor_kw and self.phase == RUNNING:
                self.floor_kw = least_kw
            self.circuit.alert()
        if self.heat_kw or self._output_kw:
            self._renew_flows()

    def _renew_flows(self) -> None:
        """Find its flows again: now, or if its water hears of a settlement, once at its end."""
        if self.circuit.unsettled and self in self.circuit.water.stirred:
            self._stale = True
        else:
            self.give(self.heat_kw)

    def _follow_sink(self) -> None:
        was_c, sink_c = self.sink_c, self.circuit.sink_c()
        tolerance_k = self.sim.layout.tolerance_k
        if sink_c is not None and (was_c is None or abs(sink_c - was_c) >= tolerance_k):
            self.sink_c = sink_c
            self.reassess()
            self.sim.catch_up()

    def block(self, kind: str, words: str, cause: int) -> None:
        """Take it out of service, overriding min_on_h. ``words`` follow "down for"."""
        self.down[kind] = (words, cause)
        if self._cycling:
            self._stop_cycling()
        self.able = False
        if not self.on:
            self.cause = cause
        self._wake()
        self.circuit.alert(cause)

    def release(self, kind: str, cause: int) -> None:
        del self.down[kind]
        self.cause = next((event for _, event in self.down.values()), cause)
        self._wake()
        self.circuit.alert(cause)

    @property
    def paused(self) -> bool:
        """Whether only its own settings keep it off, so that it is in service all the same."""
        return bool(self.down) and self.down.keys() <= {DEAR, CUT_OFF}

    def may_pause(self, why: str) -> bool:
        """Whether its start and its min_on_h are over, and other units are ready to take over.

        If not, its circuit is touched then. ``why`` follows "off for".
        """
        until_s = self._started_s + self.spec.min_on_h * HOUR
        if self._phase in (STARTING, RUNNING) and self.sim.now < until_s:
            self._pause_alarm.set(until_s)
            return False
        return self.is_relieved(why, 0.0)

    def is_relieved(self, why: str, kept_kw: float) -> bool:
        """Whether others can give all of the load but ``kept_kw``. If not, they are started."""
        operator = self.circuit.operator
        return self.phase != RUNNING or not operator or operator.relieve(self.name, why, kept_kw)

    def hindrance(self) -> str | None:
        """What keeps it from giving more heat now, in words that follow its name."""
        if self.down:
            return f"is {'off' if self.paused else 'down'} for {next(iter(self.down.values()))[0]}"
        if self.phase in (STARTING, STOPPING):
            return f"is {self.phases[self.phase].replace('_', ' ')}"
        return None if self.able else "is within its min_off_h"

    def wait_s(self) -> float:
        """How long it would take from now to give heat, if it is able."""
        if self._cycling:
            return 0.0
        if self.on:
            return max(self._started_s - self.sim.now, 0.0)
        return self.spec.start(not self._warm)[0] * HOUR

    def finish(self) -> None:
        if self.cycles:
            self._restate()

    # Its water, as the circuit sees it.

    def spare_kwh(self) -> float:
        water = self.water
        if water is None or (self._cycling and self._phase != RUNNING):
            return 0.0
        above_k = water.now_c() - water.lowest_c
        return water.kwh_per_k * above_k if above_k > 0 else 0.0

    def storage_kwh(self) -> tuple[float, float]:
        return self.water.storage_kwh() if self.water else (0.0, 0.0)

    def can_give(self) -> bool:
        """While it runs below its maximum, that would only undo its controller's set-point."""
        return (self.phase != RUNNING or self.heat_kw >= self.max_kw) and self.spare_kwh() > 0

    def warming_kw(self) -> float:
        water = self.water
        if water is None or (above_k := water.now_c() - water.set_c) == 0:
            return 0.0
        if above_k < 0:
            return self.heat_kw if self._phase == RUNNING else 0.0
        return -self.spec.max_kw if self.phase != RUNNING and self.circuit.store else 0.0

    def room_kw(self) -> float:
        """While it runs there is always room, since the limit thermostat would stop it."""
        water = self.water
        roomy = water is not None and (self.phase == RUNNING or water.now_c() < water.limit_c)
        return self.heat_kw if roomy else 0.0

    def take(self, kw: float) -> bool:
        water = self.water
        assert water is not None
        if self._stale or kw != self._taken_kw or (water.drift_kw and water.now_c() != water.c):
            self._taken_kw = kw
            self._restate()
        self._thermostat(water, water.c)
        return self._stirs()

    # Its thermostats.

    def _heat_water(self, water: UnitWater, drawn_kw: float) -> float:
        """Move the water, from which this much is drawn, and give the heat that it makes."""
        if (lost_kw := water.advance()) is not None:
            self.track.amend("loss_kw", self._idle_since_kw + lost_kw)
        phase, c = self._phase, water.c
        if phase == RUNNING:
            wanted_kw = inf if c < water.set_c else drawn_kw if c == water.set_c else 0.0
            output_kw = wanted_kw if wanted_kw > self.min_kw else self.min_kw
            if output_kw > self.max_kw:
                output_kw = self.max_kw
            if c >= water.stop_c and not self._may_rest(drawn_kw):
                output_kw = drawn_kw
            cut_c = self._cut_c(water, output_kw - drawn_kw)
            marks = (water.lowest_c, water.set_c, water.stop_c, cut_c)
        else:
            output_kw = self._dying_kw if phase == STOPPING else 0.0
            turn_c = self._start_c(water, drawn_kw) if self._cycling else water.set_c
            marks = (water.lowest_c, turn_c, water.limit_c)
        net_kw = output_kw - drawn_kw
        if abs(net_kw) <= ROUNDING * output_kw:
            net_kw = 0.0
        cools = phase not in (RUNNING, STOPPING)
        marks = marks if net_kw or self._cycling else ()
        water.move(net_kw, marks, water.loss_kw_per_k if cools else 0.0)
        self._idle_since_kw = self._idle_kw
        at_rest = c == water.set_c and not (net_kw or self._taken_kw)
        self._steady = phase == RUNNING and at_rest and output_kw >= self.min_kw
        if self._stirs():
            self.circuit.water.stirred.setdefault(self, 0.0)
        return output_kw

    def _stirs(self) -> bool:
        """Whether its water must hear of each settlement."""
        if self._cycling or self._taken_kw:
            return True
        return not self._steady if self._phase == RUNNING else bool(self.warming_kw())

    def _may_rest(self, drawn_kw: float) -> bool:
        """Whether the circuit's heat would last from a stop of its fire to the next burn."""
        if not (self.gap_h and 0.0 < drawn_kw < self.min_kw):
            return True
        store, kwh = self.circuit.store, self.circuit.ride_through_kwh()
        kwh += self.min_kw / 2 * self.spec.burn_out_h
        return drawn_kw * self.gap_h <= kwh + (store.fill * store.capacity_kwh if store else 0.0)

    def _start_c(self, water: UnitWater, drawn_kw: float) -> float:
        """The foot of its band, unless from there the water would not outlast a start."""
        unit = self.spec
        if not (hours := unit.warm_start_h if self._warm else unit.start(cold=True)[0]):
            return water.start_c
        needed_c = water.lowest_c + (drawn_kw + unit.standing_loss_kw) * hours / water.kwh_per_k
        return needed_c if needed_c > water.start_c else water.start_c

    def _cut_c(self, water: UnitWater, surplus_kw: float) -> float:
        """Where min_on_h is cut short, so that the dying fire brings the water to its limit.

        It burns on if the load will rise before the water gets there.
        """
        if self.light_by and self.light_by[0] > self.sim.now:
            rise_k = surplus_kw * (self.light_by[0] - self.sim.now) / HOUR / water.kwh_per_k
            if water.c + rise_k < water.limit_c:
                return water.limit_c
        dying_kwh = self.min_kw / 2 * self.spec.burn_out_h
        cut_c = water.limit_c - dying_kwh / water.kwh_per_k
        return cut_c if cut_c > water.stop_c else water.stop_c

    def _thermostat(self, water: UnitWater, c: float) -> None:
        """Act on the flows that a settlement has left, with the water at this temperature."""
        drawn_kw, free = self.heat_kw - self._taken_kw, self.sim.now >= self.free_s
        if self._phase == RUNNING:
            if c < water.stop_c or water.drift_kw <= 0.0:
                return
            if not self._may_rest(drawn_kw):
                self._restate()
            elif not free and c >= self._cut_c(water, water.drift_kw):
                limit = f"to keep it within its limit of {water.limit_c:g} °C"
                words = f"its water is at {c:.1f} °C, and min_on_h is cut short {limit}"
                self.free_s = self._held_s = self.sim.now
                self.cause = self.log("limit", words, self.cause, water_c=c)
                self.circuit.alert(self.cause)
                self._wake()
            elif free:
                if self.light_by and c < self._cut_c(water, water.drift_kw):
                    return
                words = f"its water is at {c:.1f} °C, and its band ends at {water.stop_c:.1f} °C"
                words += "; {} kW is below its least {} kW".format(*apart(drawn_kw, self.min_kw))
                self._ask_itself(False, words, c)
        elif self._cycling:
            start_c = self._start_c(water, drawn_kw)
            if not free and (c <= start_c or self.light_by):
                self._pause_alarm.set(self.free_s)
            at_limit = water.drift_kw > 0.0 and c >= water.limit_c
            if self._phase == OFF and free and c <= start_c:
                words = f"its water is at {c:.1f} °C, and its band begins at {water.start_c:.1f} °C"
                if c > water.start_c:
                    lasts = f"would not outlast {self.start_word}"
                    words = f"its water is at {c:.1f} °C, and any cooler it {lasts}"
                self._ask_itself(True, f"{words}; {amount(drawn_kw)} kW are drawn", c)
            elif self._phase == OFF and free and self.light_by and self._is_due(self.light_by[0]):
                self._ask_itself(True, self.light_by[1], c)
            elif at_limit or (c <= water.lowest_c and drawn_kw > self._output_kw):
                event, end = ("limit", "take") if at_limit else ("cooled", "give")
                words = f"its water is at {c:.1f} °C, and can {end} no more"
                self.cause = self.log(event, words, self.cause, water_c=c)
                self._stop_cycling()
                self.circuit.alert(self.cause)

    def _is_due(self, at_s: float) -> bool:
        return self.sim.now + self.spec.start(not self._warm)[0] * HOUR >= at_s - 1e-3

    def _ask_itself(self, on: bool, reason: str, water_c: float) -> None:
        """Each burn of a cycle begins a chain of causes, or the chain would have no end."""
        self._cycling, self._wanted = True, on
        numbers = {"load_kw": self.heat_kw - self._taken_kw, "water_c": water_c}
        self._request = (reason, None if on else self.cause, numbers)
        self._wake()

    def _switch_water(
        self, water: UnitWater, on: bool, why: str, cause: int | None, numbers: dict[str, Any]
    ) -> bool:
        """Do what a controller asks with no start or stop, if it can, and say whether it did."""
        if not on:
            if self._cycling and self._phase != RUNNING:
                self._wanted = False
                self._stop_cycling()
            return not self.on
        kw = numbers.get("asked_kw", self.max_kw)
        if self.on or not self.able:
            return False
        if kw >= self.min_kw and self.circuit.store is not None:
            return False
        if (c := water.now_c()) <= self._start_c(water, kw):
            return False
        words = f"its water is at {c:.1f} °C, and serves first; {why}"
        self.cause = self.log("called", words, cause, water_c=c, **numbers)
        self._cycling = True
        self._show()
        return True

    def _stop_cycling(self) -> None:
        self._cycling = False
        if self._phase != RUNNING:
            if self.sim.now < self.free_s < self._alarm.due_s:
                self._alarm.set(self.free_s)
            self._show()

    def _follow_curve(self, curve_c: float) -> None:
        assert self.water is not None
        self.water.own_c = curve_c
        if not self.sim.now and self.circuit.outlets:
            self.circuit.before_settlement.append(self._aim)
        self._aim()

    def _aim(self) -> None:
        water, firing = self.water, self._phase in (STARTING, RUNNING)
        if water is not None and (set_c := water.wanted_c(firing)) != water.set_c:
            water.aim_at(set_c)
            self._steady = False
            if self._stirs():
                self.circuit.water.stirred.setdefault(self, 0.0)
            self.circuit.touch()
            self._renew_flows()

    def _arrive(self) -> None:
        if not self._moving_on:
            self.circuit.touch()

    def _at_level(self) -> None:
        """Its water has reached a level. If its fire is switched there, that moves the water."""
        water, wanted = self.water, self._wanted
        assert water is not None
        if self._output_kw <= self.min_kw and not self.light_by and self._cycles_alone(water):
            self._thermostat(water, water.now_c())
        if self._wanted == wanted:
            self._move_on()

    def _move_on(self) -> None:
        """Its water or its fire has changed. Within a cycle the circuit need not hear of that."""
        water = self.water
        assert water is not None
        self._moving_on = True
        self._restate()
        self._moving_on = False
        if self.phase != RUNNING and not self._stirs():
            return  # it only cools
        if self._cycles_alone(water):
            self._thermostat(water, water.c)
        else:
            self.circuit.touch()

    def _cycles_alone(self, water: UnitWater) -> bool:
        """Whether it serves a low load from its water, with nothing else in motion."""
        circuit = self.circuit
        return (
            0.0 < self.heat_kw < self.min_kw
            and not (self._taken_kw or water.raised or circuit.unsettled)
            and circuit.water.pipes not in circuit.water.stirred
        )

    def _below_stop(self) -> bool:
        """Whether it cycles by itself, and its water has yet to reach the top of its band."""
        water = self.water
        assert water is not None
        return not self.light_by and self._cycles_alone(water) and water.now_c() < water.stop_c

    def _restate(self) -> None:
        self._steady = False
        self.give(self.heat_kw)

    # The mechanics of waiting.

    def _enter(self, phase: int, starting_kw: float = 0.0) -> None:
        self._phase = phase
        kept_warm = phase in (RUNNING, STOPPING) if self.cycles else self._warm and phase != DOWN
        self._idle_kw = starting_kw + (self.spec.standing_loss_kw if kept_warm else 0.0)
        self._show()

    def _show(self) -> None:
        """Set all that its controller sees."""
        phase, held = self._phase, self.sim.now < self.free_s
        if self._cycling:
            self.phase, self.on, self.able, self.floor_kw = RUNNING, True, True, 0.0
            self._move_on()
            return
        self.phase, self.on = phase, phase in (STARTING, RUNNING)
        self.able = not self.down and (self.on or (phase == OFF and not held))
        self.heat_kw = self.floor_kw = self._dying_kw if phase == STOPPING else 0.0
        if phase == RUNNING and held:
            self.floor_kw = self.min_kw
        self._restate()
        self.circuit.alert()

    def _wait(self, until_s: float) -> Any:
        """An event for the next request, outage or deadline, whichever comes first."""
        self._alarm.set(until_s)
        self._signal = self.sim.env.event()
        return self._signal

    def _wake(self) -> None:
        if not self._signal.triggered:
            self._signal.succeed()
