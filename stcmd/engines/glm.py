"""Unpenalised logit and Poisson fits, with Stata's steps and its stopping rule."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.families import Family, Poisson
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.errors import StataError

MOST_ITERATIONS = 300


@dataclass(frozen=True)
class GlmFit:
    slopes: Array  # 0 for a column that the constant and earlier columns span
    intercept: float  # for the design's shifted columns
    index: Array  # (n,), with the offset
    log_likelihoods: tuple[float, ...]  # one for each iteration
    converged: bool = True


@dataclass(frozen=True)
class Quadratic:
    """The log likelihood to second order around a fit, with the intercept solved out."""

    gradient: Array
    curvature: Array
    centres: Array  # column means under the working weights
    intercept_alone: float  # the intercept's Newton step if no slope moved

    def intercept_step(self, slope_step: Array) -> float:
        return self.intercept_alone - float(self.centres @ slope_step)


def quadratic(design: Design, family: Family, y: Array, weights: Array, index: Array) -> Quadratic:
    mean = family.mean(index)
    residuals, working = weights * (y - mean), weights * family.variance(mean)
    total = max(float(working.sum()), 1e-300)
    gradient, centres = design.cross(np.array([residuals, working / total]))
    curvature = design.gram(working) - total * np.outer(centres, centres)
    surplus = float(residuals.sum())
    return Quadratic(gradient - surplus * centres, curvature, centres, surplus / total)


def _quadratic_through_origin(
    design: Design, family: Family, y: Array, weights: Array, index: Array
) -> Quadratic:
    mean = family.mean(index)
    gradient = design.cross((weights * (y - mean))[None])[0]
    curvature = design.gram(weights * family.variance(mean))
    return Quadratic(gradient, curvature, np.zeros(design.width), 0.0)


def null_intercept(family: Family, y: Array, weights: Array, offset: Array) -> float:
    """The constant of the model without slopes: exact for Poisson or without an offset."""
    if isinstance(family, Poisson):
        return float(np.log(weights @ y / (weights @ family.mean(offset))))
    return family.link(float(weights @ y / weights.sum())) - float(weights @ offset / weights.sum())


def fit_glm(design: Design, family: Family, y: Array, weights: Array, offset: Array) -> GlmFit:
    """Newton's method from zero slopes. Rows with weight 0 are only predicted."""
    fit = newton(design, family, y, weights, offset)
    if not fit.converged:
        raise not_converged()
    return fit


def not_converged() -> StataError:
    return StataError(430, "convergence not achieved")


def newton(
    design: Design,
    family: Family,
    y: Array,
    weights: Array,
    offset: Array,
    has_intercept: bool = True,
    most_iterations: int = MOST_ITERATIONS,
) -> GlmFit:
    """`fit_glm`, which also returns the last step of a fit that does not converge."""
    expansion = quadratic if has_intercept else _quadratic_through_origin
    constant = float(weights @ family.loss_constant(y))
    slopes = np.zeros(design.width)
    intercept = null_intercept(family, y, weights, offset) if has_intercept else 0.0
    index = offset + intercept
    history = [-float(weights @ family.loss(y, index)) - constant]
    settled = False
    while True:
        local = expansion(design, family, y, weights, index)
        step = OrderedCholesky(local.curvature).solve(local.gradient)
        converged = bool(settled and step @ local.gradient < 1e-5)
        if converged or len(history) > most_iterations:
            return GlmFit(slopes, intercept, index, tuple(history), converged)
        shift = local.intercept_step(step)
        direction = design.times(step) + shift

        def likelihood(length: float, start: Array = index, along: Array = direction) -> float:
            return -float(weights @ family.loss(y, start + length * along)) - constant

        length, reached = _line_search(likelihood, history[-1])
        before = np.append(slopes, intercept - design.shift @ slopes)
        moved = length * np.append(step, shift - design.shift @ step)
        gain = abs(reached - history[-1]) / (abs(history[-1]) + 1)
        settled = np.max(np.abs(moved) / (np.abs(before) + 1)) < 1e-6 or gain < 1e-7
        slopes, intercept = slopes + length * step, intercept + length * shift
        index = index + length * direction
        history.append(reached)


def _line_search(likelihood: Callable[[float], float], current: float) -> tuple[float, float]:
    """Lengthen a good Newton step by 1/8, 1/4, ... while that helps; halve a bad one."""
    length, best = 1.0, likelihood(1.0)
    if best > current:
        extra = 0.125
        while extra < 64 and (further := likelihood(length + extra)) > best:
            length, best, extra = length + extra, further, 2 * extra
    while best < current - 1e-12 * abs(current) and length > 1e-10:
        length /= 2
        best = likelihood(length)
    return length, best
