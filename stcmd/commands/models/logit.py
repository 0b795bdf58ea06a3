"""logit and logistic."""

import numpy as np

from stcmd.commands.models.design import read_offset
from stcmd.commands.models.likelihood_models import (
    FITTING_OPTIONS,
    SYNTAX,
    VCE,
    add_to_estimates,
    fit_and_post,
    report_convergence,
    show_model,
)
from stcmd.commands.models.model_sample import model_sample
from stcmd.commands.models.perfect_prediction import (
    Rule,
    drop_perfect_predictors,
    require_both_outcomes,
)
from stcmd.commands.models.variance_options import read_vce
from stcmd.commands.results.estimation import DISPLAY_OPTIONS, is_replay, refuse_on_replay
from stcmd.data.factors import expand
from stcmd.engines.families import LOGIT
from stcmd.engines.regression.separation import completely_determined
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.workspace import Workspace

_SYNTAX: Syntax = {
    **SYNTAX,
    "options": [
        *FITTING_OPTIONS,
        Option("asis", "keep variables that predict the outcome perfectly"),
        Option("or", "show odds ratios; the default of logistic"),
        Option("coef", "show coefficients; the default of logit"),
        *DISPLAY_OPTIONS,
    ],
    "notes": "An outcome of 0 is a failure and any other number a success. A variable that "
    "predicts the outcome perfectly is dropped, with the observations that it predicts.",
}


@command(
    "logit",
    "Logistic regression, showing coefficients",
    examples=["sysuse auto\nlogit foreign mpg weight\nlogit, or"],
    shared=_SYNTAX,
)
@command(
    "logistic",
    "Logistic regression, showing odds ratios",
    examples=["sysuse auto\nlogistic foreign mpg i.rep78, vce(robust)"],
    shared=_SYNTAX,
)
def logit(workspace: Workspace, call: Call) -> None:
    options = call.options
    if options["or"] and options["coef"]:
        raise StataError(198, "options or and coef may not be combined")
    replay = is_replay(workspace, call, ("logit", "logistic"))
    if replay:
        refuse_on_replay(call, ("or", "coef"))
    else:
        _estimate(workspace, call)
    odds = options["or"] or (call.command.name == "logistic" and not options["coef"])
    show_model(workspace, call, "Odds ratio" if odds else "", "baseline odds")
    failures, successes = (workspace.e.scalars[name] for name in ("N_cdf", "N_cds"))
    if failures or successes:
        workspace.out.note(
            f"{failures:.0f} failure{'s' * (failures != 1)} and "
            f"{successes:.0f} success{'es' * (successes != 1)} completely determined."
        )
    report_convergence(workspace, replay)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, offset, constant = workspace.data, call.options["offset"], not call.options["noconstant"]
    depvar, terms = split_depvar(parse_terms(call.arguments.body, data))
    variables = [depvar, *filter(None, [offset])]
    rows = model_sample(call, read_vce(call, VCE), variables, terms, normalised=False)
    success = rows.values(depvar) != 0
    require_both_outcomes(success)
    columns, rules = expand(terms, data, rows.sample.rows, constant=constant), list[Rule]()
    if not call.options["asis"]:
        rows, columns, rules = drop_perfect_predictors(
            workspace.out, rows, columns, success, constant
        )
        success = rows.values(depvar) != 0
    about = {"depvar": depvar, "title": "Logistic regression", "offset": offset or ""}
    offsets = read_offset(data, offset, None, rows.sample)
    fit = fit_and_post(
        call, LOGIT, rows, columns, success.astype(np.float64), offsets, about, rules
    )
    counts = rows.sampling.weights if rows.sampling.replicated else np.ones(len(success))
    failures, successes = completely_determined(fit.means, success, counts)
    add_to_estimates(workspace, {"N_cdf": failures, "N_cds": successes})
