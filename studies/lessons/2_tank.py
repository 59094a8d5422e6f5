# A Boilerhouse lesson. Open it with: boilerhouse lab --copy FOLDER --lesson 2
# ruff: noqa: ANN001, ANN201, ANN202
# pyright: reportMissingImports=false, reportAttributeAccessIssue=false

import marimo

__generated_with = "0.26.1"
app = marimo.App(app_title="What a tank does", css_file="lesson.css")

with app.setup:
    import boilerhouse as bh
    import marimo as mo
    import pandas as pd
    import plotly.express as px

    PLANT = {
        "name": "Block of flats with a tank",
        "period": {"start": "2025-01-01", "end": "2026-01-01", "timezone": "Europe/Berlin"},
        "weather": {"preset": "mannheim"},
        "buildings": {
            "flats": {"heat_loss_kw_per_k": 10, "indoor_c": 18, "season": ["10-01", "05-01"]}
        },
        "loads": {"taps": {"constant_kw": 20}},
        "fuels": {"chips": {"renewable": True}, "gas": {}},
        "boilers": {
            "wood": {"fuel": "chips", "max_kw": 160, "min_kw": 48},
            "gas": {"fuel": "gas", "max_kw": 400},
        },
        "tanks": {"buffer": {"volume_m3": 4, "hot_c": 85, "cold_c": 55}},
        "controller": {"kind": "thresholds"},
    }
    SLIDER: dict = {"debounce": True, "show_value": True, "full_width": True}
    BLUE, GREY = "#0072b2", "#9aa4af"


@app.cell(hide_code=True)
def _():
    mo.md(r"""
    # 2 · What a tank does

    **A tank makes no heat. How can it save gas?**

    The flats of lesson 1 have a 160 kW wood boiler that cannot go below 48 kW. Gas fires when the
    demand is above the one or below the other. In summer the taps need a steady 20 kW. Now add a
    tank of water, which is 85 °C when full and 55 °C when empty, and loses nothing.

    ## Experiment

    Take the tank away, then make it large. Watch the gas in each season.
    """)


@app.function
def year(volume_m3, cold_c=55) -> bh.Run:
    """A year with a tank of this volume, to which the water returns at cold_c."""
    tank = {"tanks.buffer.volume_m3": volume_m3, "tanks.buffer.cold_c": cold_c}
    return bh.simulate(bh.load(PLANT, tank))


@app.cell
def _():
    volume = mo.ui.slider(steps=[0, 1, 2, 4, 8, 16, 32, 64], value=4, label="Tank (m³)", **SLIDER)
    _days = {
        "Summer": ("2025-07-07", "2025-07-10"),
        "Spring": ("2025-04-07", "2025-04-14"),
        "Winter": ("2025-01-06", "2025-01-20"),
    }
    season = mo.ui.dropdown(_days, "Summer", label="Look at", full_width=True)
    mo.hstack([volume, season], widths="equal", gap=2)
    return season, volume


@app.cell
def _(season, volume):
    _run = year(volume.value)
    _figures = bh.summarize(_run)
    _gas = _figures.backup_kwh_by_cause
    _stats = [
        mo.stat(f"{_figures.renewable_coverage:.1%}", "Heat from wood"),
        mo.stat(f"{_gas.peak / 1000:.0f} MWh", "Gas for peaks"),
        mo.stat(f"{_gas.low_load / 1000:.0f} MWh", "Gas for low loads"),
        mo.stat(f"{_figures.sources['wood'].starts:,}", "Starts on wood"),
    ]
    _chart = bh.report(_run).chart("dispatch", *season.value)
    _chart.update_traces(showlegend=False, selector=lambda trace: not any(trace.y))
    mo.vstack([mo.hstack(_stats, wrap=True), tidy(_chart, height=560)])


@app.cell(hide_code=True)
def _():
    runs = {m3: year(m3) for m3 in (0, 2, 4, 8, 16, 32)}
    by_volume = {m3: bh.summarize(run) for m3, run in runs.items()}
    capacity_kwh = 4 * 1000 * 4.186 * (85 - 55) / 3600
    filling_h, emptying_h = capacity_kwh / (48 - 20), capacity_kwh / 20
    _starts = runs[4].events.query("agent == 'wood' and event == 'start'")
    logged_cycle_h = _starts[_starts.time.dt.month == 7].time_s.diff().mean() / 3600
    return by_volume, capacity_kwh, emptying_h, filling_h, logged_cycle_h


