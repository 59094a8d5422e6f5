"""A lecturer's own plant as a page of the exported site."""

from itertools import groupby
from typing import Any

import numpy as np

from ...analysis.inspection.window import counted
from ...analysis.run_report.report import report
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError
from ...sim.run import Run
from ...sim.series import DAY
from . import readout
from .bench import Bench, LabRun, Refusal
from .knobs import Knob
from .recording import Recording

SHARES = (0.5, 0.75, 1, 1.5, 2)
"""A slider's steps are the lab's nearest to these multiples of the scenario's own value."""
SHOWN_DAYS = 7


def record_plant(scenario: Scenario) -> Recording:
    """Sliders on two of the plant's sizes, and a replay of the week of its highest demand."""
    bench, page = Bench(scenario), Recording(0)
    page.title, page.question = scenario.name, "What do other sizes change in this plant?"
    knobs = _sizes(bench.knobs)

    def tried(*values: float) -> LabRun:
        trial = bench.tried(dict(zip((knob.key for knob in knobs), values, strict=False)))
        if isinstance(trial, Refusal):
            raise InputError(trial.message)
        return trial

    baseline = tried()
    week = _peak_week(counted(baseline.run))

    def outcome(*values: float) -> tuple[Any, ...]:
        trial = tried(*values)
        figures = {
            row.label: row.now + f"{' ' * (row.unit != '%')}{row.unit}" * (row.now != "–")
            for row in readout.readings(baseline, trial)
        }
        found = dict.fromkeys(one["title"] for one in trial.figures["findings"])
        remark = f"Findings: {'; '.join(found)}. " if found else ""
        remark += readout.caveats(trial, trial)
        return figures, trial.report.chart("dispatch", *week), remark

    page.text(
        "The figures are for the whole period. The chart shows the days around the highest demand."
    )
    page.experiment(
        outcome, *(page.slider(f"{k.label} ({k.unit})", _steps(k), k.start) for k in knobs)
    )
    page.replay("those days, in the plant as it was written", report(baseline.run, *week))
    return page


def _sizes(knobs: list[Knob]) -> list[Knob]:
    """The first unit's size and the first tank's; a collector or another unit fills a gap."""
    sizes = [knob for knob in knobs if knob.unit in ("kW", "m³", "m²")]
    firsts = [next(alike) for _, alike in groupby(sizes, lambda knob: knob.unit)]
    return list(dict.fromkeys([*firsts, *sizes]))[:2]


def _steps(knob: Knob) -> list[float]:
    usual = knob.start or knob.steps[-1] / 4
    nearest = (min(knob.steps, key=lambda step: abs(step - share * usual)) for share in SHARES)
    return sorted({knob.start, *nearest})[: len(SHARES)]


def _peak_week(run: Run) -> tuple[Any, Any]:
    demand, calendar = run.summed("demand_kw"), run.calendar
    length_s = SHOWN_DAYS * DAY
    if calendar.duration_s <= length_s:
        return None, None
    peak_s = float(demand.edges_s[np.argmax(demand.values)]) // DAY * DAY
    start_s = min(max(peak_s - SHOWN_DAYS // 2 * DAY, 0), calendar.duration_s - length_s)
    return calendar.time(start_s), calendar.time(start_s + length_s)
