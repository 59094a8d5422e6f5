"""Writes docs/reference.md and the tables in validation.md and papers.md. Run by `make docs`."""

import inspect
import runpy
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import attrs
from boilerhouse.scenarios.catalogue import Top, sections
from boilerhouse.sim.spec import Rule, Spec, rules
from boilerhouse.sim.tables import hints, shown, wanted

INTRODUCTION = """\
# Scenario reference

This page lists every key of a scenario; `make docs` writes it. [Scenarios](scenarios.md) explains
the file, and the other pages explain the models. A key with no default shown is optional, and what
it describes is off without it.
"""
ORDER = """
period weather loads buildings hot_water networks fuels boilers heat_pumps electric_boilers chps
silos tanks collectors circuits links controllers grid pv economics investments incentives sales
loans exergy measured
"""
"""The sections as a user meets them. A key that several share is described under the first."""


def reference() -> str:
    lines, told = [INTRODUCTION], {}
    lines += _table("The top of the file", Top, told)
    place = {name: number for number, name in enumerate(ORDER.split())}
    for section in sorted(sections().values(), key=lambda one: place.get(one.name, len(place))):
        heading = f"`[{section.name}{'.NAME' * section.named}]`"
        for kind, cls in sorted(
            section.kinds.items(), key=lambda one: (one[0] != section.default, one[0])
        ):
            if cls.__module__.startswith("boilerhouse."):
                default = " (the default)" * (kind == section.default)
                which = f' with `kind = "{kind}"`{default}' if kind else ""
                lines += _table(heading + which, cls, told)
    return "\n".join(lines)


def _table(heading: str, cls: type[Spec], told: dict[Any, str], level: str = "##") -> list[str]:
    """``told`` says under which heading each field was described, so that it stands once."""
    lines = [f"{level} {heading}\n", inspect.cleandoc(cls.__doc__ or "").split("\n\n")[0] + "\n"]
    rows, elsewhere, inner = [], {}, []
    for field in attrs.fields(cls):
        rule = rules(cls)[field.name]
        if id(rule) in told:
            elsewhere.setdefault(told[id(rule)], []).append(f"`{field.name}`")
            continue
        told[id(rule)] = heading
        cells = [
            f"`{field.name}`",
            _value(hints(cls)[field.name], rule),
            _default(field),
            rule.help,
        ]
        rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
        inner += [(field.name, nested) for nested in _specs_in(hints(cls)[field.name])]
    if rows:
        lines += ["| key | value | default | meaning |", "| --- | --- | --- | --- |", *rows, ""]
    for where, keys in elsewhere.items():
        of_a_file = "It takes the keys of a [data file](files.md#keys).\n"
        lines.append(
            of_a_file if "`time_column`" in keys else f"As under {where}: {', '.join(keys)}.\n"
        )
    for key, nested in inner:
        lines += _table(f"`{key}` in {heading.split(' with ')[0]}", nested, told, "###")
    return lines


def _specs_in(hint: Any) -> Iterator[type[Spec]]:
    if isinstance(hint, type) and issubclass(hint, Spec):
        yield hint
    for argument in get_args(hint):
        yield from _specs_in(argument)


def _value(hint: Any, rule: Rule) -> str:
    if rule.choices:
        return ", ".join(f"`{choice}`" for choice in rule.choices)
    limits = {"≥": rule.at_least, ">": rule.above, "≤": rule.at_most}
    parts = [rule.unit or wanted(hint).replace(" in quotes", "")]
    parts += [f"{sign} {limit:g}" for sign, limit in limits.items() if limit is not None]
    return ", ".join(parts)


def _default(field: Any) -> str:
    if field.default is attrs.NOTHING:
        return "**required**"
    unset = field.default in (None, ()) or hasattr(field.default, "factory")
    return "" if unset else f"`{shown(field.default)}`"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), encoding="utf-8", newline="\n")
    runpy.run_path(str(Path(__file__).with_name("generate_validation.py")), run_name="__main__")
