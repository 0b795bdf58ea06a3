"""scalar."""

from stcmd.commands.matrices.names import defining, existing, split_assignment, store
from stcmd.data.formats import format_value
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Syntax
from stcmd.language.expressions.evaluator import evaluate_scalar
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_DEFINE: Syntax = defining("name = exp", "expression")


@command(
    "SCAlar",
    "Keep a number or a string under a name",
    notes="In an expression a variable, even an abbreviated one, hides a scalar of the same name; "
    "scalar(name) always means the scalar.",
    examples=["scalar root = sqrt(2)\ndisplay root^2"],
    shared=_DEFINE,
)
@command("SCAlar DEfine", "The same as scalar", shared=_DEFINE)
def define(workspace: Workspace, call: Call) -> None:
    name, expression = split_assignment(call.rest)
    store(workspace, name, evaluate_scalar(workspace, expression))


@command(
    "SCAlar List", "Show scalars", usage="[names | _all]", examples=["scalar a = 2\nscalar list"]
)
@command("SCAlar DIr", "The same as scalar list", usage="[names | _all]")
def list_(workspace: Workspace, call: Call) -> None:
    for name in existing("scalar", call.arguments.body or "_all", workspace.scalars):
        value = workspace.scalars[name]
        shown = value if isinstance(value, str) else format_value(value, "%10.0g")
        workspace.out.line(f"{name:>10} = ", result(shown))


@command(
    "SCAlar drop", "Forget scalars", usage="names | _all", examples=["scalar a = 2\nscalar drop a"]
)
def drop(workspace: Workspace, call: Call) -> None:
    for name in set(existing("scalar", call.arguments.body, workspace.scalars)):
        del workspace.scalars[name]
