"""ivregress, and the older ivreg: instrumental-variables regression."""

import math
from dataclasses import replace

import numpy as np

from stcmd.commands.models.ivregress_display import FIRST, show_instrumented
from stcmd.engines.regression.instrumented import Solution
from stcmd.engines.regression.least_squares import LinearIndex
from stcmd.engines.regression.wald import upper_tail
from stcmd.engines.sandwich import Sampling
from stcmd.errors import StataError
from stcmd.estimation.dependence import with_dependence
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.instruments import (
    InstrumentedDesign,
    TypedModel,
    estimated,
    instrumented_design,
    names_of,
)
from stcmd.estimation.linear_summary import EFORM, LINEAR_STORES, ratio
from stcmd.estimation.models.instrumented import GmmFit, InstrumentedFit
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import NO_CONSTANT, STORES, model_sample, report_weights
from stcmd.estimation.variance import Vce, parse_vce, read_vce, variance_options
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import integer, raw, real
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace

_VCE = ("UNadjusted", "Robust", "hac")
_REPORTING = [FIRST, EFORM]
_SMALL = Option("SMall", "correct for degrees of freedom, and report t and F")
_WEIGHTING = Option(
    "WMATrix", "with gmm: robust, the default, unadjusted, cluster clustvar or hac", raw("type")
)
_CENTER = Option("Center", "with gmm, centre the moments in the weight matrix")
_ITERATED = Option("Igmm", "with gmm, update the weight matrix until it settles")
_EPS = Option("eps", "with igmm, the tolerance for the coefficients; 1e-6", real(0, 1))
_WEPS = Option("weps", "with igmm, the tolerance for the weight matrix; 1e-6", real(0, 1))
_ITERATE = Option("ITERate", "with igmm, the most updates; 300", integer(1))
_GMM_OPTIONS = [_WEIGHTING, _CENTER, _ITERATED, _EPS, _WEPS, _ITERATE]


@command(
    "ivregress",
    "Instrumental-variables regression by 2SLS, LIML or GMM",
    usage="2sls|liml|gmm depvar [exogenous] (endogenous = instruments)",
    qualifiers="if in",
    weights=("aweight", "fweight", "iweight", "pweight"),
    by=By.EACH_GROUP,
    options=[
        NO_CONSTANT,
        *variance_options(_VCE),
        _SMALL,
        *_GMM_OPTIONS,
        *_REPORTING,
        *DISPLAY_OPTIONS,
    ],
    notes="vce(hac bartlett 4) allows for four lags; the other kernels are parzen and "
    "quadraticspectral. With gmm, vce() and wmatrix() each default to the other.",
    stores={
        **STORES,
        "e(chi2), e(df_m)": "the test that all slopes are zero; e(F) and e(df_r) with small",
        "e(mss), e(rss)": "the model and residual sums of squares",
        "e(r2), e(r2_a), e(rmse)": "R-squared, adjusted R-squared and the root mean squared error",
        "e(endog), e(exog)": "the endogenous variables, and all exogenous ones",
        "e(kappa), e(J)": "the kappa of liml, and the criterion of gmm",
    },
    examples=[
        "sysuse mroz\nivregress 2sls lwage exper (educ = motheduc fatheduc), first",
        "sysuse mroz\nivregress gmm lwage exper (educ = motheduc fatheduc)\nestat overid",
    ],
)
def ivregress(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, show_instrumented, _REPORTING)


@command(
    "ivreg",
    "The older name of ivregress 2sls, small",
    usage="depvar [exogenous] (endogenous = instruments)",
    qualifiers="if in",
    weights=("aweight", "fweight", "iweight", "pweight"),
    by=By.EACH_GROUP,
    options=[NO_CONSTANT, *variance_options(_VCE), *_REPORTING, *DISPLAY_OPTIONS],
    stores={**STORES, **LINEAR_STORES},
    examples=["sysuse mroz\nivreg lwage exper (educ = motheduc fatheduc), robust"],
)
def ivreg(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, show_instrumented, _REPORTING)


def _estimator_and_model(call: Call) -> tuple[str, str]:
    if call.command.name == "ivreg":
        return "2sls", call.arguments.body
    estimator, *rest = call.arguments.body.split(maxsplit=1)
    if estimator not in ("2sls", "liml", "gmm"):
        raise StataError(198, f"{estimator} not a valid estimator", "start with 2sls, liml or gmm")
    for option in _GMM_OPTIONS:
        needs_igmm = option in (_EPS, _WEPS, _ITERATE) and not call[_ITERATED]
        if call[option] not in (None, False) and (estimator != "gmm" or needs_igmm):
            hint = "it goes with " + ("igmm" if estimator == "gmm" else "ivregress gmm")
            raise StataError(198, f"option {option.name} not allowed", hint, option.name)
    return estimator, "".join(rest)


def _variances(call: Call, estimator: str) -> tuple[Vce, Vce]:
    """That of the estimates, and that behind the weight matrix."""
    vce = read_vce(call, _VCE)
    if estimator != "gmm":
        return vce, vce
    is_typed = vce.robust or call.options["vce"] is not None
    if (typed := call[_WEIGHTING]) is None:
        return (vce, vce) if is_typed else (Vce("robust"), Vce("robust"))
    weighting = parse_vce(call, typed, _VCE)
    is_implied = vce.kind == "robust" and not (call.options["vce"] or call.options["robust"])
    return weighting if not is_typed or (is_implied and weighting.robust) else vce, weighting


