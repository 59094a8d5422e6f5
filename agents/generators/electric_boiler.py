"""The electric boiler: a heat unit that turns electricity into heat. `unit.py` has its life."""

from collections.abc import Iterator

from ...sim.circuit import Circuit
from ...sim.kernel import Simulation
from ...sim.layout import Layout
from ...sim.sections import register
from ...sim.spec import setting, spec
from .outlook import Point, UnitOutlook
from .price_lead import PRICE_LED, PriceLead, price_remarks
from .spec import LIKE_A_COP, Unit
from .unit import Flows, HeatUnit


@spec
class ElectricBoiler(Unit):
    """An electric boiler, such as an electrode boiler or the heater behind a heat pump."""

    efficiency: float = setting(
        "Heat per electricity.", default=1.0, at_least=0.01, at_most=1, too_high=LIKE_A_COP
    )
    price_led: bool = setting(PRICE_LED, default=False)

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        yield from super().remarks(name, layout)
        yield from price_remarks(self.price_led, self, layout)

    def build(self, name: str, sim: Simulation) -> None:
        if self.max_kw:
            ElectricBoilerAgent(name, sim.circuit_of(self), self)


class ElectricBoilerAgent(HeatUnit):
    """An electric boiler, whose efficiency is the same at any load."""

    def __init__(self, name: str, circuit: Circuit, boiler: ElectricBoiler) -> None:
        self._efficiency = boiler.efficiency
        super().__init__(name, circuit, boiler, "electric_boiler")
        self._lead = PriceLead(self, super().limits) if boiler.price_led else None

    def flows(self, heat_kw: float) -> Flows:
        drive_kw = heat_kw / self._efficiency
        return 0.0, 0.0, drive_kw, drive_kw - heat_kw

    def limits(self) -> tuple[float, float]:
        return self._lead.limits() if self._lead else super().limits()

    def outlook(self) -> UnitOutlook:
        outputs = sorted({self.spec.min_kw, self.spec.max_kw})
        return UnitOutlook([Point(kw, 0.0, kw / self._efficiency) for kw in outputs])


register("electric_boilers", ElectricBoiler, rank=58)
