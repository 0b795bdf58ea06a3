"""alpha: Cronbach's reliability of a scale."""

from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.parsing.options import NEWVAR, VARLIST, one_of
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import fixed_text
from stcmd.output.layouts.named_rows import cells, named_rows
from stcmd.output.text import result


@command(
    "alpha",
    "Cronbach's alpha of the sum of some items",
    varlist=Varlist(2, numeric=True),
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[
        Option("Std", "standardise the items"),
        Option("Asis", "reverse no item"),
        Option("Reverse", "reverse these items", VARLIST, []),
        Option("Casewise", "use only observations that have every item"),
        Option("Item", "show how each item fits, and alpha without it"),
        Option("Generate", "store the scale, the mean of the items", NEWVAR),
    ],
    notes="Unasked, items are reversed that load negatively on the first principal factor.",
    stores={"r(alpha), r(k)": "alpha, and the number of items", "r(cov), r(rho)": "their average"},
    examples=["sysuse auto\nalpha price headroom rep78 trunk weight, std item"],
)
def alpha(workspace: Workspace, call: Call) -> None:
    names, options, out = call.varlist, call.options, workspace.out
    sample = call.sample(names if options["casewise"] else [])
    items = np.ma.masked_invalid(
        [missing_to_nan(workspace.data[n].doubles(sample.rows)) for n in names]
    )
    if not (items.std(axis=1).filled(0) > 0).all():
        raise StataError(2000, "an item does not vary")
    if options["std"]:
        items = (items - items.mean(axis=1)[:, None]) / items.std(axis=1, ddof=1)[:, None]
    if one_of(options, "asis", "reverse"):
        signs = np.where(np.isin(names, options["reverse"]), -1, 1)
    else:
        signs = _signs(np.ma.compress_cols(items))
    items = items * signs[:, None]
    counts, moments = _pairwise(items, options["std"])
    average, reliability = _reliability(counts, moments)
    kind, turned = "correlation" if options["std"] else "covariance", np.array(names)[signs < 0]
    out.line()
    out.line(f"Test scale = mean({'un' * (not options['std'])}standardized items)")
    if len(turned):
        out.line(f"Reversed item{'s' * (len(turned) > 1)}:  ", result(" ".join(turned)))
    if options["item"]:
        rows = {}
        for i, name in enumerate(names):
            rest = np.delete(np.arange(len(names)), i)
            fits = [_pair(items[i], scale.mean(axis=0), True)[1] for scale in (items, items[rest])]
            without = _reliability(counts[np.ix_(rest, rest)], moments[np.ix_(rest, rest)])
            rows[name] = f"{counts[i, i]:6.0f}{'+' if signs[i] > 0 else '-':>5}" + cells(
                [*fits, *without], "%9.4f", 13
            )
        heading = f"   Obs Sign    Item-test    Item-rest{kind.capitalize():>13}        alpha"
        whole = " " * 37 + cells((average, reliability), "%9.4f", 13)
        out.table(named_rows("Item", heading, rows, {"Test scale": whole}))
    else:
        out.line()
        shown = fixed_text(average) if options["std"] else general(average)
        out.line(f"Average interitem {kind}:".ljust(32), result(shown.rjust(10)))
        out.line("Number of items in the scale:".ljust(32), result(f"{len(names):10}"))
        out.line("Scale reliability coefficient:".ljust(32), result(f"{reliability:10.4f}"))
    if options["generate"]:
        scale = np.full(workspace.data.nobs, np.nan)
        scale[sample.rows] = items.mean(axis=0).filled(np.nan)
        workspace.data.add(Variable.of(options["generate"], scale, workspace.settings.type))
    workspace.r = Results(
        {"alpha": reliability, "k": len(names), "rho" if options["std"] else "cov": average}
    )


def _signs(complete: Array) -> Array:
    """Those of the first principal factor, whose loadings have a positive sum."""
    if complete.shape[1] < 3 or not np.ptp(complete, axis=1).all():
        raise StataError(459, "cannot determine the sense empirically; must specify option asis")
    matrix = np.corrcoef(complete)
    np.fill_diagonal(matrix, 1 - 1 / np.linalg.pinv(matrix).diagonal())
    loadings = np.linalg.eigh(matrix)[1][:, -1]
    return np.where(loadings * (loadings.sum() + 1e-9 * loadings[0]) < 0, -1, 1)


def _pair(a: Any, b: Any, standardised: bool) -> tuple[int, float]:
    """The number of rows that have both, and their covariance or correlation."""
    both = np.ma.compress_cols(np.ma.array([a, b]))
    if both.shape[1] < 2 or not np.ptp(both, axis=1).all():
        return both.shape[1], 0.0
    return both.shape[1], (np.corrcoef(both) if standardised else np.cov(both))[0, 1]


def _pairwise(items: Any, standardised: bool) -> tuple[Array, Array]:
    found = np.array([[_pair(a, b, standardised) for b in items] for a in items])
    return found[..., 0], found[..., 1]


def _reliability(counts: Array, moments: Array) -> tuple[float, float]:
    """The average between items, weighted by their observations; and alpha."""
    size, between = len(counts), ~np.eye(len(counts), dtype=bool)
    if not counts[between].any():
        return np.nan, np.nan
    average = np.average(moments[between], weights=counts[between])
    variance = np.average(moments.diagonal(), weights=counts.diagonal())
    return average, size * average / (variance + (size - 1) * average)
