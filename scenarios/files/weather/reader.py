"""Outdoor temperature and irradiance, from a weather service's file or any table."""

import attrs
import numpy as np

from ....sim.clock import Calendar
from ....sim.data_file import DataFile, WeatherFile
from ....sim.errors import InputError
from ....sim.series import DAY, HOUR, Floats, Steps
from ....sim.spec import rules
from ....sim.weather import Weather
from ..tables import columns
from ..tables.joining import Paths
from ..tables.numbers import MISSING_CODES, read_numbers, without_codes
from ..tables.table import DataColumn, DataTable, line_list
from ..tables.units import from_celsius, temperature_unit, to_celsius
from ..time.gaps import LongGapError, fill
from ..time.reading import Reading, describe
from ..time.stuck import without_stuck
from ..time.timeline import Timeline, arrange
from ..time.zones import format_duration
from .columns import air_columns
from .format import Site, WeatherFormat
from .irradiance import in_watts, irradiance, sun_columns
from .several_files import format_of

_CODES = [*MISSING_CODES, -99.0, -99.9, -9900.0, 9999.0, 9999.9]
_SOURCE_C = (-70, 200)
_NAMES = {"°C": "Celsius", "°F": "Fahrenheit", "K": "kelvin", "0.1 °C": "tenths of a degree"}
_LONGEST_SUN_STEP_S = 3 * HOUR


@attrs.frozen(eq=False, kw_only=True)
class WeatherReading(Reading):
    """A weather file as it was read. ``series`` is the temperature in °C."""

    mean_temperature_c: float
    ghi_kwh_m2: float | None
    sun: dict[str, Steps]
    """Whichever of ``ghi``, ``dni`` and ``dhi`` the file has, in W/m²."""
    sun_columns: tuple[str, ...]
    sun_offset_s: Steps | None
    impossible: str | None
    """Why the temperatures cannot be those of the outdoor air, which stops a run."""
    latitude: float | None
    longitude: float | None
    altitude_m: float | None

    def on(self, calendar: Calendar) -> tuple[Weather, list[str]]:
        """The weather of the period, and sentences on what was filled."""
        if self.impossible:
            raise InputError(f"{self.name}: {self.impossible}")
        laid = self.laid(self.series, calendar)
        temperature, notes = fill(laid, self.step_s, calendar, self.gaps, self.name)
        sun, source = {}, self.name
        coarse = bool(self.sun) and self.step_s > _LONGEST_SUN_STEP_S
        if coarse:
            source += (
                f", whose steps of {format_duration(self.step_s)} are too long to follow the sun"
            )
        for name, series in () if coarse else self.sun.items():
            subject = f"the irradiance ({name.upper()}) of {self.name}"
            try:
                laid = self.laid(series, calendar)
                sun[name], filled = fill(laid, self.step_s, calendar, self.gaps, subject)
            except LongGapError as error:
                # Buildings need no sun, so only a collector turns this into a refusal.
                notes.append(f"Left unused: {error}.")
                if name == "ghi":
                    source = f"{self.name} (left unused: {error})"
                    break
            else:
                notes += filled if name == "ghi" else []
        offset_s = None
        if self.sun_offset_s is not None:
            laid = self.laid(self.sun_offset_s, calendar).between(0, calendar.duration_s)
            offset_s = Steps(laid.edges_s, np.nan_to_num(laid.values))
        weather = Weather(
            source=source,
            temperature_c=temperature,
            ghi_w_m2=sun.get("ghi"),
            dni_w_m2=sun.get("dni"),
            dhi_w_m2=sun.get("dhi"),
            sun_offset_s=offset_s,
            latitude=self.latitude,
            longitude=self.longitude,
            altitude_m=self.altitude_m or 0.0,
        )
        return weather, notes + self.leap_notes(calendar)


def read_weather(paths: Paths, options: DataFile, zone: str | None) -> WeatherReading:
    """Read weather. ``zone`` is the period's, for stamps that state none."""
    return weather_from(format_of(paths, options), options, zone)


def read_source(paths: Paths, options: DataFile, zone: str | None) -> WeatherReading:
    """Read a heat pump's source, which may be warmer than any outdoor air."""
    return weather_from(format_of(paths, options), options, zone, outdoors=False)


def weather_from(
    form: WeatherFormat, options: DataFile, zone: str | None, *, outdoors: bool = True
) -> WeatherReading:
    if not isinstance(options, WeatherFile):
        options = WeatherFile(**{name: getattr(options, name) for name in rules(DataFile)})
    table, stamps, site = form.table, form.stamps, _site(form, options)
    found = sun_columns(form, options)
    if options.column:
        column, others = table.column(options.column), []
    else:
        column, *others = air_columns(form, options.unit, list(found.values()))
    degrees, unit = _temperatures(form, column, options)
    for other in others:
        degrees = (degrees + _temperatures(form, other, options)[0]) / 2
        table.notes.append(f"the temperature is the mean of {column.title} and {other.title}")
    raw = [_values(form, one, options, _CODES) for one in found.values()]
    raw += [form.solar_time(table)] if form.solar_time else []
    timeline = arrange(table, stamps, np.column_stack([degrees, *raw]), options, zone)
    stuck = options.stuck
    degrees = without_stuck(table, column, timeline, timeline.values[:, 0], stuck, "temperature")
    timeline.values[:, 0] = degrees
    watts = {}
    for (name, one), values in zip(found.items(), timeline.values.T[1:], strict=False):
        if (power := in_watts(form, one, values, timeline, options, name)) is not None:
            watts[name] = power
    sun = irradiance(form, found, watts, timeline, site, options, zone)
    # With no unit, a warm source may as well be air in Fahrenheit or in tenths.
    sure = not outdoors and _states_unit(form, column, options)
    sure = sure and not ((degrees < _SOURCE_C[0]) | (degrees > _SOURCE_C[1])).any()
    impossible = None if sure else _point_out(table, degrees, timeline, unit)
    fields = describe(table, column, stamps, timeline, timeline.steps(degrees), unit, options.gaps)
    fields["column"] = " and ".join([fields["column"], *(other.name for other in others)])
    fields["format"] = f"{form.format}, {table.form}".removeprefix("table, ")
    return WeatherReading(
        **fields,
        mean_temperature_c=_mean(degrees, timeline),
        impossible=impossible,
        ghi_kwh_m2=sun.ghi_kwh_m2,
        sun=sun.series,
        sun_columns=sun.columns,
        sun_offset_s=sun.offset_s,
        **site._asdict(),
    )


