"""xtreg: the fixed-effects, random-effects, between and maximum-likelihood estimators."""

import numpy as np

from stcmd.commands.panels.structure import PANEL, panel_variable, require_nested
from stcmd.commands.panels.xtreg_display import THETA, show_xtreg
from stcmd.commands.panels.xtreg_fits import (
    PanelData,
    between_effects,
    fixed_effects,
    random_effects,
)
from stcmd.commands.panels.xtreg_mle import estimate_by_likelihood
from stcmd.commands.panels.xtreg_model import PanelModel
from stcmd.data.factors import expand
from stcmd.data.time_series import Timing
from stcmd.engines.regression.panels import Panels
from stcmd.errors import StataError
from stcmd.estimation.absorbed.terms import AbsorbedTerm
from stcmd.estimation.dependence import cells_of, multiway_advice
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.linear_summary import post_linear
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import STORES, ModelSample, model_sample, report_dropped
from stcmd.estimation.variance import Vce, read_vce, variance_options
from stcmd.language.advice import advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import one_of
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.workspace import Workspace

_VCE = ("conventional", "Robust")
_ONLY_WITH = {"sa": "re", "theta": "re", "wls": "be", "dfadj": "fe", "nolog": "mle"}


@command(
    "xtreg",
    "Linear regression on a panel, with fixed, random or between effects",
    usage="depvar [indepvars]",
    qualifiers="if in",
    weights=("aweight", "fweight", "pweight"),
    by=By.EACH_GROUP,
    options=[
        Option("fe", "fixed effects: the within estimator"),
        Option("re", "random effects, by generalised least squares; the default"),
        Option("be", "the regression of the panels' means"),
        Option("mle", "random effects, by maximum likelihood"),
        Option("NOLOg", "with mle; accepted, as there is no iteration log"),
        Option("sa", "with re, the small-sample variance components for unbalanced panels"),
        Option("wls", "with be, weight the panels by their sizes"),
        Option("nonest", "allow panels that are not nested within clusters"),
        Option("dfadj", "with fe and clusters, count the effects as parameters, as areg does"),
        PANEL,
        *variance_options(_VCE, multiway=True),
        THETA,
        *DISPLAY_OPTIONS,
    ],
    notes="vce(robust) clusters on the panels. Only fe takes weights, and they must be constant "
    "within panels. predict takes xb, stdp, u, e, ue and xbu. The estimators pa and cre are "
    "not built.",
    stores={
        **STORES,
        "e(N_g), e(g_min), e(g_avg), e(g_max)": "the number of panels, and their sizes",
        "e(r2_w), e(r2_b), e(r2_o)": "R-squared within, between and overall",
        "e(sigma_u), e(sigma_e), e(rho)": "the spread of effects and errors; the effects' share",
        "e(F), e(chi2)": "the test that all slopes are zero",
        "e(F_f), e(corr)": "with fe, the test of equal effects, and their correlation with xb",
        "e(ll), e(chi2_c)": "with mle, the log likelihood, and the test that sigma_u is 0",
        "e(theta)": "with re on a balanced panel, the share of the means that is taken off",
    },
    examples=["sysuse auto\nxtset turn\nxtreg price weight, fe\nxtreg price weight, re theta"],
)
def xtreg(workspace: Workspace, call: Call) -> None:
    panel = call[PANEL] or Timing.of(workspace.data).panel
    run_estimator(call, _estimate, show_xtreg, [THETA], resampled=panel)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, options, panel = workspace.data, call.options, panel_variable(call)
    kind, vce = one_of(options, "fe", "re", "be", "mle") or "re", read_vce(call, _VCE)
    for option, own in _ONLY_WITH.items():
        if options[option] and kind != own:
            raise StataError(198, f"option {option} not allowed", f"it goes with {own}", option)
    if call.arguments.weight and kind != "fe":
        raise StataError(101, "weights not allowed", "only xtreg, fe takes them")
    if vce.robust and kind == "be":
        raise StataError(198, f"vcetype '{vce.kind}' not allowed", "use vce(bootstrap) with be")
    depvar, terms = split_depvar(parse_terms(call.arguments.body, data))
    clustered = Vce("cluster", panel) if vce.kind == "robust" else vce
    rows = model_sample(call, clustered, [depvar], terms, True, [panel])
    if rows.sampling.whole_nobs < 2:
        raise StataError(2001, "insufficient observations")
    panels = Panels(cells_of(panel, data, rows.sample.rows).codes)
    _require_constant_weights(rows, panels, panel)
    if kind == "mle" and (options["nonest"] or rows.sampling.multiway):
        raise StataError(198, "mle takes one cluster variable, with the panels nested within it")
    if not options["nonest"]:
        require_nested(rows, panels, panel)
    model = PanelData(rows, panels, depvar, expand(terms, data, rows.sample.rows))
    record, about = PanelModel((AbsorbedTerm(panel),)), {"ivar": panel, "vce": vce.kind}
    if kind == "mle":
        estimate_by_likelihood(call, model, {**about, "model": "ml"}, record)
        return
    if kind == "fe":
        fit, columns, stored = fixed_effects(model, options["dfadj"])
    elif kind == "be":
        fit, columns, stored = between_effects(model, options["wls"])
    else:
        fit, columns, stored = random_effects(model, options["sa"])
    report_dropped(workspace.out, columns)
    post_linear(call, rows, depvar, columns, fit, {**stored, **about, "model": kind}, record)
    advise(workspace, multiway_advice(fit, rows.sampling), "e")


def _require_constant_weights(rows: ModelSample, panels: Panels, panel: str) -> None:
    if (weights := rows.sample.weights) is not None:
        typical = np.empty(len(panels.sizes))
        typical[panels.codes] = weights
        if (typical[panels.codes] != weights).any():
            hint = "areg and reghdfe take weights that vary"
            raise StataError(199, f"weight must be constant within {panel}", hint)
