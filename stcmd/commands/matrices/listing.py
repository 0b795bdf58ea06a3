"""matrix list, matrix dir and matlist."""

from stcmd.commands.matrices.names import find_matrix
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.expressions.evaluator import evaluate_matrix
from stcmd.language.parsing.options import FORMAT, TEXT, choice, integer
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.matrices import MatrixLayout, listed_matrix, ruled_matrix

_SHARED = [
    Option("noBlank", "leave out the blank line before the matrix"),
    Option("noHAlf", "show all of a symmetric matrix"),
    Option("noNames", "leave out the row and column names"),
    Option("TItle", "a title", TEXT),
    Option("nodotz", "show .z as a blank"),
]


@command(
    "MATrix List",
    "Show a matrix",
    usage="name",
    options=[
        Option("Format", "the format of the entries", FORMAT, "%10.0g"),
        Option("noHeader", "leave out the name and size"),
        *_SHARED,
    ],
    examples=["matrix A = (1, 2 \\ 2, 5) / 3\nmatrix list A, format(%5.2f)"],
)
def list_(workspace: Workspace, call: Call) -> None:
    name, options, out = call.arguments.body, call.options, workspace.out
    matrix = find_matrix(workspace, name)
    symmetric, names = matrix.is_symmetric, not options["nonames"]
    half = symmetric and not options["nohalf"]
    layout = MatrixLayout(options["format"], out.linesize, half, names, names, options["nodotz"])
    table = listed_matrix(matrix, layout)
    if not options["noblank"]:
        out.line()
    header = f"{'symmetric ' * symmetric}{name}[{len(matrix.rows)},{len(matrix.columns)}]"
    if heading := ":  ".join(
        filter(None, ["" if options["noheader"] else header, options["title"]])
    ):
        out.line(heading)
    out.table(table)


@command("MATrix Dir", "List the matrices with their sizes")
def directory(workspace: Workspace, call: Call) -> None:
    for name, matrix in reversed(workspace.matrices.items()):
        workspace.out.line(f"{name:>13}[{len(matrix.rows)},{len(matrix.columns)}]")


@command(
    "matlist",
    "Show a matrix as a ruled table",
    usage="matrix_expression",
    options=[
        Option("FORmat", "the format of the entries", FORMAT, "%9.0g"),
        Option("TWidth", "the width of the row names", integer(4, 200), 12),
        Option("ROWtitle", "a heading for the row names", TEXT, ""),
        Option("NAMes", "which names to show", choice("Rows", "Columns", "All", "None"), "all"),
        Option("BORder", "rules above and below", choice("Top", "Bottom", "Rows", "None"), "none"),
        *_SHARED,
    ],
    examples=["matlist (1, 2 \\ 3, 4), border(rows) title(Counts)"],
)
def matlist(workspace: Workspace, call: Call) -> None:
    options, out = call.options, workspace.out
    if not call.arguments.body:
        raise StataError(198, "invalid syntax", "name a matrix")
    matrix = evaluate_matrix(workspace, call.arguments.body)
    names = "none" if options["nonames"] else options["names"]
    half = matrix.is_symmetric and not options["nohalf"]
    sides = names in ("all", "rows"), names in ("all", "columns")
    layout = MatrixLayout(options["format"], out.linesize, half, *sides, options["nodotz"])
    table = ruled_matrix(matrix, layout, options["twidth"], options["rowtitle"], options["border"])
    if not options["noblank"]:
        out.line()
    if options["title"]:
        out.line(options["title"])
        out.line()
    out.table(table)
