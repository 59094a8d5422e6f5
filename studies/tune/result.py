"""What a tuning found."""

from collections.abc import Iterator
from functools import cached_property
from math import ceil, log10
from typing import Any, NamedTuple

import attrs

from ...analysis.economics import not_counted
from ...analysis.economics.headlines import CO2
from ...analysis.pages.blocks import Page, Table
from ...scenarios import paths
from ..compare.result import CONFIDENCE, Estimate, estimate
from ..running.grid import as_json
from ..running.measures import Measure
from ..running.runner import one_line
from ..searching.result import SearchResult
from ..searching.trials import Trial

SHOWN = ("cost.operating", CO2, "starts", "renewable_coverage", "discomfort_kh")
"""The figures that every trial keeps, to show what a gain in one costs in the others."""


class Goal(NamedTuple):
    """The figure to tune. Its ``sign`` is 1 to make it least, and -1 to make it greatest."""

    key: str
    sign: int


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class Tuning(SearchResult):
    """The result of `tune`: the trials in their order, the best, the start, and the gain.

    A trial's figures are means over ``seeds``, and its ``value`` is that of the figure tuned.
    """

    goal: Goal
    start: Trial
    """The scenario as it was given."""
    seeds: list[int]
    unseen_seeds: list[int]
    on_unseen: list[Trial]
    """The start and the best on the unseen seeds, if there are any."""
    runs: int
    """How many runs it took, without those that failed."""

    _study = "tune"

    @cached_property
    def measure(self) -> Measure:
        """The figure tuned, with up to two more decimals if the best needs them to stand out."""
        measure = self.fitted_measure(self.usual_measure(self.goal.key))
        if self.start.error or self.nearest.error:
            return measure
        gap = abs(self.start.value - self.nearest.value) * measure.factor
        digits, needed = measure.digits or 0, ceil(-log10(gap)) if gap else 0
        return measure._replace(digits=needed) if digits < needed <= digits + 2 else measure

    @cached_property
    def gain(self) -> Estimate | None:
        """By how much the best beats the start on the unseen seeds, paired by seed."""
        if not self.on_unseen or any(trial.error for trial in self.on_unseen):
            return None
        pairs = zip(*(trial["values"] for trial in self.on_unseen), strict=True)
        gains = [self.goal.sign * (before - after) + 0.0 for before, after in pairs]
        return estimate(gains) if self.is_random else Estimate(gains[0], gains[0], gains[0], 1)

    @cached_property
    def is_random(self) -> bool:
        """Whether the seed changes the figure of the start or of the best."""
        seen = (self.start, self.nearest)
        both = zip(seen, self.on_unseen or seen, strict=True)
        return any(len({v for t in pair for v in t["values"] or ()}) > 1 for pair in both)

    @property
    def is_known(self) -> bool:
        """False if the figure is 0 at the best setting only because nothing of it is counted."""
        best = self.nearest
        return not not_counted.is_unknown(self.goal.key, best.value, best.cell.left_out())

    @property
    def verdict(self) -> str:
        if self.best is None:
            return self._none_meets("setting")
        if not self.is_known:
            return (
                f"The {self._title(self.goal.key)} is unknown, since the scenario lacks its prices "
                "or factors. Give them, or tune another figure."
            )
        most = "least" if self.goal.sign > 0 else "greatest"
        text = (
            f"The {most} {self._title(self.goal.key)} that was found, "
            f"{self._amount(self.best.value)}, is at {self.trial_name(self.best)}."
        )
        if not self.start.error:
            missed = "" if self.start.feasible else ", and misses a limit"
            text += f" The scenario as it is has {self._amount(self.start.value)}{missed}."
        return f"{text} {self._gain_text()}".rstrip()

    def _gain_text(self) -> str:
        if (gain := self.gain) is None:
            return ""
        if self.nearest.set == self.start.set:
            return "Nothing that was tried is better."
        before, word = self.on_unseen[0].value, "gain" if gain.mean >= 0 else "loss"
        share = f" ({abs(gain.mean / before):.1%})" if before and self.measure.unit != "%" else ""
        said = f"the {word} is {self._amount(abs(gain.mean), gain.mean)}{share}"
        if not self.is_random:
            return f"The seed changes nothing here, and {said}."
        if gain.low is None or gain.high is None:
            return f"On one unseen seed {said}."
        ends = (gain.low, gain.high) if gain.mean >= 0 else (-gain.high, -gain.low)
        low, high = (self._fine(gain.mean).text(end) for end in ends)
        doubt = " That may be chance." if gain.low <= 0 <= gain.high else ""
        return (
            f"On {gain.replications} unseen seeds {said}, with a {CONFIDENCE:.0%} interval of "
            f"{low} to {high}.{doubt}"
        )

    def _fine(self, like: float) -> Measure:
        return self.usual_measure(self.goal.key).fitted([like])

    def _amount(self, value: float, like: float | None = None) -> str:
        measure = self.measure if like is None else self._fine(like)
        unit = " points" if measure.unit == "%" and like is not None else f" {measure.unit}"
        return f"{measure.text(value)}{unit.replace(' %', '%')}".rstrip()

    @property
    def set_line(self) -> str:
        """The flags that give the best values to any command, if those are plain."""
        values = self.nearest.set
        plain = all(isinstance(value, str | int | float) for value in values.values())
        return paths.set_line(values) if plain and self.best and self.is_known else ""

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self._doubts(), *self._edge_notes())))

    def _doubts(self) -> Iterator[str]:
        key, sound = self.goal.key, self.sound_trials
        if self.start.error:
            yield f"The scenario as it is failed, so it has no gain: {one_line(self.start.error)}"
        for best in self.on_unseen[1:] if self.best else ():
            if best.error:
                yield f"The best setting failed on an unseen seed: {one_line(best.error)}"
            elif not best.feasible:
                yield (
                    f"On the unseen seeds the best setting misses a limit: "
                    f"{self._with_misses(best)}. Tune for a stricter one, or on more seeds."
                )
        if not self.is_known:
            yield f"{key} counts as 0 only because the scenario lacks its prices or factors."
        elif len(sound) > 1 and len({trial.rank[1] for trial in sound}) == 1:
            yield f"{key} is the same in every trial, so these paths do not change it."
        if failed := [trial for trial in self.trials if trial.error]:
            yield (
                f"{len(failed)} of {len(self.trials)} settings could not be run, such as "
                f"{self.trial_name(failed[0])}: {one_line(failed[0].error)}"
            )
        yield from self._new_warnings()

    def _edge_notes(self) -> Iterator[str]:
        flat = len({trial.rank[1] for trial in self.sound_trials}) == 1
        return iter(()) if flat else super()._edge_notes()

    def _rows(self) -> list[dict[str, Any]]:
        return [
            trial.set
            | {"feasible": trial.feasible, "best": trial is self.best}
            | _means(trial)
            | {"error": trial.error}
            for trial in self.trials
        ]

    def to_dict(self) -> dict[str, Any]:
        """What ``tune --json`` prints."""
        before, after = [_as_dict(trial) for trial in self.on_unseen] or (None, None)
        nearest = _as_dict(self.nearest) | {"unseen": after}
        return {
            "verdict": self.verdict,
            "minimise" if self.goal.sign > 0 else "maximise": self.goal.key,
            **self._limits_by_side(),
            "best": self.best and nearest,
            "nearest": nearest,
            "start": _as_dict(self.start) | {"unseen": before},
            "gain": self.gain and self.gain._asdict(),
            "seeds": self.seeds,
            "unseen_seeds": self.unseen_seeds,
            "runs": self.runs,
            "at_edge": self.at_edge,
            "trials": [_as_dict(trial) for trial in self.trials],
            "not_counted": self.left_out(),
            "notes": list(self.notes),
        }

    def choice_tables(self) -> list[Table]:
        """The tables that the terminal prints."""
        from .page import TuningText

        return [TuningText(self).before_and_after()]

    def page(self) -> Page:
        from .page import TuningText

        return TuningText(self).page()


def _means(trial: Trial) -> dict[str, Any]:
    return {key: value for key, value in trial.figures.items() if key not in ("value", "values")}


def _as_dict(trial: Trial) -> dict[str, Any]:
    found = {"set": as_json(trial.set), "value": trial["value"], "values": trial["values"]}
    found |= {"feasible": trial.feasible, "figures": _means(trial)}
    return found | ({"error": trial.error} if trial.error else {})
