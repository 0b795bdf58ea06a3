"""pwmean."""

import math
from itertools import product

import numpy as np

from stcmd.data.factors import Factor, Part, expand
from stcmd.data.grouping import level_codes
from stcmd.data.matrix import Matrix
from stcmd.data.subgroups import CellColumn
from stcmd.engines.descriptive.group_moments import summarise_groups
from stcmd.errors import StataError, no_observations
from stcmd.estimation.coefficients import coefficients_and_variance
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.margins.adjustment import MCOMPARE_PAIRS, Adjustment
from stcmd.estimation.margins.cells import Cells, Effect, Quantities
from stcmd.estimation.margins.display import EFFECT_TABLES, Layout
from stcmd.estimation.margins.pairwise import PAIRWISE_OPTIONS, Pairwise
from stcmd.estimation.post import add_to_estimates, post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.parsing.options import VARLIST, required_option
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_OVER = Option("over", "compare the cells of these variables; required", VARLIST)
_MEANS = Option("CIMeans", "show the means themselves, with confidence intervals")
_REPORTING = [MCOMPARE_PAIRS, *EFFECT_TABLES, _MEANS, *PAIRWISE_OPTIONS[1:]]
_MOST_CELLS = 100
_TITLE = "Pairwise comparisons of means with equal variances"


@command(
    "pwmean",
    "Compare means pair by pair, with one pooled variance",
    varlist=Varlist(0, 1, numeric=True),
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[_OVER, *_REPORTING, *(o for o in DISPLAY_OPTIONS if o.name != "noheader")],
    notes="Where variances differ, use `oneway, gameshowell`.",
    stores={
        "e(b), e(V), e(df_r)": "the means, their variance and its degrees of freedom",
        "e(b_vs), e(V_vs)": "their differences",
        "e(balanced)": "1 if all cells have one size",
        "r(table), r(table_vs)": "the tables of the means and of the differences",
    },
    examples=["sysuse auto\npwmean mpg, over(rep78) mcompare(tukey) effects"],
)
def pwmean(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show, _REPORTING)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, over, depvar = workspace.data, call[_OVER], call.varlist[0]
    if not over:
        raise required_option(_OVER)
    sample = call.sample([depvar, *over])
    if not sample.count:
        raise no_observations()
    expand([(Factor(name, categorical=True),) for name in over], data, sample.rows)  # checks them
    levels, codes = zip(*(level_codes(data[name], sample.rows) for name in over), strict=True)
    size = math.prod(map(len, levels))
    if size > _MOST_CELLS:
        raise StataError(134, "too many values", f"up to {_MOST_CELLS} cells can be compared")
    filled, places = np.unique(
        np.ravel_multi_index(codes, [len(each) for each in levels]), return_inverse=True
    )
    if len(filled) < 2:
        raise StataError(322, "there are no pairs to compare", "over() has only one group")
    groups = summarise_groups(data[depvar].doubles(sample.rows), places, None, False)
    freedom, counts = sample.count - len(filled), np.zeros(size)
    if not freedom:
        raise StataError(2001, "insufficient observations", "no group has two observations")
    counts[filled] = groups.counts
    keys = list(product(*(each.astype(int).tolist() for each in levels)))
    columns = [
        CellColumn(tuple(map(Part, over, key)), "" if count else "empty", keys[0])
        for key, count in zip(keys, counts, strict=True)
    ]
    stored: dict[str, Stored] = {
        "N": sample.count,
        "df_r": freedom,
        "balanced": not np.ptp(counts),
        "cmd": "pwmean",
        "cmdline": call.line,
        "title": _TITLE,
        "depvar": depvar,
        "over": " ".join(over),
        "_N": Matrix.of(counts, ["r1"], [column.marked_name for column in columns]),
    }
    variance = np.diag(groups.squares.sum() / freedom / groups.counts)
    post_estimates(workspace, stored, columns, groups.means, variance, sample.mask)


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    over, counts = tuple(e.macros["over"].split()), e.matrices["_N"].values[0]
    means = np.where(counts > 0, coefficients_and_variance(e)[0], np.nan)
    quantities = Quantities(means, np.eye(len(means)), np.empty((len(means), 0)))
    keys = [tuple(part.level or 0 for part in column.parts) for column in e.columns]
    adjustment = call[MCOMPARE_PAIRS] if len(keys) > 2 else Adjustment()
    layout = Layout(adjustment=adjustment, depvar=e.macros["depvar"])
    cells = Cells(Effect(), over, keys, quantities, counts)
    found = Pairwise.of(call, [cells], e.scalars["df_r"], layout)
    out.line()
    out.line(_TITLE)
    out.line()
    out.line("Over: ", result(" ".join(over)))
    if adjustment != call[MCOMPARE_PAIRS]:
        out.note("There is only one comparison, so it needs no adjustment.")
    found.show(call, {**call.options, "cimargins": call[_MEANS]}, "Mean")
    stored = found.results(call.level) | {"mcmethod_vs": adjustment.method}
    add_to_estimates(workspace, {key: stored[key] for key in ("b_vs", "V_vs", "error", "error_vs")})
    workspace.r = Results(stored)
