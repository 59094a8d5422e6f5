"""The report as a reader uses it. Opening a page is slow, so each test is a whole visit."""

import re
from collections import Counter

import boilerhouse as bh
import numpy as np
import pytest
from plants import plant, tank_of
from reports import HOSTILE, by_hand, district, hostile

expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect
expect.set_options(timeout=20_000)

ROWS = "#event-table tr[data-id]"


@pytest.fixture
def read(visit, tmp_path):
    def open_report(run, phone=False):
        page = visit(bh.report(run).save(tmp_path / "report.html"), phone)
        page.wait_for_selector("body[data-ready]", timeout=90_000)
        return page

    return open_report


def card(page, agent):
    return page.locator(f'.unit[data-agent="{agent}"]')


def shows(locator, *texts):
    for text in texts:
        expect(locator).to_contain_text(text)


def drawn(page, name):
    script = "(chart, name) => chart.data.find((trace) => trace.name === name)"
    trace = page.locator("#dispatch-chart").evaluate(script, name)
    return np.array(trace["x"]), np.array(trace["y"][:-1])


def listed(page):
    return page.locator(ROWS).evaluate_all("(rows) => rows.map((row) => +row.dataset.id)")


def stamp(run, number):
    return run.record(number)["time"][:19].replace("T", " ")


def point(page, share):
    """A spot of the dispatch, at a share of the time shown."""
    page.click("nav >> text=Dispatch")
    box = page.locator("#dispatch-chart .nsewdrag").first.bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def test_the_figures_and_the_replay_are_those_worked_out_by_hand(read):
    run = by_hand()
    page = read(run)
    figures = ["730 kWh", "50 kWh", "89.2 %", "81.8 %", "27.4", "28.5 kg"]
    expect(page.locator(".key-figures dt + dd")).to_have_text(figures)

    page.fill("#go-to", "2025-11-21T06:45")
    expect(page.locator("#now")).to_have_text("Fri 2025-11-21 06:45:00")
    shows(card(page, "wood"), "100 kW burning", "fuel 125 kW")
    shows(card(page, "buffer"), "50.0% full", "out 40 kW")
    shows(card(page, "controller"), "discharge since 06:00")
    shows(card(page, "gas"), "0 kW off")

    page.click(".finding:has-text('Unmet') .times button")
    shows(page.locator("#now"), "08:00:00")
    shows(card(page, "town"), "150 kW", "50 kW short")
    page.mouse.move(*point(page, 0.1))
    shows(page.locator("#readout"), "demand140 kW", "from buffer40 kW")

    # Why does the gas boiler burn?
    card(page, "gas").click()
    shows(page.locator("#story"), "Last event of gas, 30 min ago")
    expect(page.locator("#story li b").first).not_to_have_text("gas start")
    shows(page.locator("#story"), "buffer empty 2025-11-21 07:30:00", "gas start")
    page.click("#next-event")
    shows(page.locator("#story .current"), "gas stop 2025-11-21 09:00:00")
    page.click("#following")

    page.locator("#slider").fill("0")
    at_start = sum(event.time_s == 0 for event in run.log)
    for number in range(at_start, len(run.log)):
        page.click("#next-event")
        shows(page.locator("#story .current"), stamp(run, number), run.log[number].reason)
        shows(page.locator("#now"), stamp(run, number))
    expect(page.locator("#next-event")).to_have_attribute("aria-disabled", "true")
    page.click("#previous-event")
    expect(page.locator("#story")).to_have_attribute("data-id", str(len(run.log) - 2))

    page.select_option("#speed", "60")
    before = page.text_content("#now")
    page.click("#play")
    expect(page.locator("#now")).not_to_have_text(before)
    page.click("button:text('Pause')")
    expect(page.locator("#play")).to_have_text("Play")
    page.select_option("#speed", "86400")
    page.click("#play")
    shows(page.locator("#now"), "10:00:00")
    expect(page.locator("#play")).to_have_text("Play")


