"""`compare`: scenarios or controllers side by side, on the same weather, prices and failures."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import isclose
from os import PathLike
from typing import Any

import attrs
import numpy as np

from ...agents.controllers.base import ControllerSpec
from ...agents.generators.cost import FUEL, OPERATING_COST
from ...analysis.economics.terms import Economics, economics_of
from ...scenarios.catalogue import sections
from ...scenarios.paths import parse_value
from ...scenarios.plant import simulate
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError, suggest, wrong_kind
from ...sim.run import Run
from ...sim.saving.run_folder import is_run_folder, open_run
from ...sim.series import Steps, combine
from ...sim.spec import rules
from ..bound.study import bound_on
from ..running.cells import RunRequest, Source, StudyRun, scenario_of
from ..running.folder import Folder
from ..running.grid import as_label, check_count, items_of
from ..running.result import saved
from ..running.runner import Progress, Runner, one_line, refuse_all_failed
from ..running.terms import term_notes
from .record import case_result
from .result import ABOUT_THE_BOUND, Case, Comparison, RunBound, titles_of
from .stored import compare_runs

Strategy = str | Mapping[str, Any] | Callable[..., Any]
"""A kind, text such as ``"hysteresis,on_below=0.3"``, a table, or a user's own kind."""


def compare(
    scenarios: Scenario | str | PathLike[str] | Sequence[Source | Run] | Mapping[str, Source | Run],
    controllers: Sequence[Strategy] | str = (),
    *,
    baseline: str | None = None,
    replications: int = 1,
    with_bound: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run each scenario, under each of ``controllers`` if any are given.

    A mapping names its scenarios. All cases run on the first scenario's seed, and each further
    replication on the next. Differences and the NPV are taken from the first case, or from the one
    whose name or title is ``baseline``. The last four arguments are those of `sweep`. Finished
    runs and run folders, simulated or measured, are taken as they are, and a scenario beside them
    is run once as it stands.
    """
    if not isinstance(replications, int) or replications < 1:
        raise InputError(f"replications: {replications} must be a whole number, 1 or more")
    given, tables = _named(scenarios), strategies_of(controllers)
    plants = {name: one for name, one in given.items() if isinstance(one, Scenario)}
    if len(plants) < len(given):
        if baseline is not None:
            name = _baseline(baseline, {name: one.name for name, one in given.items()}, [])
            given = {name: given[name]} | given
        return saved(_of_finished(given, bool(tables) or replications > 1), out)
    if len(plants) * max(len(tables), 1) < 2 and replications < 2:
        raise InputError(
            "there is nothing to compare; give two scenarios, or two controllers such as "
            "--controller priority,hysteresis"
        )
    check_count([len(plants) * max(len(tables), 1), replications])
    first = next(iter(plants.values()))
    seeds = [first.layout.seed + number for number in range(replications)]
    plants, borrowed = _on_the_same_terms(plants)
    variants = dict(_variants(plants, tables))
    own = titles_of({name: plant.name for name, plant in plants.items()})
    by_title = {own[name]: plant for name, plant in plants.items()}
    titles = dict(zip(variants, dict(_variants(by_title, tables)), strict=True))
    if baseline is not None:
        name = _baseline(baseline, titles, list(plants))
        variants = {name: variants[name]} | variants
    checked = {
        name: _checked(name, plant, changes | {"seed": seeds[0]})
        for name, (plant, changes) in variants.items()
    }
    requests = [
        RunRequest(
            plant,
            changes | {"seed": seed},
            case_result,
            (len(plants) > 1 and seed == seeds[0], len(variants) == 2 and seed == seeds[0]),
        )
        for plant, changes in variants.values()
        for seed in seeds
    ]
    with Runner("compare", jobs, scheduler, out, progress) as runner:
        cells = runner.run(requests)
        refuse_all_failed(cells)
        bounds = _bounds(runner, requests, cells) if with_bound else [None] * len(cells)
    parts = (slice(first, first + replications) for first in range(0, len(cells), replications))
    cases = [
        Case(name, scenario, cells[part], bounds[part])
        for (name, scenario), part in zip(checked.items(), parts, strict=True)
    ]
    result = _comparison(cases, plants, seeds, borrowed)
    if len(plants) > 1:
        titled = [attrs.evolve(case, name=titles[case.name]) for case in cases]
        result = attrs.evolve(result, titled=_comparison(titled, plants, seeds, borrowed))
    return saved(result, out)


def _baseline(wanted: str, titles: dict[str, str], plants: list[str]) -> str:
    """The case of this name or title, or a plant's case under the first controller."""
    found = [name for name in titles if name == wanted]
    found += [name for name, title in titles.items() if title == wanted]
    if wanted in plants:
        found.append(list(titles)[plants.index(wanted) * len(titles) // len(plants)])
    if not found:
        raise InputError(f'baseline: "{wanted}" is none of the cases; {suggest(wanted, titles)}')
    return found[0]


def _comparison(
    cases: list[Case], plants: dict[str, Scenario], seeds: list[int], borrowed: list[str]
) -> Comparison:
    replications = len(seeds)
    notes = [
        *_failures(cases),
        *borrowed,
        *_fallbacks(cases),
        *_unlike_terms(cases),
        *_assumed_terms(cases),
        *_warnings(cases, plants),
        *_of_bounds(cases),
    ]
    if any(plant.layout.seed != seeds[0] for plant in plants.values()):
        notes.append(f"The scenarios name different seeds. All were run on the first, {seeds[0]}.")
    if replications > 1 and all(case.runs.count(case.runs[0]) == replications for case in cases):
        notes.append("Nothing in these plants is random, so every replication gives the same.")
    return Comparison({case.name: case for case in cases}, seeds, tuple(dict.fromkeys(notes)))


def _of_finished(given: dict[str, Scenario | Run], varied: bool) -> Comparison:
    if varied:
        raise InputError(
            "a finished run cannot be run again under another controller or seed; give its "
            "scenario instead, or leave out the controllers and replications"
        )
    if len(given) < 2:
        raise InputError("there is nothing to compare; give a second run or a scenario")
    return compare_runs({n: r if isinstance(r, Run) else simulate(r) for n, r in given.items()})


def _on_the_same_terms(plants: dict[str, Scenario]) -> tuple[dict[str, Scenario], list[str]]:
    """A scenario with no ``[economics]`` takes the first that is stated, as in `invest`."""
    stating = [name for name, plant in plants.items() if "economics" in plant.layout.resolved]
    if not stating:
        return plants, []
    giver, plants, notes = plants[stating[0]], dict(plants), []
    for name in [name for name in plants if name not in stating]:
        terms = dict(giver.document["economics"])
        if plants[name].layout.calendar.duration_s != giver.layout.calendar.duration_s:
            terms.pop("simulated_years", None)
        plants[name] = plants[name].changed({"economics": terms})
        notes.append(f"{name} has no [economics], so those of {stating[0]} are used.")
    return plants, notes


def _checked(name: str, plant: Scenario, changes: dict[str, Any]) -> Scenario:
    try:
        return plant.changed(changes)
    except InputError as error:
        raise InputError(
            f"the case {name} cannot be run: {one_line(str(error))}\nA controller keeps the "
            "scenario's keys that its kind has. Give it others as KIND,KEY=VALUE."
        ) from None


def bounds_for(scenario: Scenario, unmet_kwh: list[float]) -> dict[str, Any]:
    found = bound_on(scenario, (FUEL, OPERATING_COST))
    bounds = [
        (found.allowing(kwh), found.reason, found.notes, found.allowing(kwh, OPERATING_COST))
        for kwh in unmet_kwh
    ]
    return {"bounds": bounds}


def _bounds(
    runner: Runner, requests: list[RunRequest], cells: list[StudyRun]
) -> list[RunBound | None]:
    """The bound of each run. No controller changes it, so a scenario needs one for each seed."""
    sharing: dict[tuple[Scenario, int], dict[int, float]] = {}
    for number, (request, cell) in enumerate(zip(requests, cells, strict=True)):
        if summary := cell.summary:
            unmet_kwh = sharing.setdefault((request.scenario, request.changes["seed"]), {})
            unmet_kwh[number] = summary.unmet_kwh
    asked = [
        RunRequest(plant, {"seed": seed}, bounds_for, (list(unmet_kwh.values()),))
        for (plant, seed), unmet_kwh in sharing.items()
    ]
    bounds: list[RunBound | None] = [None] * len(cells)
    for numbers, cell in zip(sharing.values(), runner.run(asked), strict=True):
        failed = [(None, f"it could not be computed ({one_line(cell.error)})", [])] * len(numbers)
        for number, found in zip(numbers, cell.result.get("bounds", failed), strict=True):
            bounds[number] = RunBound(*found)
    return bounds


def _opened(source: Source | Run) -> Scenario | Run:
    if isinstance(source, str | PathLike) and is_run_folder(source):
        return open_run(source)
    return source if isinstance(source, Run) else scenario_of(source)


def _named(given: Any) -> dict[str, Scenario | Run]:
    if isinstance(given, Mapping):
        plants = {str(name): _opened(source) for name, source in given.items()}
    else:
        single = isinstance(given, str) or not isinstance(given, Iterable)
        sources: Any = [given] if single else given
        found = [_opened(source) for source in sources]
        plants = dict(zip(numbered([plant.name for plant in found]), found, strict=True))
    if not plants:
        raise InputError("there is nothing to compare; give at least one scenario")
    return plants


def numbered(names: Sequence[str]) -> list[str]:
    """The names, with a number after each that is taken."""
    unique: dict[str, None] = {}
    for name in names:
        choices = (name, *(f"{name} ({number})" for number in range(2, len(names) + 2)))
        unique[next(choice for choice in choices if choice not in unique)] = None
    return list(unique)


def strategies_of(given: Sequence[Strategy] | str) -> list[dict[str, Any]]:
    if not isinstance(given, Iterable):
        raise wrong_kind(given, "a list of controllers", 'write ["priority", "thresholds"]')
    tables: list[dict[str, Any]] = []
    for strategy in [given] if isinstance(given, str) else given:
        if isinstance(strategy, Mapping):
            tables.append(dict(strategy))
        elif not isinstance(strategy, str):
            tables.append({"kind": getattr(strategy, "__name__", repr(strategy))})
        for item in items_of(strategy) if isinstance(strategy, str) else ():
            key, equals, value = item.partition("=")
            if not key or (equals and not tables):
                raise InputError(
                    f'controller: "{strategy}" lacks a kind; write KIND or KIND,KEY=VALUE, such '
                    "as hysteresis,on_below=0.3"
                )
            if equals:
                tables[-1][key.strip()] = parse_value(value)
            else:
                tables.append({"kind": item})
    return tables


def _variants(
    plants: dict[str, Scenario], tables: list[dict[str, Any]]
) -> Iterator[tuple[str, tuple[Scenario, dict[str, Any]]]]:
    labels = numbered(
        [
            " ".join(as_label(v) if k == "kind" else f"{k}={as_label(v)}" for k, v in table.items())
            for table in tables
        ]
    )
    for name, plant in plants.items():
        if not tables:
            yield name, (plant, {})
        for label, table in zip(labels, tables, strict=True):
            yield (
                f"{name}: {label}" if len(plants) > 1 else label,
                (plant, put_in_charge(plant, table)),
            )


def put_in_charge(plant: Scenario, table: dict[str, Any]) -> dict[str, Any]:
    """The changes that put a controller in charge. It inherits the keys that its kind has."""
    named = plant.document.get("controllers") or {}
    if len(named) > 1 or len(plant.layout.tables.get("controllers", ())) > 1:
        raise InputError(
            f"{plant.label} has several controllers, so it is not clear which to replace; write a "
            "scenario for each case with extends, and compare those"
        )
    written = plant.document.get("controller") or next(iter(named.values()), {})
    kind = sections()["controllers"].kinds.get(str(table.get("kind")))
    foreign = [key for key in written if kind and key not in rules(kind)]
    # With several circuits, the default controller is the one that knows its own.
    default = next(iter(plant.layout.specs(ControllerSpec).values()), None)
    place = {"circuit": default and default.circuit} if not written else {}
    return {"controller": dict.fromkeys(foreign) | place | table}


def _failures(cases: list[Case]) -> Iterator[str]:
    for case in cases:
        if failed := [cell for cell in case.cells if cell.error]:
            seeds = f" on {len(failed)} of {len(case.cells)} seeds" * (len(case.cells) > 1)
            yield f"{case.name} failed{seeds}: {one_line(failed[0].error)}"


def _fallbacks(cases: list[Case]) -> Iterator[str]:
    """A case that did not plan is not the controller that its name claims."""
    for case in cases:
        found = (one for cell in case.cells if cell.summary for one in cell.summary.findings)
        if text := next((one["text"] for one in found if one["kind"] == "fallback"), None):
            yield f"{case.name}: {text}"


def _warnings(cases: list[Case], plants: dict[str, Scenario]) -> Iterator[str]:
    known = {warning for plant in plants.values() for warning in plant.warnings}
    for case in cases:
        summary = next((cell.summary for cell in case.cells if cell.summary), case.scenario)
        texts = dict.fromkeys([*case.scenario.warnings, *summary.warnings])
        yield from (f"{case.name}: {text}" for text in texts if text not in known)


def _assumed_terms(cases: list[Case]) -> Iterator[str]:
    """They matter only where the order is not simply that of the period's operating cost."""
    costs = [case.runs[0] for case in cases if case.runs[0]]
    capital = {(run["cost.capital"], run["cost.incentives"]) for run in costs}
    fuels = (
        table for case in cases for table in case.scenario.layout.resolved.get("fuels", {}).values()
    )
    if len(capital) > 1 or any(table.get("escalation") for table in fuels):
        for case in cases:
            yield from term_notes(case.scenario)


def _unlike_terms(cases: list[Case]) -> Iterator[str]:
    """What differs between the cases, besides the plant."""
    first = cases[0]
    for case in cases[1:]:
        ours, theirs = case.scenario.layout, first.scenario.layout
        if ours.resolved["period"] != theirs.resolved["period"]:
            yield f"{case.name} covers another period than {first.name}."
            continue
        both = ours.weather and theirs.weather and (ours.weather, theirs.weather)
        if both and not _same(both[0].temperature_c, both[1].temperature_c):
            yield f"{case.name} has other weather than {first.name}."
        demands = [one.mean("demand_kwh") for one in (case, first)]
        if demands[0] and demands[1] and not isclose(demands[0], demands[1], rel_tol=0.01):
            share = demands[0] / demands[1] - 1
            yield f"The demand of {case.name} differs from that of {first.name} by {share:+.1%}."
    priced: dict[str, Case] = {}
    for case in cases:
        for fuel in case.scenario.layout.tables.get("fuels", {}):
            other = priced.setdefault(fuel, case)
            if _price_terms(case.scenario, fuel) != _price_terms(other.scenario, fuel):
                yield f"{fuel} has another price in {case.name} than in {other.name}."
    terms = [economics_of(case.scenario.layout.resolved) for case in cases]
    if len({one.currency for one in terms} - {""}) > 1:
        yield "The scenarios name different currencies, and nothing is converted."
    differing = [
        key
        for key in rules(Economics)
        if key not in ("currency", "simulated_years")
        if len({getattr(one, key) for one in terms}) > 1
    ]
    if differing:
        yield (
            f"The scenarios' [economics] differ in {', '.join(differing)}, and each is costed on "
            "its own. To rank the plants alone, give all the same."
        )


def _price_terms(plant: Scenario, fuel: str) -> list[Any]:
    resolved = plant.layout.resolved
    table = resolved["fuels"][fuel]
    keys = [key for key in table if "price" in key and "file" not in key] + ["escalation"]
    prices = {key: table.get(key) for key in (*keys, "tariffs", "basis", "unit")}
    digest = resolved["inputs"].get(f"fuels.{fuel}", {}).get("sha256")
    return [prices, digest, table.get("column"), table.get("series")]


def _same(one: Steps, other: Steps) -> bool:
    return not combine(np.subtract, one, other).values.any()


def _of_bounds(cases: list[Case]) -> Iterator[str]:
    said: dict[tuple[str, str], dict[str, None]] = {}
    for case in cases:
        for found in filter(None, case.bounds[:1]):
            lines = [(ABOUT_THE_BOUND[0], f"{found.reason}.")] * bool(found.reason)
            for line in [*lines, *((ABOUT_THE_BOUND[1], note) for note in found.notes)]:
                said.setdefault(line, {})[case.name] = None
    for (start, text), names in said.items():
        whose = "" if len(names) == len(cases) else f" for {', '.join(names)}"
        yield f"{start}{whose}: {text}"
