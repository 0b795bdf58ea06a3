"""The header, table and notes of lasso inference."""

from itertools import chain, repeat

from stcmd.commands.inference.estimators import Estimator
from stcmd.commands.inference.record import InferenceRecord
from stcmd.data.formats import format_value
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.fitted import record_of
from stcmd.language.advice import advise
from stcmd.language.binding import Call
from stcmd.language.parsing.options import one_of
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_HEADER_COUNTS = {
    "N": "Number of obs",
    "k_controls": "Number of controls",
    "k_inst": "Number of instruments",
    "k_controls_sel": "Number of selected controls",
    "k_inst_sel": "Number of selected instruments",
    "n_xfolds": "Number of folds in cross-fit",
    "n_resample": "Number of resamples",
}
_RATIO_HEADINGS = {"logit": "Odds ratio", "poisson": "IRR"}


def show_results(workspace: Workspace, call: Call) -> None:
    out, macros = workspace.out, workspace.e.macros
    record = record_of(workspace.e, InferenceRecord, "replay", "a lasso inference command")
    as_ratios = one_of(call.options, "coef", "or", "irr") != "coef"
    out.line()
    if not call.options["noheader"]:
        _print_header(workspace, record.estimator)
        out.line()
    show_coefficients(
        workspace, call, _RATIO_HEADINGS.get(record.estimator.family, "") if as_ratios else ""
    )
    for key, label in (("endog", "Endogenous:"), ("exog", "Exogenous: ")):
        if key in macros:
            out.line(f"{label} {macros[key]}")
    out.note(
        "The chi-squared statistic tests that all coefficients of interest are zero. "
        "Lassos chose the controls; lassoinfo shows how many each one kept."
    )
    if "clustvar" in macros:
        out.note(f"The lassos allow for the clusters in {macros['clustvar']}.")
    advise(workspace, record.warnings, "e")
    if any(lasso.refit is None for lasso in record.lassos):
        out.note(f"The choices made with lassoselect take effect with {macros['cmd']}, reestimate.")


def _print_header(workspace: Workspace, estimator: Estimator) -> None:
    scalars, macros = workspace.e.scalars, workspace.e.macros
    rows = {
        label: f"{scalars[key]:,.0f}" for key, label in _HEADER_COUNTS.items() if key in scalars
    }
    rows[f"Wald chi2({scalars['df']:.0f})"] = format_value(scalars["chi2"], "%10.2f")
    rows["Prob > chi2"] = format_value(scalars["p"], "%10.4f")
    titles = macros["title"].replace("partialing-out ", "partialing-out\n").splitlines()
    indent = 35 if estimator.instrumented else 38 if estimator.method == "ds" else 37
    for title, label in zip(chain(titles, repeat("")), rows, strict=False):
        workspace.out.line(
            f"{title:<{indent}}{label:<{66 - indent}}=", result(rows[label].rjust(11))
        )
