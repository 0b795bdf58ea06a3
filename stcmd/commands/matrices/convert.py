"""mkmat and svmat: between variables and matrices."""

import numpy as np

from stcmd.commands.matrices.names import find_matrix, store
from stcmd.data.matrix import Matrix, check_size
from stcmd.data.storage import NUMERIC_TYPES
from stcmd.data.variable import Variable
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import TEXT, VARNAME
from stcmd.language.workspace import Workspace


@command(
    "mkmat",
    "Copy variables into a matrix",
    varlist=Varlist(1, numeric=True),
    qualifiers="if in",
    options=[
        Option("MATrix", "one matrix with this name, and not one for each variable", TEXT),
        Option("noMISsing", "leave out the rows that have a missing value"),
        Option("ROWNames", "take the row names from this variable", VARNAME),
        Option("obs", "use the observation numbers as row names"),
    ],
    examples=["sysuse auto\nmkmat price mpg in 1/3, matrix(X) rownames(make)\nmatrix list X"],
)
def mkmat(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    rows = np.flatnonzero(call.sample(call.varlist if options["nomissing"] else []).mask)
    if not rows.size:
        raise no_observations()
    check_size(len(rows), len(call.varlist))
    if options["rownames"] and options["obs"]:
        raise StataError(198, "options rownames() and obs may not be combined")
    names = [str(row + 1) for row in rows] if options["obs"] else []
    if options["rownames"]:
        source = data[options["rownames"]]
        shown = (data.shown_value(source, value, labels=False) for value in source.read(rows))
        names = [text.translate(str.maketrans(" .", "__")) or "_" for text in shown]
    groups = (
        {options["matrix"]: call.varlist} if options["matrix"] else {n: [n] for n in call.varlist}
    )
    for name, members in groups.items():
        values = np.column_stack([data[member].doubles(rows) for member in members])
        store(workspace, name, Matrix.of(values, names, members))


@command(
    "svmat",
    "Copy the columns of a matrix into new variables",
    usage="[type] matrix",
    options=[
        Option("Names", "a stub to number, or col, eqcol or matcol for the column names", TEXT)
    ],
    examples=["matrix A = (1, 2 \\ 3, 4)\nsvmat double A, names(x)"],
)
def svmat(workspace: Workspace, call: Call) -> None:
    data, words = workspace.data, call.arguments.body.split()
    storage = (
        words.pop(0) if len(words) > 1 and words[0] in NUMERIC_TYPES else workspace.settings.type
    )
    matrix = find_matrix(workspace, " ".join(words))
    if grows := len(matrix.rows) > data.nobs:
        data.extend(len(matrix.rows))
    for name, values in zip(
        _names(words[0], matrix, call.options["names"]), matrix.values.T, strict=True
    ):
        padded = np.pad(values, (0, data.nobs - len(values)), constant_values=np.nan)
        data.add(Variable.of(name, padded, storage))
    if grows:
        workspace.out.line(f"number of observations will be reset to {data.nobs}")


def _names(name: str, matrix: Matrix, rule: str | None) -> list[str]:
    columns = [full.rpartition(":") for full in matrix.columns]
    if rule == "col":
        return [own for _, _, own in columns]
    if rule == "eqcol":
        return [(equation or "_") + own for equation, _, own in columns]
    if rule == "matcol":
        return [name + own for _, _, own in columns]
    return [f"{rule or name}{j}" for j in range(1, len(columns) + 1)]
