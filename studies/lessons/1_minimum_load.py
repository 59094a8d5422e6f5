# A Boilerhouse lesson. Open it with: boilerhouse lab --copy FOLDER --lesson 1
# ruff: noqa: ANN001, ANN201, ANN202
# pyright: reportMissingImports=false, reportAttributeAccessIssue=false

import marimo

__generated_with = "0.26.1"
app = marimo.App(
    app_title="Minimum load and the duration curve",
    css_file="lesson.css",
)

with app.setup:
    import boilerhouse as bh
    import marimo as mo
    import pandas as pd
    import plotly.express as px

    PLANT = {
        "name": "Block of flats",
        "period": {"start": "2025-01-01", "end": "2026-01-01", "timezone": "Europe/Berlin"},
        "weather": {"preset": "mannheim"},
        "buildings": {
            "flats": {"heat_loss_kw_per_k": 10, "indoor_c": 18, "season": ["10-01", "05-01"]}
        },
        "loads": {"taps": {"constant_kw": 20}},
        "fuels": {"chips": {"renewable": True}, "gas": {}},
        "boilers": {
            "wood": {"fuel": "chips", "max_kw": 160},
            "gas": {"fuel": "gas", "max_kw": 400},
        },
    }
    SLIDER: dict = {"debounce": True, "show_value": True, "full_width": True}
    GREEN, GREY = "#009e73", "#9aa4af"


@app.cell(hide_code=True)
def _():
    mo.md(r"""
    # 1 · Minimum load and the duration curve

    **Does a larger wood boiler always burn more wood?**

    A block of flats has a wood boiler, a gas boiler for the rest, and no tank. A wood fire cannot
    be turned down at will: below its *minimum load* the boiler must stop.

    Sort the hours of the year by their demand, highest first, and you have the *duration curve*.
    The area under it is the year's heat.

    ## Experiment

    Guess which size gives wood the largest share. Then look for it.
    """)


@app.function
def year(max_kw, minimum=0.3) -> bh.Run:
    """A year with a wood boiler of this size, whose minimum load is a share of it."""
    sizes = {"boilers.wood.max_kw": max_kw, "boilers.wood.min_kw": minimum * max_kw}
    return bh.simulate(bh.load(PLANT, sizes))


@app.cell
def _():
    size = mo.ui.slider(20, 400, 10, 120, label="Wood boiler (kW)", **SLIDER)
    minimum = mo.ui.slider(0, 60, 5, 30, label="Minimum load (%)", **SLIDER)
    mo.hstack([size, minimum], widths="equal", gap=2)
    return minimum, size


@app.cell
def _(minimum, size):
    _run = year(size.value, minimum.value / 100)
    _figures = bh.summarize(_run)
    _gas = _figures.backup_kwh_by_cause
    _stats = [
        mo.stat(f"{_figures.renewable_coverage:.1%}", "Heat from wood"),
        mo.stat(f"{_gas.peak / 1000:.0f} MWh", "Gas for peaks"),
        mo.stat(f"{_gas.low_load / 1000:.0f} MWh", "Gas for low loads"),
    ]
    mo.vstack([mo.hstack(_stats, wrap=True), tidy(bh.report(_run).chart("duration"))])


@app.cell(hide_code=True)
def _():
    _sizes = range(40, 341, 30)
    shares = pd.DataFrame(
        {
            "30% minimum": [bh.summarize(year(kw)).renewable_coverage for kw in _sizes],
            "no minimum": [bh.summarize(year(kw, 0)).renewable_coverage for kw in _sizes],
        },
        index=_sizes,
    )
    best_kw = shares["30% minimum"].idxmax()
    peak_kw = bh.summarize(year(best_kw)).peak_demand_kw
    for_the_peak = bh.summarize(year(peak_kw))
    half = bh.summarize(year(peak_kw / 2, 0))
    return best_kw, for_the_peak, half, peak_kw, shares


@app.cell(hide_code=True)
def _(for_the_peak, half, peak_kw):
    mo.md(f"""
    ## Exercises

    **1.** The demand peaks at {peak_kw:.0f} kW. A cautious planner orders a wood boiler of just
    that size, with a minimum load of 30%. How much of the heat still comes from gas, and when?

    /// details | Worked answer
    The boiler cannot go below 0.3 × {peak_kw:.0f} = {0.3 * peak_kw:.0f} kW. Gas covers every hour
    with less demand, which is the whole summer and the mild days:
    {for_the_peak.sources["gas"].run_hours:,.0f} hours, and
    **{for_the_peak.sources["gas"].coverage:.1%}** of the heat. None of it is for peaks.
    ///

    **2.** Imagine a boiler with no minimum load, of half the peak. Does it give half the heat?

    /// details | Worked answer
    It gives **{half.renewable_coverage:.1%}**. The top of the duration curve is narrow, so the
    upper half of the power holds little of the area. This is why the dear boiler is built small,
    and a cheap one takes the peaks.
    ///
    """)


@app.cell(hide_code=True)
def _(best_kw, peak_kw, shares):
    _title = "Wood's share by the size of its boiler"
    _chart = px.line(
        100 * shares, markers=True, title=_title, color_discrete_sequence=[GREEN, GREY]
    )
    _chart.update_layout(xaxis_title="Wood boiler (kW)", yaxis_title="Heat from wood (%)")
    mo.md(f"""
    **3.** With a minimum load of 30%, which size gives wood the largest share? Why is there a
    best size?

    /// details | Worked answer
    Of the sizes below, **{best_kw} kW** does, with {shares["30% minimum"].max():.1%}. That is
    {best_kw / peak_kw:.0%} of the peak. A larger boiler wins a little at the top of the curve,
    and loses more at the bottom, because its minimum rises too. With no minimum, larger is never
    worse.

    {mo.as_html(tidy(_chart))}
    ///
    """)


@app.cell(hide_code=True)
def _():
    _run = year(160)
    _flows = _run.flows.query("quantity == 'demand_kw'")
    _hours = range(0, int(_flows.end_s.max()), 3600)
    demand_kw = sum(
        _one.set_index("start_s").value.reindex(_hours, method="ffill")
        for _, _one in _flows.groupby("agent", observed=True)
    )
    from_the_curve_kwh = pd.Series(demand_kw).clip(upper=160)[demand_kw >= 48].sum()
    simulated_kwh = bh.summarize(_run).sources["wood"].heat_kwh
    return from_the_curve_kwh, simulated_kwh


@app.cell(hide_code=True)
def _(from_the_curve_kwh, simulated_kwh):
    mo.md(f"""
    **4.** Work out the heat of a 160 kW boiler with a minimum of 48 kW from the duration curve
    alone. When would this method fail?

    /// details | Worked answer
    Leave out the hours below 48 kW, cut the others off at 160 kW, and add them up:
    **{from_the_curve_kwh:,.0f} kWh**. The simulation gives {simulated_kwh:,.0f} kWh. They agree
    because this plant has no memory, so the order of the hours does not matter. With a tank, or a
    boiler that takes time to start, it does. That is the next lesson.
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
