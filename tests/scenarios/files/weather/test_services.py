"""The headers, codes and clocks of the weather services' files."""

import json
from datetime import datetime, timedelta

import pytest
from boilerhouse.scenarios.files.weather.reader import read_weather
from boilerhouse.sim.data_file import DataFile, WeatherFile
from boilerhouse.sim.errors import InputError
from pytest import approx
from sample_files import EPW_ROW, HOURS, SAMPLES, day, epw


def span(reading):
    return [f"{time:%Y-%m-%d %H:%M}" for time in reading.span]


@pytest.mark.parametrize(
    "place",
    [
        "Town,-,NLD,Custom,062400,52.3,4.77,1.0,2,Cfb",
        "Town,-,NLD,Custom,062400,52.3,4.77,1.0,2,5,,",
        "Town,North,-,NLD,Custom,062400,52.3,4.77,1.0,2",
        "Town,North,-,NLD,Custom,1,52.3,4.77,1.0,2,Cfb",
        '"Town, North",-,NLD,Custom,,52.3,4.77,1,2',
    ],
)
def test_the_fields_of_an_epw_s_location(weather, place):
    reading = weather(epw(day(EPW_ROW, 1, 1), place))
    assert (reading.latitude, reading.longitude, reading.altitude_m) == (52.3, 4.77, 2)
    assert reading.zone == "UTC+01:00"


def test_an_epw_s_values_at_or_above_its_codes_are_missing(weather):
    text = SAMPLES["EPW"].replace(",10.5,", ",99.99,").replace(",300,0,500,", ",300,99999,9999,", 1)
    reading = weather(text)
    assert (reading.missing_steps, reading.ghi_kwh_m2) == (1, 0.3)
    assert reading.mean_temperature_c == approx((24 * 11 - 10.5) / 23)


def test_an_epw_over_new_year_keeps_its_dates(weather):
    days = [datetime(2024, 12, 30) + timedelta(days=n) for n in range(4)]
    rows = "".join(day(EPW_ROW.replace("2025,1,13", f"{d:%Y,%m,%d}"), 1, 1) for d in days)
    reading = weather(epw(rows))
    assert (span(reading), reading.missing_steps) == (["2024-12-29 23:00", "2025-01-02 23:00"], 0)


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        (["199803010000", "199803010010"], ["1998-02-28 23:00", "1998-02-28 23:20"]),
        (["200003010000", "200003010010"], ["2000-03-01 00:00", "2000-03-01 00:20"]),
        (["1998030100", "1998030101"], ["1998-03-01 00:00", "1998-03-01 02:00"]),
        (
            ["199912312340", "199912312350", "200001010000", "200001010010"],
            ["1999-12-31 22:40", "2000-01-01 00:20"],
        ),
    ],
)
def test_dwd_s_ten_minutes_are_in_mez_before_2000(weather, stamps, expected):
    text = "STATIONS_ID;MESS_DATUM;TT_10;eor\n" + "".join(f"3;{at};5.0;eor\n" for at in stamps)
    assert span(weather(text)) == expected


KNMI = (
    "# SOURCE: ROYAL NETHERLANDS METEOROLOGICAL INSTITUTE (KNMI)\n#\n"
    "# STN      LON(east)   LAT(north)     ALT(m)  NAME\n"
    "# 999:         5.180       52.100       -1.90  PROEF\n#\n"
)


def test_knmi_s_hours(weather):
    rows = "".join(f"  999,20250113,{h:5},  210,{h - 100:5},     ,   36\n" for h in range(1, 13))
    reading = weather(KNMI + "# STN,YYYYMMDD,   HH,   DD,    T, T10N,    Q\n\n" + rows, None)
    assert span(reading) == ["2025-01-13 00:00", "2025-01-13 12:00"]
    assert (reading.mean_temperature_c, reading.ghi_kwh_m2) == approx((-9.35, 1.2))
    assert (reading.latitude, reading.longitude, reading.altitude_m) == (52.1, 5.18, -1.9)
    assert reading.warnings == ()


@pytest.mark.parametrize(
    ("names", "cells"), [("FG,TG", "30,105"), ("TN,TX", "60,150"), ("FG,TG", "3.0,10.5")]
)
def test_knmi_s_days(weather, names, cells):
    text = f"# STN,YYYYMMDD,{names}\n999,20250313,{cells}\n999,20250314,{cells}\n"
    assert weather(text).mean_temperature_c == approx(10.5)


