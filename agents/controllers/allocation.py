"""Who gives what: from set-points and the load to each unit's share.

Heat is taken in this order: what cannot be turned off, the units with set-points, the tank down
to its reserve, the units that stand by, and last the tank's reserve. A surplus goes to the tank,
then units are turned down, then they cycle below their minimum, and only the rest is dumped.
"""

from collections.abc import Container, Mapping, Sequence
from enum import Enum
from math import inf
from typing import TypeAlias, TypeGuard

import attrs

from ...sim.ports import ROUNDING
from ...sim.series import HOUR
from ..generators.unit import RUNNING, STARTING, STOPPING, HeatUnit
from .foresight import (
    STOP_MARGIN,
    Stored,
    dying_kwh,
    held_h,
    pause_h,
    ready_s,
    restart_kwh,
    top_fill,
)
from .interface import FOLLOW, AtLeast, Setpoint


class Join(Enum):
    """The type of `JOIN`."""

    JOIN = "join"


JOIN = Join.JOIN
"""The set-point of a cascade's units that follow the load together, each at least at its least."""

Setpoints: TypeAlias = Mapping[HeatUnit, Setpoint | Join]


def rests(setpoint: Setpoint | Join | None) -> bool:
    """Whether it asks for no heat unless the tank cannot cover the load."""
    return isinstance(setpoint, AtLeast) and not setpoint.kw > 0


def is_fixed(setpoint: Setpoint | Join | None) -> TypeGuard[float]:
    """Whether it is a plain number, which is never overruled."""
    return not (setpoint is None or isinstance(setpoint, AtLeast | Enum))


@attrs.define
class Allocation:
    """The units that should be on, and what is left to the tank."""

    lack_kw: float
    """The load less the heat of all units. The tank takes or gives this if it can."""
    wanted: dict[HeatUnit, float] = attrs.Factory(dict)
    """The units that should be on, and their output. One still starting gives none yet."""
    called: list[HeatUnit] = attrs.Factory(list)
    """Those of them that no set-point asks for."""
    cycling: dict[HeatUnit, float] = attrs.Factory(dict)
    """The units that give less than their minimum, and their mean output."""
    kept: dict[HeatUnit, float] = attrs.Factory(dict)
    """The units that stay on only until this many kWh are stored."""
    coming: list[tuple[float, float]] = attrs.Factory(list)
    """For each unit that is on its way, the seconds until it gives heat, and its greatest kW."""
    short_kw: float = 0.0
    """What the units with set-points and the tank leave to those that stand by."""
    overshooting: HeatUnit | None = None
    """A unit that was called, and whose minimum is more than the load leaves room for."""

    def take(self, unit: HeatUnit, kw: float) -> None:
        self.wanted[unit] = kw
        if wait_s := 0.0 if unit.phase == RUNNING else unit.wait_s():
            self.coming.append((wait_s, unit.max_kw))
        else:
            self.lack_kw -= kw - unit.floor_kw

    def expect(self, unit: HeatUnit) -> None:
        """Count on a unit that has stopped, and is not yet free to start again."""
        if not unit.down:
            self.coming.append((ready_s(unit), unit.max_kw))

    def raise_output(self, unit: HeatUnit, more_kw: float) -> None:
        if more_kw > 0 and unit in self.wanted and not unit.wait_s():
            given_kw = self.wanted[unit]
            self.wanted[unit] = _held(unit, given_kw + more_kw)
            self.lack_kw -= self.wanted[unit] - given_kw

    def spare_kw(self) -> float:
        """How far the units that give heat could be turned down."""
        return sum(kw - unit.min_kw for unit, kw in self.wanted.items() if not unit.wait_s())

    def can_spare(self, held: HeatUnit) -> bool:
        """Whether the others and the tank could stand in for a unit that cannot stop yet."""
        spare_kw = sum(b.max_kw - kw for b, kw in self.wanted.items() if not b.wait_s())
        return self.short_kw + held.floor_kw <= spare_kw


