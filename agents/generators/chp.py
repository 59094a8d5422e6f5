"""The CHP: a boiler that also makes electricity. It shares a boiler's fuels, silo and emissions."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any

import attrs
import numpy as np

from ...sim.circuit import Circuit
from ...sim.kernel import Simulation
from ...sim.layout import Layout, builds
from ...sim.sections import register
from ...sim.series import Steps
from ...sim.spec import setting, spec
from ...sim.tables import shown
from ...sim.vocabulary import ELECTRICITY
from ..markets.fuel import Fuel
from ..markets.presets import NATURAL_GAS_RATIO
from .boiler.agent import BoilerAgent
from .boiler.presets import preset_emissions
from .boiler.spec import HIGHEST_EFFICIENCY, Boiler
from .outlook import Point, Varying
from .price_lead import PRICE_LED, PriceLead, price_remarks
from .spec import part_load_efficiency
from .unit import Flows


@attrs.frozen(kw_only=True)
class _Preset:
    """The figures of one type of CHP.

    From the Danish Energy Agency's technology data, unless docs/heat-pumps.md says otherwise.
    """

    efficiency: float
    electric_efficiency: float
    part_load: tuple[tuple[float, float, float], ...]
    """A share of its heat, with the factors on both efficiencies there. The first is its least."""
    start_h: tuple[float, float]
    upkeep_per_kw: float
    upkeep_per_mwh: float
    """Both are in euros, for its electricity."""
    emits_like: str | None = None


PRESETS = {
    "gas_engine": _Preset(
        efficiency=0.495,
        electric_efficiency=0.47,
        part_load=((0.591, 1.078, 0.912), (0.795, 1.03, 0.971), (1.0, 1.0, 1.0)),
        start_h=(0.05, 0.3),
        upkeep_per_kw=9.75,
        upkeep_per_mwh=5.4,
    ),
    "chips": _Preset(
        efficiency=0.966,
        electric_efficiency=0.147,
        part_load=((0.2, 1.0, 0.8), (0.5, 1.0, 0.875), (1.0, 1.0, 1.0)),
        start_h=(0.25, 0.5),
        upkeep_per_kw=281,
        upkeep_per_mwh=9.26,
        emits_like="chips",
    ),
}


@spec
class Chp(Boiler):
    """A unit for combined heat and power. Its max_kw, min_kw and efficiency are those of heat."""

    preset: str | None = setting(
        "Realistic values for every key but fuel and max_kw.", default=None, choices=tuple(PRESETS)
    )
    efficiency: float = setting(
        "Heat per fuel, on the lower heating value.", at_least=0.01, at_most=HIGHEST_EFFICIENCY
    )
    electric_efficiency: float = setting(
        "Electricity per fuel, on the lower heating value.", at_least=0, at_most=0.7
    )
    electric_efficiency_curve: tuple[tuple[float, float], ...] = setting(
        "Pairs of a share of max_kw and the electric efficiency there, in rising order.",
        default=(),
        at_least=0,
        at_most=1,
    )
    price_led: bool = setting(PRICE_LED, default=False)

    @classmethod
    def preset_values(cls, table: dict[str, Any]) -> dict[str, Any]:
        preset, max_kw = PRESETS[table["preset"]], table.get("max_kw", 0.0)
        heat = table.get("efficiency", preset.efficiency)
        electric = table.get("electric_efficiency", preset.electric_efficiency)
        values: dict[str, Any] = {
            "efficiency": heat,
            "electric_efficiency": electric,
            "min_kw": preset.part_load[0][0] * max_kw,
            "warm_start_h": preset.start_h[0],
            "cold_start_h": preset.start_h[1],
            "cold_after_h": 12.0,  # assumed
            "water_l": 5.0 * max_kw,  # assumed
            "maintenance_per_year": preset.upkeep_per_kw * max_kw * electric / heat,
            "maintenance_per_kwh": preset.upkeep_per_mwh / 1000 * electric / heat,
        }
        if not table.keys() & {"efficiency", "electric_efficiency"}:
            values["efficiency_curve"] = [(at, heat * own) for at, own, _ in preset.part_load]
            curve = [(at, electric * own) for at, _, own in preset.part_load]
            values["electric_efficiency_curve"] = curve
        return values

    @classmethod
    def implied_values(cls, table: dict[str, Any]) -> dict[str, Any]:
        curves = {key: table.get(f"{key}_curve") for key in ("efficiency", "electric_efficiency")}
        return {key: part_load_efficiency(curve, 1.0) for key, curve in curves.items() if curve}

    def preset_emissions(self) -> dict[str, dict[str, float]]:
        like = PRESETS[self.preset].emits_like if self.preset else None
        return preset_emissions(like, self.max_kw) if like else {}

    def electricity_kw(self, heat_kw: float) -> float:
        """What it makes with this heat. Between the points of its curve, that is linear."""
        curve, bends = self.electric_efficiency_curve, self.bends
        if not curve:
            return self.electric_efficiency * heat_kw / self.efficiency_at(heat_kw)
        if bends[0][0] < heat_kw < bends[-1][0]:
            return part_load_efficiency(bends, heat_kw)
        return curve[0 if heat_kw <= bends[0][0] else -1][1] * heat_kw / self.efficiency_at(heat_kw)

    @cached_property
    def bends(self) -> list[tuple[float, float]]:
        """The kW of heat and of electricity at the points of its electric curve."""
        points = ((share * self.max_kw, own) for share, own in self.electric_efficiency_curve)
        return [(kw, own * kw / self.efficiency_at(kw)) for kw, own in points]

    def _best_total(self) -> float:
        curves = (*self.efficiency_curve, *self.electric_efficiency_curve)
        whole = attrs.evolve(self, max_kw=1.0)
        return max(
            whole.efficiency_at(share) * (1 + whole.electricity_kw(share) / share)
            for share in {1.0, *(share for share, _ in curves if share)}
        )

    def _headroom(self, fuel: Fuel) -> float:
        """Heat and electricity together stay within the higher heating value."""
        electric = max(self._best_total() - self._best_efficiency(), 0.0)
        return ((fuel.highest_efficiency() or inf) - electric) / self._best_efficiency()

    def problems(self) -> Iterator[tuple[str, str]]:
        faults = list(super().problems())
        key, curve = "electric_efficiency_curve", self.electric_efficiency_curve
        if any(a[0] >= b[0] for a, b in pairwise(curve)):
            faults.append((key, f"the shares of {shown(curve)} must rise"))
        shares = [[share for share, _ in one] for one in (curve, self.efficiency_curve)]
        if all(shares) and shares[0] != shares[1]:
            faults.append((key, "must have the same shares as efficiency_curve"))
        if not faults and (total := self._best_total()) > HIGHEST_EFFICIENCY:
            remedy = "efficiency is that of the heat alone, so lower it"
            faults.append(
                ("efficiency", f"heat and electricity are {total:.3g} of the fuel; {remedy}")
            )
        yield from faults

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        yield from super().idle_settings()
        if self.electric_efficiency_curve:
            yield "electric_efficiency", "electric_efficiency_curve gives it"

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        yield from super().conflicts(name, layout)
        if ELECTRICITY in self.fuel_names(layout):
            yield "fuel", "a CHP makes electricity; name the fuel that it burns"

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        yield from super().remarks(name, layout)
        yield from price_remarks(self.price_led, self, layout)

    def _beyond_the_fuel(self, name: str, fuel: Fuel) -> Iterator[tuple[str, str]]:
        stated = self._as_stated(name, fuel)
        assert isinstance(stated, Chp)
        total, highest = stated._best_total(), fuel.highest_efficiency()
        if total > (highest or (inf if self.rated_moisture else NATURAL_GAS_RATIO * 1.005)):
            cut = f", so the heat is cut to a total of {highest:.3f}" if highest else ""
            more = f"more than the higher heating value of {name if highest else 'gas'}{cut}"
            remedy = f"lower it, or if {name} is wet wood, give fuels.{name} its moisture"
            yield (
                "efficiency",
                f"heat and electricity are {total:.3g} of the fuel, {more}; {remedy}",
            )


class ChpAgent(BoilerAgent):
    """A CHP. The electricity that it makes is a negative ``drive_kw``."""

    phases = ("off", "starting", "running", "stopping", "down")
    start_word = "the start"
    driven = True
    kind_word = "chp"

    def __init__(self, name: str, circuit: Circuit, chp: Chp) -> None:
        super().__init__(name, circuit, chp)
        self._lead = PriceLead(self, super().limits) if chp.price_led else None

    def flows(self, heat_kw: float) -> Flows:
        """What heat and electricity have above the fuel comes from condensation."""
        fuel_kw = super().flows(heat_kw)[0]
        made_kw = self._chp().electricity_kw(heat_kw) / self._factor
        lost_kw = fuel_kw - heat_kw - made_kw
        return fuel_kw, max(-lost_kw, 0.0), 0.0 - made_kw, max(lost_kw, 0.0)

    def limits(self) -> tuple[float, float]:
        return self._lead.limits() if self._lead else super().limits()

    def _chp(self) -> Chp:
        assert isinstance(self._burner, Chp)
        return self._burner

    def _line(self, shape: Sequence[tuple[float, float]], return_c: Varying) -> list[Point]:
        """A boiler's points, and those of its electric curve, each with what it makes there."""
        chp, outputs = self._chp(), np.array([kw for kw, _ in shape])
        inner = [kw for kw, _ in chp.bends if outputs.min() < kw < outputs.max()]
        shape = sorted({*shape, *((kw, kw / chp.efficiency_at(kw)) for kw in inner)})
        points = []
        for (kw, fuel_kw), point in zip(shape, super()._line(shape, return_c), strict=True):
            share = chp.electric_efficiency
            if chp.electric_efficiency_curve and kw:
                share = chp.electricity_kw(kw) / fuel_kw
            burnt = point.fuel_kw
            made = burnt.scaled(-share) if isinstance(burnt, Steps) else -share * burnt
            points.append(point._replace(drive_kw=made))
        return points


@builds(Chp)
def _build(name: str, sim: Simulation, chp: Chp) -> None:
    if chp.max_kw:
        ChpAgent(name, sim.circuit_of(chp), chp)


register("chps", Chp, rank=58)
