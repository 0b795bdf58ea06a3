"""poisson: regression for counts."""

import numpy as np

from stcmd.data.factors import expand
from stcmd.estimation.counts import RATE_RATIOS, read_counts
from stcmd.estimation.display import show_likelihood_model
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.few_events import few_events_advice
from stcmd.estimation.likelihood import (
    EXPOSURE,
    FITTING_OPTIONS,
    SYNTAX,
    main_equation,
    maximise,
    post_likelihood,
    read_model,
)
from stcmd.estimation.models.counts import PoissonModel
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import NO_CONSTANT
from stcmd.estimation.unbounded import separation_advice
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

_VANISHING = 1e-6  # of the mean count
_NONCOUNT = (
    "note: noncount dependent variable encountered; if you are fitting an",
    "      exponential-mean model, consider using robust standard errors.",
)
_NONCOUNT_ROBUST = (
    "note: noncount dependent variable encountered; results correspond to an",
    "      exponential-mean model rather than a Poisson model.",
)


@command(
    "poisson",
    "Poisson regression",
    options=[EXPOSURE, *FITTING_OPTIONS, RATE_RATIOS, *DISPLAY_OPTIONS],
    examples=["sysuse auto\npoisson rep78 mpg i.foreign, irr vce(robust)"],
    shared=SYNTAX,
)
def poisson(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show, [RATE_RATIOS])


def _show(workspace: Workspace, call: Call) -> None:
    show_likelihood_model(workspace, call, "IRR" * call[RATE_RATIOS], "baseline incidence rate")


def _estimate(workspace: Workspace, call: Call) -> None:
    out, model = workspace.out, PoissonModel()
    depvar, terms, rows = read_model(call)
    y = read_counts(rows, depvar)
    if is_no_count := (y != np.trunc(y)).any():
        for line in _NONCOUNT_ROBUST if rows.vce.robust else _NONCOUNT:
            out.line(line)
    columns = expand(terms, rows.data, rows.sample.rows, constant=not call[NO_CONSTANT])
    equations = [main_equation(call, depvar, rows, columns)]
    fit = maximise(call, model.likelihood, rows, equations, y)
    about = {"depvar": depvar, "title": "Poisson regression"}
    advice = separation_advice(fit, equations)
    if not (advice or is_no_count):
        events = rows.sampling.weights @ y if rows.sampling.replicated else y.sum()
        advice = few_events_advice(
            depvar, {"event": float(events)}, equations[0].regressors.design.width
        )
    post_likelihood(call, fit, rows, equations, model, about, advice=advice)
    means = model.likelihood.mean(fit.indexes[0])
    if vanishing := np.count_nonzero((y == 0) & (means < _VANISHING * y.mean())):
        out.hint(
            f"hint: the fitted count is next to 0 in {counted(vanishing, 'observation')}; "
            "if a variable marks only zero counts, its coefficient has no finite estimate"
        )
