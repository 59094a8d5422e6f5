"""`size_boiler`: the base boiler with the least yearly cost (Ciotti et al.)."""

from collections.abc import Iterator, Mapping
from functools import partial
from math import ceil
from typing import Any

import attrs

from ...agents.demand.buildings.dynamic import DynamicBuilding
from ...scenarios.paths import path_of
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError
from ...sim.series import Steps
from ..hand_methods.degree_hours import Split, degree_hour_split
from ..running.cells import Source, scenario_of
from ..running.comfort import has_rooms
from ..running.demand import after_warm_up, plant_load
from ..running.folder import Folder
from ..running.grid import Values
from ..running.measures import MOST_UNMET_SHARE
from ..running.result import saved
from ..running.runner import Progress, Runner
from ..searching.axes import Axis, range_axis, round_step, size_axis
from ..searching.trials import Trial, limits_of
from .resizing import chosen, unit_sections
from .result import Sizing
from .study import by_yearly_cost, prepared

NEARLY_ALL = 0.99


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class BoilerSizing(Sizing):
    """The result of sizing one boiler.

    Its trials also have ``size_kw``, ``heat_kwh``, ``above_best``, ``co2_saved_kg_per_year`` and
    the figures of the closed form as ``split.base_kwh`` and so on.
    """

    boiler: str
    load: Steps
    """What the plant must send out, in kW."""
    without: Trial
    """The plant without this boiler, against which CO2 is saved."""

    @property
    def cleanest(self) -> Trial | None:
        """The smallest size that saves 99% of the most CO2: where the curve has levelled off."""
        saved = {one: one["co2_saved_kg_per_year"] or 0.0 for one in self.trials if one.feasible}
        most = max(saved.values(), default=0.0)
        return next((one for one in saved if saved[one] >= NEARLY_ALL * most > 0), None)

    @property
    def split_deviation(self) -> float:
        """The largest difference of closed form and simulation, as a share of all the heat."""
        trials = self.sound_trials
        return max(abs(t["heat_kwh"] - t["split.base_kwh"]) for t in trials) / self.load.total()

    def trial_name(self, trial: Trial) -> str:
        return f"{self.size_texts(trial)[0]} kW"

    def size_texts(self, trial: Trial) -> list[str]:
        return [f"{kw:,.0f}" if kw >= 100 else f"{kw:.4g}" for kw in trial.set.values()]

    def _finding(self, best: Trial) -> str:
        share = best["size_kw"] / self.load.values.max()
        text = (
            f"The best size of {self.boiler} is {self.trial_name(best)}, {share:.0%} of the peak "
            f"load, at {self.money_text(best['yearly_cost'])} a year."
        )
        if self.co2_is_known and (saved := best["co2_saved_kg_per_year"] or 0) > 0:
            co2 = self.co2_measure
            text += f" It saves {co2.text(saved)} {co2.unit.replace(' ', ' of CO2 ', 1)}."
        return text

    def _more_notes(self) -> Iterator[str]:
        yield from super()._more_notes()
        if has_rooms(self.scenario):
            yield (
                "The peak load, the rules of thumb and the closed form count a dynamic building's "
                "steady need. Warming it up after a setback takes more."
            )
        if not _serves(self.without):
            yield (
                f"The plant cannot meet its demand without {self.boiler}, so the CO2 that it "
                "saves is not given."
            )
        elif self.best and self.without.feasible and self.without.rank[1] < self.best.rank[1]:
            saving = self.best["yearly_cost"] - self.without["yearly_cost"]
            amount = self.money_text(saving)
            yield f"Without {self.boiler} the plant is cheaper still, by {amount} a year."

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "boiler": self.boiler,
            "cleanest": self.cleanest and self.cleanest.to_dict(),
            "without": self.without.to_dict(),
            "split_deviation": self.split_deviation,
        }

    def _text(self) -> Any:
        from .boiler_page import BoilerSizingText

        return BoilerSizingText(self)


def size_boiler(
    scenario: Source,
    sizes_kw: Values | None = None,
    *,
    name: str | None = None,
    coverage: float | None = None,
    at_least: Mapping[str, float] | None = None,
    at_most: Mapping[str, float] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: Progress | None = None,
) -> BoilerSizing:
    """Find the ``max_kw`` of the lead unit, or the one named, with the least yearly cost.

    ``sizes_kw`` are the sizes to try, or ``"LOW:HIGH"`` to search; by default from a twentieth of
    the peak load to the peak, and beyond it by the emitters of dynamic buildings. The other
    arguments are those of `size`.
    """
    base = scenario_of(scenario)
    limits = limits_of(base, coverage, at_least, at_most)
    boiler = chosen(base, "units", name)
    path = path_of(unit_sections(base)[boiler], boiler, "max_kw")
    load = after_warm_up(base, plant_load(base))
    if not load.values.any():
        raise InputError(f"{base.label} has no demand, so there is no boiler to size; add a load")
    rules = rules_of_thumb(load)
    axis = _up_to(base, rules["peak load"]) if sizes_kw is None else size_axis(path, sizes_kw)
    runner = Runner("size", jobs, scheduler, out, progress)
    judge = partial(by_yearly_cost, runner, base, limits)
    search = prepared(base, {path: axis}, judge)
    with runner:
        search.run(limits)
        beside = judge([{path: kw} for kw in (0, *rules.values())])
    trials = search.with_rules(beside[1:])
    found = [*beside, *trials]
    splits = degree_hour_split(base, [trial.set[path] for trial in found])
    best = min(trials, key=lambda trial: trial.rank)
    without, *found = (
        _described(trial, boiler, split, best, beside[0])
        for trial, split in zip(found, splits, strict=True)
    )
    result = BoilerSizing(
        scenario=base,
        axes={path: axis},
        limits=limits,
        trials=found[len(rules) :],
        rules=dict(zip(rules, found, strict=False)),
        boiler=boiler,
        load=load,
        without=without,
    )
    return saved(result, out)


def rules_of_thumb(load: Steps) -> dict[str, float]:
    """In kW. The mean is over the hours that have a demand (Ciotti et al., section 1)."""
    peak_kw = float(load.values.max())
    mean_kw = load.total() / float(load.hours[load.values > 0].sum())
    return {"peak load": peak_kw, "half the peak": peak_kw / 2, "mean load": mean_kw}


def _up_to(scenario: Scenario, peak_kw: float) -> Axis:
    """A building that is warmed up takes all that its emitter gives, far above its steady need."""
    rooms = scenario.layout.specs(DynamicBuilding).values()
    most_kw = peak_kw + sum(one.emitter_kw * one.count for one in rooms)
    step = round_step(peak_kw / 20)
    return range_axis(float(step), float(ceil(most_kw / float(step)) * step))


def _serves(trial: Trial) -> bool:
    return not trial.error and trial["unmet_share"] <= 10 * MOST_UNMET_SHARE


def _described(trial: Trial, boiler: str, split: Split, best: Trial, without: Trial) -> Trial:
    if not (summary := trial.summary):
        return trial
    least = best["yearly_cost"] if best.feasible else 0.0
    return trial.with_figures(
        size_kw=split.size_kw,
        heat_kwh=summary.sources[boiler].heat_kwh if boiler in summary.sources else 0.0,
        above_best=(trial["yearly_cost"] - least) / abs(least) if least else None,
        co2_saved_kg_per_year=(
            without["co2_kg_per_year"] - trial["co2_kg_per_year"] if _serves(without) else None
        ),
        **{f"split.{key}": value for key, value in split._asdict().items() if key != "size_kw"},
    )
