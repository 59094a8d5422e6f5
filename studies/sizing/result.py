"""What a sizing study found."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import attrs

from ...analysis.economics import not_counted
from ...analysis.economics.headlines import CO2, YEARLY_COST
from ...analysis.economics.terms import Economics, economics_of
from ...analysis.pages.blocks import Page, Table
from ..running.demand import hidden_peak_notes
from ..running.measures import Measure
from ..running.runner import failure_notes
from ..running.terms import term_notes
from ..searching.result import SearchResult
from ..searching.trials import Trial
from .resizing import resizing_notes
from .trials import lacks_co2, pareto_front


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class Sizing(SearchResult):
    """The result of a sizing study: its trials by rising values, the best, and a verdict.

    Its ``table`` has a row for each trial.
    """

    rules: dict[str, Trial] = attrs.Factory(dict)
    """The sizes that rules of thumb give. Those in a searched range are also trials."""

    _study = "size"

    @cached_property
    def front(self) -> list[Trial]:
        """The Pareto front of cost and CO2, cheapest first."""
        return pareto_front(self.trials)

    @property
    def terms(self) -> Economics:
        return economics_of(self.scenario.layout.resolved)

    @cached_property
    def co2_measure(self) -> Measure:
        co2 = self.usual_measure(CO2)
        return self.fitted_measure(co2._replace(key="co2_kg_per_year", unit=f"{co2.unit} a year"))

    @cached_property
    def co2_is_known(self) -> bool:
        return not any(map(lacks_co2, self.sound_trials))

    @property
    def cost_is_known(self) -> bool:
        """False if the best trial is the best only because its energy has no price."""
        return not self.is_unknown(self.nearest, "yearly_cost")

    def is_unknown(self, trial: Trial, key: str) -> bool:
        """Whether a trial's figure is 0 only because the scenario gives nothing for it."""
        if key.startswith("co2_"):
            return not self.co2_is_known
        if trial.error or trial[key] != 0:
            return False
        if key == "investment":
            return bool(not_counted.only(trial.cell.left_out(), ["capital"]))
        path = YEARLY_COST if key == "yearly_cost" else key
        return not_counted.is_unknown(path, 0.0, trial.cell.left_out())

    @property
    def verdict(self) -> str:
        if self.best is None:
            return self._none_meets("size")
        if not self.cost_is_known:
            return (
                "The sizes cannot be ranked by cost, since fuel or electricity has no price. "
                f"One that meets the limits is {self.trial_name(self.best)}."
            )
        text = self._finding(self.best)
        free = min(self.sound_trials, key=lambda trial: trial.rank[1])
        if not free.feasible:
            text += f" But for the limits it would be {self._with_misses(free)}."
        if self.at_edge:
            text += " It lies at the edge of the range."
        ranked = (one for trial, one in self._left_out.items() if trial.feasible)
        return f"{text} {not_counted.unlike(ranked, 'The trials')}".rstrip()

    def _finding(self, best: Trial) -> str:
        cost = self.money_text(best["yearly_cost"])
        return f"The least yearly cost, {cost}, is at {self.trial_name(best)}."

    def money_text(self, amount: float) -> str:
        return f"{amount:z,.0f} {self.terms.currency}".rstrip()

    @cached_property
    def notes(self) -> tuple[str, ...]:
        cells = [trial.cell for trial in (*self.trials, *self.rules.values())]
        found = (
            *(self._edge_notes() if self.cost_is_known else ()),
            *failure_notes(cells),
            *term_notes(self.scenario),
            *hidden_peak_notes(self.scenario),
            *resizing_notes(self.scenario, list(self.axes)),
            *self._more_notes(),
        )
        return tuple(dict.fromkeys(found))

    def _more_notes(self) -> Iterator[str]:
        if self.is_unknown(self.nearest, "yearly_cost"):
            yield "The yearly cost counts as 0 only because the scenario lacks its prices."
        yield from self._new_warnings()

    def _rows(self) -> list[dict[str, Any]]:
        front = set(self.front)
        return [
            trial.cell.set
            | {"feasible": trial.feasible, "best": trial is self.best, "front": trial in front}
            | trial.figures
            | {"error": trial.error}
            for trial in self.trials
        ]

    def to_dict(self) -> dict[str, Any]:
        """What ``size --json`` prints."""
        return {
            "verdict": self.verdict,
            "currency": self.terms.currency,
            "years": self.terms.years,
            **self._limits_by_side(),
            "best": self.best and self.best.to_dict(),
            "nearest": self.nearest.to_dict(),
            "at_edge": self.at_edge,
            "front": [trial.to_dict() for trial in self.front],
            "rules": {name: trial.to_dict() for name, trial in self.rules.items()},
            "trials": [trial.to_dict() for trial in self.trials],
            "not_counted": self.left_out(),
            "notes": list(self.notes),
        }

    def _text(self) -> Any:
        from .page import SizingText

        return SizingText(self)

    def choice_tables(self) -> list[Table]:
        """The tables that the terminal prints."""
        return self._text().tables()

    def page(self) -> Page:
        return self._text().page()
