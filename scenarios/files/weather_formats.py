"""The formats of the weather services, each recognised by its content.

They go through the same table reader as any other file. That keeps line numbers for messages, and
reads a file that a spreadsheet has saved again with semicolons or decimal commas.
"""

import re
from collections.abc import Callable, Iterator
from itertools import takewhile

import attrs
import numpy as np

from ...agents.data_file import DataFile
from ...sim.errors import InputError
from ...sim.series import HOUR, floats
from .cells import kind, words
from .rows import Row, Source
from .stamps import Stamps, from_fields, read_stamps, undated, whole_numbers
from .table import Table, read_table
from .weather_json import from_json
from .zones import fixed_zone

_EPW_FIELDS = {0: "year", 1: "month", 2: "day", 3: "hour", 4: "minute", 6: "dry bulb"}
_EPW_FIELDS |= {13: "GHI", 14: "DNI", 15: "DHI"}
_NUMBER = r"(-?\d+(?:[.,]\d+)?)"


@attrs.frozen(kw_only=True)
class Layout:
    """What a format says about its table. Columns are named by heading, best first."""

    format: str
    table: Table
    stamps: Stamps
    temperature: tuple[str, ...] = ()
    ghi: tuple[str, ...] = ()
    dni: tuple[str, ...] = ()
    dhi: tuple[str, ...] = ()
    beam: tuple[str, ...] = ()
    """Direct irradiance on the horizontal."""
    units: dict[str, str] = attrs.Factory(dict)
    """By heading, where the heading itself states none."""
    missing: tuple[float, ...] = ()
    sun_before: bool = False
    """Whether irradiance is the mean of the step before the stamp, unlike the temperature."""
    latitude: float | None = None
    longitude: float | None = None
    altitude_m: float | None = None


def recognise(source: Source, options: DataFile) -> Layout | None:
    """The layout of a weather service's file, or None for any other table."""
    if re.match(r"\s*[{\[]\s*[\"{]", source.text):
        source = from_json(source)
    head = source.head()
    for read in (_epw, _tmy3, _nsrdb, _pvgis, _test_year, _dwd_station, _open_meteo, _power):
        if head and (layout := read(source, head, options)):
            return layout
    return None


def _number(text: object) -> float | None:
    found = re.fullmatch(_NUMBER, str(text).strip())
    return float(found[1].replace(",", ".")) if found else None


def _said(label: str, text: str) -> float | None:
    found = re.search(rf"(?i){label}[^\d\n-]*{_NUMBER}", text)
    return _number(found[1]) if found else None


def _heading(head: list[Row], fits: Callable[[list[str]], object]) -> Row | None:
    return next((row for row in head if fits([words(cell) for cell in row[1]])), None)


def _zone(source: Source, line: int, hours: float | None) -> str:
    if hours is None or abs(hours) > 14:
        raise InputError(
            f"{source.name}, line {line}: the time zone is missing or is no number of hours "
            "from UTC; correct it, or fetch the file again"
        )
    return fixed_zone(hours * HOUR)


def is_typical(stamps: Stamps) -> bool:
    """Whether the rows run once through a year whose months come from different years."""
    steps = np.diff(stamps.days)
    leaps = (np.abs(steps) > 300).sum()
    return bool(leaps >= 2 and len(steps) >= 364 and (np.diff(undated(stamps).wall_s) > 0).all())


def _as_year(stamps: Stamps) -> Stamps:
    """Undated, unless the rows are a real stretch of time that is not one year long."""
    year = undated(stamps)
    once = len(np.unique(year.wall_s)) == len(np.unique(stamps.wall_s))
    whole = np.ptp(year.days) >= 364
    return year if once and (whole or (np.abs(np.diff(stamps.days)) > 300).any()) else stamps


