"""Changing a size: which equipment is meant, and what grows with it."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...agents.controllers.base import ControllerSpec
from ...agents.generators.spec import Unit
from ...scenarios.paths import path_of, split_path, value_at
from ...scenarios.scenario import Scenario
from ...sim.errors import InputError, suggest
from ..running.grid import is_number
from ..searching.result import SIZES

SURFACE_POWER = 2 / 3
"""Tanks of one shape and insulation lose heat as their surface, which goes as this power."""

_OF_A_TANK = ("loss_w_per_k",)
_OF_A_UNIT = ("min_kw", "warm_start_kwh", "cold_start_kwh", "standing_loss_kw", "water_l")
_OF_ITS_CONTROLLER = ("low_kw", "high_kw")


def unit_sections(scenario: Scenario) -> dict[str, str]:
    """The section of each heat unit, by the unit's name."""
    tables = scenario.layout.tables.items()
    return {name: key for key, specs in tables for name in specs if isinstance(specs[name], Unit)}


def units_word(scenario: Scenario) -> str:
    """The word for a plant's units in messages: "boilers", if it has no others."""
    return "boilers" if set(unit_sections(scenario).values()) <= {"boilers"} else "units"


def chosen(scenario: Scenario, section: str, name: str | None) -> str:
    """The name of the tank or unit to size: the one given, or the only tank, or the lead unit.

    ``section`` is "tanks" or "units".
    """
    names = choice = list(scenario.layout.tables.get(section, {}))
    if section == "units":
        names, choice = list(unit_sections(scenario)), list(leads(scenario))
        section = units_word(scenario)
    if not names:
        raise InputError(f"{scenario.label} has no {section} to size; add [{section}.NAME]")
    if name is not None and name not in names:
        raise InputError(f'"{name}" is not among the {section}; {suggest(name, names)}')
    if name is None and len(choice) > 1:
        raise InputError(
            f"{scenario.label} has several {section}; say which with --name: {', '.join(choice)}"
        )
    return name or (choice or names)[0]


def leads(scenario: Scenario) -> dict[str, str]:
    """Each lead unit, and its controller."""
    layout = scenario.layout
    return {
        lead: name
        for name, controller in layout.specs(ControllerSpec).items()
        for lead in controller.unit_names(layout)[:1]
    }


def followers(scenario: Scenario, path: str) -> dict[str, float]:
    """The values that are written for the present size, and that change with it."""
    match split_path(path):
        case ["tanks", name, "volume_m3"]:
            tables: dict[tuple[str, ...], tuple[str, ...]] = {("tanks", name): _OF_A_TANK}
        case [section, name, "max_kw"] if unit_sections(scenario).get(name) == section:
            tables = {(section, name): _OF_A_UNIT}
            if controller := leads(scenario).get(name):
                sole = "controller" in scenario.document
                table = ("controller",) if sole else ("controllers", controller)
                tables[table] = _OF_ITS_CONTROLLER
        case _:
            return {}
    written = {
        path_of(*table, key): value_at(scenario.document, [*table, key])
        for table, keys in tables.items()
        for key in keys
    }
    section, name, _ = split_path(path)
    if any(value_at(scenario.document, [section, name, key]) for key in ("table", "en14825")):
        written[path_of(section, name, "scale")] = _present(
            scenario, path_of(section, name, "scale")
        )
    return {one: value for one, value in written.items() if value and _present(scenario, path)}


def _present(scenario: Scenario, path: str) -> float:
    return value_at(scenario.layout.resolved, split_path(path)) or 0


def resized(scenario: Scenario, values: Mapping[str, Any]) -> dict[str, Any]:
    """The changes for these sizes and for the values that follow them. Given values win."""
    changes = dict(values)
    for path, size in values.items():
        if is_number(size) and size > 0:
            power = SURFACE_POWER if path.endswith("volume_m3") else 1
            for follower, value in followers(scenario, path).items():
                scaled = value * (size / _present(scenario, path)) ** power
                changes.setdefault(follower, float(f"{scaled:.12g}"))
    return changes


def resizing_notes(scenario: Scenario, paths: list[str]) -> Iterator[str]:
    tables = scenario.layout.resolved
    priced = {table.get("size") for table in tables.get("investments", {}).values()}
    for path in paths:
        *table, key = split_path(path)
        if key in SIZES and ".".join([*table, key]) not in priced:
            yield (
                f"{path} costs nothing, so more of it is never worse. Give it a price: "
                f'[investments.NAME] with size = "{path}" and cost_per_unit.'
            )
        following = [one for one in followers(scenario, path) if one not in paths]
        loss = path_of(*table, "loss_w_per_k")
        if key != "volume_m3":
            if following:
                yield f"In proportion to {path} also change: {', '.join(following)}."
        elif following:
            yield f"{loss} changes with the tank's surface, as the volume to the power 2/3."
        elif value_at(tables, split_path(loss)) and loss not in paths:
            yield (
                f"{loss} is the same for every volume, which favours large tanks. Set {path} to "
                "the volume that has this loss, and the loss will follow the surface."
            )
