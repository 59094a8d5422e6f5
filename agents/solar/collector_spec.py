"""The keys of a field of solar collectors, with its pump and differential controller."""

from collections.abc import Iterator
from math import cos, radians
from typing import Any

from ...sim.data_file import IrradianceSeries, TemperatureSeries
from ...sim.layout import Layout, OnCircuit
from ...sim.sections import register
from ...sim.spec import setting, spec
from ...sim.tables import shown
from ..distribution.needs import hottest_need
from ..distribution.stratified_circuit import StratifiedTank
from ..weather.sun import (
    SKIES,
    Sunlight,
    facing_deg,
    facing_remark,
    in_rows,
    measured_sunlight,
    sun_problem,
    sunlight,
)

# Assumptions, as are both values of b0.
_CONTROLLER = {"on_k": 6.0, "off_k": 2.0, "restart_c": 120.0}

PRESETS: dict[str, dict[str, Any]] = {
    # The curve of an ISO 9806 data sheet.
    "flat_plate": {"eta0": 0.739, "a1_w_m2_k": 3.51, "a2_w_m2_k2": 0.017, "kd": 0.91, "b0": 0.1},
    # Ion et al., Eq. 4.
    "evacuated_tube": {
        "eta0": 0.825,
        "a1_w_m2_k": 1.19,
        "a2_w_m2_k2": 0.009,
        "basis": "inlet",
        "b0": 0.1,
    },
}


