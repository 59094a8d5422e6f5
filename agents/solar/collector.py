"""A collector's day: the sun warms it, the pump starts, and it stops at dusk or in stagnation."""

from math import inf

import numpy as np

from ...sim.agent import Agent, Alarm, Life
from ...sim.circuit import Circuit
from ...sim.data_file import TemperatureSeries
from ...sim.kernel import Simulation
from ...sim.layout import builds
from ...sim.log import Role, Track
from ...sim.series import Steps
from ..distribution.pipework import Pipework
from ..storage.ideal import WATER_KWH_PER_M3_K
from ..storage.stratified import StratifiedAgent
from ..weather.sun import modified_w_m2
from .collector_curve import gain_w_m2, lifted_gain_w_m2, stagnation_k, standing_k, warming_s_per_j
from .collector_spec import Collector

PHASES = ("idle", "pumping", "stagnating")
IDLE, PUMPING, STAGNATING = range(3)

HEADROOM_K = 5.0
"""After stagnation the lowest tenth of the tank must be this far below its max_c."""

_LEAST_RISE_K = 0.02
_LEAST_MATCHED_RISE_K = 1.0
_SETTLING_S = 900.0
"""The flow brings the collector's own mass to the fluid's temperature in no less than this."""


class CollectorAgent(Agent):
    """A field of collectors under the sun. `TankLoop` or `MatchedLoop` decides what it yields.

    With a heat capacity it has a temperature of its own. While it stands, that follows the sun in
    closed form, and the pump waits for it. While fluid flows, it is brought to the fluid's mean
    over the rest of the weather's step, and the heat that this frees or takes joins the gain.
    """

    __slots__ = (
        "_a1", "_a2", "_absorbed", "_air_c", "_capacity", "_cause", "_eta0", "_exchanger",
        "_flow_w_m2_k", "_flowing", "_freed", "_incident_kw", "_inlet_c", "_kw_per_w_m2", "_own_c",
        "_own_s", "_step_end_s", "_usual_c", "_warmed", "_weather", "circuit", "phase", "spec",
        "still_c",
    )  # fmt: skip

    from_circuit: str | None = None

    def __init__(self, name: str, collector: Collector, circuit: Circuit, usual_c: float) -> None:
        track = Track(
            heat_kw=Role.INPUT,
            incident_kw=Role.FLOW,
            spilled_kw=Role.FLOW,
            electricity_kw=Role.FLOW,
            inlet_c=Role.STATE,
            outlet_c=Role.STATE,
            phase=Role.STATE,
        )
        facts = {"area_m2": collector.area_m2, "renewable": True, "phases": list(PHASES)}
        facts["upkeep"] = {"per_year": collector.maintenance_per_year}
        super().__init__(name, circuit.sim, "collector", track, circuit=circuit.name, **facts)
        circuit.inlets.append(self)
        self.circuit = circuit
        self.spec = collector
        self.phase = IDLE
        self._kw_per_w_m2 = collector.area_m2 / 1000
        assert collector.eta0 and collector.a1_w_m2_k
        self._eta0 = collector.eta0
        self._a1 = collector.a1_w_m2_k + collector.pipe_loss_w_per_k / collector.area_m2
        self._a2 = collector.a2_w_m2_k2
        self._flow_w_m2_k = collector.flow_l_m2_h * WATER_KWH_PER_M3_K
        self._exchanger = 1 / collector.exchanger_effectiveness - 1
        """The share of its own rise by which the fluid comes back above the tank's water."""
        self._usual_c: float | np.ndarray = usual_c
        self._incident_kw = self._absorbed = self._air_c = self.still_c = 0.0
        self._cause: int | None = None
        self._weather = self._weather_on_it()
        self._capacity = 1000 * collector.a5_kj_m2_k
        self._own_c = float(self._weather[3][0])
        self._own_s = self._step_end_s = self._freed = self._inlet_c = 0.0
        self._flowing = False
        self._warmed = Alarm(self.sim, self._when_warm)
        self.sim.env.process(self._life())

    def expected_kw(self) -> Steps:
        """Its yield with the fluid halfway from the tank's cold_c, or a given inlet, to hot_c."""
        edges_s, _, absorbed, air_c, _ = self._weather
        rows = zip(absorbed.tolist(), (self._usual_c - air_c).tolist(), strict=True)
        gains = [gain_w_m2(sun, self._a1, self._a2, k) if sun else 0.0 for sun, k in rows]
        return Steps(edges_s, np.maximum(gains, 0.0) * self._kw_per_w_m2)

    def _weather_on_it(self) -> tuple[np.ndarray, ...]:
        """Edges, irradiance, what is absorbed of it, the air and any given inlet.

        A night is a single step.
        """
        field, layout = self.spec, self.sim.layout
        assert layout.weather is not None
        sun, shaded = field.sunlight(self.name, layout)
        absorbed = self._eta0 * modified_w_m2(shaded, field.tilt_deg, field.b0, field.kd)
        incident = sun.total.values
        keep = np.append(True, (incident[1:] > 0) | (incident[:-1] > 0))
        edges_s = sun.edges_s[np.append(keep, True)]
        air_c = layout.weather.temperature_c.means(sun.edges_s).values[keep]
        if field.a5_kj_m2_k:  # it cools towards the mean of the night
            air_c = layout.weather.temperature_c.means(edges_s).values
        if isinstance(field.inlet_c, TemperatureSeries):
            inlet_c = layout.inputs[f"collectors.{self.name}.inlet_c"].means(edges_s).values
        else:
            inlet_c = np.full(len(air_c), field.inlet_c or 0.0)
        return edges_s, incident[keep], absorbed[keep], air_c, inlet_c

    def _life(self) -> Life:
        sim, timeout = self.sim, self.sim.env.timeout
        edges_s, *columns = (column.tolist() for column in self._weather)
        for end_s, incident, absorbed, air_c, inlet_c in zip(edges_s[1:], *columns, strict=True):
            if self._capacity:
                self._catch_up()
            self._step_end_s, self._inlet_c = end_s, inlet_c
            self._incident_kw = incident * self._kw_per_w_m2
            self._absorbed, self._air_c = absorbed, air_c
            self.still_c = air_c + stagnation_k(absorbed, self._a1, self._a2)
            self._new_weather()
            yield timeout(end_s - sim.now)

    def _new_weather(self) -> None:
        raise NotImplementedError

    def _warm_enough(self, water_c: float) -> bool:
        """The differential controller, which looks at how warm the collector would get if still."""
        needed_k = self.spec.on_k if self.phase == IDLE else self.spec.off_k
        if not (self._absorbed and self.still_c - water_c > needed_k + _LEAST_RISE_K):
            return False
        return not self._capacity or self.phase != IDLE or self._has_reached(water_c + needed_k)

    def _has_reached(self, start_c: float) -> bool:
        """Whether the collector itself is so warm. If not, it is looked at again when it is."""
        self._catch_up()
        if self._own_c >= start_c:
            return True
        ends_k = (self._own_c - self._air_c, start_c + _LEAST_RISE_K / 2 - self._air_c)
        wait_s = self._capacity * warming_s_per_j(self._absorbed, self._a1, self._a2, *ends_k)
        due_s = self.sim.now + max(wait_s, 1e-3)
        self._warmed.set(due_s if due_s < self._step_end_s else inf)
        return False

    def _when_warm(self) -> None:
        raise NotImplementedError

    def _catch_up(self) -> None:
        """Bring the collector's own temperature up to now."""
        seconds_per_j, self._own_s = (self.sim.now - self._own_s) / self._capacity, self.sim.now
        if self._flowing:
            self._own_c -= self._freed * seconds_per_j
        elif seconds_per_j:
            curve = (self._absorbed, self._a1, self._a2)
            self._own_c = self._air_c + standing_k(*curve, self._own_c - self._air_c, seconds_per_j)

    def _flow_at(self, fluid_c: float | None) -> None:
        """Fluid of this mean temperature flows from now, or none. Sets the W/m² that is freed."""
        if not self._capacity:
            return
        self._catch_up()
        self._flowing, self._freed = fluid_c is not None, 0.0
        if fluid_c is not None:
            seconds = max(self._step_end_s - self.sim.now, _SETTLING_S)
            gain = gain_w_m2(self._absorbed, self._a1, self._a2, fluid_c - self._air_c)
            # Warming itself never takes all of the gain, or the pump would run for nothing.
            self._freed = max(self._capacity * (self._own_c - fluid_c) / seconds, -max(gain, 0) / 2)

    def _sensor_c(self) -> float:
        """The temperature of the collector while it stands."""
        if not self._capacity:
            return self.still_c
        self._catch_up()
        return self._own_c

    def _switch(self, phase: int, water_c: float, why: str = "", cause: int | None = None) -> None:
        was, self.phase = self.phase, phase
        own_c = self._sensor_c() if was != PUMPING else self.still_c
        numbers = {"collector_c": own_c, "tank_c": water_c}
        state = f"the collector stands at {own_c:.0f} °C and the water at {water_c:.0f} °C"
        if was == PUMPING:
            cause = self.log("stop", why or state, cause, **numbers)
        elif was == STAGNATING:
            cause = self.log("cooled", state, self._cause, **numbers)
        if phase == PUMPING:
            cause = self.log("start", state, cause, **numbers)
        elif phase == STAGNATING:
            reason = f"{why}, so the collector heats up towards {self.still_c:.0f} °C"
            cause = self.log("stagnation", reason, cause, **numbers)
        self._cause = cause


