"""Newton's method on a log likelihood, with Stata's step lengths and its stopping rule."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import StataError

MOST_ITERATIONS = 300


class Surface(Protocol):
    """A log likelihood that depends on its coefficients through linear indexes.

    An `index` is any array that moves in step with the coefficients, be it those themselves.
    """

    def index_change(self, step: Array) -> Array:
        """How the indexes move when the coefficients move by `step`."""

    def height(self, index: Array) -> float:
        """The log likelihood."""

    def newton_step(self, index: Array) -> tuple[Array, float]:
        """The step, and g'H^-1 g, which is infinite where the surface is not concave."""

    def original(self, coefficients: Array) -> Array:
        """The coefficients as the user sees them, on which convergence is judged."""


@dataclass(frozen=True)
class Ascent:
    coefficients: Array
    index: Array
    log_likelihoods: tuple[float, ...]  # one for each iteration
    converged: bool
    next_step: Array  # the one that would have followed
    index_before: Array  # at the last iteration but one


def climb(
    surface: Surface, coefficients: Array, index: Array, most_iterations: int = MOST_ITERATIONS
) -> Ascent:
    """Start from these coefficients and their `index`, which includes any offset."""
    history, settled, index_before = [surface.height(index)], False, index
    # Stata's rule is partly absolute, and would stop at once on a Poisson outcome in tiny units.
    unit = min(abs(history[0]), 1) or 1
    while True:
        step, scaled_gradient = surface.newton_step(index)
        converged = bool(settled and scaled_gradient < 1e-5 * unit)
        if converged or len(history) > most_iterations:
            return Ascent(coefficients, index, tuple(history), converged, step, index_before)
        direction = surface.index_change(step)

        def height(length: float, start: Array = index, along: Array = direction) -> float:
            return surface.height(start + length * along)

        length, reached = _line_search(height, history[-1], scaled_gradient / 2)
        before, moved = surface.original(coefficients), length * surface.original(step)
        gain = abs(reached - history[-1]) / (abs(history[-1]) + unit)
        settled = np.max(np.abs(moved) / (np.abs(before) + 1)) < 1e-6 or gain < 1e-7
        index_before = index
        coefficients, index = coefficients + length * step, index + length * direction
        history.append(reached)


def not_converged() -> StataError:
    return StataError(430, "convergence not achieved")


def _line_search(
    height: Callable[[float], float], current: float, promised: float
) -> tuple[float, float]:
    """Lengthen a good Newton step by 1/8, 1/4, ... while that helps; halve a bad one."""
    length, best = 1.0, height(1.0)
    # Where the step gains what a parabola promised, a longer one would lose, and need not be tried.
    # A gain within rounding says nothing, and would send the last step past the top.
    noise = 1e-12 * abs(current)
    if best > current + noise and not abs(best - current - promised) < promised / 100:
        extra = 0.125
        while extra < 64 and (further := height(length + extra)) > best:
            length, best, extra = length + extra, further, 2 * extra
    while not best >= current - noise and length > 1e-10:  # NaN is bad too
        length /= 2
        best = height(length)
    return length, best
