"""Converting between data sets and pandas data frames."""

import datetime
import decimal
from dataclasses import replace

import numpy as np
import pandas as pd

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.files.imported import (
    LARGEST_EXACT_INTEGER,
    as_datetimes,
    date_variable,
    number_variable,
)
from stcmd.data.files.names import distinct_names, heading_label, underscored_name
from stcmd.data.missing import MISSING, missing_to_nan
from stcmd.data.storage import NUMERIC_TYPES
from stcmd.data.variable import Variable

_NUMBER_KINDS = ("boolean", "floating", "mixed-integer-float", "decimal", "empty")


def from_frame(frame: pd.DataFrame) -> Dataset:
    """A copy of a frame. Named levels of its index become variables."""
    levels = [level for level, name in enumerate(frame.index.names) if name is not None]
    levels = [level for level in levels if frame.index.names[level] not in frame.columns]
    if levels:
        frame = frame.reset_index([frame.index.names[level] for level in levels])
    headings = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    names = distinct_names([underscored_name(heading) for heading in headings])
    data = Dataset(nobs=len(frame))
    for name, heading, (_, column) in zip(names, headings, frame.items(), strict=True):
        if isinstance(column.dtype, pd.CategoricalDtype) and not _has_number_categories(column):
            codes = column.cat.codes.to_numpy(float)
            variable = number_variable(name, np.where(codes < 0, MISSING, codes))
            variable = replace(variable, value_label=name)
            data.value_labels[name] = {
                float(code): str(text) for code, text in enumerate(column.cat.categories)
            }
        else:
            variable = _variable(name, column)
        data.add(replace(variable, label="" if heading == name else heading_label(heading)))
    return data


def to_frame(data: Dataset, labels: bool = True) -> pd.DataFrame:
    """A copy of the data. With `labels`, labelled variables become categoricals."""
    columns = {variable.name: _column(data, variable, labels) for variable in data}
    return pd.DataFrame(columns, index=pd.RangeIndex(data.nobs), copy=True)


def _has_number_categories(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column.cat.categories)


def _variable(name: str, column: pd.Series) -> Variable:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in ("datetime64", "datetime", "date"):
        return date_variable(name, _local_times(column))
    if kind in ("timedelta64", "timedelta"):
        column, kind = pd.to_timedelta(column) / pd.Timedelta(milliseconds=1), "floating"
    if kind in ("integer", "decimal") and _has_long_integers(column):
        kind = "string"
    if kind != "integer" and kind not in _NUMBER_KINDS:
        cells = column.astype(object).where(column.notna(), "").tolist()
        return Variable.of(name, np.array([_text(cell) for cell in cells], dtype=object))
    numbers = column.to_numpy(float, copy=True, na_value=np.nan)
    if kind != "floating":
        return number_variable(name, numbers, as_double=True)
    single = str(column.dtype).lower() in ("float32", "float16", "float[pyarrow]")
    fits = single and not (np.abs(numbers) >= NUMERIC_TYPES["float"].first_missing).any()
    return Variable.of(name, numbers, "float" if fits else "double")


def _has_long_integers(column: pd.Series) -> bool:
    present = column.dropna()
    if present.empty or max(int(present.max()), -int(present.min())) <= LARGEST_EXACT_INTEGER:
        return False
    return not any(isinstance(cell, decimal.Decimal) and cell != int(cell) for cell in present)


def _local_times(column: pd.Series) -> Array:
    """Times as the clocks of their own zone show them."""
    if column.dtype.kind == "M" and isinstance(column.dtype, np.dtype | pd.DatetimeTZDtype):
        return column.dt.tz_localize(None).to_numpy("datetime64[ms]")
    cells = column.astype(object).where(column.notna(), None)
    naive = [c.replace(tzinfo=None) if isinstance(c, datetime.datetime) else c for c in cells]
    return np.array(naive, dtype="datetime64[ms]")


def _text(cell: object) -> str:
    if isinstance(cell, np.ndarray):  # which would print only its ends
        return str(cell.tolist())
    return cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else str(cell)


def _column(data: Dataset, variable: Variable, labels: bool) -> Array | pd.Categorical:
    if variable.is_string:
        return variable.values
    if labels and data.value_labels.get(variable.value_label):
        return _categorical(data, variable)
    if (dates := as_datetimes(variable)) is not None:
        return dates
    if not variable.is_missing().any():
        # Arithmetic on int8 would wrap round.
        whole = NUMERIC_TYPES[variable.storage].is_integer
        return variable.values.astype(np.int64) if whole else variable.values
    numbers = missing_to_nan(variable.doubles())
    return numbers.astype(np.float32) if variable.storage == "float" else numbers


def _categorical(data: Dataset, variable: Variable) -> pd.Categorical:
    """Categories in the order of their values. Values that share a text stay apart."""
    values, places = np.unique(variable.doubles(), return_inverse=True)
    present = values[values < MISSING].tolist()
    texts = [data.label_of(variable, value) or f"{value:.17g}" for value in present]
    repeated = set(pd.Index(texts)[pd.Index(texts).duplicated()])
    texts = [f"{t} ({v:.17g})" if t in repeated else t for t, v in zip(texts, present, strict=True)]
    categories: pd.Index = pd.Index(texts)
    return pd.Categorical.from_codes(np.where(places < len(texts), places, -1), categories)
