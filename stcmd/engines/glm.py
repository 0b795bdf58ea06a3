"""The unpenalised logit, probit and Poisson fits inside lassos, whose columns may be collinear."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.families import Family, Poisson
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.newton import climb, not_converged


@dataclass(frozen=True)
class GlmFit:
    slopes: Array  # 0 for a column that the constant and earlier columns span
    intercept: float  # for the design's shifted columns
    index: Array  # (n,), with the offset
    log_likelihoods: tuple[float, ...]  # one for each iteration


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
    residuals, working = (weights * each for each in family.derivatives(y, index))
    total = max(float(working.sum()), 1e-300)
    gradient, centres = design.cross(np.array([residuals, working / total]))
    curvature = design.gram(working) - total * np.outer(centres, centres)
    surplus = float(residuals.sum())
    return Quadratic(gradient - surplus * centres, curvature, centres, surplus / total)


def null_intercept(family: Family, y: Array, weights: Array, offset: Array) -> float:
    """The constant of the model without slopes: exact for Poisson or without an offset."""
    if isinstance(family, Poisson):
        return float(np.log(weights @ y / (weights @ family.mean(offset))))
    return family.link(float(weights @ y / weights.sum())) - float(weights @ offset / weights.sum())


def fit_glm(design: Design, family: Family, y: Array, weights: Array, offset: Array) -> GlmFit:
    """Newton's method from zero slopes. Rows with weight 0 are only predicted."""
    surface = _Surface(design, family, y, weights, float(weights @ family.loss_constant(y)))
    start = np.append(np.zeros(design.width), null_intercept(family, y, weights, offset))
    top = climb(surface, start, offset + start[-1])
    if not top.converged:
        raise not_converged()
    return GlmFit(top.coefficients[:-1], top.coefficients[-1], top.index, top.log_likelihoods)


@dataclass(frozen=True)
class _Surface:
    """The coefficients are the slopes and then the intercept."""

    design: Design
    family: Family
    y: Array
    weights: Array
    constant_loss: float

    def index_change(self, step: Array) -> Array:
        return self.design.times(step[:-1]) + step[-1]

    def height(self, index: Array) -> float:
        return -float(self.weights @ self.family.loss(self.y, index)) - self.constant_loss

    def newton_step(self, index: Array) -> tuple[Array, float]:
        local = quadratic(self.design, self.family, self.y, self.weights, index)
        step = OrderedCholesky(local.curvature).solve(local.gradient)
        return np.append(step, local.intercept_step(step)), float(step @ local.gradient)

    def original(self, coefficients: Array) -> Array:
        slopes = coefficients[:-1]
        return np.append(slopes, coefficients[-1] - self.design.shift @ slopes)
