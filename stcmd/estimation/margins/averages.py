"""The average of a prediction, or of its derivative, with the gradient in the coefficients."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from stcmd.arrays import Array
from stcmd.estimation.coefficients import coefficient_vector
from stcmd.estimation.indexes import indexes_of, offset_values
from stcmd.estimation.margins.covariates import Population, Setting, Value
from stcmd.estimation.nonlinear import PredictionExpression, numerical_gradient, with_coefficients
from stcmd.estimation.response import Response, five_point_slope
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace

Average = tuple[float, Array]  # and its gradient


class Averager(Protocol):
    def level(self, setting: Setting, in_logs: bool = False) -> Average: ...

    def slope(self, setting: Setting, name: str, in_logs: bool, by_logs: bool) -> Average:
        """The derivative of the prediction, or its logarithm, by a variable, or its logarithm."""


class Indexes:
    """The model's linear indexes for a population, as any setting would make them."""

    def __init__(self, e: Estimates, population: Population, with_offset: bool) -> None:
        self.population, self.b, self.each = population, coefficient_vector(e), indexes_of(e)
        self._offsets = [
            offset_values(index.offset * with_offset, population.data, population.rows)
            for index in self.each
        ]

    def at(self, setting: Setting, b: Array | None = None) -> Array:
        """(m, n), or (m, 1) if every row has the same."""
        b = self.b if b is None else b
        values = [
            np.atleast_1d(index.values(b, lambda c: self.population.column(c, setting)) + offset)
            for index, offset in zip(self.each, self._offsets, strict=True)
        ]
        return np.array(np.broadcast_arrays(*values))

    def gradient(self, by_index: Array, setting: Setting) -> Array:
        """The chain rule, averaged: from derivatives by the indexes to those by b."""
        gradient, population = np.zeros(len(self.b)), self.population
        for index, slope in zip(self.each, by_index, strict=True):
            if slope.any():
                mean, weighted = population.mean(slope), population.shares * slope
                for place, column in zip(index.places, index.columns, strict=True):
                    x = population.column(column, setting)
                    gradient[place] = weighted @ x if np.ndim(x) else mean * x
        return gradient


@dataclass
class _Expansion:
    """A response to second order at one setting, which the effects of all variables share."""

    setting: Setting
    in_logs: bool
    slopes: Array
    curvature: Array
    gradients_of_slopes: Array | None = None


class ExactAverager:
    """By the chain rule, for a prediction that is a function of the indexes."""

    def __init__(self, indexes: Indexes, response: Response, varies_by_row: bool = False) -> None:
        self._indexes, self._response, self._by_row = indexes, response, varies_by_row
        self._last: _Expansion | None = None

    def level(self, setting: Setting, in_logs: bool = False) -> Average:
        indexes = self._at(setting)
        values, slopes = self._response.value(indexes), self._response.slopes(indexes)
        if in_logs:
            values, slopes = np.log(values), slopes / values
        return self._indexes.population.mean(values), self._indexes.gradient(slopes, setting)

    def slope(self, setting: Setting, name: str, in_logs: bool, by_logs: bool) -> Average:
        indexes, population = self._indexes, self._indexes.population
        local = self._expansion(setting, in_logs)
        scale = population.value(name, setting) if by_logs else 1.0
        value, gradient = 0.0, np.zeros(len(indexes.b))
        for number, index in enumerate(indexes.each):
            change: Value = 0.0
            for place, column in zip(index.places, index.columns, strict=True):
                dx = population.column_slope(column, setting, name)
                if np.ndim(dx) or dx:
                    direct = self._mean_product(local.slopes[number], dx * scale)
                    gradient[place] += direct
                    value += indexes.b[place] * direct
                    change = change + indexes.b[place] * dx * scale
            if np.ndim(change):
                gradient += indexes.gradient(local.curvature[number] * change, setting)
            elif change:
                if local.gradients_of_slopes is None:
                    each = [indexes.gradient(row, setting) for row in local.curvature]
                    local.gradients_of_slopes = np.array(each)
                gradient += change * local.gradients_of_slopes[number]
        return value, gradient

    def _mean_product(self, values: Array, factor: Value) -> float:
        mean = self._indexes.population.mean
        return mean(values * factor) if np.ndim(factor) else mean(values) * float(factor)

    def _at(self, setting: Setting) -> Array:
        indexes, count = self._indexes.at(setting), len(self._indexes.population.rows)
        return np.broadcast_to(indexes, (len(indexes), count)) if self._by_row else indexes

    def _expansion(self, setting: Setting, in_logs: bool) -> _Expansion:
        if not (self._last and self._last.setting is setting and self._last.in_logs == in_logs):
            indexes = self._at(setting)
            slopes, curvature = self._response.slopes(indexes), self._response.curvature(indexes)
            if in_logs:
                values = self._response.value(indexes)
                slopes = slopes / values
                curvature = curvature / values - slopes[:, None] * slopes
            self._last = _Expansion(setting, in_logs, slopes, curvature)
        return self._last


class NumericalAverager:
    """For an expression, which may use predictions, covariates and coefficients in any way."""

    def __init__(
        self, workspace: Workspace, population: Population, expression: PredictionExpression
    ) -> None:
        self._workspace, self._population, self._expression = workspace, population, expression
        self._predictions = {
            name: (Indexes(workspace.e, population, request.cases.with_offset), request.response())
            for name, request in expression.requests.items()
        }

    def level(self, setting: Setting, in_logs: bool = False) -> Average:
        return self._average(lambda b: self._values(b, setting, in_logs))

    def slope(self, setting: Setting, name: str, in_logs: bool, by_logs: bool) -> Average:
        at = np.asarray(self._population.value(name, setting))
        step = 1e-3 * (self._population.observed(name).std() or 1)

        def slopes(b: Array) -> Array:
            def values(x: Array) -> Array:
                return self._values(b, setting.holding({name: x}), in_logs)

            return five_point_slope(values, at, np.asarray(step)) / step * (at if by_logs else 1)

        return self._average(slopes)

    def _average(self, values: Callable[[Array], Array]) -> Average:
        def mean(b: Array) -> Array:
            return np.asarray(self._population.mean(values(b)))

        e = self._workspace.e
        return float(mean(coefficient_vector(e))), numerical_gradient(mean, e)

    def _values(self, b: Array, setting: Setting, in_logs: bool) -> Array:
        held = {name: x for name, x in setting.values.items() if name in self._population.data}
        shape = len(self._population.rows)
        for name, (indexes, response) in self._predictions.items():
            at = indexes.at(setting, b)
            held[name] = response.value(np.broadcast_to(at, (len(at), shape)))
        values = self._expression.values(with_coefficients(self._workspace, b), held)
        return np.log(values) if in_logs else values
