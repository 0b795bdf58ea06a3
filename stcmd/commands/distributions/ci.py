"""ci and cii."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from stcmd.data.formats import format_value, general
from stcmd.data.missing import MISSING
from stcmd.data.variable import abbreviate
from stcmd.engines.descriptive import intervals
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.descriptive.t_test import Summary
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Syntax, Varlist
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import LEVEL, VARNAME, integer, one_of
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result
from stcmd.summaries.columns import moments_of

_SEPARATOR = Option("SEParator", "draw a line after every # variables", integer(0), 5)
_POISSON = Option("POISson", "exact limits for the mean of counts")
_EXPOSURE = Option("EXPosure", "the same for counts per unit of this variable", VARNAME)
_BINOMIAL = {
    Option("EXAct", "Clopper and Pearson's limits; the default"): "Binomial exact",
    Option("WAld", "the normal approximation"): "Binomial Wald",
    Option("Wilson", "Wilson's"): "Wilson",
    Option("Agresti", "Agresti and Coull's"): "Agresti\N{EN DASH}Coull",
    Option("Jeffreys", "Jeffreys's"): "Jeffreys",
}
_SD = Option("sd", "for the standard deviation")
_BONETT = Option("BONett", "Bonett's limits, which do not assume normality")
_HEADINGS = {"N": "Obs", "exposure": "Exposure", "mean": "Mean", "proportion": "Proportion"}
_HEADINGS |= {"se": "Std. err.", "Var": "Variance", "sd": "Std. dev."}
_LIMITS = {"r(N), r(lb), r(ub), r(level)": "the last row's size and limits, and their level"}
_MEANS = {"r(mean), r(se)": "the mean and its standard error", **_LIMITS}
_SHARES = {"r(proportion), r(se)": "the proportion and its standard error", **_LIMITS}
_SPREADS = {"r(Var), r(sd)": "the variance, or the standard deviation", **_LIMITS}
_ON_DATA: Syntax = {
    "varlist": Varlist(0, None, numeric=True, all_by_default=True),
    "qualifiers": "if in",
    "weights": ["fweight"],
    "by": By.EACH_GROUP,
}


class _Row(NamedTuple):
    shown: Mapping[str, float]  # by their names in r()
    limits: intervals.Limits
    method: str
    title: str = ""
    one_sided: bool = False
    more: Mapping[str, float] = {}


@command(
    "ci MEANs",
    "Confidence intervals for means",
    _ON_DATA,
    weights=["aweight", "fweight"],
    options=[_POISSON, _EXPOSURE, _SEPARATOR, LEVEL],
    stores=_MEANS,
    examples=["sysuse auto\nci means mpg price"],
)
def ci_means(workspace: Workspace, call: Call) -> None:
    exposure, rows = call[_EXPOSURE], {}
    for name, own in _variables(call):
        if not (exposure or call[_POISSON]):
            rows[name] = _mean(call, Summary(own.count, own.mean, own.deviation))
            continue
        sample = call.sample([name, exposure or name])
        if sample.weight_kind == "aweight":
            raise StataError(101, "aweights not allowed with poisson")
        own = moments_of(workspace.data[name], sample)
        if ((own.values < 0) | (own.values % 1 != 0)).any():
            raise StataError(459, f"{name} must hold counts")
        total = moments_of(workspace.data[exposure], sample).total if exposure else own.count
        rows[name] = _rate(call, total, own.total)._replace(more={"N": own.count})
    _report(call, rows)


@command(
    "ci PROPortions",
    "Confidence intervals for the proportions of 0/1 variables",
    _ON_DATA,
    options=[*_BINOMIAL, _SEPARATOR, LEVEL],
    stores=_SHARES,
    examples=["sysuse auto\nci proportions foreign, wilson"],
)
def ci_proportions(workspace: Workspace, call: Call) -> None:
    rows = {}
    for name, own in _variables(call):
        if np.isin(own.values, (0, 1)).all():
            rows[name] = _proportion(call, own.count, own.total)
        else:
            workspace.out.note(f"{name} is not a 0/1 variable, and is left out.")
    _report(call, rows)


@command(
    "ci VARiances",
    "Confidence intervals for variances",
    _ON_DATA,
    options=[_SD, _BONETT, _SEPARATOR, LEVEL],
    stores=_SPREADS,
    examples=["sysuse auto\nci variances mpg, sd bonett"],
)
def ci_variances(workspace: Workspace, call: Call) -> None:
    rows = {}
    for name, own in _variables(call):
        kurtosis = None
        if call[_BONETT]:
            workspace.data.require_room(int(own.count))
            copies = 1 if own.weights is None else own.weights.astype(np.int64)
            kurtosis = intervals.bonett_kurtosis(np.repeat(own.values, copies))
        rows[name] = _variance(call, own.count, own.variance, kurtosis)
    _report(call, rows)


@command(
    "cii MEANs",
    "The interval of a mean from typed numbers",
    usage="#obs #mean #sd | #exposure #events",
    options=[_POISSON, LEVEL],
    stores=_MEANS,
    examples=["cii means 166 19509 4379", "cii means 36 84, poisson"],
)
def cii_means(workspace: Workspace, call: Call) -> None:
    if call[_POISSON]:
        row = _rate(call, *_typed(call, "exposure", "count"))
    else:
        row = _mean(call, Summary(*_typed(call, "size", "mean", "spread")))
    _report(call, {"": row})


@command(
    "cii PROPortions",
    "The interval of a proportion from typed numbers",
    usage="#obs #successes",
    options=[*_BINOMIAL, LEVEL],
    notes="A number of successes between 0 and 1 is taken as their share.",
    stores=_SHARES,
    examples=["cii proportions 10 1"],
)
def cii_proportions(workspace: Workspace, call: Call) -> None:
    trials, successes = _typed(call, "size", "number of successes")
    if successes < 1:
        successes = math.floor(successes * trials + 0.5)
    if successes > trials or successes % 1:
        raise StataError(198, "the successes must be a whole number, and at most the size")
    _report(call, {"": _proportion(call, trials, successes)})


@command(
    "cii VARiances",
    "The interval of a variance from typed numbers",
    usage="#obs {#variance | #sd} [#kurtosis]",
    options=[_SD, _BONETT, LEVEL],
    notes="With sd, type the standard deviation; with bonett, the kurtosis too.",
    stores=_SPREADS,
    examples=["cii variances 15 .35"],
)
def cii_variances(workspace: Workspace, call: Call) -> None:
    count, spread, *rest = _typed(call, "size", "spread", *["kurtosis"] * call[_BONETT])
    variance = spread * spread if call[_SD] else spread
    _report(call, {"": _variance(call, count, variance, rest[0] if rest else None)})


_OLDER = [Option("Binomial", "for proportions"), _POISSON, _EXPOSURE, *_BINOMIAL]


@command(
    "ci",
    "The form before Stata 14.1: means, or with binomial proportions",
    _ON_DATA,
    weights=["aweight", "fweight"],
    options=[*_OLDER, _SEPARATOR, LEVEL],
    examples=["sysuse auto\nci mpg\nci foreign, binomial"],
)
def ci_older(workspace: Workspace, call: Call) -> None:
    is_binomial = call.options["binomial"] or any(call[method] for method in _BINOMIAL)
    if is_binomial and (call[_POISSON] or call.sample().weight_kind == "aweight"):
        raise StataError(198, "binomial may not be combined with poisson or aweights")
    (ci_proportions if is_binomial else ci_means)(workspace, call)


@command(
    "cii",
    "The form before Stata 14.1: three numbers for a mean, and two for a proportion",
    usage="#obs #mean #sd | #obs #successes | #exposure #events",
    options=[option for option in _OLDER if option is not _EXPOSURE] + [LEVEL],
    examples=["cii 166 19509 4379", "cii 10 1, wilson"],
)
def cii_older(workspace: Workspace, call: Call) -> None:
    is_binomial = call.options["binomial"] or any(call[method] for method in _BINOMIAL)
    is_binomial |= len(call.arguments.body.split()) == 2 and not call[_POISSON]
    (cii_proportions if is_binomial else cii_means)(workspace, call)


def _typed(call: Call, *kinds: str) -> Sequence[float]:
    words, numbers = call.arguments.body.split(), []
    if len(words) != len(kinds):
        raise StataError(198, "invalid syntax", f"it takes {len(kinds)} numbers here")
    for word, kind in zip(words, kinds, strict=True):
        number, least = (
            parse_number(word),
            {"size": 1, "kurtosis": 1, "mean": -MISSING}.get(kind, 0),
        )
        if (
            number is None
            or not least <= number < MISSING
            or (kind in ("size", "count") and number % 1)
        ):
            raise StataError(198, f"{word} is not a possible {kind}", culprit=word)
        numbers.append(number)
    return numbers


def _variables(call: Call) -> Iterator[tuple[str, Moments]]:
    sample = call.sample()
    for name in call.varlist:
        own = moments_of(call.workspace.data[name], sample)
        if own.count:
            yield name, own
        else:
            call.workspace.out.note(f"{name} has no observations.")


def _mean(call: Call, sample: Summary) -> _Row:
    shown = {"N": sample.count, "mean": sample.mean, "se": sample.estimate.error}
    return _Row(shown, sample.estimate.interval(call.level), "normal")


def _rate(call: Call, exposure: float, events: float) -> _Row:
    if not exposure > 0:
        raise StataError(459, "the exposure must be greater than zero")
    low, high = intervals.poisson_limits(events, call.level)
    shown = {"exposure": exposure, "mean": events / exposure, "se": math.sqrt(events) / exposure}
    return _Row(shown, (low / exposure, high / exposure), "poisson", "Poisson exact", not events)


def _proportion(call: Call, trials: float, successes: float) -> _Row:
    titles = {option.name: title for option, title in _BINOMIAL.items()}
    method, p = one_of(call.options, *titles) or "exact", successes / trials
    shown = {"N": trials, "proportion": p, "se": math.sqrt(p * (1 - p) / trials)}
    limits = intervals.binomial_limits(successes, trials, call.level, method)
    return _Row(shown, limits, method, titles[method], method == "exact" and p in (0, 1))


def _variance(call: Call, count: float, variance: float, kurtosis: float | None) -> _Row:
    low, high = intervals.variance_limits(count, variance, call.level, kurtosis)
    row = _Row({"N": count, "Var": variance}, (low, high), "normal")
    if call[_SD]:
        row = _Row({"N": count, "sd": math.sqrt(variance)}, (low**0.5, high**0.5), "normal")
    if kurtosis is None:
        return row
    return row._replace(method="bonett", title="Bonett", more={"kurtosis": kurtosis})


def _report(call: Call, rows: Mapping[str, _Row]) -> None:
    if not rows:
        raise no_observations()
    last, table, every = list(rows.values())[-1], Table(), call.options.get("separator")
    headings = "".join(_HEADINGS[key].rjust(12 + (key == "se")) for key in last.shown)[1:]
    width = 12 * len(last.shown) + 27
    table.add()
    if last.title:
        table.add(" " * (width - 6) + last.title.center(20).rstrip())
    interval = f"[{general(call.level)}% conf. interval]".rjust(width - len(headings))
    table.add("    Variable ", BAR, headings + interval)
    for i, (name, row) in enumerate(rows.items()):
        if i == 0 or (every and i % every == 0):
            table.rule(13, width)
        size, *others = row.shown.values()
        cells = format_value(size, "%11.0gc") + "".join(f"{general(v):>12}" for v in others)
        cells += "{:>16}{:>12}".format(*map(general, row.limits)) + "*" * row.one_sided
        table.add(f"{abbreviate(name, 12):>12} ", BAR, result(cells))
    if any(row.one_sided for row in rows.values()):
        table.add()
        table.add(f"(*) one-sided, {general(50 + call.level / 2)}% confidence interval")
    call.workspace.out.table(table)
    limits = {"lb": last.limits[0], "ub": last.limits[1], "level": call.level}
    call.workspace.r = Results({**last.more, **last.shown, **limits, "citype": last.method})
