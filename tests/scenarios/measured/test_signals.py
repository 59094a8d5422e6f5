"""Columns become quantities. Each expected value is worked out by hand."""

import boilerhouse as bh
import pytest
from pytest import approx
from records import audited, write


def source(tmp_path, columns, signals, step_min=1, **tables):
    signals = {f"boilers.main.{quantity}": one for quantity, one in signals.items()}
    run = audited(write(tmp_path / "log.csv", columns, step_min), signals, **tables)
    return bh.summarize(run).sources["main"]


@pytest.mark.parametrize(
    ("cells", "keys"),
    [
        ([0, 3, 4, 5, 0, 4], {"values": [3, 4]}),
        ([0, 30, 100, 0, 0, 55], {"above": 0}),
        ([0, 1, 1, 0, 0, 1], {}),
        ([9, 1, 2, 9, 9, 0], {"below": 5}),
        (["Aus", "Heizen", "heizen", "Ausbrand", "Aus", "Heizen"], {"values": ["Heizen"]}),
        (["off", "on", "on", "off", "off", "on"], {}),
    ],
)
def test_a_status_gives_starts_and_hours(tmp_path, cells, keys):
    found = source(tmp_path, {"s": cells}, {"burning": {"column": "s", **keys}}, 10)
    assert (found.starts, found.run_hours) == (2, approx(0.5))
    assert found.heat_kwh is found.fuel_kwh is found.seasonal_efficiency is None


@pytest.mark.parametrize(
    ("heading", "cells", "keys", "kwh"),
    [
        ("q", [4, 8, 0, 4], {}, 8),
        ("q [W]", [4000, 8000, 0, 4000], {}, 8),
        ("q", [40, 80, 0, 40], {"scale": 0.1}, 8),
        ("q [Wh]", [2000, 4000, 0, 2000], {}, 8),
        ("q", [100, 102, 106, 106], {"cumulative": True}, 6),
        ("q", [1.1, 1.102, 1.106, 1.106], {"cumulative": True, "unit": "MWh"}, 6),
        ("q [kWh]", [100, 102, 3, 5], {"cumulative": True}, 7),  # the meter is reset
        ("q", [4, 65535, 0, 4], {"missing": [65535]}, 4),
    ],
)
def test_powers_and_meters(tmp_path, heading, cells, keys, kwh):
    found = source(tmp_path, {heading: cells}, {"heat_kw": {"column": "q", **keys}}, 30)
    assert found.heat_kwh == approx(kwh)
    assert found.starts is None


def test_heat_from_a_flow_and_two_temperatures(tmp_path):
    """Steam tables give water at 40 °C 992.2 kg/m³ and 4.179 kJ/(kg·K)."""
    columns = {"v [l/min]": [10, 10], "out [K]": [333.15] * 2, "in [°C]": [40, 40]}
    signal = {"flow_column": "v", "supply_column": "out", "return_column": "in"}
    found = source(tmp_path, columns, {"heat_kw": signal}, 30)
    assert found.heat_kwh == approx(0.6 * 992.2 * 4.179 * 20 / 3600, rel=0.004)


@pytest.mark.parametrize(
    ("unit", "m3_h"),
    [
        *(("l/hr", 0.01), ("l/sec", 36), ("LPM", 0.6), ("gpm", 2.27125), ("l/d", 0.01 / 24)),
        *(("m³/d", 10 / 24), ("m3h", 10), ("litres per min", 0.6), ("cfm", 16.9901), ("t/h", 10)),
    ],
)
def test_a_flow_in_another_unit_is_not_taken_for_cubic_metres(tmp_path, unit, m3_h):
    file = write(tmp_path / "log.csv", {f"v [{unit}]": [10, 10], "q": [4, 4]}, 30)
    signals = {"boilers.main.flow_m3_h": {"column": "v"}, "boilers.main.heat_kw": {"column": "q"}}
    assert audited(file, signals).steps("main", "flow_m3_h").values[0] == approx(m3_h, rel=1e-5)


def first_value(tmp_path, heading, path, **keys):
    file = write(tmp_path / "log.csv", {heading: [0.5, 0.5]}, 60)
    run = audited(file, {path: {"column": "2", **keys}})
    (series,) = next(iter(run.series.values())).values()
    return series.values[0], run.scenario["warnings"]


HEAT, FLOW, WATER = (f"boilers.b.{one}" for one in ("heat_kw", "flow_m3_h", "water_c"))
SUN, STOCK, FILL = "weather.ghi_w_m2", "silos.s.stock_kg", "tanks.t.fill"


