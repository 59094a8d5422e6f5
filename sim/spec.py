"""Specs: frozen tables of settings whose fields carry unit, range and help text.

The error messages and the scenario reference are both made from these fields.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform

import attrs

T = TypeVar("T")


@attrs.frozen(kw_only=True)
class Rule:
    """The help, unit and range of a setting. Ranges and choices apply to each item of a list."""

    help: str
    unit: str = ""
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    choices: Sequence[str] | None = None
    refers: str | None = None
    """The scenario section in which the value must be a name, such as ``fuels``."""
    path: bool = False
    """Whether the value is a file's path, relative to the scenario file that gives it."""
    too_high: str = ""
    """The remedy for a value above ``at_most`` that is too small to be a percentage."""


def setting(
    help: str,
    *,
    default: Any = attrs.NOTHING,
    factory: Any = None,
    unit: str = "",
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    choices: Sequence[str] | None = None,
    refers: str | None = None,
    path: bool = False,
    too_high: str = "",
) -> Any:
    """Declare one key of a spec. A key with no default is required."""
    rule = Rule(
        help=help,
        unit=unit,
        at_least=at_least,
        above=above,
        at_most=at_most,
        choices=choices,
        refers=refers,
        path=path,
        too_high=too_high,
    )
    return attrs.field(default=default, factory=factory, metadata={"rule": rule})


@dataclass_transform(kw_only_default=True, field_specifiers=(setting,))
def spec(cls: type[T]) -> type[T]:
    """Make a subclass of `Spec` frozen and keyword-only.

    Fields may be float, int, bool, str, date, datetime, another spec, ``tuple[X, ...]``,
    ``tuple[X, Y]``, ``dict[str, X]``, or a union of these and None.
    """
    return attrs.frozen(cls, kw_only=True, slots=False)


@spec
class Spec:
    """One table of a scenario."""

    _written: ClassVar[frozenset[str]] = frozenset()

    def __new__(cls, *_: Any, **keys: Any) -> Self:
        # A key that was written counts even where it equals the default: it overrides a preset,
        # and its 0 is known. A copy made by attrs.evolve is given every key, and tells nothing.
        made = super().__new__(cls)
        if len(keys) < len(attrs.fields(cls)):
            object.__setattr__(made, "_written", frozenset(keys))
        return made

    def problems(self) -> Iterator[tuple[str, str]]:
        """Faults among the settings, each as a key and a message with value, rule and remedy."""
        yield from ()

    def idle_settings(self) -> Iterator[tuple[str, str]]:
        """Settings that have no effect as things stand, each as a key and the reason.

        Only those that the user wrote are reported, not defaults or a preset's values.
        """
        yield from ()

    @classmethod
    def preset_values(cls, table: dict[str, Any]) -> dict[str, Any]:
        """The values that the table's ``preset`` brings. The table's own keys override them."""
        return {}

    @classmethod
    def implied_values(cls, table: dict[str, Any]) -> dict[str, Any]:
        """The values that follow from the table's checked keys, for keys that it leaves out."""
        return {}


@cache
def rules(cls: type[Spec]) -> dict[str, Rule]:
    """The keys of a spec, in order."""
    return {field.name: field.metadata["rule"] for field in attrs.fields(cls)}
