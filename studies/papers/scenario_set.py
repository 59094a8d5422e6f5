"""Several scenarios of one paper, under the same changes."""

from collections.abc import Mapping

from ...scenarios.catalogue import sections
from ...scenarios.loading import load
from ...scenarios.paths import split_path
from ...scenarios.scenario import Scenario
from .paper import Changes


def load_set(names: Mapping[str, str], changes: Changes | None) -> dict[str, Scenario]:
    """The scenarios by their roles. A change goes to those that have the table which it names.

    So a project's boiler can be changed without giving its baseline half a boiler. A table that
    none has is added to all.
    """
    scenarios = {role: load(name) for role, name in names.items()}
    own: dict[str, dict[str, object]] = {role: {} for role in names}
    for path, value in (changes or {}).items():
        depths = {role: _depth(scenario, path) for role, scenario in scenarios.items()}
        for role in (role for role in names if depths[role] == max(depths.values())):
            own[role][path] = value
    return {role: one.changed(own[role]) if own[role] else one for role, one in scenarios.items()}


def _depth(scenario: Scenario, path: str) -> int:
    """How many tables along the path the scenario has. A section of named tables is not one."""
    keys, table, depth = split_path(path), scenario.document, 0
    for key in keys:
        table = table.get(key)
        if not isinstance(table, Mapping):
            break
        depth += 1
    section = sections().get(keys[0])
    return max(depth - bool(section and section.named), 0)