@pytest.mark.parametrize(
    ("path", "unit", "known"),
    [
        *((FLOW, unit, "m3/h") for unit in ("[ml/s]", "l/week", "(kW)", "[0.1 l/min]", "[m³]")),
        *((HEAT, unit, "kW") for unit in ("[hp]", "(kVA)", "[kWh x 1000]", "[W/m²]", "[tons]")),
        *((WATER, unit, "°C") for unit in ("[°R]", "[mV]", "(Ohm)", "[%]", "[0.01 °C]", "[kW]")),
        *((SUN, unit, "W/m2") for unit in ("[lux]", "[Btu/ft2h]", "[0.1 W/m2]", "[kWh]")),
        *((STOCK, unit, "kg") for unit in ("[m³]", "[%]", "[cm]")),
        *((FILL, unit, "1") for unit in ("[‰]", "[kWh]")),
    ],
)
def test_a_unit_that_is_not_known_is_refused_until_one_is_given(tmp_path, path, unit, known):
    with pytest.raises(bh.InputError, match=r"unit.*scale"):
        first_value(tmp_path, f"v {unit}", path)
    assert first_value(tmp_path, f"v {unit}", path, unit=known, scale=2)[0] == 1
    with pytest.raises(bh.InputError, match='"furlong" is not known'):
        first_value(tmp_path, "v", path, unit="furlong")


@pytest.mark.parametrize(
    ("path", "heading", "keys", "value", "warned"),
    [
        (STOCK, "v [t]", {}, 500, False),
        (STOCK, "v", {"unit": "t"}, 500, False),
        (FILL, "v (percent)", {}, 0.005, False),
        (FILL, "v [-]", {}, 0.5, False),
        (WATER, "v [?F]", {}, -17.5, False),
        (WATER, "v [0.1 °C]", {}, 0.05, False),
        (WATER, "tank (1000 l) top (A)", {}, 0.5, False),
        (WATER, "tank (top) [°]", {}, 0.5, False),
        (HEAT, "heat in/out (HP)", {}, 0.5, False),
        (HEAT, "v [RT]", {}, 0.5, True),
        ("boilers.b.starts", "v [1/h]", {}, 0.5, True),
        ("boilers.b.burning", "v [W]", {"unit": "kW", "above": 1}, 0, True),
    ],
)
def test_what_is_no_unit_is_part_of_the_name(tmp_path, path, heading, keys, value, warned):
    found, warnings = first_value(tmp_path, heading, path, **keys)
    assert (found, bool(warnings)) == (approx(value), warned)


def test_a_column_of_units_is_heeded(tmp_path):
    signals = {"heat_kw": "value"}
    assert source(tmp_path, {"value": [500] * 2, "unit": ["W"] * 2}, signals, 60).heat_kwh == 1
    for modes in (["n/a", "heating"], ["CH/DHW", "CH"]):
        assert source(tmp_path, {"value": [5, 5], "mode": modes}, signals, 60).heat_kwh == 10
    with pytest.raises(bh.InputError, match='"l/d", which is not known'):
        source(tmp_path, {"value": [500] * 2, "unit": ["l/d"] * 2}, signals)


def test_the_further_columns_of_a_signal_have_their_own_units(tmp_path):
    columns = {"run [s]": [20] * 2, "pause [min]": [1] * 2}
    signal = {"run_column": "run", "pause_column": "pause", "kg_per_min": 0.1, "kwh_per_kg": 5}
    assert source(tmp_path, columns, {"fuel_kw": signal}, 10).fuel_kg == approx(0.5)
    columns = {"v [l/min]": [10, 10], "out [mV]": [60] * 2, "in": [40, 40]}
    signal = {"flow_column": "v", "supply_column": "out", "return_column": "in"}
    with pytest.raises(bh.InputError, match=r"out \[mV\]. is in a unit that is not known"):
        source(tmp_path, columns, {"heat_kw": signal})


def test_fuel_from_an_augers_duty(tmp_path):
    columns = {"run": [10, 10, 0, 30], "pause": [30, 10, 0, 0]}
    signal = {"run_column": "run", "pause_column": "pause", "kg_per_min": 0.1, "kwh_per_kg": 5}
    found = source(tmp_path, columns, {"fuel_kw": signal}, 10)
    assert (found.fuel_kg, found.fuel_kwh) == (approx(1.75), approx(8.75))