@spec
class Collector(OnCircuit):
    """Solar collectors, with their pump and its differential controller."""

    earns_incentives = True

    preset: str | None = setting(
        "Brings a curve and a pump controller.", default=None, choices=tuple(PRESETS)
    )
    area_m2: float = setting(
        "The area to which the curve refers; 0 means none.", unit="m²", at_least=0, at_most=1e7
    )
    tilt_deg: float = setting(
        "From the horizontal.", default=45.0, unit="°", at_least=0, at_most=90
    )
    azimuth_deg: float | None = setting(
        "Where it faces: 90 is east, 180 south and 270 west. By default the equator.",
        default=None,
        unit="°",
        at_least=0,
        at_most=360,
    )
    eta0: float | None = setting(
        "The efficiency at the air's temperature, η₀.", default=None, above=0, at_most=1
    )
    a1_w_m2_k: float | None = setting(
        "The linear loss, a₁.", default=None, unit="W/(m²·K)", at_least=0.01, at_most=100
    )
    a2_w_m2_k2: float = setting(
        "The quadratic loss, a₂.", default=0.0, unit="W/(m²·K²)", at_least=0, at_most=0.2
    )
    a5_kj_m2_k: float = setting(
        "The heat capacity, a₅. With 0 the collector warms and cools at once.",
        default=0.0,
        unit="kJ/(m²·K)",
        at_least=0,
        at_most=500,
    )
    basis: str = setting(
        "The fluid temperature on which the curve is stated. ISO 9806 uses the mean.",
        default="mean",
        choices=("mean", "inlet"),
    )
    b0: float = setting(
        "The angle modifier is 1 − b0 (1/cos θ − 1). From a data sheet, b0 = 1.8 (1 − K(50°)).",
        default=0.0,
        at_least=0,
        at_most=1,
    )
    kd: float | None = setting(
        "The modifier for diffuse light. By default it follows from b0.",
        default=None,
        at_least=0,
        at_most=2,
    )
    sky: str = setting("The model of the diffuse sky.", default="hay_davies", choices=tuple(SKIES))
    albedo: float = setting("What the ground reflects.", default=0.2, at_least=0, at_most=1)
    rows: int = setting(
        "How many rows stand behind each other on level ground, and shade each other.",
        default=1,
        at_least=1,
        at_most=10_000,
    )
    row_spacing_m: float | None = setting(
        "From the lower edge of one row to that of the next.", default=None, unit="m", above=0
    )
    slant_m: float | None = setting(
        "The length of a row's slope, from its lower edge to its upper.",
        default=None,
        unit="m",
        above=0,
    )
    plane_irradiance: IrradianceSeries | None = setting(
        "A file of the unshaded global irradiance on its plane, in place of the weather's sun.",
        default=None,
    )
    plane_beam: IrradianceSeries | None = setting(
        "A file of the direct part of that irradiance. By default it is estimated.", default=None
    )
    inlet_c: float | TemperatureSeries | None = setting(
        "The water that comes to it in place of an ideal tank's cold_c, or a table that names a "
        "file of it.",
        default=None,
        unit="°C",
        at_least=-30,
        at_most=250,
    )
    flow_l_m2_h: float = setting(
        "The pump's flow, as water.", default=50.0, unit="l/(m²·h)", at_least=1, at_most=1000
    )
    exchanger_effectiveness: float = setting(
        "That of the exchanger between loop and tank.", default=1.0, at_least=0.1, at_most=1
    )
    pipe_loss_w_per_k: float = setting(
        "The loss of the loop's pipes to the outdoor air.", default=0.0, unit="W/K", at_least=0
    )
    on_k: float = setting(
        "The pump starts with the collector this far above the tank's bottom.",
        default=0.0,
        unit="K",
        at_least=0,
        at_most=50,
    )
    off_k: float = setting(
        "The pump slows to keep this difference, and stops when it cannot.",
        default=0.0,
        unit="K",
        at_least=0,
        at_most=50,
    )
    restart_c: float | None = setting(
        "After stagnation the pump stays off until the collector has cooled to this.",
        default=None,
        unit="°C",
        above=0,
    )
    pump_kw: float = setting("Electricity at full flow.", default=0.0, unit="kW", at_least=0)
    maintenance_per_year: float = setting("What its upkeep costs.", default=0.0, at_least=0)
    upstream_co2_kg_per_kwh: float = setting(
        "CO₂ from making it, per kWh of its heat.", default=0.0, unit="kg/kWh", at_least=0
    )

    @classmethod
    def preset_values(cls, table: dict[str, Any]) -> dict[str, Any]:
        name = table.get("preset")
        return PRESETS[name] | _CONTROLLER if isinstance(name, str) and name in PRESETS else {}

    def problems(self) -> Iterator[tuple[str, str]]:
        for key in ("eta0", "a1_w_m2_k"):
            if getattr(self, key) is None:
                yield key, f"is missing; give the data sheet's, or a preset: {', '.join(PRESETS)}"
        if self.off_k > self.on_k:
            yield "off_k", f"{shown(self.off_k)} is above on_k ({shown(self.on_k)}); raise on_k"
        if self.plane_beam and not self.plane_irradiance:
            yield "plane_irradiance", "is missing; plane_beam is only a part of it"
        if self.rows > 1:
            for key in ("row_spacing_m", "slant_m"):
                if getattr(self, key) is None:
                    yield key, "is missing; rows that shade each other need it"
            depth_m = (self.slant_m or 0.0) * cos(radians(self.tilt_deg))
            if self.row_spacing_m and self.row_spacing_m < depth_m:
                yield (
                    "row_spacing_m",
                    f"{self.row_spacing_m:g} is less than the {depth_m:.3g} m that a row covers; "
                    "give the distance from lower edge to lower edge, not the gap",
                )

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        yield from super().idle_settings()
        if self.rows == 1:
            yield from ((key, "rows is 1") for key in ("row_spacing_m", "slant_m"))
        if self.plane_irradiance:
            yield from ((key, "plane_irradiance is measured") for key in ("sky", "albedo"))

    def sunlight(self, name: str, layout: Layout) -> tuple[Sunlight, Sunlight]:
        """The sunlight on its plane in the open, and with the shade of its rows."""
        weather, path = layout.weather, f"collectors.{name}"
        assert weather is not None
        plane = (self.tilt_deg, facing_deg(weather, self.azimuth_deg))
        if self.plane_irradiance:
            total = layout.inputs[f"{path}.plane_irradiance"]
            beam = layout.inputs.get(f"{path}.plane_beam")
            sun = measured_sunlight(weather, layout.calendar, *plane, total, beam)
        else:
            sun = sunlight(weather, layout.calendar, *plane, self.sky, self.albedo)
        if self.rows > 1 and self.slant_m and self.row_spacing_m:
            return sun, in_rows(sun, *plane, self.rows, self.slant_m, self.row_spacing_m)
        return sun, sun

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if not self.area_m2:
            return
        if problem := sun_problem(layout.weather, self.plane_irradiance is not None):
            yield "", problem
        tanks = layout.beside(self, "tanks")
        if not tanks:
            yield (
                "",
                "its circuit has no tank, whose temperatures decide its yield; add [tanks.NAME] "
                "with hot_c and cold_c, and volume_m3 = 0 if there is to be no store",
            )
        elif not any(isinstance(t, StratifiedTank) and t.volume_m3 for t in tanks.values()):
            needed_c, who = hottest_need(layout, layout.circuit_of(self))
            hot_c = max(tank.hot_c for tank in tanks.values())
            unstored = not any(tank.volume_m3 for tank in tanks.values())
            own = who.partition(".")[2] in layout.beside(self, who.partition(".")[0])
            if unstored and own and needed_c > hot_c:
                yield (
                    "",
                    f"gives water at the hot_c of tanks.{next(iter(tanks))}, {hot_c:g} °C, but "
                    f"{who} needs {needed_c:g} °C; raise hot_c",
                )
            if isinstance(self.inlet_c, int | float) and self.inlet_c >= hot_c:
                yield "inlet_c", f"{self.inlet_c:g} must be below the tank's hot_c ({hot_c:g})"
        elif self.inlet_c is not None:
            yield "inlet_c", "a stratified tank decides the inlet; remove it, or use an ideal tank"

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        remark = facing_remark(layout.weather, self.tilt_deg, self.azimuth_deg)
        if self.area_m2 and remark:
            yield "azimuth_deg", remark


register("collectors", Collector, rank=50)
