"""The controller's last decision, as a set-point for each unit."""

from typing import Any, Protocol

from ....sim.agent import Alarm
from ....sim.errors import SimulationError, suggest
from ....sim.series import Steps
from ....sim.words import amount
from ...generators.unit import HeatUnit
from ..allocation import JOIN, Setpoints, is_stiff, unfit_units
from ..cascade import Cascade
from ..foresight import Stored
from ..interface import BASE, FOLLOW, AtLeast, Decision, Ranked, Setpoint, ViewSource
from ..reasons import noun
from ..rises import LASTING_S


class Plant(ViewSource, Protocol):
    """The dispatcher as its parts see it. They read it and write its log, but change nothing."""

    name: str
    base: list[HeatUnit]

    def log(self, event: str, reason: str, cause: int | None = None, **numbers: Any) -> int: ...


class Orders:
    """What is asked of each unit now, and the events that asked for it."""

    def __init__(self, plant: Plant, cascade: Cascade | None) -> None:
        self._plant, self.cascade = plant, cascade
        units = plant.units
        self.by_name = {unit.name: unit for unit in units}
        self.decision = Decision("", {})
        self.asked_s = 0.0
        self.setpoints: Setpoints = {}
        self.joint_setpoint: Setpoint | None = None
        """What the rule asks of a cascade as a whole."""
        self.shunned: list[HeatUnit] = []
        """The units that are left out, since nothing could take their least burn."""
        self.mode_event: int | None = None
        self.stage_event: int | None = None
        self._logged_stage: set[HeatUnit] = set()
        self._stage_alarm = Alarm(plant.sim, plant.circuit.alert)
        self._stiff = any(map(is_stiff, units))
        self._relievable = [unit for unit in units if not unit.idles]
        """The units that idle only in a burn that the others could not have spared them."""
        self._demand: Steps | None = None

    def read(self, decision: Decision) -> None:
        plant, asked = self._plant, decision.setpoints
        self.decision, self.asked_s, self.joint_setpoint = decision, plant.sim.now, None
        if BASE in asked:
            self.setpoints = {plant.base[0]: asked[BASE]}
            self.joint_setpoint = asked[BASE] if self.cascade else None
        elif isinstance(asked, Ranked):
            self.setpoints = {self.by_name[name]: kw for name, kw in asked.items()}
        else:
            self.setpoints = {b: asked[b.name] for b in plant.units if b.name in asked}
        if len(self.setpoints) < len(asked):
            name = next(str(name) for name in asked if name not in self.by_name)
            raise SimulationError(
                f"{plant.name} at {plant.sim.calendar.format_time(plant.sim.now)}: "
                f'"{name}" is no {noun(plant.units)} of its circuit; {suggest(name, self.by_name)}'
            )

    def log_mode(self, decision: Decision, cause: int | None) -> None:
        plant = self._plant
        load_kw, fill = plant.load_kw, plant.store.fill
        self.mode_event = plant.log(
            "mode",
            decision.reason or f"load {amount(load_kw)} kW, fill {fill:.0%}",
            cause,
            mode=decision.mode,
            previous=plant.mode,
            load_kw=load_kw,
            fill=fill,
        )

    def share(self, stored: Stored) -> None:
        """Share a cascade's set-point among its units, and log a new stage."""
        plant, cascade = self._plant, self.cascade
        if cascade is None or self.joint_setpoint is None:
            return
        load_kw = max(plant.load_kw, 0.0)
        self.setpoints = cascade.share(self.joint_setpoint, load_kw, stored)
        self._stage_alarm.set(cascade.due_s)
        if set(cascade.stage) != self._logged_stage and any(map(self.wants, cascade.stage)):
            self._logged_stage = set(cascade.stage)
            numbers = {"stage": cascade.number, "load_kw": load_kw}
            self.stage_event = plant.log("stage", cascade.reason(), plant.circuit.cause, **numbers)

    def wants(self, unit: HeatUnit) -> bool:
        """Whether its set-point asks for heat at the present load."""
        setpoint = self.setpoints.get(unit, unit.max_kw)
        if setpoint is FOLLOW or setpoint is JOIN:
            load_kw = self._plant.load_kw
            return load_kw > 0 and (load_kw >= unit.min_kw or unit.keeps_low_load)
        return bool(setpoint.kw if isinstance(setpoint, AtLeast) else setpoint)

    def in_play(self, stored: Stored) -> tuple[list[HeatUnit], Setpoints]:
        """The units and the set-points, without those that are shunned now."""
        units, setpoints = self._plant.units, self.setpoints
        for unit in self._relievable:
            unit.idles &= unit.on
        if self._stiff:
            load_kw = self._plant.load_kw
            unfit, served = unfit_units(units, setpoints, load_kw, self._lasting_kw(), stored)
            self.shunned = unfit if served else []
            for unit in () if served else unfit:
                unit.idles = True
            units = [unit for unit in units if unit not in self.shunned]
            setpoints = {b: kw for b, kw in setpoints.items() if b not in self.shunned}
        return units, setpoints

    def _lasting_kw(self) -> float:
        """The load, without what is known to be brief, such as a draw of hot water."""
        plant = self._plant
        if any(one.forecast is None for one in plant.circuit.consumers):
            return plant.load_kw
        self._demand = demand = self._demand or plant.circuit.known_demand()
        now, end_s = plant.sim.now, plant.sim.calendar.duration_s
        soon = demand.between(min(now, end_s - 1), min(now + LASTING_S, end_s))
        return min(plant.load_kw, float(soon.values.min()))
