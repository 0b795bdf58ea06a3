"""Regression adjustment and inverse-probability weighting, as one system of moments.

Its indexes are the potential-outcome means, then the outcome model of each treatment, then the
treatment model. So the variance allows for every model having been estimated.
"""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.regression.equations import Equations
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.sandwich import Sampling, index_sandwich
from stcmd.engines.treatment.models import OutcomeModel, TreatmentModel

_STEP = 1e-5  # of an index, for central differences


def inverse_probabilities(treatment: Array, p: Array, treated: int | None) -> Array:
    """For each treatment, the weights that make its rows stand for all rows, or for the treated."""
    own = treatment == np.arange(len(p))[:, None]
    return np.divide(1 if treated is None else p[treated], p, out=np.zeros(p.shape), where=own)


@dataclass(frozen=True)
class Moments:
    method: str  # ra, ipw, ipwra or aipw
    y: Array
    treatment: Array
    treated: int | None  # the means are over the rows with this treatment, or over all
    outcome_model: OutcomeModel | None
    treatment_model: TreatmentModel | None
    efficient_weights: bool = False  # aipw's outcome models are weighted by (1 - p) / p^2

    @property
    def count(self) -> int:
        return int(self.treatment.max()) + 1

    def balancing(self, indexes: Array) -> Array:
        """The weights, from the treatment model's indexes."""
        if self.treatment_model is None:
            return (self.treatment == np.arange(self.count)[:, None]).astype(float)
        p = self.treatment_model.probabilities(indexes)
        return inverse_probabilities(self.treatment, p, self.treated)

    def fitting(self, balancing: Array) -> Array:
        """The weights of the outcome models."""
        if self.efficient_weights:
            return balancing * (balancing - 1)
        return balancing if self.method == "ipwra" else (balancing > 0).astype(float)

    def of_means(self, means: Array, predictions: Array, balancing: Array) -> Array:
        if self.method == "ipw":
            return balancing * (self.y - means)
        target = 1 if self.treated is None else self.treatment == self.treated
        correction = balancing * (self.y - predictions) if self.method == "aipw" else 0
        return target * (predictions - means) + correction

    def scores(self, indexes: Array) -> Array:
        ends = [self.count, self.count * (1 + bool(self.outcome_model))]
        means, outcomes, treatments = np.split(indexes, ends)
        balancing, own, predictions = self.balancing(treatments), [], outcomes
        if model := self.outcome_model:
            pairs = zip(self.fitting(balancing), outcomes, strict=True)
            own = [weights * model.score(self.y, index) for weights, index in pairs]
            predictions = model.mean(outcomes)
        if self.treatment_model:
            own += self.treatment_model.scores(self.treatment, treatments)
        return np.vstack([self.of_means(means, predictions, balancing), *own])


def solve(
    moments: Moments,
    outcomes: list[Regressors],
    treatments: list[Regressors],
    assignment: Array,
    sampling: Sampling,
) -> tuple[Array, Array]:
    """All coefficients and their variance. `assignment` is the fit of the treatment model."""
    weights, y, count = sampling.weights, moments.y, moments.count
    assigned = Equations(tuple(treatments)).times(assignment) if treatments else np.zeros(0)
    balancing, fitted, predictions = moments.balancing(assigned), [], np.zeros(0)
    if model := moments.outcome_model:
        pairs = zip(outcomes, moments.fitting(balancing), strict=True)
        fitted = [model.fit(x, y, weights * own) for x, own in pairs]
        predictions = model.mean(Equations(tuple(outcomes)).times(np.concatenate(fitted)))
    # The moments of the means are linear in them.
    unit = float(y.std()) or 1.0
    at, above = (
        moments.of_means(np.full((count, 1), y.mean() + more), predictions, balancing) @ weights
        for more in (0, unit)
    )
    coefficients = np.concatenate([y.mean() + unit * at / (at - above), *fitted, assignment])
    system = Equations((*[Regressors.constant_alone(weights)] * count, *outcomes, *treatments))
    indexes = system.times(coefficients)
    steps = np.full(len(indexes), _STEP)
    steps[: count * (2 if model and model.name == "linear" else 1)] = unit
    bread = _inverse(_jacobian(moments, system, indexes, steps, weights))
    variance = index_sandwich(bread, system, list(moments.scores(indexes)), sampling)
    return system.coordinates.original(coefficients), system.coordinates.original_variance(variance)


def _jacobian(
    moments: Moments, system: Equations, indexes: Array, steps: Array, weights: Array
) -> Array:
    jacobian, spans = np.zeros((system.width,) * 2), system.coordinates.spans
    for k, move in enumerate(np.diag(steps)[:, :, None]):
        slopes = (moments.scores(indexes + move) - moments.scores(indexes - move)) / (2 * steps[k])
        for j in np.flatnonzero(slopes.any(axis=1)):
            block = system.regressors[j].cross_with(system.regressors[k], weights * slopes[j])
            jacobian[spans[j], spans[k]] = block
    return jacobian


def _inverse(matrix: Array) -> Array:
    sizes = np.sqrt(np.abs(matrix.diagonal()))
    return np.linalg.inv(matrix / np.outer(sizes, sizes)) / np.outer(sizes, sizes)
