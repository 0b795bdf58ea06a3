"""What logit and probit share: perfect predictors, and outcomes that the fit determines."""

from collections.abc import Sequence

import numpy as np

from stcmd.data.factors import expand
from stcmd.engines.regression.separation import completely_determined
from stcmd.estimation.display import show_likelihood_model
from stcmd.estimation.few_events import few_events_advice
from stcmd.estimation.likelihood import (
    FITTING_OPTIONS,
    OFFSET,
    SYNTAX,
    main_equation,
    maximise,
    post_likelihood,
    read_model,
)
from stcmd.estimation.models.binary import BinaryModel
from stcmd.estimation.perfect_prediction import (
    Rule,
    drop_perfect_predictors,
    require_both_outcomes,
)
from stcmd.estimation.sample import NO_CONSTANT
from stcmd.estimation.unbounded import separation_advice
from stcmd.language.binding import Call
from stcmd.language.declaration import Option, Syntax
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace

_UNCERTAIN_INDEX = 4.0  # up to here, no probability is next to 0 or 1
_AS_IS = Option("asis", "keep variables that predict the outcome perfectly")
BINARY_OPTIONS: Sequence[Option] = [*FITTING_OPTIONS, _AS_IS]
BINARY_SYNTAX: Syntax = {
    **SYNTAX,
    "notes": "An outcome of 0 is a failure and any other number a success. A variable that "
    "predicts the outcome perfectly is dropped, with the observations that it predicts.",
}


def estimate_binary(
    call: Call, model: type[BinaryModel], title: str, log_by_default: bool = True
) -> None:
    depvar, terms, rows = read_model(call)
    success, constant = rows.values(depvar) != 0, not call[NO_CONSTANT]
    require_both_outcomes(success)
    columns, rules = expand(terms, rows.data, rows.sample.rows, constant=constant), list[Rule]()
    if not call[_AS_IS]:
        out = call.workspace.out
        rows, columns, rules = drop_perfect_predictors(out, rows, columns, success, constant)
        success = rows.values(depvar) != 0
    equations = [main_equation(call, depvar, rows, columns, [rule.column for rule in rules])]
    y = success.astype(np.float64)
    fit = maximise(call, model.likelihood, rows, equations, y, log_by_default=log_by_default)
    counts = rows.sampling.weights if rows.sampling.replicated else np.ones(len(y))
    far = np.flatnonzero(np.abs(fit.indexes[0]) > _UNCERTAIN_INDEX)
    failures, successes = completely_determined(
        model.likelihood.mean(fit.indexes[0, far]), success[far], counts[far]
    )
    about: dict[str, Stored] = {
        "depvar": depvar,
        "title": title,
        "N_cdf": failures,
        "N_cds": successes,
    }
    events = min({"event": counts @ y, "non-event": counts @ (1 - y)}.items(), key=lambda n: n[1])
    slopes = equations[0].regressors.design.width
    advice = separation_advice(fit, equations) or few_events_advice(depvar, dict([events]), slopes)
    # With an offset, the first iteration is not the best fit without slopes.
    post_likelihood(
        call, fit, rows, equations, model(tuple(rules)), about, not call[OFFSET], advice=advice
    )


def show_binary(workspace: Workspace, call: Call, exponentiated: str = "") -> None:
    show_likelihood_model(workspace, call, exponentiated, "baseline odds")
    failures, successes = (workspace.e.scalars[name] for name in ("N_cdf", "N_cds"))
    if failures or successes:
        workspace.out.note(
            f"{failures:.0f} failure{'s' * (failures != 1)} and "
            f"{successes:.0f} success{'es' * (successes != 1)} completely determined."
        )
