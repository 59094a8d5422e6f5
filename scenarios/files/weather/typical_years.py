"""EPW, TMY3, NSRDB and PVGIS: the formats in which typical years are published."""

import attrs
import numpy as np

from ....sim.data_file import DataFile
from ....sim.errors import InputError
from ....sim.series import HOUR, floats
from ..tables.cells import words
from ..tables.rows import Row, Source
from ..tables.table import DataTable, read_table
from ..time.stamps import Stamps, from_fields, undated, whole_numbers
from ..time.times import read_stamps
from .format import (
    Site,
    WeatherFormat,
    as_year,
    find_heading,
    is_typical,
    number,
    said_number,
    zone_of,
)

_EPW_FIELDS = {0: "year", 1: "month", 2: "day", 3: "hour", 4: "minute", 6: "dry bulb"}
_EPW_FIELDS |= {13: "GHI", 14: "DNI", 15: "DHI"}
_SITE_HEADINGS = ("latitude", "longitude", "elevation")
_SUN = {"ghi": ("GHI",), "dni": ("DNI",), "dhi": ("DHI",)}


def epw(source: Source, head: list[Row], options: DataFile) -> WeatherFormat | None:
    place = find_heading(head[:5], lambda row: row[0] == "location" and len(row) >= 10)
    periods = find_heading(head, lambda row: row[0] == "data periods")
    if not place:
        return None
    if not periods:
        if find_heading(head[:8], lambda row: row[0] in ("design conditions", "comments 1")):
            raise InputError(
                f"{source.name} starts as an EPW file but has no DATA PERIODS line above its "
                "hours; fetch it again"
            )
        return None
    names = [_EPW_FIELDS.get(at, "") for at in range(16)]
    table = read_table(source, (periods[0], names))
    year, month, day, hour = (whole_numbers(table, one, 9999) for one in table.columns[:4])
    clock_s = floats(hour * HOUR)
    per_hour = number(periods[1][2]) if len(periods[1]) > 2 else 1
    if per_hour and per_hour > 1:
        minute = whole_numbers(table, table.columns[4], 60)
        clock_s = clock_s - HOUR + 60 * np.where(minute == 0, 60, minute)
    year = np.where((year < 1800) | (year > 2300), 2004, year)
    stamps = as_year(from_fields(table, tuple(table.columns[:4]), year, month, day, clock_s))
    cells = place[1]
    site, hours = epw_location(cells)
    # PVGIS writes the site's zone in the first line, but leaves its rows in UTC.
    in_utc = (cells[1], cells[4]) == ("unknown", "ECMWF/ERA") or "Time Offset (h)" in table.preamble
    zone = "UTC" if in_utc else zone_of(source, place[0], hours)
    offset_s = _pvgis_offset_s(table)
    return WeatherFormat(
        format="EPW from PVGIS" if in_utc else "EPW",
        table=table,
        stamps=attrs.evolve(stamps, at_end=bool(hour.min() > 0), zone=zone),
        temperature=("dry bulb",),
        sun=_SUN,
        units={"dry bulb": "°C"} | dict.fromkeys(("GHI", "DNI", "DHI"), "W/m2"),
        missing_from={"dry bulb": 99.9} | dict.fromkeys(("GHI", "DNI", "DHI"), 9999.0),
        sun_at_s=offset_s,
        sun_unstated=in_utc and offset_s is None,
        site=site,
    )


def epw_location(cells: list[str]) -> tuple[Site, float | None]:
    """The site and the zone's hours in a LOCATION line.

    They are its fields 7 to 10, whatever follows them, unless a comma in a name has moved them on.
    """
    numbers = [number(cell) for cell in cells] + [None] * 10

    def fits(at: int) -> tuple[bool, bool]:
        latitude, longitude, hours = numbers[at : at + 3]
        if latitude is None or longitude is None or hours is None:
            return False, False
        sound = abs(latitude) <= 90 and abs(hours) <= 14 and hours % 0.25 == 0
        return sound, sound and (not hours or abs((hours - longitude / 15 + 12) % 24 - 12) <= 3.5)

    at = max(range(6, max(7, len(cells) - 3)), key=fits)
    return Site(numbers[at], numbers[at + 1], numbers[at + 3]), numbers[at + 2]


