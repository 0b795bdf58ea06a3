"""bsample: one sample with replacement."""

import re

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import StataError, no_observations
from stcmd.estimation.replication.loop import with_rows
from stcmd.estimation.replication.units import CLUSTER, ID_CLUSTER, STRATA, Units
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.options import VARNAME
from stcmd.language.workspace import Workspace

_WEIGHT = Option("Weight", "keep the data, and put how often each row was drawn here", VARNAME)


@command(
    "bsample",
    "Replace the data by a sample drawn with replacement",
    usage="[size]",
    qualifiers="if in",
    options=[STRATA, CLUSTER, ID_CLUSTER, _WEIGHT],
    notes="The size is an expression; with strata() it holds for each stratum, and _N is its size.",
    examples=["sysuse auto\nset seed 1\nbsample 20, strata(foreign)"],
)
def bsample(workspace: Workspace, call: Call) -> None:
    data, rows = workspace.data, np.flatnonzero(call.selected())
    if not len(rows):
        raise no_observations()
    if call[_WEIGHT] and call[ID_CLUSTER]:
        raise StataError(198, "options idcluster() and weight() may not be combined")
    chosen = with_rows(data, rows)
    strata, clusters = call[STRATA] or [], call[CLUSTER] or []
    units = Units.of(chosen, strata, clusters, call[ID_CLUSTER] or "")
    sizes = _sizes(call, units, rows) if call.arguments.body not in ("", "_N") else None
    drawn = units.draw(workspace.random, sizes, None if call[CLUSTER] else data.nobs)
    picked = rows[units.rows_of(drawn)]
    if name := call[_WEIGHT]:
        data.put(data[name].with_numbers(np.bincount(picked, minlength=data.nobs) * 1.0))
        return
    data.take(picked)
    data.sorted_by = ()
    if call[ID_CLUSTER]:
        units.renumber(data, drawn)


def _sizes(call: Call, units: Units, rows: Array) -> Array:
    """The expression at each stratum's first row."""
    first_units = (
        np.zeros(1, np.intp)
        if units.strata is None
        else np.unique(units.strata, return_index=True)[1]
    )
    sizes = []
    for unit, members in zip(first_units, units.stratum_sizes, strict=True):
        text = re.sub(r"\b_N\b", str(members), call.arguments.body)
        row = rows[units.rows_of(np.array([unit]))[:1]]
        sizes.append(numeric(evaluate_column(text, call.scope(row)))[0])
    return np.trunc(sizes)
