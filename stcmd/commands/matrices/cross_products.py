"""matrix accum, matrix vecaccum and matrix symeigen."""

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.matrices.names import find_matrix, store
from stcmd.data.factors import expand, variables_in
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.expressions.functions.matrices import complete
from stcmd.language.parsing.options import TEXT
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace

_CROSS_PRODUCTS: Syntax = {
    "usage": "name = varlist",
    "assignment": True,
    "qualifiers": "if in",
    "weights": ("aweight", "fweight", "iweight", "pweight"),
    "stores": {"r(N)": "the number of observations"},
}
_NO_CONSTANT = Option("noConstant", "leave out the column of ones")


@command(
    "MATrix ACcum",
    "Form the cross-products X'X of variables",
    options=[
        _NO_CONSTANT,
        Option("Deviations", "take the variables as deviations from their means"),
        Option("Means", "keep the means in a matrix of this name", TEXT),
    ],
    examples=["sysuse auto\nmatrix accum XX = mpg weight\nmatrix list XX"],
    shared=_CROSS_PRODUCTS,
)
def accum(workspace: Workspace, call: Call) -> None:
    names, table, weights = _design(workspace, call)
    means = weights @ table / weights.sum()
    variables = [name != "_cons" for name in names]
    centred = table - means * variables if call.options["deviations"] else table
    products = (centred.T * weights) @ centred
    if call.options["deviations"] and not call.options["noconstant"]:
        products[-1] = products[:, -1] = weights @ table  # the constant's row keeps the sums
    store(workspace, call.arguments.main, Matrix.of((products + products.T) / 2, names, names))
    if call.options["means"]:
        store(workspace, call.options["means"], Matrix.of(means, ["_cons"], names))
    workspace.out.line(f"(obs={workspace.r.scalars['N']:,.0f})")


@command(
    "MATrix VECaccum",
    "Form the cross-products y'X of the first variable with the others",
    options=[_NO_CONSTANT],
    examples=["sysuse auto\nmatrix vecaccum yX = price mpg weight\nmatrix list yX"],
    shared=_CROSS_PRODUCTS,
)
def vecaccum(workspace: Workspace, call: Call) -> None:
    names, table, weights = _design(workspace, call, first_apart=True)
    if len(names) < 2:
        raise StataError(102, "too few variables specified")
    products = (table[:, 0] * weights) @ table[:, 1:]
    store(workspace, call.arguments.main, Matrix.of(products, names[:1], names[1:]))


def _design(
    workspace: Workspace, call: Call, first_apart: bool = False
) -> tuple[list[str], Array, Array]:
    """The names, columns and weights. Sets r(N)."""
    data = workspace.data
    terms = parse_terms(call.arguments.assigned or "", data)
    sample = call.sample(variables_in(terms))
    if not sample.count:
        raise no_observations()
    columns = expand(terms[:first_apart], data, sample.rows) + expand(
        terms[first_apart:], data, sample.rows
    )
    names = [column.marked_name for column in columns]
    table = [column.values(data, sample.rows) * (not column.status) for column in columns]
    if not call.options["noconstant"]:
        names, table = [*names, "_cons"], [*table, np.ones(sample.count)]
    weights = sample.weights if sample.weight_kind == "pweight" else sample.normalised_weights()
    workspace.r = Results({"N": sample.nobs})
    return names, np.column_stack(table), np.ones(sample.count) if weights is None else weights


@command(
    "MATrix SYMEigen",
    "Find the eigenvectors and eigenvalues of a symmetric matrix",
    usage="vectors values = matrix",
    assignment=True,
    notes="The largest eigenvalue comes first. Each vector's sign makes its sum positive.",
    examples=["matrix A = (2, 1 \\ 1, 3)\nmatrix symeigen X v = A\nmatrix list v"],
)
def symeigen(workspace: Workspace, call: Call) -> None:
    names = call.arguments.main.split()
    if len(names) != 2:
        raise StataError(198, "invalid syntax", "name the eigenvectors and the eigenvalues")
    matrix = find_matrix(workspace, call.arguments.assigned or "")
    values, vectors = np.linalg.eigh(complete(matrix, symmetric=True))
    vectors = vectors * np.where(vectors.sum(axis=0) < 0, -1, 1)
    numbered = [f"e{i}" for i in range(1, len(values) + 1)]
    store(workspace, names[0], Matrix.of(vectors[:, ::-1], matrix.rows, numbered))
    store(workspace, names[1], Matrix.of(values[::-1], columns=numbered))
