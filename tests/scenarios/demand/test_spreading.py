"""Bills that are spread by the weather, against a known signature and measured loads."""

import boilerhouse as bh
import numpy as np
import pandas as pd
import pytest
from boilerhouse.studies.running.demand import hidden_peak_notes
from pytest import approx

pytestmark = pytest.mark.usefixtures("_in_folder")
DAYS = pd.date_range("2023", "2024", freq="D", inclusive="left")
N = np.arange(365)
AIR = pd.Series((9 - 11 * np.cos(N / 58.1 - 0.3) + 4 * np.sin(N / 2.3)).round(2), DAYS)
WEIGHTED = sum(AIR.shift(n).fillna(AIR.iloc[0]) / 2**n for n in range(4)) / 1.875
KWH = 24 * (20 + 8 * (14 - WEIGHTED).clip(lower=0))


@pytest.fixture
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    AIR.rename("temperature [°C]").to_csv("air.csv", index_label="date")


def billed(kwh, changes=None):
    months = kwh.groupby(kwh.index.strftime("%Y-%m")).sum(min_count=1)
    months.rename("heat [kWh]").to_csv("bills.csv", index_label="month")
    load = {"file": "bills.csv", "spread": "weather"}
    return bh.load({"weather": {"file": "air.csv"}, "loads": {"x": load}}, changes)


def days(scenario):
    return scenario.layout.inputs["loads.x"].totals(scenario.layout.calendar.day_edges())


def test_a_signature_is_found_again_from_twelve_bills():
    scenario = billed(KWH)
    assert days(scenario) == approx(KWH.to_numpy())
    (note,) = scenario.layout.resolved["derived"]
    assert "base load of 20 kW, and 8 kW for each kelvin below a heating limit of 14 °C" in note
    assert f"design load of {KWH.max() / 24:.0f} kW" in note
    assert not list(hidden_peak_notes(scenario))


def test_a_short_period_takes_its_share_of_a_bill_by_the_weather():
    scenario = billed(KWH, {"period": {"start": "2023-03-10", "end": "2023-03-14"}})
    assert days(scenario) == approx(KWH["2023-03-10":"2023-03-13"].to_numpy())


def test_readings_at_odd_times_keep_their_energy():
    times = pd.to_datetime(["2023-01-02 09:20", "2023-02-19 17:05", "2023-05-01 08:00"])
    times = times.append(
        pd.to_datetime(["2023-07-08 12:30", "2023-08-30 07:45", "2023-12-20 10:00"])
    )
    readings = pd.Series([0, 9000, 15000, 15000, 16000, 30000], times, name="meter reading [kWh]")
    readings.to_csv("meter.csv", index_label="time")
    scenario = billed(KWH, {"loads.x.file": "meter.csv", "loads.x.cumulative": True})
    kw = scenario.layout.inputs["loads.x"]
    assert kw.totals((times - times[0]).total_seconds()) == approx(np.diff(readings))
    assert kw.values.min() >= 0


def test_a_missing_bill_follows_the_fit():
    scenario = billed(KWH.where(DAYS.month != 3))
    assert days(scenario) == approx(KWH.to_numpy())
    assert "loads.x: 31 days have no value, and follow the fit" in scenario.warnings


def test_bills_are_carried_to_other_weather():
    (AIR * 0 + 4).shift(730, "D").rename("temperature [°C]").to_csv("new.csv", index_label="date")
    scenario = billed(KWH, {"weather.file": "new.csv", "loads.x.billed_weather.file": "air.csv"})
    assert days(scenario) == approx(np.full(365, 24 * (20 + 8 * 10)))


def test_a_chosen_profile_shapes_the_day():
    kw = billed(KWH, {"loads.x.profile": "flat"}).layout.inputs["loads.x"]
    assert kw.values.max() == approx(KWH.max() / 24)


def test_doubtful_fits_and_missing_weather_are_named():
    assert "explains only" in billed(KWH * 0 + 100 * (DAYS.month % 2) + 50).warnings[-1]
    assert "cannot settle the fit" in billed(KWH[:"2023-02-28"]).warnings[-1]
    assert 'spread = "weather"' in next(hidden_peak_notes(billed(KWH, {"loads.x.spread": "even"})))
    with pytest.raises(bh.BoilerhouseError, match="spread: needs the weather"):
        billed(KWH, {"weather": None})


def test_billund_comes_back_from_twelve_bills(shared_data):
    file = shared_data / "hybrid" / "billund_hybrid.csv"
    kw = 1000 * pd.read_csv(file, index_col=0, parse_dates=True)["heat_mw"]
    scenario = billed(kw, {"weather.file": str(file), "weather.column": "outdoor_c"})
    measured = kw.resample("D").sum().to_numpy()
    assert 1 - np.mean((days(scenario) - measured) ** 2) / measured.var() > 0.9
    assert scenario.layout.inputs["loads.x"].values.max() == approx(kw.max(), rel=0.15)
