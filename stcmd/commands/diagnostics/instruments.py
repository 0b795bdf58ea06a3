"""estat endogenous and estat overid, after ivregress."""

from collections.abc import Callable

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value, general
from stcmd.engines.regression.wald import upper_tail
from stcmd.engines.sandwich import Sampling
from stcmd.errors import StataError
from stcmd.estimation.dependence import with_dependence
from stcmd.estimation.fitted import record_of
from stcmd.estimation.instrument_checks import FORCE_NONROBUST, InstrumentedSample
from stcmd.estimation.models.instrumented import GmmFit
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result
from stcmd.output.transcript import Transcript

_FIT = "sysuse mroz\nivregress 2sls lwage exper (educ = motheduc fatheduc)\n"


def _show(out: Transcript, label: str, width: int, statistic: float, p: float) -> None:
    value, chance = general(statistic, 8).rjust(8), format_value(p, "%6.4f")
    out.line(f"  {label:<{width}} = ", result(value), "  (p = ", result(chance), ")")


@command(
    "estat ENDOGenous",
    "After ivregress, test whether the instrumented variables are exogenous",
    notes="Durbin's and the Wu-Hausman test; with robust errors, Wooldridge's score test and a "
    "regression F test; after gmm, the C statistic. There is none after liml.",
    stores={
        "r(durbin), r(wu), r(df), r(wudf_r)": "the tests, with r(p_durbin) and r(p_wu)",
        "r(r_score), r(regF)": "the robust ones; r(p_r_score) and r(p_regF) their p-values",
        "r(C), r(p_C)": "the test after gmm",
    },
    options=[FORCE_NONROBUST],
    examples=[_FIT + "estat endogenous"],
)
def endogenous(workspace: Workspace, call: Call) -> None:
    _run_tests(call, _endogeneity, with_clusters=True)


def _run_tests(
    call: Call, test: Callable[[Workspace, InstrumentedSample], None], with_clusters: bool
) -> None:
    workspace = call.workspace
    own = InstrumentedSample.of(workspace, call.command.name)
    if not (call[FORCE_NONROBUST] and own.robust) or workspace.e.macros["estimator"] == "gmm":
        test(workspace, own)
        return
    test(workspace, own.as_if_unadjusted())
    plain, is_2sls = workspace.r.values, workspace.e.macros["estimator"] == "2sls"
    if is_2sls and (with_clusters or own.sample.sampling.clusters is None):
        test(workspace, own)
    workspace.r = Results({**plain, **workspace.r.values})


def _endogeneity(workspace: Workspace, own: InstrumentedSample) -> None:
    out = workspace.out
    sample, count, errors = own.sample, len(own.endogenous), own.first_stage_errors()
    sample.residuals()
    if workspace.e.macros["estimator"] == "liml":
        raise StataError(498, "estat endogenous is not available after LIML estimation")
    if workspace.e.macros["estimator"] == "gmm":
        _difference_test(workspace, own)
        return
    y, regressors = sample.cases.outcomes, (own.exogenous, own.endogenous)
    plain, wider = (
        sample.regress(y, *regressors),
        sample.regress(y, *regressors, errors, robust=own.robust),
    )
    f, freedom = own.f_of_last(wider, count)
    p_f = upper_tail(f, count, freedom)
    for line in ("", "  Tests of endogeneity", "  H0: Variables are exogenous", ""):
        out.line(line)
    if not own.robust:
        durbin = own.nobs * (1 - wider.residual_squares / plain.residual_squares)
        stored = {"durbin": durbin, "p_durbin": upper_tail(durbin, count, None)}
        _show(out, f"Durbin (score) chi2({count})", 31, *stored.values())
        _show(out, f"Wu\N{EN DASH}Hausman F({count},{freedom:.0f})", 31, f, p_f)
        workspace.r = Results(stored | {"df": count, "wu": f, "p_wu": p_f, "wudf_r": freedom})
        return
    stored = {}
    if sample.sampling.clusters is None:
        score = own.score_statistic(plain.residuals, sample.partialled(errors, *regressors))
        stored = {"r_score": score, "p_r_score": upper_tail(score, count, None)}
        _show(out, f"Robust score chi2({count})", 31, *stored.values())
    _show(out, f"Robust regression F({count},{freedom:.0f})", 31, f, p_f)
    workspace.r = Results(
        stored | {"regF": f, "p_regF": p_f, "regFdf_n": count, "regFdf_d": freedom}
    )