def allocate(
    units: Sequence[HeatUnit], setpoints: Setpoints, load_kw: float, stored: Stored
) -> Allocation:
    """What each unit should give now."""
    floor_kw = 0.0
    for unit in units:
        floor_kw += unit.floor_kw
    plan = Allocation(load_kw - floor_kw)
    rounding_kw = ROUNDING * abs(load_kw)
    _give_setpoints(plan, setpoints, load_kw, stored.usable_kw)
    plan.short_kw = plan.lack_kw - stored.usable_kw
    if plan.short_kw > rounding_kw:
        _call(plan, units, setpoints, stored, rounding_kw)
    for unit in units:
        if unit.phase == RUNNING and unit not in plan.wanted:
            _keep_if_needed(plan, unit, units, setpoints, load_kw, stored)
    if plan.lack_kw < 0.0 < stored.capacity_kwh:
        _stretch_burns(plan, setpoints, load_kw, stored)
    if plan.lack_kw < -rounding_kw:
        _place_surplus(plan, units, setpoints, stored.room_kw, rounding_kw)
        # With no load, the least outputs that were taken back set the scale of the rounding.
        rounding_kw += ROUNDING * sum([unit.min_kw for unit in plan.cycling])
    if abs(plan.lack_kw) <= rounding_kw:
        plan.lack_kw = 0.0
    return plan


def allocate_ahead(
    units: Sequence[HeatUnit], setpoints: Setpoints, load_kw: float, stored: Stored
) -> Allocation:
    """Which units this load will need when the tank is drawn down and dying fires are out."""
    plan = Allocation(load_kw - sum([unit.floor_kw for unit in units if unit.phase != STOPPING]))
    _give_setpoints(plan, setpoints, load_kw, 0.0)
    water_kwh = stored.water_kwh() + sum([dying_kwh(unit) for unit in units])
    then = attrs.evolve(
        stored, usable_kw=0.0, free_kw=0.0, water_kwh=lambda: water_kwh, drawn_kwh=stored.tank_kwh
    )
    _call(plan, units, setpoints, then, ROUNDING * abs(load_kw))
    return plan


def unfit_units(
    units: Sequence[HeatUnit], setpoints: Setpoints, load_kw: float, low_kw: float, stored: Stored
) -> tuple[list[HeatUnit], bool]:
    """The units with no water whose least burn nothing could take, and if the others can serve.

    ``low_kw`` is the load to be expected during that burn.
    """
    low_kw -= sum([b.min_kw for b in units if b.on and _burns_on(b, setpoints.get(b))])
    unfit = []
    for unit in dict.fromkeys([*setpoints, *units]):
        setpoint = setpoints.get(unit)
        if is_stiff(unit) and unit.able and not unit.on and not is_fixed(setpoint):
            if not stored.takes(unit, unit.min_kw - low_kw):
                unfit.append(unit)
            elif setpoint is JOIN or _charges(setpoint):
                low_kw -= unit.min_kw
    others = [b for b in units if b.able and b not in unfit and not is_fixed(setpoints.get(b))]
    serving_kw = sum([b.max_kw for b in others if b.on or not b.spec.reserve])
    return unfit, serving_kw > 0 and serving_kw >= load_kw


def _charges(setpoint: Setpoint | Join | None) -> bool:
    return isinstance(setpoint, AtLeast) and setpoint.kw > 0


def _burns_on(unit: HeatUnit, setpoint: Setpoint | Join | None) -> bool:
    """Whether it will give its least heat also when another unit has been started."""
    return is_stiff(unit) and (unit.phase == STARTING or unit.floor_kw > 0 or _charges(setpoint))


def is_stiff(unit: HeatUnit) -> bool:
    """Whether a start binds it to a least heat that it cannot keep in water of its own."""
    spec = unit.spec
    binds = spec.min_kw and (spec.min_on_h or spec.burn_out_h)
    return bool(binds and not (unit.idles or unit.keeps_low_load))


def _give_setpoints(
    plan: Allocation, setpoints: Setpoints, load_kw: float, usable_kw: float
) -> None:
    """Fixed outputs come first, then the units that follow, then those that top up."""
    followers, joined, topping, any_load = [], [], [], load_kw > 0
    for unit, setpoint in setpoints.items():
        if setpoint is FOLLOW:
            followers.append(unit)
            continue
        if setpoint is JOIN:
            joined.append(unit)
            kw, asked = 0.0, any_load
        elif isinstance(setpoint, AtLeast):
            topping.append(unit)
            kw, asked = setpoint.kw, setpoint.kw > 0.0
        else:
            kw, asked = setpoint, setpoint > 0
        if asked and unit.able:
            plan.take(unit, _held(unit, kw))
            load_kw -= 0.0 if setpoint is JOIN else plan.wanted[unit]
        elif asked:
            plan.expect(unit)
    for unit in joined:
        plan.raise_output(unit, plan.lack_kw)
    for unit in followers:
        # Whether it runs depends on the load alone, so that another's dying fire cannot stop it.
        if load_kw > 0 and (load_kw >= unit.min_kw or unit.keeps_low_load):
            if unit.able:
                plan.take(unit, _held(unit, plan.lack_kw + unit.floor_kw))
                load_kw -= min(load_kw, unit.max_kw)
            else:
                plan.expect(unit)
    for unit in topping:
        if plan.lack_kw <= usable_kw:
            break
        plan.raise_output(unit, plan.lack_kw - usable_kw)


