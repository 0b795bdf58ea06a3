"""sqreg and bsqreg: quantile regressions with bootstrap standard errors."""

from itertools import islice

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import expand
from stcmd.data.formats import general
from stcmd.engines.randomness.resampling import bootstrap_units
from stcmd.engines.regression.quantiles import quantile_fit
from stcmd.engines.regression.regressors import Regressors
from stcmd.errors import StataError
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.post import post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import CONSTANT, STORES, model_sample, report_dropped
from stcmd.estimation.variance import Vce
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Syntax
from stcmd.language.parsing.options import NUMLIST, integer
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text, header

_SYNTAX: Syntax = {
    "usage": "depvar [indepvars]",
    "qualifiers": "if in",
    "by": By.EACH_GROUP,
    "options": [
        Option("Quantiles", "as shares or percentages; the default is .5", NUMLIST, [0.5]),
        Option("Reps", "the number of resamples", integer(2), 20),
        Option("noLOg", "accepted; there is no log").also("noDOts"),
        *DISPLAY_OPTIONS,
    ],
    "stores": STORES,
}


@command(
    "sqreg",
    "Several quantile regressions, with their joint variance from the bootstrap",
    _SYNTAX,
    examples=[
        "sysuse auto\nsqreg price weight, quantiles(.25 .75)\ntest [q25]weight = [q75]weight"
    ],
)
@command("bsqreg", "One quantile regression with bootstrap standard errors", _SYNTAX)
def sqreg(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _estimate(workspace: Workspace, call: Call) -> None:
    quantiles = sorted({q / 100 if q >= 1 else q for q in call.options["quantiles"]})
    is_single, reps = call.command.name == "bsqreg", call.options["reps"]
    if not 0 < quantiles[0] <= quantiles[-1] < 1 or (is_single and quantiles[1:]):
        raise StataError(198, "option quantiles() incorrectly specified")
    depvar, terms = split_depvar(parse_terms(call.arguments.body, workspace.data))
    rows = model_sample(call, Vce("iid"), [depvar], terms, normalised=True)
    x, columns = rows.regressors(expand(terms, rows.data, rows.sample.rows), constant=True)
    report_dropped(workspace.out, columns)
    y, design, ones = rows.values(depvar), rows.design(columns), rows.sampling.weights
    if len(y) <= x.width:
        raise StataError(2001, "insufficient observations")

    def fit(units: Array) -> Array | None:
        own = Regressors.of(design.take_rows(units), ones)
        if own.width < x.width:
            return None
        found = (quantile_fit(own, y[units], ones, quantile) for quantile in quantiles)
        return np.concatenate([own.coordinates.original(each.coefficients) for each in found])

    # A resample in which a coefficient cannot be estimated is drawn again.
    tries = (fit(np.sort(bootstrap_units(workspace.random, len(y)))) for _ in range(20 * reps))
    draws, b = list(islice((own for own in tries if own is not None), reps)), fit(np.arange(len(y)))
    if b is None or len(draws) < reps:
        raise StataError(2001, "too few resamples have all the coefficients")
    names = ["" if is_single else f"q{general(100 * q)}".replace(".", "_") for q in quantiles]
    stored: dict[str, Stored] = {"N": len(y), "df_r": len(y) - x.width, "reps": reps}
    stored |= {
        "cmd": call.command.name,
        "cmdline": call.line,
        "depvar": depvar,
        "vcetype": "Bootstrap",
    }
    shown, variance = [*columns, CONSTANT], np.atleast_2d(np.cov(draws, rowvar=False))
    equations = [name for name in names for _ in shown]
    post_estimates(workspace, stored, shown * len(names), b, variance, rows.sample.mask, equations)


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e.scalars, workspace.out
    if not call.options["noheader"]:
        title = "Simultaneous quantile" if call.command.name == "sqreg" else "Quantile"
        left = [f"{title} regression", f"  bootstrap({e['reps']:.0f}) SEs"]
        out.line()
        out.table(header(left, [("Number of obs", count_text(e["N"]))], 13, 10))
    out.line()
    show_coefficients(workspace, call)
