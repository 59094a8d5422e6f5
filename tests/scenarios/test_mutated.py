"""A damaged scenario either runs with its balance closed, or is refused with a message."""

import pytest
from hypothesis import given, settings
from mutations import check_runs_or_is_refused, documents, texts

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_changed_keys_and_tables():
    ran = []

    @settings(max_examples=200)
    @given(documents())
    def attempt(document):
        ran.append(check_runs_or_is_refused(document) is not None)

    attempt()
    assert 0.1 < sum(ran) / len(ran) < 0.9, "both outcomes must be tried"


@given(text=texts())
def test_slips_in_the_text(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("slip") / "plant.toml"
    path.write_bytes(text)
    check_runs_or_is_refused(path, {"period": {"start": "2025-03-01", "end": "2025-03-02"}})
