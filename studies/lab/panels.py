"""The parts of the lab's page: marimo's controls, and the HTML around them."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from itertools import count, groupby
from pathlib import Path
from typing import Any

import jinja2
import marimo as mo
from markupsafe import Markup

from ...analysis.findings.checks import TO_ADVISE
from ...analysis.pages.blocks import WEB
from ...analysis.run_report.day_page import day_page, telling_day
from ...analysis.run_report.overview import period, source_shares
from ...scenarios.bundled import examples
from ...scenarios.loading import load
from ...sim.errors import BoilerhouseError
from ..advise.outcome import Trial
from ..advise.result import gain_text, remarks
from . import exchange, opening, pairs, readout
from .bench import Bench, LabRun, Refusal
from .course import lessons
from .knobs import STRATEGIES, Knob
from .serving import OPENED

Outcome = LabRun | Refusal


@cache
def _macros() -> Any:
    text = Path(__file__).with_name("panels.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["ui"] = lambda element: Markup(element.text)
    return environment.from_string(text).module


def _html(macro: str, **values: Any) -> mo.Html:
    return mo.Html(str(getattr(_macros(), macro)(**values)))


def _literal(text: str) -> str:
    """Marimo reads a label as Markdown, and a user's names must stay text."""
    return "".join(c if c.isalnum() or c == " " else f"&#{ord(c)};" for c in text)


def plants() -> dict[str, Callable[[], Bench]]:
    """What the lab can open, by name: the command's scenario first, and then the examples."""
    known = examples()
    opened = {
        one.label if one.label in known else Path(one.label).name: lambda one=one: Bench(one)
        for one in OPENED
    }
    return opened | {n: lambda n=n: Bench(load(n)) for n in known if n not in opened}


def with_files(known: dict[str, Callable[[], Bench]], files: Sequence[Any]) -> dict[str, Any]:
    """The plants, led by the one in these files if there are any."""
    if not files:
        return known
    chosen = [(file.name, file.contents) for file in files]
    return {"your file": lambda: exchange.brought(chosen)} | known


def opened(plant: Callable[[], Bench]) -> Bench | Refusal:
    try:
        return plant()
    except BoilerhouseError as error:
        return Refusal(str(error))


def controls(bench: Bench | Refusal) -> mo.ui.dictionary:
    knobs = bench.knobs if isinstance(bench, Bench) else []
    return mo.ui.dictionary({knob.key: _control(knob) for knob in knobs})


def _control(knob: Knob) -> Any:
    label = _literal(knob.label)
    if knob.is_choice:
        return mo.ui.dropdown(list(knob.steps), knob.start, label=label, full_width=True)
    return mo.ui.slider(
        steps=list(knob.steps), value=knob.start, label=label, debounce=True, full_width=True
    )


def desk(
    bench: Bench | Refusal, knobs: mo.ui.dictionary, everything: mo.ui.checkbox, **buttons: Any
) -> mo.Html:
    """The column of controls. Until ``everything`` is asked for, it has one slider to try."""
    positions = knobs.value
    shown = [k for k in bench.knobs if k.applies(positions)] if isinstance(bench, Bench) else []
    first, hint = opening.first_knob(shown)

    def row(knob: Knob) -> dict[str, Any]:
        setting = readout.setting(knob, positions)
        if knob.share_of:
            setting = f"{setting} · {knob.value(positions):,.10g} kW"
        return {
            "path": knob.path,
            "control": knobs[knob.key],
            "setting": "" if knob.is_choice else setting,
            "note": STRATEGIES.get(setting, ""),
            "moved": positions[knob.key] != knob.start,
        }

    groups = {name: list(map(row, group)) for name, group in groupby(shown, lambda k: k.group)}
    if first and not everything.value:
        groups = {"Try this": [row(first) | {"note": hint}]}
    scheme = Markup((WEB / "scheme.css").read_text(encoding="utf-8"))
    return _html(
        "desk", groups=groups, everything=everything, lessons=lessons(), scheme=scheme, **buttons
    )


def _unchanged(baseline: LabRun, trial: LabRun) -> bool:
    return baseline.scenario.document == trial.scenario.document