def _epw(source: Source, head: list[Row], options: DataFile) -> Layout | None:
    place = _heading(head[:5], lambda row: row[0] == "location" and len(row) >= 10)
    periods = _heading(head, lambda row: row[0] == "data periods")
    if not place or not periods:
        return None
    names = [_EPW_FIELDS.get(at, "") for at in range(16)]
    table = read_table(source, (periods[0], names))
    year, month, day, hour = (whole_numbers(table, one, 2300) for one in table.columns[:4])
    clock_s = floats(hour * HOUR)
    per_hour = _number(periods[1][2]) if len(periods[1]) > 2 else 1
    if per_hour and per_hour > 1:
        minute = whole_numbers(table, table.columns[4], 60)
        clock_s = clock_s - HOUR + 60 * np.where(minute == 0, 60, minute)
    year = np.where(year < 1800, 2004, year)
    stamps = _as_year(from_fields(table, tuple(table.columns[:4]), year, month, day, clock_s))
    cells = place[1]
    while not cells[-1] and len(cells) > 10:
        cells = cells[:-1]
    site = cells[6:10] if kind(cells[6]) == "number" and len(cells) == 10 else cells[-4:]
    latitude, longitude, hours, altitude_m = map(_number, site)
    # PVGIS writes the site's zone in the first line, but leaves its rows in UTC.
    pvgis = (cells[1], cells[4]) == ("unknown", "ECMWF/ERA") or "Time Offset (h)" in table.preamble
    zone = "UTC" if pvgis else _zone(source, place[0], hours)
    return Layout(
        format="EPW from PVGIS" if pvgis else "EPW",
        table=table,
        stamps=attrs.evolve(stamps, at_end=bool(hour.min() > 0), zone=zone),
        temperature=("dry bulb",),
        ghi=("GHI",),
        dni=("DNI",),
        dhi=("DHI",),
        units={"dry bulb": "°C"} | dict.fromkeys(("GHI", "DNI", "DHI"), "W/m2"),
        missing=(9999.0,),
        latitude=latitude,
        longitude=longitude,
        altitude_m=altitude_m,
    )


def _tmy3(source: Source, head: list[Row], options: DataFile) -> Layout | None:
    heading = _heading(head[1:3], lambda row: row[:2] == ["date mm dd yyyy", "time hh mm"])
    if not heading:
        return None
    table = read_table(source, heading)
    hours, latitude, longitude, altitude_m = map(_number, (head[0][1] + [""] * 7)[3:7])
    stamps = read_stamps(table, attrs.evolve(options, date_order=options.date_order or "mdy"))
    return Layout(
        format="TMY3",
        table=table,
        stamps=attrs.evolve(_as_year(stamps), at_end=True, zone=_zone(source, 1, hours)),
        temperature=("Dry-bulb",),
        ghi=("GHI",),
        dni=("DNI",),
        dhi=("DHI",),
        missing=(-9900.0,),
        latitude=latitude,
        longitude=longitude,
        altitude_m=altitude_m,
    )


def _nsrdb(source: Source, head: list[Row], options: DataFile) -> Layout | None:
    keys = [words(cell) for cell in head[0][1]]
    if len(head) < 4 or not {"source", "latitude", "time zone"} <= set(keys):
        return None
    site = dict(zip(keys, map(_number, head[1][1]), strict=False))
    table = read_table(source, head[2])
    stamps = _on_the_hour(read_stamps(table, options))
    stamps = undated(stamps) if is_typical(stamps) else stamps
    return Layout(
        format="NSRDB",
        table=table,
        stamps=attrs.evolve(stamps, zone=_zone(source, 2, site.get("time zone"))),
        temperature=("Temperature", "Tdry"),
        ghi=("GHI",),
        dni=("DNI",),
        dhi=("DHI",),
        units={"Temperature": "°C", "Tdry": "°C"} | dict.fromkeys(("GHI", "DNI", "DHI"), "W/m2"),
        latitude=site.get("latitude"),
        longitude=site.get("longitude"),
        altitude_m=site.get("elevation"),
    )


