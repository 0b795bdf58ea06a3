"""centile and cumul."""

import math
from statistics import NormalDist

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.data.grouping import combination_codes
from stcmd.data.variable import Variable, abbreviate
from stcmd.engines.descriptive import intervals
from stcmd.engines.descriptive.moments import Moments
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.parsing.options import LEVEL, NEWVAR, NUMLIST, VARLIST, one_of
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result
from stcmd.summaries.columns import moments_of

_CENTILES = Option("Centile", "the centiles to show; the default is 50", NUMLIST, [50.0])
_TITLES = {"cci": "Binomial exact", "normal": "Normal, based on observed centiles"}
_TITLES |= {"meansd": "Normal, based on mean and std. dev.", "": "Binom. interp."}


@command(
    "centile",
    "Centiles with confidence intervals",
    varlist=Varlist(0, None, all_by_default=True),
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[
        _CENTILES,
        Option("CCi", "conservative limits, which are values of the sample"),
        Option("Normal", "limits that assume a normal distribution"),
        Option("Meansd", "centiles, too, from the mean and standard deviation"),
        LEVEL,
    ],
    notes="A centile is interpolated at rank (n + 1)p, so it can differ from that of summarize.",
    stores={
        "r(N), r(n_cent)": "the last variable's observations, and the number of centiles",
        "r(c_#), r(lb_#), r(ub_#)": "its centiles and their limits",
        "r(centiles)": "the percents",
    },
    examples=["sysuse auto\ncentile price, centile(5 50 95)"],
)
def centile(workspace: Workspace, call: Call) -> None:
    percents, sample, table = sorted(call[_CENTILES]), call.sample(), Table()
    if not percents or percents[0] < 0 or percents[-1] > 100:
        raise StataError(198, "centiles must lie from 0 to 100")
    method = one_of(call.options, "cci", "meansd" if call.options["meansd"] else "normal") or ""
    table.add()
    table.add(_TITLES[method].center(20).rjust(75).rstrip())
    interval = f"[{general(call.level)}% conf. interval]".rjust(28)
    table.add("    Variable ", BAR, "       Obs  Percentile    Centile" + interval)
    table.rule(13, 61)
    stored: dict[str, Stored] = {"n_cent": len(percents)}
    any_held = False
    for name in call.varlist:
        values = np.sort(moments_of(workspace.data[name], sample).values)
        stored["N"] = len(values)
        for i, percent in enumerate(percents, 1):
            value, (low, high), held = _estimate(values, percent, method, call.level)
            stored |= {f"c_{i}": value, f"lb_{i}": low, f"ub_{i}": high}
            stub, count = (abbreviate(name, 12), f"{len(values):,}") if i == 1 else ("", "")
            cells = f"{count:>10}{general(percent):>11}{general(value):>12}{general(low):>16}"
            table.add(f"{stub:>12} ", BAR, result(f"{cells}{general(high):>12}{'*' * held}"))
            any_held |= held
    if any_held:
        table.add()
        table.add(" * Lower (upper) confidence limit held at minimum (maximum) of sample")
    workspace.out.table(table)
    workspace.r = Results(stored | {"centiles": " ".join(map(general, percents))})


def _estimate(
    ascending: Array, percent: float, method: str, level: float
) -> tuple[float, intervals.Limits, bool]:
    """The centile, its limits, and whether one of those was held within the sample."""
    count, p, unknown = len(ascending), percent / 100, (math.nan, math.nan)
    if not count:
        return math.nan, unknown, False
    value = intervals.centile(ascending, percent)
    if method in ("", "cci"):
        low, high = intervals.centile_ranks(count, percent, level)
        if method:
            low, high = math.floor(low), math.ceil(high)
        limits = intervals.at_rank(ascending, low), intervals.at_rank(ascending, high)
        return value, limits, bool(low < 1 or high > count)
    moments = Moments(ascending)
    if not (0 < p < 1 and moments.deviation > 0):
        return math.nan if method == "meansd" and np.ptp(ascending) else value, unknown, False
    if method == "meansd":
        z = NormalDist().inv_cdf(p)
        value = moments.mean + z * moments.deviation
        error = moments.deviation * math.sqrt(1 / count + z * z / (2 * count - 2))
    else:
        density = NormalDist(moments.mean, moments.deviation).pdf(value)
        error = math.sqrt(p * (1 - p) / count) / density if density else math.nan
    return value, intervals.normal_limits(value, error, level), False


@command(
    "cumul",
    "Make the empirical cumulative distribution of a variable",
    varlist=Varlist(1, 1, numeric=True),
    qualifiers="if in",
    weights=["fweight", "aweight"],
    by=By.OWN,
    options=[
        Option("Generate", "the new variable", NEWVAR, required=True),
        Option("Freq", "sum the observations or their weights, in place of shares"),
        Option("EQual", "give equal values the same result; otherwise they go in row order"),
        Option("by", "within the groups of these variables", VARLIST),
    ],
    examples=["sysuse auto\ncumul price, generate(share)\nline share price, sort"],
)
def cumul(workspace: Workspace, call: Call) -> None:
    data, options, sample = workspace.data, call.options, call.sample(call.varlist)
    if call.groups and options["by"]:
        raise StataError(190, "option by() may not be combined with the by prefix")
    values = data[call.varlist[0]].doubles(sample.rows)
    codes = combination_codes([data[name] for name in options["by"] or []], sample.mask)
    if call.groups:
        codes = call.groups.codes[sample.rows]
    weights = np.ones(sample.count) if sample.weights is None else sample.weights
    order, column = np.lexsort((values, codes)), np.full(data.nobs, np.nan)
    places = np.flatnonzero(sample.mask)
    for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if sample.count else ():
        running = np.cumsum(weights[rows])
        if options["equal"]:
            running = running[np.searchsorted(values[rows], values[rows], "right") - 1]
        if not options["freq"]:
            running /= running[-1]
        column[places[rows]] = running
    storage = "double" if options["freq"] and weights.sum() > 2**24 else "float"
    data.add(Variable.of(options["generate"], column, storage, f"ECDF of {call.varlist[0]}"))
