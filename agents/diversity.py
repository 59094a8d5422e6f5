"""How the buildings of a group differ, so that they do not all call for heat at once."""

from typing import NamedTuple

from ..sim.spec import Spec, setting, spec
from ..sim.streams import stream

_CLOCK_STEP_S = 300.0


class Variation(NamedTuple):
    """How one building departs from the table that describes its group."""

    size: float = 1.0
    warmer_k: float = 0.0
    later_s: float = 0.0


@spec
class Diversity(Spec):
    """How far each of a group's buildings may lie either side of the table's values."""

    size: float = setting(
        "In size, as a share: losses, gains, mass and emitter.",
        default=0.0,
        at_least=0,
        at_most=0.9,
    )
    indoor_k: float = setting(
        "In indoor and setback temperature.", default=0.0, unit="K", at_least=0, at_most=10
    )
    shift_h: float = setting(
        "In the time of their heating hours.", default=0.0, unit="h", at_least=0, at_most=12
    )

    def variations(self, name: str, count: int, seed: int) -> list[Variation]:
        """Uniform draws in mirrored pairs, so that the group's means are the table's values.

        With no diversity there is one variation, as large as the whole group.
        """
        if self == Diversity():
            return [Variation(size=count)]
        drawn = stream(seed, f"{name}/diversity").uniform(-1, 1, (count // 2, 3)).tolist()
        pairs = [
            Variation(
                1 + sign * size * self.size,
                sign * warmth * self.indoor_k,
                sign * round(shift * self.shift_h * 3600 / _CLOCK_STEP_S) * _CLOCK_STEP_S,
            )
            for size, warmth, shift in drawn
            for sign in (1, -1)
        ]
        return pairs + [Variation()] * (count % 2)
