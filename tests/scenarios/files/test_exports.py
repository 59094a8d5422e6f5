"""Files as meters, control systems, weather services and price offices export them."""

from datetime import UTC, datetime, timedelta

import pytest
from boilerhouse.sim.errors import InputError
from pytest import approx

START = datetime(2025, 1, 13, tzinfo=UTC)
VALUES = [n * 7 % 10 + 0.5 for n in range(30)]
MONTHS = ["Jan", "Feb", "Mrz", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]


def hours(heading, row):
    """``t`` and ``e`` are an hour's ends, ``v`` its value and ``c`` the same with a comma."""
    lines = [heading]
    for n, v in enumerate(VALUES):
        t, e, later = (START + timedelta(hours=n + more) for more in (0, 1, 72))
        spellings = {"v": v, "c": str(v).replace(".", ","), "tenths": round(v * 10)}
        lines.append(row.format(t=t, e=e, later=later, unix=int(t.timestamp()), **spellings))
    return "\n".join(lines)


def assert_the_hours(reading):
    assert reading.series.values == approx(VALUES)
    assert reading.span == (START, START + timedelta(hours=30))


LOADS = {
    "status W for a true value": ("Einheit;kW\n\nZeit;Wert;Status", "{t:%d.%m.%Y %H:%M};{c};W"),
    "logger": ('"TOA5","Site","CR","1","OS"\n"TIMESTAMP","Heat"\n"TS","kW"', '"{t:%F %T}",{v}'),
    "database": ("Unit: kW\ntable,_time,_value,_field", "0,{t:%FT%T}Z,{v},heat"),
    "nanoseconds": ("time,heat_kw", "{unix}000000000,{v}"),
    "formulas": ("time,kW", '="{t:%F %H:%M}",="{v}"'),
    "a time for each series": (
        "Time A;A [°C];Time B;B [kW]",
        "{later:%F %H:%M};5;{t:%F %H:%M};{c}",
    ),
    "French hours": ("Date;Heure;Puissance (kW)", "{t:%d/%m/%Y;%Hh};{c}"),
    "French words": ("Date;kW", "lundi {t.day} janvier 2025 à {t:%H:%M};{c}"),
    "Danish clock": ("Dato;Klokkeslæt;kWh", "{t:%d.%m.%Y;%H.%M};{c}"),
    "clock first": ("time,kW", "{t:%H:%M %d/%m/%Y},{v}"),
    "as in a file's name": ("time,kW", "{t:%Y-%m-%d_%H-%M-%S},{v}"),
    "SAS": ("time,kW", "{t:%d%b%Y:%H:%M:%S},{v}"),
    "JavaScript": ("time,kW", "{e:%a %b %d %Y %T} GMT+0100 (Central European Time),{v}"),
    "zone by name": ("time,kW", "{e:%F %T} Europe/Vienna,{v}"),
    "ambiguous abbreviation": ("time,kW", "{t:%F %T} CST,{v}"),
    "interval that looks like an offset": ("time;kW", "{t:%d.%m.%Y %H:%M}-{e:%H:%M};{c}"),
    "ISO interval": ("time;kW", "{t:%FT%H:%M}Z/{e:%FT%H:%M}Z;{c}"),
    "dates above the table": ("Made,2025-01-01,2025-01-02,2025-01-03,2025-01-04\nt,kW", "{t},{v}"),
}


@pytest.mark.parametrize("name", LOADS)
def test_load(load, name):
    assert_the_hours(load(hours(*LOADS[name])))


def test_a_heading_in_utc_goes_before_the_periods_zone(load):
    text = hours("HourUTC;HourDK;kW", "{t:%F %H:%M};{e:%F %H:%M};{c}")
    assert_the_hours(load(text, "Europe/Copenhagen"))


def test_dates_in_merged_cells(load):
    heading, *rows = hours("Datum;Zeit;kW", "{t:%d.%m.%Y;%H:%M};{c}").split("\n")
    merged = [row if ";00:00" in row else row[10:] for row in rows]
    assert_the_hours(load("\n".join([heading, *merged])))


