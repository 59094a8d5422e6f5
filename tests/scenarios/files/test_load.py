import pickle
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from boilerhouse.sim.errors import InputError
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx


@pytest.mark.parametrize(
    ("heading", "kw"),
    [
        ("heat (W)", 0.001),
        ("heat_w", 0.001),
        ("Q/MW", 1000),
        ("Leistung in kWth", 1),
        ("Btu/h", 0.000293071),
        ("load [MMBtu/hr]", 293.071),
        ("MWh/h", 1000),
        ("GJ/h", 277.778),
        ("MJ/s", 1000),
        ("Wh", 0.004),
        ("energy_kwh", 4),
        ("500 kW boiler (MWh)", 4000),
        ("GJ", 1111.11),
        ("Gcal", 4652),
    ],
)
def test_units_in_quarter_hours(load, table, heading, kw):
    assert load(table([1, 1], heading, minutes=15)).peak_kw == approx(kw, rel=1e-5)


def test_a_unit_against_the_heading_is_pointed_out(load, table):
    reading = load(table([1, 2]), unit="MW")
    assert reading.energy_kwh == 3000
    assert "states kW" in reading.warnings[0]


def at(minutes, values, heading="kW"):
    first = datetime(2025, 1, 13)
    rows = zip(minutes, values, strict=True)
    return f"time,{heading}\n" + "".join(f"{first + timedelta(minutes=m)},{v}\n" for m, v in rows)


def test_irregular_steps_hold(load):
    minutes = [0, 10, 45, 60, 180]
    reading = load(at(minutes, [60, 120, 240, 30, 0]))
    assert (reading.energy_kwh, reading.missing_steps) == (approx(10 + 70 + 60 + 60), 0)
    assert load(at(minutes, [0, 60, 120, 240, 30]), stamps="end").energy_kwh == approx(200)
    assert load(at(minutes, [5, 4, 3, 2, 1], "kWh")).energy_kwh == approx(15)


def test_a_change_of_step_is_no_gap(load):
    minutes = [*range(0, 600, 60), *range(600, 1200, 15)]
    reading = load(at(minutes, [6] * 50))
    assert (reading.energy_kwh, reading.missing_steps, reading.step_s) == (120, 0, 900)


def test_stamps_that_drift_by_seconds(load):
    minutes = [60 * n + (n * 7 % 5) / 60 for n in range(40) if n != 20]
    reading = load(at(minutes, [6] * 39))
    assert (reading.step_s, reading.missing_steps) == (3600, 1)


@pytest.mark.parametrize(
    ("readings", "kw"),
    [
        ([100, 110, 130, 130, 135], [10, 20, 0, 5]),
        ([500, 510, 520, 4, 14], [10, 10, 4, 10]),
        ([500, 510, 520, 0, 10], [10, 10, 0, 10]),
        ([10, 20, 30, 5, 15, 25, 35], [10, 10, 5, 10, 10, 10]),
        ([99980, 99990, 3, 13], [10, 13, 10]),
        ([500, 510, 0, 530, 540], [10, 10, 10, 10]),
        ([500, 510, 99999, 530, 540], [10, 10, 10, 10]),
        ([500, 510, "", None, 546, 556, 566], [10, 12, 12, 12, 10, 10]),
        ([9000, 9010, 4000, 4010], [10, 10, 10]),
    ],
    ids=["plain", "reset", "zero", "climbs", "rolls", "dropout", "glitch", "gap", "exchange"],
)
def test_meter_readings(load, table, period, readings, kw):
    reading = load(table(readings, "kWh"), cumulative=True)
    steps, _ = reading.on(period("2025-01-13", f"2025-01-13 {len(kw):02}:00"))
    assert steps.totals([3600 * n for n in range(len(kw) + 1)]) == approx(kw, abs=0.7)
    assert steps.total() == approx(sum(kw))


