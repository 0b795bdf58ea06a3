"""display."""

from stcmd.data.formats import format_value, general
from stcmd.errors import StataError, type_mismatch
from stcmd.language.binding import Call
from stcmd.language.declaration import Form, command
from stcmd.language.evaluator import Scope, evaluate
from stcmd.language.syntax_tree import parse_display
from stcmd.language.workspace import Workspace
from stcmd.output.text import result


@command(
    "DIsplay",
    "Print strings and the values of expressions",
    usage="[[%fmt] exp ...]",
    form=Form.RAW,
    atomic=False,
)
def display(workspace: Workspace, call: Call) -> None:
    text, format = "", None
    for item in parse_display(call.rest):
        if item.kind != "directive":
            value = evaluate(item, Scope(workspace))
            if not isinstance(value, float | str):
                raise type_mismatch()
            default = value if isinstance(value, str) else general(value, 10)
            text, format = text + (format_value(value, format) if format else default), None
        elif item.value.startswith("%"):
            format = item.value
        elif item.value == ",":
            text += " "
        else:
            raise StataError(198, f"{item.value} is not supported by stcmd")
    workspace.out.line(result(text))
