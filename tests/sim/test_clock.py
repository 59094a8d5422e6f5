from datetime import UTC, datetime, timedelta

import pytest
from boilerhouse.sim.clock import Calendar


@pytest.mark.parametrize(
    ("minutes", "edges"), [(40, [0, 5, 20, 35, 40]), (70, [0, 5, 20, 35, 50, 65, 70])]
)
def test_quarters_follow_the_clock_however_short_the_period(minutes, edges):
    start = datetime(2025, 1, 1, 6, 10, tzinfo=UTC)
    calendar = Calendar(start, start + timedelta(minutes=minutes))
    assert (calendar.quarter_edges() / 60).tolist() == edges
