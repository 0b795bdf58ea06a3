"""The way through for a likelihood model: options, the fit, the iteration log and e()."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY, Column, Part, Term
from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.engines.likelihoods.driver import LikelihoodFit, maximum_likelihood
from stcmd.engines.likelihoods.likelihood import Likelihood
from stcmd.engines.newton import MOST_ITERATIONS
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.regression.wald import upper_tail
from stcmd.estimation.design import offset_name, read_offset
from stcmd.estimation.post import post_estimates, spread_variance
from stcmd.estimation.sample import (
    CONSTANT,
    NO_CONSTANT,
    STORES,
    ModelSample,
    model_sample,
    report_dropped,
)
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.declaration import By, Option, Syntax
from stcmd.language.parsing.options import VARNAME, choice, integer
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import ModelRecord, Stored
from stcmd.output.text import result
from stcmd.wording import counted

_MOST_NAMED = 4
VCE = ("oim", "Robust")
OFFSET = Option("OFFset", "include a variable with its coefficient fixed at 1", VARNAME)
EXPOSURE = Option("Exposure", "include ln(varname) with its coefficient fixed at 1", VARNAME)
ITERATE = Option("ITERate", "the most iterations", integer(0, 16_000))
MAXIMISING_OPTIONS: list[Option] = [
    *variance_options(VCE),
    Option("LOg", "show the iteration log", negatable=True),
    ITERATE,
    Option("DIFficult", "accepted; steps are always safeguarded where the model is not concave"),
    Option("TECHnique", "how to climb; always Newton-Raphson", choice("nr")),
]
FITTING_OPTIONS: list[Option] = [NO_CONSTANT, OFFSET, *MAXIMISING_OPTIONS]
SYNTAX: Syntax = {
    "usage": "depvar [indepvars]",
    "qualifiers": "if in",
    "weights": ("fweight", "iweight", "pweight"),
    "by": By.EACH_GROUP,
    "stores": {
        **STORES,
        "e(ll), e(ll_0)": "the log likelihood, with and without slopes",
        "e(chi2), e(df_m), e(p)": "the test that all slopes are zero",
        "e(chi2type)": "LR or Wald",
        "e(r2_p)": "McFadden's pseudo R-squared",
        "e(converged), e(ic)": "whether the fit converged, and after how many iterations",
        "e(offset)": "the offset",
    },
}


@dataclass(frozen=True)
class Equation:
    """One linear index of a model, ready to be fitted."""

    name: str
    columns: Sequence[Column]  # as they go into e(b)
    regressors: Regressors
    offset: Array | float = 0.0

    @staticmethod
    def ancillary(name: str, rows: ModelSample) -> "Equation":
        """A parameter that is the same in every row; `lnalpha` shows as /lnalpha."""
        alone = Regressors.constant_alone(rows.sampling.weights)
        return Equation(ANCILLARY, [Column((Part(name),))], alone)


@dataclass(frozen=True)
class Reported:
    """The entries of e(b), where they are not simply those of the fitted equations."""

    columns: Sequence[Column]
    equations: Sequence[str]
    coefficients: Array | None = None  # functions of the fitted ones
    jacobian: Array | None = None


def read_model(
    call: Call, more: Sequence[str] = (), kinds: Sequence[str] = VCE
) -> tuple[str, list[Term], ModelSample]:
    """`depvar [indepvars]`, and the rows that are complete in these, the offset and `more`."""
    depvar, terms = split_depvar(parse_terms(call.arguments.body, call.workspace.data))
    variables = [depvar, *more, *filter(None, _offset_options(call))]
    rows = model_sample(call, read_vce(call, kinds), variables, terms, normalised=False)
    return depvar, terms, rows


def main_equation(
    call: Call,
    name: str,
    rows: ModelSample,
    columns: Sequence[Column],
    noted: Sequence[Column] = (),
) -> Equation:
    """The equation that the options noconstant, offset() and exposure() apply to.

    Columns that have no coefficient get a note, unless they are among the `noted`.
    """
    constant = not call.options.get("noconstant")
    offset = read_offset(rows.data, *_offset_options(call), rows.sample)
    regressors, marked = rows.regressors(columns, constant)
    known = {column.parts for column in noted}
    report_dropped(call.workspace.out, [column for column in marked if column.parts not in known])
    return Equation(name, marked + [CONSTANT] * constant, regressors, offset)


def maximise(
    call: Call,
    likelihood: Likelihood,
    rows: ModelSample,
    equations: Sequence[Equation],
    y: Array,
    start: Array | None = None,
    log_by_default: bool = True,
) -> LikelihoodFit:
    """Fit the model, and print the iteration log."""
    offsets = np.array([np.broadcast_to(each.offset, rows.sample.count) for each in equations])
    regressors, settings = [each.regressors for each in equations], call.workspace.settings
    most = next(n for n in (call[ITERATE], settings.maxiter, MOST_ITERATIONS) if n is not None)
    fit = maximum_likelihood(
        likelihood, regressors, y, offsets, rows.sampling, rows.vce.robust, most, start
    )
    if log_by_default and settings.iterlog if call.options["log"] is None else call.options["log"]:
        call.workspace.out.line()
        for i, value in enumerate(fit.log_likelihoods):
            lead = f"Iteration {i}:".ljust(14) + f"{_criterion(rows).capitalize()} = "
            call.workspace.out.line(lead, result(format_value(value, "%10.0g")))
    return fit


def post_likelihood(
    call: Call,
    fit: LikelihoodFit,
    rows: ModelSample,
    equations: Sequence[Equation],
    model: ModelRecord,
    about: Mapping[str, Stored],
    has_null: bool = True,
    reported: Reported | None = None,
    advice: Sequence[Advice] = (),
) -> None:
    """Set e(). `about` has e(depvar) and e(title). Without a null model the test is Wald's."""
    shown = reported or Reported(
        [column for each in equations for column in each.columns],
        [each.name for each in equations for _ in each.columns],
    )

    def as_reported(working_variance: Array) -> Array:
        variance = fit.coordinates.original_variance(working_variance)
        return variance if shown.jacobian is None else shown.jacobian @ variance @ shown.jacobian.T

    has_null = has_null and all(each.regressors.constant for each in equations)
    stored = likelihood_results(call, fit, rows, has_null)
    stored |= {"k": len(shown.columns), "k_eq": len(equations), **about}
    if rows.vce.robust:
        conventional = as_reported(fit.working_bread)
        stored["V_modelbased"] = spread_variance(shown.columns, conventional, shown.equations)
    post_estimates(
        call.workspace,
        stored,
        shown.columns,
        fit.coefficients if shown.coefficients is None else shown.coefficients,
        as_reported(fit.working_variance),
        rows.sample.mask,
        shown.equations,
        model,
        fit.precise_variance if shown.jacobian is None else None,
    )
    if not (fit.converged or any(each.key == "separation" for each in advice)):
        advice = [*advice, _unsettled(fit, equations)]
    advise(call.workspace, advice, "e")


