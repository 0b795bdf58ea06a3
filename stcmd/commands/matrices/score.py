"""matrix score: a linear index from a row of coefficients."""

import numpy as np

from stcmd.commands.matrices.names import find_matrix
from stcmd.data.missing import numbers_or_missing
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.estimation.indexes import all_indexes, index_number, indexes_of
from stcmd.estimation.post import column_named
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import read_new_variable
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import TEXT, real
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace

_EQUATION = Option("EQuation", "the equation, by name or as #2; the default is the first", TEXT)
_MISSING = Option("Missval", "the value to take for a missing one", real())
_REPLACE = Option("replace", "write into an existing variable")


@command(
    "MATrix SCOre",
    "Make a variable from a row of coefficients whose columns name variables",
    usage="[type] newvar",
    assignment=True,
    qualifiers="if in",
    options=[_EQUATION, _MISSING, _REPLACE],
    examples=["sysuse auto\nregress mpg weight i.foreign\nmatrix b = e(b)\nmatrix score index = b"],
)
def matrix_score(workspace: Workspace, call: Call) -> None:
    data, b = workspace.data, find_matrix(workspace, call.arguments.assigned or "")
    if len(b.rows) != 1:
        raise StataError(503, "conformability error", "the coefficients must be one row")
    e, source = Estimates({"b": b}, tuple(map(column_named, b.columns))), data.copy()
    if (fill := call[_MISSING]) is not None:
        for name in {part.name for column in e.columns for part in column.parts}:
            filled = np.where(data[name].is_missing(), fill, data[name].doubles())
            source.put(Variable.of(name, filled, "double"))
    rows = np.flatnonzero(call.selected())
    index = all_indexes(e, source, rows)[index_number(indexes_of(e), call[_EQUATION] or "#1")]
    if call[_REPLACE]:
        old = data[call.arguments.main]
        values = old.doubles().copy()
        values[rows] = numbers_or_missing(index)
        data.put(old.with_numbers(values))
        return
    storage, name = read_new_variable(call.arguments.main, workspace)
    values = np.full(data.nobs, np.nan)
    values[rows] = index
    data.add(Variable.of(name, values, storage or workspace.settings.type))
