"""Cases side by side: their figures, and paired differences over the replications."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import sqrt
from pathlib import Path
from statistics import mean, stdev
from typing import Any, NamedTuple

import attrs

from ...analysis.economics import not_counted
from ...analysis.economics.headlines import CO2, TITLES, YEARLY_COST, cost_paths, credit_line
from ...analysis.economics.not_counted import Omission
from ...analysis.pages.blocks import Folded, Page
from ...analysis.summary import Summary
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError, suggest
from ...sim.run import Run
from ..running.cells import StudyRun
from ..running.folder import inputs_of
from ..running.measures import (
    EXTRA_DISCOMFORT,
    USUAL_LIMITS,
    Measure,
    measure_of,
    measures,
    unknown_figure,
)
from ..running.result import StudyResult
from .parting import Parting, Timeline, parting_of
from .variant import Variant

CONFIDENCE = 0.95
TIED = 1e-7
"""Costs that differ by a smaller share are the same, within the tolerance of the solver."""
ABOUT_THE_BOUND = ("There is no true bound", "About the bound")
"""How the notes on the bound begin."""

_ALWAYS = ("renewable_coverage", "starts", CO2, "unmet_kwh")
_LEFT_OUT = ("renewable_fuel_share", "economics.investment", "unmet_share")
_ALWAYS_IN_JSON = (*TITLES, "cost.total", "emissions_kg.co2")


class Estimate(NamedTuple):
    """A mean over the replications, and its confidence interval if there are several."""

    mean: float
    low: float | None
    high: float | None
    replications: int


class RunBound(NamedTuple):
    """The bounds on one run's costs, for the heat that the run gave."""

    fuel_cost: float | None
    reason: str | None
    notes: list[str]
    operating_cost: float | None = None


def estimate(values: Sequence[float]) -> Estimate | None:
    """Student's interval: the mean ± t s / √n, with n − 1 degrees of freedom."""
    if len(values) < 2:
        return Estimate(values[0], None, None, 1) if values else None
    from scipy.special import stdtrit

    count, middle = len(values), float(mean(values))
    half = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * stdev(values) / sqrt(count)
    return Estimate(middle, middle - half, middle + half, count)


def titles_of(own: Mapping[str, str]) -> dict[str, str]:
    """Each case's title by its name. One that several share, as by ``extends``, gives way."""
    every = list(own.values())
    titles = {name: title if every.count(title) == 1 else name for name, title in own.items()}
    return titles if len(set(titles.values())) == len(own) else {name: name for name in own}


@attrs.frozen(eq=False, slots=False)
class Case:
    """One plant under one controller, with a cell and a bound for each replication."""

    name: str
    source: Scenario | Run
    """The scenario that was run, or the finished run that was given."""
    cells: list[StudyRun] = attrs.field(repr=False)
    bounds: Sequence[RunBound | None] = attrs.field(repr=False)

    @property
    def scenario(self) -> Scenario:
        if isinstance(self.source, Run):
            raise InputError(f"the case {self.name} is a finished run, and has no scenario")
        return self.source

    @property
    def summary(self) -> Summary | None:
        """The summary of the first replication."""
        return self.cells[0].summary

    @cached_property
    def runs(self) -> list[dict[str, Any]]:
        """Each replication's figures by path, which are none if it failed."""
        return [
            _with_bound(cell.figures(), bound) if cell.packed else {}
            for cell, bound in zip(self.cells, self.bounds, strict=True)
        ]

    @cached_property
    def left_out(self) -> list[Omission]:
        """What any replication does not count."""
        return not_counted.merged(cell.left_out() for cell in self.cells)

    def timeline(self) -> Timeline | None:
        if isinstance(self.source, Run):
            return Timeline.of(self.source) if self.source.origin == "simulated" else None
        text = self.cells[0].result.get("timeline")
        return Timeline.read(text) if text else None

    def values(self, key: str) -> list[float]:
        return [run[key] for run in self.runs if run.get(key) is not None]

    def mean(self, key: str) -> float | None:
        return float(mean(values)) if (values := self.values(key)) else None


