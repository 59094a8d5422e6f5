"""The ``[economics]`` table, and the reading of all money tables back from a scenario."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from ..sim.spec import Spec, setting, spec
from ..sim.tables import from_table

S = TypeVar("S", bound=Spec)
Tables = Mapping[str, Any]


def _escalation(what: str) -> Any:
    return setting(f"The yearly rise of {what}.", default=0.0, at_least=-0.5, at_most=1)


@spec
class Damage(Spec):
    """What a kilogram of each emission costs society."""

    co2: float = setting("Of CO2, over the life cycle.", default=0.0, unit="per kg", at_least=0)
    co: float = setting("Of carbon monoxide.", default=0.0, unit="per kg", at_least=0)
    nox: float = setting("Of nitrogen oxides.", default=0.0, unit="per kg", at_least=0)
    dust: float = setting("Of dust.", default=0.0, unit="per kg", at_least=0)


@spec
class Economics(Spec):
    """How money is counted over the years. Use real rates throughout, or nominal ones."""

    currency: str = setting('The label of amounts, such as "€". Nothing is converted.', default="")
    years: int = setting(
        "The period over which investments are judged.",
        default=20,
        unit="years",
        at_least=1,
        at_most=100,
    )
    discount_rate: float = setting(
        "The yearly interest on capital.", default=0.05, at_least=-0.2, at_most=1
    )
    investment_escalation: float = _escalation("the price of parts that are bought later")
    maintenance_escalation: float = _escalation("maintenance, ash and delivery charges")
    carbon_price_per_tonne: float = setting(
        "What is paid for the CO2 of burning fuel.", default=0.0, unit="per tonne", at_least=0
    )
    carbon_escalation: float = _escalation("the carbon price")
    damage_per_kg: Damage = setting(
        "External costs. They count in the total cost, but are no cash flow.", factory=Damage
    )
    simulated_years: float | None = setting(
        "How many years the simulated period stands for: 1 for a heating season. "
        "By default its length.",
        default=None,
        unit="years",
        at_least=1e-4,
        at_most=100,
    )

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if not self.carbon_price_per_tonne:
            yield "carbon_escalation", "there is no carbon_price_per_tonne"


def economics_of(tables: Tables) -> Economics:
    table = tables.get("economics")
    return from_table(Economics, table, "economics") if table else Economics()


def named(cls: type[S], tables: Tables, section: str) -> dict[str, S]:
    """The specs of a section such as ``investments``, by name."""
    found = tables.get(section) or {}
    return {name: from_table(cls, table, f"{section}.{name}") for name, table in found.items()}