@app.cell(hide_code=True)
def _(capacity_kwh, emptying_h, filling_h, logged_cycle_h):
    mo.md(f"""
    ## Exercises

    **1.** How much heat do 4 m³ hold? For how long could they replace the wood boiler at full
    output? Water has 4.186 kJ/(kg·K).

    /// details | Worked answer
    4,000 kg × 4.186 kJ/(kg·K) × 30 K / 3,600 = **{capacity_kwh:.1f} kWh**, which lasts
    {60 * capacity_kwh / 160:.0f} minutes at 160 kW. A tank moves heat by hours, not by seasons.
    ///

    **2.** In summer the boiler fills this tank at its minimum load, and then rests until the tank
    is empty. How long is it from one start to the next?

    /// details | Worked answer
    The tank fills with 48 − 20 kW in {filling_h:.2f} h, and empties with 20 kW in
    {emptying_h:.2f} h. Together that is **{filling_h + emptying_h:.2f} h**. In the log, July's
    starts are {logged_cycle_h:.2f} h apart. Twice the volume gives twice the time, and half the
    starts.
    ///
    """)


@app.cell(hide_code=True)
def _(by_volume):
    gas_mwh = pd.DataFrame(
        {
            "for peaks": [one.backup_kwh_by_cause.peak / 1000 for one in by_volume.values()],
            "for low loads": [
                one.backup_kwh_by_cause.low_load / 1000 for one in by_volume.values()
            ],
        },
        index=list(by_volume),
    )
    _chart = px.bar(gas_mwh, title="Heat from gas in a year", color_discrete_sequence=[BLUE, GREY])
    _chart.update_layout(xaxis_title="Tank (m³)", yaxis_title="Heat (MWh)", xaxis_type="category")
    _saved = gas_mwh.sum(axis=1).iloc[0] - gas_mwh.sum(axis=1)
    mo.md(f"""
    **3.** Compare no tank, 2 m³ and 32 m³. Which gas is easy to save, and which is hard?

    /// details | Worked answer
    The first 2 m³ save **{_saved[2]:.0f} MWh**, among them all the gas for low loads. The next
    30 m³ save only **{_saved[32] - _saved[2]:.0f} MWh** more, because a cold spell lasts for days
    and empties any of these tanks. What the large tank buys is calm:
    {by_volume[32].sources["wood"].starts:,} starts instead of
    {by_volume[2].sources["wood"].starts:,}.

    {mo.as_html(tidy(_chart))}
    ///
    """)


@app.cell(hide_code=True)
def _():
    cooler = bh.summarize(year(4, cold_c=25))
    return (cooler,)


@app.cell(hide_code=True)
def _(by_volume, cooler):
    mo.md(f"""
    **4.** Floor heating would send the water back at 25 °C instead of 55 °C. What is that worth
    to the 4 m³ tank?

    /// details | Worked answer
    The difference in temperature doubles, and so does the capacity, to
    **{cooler.tanks["buffer"].capacity_kwh:.0f} kWh**. The plant then starts
    {cooler.sources["wood"].starts} times and takes {cooler.renewable_coverage:.1%} from wood.
    With 8 m³ and 55 °C it is {by_volume[8].sources["wood"].starts} times and
    {by_volume[8].renewable_coverage:.1%}. A cold return is as good as a second tank.
    ///
    """)


@app.function(hide_code=True)
def tidy(chart, height=400):
    """A chart with its legend below it, where it also fits a phone."""
    legend = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}
    chart.update_layout(legend=legend | {"title": None}, height=height, title_font_size=15)
    chart.update_layout(font_family="Segoe UI, Arial, sans-serif", plot_bgcolor="white")
    chart.update_yaxes(gridcolor="#e6e9ed", zerolinecolor="#c5ccd4")
    return chart.update_layout(title_x=0.01, margin={"t": 44, "l": 8, "r": 8})


if __name__ == "__main__":
    app.run()
