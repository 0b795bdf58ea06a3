"""Simulated data with a known effect, made awkward in the ways that real data are."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit, ndtr

from benchmarks.lasso_data import TRUE_EFFECT
from stcmd.arrays import Array


@dataclass(frozen=True)
class Design:
    """d = 0.5 (x1 + x2) + noise, and the index of y is 0.5 d + 0.5 x1 + x6 - x7."""

    rows: int = 600
    controls: int = 30
    instruments: int = 20
    strength: float = 0.5  # of each of three instruments
    spread: bool = False  # whether all instruments share that strength between them
    shift: float = 0  # added to d
    constant: float = 0  # added to the index
    clusters: int = 60
    correlated: bool = False  # each cluster draws half the variance of noise and instruments
    unequal: bool = False  # the k-th cluster's size falls as 1 / k
    fixed_effects: bool = False  # each cluster moves both d and y
    heavy_tails: bool = False  # controls and noise are t with 3 degrees of freedom
    heteroskedastic: bool = False  # the linear error grows with d's own noise and instruments
    overdispersed: bool = False  # counts have a gamma factor with variance 1

    def draw(self, model: str, seed: int) -> dict[str, Array]:
        """`model` is regress, ivregress, logit, poisson or telasso, whose d is 0 or 1."""
        rng, g = np.random.default_rng(seed), self._cluster_of_rows()

        def independent(*shape: int) -> Array:
            if self.heavy_tails:
                return rng.standard_t(3, shape) / 3**0.5
            return rng.standard_normal(shape)

        def noise() -> Array:
            own = independent(self.rows)
            return (own + independent(self.clusters)[g]) / 2**0.5 if self.correlated else own

        x, error, own = independent(self.controls, self.rows), noise(), noise()
        effects = rng.standard_normal(self.clusters)[g] * 0.5 * self.fixed_effects
        columns = {"g": g, **{f"x{j}": column for j, column in enumerate(x, 1)}}
        if model == "ivregress":
            z = np.array([noise() for _ in range(self.instruments)])
            columns |= {f"z{j}": column for j, column in enumerate(z, 1)}
            relevant = z if self.spread else z[:3]
            first_stage = self.strength * (3 / len(relevant)) ** 0.5 * relevant.sum(axis=0)
            own = first_stage + 0.6 * error + 0.8 * own
        if self.heteroskedastic:
            error = error * np.exp(0.5 * (z[0] if model == "ivregress" else own))
        d = 0.5 * (x[0] + x[1]) + effects + own
        if model == "telasso":
            d = 1.0 * (d - own + logit(ndtr(own)) > 0)
        others = 0.5 * x[0] + x[5] - x[6] + effects
        if model == "poisson":
            factor = rng.exponential(size=self.rows) if self.overdispersed else 1
            y = rng.poisson(factor * np.exp(TRUE_EFFECT * d + others / 2 + self.constant))
        elif model == "logit":
            # Through its quantiles, a correlated normal error leaves the marginal model true.
            error = rng.logistic(size=self.rows) if self.heavy_tails else logit(ndtr(error))
            y = error < TRUE_EFFECT * d + others + self.constant
        else:
            y = TRUE_EFFECT * d + others + error
        return {"y": y * 1.0, "d": d + self.shift, **columns}

    def _cluster_of_rows(self) -> Array:
        sizes = 1 / np.arange(1, self.clusters + 1) if self.unequal else np.ones(self.clusters)
        return np.searchsorted(
            np.cumsum(sizes) / sizes.sum(), (np.arange(self.rows) + 0.5) / self.rows
        )
