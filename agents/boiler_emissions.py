"""What a scenario says of a boiler's CO, NOx and dust."""

from collections.abc import Iterator

from ..sim.spec import Spec, setting, spec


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
