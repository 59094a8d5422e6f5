"""Words and units for the names in a log, which carry their unit: ``heat_kw``, ``air_c``."""

from collections.abc import Mapping
from typing import Any, NamedTuple

_ENDINGS = {
    "cost_per_kwh": ("cost", "per kWh"),
    "kwh_per_m2": ("", "kWh/m²"),
    "kwh_per_kw": ("yield", "kWh/kW"),
    "per_kwh": ("", "per kWh"),
    "kwh_m2": ("", "kWh/m²"),
    "w_m2": ("", "W/m²"),
    "kg_s": ("", "kg/s"),
    "m3_h": ("", "m³/h"),
    "kwh": ("", "kWh"),
    "kw": ("", "kW"),
    "kg": ("", "kg"),
    "m2": ("", "m²"),
    "m3": ("", "m³"),
    "kh": ("", "K·h"),
    "c": ("", "°C"),
    "k": ("", "K"),
    "h": ("", "h"),
}
_SHARES = ("fill", "share", "coverage", "efficiency", "fraction", "modulation")
_WORDS = {"ghi": "sunshine", "co2": "CO₂", "co": "CO", "nox": "NOx", "lifecycle": "life-cycle"}
_WORDS |= {"cop": "COP", "chp": "CHP", "chps": "CHPs", "pv": "PV"}


def named(key: str) -> tuple[str, str]:
    """A key's words and its unit. A share has the unit ``%``, and is shown times 100."""
    unit = "%" if key.endswith(_SHARES) else ""
    for ending, (kept, its_unit) in _ENDINGS.items():
        if f"_{key}".endswith(f"_{ending}") and (kept or key != ending):
            key, unit = key.removesuffix(ending) + kept, its_unit
            break
    words = " ".join(_WORDS.get(word, word) for word in key.split("_") if word)
    return words.replace("full load", "full-load").replace("start up", "start-up"), unit


def capital(words: str) -> str:
    """With a capital first, and the rest as it is: CO₂ stays CO₂."""
    return words[:1].upper() + words[1:]


def heading(words: str, unit: str) -> str:
    """Of a table's column. Shares carry their own %, so that unit is left out."""
    return capital(words) + (f" ({unit})" if unit not in ("", "%") else "")


class Scale(NamedTuple):
    """A unit for display, and its size in kWh or kg."""

    unit: str
    size: float


def energy_scale(figures: Mapping[str, Any]) -> Scale:
    """One unit for all the heat on a page, so that its figures compare at a glance."""
    largest_kwh = max(figures["demand_kwh"], figures["produced_kwh"])
    return Scale("MWh", 1e3) if largest_kwh >= 1e5 else Scale("kWh", 1.0)


def mass_scale(kg: float) -> Scale:
    return Scale("t", 1e3) if abs(kg) >= 1e4 else Scale("kg", 1.0)
