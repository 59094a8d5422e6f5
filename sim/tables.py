"""Between plain tables and specs. Every fault in a table is found, not only the first."""

import math
import numbers
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import attrs

from .errors import InputError, refuse, suggest
from .spec import Rule, Spec, rules

S = TypeVar("S", bound=Spec)

LARGEST = 1e12
"""No setting may be larger, so that products of settings stay far from overflow."""

_WANTED = {
    float: "a number",
    int: "a whole number",
    bool: "true or false",
    str: "text in quotes",
    date: "a date such as 2025-03-01",
    datetime: "a time such as 2025-03-01T06:00:00",
}
_BAD: Any = object()


@attrs.define
class Faults:
    """The problems and warnings found in tables, each line beginning with its path."""

    problems: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)

    @contextmanager
    def noting(self, path: str) -> Iterator[None]:
        """Note an input's error under its path, and go on to find the others."""
        try:
            yield
        except InputError as error:
            self.problems.append(f"{path}: {error}")
        except OSError as error:
            self.problems.append(f"{path}: {error.filename} cannot be read: {error.strerror}")


def shown(value: Any) -> str:
    """A value as a scenario would spell it, cut short if long."""
    if isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, str):
        text = f'"{value}"'
    elif isinstance(value, list | tuple):
        text = "[" + ", ".join(map(shown, value)) + "]"
    elif isinstance(value, Mapping):
        text = "a table"
    else:
        text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 80 else text[:77] + "..."


def joined(path: str, key: str) -> str:
    return f"{path}.{key}" if path and key else path or key


def structure(cls: type[S], table: Any, path: str, faults: Faults) -> S | None:
    """Make a spec from a table, or note why not and give None."""
    if isinstance(table, Spec):
        table = as_table(table, defaults=False)
    if not isinstance(table, Mapping):
        faults.problems.append(f"{path}: {shown(table)} is not a table; write [{path}] above keys")
        return None
    before = len(faults.problems)
    known = rules(cls)
    for key in table:
        if key not in known:
            remedy = suggest(str(key), known)
            faults.problems.append(f"{joined(path, str(key))}: unknown key; {remedy}")
    given = _values(cls, table, path, faults)
    failed = {key for key in table if key in known and key not in given and table[key] is not None}
    brought = cls.implied_values(given)
    brought |= cls.preset_values(brought | given) if given.get("preset") else {}
    unset = {key: value for key, value in brought.items() if key not in given}
    values = _values(cls, unset, path, faults) | given
    needed = [f.name for f in attrs.fields(cls) if f.default is attrs.NOTHING]
    missing = [key for key in needed if key not in values]
    for key in missing:
        if key not in failed:
            faults.problems.append(f"{joined(path, key)}: missing; add it. {known[key].help}")
    if missing:
        return None
    made = cls(**values)
    for key, message in made.problems():
        if key not in failed and not any(bad in message for bad in failed):
            faults.problems.append(f"{joined(path, key)}: {message}")
    for key, why in made.idle_settings():
        if key in given:
            faults.warnings.append(f"{joined(path, key)} has no effect: {why}")
    return made if len(faults.problems) == before else None


def from_table(cls: type[S], table: Any, path: str) -> S:
    """Make a spec from a table, or raise one error with all its problems."""
    faults = Faults()
    made = structure(cls, table, path, faults)
    if made is None:
        raise refuse(path, faults.problems)
    return made


def as_table(made: Spec, *, defaults: bool = True) -> dict[str, Any]:
    """A spec as a table that JSON and TOML can hold. Unset keys are left out."""
    table, written = {}, made._written
    for field in attrs.fields(type(made)):
        value = getattr(made, field.name)
        usual: Any = field.default
        if hasattr(usual, "factory"):
            usual = usual.factory()
        if value is not None and (defaults or value != usual or field.name in written):
            table[field.name] = _plain(value, defaults)
    return table


def _plain(value: Any, defaults: bool) -> Any:
    if isinstance(value, Spec):
        return as_table(value, defaults=defaults)
    if isinstance(value, Mapping):
        return {key: _plain(item, defaults) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, defaults) for item in value]
    return value.isoformat() if isinstance(value, date) else value


@cache
def hints(cls: type[Spec]) -> dict[str, Any]:
    return get_type_hints(cls)


def _values(cls: type[Spec], table: Mapping[str, Any], path: str, faults: Faults) -> dict[str, Any]:
    converted = {
        key: _convert(table[key], hints(cls)[key], rule, joined(path, key), faults)
        for key, rule in rules(cls).items()
        if table.get(key) is not None
    }
    return {key: value for key, value in converted.items() if value is not _BAD}


