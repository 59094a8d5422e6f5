"""A fuel, and the market on which it has a price."""

from collections.abc import Iterator

from ..sim.agent import Agent
from ..sim.kernel import Simulation
from ..sim.layout import Equipment
from ..sim.log import Role, Track
from ..sim.sections import register
from ..sim.series import Steps
from ..sim.spec import setting, spec
from .data_file import DataFile


def market_name(fuel: str) -> str:
    """A market is not named as its fuel, because a boiler often is."""
    return f"{fuel} market"


class Market(Agent):
    def __init__(self, fuel: str, sim: Simulation, prices: Steps, spec: "Fuel") -> None:
        super().__init__(
            market_name(fuel),
            sim,
            "market",
            Track(price_per_kwh=Role.STATE),
            fuel=fuel,
            renewable=spec.renewable,
            co2_kg_per_kwh=spec.co2_kg_per_kwh,
        )
        self.prices = prices.compact()
        self.track.write_series(self.prices.edges_s[:-1], self.prices.values)


@spec
class Fuel(DataFile, Equipment):
    """A fuel. Prices and emission factors are per kWh of its lower heating value."""

    price_per_kwh: float | None = setting("A fixed price.", default=None, unit="per kWh")
    price_file: str | None = setting("A table of prices over time.", default=None, path=True)
    renewable: bool = setting("Whether its heat counts as renewable.", default=False)
    co2_kg_per_kwh: float = setting("CO2 of burning it.", default=0.0, unit="kg/kWh", at_least=0)

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if self.price_file is not None:
            yield "price_per_kwh", "price_file gives the price"

    def build(self, name: str, sim: Simulation) -> None:
        fixed = Steps.constant(self.price_per_kwh or 0.0, sim.calendar.duration_s)
        Market(name, sim, sim.layout.inputs.get(f"fuels.{name}", fixed), self)


register("fuels", Fuel, rank=10, agents=False)
