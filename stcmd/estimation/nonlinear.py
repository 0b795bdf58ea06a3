"""Expressions in the coefficients and in predictions, and their numerical gradients."""

import copy
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.matrix import Matrix
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import Variable
from stcmd.engines.regression.regressors import inverse
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficients_and_variance
from stcmd.estimation.fitted import Request, read_request
from stcmd.estimation.response import five_point_slope
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.arguments import parse_options
from stcmd.language.parsing.words import group_end
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace

_PREDICTION = re.compile(r"(?<![\w.])(predict|xb)\(")


def with_coefficients(workspace: Workspace, b: Array) -> Workspace:
    """A view of the workspace in which e(b) holds these values."""
    view, e = copy.copy(workspace), workspace.e
    view.e = replace(e, values={**e.values, "b": Matrix.of(b, ["y1"], e.matrices["b"].columns)})
    return view


def numerical_gradient(function: Callable[[Array], Array], e: Estimates) -> Array:
    """The derivatives of a function of b, with one entry of e(b) along the last axis.

    A step is small beside the coefficient's standard error given the others, and so suits any
    units. Coefficients without a variance get 0.
    """
    b, variance = coefficients_and_variance(e)
    errors, precision = np.sqrt(np.maximum(variance.diagonal(), 0)), inverse(variance).diagonal()
    with np.errstate(divide="ignore"):
        given_others = np.where(precision > 0, np.abs(precision) ** -0.5, errors)
    steps = np.clip(1e-3 * np.abs(b), 1e-4 * given_others, 1e-2 * given_others)
    steps = np.maximum(steps, 1e-7 * np.abs(b))
    slopes = np.zeros((len(b), *np.shape(function(b))))
    for j in np.flatnonzero(errors > 0):
        slopes[j] = five_point_slope(function, b, steps * (np.arange(len(b)) == j)) / steps[j]
    return np.moveaxis(slopes, 0, -1)


def expression_and_gradient(workspace: Workspace, texts: list[str]) -> tuple[Array, Array]:
    """The values of expressions in `_b[]`, and their gradients in rows."""

    def values(b: Array) -> Array:
        view = with_coefficients(workspace, b)
        return missing_to_nan(np.array([evaluate_number(view, text) for text in texts]))

    at_estimates = values(coefficients_and_variance(workspace.e)[0])
    gradient = numerical_gradient(values, workspace.e)
    for text, value, slopes in zip(texts, at_estimates, gradient, strict=True):
        if np.isnan(value) or np.isnan(slopes).any():
            hint = None if np.isnan(value) else "it is undefined right beside the estimates"
            raise StataError(498, f"expression ({text}) evaluates to missing", hint)
    return at_estimates, gradient


@dataclass(frozen=True)
class PredictionExpression:
    """An expression in which `predict()` and `xb()` have given way to names of variables."""

    text: str
    requests: Mapping[str, Request]
    rows: Array

    @staticmethod
    def read(
        workspace: Workspace, text: str, rows: Array, needed_by: str
    ) -> "PredictionExpression":
        requests: dict[str, Request] = {}
        while found := _PREDICTION.search(text):
            end = group_end(text, found.end() - 1)
            if end is None:
                raise StataError(132, "too few ')' or ']'")
            inside, name = text[found.end() : end - 1].strip(), f"__prediction{len(requests)}"
            if found[1] == "xb":
                several = inside and len(set(workspace.e.equations)) > 1
                inside = f"xb equation({inside})" if several else "xb"
            requests[name] = read_request(workspace, parse_options(inside), rows, needed_by)
            text = text[: found.start()] + name + text[end:]
        return PredictionExpression(text, requests, rows)

    def values(self, view: Workspace, variables: Mapping[str, Array | float]) -> Array:
        """With these values, on the rows, for each prediction and any other variable."""
        view = copy.copy(view)
        view.data = view.data.copy()
        for name, values in variables.items():
            column = np.full(view.data.nobs, np.nan)
            column[self.rows] = values
            view.data.put(Variable.of(name, column, "double"))
        return missing_to_nan(numeric(evaluate_column(self.text, Scope(view, self.rows))))
