"""The values that a search may give to a path."""

import re
from collections.abc import Mapping
from decimal import Decimal
from math import ceil, floor, log10
from typing import Any, NamedTuple

from ...scenarios.paths import split_path, value_at
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError
from ..running.grid import NUMBER, Values, is_number, values_of

FINEST_STEPS = 200
"""By default a range is searched down to a round step of at most this share of it."""


class Axis(NamedTuple):
    """The values that a path may take. All are tried, unless they are a range to search."""

    values: list[Any]
    searched: bool = False

    @property
    def numeric(self) -> bool:
        return all(map(is_number, self.values))

    def including(self, value: Any) -> "Axis":
        """A range that also has this value, if it lies within, so that a search can start there."""
        if self.searched and is_number(value) and self.values[0] < value < self.values[-1]:
            return Axis(sorted({*self.values, value}), True)
        return self

    def nearest(self, value: Any) -> int:
        """The place of this value, or of the nearest number. The middle, if it has none."""
        if value in self.values:
            return self.values.index(value)
        if self.numeric and is_number(value):
            return min(range(len(self.values)), key=lambda at: abs(self.values[at] - value))
        return len(self.values) // 2


def round_step(about: float) -> Decimal:
    """The largest of 1, 2 and 5 times a power of ten that is not above this."""
    power = Decimal(10) ** floor(log10(about))
    return max(factor * power for factor in (Decimal("0.5"), 1, 2, 5) if factor * power <= about)


def range_axis(low: float, high: float, whole: bool = False, steps: int = FINEST_STEPS) -> Axis:
    """Both ends, and the round values between."""
    step = max(round_step((high - low) / steps), Decimal(whole))
    inner = (float(n * step) for n in range(floor(low / float(step)), ceil(high / float(step))))
    values = [low, *(value for value in inner if low < value < high), high]
    return Axis([int(value) if value == int(value) else value for value in values], True)


def axis_of(path: str, values: Values, whole: bool = False, steps: int = FINEST_STEPS) -> Axis:
    """``"LOW:HIGH"`` is a range to search. Anything else is the values to try."""
    if isinstance(values, str) and (ends := re.fullmatch(f"{NUMBER}:{NUMBER}", values)):
        low, high = map(float, ends.groups())
        if not (max(abs(low), abs(high)) <= 1e12 and high - low > 1e-9 * max(abs(high), 1)):
            raise InputError(f"{path}: {values} is no range; write LOW:HIGH, such as 0:1000")
        return range_axis(low, high, whole, steps)
    axis = Axis(values_of(path, values))
    return Axis(sorted(set(axis.values))) if axis.numeric else axis


def size_axis(path: str, values: Values) -> Axis:
    axis = axis_of(path, values)
    for value in (value for value in axis.values if not is_number(value) or value < 0):
        raise InputError(f"{path}: {value!r} is no size; write numbers, 0 or more, with no unit")
    return axis


def axes_for(
    scenario: Scenario, vary: Mapping[str, Values], steps: int = FINEST_STEPS
) -> dict[str, Axis]:
    """An axis for each path. That of a count has whole numbers only."""
    if not isinstance(vary, Mapping):
        raise InputError('vary must map paths to values, as {"tanks.buffer.volume_m3": "0:1000"}')
    return {
        path: axis_of(path, values, type(present_value(scenario, path)) is int, steps)
        for path, values in vary.items()
    }


def present_value(scenario: Scenario, path: str) -> Any:
    """What the scenario has at a path, be it written or a default. None if it has nothing."""
    tables, keys = scenario.layout.resolved, split_path(path)
    if keys[0] == "controller" and len(named := tables.get("controllers", {})) == 1:
        keys = ["controllers", *named, *keys[1:]]
    return value_at(tables, keys)
