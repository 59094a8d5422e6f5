"""`save_records`: a simulated run as the one-minute records that a logger would have kept."""

import csv
from collections.abc import Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.csv_files import as_text
from ...analysis.inspection.window import warm_up_s
from ...scenarios.measured.targets import PHASE_SIGNALS, target_of
from ...sim.errors import InputError, as_path
from ...sim.run import Run
from ...sim.saving.whole_files import whole_folder
from ...sim.series import DAY, Floats
from ...sim.vocabulary import SWITCHES, phases_of

STEP_S = 60.0
MOST_DAYS = 1100
"""Three years. All their rows are held in memory at once."""
TABLE, MAPPING = "records.csv", "records.toml"
LABEL = "# Simulated by Boilerhouse. These are not the records of a real plant.\n"

_Column = tuple[str, Floats, dict[str, dict[str, Any]]]
"""A heading, its values, and the signals that it gives."""


def save_records(run: Run, folder: str | PathLike[str]) -> Path:
    """Write records.csv, and records.toml with its signals. Gives the latter, for `audit`."""
    import tomli_w

    if not isinstance(run, Run) or run.origin != "simulated":
        raise InputError(f"save_records takes a simulated run, not {run!r:.60}")
    calendar = run.calendar
    if calendar.duration_s > MOST_DAYS * DAY:
        raise InputError(
            f"{run.name} has {calendar.duration_s / DAY:,.0f} days, and records are saved for at "
            f"most {MOST_DAYS:,}; simulate a shorter period"
        )
    edges = np.append(np.arange(0.0, calendar.duration_s, STEP_S), calendar.duration_s)
    columns = [column for name in run.agents for column in _columns(run, name, edges)]
    signals = {
        path: {"column": as_text(heading), **keys}
        for heading, _, own in columns
        for path, keys in own.items()
    }
    period = {key: run.scenario["period"][key] for key in ("start", "end", "timezone")}
    if warm_up_s(run.scenario, calendar):
        period["warm_up_days"] = run.scenario["period"]["warm_up_days"]
    head = {"name": f"{run.name}, as simulated records", "period": period}
    mapping = (
        head | _burners(run) | {"measured": {"files": TABLE, "stuck": "keep", "signals": signals}}
    )
    numbers = ",%.6g" * len(columns) + "\n"
    rows = np.column_stack([values for _, values, _ in columns])
    with whole_folder(as_path(folder, "a folder"), _earlier_files) as draft:
        (draft / MAPPING).write_bytes((LABEL + tomli_w.dumps(mapping)).encode())
        with (draft / TABLE).open("w", encoding="utf-8", newline="") as file:
            file.write(LABEL)
            headings = (as_text(heading) for heading, _, _ in columns)
            csv.writer(file, lineterminator="\n").writerow(["time", *headings])
            for start_s, row in zip(edges.tolist(), rows, strict=False):
                file.write(calendar.time(start_s).isoformat() + numbers % tuple(row.tolist()))
    return Path(folder) / MAPPING


def _burners(run: Run) -> dict[str, Any]:
    """What a nameplate would tell of the units, which the findings go by."""
    tables: dict[str, Any] = {}
    renewable = {facts["fuel"]: facts["renewable"] for facts in run.markets().values()}
    for name, facts in run.units().items():
        if facts["fuels"] and (path := _path(run, name)):
            fuel = facts["fuels"][0]
            tables.setdefault("fuels", {})[fuel] = {"renewable": renewable[fuel]}
            section = tables.setdefault(path.partition(".")[0], {})
            section[name] = {"fuel": fuel, "max_kw": facts["max_kw"]}
    return tables


def _earlier_files(folder: Path) -> list[str]:
    def labelled(name: str) -> bool:
        with suppress(OSError), (folder / name).open("rb") as file:
            return file.read(len(LABEL)) == LABEL.encode()
        return False

    return list(filter(labelled, (TABLE, MAPPING)))


def _path(run: Run, name: str) -> str | None:
    """The start of an agent's signals' paths."""
    if name in run.weather():
        return "weather"
    table = run.agents[name].get("table", name)
    for section, tables in run.scenario.items():
        if section not in ("agents", "fuels", "investments", "incentives", "loans", "measured"):
            with suppress(TypeError, KeyError):
                if isinstance(tables[table], dict):
                    return f"{section}.{name}"
    return None


def _columns(run: Run, name: str, edges: Floats) -> Iterator[_Column]:
    """Flows are the means of their minute, and states are those of its middle."""
    start, middles = _path(run, name), (edges[:-1] + edges[1:]) / 2
    for quantity, series in run.series[name].items():
        path = f"{start}.{'running' if quantity == 'phase' else quantity}"
        try:
            target_of(path)
        except InputError:
            continue
        if quantity == "phase":
            words = [w.replace("pumping", "running") for w in phases_of(run.agents[name])]
            told = [word for word in PHASE_SIGNALS if word in words]
            codes = {f"{start}.{word}": {"values": [words.index(word)]} for word in told}
            yield f"{name} status", series.at(middles), codes
            times = [e.time_s for e in run.log if e.agent == name and e.event == SWITCHES[0]]
            counts = np.histogram(times, edges)[0].astype(float)
            yield f"{name} starts", counts, {f"{start}.starts": {"cumulative": False}}
        elif quantity.endswith("_kw"):
            means = run.steps(name, quantity).means(edges).values
            yield f"{name} {quantity[:-3]} [kW]", means, {path: {"cumulative": False}}
        elif quantity.endswith("_c"):
            yield f"{name} {quantity[:-2]} [°C]", series.at(middles), {path: {}}
        else:
            yield f"{name} {quantity}", series.at(middles), {path: {}}