def figures(
    bench: Bench | Refusal,
    baseline: Outcome,
    trial: Outcome,
    everything: bool,
    pin: Any,
    downloads: list[Any],
) -> mo.Html:
    """The heading and the key figures, or else the reason why there are none."""
    name = bench.scenario.name if isinstance(bench, Bench) else "This scenario cannot be opened"
    if isinstance(trial, Refusal) or isinstance(bench, Refusal):
        message = trial.message if isinstance(trial, Refusal) else ""
        return _html("refusal", name=name, message=message, movable=isinstance(bench, Bench))
    baseline = baseline if isinstance(baseline, LabRun) else trial
    shared = [knob for knob in bench.knobs if knob.key in baseline.positions]
    changed, readings = not _unchanged(baseline, trial), list(readout.readings(baseline, trial))
    return _html(
        "figures",
        changed=changed,
        name=name,
        period=period(trial.figures),
        differences=[
            *(f"Remedy: {words}" for words in bench.applied),
            *readout.differences(shared, baseline.positions, trial.positions),
        ],
        readings=readings if changed or everything else opening.first_readings(readings),
        not_counted=readout.caveats(baseline, trial),
        warnings=trial.scenario.warnings,
        buttons=[pin] * changed + downloads,
    )


def one_day(trial: Outcome, day: mo.ui.date) -> mo.Html | None:
    """The schematic, which plays the chosen day."""
    if isinstance(trial, Refusal):
        return None
    title, page = opening.day_title(trial, day.value), day_page(trial.run, day.value)
    return _html("one_day", title=title, day=day, page=page.html())


def charts(baseline: Outcome, trial: Outcome, chart: Any, span: Any, day: date) -> mo.Html | None:
    """A chart, the sources and the findings, with the baseline's beside them if they differ."""
    now = trial if isinstance(trial, LabRun) else None
    pinned = baseline if isinstance(baseline, LabRun) else now
    if pinned is None:
        return None
    alone = now is not None and _unchanged(pinned, now)
    now, between = pinned if alone else now, pairs.window(pinned, span.selected_key, day)
    colours = readout.colours(pinned, now or pinned)
    drawn = pairs.pair(pinned, now, chart.value, between)
    sides = [
        {
            "title": title,
            "chart": mo.as_html(figure),
            "legend": pairs.legend(figure) if chart.value in pairs.OF_HEAT else [],
            "sources": source_shares(one.run, one.figures, colours) if one else [],
            "findings": [
                found | {"remedy": found["remedy"].removesuffix(TO_ADVISE)}
                for found in (one.figures["findings"] if one else [])
            ],
        }
        for title, one, figure in zip(
            ["Now"] if alone else ["Baseline", "Now"], (pinned, now), drawn, strict=False
        )
    ]
    timed = [span] if chart.value == "dispatch" else []
    return _html("charts", sides=sides, name=chart.value, chooser=chart, timed=timed)


def appliers(trial: Outcome, apply: Callable[[Trial], object]) -> mo.ui.array:
    """A button for each remedy, in the order of the findings. The remedies are tried here."""
    topics = trial.advice.topics if isinstance(trial, LabRun) else []
    return mo.ui.array(
        [
            mo.ui.button(label=_literal(remedy.words), on_click=lambda _, one=remedy: apply(one))
            for topic in topics
            for remedy in topic.remedies
        ]
    )


def remedies(trial: Outcome, seek: Any, buttons: mo.ui.array | None) -> mo.Html | None:
    """The offer to try remedies for the trial's findings, or else the remedies."""
    if isinstance(trial, Refusal) or not trial.figures["findings"]:
        return None
    places, topics = count(), []
    for topic in () if buttons is None else trial.advice.topics:
        rows = [
            {"button": buttons and buttons[next(places)], "gain": gain_text(one)}
            | {"effects": trial.advice.side_effects(one), "remarks": list(remarks(one))}
            for one in topic.remedies
        ]
        topics.append({"title": topic.title, "verdict": topic.verdict, "remedies": rows})
    return _html("remedies", seek=seek, topics=topics)


def chart_chooser() -> mo.ui.radio:
    names = {title: name for name, title in pairs.TITLES.items()}
    return mo.ui.radio(names, value="Dispatch", inline=True)


def span_chooser() -> mo.ui.dropdown:
    return mo.ui.dropdown(pairs.SPANS, value="Week", label="Show")


def day_chooser(first: Outcome) -> mo.ui.date:
    if isinstance(first, Refusal):
        return mo.ui.date()
    return mo.ui.date(*pairs.days(first), telling_day(first.run), label="Day")


def downloads(bench: Bench | Refusal, trial: Outcome) -> list[Any]:
    """Buttons for the scenario and its report, each of which is made when it is pressed."""
    if isinstance(bench, Refusal) or isinstance(trial, Refusal):
        return []
    return [
        mo.download(
            lambda: exchange.download(bench, trial),
            exchange.download_name(trial),
            "application/octet-stream",
            label="Scenario",
        ),
        mo.download(
            lambda: trial.report.html().encode("utf-8"),
            f"{exchange.file_stem(trial)}.html",
            "application/octet-stream",
            label="Full report",
        ),
    ]
