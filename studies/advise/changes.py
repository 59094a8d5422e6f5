"""The changes that an engineer can make to a plant, each in words and as values to set."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...agents.controllers.base import ControllerSpec
from ...agents.generators.heat_pump.spec import HeatPump
from ...agents.generators.spec import Unit
from ...agents.storage.ideal import WATER_KWH_PER_M3_K
from ...scenarios.catalogue import sections
from ...scenarios.paths import path_of, split_path, value_at
from ...scenarios.scenario import Scenario
from ...sim.layout import OnCircuit
from ...sim.spec import rules
from ..sizing.resizing import resized

NEW_TANK_HOT_C, NEW_TANK_SPREAD_K = 85, 30
PUMP_TANK_HOT_C, PUMP_TANK_SPREAD_K = 50, 10
A_YEAR_H = 8760
_MAKE = ("preset", "efficiency", "electric_efficiency")
"""The keys that a reserve takes from the unit that it stands in for."""


class Change(NamedTuple):
    """A change to try. With nothing to ``set``, it does not apply to this plant."""

    words: str
    set: Mapping[str, Any]
    bought: str = ""
    """The path of what must be bought or rebuilt for it. A setting has none."""


NONE = Change("", {})


def rounded(value: float, digits: int = 2) -> float:
    """A value that a person would write."""
    value = float(f"{value:.{digits}g}")
    return int(value) if value.is_integer() else value


def both(first: Change, second: Change) -> Change:
    if not (first.set and second.set):
        return NONE
    words = f"{first.words}, and {second.words}"
    return Change(words, {**first.set, **second.set}, first.bought or second.bought)


class Table:
    """One table of a scenario, with its presets and defaults filled in."""

    def __init__(self, scenario: Scenario, *keys: str) -> None:
        self.scenario, self.keys, self.name = scenario, keys, keys[-1]
        self.values: dict[str, Any] = value_at(scenario.layout.resolved, list(keys)) or {}

    def __getitem__(self, key: str) -> Any:
        return self.values.get(key)

    def path(self, key: str) -> str:
        return path_of(*self.keys, key)

    def to(self, key: str, value: Any, words: str, bought: bool = False) -> Change:
        """``words`` may hold {name} and {value}."""
        if value == self[key]:
            return NONE
        words = words.format(name=self.name, value=value)
        return Change(words, {self.path(key): value}, self.path(key) if bought else "")

    def times(self, key: str, factor: float, words: str, bought: bool = False) -> Change:
        return self.to(key, rounded(self[key] * factor), words, bought) if self[key] else NONE

    def sized(self, key: str, size: float, unit: str) -> Change:
        """Another size, with the values that follow it."""
        path, size = self.path(key), rounded(size)
        if not self[key] or size == self[key] or size <= 0:
            return NONE
        values = resized(self.scenario, {path: size})
        words = f"{'enlarge' if size > self[key] else 'reduce'} {self.name} to {size:,} {unit}"
        return Change(words, {one: rounded(value, 4) for one, value in values.items()}, path)

    def scaled(self, key: str, factor: float, unit: str) -> Change:
        return self.sized(key, (self[key] or 0) * factor, unit)


class Site:
    """The circuit on which a finding was made: its tables, and the changes that span several."""

    def __init__(self, scenario: Scenario, circuit: str, base: list[str]) -> None:
        self.scenario, self.circuit, layout = scenario, circuit, scenario.layout
        self._section = {
            name: key
            for key, specs in layout.tables.items()
            for name in specs
            if sections()[key].agents  # a fuel or an investment may share an agent's name
        }
        named = next(iter(layout.on_circuit(circuit, ControllerSpec).items()), None)
        self.strategy = named and named[1]
        self.controller = named and self._controller_table(named[0])
        names = named[1].unit_names(layout) if named else []
        self.units = [self.table(name) for name in names]
        self.base = [unit for unit in self.units if unit.name in base]
        self.backups = [unit for unit in self.units if unit.name not in base]
        tanks = sorted(self.here("tanks"), key=lambda tank: -tank["volume_m3"])
        self.tank = tanks[0] if tanks and tanks[0]["volume_m3"] else None
        """The largest tank."""

    def table(self, name: str) -> Table:
        return Table(self.scenario, self._section.get(name, ""), name)

    def here(self, section: str) -> list[Table]:
        specs = self.scenario.layout.on_circuit(self.circuit, OnCircuit)
        return [self.table(name) for name in specs if self._section[name] == section]

    def _controller_table(self, name: str) -> Table:
        sole = name == "controller" and "controller" in self.scenario.layout.resolved
        return Table(self.scenario, *(["controller"] if sole else ["controllers", name]))

    def _placed(self, table: Table) -> dict[str, Any]:
        """A table that was not written must say where it is, if there are several circuits."""
        several = len(self.scenario.layout.circuit_names()) > 1
        written = value_at(self.scenario.document, list(table.keys))
        return {table.path("circuit"): self.circuit} if several and not written else {}

    def control(self, words: str, **values: Any) -> Change:
        """Other settings of the controller, if its kind has them all."""
        table = self.controller
        if not table:
            return NONE
        known = rules(sections()["controllers"].kinds[values.get("kind", table["kind"])])
        new = {table.path(key): value for key, value in values.items() if value != table[key]}
        if not new or any(key not in known for key in values if key != "kind"):
            return NONE
        return Change(words, new | self._placed(table))

    def setting(self, key: str, default: float = 0.0) -> float:
        value = self.controller and self.controller[key]
        return value if isinstance(value, int | float) else default

    def other_strategies(self) -> Iterator[Change]:
        """The rules that use a tank. `predictive` is left out, since it takes far longer to try."""
        for kind in ("charge_state", "hysteresis", "thresholds") if self.tank else ():
            yield self.control(f"use the controller {kind}", kind=kind)

    def more_storage(self, factor: float) -> Change:
        """A larger tank, or a first one that holds ``factor`` / 2 hours of the lead's output."""
        if self.tank:
            change = self.tank.scaled("volume_m3", factor, "m³")
        elif self.base:
            change = self._new_tank(self.base[0]["max_kw"] * factor / 2)
        else:
            return NONE
        if self.strategy and not self.strategy.charges_tank:
            charging = self.control("charge it under charge_state", kind="charge_state")
            return both(change, charging)
        return change

    def _new_tank(self, kwh: float) -> Change:
        if empty := self.here("tanks"):
            tank, values = empty[0], {}
            spread_k = tank["hot_c"] - tank["cold_c"]
        else:
            tank = Table(self.scenario, "tanks", self.new_name("tank"))
            hot_c, spread_k = self._new_tank_temperatures()
            values = {"hot_c": hot_c, "cold_c": hot_c - spread_k}
        m3 = rounded(kwh / spread_k / WATER_KWH_PER_M3_K)
        if values:  # the most that EU Regulation 814/2013 allows, at 45 K
            values["loss_w_per_k"] = rounded((16.66 + 8.33 * (1000 * m3) ** 0.4) / 45)
        new = {tank.path(key): value for key, value in {"volume_m3": m3, **values}.items()}
        return Change(f"add a tank of {m3:,} m³", new | self._placed(tank), tank.path("volume_m3"))

    def _new_tank_temperatures(self) -> tuple[float, float]:
        """Its hot water, and the spread. A heat pump's is no hotter than the pump's supply."""
        needs = [one["supply_c"] for one in (*self.here("networks"), *self.here("buildings"))]
        needs_c = [c for c in needs if isinstance(c, int | float)]
        pumps = self.scenario.layout.specs(HeatPump)
        supplies = [unit["supply_c"] for unit in self.base if unit.name in pumps]
        if not supplies:
            return max([NEW_TANK_HOT_C, *needs_c]), NEW_TANK_SPREAD_K
        for supply in filter(None, supplies):
            needs_c += [c for _, c in supply] if isinstance(supply, list) else [supply]
        return rounded(max(needs_c, default=PUMP_TANK_HOT_C), 3), PUMP_TANK_SPREAD_K

    def standby(self, like: Table) -> Change:
        """A reserve, which runs only while another unit is down.

        It is of the same make, or an electric boiler if that unit burns nothing.
        """
        layout, name = self.scenario.layout, self.new_name("standby")
        values: dict[str, Any] = {"max_kw": rounded(like["max_kw"], 6)}
        if fuels := layout.specs(Unit)[like.name].fuel_names(layout):
            twin, words = Table(self.scenario, like.keys[0], name), f"a reserve like {like.name}"
            written = value_at(self.scenario.document, list(like.keys)) or {}
            make = (key for key in _MAKE if key in written or f"{key}_curve" in written)
            values = {"fuel": fuels[0], **values} | {key: like[key] for key in make}
        else:
            twin = Table(self.scenario, "electric_boilers", name)
            words = f"an electric boiler as a reserve for {like.name}"
        new = {twin.path(key): value for key, value in (values | {"reserve": True}).items()}
        return Change(f"add {words}", new | self._placed(twin), twin.path("max_kw"))

    def kept_warm(self) -> Change:
        slow = [
            unit
            for unit in self.units
            if unit["cold_after_h"] is not None
            and (unit["cold_start_h"] or 0) > (unit["warm_start_h"] or 0)
        ]
        slow = [unit for unit in slow if unit in self.backups] or slow
        words = f"keep {' and '.join(unit.name for unit in slow)} warm"
        return Change(words, {unit.path("cold_after_h"): A_YEAR_H for unit in slow})

    def new_name(self, name: str) -> str:
        tables = (one for one in self.scenario.document.values() if isinstance(one, Mapping))
        taken = {*self._section, *(key for table in tables for key in table)}
        choices = (name, *(f"{name}{number}" for number in range(2, len(taken) + 3)))
        return next(choice for choice in choices if choice not in taken)


def is_priced(scenario: Scenario, path: str) -> bool:
    """Whether an investment follows the value at a path."""
    sizes = (one.get("size") for one in scenario.layout.resolved.get("investments", {}).values())
    return any(isinstance(size, str) and split_path(size) == split_path(path) for size in sizes)