@pytest.mark.parametrize("cells", [("105", "10.5"), ("10.5", "105"), ("", "10.5")])
def test_each_of_knmi_s_files_has_its_own_tenths(tmp_path, cells):
    paths = [tmp_path / "a.txt", tmp_path / "b.txt"]
    for place, (path, cell) in enumerate(zip(paths, cells, strict=True)):
        rows = "".join(f"999,202503{13 + 2 * place + n},30,{cell}\n" for n in (0, 1))
        path.write_text("# STN,YYYYMMDD,FG,TG\n" + rows, encoding="utf-8")
    assert read_weather(paths, DataFile(), "UTC").mean_temperature_c == approx(10.5)


@pytest.mark.parametrize(
    ("heading", "stamp"),
    [
        ("station;termin", "20250313{h:02}0000"),
        ("MeteoSchweiz / MeteoSuisse\n\nstn;time", "20250313{h:02}"),
        ("station_abbr;reference_timestamp", "13.03.2025 {h:02}:00"),
    ],
)
def test_meteoswiss(weather, heading, stamp):
    rows = (f"99;{stamp.format(h=h)};{400 * (8 < h < 17)};30;{10 + h % 2};-\n" for h in HOURS)
    reading = weather(f"{heading};gre000h0;tre200hx;tre200h0;rre150h0\n" + "".join(rows), None)
    assert (reading.mean_temperature_c, reading.ghi_kwh_m2) == approx((10.5, 3.2))
    assert (span(reading), reading.warnings) == (["2025-03-12 23:00", "2025-03-13 23:00"], ())


def test_met_office(weather):
    rows = [f"   2024  {m:2}   {m + 8.5:4}    {m + 1.5:4}     ---    50.0#" for m in range(1, 13)]
    rows[3] = rows[3].replace("12.5", "12.5*")
    rows[-1] += "  Provisional"
    text = "\n".join([
        "Somewhere", "Location: 1E 2N, Lat 52.139 Lon -4.570, 133 metres amsl",
        "Sunshine from a sensor is marked with a #, otherwise from a recorder.",
        "   yyyy  mm   tmax    tmin      af     sun", "              degC    degC    days   hours",
        *rows, "Site closed",
    ])  # fmt: skip
    highs = weather(text, column="tmax")
    assert (highs.rows, highs.mean_temperature_c, highs.warnings) == (12, 15.0, ())
    assert (highs.latitude, highs.longitude, highs.altitude_m) == (52.139, -4.57, 133)
    assert weather(text).mean_temperature_c == 11.5


def test_the_met_office_s_hours(weather):
    text = (
        "Conventions,G,BADC-CSV,1\nlocation,G,51.479,-0.451\nheight,G,25,m\ndata\n"
        "ob_time,id,dewpoint,air_temperature,air_temperature_q,meto_stmp_time\n"
        + "".join(f"2024-07-01 {h:02}:00:00,1,2,{h},1,2024-07-01 {h:02}:07:00\n" for h in HOURS)
    )
    reading = weather(text + "end data\n", "Europe/London")
    assert (reading.mean_temperature_c, reading.zone, reading.warnings) == (11.5, "UTC", ())
    assert (reading.latitude, reading.longitude, reading.altitude_m) == (51.479, -0.451, 25)


def modelica(comments="#C1 Time in seconds\n#C2 Dry bulb temperature in Celsius\n#C3 Dew point\n"):
    rows = "".join(f"{86400 * 31 + 3600 * h}\t{4 + h % 2}.0\t1.0\n" for h in HOURS)
    return f"#1\ndouble tab1(24,3)\n{comments}{rows}"


def test_a_modelica_table_is_in_seconds_of_any_year(weather, period):
    reading = weather(modelica())
    assert (reading.mean_temperature_c, reading.year_hours, reading.warnings) == (4.5, 8760, ())
    laid, _ = reading.on(period("2031-02-01", "2031-02-01 02:00"))
    assert laid.temperature_c.values.tolist() == [4, 5]


def test_a_modelica_table_with_no_names_is_a_question(weather):
    with pytest.raises(InputError, match='column = "2"'):
        weather(modelica(""))
    assert weather(modelica(""), column="2", unit="C").mean_temperature_c == 4.5


