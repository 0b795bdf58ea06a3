"""Reading and writing Parquet files."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from stcmd.data.dataset import Dataset
from stcmd.data.files.frames import from_frame
from stcmd.data.files.imported import as_datetimes, check_table_size
from stcmd.data.files.kinds import recognise
from stcmd.data.files.names import underscored_name
from stcmd.data.formats import parse_format
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import Variable
from stcmd.errors import StataError, did_you_mean
from stcmd.memory import require_memory

_OUR_METADATA = b"stcmd"  # labels and formats, which Parquet has no place for
_ROWS_AT_ONCE = 16_384
_DAY = 86_400_000


def read_parquet(path: Path, patterns: Sequence[str] = (), rows: slice = slice(None)) -> Dataset:
    """The columns whose names match the patterns, or all."""
    try:
        table, described = _read_table(path, patterns)
        table = table[rows]
        table.validate(full=True)
        columns = [_as_texts(c) if pa.types.is_nested(c.type) else c for c in table.columns]
        table = pa.table(columns, table.column_names)
        frame = table.to_pandas(types_mapper=_exact_integers, ignore_metadata=True)
    except (pa.ArrowException, OSError, ValueError) as error:
        if isinstance(error, MemoryError | PermissionError):
            raise
        with path.open("rb") as opened:
            start = opened.read(100)
        other_kind = None if start.startswith(b"PAR1") else recognise(start)
        hint = other_kind or f"it is cut off, damaged or of another kind: {error}"
        raise StataError(610, f"file {path.name} not Parquet format", hint) from error
    data = from_frame(frame)
    with suppress(ValueError, TypeError, KeyError, AttributeError, StataError):
        data = _with_descriptions(data, json.loads(described or "{}"))
    return data


def write_parquet(data: Dataset, path: Path) -> None:
    described = {
        "label": data.label,
        "variables": {v.name: [v.label, v.format, v.value_label] for v in data},
        "characteristics": data.characteristics,
        "value_labels": {name: list(labels.items()) for name, labels in data.value_labels.items()},
    }
    columns = {variable.name: _column(variable) for variable in data}
    pq.write_table(pa.table(columns, metadata={_OUR_METADATA: json.dumps(described)}), path)


def _read_table(path: Path, patterns: Sequence[str]) -> tuple[pa.Table, bytes | None]:
    with pq.ParquetFile(path) as file:
        chosen, size = _chosen(file.schema_arrow.names, patterns), file.metadata
        check_table_size(size.num_rows // 3, len(chosen))  # no text stage here
        groups = map(size.row_group, range(size.num_row_groups))
        chunks = (group.column(place) for group in groups for place in range(size.num_columns))
        wanted = set(chosen)
        unpacked = sum(c.total_uncompressed_size for c in chunks if c.path_in_schema in wanted)
        require_memory(2 * unpacked, f"reading {path.name}")
        # A text that the file holds once may stand for millions of cells.
        batches: list[pa.RecordBatch] = []
        for batch in file.iter_batches(_ROWS_AT_ONCE, columns=chosen if patterns else None):
            if not batches:
                held = batch.nbytes * size.num_rows // max(len(batch), 1)
                require_memory(held, f"reading {path.name}")
            batches.append(batch)
        table = pa.Table.from_batches(batches) if batches else file.read(chosen)
        return table, (file.schema_arrow.metadata or {}).get(_OUR_METADATA)


def _as_texts(nested: pa.ChunkedArray) -> pa.Array:
    """Lists and records in full, as JSON."""
    cells = nested.to_pylist()
    texts = [None if c is None else json.dumps(c, ensure_ascii=False, default=str) for c in cells]
    return pa.array(texts, pa.large_string())


def _chosen(headings: list[str], patterns: Sequence[str]) -> list[str]:
    if not patterns:
        return headings
    chosen = []
    for pattern in patterns:
        found = [h for h in headings if h == pattern or fnmatchcase(underscored_name(h), pattern)]
        if not found:
            hint = did_you_mean(pattern, headings)
            raise StataError(111, f"column {pattern} not found", hint, pattern)
        chosen += found
    return list(dict.fromkeys(chosen))


def _exact_integers(kind: pa.DataType) -> pd.ArrowDtype | None:
    """pandas would turn integers with nulls among them into doubles, and lose digits."""
    return pd.ArrowDtype(kind) if pa.types.is_integer(kind) else None


def _with_descriptions(data: Dataset, described: dict) -> Dataset:
    data = data.copy()
    data.label = str(described["label"])
    for name, pairs in described["value_labels"].items():
        data.value_labels[name] = {float(value): str(text) for value, text in pairs}
    for owner, texts in described.get("characteristics", {}).items():
        if owner == "_dta" or owner in data:
            data.characteristics[owner] = {str(name): str(text) for name, text in texts.items()}
    for variable in list(data):
        label, format, value_label = map(str, described["variables"][variable.name])
        if (parse_format(format).kind == "s") == variable.is_string:
            if parse_format(format).kind == "tc" and variable.format == "%td":
                # Times that all fall on midnight were read as days.
                days = missing_to_nan(variable.doubles())
                variable = Variable.of(variable.name, days * _DAY, "double")
            elif variable.format == "%tc" and parse_format(format).kind != "tc":
                format = variable.format  # another program has changed the column
            data.put(replace(variable, label=label, format=format, value_label=value_label))
    return data


def _column(variable: Variable) -> pa.Array:
    if variable.is_string:
        return pa.array(variable.values, pa.large_string())
    dates = as_datetimes(variable, exact=True)
    return pa.array(variable.values if dates is None else dates, mask=variable.is_missing())
