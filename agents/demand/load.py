"""A heat demand that is known beforehand: measured, constant, or computed from the weather."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...sim.agent import Agent
from ...sim.circuit import Circuit
from ...sim.data_file import LoadFile, TemperatureSeries
from ...sim.kernel import Simulation
from ...sim.layout import Layout
from ...sim.log import Role, Track
from ...sim.ports import Connection, Water
from ...sim.sections import register
from ...sim.series import Steps
from ...sim.spec import rules, setting, spec
from ..timing.schedule import by_hour
from .connection import Customer
from .profiles import PROFILE_HELP, Profile, profile_problems, weights_of


class Demand(Agent):
    """A consumer that draws a series of kW. Heat that it does not get is not made up later."""

    def __init__(
        self,
        name: str,
        circuit: Circuit,
        series: Steps,
        kind: str = "load",
        water: Water | None = None,
        **facts: Any,
    ) -> None:
        track = Track(demand_kw=Role.FLOW, delivered_kw=Role.DELIVERED, unmet_kw=Role.FLOW)
        super().__init__(name, circuit.sim, kind, track, circuit=circuit.name, **facts)
        self.circuit: Connection = circuit
        self._water = water
        self.forecast = self._series = series
        self.kw = 0.0
        circuit.consumers.append(self)
        self.follow(series, self._change)

    def water_c(self) -> Water | None:
        return self._water

    def _change(self, kw: float) -> None:
        circuit = self.circuit
        circuit.change_demand(self.kw, kw)
        self.kw = kw
        if circuit.share != 1.0:
            self.ration()

    def ration(self) -> None:
        kw, share = self.kw, self.circuit.share
        self.track.write(self.sim.now, kw, kw * share, kw * (1.0 - share))

    def finish(self) -> None:
        """Until now only shortfalls are logged. The steps that were served whole are the series."""
        series = self._series.compact()
        times_s, kw = series.edges_s[:-1], series.values
        past = times_s <= self.sim.now
        self.track.write_beneath(times_s[past], kw[past], kw[past], np.zeros(past.sum()))


@spec
class BilledWeather(TemperatureSeries):
    """The outdoor temperatures of the time that bills cover."""


@spec
class Load(LoadFile, Customer):
    """A heat demand from a file, or a constant one."""

    file: str | tuple[str, ...] | None = setting(
        "A table of heat loads over time, or a list or pattern of files.", default=None, path=True
    )
    constant_kw: float | None = setting("A constant load.", default=None, unit="kW", at_least=0)
    profile: Profile = setting(
        f"The shape of each day, around constant_kw or in a load that is spread: {PROFILE_HELP}.",
        default="flat",
    )
    spread: str = setting(
        "How each long interval of the file, such as a bill, is laid over its hours.",
        default="even",
        choices=("even", "weather"),
    )
    billed_weather: BilledWeather | None = setting(
        "The weather of the bills' own time. With it, they are carried to the scenario's weather.",
        default=None,
    )
    scale: float = setting("A factor on the load.", default=1.0, at_least=0)

    def problems(self) -> Iterator[tuple[str, str]]:
        yield from super().problems()
        yield from profile_problems(self.profile)
        if self.file is None and self.constant_kw is None:
            yield "", "has no demand; give file or constant_kw"
        if self.file is not None and self.constant_kw is not None:
            yield "", "has both file and constant_kw; keep one"
        if self.billed_weather and self.spread != "weather":
            yield "billed_weather", 'needs spread = "weather"; add that, or remove this'

    @property
    def own_profile(self) -> Profile | None:
        """The day's shape, if one is chosen."""
        return self.profile if self.profile != "flat" or "profile" in self._written else None

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if self.file and self.spread == "weather" and layout.weather is None:
            yield "spread", "needs the weather; add a [weather] table with that of the bills' time"

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if self.file is None:
            keys = (*rules(LoadFile), "spread", "billed_weather")
            yield from ((key, "the load is not read from a file") for key in keys)
        elif self.spread != "weather":
            yield "profile", "the file gives the load at each time"

    def build(self, name: str, sim: Simulation) -> None:
        if self.constant_kw is None:
            series = sim.layout.inputs[f"loads.{name}"]
        elif self.profile == "flat":
            series = Steps.constant(self.constant_kw, sim.calendar.duration_s)
        else:
            weights = weights_of(self.profile)
            series = by_hour(self.constant_kw * weights / weights.mean(), sim.calendar).compact()
        Demand(name, sim.circuit_of(self), series.scaled(self.scale))


register("loads", Load, rank=40)
