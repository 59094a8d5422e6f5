"""Runs for the tests of the report, in Python and in a browser."""

from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo

import boilerhouse as bh
from plants import plant, tank_of, with_load
from years import year

HOSTILE = (
    "<script>alert(1)</script>",
    "=1+1",
    "</script><!--",
    '"><img src=x onerror=alert(1)>',
    "<b>%{x}</b>$a$&amp;",
    "__proto__",
)


@cache
def by_hand():
    """Six hours on the clock of Paris, from 04:00, with a tank of 60 kWh that starts half full.

    | hours    | load | wood | tank    | gas | unmet |
    | 0 to 1   | 70   | 100  | fills   |     |       |
    | 1 to 2   | 80   | 80   | full    |     |       |
    | 2 to 3.5 | 140  | 100  | empties |     |       |
    | 3.5 to 4 | 140  | 100  |         | 40  |       |
    | 4 to 5   | 200  | 100  |         | 50  | 50    |
    | 5 to 6   | 100  | 100  |         |     |       |
    """
    start = datetime(2025, 11, 21, 4, tzinfo=ZoneInfo("Europe/Paris"))
    scenario = plant(
        [70, 80, 140, 140, 200, 100],
        wood={"efficiency": 0.8},
        gas={"max_kw": 50},
        tank=tank_of(60, initial_fill=0.5),
        controller={"kind": "thresholds", "low_kw": 10, "high_kw": 20},
        period={"start": start, "end": start.replace(hour=10), "timezone": "Europe/Paris"},
    )
    return bh.simulate(scenario)


def district():
    return year("district")


@cache
def hostile():
    """Every name is one that a page, a chart or a spreadsheet might act on."""
    wood, gas, tank, fuel, controller, other = HOSTILE
    document = {
        "name": "</title>" + wood,
        "period": {"start": "2025-01-01", "end": "2025-01-01T04:00", "timezone": "UTC"},
        "loads": {"town": {"constant_kw": 0}, other: {"constant_kw": 10}},
        "fuels": {fuel: {"price_per_kwh": 0.03, "co2_kg_per_kwh": 0.1}},
        "boilers": {wood: {"fuel": fuel, "max_kw": 100}, gas: {"fuel": fuel, "max_kw": 50}},
        "tanks": {tank: tank_of(20)},
        "controllers": {controller: {"kind": "hysteresis"}},
        "economics": {"currency": "<i>"},
    }
    return bh.simulate(with_load(bh.load(document), [40, 200, 60, 120]))