class TankLoop(CollectorAgent):
    """A collector loop that heats a stratified tank through the coil at its bottom."""

    def __init__(self, name: str, collector: Collector, tank: StratifiedAgent) -> None:
        super().__init__(name, collector, tank.circuit, (tank.spec.hot_c + tank.spec.cold_c) / 2)
        tank.coil.loops.append(self)
        self._tank = tank
        self._max_c = tank.max_c
        # A curve that is stated on the mean is read half of the fluid's rise higher still.
        self._lift = self._exchanger + (0.5 if collector.basis == "mean" else 0.0)
        self._least_rise_k = collector.off_k * collector.exchanger_effectiveness
        self._may_restart = False
        self._since = (0.0, 0.0)
        self.stop_c = 0.0

    def pump(self, coldest_c: float, bottom_c: float) -> bool:
        phase = self._next_phase(coldest_c, bottom_c)
        if phase != self.phase:
            if phase == STAGNATING:
                why = f"{self._tank.name} can take no more"
                self._switch(phase, bottom_c, why, self._tank.too_hot())
            else:
                self._switch(phase, coldest_c)
        elif phase == IDLE:
            return False
        if phase == PUMPING:
            self._since = (self.sim.now, self._incident_kw)
            if self._capacity:
                self._flow_at(None)
                rise_k = self.gain_kw(bottom_c) / (self._flow_w_m2_k * self._kw_per_w_m2)
                self._flow_at(bottom_c + (self._exchanger + 0.5) * rise_k)
            return True
        self._flow_at(None)
        self._rest(bottom_c)
        return False

    def gain_kw(self, water_c: float) -> float:
        # No curve, however small the flow, lets the fluid leave hotter than the still collector.
        most_k = (self.still_c - water_c) / (1.0 + self._exchanger)
        if most_k <= 0.0:
            return 0.0
        absorbed = self._absorbed + self._freed
        a1, a2, flow = self._a1, self._a2, self._flow_w_m2_k
        gain = lifted_gain_w_m2(absorbed, a1, a2, water_c - self._air_c, self._lift / flow)
        if gain > most_k * flow:
            gain = most_k * flow
        elif gain < self._least_rise_k * flow:  # the pump slows down to keep off_k
            lift_k = self._lift * min(self._least_rise_k, most_k)
            gain = gain_w_m2(absorbed, a1, a2, water_c + lift_k - self._air_c)
        return gain * self._kw_per_w_m2 if gain > 0.0 else 0.0

    def gave(self, kw: float, water_c: float) -> None:
        since_s, incident_kw = self._since
        rise_k, pump_kw = kw / (self._flow_w_m2_k * self._kw_per_w_m2), self.spec.pump_kw
        if rise_k < self._least_rise_k:
            rise_k, pump_kw = self._least_rise_k, pump_kw * rise_k / self._least_rise_k
        inlet_c, track = water_c + self._exchanger * rise_k, self.track
        track.rows += track.pack(
            since_s, kw, incident_kw, 0.0, pump_kw, inlet_c, inlet_c + rise_k, PUMPING
        )

    def _new_weather(self) -> None:
        if self.phase == STAGNATING:
            self._may_restart = max(self.still_c, self._sensor_c()) <= (self.spec.restart_c or inf)
        self.stop_c = self.still_c - self.spec.off_k + _LEAST_RISE_K
        if self.phase == IDLE:
            self._rest(self._tank.layers.c[0])
        if self.phase != IDLE or self._absorbed:
            self.circuit.touch()

    def _when_warm(self) -> None:
        self.circuit.touch()

    def _rest(self, water_c: float) -> None:
        spilled_kw = self.gain_kw(self._max_c) if self.phase == STAGNATING else 0.0
        now, still_c = self.sim.now, self._sensor_c()
        self.track.write(now, 0, self._incident_kw, spilled_kw, 0, water_c, still_c, self.phase)

    def _next_phase(self, coldest_c: float, bottom_c: float) -> int:
        may_restart, self._may_restart = self._may_restart, False
        cooled_c = self._max_c - HEADROOM_K
        stagnant = self.phase == STAGNATING and self._absorbed and self.still_c > cooled_c
        # More than a sliver of cool water must have come in, or it would stop again at once.
        if stagnant and not (may_restart and self._tank.temperature_c(0.1) < cooled_c):
            return STAGNATING
        if not self._warm_enough(coldest_c):
            return IDLE
        return STAGNATING if bottom_c >= self._max_c - 2 * _LEAST_RISE_K else PUMPING


