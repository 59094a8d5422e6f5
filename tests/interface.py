"""The public interface, a line for each promise. Run this file to add new ones to the list."""

import inspect
import re
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import get_args

import attrs
import boilerhouse as bh
import typer
from boilerhouse.cli.app import application
from boilerhouse.scenarios.catalogue import Top, sections
from boilerhouse.sim.spec import Spec, rules
from boilerhouse.sim.tables import hints, shown

ROOT = Path(__file__).resolve().parents[1]
LIST = ROOT / "tests" / "stored" / "interface.txt"
# The manual has these words in another sense. Those under "*" are internal in every class.
INTERNAL = {
    "*": "left_out limits",
    "Advice": "notes remedies topics",
    "BoilerSizing": "boiler load",
    "Calibration": "calendar inputs keys remarks runs scores split start unmodelled",
    "Comparison": "parting",
    "PriceFit": "changes outside",
    "RiskCase": "trend",
    "Run": "circuits collectors consumers controllers fuel_stocks links markets networks sources "
    "stores units weather levels",
    "Scenario": "document files folder label layout readings",
    "Sweep": "figures",
    "Tuning": "at_edge runs scenario",
}
# [measured] has the readers' keys, and refuses these of them.
REFUSED = {
    f"key measured.{key}"
    for key in ("column", "unit", "gaps may be neighbours", "gaps may be zero")
}


def _arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    for place, one in enumerate(p for p in parameters if p.name != "self"):
        where = "by name" if one.kind is one.KEYWORD_ONLY else f"at {place}"
        simple = isinstance(one.default, bool | int | float | str | tuple | None)
        default = "" if one.default is one.empty else f"={one.default!r}" if simple else "=..."
        yield f"python {name}({one.name}{default}) {where}"


def _classes(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("boilerhouse"):
        yield hint
    for argument in get_args(hint):
        yield from _classes(argument)


def _members(cls, words):
    fields = [field.name for field in attrs.fields(cls)] if attrs.has(cls) else []
    own = [key for base in cls.__mro__ if "boilerhouse" in base.__module__ for key in vars(base)]
    internal = f"{INTERNAL['*']} {INTERNAL.get(cls.__name__, '')}".split()
    for key in {*fields, *own}.difference(internal):
        if not key.startswith("_") and (words is None or key in words):
            yield f"python {cls.__name__}.{key}"
            if inspect.isfunction(method := getattr(cls, key, None)):
                yield from _arguments(f"{cls.__name__}.{key}", method)


def python_lines(words):
    """Specs are covered by the scenario's keys. Only the attributes in ``words`` count."""
    for name in bh.__all__:
        thing = getattr(bh, name)
        yield f"python {name}"
        if inspect.isfunction(thing):
            yield from _arguments(name, thing)
            for result in _classes(inspect.signature(thing).return_annotation):
                yield from _members(result, words)
        elif inspect.isclass(thing) and not issubclass(thing, Spec | Exception):
            yield from _members(thing, words)
            if name in ("AtLeast", "Decision", "Supply"):
                yield from _arguments(name, thing)


def command_lines():
    for name, command in typer.main.get_command(application()).commands.items():
        yield f"command {name}"
        for place, one in enumerate(command.params):
            if one.param_type_name == "argument":
                yield f"command {name} argument {place}{' required' * one.required}"
            else:
                flags = [*one.opts, *one.secondary_opts]
                yield from (f"command {name} {flag}{' required' * one.required}" for flag in flags)


def _keys(path, cls):
    for field in attrs.fields(cls):
        rule, unset = rules(cls)[field.name], field.default in (None, ())
        if field.default is attrs.NOTHING:
            yield f"key {path}{field.name} required"
        elif unset or hasattr(field.default, "factory"):
            yield f"key {path}{field.name}"
        else:
            yield f"key {path}{field.name} = {shown(field.default)}"
        yield from (f"key {path}{field.name} may be {choice}" for choice in rule.choices or ())
        for inner in _classes(hints(cls)[field.name]):
            yield from _keys(f"{path}{field.name}.", inner)


def key_lines():
    yield from _keys("", Top)
    for section in sections().values():
        for kind, cls in section.kinds.items():
            if cls.__module__.startswith("boilerhouse.") and not hasattr(cls, "plugin"):
                yield from _keys(f"{section.name}{f'({kind})' * bool(kind)}.", cls)
    yield from (f"example {name}" for name in bh.examples())


def import_lines():
    """The inner modules' names that the stored kiln imports, as long as each can be imported."""
    kiln = LIST.with_name("kiln.py").read_text(encoding="utf-8")
    found = re.findall(r"^from (boilerhouse\.sim\.\w+) import (.+)", kiln, re.MULTILINE)
    pinned = [line.split()[1:] for line in listed() if line.startswith("import ")]
    for module, names in [*found, *pinned]:
        for name in names.split(", "):
            if find_spec(module) and hasattr(import_module(module), name):
                yield f"import {module} {name}"


def lines(*, documented):
    """All that exists; or with ``documented``, only the attributes that the manual shows."""
    text = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    code = " ".join(re.findall(r"^```python.*?^```|`[^`\n]+`", text, re.MULTILINE | re.DOTALL))
    words = set(re.findall(r"\w+", code)) if documented else None
    found = {*python_lines(words), *command_lines(), *key_lines(), *import_lines()} - REFUSED
    return found if documented else found | _as_required(found)


def _as_required(found):
    """What has become optional can still be given, so it keeps the promise to take it."""
    flags = {f"{line} required" for line in found if line.startswith("command ")}
    return flags | {re.sub(r"=.*\) ", ") ", line) for line in found if line.startswith("python ")}


def listed():
    return set(LIST.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    everything = sorted(listed() | lines(documented=True))
    LIST.write_text("\n".join(everything) + "\n", encoding="utf-8", newline="\n")
