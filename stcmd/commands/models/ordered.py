"""ologit and oprobit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY, Column, Part, expand
from stcmd.engines.likelihoods.canonical import Logit
from stcmd.engines.likelihoods.ordered import FAR, Ordered
from stcmd.engines.likelihoods.probit import Probit
from stcmd.estimation.display import show_likelihood_model
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import (
    ERROR_OF_PREDICTION,
    LINEAR_PREDICTION,
    Prediction,
    scores_prediction,
)
from stcmd.estimation.likelihood import (
    MAXIMISING_OPTIONS,
    OFFSET,
    SYNTAX,
    Equation,
    Reported,
    main_equation,
    maximise,
    post_likelihood,
    read_model,
)
from stcmd.estimation.models.categories import CategoryModel, Outcomes
from stcmd.estimation.response import Response
from stcmd.estimation.run import run_estimator
from stcmd.estimation.unbounded import separation_advice
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace

_ODDS = Option("or", "show odds ratios")
_SYNTAX: Syntax = {
    **SYNTAX,
    "notes": "Larger values of the outcome are higher categories. After it, `predict p*` gives the "
    "probability of each, and `predict p, outcome(#)` that of one.",
}


class OrderedModel(CategoryModel):
    likelihood: ClassVar[Ordered]
    title: ClassVar[str]

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        return [
            self.probability_prediction(e),
            LINEAR_PREDICTION,
            ERROR_OF_PREDICTION,
            scores_prediction(self.scores),
        ]

    def probability(self, place: int) -> Response:
        """The cuts on either side are the indexes numbered `place` and `place + 1`."""
        last, error = len(self.outcomes.values) - 1, self.likelihood.binary
        ends = [(cut, sign) for cut, sign in ((place, -1), (place + 1, 1)) if 1 <= cut <= last]

        def value(x: Array) -> Array:
            low, high = x[place] if place else -FAR, x[place + 1] if place < last else FAR
            return self.likelihood.between(low - x[0], high - x[0])

        def along(x: Array, cut: int) -> Array:
            return np.eye(len(x))[cut] - np.eye(len(x))[0]

        def slopes(x: Array) -> Array:
            each = (np.outer(along(x, c), s * error.mean_slope(x[c] - x[0])) for c, s in ends)
            return sum(each, np.zeros(x.shape))

        def curvature(x: Array) -> Array:
            bends = ((along(x, c), s * error.mean_curvature(x[c] - x[0])) for c, s in ends)
            return sum((np.outer(v, v)[:, :, None] * bend for v, bend in bends), np.zeros(()))

        return Response(value, slopes, curvature)


class OrderedLogitModel(OrderedModel):
    likelihood, title = Ordered(Logit(), special.logit), "Ordered logistic regression"


class OrderedProbitModel(OrderedModel):
    likelihood, title = Ordered(Probit(), special.ndtri), "Ordered probit regression"


@command(
    "OLOGit",
    "Ordered logistic regression",
    options=[OFFSET, *MAXIMISING_OPTIONS, _ODDS, *DISPLAY_OPTIONS],
    examples=["sysuse auto\nologit rep78 mpg i.foreign, or\nmargins foreign, predict(outcome(5))"],
    shared=_SYNTAX,
)
def ologit(workspace: Workspace, call: Call) -> None:
    def show(workspace: Workspace, call: Call) -> None:
        show_likelihood_model(workspace, call, "Odds ratio" * call[_ODDS])

    run_estimator(call, lambda *_: _estimate(call, OrderedLogitModel), show, [_ODDS])


@command(
    "OPROBit",
    "Ordered probit regression",
    options=[OFFSET, *MAXIMISING_OPTIONS, *DISPLAY_OPTIONS],
    examples=["sysuse auto\noprobit rep78 mpg i.foreign\npredict p*"],
    shared=_SYNTAX,
)
def oprobit(workspace: Workspace, call: Call) -> None:
    run_estimator(call, lambda *_: _estimate(call, OrderedProbitModel), show_likelihood_model)


def _estimate(call: Call, model: type[OrderedModel]) -> None:
    depvar, terms, rows = read_model(call)
    outcomes, y = Outcomes.of(rows, depvar)
    main = main_equation(call, depvar, rows, expand(terms, rows.data, rows.sample.rows))
    cuts = [f"cut{number}" for number in range(1, len(outcomes.values))]
    equations = [main, *(Equation.ancillary(name, rows) for name in cuts[1:])]
    likelihood = replace(model.likelihood, starts_at_null=not call[OFFSET])
    fit = maximise(call, likelihood, rows, equations, y)
    # The fit has a constant in place of the first cut, so each cut is its own less that constant.
    jacobian, constant = np.eye(len(fit.coefficients)), main.regressors.width - 1
    jacobian[constant:, constant] = -1
    columns = [*main.columns[:-1], *(Column((Part(name),)) for name in cuts)]
    names = [depvar] * (len(main.columns) - 1) + [ANCILLARY] * len(cuts)
    reported = Reported(columns, names, jacobian @ fit.coefficients, jacobian)
    about = {"depvar": depvar, "title": model.title, **outcomes.stored("k_cat", "cat")}
    advice = separation_advice(fit, equations)
    post_likelihood(call, fit, rows, equations, model(outcomes), about, True, reported, advice)
