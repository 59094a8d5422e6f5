"""Chromium for the tests of pages, with no way out to the network."""

import shutil
from urllib.parse import urlsplit

import pytest

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
DESKTOP, PHONE = (1360, 900), (390, 844)

# Each new window would load pages for its own tool bar, and draw on an emulated graphics card.
# This list replaces Playwright's, so its second and third lines repeat what matters of that one.
UNUSED = (
    "InitialWebUI,PreloadTopChromeWebUI,SpareRendererForSitePerProcess,WebUIOmniboxAimPopup",
    "AimEnabled,HttpsUpgrades,LensOverlay,MediaRouter,NetworkTimeServiceQuerying",
    "AvoidUnnecessaryBeforeUnloadCheckSync,OptimizationHints,PaintHolding",
    "WebUIOmniboxFullPopup,WebUIOmniboxPopup",
)
FLAGS = ["--disable-gpu", "--disable-software-rasterizer", f"--disable-features={','.join(UNUSED)}"]


@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        pytest.skip("Chromium is not on PATH; on Debian, apt-get install chromium")
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """``visit(path or url, phone=False, dark=False)`` opens a page.

    Only that file or server is reached. Any other request, a console error, an uncaught
    exception or a dialog fails the test.
    """
    contexts, problems = [], []

    def open_page(target, phone=False, dark=False):
        url = target if isinstance(target, str) else target.as_uri()
        width, height = PHONE if phone else DESKTOP
        context = browser.new_context(
            viewport={"width": width, "height": height},
            has_touch=phone,
            is_mobile=phone,
            color_scheme="dark" if dark else "light",
            timezone_id="America/Los_Angeles",  # no plant's, so a time on the reader's clock shows
        )
        contexts.append(context)

        def refuse(route):
            problems.append(f"request for {route.request.url}")
            route.abort()

        def dismiss(dialog):
            problems.append(f"dialog: {dialog.message}")
            dialog.dismiss()

        context.route(lambda other: urlsplit(other)[:2] != urlsplit(url)[:2], refuse)
        page = context.new_page()
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", dismiss)
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture(scope="package")
def barriers():
    """``barriers(page)`` lists what axe-core finds serious or critical on a page as it stands."""
    axe = pytest.importorskip(
        "axe_playwright_python.sync_playwright", reason="axe is missing"
    ).Axe()

    def found(page):
        return [
            f"{rule['id']} at {node['target']}: {node['html'][:200]} {node['failureSummary']}"
            for rule in axe.run(page).response["violations"]
            for node in rule["nodes"]
            if node["impact"] in ("serious", "critical")
        ]

    return found
