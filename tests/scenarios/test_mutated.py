"""A damaged scenario either runs with its balance closed, or is refused with a message."""

from pathlib import Path

import boilerhouse as bh
import pytest
from hypothesis import given, settings
from mutations import check_runs_or_is_refused, documents, texts

EVERY_KIND = Path(__file__).parents[1] / "stored" / "format-1" / "plant.toml"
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


@pytest.mark.parametrize(
    "path",
    [
        "boilers.peak.max_kw",
        "buildings.school.emitter_kw",
        "links.coil.max_kw",
        "tanks.store.volume_m3",
    ],
)
def test_a_size_whose_rounding_would_open_the_balance_is_refused(path):
    assert check_runs_or_is_refused(EVERY_KIND, {path: 1e6}) is not None
    with pytest.raises(bh.InputError, match=f"{path}: .* must be at most 1000000"):
        bh.load(EVERY_KIND, {path: 1e12})


@pytest.mark.parametrize("encoding", ["\0", "idna", "undefined", "hex", "utf-32"])
def test_an_encoding_that_cannot_serve_is_refused(encoding, tmp_path):
    (tmp_path / "load.csv").write_bytes("time,Wärme kW\n2025-03-29,1\n".encode("cp1252"))
    with pytest.raises(bh.InputError, match="encoding"):
        bh.load(
            EVERY_KIND, {"loads.workshop": {"file": tmp_path / "load.csv", "encoding": encoding}}
        )
