"""Each sample holds one day, 13 January, whose only sun falls from 11:00 to 12:00 UTC."""

import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from boilerhouse.agents.data_file import DataFile
from boilerhouse.scenarios.files.weather import read_weather
from boilerhouse.sim.errors import InputError
from pytest import approx

HOURS = range(24)


def day(row, offset_h=0, end=0, sun_end=None):
    """Rows on a clock that is ahead of UTC. The temperature is the hour in UTC."""
    sunny = 11 + offset_h + (sun_end or 0)
    return "".join(
        row.format(h=h + end, t=h - offset_h + 0.5, g=300 * (h == sunny), d=100 * (h == sunny),
                   b=200 * (h == sunny), mj=1.08 * (h == sunny)) + "\n"
        for h in HOURS
    )  # fmt: skip


def epw(rows, place="Town,-,XYZ,made up,1,50.0,10.0,1.0,120"):
    return f"LOCATION,{place}\nCOMMENTS 1,none\nDATA PERIODS,1,1,Data,Monday, 1/ 1,12/31\n{rows}"


EPW_ROW = "2025,1,13,{h},60,?9?9,{t},0,80,99000,0,0,300,{g},500,{d},0,0"
PVGIS = (
    "Latitude (decimal degrees): 50.000\nLongitude (decimal degrees): 10.000\nElevation (m): 120\n"
)
SAMPLES = {
    "EPW": epw(day(EPW_ROW, 1, 1)),
    "EPW, saved again": epw(day(EPW_ROW, 1, 1)).replace(",", ";").replace(".", ","),
    "EPW from PVGIS": epw(day(EPW_ROW, 0, 1), "unknown,-,unknown,ECMWF/ERA,unknown,50,10,1,120"),
    "TMY3": '1,"TOWN",XY,-2.0,50.0,10.0,120\n'
    "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,Dry-bulb (C),Dew-point (C)\n"
    + day("01/13/2025,{h:02}:00,{g},1,{t},0", -2, 1),
    "NSRDB": "Source,Latitude,Longitude,Time Zone,Elevation\nNSRDB,50,10,1,120\n"
    "Year,Month,Day,Hour,Minute,GHI,Temperature\n" + day("2025,1,13,{h},30,{g},{t}", 1),
    "PVGIS typical year": PVGIS + "month,year\n1,2025\ntime(UTC),T2m,G(h)\n"
    + day("20250113:{h:02}00,{t},{g}") + "\nT2m: air (degree Celsius)\n",
    "PVGIS typical year, JSON": json.dumps({
        "inputs": {"location": {"latitude": 50, "longitude": 10, "elevation": 120}},
        "outputs": {"tmy_hourly": [
            {"time(UTC)": f"20250113:{h:02}00", "T2m": h + 0.5, "G(h)": 300 * (h == 11)}
            for h in HOURS
        ]},
    }),
    "PVGIS hourly series": PVGIS + "Slope: 0 deg.\ntime,Gb(i),Gd(i),T2m\n"
    + day("20250113:{h:02}10,{b},{d},{t}"),
    "DWD test reference year (2010)": "TRY99 Probe\n"
    "Lage: 50°00'N <- B.  10°00'O <- L.   120 Meter über NN\n\nRG IS MM DD HH   t   B  D\n***\n"
    + day("99  1  1 13 {h:2} {t:5} {b:4} {d:4}", 1, 1),
    "DWD test reference year (2015)": "Hoehenlage : 120 Meter ueber NN\n\n"
    "RW HW MM DD HH t B D\n*** \n" + day("4000000 2585100 1 13 {h:2} {t:5} {b:4} {d:4}", 1, 1),
    "DWD station file": "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n"
    + day("   1;20250113{h:02};  3;{t:6}; -999;eor"),
    "Open-Meteo": "latitude,longitude,elevation,utc_offset_seconds,timezone\n"
    "50,10,120,7200,Europe/Berlin\n\ntime,temperature_2m (°C)\n2025-01-13T09:15,3\n\n"
    "time,temperature_2m (°C),shortwave_radiation (W/m²)\n"
    + day("2025-01-13T{h:02}:00,{t},{g}", 2, sun_end=1)
    + "\ntime,temperature_2m_max (°C)\n2025-01-13,9\n",
    "Open-Meteo, JSON": json.dumps({
        "latitude": 50, "longitude": 10, "elevation": 120, "utc_offset_seconds": 0,
        "hourly_units": {"temperature_2m": "°F", "shortwave_radiation": "W/m²"},
        "hourly": {
            "time": [f"2025-01-13T{h:02}:00" for h in HOURS],
            "temperature_2m": [(h + 0.5) * 1.8 + 32 for h in HOURS],
            "shortwave_radiation": [300 * (h == 12) for h in HOURS],
        },
    }),
    "NASA POWER": "-BEGIN HEADER-\nDates: 01/13/2025 through 01/13/2025 in LST\n"
    "Location: Latitude 50 Longitude 10\nElevation: Average for 0.5 degree region = 120 meters\n"
    "The value for missing data: -999\nT2M  Air (C)\nALLSKY_SFC_SW_DWN  Sun (MJ/hr)\n"
    "-END HEADER-\nYEAR,MO,DY,HR,T2M,ALLSKY_SFC_SW_DWN\n" + day("2025,1,13,{h},{t},{mj}", 1),
    "NASA POWER, JSON": json.dumps({
        "geometry": {"coordinates": [10, 50, 120]},
        "header": {"fill_value": -999, "time_standard": "UTC"},
        "parameters": {"T2M": {"units": "C"}, "ALLSKY_SFC_SW_DWN": {"units": "Wh/m^2"}},
        "properties": {"parameter": {
            "T2M": {f"20250113{h:02}": h + 0.5 for h in HOURS},
            "ALLSKY_SFC_SW_DWN": {f"20250113{h:02}": 300 * (h == 11) for h in HOURS},
        }},
    }),
}  # fmt: skip


