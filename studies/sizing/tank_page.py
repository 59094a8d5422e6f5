"""The tables and charts of a tank's sizing."""

from typing import Any

from ...analysis.pages import theme
from ...analysis.pages.blocks import Chart, Table
from ..running.measures import Measure
from ..searching.trials import Trial
from .page import MOST_PRINTED, SizingText
from .tank import TankSizing, gain_changes

VOLUME = Measure("volume_m3", "Volume", "m³")
OF_FUEL = Measure("renewable_fuel_share", "Share of the fuel", "%", 100, 2)
LAST_YEAR = Measure("last_year_coverage", "In the last year", "%", 100, 2)


class TankSizingText(SizingText[TankSizing]):
    """The tables and charts of a tank's sizing: gain, coverage and payback."""

    title = "Tank size"

    def headings(self) -> list[str]:
        return [VOLUME.label]

    def _in_money(self, key: str, title: str) -> Measure:
        return Measure(key, title, self.currency, digits=0)

    def columns(self) -> list[Measure]:
        return [
            self.coverage._replace(title="Coverage"),
            *[LAST_YEAR] * bool(self.study.demand_growth),
            self._in_money("tank_cost", "Cost"),
            self._in_money("saving", "Yearly saving"),
            Measure("payback_years", "Payback", "years", digits=1),
            self._in_money("gain", "Gain"),
            self._in_money("npv", "NPV"),
        ]

    def _stressed(self) -> dict[float, Trial]:
        return {0.0: self.study.nearest} | self.study.with_more_demand

    def tables(self, most: int = MOST_PRINTED) -> list[Table]:
        study = self.study
        word = "best" if study.best else "nearest"
        rows = {word: study.nearest, "no tank": study.without} | study.rules
        tables = [self.table("Beside the rules of thumb", list(rows.values()), list(rows))]
        if study.with_more_demand:
            more = self._stressed()
            names = [f"+{extra * 100:g}%" for extra in more]
            tables.append(self.table("With more demand", list(more.values()), names))
        return tables

    def charts(self) -> list[Chart]:
        growth = [self._growth()] if self.study.with_more_demand else []
        if not self.study.cost_is_known:
            return [self._coverage(), *growth]
        return [self._gain(), self._coverage(), self._payback(), *growth]

    def _gain(self) -> Chart:
        gain = self._in_money("gain", "Gain")
        traces = [self.line(VOLUME, gain, theme.BLUE)]
        if any(map(gain_changes, self.trials)):
            steady = self._in_money("steady_gain", "At today's prices and demand")
            traces.append(self.line(VOLUME, steady, theme.SKY))
        npv = self._in_money("npv", "Discounted")
        traces.append(self.line(VOLUME, npv, theme.GREY))
        title = f"Gain in {self.study.terms.years} years"
        return self.chart(title, traces + self.marks(VOLUME, npv), VOLUME.label, gain.label)

    def _contract(self) -> dict[str, Any]:
        keys = (self.coverage.key, OF_FUEL.key)
        shapes = [
            {
                "type": "line",
                "xref": "paper",
                "x0": 0,
                "x1": 1,
                "y0": 100 * limit.value,
                "y1": 100 * limit.value,
                "line": {"color": theme.INK, "dash": "dot", "width": 1},
                "label": {"text": "contract", "textposition": "end"},
            }
            for limit in self.study.limits
            if limit.at_least and limit.key in keys
        ]
        return {"shapes": shapes}

    def _coverage(self) -> Chart:
        traces = [
            self.line(VOLUME, self.coverage._replace(title="Share of the heat"), theme.GREEN),
            self.line(VOLUME, OF_FUEL, theme.GREY, line={"color": theme.GREY, "dash": "dash"}),
            *[self.line(VOLUME, LAST_YEAR, theme.PINK)] * bool(self.study.demand_growth),
            *self.marks(VOLUME, self.coverage),
        ]
        labels = VOLUME.label, self.coverage.label
        return self.chart("Renewable coverage", traces, *labels, **self._contract())

    def _payback(self) -> Chart:
        payback = Measure("payback_years", "Payback", "years")
        traces = [self.line(VOLUME, payback, theme.BLUE), *self.marks(VOLUME, payback)]
        return self.chart("Payback", traces, VOLUME.label, payback.label)

    def _growth(self) -> Chart:
        more = {extra: trial for extra, trial in self._stressed().items() if not trial.error}
        style = {"mode": "lines+markers", "marker": {"color": theme.GREEN}}
        trace = self.points(
            "Share of the heat", list(more.values()), VOLUME, self.coverage, **style
        )
        trace["x"] = [100 * extra for extra in more]
        title = f"Coverage with more demand, at {self.study.trial_name(self.study.nearest)}"
        return self.chart(title, [trace], "More demand, %", self.coverage.label, **self._contract())
