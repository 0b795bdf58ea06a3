"""drawnorm and corr2data: data with given means and covariances."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.engines.randomness.random_draws import normals
from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.errors import StataError
from stcmd.estimation.replication.loop import SEED
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.expressions.evaluator import evaluate_matrix
from stcmd.language.files.sources import CLEAR, protect_unsaved_data
from stcmd.language.parsing.new_names import parse_new_variables
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import choice, integer, one_of, raw
from stcmd.language.workspace import Workspace

_SYNTAX: Syntax = {
    "usage": "newvars",
    "options": [
        Option("n", "the number of observations; the default is _N", integer(1)),
        Option("Means", "the means; the default is 0", raw("vector")),
        Option("SDs", "the standard deviations; the default is 1", raw("vector")),
        Option("CORR", "the correlations", raw("matrix")),
        Option("COV", "the covariances", raw("matrix")),
        Option("CStorage", "how that matrix is given", choice("Full", "Lower", "Upper"), "full"),
        Option("forcepsd", "take negative eigenvalues of that matrix as 0"),
        Option("Double", "store the variables as doubles"),
        SEED,
        CLEAR,
    ],
}
_EXAMPLE = "matrix C = (1, .5 \\ .5, 1)\n{} x y, n(100) corr(C) means(1 2) seed(1)\ncorrelate"


@command(
    "drawnorm",
    "Draw from a multivariate normal distribution",
    examples=[_EXAMPLE.format("drawnorm")],
    shared=_SYNTAX,
)
def drawnorm(workspace: Workspace, call: Call) -> None:
    names = _prepare(workspace, call)
    root, means = _root_and_means(call, len(names))
    if (seed := call[SEED]) is not None:
        workspace.random = RandomStream(seed)
    draws = normals(workspace.random, len(names) * workspace.data.nobs).reshape(len(names), -1)
    _add(workspace, call, names, root @ draws + means[:, None])


@command(
    "corr2data",
    "Make data that have exactly the given means and covariances",
    notes="It has a random stream of its own, which starts from seed(0) by default.",
    examples=[_EXAMPLE.format("corr2data")],
    shared=_SYNTAX,
)
def corr2data(workspace: Workspace, call: Call) -> None:
    names = _prepare(workspace, call)
    (root, means), nobs = _root_and_means(call, len(names)), workspace.data.nobs
    if nobs <= len(names):
        raise StataError(2001, "number of observations should exceed number of variables")
    draws = normals(RandomStream(call[SEED] or 0), len(names) * nobs).reshape(len(names), -1)
    draws -= draws.mean(axis=1, keepdims=True)
    white = np.linalg.solve(np.linalg.cholesky(draws @ draws.T / (nobs - 1)), draws)
    _add(workspace, call, names, root @ white + means[:, None])


def _prepare(workspace: Workspace, call: Call) -> list[str]:
    """A new number of observations starts new data."""
    nobs = call.options["n"] or workspace.data.nobs
    if not nobs:
        raise StataError(198, "option n() required", "there are no observations in memory")
    if call[CLEAR] or nobs != workspace.data.nobs:
        protect_unsaved_data(workspace, call)
        workspace.data = Dataset()
        workspace.data.extend(nobs)
        workspace.out.line(f"(obs {nobs:,})")
    names = [name for _, name in parse_new_variables(call.arguments.body, workspace.data)]
    if not names:
        raise StataError(100, "varlist required")
    return names


def _numbers(call: Call, option: str, count: int) -> Array:
    words = call.options[option].replace(",", " ").replace("\\", " ").split()
    numbers = [parse_number(word) for word in words]
    if None in numbers:
        numbers = evaluate_matrix(call.workspace, call.options[option]).values.ravel().tolist()
    if len(numbers) != count:
        raise StataError(503, "conformability error", f"{option}() needs {count} values")
    if not (np.array(numbers) < MISSING).all():
        raise StataError(504, "matrix has missing values")
    return np.array(numbers, dtype=np.float64)


def _root_and_means(call: Call, count: int) -> tuple[Array, Array]:
    options, matrix = call.options, np.eye(count)
    one_of(options, "cov", "sds")
    if (given := one_of(options, "cov", "corr")) and options["cstorage"] == "full":
        matrix = _numbers(call, given, count**2).reshape(count, count)
    elif given:
        half = (np.tril_indices if options["cstorage"] == "lower" else np.triu_indices)(count)
        matrix[half] = matrix.T[half] = _numbers(call, given, len(half[0]))
    if not Matrix.of(matrix).is_symmetric:
        raise StataError(505, "matrix not symmetric")
    if given == "corr" and not np.allclose(matrix.diagonal(), 1):
        raise StataError(198, "the diagonal of corr() must be 1")
    try:
        root = np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(matrix)
        if values[0] < -1e-8 * values[-1] and not options["forcepsd"]:
            raise StataError(506, f"{given}() is not positive (semi)definite") from None
        root = vectors * np.sqrt(np.maximum(values, 0))
    if options["sds"]:
        root = root * _numbers(call, "sds", count)[:, None]
    return root, _numbers(call, "means", count) if options["means"] else np.zeros(count)


def _add(workspace: Workspace, call: Call, names: list[str], values: Array) -> None:
    storage = "double" if call.options["double"] else workspace.settings.type
    for name, column in zip(names, values, strict=True):
        workspace.data.add(Variable.of(name, column, storage))