def _with_bound(figures: dict[str, Any], bound: RunBound | None) -> dict[str, Any]:
    least, fuel = (bound.operating_cost, bound.fuel_cost) if bound else (None, None)
    gap = None if least is None else figures["cost.operating"] - least
    if least and gap and abs(gap) <= TIED * abs(least):
        gap = 0.0
    share = gap / abs(least) if least and gap is not None else None
    found = {"fuel_cost": fuel, "operating_cost": least, "gap": gap, "gap_share": share}
    return figures | {f"bound.{key}": value for key, value in found.items()}


@attrs.frozen(eq=False, repr=False, slots=False)
class Comparison(StudyResult):
    """A comparison of cases, by name. Differences are taken from the first.

    Its ``table`` has a row for each case and seed, with the figures by path.
    """

    cases: dict[str, Case]
    seeds: list[int]
    notes: tuple[str, ...] = ()
    titled: "Comparison | None" = None
    """The same under the scenarios' own titles, if the cases are different plants."""

    _study = "compare"

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.cases)}>"

    def __getitem__(self, name: str) -> Case:
        if name not in self.cases:
            raise InputError(f'"{name}" is no case of this comparison; {suggest(name, self.cases)}')
        return self.cases[name]

    @property
    def _first(self) -> Case:
        return next(iter(self.cases.values()))

    def estimate(self, case: str, key: str) -> Estimate | None:
        """A case's figure, such as ``cost.fuel`` or ``bound.gap``."""
        return estimate(self[case].values(self._known(key)))

    def difference(self, case: str, key: str, other: str | None = None) -> Estimate | None:
        """A case's figure less that of the first case, or of ``other``, seed by seed."""
        theirs, key = self._first if other is None else self[other], self._known(key)
        pairs = [
            (a.get(key), b.get(key)) for a, b in zip(self[case].runs, theirs.runs, strict=True)
        ]
        return estimate([a - b for a, b in pairs if a is not None and b is not None])

    def _known(self, key: str) -> str:
        if key not in self._keys:
            raise unknown_figure(key, self._keys)
        return key

    @cached_property
    def _keys(self) -> dict[str, None]:
        return {key: None for case in self.cases.values() for run in case.runs for key in run}

    @cached_property
    def _summaries(self) -> list[Summary]:
        """One of each case that has any."""
        found = (filter(None, (c.summary for c in case.cells)) for case in self.cases.values())
        return [summary for some in found if (summary := next(some, None))]

    @cached_property
    def measures(self) -> list[Measure]:
        """The figures worth showing for these plants."""
        cases, summaries = self.cases.values(), self._summaries
        usual = measures(summaries[0])
        currency = usual["cost.fuel"].unit
        sources = dict.fromkeys(name for summary in summaries for name in summary["sources"])
        cost = (running := self._cost_paths[0]).removeprefix("cost.")
        beside = {
            "renewable_coverage": [
                Measure(f"sources.{name}.coverage", f"Coverage of {name}", "%", 100, 2)
                for name in sources
            ],
            running: [
                Measure(f"bound.{cost}_cost", f"Bound on the {cost} cost", currency),
                Measure("bound.gap", "Above the bound", currency),
                Measure("bound.gap_share", "Above the bound", "%", 100, 2),
            ],
            "starts": [Measure(f"sources.{name}.starts", f"Starts of {name}") for name in sources],
        }
        repeats = {
            "cost.operating": "cost.fuel",
            "cost.total": "cost.operating",
            "emissions_kg.co2": CO2,
        }
        for key, other in repeats.items():
            same = all(case.values(key) == case.values(other) for case in cases)
            if same and key not in self._cost_paths:
                del usual[key]
        if YEARLY_COST not in self._cost_paths:
            del usual[YEARLY_COST]

        def matters(key: str) -> bool:
            values = [value for case in cases for value in case.values(key)]
            return key in (*_ALWAYS, *self._cost_paths) or (
                bool(values) if "bound" in key else any(values)
            )

        found = [
            m for key in usual if key not in _LEFT_OUT for m in (usual[key], *beside.get(key, ()))
        ]
        return [measure for measure in found if matters(measure.key)]

    @cached_property
    def _cost_paths(self) -> list[str]:
        return cost_paths(run for case in self.cases.values() for run in case.runs if run)

    @cached_property
    def _costs(self) -> dict[str, float]:
        """The level yearly cost of each case that did not fail."""
        costs = {name: case.mean(YEARLY_COST) for name, case in self.cases.items()}
        return {name: cost for name, cost in costs.items() if cost is not None}

    @cached_property
    def _missed(self) -> dict[str, str]:
        """The cases that leave too much heat unmet or rooms too cold, with the figure that tells.

        Where all miss a limit, it counts from the best of them.
        """
        missed: dict[str, str] = {}
        for key, limit in USUAL_LIMITS.items():
            values = {n: self[n].mean(key) or 0.0 for n in self._costs if n not in missed}
            least = min(values.values())
            most = limit if least <= limit else least + limit
            missed |= {name: key for name, value in values.items() if value > most}
        return missed

    @cached_property
    def _fair(self) -> list[str]:
        return sorted(self._costs.keys() - self._missed.keys(), key=self._place)

    def _place(self, name: str) -> tuple[float, float, int]:
        """Of cases that cost the same, the cleanest is first, as in `size`."""
        co2_kg = self[name].mean(CO2) or 0.0
        cost = float(f"{self._costs[name]:.11g}")
        return cost, float(f"{co2_kg:.9g}"), list(self.cases).index(name)

    @property
    def ranking(self) -> list[str]:
        """The cases' names from the best, by their level yearly cost.

        Those that miss a limit follow, the nearest first, and those that failed are last.
        """

        def miss(name: str) -> float:
            return sum((self[name].mean(key) or 0.0) / most for key, most in USUAL_LIMITS.items())

        return list(dict.fromkeys([*self._fair, *sorted(self._missed, key=miss), *self.cases]))

    def left_out(self) -> list[Omission]:
        """What any case does not count."""
        return not_counted.merged(case.left_out for case in self.cases.values())

    @property
    def not_counted_line(self) -> str:
        return not_counted.line_of_cases({name: self[name].left_out for name in self._costs})

    @property
    def credit_line(self) -> str:
        return credit_line(self._summaries)

    @cached_property
    def variants(self) -> dict[str, Variant]:
        """The account of each case that did not fail."""
        found = {}
        for name, case in self.cases.items():
            if accounts := [one for cell in case.cells if (one := cell.result.get("account"))]:
                found[name] = Variant.of(name, accounts, case.left_out)
        return found

    @property
    def faults(self) -> dict[str, str]:
        """Why each case that misses a limit is not ranked."""
        return {name: self._fault(name, key) for name, key in self._missed.items()}

    @property
    def shortfalls(self) -> list[str]:
        """A sentence for each limit that even the best case misses."""
        best = self._fair[0]
        return [
            f"Even so, {self._fault(best, key)}."
            for key, most in USUAL_LIMITS.items()
            if (self[best].mean(key) or 0.0) > most
        ]

    @cached_property
    def _years(self) -> set[float]:
        return {self[name].mean("economics.simulated_years") or 0.0 for name in self._costs}

    @property
    def unranked(self) -> str | None:
        """Why the cases cannot be ranked, if they cannot."""
        if not any(self._costs.values()):
            return "No fuel has a price, so the cases cannot be ranked by cost."
        alike = len({self[name].mean("period.hours") for name in self._costs}) == 1
        if not alike and not all(one.is_integer() for one in self._years):
            return "The cases cover periods of different lengths, so they cannot be ranked by cost."
        return None

    @property
    def verdict(self) -> str:
        """Which case is cheapest among those that keep their users warm, and how sure that is."""
        if self.unranked:
            return self.unranked
        key = self._cost_paths[-1] if len(self._years) == 1 else YEARLY_COST
        best = self._fair[0]
        said = [self._lead(measure_of(key, self._summaries[0]))]
        if (share := self[best].mean("bound.gap_share")) is not None:
            cost = self._cost_paths[0].removeprefix("cost.")
            said.append(f"Its {cost} cost is {share:z.2%} above the bound.")
        said += [f"{name} is not ranked, as {why}." for name, why in self.faults.items()]
        said += self.shortfalls
        kindest = min(self._fair, key=self._with_damage)
        if self._with_damage(best) - self._with_damage(kindest) > TIED * abs(self._costs[best]):
            said.append(f"With the damage of emissions, which nobody pays, {kindest} leads.")
        said.append(not_counted.unlike(self[name].left_out for name in self._fair))
        return " ".join(filter(None, said))

    def _lead(self, cost: Measure) -> str:
        best, *others = self._fair
        least, what = self[best].mean(cost.key) or 0.0, cost.title.lower()

        def money(amount: float) -> str:
            return f"{cost.text(amount)} {cost.unit}".rstrip()

        lead = self.difference(others[0], cost.key, best) if others else None
        if lead is None:
            return f"{best} has {'an' if what[0] == 'o' else 'a'} {what} of {money(least)}."
        if abs(lead.mean) <= TIED * abs(least):
            return f"{best} and {others[0]} share the lowest {what}, {money(least)}."
        text = f"{best} has the lowest {what}, {money(lead.mean)} below {others[0]}."
        if lead.low is not None and lead.low <= 0:
            text += f" Over {lead.replications} replications, that lead may be chance."
        return text

    def _fault(self, name: str, key: str) -> str:
        value = self[name].mean(key) or 0.0
        if key == EXTRA_DISCOMFORT:
            return f"its rooms are {value:,.0f} K·h a year colder than with ample heat"
        return f"it leaves {value:.2%} of the demand unmet"

    def _with_damage(self, name: str) -> float:
        damage, years = (self[name].mean(k) for k in ("cost.damage", "economics.simulated_years"))
        return self._costs[name] + (damage or 0.0) / (years or 1.0)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"case": case.name, "seed": seed, **run, "error": cell.error}
            for case in self.cases.values()
            for seed, run, cell in zip(self.seeds, case.runs, case.cells, strict=True)
        ]

    @cached_property
    def parting(self) -> Parting | None:
        """Of two simulated runs, on the first seed: where they part, and their most unlike days."""
        if len(self.cases) != 2:
            return None
        found = {name: case.timeline() for name, case in self.cases.items()}
        return parting_of({name: one for name, one in found.items() if one})

    def to_dict(self) -> dict[str, Any]:
        """What ``compare --json`` prints."""
        from .recommendation import Recommendation

        return {
            "recommendation": " ".join(Recommendation(self.titled).paragraphs())
            if self.titled
            else None,
            "baseline": self._first.name,
            "reversals": [one._asdict() for one in Recommendation(self).reversals],
            "seeds": self.seeds,
            "confidence": CONFIDENCE,
            "verdict": self.verdict,
            "ranking": self.ranking,
            "not_counted": self.left_out(),
            "cases": [self._case_dict(case) for case in self.cases.values()],
            "parting": self.parting and self.parting.to_dict(),
            "notes": list(self.notes),
        }

    def _json_keys(self) -> list[str]:
        return list(dict.fromkeys([*(measure.key for measure in self.measures), *_ALWAYS_IN_JSON]))

    def _case_dict(self, case: Case) -> dict[str, Any]:
        keys = self._json_keys()
        figures = {key: self.estimate(case.name, key) for key in keys}
        differences = {key: self.difference(case.name, key) for key in keys}
        ours, baseline = self.variants.get(case.name), self.variants.get(self._first.name)
        titles = dict(zip(self.cases, (self.titled or self).cases, strict=True))
        return {
            "name": case.name,
            "title": titles[case.name],
            "npv": ours.npv(baseline) if ours and baseline else None,
            "figures": {key: found and found._asdict() for key, found in figures.items()},
            "differences": {key: found and found._asdict() for key, found in differences.items()},
            "ranked": case.name in self._fair,
            "not_counted": case.left_out,
            "bound": case.bounds[0] and case.bounds[0]._asdict(),
            "summary": case.cells[0].result.get("summary"),
            "errors": [cell.error for cell in case.cells if cell.error],
        }

    _json = to_dict

    def _about(self) -> dict[str, Any]:
        sources = [case.source for case in self.cases.values()]
        about = inputs_of(one for one in sources if isinstance(one, Scenario))
        runs = [one.scenario for one in sources if isinstance(one, Run)]
        return about | ({"runs": runs} if runs else {})

    def page(self) -> Page:
        from .document import document
        from .page import compare_page

        page = document(self.titled) if self.titled else compare_page(self)
        if (parting := (self.titled or self).parting) is None:
            return page
        section = parting.section()
        shown = Folded(section.title, section.blocks) if self.titled else section
        return attrs.evolve(page, blocks=[*page.blocks, shown])

    def _write_data(self, draft: Path) -> None:
        from .recommendation import Recommendation
        from .workbook import save_workbook

        super()._write_data(draft)
        if self.variants:
            save_workbook(Recommendation(self.titled or self), draft / "compare.xlsx")
