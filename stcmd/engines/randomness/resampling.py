"""Bootstrap samples and permutations, with Stata's order of draws."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.randomness.random_stream import RandomStream


def bootstrap_units(
    stream: RandomStream,
    count: int,
    strata: Array | None = None,
    sizes: Array | None = None,
    drawn_for: int | None = None,
) -> Array:
    """Draw with replacement from `count` units, numbered from 0.

    `strata` numbers each unit's stratum, and `sizes` says how many to draw from each.
    Stata takes `drawn_for` uniforms in each block, which is more than `count` under `if`.
    """
    block = drawn_for or count
    places, ties = (stream.uniforms(block)[:count] for _ in range(2))
    if strata is None and sizes is None:
        return _one_unit_for_each_place((count * places).astype(np.intp), ties)
    strata = np.zeros(count, dtype=np.intp) if strata is None else strata
    order, members = np.argsort(strata, kind="stable"), np.bincount(strata)
    strata, starts = strata[order], np.cumsum(members) - members
    places = starts[strata] + (members[strata] * places).astype(np.intp)
    picked = _one_unit_for_each_place(places, ties)
    picked = picked[np.lexsort((stream.uniforms(block)[:count], strata[picked]))]
    if sizes is not None:
        picked = picked[np.arange(count) - starts[strata] < sizes[strata]]
    return order[picked]


def _one_unit_for_each_place(places: Array, ties: Array) -> Array:
    """Of the units that drew one place, that with the largest tie-breaker stands for them all."""
    largest, winners = np.zeros(len(places)), np.empty(len(places), dtype=np.intp)
    np.maximum.at(largest, places, ties)
    best = np.flatnonzero(ties == largest[places])
    winners[places[best]] = best
    copies = np.bincount(places, minlength=len(places))
    taken = np.flatnonzero(copies)
    return np.concatenate([winners[taken], np.repeat(winners[taken], copies[taken] - 1)])


def shuffled(stream: RandomStream, values: Array, swaps: int) -> Array:
    """The values after each of the first `swaps` places has swapped with one from there on."""
    order, done = np.arange(len(values)), 0
    swap: Callable[..., Any] = _compiled_swap() if stream.worth_compiling(2 * swaps) else _swap
    while done < swaps:
        uniforms = ((stream.peek(2 * (swaps - done) + 8) >> 12) + 0.5) / 2.0**52
        inputs = (order, uniforms)
        done, used = swap(*(a.data if swap is _swap else a for a in inputs), done, swaps)
        stream.words(used)
    return values[order]


def _swap(order: Any, uniforms: Any, place: int, swaps: int) -> tuple[int, int]:
    """Returns the places that are done, and the uniforms used. A draw that is too large is lost."""
    used, power = 0, 1
    while power < len(order) - place:
        power *= 2
    while place < swaps and used < len(uniforms):
        choices = len(order) - place
        if power >= 2 * choices:
            power //= 2
        step, used = int(uniforms[used] * power), used + 1
        if step < choices:
            order[place], order[place + step] = order[place + step], order[place]
            place += 1
    return place, used


@cache
def _compiled_swap() -> Callable[..., Any]:
    from stcmd.engines.jit import compiled

    return compiled(_swap)