def _pvgis_offset_s(table: DataTable) -> float | None:
    hours = said_number(r"Irradiance Time Offset", table.preamble)
    return None if hours is None or abs(hours) > 1.5 else hours * HOUR


def tmy3(source: Source, head: list[Row], options: DataFile) -> WeatherFormat | None:
    heading = find_heading(head[1:3], lambda row: row[:2] == ["date mm dd yyyy", "time hh mm"])
    if not heading:
        return None
    table = read_table(source, heading)
    hours, latitude, longitude, altitude_m = map(number, (head[0][1] + [""] * 7)[3:7])
    order = options.date_order or ("mdy" if "/" in table.columns[0].text else None)
    stamps = read_stamps(table, attrs.evolve(options, date_order=order))
    return WeatherFormat(
        format="TMY3",
        table=table,
        stamps=attrs.evolve(as_year(stamps), at_end=True, zone=zone_of(source, 1, hours)),
        temperature=("Dry-bulb",),
        sun=_SUN,
        missing=(-9900.0,),
        site=Site(latitude, longitude, altitude_m),
    )


def nsrdb(source: Source, head: list[Row], options: DataFile) -> WeatherFormat | None:
    keys = [words(cell) for cell in head[0][1]]
    if len(head) < 4 or not {"source", "latitude", "time zone"} <= set(keys):
        return None
    site = dict(zip(keys, map(number, head[1][1]), strict=False))
    table = read_table(source, head[2])
    stamps, past_s = _on_the_hour(read_stamps(table, options))
    stamps = undated(stamps) if is_typical(stamps) else stamps
    return WeatherFormat(
        format="NSRDB",
        table=table,
        stamps=attrs.evolve(stamps, zone=zone_of(source, 2, site.get("time zone"))),
        temperature=("Temperature", "Tdry"),
        sun=_SUN,
        units={"Temperature": "°C", "Tdry": "°C"} | dict.fromkeys(("GHI", "DNI", "DHI"), "W/m2"),
        sun_at_s=past_s if table.find("Minute") else None,
        site=Site(*map(site.get, _SITE_HEADINGS)),
    )


def _on_the_hour(stamps: Stamps) -> tuple[Stamps, float]:
    """Hourly rows that are stamped when the satellite passed stand for that whole hour.

    Also gives the seconds by which the stamps were moved back.
    """
    past_s = stamps.clock_s % HOUR
    if np.ptp(past_s):
        return stamps, 0.0
    return attrs.evolve(stamps, clock_s=stamps.clock_s - past_s), float(past_s[0])


def pvgis(source: Source, head: list[Row], options: DataFile) -> WeatherFormat | None:
    heading = find_heading(head, lambda row: row[0] in ("time utc", "time") and "t2m" in row)
    if not heading or not {"G(h)", "G(i)", "Gb(i)"} & set(heading[1]):
        return None
    table = read_table(source, heading)
    stamps, past_s = _on_the_hour(read_stamps(table, options))
    offset_s = past_s or _pvgis_offset_s(table)
    typical, level = "G(h)" in heading[1], said_number("slope", table.preamble) == 0
    if not typical and not level:
        table.notes.append("the irradiance is for a tilted plane and is not used; ask for slope 0")
    return WeatherFormat(
        format="PVGIS typical year" if typical else "PVGIS hourly series",
        table=table,
        stamps=attrs.evolve(as_year(stamps) if typical else stamps, zone="UTC"),
        temperature=("T2m",),
        sun={
            "ghi": ("G(h)", "G(i)") if level else ("G(h)",),
            "dni": ("Gb(n)",),
            "dhi": ("Gd(h)", "Gd(i)") if level else ("Gd(h)",),
            "bhi": ("Gb(i)",) if level else (),
        },
        units={name: "°C" if name == "T2m" else "W/m2" for name in heading[1]},
        sun_at_s=offset_s if typical else offset_s or 0.0,
        sun_unstated=typical and offset_s is None,
        site=Site(*(said_number(key, table.preamble) for key in _SITE_HEADINGS)),
    )
