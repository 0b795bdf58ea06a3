"""What codebook's options problems and mv look for."""

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.grouping import level_codes
from stcmd.data.missing import MISSING
from stcmd.data.storage import string_type
from stcmd.data.variable import Rows, Variable
from stcmd.output.text import Table, result


def problems_table(data: Dataset, names: list[str], rows: Rows) -> Table:
    found: dict[str, list[str]] = {}
    for name in names:
        for problem, present in _problems(data, data[name], rows).items():
            if present:
                found.setdefault(problem, []).append(name)
    table = Table()
    table.add()
    table.add("Potential problems in dataset" if found else "No potential problems in dataset")
    for problem, variables in found.items():
        table.add(f"{problem:>40}   ", result(" ".join(variables)))
    return table


def _problems(data: Dataset, variable: Variable, rows: Rows) -> dict[str, bool]:
    levels = level_codes(variable, rows)[0]
    values = [v for v in levels.tolist() if (v != "" if variable.is_string else v < MISSING)]
    texts, labels = values * variable.is_string, data.value_labels.get(variable.value_label)
    return {
        "constant (or all missing) vars": len(levels) <= 1 or not values,
        "vars with nonexisting label": bool(variable.value_label) and labels is None,
        "incompletely labeled vars": any(v not in labels for v in values) if labels else False,
        "str# vars that may be compressed": bool(texts) and string_type(levels) != variable.storage,
        "string vars with leading blanks": any(text[0] == " " for text in texts),
        "string vars with trailing blanks": any(text[-1] == " " for text in texts),
        "string vars with embedded blanks": any(" " in text.strip() for text in texts),
        "noninteger-valued date vars": variable.format[:2] in ("%t", "%d")
        and any(v % 1 for v in values),
    }


def missing_relations(data: Dataset, name: str, rows: Rows) -> list[str]:
    """The variables that are missing only where this one is."""
    own, lines = data[name].is_missing(rows), []
    for other in data if own.any() else ():
        theirs = other.is_missing(rows)
        if other.name != name and theirs.any() and own[theirs].all():
            lines.append(
                f"{other.name}==mv {'<->' if np.array_equal(own, theirs) else '-->'} {name}==mv"
            )
    return lines
