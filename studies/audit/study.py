"""`audit`: a plant's records become a run, whose origin is ``measured``."""

from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ... import __version__
from ...scenarios.bundled import example_files, find_scenario
from ...scenarios.checking import top_of
from ...scenarios.document import over_its_base, read_document, with_changes
from ...scenarios.files.cache import Files
from ...scenarios.files.tables.joining import named_files
from ...scenarios.measured.records import Recorded, Records, compacted, fuel_spec, read_records
from ...scenarios.measured.targets import PHASE_SIGNALS, unit_sections
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError, refuse
from ...sim.layout import SOLE_CIRCUIT
from ...sim.log import Role
from ...sim.run import FORMAT, Run
from ...sim.series import Levels, Steps, combine
from ...sim.tables import Faults, as_table
from ...sim.vocabulary import PHASES
from .events import inferred_events

Name: TypeAlias = str | PathLike[str]

LOG_ENDINGS = (".csv", ".txt", ".tsv", ".dat", ".log", ".xlsx", ".xls", ".ods", ".gz", ".zip")
"""The files of a folder that are taken as records."""

_FIRE_PHASES = ["off", "igniting", "burning", "burning_out", "down"]
_SIZES = ("max_kw", "min_kw", "area_m2", "volume_m3", "efficiency")
_ROLES = {"fuel_kw": Role.INPUT, "delivered_kw": Role.DELIVERED, "loss_kw": Role.LOSS}


def audit(
    source: Scenario | Name | Sequence[Name] | Mapping[str, Any],
    changes: Mapping[str, Any] | None = None,
) -> Run:
    """Turn a real plant's records into a run. No file is written.

    ``source`` is a scenario with ``[measured]``, whose plant may be incomplete, or a known
    maker's files: a name, a pattern, a folder or a list. ``changes`` are those of `load`.
    """
    document, label, folder, files = _opened(source)
    document, faults = with_changes(document, changes or {}, folder), Faults()
    top = top_of(document, faults)
    if faults.problems:
        raise refuse(label, faults.problems)
    records = read_records(document, label, files)
    files.known.clear()
    name = top.name or (records.maker if label == "the audit" else None) or Path(label).stem
    stored = {"format": FORMAT, "origin": "measured", "name": name, "seed": top.seed}
    return measured_run(records, stored | {"inputs": files.used})


def _opened(source: Any) -> tuple[dict[str, Any], str, Path, Files]:
    """The document, its label and folder, and the files that are already read."""
    if isinstance(source, Scenario):
        return source.document, source.label, source.folder, Files(dict(source.files.known))
    if isinstance(source, Mapping):
        return over_its_base(source, Path.cwd(), "scenario"), "scenario", Path.cwd(), Files()
    try:
        given: list[Any] = [source] if isinstance(source, str | PathLike) else list(source)
        names: list[str] = [fspath(name) for name in given]
    except TypeError:
        raise InputError(f"audit takes a scenario or files, not {source!r:.60}") from None
    scenarios = [n for n in names if n.lower().endswith(".toml") or n in example_files()]
    if len(scenarios) > 1:
        raise InputError(f"audit takes one scenario, not {len(scenarios)}; audit each by itself")
    logs = [log for name in names if name not in scenarios for log in _logs(name)]
    table = {"measured": {"files": logs}}
    if not scenarios:
        return over_its_base(table, Path.cwd(), "the audit"), "the audit", Path.cwd(), Files()
    path = find_scenario(scenarios[0])
    document = read_document(path)
    if logs:
        document = with_changes(document, {"measured.files": logs}, Path.cwd())
    return document, scenarios[0], path.resolve().parent, Files()


def _logs(name: str) -> list[str]:
    if not Path(name).is_dir():
        named_files(name)
        return [name]
    found = sorted(p for p in Path(name).iterdir() if p.suffix.lower() in LOG_ENDINGS)
    if not found:
        raise InputError(f"{name} holds no file such as .csv or .xlsx; name the records' files")
    return [str(path) for path in found]


