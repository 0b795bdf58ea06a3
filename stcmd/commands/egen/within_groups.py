"""egen's statistics of an expression, over all rows or within groups."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.egen.function import (
    FUNCTIONS,
    PERCENT,
    Function,
    Generated,
    Request,
    function,
    one_of,
)
from stcmd.data.group_statistics import GroupedValues, ratio
from stcmd.data.grouping import Partition, joint_key, sort_key
from stcmd.data.missing import MISSING
from stcmd.data.storage import counting_type, smallest_type
from stcmd.errors import StataError
from stcmd.language.declaration import Option
from stcmd.language.expressions.values import is_text
from stcmd.language.parsing.options import NUMLIST, integer, raw, real

_MISSING = Option("Missing", "treat missing values like any other")
_PLAIN_STATISTICS: dict[str, tuple[str, Callable[[GroupedValues], Array]]] = {
    "mean": ("mean", lambda x: x.mean),
    "sd": ("standard deviation", GroupedValues.sd),
    "median": ("median", lambda x: x.percentile(50)),
    "iqr": ("interquartile range", lambda x: x.percentile(75) - x.percentile(25)),
    "mad": ("median absolute deviation from the median", GroupedValues.median_deviation),
    "mdev": ("mean absolute deviation from the mean", GroupedValues.mean_deviation),
    "skew": ("skewness", lambda x: ratio(x.central_moment(3), x.central_moment(2) ** 1.5)),
    "var": ("variance", lambda x: x.sd() ** 2),
    "semean": ("standard error of the mean", lambda x: ratio(x.sd(), np.sqrt(x.count))),
    "kurt": ("kurtosis", lambda x: ratio(x.central_moment(4), x.central_moment(2) ** 2)),
}


def _grouped(request: Request) -> GroupedValues:
    return GroupedValues(request.numbers, request.groups)


def _plain(help: str, statistic: Callable[[GroupedValues], Array]) -> Function:
    return Function("exp", help, lambda r: statistic(_grouped(r))[r.groups.codes], takes_by=True)


FUNCTIONS.update({name: _plain(*entry) for name, entry in _PLAIN_STATISTICS.items()})


@function("count", "exp", "number of nonmissing values", by=True)
def _count(request: Request) -> Generated:
    values, groups = request.values, request.groups
    present = values != "" if is_text(values) else values < MISSING
    counts = np.bincount(groups.codes[present], minlength=groups.count)
    return Generated(counts[groups.codes], storage=counting_type(counts))


@function("total", "exp", "sum; of nothing 0, or with missing `.`", _MISSING, by=True)
def _total(request: Request) -> Array:
    grouped = _grouped(request)
    undefined = request.options["missing"] and grouped.count == 0
    return np.where(undefined, np.nan, grouped.total)[request.groups.codes]


@function("min", "exp", "minimum", _MISSING, by=True)
def _min(request: Request) -> Array:
    if request.options["missing"]:
        return _extreme_with_missing(request, np.minimum, np.inf)
    return _grouped(request).minimum()[request.groups.codes]


@function("max", "exp", "maximum", _MISSING, by=True)
def _max(request: Request) -> Array:
    if request.options["missing"]:
        return _extreme_with_missing(request, np.maximum, -np.inf)
    return _grouped(request).maximum()[request.groups.codes]


def _extreme_with_missing(request: Request, choose: np.ufunc, start: float) -> Array:
    found = np.full(request.groups.count, start)
    choose.at(found, request.groups.codes, request.numbers)
    return found[request.groups.codes]


@function("pctile", "exp", "percentile", PERCENT, by=True)
def _pctile(request: Request) -> Array:
    return _grouped(request).percentile(request.options["p"])[request.groups.codes]


@function("pc", "exp", "percentage of the total", Option("prop", "as a proportion"), by=True)
def _pc(request: Request) -> Array:
    shares = ratio(_with_nan(request), _grouped(request).total[request.groups.codes])
    return shares if request.options["prop"] else 100 * shares


@function(
    "std",
    "exp",
    "standardized values",
    Option("Mean", "the new mean", real(), default=0),
    Option("SD", "the new standard deviation", real(0)),
    Option("Std", "the same as sd()", real(0), default=1),
    by=True,
)
def _std(request: Request) -> Generated:
    grouped, codes, options = _grouped(request), request.groups.codes, request.options
    scores = ratio(_with_nan(request) - grouped.mean[codes], grouped.sd()[codes])
    scale = options["std"] if options["sd"] is None else options["sd"]
    return Generated(scores * scale + options["mean"], f"Standardized values of {request.argument}")


def _with_nan(request: Request) -> Array:
    return np.where(request.numbers < MISSING, request.numbers, np.nan)


def _cells(request: Request, present: Array) -> tuple[Partition, Array]:
    """The present rows split by group and value, and the group of each such cell."""
    codes = request.groups.codes[present]
    keys = [(codes, request.groups.count), sort_key(request.values[present])]
    cells = Partition.of_keys(*joint_key(keys))
    return cells, codes[cells.examples]


@function(
    "rank",
    "exp",
    "rank, with ties at their mean",
    Option("Field", "1 + the number of higher values"),
    Option("Track", "1 + the number of lower values"),
    Option("Unique", "ties in their present order"),
    by=True,
)
def _rank(request: Request) -> Generated:
    rule, present = one_of(request, "field", "track", "unique"), request.numbers < MISSING
    cells, owners = _cells(request, present)
    grouped = _grouped(request)
    lower = np.cumsum(cells.sizes) - cells.sizes - grouped.bounds[owners]
    if rule == "field":
        lower = grouped.count[owners] - lower - cells.sizes
    ranks = np.full(request.size, np.nan)
    ranks[present] = (lower + (1 if rule else (cells.sizes + 1) / 2))[cells.codes]
    if rule == "unique":
        ranks[present] += cells.places
    label = f"{rule or ''} rank of {request.argument}".strip()
    return Generated(ranks, label[0].upper() + label[1:], counting_type(2 * grouped.count))


@function(
    "mode",
    "varname",
    "most frequent value; missing if there are several",
    Option("MINmode", "the lowest of several"),
    Option("MAXmode", "the highest of several"),
    Option("Nummode", "the #th of several", integer(1)),
    Option("MISSing", _MISSING.help),
    by=True,
)
def _mode(request: Request) -> Generated:
    variable, groups = request.variable, request.groups
    rule = one_of(request, "minmode", "maxmode", "nummode")
    present = ~variable.is_missing()[request.rows] | request.options["missing"]
    cells, owners = _cells(request, present)
    highest = GroupedValues(cells.sizes.astype(float), Partition(owners, groups.count)).maximum()
    modes = np.flatnonzero(cells.sizes == highest[owners])
    ties = Partition(owners[modes], groups.count)
    tied = ties.sizes[ties.codes]
    if rule is None:
        chosen = tied == 1
        if not chosen.all():
            request.call.workspace.out.line(
                "Warning: multiple modes encountered; the mode is missing there. "
                "Use minmode, maxmode or nummode() to choose one."
            )
    else:
        chosen = ties.places + 1 == (tied if rule == "maxmode" else request.options["nummode"] or 1)
    found = np.full(groups.count, "" if variable.is_string else np.nan, request.values.dtype)
    found[ties.codes[chosen]] = request.values[present][cells.examples[modes[chosen]]]
    return Generated(found[groups.codes], storage=variable.storage)


@function(
    "seq",
    "",
    "whole numbers in sequence",
    Option("From", "the first", integer(), default=1),
    Option("To", "the last, after which it starts again", integer()),
    Option("Block", "how often each is repeated", integer(1), default=1),
    by=True,
)
def _seq(request: Request) -> Generated:
    if request.argument:
        raise StataError(101, "varlist not allowed")
    first, last = request.options["from"], request.options["to"]
    steps = request.groups.places // request.options["block"]
    if last is not None:
        steps = steps % (abs(last - first) + 1) * (1 if last >= first else -1)
    values = (first + steps).astype(np.float64)
    return Generated(values, storage=smallest_type(values))


@function(
    "wtmean", "exp", "weighted mean", Option("Weight", "the weights", raw("exp"), "1"), by=True
)
def _weighted_mean(request: Request) -> Array:
    weights = replace(request, argument=request.options["weight"]).numbers
    values = np.where(weights < MISSING, request.numbers, MISSING)
    grouped = GroupedValues(values, request.groups, np.where(weights < MISSING, weights, 0))
    return grouped.mean[request.groups.codes]


@function("nvals", "varname", "number of distinct values", _MISSING, by=True)
def _distinct_values(request: Request) -> Generated:
    present = ~request.variable.is_missing()[request.rows] | request.options["missing"]
    counts = np.bincount(_cells(request, present)[1], minlength=request.groups.count)
    values = np.where(present, counts[request.groups.codes], np.nan)
    return Generated(values, storage=counting_type(counts))


@function(
    "xtile",
    "varname",
    "quantile category, as from xtile",
    Option("Nquantiles", "how many", integer(2), default=2),
    Option("Percentiles", "where to cut", NUMLIST),
    by=True,
)
def _quantile_category(request: Request) -> Array:
    grouped, count = _grouped(request), request.options["nquantiles"]
    percents = request.options["percentiles"] or [100 * i / count for i in range(1, count)]
    values, codes = _with_nan(request), request.groups.codes
    return 1 + 0 * values + sum(values > grouped.percentile(p)[codes] for p in percents)
