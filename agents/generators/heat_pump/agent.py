"""The heat pump: a heat unit whose limits and COP follow its source and its sink.

`unit.py` has its life.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import compress
from math import inf

import numpy as np

from ....sim.circuit import Circuit
from ....sim.errors import InputError
from ....sim.kernel import Simulation
from ....sim.layout import builds
from ....sim.series import Floats, Steps
from ....sim.words import apart
from ..outlook import UnitOutlook
from ..price_lead import PriceLead, other_units
from ..spec import part_load_efficiency
from ..unit import CUT_OFF, Flows, HeatUnit
from .conditions import Duty, Expected, climate_of, expected_water, open_needs
from .ideal import ANY_SUPPLY_C, KELVIN
from .outlook import outlook_of
from .spec import HeatPump

REMEMBERED = 100_000
"""The most ratings that it keeps by their temperatures, and the most that it keeps ahead."""
USUAL_AFTER, AHEAD = 3, 1000
"""Water that it has had to rate this often is rated at once for so many of the next steps."""


class HeatPumpAgent(HeatUnit):
    """A heat pump. It serves the needs of its circuit in turn, each at its own temperature."""

    __slots__ = (
        "_ahead", "_back_c", "_carnot", "_climate", "_curve", "_expected", "_full_kw", "_known",
        "_lead", "_least_kw", "_logged_c", "_missed", "_most_kw", "_needs", "_others", "_pause_kw",
        "_place", "_ratings", "_seen", "_step", "_steps", "cop", "rated",
    )  # fmt: skip

    keeps_low_load = True

    def __init__(self, name: str, circuit: Circuit, pump: HeatPump) -> None:
        self.rated = pump
        self._climate = climate = climate_of(name, pump, circuit.sim.layout)
        known = [True, pump.supply_c is not None or not pump.cop, climate.source_c[0] < inf]
        self.gauges = tuple(compress(("cop", "supply_c", "source_c"), known))
        self._known = None if all(known) else known
        super().__init__(name, circuit, pump, "heat_pump", renewable_ambient=pump.renewable_source)
        highest_c = pump.highest_supply_c(climate.source_c)
        steps = np.array([*climate[1:], highest_c]).T
        self._steps = steps.tolist()
        self._place, self._step = 0, self._steps[0]
        self._back_c = pump.return_c or ANY_SUPPLY_C
        self._needs: list[Duty] = []
        self._expected: Expected
        self._seen: object = None
        self._ratings: dict[tuple[float, ...], list[float]] = {}
        self._ahead: dict[tuple[float, float], tuple[int, Floats]] = {}
        """For a usual supply and return: a step's place, and the ratings from that step on."""
        self._missed: Counter[tuple[float, float]] = Counter()
        self._others: list[HeatUnit] = []
        self._logged_c = inf
        self._curve = () if pump.en14825 else pump.part_load_curve
        self.cop = self._carnot = 1.0
        """Its COP now, before part load and cycling."""
        self._least_kw, self._full_kw, self._most_kw = pump.min_kw, pump.max_kw, pump.max_kw
        """The heat below which it cycles, the most that it can make, and the most that serves."""
        self._pause_kw = 0.0
        """What it draws in the pauses of cycling."""
        circuit.before_settlement.append(self._follow_needs)
        circuit.on_supply.append(circuit.touch)
        circuit.heat_pump_kw.append(lambda: 0.0 if self.down else self._full_kw)
        self._lead = PriceLead(self, self._own_limits) if pump.price_led else None
        changes = np.append(True, (steps[1:] != steps[:-1]).any(axis=1))
        places = np.maximum.accumulate(np.arange(len(changes)) * changes)
        self.follow(Steps(climate.edges_s, places), self._take_step)

    def flows(self, heat_kw: float) -> Flows:
        """Below its least heat it cycles, and its pauses cost what EN 14825's Cdh says."""
        if not heat_kw:
            pause_kw = self._pause_kw if self._cycling and self.heat_kw else 0.0
            return 0.0, 0.0, pause_kw, pause_kw
        cop, least_kw = self.cop, self._least_kw
        if self._curve:
            cop *= part_load_efficiency(self._curve, max(heat_kw, least_kw) / self._full_kw)
            cop = min(max(cop, 1.0), self._carnot)
        drive_kw = heat_kw / cop
        pause_kw = self._pause_kw * (1 - heat_kw / least_kw) if heat_kw < least_kw else 0.0
        return 0.0, heat_kw - drive_kw, drive_kw + pause_kw, pause_kw

    def _mean_flows(self, kw: float) -> Flows:
        """`flows` already gives the mean of cycling, with the pauses."""
        super()._mean_flows(kw)
        return self.flows(kw)

    def readings(self, heat_kw: float, drive_kw: float) -> Sequence[float]:
        """While it makes no heat, the COP is the one that it last had or would have."""
        cop = heat_kw / drive_kw if heat_kw else self.cop
        found = cop, self.sink_c or 0.0, self._step[1]
        return found if self._known is None else list(compress(found, self._known))

    def limits(self) -> tuple[float, float]:
        return self._lead.limits() if self._lead else self._own_limits()

    def _own_limits(self) -> tuple[float, float]:
        least_kw = self._least_kw if self.cycles else self.rated.min_kw
        return least_kw if least_kw < self._most_kw else self._most_kw, self._most_kw

    def outlook(self) -> UnitOutlook:
        water = expected_water(self.circuit, self._climate, self._back_c)
        return outlook_of(self.rated, water, not other_units(self), self.circuit.store is not None)

    def _take_step(self, place: float) -> None:
        self._place = int(place)
        self._step = self._steps[self._place]
        self.circuit.touch()

    def _follow_needs(self) -> None:
        """Before each settlement, find what it can do for the needs that are open."""
        if not self._needs:
            self._prepare()
        if self.circuit.store is not None and self.rated.lorenz_fraction:
            self.circuit.store.advance()
        outdoor_c, source_c, own_c, usual_c, _ = self._step
        if self.circuit.supply_c is not None:
            own_c = usual_c = self.circuit.supply_c
        if self.rated.off_below_c is not None:
            self._cut_off(outdoor_c, self.rated.off_below_c)
        needs = self._needs = open_needs(self.circuit, own_c, usual_c, self._back_c) or self._idle()
        if (seen := (needs, self._step)) == self._seen:
            return
        self._seen, was, was_down = seen, (self.cop, self.sink_c), bool(self.down)
        hindrance = self._serve(needs)
        if outside := self._outside(source_c):
            self._most_kw = 0.0
        if was_down or self._lead or self._own_limits() != (self.min_kw, self.max_kw):
            self.reassess(outside or hindrance)
        elif self.heat_kw or self._output_kw:
            self._renew_flows()
        changed = was != (self.cop, self.sink_c) or source_c != self._logged_c
        if changed and (self.down or not self.heat_kw):
            self._steady = False
            self._renew_flows()
        self._logged_c = source_c
        if was_down or self.down:
            self.sim.catch_up()

    def _idle(self) -> list[Duty]:
        """With nothing drawn, it makes the water that its consumers would need now.

        Behind links that is unknown, so its last needs stand.
        """
        if self.circuit.outlets:
            return self._needs
        water = self._expected
        step = water.climate.edges_s[1:-1].searchsorted(self.sim.now, side="right")
        return [(self.rated.max_kw, water.supply_c.item(step), water.return_c.item(step))]

    def _outside(self, source_c: float) -> str:
        """Why it cannot run on this source, if it cannot."""
        pump = self.rated
        if pump.min_source_c is not None and source_c < pump.min_source_c:
            return f"a source below its min_source_c of {pump.min_source_c:g} °C"
        if pump.max_source_c is not None and source_c > pump.max_source_c:
            return f"a source above its max_source_c of {pump.max_source_c:g} °C"
        return ""

    def _cut_off(self, outdoor_c: float, limit_c: float) -> None:
        """In the cold it ends its min_on_h and stands back, unless all other units are down."""
        cold = outdoor_c < limit_c
        relieved = cold and any(not other.down for other in self._others)
        if relieved and CUT_OFF not in self.down and self.may_pause("the cold"):
            air, limit = apart(outdoor_c, limit_c)
            reason = f"it is {air} °C outdoors, below its off_below_c of {limit} °C"
            event = self.log(CUT_OFF, reason, outdoor_c=outdoor_c)
            self.block(CUT_OFF, f"weather below {limit} °C", event)
            self.sim.catch_up()
        elif not relieved and CUT_OFF in self.down:
            reason = "no other unit can run" if cold else f"it is {outdoor_c:.1f} °C outdoors"
            self.release(CUT_OFF, self.log("back", reason, self.down[CUT_OFF][1]))
            self.sim.catch_up()

    def _serve(self, needs: list[Duty]) -> str:
        """Take the mean over the needs, by their heat. Say why, if it can serve none.

        Of a need that is too hot for it, it gives the share of warming the return part of the way.
        """
        highest_c = self._step[-1]
        if len(needs) == 1 and (supply_c := needs[0][1]) <= highest_c:
            self._adopt(supply_c, inf, *self._rating(supply_c, needs[0][2]))
            return ""
        served, whole = [], True
        for kw, supply_c, return_c in needs:
            if supply_c > highest_c:
                whole = False
                if kw == inf or not 0 < return_c < highest_c:
                    continue
                kw, supply_c = kw * (highest_c - return_c) / (supply_c - return_c), highest_c
            served.append((kw, supply_c, self._rating(supply_c, return_c)))
        if not served:
            self._most_kw, self.sink_c = 0.0, needs[0][1]
            self.cop = self._carnot = self._rating(*needs[0][1:])[2]
            needed, highest = apart(needs[0][1], highest_c)
            return f"a need for {needed} °C, above its max_supply_c of {highest} °C"
        if len(served) == 1:
            served_kw, supply_c, (least_kw, full_kw, cop, cdh) = served[0]
        else:
            served_kw = sum([kw for kw, _, _ in served])
            shares = [(kw / served_kw, c, *rating) for kw, c, rating in served]
            terms = [
                (share / (c + KELVIN), share * least, share / most, share / cop, share * cdh)
                for share, c, least, most, cop, cdh in shares
            ]
            per_k, least_kw, per_kw, per_cop, cdh = map(sum, zip(*terms, strict=True))
            supply_c, full_kw, cop = 1 / per_k - KELVIN, 1 / per_kw, max(1 / per_cop, 1.0)
        self._adopt(supply_c, inf if whole else served_kw, least_kw, full_kw, cop, cdh)
        return ""

    def _adopt(
        self, supply_c: float, useful_kw: float, least_kw: float, kw: float, cop: float, cdh: float
    ) -> None:
        """Take a rating as its present one. This is done in every step, so it calls nothing."""
        lift_k = supply_c - self._step[1]
        self.sink_c = None if supply_c == ANY_SUPPLY_C else supply_c
        self.cop, self._carnot = cop, (supply_c + KELVIN) / (lift_k if lift_k > 1e-9 else 1e-9)
        self._least_kw, self._full_kw = least_kw if least_kw < kw else kw, kw
        self._most_kw = kw if kw < useful_kw else useful_kw
        self._pause_kw = (1 - cdh) * self._least_kw / cop

    def _rating(self, supply_c: float, return_c: float) -> list[float]:
        """Its `Rating` for this water now. To find one costs a third as much as a thousand."""
        if not self.rated.lorenz_fraction:
            return_c = ANY_SUPPLY_C
        key = (self._step[0], self._step[1], supply_c, return_c)
        if (found := self._ratings.get(key)) is not None:
            return found
        water = supply_c, return_c
        if water in self._ahead:
            first, ratings = self._ahead[water]
            if self._place - first < len(ratings):
                return ratings[self._place - first].tolist()
        if supply_c == ANY_SUPPLY_C and not self.rated.cop:
            raise InputError(
                f"heat_pumps.{self.name}.supply_c: missing; add it, since its COP depends on "
                "it, and nothing that it serves states one"
            )
        if len(self._ratings) > REMEMBERED:
            self._ratings.clear()
            self._missed.clear()
        self._missed[water] += 1
        if self._missed[water] == USUAL_AFTER:
            del self._missed[water]
            self._rate_ahead(*water)
        found = self._ratings[key] = np.ravel(self.rated.rating(*np.array(key)[:, None])).tolist()
        return found

    def _rate_ahead(self, supply_c: float, return_c: float) -> None:
        if len(self._ahead) * AHEAD > REMEMBERED:
            self._ahead.clear()
        air_c, source_c = (c[self._place :][:AHEAD] for c in self._climate[1:3])
        water_c = (np.full_like(source_c, c) for c in (supply_c, return_c))
        ratings = np.array(self.rated.rating(air_c, source_c, *water_c)).T
        self._ahead[supply_c, return_c] = self._place, ratings

    def _prepare(self) -> None:
        """Find at once the ratings for the water that it expects, which is far faster."""
        pump, water = self.rated, expected_water(self.circuit, self._climate, self._back_c)
        self._others, self._expected = other_units(self), water
        self._needs = [(pump.max_kw, water.supply_c.item(0), water.return_c.item(0))]
        if pump.cop or (water.supply_c != ANY_SUPPLY_C).all():
            return_c = water.return_c if pump.lorenz_fraction else 0 * water.return_c + ANY_SUPPLY_C
            keys = np.array([*water.climate[1:3], water.supply_c, return_c])[:, :REMEMBERED]
            ratings = np.array(pump.rating(*keys)).T.tolist()
            self._ratings.update(zip(zip(*keys.tolist(), strict=True), ratings, strict=True))


@builds(HeatPump)
def _build(name: str, sim: Simulation, pump: HeatPump) -> None:
    if pump.max_kw:
        HeatPumpAgent(name, sim.circuit_of(pump), pump)
