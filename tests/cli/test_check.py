import json
from pathlib import Path

import pytest

LOAD = "Zeit;Wärme [MW]\n" + "".join(
    f"13.01.2025 {hour:02}:00;1,5\n" for hour in range(24) if not 5 <= hour < 11
)
PLANT = """name = "Süd"
[loads.town]
file = "load.csv"
gaps = "zero"
[fuels.oil]
price_file = "oil.csv"
[boilers.one]
fuel = "oil"
max_kw = 2000
efficiency = 1
"""


def save(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def facts(cli, *arguments):
    done = cli("check", *arguments, "--json")
    assert done.code == 0, done.err
    return json.loads(done.out)


def test_a_load_with_a_long_gap_is_described_with_a_warning(cli):
    found = facts(cli, save("load.csv", LOAD), "--timezone", "Europe/Berlin")
    keys = ("rows", "step_s", "missing_steps", "energy_kwh", "peak_kw", "start")
    assert [found[key] for key in keys] == [18, 3600, 6, 27000, 1500, "2025-01-12T23:00:00+00:00"]
    done = cli("check", "load.csv")
    assert "a gap of 6 h" in done.err
    for text in ("semicolons", "day first", "Wärme [MW]", "1 h", "27,000.0 kWh"):
        assert text in done.out
    assert "|" + "█" * 13 + " " * 14 + "█" * 33 in done.out


def test_the_kind_is_told_from_the_content(cli):
    rows = "\n2025-01-01,3\n2025-01-02,5\n"
    assert facts(cli, save("a.csv", "day,temperature" + rows))["mean_temperature_c"] == 4
    assert "not solar collectors" in cli("check", "a.csv").out
    prices = facts(cli, save("a.csv", "day,price" + rows))
    assert (prices["first"], prices["last"], prices["mean"]) == (3, 5, 4)
    assert "a run needs" in prices["warnings"][0]
    assert "--as load" in cli("check", save("a.csv", "day,value" + rows)).err
    assert facts(cli, "a.csv", "--unit", "MWh", "--cumulative")["energy_kwh"] == 2000
    assert facts(cli, "a.csv", "--unit", "$/gallon")["unit"] == "per gallon"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["load.csv", "--as", "load"], 'With check, that is --unit "kW"'),
        (["load.csv", "--stamps", "ned"], "--stamps"),
        (["load.csv", "--unit", "kW", "--timezone", "Europe/Berln"], "did you mean Europe/Berlin"),
        (["load.csv", "--seed", "1"], "for a scenario"),
        (["plant.toml", "--unit", "kW"], "for a data file"),
        (["absent.csv"], "no such file"),
    ],
)
def test_refusals(cli, arguments, said):
    save("load.csv", LOAD.replace("[MW]", ""))
    done = cli("check", *arguments, "--json")
    assert (done.code, done.out) == (2, "")
    assert said in done.err


def test_a_heading_cannot_steer_the_terminal(cli):
    done = cli("check", save("load.csv", LOAD.replace("Wärme", "\x1b[2J")))
    assert done.code == 0
    assert "\x1b" not in done.out + done.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_from_notepad_shows_its_files(cli, encoding):
    save("load.csv", LOAD)
    save("oil.csv", "time,price_per_kwh\n2025-01,0.1\n2025-02,0.2\n")
    found = facts(cli, save("plant.toml", PLANT.replace("\n", "\r\n"), encoding))
    assert found["name"] == "Süd"
    assert found["period"]["end"] == "2025-01-14T00:00:00+00:00"
    assert found["files"]["loads.town"]["energy_kwh"] == 27000
    assert "filled with zero" in found["filled"][0]
    assert "oil.csv is read as prices" in cli("check", "plant.toml").out
