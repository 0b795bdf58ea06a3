"""Defining, naming and dropping matrices."""

from dataclasses import replace

from stcmd.commands.matrices.names import defining, existing, find_matrix, split_assignment, store
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Syntax
from stcmd.language.expressions.evaluator import as_scalar, evaluate, evaluate_matrix
from stcmd.language.expressions.matrix_algebra import chosen, not_conformable
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import parse_with_constants
from stcmd.language.parsing.arguments import split_pieces, unquote
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.workspace import Workspace

_DEFINE: Syntax = defining("name[[row, column]] = matrix_expression", "matrix")
_NAMING: Syntax = {"usage": "name = names", "form": Form.RAW}


@command(
    "MATrix",
    "Define a matrix, or change some of its entries",
    notes="A comma joins side by side and a backslash stacks; ' transposes and # is the Kronecker "
    'product. A[2, 3] is an entry, and A[1..2, 3...] or A["mpg", "price"] a part. Assigning a '
    "matrix to A[i, j] puts its top left corner there.",
    examples=[
        "matrix A = (1, 2 \\ 3, 4)\nmatrix A[2, 2] = 5\nmatrix B = inv(A' * A)\nmatrix list B"
    ],
    shared=_DEFINE,
)
@command("MATrix DEFine", "The same as matrix", shared=_DEFINE)
def define(workspace: Workspace, call: Call) -> None:
    target, expression = split_assignment(call.rest)
    matrix = evaluate_matrix(workspace, expression)
    if "[" in target:
        _put(workspace, target, matrix)
    else:
        store(workspace, target, matrix)


def _own_matrix(workspace: Workspace, name: str) -> Matrix:
    """A matrix that may be changed, which a stored result may not."""
    if not name.isidentifier():
        raise StataError(198, "invalid syntax", "name one matrix; copy a stored result first")
    return find_matrix(workspace, name)


def _put(workspace: Workspace, target: str, part: Matrix) -> None:
    tree, constants = parse_with_constants(target)
    kinds = [node.kind for node in tree.children]
    if tree.kind != "subscript" or len(kinds) != 3 or kinds[0] != "name" or "span" in kinds:
        raise StataError(198, "invalid syntax", "give one row and one column, as in A[1, 2]")
    name, scope = tree.children[0].value, Scope(workspace, constants=constants)
    matrix = _own_matrix(workspace, name)
    row, column = (as_scalar(evaluate(index, scope)) for index in tree.children[1:])
    top, left = chosen(matrix.rows, row)[0], chosen(matrix.columns, column)[0]
    values = matrix.values.copy()
    window = values[top : top + len(part.rows), left : left + len(part.columns)]
    if window.shape != part.values.shape:
        raise not_conformable(f"it does not fit inside {name}")
    window[:] = part.values
    workspace.matrices[name] = Matrix(values, matrix.rows, matrix.columns)


@command(
    "MATrix INput",
    "Define a matrix from numbers",
    usage="name = (# [, # ...] [\\ # [, # ...] ...])",
    form=Form.RAW,
    examples=["matrix input A = (1 2 \\ 3 4)"],
)
def input_(workspace: Workspace, call: Call) -> None:
    name, text = split_assignment(call.rest)
    lines = text.strip().removeprefix("(").removesuffix(")").replace(",", " ").split("\\")
    rows = [[_entry(word) for word in line.split()] for line in lines]
    if not rows[0] or any(len(row) != len(rows[0]) for row in rows):
        raise not_conformable("every row needs the same number of entries")
    store(workspace, name, Matrix.of(rows))


def _entry(word: str) -> float:
    number = parse_number(word)
    if number is None:
        raise StataError(198, f"'{word}' found where number expected", culprit=word)
    return number


@command(
    "MATrix ROWNames",
    "Name the rows of a matrix",
    notes="A name may be equation:name. If there are too few names, the last fills the rest.",
    examples=["matrix A = I(2)\nmatrix rownames A = treated control\nmatrix list A"],
    shared=_NAMING,
)
@command("MATrix COLNames", "Name the columns of a matrix", shared=_NAMING)
@command("MATrix ROWEq", "Name the equations of a matrix's rows; _ is none", shared=_NAMING)
@command("MATrix COLEq", "Name the equations of a matrix's columns; _ is none", shared=_NAMING)
def set_names(workspace: Workspace, call: Call) -> None:
    name, text = split_assignment(call.rest)
    matrix, subcommand = _own_matrix(workspace, name), call.command.name.split()[1]
    old = matrix.rows if subcommand.startswith("row") else matrix.columns
    typed = _typed_names(text)
    if len(typed) > len(old):
        raise not_conformable(f"there are {len(typed)} names for {len(old)} places")
    typed += typed[-1:] * (len(old) - len(typed))
    if subcommand.endswith("eq"):
        typed = [word.rstrip(":") + ":" for word in typed]
    new = tuple(map(_renamed, old, typed))
    changed = (
        replace(matrix, rows=new) if subcommand.startswith("row") else replace(matrix, columns=new)
    )
    workspace.matrices[name] = changed


def _typed_names(text: str) -> list[str]:
    """Words and quoted strings; pieces that touch, as in `eq:name`, are one name."""
    names: list[str] = []
    end = -1
    for piece in split_pieces(text):
        names.append((names.pop() if piece.start == end else "") + unquote(piece.text))
        end = piece.end
    return names


def _renamed(old: str, typed: str) -> str:
    old_equation, _, old_name = old.rpartition(":")
    equation, colon, name = typed.rpartition(":")
    equation = equation if colon else old_equation
    return f"{equation}:{name or old_name}" if equation not in ("", "_") else name or old_name


@command(
    "MATrix REName",
    "Give a matrix another name",
    usage="old new",
    options=[Option("replace", "overwrite a matrix that has the new name")],
)
def rename(workspace: Workspace, call: Call) -> None:
    names = call.arguments.body.split()
    if len(names) != 2:
        raise StataError(198, "invalid syntax", "give the old name and the new")
    old, new = names
    matrix = _own_matrix(workspace, old)
    if new in workspace.matrices and not call.options["replace"]:
        raise StataError(110, f"matrix {new} already defined", culprit=new)
    store(workspace, new, matrix)
    if new != old:
        del workspace.matrices[old]


@command("MATrix drop", "Forget matrices", usage="names | _all")
def drop(workspace: Workspace, call: Call) -> None:
    for name in set(existing("matrix", call.arguments.body, workspace.matrices)):
        del workspace.matrices[name]
