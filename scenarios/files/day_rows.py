"""Tables with a row for each day and a column for each hour, as utilities send them."""

import re

import attrs
import numpy as np

from .table import Column, Table

_TIME_OF_DAY = re.compile(
    r"(?i)(?:h|he|hr|hour|ora|stunde)? ?(\d\d?)(?::(\d\d)(?::00)?)?(?: ?-.*)?"
)


def unfolded(table: Table) -> Table:
    """Such a table with a row for each step. Any other table is returned as it is."""
    found = [(c, time) for c in table.columns if (time := _TIME_OF_DAY.fullmatch(c.name))]
    dates = [column for column in table.columns if column.kind == "date"]
    count = len(found)
    if count not in (24, 48, 96) or len(dates) != 1:
        return table
    step = 1440 // count
    minutes = [int(time[1]) * 60 + int(time[2] or 0) for _, time in found]
    minutes[-1] = minutes[-1] or 1440
    if minutes[0] not in (0, step) or (np.diff(minutes) != step).any():
        return table
    days = dates[0].cells()
    clocks = [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes]
    values = zip(*(column.cells() for column, _ in found), strict=True)
    name = f"{found[0][0].name} to {found[-1][0].name}"
    columns = [
        attrs.evolve(dates[0], text="\n".join(day for day in days for _ in clocks)),
        Column(0, "the headings", (), (), "clock", "\n".join(clocks * len(days))),
        Column(0, name, (), found[0][0].above, "number", "\n".join(map("\n".join, values))),
    ]
    return attrs.evolve(table, columns=columns, lines=np.repeat(table.lines, count))
