"""estpost: descriptive statistics as row vectors in e(), for esttab and estout."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from scipy import special

from stcmd.commands.tables.table_cells import Crossing, Request
from stcmd.commands.tables.table_statistics import kind_named
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.data.variable import abbreviate
from stcmd.engines.descriptive.contingency import pearson_terms
from stcmd.engines.descriptive.moments import correlations, covariances
from stcmd.engines.descriptive.t_test import pooled_difference, unpooled_difference
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Syntax, Varlist
from stcmd.language.parsing.options import LEVEL, VARNAME, choice
from stcmd.language.results import Estimates, Stored
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result
from stcmd.summaries.columns import moments_of, weighted_moments
from stcmd.summaries.samples import summary_of
from stcmd.summaries.statistics import STATISTICS, statistics_of

Vectors = dict[str, dict[str, float]]  # by the name in e(), then by column

LISTWISE = Option("LISTwise", "use only rows where no variable is missing")
CASEWISE = Option("CASEwise", "the same")
QUIETLY = Option("Quietly", "do not show the results")
DETAIL = Option("Detail", "add skewness, kurtosis and percentiles")
BY = Option("by", "the groups", VARNAME)
NAMES = Option("Statistics", "the statistics, as in tabstat", STATISTICS)
STATS = Option("stats", "the same", STATISTICS)
COLUMNS = Option("Columns", "what the vectors are", choice("Variables", "Statistics", "stats"))
MISSING_LEVELS = Option("Missing", "treat missing values as groups")
NO_TOTAL = Option("noTotal", "leave out the totals")
UNEQUAL = Option("UNEqual", "do not assume equal variances")
WELCH = Option("Welch", "the same, with Welch's degrees of freedom")
MATRIX = Option("Matrix", "all pairs, not only those with the first variable")
NO_HALF = Option("noHalf", "with matrix, each pair in both orders")
MEAN_ONLY = Option("MEanonly", "leave out the variance")
CHI2 = Option("CHi2", "add Pearson's test, as e(chi2) and e(p)")
ESAMPLE = Option("Esample", "mark the rows used in e(sample); implies listwise")
_COMMON = [LISTWISE, CASEWISE, QUIETLY, ESAMPLE]
_SHARED: Syntax = {"usage": "varlist", "qualifiers": "if in", "by": By.EACH_GROUP}
_WEIGHTS = ["aweight", "fweight"]
_DETAILS = ["Skewness", "Kurtosis", *(f"p{p}" for p in (1, 5, 10, 25, 50, 75, 90, 95, 99))]


@command(
    "estpost SUmmarize",
    "Post summary statistics for esttab",
    varlist=Varlist(all_by_default=True),
    weights=_WEIGHTS,
    options=[DETAIL, MEAN_ONLY, *_COMMON],
    examples=['sysuse auto\nestpost summarize price mpg\nesttab, cells("mean sd min max")'],
    shared=_SHARED,
)
def summarize(workspace: Workspace, call: Call) -> None:
    sample, vectors = _sample(call), Vectors()
    for name in call.varlist:
        variable = workspace.data[name]
        m = moments_of(variable, sample)
        found = {"count": m.count, "sum_w": m.weight, "mean": m.mean, "Var": m.variance}
        found |= {"sd": m.deviation, "min": m.smallest, "max": m.largest, "sum": m.total}
        if call[MEAN_ONLY]:
            del found["Var"], found["sd"]
        if call[DETAIL] and not variable.is_string:
            more = statistics_of(_DETAILS, variable.doubles(sample.rows), slice(None), sample)
            found |= dict(zip(map(str.lower, _DETAILS), more, strict=True))
        _add(vectors, name, found)
    _post(call, sample, vectors, {"k": len(call.varlist)})


@command(
    "estpost tabstat",
    "Post chosen statistics by group for esttab",
    varlist=Varlist(1, numeric=True),
    weights=_WEIGHTS,
    options=[BY, NAMES, STATS, COLUMNS, MISSING_LEVELS, NO_TOTAL, *_COMMON],
    examples=[
        "sysuse auto\nestpost tabstat price mpg, by(foreign) statistics(mean sd) "
        "columns(statistics)\nesttab, main(mean) aux(sd) unstack"
    ],
    shared=_SHARED,
)
def tabstat(workspace: Workspace, call: Call) -> None:
    factors = list(filter(None, [call[BY]]))
    sample, vectors = _sample(call, *([] if call[MISSING_LEVELS] else factors)), Vectors()
    first, second = call[NAMES], call[STATS]
    asked = [*(first or []), *(second or [])] or ["Mean"]
    names = [{"N": "count", "se(mean)": "semean"}.get(name, name.lower()) for name in asked]
    crossing = Crossing(workspace.data, factors, sample)
    groups = list(crossing.cells(frozenset(factors)).values())
    labels = (
        [*_as_names(crossing.labels[0]), *["Total"] * (not call[NO_TOTAL])] if factors else [""]
    )
    by_variable = call[COLUMNS] == "variables" or (not call[COLUMNS] and len(call.varlist) > 1)
    columns = {name: workspace.data[name].doubles(sample.rows) for name in call.varlist}
    is_alone = bool(factors) and len(names if by_variable else columns) == 1
    for label, rows in zip(labels, [*groups, np.arange(sample.count)], strict=False):
        for variable, column in columns.items():
            for name, value in zip(names, statistics_of(asked, column, rows, sample), strict=True):
                vector, row = (variable, name) if by_variable else (name, variable)
                _add(vectors, label if is_alone else f"{label}:{row}".lstrip(":"), {vector: value})
    _post(call, sample, vectors)


@command(
    "estpost ttest",
    "Post two-group t tests for esttab",
    varlist=Varlist(1, numeric=True),
    options=[Option("by", "the two groups", VARNAME, required=True), UNEQUAL, WELCH, *_COMMON],
    examples=["sysuse auto\nestpost ttest price mpg, by(foreign)\nesttab, wide"],
    shared=_SHARED,
)
def ttest(workspace: Workspace, call: Call) -> None:
    factor = call.options["by"]
    sample, vectors = _sample(call, factor), Vectors()
    groups = Crossing(workspace.data, [factor], sample).cells(frozenset([factor])).values()
    if len(groups) != 2:
        raise StataError(420, f"{len(groups)} groups found, 2 required")
    for name in call.varlist:
        column = workspace.data[name].doubles(sample.rows)
        one, two = (
            summary_of(weighted_moments(column[g], column[g] < MISSING, sample)) for g in groups
        )
        is_unequal = call[UNEQUAL] or call[WELCH]
        gap = (
            unpooled_difference(one, two, call[WELCH])
            if is_unequal
            else pooled_difference(one, two)
        )
        t, below, above = gap.test(0)
        found = {"b": gap.value, "count": one.count + two.count, "se": gap.error, "t": t}
        found |= {"df_t": gap.df, "p_l": below, "p": 2 * min(below, above), "p_u": above}
        _add(
            vectors,
            name,
            found | {"N_1": one.count, "mu_1": one.mean, "N_2": two.count, "mu_2": two.mean},
        )
    _post(call, sample, vectors)


@command(
    "estpost ci",
    "Post means with their confidence intervals for esttab",
    varlist=Varlist(numeric=True, all_by_default=True),
    weights=_WEIGHTS,
    options=[LEVEL, *_COMMON],
    examples=['sysuse auto\nestpost ci price mpg\nesttab, cells("b lb ub")'],
    shared=_SHARED,
)
def ci(workspace: Workspace, call: Call) -> None:
    sample, vectors = _sample(call), Vectors()
    for name in call.varlist:
        own = summary_of(moments_of(workspace.data[name], sample))
        low, high = own.estimate.interval(call.level)
        found = {"b": own.mean, "count": own.count, "se": own.estimate.error}
        _add(vectors, name, found | {"lb": low, "ub": high})
    _post(call, sample, vectors, {"level": call.level})


@command(
    "estpost TAbulate",
    "Post a one-way or two-way table of frequencies for esttab",
    varlist=Varlist(1, 2),
    weights=["fweight"],
    options=[MISSING_LEVELS, NO_TOTAL, CHI2, QUIETLY, ESAMPLE],
    examples=['sysuse auto\nestpost tabulate rep78\nesttab, cells("b pct(fmt(1))")'],
    shared=_SHARED,
)
def tabulate(workspace: Workspace, call: Call) -> None:
    names = call.varlist
    if len(set(names)) < len(names):
        raise StataError(198, "the two variables must differ")
    sample, vectors = _sample(call, *([] if call[MISSING_LEVELS] else names)), Vectors()
    crossing = Crossing(workspace.data, names, sample)
    counts = np.zeros([*map(len, crossing.labels), 1][:2])
    for value in crossing.values(Request(kind_named("frequency")), frozenset(names)):
        counts[value.levels] = value.number
    test = {}
    if call[CHI2] and names[1:]:
        chi2, df = pearson_terms(counts).sum(), np.prod(np.subtract(counts.shape, 1))
        test = {"chi2": chi2, "p": special.chdtrc(df, chi2)}
    counts = np.vstack([counts, counts.sum(axis=0)])
    counts = np.column_stack([counts, counts.sum(axis=1)])
    labels = [[*_as_names(own), *["Total"] * (not call[NO_TOTAL])] for own in crossing.labels]
    for j, equation in enumerate(labels[1] if names[1:] else [""]):
        for i, label in enumerate(labels[0]):
            count = counts[i, j]
            found = {"b": count, "pct": 100 * count / counts[-1, -1]}
            if names[1:]:
                found |= {
                    "colpct": 100 * count / counts[-1, j],
                    "rowpct": 100 * count / counts[i, -1],
                }
            elif i < len(counts) - 1:
                found["cumpct"] = 100 * counts[: i + 1, 0].sum() / counts[-1, 0]
            _add(vectors, f"{equation}:{label}".lstrip(":"), found)
    _post(call, sample, vectors, test)


@command(
    "estpost CORrelate",
    "Post correlations for esttab",
    varlist=Varlist(2, numeric=True),
    weights=_WEIGHTS,
    options=[MATRIX, NO_HALF, *_COMMON],
    examples=["sysuse auto\nestpost correlate price mpg weight, matrix\nesttab, unstack not"],
    shared=_SHARED,
)
def correlate(workspace: Workspace, call: Call) -> None:
    sample, vectors, names = _sample(call), Vectors(), call.varlist
    if call[NO_HALF] and not call[MATRIX]:
        raise StataError(198, "option nohalf requires matrix")
    for i, first in enumerate(names if call[MATRIX] else names[:1]):
        for second in names[0 if call[NO_HALF] else i if call[MATRIX] else 1 :]:
            x, y = (workspace.data[name].doubles(sample.rows) for name in (first, second))
            pair = [weighted_moments(own, (x < MISSING) & (y < MISSING), sample) for own in (x, y)]
            rho, count = correlations(covariances(pair))[0, 1], pair[0].count
            p = special.betainc((count - 2) / 2, 0.5, 1 - rho**2)
            found = {"b": 1 if first == second and rho > 0 else rho, "rho": rho, "count": count}
            name = f"{first}:{second}" if call[MATRIX] else second
            _add(vectors, name, found | {"p": MISSING if first == second else p})
    _post(call, sample, vectors, {"depvar": "" if call[MATRIX] else names[0]})


def _sample(call: Call, *needed: str) -> Sample:
    is_listwise = any(call.options.get(name) for name in ("listwise", "casewise", "esample"))
    sample = call.sample([*needed, *(call.varlist if is_listwise else [])])
    if not sample.count:
        raise no_observations()
    return sample


def _as_names(labels: list[str]) -> list[str]:
    """Labels as column names, which hold no colon and must differ."""
    names = [label.replace(":", " ") or "_missing_" for label in labels]
    repeats = Counter([*names, "Total"])
    return [f"{n} ({i})" if repeats[n] > 1 else n for i, n in enumerate(names, 1)]


def _add(vectors: Vectors, column: str, values: Mapping[str, float]) -> None:
    for name, value in values.items():
        vectors.setdefault(name, {})[column] = value


def _post(call: Call, sample: Sample, vectors: Vectors, more: Mapping[str, Stored] = {}) -> None:
    matrices = {n: Matrix.of([*own.values()], [n], list(own)) for n, own in vectors.items()}
    about = {"cmd": "estpost", "subcmd": call.command.name.split()[1]}
    marked = call.workspace.data.mark(sample.mask) if call[ESAMPLE] else None
    call.workspace.e = Estimates({"N": sample.nobs, **more, **about, **matrices}, sample=marked)
    if not call[QUIETLY]:
        call.workspace.out.table(_listing(matrices, call.workspace.out.linesize))


def _listing(matrices: dict[str, Matrix], linesize: int) -> Table:
    shown = {
        n: dict(zip(m.columns, map(general, m.values[0]), strict=True)) for n, m in matrices.items()
    }
    names, step, table = list(shown), max((linesize - 14) // 11, 1), Table()
    for panel in (names[start : start + step] for start in range(0, len(names), step)):
        table.add()
        table.add(" " * 13, BAR, "".join(f"e({abbreviate(n, 6)})".rjust(10) + " " for n in panel))
        last = None
        for column in shown[names[0]]:
            equation, _, label = column.rpartition(":")
            if equation != last:
                table.rule(13, 11 * len(panel))
                if equation:
                    table.add(f"{equation[:12]:13}", BAR)
            cells = "".join(f"{shown[name].get(column, ''):>10} " for name in panel)
            table.add(f"{abbreviate(label, 12):>12} ", BAR, result(cells))
            last = equation
    return table