def _options(hint: Any) -> list[Any]:
    if get_origin(hint) in (Union, UnionType):
        return [option for option in get_args(hint) if option is not NoneType]
    return [hint]


def _is_spec(hint: Any) -> bool:
    return get_origin(hint) is None and isinstance(hint, type) and issubclass(hint, Spec)


def wanted(hint: Any) -> str:
    """What a value of this type looks like, in words."""
    words = (
        "a list" if get_origin(option) is tuple else _WANTED.get(option, "a table")
        for option in _options(hint)
    )
    return " or ".join(dict.fromkeys(words))


def _convert(value: Any, hint: Any, rule: Rule, path: str, faults: Faults) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    for option in _options(hint):
        if get_origin(option) is tuple:
            if isinstance(value, list | tuple):
                return _list(value, get_args(option), rule, path, faults)
        elif get_origin(option) is dict:
            if isinstance(value, Mapping):
                items = {
                    str(key): _convert(item, get_args(option)[1], rule, f"{path}.{key}", faults)
                    for key, item in value.items()
                }
                return _BAD if any(item is _BAD for item in items.values()) else items
        elif _is_spec(option):
            if isinstance(value, Mapping | Spec):
                return structure(option, value, path, faults) or _BAD
        elif (single := _single(value, option)) is not _BAD:
            breach = next(_breaches(single, rule), None)
            if breach is None:
                return single
            faults.problems.append(f"{path}: {shown(value)} {breach}")
            return _BAD
    remedy = f"write {wanted(hint)}"
    if isinstance(value, str) and float in _options(hint):
        remedy += ", with a decimal point and no quotes or unit"
    faults.problems.append(f"{path}: {shown(value)} does not fit here; {remedy}")
    return _BAD


def _list(value: Any, kinds: tuple[Any, ...], rule: Rule, path: str, faults: Faults) -> Any:
    if kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(value)
    if len(kinds) != len(value):
        faults.problems.append(f"{path}: {shown(value)} must have {len(kinds)} items")
        return _BAD
    items = tuple(
        _convert(item, kind, rule, f"{path}, item {place}", faults)
        for place, (item, kind) in enumerate(zip(value, kinds, strict=True), start=1)
    )
    return _BAD if any(item is _BAD for item in items) else items


def _single(value: Any, kind: type) -> Any:
    if isinstance(value, bool) or kind is bool:
        return value if isinstance(value, bool) and kind is bool else _BAD
    if kind in (float, int) and isinstance(value, numbers.Real):
        if isinstance(value, int) and (kind is int or not -LARGEST <= int(value) <= LARGEST):
            return value
        if kind is float:
            return float(value)
        return int(float(value)) if float(value).is_integer() else _BAD
    if kind is str and isinstance(value, str | os.PathLike):
        return os.fspath(value)
    if kind in (date, datetime) and isinstance(value, str):
        try:
            return kind.fromisoformat(value.strip())
        except ValueError:
            return _BAD
    if kind in (date, datetime) and isinstance(value, date):
        return value if isinstance(value, datetime) == (kind is datetime) else _BAD
    return _BAD


def _breaches(value: Any, rule: Rule) -> Iterator[str]:
    if isinstance(value, str) and rule.choices is not None and value not in rule.choices:
        yield f"is not known; {suggest(value, rule.choices)}"
    if isinstance(value, str) and "\0" in value:
        yield "holds a NUL character; type it again"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return
    if isinstance(value, float) and not math.isfinite(value):
        yield "is not a finite number; write a number"
    if rule.above is not None and value <= rule.above:
        yield f"must be above {shown(rule.above)}"
    if rule.at_least is not None and value < rule.at_least:
        yield f"must be at least {shown(rule.at_least)}"
    most = LARGEST if rule.at_most is None else rule.at_most
    if value > most:
        percent = most < 2 <= value <= 100 * most
        remedy = f"; shares run from 0 to 1, so write {value / 100:g}" if percent else ""
        if rule.too_high and value <= 10:
            remedy = f"; {rule.too_high}"
        yield f"must be at most {shown(most)}{remedy}"
    if value < -LARGEST:
        yield f"must be at least {shown(-LARGEST)}"
    if 0 < abs(value) < 1 / LARGEST:
        yield f"is too near zero to compute with; write 0 or at least {1 / LARGEST:g}"
