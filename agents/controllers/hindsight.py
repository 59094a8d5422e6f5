"""What a forecast missed before, and so is likely to miss again.

A building with a heat capacity announces only its steady need. The heat that warms it up after a
setback comes back week by week, so it can be learnt.
"""

from bisect import bisect_right

import numpy as np

from ...sim.series import DAY, Floats, Steps, floats
from .forecast import Course

WEEK = 7 * DAY


class Hindsight:
    def __init__(self, expected: Steps) -> None:
        self._expected = Course(expected)
        self._times_s: list[float] = []
        self._demands_kw: list[float] = []

    def note(self, now_s: float, demand_kw: float) -> None:
        self._times_s.append(now_s)
        self._demands_kw.append(demand_kw)

    def missed_kw(self, edges_s: Floats) -> Floats:
        """The demand less its forecast at the same hours a week ago, or at first, a day ago."""
        now_s, starts_s, ends_s = edges_s[0], edges_s[:-1], edges_s[1:]
        first = max(bisect_right(self._times_s, now_s - WEEK - DAY) - 1, 0)
        del self._times_s[:first], self._demands_kw[:first]
        if now_s < DAY:
            return np.zeros(len(starts_s))
        lag_s = WEEK if now_s >= WEEK else DAY
        back_s = np.ceil((ends_s - now_s) / lag_s) * lag_s
        then_s = starts_s - back_s, ends_s - back_s
        met = Course(Steps([*self._times_s, now_s], self._demands_kw))
        return floats(met.means(*then_s) - self._expected.means(*then_s))
