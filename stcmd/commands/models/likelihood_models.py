"""What logit and poisson share: fitting, the iteration log, e() and the header."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.models.glm_predictions import GlmModel
from stcmd.commands.models.model_sample import (
    CONSTANT,
    NO_CONSTANT,
    STORES,
    ModelSample,
    report_dropped,
)
from stcmd.commands.models.perfect_prediction import Rule
from stcmd.commands.models.variance_options import variance_options
from stcmd.commands.results.estimation import post_estimates, show_coefficients, spread_variance
from stcmd.data.factors import Column
from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.engines.families import POISSON, Family
from stcmd.engines.glm import MOST_ITERATIONS, not_converged
from stcmd.engines.regression.likelihood import Likelihood, maximum_likelihood
from stcmd.engines.regression.wald import upper_tail
from stcmd.language.binding import Call
from stcmd.language.declaration import By, Option, Syntax
from stcmd.language.parsing.options import VARNAME, integer
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text, fixed_text, header
from stcmd.output.text import as_line, result

VCE = ("oim", "Robust")
FITTING_OPTIONS = [
    NO_CONSTANT,
    Option("OFFset", "include a variable with its coefficient fixed at 1", VARNAME),
    *variance_options(VCE),
    Option("LOg", "show the iteration log", negatable=True),
    Option("ITERate", "the most iterations", integer(0, 16_000), default=MOST_ITERATIONS),
]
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


def fit_and_post(
    call: Call,
    family: Family,
    rows: ModelSample,
    columns: Sequence[Column],
    y: Array,
    offset: Array,
    about: Mapping[str, Stored],
    rules: Sequence[Rule] = (),
) -> Likelihood:
    """Fit the model and set e(). `about` has e(depvar), e(title) and e(offset)."""
    workspace, options = call.workspace, call.options
    constant, robust = not options["noconstant"], rows.vce.robust
    regressors, marked = rows.regressors(columns, constant)
    already_noted = {rule.column.parts for rule in rules}
    report_dropped(workspace.out, [c for c in marked if c.parts not in already_noted])
    fit = maximum_likelihood(
        regressors, family, y, offset, rows.sampling, robust, options["iterate"]
    )
    criterion = "log pseudolikelihood" if robust else "log likelihood"
    if options["log"] or (options["log"] is None and call.command.name != "logistic"):
        workspace.out.line()
        for i, value in enumerate(fit.log_likelihoods):
            lead = f"Iteration {i}:".ljust(14) + f"{criterion.capitalize()} = "
            workspace.out.line(lead, result(format_value(value, "%10.0g")))
    slopes = tuple(column for column in marked if not column.status)
    marked += [CONSTANT] * constant
    # With an offset, the logit's first iteration is not the best fit without slopes.
    has_null = constant and (family is POISSON or not about["offset"])
    equation = str(about["depvar"])
    stored: dict[str, Stored] = {
        "rank": fit.rank,
        "N": rows.sampling.nobs,
        "ic": len(fit.log_likelihoods) - 1,
        "k": len(marked),
        "k_eq": 1,
        "k_dv": 1,
        "converged": float(fit.converged),
        "rc": 0 if fit.converged else 430,
        "k_eq_model": 1,
        **_model_test(fit, has_null, robust),
        "cmdline": call.line,
        "cmd": call.command.name,
        **about,
        "opt": "moptimize",
        "vce": rows.vce.kind,
        "crittype": criterion,
        "ml_method": "d2",
        "technique": "nr",
        "which": "max",
        **rows.stored(),
        "ilog": Matrix.of((*fit.log_likelihoods[-20:], *[0.0] * 20)[:20]),
    }
    if robust:
        conventional = fit.coordinates.original_variance(fit.working_bread)
        stored["V_modelbased"] = spread_variance(marked, conventional, equation)
    detail = GlmModel(fit.coordinates, fit.working_variance, slopes, family, tuple(rules))
    mask = rows.sample.mask
    post_estimates(
        workspace, stored, marked, fit.coefficients, fit.variance, mask, equation, detail
    )
    return fit


def add_to_estimates(workspace: Workspace, more: Mapping[str, Stored]) -> None:
    workspace.e = replace(workspace.e, values={**workspace.e.values, **more})


def _model_test(fit: Likelihood, has_null: bool, robust: bool) -> dict[str, Stored]:
    null, reached = fit.log_likelihoods[0], fit.log_likelihoods[-1]
    by_ratio = has_null and not robust
    chi2, tested = (
        (max(2 * (reached - null), 0), len(fit.kept)) if by_ratio else fit.test_of_slopes()
    )
    stored: dict[str, Stored] = {
        "ll": reached,
        "df_m": tested,
        "chi2": chi2,
        "p": upper_tail(chi2, tested, None),
        "chi2type": "LR" if by_ratio else "Wald",
    }
    if has_null:
        stored |= {"ll_0": null, "r2_p": max(1 - reached / null, 0) if null else np.nan}
    return stored


def show_model(workspace: Workspace, call: Call, exponentiated: str, baseline: str) -> None:
    """`baseline` says what the constant stands for when coefficients are exponentiated."""
    out, e, macros = workspace.out, workspace.e.scalars, workspace.e.macros
    if not call.options["noheader"]:
        statistics = [
            ("Number of obs", count_text(e["N"])),
            (f"{macros['chi2type']} chi2({e['df_m']:.0f})", fixed_text(e["chi2"], 2)),
            ("Prob > chi2", fixed_text(e["p"])),
            *([("Pseudo R2", fixed_text(e["r2_p"]))] if "r2_p" in e else []),
        ]
        value = result(format_value(e["ll"], "%10.0g").strip())
        likelihood = as_line(f"{macros['crittype'].capitalize()} = ", value)
        out.line()
        out.table(header([macros["title"], *[""] * (len(statistics) - 2), likelihood], statistics))
    out.line()
    show_coefficients(workspace, call, exponentiated)
    if exponentiated and CONSTANT in workspace.e.columns and not call.options["coeflegend"]:
        out.note(f"_cons estimates {baseline}.")


def report_convergence(workspace: Workspace, replay: bool) -> None:
    """Without convergence the last step stays in e(), but the command fails and a replay warns."""
    if workspace.e.scalars["converged"]:
        return
    if not replay:
        error = not_converged()
        error.keep_changes = True
        raise error
    workspace.out.line("Warning: Convergence not achieved.")
