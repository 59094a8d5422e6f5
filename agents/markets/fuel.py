"""What a scenario says of a fuel: its heating value, its price, and when it is on sale."""

from collections.abc import Iterator
from typing import Any, Protocol, runtime_checkable

from ...sim.data_file import DataFile
from ...sim.layout import Equipment, Layout
from ...sim.price_change import PriceChange
from ...sim.sections import register
from ...sim.spec import Spec, rules, setting, spec
from ...sim.tables import shown
from ...sim.vocabulary import ELECTRICITY
from ..timing.outages import Window, window_problem, window_remarks
from ..timing.schedule import schedule_problems
from .flue_gas import (
    METHANE,
    NM3_PER_KMOL,
    OIL,
    SOLID_AIR_RATIO,
    WOOD,
    WOOD_DRY_KWH_PER_KG,
    Elements,
    FlueGas,
    flue_gas,
)
from .presets import MJ, NATURAL_GAS_RATIO, PRESETS, fuel_values

EVAPORATION_KWH_PER_KG = 2.44 * MJ
WATER_PER_HYDROGEN = 8.94

PRICES = {
    "price_per_kwh": (1.0, "kWh"),
    "price_per_mwh": (1e3, "kWh"),
    "price_per_kg": (1.0, "kg"),
    "price_per_tonne": (1e3, "kg"),
    "price_per_litre": (1e-3, "m³"),
    "price_per_m3": (1.0, "m³"),
}
"""The amount that each price is for. Where several are given, the first counts."""

FACTORS = (
    "co2_kg_per_kwh",
    "upstream_co2_kg_per_kwh",
    "primary_energy_factor",
    "maintenance_per_kwh",
)
"""Like prices, these are per kWh of the heating value that ``basis`` names."""


def lower_heating_value(dry_kwh_per_kg: float, moisture: float) -> float:
    """In kWh per kg as delivered, where ``moisture`` is the water's share of that mass.

    LHV = dry LHV (1 - w) - 2.44 w MJ/kg: less of it burns, and the water must be evaporated.
    """
    return dry_kwh_per_kg * (1 - moisture) - EVAPORATION_KWH_PER_KG * moisture


def higher_heating_value(lower_kwh_per_kg: float, moisture: float, hydrogen: float) -> float:
    """The lower, and the condensation of the moisture and of the water that hydrogen burns to."""
    water = moisture + WATER_PER_HYDROGEN * hydrogen * (1 - moisture)
    return lower_kwh_per_kg + EVAPORATION_KWH_PER_KG * water


def wood_flue_gas(moisture: float) -> FlueGas:
    """That of usual wood at some moisture."""
    kwh_per_kg = lower_heating_value(WOOD_DRY_KWH_PER_KG, moisture)
    return flue_gas(WOOD, kwh_per_kg, moisture, SOLID_AIR_RATIO)


def _price(unit: str, remark: str = "") -> Any:
    return setting(f"A fixed price{remark}.", default=None, unit=f"per {unit}")


def _optional(help: str, unit: str, at_least: float, at_most: float) -> Any:
    return setting(help, default=None, unit=unit, at_least=at_least, at_most=at_most)


@runtime_checkable
class FuelUser(Protocol):
    """The spec of equipment that may burn fuel."""

    def fuel_names(self, layout: Layout) -> list[str]: ...


def is_burnt(fuel: str, layout: Layout) -> bool:
    """Whether any equipment of the plant can burn it."""
    specs = layout.specs(Equipment).values()
    return any(isinstance(one, FuelUser) and fuel in one.fuel_names(layout) for one in specs)


@spec
class TimedPrice(Spec):
    """A price that holds at some hours, in some season, or both."""

    hours: tuple[str, ...] | None = setting(
        'When it holds, as ["mon-fri 22:00-06:00"]. By default all day.', default=None
    )
    season: tuple[str, str] | None = setting(
        "Its first day and its exclusive end. By default all year.", default=None
    )
    price_per_kwh: float | None = setting("The price then.", default=None, unit="per kWh")
    factor: float | None = setting("Or a factor on the usual price.", default=None, at_least=0)

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from schedule_problems(self.hours, self.season, ())
        if (self.price_per_kwh is None) == (self.factor is None):
            yield "", "give either price_per_kwh or factor"


