"""Compiling inner loops. Importing this imports numba, so do it only where one is needed."""

import logging
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

# Reordering sums lets them use vector instructions; infinities and NaN keep their meaning.
_REORDERED_SUMS = {"reassoc", "contract"}


def compiled(function: Callable[..., Any], reorder_sums: bool = False) -> Callable[..., Any]:
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": reorder_sums and _REORDERED_SUMS,
    }
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written
        return numba.njit(**options)(function)


def compiled_sums(function: Callable[..., Any]) -> Callable[..., Any]:
    return compiled(function, reorder_sums=True)


class _CompileNotice(event.Listener):
    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith("stcmd"):
            self.given = True
            logging.getLogger("stcmd").warning("(compiling inner loops; this happens only once)")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
