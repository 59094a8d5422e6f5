"""A user's own source of heat, such as a heat pump, an electric boiler or waste heat."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

import attrs

from ...sim.agent import Agent, Alarm
from ...sim.kernel import Simulation
from ...sim.layout import OnCircuit
from ...sim.log import Role, Track
from ...sim.ports import Store
from ...sim.sections import SECTIONS, ScenarioSection
from ...sim.spec import setting, spec
from ...sim.tables import LARGEST
from ...sim.words import amount
from ..controllers.dispatch.tank import NoTank
from ..controllers.interface import View
from ..generators.unit import HeatUnit
from .guard import BadAnswer, PluginCode, brief, number, text
from .registry import PluginSpec, add_kind
from .wakeups import DefaultWakeups

F = TypeVar("F", bound=Callable[..., Any])


@attrs.frozen
class Supply:
    """What a source gives until it is asked again. Heat that nothing can take is dumped."""

    heat_kw: float
    electricity_kw: float = 0.0
    reason: str = ""
    until_s: float | None = None
    """Seconds from the start of the period, as `View.now_s`."""


def equipment(code: F) -> F:
    """Make a function ``(view, ...) -> Supply``, or a class of such, a kind of equipment.

    The kind has the code's name, and its further parameters become keys of the scenario.
    """
    add_kind(PluginEquipment, code)
    return code


@spec
class PluginEquipment(PluginSpec, OnCircuit):
    """A source of heat from a plug-in. Its heat is used before that of any boiler."""

    section: ClassVar[str] = "equipment"
    rank: ClassVar[int] = 70

    renewable: bool = setting("Whether its heat counts as renewable.", default=False)
    maintenance_per_year: float = setting("What its upkeep costs.", default=0.0, at_least=0)

    def build(self, name: str, sim: Simulation) -> None:
        PluginSource(name, sim, self)


class PluginSource(Agent):
    """A feed that is asked before each settlement of its circuit."""

    reserve_fill = 0.0

    def __init__(self, name: str, sim: Simulation, source: PluginEquipment) -> None:
        self.circuit = circuit = sim.circuit_of(source)
        track = Track(heat_kw=Role.INPUT, electricity_kw=Role.FLOW)
        facts = {"renewable": source.renewable, "upkeep": {"per_year": source.maintenance_per_year}}
        super().__init__(name, sim, "equipment", track, circuit=circuit.name, **facts)
        circuit.feeds.append(self)
        self.store: Store = circuit.store or NoTank()
        self.units: list[HeatUnit] = []
        self.mode: str | None = "off"
        self.kw = self.load_kw = self._electricity_kw = 0.0
        # It lacks only what the built-in rules read, and they are never given its view.
        self._view = View(self)  # pyright: ignore[reportArgumentType]
        self._ask = PluginCode(name, sim, source.plugin.code, source.started, _checked)
        self._wakeups = DefaultWakeups(sim)
        self._alarm = Alarm(sim, circuit.touch)

    def request(self, lack_kw: float) -> float:
        self.store.advance()
        self.load_kw = lack_kw
        supply = self._ask(self._view)
        if bool(supply.heat_kw) != bool(self.kw):
            event, self.mode = ("start", "on") if supply.heat_kw else ("stop", "off")
            reason = supply.reason or f"load {amount(lack_kw)} kW, fill {self.store.fill:.0%}"
            self.circuit.alert(self.log(event, reason, self.circuit.cause, heat_kw=supply.heat_kw))
        if (supply.heat_kw, supply.electricity_kw) != (self.kw, self._electricity_kw):
            self.kw, self._electricity_kw = supply.heat_kw, supply.electricity_kw
            self.track.write(self.sim.now, self.kw, self._electricity_kw)
        self._alarm.set(self._wakeups.due_s(supply.until_s))
        return self.kw


def _checked(answer: Any) -> Supply:
    if not isinstance(answer, Supply):
        raise BadAnswer(f"it returned {brief(answer)}; return bh.Supply(heat_kw)")
    return Supply(
        _power(answer.heat_kw, "heat_kw"),
        _power(answer.electricity_kw, "electricity_kw"),
        text(answer.reason, "the reason"),
        None if answer.until_s is None else number(answer.until_s, "until_s", "give seconds"),
    )


def _power(value: Any, what: str) -> float:
    kw = number(value, what)
    if not 0 <= kw <= LARGEST:
        raise BadAnswer(f"{what} is {kw:g}; give a power from 0 to {LARGEST:g} kW")
    return kw


# The section has no kind until a plug-in adds one.
SECTIONS.setdefault(
    "equipment", ScenarioSection("equipment", PluginEquipment.rank, named=True, agents=True)
)
