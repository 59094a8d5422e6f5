"""The remedies that were tried for each finding, and what they gave."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import attrs

from ...analysis.economics.not_counted import OF_CO2, OF_COST, line, only
from ...analysis.pages.blocks import Block, Bullets, Folded, Page, Section, Table, Template, Text
from ...scenarios.scenario import Scenario
from ...sim.words import amount
from ..running.folder import inputs_of
from ..running.measures import Measure, measures
from ..running.page_parts import warnings
from ..running.result import StudyResult
from .outcome import SIDE_EFFECTS, Outcome, Trial

MOST_REMEDIES = 3
"""So many are shown for a finding."""

HOW_TO_USE = "Add a remedy's --set line to the end of your command. Each was tried alone."


class Topic(NamedTuple):
    """A finding with its remedies, the best first, and the other changes that were tried."""

    finding: Mapping[str, Any]
    remedies: list[Trial]
    others: list[Trial]

    @property
    def title(self) -> str:
        return f"{self.finding['title']}: {self.finding['agent']}"

    @property
    def verdict(self) -> str:
        if not self.remedies:
            if not self.others:
                return "Nothing helps that can be tried here: no known change fits this plant."
            tried = f"{len(self.others)} change{'s' * (len(self.others) != 1)} tried"
            return f"Nothing helps, of the {tried}."
        best = self.remedies[0]
        if not best.recommended:
            return (
                "Nothing helps without a drawback, so the cure may be worse than the disease. "
                "Weigh it against leaving the plant as it is."
            )
        if best.drawbacks:
            return f"Best, though it has a drawback: {best.change.words}."
        if best.gain < 0.5 and not best.cures:
            return f"Best, though it gains only {best.gain:.0%}: {best.change.words}."
        return f"Best{', if it is worth its price' * best.unpriced}: {best.change.words}."

    def not_kept(self) -> list[str]:
        return [
            f"{one.words}: {one.objection or 'others do as much or more'}." for one in self.others
        ]


def gain_text(trial: Trial) -> str:
    before, after = (amount(one["size"]) for one in (trial.before, trial.after))
    left = "" if not trial.cures or not trial.after["size"] else ", too little for a finding"
    return f"from {before} to {after} {trial.finding['unit']}{left}"


def _rise(measure: Measure, trial: Trial, unit: str = "") -> str:
    """With no more decimals than the figure itself is shown with."""
    before, after = trial.before[measure.key], trial.after[measure.key]
    if before is None or after is None:
        return "unknown"
    return f"{measure.fitted([before, after]).text(after - before, sign=True)} {unit}".strip()


def remarks(trial: Trial) -> Iterator[str]:
    """What a reader must know before following a remedy."""
    if trial.drawbacks:
        yield f"Drawback: it {'; it '.join(trial.drawbacks)}."
    if trial.unpriced:
        yield "The cost leaves out the price of this change, since no investment gives it."


@attrs.frozen(eq=False, repr=False, slots=False)
class Advice(StudyResult):
    """The advice for a plant: the remedies that help with each of its findings.

    Its ``table`` has a row for every change that was tried.
    """

    _scenario: Scenario
    _baseline: Outcome
    _trials: list[Trial]

    _study = "advise"

    def __repr__(self) -> str:
        return f"<Advice for {self._scenario.name!r}: {self.verdict}>"

    @cached_property
    def topics(self) -> list[Topic]:
        topics = []
        for finding in self._baseline.findings:
            tried = [trial for trial in self._trials if trial.finding is finding]
            helping = sorted((one for one in tried if not one.objection), key=Trial.rank)
            simplest = [one for one in helping if not any(map(one.adds_nothing_to, helping))]
            kept = simplest[:MOST_REMEDIES]
            topics.append(Topic(finding, kept, [one for one in tried if one not in kept]))
        return topics

    @property
    def remedies(self) -> list[Trial]:
        """Best first: those to recommend, by the gravity of their finding; then the others."""
        kept = [trial for topic in self.topics for trial in topic.remedies]
        return sorted(kept, key=lambda trial: not trial.recommended)

    @property
    def verdict(self) -> str:
        count = len(self.topics)
        if not count:
            return "The run has no findings, so there is nothing to remedy."
        helped = sum(bool(topic.remedies) for topic in self.topics)
        clean = sum(any(not one.drawbacks for one in topic.remedies) for topic in self.topics)
        parts = {
            "a remedy with no drawback": clean,
            "remedies that each have a drawback": helped - clean,
            "nothing that helps": count - helped,
        }
        if count == 1:
            return f"The run has one finding, with {max(parts, key=parts.__getitem__)}."
        said = (f"{n} {'has' if n == 1 else 'have'} {words}" for words, n in parts.items() if n)
        return f"The run has {count} findings: {'; '.join(said)}."

    @property
    def notes(self) -> list[str]:
        """What the side effects on cost and CO2 leave out."""
        left_out = only(self._baseline.summary["not_counted"], (*OF_COST, *OF_CO2))
        return [line(left_out)] if left_out else []

    def side_effects(self, trial: Trial) -> str:
        """How the other figures change, in one line."""
        return (
            "; ".join(f"{one.title} {_rise(one, trial, one.unit)}" for one in self._measures) + "."
        )

    @cached_property
    def _measures(self) -> list[Measure]:
        usual = measures(self._baseline.summary)
        return [usual[key] for key in SIDE_EFFECTS]

    def _table(self, topic: Topic) -> Table:
        shown, before = self._measures, topic.remedies[0].before
        header = ["", f"Finding, {topic.finding['unit']}", *(one.label for one in shown)]
        rows = [["As it is", amount(before["size"]), *(one.text(before[one.key]) for one in shown)]]
        for number, trial in enumerate(topic.remedies, start=1):
            rises = (_rise(one, trial) for one in shown)
            rows.append([f"{number}. {trial.words}", amount(trial.after["size"]), *rises])
        note = "The finding's size after each remedy, and how the other figures change."
        return Table(header, rows, note=note, marked=[1] * topic.remedies[0].recommended)

    def _section(self, topic: Topic) -> Section:
        clean = topic.remedies and topic.remedies[0].recommended
        blocks: list[Block] = [
            Text(topic.finding["text"]),
            Text(topic.verdict, "verdict" if clean else "warning"),
        ]
        if topic.remedies:
            cards = [
                {"words": one.words, "line": one.line, "remarks": list(remarks(one))}
                for one in topic.remedies
            ]
            blocks += [self._table(topic), Template("remedies.html", {"remedies": cards})]
        if topic.others:
            blocks.append(Folded("Also tried", [Bullets(topic.not_kept())]))
        return Section(topic.title, blocks)

    def page(self) -> Page:
        blocks: list[Block] = [Text(self.verdict, "verdict"), *warnings(self._scenario.warnings)]
        if self.remedies:
            blocks += [Text(note, "note") for note in (HOW_TO_USE, *self.notes)]
        subtitle = f"{self._scenario.name}. Seed {self._scenario.layout.seed}."
        return Page("Advice", [*blocks, *map(self._section, self.topics)], subtitle)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {"finding": topic.finding["kind"], "agent": topic.finding["agent"]}
            | {"change": trial.words, "kept": trial in topic.remedies}
            | {"remark": trial.objection or " ".join(remarks(trial))}
            | {f"{key} before": value for key, value in trial.before.items()}
            | {f"{key} after": value for key, value in trial.after.items()}
            | {"set": trial.line}
            for topic in self.topics
            for trial in (*topic.remedies, *topic.others)
        ]

    def to_list(self) -> list[dict[str, Any]]:
        """What ``advise --json`` prints."""
        return [trial.to_dict() for trial in self.remedies]

    _json = to_list

    def _about(self) -> dict[str, Any]:
        return inputs_of([self._scenario])
