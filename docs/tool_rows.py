"""Results beside those of other tools, and loads from bills: two tables of docs/validation.md."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import boilerhouse as bh
import numpy as np
import pandas as pd
import pvlib
from measured_rows import Row, scenario

TOOLS_HEADER = ("What", "The other tool", "Here", "Difference")
BILLS_HEADER = ("Load", "Daily R²", "Hourly R²", "Peak, of the measured")

SAM_SHARES = {
    "Rome": ("ITA_LZ_Roma-Ciampino.AP.162390_TMYx.2009-2023.epw", 74.3),
    "Bordeaux": ("FRA_AC_Bordeaux.Merignac.AP.075100_TMYx.2009-2023.epw", 63.2),
}
STARTS = {
    "boilers.wood": (3600, 1000),
    "boilers.peak": (2100, 60),
    "heat_pumps.air": (3000, 120),
    "chps.engine": (3000, 250),
}
"""The least heat and the cost of a start, in the four weeks of the hybrid plant."""
METERED = {
    "Billund, a town": (
        {"file": "hybrid/billund_hybrid.csv", "column": "heat_mw", "unit": "MW"},
        {"file": "hybrid/billund_hybrid.csv", "column": "outdoor_c"},
        ("2025-03-01", "2026-03-01"),
    ),
    "Flensburg, a city": (
        {"file": "load/district-heating-network-data-flensburg-2016.csv", "column": "4"},
        {"file": "load/flensburg_TempTimeseries2016.csv", "column": "T_U"},
        ("2016-01-01", "2017-01-01"),
    ),
    "One house in Aalborg": (
        {"file": "load/aalborg_processed_final_data_sample.csv", "column": "energy_heat_kwh"},
        {"file": "load/aalborg_temperature_hourly_2018_2019.csv", "unit": "C"},
        ("2019-01-01", "2019-12-01"),
    ),
}
"""Each measured load, its weather and its period."""


def water_heater(data: Path) -> Iterator[Row]:
    for site, (file, theirs) in SAM_SHARES.items():
        heater = scenario("water-heater", data, {"weather.file": str(data / "weather" / file)})
        ours = 100 * bh.summarize(bh.simulate(heater)).to_dict()["solar"]["saving"]
        what = f"Solar water heater in {site}, solar saving by NREL SAM 7.1, %"
        yield Row(what, theirs, ours, "unfitted", absolute_unit="points")


def panels() -> Iterator[Row]:
    weather = {"file": str(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV")}
    plant = bh.load({"weather": weather, "pv": {"roof": {"peak_kw": 1}}, "grid": {}})
    ours = bh.summarize(bh.simulate(plant)).pv["roof"].made_kwh
    what = "PV in Greensboro, kWh per kW by pvlib 0.16.1 with the measured wind"
    yield Row(what, 1393.5, ours, "unfitted")


def hybrid(data: Path) -> Iterator[Row]:
    year = scenario("hybrid", data)
    changes: dict[str, object] = {"period.start": "2025-10-06", "period.end": "2025-11-03"}
    for path, (min_kw, cost) in STARTS.items():
        changes |= {f"{path}.min_kw": min_kw, f"{path}.maintenance_per_start": cost}
    cases = {
        "Hybrid plant, least operating cost of a year by oemof.solph 0.6.5": (year, 3_605_795.83),
        "The same for four weeks, with minimum loads and start costs": (
            year.changed(changes),
            233_081.94,
        ),
    }
    for what, (plant, least) in cases.items():
        yield Row(
            f"{what}; here `bound`", least, bh.bound(plant).operating_cost or 0, "unfitted", 0
        )
        for kind in ("predictive", "merit_order"):
            run = bh.simulate(plant.changed({"controller.kind": kind}))
            yield Row(f"… under `{kind}`", least, bh.summarize(run).cost.operating, "unfitted", 0)


def tool_rows(data: Path) -> list[tuple[str, ...]]:
    return [row.cells()[:4] for row in (*water_heater(data), *panels(), *hybrid(data))]


def bill_rows(data: Path) -> Iterator[tuple[str, ...]]:
    """Each load is summed to monthly bills, and spread again on the weather of its time."""

    def hourly_kw(tables: dict[str, object], load: dict[str, str]) -> pd.Series:
        supply = {"fuels": {"gas": {}}, "boilers": {"main": {"fuel": "gas", "max_kw": 1e6}}}
        plant = bh.load({**tables, **supply, "loads": {"all": load}})
        return pd.Series(bh.hourly(bh.simulate(plant))["demand_kw"])

    def r2(ours: pd.Series, real: pd.Series, step: str) -> str:
        miss, values = (one.resample(step).sum().to_numpy() for one in (ours - real, real))
        return f"{1 - np.mean(miss**2) / values.var():.2f}"

    for name, (load, weather, (start, end)) in METERED.items():
        load, weather = (one | {"file": str(data / one["file"])} for one in (load, weather))
        tables = {"period": {"start": start, "end": end, "timezone": "UTC"}, "weather": weather}
        real = hourly_kw(tables, load)
        with TemporaryDirectory() as folder:
            bills = Path(folder, "bills.csv")
            real.resample("MS").sum().to_csv(bills, header=["kWh"], date_format="%Y-%m")
            ours = hourly_kw(tables, {"file": str(bills), "spread": "weather"})
        yield name, r2(ours, real, "D"), r2(ours, real, "h"), f"{ours.max() / real.max():.0%}"
