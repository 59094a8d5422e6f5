"""Starting, stopping and setting the units, until they do what an allocation wants."""

from collections.abc import Mapping

from ...generators.unit import RUNNING, STARTING, HeatUnit
from ..allocation import Allocation, allocate, rests
from ..foresight import Peaks, Stored
from ..interface import FOLLOW, AtLeast
from .orders import Orders, Plant
from .tank import TankMarks
from .why import Reason, Why


class Switching:
    """The switching of a circuit's units. Each start and stop gets its reason and its numbers."""

    def __init__(
        self, plant: Plant, orders: Orders, marks: TankMarks, why: Why, peaks: Peaks
    ) -> None:
        self._plant, self._orders, self._marks = plant, orders, marks
        self._why, self._peaks = why, peaks
        self.woken = False
        """Whether a resting unit has had to be started since the controller was last asked."""

    def carry_out(
        self, stored: Stored, trigger: int | None, kept: Mapping[HeatUnit, float]
    ) -> Allocation:
        """Allocate the load, and switch and set the units. ``kept`` is that of the last time."""
        plant, orders, marks = self._plant, self._orders, self._marks
        for unit in plant.base:
            if not unit.able and not unit.down and unit in orders.setpoints and orders.wants(unit):
                unit.note_hold(*self._why.asked(unit, trigger))
        units, setpoints = orders.in_play(stored)
        started: list[HeatUnit] = []
        while True:
            plan = allocate(units, setpoints, plant.load_kw, stored)
            switched = self._switch_one(plan, stored, trigger, kept)
            if switched is None:
                break
            if switched.on:
                started.append(switched)
            elif switched in started:
                # One start for each unit makes sure that this loop ends.
                units = [unit for unit in units if unit is not switched]
                setpoints = {b: kw for b, kw in setpoints.items() if b is not switched}
        for unit in plant.units:
            if unit.phase == RUNNING:
                kw = plan.cycling.get(unit, plan.wanted.get(unit, unit.floor_kw))
                if kw != unit.heat_kw:
                    unit.give(kw)
                if not kw:
                    unit.idle()
        if marks.charging:
            if plan.short_kw <= 0:
                marks.end_charge()
        elif plan.overshooting:
            self._charge_with(plan.overshooting)
        return plan

    def carry_out_exactly(self, follower: HeatUnit | None, backups: list[HeatUnit]) -> float | None:
        """Follow exact set-points with no allocation, and give the kW of all but the follower.

        None if that is not enough, since a unit is hindered or one of ``backups`` has switched.
        """
        steady_kw = 0.0
        for unit, setpoint in self._orders.setpoints.items():
            kw = setpoint.kw if isinstance(setpoint, AtLeast) else 0.0
            if unit.on != (kw > 0):
                asked_kw = self._plant.load_kw - steady_kw if unit is follower else kw
                if not self.switch_as_asked(unit, asked_kw) or unit in backups:
                    return None
            if kw and unit is not follower:
                steady_kw += kw
                if kw != unit.heat_kw:
                    unit.give(kw)
        return steady_kw

    def switch_as_asked(self, unit: HeatUnit, kw: float) -> bool:
        """Start a unit for these kW, or stop it, as its set-point asks. Say whether it did."""
        circuit = self._plant.circuit
        trigger = circuit.cause
        reason = self._why.asked(unit, trigger)
        done = self._stop(unit, reason) if unit.on else self.start(unit, reason, kw)
        circuit.note_cause(trigger)  # a stop that was asked for is no cause of what follows
        return done

    def start(self, unit: HeatUnit, reason: Reason, asked_kw: float) -> bool:
        """Ask a unit to start, and say whether it did."""
        load_kw, fill = self._plant.load_kw, self._plant.store.fill
        return unit.switch(True, *reason, load_kw=load_kw, fill=fill, asked_kw=asked_kw)

    def start_early(self, unit: HeatUnit, reason: Reason, plan: Allocation, stored: Stored) -> None:
        """Start a unit that a plan for later calls, and let it charge the tank."""
        if self.start(unit, reason, self._asked_kw(unit, plan, stored)):
            self.woken |= rests(self._orders.setpoints.get(unit))
            self._charge_with(unit)

    def _stop(self, unit: HeatUnit, reason: Reason) -> bool:
        return unit.switch(False, *reason, load_kw=self._plant.load_kw, fill=self._plant.store.fill)

    def _charge_with(self, unit: HeatUnit) -> None:
        self._marks.charge_with(unit, to_top=self._orders.setpoints.get(unit) is FOLLOW)

    def _switch_one(
        self, plan: Allocation, stored: Stored, trigger: int | None, kept: Mapping[HeatUnit, float]
    ) -> HeatUnit | None:
        """Stop, or else start, one unit. Each changes what the others must give."""
        units, circuit, setpoints = self._plant.units, self._plant.circuit, self._orders.setpoints
        for unit in units:
            if unit.on != (unit in plan.wanted):
                break
        else:
            return None
        stopping = [unit for unit in units if unit.on and unit not in plan.wanted]
        starting = [unit for unit in plan.wanted if not unit.on]
        if len(starting) > 1:
            # A later backup that is held at its minimum may leave the earlier ones nothing to do.
            led = [unit for unit in starting if unit not in plan.called]
            held = [b for b in reversed(starting) if b.min_kw and b.spec.min_on_h]
            starting = list(dict.fromkeys(led + held + starting))
        for unit in stopping + starting:
            if unit.phase == STARTING:
                continue
            reason = self._why.switched(unit, plan, trigger, bool(kept.get(unit)))
            if not unit.on:
                self.woken |= rests(setpoints.get(unit))
                if self.start(unit, reason, self._asked_kw(unit, plan, stored)):
                    return unit
                continue
            if not unit.floor_kw:
                self._calm_fire(unit, stored)
            if self._stop(unit, reason):
                return unit
            if unit in setpoints or plan.can_spare(unit):
                circuit.note_cause(unit.note_hold(*reason) or circuit.cause)
        return None

    def _asked_kw(self, unit: HeatUnit, plan: Allocation, stored: Stored) -> float:
        """Below its minimum, a unit serves from its water before it lights its fire."""
        kw, water, load_kw = plan.wanted[unit], unit.water, max(self._plant.load_kw, 0.0)
        if water is None:
            return kw
        if not stored.capacity_kwh:
            return min(kw, load_kw)
        load_kw = min(load_kw, self._peaks.level_kw)
        if water.now_c() > water.stop_c or not stored.takes(unit, unit.min_kw - load_kw):
            return min(kw, load_kw)
        return kw

    def _calm_fire(self, unit: HeatUnit, stored: Stored) -> None:
        """Turn a unit down before its stop, if the tank has no room for its dying fire."""
        units = self._plant.units
        load_kw = self._plant.load_kw - sum([b.floor_kw for b in units])
        load_kw -= sum([b.min_kw - b.floor_kw for b in units if b.on and b is not unit])
        surplus_kwh = (unit.heat_kw / 2 - load_kw) * unit.spec.burn_out_h
        room_kwh = stored.capacity_kwh - stored.tank_kwh
        if surplus_kwh > room_kwh and (stored.capacity_kwh or unit.idles):
            fitting_kw = 2 * (load_kw + room_kwh / unit.spec.burn_out_h)
            unit.give(max(fitting_kw, 0.0 if unit.idles else unit.min_kw))
