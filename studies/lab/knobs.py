"""The settings of a scenario that the lab offers, and the changes that their positions make."""

from collections.abc import Iterator, Mapping
from math import floor, log10
from typing import Any

import attrs

from ...agents.controllers.base import ControllerSpec
from ...agents.controllers.thresholds import Thresholds
from ...agents.generators.spec import Unit
from ...scenarios.catalogue import sections
from ...scenarios.paths import path_of, split_path, value_at
from ...scenarios.scenario import Scenario
from ...sim.spec import rules
from ..sizing.resizing import leads, resized, unit_sections

MOST_OF_A_KIND = 6
"""A plant with more units, tanks or collectors than this gets sliders for the first ones."""

STRATEGIES = {
    "priority": "The lead follows the load, and is off below its minimum.",
    "hysteresis": "The lead fires at its maximum from one fill of the tank up to another.",
    "thresholds": "The lead charges the tank at high loads, and draws on it at low ones.",
    "charge_state": "The boilers modulate to hold the tank at a set fill.",
    "merit_order": "The unit with the cheapest heat runs first, and fills the tank in cheap hours.",
    "predictive": "It plans for the least operating cost. A year takes several seconds.",
}

_FILLS = {
    "on_below": "Start at a fill of",
    "set_fill": "Hold a fill of",
    "off_above": "Stop at a fill of",
}

Positions = Mapping[str, Any]
"""Where each knob stands, by its key."""


@attrs.frozen(kw_only=True)
class Knob:
    """A slider, or a choice if its steps are words."""

    path: str
    group: str
    label: str
    unit: str = ""
    steps: tuple[Any, ...]
    start: Any
    share_of: str = ""
    """The path of the size of which it is a percentage, so that it grows with that size."""
    strategy: tuple[str, str] | None = None
    """The path of a controller's kind, and the kind under which alone it has an effect."""

    @property
    def key(self) -> str:
        return f"{self.path} of {self.strategy[1]}" if self.strategy else self.path

    @property
    def is_choice(self) -> bool:
        return isinstance(self.start, str)

    def applies(self, positions: Positions) -> bool:
        return self.strategy is None or positions[self.strategy[0]] == self.strategy[1]

    def value(self, positions: Positions) -> Any:
        """What the scenario is given."""
        if self.unit != "%":
            return positions[self.key]
        whole = positions[self.share_of] if self.share_of else 1
        return _tidy(positions[self.key] / 100 * whole)


def knobs_of(scenario: Scenario) -> list[Knob]:
    knobs = [*_units(scenario), *_heat_pumps(scenario), *_sizes(scenario)]
    return knobs + list(_controllers(scenario, {knob.path for knob in knobs}))


def changes_of(scenario: Scenario, knobs: list[Knob], positions: Positions) -> dict[str, Any]:
    """The changes for `Scenario.changed`. With every knob at its start there are none."""
    moved = {knob.key for knob in knobs if positions[knob.key] != knob.start}
    values = {
        knob.path: knob.value(positions)
        for knob in knobs
        if knob.applies(positions)
        if knob.key in moved or (knob.strategy and knob.strategy[0] in moved)
    }
    changes = resized(scenario, values)
    for table, spec in _controller_tables(scenario):
        if kind := values.get(f"{table}.kind"):
            kept = rules(sections()["controllers"].kinds[kind])
            changes |= {f"{table}.{key}": None for key in rules(type(spec)) if key not in kept}
        if any(path.startswith(f"{table}.") for path in changes):
            # A default controller has no table that says where it is, or has a disabled one.
            if spec.circuit:
                changes[f"{table}.circuit"] = spec.circuit
            if value_at(scenario.document, [*split_path(table), "enabled"]) is False:
                changes = {table: None} | changes
    return changes


def _tidy(value: float) -> float:
    value = float(f"{value:.12g}")
    return int(value) if value.is_integer() else value


def _steps(start: float, highest: float, lowest: float = 0) -> tuple[float, ...]:
    """Twenty to fifty round values, and among them the scenario's own."""
    decade = 10.0 ** floor(log10(highest / 50))
    step = next(decade * m for m in (1, 2, 5, 10) if highest / (decade * m) <= 50.001)
    grid = (_tidy(step * count) for count in range(int(highest / step + 1e-9) + 1))
    return tuple(sorted({start, *(value for value in grid if value >= lowest)}))


def _percentage(share: float, highest: float = 100, **more: Any) -> Knob:
    start = _tidy(round(100 * share, 2))
    return Knob(
        unit="%", start=start, steps=tuple(sorted({start, *range(0, int(highest) + 1, 5)})), **more
    )


def _first(scenario: Scenario, section: str) -> list[tuple[str, Any]]:
    return list(scenario.layout.tables.get(section, {}).items())[:MOST_OF_A_KIND]


def _first_units(scenario: Scenario) -> list[tuple[str, Unit]]:
    return list(scenario.layout.specs(Unit).items())[:MOST_OF_A_KIND]


def _units(scenario: Scenario) -> Iterator[Knob]:
    leading, units, section_of = leads(scenario), _first_units(scenario), unit_sections(scenario)
    largest_kw = max((unit.max_kw for _, unit in units), default=0) or 100
    for name, unit in units:
        if unit.reserve and name not in leading:
            continue
        path, kw = path_of(section_of[name], name, "max_kw"), _tidy(unit.max_kw)
        group = section_of[name].replace("_", " ").capitalize()
        # A lead of no size would hand its controller's thresholds to the next unit.
        steps = _steps(kw, 2 * (kw or largest_kw), lowest=1e-9 if name in leading else 0)
        yield Knob(path=path, group=group, label=f"{name}: size", unit="kW", steps=steps, start=kw)
        if name in leading:
            yield _percentage(
                unit.min_kw / unit.max_kw,
                path=path_of(section_of[name], name, "min_kw"),
                group=group,
                label=f"{name}: minimum",
                share_of=path,
            )


