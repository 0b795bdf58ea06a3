"""poisson: regression for counts."""

import numpy as np

from stcmd.commands.models.design import offset_name, read_offset
from stcmd.commands.models.likelihood_models import (
    FITTING_OPTIONS,
    SYNTAX,
    VCE,
    fit_and_post,
    report_convergence,
    show_model,
)
from stcmd.commands.models.model_sample import model_sample
from stcmd.commands.models.variance_options import read_vce
from stcmd.commands.results.estimation import DISPLAY_OPTIONS, is_replay, refuse_on_replay
from stcmd.data.factors import expand
from stcmd.engines.families import POISSON
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import VARNAME
from stcmd.language.parsing.varlists import parse_terms, split_depvar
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
    options=[
        Option("Exposure", "include ln(varname) with its coefficient fixed at 1", VARNAME),
        *FITTING_OPTIONS,
        Option("IRr", "show incidence-rate ratios"),
        *DISPLAY_OPTIONS,
    ],
    examples=["sysuse auto\npoisson rep78 mpg i.foreign, irr vce(robust)"],
    shared=SYNTAX,
)
def poisson(workspace: Workspace, call: Call) -> None:
    replay = is_replay(workspace, call)
    if replay:
        refuse_on_replay(call, ["irr"])
    else:
        _estimate(workspace, call)
    show_model(workspace, call, "IRR" if call.options["irr"] else "", "baseline incidence rate")
    report_convergence(workspace, replay)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, out, options = workspace.data, workspace.out, call.options
    offset, exposure = options["offset"], options["exposure"]
    depvar, terms = split_depvar(parse_terms(call.arguments.body, data))
    variables = [depvar, *filter(None, [offset, exposure])]
    rows = model_sample(call, read_vce(call, VCE), variables, terms, normalised=False)
    y = rows.values(depvar)
    if y.min() < 0:
        raise StataError(459, f"{depvar} must be greater than or equal to zero")
    if not y.any():
        raise StataError(498, f"{depvar} is zero for all observations")
    offsets = read_offset(data, offset, exposure, rows.sample)
    if (y != np.trunc(y)).any():
        for line in _NONCOUNT_ROBUST if rows.vce.robust else _NONCOUNT:
            out.line(line)
    columns = expand(terms, data, rows.sample.rows, constant=not options["noconstant"])
    about = {
        "depvar": depvar,
        "title": "Poisson regression",
        "offset": offset_name(offset, exposure),
    }
    fit = fit_and_post(call, POISSON, rows, columns, y, offsets, about)
    if vanishing := np.count_nonzero((y == 0) & (fit.means < _VANISHING * y.mean())):
        out.hint(
            f"hint: the fitted count is next to 0 in {counted(vanishing, 'observation')}; "
            "if a variable marks only zero counts, its coefficient has no finite estimate"
        )
