"""Why the base units fall short, and why a unit starts or stops: in words, and as an event."""

from typing import TypeAlias

from ....sim.words import amount
from ...generators.unit import NO_FUEL as OUT_OF_FUEL
from ...generators.unit import STARTING, HeatUnit
from ..allocation import Allocation, rests
from ..interface import FOLLOW, Ranked
from ..reasons import load_above, load_below, noun, spent
from .orders import Orders, Plant
from .tank import TankMarks

BACKUP_CAUSES = ("none", "peak", "low_load", "start_up", "outage", "no_fuel", "strategy")
NONE, PEAK, LOW_LOAD, START_UP, OUTAGE, NO_FUEL, STRATEGY = range(7)

Reason: TypeAlias = tuple[str, int | None]
"""The words, and the event that is the cause."""


class Why:
    """The dispatcher's reasons. A ``trigger`` is the event that began the present settlement."""

    def __init__(self, plant: Plant, orders: Orders, marks: TankMarks) -> None:
        self._plant, self._orders, self._marks = plant, orders, marks
        self._backups = backups = [unit for unit in plant.units if unit not in plant.base]
        self._helping = plant.units if orders.cascade else backups
        """The units that may be called when the lead, or the stage of a cascade, falls short."""

    def backup_cause(self) -> tuple[int, HeatUnit | None]:
        """Why the base units do not cover the load, and the one that is hindered, if any."""
        plant, orders = self._plant, self._orders
        base, load_kw, joint = plant.base, plant.load_kw, plant.joint
        down = [unit for unit in base if unit.down]
        too_high = load_kw > joint.max_kw
        if down and (too_high or load_kw < joint.min_kw or not any(unit.on for unit in base)):
            if down[0].paused:
                return STRATEGY, down[0]
            return NO_FUEL if OUT_OF_FUEL in down[0].down else OUTAGE, down[0]
        for unit in base:
            held_off = not unit.able and not unit.down
            if unit.phase == STARTING or (held_off and (orders.wants(unit) or not self._backups)):
                return START_UP, unit
        if too_high and all(unit.on for unit in base):
            return PEAK, None
        return LOW_LOAD if load_kw < joint.min_kw > 0 or orders.shunned else STRATEGY, None

    def short(self, plan: Allocation | None = None) -> Reason:
        """The same in words. ``plan`` is what the units are about to give, if they do not yet."""
        plant, orders = self._plant, self._orders
        cause, unit = self.backup_cause()
        if unit is not None:
            return f"{unit.name} {unit.hindrance()}", unit.cause
        if orders.shunned and plant.load_kw >= plant.joint.min_kw:
            words = f"nothing could take the heat of {orders.shunned[0].name}'s shortest burn"
        elif cause == PEAK:
            words = load_above(plant.load_kw, plant.joint)
        elif cause == LOW_LOAD:
            words = load_below(max(plant.load_kw, 0.0), plant.joint)
        else:
            kw = sum(plan.wanted.get(u, u.floor_kw) if plan else u.heat_kw for u in plant.base)
            words = f"mode {plant.mode} holds {plant.joint.name} at {amount(kw)} kW"
        return words, orders.mode_event

    def spent_backups(self) -> str:
        """Clauses to add to that, on the other units that can give no more."""
        others = self._other_helpers(self.backup_cause()[1])
        return spent(others, {unit: unit.heat_kw for unit in others})

    def _other_helpers(self, named: HeatUnit | None) -> list[HeatUnit]:
        return [unit for unit in self._helping if unit is not named]

    def asked(self, unit: HeatUnit, trigger: int | None) -> Reason:
        """Why a unit has its set-point."""
        plant, orders = self._plant, self._orders
        events, now = plant.sim.events, plant.sim.now
        reason, mode, asked = "", orders.mode_event, orders.decision.setpoints
        if orders.asked_s == now:  # an earlier reason has the numbers of its own time
            reason = orders.decision.reason
            if not reason and isinstance(asked, Ranked) and asked.reason:
                reason = asked.reason()
        reason = reason or f"load {amount(max(plant.load_kw, 0.0))} kW"
        new_mode = mode is not None and events[mode].time_s == now
        cause = mode if new_mode or trigger is None else trigger
        stage, joint = orders.stage_event, orders.joint_setpoint
        cascade = None if joint is None or rests(joint) else orders.cascade
        staged = stage is not None and events[stage].time_s == now
        if cascade and (staged or unit not in cascade.stage):
            return f"stage {cascade.number}: {cascade.reason()}", stage
        return f"mode {plant.mode}: {reason}", cause

    def switched(self, unit: HeatUnit, plan: Allocation, trigger: int | None, kept: bool) -> Reason:
        """Why a plan starts or stops a unit. ``kept`` says if it stayed on to bridge a start."""
        plant, store = self._plant, self._plant.store
        if unit in plan.called:
            state = "at its discharge limit"
            if store.fill <= plant.reserve_fill:
                state = "at its reserve"
            elif store.fill <= self._marks.floor_fill:
                state = "kept to bridge a start"
            tank = f"; {store.name} is {state if store.fill else 'empty'}"
            return self._called(unit, plan, trigger, tank if store.capacity_kwh else "")
        if unit in self._orders.setpoints:
            reason, cause = self.asked(unit, trigger)
            down = next((other for other in plant.base if other.down), None)
            if down and not unit.on:
                return f"{down.name} {down.hindrance()}; {reason}", down.cause
            if unit.on and kept:
                return f"{reason}; a new start can now be bridged", cause
            return reason, cause
        if unit.spec.reserve and not any(other.down for other in plant.units):
            return f"it is a reserve, and no other {noun(plant.units)} is down", trigger
        return f"load {amount(plant.load_kw)} kW is covered without it", trigger

    def started_early(
        self, unit: HeatUnit, plan: Allocation, trigger: int | None, hours: float, kwh: float
    ) -> Reason:
        """Why a unit starts while the tank still serves. Its start needs these hours and kWh."""
        store = self._plant.store
        tank = f"; its start takes {amount(hours)} h"
        if store.fill:
            held = f"{store.name} holds {amount(store.fill * store.capacity_kwh)} kWh"
            tank = f"; {held}, and a start of {amount(hours)} h may need {amount(kwh)} kWh"
        return self._called(unit, plan, trigger, tank, later=True)

    def _called(
        self, unit: HeatUnit, plan: Allocation, trigger: int | None, tank: str, later: bool = False
    ) -> Reason:
        """Why a unit starts that no set-point asks for. ``tank`` is the clause on stored heat."""
        plant, orders = self._plant, self._orders
        named = self.backup_cause()[1]
        others = self._other_helpers(named)
        if isinstance(orders.decision.setpoints, Ranked):
            why, cause = self.asked(unit, None)
            others = list(dict.fromkeys([*orders.setpoints, *plant.units]))
        elif unit in plant.base and named in (None, unit):
            why, cause = f"load {amount(max(plant.load_kw, 0.0))} kW in mode {plant.mode}", None
            if orders.setpoints.get(unit) is FOLLOW and plant.load_kw > 0:
                why += ", and no other unit can serve it better"
        else:
            why, cause = self.short(None if later else plan)
        ahead = others[: others.index(unit)] if unit in others else []
        behind = [b for b in others if b.down and b not in ahead] if unit.spec.reserve else []
        why += tank + spent(ahead + behind, plan.wanted | plan.cycling)
        if (
            trigger is not None
            and orders.by_name.get(plant.sim.events[trigger].agent) not in plant.base
        ):
            cause = trigger
        return why, orders.mode_event if cause is None else cause