def test_a_year_zooms_to_its_intervals_and_filters_its_events(read):
    run = district()
    page, events, wood = read(run), run.events, run.steps("wood", "heat_kw")
    window = page.locator("#window")
    expect(window).to_have_text("2025-01-01 to 2026-01-01, daily means")
    edges_s, kw = drawn(page, "wood")
    assert Counter(np.diff(edges_s) / 3600) == {23: 1, 24: 363, 25: 1}
    assert kw == pytest.approx(wood.means(edges_s).values, rel=1e-5, abs=0.01)

    start, end = point(page, 0.25), point(page, 0.27)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()
    expect(window).to_have_text(re.compile(r"2025-04-0[12].* to 2025-04-(08|09|10).*, exact"))
    edges_s, kw = drawn(page, "wood")
    assert kw == pytest.approx(wood.at((edges_s[1:] + edges_s[:-1]) / 2), rel=1e-6)
    within = events[(events.time_s >= edges_s[0]) & (events.time_s < edges_s[-1])]
    assert listed(page) == list(within.id[:12])
    page.mouse.dblclick(*point(page, 0.5))
    shows(window, "2025-01-01 to 2026-01-01")

    starts = list(events.query("agent == 'peak' and event == 'start'").id)
    page.select_option("#event-agent", "peak")
    page.select_option("#event-kind", "start")
    expect(page.locator("#event-count")).to_have_text(f"1 to 12 of {len(starts)} events")
    page.click("#event-pages >> text=Later")
    assert listed(page) == starts[12:24]
    page.fill("#event-text", "DOWN 2025-07")
    number = next(n for n in starts if "down" in run.log[n].reason and "2025-07" in stamp(run, n))
    expect(page.locator(ROWS).first.locator("td")).to_have_text(
        [stamp(run, number), "peak", "start", run.log[number].reason]
    )

    page.locator(ROWS).first.click()
    page.click("text=Show in the dispatch")
    shows(window, "2025-07-", "exact")
    shows(page.locator("#now"), stamp(run, number))
    page.click("#all-values summary")
    state = bh.explain(run, run.calendar.time(run.log[number].time_s))
    for agent in ("wood", "peak"):
        values = page.locator(f"#all-values div:has(dt:text-is('{agent}'))")
        shows(values, f"heat {state['agents'][agent]['values']['heat_kw']:,.6g} kW")
    shows(card(page, "controller"), state["controllers"]["controller"]["reason"])

    page.fill("#go-to", "2025-10-26T12:00")
    page.click("#spans >> text=Day")
    expect(window).to_have_text("2025-10-26 to 2025-10-27, exact")
    edges_s, _ = drawn(page, "demand")
    assert edges_s[-1] - edges_s[0] == 25 * 3600
    page.fill("#go-to", "2025-03-30T23:30")
    expect(window).to_have_text("2025-03-30 to 2025-03-31, exact")

    page.select_option("#map-choice", "Fill of buffer")
    page.locator("#heat-map .nsewdrag").click(position={"x": 1, "y": 50}, force=True)
    expect(window).to_have_text(re.compile("^2025-01-01"))


