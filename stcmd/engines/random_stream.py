"""Stata's random-number stream: the 64-bit Mersenne Twister, MT19937-64."""

from __future__ import annotations

import copy
from itertools import pairwise

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import StataError

DEFAULT_SEED = 123456789
_SIZE, _HALF = 312, 156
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
        self._block = np.array(words, dtype=np.uint64)  # replaced, never changed in place
        self._used = _SIZE

    def copy(self) -> RandomStream:
        return copy.copy(self)

    @property
    def state(self) -> str:
        return f"{_STATE_PREFIX}{self._block.astype('>u8').tobytes().hex()}{self._used:04x}"

    @staticmethod
    def from_state(state: str) -> RandomStream:
        stream = RandomStream()
        try:
            stream._block = np.frombuffer(bytes.fromhex(state[3:-4]), ">u8").astype(np.uint64)
            stream._used = int(state[-4:], 16)
        except ValueError:
            stream._used = -1
        if stream.state != state or len(stream._block) != _SIZE or not 0 <= stream._used <= _SIZE:
            raise StataError(198, "invalid rngstate", "it takes a state that stcmd has stored")
        return stream

    def words(self, count: int) -> Array:
        """The next 64-bit outputs."""
        blocks = [self._block[self._used : self._used + count]]
        self._used += count
        while self._used > _SIZE:
            self._block, self._used = _next_block(self._block), self._used - _SIZE
            blocks.append(self._block[: self._used])
        y = np.concatenate(blocks)
        y ^= (y >> 29) & np.uint64(0x5555555555555555)
        y ^= (y << 17) & np.uint64(0x71D67FFFEDA60000)
        y ^= (y << 37) & np.uint64(0xFFF7EEE000000000)
        return y ^ (y >> 43)

    def uniforms(self, count: int) -> Array:
        return ((self.words(count) >> 12) + 0.5) / 2.0**52

    def integers(self, highest: Array) -> Array:
        """One draw from 0 to each `highest`: the top bits of a word, redrawn while too large."""
        draws = np.zeros(len(highest), dtype=np.uint64)
        starts = np.flatnonzero(np.r_[True, highest[1:] != highest[:-1], True])
        for start, stop in pairwise(starts.tolist()):
            limit = int(highest[start]) if start < stop else 0
            while limit and start < stop:
                tried = self.words(stop - start) >> (64 - limit.bit_length())
                kept = tried[tried <= limit]
                draws[start : start + len(kept)] = kept
                start += len(kept)
        return draws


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
