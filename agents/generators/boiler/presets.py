"""Realistic boilers. Figures scale with ``max_kw``; docs/boilers.md gives each one's source."""

from typing import Any

import attrs
import numpy as np

from ..spec import MOST_WATER_L

# A curve fitted to a 2.4 MW wood boiler: share of full load, and efficiency.
_WOOD_CURVE = [
    (kw / 2400, efficiency)
    for kw, efficiency in (
        (200, 0.587),
        (600, 0.729),
        (1000, 0.825),
        (1400, 0.874),
        (1800, 0.876),
        (2200, 0.832),
    )
]

_REPAIR_H = 24.0  # assumed

HOUSE_KW = 20.0
"""The size up to which the figures of a house's boiler hold as they are."""

# CO, NOx and dust in g for each GJ of fuel. The three of a fuel have one source.
_WOOD_G_PER_GJ = (243, 97, 19)
_GAS_G_PER_GJ = (26, 51, 1.2)
_OIL_G_PER_GJ = (57, 51, 1.9)

_FILTERED = ((500.0, 20_000.0), (1.0, 7 / 19))
"""Sizes in kW, and the share of a small wood boiler's dust that passes their filters.
7 g/GJ is 20 mg/Nm³ at 6% oxygen, the lowest EU limit for new medium plants."""


@attrs.frozen(kw_only=True)
class _Preset:
    """The figures of one type of boiler.

    From the Danish Energy Agency's technology data, unless docs/boilers.md says otherwise.
    """

    efficiency: float
    min_share: float = 0.0
    start_h: tuple[float, float] = (0.0, 0.0)
    electricity_share: float = 0.0
    standby_electricity_kwh_a_year: float = 0.0
    forced_outage: float = 0.0
    overhaul: tuple[str, str] | None = None
    measured_curve: bool = False
    rated_return_c: float | None = None
    rated_moisture: float | None = None
    g_per_gj: tuple[float, float, float]
    """CO, NOx and dust for each GJ of fuel."""
    filtered: bool = False
    upkeep_per_kw: float
    upkeep_at_least: float
    """In euros a year. Wood's are those of a 6 MW and a 10 kW boiler; gas's least is assumed."""
    upkeep_per_mwh: float = 0.0
    g_per_start: dict[str, float] = attrs.Factory(dict)
    g_per_stop: dict[str, float] = attrs.Factory(dict)
    water_l_per_kw: float = 0.0
    house_water_l_per_kw: float | None = None
    """For the kW up to a house's size, if those have more."""
    house_standing_share: float | None = None
    """The same for its standing loss."""
    band_k: tuple[float, float] = (5.0, 5.0)
    """How far below its set-point it starts, and how far above it stops."""
    # Assumed.
    ride_through_k: float = 20.0
    ignition_share: float = 0.0
    burn_out_h: float = 0.0
    min_on_h: float = 0.0
    standing_share: float = 0.0


_CHIPS = _Preset(
    efficiency=_WOOD_CURVE[-1][1],
    measured_curve=True,
    g_per_gj=_WOOD_G_PER_GJ,
    filtered=True,
    upkeep_per_kw=32.5,
    upkeep_at_least=490,
    upkeep_per_mwh=1.19,
    min_share=0.2,
    start_h=(0.25, 0.5),
    electricity_share=0.022,
    forced_outage=0.03,
    overhaul=("07-01", "07-15"),
    ignition_share=0.2,
    burn_out_h=0.25,
    min_on_h=1.0,
    standing_share=0.002,
    water_l_per_kw=4.0,
    ride_through_k=30.0,
)
_GAS = _Preset(
    efficiency=0.935,
    g_per_gj=_GAS_G_PER_GJ,
    upkeep_per_kw=1.95,
    upkeep_at_least=200,
    upkeep_per_mwh=1.0,
    min_share=0.15,
    start_h=(0.1, 0.4),
    electricity_share=0.0014,
    forced_outage=0.01,
    overhaul=("08-01", "08-04"),
    ignition_share=0.05,
    standing_share=0.001,
    water_l_per_kw=1.5,
)

