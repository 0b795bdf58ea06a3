"""Spreading numpy's work on long columns over the cores."""

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar, copy_context
from functools import cache, reduce
from typing import Any, TypeVar

import numpy as np

from stcmd.arrays import Array

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
LONG_COLUMN = 1 << 17  # rows; from here on columns are worked through in blocks
BLOCK_ROWS = 1 << 15  # a few columns of this length stay in a core's cache
_RUNS = 16  # each holds a partial sum until all are added
core_limit: ContextVar[int | None] = ContextVar("core_limit", default=None)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def cores_for(rows: int) -> int:
    """For fewer rows than this allows it, starting a thread costs more than it saves."""
    most = rows // (2 * LONG_COLUMN)
    return 1 if most < 2 else min(core_limit.get() or available_cores(), most)


def side_by_side(
    work: Callable[[_Item], _Result], items: Sequence[_Item], rows: int
) -> list[_Result]:
    """`work` for each item, on threads if they have this many `rows` to go through."""
    cores = cores_for(rows)
    threads = min(cores, len(items))
    if threads < 2:
        return [work(item) for item in items]
    from concurrent.futures import ThreadPoolExecutor

    def on_own_cores(item: _Item) -> _Result:
        core_limit.set(cores // threads)
        return work(item)

    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(copy_context().run, on_own_cores, item) for item in items]
            return [future.result() for future in futures]
        finally:
            pool.shutdown(cancel_futures=True)


def in_blocks(work: Callable[[slice], object], rows: int, block: int = BLOCK_ROWS) -> None:
    """Call `work` on consecutive blocks of the rows, in no fixed order."""
    blocks = [slice(start, min(start + block, rows)) for start in range(0, rows, block)]
    length = min(max(len(blocks) // cores_for(rows), 1), 16)
    runs = [blocks[start : start + length] for start in range(0, len(blocks), length)]
    side_by_side(lambda run: [work(part) for part in run], runs, rows)


def summed(work: Callable[[_Item], Array], items: Sequence[_Item], rows: int) -> Array:
    """The sum of `work` over blocks of rows, in an order that does not depend on the cores."""
    if len(items) == 1:
        return work(items[0])

    def of_run(start: int) -> Array:
        return reduce(np.add, map(work, items[start::_RUNS]))

    with blas_threads(1):
        return reduce(np.add, side_by_side(of_run, range(min(_RUNS, len(items))), rows))


def by_blocks(convert: Callable[[Array], Array], values: Array, dtype: type) -> Array:
    """`convert(values)`, for a function that treats each row on its own."""
    found: Array = np.empty(len(values), dtype)
    in_blocks(lambda part: np.copyto(found[part], convert(values[part])), len(values), LONG_COLUMN)
    return found


def gathered(values: Array, rows: Array) -> Array:
    """`values[rows]`, for row numbers that are known to be in range."""
    # Wrapping spares numpy a check of each number, which makes large sorts much quicker.
    if len(rows) < LONG_COLUMN or values.dtype.kind == "O":
        return values.take(rows, mode="wrap")
    values, found = np.ascontiguousarray(values), np.empty(len(rows), values.dtype)
    in_blocks(lambda part: values.take(rows[part], out=found[part], mode="wrap"), len(rows))
    return found


def sort_in_place(values: Array) -> None:
    """Split at the median, so that the halves can be sorted side by side."""
    if cores_for(len(values)) < 2:
        values.sort()
        return
    middle = len(values) // 2
    values.partition(middle)
    side_by_side(sort_in_place, [values[:middle], values[middle:]], len(values))


def blas_threads(count: int | None) -> AbstractContextManager[Any]:
    """Limit BLAS while the block runs. None leaves it as it is."""
    return _thread_pools().limit(limits=count)


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
