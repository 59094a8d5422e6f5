"""A column of water in layers that do not mix, the coldest at the bottom."""

from bisect import bisect_left
from itertools import accumulate
from operator import mul

MOST_LAYERS = 32

_DUST = 1e-6
"""A layer that is a smaller share of the column than this joins its neighbour."""


class Layers:
    """The layers of water in a tank.

    ``c`` holds the temperatures, rising, and ``size`` the heat capacities in kWh/K.

    Layers are merged to keep their number down, which conserves heat. Water is not merged across
    ``useful_c``, since that would change how much of it is hot enough to use.
    """

    def __init__(self, layers: list[tuple[float, float]], useful_c: float, near_k: float) -> None:
        self.c = [c for c, size in layers if size > 0]
        self.size = [size for _, size in layers if size > 0]
        self.whole = sum(self.size)
        self.useful_c = useful_c
        self._near_k = near_k
        self.tidy()

    def heat_kwh(self, above_c: float) -> float:
        return sum(map(mul, self.c, self.size)) - above_c * self.whole

    def useful(self) -> tuple[int, float, float]:
        """The lowest useful layer; and from it up, the size and the heat above 0 °C."""
        first = bisect_left(self.c, self.useful_c)
        sizes = self.size[first:]
        return first, sum(sizes), sum(map(mul, self.c[first:], sizes))

    def at(self, height: float) -> float:
        """The temperature at a height from 0 to 1. On a boundary it is that of the water above."""
        below = bisect_left([*accumulate(self.size)], (height + 1e-12) * self.whole)
        return self.c[min(below, len(self.c) - 1)]

    def at_quarters(self) -> list[float]:
        """The same at the heights 0, 1/4, 1/2, 3/4 and 1."""
        c, tops, quarter = self.c, [*accumulate(self.size)], self.whole * (0.25 + 1e-12)
        return [
            c[0],
            c[bisect_left(tops, quarter)],
            c[bisect_left(tops, 2 * quarter)],
            c[bisect_left(tops, 3 * quarter)],
            c[-1],
        ]

    def pour(self, size: float, water_c: float) -> None:
        """Let water in at the height of its own temperature."""
        c, sizes = self.c, self.size
        near = place = bisect_left(c, water_c)
        if place == len(c) or (place and water_c - c[place - 1] < c[place] - water_c):
            near -= 1
        if (
            c
            and abs(water_c - c[near]) <= self._near_k
            and (water_c < self.useful_c) == (c[near] < self.useful_c)
        ):
            sizes[near] += size
            c[near] += (water_c - c[near]) * (size / sizes[near])
        else:
            c.insert(place, water_c)
            sizes.insert(place, size)

    def warm(self, kwh: float, limit_c: float) -> float:
        """Heat the bottom, which mixes with each layer that it reaches. Gives the kWh taken."""
        c, sizes, left_kwh = self.c, self.size, kwh
        while len(c) > 1 and c[1] <= limit_c and sizes[0] * (c[1] - c[0]) <= left_kwh:
            size = sizes.pop(0)
            left_kwh -= size * (c[1] - c.pop(0))
            sizes[0] += size
        room_kwh = sizes[0] * (limit_c - c[0]) if limit_c > c[0] else 0.0
        if left_kwh >= room_kwh:
            c[0] = max(c[0], limit_c)
            return min(max(kwh - left_kwh + room_kwh, 0.0), kwh)
        c[0] = min(c[0] + left_kwh / sizes[0], c[1] if len(c) > 1 else limit_c)
        return kwh

    def cool(self, kept: float, ambient_c: float) -> None:
        """Leave each layer this share of its difference from the surroundings."""
        self.c = [ambient_c + (c - ambient_c) * kept for c in self.c]

    def merge(self, lower: int) -> None:
        """Mix a layer with the one above it."""
        c, sizes = self.c, self.size
        size = sizes.pop(lower + 1)
        sizes[lower] += size
        upper_c = c.pop(lower + 1)
        c[lower] = min(c[lower] + (upper_c - c[lower]) * (size / sizes[lower]), upper_c)

    def widen(self, place: int, step: int, least: float, most_kwh: float) -> None:
        """Mix a layer with those above (``step`` 1) or below (-1) until it has the size ``least``.

        No merge moves more than ``most_kwh`` from one layer to the other.
        """
        c, sizes = self.c, self.size
        while sizes[place] < least and 0 <= place + step < len(c):
            lower = place if step > 0 else place - 1
            if self._moved_kwh(lower) > most_kwh:
                return
            if c[lower] < self.useful_c <= c[lower + 1]:
                return
            self.merge(lower)
            place = lower

    def tidy(self) -> None:
        """Sweep up dust, and keep to `MOST_LAYERS` by mixing where it destroys least."""
        c, sizes = self.c, self.size
        while (smallest := min(sizes)) < _DUST * self.whole:
            place = sizes.index(smallest)
            inner = 0 < place < len(c) - 1
            down = c[place] - c[place - 1] < c[place + 1] - c[place] if inner else place > 0
            self.merge(place - down)
        while len(c) > MOST_LAYERS:
            pairs = (n for n in range(len(c) - 1) if not c[n] < self.useful_c <= c[n + 1])
            self.merge(min(pairs, key=lambda n: self._moved_kwh(n) * (c[n + 1] - c[n])))

    def _moved_kwh(self, lower: int) -> float:
        one, other = self.size[lower], self.size[lower + 1]
        return one * other / (one + other) * (self.c[lower + 1] - self.c[lower])
