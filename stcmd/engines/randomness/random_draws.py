"""Uniform, integer and normal draws from Stata's stream, in any mixture.

A normal draw takes rectangles, wedges and a tail, chosen through a 64-slot alias table.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.randomness.random_stream import RandomStream

# What to draw. A code of 0 or more asks for a whole number from 0 to that code; 0 draws nothing.
UNIFORM, NORMAL = -1, -2
_CHUNK = 1 << 16
_ALIASES = (
    *range(1, 16), 0,
    2, 2, 2, 3, 3, 4, 4, 6, 6, 8, 9, 9, 10, 11, 12, 13,
    1, 2, 3, 4, 1, 2, 5, 3, 6, 4, 1, 2, 5, 7, 3, 6,
    4, 8, 1, 2, 5, 7, 3, 9, 6, 4, 8, 10, 1, 2, 5, 7,
)  # fmt: skip


def normals(stream: RandomStream, count: int) -> Array:
    return draws_in_order(stream, np.full(count, NORMAL))


def one_normal(stream: RandomStream) -> float:
    """`normals` for a single draw, with less overhead."""
    draw, made, ahead = [0.0], 0, 3
    while not made:
        u = [((word >> 12) + 0.5) / 2.0**52 for word in stream.peek(ahead).tolist()]
        made, used = _fill([NORMAL], (), u, _thresholds().data, draw)
        ahead *= 2
    stream.words(used)
    return draw[0]


def draws_in_order(stream: RandomStream, codes: Array) -> Array:
    """One draw for each code, taken from the stream one after the other."""
    draws = np.zeros(len(codes))
    wanted = np.flatnonzero(codes)
    if not wanted.size:
        return draws
    code = int(codes[wanted[0]])
    if code != NORMAL and np.count_nonzero(codes == code) == len(wanted):
        count = len(wanted)
        draws[wanted] = (
            stream.uniforms(count) if code == UNIFORM else _integers(stream, code, count)
        )
        return draws
    made, spare = 0, 8
    fill: Callable[..., Any] = _compiled_fill() if stream.worth_compiling(3 * len(codes)) else _fill
    while made < len(codes):
        # How many words a draw takes is itself random, so look ahead and then move on.
        chunk = codes[made : made + _CHUNK]
        bits = (stream.peek(int(3.3 * len(chunk)) + spare) >> 1).astype(np.int64)
        inputs = chunk, bits, ((bits >> 11) + 0.5) / 2.0**52, _thresholds()
        # Plain Python reads single entries far quicker from a memoryview.
        added, used = fill(
            *(part.data if fill is _fill else part for part in (*inputs, draws[made:]))
        )
        stream.words(used)
        made, spare = made + added, spare if added else 2 * spare
    return draws


def _integers(stream: RandomStream, highest: int, count: int) -> Array:
    kept = []
    while count:
        tried = stream.words(count) >> (64 - highest.bit_length())
        kept.append(tried[tried <= highest])
        count -= len(kept[-1])
    return np.concatenate(kept)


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


def _fill(codes: Any, bits: Any, u: Any, p: Any, draws: Any) -> tuple[int, int]:
    """Fill `draws` while the words last; return the draws made and the words they took.

    `bits` holds the top 63 bits of each word, and `u` the same words as uniforms.
    """
    used = 0
    for i in range(len(codes)):
        code = codes[i]
        if code != NORMAL:
            shift = 63
            while code >> (63 - shift) > 0:
                shift -= 1
            at = used
            while code > 0 and at < len(u) and bits[at] >> shift > code:
                at += 1
            if at >= len(u):
                return i, used
            if code != 0:
                draws[i], used = u[at] if code == UNIFORM else bits[at] >> shift, at + 1
            continue
        at = used + 3
        if at > len(u):
            return i, used
        j, v = int(64 * u[used + 1]), u[used + 2]
        if v >= p[j]:
            c = 0.125 / (1 - p[j])
            x = (_ALIASES[j] / 8 - c) + v * c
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
    return len(codes), used