def _unsettled(fit: LikelihoodFit, equations: Sequence[Equation]) -> Advice:
    """Name the estimates that the next step would move most, in standard errors."""
    names = [column.name for each in equations for column in each.columns if not column.status]
    errors = np.sqrt(np.abs(fit.coordinates.original_variance(fit.working_bread).diagonal()))
    moves = np.abs(fit.coordinates.original(fit.next_step))
    moves = np.divide(moves, errors, out=np.full(len(names), np.inf), where=errors > 0)
    most = [names[j] for j in np.argsort(-moves) if moves[j] >= moves.max() / 2][:_MOST_NAMED]
    text = (
        f"After {counted(len(fit.log_likelihoods) - 1, 'iteration')} the estimates were still "
        f"changing, most of all for {', '.join(dict.fromkeys(most))}. "
        "Raise iterate(), or simplify the model."
    )
    return Advice("not_converged", text)


def likelihood_results(
    call: Call, fit: LikelihoodFit, rows: ModelSample, has_null: bool
) -> dict[str, Stored]:
    return {
        "rank": fit.rank,
        "N": rows.sampling.nobs,
        "ic": len(fit.log_likelihoods) - 1,
        "k": len(fit.working_coefficients),
        "k_eq": 1,
        "k_dv": 1,
        "converged": float(fit.converged),
        "rc": 0 if fit.converged else 430,
        "k_eq_model": 1,
        **_model_test(fit, has_null, rows.vce.robust),
        "cmdline": call.line,
        "cmd": call.command.name,
        "depvar": "",
        "title": "",
        "offset": offset_name(*_offset_options(call)),
        "opt": "moptimize",
        "vce": rows.vce.kind,
        "crittype": _criterion(rows),
        "ml_method": "d2",
        "technique": "nr",
        "which": "max",
        **rows.stored(),
        "ilog": Matrix.of((*fit.log_likelihoods[-20:], *[0.0] * 20)[:20]),
    }


def _offset_options(call: Call) -> tuple[str | None, str | None]:
    return call.options.get("offset"), call.options.get("exposure")


def _criterion(rows: ModelSample) -> str:
    return "log pseudolikelihood" if rows.vce.robust else "log likelihood"


def _model_test(fit: LikelihoodFit, has_null: bool, robust: bool) -> dict[str, Stored]:
    null, reached = fit.null_log_likelihood, fit.log_likelihoods[-1]
    by_ratio = has_null and not robust
    if by_ratio:
        chi2, tested = max(2 * (reached - null), 0), len(fit.slope_places())
    else:
        chi2, tested = fit.test_of_slopes()
    stored: dict[str, Stored] = {
        "ll": reached,
        "df_m": tested,
        "chi2": chi2,
        "p": upper_tail(chi2, tested, None),
        "chi2type": "LR" if by_ratio else "Wald",
    }
    if has_null:
        stored |= {"ll_0": null, "r2_p": 1 - max(reached, null) / null if null else np.nan}
    return stored