def test_a_long_gap_between_readings_keeps_the_metered_energy(load, table, period):
    counts = [10 * n if not 30 < n < 40 else None for n in range(73)]
    days = period("2025-01-13", "2025-01-16")
    with pytest.raises(InputError, match="gaps"):
        load(table(counts, "kWh"), cumulative=True).on(days)
    for how in ("neighbours", "zero"):
        reading = load(table(counts, "kWh"), cumulative=True, gaps=how)
        assert reading.on(days)[0].total() == approx(720) == reading.energy_kwh


def test_readings_are_recognised_or_asked_about(load, table):
    assert load(table(range(300), "kWh")).energy_kwh == 299
    assert load(table(range(5), "Zählerstand kWh")).energy_kwh == 4
    assert load(table(range(30), "kWh"), cumulative=False).energy_kwh == 435
    with pytest.raises(InputError, match="cumulative = true"):
        load(table(range(30), "kWh"))
    with pytest.raises(InputError, match="meter readings are energy"):
        load(table(range(30)), cumulative=True)
    with pytest.raises(InputError, match="cumulative = false"):
        load(table([3, 1] * 20, "kWh"), cumulative=True)


def test_short_gaps_are_interpolated(load, table, period):
    reading = load(table([0, 10, "", None, "-999", 50, 60]))
    assert (reading.rows, reading.missing_steps, reading.energy_kwh) == (6, 3, 120)
    steps, notes = reading.on(period("2025-01-13", "2025-01-13 07:00"))
    assert steps.values.tolist() == [0, 10, 20, 30, 40, 50, 60]
    assert notes == ["data.csv: a gap of 3 h (from 2025-01-13 02:00) interpolated."]