@pytest.mark.parametrize("name", SAMPLES)
def test_format(weather, period, name):
    reading = weather(SAMPLES[name], "America/Denver")
    assert reading.format.startswith(name.removesuffix(", saved again"))
    assert (reading.rows, reading.warnings) == (24, ())
    laid, notes = reading.on(period("2025-01-13 10:00", "2025-01-13 13:00"))
    assert (laid.temperature_c.values, notes) == (approx([10.5, 11.5, 12.5]), [])
    if name == "DWD station file":
        assert laid.ghi_w_m2 is reading.ghi_kwh_m2 is None
    else:
        assert laid.ghi_w_m2.values == approx([0, 300, 0])
        assert (laid.latitude, laid.longitude, laid.altitude_m) == approx((50, 10, 120), abs=0.01)


def test_a_format_keeps_its_offset_against_a_zone_with_clock_changes(weather):
    assert weather(SAMPLES["Open-Meteo"], timezone="Europe/Berlin").zone == "UTC+02:00"
    assert weather(SAMPLES["EPW"], timezone="UTC").zone == "UTC"


def test_missing_codes(weather, period):
    text = SAMPLES["EPW"].replace(",10.5,", ",99.9,").replace(",300,0,", ",300,9999,", 9)
    reading = weather(text)
    assert (reading.missing_steps, reading.ghi_kwh_m2) == (1, 0.3)
    laid, notes = reading.on(period("2025-01-13", "2025-01-13 12:00"))
    assert laid.temperature_c.values[10] == 10.5
    assert laid.ghi_w_m2 is None and "gaps" in laid.source
    assert "interpolated" in notes[0] and "Left unused" in notes[1]
    filled, _ = weather(text, gaps="zero").on(period("2025-01-13", "2025-01-13 12:00"))
    assert filled.ghi_w_m2.total() == 300


