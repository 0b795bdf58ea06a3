"""A matrix as the source of an esttab or estout table: `matrix(A)`, `e(name)` or `r(name)`."""

import re

from stcmd.commands.tables.arguments import NUMBER_FORMATS, with_suboptions
from stcmd.commands.tables.cells import Entry
from stcmd.data.matrix import Matrix
from stcmd.language.declaration import Option
from stcmd.language.expressions.evaluator import evaluate_matrix
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace

_SOURCE = re.compile(r"(m|ma|mat|matr|matri|matrix|e|r)\((.*)\)")
_OPTIONS: list[Option] = [Option("Fmt", "", NUMBER_FORMATS, []), Option("Transpose", "")]


def matrix_as_model(workspace: Workspace, text: str) -> tuple[str, Estimates, list[Entry]] | None:
    """Its name, its columns as row vectors like those of estpost, and an entry for each."""
    if not (found := _SOURCE.fullmatch(text)):
        return None
    name, options = with_suboptions(found[2], _OPTIONS, workspace)
    name = f"{found[1]}({name})" if found[1] in "er" else name
    matrix = evaluate_matrix(workspace, name + "'" * options["transpose"])
    # Spaces keep rows of one name apart.
    rows = [row + " " * matrix.rows[:i].count(row) for i, row in enumerate(matrix.rows)]
    vectors = {f"c{j}": Matrix.of(own, ["r1"], rows) for j, own in enumerate(matrix.values.T)}
    formats = options["fmt"] or ["%9.0g"]
    entries = [
        Entry(vector, formats[min(j, len(formats) - 1)], label=matrix.columns[j])
        for j, vector in enumerate(vectors)
    ]
    return name, Estimates({"cmd": "estpost", "depvar": name, **vectors}), entries
