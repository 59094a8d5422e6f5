"""A file's text, in whatever encoding Notepad or a spreadsheet saved it."""

import codecs
import locale
import re
from io import BufferedIOBase
from itertools import islice
from pathlib import Path

from ....sim.errors import InputError

MAX_BYTES = 200_000_000

_PIECE_BYTES = 1 << 20
_STRAY_BYTES = "boilerhouse.western"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949"]


def read_text(path: Path) -> str:
    """The text of a file, with plain line ends and no byte-order mark."""
    return decode(read_bytes(path), path.name)[0]


def read_bytes(path: Path) -> bytes:
    """The content of a file that is within the size limit."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file in it")
        check_size(path.stat().st_size, path.name)
        with path.open("rb") as stream:
            data = read_limited(stream)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except PermissionError:
        raise InputError(
            f"{path}: no permission to read it; if it is open in a spreadsheet, close it"
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error})") from None
    check_size(len(data), path.name)
    return data


def read_limited(stream: BufferedIOBase) -> bytes:
    """A stream's content, or just enough of it to show that it is past the limit."""
    pieces = iter(lambda: stream.read(_PIECE_BYTES), b"")
    return b"".join(islice(pieces, MAX_BYTES // _PIECE_BYTES + 1))


def check_size(size: int, name: str, state: str = "") -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} is {size / 1e6:,.0f} MB{state}, and the limit is {MAX_BYTES / 1e6:.0f} MB; "
            "keep only the columns and years that you need"
        )


def decode(
    data: bytes, name: str, encoding: str | None = None, *, table: bool = False
) -> tuple[str, str]:
    """The text and the name of its encoding. A byte-order mark overrides ``encoding``.

    A ``table`` may have the NUL characters with which fixed-width exports pad their text.
    """
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    errors = "strict" if encoding and not marked else _STRAY_BYTES
    encoding = marked or encoding or _unmarked(data, table)
    try:
        text = data.decode(encoding, errors if encoding.startswith("utf-8") else "strict")
    except LookupError:
        raise InputError(
            f'"{encoding}" is not an encoding; write one such as "utf-8" or "cp1250"'
        ) from None
    except UnicodeError as error:
        start = error.start if isinstance(error, UnicodeDecodeError) else 0
        line = data[:start].count(b"\n") + 1
        raise InputError(
            f"{name}, line {line}: the text is in an unknown or damaged encoding; "
            "save the file as UTF-8"
        ) from None
    text = text.rstrip("\x00\x1a")
    if table and not re.search(r"[\x01-\x08]", text[:4096]):
        text = text.replace("\x00", "")
    if "\x00" in text:
        raise InputError(f"{name} is not a text file; save it as text in UTF-8")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", ""), encoding


def _western(error: UnicodeError) -> tuple[str, int]:
    """Read a byte that an older editor has left in a UTF-8 file."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _western)


def _unmarked(data: bytes, table: bool) -> str:
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data, table)
    return "utf-8"


def _code_page(data: bytes, table: bool) -> str:
    """Western, unless whole words lie outside ASCII: a few accents cannot tell pages apart.

    Another script is guessed only in a table, where no figure depends on it. Elsewhere it must be
    in this computer's own code page, and "ascii" is returned so that decoding names the line.
    """
    sample = b"\n".join([line for line in data[:200_000].splitlines() if not line.isascii()][:200])
    as_utf8 = sample.decode("utf-8", "replace")
    if len(re.findall("[\xa0-\u017f€]", as_utf8)) >= max(1, as_utf8.count("\ufffd")):
        return "utf-8"
    if re.search(rb"[\x80-\xff]{4}", sample):
        if (own := locale.getencoding()) != "cp1252" and _fits(data, own):
            return own
        if not table:
            return "ascii"
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        if best and _fits(data, best.encoding):
            return best.encoding
    return next(page for page in ("cp1252", "cp1250", "latin-1") if _fits(data, page))


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
