"""Kinds that users add: how they are registered, and how they travel to other processes."""

import ast
import linecache
import sys
from collections.abc import Callable
from functools import cache, partial
from hashlib import sha256
from importlib import import_module
from pkgutil import walk_packages
from types import ModuleType
from typing import Any, ClassVar, cast

import attrs

from ...sim.errors import InputError
from ...sim.sections import SECTIONS, register
from ...sim.spec import Spec, rules, spec
from .guard import explain_failure
from .parameters import keys_of

_PURE_MODULES = {
    *("__future__", "attrs", "bisect", "boilerhouse", "calendar", "collections", "dataclasses"),
    *("datetime", "enum", "functools", "heapq", "itertools", "math", "numpy", "operator"),
    *("random", "scipy", "statistics", "typing", "zoneinfo"),
}
_READING = {
    *("open", "load", "loadtxt", "loadmat", "genfromtxt", "fromfile", "memmap", "open_run"),
    *("fromregex", "fit_prices", "input", "exec", "eval", "__import__"),
}
"""The functions by which those modules, or Python itself, reach beyond the file."""
_ONLY_READING = _READING - {"open", "load", "input"}
"""Those whose names mean nothing else in a plant, and so count even where they are not called."""


@attrs.frozen
class Plugin:
    """A Python file, held as text so that a worker needs no disk."""

    path: str
    source: str = attrs.field(repr=False)

    @property
    def digest(self) -> str:
        return sha256(self.source.encode()).hexdigest()

    @property
    def self_contained(self) -> bool:
        """Whether it reads no file and imports only modules that are known not to change."""
        for node in ast.walk(ast.parse(self.source)):
            match node:
                case ast.Import(names=names) if not all(_is_pure(one.name) for one in names):
                    return False
                case ast.ImportFrom(module=module) if not _is_pure(module or ""):
                    return False
                case ast.alias(name=name) if name in _READING:
                    return False
                case ast.Name(id=name) | ast.Attribute(attr=name) if name in _ONLY_READING:
                    return False
                case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)) if (
                    name in _READING
                ):
                    return False
        return True

    def install(self) -> None:
        """Run the file, unless its kinds are still those in force."""
        if self in _KINDS_OF and all(_KINDS.get(kind.key) is kind for kind in _KINDS_OF[self]):
            return
        module = ModuleType(f"boilerhouse_plugin_{self.digest[:12]}")
        # Standard output may be promised to a JSON document.
        vars(module).update(__file__=self.path, print=_print_aside)
        sys.modules[module.__name__] = module
        lines = self.source.splitlines(keepends=True)
        linecache.cache[self.path] = (len(self.source), None, lines, self.path)
        _KINDS_OF.pop(self, None)
        _loading.append((self, kinds := []))
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            why = explain_failure(error, self.path)
            raise InputError(f"the plug-in {self.path} cannot be loaded: {why}") from error
        finally:
            _loading.pop()
        if not kinds:
            raise InputError(
                f"the plug-in {self.path} adds nothing; write @bh.controller or @bh.equipment "
                "above a function or class in it"
            )
        _KINDS_OF[self] = kinds


def _is_pure(module: str) -> bool:
    return module.partition(".")[0] in _PURE_MODULES


def _print_aside(*values: object, file: Any = None, **options: Any) -> None:
    print(*values, file=file or sys.stderr, **options)


