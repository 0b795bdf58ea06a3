"""lassogof."""

import math

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.lasso.single import (
    COEFFICIENT_KINDS,
    PredictingLasso,
    coefficient_kind,
    with_coefficients,
)
from stcmd.data.dataset import Dataset
from stcmd.data.formats import format_value, general
from stcmd.data.grouping import level_codes
from stcmd.data.matrix import Matrix
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import abbreviate
from stcmd.engines.families import LINEAR, Family
from stcmd.engines.glm import null_intercept
from stcmd.errors import StataError, no_observations
from stcmd.estimation.fitted import DevianceModel, record_of
from stcmd.estimation.indexes import index_of
from stcmd.estimation.store import find_estimates
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import VARNAME
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result


@command(
    "lassogof",
    "Measure how well estimates predict",
    usage="[names]",
    qualifiers="if in",
    options=[*COEFFICIENT_KINDS, Option("over", "measure each group apart", VARNAME)],
    notes="It follows lasso, elasticnet, sqrtlasso, regress, logit, probit and poisson, and uses "
    "all observations in memory that can be predicted, not only the estimation sample.",
    stores={"r(table)": "the numbers in the table", "r(names)": "the estimates shown"},
    examples=[
        "sysuse synthetic\nsplitsample, generate(half) rseed(1)\n"
        "lasso linear outcome x1-x100 if half == 1, nolog\nlassogof, over(half) postselection"
    ],
)
def lassogof(workspace: Workspace, call: Call) -> None:
    data, over, kind = workspace.data, call.options["over"], coefficient_kind(call.options)
    rows = np.flatnonzero(call.sample([over] if over else []).mask)
    labels, codes = [""], np.zeros(len(rows))
    if over:
        levels, codes = level_codes(data[over], rows)
        labels = [data.shown_value(data[over], level) for level in levels]
    chosen, found, families = dict(find_estimates(workspace, call.arguments.body)), {}, set()
    for name, estimates in chosen.items():
        family, index, offset = _predictions(estimates, kind, data, rows)
        y = missing_to_nan(data[estimates.macros["depvar"]].doubles(rows))
        families.add(family)
        for code, label in enumerate(labels):
            usable = (codes == code) & ~np.isnan(y + index)
            key = "active" if name == "." else name, label
            found[key] = _fit(family, y[usable], index[usable], offset[usable])
    if len(families) > 1:
        raise StataError(
            198, "the estimates must all be of one model: linear, logit, probit or poisson"
        )
    if not any(count for _, _, count in found.values()):
        raise no_observations()
    headings = (
        ["MSE", "R-squared", "Obs"] if LINEAR in families else ["Deviance", "Dev. ratio", "Obs"]
    )
    workspace.out.line()
    workspace.out.line(f"{kind.capitalize()} coefficients")
    workspace.out.table(_table(found, headings, over or ""))
    names = [":".join(filter(None, key)) for key in found]
    table = Matrix.of(list(found.values()), names, [h.replace(". ", "_") for h in headings])
    workspace.r = Results({"names": " ".join(chosen), "over_var": over or "", "table": table})


def _predictions(
    e: Estimates, kind: str, data: Dataset, rows: Array
) -> tuple[Family, Array, Array]:
    """The model, the linear index with its offset, and the offset."""
    model = record_of(e, DevianceModel, "lassogof", "a lasso, regress, logit, probit or poisson")
    family, e = (
        model.family,
        with_coefficients(e, kind) if isinstance(model, PredictingLasso) else e,
    )
    index = index_of(e, data, rows)
    return family, index, index - index_of(e, data, rows, with_offset=False)


def _fit(family: Family, y: Array, index: Array, offset: Array) -> tuple[float, float, int]:
    """The mean deviance, the share of the constant-only model's that it removes, and the count."""
    if not len(y):
        return math.nan, math.nan, 0
    y = (y != 0) * 1.0 if family.is_binary else y

    def deviance(at: Array) -> float:
        return 2 * float(np.mean(family.loss(y, at) - family.least_loss(y)))

    if np.ptp(y) == 0:
        return deviance(index), math.nan, len(y)
    null = deviance(offset + null_intercept(family, y, np.ones(len(y)), offset))
    return deviance(index), 1 - deviance(index) / null, len(y)


def _table(
    found: dict[tuple[str, str], tuple[float, float, int]], headings: list[str], over: str
) -> Table:
    def row(cells: list[str]) -> str:
        return "".join(map(str.rjust, cells, (12, 13, 11)))

    stub, table, previous = 23 if over else 11, Table(), None
    table.rule(stub + 38)
    table.add(f"Name{abbreviate(over, 18):>19} " if over else f"{'Name':>11} ", BAR, row(headings))
    for (name, label), (deviance, share, count) in found.items():
        if previous is None or (over and name != previous):
            table.rule(stub + 1, 36)
        if over and name != previous:
            table.add(abbreviate(name, stub).ljust(stub + 1), BAR)
        cells = row([general(deviance), format_value(share, "%9.4f"), f"{count:,}"])
        table.add(abbreviate(label or name, stub).rjust(stub) + " ", BAR, result(cells))
        previous = name
    table.rule(stub + 38)
    return table
