import boilerhouse as bh
import pytest

FUEL = "<img src=x onerror=alert(1)>"
CHANGE = {"alpha": 2, "beta": 2, "lowest": -0.1, "highest": 0.1}
OIL = {
    "name": "</script><script>alert(2)</script>",
    "economics": {"currency": "<b>", "years": 5},
    "loads": {"house": {"constant_kw": 10}},
    "fuels": {"oil": {"price_per_kwh": 0.1}, FUEL: {"price_per_kwh": 0.05, "price_change": CHANGE}},
    "boilers": {"main": {"fuel": "oil", "max_kw": 12}},
}


@pytest.mark.parametrize("study", [bh.invest, bh.risk])
def test_the_page_draws_on_a_phone_and_names_stay_text(visit, tmp_path, study):
    project = bh.load(OIL, {"boilers.main.fuel": [FUEL, "oil"], "investments.boiler.cost": 9000})
    study(project, bh.load(OIL)).page().save(tmp_path / "page.html")
    page = visit(tmp_path / "page.html", phone=True)
    page.wait_for_selector("body[data-ready]", timeout=90_000)
    page.wait_for_selector(".js-plotly-plot .main-svg", state="attached")
    assert OIL["name"] in page.inner_text("h1")
    assert FUEL in page.inner_text("body")
    assert page.locator("img[src=x]").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
