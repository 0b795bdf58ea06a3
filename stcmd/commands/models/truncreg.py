"""truncreg: regression on a sample that lacks the outcomes beyond some limits."""

from collections.abc import Sequence

import numpy as np

from stcmd.data.factors import ANCILLARY, expand
from stcmd.engines.likelihoods.truncated import Truncated
from stcmd.errors import no_observations
from stcmd.estimation.display import show_likelihood_model
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import (
    ERROR_OF_PREDICTION,
    LINEAR_PREDICTION,
    Cases,
    FittedModel,
    Prediction,
)
from stcmd.estimation.likelihood import (
    FITTING_OPTIONS,
    SYNTAX,
    Equation,
    Reported,
    main_equation,
    maximise,
    post_likelihood,
    read_model,
)
from stcmd.estimation.models.normal import range_predictions
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import NO_CONSTANT
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import raw
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace

_LIMITS = [
    Option("ll", "the lower limit", raw("#|varname"), "."),
    Option("ul", "the upper limit", raw("#|varname"), "."),
]


class TruncatedModel(FittedModel):
    """The second index is the standard deviation."""

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        ranges = range_predictions(lambda x: x[1], lambda x: np.array([x[1], x[1]]))
        return [LINEAR_PREDICTION, ERROR_OF_PREDICTION, *ranges]


@command(
    "truncreg",
    "Regression with an outcome that is truncated at known limits",
    SYNTAX,
    options=[*_LIMITS, *FITTING_OPTIONS, *DISPLAY_OPTIONS],
    notes="Observations at or beyond a limit are left out.",
    examples=["sysuse auto\ntruncreg mpg weight, ll(15)"],
)
def truncreg(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _estimate(workspace: Workspace, call: Call) -> None:
    depvar, terms, rows = read_model(call)
    seen, cases = (
        rows.values(depvar),
        Cases(workspace, workspace.e, np.flatnonzero(rows.sample.mask)),
    )
    low, high = (cases.column(call[option]) for option in _LIMITS)
    if rows.data[depvar].storage == "float":  # so that ll(.1) leaves out a stored .1
        low, high = (end.astype(np.float32) for end in (low, high))
    y = np.array(
        [seen, np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)]
    )
    kept = (y[1] < seen) & (seen < y[2])
    workspace.out.line(f"({np.count_nonzero(~kept):,} obs truncated)")
    if len(np.unique(seen[kept])) < 2:
        raise no_observations()
    rows = rows.narrowed(kept)
    columns = expand(terms, rows.data, rows.sample.rows, constant=not call[NO_CONSTANT])
    main = main_equation(call, depvar, rows, columns)
    equations = [main, Equation.ancillary("sigma", rows)]
    fit = maximise(call, Truncated(), rows, equations, y[:, kept])
    b, slopes = fit.coefficients.copy(), np.ones(len(fit.coefficients))
    b[-1] = slopes[-1] = np.exp(b[-1])
    names = [depvar] * len(main.columns) + [ANCILLARY]
    reported = Reported([*main.columns, *equations[1].columns], names, b, np.diag(slopes))
    about: dict[str, Stored] = {"depvar": depvar, "title": "Truncated regression", "sigma": b[-1]}
    post_likelihood(call, fit, rows, equations, TruncatedModel(), about, False, reported)


def _show(workspace: Workspace, call: Call) -> None:
    show_likelihood_model(workspace, call)
