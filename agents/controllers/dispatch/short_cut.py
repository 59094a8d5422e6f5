"""The states of the units in which a new load needs no new allocation.

A short cut only saves time: the units must give what an allocation would have them give.
"""

from math import inf, nextafter
from typing import TypeAlias

from ....sim.ports import ROUNDING
from ...generators.unit import RUNNING, HeatUnit
from ..allocation import JOIN, Allocation, Setpoints, rests
from ..interface import FOLLOW, AtLeast
from .tank import TankMarks
from .why import LOW_LOAD, PEAK

ShortCut: TypeAlias = tuple[HeatUnit | None, float, float, float, float]
"""A follower, the kW of the steady units, the least load, and a follower's most load and fill.

The follower gives what the steady units leave, and with none the tank does. This is read at each
settlement, and a plain tuple is the fastest to read.
"""

Changes: TypeAlias = list[tuple[HeatUnit, float]]
"""The units whose output is not yet what is asked, each with that kW."""


def steady(kw: float, least_kw: float = -inf) -> ShortCut:
    """The units give this much, and the tank does the rest."""
    return None, kw, least_kw, inf, inf


def following(
    unit: HeatUnit, steady_kw: float = 0.0, below_kw: float = inf, most_fill: float = inf
) -> ShortCut:
    """One unit gives what the steady ones leave. When its limits change, it alerts its circuit."""
    least_kw = steady_kw + unit.min_kw if unit.min_kw else nextafter(steady_kw, inf)
    most_kw = steady_kw + unit.max_kw
    return unit, steady_kw, least_kw, most_kw if most_kw < below_kw else below_kw, most_fill


def all_steady(
    units: list[HeatUnit], setpoints: Setpoints, prompt: HeatUnit | None = None
) -> tuple[ShortCut, Changes] | None:
    """Just those units run that are asked for some kW, and each can give them.

    ``prompt`` is a unit that may yet be started or stopped for this, since that takes no time.
    """
    steady_kw, least_kw, changes = 0.0, -inf, []
    for unit in units:
        setpoint = setpoints.get(unit, 0.0)
        kw = setpoint.kw if isinstance(setpoint, AtLeast) else setpoint
        if not kw:
            if unit.on and unit is prompt:
                changes.append((unit, 0.0))
            elif unit.on or unit.floor_kw:
                return None
            continue
        if kw is FOLLOW or kw is JOIN:
            return None
        if unit.phase != RUNNING and not (unit is prompt and unit.able):
            return None
        if not unit.min_kw <= kw <= unit.max_kw:
            return None
        if unit.floor_kw and kw != unit.min_kw and isinstance(setpoint, AtLeast):
            least_kw = max(least_kw, unit.min_kw)  # below that, its burn may have to be stretched
        if kw != unit.heat_kw:
            changes.append((unit, kw))
        steady_kw += kw
    return (None, steady_kw, least_kw, inf, inf), changes


def lead_follows(units: list[HeatUnit], setpoints: Setpoints, has_tank: bool) -> ShortCut | None:
    """The first unit is to follow the load, and no other is on or asked for."""
    lead = units[0]
    for unit in units:
        if unit is not lead:
            setpoint = setpoints.get(unit)
            if unit.on or unit.floor_kw or (setpoint and not rests(setpoint)):
                return None
    if lead.phase != RUNNING:
        # With no tank, it rests just while there is no load.
        return None if lead.on or lead.floor_kw or has_tank else steady(0.0)
    if lead.cycles and lead.keeps_low_load and not has_tank:
        return lead, 0.0, nextafter(0.0, inf), lead.max_kw, inf
    return following(lead)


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


def ranked_follower(
    units: list[HeatUnit], setpoints: Setpoints, plan: Allocation, follower: HeatUnit
) -> ShortCut | None:
    """The unit that ranked set-points name follows the load, and all others are steady."""
    if plan.called or plan.cycling or plan.lack_kw or follower.phase != RUNNING or follower.cycles:
        return None
    found = all_steady([unit for unit in units if unit is not follower], setpoints)
    if found is None or found[1] or any(unit.floor_kw for unit in units):
        return None
    return following(follower, found[0][1])
