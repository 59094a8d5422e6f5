"""Electricity in the report, on plants whose flows are worked out by hand."""

import boilerhouse as bh
import pytest
from boilerhouse.analysis.run_report import electricity, sankey
from boilerhouse.analysis.run_report.schematic import schematic
from boilerhouse.analysis.run_report.signals import signals_of
from electric_plants import pumped

PUMP = {"max_kw": 30, "cop": 3}
ENGINE = {"fuel": "gas", "max_kw": 20, "efficiency": 0.5, "electric_efficiency": 0.4}


@pytest.mark.parametrize("grid", [{}, {"grid": {"net": True}}])
def test_a_chp_s_electricity_drives_the_heat_pump_and_the_rest_is_sold(grid):
    # The engine makes 16 kW in both hours, and the pump draws 10 kW in the second.
    order = {"controller": {"kind": "priority", "order": ["engine", "pump"]}}
    run = bh.simulate(pumped(PUMP, [20, 50], chps={"engine": ENGINE}, **order, **grid))
    flows = {(a.name, b.name): kwh for (a, b), kwh in sankey.flows(run, {}).items()}
    assert {link: kwh for link, kwh in flows.items() if "Electricity" in link} == pytest.approx(
        {("engine", "Electricity"): 32, ("Electricity", "pump"): 10, ("Electricity", "Sold"): 22}
    )
    signals = signals_of(run, {})
    panel = schematic(run, signals, {}, with_electricity=True)[-1]
    given, taken = (
        {card["name"]: float(signals[card["main"]].series.at(5400)) for card in panel[side]}
        for side in ("sources", "sinks")
    )
    assert given == pytest.approx({"from grid": 0, "engine": 16})
    assert taken == pytest.approx({"heating plant": 10, "to grid": 6})


def test_what_enters_the_node_of_electricity_leaves_it_with_pv_turned_down():
    week = {"period.start": "2025-05-05", "period.end": "2025-05-12"}
    terms = {"grid.feed_in_per_kwh": 0, "grid.sell_fee_per_kwh": 0.01, "grid.curtail": True}
    flows = sankey.flows(bh.simulate(bh.load("heat-pump-house", week | terms)), {})
    entering = {a.name: kwh for (a, b), kwh in flows.items() if b == electricity.BUSBAR}
    leaving = {b.name: kwh for (a, b), kwh in flows.items() if a == electricity.BUSBAR}
    assert set(entering) == {"Grid", "roof"}
    assert {"air", "Other use", "Turned down"} <= set(leaving)
    assert sum(entering.values()) == pytest.approx(sum(leaving.values()))


def test_the_dispatch_has_a_strip_of_prices_only_if_they_move():
    def strip(prices):
        run = bh.simulate(pumped(PUMP, [20, 25], prices=prices, grid={"buy_fee_per_kwh": 0.05}))
        return [list(one.y) for one in bh.report(run).chart("dispatch").data if one.yaxis == "y4"]

    assert strip([0.2, -0.1]) == [pytest.approx([250, -50, -50])]
    assert strip(0.2) == []


@pytest.mark.parametrize(("kind", "marked"), [("priority", [30]), ("merit_order", [])])
def test_the_duration_curve_marks_a_lead_only_where_the_order_is_fixed(kind, marked):
    run = bh.simulate(pumped(PUMP, [20, 25], controller={"kind": kind}))
    assert [line.y0 for line in bh.report(run).chart("duration").layout.shapes] == marked


def test_co2_below_zero_is_explained():
    june = {"period.start": "2025-06-02", "period.end": "2025-06-05"}
    run = bh.simulate(bh.load("heat-pump-house", june))
    assert bh.summarize(run).emissions_kg.lifecycle_co2 < 0
    assert "below zero by the credit for electricity" in bh.report(run).html()
    other = bh.simulate(bh.load("gas-house", june))
    assert "after a credit" in bh.compare([run, other]).page().html()
    assert "after a credit" not in bh.report(other).html()
    for study in (bh.sweep, bh.size):
        sizes = study(bh.load("heat-pump-house", june), {"pv.roof.peak_kw": [0, 8]}, jobs=1)
        assert "after a credit" in sizes.page().html()
