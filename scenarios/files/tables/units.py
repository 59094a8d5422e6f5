"""Units of heat, price, temperature and irradiance, as headings and settings spell them."""

import re
from typing import Literal

import attrs

from ....sim.series import Floats
from .cells import tidy

_BTU_KWH = 1055.05585262 / 3.6e6  # the International Table Btu
_GALLON_M3 = 0.003785411784
_CUBIC_FOOT_M3 = 0.028316846592
_KW = {"w": 1e-3, "kw": 1.0, "mw": 1e3, "gw": 1e6, "mbh": 1e3 * _BTU_KWH, "квт": 1.0, "мвт": 1e3}
_KWH = {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3, "gwh": 1e6, "j": 1 / 3.6e6, "kj": 1 / 3600}
_KWH |= {"mj": 1 / 3.6, "gj": 1e3 / 3.6, "tj": 1e6 / 3.6, "kcal": 1.163e-3, "gcal": 1163.0}
_KWH |= {"btu": _BTU_KWH, "kbtu": 1e3 * _BTU_KWH, "mmbtu": 1e6 * _BTU_KWH, "гкал": 1163.0}
_KWH |= {"therm": 1e5 * _BTU_KWH, "dth": 1e6 * _BTU_KWH}
_KG = dict.fromkeys(("kg", "kilo", "kilogram"), 1.0) | {"lb": 0.45359237, "short ton": 907.18474}
_KG |= dict.fromkeys(("t", "tonne", "metric ton", "tonnellata", "tonelada"), 1e3)
_M3 = dict.fromkeys(("l", "litre", "liter", "litro", "ltr"), 1e-3) | {"hl": 0.1, "kl": 1.0}
_M3 |= dict.fromkeys(("m3", "nm3", "sm3", "smc", "cbm", "cubic metre", "cubic meter"), 1.0)
_M3 |= dict.fromkeys(("srm", "loose m3"), 1.0)
_M3 |= dict.fromkeys(("gal", "gallon", "us gal", "us gallon"), _GALLON_M3)
_M3 |= {"bbl": 42 * _GALLON_M3, "barrel": 42 * _GALLON_M3, "imperial gallon": 4.54609e-3}
_M3 |= {"cubic feet": _CUBIC_FOOT_M3, "ccf": 100 * _CUBIC_FOOT_M3, "mcf": 1e3 * _CUBIC_FOOT_M3}
_PER_HOUR = {"h": 1.0, "hr": 1.0, "hour": 1.0, "s": 3600.0, "d": 1 / 24, "day": 1 / 24}
_PER_HOUR |= {"std": 1.0, "tag": 1 / 24, "jour": 1 / 24, "min": 60.0, "sec": 3600.0}
_OF_WATER_M3 = _M3 | {"dm3": 1e-3, "ft3": _CUBIC_FOOT_M3} | {k: kg / 1e3 for k, kg in _KG.items()}
_DEGREES = {"°C": (0.0, 1.0), "°F": (32.0, 1.8), "K": (273.15, 1.0), "0.1 °C": (0.0, 10.0)}
"""Each unit's value at 0 °C, and how much that rises with each kelvin."""
_SPELLED = (
    (r"\b(?:(k)ilo|(m)ega|(g)iga)?-?(?:(w)att|(j)oule)(?=s?\b|-?hour|stunde)", r"\1\2\3\4\5"),
    (r"\b([km]) (wh?)\b(?! ?/? ?m-?2)", r"\1\2"),
    (r"\b([kmg]?w)s?[-·.* ]?(?:h|hr|hours?|stunden?)\b", r"\1h"),
    (r"\bmillion btu", "mmbtu"),
    (r"btuh\b", "btu/h"),
    (r"\bppl\b", "p/l"),
)
_SCALED = re.compile(
    r"(?:(?:\bx ?|\* ?|[(\[/] ?|\bin )(?:10+|0[.,]0*1)|(?<!\d)(?:1[ ,.']?|')000|\b10e?[36]"
    r"|\b(?:thousands?|millions?|tsd|mio)\b\.?(?: of)?) ?(?:[kmg]?[wj]|k?btu|therm)"
    r"|(?:[wj]|wh|btu(?:/hr?)?)[)\]]? ?[x*] ?(?:10+|0[.,]0*1)"
)

_CENT_WORDS = (
    r"(?:¢|\b(?:cts?|c€|(?:euro?|us)?cent(?:s|imes?|esimi)?|c[eé]ntimos|pence|gbx|[øö]re|snt|rp|rappen"
    r"|groszy?)(?![^\W\d]))"
)
_CENTS = rf"(?:(?<![^\W\d])(?:cs?|€ ?ct?|p|gbp ?p|gr|ore|(?:eur|usd?) ?c)|{_CENT_WORDS})"
_WHOLE = r"[€$£¥]|\b(?:eur|euros?|usd|dollars?|gbp|chf|dkk|sek|nok|pln|czk|kr(?!\.\w))\b"
_WHOLE += r"|\bcurrency(?= ?/)"
_CURRENCY = rf"{_WHOLE}|{_CENTS}\.? ?/"
_OTHER = re.compile(
    r"°|%|\b(deg ?[cf]|m3|m2|bar|[hk]?pa|kg|l ?/ ?(s|h|min)|m ?/ ?s|hz|k?var|k?va|rpm|mm)\b|m3"
)


