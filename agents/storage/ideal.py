"""The ideal thermocline tank: hot water above cold, and a sharp boundary that moves."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from math import expm1, inf, log1p

from ...sim.agent import Agent, Alarm
from ...sim.circuit import Circuit, marks_of
from ...sim.layout import OnCircuit
from ...sim.log import Role, Track
from ...sim.ports import ROUNDING
from ...sim.sections import register
from ...sim.series import HOUR
from ...sim.spec import setting, spec
from ...sim.tables import shown
from ...sim.words import amount

WATER_KWH_PER_M3_K = 1000 * 4.186 / 3600

STILL_FULL = 0.95
"""A full tank that only loses heat counts as full down to this fill, or modes would chatter."""

SAME_INSTANT_S = 1e-7


def capacity_kwh(volume_m3: float, hot_c: float, cold_c: float) -> float:
    """E = ρ c V ΔT (Labidi et al. 2013, Eq. 1)."""
    return WATER_KWH_PER_M3_K * volume_m3 * (hot_c - cold_c)


def change_kwh(drift_kw: float, leak_per_h: float, hours: float) -> float:
    """The change of E under dE/dt = net - leak E, where ``drift_kw`` is dE/dt at the start."""
    return -drift_kw * expm1(-leak_per_h * hours) / leak_per_h if leak_per_h else drift_kw * hours


def hours_to_change(kwh: float, drift_kw: float, leak_per_h: float) -> float:
    """The inverse of `change_kwh`: infinite if the loss stops the tank short of it."""
    share = leak_per_h * kwh / drift_kw
    return inf if share >= 1.0 else -log1p(-share) / leak_per_h


def on_the_second(due_s: float) -> float:
    """A crossing that rounding puts just beside an input's whole second belongs to that second."""
    return float(round(due_s)) if (due_s + SAME_INSTANT_S) % 1.0 < 2 * SAME_INSTANT_S else due_s


@spec
class Vessel(OnCircuit):
    """The keys that every kind of tank has."""

    volume_m3: float = setting("Its volume; 0 means no tank.", unit="m³", at_least=0, at_most=1e6)
    hot_c: float = setting("The temperature of the hot water.", unit="°C", above=0, at_most=250)
    cold_c: float = setting("The temperature of the cold water.", unit="°C", at_least=0)
    initial_fill: float = setting("The fill at the start.", default=0.0, at_least=0, at_most=1)
    loss_w_per_k: float = setting(
        "Standing loss per kelvin by which its water is above ambient_c.",
        default=0.0,
        unit="W/K",
        at_least=0,
    )
    ambient_c: float = setting("The temperature around it.", default=20.0, unit="°C", at_least=-60)
    max_charge_kw: float | None = setting("The most it takes.", default=None, unit="kW", above=0)
    max_discharge_kw: float | None = setting("The most it gives.", default=None, unit="kW", above=0)

    @property
    def capacity_kwh(self) -> float:
        return capacity_kwh(self.volume_m3, self.hot_c, self.cold_c)

    @property
    def usual_supply_c(self) -> float:
        """What consumers need that state no temperature."""
        return self.hot_c

    @property
    def cold_kwh(self) -> float:
        """The heat that it holds above the room when all its water is at cold_c."""
        return max(capacity_kwh(self.volume_m3, self.cold_c, self.ambient_c), 0.0)

    @property
    def leak_per_h(self) -> float:
        """The share of the stored heat and of `cold_kwh` that is lost in an hour."""
        full_loss_kw = self.loss_w_per_k * (self.hot_c - self.ambient_c) / 1000
        return full_loss_kw / (self.capacity_kwh + self.cold_kwh) if self.volume_m3 else 0.0

    def problems(self) -> Iterator[tuple[str, str]]:
        for key in ("cold_c", "ambient_c") if self.loss_w_per_k else ("cold_c",):
            if getattr(self, key) >= self.hot_c:
                yield key, f"{shown(getattr(self, key))} must be below hot_c ({shown(self.hot_c)})"

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        if not self.loss_w_per_k:
            yield "ambient_c", "loss_w_per_k is 0"

    def facts(self) -> dict[str, float]:
        """What the run keeps of it."""
        keys = ("capacity_kwh", "volume_m3", "hot_c", "cold_c")
        return {key: getattr(self, key) for key in keys}


