"""What a scenario says of a boiler, its efficiency at part load, and its pollutants."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Any

import attrs

from ....sim.errors import suggest
from ....sim.layout import Layout
from ....sim.sections import register
from ....sim.spec import Spec, setting, spec
from ....sim.tables import as_table, shown
from ....sim.vocabulary import ELECTRICITY
from ...markets.flue_gas import METHANE, FlueGas, condensing_efficiency
from ...markets.fuel import Fuel, wood_flue_gas
from ...markets.presets import NATURAL_GAS_RATIO
from ..spec import LIKE_A_COP, Unit, part_load_efficiency
from .presets import PRESETS, boiler_values, preset_emissions


@spec
class Pollutants(Spec):
    """An amount of each pollutant."""

    co: float | None = setting("Carbon monoxide.", default=None, at_least=0)
    nox: float | None = setting("Nitrogen oxides.", default=None, at_least=0)
    dust: float | None = setting("Dust.", default=None, at_least=0)


@spec
class Emissions(Spec):
    """A boiler's pollutants. One that is left out keeps the preset's figure, or is 0."""

    g_per_kwh: Pollutants = setting("For each kWh of fuel.", factory=Pollutants, unit="g/kWh")
    mg_per_nm3: Pollutants = setting(
        "In dry flue gas at oxygen_share, in place of g_per_kwh.", factory=Pollutants, unit="mg/Nm³"
    )
    oxygen_share: float | None = setting(
        "The oxygen level to which mg_per_nm3 refers.", default=None, at_least=0, at_most=0.2
    )
    g_per_start: Pollutants = setting("Added by each start.", factory=Pollutants, unit="g")
    g_per_stop: Pollutants = setting("Added by each stop.", factory=Pollutants, unit="g")

    @property
    def measured(self) -> bool:
        """Whether any pollutant is given as a concentration."""
        return self.mg_per_nm3 != Pollutants()

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.measured and self.oxygen_share is None:
            yield "oxygen_share", "is needed by mg_per_nm3; test reports state it, often as 0.1"

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if not self.measured:
            yield "oxygen_share", "there is no mg_per_nm3"


HIGHEST_EFFICIENCY = 1.3
"""Flue gas condensation on very wet wood comes near this, on the lower heating value."""


@spec
class Boiler(Unit):
    """A boiler. The first one listed leads, unless the controller gives an order."""

    preset: str | None = setting(
        "Realistic values for every key but fuel and max_kw.",
        default=None,
        choices=tuple(PRESETS),
    )
    fuel: str | tuple[str, ...] = setting(
        "The name of its fuel, or a list of those that it can burn, one at a time.", refers="fuels"
    )
    efficiency: float = setting(
        "Heat per fuel, on the lower heating value.",
        default=1.0,
        at_least=0.01,
        at_most=HIGHEST_EFFICIENCY,
        too_high=LIKE_A_COP,
    )
    efficiency_curve: tuple[tuple[float, float], ...] = setting(
        "Pairs of a share of max_kw and the efficiency there, in rising order.",
        default=(),
        at_least=0,
        at_most=HIGHEST_EFFICIENCY,
    )
    efficiency_by_fuel: dict[str, float] = setting(
        "The efficiency at max_kw with some of its fuels. A curve is scaled to meet it.",
        factory=dict,
        at_least=0.01,
        at_most=HIGHEST_EFFICIENCY,
        too_high=LIKE_A_COP,
    )
    rated_return_c: float | None = setting(
        "The return temperature at which a condensing boiler has its efficiency. With this, the "
        "efficiency follows the return.",
        default=None,
        unit="°C",
        at_least=0,
        at_most=100,
    )
    rated_moisture: float | None = setting(
        "The moisture of the wood on which it has that efficiency. By default that of its fuel.",
        default=None,
        at_least=0,
        at_most=0.7,
    )
    maintenance_share: float = setting(
        "Upkeep as a share of the cost of its fuel.", default=0.0, at_least=0, at_most=1
    )
    emissions: Emissions | None = setting("Its CO, NOx and dust.", default=None)

    @classmethod
    def preset_values(cls, table: dict[str, Any]) -> dict[str, Any]:
        return boiler_values(table)

    def fuel_names(self, layout: Layout) -> list[str]:
        """The fuels that it can burn and that are enabled."""
        return [name for name in self._listed() if name in layout.tables.get("fuels", {})]

    def upkeep(self) -> dict[str, float]:
        return super().upkeep() | {"share_of_fuel": self.maintenance_share}

    def _listed(self) -> tuple[str, ...]:
        return (self.fuel,) if isinstance(self.fuel, str) else self.fuel

    def burning(self, name: str, fuel: Fuel) -> "Boiler":
        """The same boiler with the efficiency that it has on this fuel, at its rated return."""
        burner = self._as_stated(name, fuel)
        return burner._scaled(min(burner._headroom(fuel), 1.0))

    def return_factor(self, fuel: Fuel, return_c: float | None) -> float:
        """The factor on the efficiency of a `burning` boiler when its return is not the rated."""
        if return_c is None or self.rated_return_c is None:
            return 1.0
        gas = self._flue_gas(fuel)
        rated = condensing_efficiency(gas, self.rated_return_c)
        return min(max(condensing_efficiency(gas, return_c) / rated, 0.1), self._headroom(fuel))

    def _as_stated(self, name: str, fuel: Fuel) -> "Boiler":
        efficiency = self.efficiency_by_fuel.get(name)
        if efficiency is not None and self.max_kw:
            return self._scaled(efficiency / self.efficiency_at(self.max_kw))
        if self.rated_return_c is None or self.rated_moisture is None:
            return self
        own, rated = self._flue_gas(fuel), wood_flue_gas(self.rated_moisture)
        own, rated = (condensing_efficiency(gas, self.rated_return_c) for gas in (own, rated))
        return self._scaled(max(own / rated, 0.1))

    def _flue_gas(self, fuel: Fuel) -> FlueGas:
        """That of the fuel. One that does not tell is the rated wood, or else natural gas."""
        rated = METHANE if self.rated_moisture is None else wood_flue_gas(self.rated_moisture)
        return fuel.flue_gas() or rated

    def _best_efficiency(self) -> float:
        return max((own for _, own in self.efficiency_curve), default=self.efficiency)

    def _headroom(self, fuel: Fuel) -> float:
        """The factor that takes its best efficiency to the higher heating value."""
        return (fuel.highest_efficiency() or inf) / self._best_efficiency()

    def _scaled(self, factor: float) -> "Boiler":
        if factor == 1:
            return self
        curve = tuple((share, own * factor) for share, own in self.efficiency_curve)
        return attrs.evolve(self, efficiency=self.efficiency * factor, efficiency_curve=curve)

    def preset_emissions(self) -> dict[str, dict[str, float]]:
        return preset_emissions(self.preset, self.max_kw) if self.preset else {}

    def emission_factors(self) -> dict[str, Any]:
        """Its own figures, and the preset's for each pollutant that it leaves out."""
        brought = self.preset_emissions()
        own = as_table(self.emissions) if self.emissions else {}
        return own | {key: grams | own.get(key, {}) for key, grams in brought.items()}

    def efficiency_at(self, kw: float) -> float:
        if not self.efficiency_curve:
            return self.efficiency
        return part_load_efficiency(self.efficiency_curve, kw / self.max_kw)

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        fuels = self._listed()
        for name in sorted({name for name in fuels if fuels.count(name) > 1}):
            yield "fuel", f'names "{name}" twice; name each fuel once'
        if any(a[0] >= b[0] for a, b in pairwise(self.efficiency_curve)):
            yield "efficiency_curve", f"the shares of {shown(self.efficiency_curve)} must rise"
        if any(efficiency < 0.01 for _, efficiency in self.efficiency_curve):
            yield "efficiency_curve", "each efficiency must be at least 0.01"

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        yield from super().idle_settings()
        if self.efficiency_curve:
            yield "efficiency", "efficiency_curve gives the efficiency"
        if self.rated_return_c is None:
            yield "rated_moisture", "without rated_return_c the efficiency is as given"

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        yield from super().conflicts(name, layout)
        fuels: dict[str, Any] = layout.tables.get("fuels", {})
        if not self.fuel_names(layout):
            yield "fuel", f"{shown(self.fuel)} names no fuel that is enabled; name at least one"
        for fuel in self.efficiency_by_fuel:
            if fuel not in fuels and fuel not in self._listed():
                remedy = suggest(fuel, self._listed())
                yield "efficiency_by_fuel", f'"{fuel}" is not among the fuels; {remedy}'
        for fuel in self.fuel_names(layout):
            if self.emissions and self.emissions.measured and not fuels[fuel].flue_gas_nm3_per_kwh:
                remedy = f"give fuels.{fuel} a preset or flue_gas_nm3_per_kwh (wood has 0.915)"
                yield "emissions.mg_per_nm3", f"it takes the volume of flue gas to use; {remedy}"

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        yield from super().remarks(name, layout)
        for fuel in self.efficiency_by_fuel:
            if fuel not in self._listed():
                yield f"efficiency_by_fuel.{fuel}", "has no effect: it does not burn that fuel"
        fuels: dict[str, Any] = layout.tables.get("fuels", {})
        for fuel in self.fuel_names(layout) if self.max_kw else ():
            yield from self._beyond_the_fuel(fuel, fuels[fuel])

    def _beyond_the_fuel(self, name: str, fuel: Fuel) -> Iterator[tuple[str, str]]:
        best, highest = self._as_stated(name, fuel)._best_efficiency(), fuel.highest_efficiency()
        key = "efficiency_curve" if self.efficiency_curve else "efficiency"
        key = f"efficiency_by_fuel.{name}" if name in self.efficiency_by_fuel else key
        if name == ELECTRICITY and best > 1:
            cut = f", so {highest:g} is taken" if highest and best > highest else ""
            yield key, f"{best:.4g} is more heat than electricity gives{cut}; {LIKE_A_COP}"
        elif highest and best > highest:
            yield (
                key,
                f"{best:.4g} is more than all the heat in {name}, whose higher heating value is "
                f"{highest:.3f} times the lower, so {highest:.3f} is taken; lower it",
            )
        elif not highest and best > NATURAL_GAS_RATIO and self.rated_moisture is None:
            yield (
                key,
                f"{best:.4g} passes the higher heating value of gas ({NATURAL_GAS_RATIO}), oil and "
                f"dry wood; lower it, or if {name} is wet wood, give fuels.{name} its moisture",
            )


register("boilers", Boiler, rank=60)