def _site(form: WeatherFormat, options: WeatherFile) -> Site:
    """The place that the keys give, or else the file."""
    site = []
    given = (options.latitude, options.longitude, options.altitude_m)
    for key, stated, value, most in zip(
        Site._fields, form.site, given, (90, 360, 9000), strict=True
    ):
        if value is None and stated is not None and not abs(stated) <= most:
            form.table.notes.append(
                f"the file's {key} of {stated:g} is impossible and is not used; set weather.{key}"
            )
            stated = None
        site.append(stated if value is None else value)
    return Site(*site)


def _values(
    form: WeatherFormat, column: DataColumn, options: DataFile, codes: list[float]
) -> Floats:
    # The services write decimal points, unless a spreadsheet has been at the file.
    untouched = form.format != "table" and "," not in column.text
    values = read_numbers(form.table, column, options.decimal or ("point" if untouched else None))
    values[np.isin(values, form.missing)] = np.nan
    values[values >= form.missing_from.get(column.name, np.inf)] = np.nan
    return without_codes(form.table, column, values, codes)


def _states_unit(form: WeatherFormat, column: DataColumn, options: DataFile) -> bool:
    return bool(options.unit or columns.stated_unit(form.table, column, temperature_unit))


def _temperatures(form: WeatherFormat, column: DataColumn, options: DataFile) -> tuple[Floats, str]:
    table = form.table
    unit = columns.chosen_unit(table, column, options.unit, temperature_unit, "°C, °F or K")
    unit = unit or temperature_unit(form.units.get(column.name, ""))
    if unit is None:
        table.notes.append(f"{column.title} states no unit and is read in °C")
    codes = [*_CODES, 999.0, 999.9, *([99.9] if unit != "°F" else [])]
    codes = [code for code in codes if abs(code) > 100 or unit != "0.1 °C"]
    return to_celsius(_values(form, column, options, codes), unit), unit or "°C"


def _mean(degrees: Floats, timeline: Timeline) -> float:
    """The mean over time. Months count alike, as in a weather service's yearly mean."""
    known = ~np.isnan(degrees)
    weights = timeline.hours[known] if timeline.step_s < 28 * DAY else None
    return float(np.average(degrees[known], weights=weights))


def _can_be_outdoors(degrees: Floats, days: float) -> bool:
    """Whether the values and their mean lie within what has been measured on Earth, or near it."""
    most = 36 if days >= 360 else 43 if days >= 28 else 50
    return bool(-75 < degrees.mean() < most and ((degrees > 57) | (degrees < -90)).mean() <= 0.1)


def _point_out(table: DataTable, degrees: Floats, timeline: Timeline, unit: str) -> str | None:
    """Note implausible temperatures. Gives the note if they are impossible."""
    known = ~np.isnan(degrees)
    if not known.any():
        return None
    values, days = degrees[known], float(timeline.hours[known].sum()) / 24
    odd = (degrees > 57) | (degrees < -70)
    possible = _can_be_outdoors(values, days)
    midnights = np.flatnonzero(np.diff(timeline.times_s[known] // DAY, prepend=-np.inf))
    swing = np.median(
        np.maximum.reduceat(values, midnights) - np.minimum.reduceat(values, midnights)
    )
    if possible and swing <= 35 and np.median(values) <= 35 and (values > 50).mean() <= 0.02:
        if odd.any():
            table.notes.append(
                f"{degrees[odd][0]:.1f} °C is implausible outdoors "
                f"({line_list(timeline.lines[odd])}); it is kept, so if it is a fault, "
                "empty the cell"
            )
        return None
    raw = from_celsius(values, unit)
    others = {other: to_celsius(raw, other) for other in ("°C", "K", "°F")}
    # Fahrenheit that would reach 48 °C or -35 °C, or swing 20 K a day, is less likely than tenths.
    if np.allclose(raw, raw.round()):
        tenths = {"0.1 °C": to_celsius(raw, "0.1 °C")}
        wide = raw.max() > 118 or raw.min() < -30 or swing > 35
        others = tenths | others if wide else others | tenths
    remedies = [
        f'if the values are {_NAMES[other]}, set unit = "{other.replace("°", "")}"'
        for other in others
        if other != unit and _can_be_outdoors(others[other], days)
    ]
    if odd.any() and odd.mean() < 0.5:
        remedies.append(f"if they are faults, empty the cells ({line_list(timeline.lines[odd])})")
    note = (
        f"a mean of {values.mean():.1f} °C, from {values.min():.1f} to {values.max():.1f} °C, is "
        f"{'implausible outdoors' if possible else 'impossible outdoors, and stops a run'}; "
        + "; ".join(remedies or ["check column and unit"])
    )
    table.notes.append(note)
    return None if possible else note
