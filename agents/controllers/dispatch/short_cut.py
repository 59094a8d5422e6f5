"""The states of the units in which a new load needs no new allocation.

A short cut only saves time: the units must give what an allocation would have them give.
"""

from math import inf, nextafter
from typing import TypeAlias

from ....sim.ports import ROUNDING
from ...generators.unit import RUNNING, HeatUnit
from ..allocation import JOIN, Allocation, Join, Setpoints
from ..interface import FOLLOW, STAND_BY, AtLeast, Follow, Setpoint
from .tank import TankMarks
from .why import LOW_LOAD, PEAK

ShortCut: TypeAlias = tuple[HeatUnit | None, HeatUnit | None, float, float, float, float]
"""A follower, a sole unit, the steady kW, the least load, and a follower's most load and fill.

A follower gives what the steady kW leave, and with none the tank does. A sole unit is set to the
steady kW. This is read at each settlement, and a plain tuple is the fastest to read.
"""


def steady(kw: float, sole: HeatUnit | None = None, least_kw: float = -inf) -> ShortCut:
    """The units give this much, and the tank does the rest."""
    return None, sole, kw, least_kw, inf, inf


def following(
    unit: HeatUnit, steady_kw: float = 0.0, below_kw: float = inf, most_fill: float = inf
) -> ShortCut:
    """One unit gives what the steady ones leave. When its limits change, it alerts its circuit."""
    least_kw = steady_kw + unit.min_kw if unit.min_kw else nextafter(steady_kw, inf)
    most_kw = steady_kw + unit.max_kw
    return unit, None, steady_kw, least_kw, most_kw if most_kw < below_kw else below_kw, most_fill


def lead_alone(units: list[HeatUnit], setpoints: Setpoints, has_tank: bool) -> ShortCut | None:
    """The usual case: no unit but the first is on or asked for."""
    lead = units[0]
    for unit in units:
        if unit is not lead and (unit.on or unit.floor_kw or _kw(setpoints.get(unit))):
            return None
    setpoint = setpoints.get(lead)
    kw = _kw(setpoint)
    if lead.phase != RUNNING:
        # With no tank, a follower that is off rests just while there is no load.
        asked = kw and (has_tank or kw is not FOLLOW)
        return None if lead.on or lead.floor_kw or asked else steady(0.0)
    if kw is FOLLOW or kw is JOIN:
        if lead.cycles and lead.keeps_low_load and not has_tank:
            return lead, None, 0.0, nextafter(0.0, inf), lead.max_kw, inf
        return following(lead)
    if not kw or not lead.min_kw <= kw <= lead.max_kw:
        return None
    if lead.floor_kw and isinstance(setpoint, AtLeast) and kw != lead.min_kw:
        return None  # its burn may have to be stretched
    return steady(kw, lead)


def _kw(setpoint: Setpoint | Join | None) -> float | Follow | Join | None:
    return setpoint.kw if isinstance(setpoint, AtLeast) else setpoint


def first_backup(
    units: list[HeatUnit], setpoints: Setpoints, plan: Allocation, cause: int, marks: TankMarks
) -> ShortCut | None:
    """The lead is off or flat out, the tank is not drawn on, and the first backup does the rest."""
    lead, backup, *others = units
    if plan.called != [backup] or plan.cycling or backup.phase != RUNNING or backup.spec.reserve:
        return None
    if marks.charging not in (None, backup) or any(b.on or b.floor_kw for b in others):
        return None
    if cause == PEAK and lead.heat_kw == lead.max_kw:
        if not plan.lack_kw:
            return following(backup, lead.max_kw, inf, marks.floor_fill)
        if plan.lack_kw < 0 and marks.charging and backup.heat_kw == backup.min_kw:
            return steady(lead.max_kw + backup.min_kw, least_kw=lead.max_kw * (1 + 2 * ROUNDING))
    off = not (lead.on or lead.floor_kw)
    if cause == LOW_LOAD and off and not plan.lack_kw and setpoints.get(lead) is FOLLOW:
        return following(backup, 0.0, nextafter(lead.min_kw, 0), marks.floor_fill)
    return None


def as_ranked(
    units: list[HeatUnit],
    setpoints: Setpoints,
    plan: Allocation,
    follower: HeatUnit | None,
    has_tank: bool,
) -> ShortCut | None:
    """Every unit gives just what its ranked set-point asks for."""
    if plan.called or plan.cycling:
        return None
    if follower is not None and (plan.lack_kw or follower.phase != RUNNING):
        return None
    steady_kw = 0.0
    for unit in units:
        setpoint = setpoints.get(unit, STAND_BY)
        may_cycle = unit.cycles and (unit is follower or not has_tank)
        if unit.floor_kw or may_cycle or not isinstance(setpoint, AtLeast):
            return None
        if unit is not follower:
            if unit.heat_kw != setpoint.kw or unit.on != (setpoint.kw > 0):
                return None
            steady_kw += unit.heat_kw
    return steady(steady_kw) if follower is None else following(follower, steady_kw)