def _on_the_hour(stamps: Stamps) -> Stamps:
    """Hourly rows that are stamped when the satellite passed stand for that whole hour."""
    past_s = stamps.clock_s % HOUR
    return attrs.evolve(stamps, clock_s=stamps.clock_s - past_s) if not np.ptp(past_s) else stamps


def _pvgis(source: Source, head: list[Row], options: DataFile) -> Layout | None:
    heading = _heading(head, lambda row: row[0] in ("time utc", "time") and "t2m" in row)
    if not heading or not {"G(h)", "G(i)", "Gb(i)"} & set(heading[1]):
        return None
    table = read_table(source, heading)
    stamps = _on_the_hour(read_stamps(table, options))
    typical, level = "G(h)" in heading[1], _said("slope", table.preamble) == 0
    if not typical and not level:
        table.notes.append("the irradiance is for a tilted plane and is not used; ask for slope 0")
    return Layout(
        format="PVGIS typical year" if typical else "PVGIS hourly series",
        table=table,
        stamps=attrs.evolve(_as_year(stamps) if typical else stamps, zone="UTC"),
        temperature=("T2m",),
        ghi=("G(h)", "G(i)") if level else ("G(h)",),
        dni=("Gb(n)",),
        dhi=("Gd(h)", "Gd(i)") if level else ("Gd(h)",),
        beam=("Gb(i)",) if level else (),
        units={name: "°C" if name == "T2m" else "W/m2" for name in heading[1]},
        latitude=_said("latitude", table.preamble),
        longitude=_said("longitude", table.preamble),
        altitude_m=_said("elevation", table.preamble),
    )


def _test_year(source: Source, head: list[Row], options: DataFile) -> Layout | None:
    heading = _heading(head, lambda row: {"mm", "dd", "hh", "t", "b", "d"} <= set(row))
    if not heading:
        return None
    table = read_table(source, heading)
    latitude = longitude = None
    if found := re.search(r"(\d+)\D{1,2}(\d+)'N.*?(\d+)\D{1,2}(\d+)'O", table.preamble):
        latitude, longitude = (int(found[n]) + int(found[n + 1]) / 60 for n in (1, 3))
    elif "RW" in heading[1]:
        east, north = (whole_numbers(table, table.column(name), 10**7)[0] for name in ("RW", "HW"))
        latitude, longitude = _from_lambert(float(east), float(north))
    altitude = re.search(r"(-?\d+) Meter \S+ber NN", table.preamble)
    return Layout(
        format=f"DWD test reference year ({2015 if 'RW' in heading[1] else 2010})",
        table=table,
        stamps=attrs.evolve(read_stamps(table, options), at_end=True, zone="UTC+01:00"),
        temperature=("t",),
        dhi=("D",),
        beam=("B",),
        units={"t": "°C", "B": "W/m2", "D": "W/m2"},
        latitude=latitude,
        longitude=longitude,
        altitude_m=float(altitude[1]) if altitude else None,
    )


def _from_lambert(east_m: float, north_m: float) -> tuple[float, float]:
    """Latitude and longitude of a point in EPSG:3034, the conic grid of the 2015 years.

    GRS 80, parallels 35° and 65°, origin 52° N 10° E at (4,000 km, 2,800 km). A file keeps its
    site this way when it is renamed.
    """
    e, radius_m = 0.0818191910428, 6378137.0

    def flattened(phi: np.ndarray) -> np.ndarray:
        return ((1 - e * np.sin(phi)) / (1 + e * np.sin(phi))) ** (e / 2)

    phi = np.radians([35.0, 65.0, 52.0])
    m = np.cos(phi) / np.sqrt(1 - (e * np.sin(phi)) ** 2)
    t = np.tan(np.pi / 4 - phi / 2) / flattened(phi)
    n = np.log(m[0] / m[1]) / np.log(t[0] / t[1])
    scale_m = radius_m * m[0] / (n * t[0] ** n)
    x, y = east_m - 4e6, scale_m * t[2] ** n - (north_m - 2.8e6)
    latitude = phi[2]
    for _ in range(5):
        latitude = np.pi / 2 - 2 * np.arctan(
            (np.hypot(x, y) / scale_m) ** (1 / n) * flattened(latitude)
        )
    return round(float(np.degrees(latitude)), 4), round(
        float(10 + np.degrees(np.arctan2(x, y) / n)), 4
    )


