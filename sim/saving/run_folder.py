"""The run folder: writing the log, and opening it again."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any

from ..clock import Calendar
from ..errors import InputError, as_path
from ..log import Event
from ..run import FORMAT, Run, require_known_format
from .whole_files import recover, require_room, whole_folder

SCENARIO, EVENTS, FLOWS = "scenario.json", "events.jsonl", "flows.parquet"
SUMMARY, TIMESERIES, REPORT = "summary.json", "timeseries.csv", "report.html"

_AGAIN = "Copy the folder again, or run its scenario again."

_RESULTS = {
    REPORT: (rb"(?s)\s*<!doctype html>\n.{0,2000}? \xc2\xb7 Boilerhouse</title>", rb"</html>\s*\Z"),
    SUMMARY: (rb'\{\n  "format": \d+,\n  "name": ', rb"\n\}\n\Z"),
    TIMESERIES: (
        rb"(\xef\xbb\xbf)?time,hours\b",
        rb"\n\d{4}-\d\d-\d\dT[\d:.+-]+,[\d.,einf+-]*\n\Z",
    ),
}
"""How each begins and ends. The log cannot hold their hashes, since `report` renews them."""
_ENDS_BYTES = 2_000_000
_ALWAYS = {"name": str, "seed": int, "period": dict, "agents": dict, "inputs": dict}
_ALWAYS |= {"warnings": list, "filled": list, "version": str}
_FIRST_FACTS = {
    "boiler": ("circuit", "phases", "fuels", "max_kw", "min_kw"),
    "controller": ("circuit", "boilers", "backup_causes", "reserve_fill"),
    "market": ("fuel", "renewable"),
    "tank": ("circuit", "capacity_kwh"),
    "collector": ("circuit", "area_m2", "phases"),
    "link": ("circuit", "source"),
    "silo": ("boilers", "fuels", "charge_per_kwh"),
    "weather": ("source",),
    **dict.fromkeys(("building", "hot_water", "load", "network"), ("circuit",)),
}
"""What the first release stated of each kind of agent."""
_SIZES = ("max_kw", "min_kw", "volume_m3", "area_m2")


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_json(path: Path, document: Any) -> None:
    """ASCII, so that it reads right whatever encoding a program assumes."""
    text = json.dumps(document, indent=2, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


@contextmanager
def run_folder(run: Run, folder: Path) -> Iterator[Path]:
    """Write the log to a draft folder, let the caller add files, then put it in place."""
    from .flows_file import write_flows

    with whole_folder(folder, _earlier_files) as draft:
        _write_events(run, draft / EVENTS)
        write_flows(run.agents, run.series, run.calendar, draft / FLOWS)
        hashes = {name: sha256(draft / name) for name in (EVENTS, FLOWS)}
        hashes[SCENARIO] = _seal(run.scenario)
        write_json(draft / SCENARIO, run.scenario | {"log_sha256": hashes})
        yield draft


def _seal(scenario: dict[str, Any]) -> str:
    """The hash of what scenario.json says, however its lines are indented and ended."""
    return hashlib.sha256(json.dumps(scenario).encode()).hexdigest()


def require_room_for_a_run(folder: Path) -> None:
    """Refuse before a simulation what would be refused after it."""
    recover(folder)
    require_room(folder, [*_RESULTS, FLOWS, EVENTS, SCENARIO], _earlier_files(folder))


def _earlier_files(folder: Path) -> list[str]:
    try:
        _read_scenario(folder)
    except InputError:
        return []
    return [*earlier_results(folder), FLOWS, EVENTS, SCENARIO]


def earlier_results(folder: Path) -> list[str]:
    """Those of the three files beside a log that begin and end as a run writes them."""
    found = []
    for name, (beginning, end) in _RESULTS.items():
        with suppress(OSError), (folder / name).open("rb") as file:
            first = file.read(_ENDS_BYTES)
            file.seek(max(file.seek(0, 2) - _ENDS_BYTES, 0))
            last = file.read().replace(b"\r\n", b"\n")
            if re.match(beginning, first.replace(b"\r\n", b"\n")) and re.search(end, last):
                found.append(name)
    return found


def _write_events(run: Run, path: Path) -> None:
    import structlog

    with path.open("w", encoding="utf-8", newline="\n") as file:
        logger = structlog.BoundLogger(
            structlog.ReturnLogger(),
            processors=[
                lambda _logger, _method, entry: entry["record"],
                structlog.processors.JSONRenderer(),
            ],
            context={},
        )
        for number in range(len(run.log)):
            file.write(logger.msg(record=run.record(number)) + "\n")


def is_run_folder(name: str | PathLike[str]) -> bool:
    """Whether it is one, once any save that was cut short in it has been ended."""
    if not isinstance(name, str | PathLike):
        return False
    recover(Path(name))
    return (Path(name) / SCENARIO).is_file()


def open_run(folder: str | PathLike[str]) -> Run:
    """Open the log in a run folder. The scenario's input files are not needed."""
    from .flows_file import read_flows

    folder = as_path(folder, "a run folder")
    scenario, hashes = read_record(folder)
    for name in (EVENTS, FLOWS):
        if not (folder / name).is_file():
            raise InputError(f"{folder / name} is missing. {_AGAIN}")
        if hashes.get(name, "") not in file_hashes(folder / name):
            raise InputError(f"{folder / name} is cut short or was changed. {_AGAIN}")
    try:
        period = scenario["period"]
        start, end = (datetime.fromisoformat(period[k]).astimezone(UTC) for k in ("start", "end"))
        calendar = Calendar(start, end, period["timezone"])
        flows = read_flows(folder / FLOWS)
        series = {
            name: {quantity: flows[name][quantity] for quantity in facts["quantities"]}
            for name, facts in scenario["agents"].items()
        }
        run = Run(scenario, calendar, [], series)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{folder / SCENARIO} is damaged at {error}. {_AGAIN}") from None
    run.log = _read_events(folder / EVENTS)
    return run


