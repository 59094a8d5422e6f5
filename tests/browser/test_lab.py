"""The lab and the lessons in Chromium, served by the command itself."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import boilerhouse as bh
import pytest

pytest.importorskip("marimo", reason="the extra lab is not installed")
expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect

PATIENCE_S = 180
SLOW = {"timeout": 1000 * PATIENCE_S}

NAMED = b"""
name = "<script>alert(1)</script> **bold**"
period = { start = 2025-01-01, end = 2025-01-03 }
loads.pool.constant_kw = 10
fuels.gas.price_per_kwh = 0.1
boilers."<img src=x> *a* $b$" = { fuel = "gas", max_kw = 20 }
"""


@contextmanager
def served(folder, *arguments):
    """The address of a lab that runs in this folder, which is also its home."""
    log = folder / "lab.log"
    homes = ("HOME", "USERPROFILE", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME")
    with log.open("wb") as output:
        server = subprocess.Popen(
            [
                sys.executable,
                "-u",
                "-m",
                "boilerhouse",
                "lab",
                "--no-browser",
                "--port=0",
                *arguments,
            ],
            cwd=folder,
            env=os.environ | dict.fromkeys(homes, str(folder)),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + PATIENCE_S
        while not (address := _address(log)):
            assert server.poll() is None and time.monotonic() < deadline, log.read_bytes()
            time.sleep(0.1)
        yield address
    finally:
        server.terminate()
        try:
            server.wait(PATIENCE_S)
        finally:
            server.kill()
    assert b"Traceback" not in log.read_bytes()


def _address(log):
    """What the server printed, once it takes connections."""
    found = re.search(rb"http://(?:127.0.0.1|localhost):(\d+)[\w/?=-]*(?=\s)", log.read_bytes())
    with socket.socket() as probe:
        if found and probe.connect_ex(("127.0.0.1", int(found[1]))) == 0:
            return found[0].decode()


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with served(tmp_path_factory.mktemp("lab")) as address:
        yield address


@pytest.fixture
def open_page(visit):
    def opened(address, **how):
        page = visit(address, **how)
        page.set_default_timeout(1000 * PATIENCE_S)
        page.locator(".js-plotly-plot").first.wait_for()
        return page

    return opened


def shows(page, summary, part):
    for label, text in {
        "Renewable heat": f"{100 * summary.renewable_coverage:.1f}",
        "Operating cost": f"{summary.cost.operating:,.0f}",
        "Boiler starts": f"{sum(one.starts for one in summary.sources.values()):,}",
    }.items():
        expect(page.locator(f'[data-reading="{label}"] {part}')).to_have_text(text, **SLOW)


def test_a_slider_changes_the_figures_beside_the_pinned_baseline(
    lab, open_page, barriers, tmp_path
):
    written, no_tank = (
        bh.summarize(bh.simulate(bh.load("district", changes)))
        for changes in ({}, {"tanks.buffer.volume_m3": 0})
    )
    assert written.cost.fuel != pytest.approx(no_tank.cost.fuel, abs=10)
    page = open_page(lab)
    shows(page, written, "b")
    for part, count in (("[data-reading]", 3), (".knob", 1), (".side", 1), (".baseline", 0)):
        expect(page.locator(part)).to_have_count(count, **SLOW)
    day = page.frame_locator(".day iframe")
    expect(day.locator("#now")).not_to_have_text(day.locator("#now").inner_text(), **SLOW)
    day.get_by_role("button", name="Pause").press("Enter")
    expect(day.locator(".tank")).to_contain_text("200 m³")
    assert barriers(page) == []

    page.get_by_role("slider", name="buffer: volume").press("Home")
    shows(page, no_tank, "b")
    shows(page, written, ".baseline")
    expect(page.locator('[data-side="Now"] .legend').first).not_to_contain_text("buffer", **SLOW)
    expect(page.locator('[data-side="Baseline"] .legend').first).to_contain_text("buffer", **SLOW)
    expect(day.locator(".tank")).to_have_count(0, **SLOW)
    expect(day.locator("#play")).to_have_text("Play", **SLOW)
    assert page.locator(".chart").first.evaluate("(one) => one.scrollWidth <= one.clientWidth")

    with page.expect_download() as download:
        page.get_by_text("Scenario", exact=True).click()
    download.value.save_as(saved := tmp_path / download.value.suggested_filename)
    assert bh.summarize(bh.simulate(bh.load(saved))).cost.fuel == no_tank.cost.fuel

    page.get_by_role("button", name="Pin as baseline").click()
    expect(page.locator(".baseline")).to_have_count(0, **SLOW)
    page.get_by_role("checkbox", name="All settings").press("Space")
    page.get_by_role("slider", name="Low threshold").press("End")
    expect(page.locator(".refusal")).to_contain_text("5400 is above high_kw (4050)", **SLOW)
    page.get_by_role("button", name="Reset the sliders").click()
    shows(page, written, "b")
    shows(page, no_tank, ".baseline")


def test_a_brought_file_opens_on_a_phone_with_its_names_as_text(lab, open_page, barriers):
    page = open_page(lab, phone=True, dark=True)
    file = {"name": "mine.toml", "mimeType": "text/plain", "buffer": NAMED}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.locator("h1")).to_have_text("<script>alert(1)</script> **bold**", **SLOW)
    expect(page.locator('[data-reading="Fuel cost"] b')).to_have_text("48", **SLOW)
    expect(page.get_by_role("slider", name="<img src=x> *a* $b$: size")).to_be_in_viewport(**SLOW)
    expect(page.locator('[data-reading="Fuel cost"]')).to_be_in_viewport()
    expect(page.frame_locator(".day iframe").locator(".name").first).to_contain_text("<img", **SLOW)
    assert barriers(page) == []
    expect(page.locator(".legend").first).to_contain_text("<img src=x> *a* $b$", **SLOW)
    with page.expect_download() as download:
        page.get_by_text("Full report").click()
    assert download.value.suggested_filename == "mine-lab.html"
    assert b"&lt;script&gt;alert(1)" in download.value.path().read_bytes()
    assert page.evaluate("document.querySelector('#App').scrollWidth <= innerWidth")
    check_that_a_remedy_is_a_button_that_changes_the_plant(page)


def check_that_a_remedy_is_a_button_that_changes_the_plant(page):
    """The end of the visit above, since opening the lab takes longer than all of this."""
    short = NAMED.replace(b"max_kw = 20", b"max_kw = 8")
    file = {"name": "short.toml", "mimeType": "text/plain", "buffer": short}
    page.locator("input[type=file]").set_input_files(file)
    unmet = page.locator('[data-reading="Unmet heat"]')
    expect(unmet.locator("b")).to_have_text("96", **SLOW)
    page.get_by_role("button", name="Find remedies").click()
    page.get_by_role("button", name="Enlarge <img src=x> *a* $b$ to 10 kW").click()
    expect(unmet.locator("b")).to_have_text("0", **SLOW)
    expect(unmet.locator(".baseline")).to_have_text("96", **SLOW)
    expect(page.locator(".differences")).to_contain_text("Remedy: Enlarge", **SLOW)
    page.get_by_role("button", name="Reset the sliders").click()
    expect(unmet.locator("b")).to_have_text("96", **SLOW)


def test_a_lesson_opens_in_the_editor_as_a_copy_and_runs(browser, open_page, tmp_path):
    with served(tmp_path, "--lesson", "5") as address:
        page = open_page(address)
        assert (tmp_path / "lessons" / "5_own_controller.py").is_file()
        expect(page.get_by_text("Worked answer", exact=True)).to_have_count(4, **SLOW)
        page.close()
