"""Feed damaged input to our own parsers: `make fuzz`, or `fuzz.py SECONDS SEED PARSER...`.

Each input must be read, or refused with a message. Each other kind of ending is printed once, and
its input is kept in a temporary folder. SECONDS are those of the CPU for each parser.
"""

import json
import random
import re
import sys
import tempfile
import time
import tomllib
import traceback
import warnings
from datetime import datetime, timedelta
from pathlib import Path

import boilerhouse as bh
import tomli_w
from boilerhouse.scenarios.bundled import example_files
from boilerhouse.scenarios.signals import Measured
from boilerhouse.sim.spec import rules
from boilerhouse.sim.tables import hints
from mutations import NUMBERS, OTHERS
from sample_files import SAMPLES

SLOW_S = 10
WORDS = [
    *(
        "",
        " ",
        "NaN",
        "inf",
        "1e308",
        "-1e17",
        "1e-320",
        "0",
        "-1",
        "-999",
        "24",
        "9" * 30,
        "9" * 5000,
    ),
    *(
        "1,5",
        "1.000",
        "x",
        '"',
        "'",
        "=1+1",
        "\0",
        "²",
        "٣",
        "½",
        "[",
        "]",
        "(",
        "*",
        "#",
        "\\",
        "{",
    ),
    *("kWh", "m³", "°F", "%", "EUR/MWh", "per 0 l", "time", "date", "year", "hour", "from", "\n"),
    *("[l/d]", "(t)", "[0.1 °C]", "[x 1000]", "[1/h]", "[]", "unit", "[min]", "(%)", "[10 kg/h]"),
]
TIMES = [
    *(
        "00:00",
        "24:00",
        "25:61",
        "0001-01-01",
        "9999-12-31 23:59",
        "2024-02-29",
        "1900-01-01",
        "13",
    ),
    *("2025-10-26 02:00:01", "2025-03-30 02:30", "Europe/Nowhere", "+99:99", "-24:00", "Z", "CEST"),
    *("2025-W54", "2025-Q5", "31.02.", "PM", "00", "60", "366", "0000", "1e18", "45000.5", "Mai"),
]
STAMPS = [
    *("%Y-%m-%dT%H:%M+01:00", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%Y%m%d%H%M%S", "%Y;%m;%d;%H"),
    *("%d %b %Y;%H:%M", "%Y;%j;%H", "%d.%m.%Y %H:00 - %d.%m.%Y %H:59", "%Y-%m-%d %H:%M:%S.%f UTC"),
]
HEADINGS = {"%Y;%m;%d;%H": "year;month;day;hour", "%Y;%j;%H": "year;day;hour"}
PLANT = {
    "loads": {"site": {"constant_kw": 30}},
    "fuels": {"oil": {"kwh_per_kg": 12, "density_kg_m3": 840}},
    "boilers": {"main": {"fuel": "oil", "max_kw": 60}},
}
SIGNALS = {
    "boilers.main.burning": {"column": "status", "values": [4]},
    "boilers.main.heat_kw": {"flow_column": "v", "supply_column": "top", "return_column": "back"},
    "boilers.main.fuel_kw": {"column": "meter", "cumulative": True},
    "boilers.main.flow_m3_h": {"column": "v"},
    "silos.store.stock_kg": {"column": "stock"},
    "tanks.buffer.fill": {"column": "fill"},
    "tanks.buffer.top_c": {"column": "top"},
    "weather.temperature_c": {"column": "back", "scale": 0.1},
}


def table(heading, row, stamp="%Y-%m-%d %H:%M", step_h=1.0):
    first = datetime(2025, 10, 25, 12)
    times = (f"{first + timedelta(hours=n * step_h):{stamp}}" for n in range(30))
    rows = (
        f"{when};" + row.format(v=40 + n * 7 % 10, m=900 + 40 * n, s=n % 3 * 2, a="AB"[n % 2])
        for n, when in enumerate(times)
    )
    return "\n".join([heading, *rows, ""])


TABLES = [
    *(("weather.file", text) for text in SAMPLES.values()),
    ("loads.site.file", table("# in kW, UTC+1\ntime;heat", "{v},5")),
    ("loads.site.file", table("time;entity_id;state;unit", "sensor.{a};{v};kW")),
    ("loads.site.file", table("Read Date;meter reading (kWh)", "{m}", "%Y-%m-%d", 720)),
    ("loads.site.file", "from,to,kWh\n2025-01-01,2025-01-02,900\n2025-01-03,2025-01-06,800\n"),
    ("loads.site.file", f"Date,{','.join(map(str, range(1, 25)))}\n2025-01-13{',5 kW' * 24}\n"),
    ("fuels.oil.price_file", table("time;area;price [EUR/MWh]", "DK1;{v}")),
    ("fuels.oil.price_file", "week;€/1000 l\n2025-W03;1.010,5\n2025-W02;990\n2025-W01;985,25\n"),
    ("buildings.all.file", "name;heat_loss_kw_per_k;count;hours\nA;1,5;2;06:00-22:00\nB;3;1;\n"),
]


def damaged(text, dice, words, separators=r"([,;\t\n=]| +)"):
    for _ in range(dice.randint(1, 3)):
        parts = re.split(separators if dice.random() < 0.7 else r"(\n)", text)
        at, word = dice.randrange(len(parts)) // 2 * 2, dice.choice(words)
        at = min(at, dice.randrange(len(parts)) // 2 * 2)  # headings matter most
        match dice.randrange(7):
            case 0:
                del parts[at : at + dice.choice([1, 2, 20, len(parts)])]
            case 1:
                parts.insert(dice.randrange(len(parts)), "".join(parts[at : at + 2]))
            case 2:
                parts[at] += word
            case 3:
                parts = [word if part == parts[at] else part for part in parts]
            case _:
                parts[at] = word
        text = "".join(parts)
    return text


def load_table(key, text, dice, folder):
    (folder / "data.csv").write_bytes(text.encode(dice.choice(["utf-8"] * 5 + ["utf-16"])))
    changes, owner = {key: "data.csv"}, key.rpartition(".")[0]
    if owner == "buildings.all":
        changes |= {"weather.preset": "mannheim", f"{owner}.kind": "steady"}
    else:
        changes[f"{owner}.gaps"] = dice.choice([None, "neighbours", "hold"])
        changes[f"{owner}.stamps"] = dice.choice([None, None, "end"])
        changes["period.timezone"] = dice.choice([None, "Europe/Berlin", "UTC-03:00"])
    changes = {path: value for path, value in changes.items() if value}
    (folder / "plant.toml").write_text(tomli_w.dumps(PLANT), encoding="utf-8")
    (folder / "changes.json").write_text(json.dumps(changes), encoding="utf-8")
    bh.load(folder / "plant.toml", changes)


def tables(dice, folder):
    key, text = dice.choice(TABLES)
    load_table(key, damaged(text, dice, WORDS + TIMES[:7]), dice, folder)


def times(dice, folder):
    stamp = dice.choice(STAMPS)
    heading = HEADINGS.get(stamp, "date;time" if ";" in stamp else "time")
    text = table(f"{heading};kW", "{v}", stamp, dice.choice([0.25, 1, 1, 24, 730]))
    text = damaged(text, dice, TIMES + WORDS[:12], dice.choice([r"([;\n])", r"([;\n:./ T+-])"]))
    load_table("loads.site.file", text, dice, folder)


def scenarios(dice, folder):
    example = dice.choice(list(example_files().values()))
    text = example.read_text(encoding="utf-8")
    if dice.random() < 0.25:
        text = damaged(text, dice, WORDS + TIMES)
    else:
        text = tomli_w.dumps(with_other_values(tomllib.loads(text), dice))
    text = re.sub(
        r'(?<=file = ")|(?<=extends = ")(?=.*toml")', f"{example.parent.as_posix()}/", text
    )
    (folder / "plant.toml").write_text(text, encoding="utf-8")
    bh.load(folder / "plant.toml", {"period.start": "2025-01-14", "period.end": "2025-01-16"})


def with_other_values(document, dice, keys=()):
    """Any value, also a table or an item of a list, is dropped or replaced by any other."""

    def places(holder):
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            yield holder, key
            if isinstance(holder[key], dict | list):
                yield from places(holder[key])

    for _ in range(dice.randint(1, 2)):
        holder, key = dice.choice(list(places(document)) or [(document, "name")])
        if keys and isinstance(holder, dict) and dice.random() < 0.6:
            key = dice.choice(keys)
        elif holder and dice.random() < 0.15:
            del holder[key]
            continue
        old = holder.get(key) if isinstance(holder, dict) else holder[key]
        alike = [NUMBERS] * 8 * isinstance(old, int | float)  # these get past the check of types
        value = dice.choice(dice.choice([NUMBERS, OTHERS, WORDS, TIMES, *alike]))
        holder[key] = tomllib.loads(tomli_w.dumps({"copy": value}))["copy"]
    return document


def signals(dice, folder):
    heading = "time;status;v [l/min];top [°C];back [°C];meter [kWh];stock [t];fill;unit"
    text = table(heading, "{s};10;{v};30;{m};{s};{v};%", step_h=1 / 6)
    document = json.loads(
        json.dumps(PLANT | {"measured": {"files": "log.csv", "signals": SIGNALS}})
    )
    if dice.random() < 0.4:
        text = damaged(text, dice, WORDS + TIMES[:7])
    elif dice.random() < 0.7:
        signal = hints(Measured)["signals"].__args__[1]
        with_other_values(document["measured"]["signals"], dice, list(rules(signal)))
    else:
        with_other_values(document, dice, list(rules(Measured)))
    (folder / "log.csv").write_text(text, encoding="utf-8")
    (folder / "plant.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    json.dumps(bh.summarize(bh.audit(folder / "plant.toml")).to_dict(), allow_nan=False)


PARSERS = {one.__name__: one for one in (tables, times, scenarios, signals)}


def fuzz(name, seconds, seed, home):
    """The number of kinds of crash. A warning of numpy's is one, as a user would see it."""
    kinds, tried, read, end_s = set(), 0, 0, time.process_time() + seconds
    while (began_s := time.process_time()) < end_s:
        (folder := home / f"{name}-{len(kinds)}").mkdir(exist_ok=True)
        tried, fault = tried + 1, None
        try:
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                PARSERS[name](random.Random(f"{seed} {tried}"), folder)
            read += 1
        except bh.BoilerhouseError:
            pass
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            ours = [one for one in frames if "site-packages" not in one.filename][-1]
            fault = (f"{type(error).__name__} at {ours.filename}:{ours.lineno}", str(error)[:200])
        if not fault and time.process_time() - began_s > SLOW_S:
            fault = ("slow", f"it took over {SLOW_S} s")
        if fault and fault[0] not in kinds:
            kinds.add(fault[0])
            print(f"{folder}: {': '.join(fault)}", flush=True)
    print(f"{name}: {tried:,} inputs, {read:,} read, {len(kinds)} kinds of crash", flush=True)
    return len(kinds)


def main(seconds=180, seed=None, *names):
    seed, home = seed or int(time.time()), Path(tempfile.mkdtemp(prefix="fuzz-"))
    print(f"seed {seed}", flush=True)
    return bool(sum(fuzz(name, float(seconds), seed, home) for name in names or PARSERS))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