def test_it_works_by_keyboard(read):
    run = by_hand()
    page = read(run)

    def tab_to(selector):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("(wanted) => document.activeElement.matches(wanted)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to("nav a[href='#dispatch']")
    page.keyboard.press("Enter")
    tab_to("#dispatch-frame")
    for key, window in (
        ("+", "04:00 to 2025-11-21 07:00"),
        ("ArrowRight", "05:30"),
        ("0", "10:00"),
    ):
        page.keyboard.press(key)
        shows(page.locator("#window"), window)
    page.keyboard.press("n")
    shows(page.locator("#readout"), "05:00:00", "buffer full")

    tab_to("#slider")
    page.keyboard.press("ArrowRight")
    shows(page.locator("#now"), "05:01:00")
    tab_to("[data-agent=gas]")
    page.keyboard.press("Enter")
    page.keyboard.press("n")
    shows(page.locator("#story .current"), "gas start 2025-11-21 07:30:00")
    page.keyboard.press("Space")

    tab_to("#event-text")
    page.keyboard.type("unmet")
    tab_to(f"{ROWS} button")
    page.keyboard.press("Enter")
    shows(page.locator("#now"), "08:00:00")
    expect(page.locator("tr.chosen button")).to_be_focused()


def test_on_a_phone_nothing_is_wider_than_the_screen(read):
    run = bh.simulate(bh.load("school", {"period.end": "2025-01-20"}))
    page = read(run, phone=True)
    page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("figure .scrolls-across").evaluate("(it) => it.scrollWidth") < 390

    expect(page.locator("#dispatch .with-touch")).to_be_visible()
    page.touchscreen.tap(*point(page, 0.5))
    shows(page.locator("#now"), "2025-01-10")
    now = page.text_content("#now")[4:]
    fill = bh.explain(run, now)["agents"]["silo"]["values"]["fill"]
    shows(card(page, "silo"), f"{fill:.1%} full")


def test_a_stratified_tank_shows_its_temperatures(read):
    run = bh.simulate(bh.load("solar-house", {"period.end": "2025-01-04"}))
    page = read(run)
    page.fill("#go-to", "2025-01-02T13:10")
    values = bh.explain(run, "2025-01-02T13:10:00.0")["agents"]["store"]["values"]
    sensors = ("top_c", "upper_c", "middle_c", "lower_c", "bottom_c")
    degrees = [f"{values[sensor]:.0f} °C" for sensor in sensors]
    expect(card(page, "store").locator(".degrees p")).to_have_text(degrees)
    expect(page.locator(".circuit")).to_have_count(2)


def test_names_stay_text(read):
    run = hostile()
    page = read(run)
    wood, gas, tank, fuel, controller, other = HOSTILE
    assert page.title() == f"{run.name} · Boilerhouse"
    page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))")
    page.locator(ROWS).last.click()
    page.mouse.move(*point(page, 0.4))
    places = {
        "h1": [run.name],
        "#overview": [wood, gas, "<i>"],
        "#dispatch-legend": [wood, gas, tank],
        "#readout": [wood, gas, tank, controller],
        "#dispatch-chart": [wood[:10], gas, controller[:10]],
        "#schematic": HOSTILE,
        "#event-table": [wood, gas, controller],
        "#energy .chart >> nth=0": [wood, gas, tank],
        "#energy .chart >> nth=2": [fuel[:10], wood[:10], gas, other],
        "#costs-and-emissions .chart >> nth=0": [fuel, "Cost (<i>)"],
        "#control": [controller],
        "#equipment": [wood, gas, tank, fuel],
        "#inputs": HOSTILE,
    }
    for place, names in places.items():
        shows(page.locator(place), *names)
    assert page.locator("main img, main script:not([type])").count() == 0


def test_it_shows_itself_in_a_notebook(visit, tmp_path):
    notebook = tmp_path / "notebook.html"
    cell = bh.report(by_hand())._repr_html_()
    notebook.write_text(f'<meta charset="utf-8"><h1>Notes</h1>{cell}', encoding="utf-8")
    page = visit(notebook)
    frame = page.frame_locator("iframe")
    frame.locator("body[data-ready]").wait_for(timeout=90_000)
    frame.locator("nav >> text=Replay").click()
    frame.locator("#next-event").click()
    shows(frame.locator("#now"), "05:00:00")
    expect(page.locator("h1")).to_have_css("font-weight", "700")


def test_a_year_of_100_000_events_is_under_10_mb_and_draws_only_what_is_seen(read, tmp_path):
    loads = np.random.default_rng(1).uniform(10, 130, 2 * 8760)
    cycling = {"wood": {"min_kw": 60}, "tank": tank_of(7), "controller": {"kind": "hysteresis"}}
    run = bh.simulate(plant(loads, step_h=0.5, **cycling))
    assert len(run.log) >= 100_000
    page = read(run)
    assert (tmp_path / "report.html").stat().st_size < 10e6
    shows(page.locator("#event-count"), f"of {len(run.log):,} events")
    assert page.locator("*").count() < 5000

    page.fill("#event-text", "wood start 2025-12-31")
    last_day = (e for e in run.log if e.time_s >= 364 * 86400)
    count = sum((event.agent, event.event) == ("wood", "start") for event in last_day)
    page.select_option("#event-kind", "start")
    page.select_option("#event-agent", "wood")
    shows(page.locator("#event-count"), f"of {count} events")
