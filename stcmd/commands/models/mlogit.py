"""mlogit: multinomial logistic regression."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import expand
from stcmd.engines.likelihoods.multinomial import Multinomial, shares
from stcmd.estimation.display import show_likelihood_model
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import STDP, XB, Cases, Prediction, scores_prediction
from stcmd.estimation.indexes import index_variance
from stcmd.estimation.likelihood import (
    MAXIMISING_OPTIONS,
    SYNTAX,
    Reported,
    main_equation,
    maximise,
    post_likelihood,
    read_model,
)
from stcmd.estimation.models.categories import OUTCOME, CategoryModel, Outcomes
from stcmd.estimation.response import Response
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import NO_CONSTANT
from stcmd.estimation.unbounded import separation_advice
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import TEXT
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace

_BASE = Option(
    "Baseoutcome", "the outcome to compare with; the default is the commonest", TEXT
).also("BASECategory")
_RATIOS = Option("RRr", "show relative-risk ratios")


@dataclass(frozen=True)
class MultinomialModel(CategoryModel):
    equations: tuple[str, ...]

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        def error(cases: Cases) -> Array:
            return np.sqrt(index_variance(e, cases.data, cases.rows, self.chosen(cases)))

        return [
            self.probability_prediction(e),
            Prediction(XB, "Linear prediction", lambda cases: Response.linear(self.chosen(cases))),
            Prediction(STDP, "S.E. of the prediction", compute=error),
            scores_prediction(self.scores),
        ]

    def modifiers(self) -> Sequence[Option]:
        return [OUTCOME]

    def chosen(self, cases: Cases) -> int:
        return self.outcomes.place(cases.options["outcome"] or "#1", self.equations)

    def probability(self, place: int) -> Response:
        def parts(x: Array) -> tuple[Array, Array]:
            p = shares(x)
            return p, np.eye(len(x))[:, [place]] - p

        def slopes(x: Array) -> Array:
            p, gaps = parts(x)
            return p[place] * gaps

        def curvature(x: Array) -> Array:
            p, gaps = parts(x)
            return p[place] * (gaps[:, None] * gaps - p[:, None] * (np.eye(len(x))[:, :, None] - p))

        return Response(lambda x: shares(x)[place], slopes, curvature)


@command(
    "MLOGit",
    "Multinomial logistic regression",
    options=[NO_CONSTANT, _BASE, *MAXIMISING_OPTIONS, _RATIOS, *DISPLAY_OPTIONS],
    notes="Each outcome has an equation, named by its value label. After it, `predict p*` gives "
    "the probability of each, and `predict p, outcome(#)` that of one.",
    examples=["sysuse auto\nmlogit rep78 mpg if rep78 > 2, rrr\nmargins, dydx(mpg)"],
    shared=SYNTAX,
)
def mlogit(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show, [_RATIOS])


def _show(workspace: Workspace, call: Call) -> None:
    baseline = "baseline relative risk for each outcome"
    show_likelihood_model(workspace, call, "RRR" * call[_RATIOS], baseline)


def _estimate(workspace: Workspace, call: Call) -> None:
    depvar, terms, rows = read_model(call)
    outcomes, codes = Outcomes.of(rows, depvar)
    names = [re.sub(r"\W", "_", label)[:32] for label in outcomes.labels]
    if len(set(names)) < len(names):
        names = [f"_eq_{number}" for number in range(1, len(names) + 1)]
    typed = call[_BASE]
    base = (
        outcomes.place(typed, names)
        if typed
        else int(np.bincount(codes, rows.sampling.weights).argmax())
    )
    columns = expand(terms, rows.data, rows.sample.rows, constant=not call[NO_CONSTANT])
    shared = main_equation(call, "", rows, columns)
    equations = [replace(shared, name=name) for place, name in enumerate(names) if place != base]
    y = np.where(codes == base, -1, codes - (codes > base))
    fit = maximise(call, Multinomial(), rows, equations, y)
    of_base = [replace(column, status=column.status or "omitted") for column in shared.columns]
    everything = [
        c for place in range(len(names)) for c in (of_base if place == base else shared.columns)
    ]
    reported = Reported(everything, [name for name in names for _ in shared.columns])
    about: dict[str, Stored] = {
        "depvar": depvar,
        "title": "Multinomial logistic regression",
        **outcomes.stored("k_out", "out"),
        "k_eq": len(names),
        "baseout": outcomes.values[base],
        "ibaseout": base + 1,
        "baselab": names[base],
        "eqnames": " ".join(names),
    }
    model, advice = MultinomialModel(outcomes, tuple(names)), separation_advice(fit, equations)
    post_likelihood(call, fit, rows, equations, model, about, True, reported, advice)
