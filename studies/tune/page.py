"""The tables and charts of a tuning."""

from itertools import accumulate
from typing import Any

from ...analysis.economics.not_counted import UNKNOWN, is_unknown
from ...analysis.pages import theme
from ...analysis.pages.blocks import Block, Chart, Page, Section, Table, Text, in_pairs
from ...analysis.pages.not_counted import not_counted_blocks
from ..running.grid import as_label
from ..running.measures import Measure
from ..running.page_parts import warnings
from ..searching.charts import TrialCharts
from ..searching.trials import Trial
from .result import SHOWN, Tuning


class TuningText(TrialCharts[Tuning]):
    """The tables, charts and page of a tuning."""

    def page(self) -> Page:
        study, y = self.study, self.study.measure
        profiles = [self.profile(path, y, y.title) for path in study.axes]
        use = [Text(f"To use it, add: {study.set_line}")] if study.set_line else []
        charts = [self._progress(), *self._map(), *profiles]
        blocks: list[Block] = [
            Text(study.verdict, "verdict"),
            *not_counted_blocks(study.not_counted_line, study.left_out()),
            *warnings(study.notes),
            Section("Before and after", [self.before_and_after(), *use]),
            *[Section("Charts", in_pairs(charts))] * study.is_known,
            Section("Trials", [self._every_trial()]),
        ]
        limits = " and ".join(map(study.limit_text, study.limits))
        subtitle = f"{len(study.trials):,} trials in {study.runs:,} runs, with {limits}"
        return Page(f"Tuning: {study.scenario.name}", blocks, subtitle)

    def before_and_after(self) -> Table:
        study = self.study
        word = "Best" if study.best else "Nearest"
        trials, header = [study.start, study.nearest], ["", "As it is", word]
        note = f"Means on {_seeds(study.seeds)}."
        if study.is_random and study.on_unseen:
            trials += study.on_unseen
            header += ["As it is, unseen", f"{word}, unseen"]
            note = f"{note[:-1]}, and on the unseen {_seeds(study.unseen_seeds)}."
        rows = [[path, *(as_label(trial.set[path]) for trial in trials)] for path in study.axes]
        rows += [[one.label, *(self._cell(t, one) for t in trials)] for one in self._columns()]
        rows.append(["Limits", *map(study.limits_text, trials)])
        return Table(header, rows, note=note * study.is_random)

    def _columns(self) -> list[Measure]:
        study = self.study
        keys = dict.fromkeys([*SHOWN, *(limit.key for limit in study.limits)])
        shown = (k for k in keys if k != study.goal.key and any(t[k] for t in self.trials))
        return [study.measure, *(study.fitted_measure(study.usual_measure(key)) for key in shown)]

    def _cell(self, trial: Trial, measure: Measure) -> str:
        value = trial[measure.key]
        unknown = value == 0 and is_unknown(measure.key, value, trial.cell.left_out())
        return UNKNOWN if unknown else measure.text(value)

    def _every_trial(self) -> Table:
        study, columns = self.study, self._columns()
        ranked = sorted(study.trials, key=lambda trial: trial.rank)
        rows = [
            [*study.size_texts(t), *(self._cell(t, one) for one in columns), study.limits_text(t)]
            for t in ranked
        ]
        header = [*study.axes, *(one.label for one in columns), "Limits"]
        return Table(header, rows, marked=[0] * bool(study.best))

    def _progress(self) -> Chart:
        y, numbers = self.study.measure, list(range(1, len(self.trials) + 1))
        leaders = accumulate(self.trials, lambda a, b: min(a, b, key=lambda trial: trial.rank))
        dots = self.points("Trials", self.trials, y, y, marker={"color": theme.GREY, "size": 5})
        line = {
            "type": "scatter",
            "mode": "lines",
            "name": "Best so far",
            "y": [y.scaled(trial.value) if trial.feasible else None for trial in leaders],
            "line": {"color": theme.BLUE, "shape": "hv"},
        }
        traces = [trace | {"x": numbers} for trace in (dots, line)]
        note = "If the line still moves at the end, give more trials."
        return self.chart("The search", traces, "Trial", y.label, note)

    def _map(self) -> list[Chart]:
        """Where the trials lie on two paths of numbers, shaded by their rank."""
        paths = [path for path, axis in self.study.axes.items() if axis.numeric]
        if len(self.study.axes) != 2 or len(paths) != 2:
            return []
        figure = self.study.measure
        good = sorted((t for t in self.trials if t.feasible), key=lambda trial: trial.rank)
        marker = {"color": list(range(len(good))), "size": 9}
        marker["colorscale"] = [[0, theme.BLUE], [1, theme.faded(theme.GREY, 0.3)]]

        def placed(name: str, trials: list[Trial], style: dict[str, Any]) -> dict[str, Any]:
            return self.points(name, trials, paths[0], figure, marker=style) | {
                "y": [trial.set[paths[1]] for trial in trials],
                "customdata": [figure.text(trial.value) for trial in trials],
                "hovertemplate": "%{text}<br>%{customdata}",
            }

        traces = [placed(*one) for one in (("Trials", good, marker), *self.marked())]
        return [self.chart("Where it looked", traces, paths[0], paths[1], "Darker is better.")]


def _seeds(seeds: list[int]) -> str:
    return f"seeds {seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else f"seed {seeds[0]}"
