"""Photovoltaics by the PVWatts model (Dobos 2014, NREL/TP-6A20-62641), through pvlib."""

from collections.abc import Iterator

from ...sim.agent import Agent
from ...sim.clock import Calendar
from ...sim.kernel import Simulation
from ...sim.layout import Equipment, Layout
from ...sim.log import Role, Track
from ...sim.sections import register
from ...sim.series import Steps, floats
from ...sim.spec import setting, spec
from ...sim.weather import Weather
from ..markets.grid import GRID
from ..weather.sun import SKIES, facing_deg, facing_remark, sun_problem, sunlight


@spec
class Pv(Equipment):
    """Solar panels with their inverter. The defaults are those of PVWatts in pvlib."""

    peak_kw: float = setting(
        "The panels' rated power; 0 means none.", unit="kW", at_least=0, at_most=1e8
    )
    tilt_deg: float = setting(
        "From the horizontal.", default=30.0, unit="°", at_least=0, at_most=90
    )
    azimuth_deg: float | None = setting(
        "Where they face: 90 is east, 180 south and 270 west. By default the equator.",
        default=None,
        unit="°",
        at_least=0,
        at_most=360,
    )
    losses: float = setting(
        "The share lost to dirt, shade, wiring and the like.", default=0.1408, at_least=0, at_most=1
    )
    loss_per_k: float = setting(
        "The share of power lost for each kelvin that the cells are above 25 °C.",
        default=0.0037,
        unit="per K",
        at_least=0,
        at_most=0.01,
    )
    wind_m_s: float = setting(
        "The mean wind by day, which cools the cells. Take 1 for panels that lie close on a roof.",
        default=3.0,
        unit="m/s",
        at_least=0,
        at_most=20,
    )
    inverter_kw: float | None = setting(
        "The inverter's greatest output. By default peak_kw / 1.2.",
        default=None,
        unit="kW",
        above=0,
    )
    inverter_efficiency: float = setting(
        "Its rated efficiency.", default=0.96, at_least=0.5, at_most=0.995
    )
    sky: str = setting("The model of the diffuse sky.", default="hay_davies", choices=tuple(SKIES))
    albedo: float = setting("What the ground reflects.", default=0.2, at_least=0, at_most=1)
    maintenance_per_year: float = setting("What its upkeep costs.", default=0.0, at_least=0)

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if self.peak_kw and (problem := sun_problem(layout.weather)):
            yield "", problem

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if not self.peak_kw:
            return
        if remark := facing_remark(layout.weather, self.tilt_deg, self.azimuth_deg):
            yield "azimuth_deg", remark
        if GRID not in layout.tables:
            sold = "what the plant does not use is sold at the price at which it buys"
            yield "", f"there is no [grid], so {sold}; add [grid] with feed_in_per_kwh or the fees"

    def build(self, name: str, sim: Simulation) -> None:
        if self.peak_kw:
            PvAgent(name, sim, self)


def output_kw(pv: Pv, weather: Weather, calendar: Calendar) -> Steps:
    """The inverter's output, from DC = peak_kw × G / 1000 × (1 − loss_per_k × (cell − 25 °C)).

    The cells' temperature is Faiman's, with pvlib's coefficients. Reflection is left out.
    """
    from pvlib import inverter, pvsystem, temperature

    azimuth_deg = facing_deg(weather, pv.azimuth_deg)
    sun = sunlight(weather, calendar, pv.tilt_deg, azimuth_deg, pv.sky, pv.albedo).total
    air_c = weather.temperature_c.means(sun.edges_s).values
    cell_c = temperature.faiman(sun.values, air_c, pv.wind_m_s)
    dc_kw = pvsystem.pvwatts_dc(sun.values, cell_c, pv.peak_kw, -pv.loss_per_k) * (1 - pv.losses)
    most_dc_kw = (pv.inverter_kw or pv.peak_kw / 1.2) / pv.inverter_efficiency
    ac_kw = inverter.pvwatts(dc_kw, most_dc_kw, pv.inverter_efficiency)
    return Steps(sun.edges_s, floats(ac_kw)).compact()


class PvAgent(Agent):
    """Solar panels. Nothing that the plant does changes their output, so it is logged at once."""

    def __init__(self, name: str, sim: Simulation, pv: Pv) -> None:
        track, upkeep = Track(electricity_kw=Role.FLOW), {"per_year": pv.maintenance_per_year}
        super().__init__(name, sim, "pv", track, peak_kw=pv.peak_kw, upkeep=upkeep)
        assert sim.layout.weather is not None
        self.solar_kw = kw = output_kw(pv, sim.layout.weather, sim.calendar)
        track.write_series(kw.edges_s[:-1], 0.0 - kw.values)


register("pv", Pv, rank=50)