@attrs.frozen(eq=False)
class PluginKind:
    """A user's function or class, as a kind of table."""

    base: type["PluginSpec"]
    code: Callable[..., Any]
    plugin: Plugin | None

    @property
    def name(self) -> str:
        return self.code.__name__

    @property
    def key(self) -> tuple[str, str]:
        return self.base.section, self.name

    def __reduce__(self) -> tuple[Any, ...]:
        if self.plugin is None:
            return PluginKind, (self.base, self.code, None)
        return _kind_from, (self.plugin, self.key)

    def install(self) -> type[Spec]:
        """Register it, unless it is in force, and give its spec."""
        section, name = self.key
        if _KINDS.get(self.key) is not self:
            taken = [*dir(self.base), *rules(cast(Any, self.base)), "plugin", "kind", "enabled"]
            fields, hints = keys_of(self.code, taken)
            body = {
                "__annotations__": hints,
                "__doc__": self.code.__doc__,
                "plugin": self,
                **fields,
            }
            made: Any = type(name, (self.base,), body)
            register(section, spec(made), kind=name, rank=self.base.rank)
            _KINDS[self.key] = self
        return SECTIONS[section].kinds[name]


class PluginSpec:
    """What the specs of users' kinds have in common."""

    section: ClassVar[str]
    rank: ClassVar[int]
    plugin: ClassVar[PluginKind]

    def started(self) -> Callable[..., Any]:
        """The user's code in its first state, with the table's keys as its arguments."""
        fields = attrs.fields(cast(Any, type(self)))
        given = {field.name: getattr(self, field.name) for field in fields if not field.inherited}
        keys = {key: value for key, value in given.items() if value is not None}
        code = self.plugin.code
        return code(**keys) if isinstance(code, type) else partial(code, **keys)

    def __reduce__(self) -> tuple[Any, ...]:
        # Its class was made at run time, so another process must make it again.
        return _spec_from, (self.plugin, attrs.asdict(cast(Any, self), recurse=False))


_KINDS: dict[tuple[str, str], PluginKind] = {}
_KINDS_OF: dict[Plugin, list[PluginKind]] = {}
_loading: list[tuple[Plugin, list[PluginKind]]] = []


def _kind_from(plugin: Plugin, key: tuple[str, str]) -> PluginKind:
    plugin.install()
    return _KINDS[key]


def _spec_from(kind: PluginKind, values: dict[str, Any]) -> Spec:
    return kind.install()(**values)


@cache
def import_built_in_kinds() -> None:
    """A kind registers itself when its module is imported."""
    agents = import_module("...", __name__)
    for module in walk_packages(agents.__path__, f"{agents.__name__}."):
        import_module(module.name)


def add_kind(base: type[PluginSpec], code: Callable[..., Any]) -> None:
    """Register a function or class under its name. A later one of that name replaces it."""
    if not callable(code) or not getattr(code, "__name__", "").isidentifier():
        raise InputError(f"{code!r} cannot be a kind; decorate a named function or a class")
    plugin, kinds = _loading[-1] if _loading else (None, [])
    kind = PluginKind(base, code, plugin)
    import_built_in_kinds()
    built_in = SECTIONS[base.section].kinds if base.section in SECTIONS else {}
    if kind.key not in _KINDS and kind.name in built_in:
        raise InputError(f"{kind.name} is a built-in kind; give yours another name")
    kind.install()
    kinds.append(kind)


@attrs.frozen
class PluginBundle:
    """All the users' kinds of one process, to be sent to another."""

    kinds: tuple[PluginKind, ...]
    fingerprint: str | None
    """Differs whenever the code does. None if it came from no file, or depends on other files."""

    def install(self) -> None:
        for kind in self.kinds:
            kind.install()


def bundle_plugins() -> PluginBundle:
    kinds = tuple(_KINDS.values())
    plugins = {kind.key: p for kind in kinds if (p := kind.plugin) and p.self_contained}
    marks = sorted((key, plugin.digest) for key, plugin in plugins.items())
    return PluginBundle(kinds, repr(marks) if len(plugins) == len(kinds) else None)


def plugin_digests() -> set[str]:
    """The hashes of the plug-in files whose kinds are in force."""
    return {kind.plugin.digest for kind in _KINDS.values() if kind.plugin}


def forget() -> None:
    """Remove all users' kinds."""
    for section, name in _KINDS:
        del SECTIONS[section].kinds[name]
    _KINDS.clear()
    _KINDS_OF.clear()
