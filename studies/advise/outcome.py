"""What a run gave, and how a changed plant compares with the plant as it is."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import attrs

from ...analysis.economics.headlines import CO2, YEARLY_COST
from ...analysis.economics.not_counted import known
from ...analysis.findings.checks import CHECKS, measured
from ...analysis.findings.finding import base_of
from ...analysis.inspection.window import counted
from ...scenarios.paths import set_line
from ...scenarios.plant import simulate
from ...scenarios.scenario import Scenario
from ...sim.words import amount
from ..running.cells import StudyRun, result_of
from ..running.measures import MOST_UNMET_SHARE
from ..running.runner import one_line
from .changes import Change

SIDE_EFFECTS = (YEARLY_COST, "starts", CO2, "unmet_kwh")
ALSO_GIVEN = ("cost.operating", "cost.total")

LEAST_GAIN = 0.1
"""A remedy must take this share off its finding. Less may be the chance of one seed."""
NOTICED = {YEARLY_COST: 0.02, "starts": 0.2, CO2: 0.05, "finding": 0.2}
"""A rise by more than this share is a drawback."""
HARMLESS = ("unused_tank",)
"""A finding that is no drawback: the plant runs no worse for it."""
NOTICED_STARTS = 5
"""So many more starts are never a drawback, and nor is one more a week."""
DEAR_KWH = 20
"""A kWh that is gained is dear at this multiple of the mean cost of the plant's heat."""
_TITLES = {check.kind: check.title.lower() for check in CHECKS}


def outcome_of(scenario: Scenario) -> dict[str, Any]:
    """A cell's result, with the size of every finding, also of those too small to raise."""
    run = counted(simulate(scenario))
    placed = ((name, facts) for name, facts in run.agents.items() if "circuit" in facts)
    circuits = {facts.get("table", name): facts["circuit"] for name, facts in placed}
    return result_of(scenario, run) | {
        "sizes": [(check.kind, found.agent, found.size) for check, found in measured(run)],
        "circuits": circuits | {name: name for name in run.circuits()},
        "base": [name for facts in run.controllers().values() for name in base_of(facts)],
    }


class Outcome:
    """The figures and findings of one run."""

    def __init__(self, cell: StudyRun) -> None:
        self.result, self.figures = cell.result, cell.figures()
        self.summary: dict[str, Any] = self.result["summary"]
        self.findings: list[dict[str, Any]] = self.summary["findings"]

    def size(self, kind: str, agent: str | None = None) -> float:
        """Of one agent's finding, or summed over all agents."""
        sizes = self.result["sizes"]
        return float(sum(size for k, a, size in sizes if k == kind and agent in (a, None)))

    def raises(self, kind: str, agent: str) -> bool:
        return any((one["kind"], one["agent"]) == (kind, agent) for one in self.findings)


