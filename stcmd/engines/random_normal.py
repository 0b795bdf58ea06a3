"""Stata's normal draws: rectangles, wedges and a tail, chosen through a 64-slot alias table."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.random_stream import RandomStream

_WORTH_COMPILING = 50_000
_ALIASES = (
    *range(1, 16), 0,
    2, 2, 2, 3, 3, 4, 4, 6, 6, 8, 9, 9, 10, 11, 12, 13,
    1, 2, 3, 4, 1, 2, 5, 3, 6, 4, 1, 2, 5, 7, 3, 6,
    4, 8, 1, 2, 5, 7, 3, 9, 6, 4, 8, 10, 1, 2, 5, 7,
)  # fmt: skip


def normals(stream: RandomStream, count: int) -> Array:
    draws = np.empty(count)
    fill = _compiled_fill() if count >= _WORTH_COMPILING else _fill
    made, spare = 0, 16
    while made < count:
        # How many uniforms a draw takes is itself random, so look ahead and then move on.
        ahead = stream.copy().uniforms(int(3.3 * (count - made)) + spare)
        added, used = fill(ahead, _thresholds(), np.array(_ALIASES), draws[made:])
        stream.words(used)
        made, spare = made + added, 2 * spare
    return draws


@cache
def _thresholds() -> Array:
    def beyond(x: float) -> float:
        return math.erfc(x / math.sqrt(2))

    p = np.zeros(64)
    for m in range(1, 32):
        p[m] = 8 * math.sqrt(2 / math.pi) * math.exp(-((m / 8) ** 2) / 2)
        p[31 + m] = 64 * (beyond((m - 1) / 8) - beyond(m / 8)) - p[m]
    p[63] = 64 * beyond(31 / 8)
    for j in (*range(16, 64), *range(15)):
        p[_ALIASES[j]] -= 1 - p[j]
    p[15] = 1
    return p


@cache
def _compiled_fill() -> Callable[..., Any]:
    from stcmd.engines.jit import compiled

    return compiled(_fill)


def _fill(u: Array, p: Array, aliases: Array, draws: Array) -> tuple[int, int]:
    """Fill `draws` while the uniforms last; return the draws made and the uniforms they took."""
    used = 0
    for i in range(len(draws)):
        at = used + 3
        if at > len(u):
            return i, used
        j, v = int(64 * u[used + 1]), u[used + 2]
        if v >= p[j]:
            c = 0.125 / (1 - p[j])
            x = (aliases[j] / 8 - c) + v * c
        elif j <= 31:
            x = (j - 1) / 8 + v * 0.125 / p[j]
        else:
            m, x, accepted = j - 31, 0.0, False
            while not accepted:
                if at + 2 > len(u):
                    return i, used
                a, b = u[at], u[at + 1]
                at += 2
                if j <= 62:
                    x = (m - 1 + min(a, b)) / 8
                    height = 64 / m if m <= 8 else 1 / (math.exp((2 * m - 1) / 128) - 1)
                    accepted = abs(a - b) <= height * (math.exp(((m / 8) ** 2 - x * x) / 2) - 1)
                else:
                    x = math.sqrt(3.875**2 - 2 * math.log(b))
                    accepted = a * x < 3.875
        draws[i] = x if u[used] < 0.5 else -x
        used = at
    return len(draws), used
