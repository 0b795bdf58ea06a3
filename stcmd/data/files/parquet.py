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
from stcmd.data.variable import Variable
from stcmd.errors import StataError, did_you_mean

_OUR_METADATA = b"stcmd"  # labels and formats, which Parquet has no place for


def read_parquet(path: Path, patterns: Sequence[str] = (), rows: slice = slice(None)) -> Dataset:
    """The columns whose names match the patterns, or all."""
    try:
        with pq.ParquetFile(path) as file:
            chosen = _chosen(file.schema_arrow.names, patterns)
            check_table_size(file.metadata.num_rows // 3, len(chosen))  # no text stage here
            table = file.read(chosen if patterns else None)[rows]
            described = (file.schema_arrow.metadata or {}).get(_OUR_METADATA)
        table.validate(full=True)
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
        "value_labels": {name: list(labels.items()) for name, labels in data.value_labels.items()},
    }
    columns = {variable.name: _column(variable) for variable in data}
    pq.write_table(pa.table(columns, metadata={_OUR_METADATA: json.dumps(described)}), path)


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
    for variable in list(data):
        label, format, value_label = map(str, described["variables"][variable.name])
        if (parse_format(format).kind == "s") == variable.is_string:
            # Times that all fall on midnight were read as days.
            same_unit = parse_format(format).kind == parse_format(variable.format).kind
            if parse_format(variable.format).is_date and not same_unit:
                format = variable.format
            data.put(replace(variable, label=label, format=format, value_label=value_label))
    return data


def _column(variable: Variable) -> pa.Array:
    if variable.is_string:
        return pa.array(variable.values, pa.large_string())
    dates = as_datetimes(variable)
    return pa.array(variable.values if dates is None else dates, mask=variable.is_missing())