@attrs.frozen(eq=False, slots=False)
class Trial:
    """A change that was simulated against one finding."""

    finding: Mapping[str, Any] = attrs.field(repr=False)
    change: Change
    _plant: Outcome = attrs.field(repr=False)
    _changed: Outcome | None = attrs.field(repr=False)
    _error: str | None = attrs.field(repr=False)
    unpriced: bool
    """Whether it needs a purchase that no investment prices."""

    @property
    def words(self) -> str:
        return self.change.words[0].upper() + self.change.words[1:]

    @property
    def set(self) -> dict[str, Any]:
        """The changes, as `load` and `Scenario.changed` take them."""
        return dict(self.change.set)

    @property
    def line(self) -> str:
        """The same as options of a command, for any shell."""
        return set_line(self.set)

    @cached_property
    def before(self) -> dict[str, Any]:
        return self._state(self._plant)

    @cached_property
    def after(self) -> dict[str, Any]:
        return self._state(self._changed) if self._changed else {}

    def _state(self, outcome: Outcome) -> dict[str, Any]:
        size = outcome.size(self.finding["kind"], self.finding["agent"])
        figures = {key: outcome.figures[key] for key in (*SIDE_EFFECTS, *ALSO_GIVEN)}
        unknown = [key for key in figures if "." in key and known(outcome.summary, key) is None]
        return {"size": size, **figures, **dict.fromkeys(unknown)}

    @property
    def gain(self) -> float:
        """The share of the finding's size that it takes away."""
        return 1 - self.after["size"] / self.before["size"] if self.after else 0.0

    @property
    def cures(self) -> bool:
        """Whether the finding is no longer raised."""
        kind, agent = self.finding["kind"], self.finding["agent"]
        return self._changed is not None and not self._changed.raises(kind, agent)

    def rise(self, key: str) -> float:
        """How much a figure grows. One that is unknown on either side does not."""
        before, after = self.before[key], self.after[key]
        return 0.0 if before is None or after is None else after - before

    @cached_property
    def objection(self) -> str:
        """Why it is no remedy. Empty if it is one."""
        plant, changed, kind = self._plant, self._changed, self.finding["kind"]
        if changed is None:
            return f"it cannot be run: {one_line(self._error)}"
        if self.gain < LEAST_GAIN:
            if abs(self.gain) < 0.005:
                return "it makes no difference"
            return f"it gains only {self.gain:.0%}" if self.gain > 0 else "it makes it worse"
        if changed.size(kind) >= plant.size(kind):
            return "it only moves the trouble elsewhere"
        if (kwh := self.rise("unmet_kwh")) > MOST_UNMET_SHARE * plant.figures["demand_kwh"]:
            return f"it leaves {amount(kwh)} kWh more unmet"
        if any(one["kind"] == "cold_rooms" for one in self._worsened()):
            return "it makes rooms cold"
        return ""

    def _worsened(self) -> Iterator[Mapping[str, Any]]:
        for one in self._changed.findings if self._changed else ():
            before = self._plant.size(one["kind"], one["agent"])
            if one["size"] > (1 + NOTICED["finding"]) * before and one["kind"] not in HARMLESS:
                yield one

    def _first_starts(self) -> int:
        """The starts of base units that never ran before, and now do their work."""
        was, now = self._plant.summary["sources"], self._changed
        idle = [name for name in self._plant.result["base"] if not was[name]["starts"]]
        sources = now.summary["sources"] if now else {}
        return sum(sources[name]["starts"] for name in idle if name in sources)

    @cached_property
    def drawbacks(self) -> list[str]:
        """What it makes noticeably worse, in words."""
        found, figures = [], self._plant.figures
        few_starts = max(NOTICED_STARTS, figures["period.hours"] / (7 * 24))
        for key, what in ((YEARLY_COST, "the yearly cost"), ("starts", "the starts"), (CO2, "CO2")):
            rise, before = self.rise(key), abs(self.before[key] or 0.0)
            rise -= self._first_starts() if key == "starts" else 0
            if rise > max(NOTICED[key] * before, few_starts if key == "starts" else 1e-6):
                by = f"by {100 * rise / before:,.{int(rise < 0.1 * before)}f}%" if before else ""
                found.append(f"raises {what} {by or 'from nothing'}")
        if self.finding["kwh"] and figures["demand_kwh"] and self.gain > 0:
            years, cost = figures["economics.simulated_years"], abs(self.before[YEARLY_COST] or 0.0)
            per_kwh = years * self.rise(YEARLY_COST) / (self.gain * self.before["size"])
            if per_kwh > DEAR_KWH * years * cost / figures["demand_kwh"] > 0:
                money = f"{amount(per_kwh)} {self._plant.summary['economics']['currency']}"
                found.append(f"costs {money.strip()} for each kWh that it gains")
        for one in self._worsened():
            verb = "worsens" if self._plant.raises(one["kind"], one["agent"]) else "brings"
            size = f"{amount(one['size'])} {one['unit']}"
            found.append(f"{verb} {_TITLES[one['kind']]} ({one['agent']}, {size})")
        return found

    @property
    def needed(self) -> bool:
        """Whether the plant fails its users, so that doing nothing is no choice."""
        kind, share = self.finding["kind"], self._plant.figures["unmet_share"]
        return kind == "cold_rooms" or (kind == "unmet_heat" and share > MOST_UNMET_SHARE)

    @property
    def recommended(self) -> bool:
        return not self.objection and (self.needed or not self.drawbacks)

    def rank(self) -> tuple[Any, ...]:
        """Best first: few drawbacks, the gain in quarters, a known price, and the least cost.

        Where a remedy is needed, the drawbacks come last.
        """
        gain = 4 if self.cures else int(4 * self.gain)
        drawbacks = 0 if self.needed else len(self.drawbacks)
        return drawbacks, -gain, self.unpriced, self.rise(YEARLY_COST), -self.gain

    def adds_nothing_to(self, other: "Trial") -> bool:
        """Whether it is another change and more, with no more gain."""
        return other.set.items() < self.set.items() and self.gain < other.gain + 0.01

    def to_dict(self) -> dict[str, Any]:
        about = {key: self.finding[key] for key in ("agent", "unit")}
        remarks = {"drawbacks": self.drawbacks, "unpriced": self.unpriced}
        return {
            "finding": self.finding["kind"],
            "set": self.set,
            "before": about | self.before,
            "after": about | self.after | remarks,
        }