def _held(unit: HeatUnit, kw: float) -> float:
    kw = unit.min_kw if kw < unit.min_kw else kw
    return unit.max_kw if kw > unit.max_kw else kw


def _may_back_up(
    unit: HeatUnit, units: Sequence[HeatUnit], setpoints: Setpoints, plan: Allocation
) -> bool:
    """A reserve fires while another unit is down, and stays on until that one gives heat."""
    if not unit.able or not unit.spec.reserve or unit in setpoints:
        return unit.able
    if unit.on and (plan.coming or not all(other.able for other in units)):
        return True
    return any(other.down and not other.paused for other in units)


def _call(
    plan: Allocation,
    units: Sequence[HeatUnit],
    setpoints: Setpoints,
    stored: Stored,
    rounding_kw: float,
) -> None:
    """Cover what is short: by resting units, by backups, and last by followers that are off."""
    resting = [unit for unit, setpoint in setpoints.items() if rests(setpoint)]
    standing = resting + [unit for unit in units if unit not in setpoints]
    standing += [
        unit
        for unit, setpoint in setpoints.items()
        if setpoint is FOLLOW and unit.able and unit not in plan.wanted
    ]
    held = standing.index(stored.charging) if stored.charging in standing else -1
    for place, unit in enumerate(standing):
        short_kw = plan.lack_kw - (stored.usable_kw if place <= held else stored.free_kw)
        if short_kw <= rounding_kw:
            return
        if not unit.able and not unit.spec.reserve:
            plan.expect(unit)
        if not _may_back_up(unit, units, setpoints, plan):
            continue
        if not unit.on and plan.coming:
            # Starting it is no use against a gap that closes first, or that stored heat bridges.
            within_s = max(unit.wait_s(), stored.lasts_s(plan.lack_kw))
            short_kw -= sum([kw for wait_s, kw in plan.coming if wait_s <= within_s])
            if short_kw <= rounding_kw:
                continue
        kw = short_kw + unit.floor_kw
        if kw < unit.min_kw and unit.phase != STARTING and not unit.keeps_low_load:
            later = [b for b in standing[place + 1 :] if kw <= b.max_kw]
            later = [b for b in later if _may_back_up(b, units, setpoints, plan)]
            taken = stored.takes(unit, unit.min_kw - kw - plan.spare_kw())
            if not (taken and (unit in resting or unit is stored.charging)) and any(
                _serves_better(b, unit, kw, taken, b in setpoints and unit not in setpoints)
                for b in later
            ):
                continue
        plan.called.append(unit)
        plan.take(unit, _held(unit, kw))


def _serves_better(other: HeatUnit, unit: HeatUnit, kw: float, taken: bool, leads: bool) -> bool:
    """Whether a later unit should give a load that is below this one's minimum.

    ``taken`` says whether the rest of the plant can take this one's least burn, and ``leads``
    whether only the later one has a set-point.
    """
    if unit.on and other.wait_s():
        if unit.idles:
            return False
    elif other.min_kw <= kw:
        return True
    return not taken and (other.min_kw < unit.min_kw or (leads and other.min_kw == unit.min_kw))


