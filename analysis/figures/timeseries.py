"""A run's hourly table: as a DataFrame, and as timeseries.csv for spreadsheets."""

import csv
from collections.abc import Container
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...sim.run import Run
from ...sim.series import DAY, Floats, Levels
from ...sim.vocabulary import CODES
from ..csv_files import as_text, open_csv
from ..inspection.events import Moment
from ..inspection.window import counted
from .recorded import recorded_means

if TYPE_CHECKING:
    import pandas as pd

MANY_BUILDINGS, MOST_BUILDING_S = 20, 30 * 366 * DAY
"""Beyond both, timeseries.csv leaves out the columns of buildings with a temperature. They would
take 0.7 MB for each building and year."""


def hourly(run: Run, start: Moment | None = None, end: Moment | None = None) -> "pd.DataFrame":
    """The table of timeseries.csv, indexed by the local time at which each hour starts.

    Flows are means, and levels open the hour. ``start`` and ``end`` are those of `summarize`.
    """
    import pandas as pd

    run = counted(run, start, end)
    calendar = run.calendar
    utc = pd.to_datetime(calendar.microseconds(calendar.hour_edges()[:-1]), unit="us", utc=True)
    return pd.DataFrame(_columns(run), utc.tz_convert(calendar.zone).rename("time"))


def _columns(run: Run, left_out: Container[str] = ()) -> dict[str, Floats]:
    """The plant's totals, then ``AGENT.QUANTITY``. Flows are means, and levels open the hour."""
    edges = run.calendar.hour_edges()
    columns = {"hours": np.diff(edges) / 3600}
    for quantity in ("demand_kw", "unmet_kw", "dumped_kw") * (run.origin == "simulated"):
        columns[quantity] = run.summed(quantity).means(edges).values
    for agent, quantities in run.series.items():
        for quantity, series in quantities.items() if agent not in left_out else ():
            if isinstance(series, Levels):
                columns[f"{agent}.{quantity}"] = series.at(edges[:-1])
            elif quantity not in CODES:
                columns[f"{agent}.{quantity}"] = recorded_means(series, edges)
    return columns


def write_timeseries(run: Run, path: Path) -> None:
    run = counted(run)
    rooms = run.having("air_c")
    many = len(rooms) >= MANY_BUILDINGS and len(rooms) * run.calendar.duration_s > MOST_BUILDING_S
    columns = _columns(run, set(rooms) if many else ())
    header = ["time", *map(as_text, columns)]
    numbers = ",%.12g" * len(columns) + "\n"
    rows = np.column_stack(list(columns.values()))
    with open_csv(path, "".join(header).isascii()) as file:
        csv.writer(file, lineterminator="\n").writerow(header)
        for start_s, row in zip(run.calendar.hour_edges().tolist(), rows, strict=False):
            cells = (numbers % tuple(row.tolist())).replace("nan", "")
            file.write(run.calendar.time(start_s).isoformat() + cells)
