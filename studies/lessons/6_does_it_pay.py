# A Boilerhouse lesson. Open it with: boilerhouse lab --copy FOLDER --lesson 6
# ruff: noqa: ANN001, ANN201, ANN202
# pyright: reportMissingImports=false, reportAttributeAccessIssue=false

import marimo

__generated_with = "0.26.1"
app = marimo.App(
    app_title="Does it pay, and how surely",
    css_file="lesson.css",
)

with app.setup:
    import boilerhouse as bh
    import marimo as mo
    import pandas as pd
    import plotly.express as px

    GAS = {
        "name": "A school on gas",
        "period": {"start": "2025-01-01", "end": "2026-01-01", "timezone": "Europe/Berlin"},
        "weather": {"preset": "mannheim"},
        "buildings": {"school": {"heat_loss_kw_per_k": 4, "indoor_c": 18}},
        "fuels": {
            "gas": {"price_per_kwh": 0.08},
            "pellets": {"price_per_kwh": 0.06, "renewable": True},
        },
        "boilers": {"main": {"fuel": "gas", "max_kw": 150, "efficiency": 0.95}},
        "economics": {"currency": "€", "years": 20, "discount_rate": 0.04},
    }
    PELLETS = {
        "boilers.main.fuel": "pellets",
        "boilers.main.efficiency": 0.9,
        "investments.boiler.cost": 45_000,
        "investments.boiler.maintenance_per_year": 600,
    }
    SLIDER: dict = {"debounce": True, "show_value": True, "full_width": True}
    BLUE = "#0072b2"


@app.cell(hide_code=True)
def _():
    mo.md(r"""
    # 6 · Does it pay, and how surely

    **A pellet boiler saves money every year. Should the school buy it?**

    The boiler costs 45,000 €, and 600 € a year more to look after. Pellets cost 6 cents a kWh and
    gas 8 cents. These are assumptions. The *net present value* (NPV) adds up 20 years of savings,
    each discounted to today, and takes off the price. It pays if that is above zero.

    Nobody knows the prices to come. Here each fuel's price changes once a year by a random share,
    as likely up as down, and the NPV is worked out for 4,000 such futures.

    ## Experiment

    Make the prices less certain. Does the mean move? Does the chance of a loss?
    """)


@app.function
def plants(swing=0.0, rate=0.04):
    """The pellet plant and the gas plant. Each year a price moves by up to the share `swing`."""
    terms: dict = {"economics.discount_rate": rate}
    if swing:
        change = {"every": "year", "alpha": 2, "beta": 2, "lowest": -swing, "highest": swing}
        terms |= {"fuels.gas.price_change": change, "fuels.pellets.price_change": change}
    return bh.load(GAS, terms | PELLETS), bh.load(GAS, terms)


@app.function
def futures(swing, rate=0.04, correlation=0.0) -> dict:
    """The pellet boiler's outcome over many paths of the two prices."""
    study = bh.risk(*plants(swing, rate), paths=4000, discount_rate=rate, correlation=correlation)
    return study.to_dict()


@app.cell
def _():
    swing = mo.ui.slider(2, 30, 2, 14, label="Yearly swing (±%)", **SLIDER)
    rate = mo.ui.slider(0, 10, 0.5, 4, label="Discount rate (%)", **SLIDER)
    mo.hstack([swing, rate], widths="equal", gap=2)
    return rate, swing


@app.cell
def _(rate, swing):
    _outcome = futures(swing.value / 100, rate.value / 100)
    _npv = _outcome["npv"]
    _stats = [
        mo.stat(f"{_npv['mean']:,.0f} €", "Mean NPV"),
        mo.stat(f"{_npv['deviation']:,.0f} €", "Standard deviation"),
        mo.stat(f"{_outcome['chance_of_loss']:.0%}", "Chance of a loss"),
    ]
    _ranked = pd.Series({f"{share}%": _npv[f"p{share}"] / 1000 for share in (5, 25, 50, 75, 95)})
    _reach = max(150, 1.2 * _ranked.abs().max())
    _chart = px.bar(_ranked, title="From a bad future to a good one", range_y=[-_reach, _reach])
    _chart.update_traces(marker_color=[BLUE if npv >= 0 else "#d55e00" for npv in _ranked])
    _chart.update_traces(texttemplate="%{y:.1f}", textposition="outside", showlegend=False)
    _chart.update_layout(xaxis_title="Share of futures that are worse", yaxis_title="NPV (1,000 €)")
    _chart.update_xaxes(type="category")
    mo.vstack([mo.hstack(_stats, wrap=True), tidy(_chart)])


