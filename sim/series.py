"""Values over simulated time, which is counted in seconds from the start of the period."""

from collections.abc import Callable
from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]

HOUR = 3600.0
DAY = 86400.0


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


@attrs.frozen(eq=False)
class Steps:
    """A value that is constant between edges: ``values[i]`` holds from edge i to edge i + 1."""

    edges_s: Floats = attrs.field(converter=floats)
    values: Floats = attrs.field(converter=floats)

    @classmethod
    def constant(cls, value: float, duration_s: float) -> "Steps":
        return cls([0.0, duration_s], [value])

    @property
    def hours(self) -> Floats:
        """The length of each step."""
        return (self.edges_s[1:] - self.edges_s[:-1]) / HOUR

    def at(self, times_s: ArrayLike) -> Floats:
        """The values that hold from these instants on; the first and last hold beyond the ends."""
        return self.values[self.edges_s[1:-1].searchsorted(floats(times_s), side="right")]

    def next_edge_s(self, time_s: float) -> float:
        """The first edge after an instant, or infinity if that is the end."""
        place = np.searchsorted(self.edges_s[:-1], time_s, side="right")
        return float(self.edges_s[place]) if place < len(self.values) else np.inf

    def total(self) -> float:
        """The integral over hours: kWh of a series in kW."""
        return float((self.values * self.hours).sum())

    def totals(self, edges_s: ArrayLike) -> Floats:
        """The integral over hours between each two edges, which must rise. Zero beyond the ends."""
        edges = floats(edges_s)
        if not self.values.any():
            return np.zeros(len(edges) - 1)
        cuts = np.clip(edges, self.edges_s[0], self.edges_s[-1])
        inner = self.edges_s[(self.edges_s > cuts[0]) & (self.edges_s < cuts[-1])]
        fine = np.sort(np.concatenate([cuts, inner]), kind="stable")
        pieces = _values_from(self, fine[:-1]) * np.diff(fine) / HOUR
        bins = np.arange(len(edges) - 1).repeat(_counts(edges, fine[:-1]))
        return floats(np.bincount(bins, weights=pieces, minlength=len(edges) - 1))

    def means(self, edges_s: ArrayLike) -> "Steps":
        """The series on other edges, with its integral conserved."""
        edges = floats(edges_s)
        return Steps(edges, self.totals(edges) / (np.diff(edges) / HOUR))

    def between(self, start_s: float, end_s: float) -> "Steps":
        """The part from one instant to another."""
        inner = self.edges_s[(self.edges_s > start_s) & (self.edges_s < end_s)]
        edges = np.concatenate([[start_s], inner, [end_s]])
        return Steps(edges, self.at(edges[:-1]))

    def scaled(self, factor: float) -> "Steps":
        return Steps(self.edges_s, self.values * factor)

    def compact(self) -> "Steps":
        """The same series without the edges at which nothing changes."""
        keep = np.concatenate([[True], self.values[1:] != self.values[:-1]])
        return Steps(self.edges_s[np.append(keep, True)], self.values[keep])

    def spans(self) -> list[tuple[float, float]]:
        """The start and end of each stretch in which the value is above zero."""
        above = np.concatenate([[False], self.values > 0, [False]])
        turns = self.edges_s[above[1:] != above[:-1]].tolist()
        return list(zip(turns[::2], turns[1::2], strict=True))


@attrs.frozen(eq=False)
class Levels:
    """A state that moves continuously, such as a fill: ``values[i]`` is exact at edge i."""

    edges_s: Floats = attrs.field(converter=floats)
    values: Floats = attrs.field(converter=floats)

    def at(self, times_s: ArrayLike) -> Floats:
        """The state at these instants, linear between edges."""
        return np.interp(floats(times_s), self.edges_s, self.values)

    def change(self) -> float:
        return float(self.values[-1] - self.values[0])

    def steps(self) -> Steps:
        """The mean of each interval."""
        return Steps(self.edges_s, (self.values[:-1] + self.values[1:]) / 2)


def combine(function: Callable[..., ArrayLike], *series: Steps) -> Steps:
    """Apply a function of arrays to several series, on all their edges."""
    series = aligned(*series)
    return Steps(series[0].edges_s, function(*(one.values for one in series)))


def aligned(*series: Steps) -> tuple[Steps, ...]:
    """The same series, each on the edges of all."""
    edges = series[0].edges_s
    if all(np.array_equal(edges, other.edges_s) for other in series[1:]):
        return series
    edges = np.sort(np.concatenate([one.edges_s for one in series]), kind="stable")
    edges = edges[np.append(True, edges[1:] != edges[:-1])]
    return tuple(Steps(edges, _values_from(one, edges[:-1])) for one in series)


def _values_from(series: Steps, times_s: Floats) -> Floats:
    """`Steps.at` for rising instants. It searches for the edges if those are fewer."""
    if len(series.values) > len(times_s):
        return series.at(times_s)
    return series.values.repeat(_counts(series.edges_s, times_s))


def _counts(edges_s: Floats, times_s: Floats) -> NDArray[np.intp]:
    """How many of these rising instants fall in each step. The first and last reach beyond."""
    firsts = np.concatenate([[0], times_s.searchsorted(edges_s[1:-1]), [len(times_s)]])
    return firsts[1:] - firsts[:-1]


def add(series: list[Steps], duration_s: float) -> Steps:
    """The sum of any number of series. Adding in pairs keeps the work near linear."""
    if len(series) <= 1:
        return series[0] if series else Steps.constant(0.0, duration_s)
    half = len(series) // 2
    return combine(np.add, add(series[:half], duration_s), add(series[half:], duration_s))