@spec
class Tank(Vessel):
    """An ideal tank: hot water above cold, with a sharp boundary."""


class TankAgent(Agent):
    """An ideal tank. Its heat moves in closed form, and it wakes at each watched fill exactly.

    Its hot water makes good the loss of the cold. With none left, the cold water cools below
    cold_c. Charging makes up that lack in step with the fill, so that none is left when it is full.
    """

    def __init__(self, name: str, circuit: Circuit, tank: Tank) -> None:
        track = Track(
            charge_kw=Role.FLOW,
            discharge_kw=Role.FLOW,
            loss_kw=Role.LOSS,
            stored_kwh=Role.STORED,
            fill=Role.LEVEL,
        )
        self.capacity_kwh = tank.capacity_kwh
        super().__init__(name, circuit.sim, "tank", track, circuit=circuit.name, **tank.facts())
        self.circuit = circuit
        self.spec = tank
        self.hot_c, self.intake_c = tank.hot_c, tank.cold_c
        self.fill = tank.initial_fill
        self.full = self.fill == 1
        self.leak_per_h = tank.leak_per_h
        self.max_charge_kw = tank.max_charge_kw or inf
        self.max_discharge_kw = tank.max_discharge_kw or inf
        self.cold_kwh = tank.cold_kwh
        self._lack_kwh = 0.0
        """The heat that would bring its cold water back to cold_c."""
        self._net_kw = self._since_s = 0.0
        self._rate_kw = self.drift_kw = 0.0
        """The change of all its heat, and of that in its hot water, when the interval began."""
        self._watched: Sequence[float] | None = None
        self._marks = [0.0, 1.0]
        self._mark = 0.0
        self._due_s = inf
        self._replan = True
        self._alarm = Alarm(self.sim, circuit.touch)
        self._set_limits()

    def temperature_c(self, height: float) -> float:
        return self.spec.hot_c if self.fill and height >= 1 - self.fill else self.spec.cold_c

    def stored_kwh(self) -> float:
        """Its heat above cold_c."""
        return self.fill * self.capacity_kwh - self._lack_kwh

    def loss_kw(self) -> float:
        kwh = self.stored_kwh() + self.cold_kwh
        return self.leak_per_h * kwh if kwh > 0.0 else 0.0

    def watch(self, fills: Sequence[float]) -> None:
        if fills != self._watched:
            self._watched = fills
            self._marks = marks_of(fills, self.circuit)
            self._replan = True

    def advance(self) -> None:
        rate_kw, drift_kw = self._rate_kw, self.drift_kw
        if not rate_kw:
            return
        now = self.sim.now
        hours = (now - self._since_s) / HOUR
        if self._replan and not hours:
            return
        if self.leak_per_h and hours:
            kwh = change_kwh(rate_kw, self.leak_per_h, hours)
            loss_kw = self._net_kw - kwh / hours
            self.track.amend("loss_kw", loss_kw if loss_kw > 0.0 else 0.0)
        else:
            kwh = rate_kw * hours
        self._since_s = now
        self._replan = True
        if drift_kw != rate_kw:
            self._lack_kwh = max(self._lack_kwh - kwh * (1 - drift_kw / rate_kw), 0.0)
            if not drift_kw:
                return
            kwh *= drift_kw / rate_kw
        was, fill = self.fill, self.fill + kwh / self.capacity_kwh
        if now >= self._due_s or (fill >= self._mark if drift_kw > 0.0 else fill <= self._mark):
            self._arrive()
        else:
            self.fill = fill
            if not 0.0 < was < 1.0:
                self._set_limits()
        if self.full and self.fill < 1 and (self._net_kw < 0 or self.fill <= STILL_FULL):
            self.full = False

    def glance(self) -> "TankAgent":
        twin = object.__new__(TankAgent)  # several times faster than copy.copy
        twin.__dict__ = self.__dict__.copy()
        kwh = change_kwh(self.drift_kw, self.leak_per_h, (self.sim.now - self._since_s) / HOUR)
        twin.fill = min(max(self.fill + kwh / self.capacity_kwh, 0.0), 1.0)
        twin.full = self.full and (twin.fill == 1 or self._net_kw >= 0)
        twin._set_limits()
        return twin

    def exchange(self, kw: float) -> float:
        if kw > self.charge_limit_kw:
            kw = self.charge_limit_kw
        elif kw < -self.discharge_limit_kw:
            kw = -self.discharge_limit_kw
        if kw != self._net_kw or self._replan:
            self._plan(kw)
        return kw

    def finish(self) -> None:
        self.advance()
        self.track.write(self.sim.now, 0.0, 0.0, 0.0, self.stored_kwh(), self.fill)

    def _plan(self, kw: float) -> None:
        """Log the interval that begins, and set the alarm for the next mark."""
        now, fill, leak = self.sim.now, self.fill, self.leak_per_h
        track, capacity_kwh = self.track, self.capacity_kwh
        stored_kwh = fill * capacity_kwh - self._lack_kwh
        loss_kw = leak * (stored_kwh + self.cold_kwh)
        if loss_kw <= 0.0:
            loss_kw = 0.0
        drift_kw = kw - loss_kw
        if kw > 0.0:
            track.rows += track.pack(now, kw, 0.0, loss_kw, stored_kwh, fill)
            if leak and abs(drift_kw) <= ROUNDING * max(kw, self.circuit.demand_kw):
                drift_kw = 0.0
        else:
            track.rows += track.pack(now, 0.0, 0.0 - kw, loss_kw, stored_kwh, fill)
        self._rate_kw = rate_kw = drift_kw
        if rate_kw < 0.0 and not fill:
            drift_kw = 0.0
        elif self._lack_kwh and rate_kw > 0.0:
            room_kwh = (1 - fill) * capacity_kwh
            drift_kw *= room_kwh / (room_kwh + self._lack_kwh)
        self._net_kw, self.drift_kw = kw, drift_kw
        self._since_s, self._replan = now, False
        # The log is read as straight lines, so a slow decay gets a row now and then.
        row_s = inf
        if leak and (kw or loss_kw > 1e-3 * leak * capacity_kwh):
            row_s = now + HOUR * (0.05 / leak if leak < 0.05 else 1.0)
        if not drift_kw:
            self._due_s = inf
            self._alarm.set(row_s if rate_kw else inf)
            return
        marks = self._marks
        mark = marks[bisect_right(marks, fill) if drift_kw > 0.0 else bisect_left(marks, fill) - 1]
        if self.full and leak and mark < STILL_FULL < fill and kw >= 0.0:
            mark = STILL_FULL
        kwh = (mark - fill) * capacity_kwh
        due_s = now + HOUR * (hours_to_change(kwh, drift_kw, leak) if leak else kwh / drift_kw)
        self._mark = mark
        self._due_s = due_s = on_the_second(due_s)
        self._alarm.set(due_s if due_s < row_s else row_s)

    def _arrive(self) -> None:
        self.fill = fill = self._mark
        self._rate_kw = self.drift_kw = 0.0
        if fill == 1:
            self._lack_kwh = 0.0
        self._set_limits()
        if self.sim.now >= self.sim.calendar.duration_s:
            return
        cause = None
        if fill == 1 and not self.full:
            self.full = True
            reason = f"charged to {amount(self.capacity_kwh)} kWh"
            cause = self.log("full", reason, charge_kw=self._net_kw, fill=fill)
        elif fill == 0 and self._net_kw < 0:
            why, behind = self.circuit.shortage()
            reason = f"gave its last heat at {amount(-self._net_kw)} kW; {why}"
            cause = self.log("empty", reason, behind, discharge_kw=-self._net_kw, fill=fill)
        self.circuit.alert(cause)

    def _set_limits(self) -> None:
        self.discharge_limit_kw = self.max_discharge_kw if self.fill else 0.0
        self.charge_limit_kw = self.max_charge_kw
        if self.fill == 1:
            self.charge_limit_kw = min(self.max_charge_kw, self.loss_kw())


register("tanks", Tank, kind="ideal", default=True, rank=30)
