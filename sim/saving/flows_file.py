"""flows.parquet: one row for each interval of each agent's quantities."""

from collections.abc import Iterator
from inspect import signature
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..clock import Calendar
from ..log import Role
from ..series import Levels, Steps

Series = dict[str, dict[str, Steps | Levels]]

_NAMES = ["agent", "quantity", "role"]
_NUMBERS = ["start_s", "end_s", "value", "end_value"]
_ROWS_A_GROUP = 100_000
_LONG_PAGES: dict[str, Any] = {
    key: _ROWS_A_GROUP
    for key in signature(pq.ParquetWriter).parameters
    if key == "max_rows_per_page"
}
"""Each page is compressed by itself. Only newer versions of pyarrow cut them short, unless told."""

_NAME = pa.dictionary(pa.int32(), pa.string())
_TIME = pa.timestamp("us", tz="UTC")
_SCHEMA = pa.schema(
    {
        "agent": _NAME,
        "quantity": _NAME,
        "role": _NAME,
        "start": _TIME,
        "end": _TIME,
        "start_s": pa.float64(),
        "end_s": pa.float64(),
        "value": pa.float64(),
        "end_value": pa.float64(),
    }
)


def _column(values: np.ndarray, kind: pa.DataType) -> pa.Array:
    # pa.array would import pandas, which takes longer than a year's simulation.
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(kind, len(values), [None, buffer])


def _repeated(text: str, count: int) -> pa.Array:
    encoded = text.encode()
    offsets = pa.py_buffer(np.array([0, len(encoded)], dtype=np.int32))
    word = pa.Array.from_buffers(pa.string(), 1, [None, offsets, pa.py_buffer(encoded)])
    return pa.DictionaryArray.from_arrays(_column(np.zeros(count, np.int32), pa.int32()), word)


def _batches(
    agents: dict[str, Any], logged: Series, calendar: Calendar
) -> Iterator[pa.RecordBatch]:
    for agent, quantities in logged.items():
        for quantity, series in quantities.items():
            edges, values = series.edges_s, series.values
            starts, ends = (values[:-1], values[1:]) if isinstance(series, Levels) else [values] * 2
            names = (agent, quantity, agents[agent]["quantities"][quantity])
            stamps = calendar.microseconds(edges)
            columns = [_repeated(name, len(starts)) for name in names]
            columns += [_column(part, _TIME) for part in (stamps[:-1], stamps[1:])]
            columns += [_column(x, pa.float64()) for x in (edges[:-1], edges[1:], starts, ends)]
            yield pa.RecordBatch.from_arrays(columns, schema=_SCHEMA)


def flows_table(agents: dict[str, Any], logged: Series, calendar: Calendar) -> pa.Table:
    return pa.Table.from_batches(_batches(agents, logged, calendar), _SCHEMA)


def write_flows(agents: dict[str, Any], logged: Series, calendar: Calendar, path: Path) -> None:
    """Memory holds one row group at a time: a long quantity, or several short ones of an agent.

    Those have much in common, which the compression finds if they stand together.
    """
    encodings = dict.fromkeys(("start", "end"), "DELTA_BINARY_PACKED")
    with (
        path.open("wb") as file,
        pq.ParquetWriter(
            file,
            _SCHEMA,
            compression="zstd",
            use_dictionary=_NAMES,  # pyright: ignore[reportArgumentType]
            column_encoding=encodings | dict.fromkeys(_NUMBERS, "BYTE_STREAM_SPLIT"),
            **_LONG_PAGES,
        ) as writer,
    ):
        for agent, quantities in logged.items():
            for table in _row_groups(_batches(agents, {agent: quantities}, calendar)):
                writer.write_table(table, row_group_size=table.num_rows + 1)
    pa.default_memory_pool().release_unused()


def _row_groups(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.Table]:
    held: list[pa.RecordBatch] = []
    for batch in batches:
        held.append(batch)
        if sum(map(len, held)) >= _ROWS_A_GROUP:
            yield pa.Table.from_batches(held)
            held = []
    if held:
        yield pa.Table.from_batches(held)


def read_flows(path: Path) -> Series:
    """A row group holds whole quantities, one after another."""
    found: Series = {}
    with path.open("rb") as file:
        parquet = pq.ParquetFile(file)
        for group in range(parquet.num_row_groups):
            table = parquet.read_row_group(group, [*_NAMES, *_NUMBERS])
            numbers = [np.from_dlpack(table.column(name).combine_chunks()) for name in _NUMBERS]
            codes = np.from_dlpack(table.column("quantity").combine_chunks().indices)  # pyright: ignore[reportAttributeAccessIssue]
            for first, last in pairwise([0, *(np.diff(codes).nonzero()[0] + 1), len(codes)]):
                agent, quantity, role = (table.column(name)[first].as_py() for name in _NAMES)
                starts, ends, values, end_values = (one[first:last] for one in numbers)
                edges = np.append(starts, ends[-1])
                found.setdefault(agent, {})[quantity] = (
                    Levels(edges, np.append(values, end_values[-1]))
                    if Role(role).continuous
                    else Steps(edges, values.copy())
                )
    return found
