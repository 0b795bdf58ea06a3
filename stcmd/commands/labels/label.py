"""label data, label variable and label values: attaching labels."""

from dataclasses import replace

from stcmd.data.value_labels import widened
from stcmd.data.variable import check_name
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace

LONGEST_LABEL = 80
NOFIX = Option("nofix", "do not widen display formats to fit the labels")


@command(
    "LAbel DAta",
    "Label the data set",
    usage='["label"]',
    form=Form.RAW,
    examples=['sysuse auto\nlabel data "Cars of 1978"\ndescribe, short'],
)
def label_data(workspace: Workspace, call: Call) -> None:
    workspace.data.label = _label_text(workspace, call.rest)
    workspace.data.changed = bool(workspace.data.names)


@command(
    "LAbel VARiable",
    "Label a variable",
    usage='varname ["label"]',
    form=Form.RAW,
    examples=['sysuse auto\nlabel variable mpg "Miles per gallon"\ndescribe mpg'],
)
def label_variable(workspace: Workspace, call: Call) -> None:
    first = call.rest.replace('`"', " ").replace('"', " ").split()[:1]
    if not first:
        raise StataError(198, "invalid syntax", "name the variable to label")
    names = parse_varlist(first[0], workspace.data)
    if len(names) != 1:
        raise StataError(103, "too many variables specified")
    label = _label_text(workspace, call.rest.partition(first[0])[2])
    workspace.data.put(replace(workspace.data[names[0]], label=label))


def _label_text(workspace: Workspace, typed: str) -> str:
    typed = typed.strip()
    if typed.startswith('"'):
        text, _, after = typed[1:].partition('"')  # as in Stata, the closing quote may be missing
        if after:
            raise StataError(198, "invalid syntax", 'a label that holds quotes needs `" "\'')
    else:
        text = unquote(typed)
    if len(text) > LONGEST_LABEL:
        workspace.out.line(f"note: label truncated to {LONGEST_LABEL} characters")
    return text[:LONGEST_LABEL]


@command(
    "LAbel VALues",
    "Attach a value label to variables, or detach it",
    usage="varlist [lblname|.]",
    options=[NOFIX],
    examples=['sysuse auto\nlabel define rep 1 "Poor" 5 "Excellent"\nlabel values rep78 rep'],
)
def label_values(workspace: Workspace, call: Call) -> None:
    data, words = workspace.data, call.arguments.body.split()
    if not words:
        raise StataError(100, "varlist required")
    label = unquote(words.pop()) if len(words) > 1 else "."
    if label != ".":
        check_name(label)
    for name in parse_varlist(" ".join(words), data):
        if data[name].is_string:
            raise StataError(181, "may not label strings", f"`encode {name}` gives a numeric copy")
        variable = replace(data[name], value_label="" if label == "." else label)
        data.put(variable if call.options["nofix"] else widened(variable, data))