def test_quarter_hours_with_a_point_and_numbered_periods(load):
    dotted = "".join(f"13.01.2025;{n // 4}.{n % 4 * 15:02};1\n" for n in range(96))
    assert set(load("Datum;Zeit;kWh\n" + dotted).series.values) == {4}
    numbered = "".join(f"26/10/2025,{n},1\n" for n in range(1, 51))
    reading = load("Date,Settlement Period,kWh\n" + numbered, "Europe/London")
    assert reading.series.values.tolist() == [2] * 50


def test_the_repeated_hour_marked_a_and_b(load):
    clocks = ("01:00", "2A:00", "2B:00", "03:00")
    text = "Zeit;kW\n" + "".join(f"26.10.2025 {clock};{n}\n" for n, clock in enumerate(clocks))
    assert load(text, "Europe/Berlin").series.values.tolist() == [0, 1, 2, 3]


def test_american_times_settle_a_comma(load):
    reading = load('time,kW\n1/13/25 1:00 AM,"19,740"\n1/13/25 2:00 AM,"18,200"')
    assert reading.series.values.tolist() == [19_740, 18_200]
    assert 'decimal = "comma"' in reading.warnings[0]


@pytest.mark.parametrize(
    ("heading", "kw"),
    [
        ("Heat (kilowatt hours)", 4),
        ("Megawattstunden", 4000),
        ("kW h", 4),
        ("kW*h", 4),
        ("gigajoules", 1111.11),
        ("kBtuh", 0.293071),
        ("million Btu/h", 293.071),
        ("kWh/Tag", 1 / 24),
        ("meter 2 kW", 1),
    ],
)
def test_spelled_units(load, table, heading, kw):
    assert load(table([1, 1], heading, minutes=15)).peak_kw == approx(kw, rel=1e-5)


@pytest.mark.parametrize(
    "heading",
    ["Heat (kWh x 1000)", "Heat ('000 kWh)", "Heat 1000 Btu/h", "10^3 Btu/h", "Tsd. kWh", "MBtu/h"],
)
def test_a_scaled_unit_is_not_taken_for_the_plain_one(load, table, heading):
    with pytest.raises(InputError, match="states no unit"):
        load(table([1, 2], heading))


def test_a_share_of_a_rated_power_and_a_status_are_no_unit(load, table):
    for text in (table([1, 2], "500 kW boiler (%)"), table(["1,W", "2,W"], "value,status")):
        with pytest.raises(InputError, match="no unit"):
            load(text, column="2")


