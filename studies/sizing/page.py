"""The tables and charts of a sizing study, for the terminal and the page."""

from collections.abc import Sequence
from typing import Any, TypeVar

import attrs

from ...analysis.economics.not_counted import UNKNOWN
from ...analysis.pages import theme
from ...analysis.pages.blocks import Block, Chart, Page, Section, Table, Text, in_pairs
from ...analysis.pages.not_counted import not_counted_blocks
from ..running.measures import Measure
from ..running.page_parts import warnings
from ..searching.charts import TrialCharts
from ..searching.trials import Trial
from .result import Sizing

MOST_ROWS = 1000
MOST_PRINTED = 12

S = TypeVar("S", bound=Sizing)


class SizingText(TrialCharts[S]):
    """The tables, charts and page of a sizing study."""

    title = "Sizes"

    def __init__(self, study: S) -> None:
        super().__init__(study)
        self.currency = study.terms.currency
        self.co2 = study.co2_measure
        self.coverage = study.usual_measure("renewable_coverage")
        self.cost = study.fitted_measure(Measure("yearly_cost", "Yearly cost", self.currency))

    def columns(self) -> list[Measure]:
        investment = self.study.fitted_measure(Measure("investment", "Investment", self.currency))
        return [self.cost, investment, self.co2, self.coverage]

    def table(self, title: str, trials: Sequence[Trial], names: Sequence[str] = ()) -> Table:
        """A row for each trial, which begins with its name if there are names."""
        columns = self.columns()
        rows = [
            [
                *names[number : number + 1],
                *self.study.size_texts(trial),
                *(self._cell(trial, measure) for measure in columns),
                self.study.limits_text(trial),
            ]
            for number, trial in enumerate(trials)
        ]
        header = [*[""] * bool(names), *self.headings(), *(m.label for m in columns), "Limits"]
        best = [number for number, trial in enumerate(trials) if trial is self.study.best]
        return Table(header, rows, title, marked=best[:1])

    def _cell(self, trial: Trial, measure: Measure) -> str:
        unknown = self.study.is_unknown(trial, measure.key)
        return UNKNOWN if unknown else measure.text(trial[measure.key])

    def headings(self) -> list[str]:
        return list(self.study.axes)

    def tables(self, most: int = MOST_PRINTED) -> list[Table]:
        front = self.study.front
        step = max((len(front) - 1) / (most - 1), 1)
        shown = [front[round(number * step)] for number in range(min(len(front), most))]
        table = self.table("Cost against CO2: no trial is both cheaper and cleaner", shown)
        note = f"{len(shown)} of {len(front):,} points." if len(shown) < len(front) else ""
        return [attrs.evolve(table, note=note)]

    def charts(self) -> list[Chart]:
        if not self.study.cost_is_known:
            return []
        front = [self.front_chart()] if self.study.co2_is_known else []
        return [*front, *(self.profile(path, self.cost, "Cost") for path in self.study.axes)]

    def page(self) -> Page:
        study = self.study
        every = self.table("", study.trials[:MOST_ROWS])
        more = "All trials are in size.csv." if len(study.trials) > MOST_ROWS else ""
        blocks: list[Block] = [
            Text(study.verdict, "verdict"),
            *not_counted_blocks(study.not_counted_line, study.left_out()),
            *warnings(study.notes),
            *([Section("Charts", in_pairs(charts))] if (charts := self.charts()) else []),
            Section("Choices", [table for table in self.tables(MOST_ROWS) if table.rows]),
            Section("Trials", [attrs.evolve(every, note=more)]),
        ]
        terms = study.terms
        limits = " and ".join(map(study.limit_text, study.limits))
        subtitle = (
            f"{len(study.trials):,} trials over {terms.years} years at "
            f"{terms.discount_rate * 100:g}%, with {limits}"
        )
        return Page(f"{self.title}: {study.scenario.name}", blocks, subtitle)

    def line(self, x: Measure | str, y: Measure, colour: str, **style: Any) -> dict[str, Any]:
        plain = {"mode": "lines", "line": {"color": colour, "width": 2}}
        return self.points(y.title, self.trials, x, y, **(plain | style))

    def front_chart(self) -> Chart:
        x, y = self.co2, self.cost
        feasible = [trial for trial in self.trials if trial.feasible]
        on_front = {"mode": "lines+markers", "marker": {"color": theme.BLUE, "size": 7}}
        traces = [
            self.points("Other trials", feasible, x, y, marker={"color": theme.GREY, "size": 5}),
            self.points("Pareto front", self.study.front, x, y, **on_front),
            *self.marks(x, y),
        ]
        if len(front := self.study.front) < 3:
            return self.chart("Cost against CO2", traces, x.label, y.label)
        near = {
            "xaxis": theme.axis(x.label, range=_around(x, front)),
            "yaxis": theme.axis(y.label, range=_around(y, front)),
        }
        note = "Near the front. Double-click to see every trial."
        return self.chart("Cost against CO2", traces, x.label, y.label, note, **near)


def _around(measure: Measure, trials: Sequence[Trial]) -> list[float]:
    values = [trial[measure.key] * measure.factor for trial in trials]
    low, high = min(values), max(values)
    span = high - low or 1.0
    return [low - 0.1 * span, high + 0.4 * span]
