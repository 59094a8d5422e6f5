# A Boilerhouse lesson. Open it with: boilerhouse lab --copy FOLDER --lesson 5
# ruff: noqa: ANN001, ANN201, ANN202
# pyright: reportMissingImports=false, reportAttributeAccessIssue=false

import marimo

__generated_with = "0.26.1"
app = marimo.App(app_title="Write your own controller", css_file="lesson.css")

with app.setup:
    import inspect

    import boilerhouse as bh
    import marimo as mo
    import pandas as pd
    import plotly.express as px

    PLANT = {
        "name": "A school in February",
        "period": {"start": "2025-02-01", "end": "2025-03-01", "timezone": "Europe/Berlin"},
        "weather": {"preset": "mannheim"},
        "buildings": {
            "school": {
                "heat_loss_kw_per_k": 10,
                "indoor_c": 20,
                "setback_c": 6,
                "hours": ["mon-fri 06:00-16:00"],
            }
        },
        "fuels": {
            "chips": {"price_per_kwh": 0.03, "renewable": True},
            "gas": {"price_per_kwh": 0.09},
        },
        "boilers": {
            "wood": {"fuel": "chips", "max_kw": 120, "min_kw": 36},
            "gas": {"fuel": "gas", "max_kw": 400},
        },
        "tanks": {"buffer": {"volume_m3": 20, "hot_c": 85, "cold_c": 55}},
    }
    SLIDER: dict = {"debounce": True, "show_value": True, "full_width": True}
    BLUE, GREY = "#0072b2", "#9aa4af"


@app.cell(hide_code=True)
def _():
    mo.md(r"""
    # 5 · Write your own controller

    **How much can a few lines of control save, with the same equipment?**

    A school needs more heat by day than its 120 kW wood boiler gives, and little at night. It has
    a 20 m³ tank, and gas that costs three times as much as chips.

    A controller is a function. It gets a `view` of the plant, and returns a `Decision`: the name
    of a mode, the output that it asks of each boiler, and its reason. A boiler that it leaves out
    covers what is missing. It is asked again when the load changes, when the tank is full or
    empty, and when the tank reaches one of the `fills` that it names.

    ## Experiment

    This one fires between two fills. Tune it with the sliders. For the exercises, open the lesson
    in the editor and rewrite `mine`, and the figures follow.
    """)


@app.function
def two_point(view, low=0.2, high=0.9):
    if view.fill <= low or (view.mode == "charge" and view.fill < high):
        return bh.Decision("charge", {"wood": 120}, "tank low", fills=[high])
    return bh.Decision("rest", {"wood": 0}, "enough heat", fills=[low])


@app.function
def february(controller) -> bh.Run:
    return bh.simulate(bh.load(PLANT), controller=controller)


@app.function(hide_code=True)
def listing(function):
    """A function's source, as Markdown."""
    source = inspect.getsource(function)
    return mo.md(f"```python\n{source[source.index('def ') :]}```")


@app.cell(hide_code=True)
def _():
    listing(two_point) if mo.app_meta().mode == "run" else None


@app.cell
def _():
    low = mo.ui.slider(0, 0.7, 0.05, 0.2, label="Start at a fill of", **SLIDER)
    high = mo.ui.slider(0.75, 1, 0.05, 0.9, label="Stop at a fill of", **SLIDER)
    mo.hstack([low, high], widths="equal", gap=2)
    return high, low


@app.cell
def _(high, low):
    def mine(view):
        return two_point(view, low.value, high.value)

    return (mine,)


@app.cell
def _(mine):
    _run = february(mine)
    _figures = bh.summarize(_run)
    _stats = [
        mo.stat(f"{_figures.cost.fuel:,.0f} €", "Fuel cost"),
        mo.stat(f"{_figures.renewable_coverage:.1%}", "Heat from wood"),
        mo.stat(f"{_figures.sources['wood'].starts}", "Starts on wood"),
    ]
    _chart = bh.report(_run).chart("dispatch", "2025-02-09", "2025-02-14")
    mo.vstack([mo.hstack(_stats, wrap=True), tidy(_chart, height=560)])