@pytest.mark.parametrize(
    ("values", "minutes", "kwh"),
    [
        ([512 + n // 25 for n in range(400)], 15, 15),
        ([max(0, min(n % 24, 20) - 5) for n in range(96)], 60, 60),
        ([5000 + 100 * n for n in range(13)], 30 * 1440, 1200),
    ],
    ids=["coarse", "daily counter", "monthly"],
)
def test_what_may_be_a_meter_is_asked_about(load, table, values, minutes, kwh):
    text = table(values, "kWh", minutes=minutes)
    with pytest.raises(InputError, match=r"cumulative = true.*cumulative = false"):
        load(text)
    assert load(text, cumulative=True).energy_kwh == approx(kwh)


def test_a_daily_ramp_is_no_meter(load, table):
    values = [100 + n % 24 for n in range(240)]
    assert load(table(values, "kWh")).energy_kwh == sum(values)


@pytest.mark.parametrize(
    ("reading", "steps"),
    [
        (lambda n: 5000 + 10 * n + (n > 20) * 900_000, 46),
        (lambda n: (n > 3) * (500_000 + 10 * n), 43),
        (lambda n: (n < 44) * (500_000 + 10 * n), 43),
    ],
    ids=["exchanged", "not yet connected", "taken off"],
)
def test_a_meter_that_comes_or_goes_adds_no_energy(load, table, reading, steps):
    read = load(table(map(reading, range(48)), "kWh"), cumulative=True)
    assert (read.energy_kwh, read.peak_kw) == (10 * steps, 10)
    assert set(read.series.values[read.series.values >= 0]) == {10}


def test_bills_hold_to_the_ends_that_they_state(load):
    reading = load("From,To,kWh\n2024-01-01,2024-01-10,240\n2024-01-11,2024-02-19,1920\n")
    assert reading.series.values.tolist() == [1, 2]
    assert f"{reading.span[1]:%F}" == "2024-02-20"


def test_twelve_months_are_a_typical_year(load, period):
    reading = load("Monat;MWh\n" + "".join(f"{month};7,44\n" for month in MONTHS))
    assert reading.on(period("2031-12-01", "2032-02-01"))[0].values.tolist() == [10, 10]


def test_stamps_that_may_not_mean_what_they_say_are_pointed_out(load, table):
    text = table([1, 2] * 24, start="2025-01-13 01:00")
    assert 'stamps = "end"' in load(text).warnings[0]
    assert load(text, stamps="end").warnings == ()
    text = table([1, 2] * 24)
    back, far = load(text.replace("2025-01-13 05", "2052-01-13 05")).warnings
    assert "steps back (line 8)" in back and "far from all other times (line 7)" in far


def test_an_endless_line_is_refused(load):
    with pytest.raises(InputError, match=r"line 2.*a million"):
        load("time,kW\n" + "1," * 600_000)


WEATHER = {
    "tenths in a legend": (
        "# T = Temperatuur (in 0.1 graden Celsius)\n# STN,YYYYMMDD,HH,T,TD",
        "260,{t:%Y%m%d,%H},{tenths},20",
    ),
    "compact time in a later column": ("NUM_POSTE;AAAAMMJJHH;T;TD", "75114;{t:%Y%m%d%H};{v};1"),
    "Finnish": ("Vuosi,Kuukausi,Päivä,Aika,Lämpötila [°C]", "{t:%Y,%m,%d,%H:%M},{v}"),
    "short parts": ("Year,m,d,Time,Air temperature (degC)", "{t:%Y,%m,%d,%H:%M},{v}"),
    "near the ground": ("Datum;Temp. 5cm [°C];Temp. 2m [°C]", "{t:%d.%m.%Y %H:%M};1;{c}"),
}


@pytest.mark.parametrize("name", WEATHER)
def test_weather(weather, name):
    assert_the_hours(weather(hours(*WEATHER[name])))


@pytest.mark.parametrize("heading", ["TempF", "tmpf", "Temp (deg. F)", "Temp (Â°F)"])
def test_fahrenheit(weather, table, heading):
    assert weather(table([23, 23], heading)).mean_temperature_c == approx(-5)


@pytest.mark.parametrize("heading", ["humidity", "speed (m/s)"])
def test_another_quantity_is_no_temperature(weather, table, heading):
    with pytest.raises(InputError, match="no column looks like the outdoor temperature"):
        weather(table([3, 4], heading))


@pytest.mark.parametrize(
    ("site", "heading", "first_hour"),
    [
        ("latitude,utc_offset_seconds\n50,0\n\n", "shortwave_radiation_era5", 200),
        ("latitude,utc_offset_seconds\n50,0\n\n", "shortwave_radiation_instant", 100),
        ("", "shortwave_radiation", 200),
    ],
)
def test_open_meteo_means_are_of_the_hour_before(weather, table, period, site, heading, first_hour):
    text = table(["5,100", "5,200", "5,0", "5,0"], f"temperature_2m (°C),{heading} (W/m²)")
    laid, _ = weather(site + text).on(period("2025-01-13", "2025-01-13 01:00"))
    assert laid.ghi_w_m2.values.tolist() == [first_hour]


def test_daily_irradiation_is_counted_but_does_not_shine_at_night(weather, table, period):
    reading = weather(table(["5,3.6"] * 2, "temp_c,ghi (MJ/m²)", minutes=1440))
    laid, _ = reading.on(period("2025-01-13", "2025-01-15"))
    assert reading.ghi_kwh_m2 == approx(2)
    assert laid.ghi_w_m2 is None and "steps of 1 day are too long" in laid.source


def test_the_monthly_table_of_nasa_power(weather):
    months = "JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC"
    reading = weather(
        "-BEGIN HEADER-\nLatitude 95 Longitude 0\nT2M  Air (C)\n-END HEADER-\n"
        f"PARAMETER,YEAR,{months},ANN\nRH2M,2020{',80' * 13}\n"
        f"T2M,2020,{','.join(map(str, range(12)))},5.5\n"
    )
    assert reading.series.values.tolist() == list(range(12))
    assert reading.latitude is None and "latitude of 95" in reading.warnings[0]


@pytest.mark.parametrize(
    ("heading", "cell", "per_kwh"),
    [
        ("Rp./kWh", "8", 0.08),
        ("snt/kWh", "8", 0.08),
        ("centimes/kWh", "8", 0.08),
        ("cts €/kWh", "8", 0.08),
        ("Preis je kWh", "8,0 ct", 0.08),
        ("Price per litre", "80.0p", 0.08),
        ("ppl", "80", 0.08),
        ("US¢/gal", "378.5411784", 0.1),
        ("CT price $/gal", "3.785411784", 0.1),
        ("GBp/therm", "293.07107", 0.1),
        ("€/15 kg", "6", 0.08),
        ("€/3000 l", "2400", 0.08),
        ("per 100 l", "CHF 80.0", 0.08),
        ("€/t", "400,-", 0.08),
        ("Pris pr. MWh", "80,0 kr.", 0.08),
        ("€ per megawatt hour", "80", 0.08),
    ],
)
def test_price_units(prices, period, heading, cell, per_kwh):
    reading = prices(f"time;{heading}\n2025-01;{cell}\n2025-02;{cell}")
    steps, _ = reading.on(period("2025-01-01", "2025-02-01"), kwh_per_kg=5, kwh_per_m3=10_000)
    assert steps.values == approx([per_kwh])


def test_doubtful_prices(prices, table):
    assert "implausible" in prices(table([45, 50], "price_per_kwh")).warnings[0]
    for heading in ("Tsd. €/t", "mills/kWh", "$/ton"):
        with pytest.raises(InputError, match="does not state what the prices are for"):
            prices(table([1, 2], heading))
    with pytest.raises(InputError, match="season of two years"):
        prices("season,€/t\n2009/10,80\n2010/11,90\n")


def months(year):
    return [f"{year - 2023}{month:02}" for month in range(1, 13)]


@pytest.mark.parametrize(
    "rows",
    [
        [["Jahr", *MONTHS, "Mittel"], *([year, *months(year), 5] for year in (2025, 2024))],
        [["Monat", 2024, 2025], *zip(MONTHS, months(2024), months(2025), strict=True)],
        [
            ["geo", *(f"{year}-{month:02}" for year in (2024, 2025) for month in range(1, 13))],
            ["DE", *months(2024), *(f"{cell} p" for cell in months(2025))],
        ],
        [
            ["Jahr", "Monat", "Preis"],
            *(
                [year if n == 0 else "", MONTHS[n], months(year)[n]]
                for year in (2024, 2025)
                for n in range(12)
            ),
        ],
    ],
    ids=["a row a year", "a column a year", "times along the heading", "merged years"],
)
def test_monthly_prices_in_any_layout(prices, rows):
    reading = prices("\n".join(";".join(map(str, row)) for row in rows), unit="€/t")
    assert reading.series.values.tolist() == [*range(101, 113), *range(201, 213)]
    assert [f"{edge:%F}" for edge in reading.span] == ["2024-01-01", "2026-01-01"]


@pytest.mark.parametrize("stamps", [("1. Quartal 2024", "2. Quartal 2024"), ("Q1/24", "Q2/24")])
def test_quarters(prices, stamps):
    reading = prices("Zeitraum;€/t\n" + "".join(f"{stamp};80\n" for stamp in stamps))
    assert [f"{edge:%F}" for edge in reading.span] == ["2024-01-01", "2024-07-01"]


def test_an_exchange_with_a_column_for_the_repeated_hour(prices):
    headings = [f"Hour {hour}" for hour in (1, 2, "3A", "3B", *range(4, 25))]
    days = [["26/10/2025", *range(24, 49)], ["25/10/2025", 0, 1, 2, "", *range(3, 24)]]
    text = "\n".join(",".join(map(str, row)) for row in [["Delivery day", *headings], *days])
    reading = prices(text, "Europe/Berlin", unit="EUR/MWh")
    assert (reading.series.values.tolist(), reading.warnings) == (list(range(49)), ())


def test_a_tariff_holds_to_its_last_day(prices):
    reading = prices("von;bis;ct/kWh\n01.01.2023;31.03.2023;9\n01.04.2023;31.12.2026;7\n")
    assert (f"{reading.span[1]:%F}", reading.missing_steps) == ("2027-01-01", 0)
