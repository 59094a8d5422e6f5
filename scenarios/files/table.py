"""The table among a file's rows: its headings and body, without titles, comments and footers."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import dropwhile, groupby, islice, pairwise, zip_longest

import attrs
import numpy as np

from ...sim.errors import InputError, suggest
from .cells import Kind, kind, quoted, shape_kind, tidy, words
from .dates import Ints, shapes
from .rows import Row, Source
from .units import is_unit

TIME_WORDS = re.compile(
    r"time|date|datum|zeit|stamp|\b(tid|tidspunkt|dato|data|fecha|ora|hora|heure|hour|stunde|day"
    r"|tag|month|monat|year|jahr|period|ts|epoch|unix|utc|czas|aika|tijd|horodat\w*)\b"
)
_SUMMARY = re.compile(
    r"\b(\w*total\w*|\w*summ?[ae]?|gesamt\w*|insgesamt|totaal|i alt|mean|average|avg|mittel\w*"
    r"|durchschnitt|min|max|m[ia][nx]imum|count)\b"
)


@attrs.frozen(eq=False)
class Column:
    number: int
    name: str
    labels: tuple[str, ...]
    """The heading and what stands below it, such as a unit."""
    above: tuple[str, ...]
    """What stands above the heading, such as the name of a group of columns."""
    kind: Kind
    text: str
    """The cells, one on a line. A list of strings would take five times the memory."""

    @property
    def title(self) -> str:
        return quoted(self.name) if self.name else f"column {self.number}"

    @property
    def key(self) -> str:
        """How a setting names this column."""
        return quoted(self.name if 0 < len(self.name) <= 60 else str(self.number))

    @property
    def words(self) -> str:
        return words(" ".join(self.labels))

    def cells(self) -> list[str]:
        return self.text.split("\n")

    def sample(self) -> list[str]:
        """The first cells that are not empty."""
        return [found[0] for found in islice(re.finditer(".+", self.text), 400)]


@attrs.frozen(eq=False)
class Table:
    name: str
    form: str
    separator: str | None
    preamble: str
    """The lines above the body."""
    columns: list[Column]
    lines: Ints
    notes: list[str]
    """Warnings, to which each step of the reading adds."""

    def fault(self, row: int | np.integer, text: str) -> InputError:
        return InputError(f"{self.name}, line {self.lines[row]}: {text}")

    def find(self, *names: str) -> Column | None:
        """The first column that has one of these headings, whatever unit follows in brackets."""
        known = {words(re.sub(r" [(\[].*", "", c.name)): c for c in reversed(self.columns)}
        known |= {words(column.name): column for column in reversed(self.columns)}
        return next((known[words(name)] for name in names if words(name) in known), None)

    def column(self, wanted: str, key: str = "column") -> Column:
        """The column that a setting names: by heading, else by number, else by its first words."""
        wanted, loose = tidy(wanted).strip(), words(wanted)
        for fits in (
            lambda c: wanted in (*c.labels, *c.above),
            lambda c: loose in map(words, (*c.labels, *c.above, " ".join(c.above + c.labels))),
            lambda c: wanted == str(c.number),
            lambda c: c.words.startswith(loose + " "),
        ):
            found = [column for column in self.columns if wanted and fits(column)]
            if len(found) == 1:
                return found[0]
            if found:
                raise InputError(
                    f"{self.name}: {quoted(wanted)} fits {len(found)} columns "
                    f"({', '.join(str(column.number) for column in found[:12])}); "
                    f'give the number of one, such as {key} = "{found[0].number}"'
                )
        names = [column.key.strip('"') for column in self.columns if column.kind != "empty"]
        raise InputError(f"{self.name} has no {key} {quoted(wanted)}; {suggest(wanted, names)}")


def read_table(source: Source, heading: Row | None = None) -> Table:
    """Find the table. A known format passes its ``heading``, below which the body starts."""
    head = source.head()
    rows = [row for row in head if not _is_comment(row[1]) and row[0] > (heading or (0,))[0]]
    kinds: list[list[Kind]] = [[kind(cell) for cell in cells] for _, cells in rows]
    run = _longest_run(kinds)
    if not run:
        raise InputError(
            f"{source.name} has no rows of data; it needs a time and a number on each row"
            + (f", and line {rows[-1][0]} is {quoted(' '.join(rows[-1][1]))}" if rows else "")
        )
    usual: list[Kind] = [_usual(column) for column in zip_longest(*kinds[run])]
    anchor = usual.index("date" if "date" in usual else "number" if "number" in usual else "text")
    first = rows[_first_row(rows, kinds, usual, anchor, run.start)][0]
    above = [row for row in head if row[0] < first]
    headings = [heading[1]] if heading else _headings(above, usual, source.separator)
    main = _main_heading(headings, anchor)
    width = max(len(usual), *map(len, headings), 0)
    body = dropwhile(lambda row: row[0] < first, source.rows())
    if source.separator == "," and headings and not heading:
        usual_width = Counter(map(len, kinds[run])).most_common(1)[0][0]
        body = _within_width(body, max(map(len, headings)), usual_width, source.name)
    texts, lines, odd = _gather(body, width, anchor, usual[anchor])
    columns = []
    for at, text in enumerate(texts):
        labels = [tidy(row[at]) if at < len(row) else "" for row in headings]
        below, over = tuple(filter(None, labels[main:])), tuple(filter(None, labels[:main]))
        below = below or over[-1:]
        column = Column(at + 1, "".join(below[:1]), below, over, "empty", text)
        columns.append(attrs.evolve(column, kind=_usual([kind(c) for c in column.sample()])))
    preamble = tidy("\n".join(" ".join(cells).strip() for _, cells in above))
    table = Table(source.name, source.form, source.separator, preamble, columns, lines, [])
    _judge_odd_rows(table, odd, [cells for _, cells in above], anchor)
    return table


def _is_comment(cells: list[str]) -> bool:
    return cells[0].lstrip().startswith(("#", "//", "```", "***")) and not re.match(
        r"#(N/A|NV|[A-Z/0]+[!?])", cells[0]
    )


def _usual(kinds: Iterable[Kind | None]) -> Kind:
    counts = Counter(kinds)
    ranked: list[Kind] = ["date", "clock", "number", "text"]
    commonest: Kind = max(ranked, key=lambda one: counts[one])
    return commonest if counts[commonest] else "empty"


def _longest_run(kinds: list[list[Kind]]) -> slice | None:
    """The longest stretch of rows that have a date, or else their first number, in one column."""

    def anchor(row: list[Kind]) -> tuple[str, int] | None:
        return next(((one, row.index(one)) for one in ("date", "number") if one in row), None)

    best, most, start = None, 0, 0
    for found, group in groupby(kinds, anchor):
        rows = list(group)
        weight = 4 if found and found[0] == "date" and any("number" in row for row in rows) else 1
        if found and len(rows) * weight >= most:
            best, most = slice(start, start + len(rows)), len(rows) * weight
        start += len(rows)
    return best


def _first_row(
    rows: list[Row], kinds: list[list[Kind]], usual: list[Kind], anchor: int, known: int
) -> int:
    """Where the body starts, at or above a row that is ``known`` to be in it.

    A damaged row counts as body, so that it is named later and not taken for a title.
    """
    numeric = [at for at, one in enumerate(usual) if one == "number"]
    first, sound, headed = None, 0, False
    for at, row in enumerate(kinds[:known]):
        row = row + ["empty"] * len(usual)
        values = [row[column] for column in numeric]
        stamped = row[anchor] == usual[anchor]
        cell = "".join(rows[at][1][anchor : anchor + 1])
        repeated = any(rows[at][1] == cells for _, cells in rows[:at])
        if stamped and (usual[anchor] == "date" or values.count("number") > len(values) / 2):
            first = at if first is None else first
            sound += "number" in values and all(
                a == b or "empty" in (a, b) or b == "text" for a, b in zip(row, usual, strict=False)
            )
        elif sound >= 2 or repeated:
            continue
        elif "text" in values or TIME_WORDS.search(words(cell)):
            first, headed = None, "text" in values and "number" not in values
        elif first is None and "number" in values and (headed or re.match(r"\d.*\d.*\d", cell)):
            first = at
    return known if first is None else first


def _headings(above: list[Row], usual: list[Kind], separator: str | None) -> list[list[str]]:
    """The rows of headings that stand together above the body."""
    found: list[list[str]] = []
    needed = sum(one != "empty" for one in usual)
    below = 0
    for line, cells in reversed(above):
        if _is_comment(cells):
            cells = [cells[0].lstrip("#/ "), *cells[1:]]
            if separator == " ":
                cells = list(filter(None, cells))
            if found or len(cells) < needed:
                continue
        if separator == " ":
            cells = re.sub(r" (?=[(\[])", "\x00", " ".join(cells)).split(" ")
            cells = [cell.replace("\x00", " ") for cell in cells]
            if usual[:2] == ["date", "clock"] and len(cells) == len(usual) - 1:
                cells.insert(1, "")
            if len(cells) != len(usual):
                break
        title = needed > 1 and not any(cells[1:]) and usual[0] != "number"
        if len(found) == 6 or (found and (title or line < below - 1)):
            break
        if not title:
            found.append(cells)
            below = line
    return found[::-1]


def _main_heading(headings: list[list[str]], anchor: int) -> int:
    """The row that names the columns, not their groups or units."""

    def rank(at: int) -> tuple[int, bool, int]:
        names = {cell for cell in headings[at] if kind(cell) == "text" and not is_unit(cell)}
        stamp = "".join(headings[at][anchor : anchor + 1])
        return len(names), bool(TIME_WORDS.search(words(stamp))), at

    return max(range(len(headings)), key=rank, default=0)


def _within_width(body: Iterator[Row], width: int, usual: int, name: str) -> Iterator[Row]:
    for line, cells in body:
        spills = len(cells) > width and (len(cells) != usual or "".join(cells[width:]).strip())
        if (
            spills
            and any(
                kind(left) == "number" and re.fullmatch(r"\d[\d.]*", right.strip())
                for left, right in pairwise(cells)
            )
            and not _is_comment(cells)
        ):
            raise InputError(
                f"{name}, line {line}: {len(cells)} cells stand under {width} headings; "
                "if a number has a comma in it, save the file with semicolons between the cells, "
                "and otherwise give every column a heading"
            )
        yield line, cells


def _gather(
    body: Iterator[Row], width: int, anchor: int, expected: Kind
) -> tuple[list[str], Ints, list[Row]]:
    """The columns' texts, their lines, and the rows whose anchor cell is not of its kind."""
    pieces: list[list[str]] = [[] for _ in range(width)]
    lines, odd = [np.zeros(0, np.int64)], []
    allowed = (expected, "empty") if expected == "number" else (expected,)
    while chunk := list(islice(body, 1 + 20_000 // width)):
        marks = (cells[anchor].strip() if anchor < len(cells) else "" for _, cells in chunk)
        forms = shapes(tidy("\x00".join(marks))).split("\x00")
        strange = {form for form in set(forms) if shape_kind(form) not in allowed}
        if strange or anchor:
            fits = [
                form not in strange and not (anchor and _is_comment(cells) and cells[0][1:2] == " ")
                for form, (_, cells) in zip(forms, chunk, strict=True)
            ]
            odd += [row for row, fit in zip(chunk, fits, strict=True) if not fit]
            chunk = [row for row, fit in zip(chunk, fits, strict=True) if fit]
        if not chunk:
            continue
        lines.append(np.array([line for line, _ in chunk]))
        columns = zip_longest(*(cells[:width] for _, cells in chunk), fillvalue="")
        for piece, cells in zip_longest(pieces, columns, fillvalue=None):
            text = "\x00".join(map(str.strip, cells or [""] * len(chunk)))
            if piece is not None:
                piece.append(tidy(text).replace("\n", " ").replace("\x00", "\n"))
    return ["\n".join(piece) for piece in pieces], np.concatenate(lines), odd


def _judge_odd_rows(table: Table, odd: list[Row], above: list[list[str]], anchor: int) -> None:
    """Pass over comments, repeated headings, totals and footers. Refuse a damaged row."""
    key = table.columns[anchor]
    numeric = [column.number - 1 for column in table.columns if column.kind == "number"]
    end = table.lines[-1] if len(table.lines) else np.inf
    passed = []
    for line, cells in odd:
        cells = [cell.strip() for cell in cells]
        if _is_comment(cells) or cells in above:
            continue
        cell = "".join(cells[anchor : anchor + 1])
        valued = sum(kind(cells[at]) == "number" for at in numeric if at < len(cells))
        numeral = bool(re.match(r"\d\d|\d\S\d", cell)) and not re.search(r"[^\W\d]{4}", cell)
        remark = sum(map(bool, cells)) == 1 and not valued and len(table.columns) > 1
        if not numeral and (remark or (line > end and valued <= len(numeric) / 10)):
            continue
        if not numeral and (line > end or _SUMMARY.search(words(" ".join(cells)))):
            passed.append(line)
            continue
        wanted = "a date, such as 2025-01-31 06:00" if key.kind == "date" else "a number"
        raise InputError(
            f"{table.name}, line {line}: {quoted(cell)} in {key.title} is not {wanted}; "
            "correct the cell or remove the row"
        )
    if passed:
        table.notes.append(f"left out as a total or a row with no time: {line_list(passed)}")


def line_list(lines: list[int] | Ints) -> str:
    """Such as ``lines 4, 9, 12 and 30 more``."""
    more = f" and {len(lines) - 3:,} more" if len(lines) > 3 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:3]))}{more}"