def _dwd_station(source: Source, head: list[Row], options: DataFile) -> Layout | None:
    heading = _heading(head[:5], lambda row: "stations id" in row and "mess datum" in " ".join(row))
    if not heading:
        return None
    table = read_table(source, heading)
    time = table.find("MESS_DATUM", "MESS_DATUM_BEGINN")
    named = attrs.evolve(options, time_column=options.time_column or (time and time.name))
    temperature = ("TT_TU", "TT_10", "TMK", "TT", "TT_STD", "TT_TER", "MO_TT", "LUFTTEMPERATUR")
    return Layout(
        format="DWD station file",
        table=table,
        stamps=attrs.evolve(read_stamps(table, named), zone="UTC"),
        temperature=temperature,
        units=dict.fromkeys(temperature, "°C"),
        missing=(-999.0,),
    )


def _open_meteo(source: Source, head: list[Row], options: DataFile) -> Layout | None:
    keys = _heading(head[:3], lambda row: "utc offset seconds" in row)
    headings = [row for row in head if "time" in row[1][:2] and len(row[1]) > 1]
    if not keys or not headings:
        return None
    site = dict(zip(keys[1], map(_number, head[head.index(keys) + 1][1]), strict=False))
    # Current conditions, hours and days are separate tables, one below the other.
    ends = [row[0] for row in headings[1:]] + [10**9]
    heading = next(row for row, end in zip(headings, ends, strict=True) if end - row[0] > 3)

    def rows() -> Iterator[Row]:
        return takewhile(lambda r: r[0] <= heading[0] or "time" not in r[1][:2], source.rows())

    table = read_table(attrs.evolve(source, rows=rows), heading)
    offset_s = site.get("utc_offset_seconds")
    zone = _zone(source, keys[0] + 1, None if offset_s is None else offset_s / HOUR)
    stamps = read_stamps(table, options)
    return Layout(
        format="Open-Meteo",
        table=table,
        stamps=attrs.evolve(stamps, zone=zone),
        temperature=("temperature_2m", "temperature_2m_mean"),
        ghi=("shortwave_radiation", "shortwave_radiation_sum"),
        dni=("direct_normal_irradiance",),
        dhi=("diffuse_radiation",),
        beam=("direct_radiation",),
        sun_before=bool(np.ptp(stamps.clock_s)),
        latitude=site.get("latitude"),
        longitude=site.get("longitude"),
        altitude_m=site.get("elevation"),
    )


def _power(source: Source, head: list[Row], options: DataFile) -> Layout | None:
    end = _heading(head[:-1], lambda row: " ".join(row).strip() == "end header")
    if not end:
        return None
    table = read_table(source, head[head.index(end) + 1])
    said = table.preamble
    longitude, missing = _said("longitude", said), _said("missing", said)
    # Local solar time is the offset of the site's 15° band of longitude.
    solar = re.search(r"\bUTC\b", said) is None and longitude is not None
    altitude = re.search(rf"= *{_NUMBER} meters", said)
    return Layout(
        format="NASA POWER",
        table=table,
        stamps=attrs.evolve(
            read_stamps(table, options),
            zone=fixed_zone(round(longitude / 15) * HOUR) if solar and longitude else "UTC",
        ),
        temperature=("T2M",),
        ghi=("ALLSKY_SFC_SW_DWN",),
        dni=("ALLSKY_SFC_SW_DNI",),
        dhi=("ALLSKY_SFC_SW_DIFF",),
        units=dict(re.findall(r"(?m)^(\w+) .*(\([^()]*\))", said)),
        missing=(-999.0 if missing is None else missing,),
        latitude=_said("latitude", said),
        longitude=longitude,
        altitude_m=_number(altitude[1]) if altitude else None,
    )
