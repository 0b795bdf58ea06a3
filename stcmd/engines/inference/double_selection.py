"""Double selection: the ordinary model on the controls that any lasso selected.

The controls are partialled out, which gives the same coefficients and variance as the full
regression and keeps a large factor sparse.
"""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.inference.identification import require_own_variation
from stcmd.engines.inference.model import ByFold, Model, Plan, Separation, Split, selected_columns
from stcmd.engines.inference.moments import Equations, Estimate
from stcmd.engines.inference.separation import fit_outcome
from stcmd.engines.inference.small_samples import widening
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.sandwich import sandwich
from stcmd.errors import StataError


class _Projection:
    """Weighted least squares on some columns and a constant."""

    def __init__(self, block: Design, weights: Array) -> None:
        self.block, self.weights = block, weights / weights.sum()
        (self.means,) = block.cross(self.weights[None])
        self.factor = OrderedCholesky(block.gram(self.weights) - np.outer(self.means, self.means))

    def residuals(self, vectors: Array) -> Array:
        for _ in range(2):  # the second round wins back what the normal equations lose
            vectors = vectors - (vectors @ self.weights)[:, None]
            slopes = self.factor.solve(self.block.cross(vectors * self.weights).T).T
            vectors = vectors - self.block.times(slopes) + (slopes @ self.means)[:, None]
        return vectors

    def leverages(self) -> Array:
        centred = self.block.to_array() - self.means[:, None]
        return self.weights * (1 + np.sum(centred * self.factor.solve(centred), axis=0))


def select_twice(
    model: Model, plan: Plan, rows: Array, by_fold: ByFold, clusters: Array | None
) -> tuple[Split, Separation | None]:
    family, y, n, count = model.family, model.y[rows], int(rows.sum()), len(model.interest)
    columns = np.union1d(model.interest, selected_columns([by_fold]))
    block = model.design.take(columns).take_rows(np.flatnonzero(rows))
    controls, d = block.take(np.arange(count, len(columns))), block.take(model.interest).to_array()
    projection = _Projection(controls, np.ones(n))
    z, separation = projection.residuals(d), None
    require_own_variation(model, z, d)
    parameters = count + projection.factor.rank + 1
    if parameters >= n:
        raise StataError(2001, "insufficient observations for the controls that were selected")
    if family.name == "linear":
        equations = Equations(
            family, projection.residuals(y[None])[0], np.zeros(n), z, z, np.zeros(count)
        )
        alpha = np.linalg.lstsq(z.T / z.std(axis=1), equations.y)[0] / z.std(axis=1)
    else:
        everything = np.ones(n, dtype=bool)
        fit, separation = fit_outcome(block, columns, family, y, everything, model.offset[rows])
        z = _Projection(controls, family.variance(family.mean(fit.index))).residuals(d)
        alpha, parameters = fit.slopes[:count], 1  # Stata's factor for a likelihood is N / (N - 1)
        equations = Equations(family, y, fit.index - alpha @ z, z, z, alpha)
    bread, residuals = np.linalg.inv(equations.jacobian(alpha)), equations.residuals(alpha)
    if plan.vce == "ols":
        variance = bread @ bread.T * (residuals @ residuals) / (n - parameters)
    elif plan.vce == "oim":
        errors = np.sqrt(family.variance(y - residuals))
        variance = sandwich(bread, equations.basis * errors)
    elif plan.vce in ("hc2", "hc3"):
        spare = 1 - projection.leverages() - np.sum(equations.basis**2, axis=0)
        power = 0.5 if plan.vce == "hc2" else 1
        variance = sandwich(bread, equations.basis * residuals / np.maximum(spare, 1e-9) ** power)
    else:
        groups = n if clusters is None else clusters.max() + 1
        variance = sandwich(bread, equations.basis * residuals, clusters)
        variance *= groups / (groups - 1) * (n - 1) / (n - parameters)
    estimate, factors = Estimate(alpha, variance), widening(equations, alpha, clusters)
    return Split(
        by_fold, estimate.widened(factors) if plan.small else estimate, factors
    ), separation