def read_record(folder: Path) -> tuple[dict[str, Any], dict[str, str]]:
    """The content of a scenario.json that is as a run wrote it, and the hashes of the log."""
    recover(folder)
    scenario = _read_scenario(folder)
    hashes = scenario.pop("log_sha256")
    if SCENARIO in hashes:
        fault = None if hashes[SCENARIO] == _seal(scenario) else "was changed or damaged"
    else:
        fault = next(_faults_without_a_seal(scenario), None)
    if fault:
        raise InputError(
            f"{folder / SCENARIO} {fault}, so it no longer describes the log. {_AGAIN} "
            "To try another value, use `boilerhouse run` with --set."
        )
    return scenario, hashes


def _faults_without_a_seal(scenario: dict[str, Any]) -> Iterator[str]:
    """The first release kept no hash of scenario.json, but it states each size twice."""
    for key, kind in _ALWAYS.items():
        if not isinstance(scenario.get(key), kind):
            yield f"is damaged at '{key}'"
    for name, facts in scenario["agents"].items():
        kind = str(facts.get("kind")) if isinstance(facts, dict) else None
        if kind is None or not facts.keys() >= {"kind", "quantities", *_FIRST_FACTS.get(kind, ())}:
            yield f"is damaged at 'agents.{name}'"
        elif kind in ("boiler", "tank", "collector") and f"{kind}s" not in scenario:
            yield f"is damaged at '{kind}s'"
    for section in ("boilers", "tanks", "collectors"):
        try:
            for name, table in scenario.get(section, {}).items():
                facts = scenario["agents"].get(name, {})
                for key in (key for key in _SIZES if key in table and key in facts):
                    if table[key] != facts[key]:
                        yield f"was changed at {section}.{name}.{key}"
        except (TypeError, AttributeError):
            yield f"is damaged at '{section}'"


def file_hashes(path: Path) -> Iterator[str]:
    """A file's hash; then, as git on Windows may have turned its line ends, that of the text."""
    yield sha256(path)
    yield hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _read_scenario(folder: Path) -> dict[str, Any]:
    path = folder / SCENARIO
    if folder.is_file():
        raise InputError(f"{folder} is a file; give the folder that `boilerhouse run` wrote")
    if not path.is_file():
        why = f"it has no {SCENARIO}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not a run folder: {why}. `boilerhouse run` writes one.")
    try:
        scenario = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        raise InputError(f"{path} is cut short or is not JSON. {_AGAIN}") from None
    version = scenario.get("format") if isinstance(scenario, dict) else None
    require_known_format(version, str(folder))
    if version != FORMAT or not isinstance(scenario.get("log_sha256"), dict):
        raise InputError(f"{path} was not written by `boilerhouse run`. {_AGAIN}")
    return scenario


def _read_events(path: Path) -> list[Event]:
    events = []
    with path.open(encoding="utf-8") as file:
        for line in file:
            record = json.loads(line)
            del record["time"], record["id"]
            events.append(Event._make([*(record.pop(key) for key in Event._fields[:-1]), record]))
    return events
