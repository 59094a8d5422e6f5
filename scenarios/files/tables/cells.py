"""What a single cell looks like: a date, a time of day, a number, nothing, or text."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, TypeAlias

from .dates import pattern, shapes

Kind: TypeAlias = Literal["date", "clock", "number", "empty", "text"]

NO_VALUE = frozenset(
    {"", "-", "--", "---", "–", "—", ".", "..", "...", ":", "?", "nan", "na", "n/a", "n.a.", "n/e"}
    | {"#n/a", "#nv", "null", "none", "<na>", "\\n", "k.a.", "n.v.", "missing"}
    | {"unavailable", "unknown"}
)
_DIGITS = (
    r"(?:9{1,3}(?:(?:[ ']999)+(?:[.,]9*)?|(?:,999)+(?:\.9*)?|(?:\.999)+(?:,9*)?)|9*[.,]?9+\.?)"
)
_MONEY = r"[€$£]|(?i:eur|usd|gbp|chf|dkk|sek|nok|kr\.?|zł)"
NUMBER = re.compile(
    rf"(?P<before>(?:{_MONEY}) ?)?(?P<digits>[+-]?{_DIGITS}(?:[eE][+-]?9+)?)"
    rf"(?: ?(?P<after>(?:{_MONEY}|(?i:[kmg]?wh?|[mg]j|btu|°[cf]|ct|cent|rp\.?)|(?<=9)p)(?:/\w+)?))?"
)
TIME_WORDS = re.compile(
    r"time|date|datum|zeit|stamp|\b(tid|tidspunkt|dato|data|fecha|ora|hora|heure|hour|stunde|day"
    r"|tag|month|monat|year|jahr|period|ts|epoch|unix|utc|czas|aika|tijd|horodat\w*"
    r"|(yyyy|aaaa|jjjj)\w*)\b"
)
_TYPOGRAPHY = str.maketrans({"−": "-", "’": "'", "\u200b": None, "\u200e": None})


def tidy(text: str) -> str:
    """The text with plain digits, spaces and minus signs."""
    if text.isascii():
        return text
    # A spreadsheet that opens UTF-8 as a Western code page leaves these in units.
    text = re.sub("Â(?=[°²³£\xa0])", "", text).replace("â‚¬", "€")
    return unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)


@lru_cache(maxsize=4096)
def kind(cell: str) -> Kind:
    return shape_kind(shapes(tidy(cell).strip()))


@lru_cache(maxsize=4096)
def shape_kind(shape: str) -> Kind:
    if shape.lower() in NO_VALUE:
        return "empty"
    if len(shape) < 80 and NUMBER.fullmatch(shape):
        return "number"
    form = pattern(shape)
    return "text" if form is None else "date" if form.dated else "clock"


def words(text: str) -> str:
    """A heading as lower-case words with no accents, for comparing and searching."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", text).casefold().replace("ø", "o")
    if not spaced.isascii():
        parts = unicodedata.normalize("NFKD", spaced)
        spaced = "".join(c for c in parts if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", spaced))


def quoted(text: str, most: int = 60) -> str:
    """A user's text for a message: short, and with no control characters."""
    shown = "".join(c if c.isprintable() else " " for c in text[:most])
    return f'"{shown}{"..." if len(text) > most else ""}"'
