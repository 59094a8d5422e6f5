import boilerhouse as bh
import pytest


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("papers") / "ciotti"
    return bh.reproduce("ciotti", out=folder), folder / "reproduce.html"


@pytest.mark.parametrize("phone", [False, True])
def test_every_chart_draws_and_the_misses_stand_out(visit, saved, phone):
    result, path = saved
    page = visit(path, phone=phone)
    for title in ("Fig. 3a", "Fig. 3b", "Fig. 4: yearly cost", "Fig. 4: CO₂", "Fig. 2", "Eq. 1 to"):
        chart = page.locator("figure", has_text=title).first
        chart.scroll_into_view_if_needed()
        chart.locator(".scatterlayer .trace").first.wait_for(state="attached")
    cost = page.locator("figure", has_text="Fig. 4: yearly cost")
    assert cost.locator(".scatterlayer .trace").last.locator(".point").count() == 4

    table = page.locator("table", has=page.get_by_text("Printed in", exact=True))
    assert table.locator("tbody th").all_inner_texts() == [row.figure for row in result]
    missed = [row.figure for row in result if row.agrees is False]
    assert table.locator("tbody tr.marked th").all_inner_texts() == missed != []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