def _heat_pumps(scenario: Scenario) -> Iterator[Knob]:
    """What a heat pump's COP depends on, as far as the scenario gives it as one number."""
    tanks: dict[str, Any] = {}
    for name, pump in _first(scenario, "heat_pumps"):
        for key in ("carnot_fraction", "lorenz_fraction"):
            if share := getattr(pump, key):
                label = f"{name}: share of {key.split('_')[0].capitalize()}'s COP"
                path = path_of("heat_pumps", name, key)
                knob = _percentage(share, 80, path=path, group="Heat pumps", label=label)
                yield attrs.evolve(
                    knob, steps=tuple(s for s in knob.steps if s >= min(20, knob.start))
                )
        for key, words, unit, values in (
            ("cop", "COP", "", [_tidy(n / 10) for n in range(15, 61)]),
            ("supply_c", "supply", "°C", range(25, 96, 5)),
            ("source_c", "source", "°C", range(-10, 41, 2)),
            ("off_below_c", "off below", "°C", range(-20, 11)),
        ):
            if isinstance(value := getattr(pump, key), float):
                start = _tidy(value)
                yield Knob(
                    path=path_of("heat_pumps", name, key),
                    group="Heat pumps",
                    label=f"{name}: {words}",
                    unit=unit,
                    steps=tuple(sorted({start, *values})),
                    start=start,
                )
        tanks |= scenario.layout.beside(pump, "tanks")
    for name, tank in list(tanks.items())[:MOST_OF_A_KIND]:
        start = _tidy(tank.hot_c)
        steps = tuple(sorted({start, *(c for c in range(25, 96, 5) if c >= tank.cold_c + 5)}))
        path, label = path_of("tanks", name, "hot_c"), f"{name}: charged to"
        yield Knob(path=path, group="Tanks", label=label, unit="°C", steps=steps, start=start)


def _sizes(scenario: Scenario) -> Iterator[Knob]:
    units_kw = sum(unit.max_kw for _, unit in _first_units(scenario)) or 10
    for section, key, words, unit, usual in (
        ("tanks", "volume_m3", "volume", "m³", 0.02 * units_kw),
        ("collectors", "area_m2", "area", "m²", 0.4 * units_kw),
        ("pv", "peak_kw", "PV", "kW", 0.3 * units_kw),
    ):
        for name, spec in _first(scenario, section):
            size = _tidy(getattr(spec, key))
            yield Knob(
                path=path_of(section, name, key),
                group="Electricity" if section == "pv" else section.capitalize(),
                label=f"{name}: {words}",
                unit=unit,
                steps=_steps(size, 5 * (size or usual)),
                start=size,
            )


def _controller_tables(scenario: Scenario) -> Iterator[tuple[str, ControllerSpec]]:
    """Each controller that runs a unit, with the path of its table."""
    written = scenario.document.get("controllers", {})
    for name, spec in scenario.layout.specs(ControllerSpec).items():
        if spec.unit_names(scenario.layout):
            sole = name == "controller" and not written
            yield "controller" if sole else path_of("controllers", name), spec


def _controllers(scenario: Scenario, sized: set[str]) -> Iterator[Knob]:
    kinds, layout = sections()["controllers"].kinds, scenario.layout
    tables = list(_controller_tables(scenario))[:MOST_OF_A_KIND]
    for table, spec in tables:
        lead = spec.unit_names(layout)[0]
        group = "Control" if len(tables) == 1 else f"Control of {lead}"
        path = f"{table}.kind"
        own = next(kind for kind, cls in kinds.items() if cls is type(spec))
        choice = tuple(dict.fromkeys([*STRATEGIES, own]))
        yield Knob(path=path, group=group, label="Strategy", steps=choice, start=own)
        for kind in ("hysteresis", "charge_state"):
            settings = spec if kind == own else kinds[kind]()
            for key, label in _FILLS.items():
                if key in rules(kinds[kind]):
                    fill = max(getattr(settings, key), spec.reserve_fill)
                    where = {"path": f"{table}.{key}", "strategy": (path, kind)}
                    yield _percentage(fill, group=group, label=label, **where)
        if (size := path_of(unit_sections(scenario)[lead], lead, "max_kw")) in sized:
            for key, label, share in _thresholds(spec, layout.specs(Unit)[lead]):
                where = {"path": f"{table}.{key}", "strategy": (path, "thresholds")}
                yield _percentage(share, group=group, label=label, share_of=size, **where)
        if layout.beside(spec, "tanks"):
            label, reserve = "Fill kept in reserve", f"{table}.reserve_fill"
            yield _percentage(spec.reserve_fill, 75, path=reserve, group=group, label=label)


def _thresholds(spec: ControllerSpec, lead: Unit) -> Iterator[tuple[str, str, float]]:
    given = spec if isinstance(spec, Thresholds) else Thresholds()
    for key, label, kw, usual in (
        ("low_kw", "Low threshold", given.low_kw, 0.5),
        ("high_kw", "High threshold", given.high_kw, 0.75),
    ):
        yield key, label, max(usual, lead.min_kw / lead.max_kw) if kw is None else kw / lead.max_kw
