import pytest
from boilerhouse.sim.errors import InputError
from pytest import approx


@pytest.mark.parametrize(
    ("heading", "per_kwh"),
    [
        ("price_per_kwh", 1),
        ("Gaspr.€/MWh", 1e-3),
        ("price_eur_mwh", 1e-3),
        ("SpotPriceEurPerMWh", 1e-3),
        ("Preis [ct/kWh]", 0.01),
        ("øre/kWh", 0.01),
        ("p/therm", 0.01 / 29.3071),
        ("EUR/GJ", 0.0036),
        ("Spot (Dollars per Million Btu)", 1 / 293.071),
        ("$/MMBtu", 1 / 293.071),
        ("€/t", 1 / 5000),
        ("price per tonne", 1 / 5000),
        ("CHF/kg", 1 / 5),
        ("EUR/litre", 1 / 10),
        ("€/100 l", 1 / 1000),
        ("€/1000 l", 1 / 10000),
        ("$/gallon", 1 / 37.8541),
        ("€/m³", 1 / 10000),
    ],
)
def test_units(prices, table, period, heading, per_kwh):
    hours = period("2025-01-13", "2025-01-13 02:00")
    for reading in (prices(table([1, 2], heading)), prices(table([1, 2], "x"), unit=heading)):
        steps, _ = reading.on(hours, kwh_per_kg=5, kwh_per_m3=10_000)
        assert steps.values == approx([per_kwh, 2 * per_kwh], rel=1e-5)


def test_no_unit_and_no_heating_value_are_refused(prices, table, period):
    with pytest.raises(InputError, match='unit = "EUR/MWh"'):
        prices(table([1, 2], "price (EUR)"))
    with pytest.raises(InputError, match="kwh_per_kg"):
        prices(table([1, 2], "€/t")).on(period("2025-01-13", "2025-01-13 02:00"))


def test_a_bulletin(prices, period):
    reading = prices(
        "Bulletin;north_oil;north_chips;south_oil\n;Heating oil;Chips;Heating oil\n"
        "Date;1000 l;t;1000 l\n24.02.25; 1.100,50 ;90;1\n17.02.25;;91;1\n03.02.25;980;92;1\n"
        "27.01.25;950,5;93;1\n20.01.25;900;93;1\n;;;\nNotes:;;;\n;EU;2020-;all members\n",
        column="north_oil",
    )
    assert (reading.rows, reading.first, reading.last, reading.mean) == (4, 900, 1100.5, 982.75)
    steps, notes = reading.on(period("2025-02-03", "2025-03-03"), kwh_per_m3=10_000)
    assert steps.total() == approx(168 * (3 * 0.098 + 0.11005))
    assert "14 days" in notes[0] and "price before" in notes[0]


def test_the_last_month_holds_to_its_end_and_no_further(prices, period):
    reading = prices("time,price_per_kwh\n2024-12,1\n2025-01,2\n2025-02,4\n")
    assert reading.on(period("2025-01-01", "2025-03-01"))[0].total() == 24 * (31 * 2 + 28 * 4)
    with pytest.raises(InputError, match="covers"):
        reading.on(period("2025-01-01", "2025-03-02"))


def test_a_tariff_of_changes_has_no_gaps(prices, period):
    rows = ["2025-01-12 22:00,1"]
    rows += [f"2025-01-{day} {at}" for day in range(13, 20) for at in ("06:00,2", "22:00,1")]
    reading = prices("\n".join(["time,price_per_kwh", *rows]))
    steps, notes = reading.on(period("2025-01-13", "2025-01-20"))
    assert (steps.total(), notes, reading.missing_steps) == (7 * 40, [], 0)


def test_one_price_holds_on(prices, period):
    reading = prices("time,price_per_kwh\n2020-01-01,0.05\n")
    assert reading.on(period("2030-01-01", "2030-01-02"))[0].values.tolist() == [0.05]
    until = prices("time,price_per_kwh\n2020-01-01,0.05\n", stamps="end")
    assert until.on(period("2019-01-01", "2019-01-02"))[0].values.tolist() == [0.05]


def test_hourly_prices_treat_gaps_as_loads_do(prices, table, period):
    reading = prices(table([1, 2, None, 4, 5, *[None] * 4, 6, -7], "price_per_kwh"))
    assert reading.on(period("2025-01-13", "2025-01-13 05:00"))[0].total() == 15
    assert "negative" in reading.warnings[0]
    with pytest.raises(InputError, match="gaps"):
        reading.on(period("2025-01-13", "2025-01-13 11:00"))
