"""assert."""

import numpy as np

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.evaluator import Scope, check_functions, evaluate, evaluate_number
from stcmd.language.expressions.syntax_tree import parse_expression
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.workspace import Workspace
from stcmd.wording import counted


@command(
    "ASsert",
    "Stop unless an expression is true in every row",
    usage="exp",
    qualifiers="if in",
    by=By.OWN,
    check=lambda rest: check_functions(parse_arguments(rest).body, "expression"),
    options=[
        Option("Rc0", "report a false assertion, but go on"),
        Option("Null", "also fail if no row is selected"),
        Option("Fast", "do not count the contradictions"),
    ],
    examples=["sysuse auto\nassert mpg > 0 & !missing(price)"],
)
def assert_(workspace: Workspace, call: Call) -> None:
    try:
        _verify(workspace, call)
    except StataError as error:
        if not (call.options["rc0"] and error.code in (8, 9)):
            raise
        workspace.out.line(error.message)


def _verify(workspace: Workspace, call: Call) -> None:
    claim, out = call.arguments.body, workspace.out
    if not claim:
        raise StataError(198, "invalid syntax", "an expression must follow assert")
    rows = np.flatnonzero(call.selected())
    false = numeric(evaluate_column(claim, call.scope(rows))) == 0
    if not rows.size:
        if call.options["null"]:
            raise StataError(8, "null assertion")
        # Without data, a claim about scalars and macros is still judged.
        is_scalar = not workspace.data.names and call.arguments.condition is None
        if is_scalar and evaluate_number(workspace, claim) == 0:
            raise StataError(9, "assertion is false")
        if not is_scalar:
            out.line("(null assertion)")
    if not false.any():
        return
    lines = []
    if not call.options["fast"] and not _is_constant(workspace, claim):
        contradictions = counted(np.count_nonzero(false), "contradiction")
        lines.append(f"{contradictions} in {counted(rows.size, 'observation')}")
    hint = f"it first fails in observation {rows[false][0] + 1}" if lines else None
    raise StataError(9, "\n".join([*lines, "assertion is false"]), hint)


def _is_constant(workspace: Workspace, claim: str) -> bool:
    """Whether the claim is the same in every row, as `_N == 74` is."""
    return not isinstance(
        evaluate(parse_expression(claim), Scope(workspace, slice(0, 1))), np.ndarray
    )