def _any_of(*tables: dict[str, float]) -> str:
    return "|".join(sorted((name for table in tables for name in table), key=len, reverse=True))


_HEAT = re.compile(
    rf"(?<!\w)(?P<unit>{_any_of(_KW, _KWH)})s?(?: ?(?:th|t|el))?"
    r"(?: ?(?:/|per ) ?(?P<per>\w+)| (?P<hourly>hr?)$)?(?!\w)"
)
_FUEL = re.compile(rf"(?<![\w/])(?<!per )(?<!/ )({_any_of(_KG, _M3)})[sn]?( ?/ ?h)?$")
_FLOW = re.compile(
    rf"(?<![a-z])({_any_of(_OF_WATER_M3)})s?(?: ?/ ?| per |(?<=m3) ?)({_any_of(_PER_HOUR)})\b"
)
_AMOUNT = re.compile(
    rf"(?:(?P<count>[1-9]\d?[ ,.']?000|[1-9]\d*|thousand|million) ?)?"
    rf"(?P<unit>{_any_of(_KWH, _KG, _M3)})(?:s|(?<=wh)(?:el?|th))?\b"
)


@attrs.frozen
class Unit:
    """A unit as it is shown, and the factor that turns a value into one of ``base``."""

    name: str = attrs.field(eq=False)
    base: Literal["kW", "kWh", "kg", "m³", "kg/h", "m³/h", "W/m²", "Wh/m²"]
    factor: float = attrs.field(eq=lambda factor: f"{factor:.9g}")

    def __str__(self) -> str:
        return self.name


