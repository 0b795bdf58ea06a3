"""Fitted models of counts."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.likelihoods.canonical import Poisson
from stcmd.errors import StataError
from stcmd.estimation.fitted import Cases, DevianceModel, Prediction
from stcmd.estimation.models.means import PROBABILITY, MeanModel
from stcmd.estimation.response import Response
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates

EVENTS = Option("n", "the number of events; the default after poisson")
RATE = Option("ir", "the incidence rate")


class CountModel(MeanModel):
    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        depvar = e.macros["depvar"]
        return [
            Prediction(EVENTS, "Predicted number of events", self.mean),
            Prediction(RATE, "Predicted incidence rate", self.mean, uses_offset=False),
            Prediction(PROBABILITY, lambda c: f"Pr({depvar}={c.options['pr']})", self._probability),
            *self.index_predictions(),
        ]

    @abstractmethod
    def mass(self, count: Array, indexes: Array) -> Array:
        """Pr(y = count)."""

    @abstractmethod
    def tail(self, count: Array, indexes: Array) -> Array:
        """Pr(y > count)."""

    def _probability(self, cases: Cases) -> Response:
        """pr(n) or pr(a, b), where a missing b means no upper limit."""
        typed = cases.options["pr"]
        bounds = typed.split(",") if isinstance(typed, str) else []
        if len(bounds) not in (1, 2):
            raise StataError(198, "option pr not allowed", "for counts it takes pr(n) or pr(a,b)")
        low, *rest = map(cases.column, bounds)
        high = rest[0] if rest else low
        if any(((bound < 0) | (bound % 1 > 0)).any() for bound in (low, high)):
            raise StataError(198, "option pr() takes counts", "a count is a whole number from 0 up")

        def between(indexes: Array) -> Array:
            above = self.tail(np.maximum(low - 1, 0), indexes)
            from_low = np.where(low == 0, 1.0 + 0 * indexes[0], above)
            beyond = np.where(np.isnan(high), 0, self.tail(high, indexes))
            return np.where(high < low, np.nan, from_low - beyond)

        return Response(between if rest else lambda indexes: self.mass(low, indexes))


class PoissonModel(CountModel, DevianceModel):
    likelihood = Poisson()
    family = Poisson.family

    def mass(self, count: Array, indexes: Array) -> Array:
        mean = self.likelihood.mean(indexes[0])
        return np.exp(special.xlogy(count, mean) - mean - special.gammaln(count + 1))

    def tail(self, count: Array, indexes: Array) -> Array:
        return special.pdtrc(count, self.likelihood.mean(indexes[0]))
