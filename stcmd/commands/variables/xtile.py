"""xtile, pctile and _pctile."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import MISSING
from stcmd.data.storage import smallest_type
from stcmd.data.variable import Variable
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import read_new_variable
from stcmd.language.declaration import Option, Syntax, Varlist
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.options import NEWVAR, NUMLIST, VARNAME, integer
from stcmd.language.results import Results
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace

_SYNTAX: Syntax = {"qualifiers": "if in", "weights": ("aweight", "fweight", "pweight")}
_OPTIONS = [
    Option("Nquantiles", "the number of quantiles; the default is 2", integer(2, 10**6)),
    Option("ALTdef", "interpolate at (n + 1) p; not with weights"),
]


@command(
    "xtile",
    "Create a variable of quantile categories",
    usage="newvar = exp",
    assignment=True,
    options=[*_OPTIONS, Option("Cutpoints", "take the upper ends from this variable", VARNAME)],
    examples=["sysuse auto\nxtile quartile = price, nquantiles(4)"],
    shared=_SYNTAX,
)
def xtile(workspace: Workspace, call: Call) -> None:
    data, options, expression = workspace.data, call.options, call.arguments.assigned
    storage, name = read_new_variable(call.arguments.main, workspace)
    sample, values = call.sample(), _expression(call)
    if options["cutpoints"]:
        if options["nquantiles"] or options["altdef"] or sample.weights is not None:
            raise StataError(198, "cutpoints() excludes nquantiles(), altdef and weights")
        cuts = data[options["cutpoints"]].doubles()
        cuts = np.sort(cuts[cuts < MISSING])
        if not len(cuts):
            raise StataError(2000, "cutpoints() all missing")
        label = f"{expression} categorized by {options['cutpoints']}"
    else:
        cuts = _quantiles(call, sample, values, _even_percents(call, data.nobs))
        label = f"{len(cuts) + 1} quantiles of {expression}"
    categories = np.where(
        sample.mask & (values < MISSING), np.searchsorted(cuts, values) + 1, MISSING
    )
    data.add(Variable.of(name, categories, storage or smallest_type(categories), label[:80]))


@command(
    "pctile",
    "Create a variable that holds percentiles in its first observations",
    usage="[type] newvar = exp",
    assignment=True,
    options=[*_OPTIONS, Option("GENp", "a variable for the percentages", NEWVAR)],
    examples=["sysuse auto\npctile decile = price, nquantiles(10) genp(percent)"],
    shared=_SYNTAX,
)
def pctile(workspace: Workspace, call: Call) -> None:
    data = workspace.data
    storage, name = read_new_variable(call.arguments.main, workspace)
    percents = _even_percents(call, data.nobs)
    cuts = _quantiles(call, call.sample(), _expression(call), percents)
    rest, storage = np.full(data.nobs - len(cuts), MISSING), storage or workspace.settings.type
    label = f"Percentiles of {call.arguments.assigned}"[:80]
    data.add(Variable.of(name, np.r_[cuts, rest], storage, label))
    if call.options["genp"]:
        data.add(Variable.of(call.options["genp"], np.r_[percents, rest], storage))
    workspace.r = _results(cuts)


@command(
    "_pctile",
    "Store percentiles in r()",
    varlist=Varlist(1, 1, numeric=True),
    options=[*_OPTIONS, Option("Percentiles", "the percentages", NUMLIST)],
    stores={"r(r1)": "the first percentile, and so on"},
    examples=["sysuse auto\n_pctile price, percentiles(5 95)\ndisplay r(r2)"],
    shared=_SYNTAX,
)
def store_percentiles(workspace: Workspace, call: Call) -> None:
    percents = call.options["percentiles"]
    if percents and call.options["nquantiles"]:
        raise StataError(198, "options nquantiles() and percentiles() may not be combined")
    if percents and not 0 < min(percents) <= max(percents) < 100:
        raise StataError(198, "percentiles() must be between 0 and 100")
    values, sample = workspace.data[call.varlist[0]].doubles(), call.sample(call.varlist)
    percents = percents or _even_percents(call)
    cuts = _quantiles(call, sample, values, percents) if sample.count else [MISSING] * len(percents)
    workspace.r = _results(cuts)


def _expression(call: Call) -> Array:
    return numeric(evaluate_column(call.arguments.assigned or "", call.scope(slice(None))))


def _even_percents(call: Call, nobs: int | None = None) -> list[float]:
    count = call.options["nquantiles"] or 2
    if nobs == 0:
        raise no_observations()
    if nobs is not None and count > nobs + 1:
        message = "nquantiles() must be less than or equal to number of observations plus one"
        raise StataError(198, message)
    return [100 * i / count for i in range(1, count)]


def _quantiles(call: Call, sample: Sample, column: Array, percents: list[float]) -> Array:
    values = column[sample.rows]
    present = values < MISSING
    if not present.any():
        raise no_observations()
    if not call.options["altdef"]:
        weights = None if sample.weights is None else sample.weights[present]
        return percentiles(values[present], percents, weights)
    if sample.weights is not None:
        raise StataError(198, "altdef option cannot be used with weights")
    return np.percentile(values[present], percents, method="weibull")


def _results(cuts: Array | list[float]) -> Results:
    return Results({f"r{i}": cut for i, cut in enumerate(cuts, 1)})
