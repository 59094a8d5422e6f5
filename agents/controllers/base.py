"""The keys that every kind of controller has, and how it joins the plant."""

from collections.abc import Iterator
from typing import ClassVar

from ...sim.kernel import Simulation
from ...sim.layout import Layout, OnCircuit
from ...sim.spec import setting, spec
from ..generators.boiler.spec import Boiler
from ..generators.spec import Unit
from ..generators.unit import HeatUnit
from .dispatch import Dispatcher
from .follow_load import follow_the_load
from .interface import Controller


@spec
class ControllerSpec(OnCircuit):
    """Runs the units of one circuit."""

    needs_tank: ClassVar[bool] = False
    """Whether it acts as `priority` on a circuit with no tank."""
    charges_tank: ClassVar[bool] = True
    """Whether its units use a tank that has free heat, or else stand behind it."""

    weighs_prices: ClassVar[bool | None] = False
    """Whether it chooses units by their prices, so that their own price_led has no effect.

    None for a user's controller, of which that is not known.
    """

    order: tuple[str, ...] = setting(
        "Units by priority. Those left out follow as listed.", default=(), refers="units"
    )
    base: tuple[str, ...] = setting(
        "The units that work together as the lead. By default those of the lead's kind and fuel "
        "that are no reserve.",
        default=(),
        refers="units",
    )
    rotate_h: float | None = setting(
        "The time after which base units of equal size change places. By default they never do.",
        default=None,
        unit="h",
        at_least=1,
    )
    tank: str | None = setting("Its tank, which names its circuit.", default=None, refers="tanks")
    reserve_fill: float = setting(
        "The fill at which the tank counts as empty. What is below is kept to bridge starts.",
        default=0.0,
        at_least=0,
        at_most=0.75,
    )

    def controller(self) -> Controller:
        """A controller in its first state. Each run gets its own."""
        raise NotImplementedError

    def controller_for(self, name: str, sim: Simulation) -> Controller:
        """The same, for a kind that needs the plant. Its units and tank are built by now."""
        return self.controller()

    def unit_names(self, layout: Layout) -> list[str]:
        """The units of its circuit, by priority. The base units come first."""
        return list(dict.fromkeys(self.base_names(layout) + self._listed(layout)))

    def base_names(self, layout: Layout) -> list[str]:
        """The units that work together as the lead, by priority."""
        names, specs = self._listed(layout), layout.specs(Unit)
        if named := [name for name in names if name in self.base]:
            return named
        base = names[:1]
        for name in names[1:]:
            lead, unit = specs[base[0]], specs[name]
            same_fuel = unit.fuel_names(layout)[:1] == lead.fuel_names(layout)[:1]
            if same_fuel and type(unit) is type(lead) and not (unit.reserve or lead.reserve):
                base.append(name)
            elif name in self.order:
                break  # what `order` puts behind a backup is a backup too
        return base

    def _listed(self, layout: Layout) -> list[str]:
        units = layout.on_circuit(layout.circuit_of(self), Unit)
        here = [name for name, unit in units.items() if unit.max_kw]
        # Other kinds come before boilers wherever they are listed, so a reserve must be moved.
        here.sort(key=lambda name: units[name].reserve and type(units[name]) is not Boiler)
        return list(dict.fromkeys([n for n in (*self.order, *self.base) if n in here] + here))

    def has_tank(self, layout: Layout) -> bool:
        return any(tank.volume_m3 for tank in layout.beside(self, "tanks").values())

    def problems(self) -> Iterator[tuple[str, str]]:
        for key, names in (("order", self.order), ("base", self.base)):
            for name in sorted({name for name in names if names.count(name) > 1}):
                yield key, f'names "{name}" twice; name each unit once'

    def conflicts(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        circuit = layout.circuit_of(self)
        first = next(iter(layout.beside(self, "controllers")))
        if name != first:
            yield "", f"{first} already runs the circuit {circuit}; keep one controller for it"
        tanks = layout.tables.get("tanks", {})
        for key, names, specs in (
            ("order", self.order, layout.specs(Unit)),
            ("base", self.base, layout.specs(Unit)),
            ("tank", [self.tank], tanks),
        ):
            for other in names:
                found = specs.get(other or "")
                if isinstance(found, OnCircuit) and layout.circuit_of(found) != circuit:
                    yield key, f'"{other}" is not on the circuit {circuit}; name one that is'

    def remarks(self, name: str, layout: Layout) -> Iterator[tuple[str, str]]:
        if not self.unit_names(layout):
            yield "", "has no effect: its circuit has no boiler"
        elif self.needs_tank and not self.has_tank(layout):
            yield "kind", "with no tank this strategy acts as priority"
        sizes = [layout.specs(Unit)[unit].max_kw for unit in self.base_names(layout)]
        if self.rotate_h and len(set(sizes)) == len(sizes):
            yield "rotate_h", "has no effect: no two base units have the same max_kw"

    def build(self, name: str, sim: Simulation) -> None:
        agents = [sim.agents[unit] for unit in self.unit_names(sim.layout)]
        units = [agent for agent in agents if isinstance(agent, HeatUnit)]
        circuit = sim.circuit_of(self)
        if units:
            plain = self.needs_tank and circuit.store is None
            controller = follow_the_load if plain else self.controller_for(name, sim)
            base = units[: len(self.base_names(sim.layout))]
            Dispatcher(name, circuit, units, base, controller, self.reserve_fill, self.rotate_h)
            stated = {"charges_tank": self.charges_tank, "weighs_prices": self.weighs_prices}
            sim.agents[name].facts.update(stated)