def _estimate(workspace: Workspace, call: Call) -> None:
    (estimator, text), is_old = _estimator_and_model(call), call.command.name == "ivreg"
    constant, small = not call[NO_CONSTANT], is_old or call[_SMALL]
    typed = TypedModel.of(text, workspace.data, may_be_plain=is_old)
    vce, weighting = _variances(call, estimator)
    rows = model_sample(call, vce, [typed.depvar], typed.terms, True, weighting.cluster_variables)
    report_weights(workspace.out, rows.sample)
    model = instrumented_design(
        workspace, rows, typed.depvar, typed.columns(rows, constant), constant
    )
    kappa = model.partialled.liml_kappa() if estimator == "liml" else 1.0
    solution = model.equation.k_class(kappa)
    own: dict[str, Stored] = {"kappa": kappa} if estimator == "liml" else {}
    if estimator == "gmm":
        solution, own = _gmm(call, model, solution, weighting)
    fit = model.equation.estimates(solution, vce.robust, small)
    if estimator == "gmm" and not vce.robust and weighting.robust:
        fit = replace(fit, working_variance=solution.bread * _correction(model, small))
    elif estimator == "gmm" and not vce.robust:
        fit = model.equation.estimates(model.equation.k_class(), False, small)
    stored: dict[str, Stored] = {
        **_summary(model, fit, solution, small),
        **own,
        "cmdline": call.line,
        "cmd": call.command.name,
        "estimator": estimator,
        "title": f"Instrumental-variables {estimator.upper()} regression",
        "endog": names_of(model.endogenous),
        "exog": names_of(model.exogenous + model.excluded),
        "exogr": names_of(model.exogenous),
        "constant": "" if constant else "noconstant",
        "small": "small" if small else "",
    }
    endogenous, excluded = tuple(estimated(model.endogenous)), tuple(estimated(model.excluded))
    parts = (endogenous, excluded, tuple(model.first_stages(workspace)))
    record = GmmFit(*parts, weighting) if estimator == "gmm" else InstrumentedFit(*parts)
    model.post(workspace, fit, stored, record)


def _correction(model: InstrumentedDesign, small: bool) -> float:
    nobs = model.rows.sampling.nobs
    return ratio(nobs, nobs - model.equation.x.width * small)


def _gmm(
    call: Call, model: InstrumentedDesign, solution: Solution, weighting: Vce
) -> tuple[Solution, dict[str, Stored]]:
    rows, equation, sampling = model.rows, model.equation, None
    if weighting.robust:
        plain = Sampling(rows.sampling.weights, rows.sampling.replicated)
        sampling = with_dependence(plain, weighting, rows.data, rows.sample.rows)
    stored: dict[str, Stored] = {
        "wmatrix": f"{weighting.kind} {weighting.cluster}{weighting.kernel}".strip(),
        "center": "center" * call[_CENTER],
    }
    variance = None
    for step in range(1, (call[_ITERATE] or 300) + 1):
        earlier, earlier_variance = solution, variance
        variance = equation.moment_variance(solution.residuals, sampling, call[_CENTER])
        solution = equation.gmm(variance)
        if not call[_ITERATED]:
            break
        stored |= {"iterations": step, "converged": 0}
        if earlier_variance is None:
            continue
        # Changes count in standard deviations, so that units do not matter.
        moved = (solution.coefficients - earlier.coefficients) / solution.bread.diagonal() ** 0.5
        spread = np.sqrt(variance.diagonal())
        reweighted = (variance - earlier_variance) / np.outer(spread, spread)
        limits = ((moved, call[_EPS]), (reweighted, call[_WEPS]))
        if all(np.abs(change).max() < (limit or 1e-6) for change, limit in limits):
            stored["converged"] = 1
            break
    return solution, stored | {"J": solution.criterion}


def _summary(
    model: InstrumentedDesign, fit: LinearIndex, solution: Solution, small: bool
) -> dict[str, float]:
    sampling, (rss, centred, uncentred) = model.rows.sampling, model.squares(solution.residuals)
    nobs, total = sampling.whole_nobs, centred if model.constant else uncentred
    freedom = max(nobs - len(fit.working_coefficients), 0)
    wald, tested = fit.test_of_slopes()
    r2 = 1 - ratio(rss, total)
    scalars = {
        "N": nobs,
        "mss": total - rss,
        "df_m": tested,
        "rss": rss,
        "r2": r2 if r2 >= 0 else math.nan,
        "r2_a": 1 - (1 - r2) * ratio(nobs - model.constant, freedom) if r2 >= 0 else math.nan,
        "rmse": math.sqrt(ratio(rss, freedom if small else nobs)),
        "rank": fit.rank,
    }
    if not small:
        return scalars | {"chi2": wald, "p": upper_tail(wald, tested, None)}
    freedom = freedom if sampling.clusters is None else int(sampling.units) - 1
    return scalars | {"F": ratio(wald, tested), "df_r": freedom}
