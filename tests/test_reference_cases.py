"""A measured Danish load, against a separate exact calculation of the same rules."""

import json

import pytest
from pytest import approx

HYSTERESIS = ["kind=hysteresis", "on_below=0.2", "off_above=0.9"]


@pytest.mark.parametrize(
    ("controller", "volume_m3", "wood_kwh", "gas_kwh", "starts"),
    [
        ([], 0, 18_526_404.2, 3_232_740.4, 106),
        ([], 50, 21_597_795.3, 163_093.5, 373),
        ([], 200, 21_650_768.3, 115_353.0, 94),
        ([], 1000, 21_754_761.6, 39_266.3, 19),
        (HYSTERESIS, 200, 21_623_288.3, 140_619.6, 1671),
    ],
)
def test_billund(cli, shared_data, controller, volume_m3, wood_kwh, gas_kwh, starts):
    case = shared_data.parent / "cases" / "billund.toml"
    if not case.is_file():
        pytest.skip("the reference cases are not beside the reference data")
    sets = [f"tanks.buffer.volume_m3={volume_m3}", *(f"controller.{key}" for key in controller)]
    result = cli("run", case, "--json", *(f"--set={one}" for one in sets))
    summary = json.loads(result.out)
    assert summary["demand_kwh"] == approx(21_759_144.6, abs=0.05)
    assert summary["peak_demand_kw"] == approx(7137.17, abs=0.005)
    assert summary["sources"]["wood"]["heat_kwh"] == approx(wood_kwh, abs=0.05)
    assert summary["sources"]["peak"]["heat_kwh"] == approx(gas_kwh, abs=0.05)
    assert summary["sources"]["wood"]["starts"] == starts