class MatchedLoop(CollectorAgent):
    """A collector loop beside an ideal tank, or none, whose flow takes water from cold to hot."""

    def __init__(self, name: str, collector: Collector, pipework: Pipework) -> None:
        circuit = pipework.circuit
        tanks = list(circuit.sim.layout.beside(collector, "tanks").values())
        tanks = [tank for tank in tanks if tank.volume_m3] or tanks
        self._cold_c, self._hot_c = max(t.cold_c for t in tanks), max(t.hot_c for t in tanks)
        super().__init__(name, collector, circuit, (self._cold_c + self._hot_c) / 2)
        pipework.collectors.append(self)
        self._store = pipework.store
        self._tank_hot_c = self._hot_c
        if collector.inlet_c is not None:
            self._usual_c = (self._weather[4] + self._hot_c) / 2
        self.available_kw = 0.0

    def give(self, share: float) -> None:
        """Give this share of what it could. With less than all, part of the field stagnates."""
        phase = IDLE if not self.available_kw else PUMPING if share == 1 else STAGNATING
        if phase == STAGNATING != self.phase:
            store = self._store
            why = f"{store.name} can take no more" if store else "there is no tank for the surplus"
            self._switch(phase, self._hot_c, why, self.circuit.cause)
        elif phase != self.phase:
            self._switch(phase, self._hot_c)
            if self.circuit.cause is None:
                self.circuit.note_cause(self._cause)
        kw = self.available_kw * share
        full_flow_kw = self._flow_w_m2_k * self._kw_per_w_m2 * (self._hot_c - self._cold_c)
        self.track.write(
            self.sim.now,
            kw,
            self._incident_kw,
            self.available_kw - kw,
            self.spec.pump_kw * min(kw / full_flow_kw, 1.0),
            self._cold_c,
            self._hot_c if kw else self._sensor_c(),
            phase,
        )

    def _new_weather(self) -> None:
        if self.spec.inlet_c is not None:
            self._cold_c = self._inlet_c
            self._hot_c = max(self._tank_hot_c, self._cold_c + _LEAST_MATCHED_RISE_K)
        self.available_kw = 0.0
        exchanger_k = (self._hot_c - self._cold_c) * self._exchanger
        if self._warm_enough(self._hot_c + exchanger_k):
            fluid_c = (self._cold_c + self._hot_c) / 2 + exchanger_k
            self._flow_at(fluid_c)
            gain = gain_w_m2(self._absorbed, self._a1, self._a2, fluid_c - self._air_c)
            self.available_kw = max(gain + self._freed, 0.0) * self._kw_per_w_m2
        else:
            self._flow_at(None)
        self.circuit.touch()

    def _when_warm(self) -> None:
        self._new_weather()


@builds(Collector)
def add_collector(name: str, sim: Simulation, collector: Collector) -> None:
    if collector.area_m2:
        pipework = Pipework.of(sim.circuit_of(collector))
        if pipework.stratified:
            TankLoop(name, collector, pipework.stratified)
        else:
            MatchedLoop(name, collector, pipework)
