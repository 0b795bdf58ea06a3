"""tobit: regression with a censored outcome."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY, expand
from stcmd.data.formats import general
from stcmd.data.missing import MISSING, missing_to_nan
from stcmd.engines.likelihoods.censored import Censored
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.display import likelihood_header, show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import (
    ERROR_OF_PREDICTION,
    LINEAR_PREDICTION,
    Cases,
    FittedModel,
    Prediction,
    scores_prediction,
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
from stcmd.estimation.models.linear import FORECAST_ERROR
from stcmd.estimation.models.normal import range_predictions
from stcmd.estimation.post import add_to_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import NO_CONSTANT, ModelSample
from stcmd.estimation.unbounded import separation_advice
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import raw
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text

_LOWER = Option("ll", "the lower limit; alone, the least outcome", raw("#|varname"), bare="")
_UPPER = Option("ul", "the upper limit; alone, the greatest", raw("#|varname"), bare="")


@dataclass(frozen=True)
class CensoredModel(FittedModel):
    """The second index is the variance."""

    limits: tuple[str, ...] = ()  # the lower and the upper one, as expressions

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        def forecast_error(cases: Cases) -> Array:
            return np.sqrt(cases.index_variance + cases.indexes[1])

        return [
            LINEAR_PREDICTION,
            ERROR_OF_PREDICTION,
            Prediction(FORECAST_ERROR, "S.E. of the forecast", compute=forecast_error),
            *range_predictions(lambda x: np.sqrt(x[1]), lambda x: np.array([np.sqrt(x[1]), x[1]])),
            *([scores_prediction(self._scores)] if self.limits else []),
        ]

    def _scores(self, cases: Cases) -> Array:
        low, high = map(cases.column, self.limits)
        mean, variance = cases.indexes
        indexes = np.array([mean, np.log(variance) / 2])
        by_mean, by_log = Censored().derivatives(_censored(cases.outcomes, low, high), indexes)[0]
        return np.array([by_mean, by_log / (2 * variance)])


def _censored(seen: Array, low: Array, high: Array) -> Array:
    """The outcome as the likelihood takes it."""
    side = 1.0 * (seen >= high) - (seen <= low)
    return np.array([np.where(side < 0, low, np.where(side > 0, high, seen)), side])


@command(
    "TOBit",
    "Regression with an outcome that is censored at known limits",
    options=[_LOWER, _UPPER, *FITTING_OPTIONS, *DISPLAY_OPTIONS],
    notes="After it, predict and margins take pr(a,b), e(a,b) and ystar(a,b), with . for no limit.",
    examples=["sysuse auto\ntobit mpg weight, ll(17)\nmargins, dydx(weight) predict(ystar(17,.))"],
    weights=("aweight", "fweight", "iweight", "pweight"),
    shared=SYNTAX,
)
def tobit(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _limit(typed: str | None, rows: ModelSample, depvar: str, extreme: float) -> tuple[Array, str]:
    """NaN where there is none; and how the header names it."""
    if typed is None:
        return np.array(np.nan), ""
    if (number := parse_number(typed) if typed else extreme) is not None:
        return missing_to_nan(np.array(rows.data[depvar].as_held(number))), general(number)
    return missing_to_nan(rows.data[typed].doubles(rows.sample.rows)), rows.data[typed].name


def _estimate(workspace: Workspace, call: Call) -> None:
    depvar, terms, rows = read_model(call)
    seen = rows.values(depvar)
    low, low_name = _limit(call[_LOWER], rows, depvar, seen.min())
    high, high_name = _limit(call[_UPPER], rows, depvar, seen.max())
    if (low >= high).any():
        raise StataError(198, "the lower limit must be less than the upper limit")
    y = _censored(seen, low, high)
    if (side := y[1]).all():
        raise StataError(2000, "no uncensored observations")
    if not np.ptp(y[0]):
        raise StataError(2000, f"outcome {depvar} does not vary")
    columns = expand(terms, rows.data, rows.sample.rows, constant=not call[NO_CONSTANT])
    main = main_equation(call, depvar, rows, columns)
    equations = [main, Equation.ancillary(f"var(e.{depvar})", rows)]
    fit = maximise(call, Censored(), rows, equations, y)
    b, slopes = fit.coefficients.copy(), np.ones(len(fit.coefficients))
    b[-1] = np.exp(2 * b[-1])
    slopes[-1] = 2 * b[-1]
    names = [depvar] * len(main.columns) + [ANCILLARY]
    reported = Reported([*main.columns, *equations[1].columns], names, b, np.diag(slopes))
    counts = rows.sampling.weights if rows.sampling.replicated else np.ones(len(side))
    about: dict[str, Stored] = {
        "depvar": depvar,
        "title": "Tobit regression",
        **{key: counts @ (side == own) for key, own in (("N_unc", 0), ("N_lc", -1), ("N_rc", 1))},
        "limit_l": low_name or "-inf",
        "limit_u": high_name or "+inf",
        "df_r": rows.sampling.nobs - main.regressors.design.width,
    }
    advice = separation_advice(fit, equations, unit=np.sqrt(b[-1]))
    limits = ((low, low_name), (high, high_name))
    model = CensoredModel(
        tuple(repr(float(v)) if name and not v.ndim else name or "." for v, name in limits)
    )
    post_likelihood(call, fit, rows, equations, model, about, True, reported, advice)
    if rows.vce.robust and (e := workspace.e.scalars)["df_m"]:
        f = e["chi2"] / e["df_m"] if e["chi2"] < MISSING else np.nan
        add_to_estimates(workspace, {"F": f, "p": upper_tail(f, e["df_m"], e["df_r"])})


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    if not call.options["noheader"]:
        labels = {"N_unc": "Uncensored", "N_lc": "Left-censored", "N_rc": "Right-censored"}
        counts = [(f"{label:>17}", count_text(e.scalars[key])) for key, label in labels.items()]
        limits = [e.macros[key].rjust(4) for key in ("limit_l", "limit_u")]
        left = ["", f"Limits: Lower = {limits[0]}", f"        Upper = {limits[1]}"]
        out.line()
        out.table(likelihood_header(e, left, counts))
    out.line()
    show_coefficients(workspace, call)
