"""The report's size, and the browser's time for each action with 100,000 events and with few."""

import shutil
import tempfile
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median

import boilerhouse as bh
import numpy as np
from playwright.sync_api import Browser, sync_playwright

ACTIONS = {
    "zoom to a month": "document.querySelector('[data-span=\"2592000\"]').click()",
    "zoom to a day": "document.querySelector('[data-span=\"86400\"]').click()",
    "next event": "byId('next-event').click()",
    "show the year": "document.querySelector('[data-span=Infinity]').click()",
    "search": "search('wood start')",
    "search for a date": "search('2025-11-21')",
    "clear the search": "search('')",
}
_SEARCH = """() => { window.search = (text) => {
  byId("event-text").value = text;
  byId("event-text").dispatchEvent(new Event("input"));
}; }"""
_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def cycling(folder: Path) -> "bh.Scenario":
    """A year of a boiler on a tank that is far too small, under a load that jumps."""
    loads = np.random.default_rng(1).uniform(10, 130, 2 * 8760)
    start, step = datetime(2025, 1, 1), timedelta(minutes=30)
    rows = "".join(f"{start + n * step},{kw:.3f}\n" for n, kw in enumerate(loads))
    (folder / "load.csv").write_text(f"time,heat\n{rows}", encoding="utf-8")
    return bh.load(
        {
            "loads": {"town": {"file": str(folder / "load.csv"), "unit": "kW", "timezone": "UTC"}},
            "fuels": {"chips": {"price_per_kwh": 0.03}, "gas": {"price_per_kwh": 0.08}},
            "boilers": {
                "wood": {"fuel": "chips", "max_kw": 100, "min_kw": 60},
                "peak": {"fuel": "gas", "max_kw": 200},
            },
            "tanks": {"buffer": {"volume_m3": 0.2, "hot_c": 90, "cold_c": 60}},
            "controller": {"kind": "hysteresis"},
        }
    )


def costs_s(browser: Browser, path: Path) -> dict[str, float]:
    """The processor time of the page's thread for opening it, and for each action's first use."""
    page = browser.new_page(viewport={"width": 1360, "height": 900})
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent_s() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(one["value"] for one in metrics if one["name"] == "TaskDuration")

    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]", timeout=120_000)
    costs = {"open": spent_s()}
    page.evaluate(_SEARCH)
    page.click("nav >> text=Dispatch")
    for name, script in ACTIONS.items():
        before = spent_s()
        page.evaluate(f"() => {{ {script}; return {_PAINTED}; }}")
        costs[name] = spent_s() - before
    page.close()
    return costs


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, paths = Path(name), []
        for label, scenario in (("district", bh.load("district")), ("cycling", cycling(folder))):
            run = bh.simulate(scenario)
            paths.append(bh.report(run).save(folder / f"{label}.html"))
            print(f"{label}: {len(run.log):,} events, {paths[-1].stat().st_size / 1e6:.1f} MB")
        if (chromium := shutil.which("chromium")) is None:
            print("Chromium is not on PATH, so the page is not timed.")
            return
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium)
            rounds = [[costs_s(browser, path) for path in paths] for _ in range(3)]
    for action in rounds[0][0]:
        few, many = (median(pair[side][action] for pair in rounds) for side in (0, 1))
        print(f"{action}: {1000 * many:.0f} ms, {many / few:.1f} times district's")


if __name__ == "__main__":
    main()
