"""Paths such as ``tanks.buffer.volume_m3``, and changing the values that they name."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from ..sim.errors import InputError

_PART = r'"([^"]*)"|([^."]+)'
_CODED = re.compile(r"\{U\+(10[0-9A-F]{4}|[0-9A-F]{2,5})\}")
"""A character by its number, as {U+24} for $: no quotes protect it in every shell."""


def split_path(path: str) -> list[str]:
    """The keys of a path. A key that has a dot stands in double quotes."""
    if not re.fullmatch(rf"(?:{_PART})(?:\.(?:{_PART}))*", path.strip()):
        raise InputError(f'"{path}" is not a path; write one such as tanks.buffer.volume_m3')
    return [_decoded(quoted or bare.strip()) for quoted, bare in re.findall(_PART, path.strip())]


def path_of(*keys: str) -> str:
    """The path of these keys, which `split_path` reads back."""
    plain = (coded(key, r'["=]|^ | $|\{(?=U\+)') for key in keys)
    return ".".join(f'"{key}"' if "." in key else key for key in plain)


def value_at(tables: Any, keys: list[str]) -> Any:
    """What nested tables hold at these keys, or None."""
    for key in keys:
        tables = tables.get(key) if isinstance(tables, Mapping) else None
    return tables


def _decoded(text: str) -> str:
    return _CODED.sub(lambda found: chr(int(found[1], 16)), text)


def coded(text: str, characters: str) -> str:
    """The text with each match of a pattern for one character written by its number."""
    return re.sub(characters, lambda found: f"{{U+{ord(found[0]):02X}}}", text)


def set_line(changes: Mapping[str, str | float | bool]) -> str:
    """Changes as ``--set`` options that cmd, PowerShell and sh all pass on unharmed."""

    def plain(name: str) -> str:
        return coded(name, r"[^\w +/:-]|^ | $|(?<= ) ")

    def written(value: str | float | bool) -> str:
        if not isinstance(value, str):
            return str(value).lower()
        text = plain(value)
        return text if parse_value(text) == text else coded(value[0], ".") + plain(value[1:])

    texts = (
        f"{'.'.join(map(plain, split_path(path)))}={written(value)}"
        for path, value in changes.items()
    )
    return " ".join(
        f"--set {text}" if re.fullmatch(r"[\w.=+-]+", text, re.ASCII) else f'--set "{text}"'
        for text in texts
    )


def parse_value(text: str) -> Any:
    """A TOML value. Other text needs no quotes, and nothing at all removes the key."""
    text = text.strip()
    if not text:
        return None
    if re.fullmatch(r"[-+]?\.\d+", text):
        return float(text)
    if text in ("True", "False"):
        return text == "True"
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError, ValueError):
        if text.startswith("[") and text.endswith("]") and "[" not in text[1:]:
            # Shells take the quotes from ["wood","gas"].
            return [parse_value(item) for item in text[1:-1].split(",")]
        return text


def parse_assignment(text: str) -> tuple[str, Any]:
    path, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text}: write PATH=VALUE, such as tanks.buffer.volume_m3=300")
    parsed = parse_value(value)
    return path.strip(), _decoded(parsed) if isinstance(parsed, str) else parsed


def nested(path: str, value: Any) -> dict[str, Any]:
    """A document that holds only this value."""
    for key in reversed(split_path(path)):
        value = {key: value}
    return value


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key. Any other value replaces the base's, and None removes it."""
    result = dict(base)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, Mapping):
            old = result.get(key)
            result[key] = merged(old if isinstance(old, Mapping) else {}, value)
        else:
            result[key] = value
    return result
