"""ksmirnov."""

import math
import warnings

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.commands.comparisons import shared
from stcmd.errors import StataError
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import Table, result
from stcmd.summaries.samples import read_by_groups, read_comparison

_EXACT = Option("Exact", "with by(), add the exact p-value, which assumes no ties")
_TEST = "Kolmogorov\N{EN DASH}Smirnov test"


@command(
    "ksmirnov",
    "Kolmogorov and Smirnov's test of one distribution, or of two",
    shared.ON_A_SAMPLE,
    usage="varname [= cdf_exp]",
    options=[shared.BY_PAIR, _EXACT],
    notes="The one-sample p-value is too large if the distribution was fitted to the same data; "
    "swilk tests normality.",
    stores={
        "r(D), r(p), r(p_exact)": "the largest distance, and its p-values",
        "r(D_1), r(p_1), r(D_2), r(p_2)": "those in each direction",
        "r(group1), r(group2)": "the names of the two lines",
        "r(warnings)": "ties",
    },
    examples=["sysuse auto\nksmirnov price, by(foreign) exact"],
)
def ksmirnov(workspace: Workspace, call: Call) -> None:
    name, table = read_comparison(call)[0], Table()
    stored: dict[str, Stored] = {}
    table.add()
    if call[shared.BY_PAIR]:
        found = read_by_groups(call, name, 16, pair=True)
        first, second = (np.sort(found.values[found.codes == i]) for i in (0, 1))
        points = np.unique(found.values)
        gaps = _share_up_to(first, points) - _share_up_to(second, points)
        above, below, labels = gaps.max(), gaps.min(), found.labels
        count = len(found.values)
        size = len(first) * len(second) / count
        table.add(f"Two-sample {_TEST} for equality of distribution functions")
        if call[_EXACT]:
            stored["p_exact"] = _exact_p(first, second)
    else:
        if call[_EXACT]:
            raise StataError(198, "option exact requires option by()")
        _, text, values, chances = shared.variable_and_expression(call)
        if chances.min() < 0 or chances.max() > 1:
            raise StataError(198, "the expression must be a cumulative probability, from 0 to 1")
        chances, points, size = chances[np.argsort(values)], np.unique(values), len(values)
        gaps = np.arange(1, size + 1) / size - chances
        above, below, labels, count = (
            gaps.max(),
            gaps.min() - 1 / size,
            [name, "Cumulative"],
            len(values),
        )
        table.add(f"One-sample {_TEST} against theoretical distribution")
        table.add(" " * 11 + text)
    largest = max(above, -below)
    table.add()
    table.add("Smaller group             D     p-value" + "      Exact" * call[_EXACT])
    table.rule(39 + 11 * call[_EXACT])
    for suffix, label, gap, p in (
        ("_1", labels[0], above, math.exp(-2 * size * above**2)),
        ("_2", labels[1], below, math.exp(-2 * size * below**2)),
        ("", "Combined K-S", largest, special.kolmogorov(math.sqrt(size) * largest)),
    ):
        stored |= {f"D{suffix}": gap, f"p{suffix}": p}
        exact = f"{stored['p_exact']:11.3f}" if call[_EXACT] and not suffix else ""
        table.add(label[:18].ljust(18), result(f"{gap:9.4f}{p:12.3f}{exact}"))
    workspace.out.table(table)
    workspace.r = Results(stored | {"group1": labels[0], "group2": labels[1]})
    if len(points) < count:
        text = f"Of {count:,} values {len(points):,} are distinct. Ties make the test conservative."
        advise(workspace, [Advice("ties", text)], "r")


def _share_up_to(ascending: Array, points: Array) -> Array:
    return np.searchsorted(ascending, points, "right") / len(ascending)


def _exact_p(first: Array, second: Array) -> float:
    from scipy import stats

    with warnings.catch_warnings(record=True) as gave_up:
        warnings.simplefilter("always")
        p = float(stats.ks_2samp(first, second, method="exact").pvalue)
    if gave_up and p < 1 - 1e-9:
        raise StataError(498, "the exact p-value cannot be computed for groups this large")
    return p
