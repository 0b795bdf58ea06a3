"""The parts of `describe`'s output, which `ds` and `lookfor` share."""

import textwrap
from collections.abc import Sequence

from stcmd.data.dataset import Dataset
from stcmd.data.notes import notes_of
from stcmd.data.variable import abbreviate
from stcmd.output.text import Table, frame, result

_LABEL_COLUMN = 46


def variable_table(
    data: Dataset, names: Sequence[str], linesize: int, full: bool = False, numbers: bool = False
) -> Table:
    """Each variable's type, format and labels. What is too wide pushes the rest to a new line."""
    table = Table()
    table.add("Variable      Storage   Display    Value")
    table.add("    name         type    format    label      Variable label")
    table.add(frame("-" * linesize))
    position = {name: i + 1 for i, name in enumerate(data.names)} if numbers else {}
    for variable in (data[name] for name in names):
        if numbers:
            name = f"{position[variable.name]:>4}. {abbreviate(variable.name, 8)}"
        else:
            name = variable.name if full else abbreviate(variable.name, 15)
        if len(name) > 15:
            table.add(result(name))
            name = ""
        shown_format = variable.format if len(variable.format) <= 9 else variable.format[:7] + ".."
        details = f"{variable.storage:<8}{shown_format:<11}{variable.value_label:<9}"
        if len(variable.value_label) > 9:
            table.add(result(name.ljust(16)), details)
            name, details = "", " " * 28
        star = "* " if notes_of(data, variable.name) else "  "
        room = max(linesize - _LABEL_COLUMN, 20)
        first, *rest = textwrap.wrap(variable.label, room, subsequent_indent="  ") or [""]
        if name or first or star.strip():
            table.add(result(name.ljust(16)), details, star, result(first))
        for line in rest:
            table.add(" " * _LABEL_COLUMN, result(line))
    return table
