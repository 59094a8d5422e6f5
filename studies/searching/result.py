"""What the results of `size` and `tune` share: trials under limits, and words for them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import attrs

from ...analysis.economics import not_counted
from ...analysis.economics.headlines import credit_line
from ...analysis.economics.not_counted import Omission
from ...scenarios.scenario import Scenario
from ..running.folder import inputs_of
from ..running.grid import as_label, spelled
from ..running.measures import Measure, measure_of
from ..running.result import StudyResult
from .axes import Axis
from .trials import Limit, Trial

SIZES = ("max_kw", "peak_kw", "volume_m3", "area_m2")


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class SearchResult(StudyResult):
    """The trials of a search under limits, and the best of them."""

    scenario: Scenario
    axes: dict[str, Axis]
    limits: list[Limit]
    trials: list[Trial]

    @property
    def verdict(self) -> str:
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.verdict}>"

    @cached_property
    def nearest(self) -> Trial:
        """The best trial, or if none keeps the limits, the one that misses them least."""
        return min(self.trials, key=lambda trial: trial.rank)

    @property
    def best(self) -> Trial | None:
        """None if no trial keeps the limits."""
        return self.nearest if self.nearest.feasible else None

    @property
    def at_edge(self) -> list[str]:
        """The paths whose best value is the lowest or the highest that could be tried."""
        if self.best is None:
            return []
        ranges = {path: axis.values for path, axis in self.axes.items() if axis.numeric}
        ends = {path: (found[0], found[-1]) for path, found in ranges.items() if len(found) > 1}
        return [path for path in ends if self.best.set[path] in ends[path]]

    @cached_property
    def sound_trials(self) -> list[Trial]:
        """The trials that did not fail."""
        return [trial for trial in self.trials if not trial.error]

    def usual_measure(self, key: str) -> Measure:
        return measure_of(key, self.sound_trials[0].cell.result["summary"])

    @cached_property
    def _left_out(self) -> dict[Trial, list[Omission]]:
        return {trial: trial.cell.left_out() for trial in self.sound_trials}

    def left_out(self) -> list[Omission]:
        """What any trial does not count."""
        return not_counted.merged(self._left_out.values())

    @cached_property
    def not_counted_line(self) -> str:
        """What the figures leave out, and what they are credited with."""
        credit = credit_line(trial.cell.result["summary"] for trial in self.sound_trials)
        return f"{not_counted.line(self.left_out())} {credit}".strip()

    def trial_name(self, trial: Trial) -> str:
        return spelled(trial.set)

    def size_texts(self, trial: Trial) -> list[str]:
        return [as_label(value) for value in trial.set.values()]

    def limit_text(self, limit: Limit) -> str:
        side = "at least" if limit.at_least else "at most"
        return self._said(limit.key, f"{side} ", limit.value)

    def _with_misses(self, trial: Trial) -> str:
        said = [self._said(key, "", trial[key] or 0.0) for key in self._missed(trial)]
        missed = " and ".join(said) or "a limit missed as the demand grows"
        return f"{self.trial_name(trial)}, with {missed}"

    def _none_meets(self, what: str) -> str:
        wanted = ", and ".join(map(self.limit_text, self.limits))
        nearest = self._with_misses(self.nearest)
        return f"No {what} meets the limits: {wanted}. The nearest is {nearest}."

    def _new_warnings(self) -> list[str]:
        """Those of the best trial that the scenario as it was given does not have."""
        warnings = summary.warnings if (summary := self.nearest.summary) else []
        return [warning for warning in warnings if warning not in self.scenario.warnings]

    def _missed(self, trial: Trial) -> list[str]:
        return [limit.key for limit in self.limits if limit.miss(trial[limit.key])]

    def _title(self, key: str) -> str:
        """As it stands within a sentence."""
        title = self.usual_measure(key).title
        return title if title == key or title[1:2].isupper() else title.lower()

    def _said(self, key: str, side: str, value: float) -> str:
        measure = self.usual_measure(key)
        amount = f"{value * measure.factor:,.4g}" if measure.unit == "%" else measure.text(value)
        unit = measure.unit if measure.unit in ("", "%") else f" {measure.unit}"
        return f"{self._title(key)} of {side}{amount}{unit}"

    def limits_text(self, trial: Trial) -> str:
        if trial.error or trial.feasible:
            return "failed" if trial.error else "met"
        return f"missed: {', '.join(map(self._title, self._missed(trial))) or 'in a later year'}"

    def fitted_measure(self, measure: Measure) -> Measure:
        return measure.fitted(trial[measure.key] for trial in self.sound_trials)

    def _edge_notes(self) -> Iterator[str]:
        for path in self.at_edge:
            value = self.nearest.set[path]
            end = "lower" if value == self.axes[path].values[0] else "upper"
            none = value == 0 and path.endswith(SIZES)
            advice = "it is best to have none" if none else "a wider range may hold a better one"
            best = f"The best {path}, {as_label(value)},"
            yield f"{best} lies at the {end} edge of the range: {advice}."

    def _json(self) -> Any:
        return self.to_dict()

    def _about(self) -> dict[str, Any]:
        return inputs_of([self.scenario])

    def _limits_by_side(self) -> dict[str, dict[str, float]]:
        return {
            name: {limit.key: limit.value for limit in self.limits if limit.at_least == lower}
            for name, lower in (("at_least", True), ("at_most", False))
        }