def measured_run(records: Records, stored: dict[str, Any]) -> Run:
    """The run of some records. ``stored`` begins its scenario.json."""
    calendar = records.calendar
    own: dict[str, dict[str, tuple[str, Recorded]]] = {}
    sections: dict[str, str] = {}
    for path, one in records.signals.items():
        own.setdefault(one.target.agent, {})[one.target.quantity] = (path, one)
        sections[one.target.agent] = one.target.section
    # What is described but not measured keeps the plant's totals from seeming complete.
    for section in (*unit_sections(), "collectors", "loads", "buildings", "hot_water"):
        for name, table in records.tables.get(section, {}).items():
            if 0 not in (table.get("max_kw"), table.get("area_m2")):
                sections.setdefault(name, section)
    agents: dict[str, dict[str, Any]] = {}
    series: dict[str, dict[str, Steps | Levels]] = {}
    for name, section in sections.items():
        signals = own.get(name, {})
        laid = {quantity: one.on(calendar) for quantity, (_, one) in signals.items()}
        laid = _with_phase({q: one for q, one in laid.items() if not np.isnan(one.values).all()})
        agents[name], series[name] = _facts(records, section, name, laid), {**laid}
        agents[name]["signals"] = {
            "phase" if quantity in PHASE_SIGNALS else quantity: {"path": path, "step_s": one.step_s}
            for quantity, (path, one) in sorted(signals.items(), key=lambda s: s[0] == "running")
        }
    if "weather" in agents:
        agents["weather"]["source"] = stored["inputs"]["measured"]["file"]
    period = {"start": calendar.time(0), "end": calendar.time(calendar.duration_s)}
    scenario = stored | {
        "period": {key: at.isoformat() for key, at in period.items()}
        | {"timezone": calendar.timezone}
        | ({"warm_up_days": records.warm_up_days} if records.warm_up_days else {}),
        "measured": {p: as_table(one.signal, defaults=False) for p, one in records.signals.items()},
        "warnings": [*records.warnings, *_of_phases(own)],
        "filled": list(records.filled),
        "version": __version__,
        "agents": agents,
    }
    return Run(scenario, calendar, inferred_events(agents, series, calendar), series)


def _with_phase(series: dict[str, Steps]) -> dict[str, Steps]:
    """The statuses of a source as one phase. Running goes before any other that is true."""
    if "running" not in series:
        return {quantity: one for quantity, one in series.items() if quantity not in PHASE_SIGNALS}
    told = [word for word in ("down", "stopping", "starting", "running") if word in series]

    def phase(*statuses: np.ndarray) -> np.ndarray:
        code = np.zeros(len(statuses[0]))
        for word, status in zip(told, statuses, strict=True):
            code[status > 0] = PHASES.index(word)
        return np.where(np.isnan(statuses[-1]), np.nan, code)

    phases = compacted(combine(phase, *(series[word] for word in told)))
    return {"phase": phases} | {q: one for q, one in series.items() if q not in told}


def _of_phases(own: dict[str, dict[str, tuple[str, Recorded]]]) -> list[str]:
    return [
        f"{path} has no effect without the signal burning or running of {name}"
        for name, signals in own.items()
        for quantity, (path, _) in signals.items()
        if quantity in PHASE_SIGNALS and "running" not in signals
    ]


def _facts(records: Records, section: str, name: str, series: dict[str, Steps]) -> dict[str, Any]:
    table = records.tables.get(section, {}).get(name, {})
    facts: dict[str, Any] = {"kind": section.removesuffix("s")}
    unit = section in unit_sections()
    part = "unit" if unit else {"collectors": "collector", "tanks": "store"}.get(section)
    part = part or ("consumer" if section in ("loads", "buildings", "hot_water") else section)
    facts["part"] = part
    if section != "weather":
        facts["circuit"] = table.get("circuit", SOLE_CIRCUIT)
    facts |= {key: table[key] for key in _SIZES if table.get(key)}
    if part in ("unit", "collector"):
        burns = section in ("boilers", "chps")
        facts["phases"] = _FIRE_PHASES if burns else list(PHASES)
        if section == "chps":
            facts["cogenerates"] = True
        fuel = table.get("fuel")
        facts["fuels"] = [fuel] if burns and isinstance(fuel, str) else []
        if (found := fuel_spec(records.tables, fuel)) or not unit:
            facts["renewable"] = found.renewable if found else True
        if name in records.kwh_per_kg:
            facts["kwh_per_kg"] = records.kwh_per_kg[name]
    if section == "buildings":
        facts["count"] = table.get("count", 1)
    facts["quantities"] = {
        quantity: _ROLES.get(quantity, Role.FLOW if quantity.endswith("_kw") else Role.STATE).value
        for quantity in series
    }
    return facts
