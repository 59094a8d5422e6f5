"""Starts that come before their load: for a rise that is known, and for a tank that runs out."""

from math import inf

from ....sim.agent import Alarm
from ....sim.series import HOUR
from ....sim.words import amount, apart
from ...generators.unit import OFF, STOPPING, HeatUnit
from ..allocation import Allocation, allocate_ahead
from ..foresight import Stored, lockout_h, longest_start_h, pause_h
from ..interface import STAND_BY
from ..rises import SLACK_S, Rises, needed_at_once
from .orders import Orders, Plant
from .switching import Switching
from .tank import TankMarks
from .why import Why


class RiseStarts:
    """The starts of units that are lit ahead of a rise of the load, and idle until it comes."""

    def __init__(
        self, plant: Plant, orders: Orders, switching: Switching, slow: list[HeatUnit]
    ) -> None:
        """``slow`` are the units whose start, or restart, takes time."""
        self._plant, self._orders, self._switching, self._slow = plant, orders, switching, slow
        self.awaited: list[HeatUnit] = []
        """The units that the next rise will need at once."""
        self._rises: Rises | None = None
        self._alarm = Alarm(plant.sim, plant.circuit.alert)
        start_h = longest_start_h(plant.units)
        self._gap_h = start_h + max(map(lockout_h, slow))
        self._lead_s = HOUR * max([start_h, *map(pause_h, slow)])
        self._first_kwh, self._first_kw, self._dry_s = 0.0, 0.0, inf
        """The heat in a tank that serves before the units, its kW, and if near, its end."""
        self._dry_alarm = Alarm(plant.sim, plant.circuit.touch)

    def note_drain(self, kwh: float, kw: float) -> bool:
        """Hear of the tank that serves before the units, whose load falls to them in the end.

        Say whether `meet` must look at that.
        """
        now, was_near = self._plant.sim.now, self._dry_s < inf
        dry_s = now + HOUR * kwh / kw if kw > 0 else inf
        near = dry_s - self._lead_s <= now + SLACK_S
        self._first_kwh, self._first_kw, self._dry_s = kwh, max(kw, 0.0), dry_s if near else inf
        self._dry_alarm.set(inf if near else dry_s - self._lead_s)
        return near or was_near

    def meet(self) -> list[HeatUnit]:
        """Have those units alight at a rise whose start the tank could not bridge. Give them."""
        plant, orders = self._plant, self._orders
        now = plant.sim.now
        if self._rises is None:
            starts_h = [u.spec.start(cold)[0] for u in self._slow for cold in (False, True)]
            leads_s = [HOUR * hours for hours in (*starts_h, *map(pause_h, self._slow))]
            self._rises = Rises(plant.circuit, leads_s)
        whole_kw, dry_s = plant.load_kw + self._first_kw, self._dry_s
        at_s, load_kw, again_s = self._rises.coming(now, whole_kw)
        held_kwh, slack_s = plant.store.fill * plant.store.capacity_kwh + self._first_kwh, 1e-3
        if dry_s < inf:
            again_s = min(again_s, self._rises.running_out(now, dry_s))
            if not load_kw or now < dry_s < at_s:
                at_s = dry_s
            load_kw, held_kwh, slack_s = max(load_kw, whole_kw), 0.0, SLACK_S
        self._alarm.set(again_s)
        if not (load_kw or self.awaited):
            return self.awaited
        setpoints, awaited = orders.setpoints, []
        if load_kw > plant.load_kw and held_kwh < load_kw * self._gap_h:
            if orders.cascade and orders.joint_setpoint is not None:
                setpoints = dict.fromkeys(orders.cascade.order_for(load_kw), STAND_BY)
            awaited = needed_at_once(plant.units, setpoints, load_kw, held_kwh)
        for unit in self.awaited:
            unit.light_by = None
        self.awaited = awaited
        for unit in awaited:
            rise = f"the load is to rise to {amount(load_kw)} kW in {amount((at_s - now) / HOUR)} h"
            if at_s == dry_s:
                rise = f"the load may rise to {amount(load_kw)} kW as the tank runs out"
            unit.light_by = at_s, rise
            unit.idles |= unit.on
            if not unit.on and now + unit.wait_s() >= at_s - slack_s:
                unit.idles = True
                self._switching.start(unit, (rise, None), 0.0)
        return awaited


