"""What a scenario says of any heat unit: its limits, part load, starts, outages and upkeep."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, datetime

from ...sim.layout import Layout, OnCircuit
from ...sim.spec import setting, spec
from ...sim.tables import shown
from ..storage.ideal import WATER_KWH_PER_M3_K
from ..storage.mixed_water import ROOM_C
from ..timing.outages import window_problem, window_remarks
from ..weather.heating_curve import Curve, curve_conflicts, curve_points, curve_problems

MOST_WATER_L = 1e8
"""With more, the rounding of the heat in the water would open a small plant's balance."""
LIKE_A_COP = "if it is the COP of a heat pump, describe that under [heat_pumps.NAME]"


def part_load_efficiency(curve: Sequence[tuple[float, float]], load_share: float) -> float:
    """Linear between the points (share of full load, efficiency), and level beyond the ends."""
    place = bisect_right(curve, (load_share, 0.0))
    if place in (0, len(curve)):
        return curve[max(place - 1, 0)][1]
    (share_0, low), (share_1, high) = curve[place - 1], curve[place]
    return low + (high - low) * (load_share - share_0) / (share_1 - share_0)


@spec
class Unit(OnCircuit):
    """The keys that every kind of heat unit has."""

    earns_incentives = True

    max_kw: float = setting(
        "Its greatest heat output; 0 means no unit.", unit="kW", at_least=0, at_most=1e9
    )
    min_kw: float = setting("Its least output while it runs.", default=0.0, unit="kW", at_least=0)
    min_on_h: float = setting("The least time it runs.", default=0.0, unit="h", at_least=0)
    min_off_h: float = setting(
        "The least time from a stop to the next start.", default=0.0, unit="h", at_least=0
    )
    warm_start_h: float = setting(
        "The time from a start to the first heat.", default=0.0, unit="h", at_least=0
    )
    warm_start_kwh: float = setting(
        "The fuel of a start, or with no fuel its electricity.", default=0.0, unit="kWh", at_least=0
    )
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
        "Heat lost whenever it is warm, made up with fuel. With water_l, the water loses it at "
        "70 °C while the fire is out.",
        default=0.0,
        unit="kW",
        at_least=0,
    )
    water_l: float = setting(
        "The water on which it cycles below min_kw: its own, and what always flows through it.",
        default=0.0,
        unit="l",
        at_least=0,
        at_most=MOST_WATER_L,
    )
    water_c: float | tuple[tuple[float, float], ...] | None = setting(
        "The set-point of that water, or a curve of [outdoor, supply] points. By default the "
        "tank's hot_c, or else the network's supply_c, or else 70.",
        default=None,
        unit="°C",
        at_least=-70,
        at_most=250,
    )
    start_below_k: float = setting(
        "How far below the set-point its thermostat starts it.", default=5.0, unit="K", at_least=0
    )
    stop_above_k: float = setting(
        "How far above the set-point its thermostat stops it.", default=5.0, unit="K", at_least=0
    )
    limit_c: float | None = setting(
        "Its limit thermostat, which overrides min_on_h. By default 95, or 10 K above the band.",
        default=None,
        unit="°C",
        at_least=25,
        at_most=300,
    )
    ride_through_k: float = setting(
        "How far below the set-point its water still serves the load.",
        default=20.0,
        unit="K",
        at_least=0,
    )
    electricity_share: float = setting(
        "Electricity for pumps and fans, per heat produced.", default=0.0, at_least=0, at_most=1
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
    reserve: bool = setting("Whether it runs only while another unit is down.", default=False)
    maintenance_per_kwh: float = setting(
        "Upkeep for each kWh of heat.", default=0.0, unit="per kWh", at_least=0
    )
    maintenance_per_year: float = setting("Yearly upkeep.", default=0.0, at_least=0)
    maintenance_per_start: float = setting("The wear of one start.", default=0.0, at_least=0)

    @property
    def water_kwh_per_k(self) -> float:
        return WATER_KWH_PER_M3_K * self.water_l / 1000

    @property
    def kept_warm(self) -> bool:
        """Whether fuel makes up its standing loss even while it is off."""
        return self.cold_after_h is None and not self.water_l

    def fuel_names(self, layout: Layout) -> list[str]:
        """The fuels that it can burn and that are enabled."""
        return []

    def own_supply_c(self) -> Curve | None:
        """The water that it makes where nothing else states a temperature, if it has such."""
        return None

    def upkeep(self) -> dict[str, float]:
        """The prices of its maintenance, as the log states them."""
        return {
            "per_year": self.maintenance_per_year,
            "per_kwh": self.maintenance_per_kwh,
            "per_start": self.maintenance_per_start,
        }

    def start(self, cold: bool) -> tuple[float, float]:
        """The hours and the kWh that a start takes."""
        hours, kwh = (self.cold_start_h, self.cold_start_kwh) if cold else (None, None)
        return (
            self.warm_start_h if hours is None else hours,
            self.warm_start_kwh if kwh is None else kwh,
        )

    def most_starting_kw(self) -> float:
        """The greatest input during a start."""
        starts = (self.start(cold) for cold in (False, True))
        return max((kwh / hours for hours, kwh in starts if hours), default=0.0)

    def problems(self) -> Iterator[tuple[str, str]]:
        if self.min_kw > self.max_kw > 0:
            yield "min_kw", f"{shown(self.min_kw)} is above max_kw ({shown(self.max_kw)}); lower it"
        for state in ("warm", "cold") if self.cold_after_h is not None else ("warm",):
            hours, kwh = self.start(state == "cold")
            if kwh and hours < 0.001:
                remedy = f"set {state}_start_h to at least 0.001"
                yield f"{state}_start_kwh", f"{shown(kwh)} kWh need time to burn; {remedy}"
        for window in self.planned_outages:
            if problem := window_problem(window):
                yield "planned_outages", problem
        if self.water_l:
            yield from self._water_problems()

    def _water_problems(self) -> Iterator[tuple[str, str]]:
        if self.start_below_k + self.stop_above_k < 0.5:
            yield "stop_above_k", "and start_below_k leave a band under 0.5 K; widen it"
        if self.ride_through_k < self.start_below_k:
            below = f"is below start_below_k ({shown(self.start_below_k)})"
            yield "ride_through_k", f"{shown(self.ride_through_k)} {below}; raise it"
        if self.water_c is None:
            return
        if faults := list(curve_problems(self.water_c)):
            yield "water_c", faults[0]
            return
        set_c = curve_points(self.water_c)[1]
        if set_c.min() <= ROOM_C:
            yield "water_c", f"{set_c.min():g} must be above the room's {ROOM_C:g} °C"
        top_c = set_c.max() + self.stop_above_k
        if self.limit_c is not None and self.limit_c < top_c:
            below = f"is below water_c + stop_above_k ({top_c:g})"
            yield "limit_c", f"{shown(self.limit_c)} {below}; raise it"

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if self.water_l and self.water_c is not None:
            yield from (("water_c", one) for one in curve_conflicts(self.water_c, layout.weather))

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if self.cold_after_h is None:
            for key in ("cold_start_h", "cold_start_kwh"):
                yield key, "without cold_after_h it is always warm"
        if not self.failure_every_h:
            yield "repair_h", "without failure_every_h it never fails"
        if not self.water_l:
            for key in ("water_c", "start_below_k", "stop_above_k", "limit_c", "ride_through_k"):
                yield key, "water_l is 0"

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        yield from (("planned_outages", one) for one in window_remarks(self.planned_outages))
        units = layout.on_circuit(layout.circuit_of(self), Unit).values()
        if self.reserve and all(other.reserve for other in units):
            yield "reserve", "there is no other unit for it to stand in for"