def _difference_test(workspace: Workspace, own: InstrumentedSample) -> None:
    e, out, cases, count = workspace.e, workspace.out, own.sample.cases, len(own.endogenous)
    if "center" in e.macros or "iterations" in e.scalars:
        raise StataError(498, "estat endogenous is not supported by stcmd after center or igmm")
    weighting = record_of(e, GmmFit, "estat endogenous", "ivregress").weighting
    plain = Sampling(own.sample.sampling.weights, own.sample.sampling.replicated)
    sampling = with_dependence(plain, weighting, cases.data, cases.rows)
    c = own.partialled(sampling, weighting.robust).exogeneity(range(count))
    p = upper_tail(c, count, None)
    title = "  Test of endogeneity (orthogonality conditions)"
    for line in ("", title, "  H0: Variables are exogenous", ""):
        out.line(line)
    _show(out, f"GMM C statistic chi2({count})", 0, c, p)
    workspace.r = Results({"C": c, "p_C": p, "df": count})


def _overid_of_the_fit(workspace: Workspace, own: InstrumentedSample, tested: int) -> None:
    """After liml and gmm the tests follow from the minimised criterion."""
    e, out = workspace.e.scalars, workspace.out
    if "J" in e:
        p = upper_tail(e["J"], tested, None)
        for line in ("", "  Test of overidentifying restriction:", ""):
            out.line(line)
        _show(out, f"Hansen's J chi2({tested})", 0, e["J"], p)
        workspace.r = Results({"HansenJ": e["J"], "J_df": tested, "p_HansenJ": p})
        return
    if own.robust:
        message = "robust tests of overidentifying restrictions after LIML estimation not available"
        raise StataError(498, message, "ivreg2 with liml and robust gives Hansen's J")
    freedom = own.first_stage_freedom
    ar, basmann = own.nobs * (e["kappa"] - 1), (e["kappa"] - 1) * freedom / tested
    p_ar, p_basmann = upper_tail(ar, tested, None), upper_tail(basmann, tested, freedom)
    for line in ("", "  Tests of overidentifying restrictions:", ""):
        out.line(line)
    _show(out, f"Anderson\N{EN DASH}Rubin chi2({tested})", 22, ar, p_ar)
    _show(out, f"Basmann F({tested}, {freedom:.0f})", 22, basmann, p_basmann)
    workspace.r = Results(
        {"ar": ar, "p_ar": p_ar, "ar_df": tested, "basmann": basmann, "p_basmann": p_basmann}
        | {"basmann_df_n": tested, "basmann_df_d": freedom}
    )


@command(
    "estat OVERid",
    "After ivregress, test the overidentifying restrictions",
    notes="Sargan's and Basmann's test; with robust errors, Wooldridge's score test. After liml, "
    "Anderson and Rubin's and Basmann's; after gmm, Hansen's J.",
    stores={
        "r(sargan), r(basmann), r(score), r(df)": "the tests; r(p_sargan) and so on their p-values",
        "r(ar), r(HansenJ)": "those after liml and gmm",
    },
    options=[FORCE_NONROBUST],
    examples=[_FIT + "estat overid"],
)
def overid(workspace: Workspace, call: Call) -> None:
    _run_tests(call, _overidentification, with_clusters=False)


def _overidentification(workspace: Workspace, own: InstrumentedSample) -> None:
    out = workspace.out
    sample, tested = own.sample, len(own.excluded) - len(own.endogenous)
    if not tested:
        raise StataError(498, "no overidentifying restrictions")
    if workspace.e.macros["estimator"] != "2sls":
        _overid_of_the_fit(workspace, own, tested)
        return
    if sample.sampling.clusters is not None:
        message = "robust tests of overidentifying restrictions after 2SLS estimation not available"
        raise StataError(498, f"{message} with cluster-robust standard errors")
    residuals = sample.residuals()
    if own.robust:
        fitted = own.endogenous - own.first_stage_errors()
        tests = {
            "score": own.score_statistic(
                residuals,
                _spanning(
                    sample.partialled(own.excluded, own.exogenous, fitted), own.excluded, tested
                ),
            )
        }
    else:
        left = sample.regress(residuals, own.exogenous, own.excluded).residual_squares
        share = 1 - left / sample.squares(residuals)
        tests = {
            "sargan": own.nobs * share,
            "basmann": own.first_stage_freedom * share / (1 - share),
        }
    out.line()
    out.line(f"  Test{'s' * (len(tests) > 1)} of overidentifying restrictions:")
    out.line()
    stored: dict[str, float] = {"df": tested}
    for name, statistic in tests.items():
        stored |= {name: statistic, f"p_{name}": upper_tail(statistic, tested, None)}
        label = {"sargan": "Sargan (score)"}.get(name, name.capitalize())
        _show(out, f"{label} chi2({tested})", 22, statistic, stored[f"p_{name}"])
    workspace.r = Results(stored)


def _spanning(partialled: Array, instruments: Array, count: int) -> Array:
    """The `count` directions that are left of the instruments; the rest is rounding error."""
    scaled = partialled / instruments.std(axis=1, keepdims=True)
    return np.linalg.eigh(scaled @ scaled.T)[1][:, -count:].T @ scaled
