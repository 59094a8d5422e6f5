"""The controller's agent: it asks the controller, and has the units do what that decides."""

from math import inf, nextafter

from ....sim.agent import Agent, Alarm
from ....sim.circuit import Circuit
from ....sim.log import Role, Track
from ....sim.ports import Store
from ...distribution.pipework import Pipework
from ...generators.unit import RUNNING, HeatUnit
from ..allocation import Allocation
from ..cascade import Cascade, most_kw
from ..foresight import (
    MEMORY_H,
    Peaks,
    Stored,
    is_prompt,
    lockout_h,
    longest_start_h,
    pause_h,
    slowest_start_h,
    top_fill,
)
from ..interface import BASE, FOLLOW, Base, Controller, Decision, Ranked, View
from .look_ahead import RiseStarts, TankStarts
from .orders import Orders
from .short_cut import (
    ShortCut,
    all_steady,
    first_backup,
    following,
    lead_follows,
    ranked_follower,
    steady,
)
from .switching import Switching
from .tank import NoTank, TankMarks
from .why import BACKUP_CAUSES, NONE, Why


class Dispatcher(Agent):
    """The agent that runs one circuit's units as its controller decides.

    Whatever the controller, it starts a unit when the stored heat will last no longer than that
    start takes, and stops none whose restart the stored heat could not bridge. Only a set-point
    that is a plain number is never overruled.
    """

    __slots__ = (
        "_above_reserve", "_alarm", "_backup_cause", "_backups", "_cascade", "_high_kw",
        "_looks_ahead", "_low_kw", "_marks", "_orders", "_peaks", "_prompt", "_rise_starts",
        "_short_cut", "_switching", "_tank_starts", "_why", "base", "circuit", "controller",
        "joint", "load_kw", "mode", "reserve_fill", "store", "top_fill", "units", "view",
    )  # fmt: skip

    def __init__(
        self,
        name: str,
        circuit: Circuit,
        units: list[HeatUnit],
        base: list[HeatUnit],
        controller: Controller,
        reserve_fill: float,
        rotate_h: float | None = None,
    ) -> None:
        super().__init__(
            name,
            circuit.sim,
            "controller",
            Track(backup_cause=Role.STATE),
            circuit=circuit.name,
            boilers=[unit.name for unit in units],
            base=[unit.name for unit in base],
            backup_causes=list(BACKUP_CAUSES),
            reserve_fill=reserve_fill,
        )
        circuit.operator = self
        self.circuit = circuit
        self.units = units
        self.base = base
        """The units that work together as the lead, by priority. The others are backups."""
        self.store: Store = circuit.store or NoTank()
        self.reserve_fill = reserve_fill
        self.top_fill = top_fill(base, self.store.capacity_kwh)
        self.load_kw = 0.0
        self.mode: str | None = None
        start_h = longest_start_h(units)
        self._peaks = Peaks(start_h / 2)
        self._cascade = Cascade(base, self._peaks, rotate_h) if len(base) > 1 else None
        self.joint: Base = self._cascade or base[0]
        self.controller = controller
        self.view = View(self)
        self._alarm = Alarm(self.sim, circuit.alert)
        self._low_kw = self._high_kw = 0.0
        """The loads for which the controller's decision holds."""
        self._above_reserve = False
        self._backups = [unit for unit in units if unit not in base]
        """The units that are neither base units nor run by price."""
        self._backup_cause = NONE
        self._short_cut: ShortCut | None = None
        self._looks_ahead = bool(start_h or self._cascade or any(map(pause_h, units)))
        self._prompt = not self._looks_ahead and not any(
            unit.cycles or unit.spec.min_on_h or unit.spec.reserve for unit in units
        )
        """Whether every unit does at once what it is asked."""
        relieved = any(map(is_prompt, units))
        for unit in units:
            # With no stated water and nothing to relieve it, its mean load may be nothing.
            unit.idles = unit.cycles or not relieved
            unit.gap_h = 0.0 if relieved else pause_h(unit)

        self._orders = orders = Orders(self, self._cascade)
        self._marks = marks = TankMarks(self.store, reserve_fill)
        self._why = why = Why(self, orders, marks)
        self._switching = switching = Switching(self, orders, marks, why, self._peaks)
        self._tank_starts = TankStarts(self, orders, marks, why, switching)
        slow = [unit for unit in units if slowest_start_h(unit) or lockout_h(unit)]
        self._rise_starts = RiseStarts(self, orders, switching, slow) if slow else None
        if slow and isinstance(circuit.settler, Pipework) and circuit.settler.tank_first:
            circuit.settler.on_drain = self._note_drain

    def dispatch(self, load_kw: float) -> float:
        asking = self.circuit.alerted or not self._low_kw <= load_kw < self._high_kw
        if asking:
            self._ask(load_kw if load_kw > 0.0 else 0.0)
        self.load_kw = load_kw
        if self._looks_ahead:
            self._peaks.note(self.sim.now, load_kw)
        if asking:
            self._short_cut = self._short_cut_at_once()
        if self._short_cut is not None:
            follower, steady_kw, least_kw, top_kw, most_fill = self._short_cut
            if follower is not None:
                if least_kw <= load_kw <= top_kw and self.store.fill <= most_fill:
                    if load_kw - steady_kw != follower.heat_kw:
                        follower.give(load_kw - steady_kw)
                    return 0.0
            elif load_kw >= least_kw:
                surplus_kw = steady_kw - load_kw
                if self._marks.levels(surplus_kw) and -surplus_kw <= self._tank_starts.foreseen_kw:
                    return surplus_kw
        return -self._allocate().lack_kw

    def shortage(self) -> tuple[str, int | None]:
        return self._why.short()

    def spent_backups(self) -> str:
        return self._why.spent_backups()

    def relieve(self, name: str, why: str, kept_kw: float) -> bool:
        self.store.advance()
        unit = self._orders.by_name[name]
        return self._tank_starts.relieve(unit, why, kept_kw, self._stored())

    # For controllers.

    @property
    def woken(self) -> bool:
        return self._switching.woken

    def together_kw(self) -> float:
        return self._cascade.together_kw if self._cascade else self.joint.min_kw

    def stage(self) -> tuple[int, float]:
        cascade = self._cascade
        return (cascade.number, most_kw(cascade.stage)) if cascade else (1, self.joint.max_kw)

    def lead_by_price(self, names: list[str]) -> None:
        """Count these units as base units in the log, since their prices say when they run."""
        self.facts["base"] = names
        self._backups = [u for u in self.units if u not in self.base and u.name not in names]

    # Asking the controller.

    def _ask(self, load_kw: float) -> None:
        self.load_kw = load_kw
        cascade, orders, now = self._cascade, self._orders, self.sim.now
        if cascade:
            cascade.review()
        if self.reserve_fill:
            self._note_reserve()
        last, decision = orders.decision, self.controller(self.view)
        self._switching.woken = False
        if cascade and BASE in decision.setpoints:
            stage = cascade.stage
            self._peaks.note(now, load_kw)
            cascade.share(decision.setpoints[BASE], load_kw, self._stored())
            if cascade.stage != stage:  # the mode may name the stage
                decision = self.controller(self.view)
        if decision.mode != self.mode:
            orders.log_mode(decision, self._cause_of_mode(last))
            self.mode = decision.mode
        # Any step of the load may change the stage of a cascade.
        band = None if cascade and BASE in decision.setpoints else decision.loads_kw
        self._low_kw, self._high_kw = band or (load_kw, nextafter(load_kw, inf))
        if self._low_kw <= 0.0:
            self._low_kw = -inf
        until_s = decision.until_s
        self._alarm.set(until_s if until_s is not None and until_s > now else inf)
        if decision.fills or last.fills or last.mode == "":
            self._marks.watch_asked(decision.fills)
        orders.read(decision)

    def _cause_of_mode(self, last: Decision) -> int | None:
        """A unit's event that merely falls on the start, or on a step of the load, is none."""
        cause = self.circuit.cause
        if cause is not None and self.sim.events[cause].agent in self._orders.by_name:
            stepped = last.loads_kw and not self._low_kw <= self.load_kw < self._high_kw
            return None if stepped or self.mode is None else cause
        return cause

    def _note_reserve(self) -> None:
        """The tank logs that it is empty only at 0, so a reserve needs its own link in a chain."""
        was_above, self._above_reserve = self._above_reserve, self.store.fill > self.reserve_fill
        if was_above and not self._above_reserve:
            why, cause = self._why.short()
            reason = f"{self.store.name} is down to its reserve of {self.reserve_fill:.0%}; {why}"
            self.circuit.note_cause(self.log("reserve", reason, cause, fill=self.store.fill))

    # Running the units.

    def _allocate(self, again: bool = False) -> Allocation:
        marks, trigger = self._marks, self.circuit.cause
        if marks.charging and (self.store.fill >= marks.floor_fill or not marks.charging.on):
            marks.end_charge()
        stored = self._stored()
        if self._cascade:
            self._orders.share(stored)
        if self._rise_starts:
            stored.awaited = self._rise_starts.meet()
        plan = self._switching.carry_out(stored, trigger, self._tank_starts.kept)
        if self._looks_ahead:
            off = [unit for unit in self.units if not unit.on]
            self._tank_starts.review(plan, stored, trigger)
            for unit in off:
                if unit.phase == RUNNING and not again:
                    return self._allocate(again=True)  # its water gives heat at once
        if plan.lack_kw > 0:
            self.circuit.note_cause(trigger)  # a stop that was asked for here is no cause of a lack
        if self._backups:
            self._note_backup()
        self._short_cut = self._short_cut_after(plan)
        return plan

    def _stored(self) -> Stored:
        store, most_kw = self.store, self.store.discharge_limit_kw
        return Stored(
            most_kw if store.fill > self._marks.floor_fill else 0.0,
            most_kw if store.fill > self.reserve_fill else 0.0,
            most_kw,
            store.charge_limit_kw,
            store.fill * store.capacity_kwh,
            store.capacity_kwh,
            self.circuit.ride_through_kwh,
            self._peaks.highest(self.sim.now, MEMORY_H)[0] if self._looks_ahead else 0.0,
            self._marks.charging,
        )

    def _note_backup(self) -> None:
        """Log why backups give heat. A dying fire keeps the last reason."""
        cause = NONE
        for unit in self._backups:
            if unit.on and unit.heat_kw > unit.floor_kw:
                cause = self._why.backup_cause()[0]
                break
            if unit.heat_kw:
                cause = self._backup_cause or self._why.backup_cause()[0]
        if cause != self._backup_cause:
            self._backup_cause = cause
            self.track.write(self.sim.now, cause)

    def _note_drain(self, kwh: float, kw: float) -> None:
        if self._rise_starts and self._rise_starts.note_drain(kwh, kw):
            self._short_cut = None

    # Sparing an allocation.

    def _short_cut_at_once(self) -> ShortCut | None:
        """For a new decision, which may need no allocation at all."""
        orders, units, load_kw = self._orders, self.units, self.load_kw
        asked, setpoints = orders.decision.setpoints, orders.setpoints
        if self._backup_cause or self._marks.charging or orders.joint_setpoint is not None:
            return None
        if self._prompt and type(asked) is Ranked and asked.exact and load_kw > 0.0:
            steady_kw = self._switching.carry_out_exactly(asked.follower, self._backups)
            if steady_kw is None:
                return None
            return following(asked.follower, steady_kw) if asked.follower else steady(steady_kw)
        if setpoints.get(units[0]) is FOLLOW:
            short_cut = lead_follows(units, setpoints, self.store.capacity_kwh > 0.0)
            return None if short_cut and self._looks_ahead and self._may_start() else short_cut
        prompt = units[0] if self._prompt and units[0] in setpoints else None
        if (found := all_steady(units, setpoints, prompt)) is None:
            return None
        short_cut, changes = found
        steady_kw, least_kw = short_cut[1], short_cut[2]
        if load_kw < least_kw or not self._marks.levels(steady_kw - load_kw):
            return None
        for unit in self._backups:
            if unit.on:
                return None  # an allocation logs why it gives heat
        if self._looks_ahead and self._may_start(load_kw - steady_kw, idle=not steady_kw):
            return None
        for unit, kw in changes:
            if unit.on != (kw > 0.0) and not self._switching.switch_as_asked(unit, kw):
                return None
            if kw:
                unit.give(kw)
        return short_cut

    def _may_start(self, lack_kw: float = 0.0, idle: bool = False) -> bool:
        """Whether a start may be due, for a rise or because the tank makes up this lack."""
        peak_kw = self._peaks.highest(self.sim.now, MEMORY_H)[0] if idle else 0.0
        if not self._tank_starts.are_far(lack_kw, peak_kw):
            return True
        return bool(self._rise_starts and self._rise_starts.meet())

    def _short_cut_after(self, plan: Allocation) -> ShortCut | None:
        """For the loads that follow an allocation."""
        orders, units, cause = self._orders, self.units, self._backup_cause
        asked, setpoints = orders.decision.setpoints, orders.setpoints
        if plan.kept or orders.joint_setpoint is not None:
            return None
        if self._rise_starts and self._rise_starts.awaited:
            return None
        if cause and not (self._cascade or type(asked) is Ranked):
            return first_backup(units, setpoints, plan, cause, self._marks)
        if cause or self._marks.charging:
            return None
        if type(asked) is Ranked and (follower := asked.follower):
            return None if self._looks_ahead else ranked_follower(units, setpoints, plan, follower)
        if setpoints.get(units[0]) is FOLLOW:
            return lead_follows(units, setpoints, self.store.capacity_kwh > 0.0)
        found = all_steady(units, setpoints)
        return found[0] if found and not found[1] else None
