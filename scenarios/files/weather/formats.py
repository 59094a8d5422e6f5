"""The formats of the weather services, each recognised by its content.

They go through the same table reader as any other file. That keeps line numbers for messages, and
reads a file that a spreadsheet has saved again with semicolons or decimal commas. pvlib's readers
do neither, and they leave missing codes and the sun's timing to the caller.
"""

import re
from collections.abc import Iterator
from itertools import dropwhile, takewhile

import attrs
import numpy as np

from ....sim.data_file import DataFile
from ....sim.series import HOUR
from ..tables.rows import Row, Source
from ..tables.table import DataColumn, DataTable, read_table
from ..time.day_rows import unfolded
from ..time.times import read_stamps
from ..time.zones import fixed_zone
from .dwd import dwd_station, reference_year
from .format import NUMBER, Site, WeatherFormat, find_heading, number, said_number, zone_of
from .json_rows import from_json
from .modelica import modelica
from .stations import knmi, met_office, meteoswiss, midas
from .typical_years import epw, nsrdb, pvgis, tmy3

_METEO_SUN = re.compile(r"(shortwave|direct|diffuse)_(radiation|normal)")


def recognise(source: Source, options: DataFile) -> WeatherFormat | None:
    """The format of a weather service's file, or None for any other table."""
    if re.match(r"\s*[{\[]\s*[\"{]", source.text):
        source = from_json(source)
    head = source.head()
    years = (modelica, epw, tmy3, nsrdb, pvgis, reference_year)
    stations = (dwd_station, knmi, meteoswiss, met_office, midas)
    for read in (*years, *stations, _open_meteo, _power):
        if head and (form := read(source, head, options)):
            return form
    return None


def _open_meteo_heading(source: Source, options: DataFile) -> Row | None:
    """The heading of the table to read: now, quarter hours, hours and days each have their own."""
    tables: list[tuple[Row, list[str]]] = []
    for line, cells in source.rows():
        if "time" in cells[:2] and len(cells) > 1:
            tables.append(((line, [cell.strip() for cell in cells]), []))
        elif tables and len(tables[-1][1]) < 3:
            tables[-1][1].append(" ".join(cells[:2]))

    def rank(table: tuple[Row, list[str]]) -> tuple[bool, ...]:
        (_, names), times = table
        wanted = options.column or "temperature_2m"
        return (
            len(times) > 1,
            any(name.startswith(wanted) for name in names),
            any(re.search(r"\d:\d\d", time) for time in times),
            any(map(_METEO_SUN.match, names)),
        )

    return max(tables, key=rank)[0] if tables else None


def _open_meteo(source: Source, head: list[Row], options: DataFile) -> WeatherFormat | None:
    keys = find_heading(head[:3], lambda row: "utc offset seconds" in row)
    heading = keys and _open_meteo_heading(source, options)
    if not keys or not heading:
        return None
    site = dict(zip(keys[1], map(number, head[head.index(keys) + 1][1]), strict=False))

    def rows() -> Iterator[Row]:
        below = dropwhile(lambda row: row[0] <= heading[0], source.rows())
        return takewhile(lambda row: "time" not in row[1][:2], below)

    table = read_table(attrs.evolve(source, rows=rows), heading)
    offset_s = site.get("utc_offset_seconds")
    zone = zone_of(source, keys[0] + 1, None if offset_s is None else offset_s / HOUR)
    stamps = read_stamps(table, options)
    means = any(_METEO_SUN.match(c.name) and "_instant" not in c.name for c in table.columns)

    def named(stem: str) -> tuple[str, ...]:
        """Headings go on with _sum, _instant or the name of a weather model."""
        names = (column.name for column in table.columns if column.name.startswith(stem))
        return tuple(name for name in names if ("_instant" in name) != means)

    return WeatherFormat(
        format="Open-Meteo",
        table=table,
        stamps=attrs.evolve(stamps, zone=zone),
        temperature=("temperature_2m", "temperature_2m_mean"),
        sun={
            "ghi": named("shortwave_radiation"),
            "dni": named("direct_normal_irradiance"),
            "dhi": named("diffuse_radiation"),
            "bhi": named("direct_radiation"),
        },
        sun_before=means and bool(np.ptp(stamps.clock_s)),
        sun_at_s=None if means else 0.0,
        site=Site(site.get("latitude"), site.get("longitude"), site.get("elevation")),
    )


def _months_of(table: DataTable, parameter: DataColumn) -> DataTable:
    """The temperature of NASA POWER's monthly table, which has a row a parameter and year."""
    rows = [row for row, cell in enumerate(parameter.cells()) if cell == "T2M"]
    columns = [
        attrs.evolve(column, text="\n".join(np.array(column.cells())[rows]))
        for column in table.columns
    ]
    table = unfolded(attrs.evolve(table, columns=columns, lines=table.lines[rows]))
    *times, values = table.columns
    return attrs.evolve(table, columns=[*times, attrs.evolve(values, name="T2M")])


def _power(source: Source, head: list[Row], options: DataFile) -> WeatherFormat | None:
    end = find_heading(head[:-1], lambda row: " ".join(row).strip() == "end header")
    if not end:
        return None
    table = read_table(source, head[head.index(end) + 1])
    said = table.preamble
    if (parameter := table.find("PARAMETER")) and "T2M" in parameter.cells():
        table = _months_of(table, parameter)
    longitude, missing = said_number("longitude", said), said_number("missing", said)
    # Local solar time is the offset of the site's 15° band of longitude.
    solar = re.search(r"\bUTC\b", said) is None and longitude is not None
    altitude = re.search(rf"= *{NUMBER} meters", said)
    return WeatherFormat(
        format="NASA POWER",
        table=table,
        stamps=attrs.evolve(
            read_stamps(table, options),
            zone=fixed_zone(round(longitude / 15) * HOUR) if solar and longitude else "UTC",
        ),
        temperature=("T2M",),
        sun={
            "ghi": ("ALLSKY_SFC_SW_DWN",),
            "dni": ("ALLSKY_SFC_SW_DNI",),
            "dhi": ("ALLSKY_SFC_SW_DIFF",),
        },
        units=dict(re.findall(r"(?m)^(\w+) .*(\([^()]*\))", said)),
        missing=(-999.0 if missing is None else missing,),
        site=Site(
            said_number("latitude", said), longitude, number(altitude[1]) if altitude else None
        ),
    )