def _plain(text: str) -> str:
    text = text[:300].replace("GBp", "pence")
    text = re.sub(
        r"(?<=[a-z]{2})(?=(?:[kKMG]W[hH]?|GJ)(?![a-z]))|(?<=[a-z])(?=Per[A-Z])", " ", text
    )
    text = re.sub(r"(?<=Per)(?=[A-Z])", " ", tidy(text)).lower().replace("_", " ").replace("^", "")
    text = re.sub(r"\s+", " ", text).strip()
    for spelled, short in _SPELLED:
        text = re.sub(spelled, short, text)
    return text


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else."""
    text = _plain(cell)
    if re.fullmatch(r"\[.*\]|\(.*\)|-", text):
        return True
    text = text.removeprefix("in ")
    return bool(
        _HEAT.fullmatch(text)
        or _AMOUNT.fullmatch(text)
        or re.fullmatch(r"°? ?[cfk]|deg ?[cf]|%|mm|\S{1,5} ?/ ?\S{1,6}", text)
    )


def is_other_unit(label: str) -> bool:
    """Whether a heading names a unit that no heat load has."""
    return bool(_OTHER.search(_plain(label)) or names_money(label))


def names_money(label: str) -> bool:
    return bool(re.search(_CURRENCY, _plain(label)))


def heat_unit(label: str) -> Unit | None:
    """The unit of power or energy in a heading. One in brackets goes before one in the name."""
    text = _plain(label)
    units = []
    for part in [*re.findall(r"[(\[](.*?)[)\]]", text), text]:
        for found in _HEAT.finditer(part):
            name, per = found["unit"], found["per"] or found["hourly"]
            before, after = part[: found.start()], part[found.end() :]
            if (
                names_money(before)
                or before.endswith("per ")
                or (len(name) == 1 and re.match("[^,]", after))
            ):
                continue
            shown = _shown(name)
            if name in _KW and not per:
                units.append(Unit(shown, "kW", _KW[name]))
            elif name in _KWH and per in _PER_HOUR:
                units.append(Unit(f"{shown}/{per}", "kW", _KWH[name] * _PER_HOUR[per]))
            elif name in _KWH and re.fullmatch(r"|\d+(min)?|interval|step|month|week", per or ""):
                units.append(Unit(shown, "kWh", _KWH[name]))
        if units:
            break
    share = re.search(r"[(\[](%|°\w|m3.*)[)\]]", text)
    return units[0] if len(set(units)) == 1 and not (share or _SCALED.search(text)) else None


def fuel_unit(label: str) -> Unit | None:
    """The volume or mass in a heading, or that per hour."""
    text = _plain(label)
    if names_money(text) or re.search(r"\bx ?10|\b10+ ?[a-z]|thousand|tsd", text):
        return None
    for part in [*re.findall(r"[(\[](.*?)[)\]]", text), text]:
        found = _FUEL.search(part)
        if found and (len(found[1]) > 1 or found[0] == part or part.endswith(f" in {found[0]}")):
            name, rate = found[1], "/h" * bool(found[2])
            bases = ("kg", "kg/h") if name in _KG else ("m³", "m³/h")
            return Unit(_shown(name) + rate, bases[bool(rate)], (_KG | _M3)[name])
    return None


def flow_unit(label: str) -> Unit | None:
    """The flow of water in a heading. A kg counts as a litre."""
    text = _plain(re.sub(r"(?i)(?<![a-z])(l|kg|gal)_(?=(h|min|s|d)\b)", r"\1/", label))
    for short, spelled in (("lp", "l"), ("gp", "gal"), ("cf", "ft3")):
        text = re.sub(rf"\b{short}(?:(h|s)|(m))\b", rf"{spelled}/\1\2", text)
    if not (found := _FLOW.search(re.sub(r"/m\b", "/min", text))):
        return None
    amount, per = found.groups()
    return Unit(f"{_shown(amount)}/{per}", "m³/h", _OF_WATER_M3[amount] * _PER_HOUR[per])


def _shown(name: str) -> str:
    known = "W kW MW GW MBH Wh kWh MWh GWh J kJ MJ GJ TJ Gcal Btu kBtu MMBtu Nm3 Sm3"
    return next((unit for unit in known.split() if unit.lower() == name), name).replace("3", "³")


def price_unit(label: str) -> Unit | None:
    """The amount that a price is for. Cents count as hundredths of the currency."""
    text = _plain(label)
    if re.search(rf"\b(?:mills|(?:tsd|mio|thousand|million|1000|k)\.? ?(?:{_CURRENCY}))", text):
        return None
    for at in (
        *(per.end() for per in re.finditer(r"/ ?|\b(?:per|pro|je|par|pr\.?) ", text)),
        *(money.end() + 1 for money in re.finditer(_CURRENCY, text)),
        *(bracket.end() for bracket in re.finditer(r"[(\[]", text)),
        0,
        text.rfind(" ") + 1,
    ):
        found = _AMOUNT.match(text, at)
        if not found:
            continue
        name, count = found["unit"], found["count"] or ""
        marked = re.search(r"(/ ?|per )$", text[:at])
        if len(name) == 1 and not (marked or count or text.strip("[]()") == name):
            continue
        if count[:1].isdigit() and not marked and not re.fullmatch(r"1[ ,.']?0+", count):
            continue
        if len(count) > 20 or re.fullmatch(r"[0 ,.']+", count):
            continue
        size = {"": 1, "thousand": 1e3, "million": 1e6}.get(count) or int(re.sub(r"\D", "", count))
        cents = re.search(rf"{_CENTS}\.? ?(/ ?|per |pro |je )?$", text[:at])
        # In "CT price, $/gal" the currency beside the amount is the one that counts.
        whole = re.search(rf"(?:{_WHOLE}) ?(/ ?|per )$", text[:at])
        cents = cents or re.search(_CENT_WORDS + (rf" ?(?:{_WHOLE})" if whole else ""), text)
        shown = "cents " * bool(cents) + "per " + f"{count} " * bool(count) + _shown(name)
        shown = re.sub(r"1[ ,.']000", "1000", shown)
        base = "kWh" if name in _KWH else "kg" if name in _KG else "m³"
        return Unit(shown, base, (0.01 if cents else 1) / size / (_KWH | _KG | _M3)[name])
    return None


def temperature_unit(label: str) -> str | None:
    """°C, °F or K, or 0.1 °C for tenths."""
    text = re.sub(r"\b(te?mp)([cf])\b", r"\1 \2", _plain(label).replace("°", " °"))
    for unit, letter, word in (
        ("°C", "c", "celsius"),
        ("°F", "f", "fahrenh"),
        ("K", "k", "kelvin"),
    ):
        if re.search(
            rf"{word}|(° ?|\bdeg(rees?|\.)? ?|grad ?|\bo){letter}\b|\b{letter}$"
            rf"|[(\[][?\ufffd]*{letter}[)\]]",  # a code page may have lost the sign for degrees
            text,
        ):
            tenths = re.search(r"\b(0[.,]1|1/10|tenths?|zehntel)\b", text)
            return "0.1 °C" if tenths and unit == "°C" else unit
    return None


def to_celsius(values: Floats, unit: str | None) -> Floats:
    """Values in one of the units of `temperature_unit`. With None they are in °C."""
    zero, per_k = _DEGREES[unit or "°C"]
    return (values - zero) / per_k


def from_celsius(values: Floats, unit: str) -> Floats:
    zero, per_k = _DEGREES[unit]
    return values * per_k + zero


def irradiance_unit(label: str) -> Unit | None:
    """W/m², or an energy per area and step."""
    text = _plain(label)
    found = re.search(r"\b(k?wh?|[km]?j) ?(?:/|per)? ?(c?m)-?2|\b(mj)/(hr|day)", text)
    if not found:
        return None
    name, area = found[1] or found[3], found[2] or "m"
    factor = 1e3 * (_KW | _KWH)[name] * (1e4 if area == "cm" else 1)
    return Unit(f"{_shown(name)}/{area}²", "W/m²" if name in _KW else "Wh/m²", factor)
