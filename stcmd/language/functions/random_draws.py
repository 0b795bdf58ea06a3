"""Random numbers. A row whose arguments are missing or invalid draws nothing."""

from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import MISSING
from stcmd.engines.random_normal import normals
from stcmd.errors import StataError
from stcmd.language.functions import Family
from stcmd.language.scope import Scope
from stcmd.language.values import Value, numeric

family = Family(__name__)


def _by_row(scope: Scope, *arguments: Value) -> list[Array]:
    return [np.broadcast_to(numeric(argument), scope.size) for argument in arguments]


def _spread(scope: Scope, valid: Array, draws: Array) -> Any:
    values = np.full(scope.size, MISSING)
    values[valid] = draws
    return values[0] if scope.rows is None else values


@family.whole("runiform uniform", "|nn", random=True)
def _runiform(scope: Scope, *bounds: Value) -> Any:
    if len(bounds) == 1:
        raise StataError(198, "invalid syntax", "runiform() takes two bounds or none")
    low, high = _by_row(scope, *(bounds or (0.0, 1.0)))
    valid = (low < high) & (high < MISSING)
    u = scope.workspace.random.uniforms(int(valid.sum()))
    return _spread(scope, valid, low[valid] + high[valid] * u - low[valid] * u)


@family.whole("runiformint", "nn", random=True)
def _runiformint(scope: Scope, *bounds: Value) -> Any:
    low, high = map(np.trunc, _by_row(scope, *bounds))
    valid = (low <= high) & (np.abs(low) < 2**53) & (np.abs(high) < 2**53)
    draws = scope.workspace.random.integers((high[valid] - low[valid]).astype(np.uint64))
    return _spread(scope, valid, low[valid] + draws)


@family.whole("rnormal", "|nn", random=True)
def _rnormal(scope: Scope, mean: Value = 0.0, deviation: Value = 1.0) -> Any:
    centre, spread = _by_row(scope, mean, deviation)
    valid = (centre < MISSING) & (spread >= 0) & (spread < MISSING)
    z = np.zeros(scope.size)
    drawn = valid & (spread > 0)
    z[drawn] = normals(scope.workspace.random, int(drawn.sum()))
    return _spread(scope, valid, centre[valid] + spread[valid] * z[valid])