@app.function(hide_code=True)
def follow(view):
    return bh.Decision("follow", {"wood": bh.FOLLOW}, "as needed")


@app.function(hide_code=True)
def flat_out(view):
    return bh.Decision("flat out", {"wood": 1000}, "wood is cheap")


@app.function(hide_code=True)
def keep_full(view):
    wood = view.lead
    resting = view.mode == "rest" and view.fill > 0.8
    if view.load_kw < wood.min_kw and (view.full or resting):
        return bh.Decision("rest", {"wood": 0}, "little load", fills=[0.8])
    if view.full:
        return bh.Decision("follow", {"wood": bh.FOLLOW}, "tank full")
    return bh.Decision("charge", {"wood": wood.max_kw}, "tank has room")


@app.cell(hide_code=True)
def _():
    tried = {
        one.__name__: bh.summarize(february(one))
        for one in (follow, two_point, flat_out, keep_full)
    }
    cost = {name: figures.cost.fuel for name, figures in tried.items()}
    flat_out_kw = (
        february(flat_out).flows.query("agent == 'wood' and quantity == 'heat_kw'").value.max()
    )
    least_cost = bh.bound(bh.load(PLANT)).fuel_cost or 0
    return cost, flat_out_kw, least_cost, tried


@app.cell(hide_code=True)
def _(cost, flat_out_kw, tried):
    mo.md(f"""
    ## Exercises

    **1.** Write the simplest controller: the wood boiler follows the load. The set-point for that
    is `bh.FOLLOW`. What does February cost, and what does the tank do?

    /// details | Worked answer
    {listing(follow)}

    It costs **{cost["follow"]:,.0f} €**, against {cost["two_point"]:,.0f} € with the two fills.
    The tank gives {tried["follow"].tanks["buffer"].discharged_kwh:.0f} kWh, since nothing ever
    charges it. A tank is only as good as its control.
    ///

    **2.** Ask the wood boiler for 1,000 kW, always. Can a controller break the plant?

    /// details | Worked answer
    {listing(flat_out)}

    No: a controller only asks. The boiler never gives more than {flat_out_kw:.0f} kW, and a full
    tank turns it down to its minimum. Even that is too much on mild nights, so
    **{tried["flat_out"].dumped_kwh:,.0f} kWh** are dumped. The energy balance still closes, and
    the month costs {cost["flat_out"]:,.0f} €.
    ///

    **3.** With two fills, the tank is sometimes nearly empty when school begins. Write a
    controller that meets each morning with a tank that is nearly full.

    /// details | Worked answer
    {listing(keep_full)}

    It costs **{cost["keep_full"]:,.0f} €**, and wood gives
    {tried["keep_full"].renewable_coverage:.1%} of the heat instead of
    {tried["two_point"].renewable_coverage:.1%}. Resting down to a fill of 0.8 keeps it to
    {tried["keep_full"].sources["wood"].starts} starts. Refilling as soon as the tank is not quite
    full would take several times as many, and save nothing.
    ///
    """)


@app.cell(hide_code=True)
def _(cost, least_cost):
    _bars = pd.Series(cost | {"the bound": least_cost}).sort_values()
    _chart = px.bar(_bars, orientation="h", title="Fuel cost of February")
    _chart.update_traces(
        marker_color=[GREY if name == "the bound" else BLUE for name in _bars.index]
    )
    _chart.update_traces(texttemplate="%{x:,.0f}")
    _chart.update_layout(xaxis_title="Cost (€)", yaxis_title=None, showlegend=False)
    mo.md(f"""
    **4.** Would a cleverer controller be worth buying? `bh.bound` gives the least cost that any
    could reach, even knowing all the weather in advance.

    /// details | Worked answer
    The bound is **{least_cost:,.0f} €**, so at most {1 - least_cost / cost["keep_full"]:.1%} is
    left to win. With fixed prices and a tank that loses nothing, keeping it full is nearly all
    there is to know. A forecast pays when prices change by the hour, or when the tank must leave
    room for the sun.

    {mo.as_html(tidy(_chart, height=300))}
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