@app.cell(hide_code=True)
def _():
    _pellets, _gas = (bh.simulate(one) for one in plants())
    certain = bh.invest(_pellets, _gas).appraisal
    heat_kwh = bh.summarize(_gas).delivered_kwh
    saving = heat_kwh * (0.08 / 0.95 - 0.06 / 0.9) - 600
    years_worth = (1 - 1.04**-20) / 0.04
    return certain, heat_kwh, saving, years_worth


@app.cell(hide_code=True)
def _(certain, heat_kwh, saving, years_worth):
    mo.md(f"""
    ## Exercises

    **1.** The school needs {heat_kwh:,.0f} kWh a year. The gas boiler's efficiency is 95% and the
    pellet boiler's 90%. With steady prices, what are the yearly saving, the payback and the NPV
    at 4%?

    /// details | Worked answer
    The saving is {heat_kwh:,.0f} × (0.08 / 0.95 − 0.06 / 0.9) − 600 = **{saving:,.0f} €**, so the
    payback is **{45_000 / saving:.1f} years**. One euro a year for 20 years is worth (1 −
    1.04⁻²⁰) / 0.04 = {years_worth:.2f} € today. The NPV is {years_worth:.2f} × {saving:,.0f} −
    45,000 = **{years_worth * saving - 45_000:,.0f} €**, before rounding. `bh.invest` gives
    {certain.npv:,.0f} €.
    ///
    """)


@app.cell(hide_code=True)
def _(certain, saving):
    _flows = [0, *[saving] * 20], [45_000, *[0] * 20]
    npv_by_rate = pd.Series(
        {percent: bh.appraise(*_flows, percent / 100).npv for percent in range(11)}
    )
    _chart = px.line(
        npv_by_rate, markers=True, title="NPV by discount rate", color_discrete_sequence=[BLUE]
    )
    _chart.update_layout(xaxis_title="Discount rate (%)", yaxis_title="NPV (€)", showlegend=False)
    mo.md(f"""
    **2.** The town would have to borrow at 8%. The payback is the same. Does the boiler still
    pay?

    /// details | Worked answer
    No, the NPV is then **{npv_by_rate[8]:,.0f} €**. It crosses zero at {certain.irr:.1%}, the
    *internal rate of return*. The payback cannot tell you this, because it counts a late euro
    like an early one.

    {mo.as_html(tidy(_chart))}
    ///
    """)


@app.cell(hide_code=True)
def _():
    apart, together = futures(0.14), futures(0.14, correlation=0.9)
    return apart, together


@app.cell(hide_code=True)
def _(apart, together):
    mo.md(f"""
    **3.** Each price may move by up to 14% a year. On average it pays. How surely?

    /// details | Worked answer
    The mean NPV is {apart["npv"]["mean"]:,.0f} €, with a sampling error of
    {apart["npv"]["sampling_error"]:,.0f} €, so it is that of steady prices. Yet
    **{apart["chance_of_loss"]:.0%}** of the futures end in a loss, and nine in ten lie between
    {apart["npv"]["p5"]:,.0f} and {apart["npv"]["p95"]:,.0f} €. The saving is a small difference
    of two large bills, and each year's change stays in the price for all later years.
    ///

    **4.** Suppose that pellets get dearer when gas does, with a correlation of 0.9. Is that worse
    for the school?

    /// details | Worked answer
    It makes this decision safer. The two bills move together, so their difference moves less. The
    NPV's standard deviation falls from {apart["npv"]["deviation"]:,.0f} to
    {together["npv"]["deviation"]:,.0f} €, and the chance of a loss to
    **{together["chance_of_loss"]:.0%}**. But pellets then no longer shelter the school from a
    rise in the price of gas.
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
