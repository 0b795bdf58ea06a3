"""The declarations of the eleven inference commands."""

from stcmd.commands.inference.estimators import ESTIMATORS
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.lassos.options import LOG, RSEED, SELECTION
from stcmd.estimation.variance import variance_options
from stcmd.language.declaration import By, Option, Syntax
from stcmd.language.parsing.options import VARNAME, choice, integer, raw

_TUNED = "varlist, selection() grid() stop() tolerance() dtolerance() cvtolerance()"
_CROSS_FITTING = [
    Option("XFOLDs", "the number of folds; the default is 10", integer(2), default=10),
    Option("RESAMPle", "average over this many splits; 10 if typed alone", integer(1), 1, bare=10),
    Option(
        "TECHnique", "solve in each fold (dml1) or jointly (dml2)", choice("dml1", "dml2"), "dml2"
    ),
    Option("CLUSTERFolds", "with clusters, keep each whole in the folds and scores; not in Stata"),
]
_CENTER = Option(
    "CENTer",
    "always or never measure the variables of interest from their means; by default only where "
    "Stata's uncentred form gives another answer; not in Stata",
    negatable=True,
    default=None,
)
_SMALL = Option(
    "small",
    "widen robust standard errors where a few observations or clusters carry the estimate; with "
    "cross-fitting and clusters it implies clusterfolds; not in Stata",
)
_ONE_PASS = Option("onepass", "keep each fold's errors out of its instrument; not in Stata")
_COEF = Option("coef", "show coefficients, not ratios")
_OFFSET = Option("OFFset", "a variable whose coefficient is 1", VARNAME)
_MODEL_OPTIONS = {
    "logit": [_OFFSET, Option("or", "show odds ratios; the default"), _COEF],
    "poisson": [
        _OFFSET,
        Option("EXPosure", "a variable whose logarithm has coefficient 1", VARNAME),
        Option("irr", "show incidence-rate ratios; the default"),
        _COEF,
    ],
}
_EXAMPLE_AND_USAGE = {
    "linear": ("outcome d1", "depvar varsofinterest"),
    "logit": ("y d1 i.d2", "depvar varsofinterest"),
    "poisson": ("y d1", "depvar varsofinterest"),
    "instrumented": ("outcome d1 (endog = z1-z100)", "depvar [exovars] (endovars = instrumvars)"),
}


def syntax(name: str) -> Syntax:
    estimator = ESTIMATORS[name]
    cross_fits, instrumented = estimator.cross_fits, estimator.instrumented
    options = [
        Option("CONTrols", "the controls; required", raw("[(alwaysvars)] othervars")),
        SELECTION,
        *(_CROSS_FITTING if cross_fits else []),
        *([_ONE_PASS] if cross_fits and instrumented else []),
        *([_CENTER] if estimator.method != "ds" and estimator.family != "linear" else []),
        Option("MISSingok", "take back observations that lack only variables not selected"),
        *_MODEL_OPTIONS.get(estimator.family, []),
        *variance_options(estimator.variance_kinds, replicated=False),
        _SMALL,
        LOG,
        Option("VERBose", "show each lasso's iterations"),
        RSEED,
        Option(
            "lasso", "settings for the lassos of some variables, or *", raw(_TUNED), repeatable=True
        ),
        Option(
            "SQRTlasso",
            "the same as square-root lassos; alone, for all linear ones",
            raw(_TUNED),
            bare="",
            repeatable=True,
        ),
        Option("REESTimate", "fit again with the lambdas chosen by lassoselect"),
        *DISPLAY_OPTIONS,
    ]
    stores = {
        "e(N), e(N_clust)": "observations and clusters",
        "e(b), e(V), r(table)": "coefficients, their variance, and the table",
        "e(chi2), e(df), e(p), e(rank)": "the Wald test of the variables of interest",
        "e(k_controls), e(k_controls_sel)": "candidate and selected controls",
        "e(varsofinterest), e(controls), e(controls_sel), e(lasso_depvars)": "their names",
        "e(rngstate)": "the state of the random-number stream at the start",
        "e(warnings)": "a key for each note that the results may mislead",
        "e(sample)": "the estimation sample",
    }
    if cross_fits:
        stores["e(n_xfolds), e(n_resample)"] = "folds and resamples"
    if instrumented:
        stores["e(k_inst), e(k_inst_sel)"] = "candidate and selected instruments"
        stores["e(exog), e(endog), e(inst), e(inst_sel)"] = "the names of each kind of variable"
    variables, usage = _EXAMPLE_AND_USAGE["instrumented" if instrumented else estimator.family]
    seed = " rseed(1) nolog" if cross_fits else ""
    return {
        "usage": usage,
        "qualifiers": "if in",
        "by": By.EACH_GROUP,
        "options": options,
        "stores": stores,
        "notes": "Controls in parentheses are always included, and the lassos choose among the "
        "rest. Every level of a factor variable is a candidate. The default is selection(plugin). "
        "Typed without a model, the command shows its last results again.",
        "examples": [f"sysuse synthetic\n{name} {variables}, controls(x1-x100){seed}"],
    }
