"""What a scenario says of a boiler, and its efficiency at part load."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from ..sim.kernel import Simulation
from ..sim.layout import Layout, OnCircuit
from ..sim.sections import register
from ..sim.spec import setting, spec
from ..sim.tables import shown
from .boiler_presets import PRESETS, boiler_values
from .outages import window_problem

HIGHEST_EFFICIENCY = 1.3
"""Flue gas condensation on very wet wood comes near this, on the lower heating value."""


def part_load_efficiency(curve: Sequence[tuple[float, float]], load_share: float) -> float:
    """Linear between the points (share of full load, efficiency), and level beyond the ends."""
    place = bisect_right(curve, (load_share, 0.0))
    if place in (0, len(curve)):
        return curve[max(place - 1, 0)][1]
    (share_0, low), (share_1, high) = curve[place - 1], curve[place]
    return low + (high - low) * (load_share - share_0) / (share_1 - share_0)


@spec
class Boiler(OnCircuit):
    """A boiler. The first one listed leads, unless the controller gives an order."""

    preset: str | None = setting(
        "Realistic values for every key below but fuel and max_kw.",
        default=None,
        choices=tuple(PRESETS),
    )
    fuel: str = setting("The name of its fuel.", refers="fuels")
    max_kw: float = setting("Its greatest heat output; 0 means no boiler.", unit="kW", at_least=0)
    min_kw: float = setting("Its least output while burning.", default=0.0, unit="kW", at_least=0)
    efficiency: float = setting(
        "Heat per fuel, on the lower heating value.",
        default=1.0,
        at_least=0.01,
        at_most=HIGHEST_EFFICIENCY,
    )
    efficiency_curve: tuple[tuple[float, float], ...] = setting(
        "Pairs of a share of max_kw and the efficiency there, in rising order.",
        default=(),
        at_least=0,
        at_most=HIGHEST_EFFICIENCY,
    )
    min_on_h: float = setting("The least time it burns.", default=0.0, unit="h", at_least=0)
    min_off_h: float = setting(
        "The least time from a stop to the next start.", default=0.0, unit="h", at_least=0
    )
    warm_start_h: float = setting(
        "The time from a start to the first heat.", default=0.0, unit="h", at_least=0
    )
    warm_start_kwh: float = setting("The fuel of a start.", default=0.0, unit="kWh", at_least=0)
    cold_after_h: float | None = setting(
        "The time after a stop at which it is cold. Without this it is always kept warm.",
        default=None,
        unit="h",
        at_least=0,
    )
    cold_start_h: float | None = setting(
        "The time of a cold start; by default as warm.", default=None, unit="h", at_least=0
    )
    cold_start_kwh: float | None = setting(
        "The fuel of a cold start; by default as warm.", default=None, unit="kWh", at_least=0
    )
    burn_out_h: float = setting(
        "The time the fire takes to die after a stop. It gives half its last output meanwhile.",
        default=0.0,
        unit="h",
        at_least=0,
    )
    standing_loss_kw: float = setting(
        "Heat lost whenever it is warm, made up with fuel.", default=0.0, unit="kW", at_least=0
    )
    electricity_share: float = setting(
        "Electricity per heat produced.", default=0.0, at_least=0, at_most=1
    )
    standby_electricity_kw: float = setting(
        "Electricity drawn at all times.", default=0.0, unit="kW", at_least=0
    )
    planned_outages: tuple[tuple[date | datetime | str, date | datetime | str], ...] = setting(
        'Times of maintenance, each a start and an exclusive end: ["07-01", "07-15"] for every '
        "year, or two dates or times.",
        default=(),
    )
    failure_every_h: float = setting(
        "The mean time from a repair to the next random failure; 0 means it never fails.",
        default=0.0,
        unit="h",
        at_least=0,
    )
    repair_h: float = setting("The mean time to repair it.", default=24.0, unit="h", at_least=0.01)
    reserve: bool = setting("Whether it fires only while another boiler is down.", default=False)

    @classmethod
    def preset_values(cls, table: dict[str, Any]) -> dict[str, Any]:
        return boiler_values(table)

    def efficiency_at(self, kw: float) -> float:
        if not self.efficiency_curve:
            return self.efficiency
        return part_load_efficiency(self.efficiency_curve, kw / self.max_kw)

    def start(self, cold: bool) -> tuple[float, float]:
        """The hours and the kWh of fuel that a start takes."""
        hours, kwh = (self.cold_start_h, self.cold_start_kwh) if cold else (None, None)
        return (
            self.warm_start_h if hours is None else hours,
            self.warm_start_kwh if kwh is None else kwh,
        )

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.min_kw > self.max_kw > 0:
            yield "min_kw", f"{shown(self.min_kw)} is above max_kw ({shown(self.max_kw)}); lower it"
        if any(a[0] >= b[0] for a, b in pairwise(self.efficiency_curve)):
            yield "efficiency_curve", f"the shares of {shown(self.efficiency_curve)} must rise"
        if any(efficiency < 0.01 for _, efficiency in self.efficiency_curve):
            yield "efficiency_curve", "each efficiency must be at least 0.01"
        for state in ("warm", "cold") if self.cold_after_h is not None else ("warm",):
            hours, kwh = self.start(state == "cold")
            if kwh and hours < 0.001:
                remedy = f"set {state}_start_h to at least 0.001"
                yield f"{state}_start_kwh", f"{shown(kwh)} kWh need time to burn; {remedy}"
        for window in self.planned_outages:
            if problem := window_problem(window):
                yield "planned_outages", problem

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if self.efficiency_curve:
            yield "efficiency", "efficiency_curve gives the efficiency"
        if self.cold_after_h is None:
            for key in ("cold_start_h", "cold_start_kwh"):
                yield key, "without cold_after_h the boiler is always warm"
        if not self.failure_every_h:
            yield "repair_h", "without failure_every_h the boiler never fails"

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if self.reserve and all(other.reserve for other in layout.beside(self, "boilers").values()):
            yield "reserve", "there is no other boiler for it to stand in for"

    def build(self, name: str, sim: Simulation) -> None:
        from .boiler import BoilerAgent

        if self.max_kw:
            BoilerAgent(name, sim.circuit_of(self), self)


register("boilers", Boiler, rank=60)
