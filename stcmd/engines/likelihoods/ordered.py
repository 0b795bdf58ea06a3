"""Ordered logit and probit: the outcome counts the cut points that a latent variable passes.

The first index has a constant, and the first cut is at 0; the other indexes are the other cuts.
`y` numbers the outcomes from 0.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.likelihoods.likelihood import Derivatives, Likelihood, MeanLikelihood

FAR = 1e4  # stands for an infinite cut


@dataclass(frozen=True)
class Ordered(Likelihood):
    binary: MeanLikelihood  # whose mean is the latent error's distribution function
    quantile: Callable[[Array], Array]
    starts_at_null: bool = True  # unless there is an offset
    follows_stata = True

    def start(self, y: Array, weights: Array, offset: Array) -> Sequence[float]:
        totals = np.bincount(y, weights).cumsum()
        cuts = self.quantile(totals[:-1] / totals[-1])
        return [-cuts[0] - np.average(offset, weights=weights), *(cuts[1:] - cuts[0])]

    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        return np.log(self.between(*self._bounds(y, indexes)))

    def between(self, low: Array, high: Array) -> Array:
        """The chance of an error in this range, taken in the nearer tail to keep its digits."""
        sign = np.where(low > 0, -1.0, 1.0)
        return sign * (self.binary.mean(sign * high) - self.binary.mean(sign * low))

    def derivatives(self, y: Array, indexes: Array) -> Derivatives:
        low, high = self._bounds(y, indexes)
        chance, binary = self.between(low, high), self.binary
        at_low, at_high = binary.mean_slope(low) / chance, binary.mean_slope(high) / chance
        low_low = at_low**2 + binary.mean_curvature(low) / chance
        high_high = at_high**2 - binary.mean_curvature(high) / chance
        low_high = -at_low * at_high
        scores, curvatures = [at_low - at_high], {(0, 0): low_low + high_high + 2 * low_high}
        for cut in range(1, len(indexes)):
            under, over = y == cut, y == cut + 1
            scores.append(under * at_high - over * at_low)
            curvatures[0, cut] = -under.astype(float) * (high_high + low_high) - over * (
                low_low + low_high
            )
            curvatures[cut, cut] = under * high_high + over * low_low
            if cut > 1:
                curvatures[cut - 1, cut] = under * low_high
        return scores, curvatures

    def _bounds(self, y: Array, indexes: Array) -> tuple[Array, Array]:
        cuts = np.concatenate([[-FAR, 0], indexes[1:, 0], [FAR]])
        return cuts[y] - indexes[0], cuts[y + 1] - indexes[0]
