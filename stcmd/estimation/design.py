"""From a model's variables to the engine's arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import blas_threads
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, Part
from stcmd.data.grouping import distinct
from stcmd.engines.design import Design
from stcmd.engines.families import Family
from stcmd.errors import StataError
from stcmd.language.sample import Sample
from stcmd.memory import require_memory

_SPARSE_FROM_LEVELS = 40
_SPARSE_SHARE = 0.04


def build_design(
    columns: Sequence[Column], data: Dataset, sample: Sample, borrow: bool = False
) -> Design:
    """Rare levels of large factors are stored sparse. A missing value (missingok) becomes 0.

    With `borrow` it copies no more than it must, and needs compiled code, as lassos do anyway.
    """
    row_numbers = np.flatnonzero(sample.mask)

    @cache
    def rows_by_level(source: Part) -> dict[float, Array]:
        levels, codes = distinct(np.nan_to_num(Column((source,)).values(data, sample.rows), nan=-1))
        if len(levels) < _SPARSE_FROM_LEVELS:
            return {}
        groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        return dict(zip(levels.tolist(), groups, strict=True))

    def nonzero_rows(column: Column) -> Array | None:
        for part in column.parts:
            if part.level is not None:
                rows = rows_by_level(replace(part, level=None, is_base=False)).get(part.level)
                if rows is not None and len(rows) < _SPARSE_SHARE * sample.count:
                    return rows
        return None

    def values(column: Column, rows: Array | None) -> Array:
        own = sample.rows if rows is None else row_numbers[rows]
        found = (
            data[column.parts[0].name].doubles(own)
            if column.is_variable
            else column.values(data, own)
        )
        if not found @ found < 1e200:  # one quick pass, which missing values fail too
            found = column.values(data, own)
            found = np.where(np.isnan(found), 0, found)
            if np.abs(found).max() >= 1e100:
                raise StataError(459, f"{column.name} is too large to compute with; rescale it")
        return found if rows is None else np.array([rows, found])

    places = [nonzero_rows(column) for column in columns]
    is_sparse = [rows is not None for rows in places]
    require_memory(8 * sample.count * is_sparse.count(False), "the design")
    with np.errstate(over="ignore"), blas_threads(1):
        return Design.build(sample.count, is_sparse, map(values, columns, places), borrow)


def read_outcome(data: Dataset, depvar: str, sample: Sample, family: Family) -> Array:
    y = data[depvar].doubles(sample.rows)
    if family.is_binary and len(others := y[(y != 0) & (y != 1)]):
        raise StataError(2000, "outcome must be 0 or 1", f"{depvar} holds {others[0]:g}", depvar)
    if family.name == "poisson" and y.min() < 0:
        raise StataError(459, f"{depvar} must be greater than or equal to zero", culprit=depvar)
    if y.min() == y.max():
        raise StataError(2000, f"outcome {depvar} does not vary", culprit=depvar)
    return y


def read_offset(data: Dataset, offset: str | None, exposure: str | None, sample: Sample) -> Array:
    """The part of the index whose coefficient is 1."""
    if offset and exposure:
        raise StataError(198, "only one of offset() or exposure() can be specified")
    if exposure:
        values = data[exposure].doubles(sample.rows)
        if (values <= 0).any():
            raise StataError(459, "exposure() must be greater than zero")
        return np.log(values)
    return data[offset].doubles(sample.rows) if offset else np.zeros(sample.count)


def offset_name(offset: str | None, exposure: str | None) -> str:
    return f"ln({exposure})" if exposure else offset or ""


def named(*names: str | None) -> Iterable[str]:
    return filter(None, names)