def test_long_gaps(load, table, period):
    values = [None if 30 <= n < 34 else 100 * (n // 24) ** 2 + n % 24 for n in range(72)]
    day = period("2025-01-14", "2025-01-15")
    with pytest.raises(InputError, match=r'2025-01-14 06:00 to 2025-01-14 10:00.*gaps = "zero"'):
        load(table(values)).on(day)
    assert load(table(values)).on(period("2025-01-15", "2025-01-16"))[1] == []
    steps, notes = load(table(values), gaps="neighbours").on(day)
    assert steps.values[5:11].tolist() == [105, 206, 207, 208, 209, 110]
    assert "4 h" in notes[0] and "neighbouring days" in notes[0]
    assert load(table(values), gaps="zero").on(day)[0].values[5:11].tolist() == [105, *[0] * 4, 110]


def test_a_gap_of_days_is_named_in_days(load, table):
    assert "a gap of 2 days" in load(table([1, 1, 1, *[None] * 48, 1])).gap_warnings()[0]


def test_a_period_beyond_the_file_is_refused(load, table, period):
    with pytest.raises(InputError, match="covers 2025-01-13 00:00 to 2025-01-13 02:00"):
        load(table([1, 2]), gaps="zero").on(period("2025-01-13", "2025-01-14"))


def test_negative_loads_and_spikes_are_pointed_out(load, table, period):
    reading = load(table([10, -4, 12, 1100, 11]))
    assert "negative" in reading.warnings[0] and "line 3" in reading.warnings[0]
    assert "spike" in reading.warnings[1] and "line 5" in reading.warnings[1]
    steps, notes = pickle.loads(pickle.dumps(reading)).on(period("2025-01-13", "2025-01-13 02:00"))
    assert steps.values.tolist() == [10, 0]
    assert "-4.0 kWh" in notes[0]


@pytest.mark.parametrize(
    ("heading", "row"),
    [("", "{0}.5"), ("kW\n", "{0},5"), ("hour,kW\n", "{1},{0}.5"), ("", "{0},5")],
)
def test_a_bare_year(load, period, heading, row):
    text = heading + "\n".join(row.format(n // 24, n + 1) for n in range(8760))
    reading = load(text, unit="kW")
    assert (reading.span, reading.year_hours, reading.rows) == (None, 8760, 8760)
    steps, notes = reading.on(period("2025-01-01", "2026-01-01", "Europe/Rome"))
    assert (steps.total(), notes) == (24 * 365**2 / 2, [])
    steps, notes = reading.on(period("2024-02-28", "2024-03-02"))
    assert steps.values[::24].tolist() == [58.5, 58.5, 59.5]
    assert "28 February is repeated" in notes[0]


def test_a_bare_leap_year(load, period):
    reading = load("\n".join(str(n // 24) if n != 50 else "" for n in range(8784)), unit="kW")
    assert (reading.year_hours, reading.missing_steps) == (8784, 1)
    assert reading.on(period("2024-02-28", "2024-03-02"))[0].values[::24].tolist() == [58, 59, 60]
    assert reading.on(period("2025-02-28", "2025-03-02"))[0].values[::24].tolist() == [58, 60]
    assert reading.on(period("2025-12-31", "2026-01-02"))[0].values[::24].tolist() == [365, 0]
    with pytest.raises(InputError, match="8,759 rows"):
        load("1\n" * 8759, unit="kW")


def test_stamps_with_no_year(load, period):
    days = [datetime(2023, 1, 1) + timedelta(days=n) for n in range(365)]
    rows = [f" {day:%m/%d}  {hour:02}:00:00,{day.month}" for day in days for hour in range(1, 25)]
    reading = load("\n".join(["Date/Time,Heating Rate [W](Hourly)", *rows]))
    assert reading.on(period("2030-03-01", "2030-04-01"))[0].total() == approx(0.003 * 31 * 24)


@given(
    tenths=st.lists(st.integers(0, 200_000), min_size=4, max_size=40),
    start=st.sampled_from(["2025-01-20 22:00", "2024-03-30 23:00", "2025-10-25 23:00"]),
    minutes=st.sampled_from([10, 15, 60]),
    unit=st.sampled_from(["W", "kW", "MW", "kWh", "MWh", "GJ", "meter"]),
    separator=st.sampled_from(",;\t"),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), ("\xa0", ",")]),
    date=st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%y", "%m/%d/%Y", "%d %b %Y"]),
    clock=st.sampled_from([" %H:%M", " %H:%M:%S%z", " %I:%M %p", "|%H:%M"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    quirks=st.sets(
        st.sampled_from(["title", "units", "footer", "newest", "twice", "crlf", "end", "blank"])
    ),
)
def test_any_dialect_gives_the_same_energy(
    load, tenths, start, minutes, unit, separator, marks, date, clock, encoding, quirks
):
    kw, hours = [tenth / 10 for tenth in tenths], minutes / 60
    factor = {"W": 1000, "kW": 1, "MW": 1e-3, "MWh": hours / 1000, "GJ": hours * 0.0036}
    values = [power * factor.get(unit, hours) for power in kw]
    if unit == "meter":
        values = [5000 + sum(values[:n]) for n in range(len(values) + 1)]
    first = datetime.fromisoformat(start).replace(tzinfo=UTC)
    late = "end" in quirks and unit != "meter"
    lines = []
    for n, value in enumerate(values):
        when = (first + timedelta(minutes=minutes * (n + late))).astimezone(ZoneInfo("Europe/Rome"))
        number = f"{value:,.10f}".translate({ord(","): marks[0], ord("."): marks[1]})
        cells = [*f"{when:{date}{clock}}".split("|"), number]
        lines.append(separator.join(f'"{c}"' if separator in c else c for c in cells))
    lines += lines[:1] * ("twice" in quirks) + [""] * ("blank" in quirks)
    lines = lines[::-1] if "newest" in quirks else lines
    stamp = ["Datum", "Zeit"] if "|" in clock else ["time"]
    shown = "kWh" if unit == "meter" else unit
    headings = [[*stamp, f"Wärme ({shown})"]]
    if "units" in quirks:
        headings = [[*stamp, "Wärme"], [""] * len(stamp) + [shown]]
    lines = ["Heizwerk Süd", ""] * ("title" in quirks) + [*map(separator.join, headings), *lines]
    lines += ["", "End of export"] * ("footer" in quirks)
    data = ("\r\n" if "crlf" in quirks else "\n").join(lines).encode(encoding)
    reading = load(data, "Europe/Rome", cumulative=unit == "meter", stamps="end" if late else None)
    assert reading.energy_kwh == approx(sum(kw) * hours, abs=1e-4)
    assert reading.span == (first, first + timedelta(minutes=minutes * len(kw)))
