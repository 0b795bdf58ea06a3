"""mean: means with their standard errors."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column, Factor, expand
from stcmd.data.grouping import distinct, level_codes
from stcmd.data.matrix import Matrix
from stcmd.data.subgroups import SubgroupColumn
from stcmd.engines.regression.means import group_means
from stcmd.engines.regression.wald import wald_statistic
from stcmd.errors import StataError
from stcmd.estimation.display import table_of_estimates
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.post import post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import STORES, ModelSample, model_sample
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import VARLIST
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficients import coefficient_table
from stcmd.output.layouts.model_header import count_text, header
from stcmd.output.text import plain

_VCE = ("analytic",)
_MOST_MEANS = 5_000


@command(
    "mean",
    "Estimate means, with standard errors and confidence intervals",
    usage="varlist",
    qualifiers="if in",
    weights=("fweight", "aweight", "iweight", "pweight"),
    by=By.EACH_GROUP,
    options=[
        Option("over", "estimate for each group of these variables", VARLIST),
        *variance_options(_VCE),
        *(o for o in DISPLAY_OPTIONS if o.name not in ("nopvalues", "pformat", "sformat")),
    ],
    notes="Only observations that are complete in all the variables count. "
    "After over(), a mean is named as in _b[c.mpg@1.foreign].",
    stores={
        **STORES,
        "e(df_r)": "the degrees of freedom",
        "e(N_over)": "the number of groups",
        "e(sd), e(_N)": "the standard deviation and number of observations behind each mean",
    },
    examples=["sysuse auto\nmean mpg, over(foreign)\ntest c.mpg@0.foreign = c.mpg@1.foreign"],
)
def mean(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _show(workspace: Workspace, call: Call) -> None:
    out, model = workspace.out, table_of_estimates(workspace, call)
    model = replace(model, depvar="", heading="Mean", style=replace(model.style, tests=False))
    table = coefficient_table(model, out.linesize)
    out.line()
    if not call.options["noheader"]:
        count = ("Number of obs", count_text(workspace.e.scalars["N"]))
        out.table(header(["Mean estimation"], [count], width=len(plain(table.lines[-1]))))
        out.line()
    out.table(table)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, over = workspace.data, call.options["over"] or []
    terms = parse_terms(call.arguments.body, data)
    cells = [tuple(Factor(name, categorical=True) for name in over)] if over else []
    rows = model_sample(call, read_vce(call, _VCE), [], terms + cells, normalised=True)
    quantities = expand(terms, data, rows.sample.rows, bases=False)
    subgroups = expand(cells, data, rows.sample.rows, bases=False)
    if len(quantities) * max(len(subgroups), 1) > _MOST_MEANS:
        raise StataError(103, f"too many means; the limit is {_MOST_MEANS:,}", "try collapse")
    if not quantities:
        raise StataError(102, "too few variables specified")
    values = np.array([rows.column_values(column) for column in quantities])
    linearised = rows.sample.weight_kind == "pweight"
    found = group_means(values, _group_codes(rows, subgroups), rows.sampling, linearised)
    columns: list[Column] = [
        SubgroupColumn(quantity.parts + cell.parts, own_parts=len(quantity.parts))
        for quantity in quantities
        for cell in subgroups
    ]
    columns = columns or quantities
    names = [column.marked_name for column in columns]
    nobs = rows.sampling.whole_nobs
    stored: dict[str, Stored] = {
        "df_r": (rows.sampling.units if rows.vce.cluster else nobs) - 1,
        "N_over": max(len(subgroups), 1),
        "N": nobs,
        "k_eq": 1,
        "rank": wald_statistic(found.means, found.variance)[1],
        "cmdline": call.line,
        "cmd": "mean",
        "vce": rows.vce.kind,
        "title": "Mean estimation",
        "varlist": " ".join(column.name for column in quantities),
        "over": " ".join(over),
        **rows.stored(),
        "sd": Matrix.of(found.deviations, ["r1"], names),
        "_N": Matrix.of(found.counts, ["r1"], names),
    }
    post_estimates(workspace, stored, columns, found.means, found.variance, rows.sample.mask)


def _group_codes(rows: ModelSample, subgroups: list[Column]) -> Array:
    """Each row's place among the subgroups, which are in the order of their levels."""
    codes = np.zeros(rows.sample.count, dtype=np.intp)
    for part in subgroups[0].parts if subgroups else ():
        levels, own = level_codes(rows.data[part.name], rows.sample.rows)
        codes = distinct(codes * len(levels) + own)[1]
    return codes
