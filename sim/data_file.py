"""The keys that say how a data file is read. Loads, fuels and the weather all have them."""

from collections.abc import Iterator

from .spec import Spec, setting, spec


@spec
class DataFile(Spec):
    """The keys that say how to read a table, where the file itself does not settle it."""

    column: str | None = setting(
        "The column that holds the values: its heading, or its number from 1.", default=None
    )
    series: str | None = setting(
        "The rows to read, where a table holds several areas, sensors or units.", default=None
    )
    unit: str | None = setting("The values' unit, if the file does not state it.", default=None)
    timezone: str | None = setting(
        "The zone of stamps with no offset. By default the period's, else UTC.", default=None
    )
    gaps: str | None = setting(
        "How to fill gaps of more than three hours. With hold, a value stands until the next.",
        default=None,
        choices=("neighbours", "zero", "hold"),
    )
    time_column: str | None = setting(
        "The column that holds the time: its heading, or its number from 1.", default=None
    )
    stamps: str | None = setting(
        "Whether a stamp marks the start or the end of its interval. By default the start.",
        default=None,
        choices=("start", "end"),
    )
    date_order: str | None = setting(
        "The order of day, month and year, where the dates leave it open.",
        default=None,
        choices=("dmy", "mdy", "ymd"),
    )
    decimal: str | None = setting(
        "The decimal mark, where numbers such as 1,234 leave it open.",
        default=None,
        choices=("point", "comma"),
    )
    encoding: str | None = setting(
        "The text's encoding, such as cp1250, if it is not recognised.", default=None
    )
    sheet: str | None = setting("The sheet of a workbook that has several tables.", default=None)
    stuck: str | None = setting(
        "What to do where a sensor is dead or stuck. By default it is kept, with a warning.",
        default=None,
        choices=("gap", "keep"),
    )


@spec
class OldBoiler(Spec):
    """The keys that turn an old boiler's fuel into the heat that it made."""

    kwh_per_m3: float | None = setting(
        "The heating value, where the values are fuel in m³.", default=None, unit="kWh/m³", above=0
    )
    kwh_per_litre: float | None = setting(
        "The same for litres or gallons.", default=None, unit="kWh/l", above=0, at_most=20
    )
    kwh_per_kg: float | None = setting(
        "The same for kg or tonnes.", default=None, unit="kWh/kg", above=0, at_most=40
    )
    efficiency: float | None = setting(
        "The old boiler's mean efficiency, where the values are its fuel.",
        default=None,
        above=0,
        at_most=1.2,
    )

    def heat_of(self, fuel_kwh: float) -> float:
        """The heat from this much fuel. With no efficiency, all of it."""
        return fuel_kwh * (self.efficiency or 1.0)


@spec
class LoadFile(OldBoiler, DataFile):
    """The keys that say how to read a table of heat loads."""

    cumulative: bool | None = setting("Whether the values are meter readings.", default=None)


SITE_KEYS = ("latitude", "longitude", "altitude_m")
"""The keys of `WeatherFile` that name the site, and so mean something with no file too."""


@spec
class WeatherFile(DataFile):
    """The keys that name a weather file's irradiance and its site."""

    ghi_column: str | None = setting(
        "The column of global irradiance on the horizontal: heading or number.", default=None
    )
    dni_column: str | None = setting(
        "The column of direct irradiance on a plane that faces the sun.", default=None
    )
    dhi_column: str | None = setting(
        "The column of diffuse irradiance on the horizontal.", default=None
    )
    bhi_column: str | None = setting(
        "The column of direct irradiance on the horizontal.", default=None
    )
    irradiance_unit: str | None = setting(
        "The unit of those columns, such as W/m2 or J/cm2, if the file does not state it.",
        default=None,
    )
    sun_offset_min: float | None = setting(
        "How long after the middle of its step a row's irradiance holds. By default the format's.",
        default=None,
        unit="min",
        at_least=-90,
        at_most=90,
    )
    latitude: float | None = setting(
        "North is positive.", default=None, unit="°", at_least=-90, at_most=90
    )
    longitude: float | None = setting(
        "East is positive.", default=None, unit="°", at_least=-180, at_most=180
    )
    altitude_m: float | None = setting(
        "Height above the sea.", default=None, unit="m", at_least=-500, at_most=9000
    )


@spec
class SeriesFile(DataFile):
    """A measured series that drives a part of the model."""

    file: str | tuple[str, ...] = setting("Its file, a pattern or a list of files.", path=True)
    columns: tuple[str, ...] = setting(
        "Several columns in place of one. Heat is added up; of others the mean is taken.",
        default=(),
    )

    def problems(self) -> Iterator[tuple[str, str]]:
        if not self.file:
            yield "file", "is empty; name the file that holds the series"
        if self.columns and self.column:
            yield "columns", "is given beside column; keep one of the two"


@spec
class TemperatureSeries(SeriesFile):
    """A file of temperatures."""


@spec
class IrradianceSeries(SeriesFile):
    """A file of the irradiance on a plane."""


@spec
class HeatSeries(SeriesFile):
    """A file of heat: powers, energies or meter readings."""

    cumulative: bool | None = setting("Whether the values are meter readings.", default=None)


@spec
class ElectricitySeries(HeatSeries):
    """A file of electricity: powers, energies or meter readings."""


@spec
class Co2Series(SeriesFile):
    """A file of the CO2 of a kWh, in g/kWh, kg/MWh, kg/kWh or t/MWh."""