def test_a_typical_year_lies_on_any_calendar(weather, period):
    days = [datetime(2023, 1, 1) + timedelta(days=n) for n in range(365)]
    rows = "".join(
        f"{1994 + d.month},{d.month},{d.day},{h + 1},0,?,{n / 10},0,0,0,0,0,0,9999,9999,9999\n"
        for n, d in enumerate(days)
        for h in HOURS
    )
    reading = weather(epw(rows))
    assert (reading.span, reading.year_hours, reading.ghi_kwh_m2) == (None, 8760, None)
    laid, _ = reading.on(period("2028-02-28", "2028-03-02", "Europe/Rome"))
    assert laid.temperature_c.values.tolist() == [5.8] * 48 + [5.9] * 24
    laid, _ = reading.on(period("2028-12-31 22:00", "2029-01-01 01:00"))
    assert laid.temperature_c.values.tolist() == [36.4, 0, 0]


def test_a_table_of_months_from_different_years_is_a_typical_year(weather):
    days = [datetime(2023, 1, 1) + timedelta(days=n) for n in range(365)]
    text = "date,temp_c\n" + "".join(f"{2000 + d.month * 5 % 7}-{d:%m-%d},4\n" for d in days)
    assert (weather(text).year_hours, weather(text).missing_steps) == (8760, 0)


@pytest.mark.parametrize(
    ("heading", "cells", "keys"),
    [
        ("Außentemperatur [°C]", "10", {}),
        ("temp_f", "50", {}),
        ("t2m (K)", "283.15", {}),
        ("t2m", "283.15", {"unit": "kelvin"}),
        ("dew point (°C),temperature (°C),humidity", "3,10,80", {}),
        ("supply_c,outdoor_c,heat_kw", "80,10,500", {}),
        ("temperature_2m_max (°C),temperature_2m_min (°C)", "14,6", {}),
        ("Average temperature,Maximum temperature", "10,14", {}),
        ("temp,dwpt,rhum", "10,3,80", {}),
    ],
)
def test_any_table(weather, table, heading, cells, keys):
    assert weather(table([cells] * 3, heading), **keys).mean_temperature_c == approx(10)


@pytest.mark.parametrize(
    ("heading", "value"), [("ghi", 400), ("Globalstrahlung (J/cm²)", 72), ("ghi_wh_m2", 200)]
)
def test_irradiance_in_half_hours(weather, table, heading, value):
    reading = weather(table([f"5,{value}"] * 2, f"temp_c,{heading}", minutes=30))
    assert reading.ghi_kwh_m2 == approx(0.4)


def test_implausible_temperatures(weather, table, period):
    assert 'unit = "F"' in weather(table([41, 45, 39], "temp_c")).warnings[0]
    assert "line 3" in weather(table([4, 400, *[3] * 98], "temp_c")).warnings[0]
    kelvin = weather(table([275, 276], "temp_c"))
    assert 'unit = "K"' in kelvin.warnings[0]
    with pytest.raises(InputError, match="kelvin"):
        kelvin.on(period("2025-01-13", "2025-01-13 02:00"))
    with pytest.raises(InputError, match='column = "north_c"'):
        weather(table(["1,2"] * 2, "north_c,south_c"))


def test_tmy3_agrees_with_pvlib_and_a_wrong_zone_shows_in_the_sun(period):
    import pvlib

    path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    theirs, _ = pvlib.iotools.read_tmy3(path, coerce_year=2025)
    reading = read_weather(path, DataFile(), None)
    ours, _ = reading.on(period("2025-01-01", "2026-01-01", "UTC-05:00"))
    assert ours.temperature_c.values.tolist() == theirs.temp_air.tolist()
    assert ours.dni_w_m2.values.tolist() == theirs.dni.tolist()
    assert reading.warnings == ()
    assert "solar noon" in read_weather(path, DataFile(timezone="UTC"), None).warnings[-1]