class TankStarts:
    """The starts that are due when the stored heat will last no longer than they take."""

    def __init__(
        self, plant: Plant, orders: Orders, marks: TankMarks, why: Why, switching: Switching
    ) -> None:
        self._plant, self._orders, self._marks = plant, orders, marks
        self._why, self._switching = why, switching
        self._start_h = longest_start_h(plant.units)
        self.foreseen_kw = inf
        """The greatest draw on the tank for which the fills that it watches come early enough."""
        self.kept: dict[HeatUnit, float] = {}
        """The units that stay on only until this many kWh are stored."""

    def review(self, plan: Allocation, stored: Stored, trigger: int | None) -> None:
        """Start the units that are due, and have the tank tell when the next one will be."""
        store, capacity_kwh = self._plant.store, stored.capacity_kwh
        kwh = self._start_in_time(plan, stored, trigger)
        fills = (kwh / capacity_kwh,) if 0.0 < kwh < capacity_kwh else ()
        for unit, kwh in plan.kept.items():
            if 0.0 < kwh < capacity_kwh:
                fills += (kwh / capacity_kwh,)
            if kwh and capacity_kwh and unit not in self.kept:
                held, needed = apart(stored.tank_kwh, kwh)
                reason = (
                    f"{unit.name} stays on: {store.name} holds {held} kWh, "
                    f"and {needed} kWh would safely bridge a new start"
                )
                self._plant.log("kept", reason, trigger, fill=store.fill)
        self.kept = plan.kept
        self._marks.watch_due(fills)

    def are_far(self, lack_kw: float, peak_kw: float) -> bool:
        """Whether no start is near while the units are steady. If so, this does as `review`.

        ``peak_kw`` is the recent peak if no unit is on, and else 0.
        """
        capacity_kwh = self._plant.store.capacity_kwh
        self.foreseen_kw = kwh = 0.0
        if lack_kw > 0.0 or (peak_kw and capacity_kwh):
            kwh = self._far_kwh(max(lack_kw, 0.0), peak_kw)
        if kwh is None or self.kept:
            return False
        self._marks.watch_due((kwh / capacity_kwh,) if 0.0 < kwh < capacity_kwh else ())
        return True

    def _far_kwh(self, drain_kw: float, peak_kw: float) -> float | None:
        """The heat that outlasts any start, even at twice this draw. None if the tank has less."""
        store = self._plant.store
        loss_kw = store.leak_per_h * store.capacity_kwh
        far_kwh = max(2.0 * drain_kw + loss_kw, peak_kw) * self._start_h
        if store.fill * store.capacity_kwh * (1 - 1e-9) <= far_kwh:
            return None
        self.foreseen_kw = 2.0 * drain_kw if self._start_h else inf
        return far_kwh

    def relieve(self, leaving: HeatUnit, why: str, kept_kw: float, stored: Stored) -> bool:
        """Start the units that are to take over from this one, and say whether they can now."""
        load_kw = self._plant.load_kw - kept_kw
        units = [unit for unit in self._plant.units if unit is not leaving]
        setpoints = {b: kw for b, kw in self._orders.setpoints.items() if b is not leaving}
        ahead = allocate_ahead(units, setpoints, load_kw, stored)
        late = [b for b in ahead.wanted if load_kw * b.wait_s() / HOUR > stored.tank_kwh]
        for unit in late:
            if not unit.on:
                reason = f"{leaving.name} is to stand back for {why} when {unit.name} gives heat"
                self._switching.start_early(unit, (reason, None), ahead, stored)
        return not any(unit.wait_s() for unit in late)

    def _start_in_time(self, plan: Allocation, stored: Stored, trigger: int | None) -> float:
        """Gives the stored kWh at which to look again, or 0."""
        plant, orders = self._plant, self._orders
        units, load_kw = plant.units, plant.load_kw
        dying_kw, idle = 0.0, bool(stored.capacity_kwh and stored.peak_kw)
        for unit in units:
            if unit.phase == STOPPING:
                dying_kw += unit.floor_kw
            if unit.on:
                idle = False
        self.foreseen_kw = drain_kw = max(plan.lack_kw + dying_kw, 0.0)
        if not (idle or (drain_kw and (stored.free_kw or dying_kw))):
            return 0.0
        if (far_kwh := self._far_kwh(drain_kw, stored.peak_kw if idle else 0.0)) is not None:
            return far_kwh
        loss_kw = plant.store.leak_per_h * stored.capacity_kwh
        held_kwh = stored.tank_kwh * (1 - 1e-9)
        ahead = allocate_ahead(units, orders.setpoints, max(load_kw, 1e-9 * stored.peak_kw), stored)
        next_kwh = 0.0
        for unit in ahead.called:
            hours = unit.wait_s() / HOUR
            if unit.phase != OFF or not hours or not (load_kw > 0 or unit.idles):
                continue
            kwh = max((drain_kw + loss_kw) * hours, stored.caution_kwh(unit, hours) if idle else 0)
            if held_kwh > kwh:
                next_kwh = max(next_kwh, kwh)
            elif unit not in orders.shunned:
                reason = self._why.started_early(unit, ahead, trigger, hours, kwh)
                self._switching.start_early(unit, reason, ahead, stored)
        return next_kwh
