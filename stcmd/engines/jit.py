"""Compiling inner loops. Importing this imports numba, so do it only where one is needed."""

import logging
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core import event, serialize
from numba.extending import register_jitable

# Reordering sums lets them use vector instructions; infinities and NaN keep their meaning.
_REORDERED_SUMS = {"reassoc", "contract"}


def compiled(function: Callable[..., Any], reorder_sums: bool = False) -> Callable[..., Any]:
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": reorder_sums and _REORDERED_SUMS,
    }
    try:
        dispatcher: Any = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written
        return numba.njit(**options)(function)
    with suppress(AttributeError):  # numba has no public way to do this
        dispatcher._cache._cache_file = _DispensableCache(dispatcher._cache._cache_file)
    return dispatcher


def compiled_sums(function: Callable[..., Any]) -> Callable[..., Any]:
    return compiled(function, reorder_sums=True)


class _DispensableCache:
    """numba's files of compiled code. If they are damaged or unwritable, it compiles again."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: Any) -> Any:
        try:
            checksum, code = self._files.load(key) or (None, b"")
            # Damaged machine code would crash the process, or compute something else.
            return pickle.loads(code) if _checksum(key, code) == checksum else None
        except Exception:  # a damaged pickle can raise anything
            self.flush()
            return None

    def save(self, key: Any, compiled_code: Any) -> None:
        code = serialize.dumps(compiled_code)
        with suppress(Exception):  # it reads the index first, which may still be damaged
            self._files.save(key, (_checksum(key, code), code))

    def flush(self) -> None:
        with suppress(OSError):
            self._files.flush()


def _checksum(key: Any, code: bytes) -> int:
    """Of the key too, since two processes that compile at once may take the same file name."""
    return zlib.crc32(code, zlib.crc32(repr(key).encode()))


def allow_in_compiled(*functions: Callable[..., Any]) -> None:
    """Let compiled code call these functions, which stay plain Python for everyone else."""
    for function in functions:
        register_jitable(error_model="numpy")(function)


class _CompileNotice(event.Listener):
    """Says once why there is a wait. The logger stcmd.compiling hears when each starts and ends."""

    given, depth = False, 0  # numba compiles on one thread at a time, and callees within callers

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith("stcmd"):
            self.given = True
            notice = "(compiling inner loops for this kind of work; later runs reuse them)"
            logging.getLogger("stcmd").warning(notice)
        self.depth += 1
        if self.depth == 1:
            logging.getLogger("stcmd.compiling").debug("started")

    def on_end(self, ended: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            logging.getLogger("stcmd.compiling").debug("ended")


event.register("numba:compile", _CompileNotice())
