"""labelbook: the value labels, and the variables that use them."""

from stcmd.data.formats import general
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import Table, result


@command(
    "labelbook",
    "Describe value labels",
    usage="[labels]",
    options=[Option("Alpha", "list the definitions by their texts")],
    stores={"r(names)": "the labels described"},
    examples=["sysuse auto\nlabelbook"],
)
def labelbook(workspace: Workspace, call: Call) -> None:
    data, table = workspace.data, Table()
    names = call.arguments.body.split() or sorted(data.value_labels)
    for name in names:
        if name not in data.value_labels:
            raise StataError(111, f"value label {name} not found", culprit=name)
        labels = data.value_labels[name]
        table.add()
        table.rule(workspace.out.linesize)
        table.add("Value label ", result(name))
        table.rule(workspace.out.linesize)
        table.add()
        table.add("          N:  ", result(str(len(labels))))
        table.add(
            "     Unique:  ", result("yes" if len({*labels.values()}) == len(labels) else "no")
        )
        table.add()
        table.add("  Definition")
        for value, text in sorted(labels.items(), key=lambda pair: pair[call.options["alpha"]]):
            table.add(f"{general(value):>12}   ", result(text))
        table.add()
        table.add(
            "   Variables:  ", result(" ".join(v.name for v in data if v.value_label == name))
        )
    workspace.out.table(table)
    workspace.r = Results({"names": " ".join(names)})
