"""The tables and charts of a boiler's sizing."""

from typing import Any

import attrs
import numpy as np

from ...analysis.pages import theme
from ...analysis.pages.blocks import Chart, Table
from ..running.measures import Measure
from ..searching.trials import Trial
from .boiler import BoilerSizing
from .page import MOST_PRINTED, SizingText

SIZE = Measure("size_kw", "Size", "kW")
AGREEING = 1e-9
DURATION_POINTS = 400


class BoilerSizingText(SizingText[BoilerSizing]):
    """The tables and charts of a boiler's sizing, beside the rules of thumb."""

    title = "Boiler size"

    def headings(self) -> list[str]:
        return [SIZE.label]

    def _saved(self) -> Measure:
        """The CO2 saved, or where the plant cannot do without the boiler, the CO2 itself."""
        saved = self.co2._replace(key="co2_saved_kg_per_year", title="CO2 saved")
        return self.co2 if self.trials[0][saved.key] is None else saved

    def columns(self) -> list[Measure]:
        above = Measure("above_best", "Above the best", "%", 100, 1)
        return [self.cost, above, self._saved(), self.coverage._replace(title="Coverage")]

    def tables(self, most: int = MOST_PRINTED) -> list[Table]:
        study = self.study
        rows = {"best" if study.best else "nearest": study.nearest} | study.rules
        if study.cleanest and study.co2_is_known:
            rows["99% of the CO2 saving"] = study.cleanest
        choices = self.table("Beside the rules of thumb", list(rows.values()), list(rows))
        return [choices, self._split_table({n: t for n, t in rows.items() if not t.error})]

    def _split_table(self, trials: dict[str, Trial]) -> Table:
        columns = [
            Measure("heat_kwh", "Simulated", "kWh", digits=0),
            Measure("split.base_kwh", "Closed form", "kWh", digits=0),
            Measure("split.peak_kwh", "Left to others", "kWh", digits=0),
            Measure("split.complementary_hours", "At full load", "h", digits=0),
        ]
        rows = [
            [
                name,
                *self.study.size_texts(trial),
                *(measure.text(trial[measure.key]) for measure in columns),
            ]
            for name, trial in trials.items()
        ]
        header = ["", SIZE.label, *(measure.label for measure in columns)]
        return Table(header, rows, f"Heat from {self.study.boiler}", self._agreement())

    def _agreement(self) -> str:
        if (deviation := self.study.split_deviation) <= AGREEING:
            return "The degree-hour split and the simulation agree to rounding at every size."
        return (
            f"They differ by up to {deviation:.2%} of all heat: the closed form knows no minimum "
            "load, tank, start, outage, other source or heat stored in a building."
        )

    def charts(self) -> list[Chart]:
        emissions = [self._emissions()] if self.study.co2_is_known else []
        costs = [self._costs()] if self.study.cost_is_known else []
        return [*costs, *emissions, self._split(), self._duration()]

    def _rules(self, y: Measure) -> dict[str, Any]:
        rules = {name: trial for name, trial in self.study.rules.items() if not trial.error}
        marker = {"symbol": "diamond", "size": 9, "color": theme.INK}
        trace = self.points("Rules of thumb", list(rules.values()), SIZE, y, marker=marker)
        places = ["top left", "bottom right" if y is self.cost else "top right", "top right"]
        if y.key == "co2_saved_kg_per_year":
            places = ["bottom left", "bottom right", "bottom right"]
        return trace | {"mode": "markers+text", "text": list(rules), "textposition": places}

    def _costs(self) -> Chart:
        capital = self.cost._replace(key="capital_cost", title="Capital")
        running = self.line(SIZE, self.cost._replace(title="Fuel and upkeep"), theme.SKY)
        running["y"] = [trial["yearly_cost"] - trial["capital_cost"] for trial in self.trials]
        hidden = {"visible": "legendonly"}
        traces = [
            self.line(SIZE, self.cost, theme.BLUE),
            self.line(SIZE, capital, theme.GREY) | hidden,
            running | hidden,
            self._rules(self.cost),
            *self.marks(SIZE, self.cost),
        ]
        note = "Click Capital or Fuel and upkeep to see the parts."
        return self.chart("Yearly cost", traces, SIZE.label, self.cost.label, note)

    def _emissions(self) -> Chart:
        co2 = self._saved()
        traces = [self.line(SIZE, co2, theme.GREEN), self._rules(co2), *self.marks(SIZE, co2)]
        return self.chart(co2.title, traces, SIZE.label, co2.label)

    def _split(self) -> Chart:
        heat = Measure("split.base_kwh", "Closed form", "MWh", 0.001)
        simulated = heat._replace(key="heat_kwh")
        traces = [
            self.line(SIZE, heat, theme.GREEN),
            self.points(
                "Simulated", self.trials, SIZE, simulated, marker={"color": theme.INK, "size": 5}
            ),
            self.line(
                SIZE, heat._replace(key="split.peak_kwh", title="Left to others"), theme.BLUE
            ),
        ]
        title = f"Heat from {self.study.boiler}"
        return self.chart(title, traces, SIZE.label, "Heat, MWh", self._agreement())

    def _duration(self) -> Chart:
        load, best = self.study.load, self.study.nearest
        order = np.argsort(-load.values)[: np.count_nonzero(load.values)]
        until_h = load.hours[order].cumsum()
        hours = np.linspace(0, until_h[-1], DURATION_POINTS)
        kw = load.values[order][np.searchsorted(until_h[:-1], hours)]
        base_kw = np.minimum(kw, best["size_kw"])
        parts = {self.study.boiler: (base_kw, theme.GREEN), "Others": (kw - base_kw, theme.BLUE)}
        traces = [
            {
                "type": "scatter",
                "mode": "none",
                "stackgroup": "load",
                "name": theme.label(name),
                "x": hours,
                "y": values,
                "fillcolor": theme.faded(colour, 0.75),
            }
            for name, (values, colour) in parts.items()
        ]
        chart = self.chart(
            f"Duration curve, at {self.study.trial_name(best)}", traces, "Hours", "Load, kW"
        )
        return attrs.evolve(chart, note="As the closed form splits it.")
