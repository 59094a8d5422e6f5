"""Heat loads from a plain table of time and power."""

import io
from datetime import UTC, datetime
from pathlib import Path

import attrs
import numpy as np

from ...agents.data_file import LoadFile
from ...sim.clock import Calendar, time_zone
from ...sim.errors import InputError
from ...sim.series import Steps
from .text import read_text


@attrs.frozen(eq=False)
class LoadReading:
    name: str
    steps: Steps
    span: tuple[datetime, datetime]
    zone: str | None
    year_hours: int | None = None
    warnings: tuple[str, ...] = ()

    def on(self, calendar: Calendar) -> tuple[Steps, list[str]]:
        if calendar.start < self.span[0] or calendar.end > self.span[1]:
            raise InputError(f"{self.name} does not cover the period")
        moved = Steps(self.steps.edges_s - calendar.start.timestamp(), self.steps.values)
        return moved.between(0, calendar.duration_s), []


def read_load(path: Path, options: LoadFile, zone: str | None) -> LoadReading:
    import pandas as pd

    table = pd.read_csv(io.StringIO(read_text(path)))
    zone = options.timezone or zone or "UTC"
    times = pd.DatetimeIndex(pd.to_datetime(table.iloc[:, 0]))
    times = times if times.tz else times.tz_localize(time_zone(zone))
    starts = times.as_unit("s").asi8.astype(float)
    column = options.column or table.columns[1]
    factor = {"w": 1e-3, "kw": 1, "mw": 1e3}[(options.unit or column.split("_")[-1]).lower()]
    edges = np.append(starts, 2 * starts[-1] - starts[-2])
    span = (datetime.fromtimestamp(edges[0], UTC), datetime.fromtimestamp(edges[-1], UTC))
    return LoadReading(path.name, Steps(edges, table[column].interpolate() * factor), span, zone)