@spec
class Composition(Spec):
    """The composition of a fuel, as shares of its dry mass."""

    carbon: float = setting("Carbon.", at_least=0.1, at_most=1)
    hydrogen: float = setting("Hydrogen.", at_least=0, at_most=1)
    oxygen: float = setting("Oxygen.", at_least=0, at_most=0.6)
    nitrogen: float = setting("Nitrogen.", default=0.0, at_least=0, at_most=1)

    def elements(self) -> Elements:
        return Elements(self.carbon, self.hydrogen, self.oxygen, self.nitrogen)

    def problems(self) -> Iterator[tuple[str, str]]:
        whole = self.carbon + self.hydrogen + self.oxygen + self.nitrogen
        if whole > 1.005:
            yield "", f"the shares add up to {whole:.3g}; they can be 1 at most"


@spec
class Fuel(DataFile, Equipment):
    """A fuel and its market. The fuel named `electricity` prices pumps and fans."""

    preset: str | None = setting(
        "Usual values for all but the price and the supply.", default=None, choices=tuple(PRESETS)
    )
    price_per_kwh: float | None = _price("kWh")
    price_per_mwh: float | None = _price("MWh")
    price_per_kg: float | None = _price("kg", ", as delivered")
    price_per_tonne: float | None = _price("tonne", ", as delivered")
    price_per_litre: float | None = _price("l")
    price_per_m3: float | None = _price("m³", "; of a solid fuel, per loose m³")
    price_file: str | tuple[str, ...] | None = setting(
        "A table of prices over time, or a list or pattern of files.", default=None, path=True
    )
    generated_prices: bool = setting(
        "Whether hourly prices are generated, as on a day-ahead market for electricity. The fixed "
        "price is then each year's mean.",
        default=False,
    )
    price_swing: float = setting(
        "A factor on the swings of generated prices.", default=1.0, at_least=0, at_most=5
    )
    tariffs: tuple[TimedPrice, ...] = setting(
        "Other prices at some hours or seasons. Where two apply, the later one holds.", default=()
    )
    price_change: PriceChange | None = setting("Random changes of the price.", default=None)
    escalation: float | None = _optional(
        "The price's yearly rise in an appraisal. By default the mean of price_change, or 0.",
        "",
        -0.5,
        1,
    )
    basis: str = setting(
        "The heating value to which prices and factors per kWh refer. Gas bills use the higher.",
        default="lower",
        choices=("lower", "higher"),
    )
    higher_ratio: float | None = _optional(
        "The higher heating value over the lower, which no efficiency can pass. By default from "
        f"the moisture and a heating value, or else natural gas's {NATURAL_GAS_RATIO}.",
        "",
        1,
        3,
    )
    season: tuple[str, str] | None = setting(
        'When it is on sale: a first day and an exclusive end, as ["10-01", "03-01"].', default=None
    )
    interruptions: tuple[Window, ...] = setting(
        'Times with no supply, each a start and an exclusive end: ["01-10", "01-20"] for every '
        "year, or two dates or times.",
        default=(),
    )
    interruption_every_h: float | None = _optional(
        "The mean time from one random interruption to the next.", "h", 1, 1e9
    )
    interruption_h: float = setting(
        "The mean length of a random interruption.", default=168.0, unit="h", at_least=0.01
    )
    kwh_per_kg: float | None = _optional("The lower heating value as delivered.", "kWh/kg", 0.1, 40)
    dry_kwh_per_kg: float | None = _optional(
        "The lower heating value when dry, from which that at its moisture follows. Wood has 5.2.",
        "kWh/kg",
        0.1,
        12,
    )
    moisture: float = setting(
        "Water, as a share of the wet mass.", default=0.0, at_least=0, at_most=0.8
    )
    density_kg_m3: float | None = _optional(
        "Its density as delivered; of a solid fuel, in loose bulk.", "kg/m³", 0.01, 3000
    )
    kwh_per_m3: float | None = _optional(
        "The lower heating value of a volume, in place of the density.", "kWh/m³", 0.1, 30_000
    )
    ash_share: float = setting(
        "Ash, as a share of the dry mass.", default=0.0, at_least=0, at_most=0.6
    )
    ash_cost_per_kg: float = setting(
        "The cost of disposing of ash.", default=0.0, unit="per kg", at_least=0
    )
    maintenance_per_kwh: float = setting(
        "The upkeep that burning it causes.", default=0.0, unit="per kWh", at_least=0
    )
    renewable: bool = setting("Whether its heat counts as renewable.", default=False)
    co2_kg_per_kwh: float = setting("CO2 of burning it.", default=0.0, unit="kg/kWh", at_least=0)
    upstream_co2_kg_per_kwh: float = setting(
        "CO2 of making and bringing it.", default=0.0, unit="kg/kWh", at_least=0
    )
    primary_energy_factor: float | None = _optional("Primary energy per kWh of it.", "", 0, 10)
    flue_gas_nm3_per_kwh: float | None = _optional(
        "Dry flue gas with no excess air, for emissions in mg/Nm³.", "Nm³/kWh", 0.1, 5
    )
    exergy_factor: float | None = _optional("Its exergy per lower heating value.", "", 0, 3)
    composition: Composition | None = setting(
        "A biomass fuel's elements, from which its exergy follows.", default=None
    )

    @classmethod
    def preset_values(cls, table: dict[str, Any]) -> dict[str, Any]:
        values = fuel_values(table)
        if "composition" in values:
            values["composition"] = Composition(**values["composition"])
        fuel = cls(**values | table)
        if "composition" in values and (gas := fuel.flue_gas(air_ratio=1.0)):
            values["flue_gas_nm3_per_kwh"] = min(max(gas.dry_kmol * NM3_PER_KMOL, 0.1), 5.0)
        if table.get("basis") == "higher":
            values |= {key: values[key] / fuel.ratio for key in FACTORS if key in values}
        return values

    def kwh_per(self, unit: str) -> float | None:
        """The lower heating value of a "kg" or an "m³", if it is known."""
        per_kg, density = self.kwh_per_kg, self.density_kg_m3
        if per_kg is None and self.dry_kwh_per_kg:
            per_kg = lower_heating_value(self.dry_kwh_per_kg, self.moisture)
        if unit == "kg":
            return per_kg or (self.kwh_per_m3 / density if self.kwh_per_m3 and density else None)
        return self.kwh_per_m3 or (per_kg * density if per_kg and density else None)

    def billed_kwh_per(self, unit: str) -> float | None:
        """The kWh in a "kWh", "kg" or "m³", on the basis of the prices."""
        if unit == "kWh":
            return 1.0
        kwh = self.kwh_per(unit)
        return kwh and kwh * self.ratio

    @property
    def ratio(self) -> float:
        """The kWh that are billed for each kWh of the lower heating value."""
        if self.basis == "lower":
            return 1.0
        return self._billed_ratio() or NATURAL_GAS_RATIO

    def _billed_ratio(self) -> float | None:
        return self.highest_efficiency() if self.kwh_per("kg") else self.higher_ratio

    def highest_efficiency(self) -> float | None:
        """The higher heating value over the lower, if that is known."""
        return self.higher_ratio or self._solid_ratio()

    def flue_gas(self, air_ratio: float = SOLID_AIR_RATIO) -> FlueGas | None:
        """Its flue gas, if what it is made of is known. The air ratio is that of a solid fuel."""
        if known := {"natural_gas": METHANE, "heating_oil": OIL}.get(self.preset or ""):
            return known
        if lower := self._solid_kwh_per_kg():
            elements = self.composition.elements() if self.composition else WOOD
            return flue_gas(elements, lower, self.moisture, air_ratio)
        return None

    def _solid_kwh_per_kg(self) -> float | None:
        """The lower heating value of a solid fuel. One that states only its moisture is wood."""
        if not (self.moisture or self.dry_kwh_per_kg or self.composition):
            return None
        lower = self.kwh_per("kg") or lower_heating_value(WOOD_DRY_KWH_PER_KG, self.moisture)
        return lower if lower > 0 else None

    def _solid_ratio(self) -> float | None:
        if lower := self._solid_kwh_per_kg():
            hydrogen = self.composition.hydrogen if self.composition else WOOD.hydrogen
            return higher_heating_value(lower, self.moisture, hydrogen) / lower
        return None

    def _prices_given(self) -> list[str]:
        return [key for key in ("price_file", *PRICES) if getattr(self, key) is not None]

    @property
    def is_generated(self) -> bool:
        """Whether its prices are generated. A file of real ones takes their place."""
        return self.generated_prices and not self.price_file

    def fixed_price(self) -> float:
        """Per billed kWh. With no fixed price it is 0."""
        key = next(iter(self._prices_given()), None)
        if key not in PRICES:
            return 0.0
        amount, unit = PRICES[key]
        return getattr(self, key) / amount / (self.billed_kwh_per(unit) or 1.0)

    def ash_price(self) -> float:
        """The cost of the ash of a kWh of the lower heating value."""
        kwh_per_kg = self.kwh_per("kg")
        dry_kg = (1 - self.moisture) / kwh_per_kg if kwh_per_kg else 0.0
        return dry_kg * self.ash_share * self.ash_cost_per_kg

    def facts(self) -> dict[str, Any]:
        """What the run keeps of it, all on the lower heating value."""
        factors = {key: getattr(self, key) for key in FACTORS}
        return {
            "renewable": self.renewable,
            **({"generated_prices": True} if self.is_generated else {}),
            "kwh_per_kg": self.kwh_per("kg"),
            "kwh_per_m3": self.kwh_per("m³"),
            **{key: factor and factor * self.ratio for key, factor in factors.items()},
        }

    def lacks(self, unit: str) -> str | None:
        """What to add so that the heating value of a "kg" or an "m³" is known, if it is not."""
        if self.billed_kwh_per(unit):
            return None
        if unit == "kg":
            return "a preset, kwh_per_kg, or dry_kwh_per_kg and moisture"
        return "density_kg_m3" if self.kwh_per("kg") else "a preset or kwh_per_m3"

    def problems(self) -> Iterator[tuple[str, str]]:
        dry = self.dry_kwh_per_kg
        if dry and not self.kwh_per_kg and lower_heating_value(dry, self.moisture) < 0.1:
            yield "moisture", f"at {shown(self.moisture)} the fuel gives no heat; lower it"
        key = next(iter(self._prices_given()), "")
        if key in PRICES and (lack := self.lacks(PRICES[key][1])):
            yield key, f"it takes the heating value to make this a price per kWh; add {lack}"
        if self.ash_cost_per_kg and (lack := self.lacks("kg")):
            yield "ash_cost_per_kg", f"it takes the heating value to find the ash; add {lack}"
        yield from schedule_problems(None, self.season, ())
        for window in self.interruptions:
            if problem := window_problem(window):
                yield "interruptions", problem

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        given = self._prices_given()
        for key in given[1:]:
            yield key, f"{given[0]} gives the price"
        for key in rules(DataFile) if self.price_file is None else ():
            yield key, "it says how to read a price_file, and there is none"
        if self.price_file is not None:
            yield "generated_prices", "price_file gives the prices"
        if not self.is_generated:
            yield "price_swing", "the prices are not generated"
        if self.kwh_per_kg:
            yield "dry_kwh_per_kg", "kwh_per_kg gives the heating value"
        if self.kwh_per_m3 and (self.kwh_per_kg or self.dry_kwh_per_kg):
            yield "density_kg_m3", "kwh_per_m3 gives the heating value of a volume"
        if self.basis == "lower":
            yield (
                "higher_ratio",
                'the basis is "lower"; it then matters only to an efficiency above it',
            )
        if not self.interruption_every_h:
            yield "interruption_h", "without interruption_every_h none is random"
        if not self.ash_share:
            yield "ash_cost_per_kg", "ash_share is 0"

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if not self._prices_given() and (
            self.preset or self.price_change or self.tariffs or self.generated_prices
        ):
            unless = " outside its tariffs" if self.tariffs else ""
            yield "", f"has no price, so it is free{unless}; add one, such as price_per_kwh"
        yield from (("interruptions", one) for one in window_remarks(self.interruptions))
        if self.basis == "higher" and not self._billed_ratio():
            taken = f"the higher heating value is taken as {NATURAL_GAS_RATIO} times the lower"
            yield "basis", f"{taken}, as for natural gas; a preset or higher_ratio settles it"
        if name == ELECTRICITY and not is_burnt(name, layout):
            for key in ("season", "interruptions", "interruption_every_h"):
                if getattr(self, key):
                    yield key, "has no effect: it stops boilers that burn it, not pumps and fans"


register("fuels", Fuel, rank=10, agents=False)