PRESETS = {
    "chips": _CHIPS,
    "chips-condensing": attrs.evolve(
        _CHIPS, efficiency=1.14, measured_curve=False, rated_return_c=40, rated_moisture=0.5
    ),
    "pellets": attrs.evolve(
        _CHIPS,
        efficiency=1.01,
        rated_return_c=40,
        rated_moisture=0.08,
        measured_curve=False,
        min_share=0.4,
        electricity_share=0.021,
        overhaul=("07-01", "07-22"),
    ),
    "pellets-small": _Preset(
        efficiency=0.92,
        g_per_gj=_WOOD_G_PER_GJ,
        filtered=True,
        upkeep_per_kw=32.5,
        upkeep_at_least=490,
        g_per_start={"co": 6.25, "dust": 1.5},
        g_per_stop={"co": 9.75, "dust": 0.7},
        min_share=0.3,
        start_h=(0.15, 0.25),
        standby_electricity_kwh_a_year=240,
        ignition_share=0.2,
        burn_out_h=0.15,
        min_on_h=0.5,
        standing_share=0.005,
        # The measured 16 kW boiler's water and steel hold 0.22 kWh/K, and it cools by 7 W/K.
        house_standing_share=0.022,
        water_l_per_kw=4.0,
        house_water_l_per_kw=12.0,
        band_k=(2.2, 7.8),
        ride_through_k=30.0,
    ),
    "gas": _GAS,
    "gas-condensing": attrs.evolve(_GAS, efficiency=1.03, rated_return_c=45),
    "gas-small": _Preset(
        efficiency=0.97,
        rated_return_c=55,
        g_per_gj=_GAS_G_PER_GJ,
        upkeep_per_kw=1.95,
        upkeep_at_least=200,
        standby_electricity_kwh_a_year=140,
    ),
    "oil": _Preset(
        efficiency=0.92,
        g_per_gj=_OIL_G_PER_GJ,
        upkeep_per_kw=3.0,
        upkeep_at_least=300,
        standby_electricity_kwh_a_year=140,
    ),
}


def boiler_values(table: dict[str, Any]) -> dict[str, Any]:
    """The keys that a preset brings to a boiler of the table's size and efficiency."""
    preset = PRESETS[table["preset"]]
    max_kw = table.get("max_kw", 0.0)
    efficiency = table.get("efficiency", preset.efficiency)
    values: dict[str, Any] = {
        "efficiency": efficiency,
        "min_kw": preset.min_share * max_kw,
        "burn_out_h": preset.burn_out_h,
        "min_on_h": preset.min_on_h,
        "standing_loss_kw": _by_size(max_kw, preset.standing_share, preset.house_standing_share),
        "electricity_share": preset.electricity_share,
        "standby_electricity_kw": preset.standby_electricity_kwh_a_year
        / 8760
        * _houses(max_kw) ** 0.5,
        "maintenance_per_year": max(preset.upkeep_per_kw * max_kw, preset.upkeep_at_least),
        "maintenance_per_kwh": preset.upkeep_per_mwh / 1000,
    }
    for state, hours in zip(("warm", "cold"), preset.start_h, strict=True):
        hours = table.get(f"{state}_start_h", hours)
        values[f"{state}_start_h"] = hours
        values[f"{state}_start_kwh"] = preset.ignition_share * max_kw / efficiency * hours
    if preset.water_l_per_kw:
        litres = _by_size(max_kw, preset.water_l_per_kw, preset.house_water_l_per_kw)
        values["water_l"] = min(litres, MOST_WATER_L)
        values["start_below_k"], values["stop_above_k"] = preset.band_k
        values["ride_through_k"] = preset.ride_through_k
    if any(preset.start_h):
        values["cold_after_h"] = 12.0  # assumed
    if preset.measured_curve and "efficiency" not in table:
        values["efficiency_curve"] = _WOOD_CURVE
    if not {"efficiency", "efficiency_curve"} & table.keys():
        values["rated_return_c"] = preset.rated_return_c
        values["rated_moisture"] = preset.rated_moisture
    if preset.forced_outage:
        repair_h = table.get("repair_h", _REPAIR_H)
        values["repair_h"] = repair_h
        values["failure_every_h"] = repair_h * (1 - preset.forced_outage) / preset.forced_outage
    if preset.overhaul:
        values["planned_outages"] = [preset.overhaul]
    return values


def preset_emissions(name: str, max_kw: float) -> dict[str, dict[str, float]]:
    """A preset's pollutants, in the form of a boiler's ``emissions``."""
    preset = PRESETS[name]
    burning = dict(zip(("co", "nox", "dust"), preset.g_per_gj, strict=True))
    if preset.filtered:
        sizes_kw, shares = _FILTERED
        burning["dust"] *= float(np.interp(np.log(max(max_kw, 1.0)), np.log(sizes_kw), shares))
    return {
        "g_per_kwh": {pollutant: grams * 0.0036 for pollutant, grams in burning.items()},
        "g_per_start": {key: g * _houses(max_kw) for key, g in preset.g_per_start.items()},
        "g_per_stop": {key: g * _houses(max_kw) for key, g in preset.g_per_stop.items()},
    }


def _by_size(max_kw: float, per_kw: float, house_per_kw: float | None) -> float:
    house_kw = 0.0 if house_per_kw is None else min(max_kw, HOUSE_KW)
    return house_kw * (house_per_kw or 0.0) + (max_kw - house_kw) * per_kw


def _houses(max_kw: float) -> float:
    """How many times larger than a house's boiler it is."""
    return max(max_kw / HOUSE_KW, 1.0)
