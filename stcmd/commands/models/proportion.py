"""proportion."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from stcmd.commands.models.subgroups import (
    SUBGROUP_SYNTAX,
    Subgroups,
    show_subgroups,
    subgroup_options,
)
from stcmd.data.matrix import Matrix
from stcmd.data.missing import missing_to_nan
from stcmd.engines.descriptive.intervals import binomial_limits
from stcmd.engines.regression.means import group_means
from stcmd.errors import StataError
from stcmd.estimation.run import run_estimator
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import choice
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficients import CoefficientTable

_KINDS = choice("logit", "AGRESti", "exact", "JEFFreys", "NORMal", "wald", "WILson")
_INTERVAL = Option("CITYPE", "the kind of interval", _KINDS, "logit")
_PERCENT = Option("PERCENT", "show percentages")


@command(
    "PROPortion",
    "Estimate the proportion at each level, likewise",
    SUBGROUP_SYNTAX,
    options=[_INTERVAL, _PERCENT, *subgroup_options()],
    notes="A proportion is named as in _b[1.foreign], or after over() as in _b[3.rep78@1.foreign].",
    examples=["sysuse auto\nproportion rep78, over(foreign)"],
)
def proportion(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show, [_INTERVAL, _PERCENT])


def _estimate(workspace: Workspace, call: Call) -> None:
    typed = parse_terms(call.arguments.body, workspace.data)
    terms = [tuple(replace(factor, categorical=True) for factor in term) for term in typed]
    groups = Subgroups.of(call, terms)
    columns, values = groups.quantities(terms)
    found = group_means(values, groups.codes, groups.rows.sampling, groups.linearised)
    variance = found.variance
    if not (groups.linearised or groups.rows.vce.cluster):
        variance = variance * (1 - 1 / found.counts)  # the binomial's divisor is n
    cells = np.array([np.bincount(groups.codes, each) for each in values]).ravel()
    frequencies = found.means * found.counts if groups.rows.sampling.replicated else cells
    vectors = {"_N": found.counts, "freq": frequencies}
    shares = np.where(cells > 0, np.minimum(found.means, 1), 0)
    groups.post(columns, shares, variance, vectors)


def _show(workspace: Workspace, call: Call) -> None:
    show_subgroups(call, amend=partial(_with_limits, call))


def _with_limits(call: Call, model: CoefficientTable) -> CoefficientTable:
    e, r, kind = call.workspace.e, call.workspace.r, call[_INTERVAL]
    matrix = r.matrices["table"]
    table = missing_to_nan(matrix.values)
    p, errors = table[:2]
    if kind == "logit":
        inside = np.where((p > 0) & (p < 1), p, np.nan)
        margin = table[7] * errors / (inside * (1 - inside))
        table[4:6] = special.expit(special.logit(inside) + np.array([-margin, margin]))
    elif kind not in ("normal", "wald"):
        if e.macros["vce"] != "analytic" or e.macros.get("wtype") == "pweight":
            raise StataError(
                198, f"citype({kind}) needs independent, equally weighted observations"
            )
        counts = (e.matrices[name].values[0] for name in ("freq", "_N"))
        table[4:6] = np.transpose(
            [binomial_limits(k, n, call.level, kind) for k, n in zip(*counts, strict=True)]
        )
    if call[_PERCENT]:
        table[[0, 1, 4, 5]] *= 100
        model = replace(model, heading="Percent")
    amended = Matrix.of(table, matrix.rows, matrix.columns)
    call.workspace.r = Results({**r.values, "table": amended, "citype": kind})
    return replace(model, statistics=table[:6], adjustment=kind.capitalize())