def test_damaged_modelica_tables(weather):
    with pytest.raises(InputError, match="line 6: the row has 4 numbers"):
        weather(modelica().replace("4.0", "4,0", 1))
    with pytest.raises(InputError, match="line 6: -5 is no time within a year"):
        weather(modelica().replace("2678400", "-5"))
    with pytest.raises(InputError, match="holds 2 Modelica tables"):
        weather(modelica() + "double other(1,2)\n0 1\n")
    assert "declares 48 rows" in weather(modelica().replace("(24,", "(48,")).warnings[0]


@pytest.mark.parametrize(
    "keys",
    [
        [f"2023{month:02}" for month in range(1, 14)],
        [f"{datetime(2023, month, 1):%b}".upper() for month in range(1, 13)] + ["ANN"],
    ],
)
def test_nasa_power_s_months_leave_out_the_year(weather, keys):
    document = json.loads(SAMPLES["NASA POWER, JSON"])
    document["parameters"]["ALLSKY_SFC_SW_DWN"]["units"] = "kW-hr/m^2/day"
    document["properties"]["parameter"] = {
        "T2M": dict(zip(keys, [5] * 12 + [9], strict=True)),
        "ALLSKY_SFC_SW_DWN": dict.fromkeys(keys, 2),
    }
    reading = weather(json.dumps(document))
    assert (reading.rows, reading.mean_temperature_c, reading.ghi_kwh_m2) == approx((12, 5, 730))


@pytest.mark.parametrize("rainy", ["hourly", "minutely_15"])
def test_of_open_meteo_s_two_resolutions_the_one_with_temperature_is_read(weather, rainy):
    document = {"latitude": 50, "longitude": 10, "elevation": 0, "utc_offset_seconds": 0}
    text = ",".join(document) + "\n50,10,0,0\n"
    for step, minutes in (("minutely_15", 15), ("hourly", 60)):
        name, unit = ("rain", "mm") if step == rainy else ("temperature_2m", "°C")
        moves = (timedelta(minutes=at) for at in range(0, 5 * 1440, minutes))
        times = [f"{datetime(2025, 3, 1) + move:%FT%H:%M}" for move in moves]
        document |= {step: {"time": times, name: [5] * len(times)}, f"{step}_units": {name: unit}}
        text += f"\ntime,{name} ({unit})\n" + "".join(f"{time},5\n" for time in times)
    rows = 480 if rainy == "hourly" else 120
    assert (weather(text).rows, weather(json.dumps(document)).rows) == (rows, rows)


def test_measured_weather_of_a_test_house_and_a_solar_field(shared_data, period):
    """The expected values were computed with numpy and pandas."""
    folder = shared_data / "measured"
    house = read_weather(folder / "twin_house/WeatherTwinHouseExp1.txt", WeatherFile(), None)
    laid, _ = house.on(period("2013-08-22", "2013-09-30", "UTC+01:00"))
    assert laid.temperature_c.total() / (39 * 24) == approx(13.099, abs=1e-3)
    assert laid.ghi_w_m2.total() / 1000 == approx(137.653, abs=1e-2)
    assert laid.dni_w_m2 is None and laid.dhi_w_m2 is not None
    field = read_weather(next(folder.glob("fhw/FHW*.csv")), WeatherFile(unit="K"), None)
    assert (field.column, field.sun_columns) == ("te_amb", ("rd_ghi", "rd_dni"))
    assert (field.mean_temperature_c, field.ghi_kwh_m2) == approx((13.695, 11.466), abs=1e-3)


def test_one_of_several_stations_is_chosen(weather):
    rows = "".join(f"{at},2025031{n},{at - 900}\n" for at in (998, 999) for n in range(3))
    text = KNMI + "# STN,YYYYMMDD,TG\n" + rows
    with pytest.raises(InputError, match="2 series"):
        weather(text)
    reading = weather(text, series="999")
    assert (reading.mean_temperature_c, reading.latitude) == approx((9.9, 52.1))
    assert reading.warnings == ()


@pytest.mark.parametrize("zone", ["Australia/Sydney", "Europe/Dublin", "America/Denver"])
def test_a_typical_year_lies_on_standard_time(load, period, zone):
    winter = 7 if zone.startswith("Australia") else 1
    rows = "".join(f"{winter},{d},{h},{100 * (h == 6)}\n" for d in (1, 2, 3) for h in HOURS)
    laid, _ = load("month,day,hour,heat (kW)\n" + rows, zone).on(
        period(f"2025-0{winter}-02", f"2025-0{winter}-03", zone)
    )
    assert laid.values.tolist() == [100 * (h == 6) for h in HOURS]