def _keep_if_needed(
    plan: Allocation,
    unit: HeatUnit,
    units: Sequence[HeatUnit],
    setpoints: Setpoints,
    load_kw: float,
    stored: Stored,
) -> None:
    """A unit is not stopped while the stored heat would not last until heat can come again."""
    if not pause_h(unit) or is_fixed(setpoints.get(unit)) or not (load_kw > 0 or unit.idles):
        return
    if not _may_back_up(unit, units, setpoints, plan):
        return
    # In a peak above the base's power, a backup would have to make up for all that the tank gives.
    peak = unit in setpoints and load_kw > sum([b.max_kw for b in setpoints if not b.down])
    if peak or unit in stored.awaited:
        plan.kept[unit] = 0.0
        plan.called.append(unit)
        plan.take(unit, _held(unit, plan.lack_kw + unit.floor_kw))
        return
    giving = [other for other in plan.wanted if not other.wait_s()]
    ready = [b for b in units if b not in plan.wanted and b.able and not (b.on or b.wait_s())]
    resting = [other for other in ready if rests(setpoints.get(other))]
    if not unit.spec.warm_start_h and not unit.spec.burn_out_h:
        # Only its min_off_h is at stake, and any unit that starts at once can fill that.
        resting += [
            b for b in ready if b not in setpoints and _may_back_up(b, units, setpoints, plan)
        ]
    gap_kw = load_kw - sum(
        [plan.wanted[b] if is_fixed(setpoints.get(b)) else b.max_kw for b in giving]
    )
    # Those start only when the tank is drawn down, so they must be able to fill the whole gap.
    if gap_kw - sum([b.max_kw for b in resting]) <= ROUNDING * load_kw and (giving or resting):
        return
    needed_kwh = restart_kwh(unit, max(gap_kw, 0.0))
    if plan.coming and sum([kw for _, kw in plan.coming]) >= gap_kw:
        needed_kwh = min(needed_kwh, gap_kw * max(plan.coming)[0] / HOUR)
    elif not giving and stored.peak_kw:
        caution_kwh = stored.caution_kwh(unit, unit.spec.warm_start_h)
        caution_kwh += stored.peak_kw * unit.spec.min_off_h / STOP_MARGIN
        needed_kwh = max(needed_kwh, caution_kwh) if stored.capacity_kwh else inf
    needed_kwh *= STOP_MARGIN
    if stored.tank_kwh < needed_kwh * (1 - 1e-9):
        plan.kept[unit] = needed_kwh
        plan.called.append(unit)
        plan.take(unit, _held(unit, min(gap_kw, plan.lack_kw + unit.floor_kw)))


def _stretch_burns(plan: Allocation, setpoints: Setpoints, load_kw: float, stored: Stored) -> None:
    """Charge more slowly, if the tank would be full before a unit may stop."""
    for unit, kw in plan.wanted.items():
        held = unit.floor_kw and load_kw < unit.min_kw and isinstance(setpoints.get(unit), AtLeast)
        if held and (hours := held_h(unit)):
            top_kwh = top_fill([unit], stored.capacity_kwh) * stored.capacity_kwh
            excess_kw = -plan.lack_kw - max(top_kwh - stored.tank_kwh, 0.0) / hours
            plan.wanted[unit] = min(max(kw - excess_kw, unit.min_kw), kw)
            plan.lack_kw += kw - plan.wanted[unit]


def _place_surplus(
    plan: Allocation,
    units: Sequence[HeatUnit],
    setpoints: Setpoints,
    room_kw: float,
    rounding_kw: float,
) -> None:
    last = next((unit for unit in reversed(plan.called) if not unit.wait_s()), None)
    if last:
        # Its surplus goes to the tank before the lead gives way, so it will stop and start again.
        _turn_down(plan, -plan.lack_kw, spared=[b for b in plan.wanted if b not in plan.called])
        if -plan.lack_kw - room_kw - plan.spare_kw() > rounding_kw:
            _cycle(plan, last, room_kw)
    _turn_down(plan, -plan.lack_kw - room_kw)
    for unit in reversed(units):
        excess_kw = -plan.lack_kw - room_kw
        if excess_kw > rounding_kw and unit.phase == RUNNING:
            kw = plan.wanted.get(unit, unit.floor_kw) - excess_kw
            others_kw = [b.max_kw for b in units if b is not unit and b.able and b.min_kw <= kw]
            relieved = bool(others_kw) and sum(others_kw) >= kw
            if (
                unit.cycles
                or unit.keeps_low_load
                or not ((relieved and not unit.idles) or is_fixed(setpoints.get(unit)))
            ):
                _cycle(plan, unit, room_kw)
    plan.overshooting = last if plan.lack_kw < -rounding_kw else None


def _cycle(plan: Allocation, unit: HeatUnit, room_kw: float) -> None:
    """Take a unit below its minimum. Only one that idles can stay on with no load."""
    given_kw = plan.cycling.get(unit, plan.wanted.get(unit, unit.floor_kw))
    kw = max(given_kw + plan.lack_kw + room_kw, 0.0)
    if kw <= ROUNDING * given_kw:
        kw = 0.0
    if kw < given_kw and (kw or unit.idles):
        plan.cycling[unit] = kw
        plan.lack_kw = -room_kw if kw else plan.lack_kw + given_kw


def _turn_down(plan: Allocation, excess_kw: float, spared: Container[HeatUnit] = ()) -> None:
    for unit, kw in reversed(plan.wanted.items()):
        if excess_kw > 0 and unit not in spared and not unit.wait_s():
            plan.wanted[unit] = max(kw - excess_kw, unit.min_kw)
            excess_kw -= kw - plan.wanted[unit]
            plan.lack_kw += kw - plan.wanted[unit]
