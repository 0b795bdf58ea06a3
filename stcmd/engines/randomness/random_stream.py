"""Stata's random-number stream: the 64-bit Mersenne Twister, MT19937-64."""

from __future__ import annotations

import copy
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import StataError

DEFAULT_SEED = 123456789
_SIZE, _HALF = 312, 156
_MANY = 100_000
_LOW_BITS = np.uint64(0x7FFFFFFF)
_TWIST = np.uint64(0xB5026F5AA96619E9)
_STATE_PREFIX = "XAA"


class RandomStream:
    def __init__(self, seed: int = DEFAULT_SEED) -> None:
        if abs(seed) >= 2**31:
            raise StataError(198, "seed must be between 0 and 2^31-1")
        words = [abs(seed)]
        for i in range(1, _SIZE):
            words.append((6364136223846793005 * (words[-1] ^ words[-1] >> 62) + i) % 2**64)
        self._hold(np.array(words, dtype=np.uint64), _SIZE)
        self._taken = 0

    def _hold(self, blocks: Array, used: int) -> None:
        # Whole blocks of state, some of them ahead of use. They are replaced, never changed.
        self._blocks, self._words, self._used = blocks, _tempered(blocks), used

    def copy(self) -> RandomStream:
        return copy.copy(self)

    @property
    def state(self) -> str:
        start = self._block_start()
        block = self._blocks[start : start + _SIZE].astype(">u8")
        return f"{_STATE_PREFIX}{block.tobytes().hex()}{self._used - start:04x}"

    @staticmethod
    def from_state(state: str) -> RandomStream:
        stream = RandomStream()
        with suppress(ValueError):
            block = np.frombuffer(bytes.fromhex(state[3:-4]), ">u8").astype(np.uint64)
            stream._hold(block, int(state[-4:], 16))
            if len(block) == _SIZE and 0 <= stream._used <= _SIZE and stream.state == state:
                return stream
        raise StataError(198, "invalid rngstate", "it takes a state that stcmd has stored")

    def peek(self, count: int) -> Array:
        """The next 64-bit outputs, without moving on. They must not be written to."""
        if (lacking := self._used + count - len(self._blocks)) > 0:
            start = self._block_start()
            longer = _extended(self._blocks[start:], lacking, self.worth_compiling(lacking))
            self._hold(longer, self._used - start)
        return self._words[self._used : self._used + count]

    def words(self, count: int) -> Array:
        """The next 64-bit outputs."""
        words = self.peek(count)
        self._used += count
        self._taken += count
        if self._used > _MANY:
            start = self._block_start()
            self._hold(self._blocks[start:].copy(), self._used - start)
        return words

    def uniforms(self, count: int) -> Array:
        return ((self.words(count) >> 12) + 0.5) / 2.0**52

    def uniform(self) -> float:
        return ((self.words(1).item() >> 12) + 0.5) / 2.0**52

    def worth_compiling(self, count: int) -> bool:
        """Whether `count` more words repay compiled code; loading numba takes a while."""
        return count > 1000 and ("numba" in sys.modules or self._taken + count > 6 * _MANY)

    def _block_start(self) -> int:
        return max(self._used - 1, 0) // _SIZE * _SIZE


def _tempered(y: Array) -> Array:
    y = y ^ (y >> 29) & np.uint64(0x5555555555555555)
    y ^= (y << 17) & np.uint64(0x71D67FFFEDA60000)
    y ^= (y << 37) & np.uint64(0xFFF7EEE000000000)
    y ^= y >> 43
    return y


def _extended(blocks: Array, lacking: int, compiling: bool) -> Array:
    """The blocks, followed by enough new ones for `lacking` more words."""
    longer = np.empty(len(blocks) + (lacking + _SIZE - 1) // _SIZE * _SIZE, dtype=np.uint64)
    longer[: len(blocks)] = blocks
    if compiling:
        _compiled_twist()(longer, len(blocks))
    else:
        for start in range(len(blocks), len(longer), _SIZE):
            longer[start : start + _SIZE] = _next_block(longer[start - _SIZE : start])
    return longer


@cache
def _compiled_twist() -> Callable[..., None]:
    from stcmd.engines.jit import compiled

    return compiled(_twist)


def _twist(state: Array, known: int) -> None:
    one = np.uint64(1)
    for i in range(known, len(state)):
        x = (state[i - _SIZE] & ~_LOW_BITS) | (state[i - _SIZE + 1] & _LOW_BITS)
        state[i] = state[i - _HALF] ^ (x >> one) ^ ((x & one) * _TWIST)


def _next_block(old: Array) -> Array:
    def twisted(upper: Array, lower: Array) -> Array:
        x = (upper & ~_LOW_BITS) | (lower & _LOW_BITS)
        return (x >> 1) ^ ((x & 1) * _TWIST)

    new = np.empty_like(old)
    new[:-1] = twisted(old[:-1], old[1:])
    new[:_HALF] ^= old[_HALF:]
    new[-1:] = twisted(old[-1:], new[:1])
    new[_HALF:] ^= new[:_HALF]
    return new
