"""ipolate and range: values along a line."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.grouping import Partition, stable_order
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import add_variable
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.parsing.options import NEWVAR, VARLIST
from stcmd.language.workspace import Workspace


@command(
    "ipolate",
    "Fill in missing values of y by linear interpolation on x",
    usage="yvar xvar",
    varlist=Varlist(2, 2, numeric=True),
    qualifiers="if in",
    by=By.OWN,
    options=[
        Option("Generate", "the new variable", NEWVAR, required=True),
        Option("Epolate", "also extrapolate, from the two nearest points"),
        Option("by", "work within these groups", VARLIST),
    ],
    notes="Where a value of x repeats, the mean of its values of y is used.",
    examples=["sysuse auto\nipolate rep78 weight, generate(filled)"],
)
def ipolate(workspace: Workspace, call: Call) -> None:
    data, rows = workspace.data, np.flatnonzero(call.sample(call.varlist[1:]).mask)
    keys = [*(call.groups.names if call.groups else ()), *(call.options["by"] or ())]
    groups = Partition.of([data[key] for key in keys], data.nobs, rows)
    y, x = (data[name].doubles() for name in call.varlist)
    filled = np.full(data.nobs, np.nan)
    for own in np.split(rows[stable_order(groups.codes)], np.cumsum(groups.sizes)[:-1]):
        filled[own] = _interpolated(y[own], x[own], call.options["epolate"])
    add_variable(workspace, Variable.of(call.options["generate"], filled, "double"))


def _interpolated(y: Array, x: Array, extrapolate: bool) -> Array:
    known = y < MISSING
    knots, codes = np.unique(x[known], return_inverse=True)
    if not len(knots):
        return np.full(len(x), np.nan)
    means = np.bincount(codes, y[known]) / np.bincount(codes)
    line = np.interp(x, knots, means, left=np.nan, right=np.nan)
    if extrapolate and len(knots) > 1:
        for outside, end, inner in ((x < knots[0], 0, 1), (x > knots[-1], -1, -2)):
            slope = (means[end] - means[inner]) / (knots[end] - knots[inner])
            line[outside] = means[end] + slope * (x[outside] - knots[end])
    return line


@command(
    "range",
    "Make a variable of evenly spaced numbers",
    usage="newvar first last [observations]",
    examples=["range x 0 2*_pi 5\nlist"],
)
def range_(workspace: Workspace, call: Call) -> None:
    data, words = workspace.data, call.arguments.body.split()
    if len(words) not in (3, 4):
        raise StataError(198, "invalid syntax", "type range newvar first last [observations]")
    first, last, *given = (evaluate_number(workspace, word) for word in words[1:])
    count = given[0] if given else data.nobs
    if max(first, last, count) >= MISSING or count < 2 or count % 1:
        raise StataError(198, "invalid syntax", "it takes two numbers and 2 or more observations")
    if count > data.nobs:
        workspace.out.line(f"Number of observations (_N) was {data.nobs:,}, now {count:,.0f}.")
        data.extend(int(count))
    values = np.full(data.nobs, np.nan)
    values[: int(count)] = np.arange(count) / (count - 1) * (last - first) + first
    add_variable(workspace, Variable.of(words[0], values, workspace.settings.type))
