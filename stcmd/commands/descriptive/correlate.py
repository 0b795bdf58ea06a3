"""correlate and pwcorr."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value, general
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable, abbreviate
from stcmd.engines.descriptive.moments import Moments, correlations, covariances
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Syntax, Varlist
from stcmd.language.parsing.options import real
from stcmd.language.results import Results, Stored
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.triangle import lower_triangle
from stcmd.output.text import BAR, Table, result
from stcmd.summaries.columns import in_own_format, moments_of, weighted_moments
from stcmd.summaries.pairs import adjusted_for_pairs, correlation_p

_SHARED: Syntax = {
    "usage": "[varlist]",
    "varlist": Varlist(all_by_default=True, time_series=True),
    "qualifiers": "if in",
    "weights": ["aweight", "fweight"],
    "by": By.EACH_GROUP,
}


@command(
    "CORrelate",
    "Correlations or covariances, on the rows where no variable is missing",
    options=[
        Option("Means", "also show means, standard deviations and ranges"),
        Option("noFormat", "show those in a general format, not each variable's own"),
        Option("Covariance", "show covariances"),
        Option("Wrap", "do not cut a wide table into panels"),
    ],
    stores={
        "r(N)": "number of observations",
        "r(rho)": "correlation of the first two variables",
        "r(cov_12)": "their covariance, with covariance; r(Var_1) and r(Var_2) their variances",
        "r(C)": "the matrix shown",
    },
    examples=["sysuse auto\ncorrelate price mpg weight"],
    shared=_SHARED,
)
def correlate(workspace: Workspace, call: Call) -> None:
    out, options = workspace.out, call.options
    names = _numeric_names(workspace, call)
    sample = call.sample(names)
    if not sample.count:
        raise no_observations()
    variables = [workspace.data[name] for name in names]
    columns = [moments_of(variable, sample) for variable in variables]
    matrix = covariances(columns)
    stored: dict[str, Stored] = {"N": sample.nobs}
    second = min(1, len(names) - 1)
    if options["covariance"]:
        stored |= {"cov_12": matrix[second, 0], "Var_2": matrix[second, second]}
        stored["Var_1"] = matrix[0, 0]
    else:
        matrix = correlations(matrix)
        stored["rho"] = matrix[second, 0]
    if sample.weight_kind == "aweight":
        out.line(f"(sum of wgt is {format_value(columns[0].weight, '%18.0gc').strip()})")
    out.line(f"(obs={sample.nobs:,.0f})")
    if options["means"]:
        out.table(_means_table(variables, columns, options["noformat"]))
    style = "%8.0g" if options["covariance"] else "%8.4f"
    lines = [lambda i, j: format_value(float(matrix[i, j]), style) + " "]
    out.table(lower_triangle(names, lines, None if options["wrap"] else out.linesize))
    out.line()
    workspace.r = Results(stored | {"C": Matrix.of(matrix, names, names)})


@command(
    "pwcorr",
    "Correlations, each on the rows where its own pair is not missing",
    options=[
        Option("Obs", "show the number of observations under each"),
        Option("sig", "show the p-value under each"),
        Option("STar", "star those with a p-value of at most #", real(0, 100)),
        Option("Print", "show only those with a p-value of at most #", real(0, 100)),
        Option("Bonferroni", "adjust the p-values by Bonferroni's rule"),
        Option("SIDak", "adjust them by Šidák's"),
        Option("LISTwise", "use only rows where no variable is missing"),
        Option("CASEwise", "the same"),
    ],
    notes="In star() and print(), a number from 1 up is a percentage.",
    stores={
        "r(N)": "number of observations of the first two variables",
        "r(rho)": "their correlation",
        "r(C)": "the correlations",
        "r(sig)": "their p-values",
        "r(Nobs)": "their numbers of observations",
    },
    examples=["sysuse auto\npwcorr price mpg rep78, obs sig star(.05)"],
    shared=_SHARED,
)
def pwcorr(workspace: Workspace, call: Call) -> None:
    out, options = workspace.out, call.options
    if options["bonferroni"] and options["sidak"]:
        raise StataError(198, "only one of bonferroni and sidak is allowed")
    names = _numeric_names(workspace, call)
    sample = call.sample(names if options["listwise"] or options["casewise"] else [])
    if not sample.count:
        raise no_observations()
    rho, counts = _pairwise([workspace.data[name].doubles(sample.rows) for name in names], sample)
    p = adjusted_for_pairs(correlation_p(rho, counts), options)
    star, cutoff = (v / 100 if v and v >= 1 else v for v in (options["star"], options["print"]))

    def line(text: Callable[[int, int], str]) -> Callable[[int, int], str]:
        return lambda i, j: text(i, j) if i == j or cutoff is None or p[i, j] <= cutoff else ""

    def starred(i: int, j: int) -> str:
        return format_value(rho[i, j], "%8.4f") + " *"[bool(star is not None and p[i, j] <= star)]

    lines = [line(starred)]
    if options["sig"]:
        lines.append(line(lambda i, j: "" if i == j else format_value(p[i, j], "%8.4f")))
    if options["obs"]:
        lines.append(line(lambda i, j: f"{counts[i, j]:8.0f}"))
    if len(lines) > 1:
        lines.append(lambda i, j: "")
    out.table(lower_triangle(names, lines, out.linesize))
    second = min(1, len(names) - 1)
    matrices = {"C": rho, "sig": p, "Nobs": counts}
    workspace.r = Results(
        {"N": counts[second, 0], "rho": rho[second, 0]}
        | {name: Matrix.of(values, names, names) for name, values in matrices.items()}
    )


def _numeric_names(workspace: Workspace, call: Call) -> list[str]:
    strings = [name for name in call.varlist if workspace.data[name].is_string]
    for name in strings:
        workspace.out.line(f"({name} ignored because string variable)")
    if len(strings) == len(call.varlist):
        raise no_observations()
    return [name for name in call.varlist if name not in strings]


def _pairwise(columns: list[Array], sample: Sample) -> tuple[Array, Array]:
    """Correlations and counts. Columns that miss the same rows are taken together."""
    patterns: dict[bytes, list[int]] = {}
    for i, column in enumerate(columns):
        patterns.setdefault(np.packbits(column < MISSING).tobytes(), []).append(i)
    rho, counts = np.empty((2, len(columns), len(columns)))
    for left, right in combinations_with_replacement(patterns.values(), 2):
        rows = (columns[left[0]] < MISSING) & (columns[right[0]] < MISSING)
        both = [weighted_moments(columns[i], rows, sample) for i in dict.fromkeys(left + right)]
        block = correlations(covariances(both))[: len(left), -len(right) :]
        rho[np.ix_(left, right)], rho[np.ix_(right, left)] = block, block.T
        counts[np.ix_(left, right)] = counts[np.ix_(right, left)] = both[0].count
    return rho, counts


def _means_table(variables: list[Variable], columns: list[Moments], plain: bool) -> Table:
    table = Table()
    table.add()
    table.add("    Variable ", BAR, "         Mean    Std. dev.          Min          Max")
    table.rule(13, 52)
    for variable, column in zip(variables, columns, strict=True):
        values = column.mean, column.deviation, column.smallest, column.largest
        own = not plain and not variable.format.rstrip("c").endswith("g")
        texts = [
            in_own_format(value, variable, "%9.0g", i != 1) if own else general(value)
            for i, value in enumerate(values)
        ]
        cells = result("".join(f" {text:>12}" for text in texts))
        table.add(f"{abbreviate(variable.name, 12):>12} ", BAR, cells)
    table.add()
    return table
