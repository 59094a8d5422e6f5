"""The states of the units in which a new load needs no new allocation.

A short cut only saves time: the units must give what an allocation would have them give.
"""

from math import inf
from typing import TypeAlias

from ...generators.unit import RUNNING, HeatUnit
from ..allocation import JOIN, Allocation, Setpoints
from ..interface import FOLLOW, STAND_BY, AtLeast
from .why import LOW_LOAD, PEAK

ShortCut: TypeAlias = tuple[float, HeatUnit | None, bool, float, float, bool]
"""The steady kW, the one unit to set, whether that follows, two limits of its following, and
whether it follows below its minimum too.

If it follows, it gives what the steady kW leave, below that load and up to that fill. If not, it
gives the steady kW itself, and the tank does the rest. A plain tuple is the fastest to read.
"""


def steady(steady_kw: float, follower: HeatUnit | None = None) -> ShortCut:
    """Units that stay as they are, with one that gives what they leave, or else the tank."""
    return steady_kw, follower, follower is not None, inf, inf, False


def lead_alone(units: list[HeatUnit], setpoints: Setpoints, has_tank: bool) -> ShortCut | None:
    """The usual case: no unit but the first is on or asked for."""
    found = steady(0.0)
    for unit in units:
        setpoint = setpoints.get(unit, 0.0)
        kw = setpoint.kw if isinstance(setpoint, AtLeast) else setpoint
        if unit.phase == RUNNING and unit is units[0] and kw:
            if unit.floor_kw and isinstance(setpoint, AtLeast) and kw != unit.min_kw:
                return None  # its burn may have to be stretched
            if kw is FOLLOW or kw is JOIN:
                cycles = unit.cycles and unit.keeps_low_load and not has_tank
                found = 0.0, unit, True, inf, inf, cycles
            else:
                found = kw, unit, False, inf, inf, False
        elif unit.on or unit.floor_kw:
            return None
        elif kw and (has_tank or kw is not FOLLOW or unit is not units[0]):
            return None  # with no tank, a follower that is off rests just while there is no load
    return found


def first_backup(
    units: list[HeatUnit], setpoints: Setpoints, plan: Allocation, cause: int, floor_fill: float
) -> ShortCut | None:
    """The lead is off or flat out, the tank is drawn down, and the first backup does the rest."""
    lead, backup, *others = units
    if plan.called != [backup] or plan.lack_kw or backup.phase != RUNNING or backup.spec.reserve:
        return None
    if lead.floor_kw or backup.floor_kw or any(b.on or b.floor_kw for b in others):
        return None
    if cause == PEAK and lead.heat_kw == lead.max_kw:
        return lead.heat_kw, backup, True, inf, floor_fill, False
    if cause == LOW_LOAD and not lead.on and setpoints.get(lead) is FOLLOW:
        return 0.0, backup, True, lead.min_kw, floor_fill, False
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
    return steady(steady_kw, follower)