def test_the_augers_rate_follows_from_the_stock_whatever_its_refills(tmp_path):
    stock = [30 - row // 20 for row in range(110)] + [31 - row // 20 for row in range(90)]
    columns = {"run": [5] * 200, "pause": [5] * 200, "kg": stock}
    signal = {"run_column": "run", "pause_column": "pause", "stock_column": "kg", "kwh_per_kg": 5}
    assert source(tmp_path, columns, {"fuel_kw": signal}).fuel_kg == approx(10)


def test_gas_takes_the_heating_value_of_a_unit_that_is_described_in_part(tmp_path):
    signal = {"column": "gas", "cumulative": True}
    tables = {"fuels": {"gas": {"kwh_per_m3": 10}}, "boilers": {"main": {"fuel": "gas"}}}
    found = source(tmp_path, {"gas [m³]": [7, 8, 10]}, {"fuel_kw": signal}, 60, **tables)
    assert found.fuel_kwh == approx(30)


def test_several_columns_and_files_of_other_steps(tmp_path):
    write(tmp_path / "rooms.csv", {"a [°F]": [68, 68], "b": [24, 24]}, 60)
    write(tmp_path / "heat.csv", {"a kW": [1] * 4, "b kW": [2] * 4}, 30)
    signals = {
        "buildings": {"house": {"air_c": {"column": ["a", "b"], "weights": [3, 1], "file": "r*"}}},
        "buildings.house.delivered_kw": ["a kW", "b kW"],
    }
    house = bh.summarize(audited(tmp_path / "*.csv", signals)).buildings["house"]
    assert (house.mean_air_c, house.delivered_kwh) == (approx(21), approx(6))


def test_one_sensor_on_each_row(tmp_path):
    rows = ["entity_id,state,last_changed"]
    rows += [
        f"binary_sensor.burner,{s},2025-01-06T0{h}:00:00Z" for h, s in enumerate(["off", "on"] * 3)
    ]
    rows += [f"sensor.outside,{h}.5,2025-01-06T0{h}:10:00Z" for h in range(6)]
    (tmp_path / "history.csv").write_text("\n".join(rows), encoding="utf-8")
    signals = {
        "boilers.main.burning": {"column": "state", "series": "binary_sensor.burner"},
        "weather.temperature_c": {"column": "state", "series": "sensor.outside"},
    }
    summary = bh.summarize(audited(tmp_path / "history.csv", signals))
    assert summary.sources["main"].starts == 3
    assert summary.signals["weather.temperature_c"].mean == approx(3)


def test_a_dead_sensor_is_shown_and_left_out(tmp_path):
    cells = [5 + row % 7 / 10 for row in range(210)]
    cells[70:140] = [-40] * 70
    run = audited(write(tmp_path / "log.csv", {"t": cells}, 60), {"weather.temperature_c": "t"})
    signal = bh.summarize(run).signals["weather.temperature_c"]
    assert (signal.mean, signal.recorded_hours, signal.gap_count) == (approx(5.3), 140, 1)
    assert "stuck at -40" in run.scenario["warnings"][0]


@pytest.mark.parametrize(
    ("path", "signal", "said"),
    [
        ("boiler.main.heat_kw", {"column": "q"}, "did you mean boilers?"),
        ("boilers.main.haet_kw", {"column": "q"}, "did you mean heat_kw?"),
        ("boilers.main.heat_kwh", {"column": "q"}, "cumulative = true"),
        ("boilers.heat_kw", {"column": "q"}, "SECTION.NAME.QUANTITY"),
        ("boilers.main.heat_kw", {"column": "phse"}, "did you mean phase?"),
        ("boilers.main.heat_kw", {"column": "q", "above": 0}, "above belongs to a status"),
        ("boilers.main.heat_kw", {"column": "phase"}, "is not a number"),
        ("boilers.main.heat_kw", {"flow_column": "q"}, "supply_column: missing"),
        ("boilers.main.fuel_kw", {"column": "q", "unit": "kg"}, "add kwh_per_kg"),
        ("boilers.main.burning", {"column": "phase"}, 'as values = ["Zünden"]'),
        ("boilers.main.water_c", {"column": "q"}, 'add unit = "K"'),
    ],
)
def test_a_wrong_signal_is_told_its_remedy(tmp_path, path, signal, said):
    file = write(tmp_path / "log.csv", {"q": [330, 335, 331], "phase": ["Zünden", "Brand", "Aus"]})
    with pytest.raises(bh.InputError) as error:
        audited(file, {path: signal})
    assert said in str(error.value) and path in str(error.value)


@pytest.mark.parametrize(
    ("head", "row", "keys"),
    [
        ("Nr;Datum;Uhrzeit;ZK", "{n};06.01.2025;10:0{n}:00;{on}", {}),
        ("ts;a;ZK", "17361576{n}0;5,5;{on}", {}),
        ("a;b;c;d;e;f;g;h;ZK;Zeit", "1;2;3;4;5;6;7;8;{on};06.01.25 10:0{n}", {"time_column": "10"}),
        ("Jahr;Monat;Tag;Stunde;Minute;ZK", "2025;1;6;10;{n};{on}", {}),
        ("Date;Hour;ZK", "2025-01-06;{n};{on}", {}),
    ],
)
def test_the_time_is_found_among_the_columns_that_are_not_read(tmp_path, head, row, keys):
    rows = [row.format(n=n, on=n % 2) for n in range(6)]
    (tmp_path / "log.csv").write_text("\n".join([head, *rows]), encoding="utf-8")
    measured = {"files": str(tmp_path / "log.csv"), "signals": {"boilers.b.burning": "ZK"}}
    summary = bh.summarize(bh.audit({"measured": measured | keys}))
    assert summary.sources["b"].starts == 3
    assert summary.period["start"].startswith("2025-01-06")
