"""A program's own coefficients: ereturn post, repost and display."""

import re
from dataclasses import replace

from stcmd.commands.programming.returning import require_class
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.errors import StataError
from stcmd.estimation.coefficients import no_estimates
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.post import column_named
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.dofiles.macro_functions.session import find_matrix
from stcmd.language.parsing.options import TEXT, VARNAME, real
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace

_ESAMPLE = Option("Esample", "the variable that marks the rows used; it is dropped", VARNAME)
_POSTED = (
    "matrix b = (1, 2)\nmatrix V = I(2)\nmatrix rownames V = c1 c2\nereturn post b V, obs(50)\n"
)


def _checked(b: Matrix, variance: Matrix | None) -> dict[str, Stored]:
    size = len(b.columns)
    if len(b.rows) != 1 or (variance and variance.values.shape != (size, size)):
        raise StataError(503, "conformability error", "b must be 1 x k, and V k x k")
    if any((matrix.values >= MISSING).any() for matrix in filter(None, (b, variance))):
        raise StataError(504, "estimates post: matrix has missing values")
    posted: dict[str, Stored] = {"b": replace(b, rows=("y1",))}
    if variance is None:
        return posted | {"properties": "b"}
    if not variance.rows == variance.columns == b.columns:
        raise StataError(507, "name conflict", "the rows and columns of V need the names of b")
    return posted | {"V": variance, "properties": "b V"}


def _install(workspace: Workspace, call: Call, estimates: Estimates, used: list[str]) -> None:
    """Set e(). As in Stata, the matrices and the marking variable move into it."""
    if b := estimates.matrices.get("b"):
        estimates = replace(estimates, columns=tuple(map(column_named, b.columns)))
    if marker := call.options["esample"]:
        sample = workspace.data.mark(workspace.data[marker].doubles() != 0)
        estimates = replace(estimates, sample=sample)
        workspace.data.drop([marker])
    for name in used:
        workspace.matrices.pop(name, None)
    workspace.e = estimates


@command(
    "ERETurn post",
    "Start a new e() from a row of coefficients and their variance",
    usage="[b [V]]",
    options=[
        Option("DEPname", "the name of the dependent variable", TEXT),
        Option("Obs", "the number of observations", real(0)),
        Option("DOF", "the residual degrees of freedom, for t statistics", real(0)),
        _ESAMPLE,
    ],
    examples=[_POSTED + "ereturn list"],
)
def ereturn_post(workspace: Workspace, call: Call) -> None:
    names = call.arguments.body.split()
    if len(names) > 2:
        raise StataError(198, "invalid syntax", "stcmd takes b and V, but no constraints")
    b, variance, *_ = [*(find_matrix(workspace, name) for name in names), None, None]
    given = {"N": "obs", "df_r": "dof", "depvar": "depname"}
    stored = {name: call.options[option] for name, option in given.items()}
    stored = {name: value for name, value in stored.items() if value is not None}
    _install(workspace, call, Estimates((_checked(b, variance) if b else {}) | stored), names)


@command(
    "ERETurn repost",
    "Change e(b), e(V) or e(sample) and keep the rest",
    usage="[b = matrix] [V = matrix]",
    options=[_ESAMPLE, Option("REName", "take the names from the new b")],
    examples=[
        _POSTED + "program halve, eclass\n    matrix half = e(b) / 2\n"
        "    ereturn repost b = half\nend\nhalve"
    ],
)
def ereturn_repost(workspace: Workspace, call: Call) -> None:
    require_class(workspace, "e")
    pair, old = r"([bV])\s*=\s*(\w+)", workspace.e
    if re.sub(pair, "", call.arguments.body).strip():
        raise StataError(198, "invalid syntax", "write ereturn repost b = matrix V = matrix")
    if "b" not in old.matrices:
        raise no_estimates()
    given = dict(re.findall(pair, call.arguments.body))
    new = old.matrices | {key: find_matrix(workspace, name) for key, name in given.items()}
    names = (new if call.options["rename"] else old.matrices)["b"].columns
    if new["b"].values.shape != old.matrices["b"].values.shape:
        raise StataError(503, "conformability error")
    variance = replace(new["V"], rows=names, columns=names) if "V" in new else None
    posted = _checked(replace(new["b"], columns=names), variance)
    precise = None if "V" in given else old.precise_variance
    reposted = replace(old, values={**old.values, **posted}, precise_variance=precise)
    _install(workspace, call, reposted, list(given.values()))


@command(
    "ERETurn DIsplay",
    "Show the coefficient table of e()",
    options=[Option("EForm", "show exp(b) under this heading", TEXT, ""), *DISPLAY_OPTIONS],
    examples=[_POSTED + "ereturn display"],
)
def ereturn_display(workspace: Workspace, call: Call) -> None:
    show_coefficients(workspace, call, call.options["eform"])
