"""Clauses for the reasons of the dispatcher and the rules, whose numbers bear out their words."""

from collections.abc import Iterable, Mapping, Sequence

from ...sim.agent import Agent
from ...sim.words import apart
from ..generators.unit import HeatUnit
from .interface import Base


def noun(units: Iterable[Agent]) -> str:
    """The word for any one of these heat units."""
    return "boiler" if all(unit.kind == "boiler" for unit in units) else "unit"


def load_above(load_kw: float, base: Base) -> str:
    load, most = apart(load_kw, base.max_kw)
    return f"load {load} kW is above {base.name}'s {most} kW"


def load_below(load_kw: float, base: Base) -> str:
    load, least = apart(load_kw, base.min_kw)
    return f"load {load} kW is below {base.name}'s least {least} kW"


def fills_apart(first: float, second: float) -> tuple[str, str]:
    """Two fills in per cent, with decimals if they would read as equal."""
    decimals = next((n for n in range(7) if f"{first:.{n}%}" != f"{second:.{n}%}"), 0)
    return f"{first:.{decimals}%}", f"{second:.{decimals}%}"


def resting(fill: float, low: float) -> str:
    return "fill {}; resting until {}".format(*fills_apart(fill, low))


def spent(units: Sequence[HeatUnit], heat_kw: Mapping[HeatUnit, float]) -> str:
    """Clauses to add to a reason, on those of these units that can give no more.

    ``heat_kw`` may be a plan, which the units do not yet follow.
    """
    names: dict[str, list[str]] = {}
    for unit in units:
        flat_out = heat_kw.get(unit, 0.0) >= unit.max_kw
        needed = "needed " if unit.heat_kw < unit.max_kw else ""
        if state := unit.hindrance() or (f"is {needed}at its maximum" if flat_out else None):
            names.setdefault(state, []).append(unit.name)
    return "".join(f"; {first} {state}{_likewise(more)}" for state, (first, *more) in names.items())


def _likewise(names: list[str]) -> str:
    if len(names) > 1:
        return f", and so are {len(names)} other units"
    return f", and so is {names[0]}" if names else ""
