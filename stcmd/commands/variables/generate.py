"""generate and replace."""

from array import array
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.coded_texts import CodedTexts, Column, as_array
from stcmd.data.missing import MISSING
from stcmd.data.storage import NUMERIC_TYPES, from_doubles, promoted_type
from stcmd.data.variable import ALL_ROWS, Rows, Variable, check_name
from stcmd.errors import StataError, type_mismatch
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import add_variable, read_new_variable
from stcmd.language.declaration import By, Option, Syntax, Varlist
from stcmd.language.expressions.columns import evaluate_column, evaluate_held
from stcmd.language.expressions.evaluator import as_column, count_draws, evaluate
from stcmd.language.expressions.row_by_row import assign_row_by_row, reads_other_rows
from stcmd.language.expressions.syntax_tree import Node, parse_expression
from stcmd.language.expressions.values import is_text, numeric
from stcmd.language.parsing.options import VARNAME
from stcmd.language.sample import in_range
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

_SYNTAX: Syntax = {"assignment": True, "qualifiers": "if in", "by": By.OWN}
_EXACT_IN_FLOAT = 2**24


@command(
    "Generate",
    "Create a variable",
    usage="[type] newvar[:value_label] = exp",
    options=[
        Option("before", "put the new variable before this one", VARNAME),
        Option("after", "put the new variable after this one", VARNAME),
    ],
    notes="Numbers are stored as float, with about 7 digits, unless a type is given or `set type` "
    "says otherwise. Use long or double for identifiers, and double for clock times.",
    examples=[
        "sysuse auto\ngenerate double per_pound = price / weight, after(price)",
        "sysuse auto\nbysort foreign (price): generate step = price - price[_n-1]",
    ],
    shared=_SYNTAX,
)
def generate(workspace: Workspace, call: Call) -> None:
    declared, colon, label = call.arguments.main.partition(":")
    storage, name = read_new_variable(declared, workspace)
    if colon:
        check_name(label.strip())
    values = _new_column(call)
    if isinstance(values, CodedTexts) or is_text(values):
        if colon:
            raise StataError(181, "may not label strings")
        fitted = values if storage in (None, "str") else _cut_to(as_array(values), storage)
    else:
        fitted, storage = values, storage or workspace.settings.type
    variable = Variable.of(name, fitted, storage)
    if fitted is not values or not variable.is_string:
        _warn_of_loss(workspace, variable, as_array(values))
    add_variable(workspace, variable.but(value_label=label.strip()))
    _place(workspace, name, call.options["before"], call.options["after"])


@command(
    "replace",
    "Change the values of a variable",
    varlist=Varlist(1, 1),
    options=[Option("noPromote", "keep the storage type, even if values do not fit it")],
    notes="Rows are replaced in order, so x[_n-1] and L.x see the values that were just assigned.",
    examples=[
        "sysuse auto\nreplace weight = weight / 1000",
        "sysuse auto\nreplace rep78 = rep78[_n-1] if missing(rep78)",
    ],
    shared=_SYNTAX,
)
def replace_(workspace: Workspace, call: Call) -> None:
    old, promote = workspace.data[call.varlist[0]], not call.options["nopromote"]
    rows, values = _replacements(call, old, promote)
    if is_text(values) != old.is_string:
        raise type_mismatch(old.why_not_numeric() if old.is_string else None)
    new = old.recast(promoted_type(old.storage, values)) if promote else old
    stored = _cut_to(values, new.storage) if old.is_string else from_doubles(values, new.storage)
    changed = stored != new.values[rows]
    count = np.count_nonzero(changed)
    if count or new is not old:
        column = new.values.copy()
        column[rows] = stored
        workspace.data.put(replace(new, values=column))
    if new is not old:
        workspace.out.line(f"variable {old.name} was {old.storage} now {new.storage}")
    lost = (
        0 if old.is_string else np.count_nonzero(changed & replace(new, values=stored).is_missing())
    )
    ending = f", {lost:,} to missing" if lost else ""
    workspace.out.line(f"({counted(count, 'real change')} made{ending})")


def _rows(call: Call, with_condition: bool = True) -> Rows:
    arguments = call.arguments
    if with_condition and arguments.condition is not None:
        return np.flatnonzero(call.selected())
    return in_range(arguments.range, call.workspace.data.nobs) if arguments.range else ALL_ROWS


def _trees(call: Call) -> tuple[Node, Node | None]:
    condition = call.arguments.condition
    return parse_expression(call.arguments.assigned), parse_expression(
        condition
    ) if condition else None


def _draws_interleave(expression: Node, condition: Node | None) -> bool:
    return bool(condition and count_draws(condition) and count_draws(expression))


def _blank_column(call: Call, like: Array) -> Array:
    return as_column("" if is_text(like) else MISSING, call.workspace.data.nobs)


def _typed_nothing(call: Call, tree: Node) -> Array:
    """The expression on no rows, which checks it and shows whether it is a string."""
    return as_column(evaluate(tree, call.scope(slice(0, 0))), 0)


def _new_column(call: Call) -> Column:
    expression, condition = _trees(call)
    if condition and _draws_interleave(expression, condition):
        numeric(_typed_nothing(call, condition))
        blank = Variable.of("", _blank_column(call, _typed_nothing(call, expression)))
        return assign_row_by_row(blank, expression, condition, call.scope(_rows(call, False)))
    rows = _rows(call)
    held = evaluate_held(call.arguments.assigned or "", call.scope(rows))
    if len(held) == call.workspace.data.nobs:
        return held
    values = as_array(held)
    column = _blank_column(call, values)
    column[rows] = values
    return column


def _replacements(call: Call, old: Variable, promote: bool) -> tuple[Rows, Array]:
    """The rows that may change, and their new values."""
    scope, text = call.scope(_rows(call, False)), call.arguments.assigned or ""
    if scope.size > 1:
        expression, condition = _trees(call)
        if condition and not (
            reads_other_rows(condition, old, scope) or _draws_interleave(expression, condition)
        ):
            condition = None
        if condition or reads_other_rows(expression, old, scope):
            rows = _rows(call, with_condition=not condition)
            return rows, _in_order(call, old, promote, expression, condition, rows)
    rows = _rows(call)
    return rows, evaluate_column(text, call.scope(rows))


def _in_order(
    call: Call, old: Variable, promote: bool, expression: Node, condition: Node | None, rows: Rows
) -> Array:
    if condition:
        numeric(_typed_nothing(call, condition))
    if is_text(_typed_nothing(call, expression)) != old.is_string:
        raise type_mismatch()
    workspace, start = call.workspace, call.workspace.random.copy()

    def run(stored: Callable[[Any], Any] | None) -> Array:
        workspace.random = start.copy()
        return assign_row_by_row(old, expression, condition, call.scope(rows), stored)[rows]

    if old.storage == "float" or not promote:
        return run(_as_stored(old.storage))
    values = run(None)
    # Later rows must read the rounded values, if it turns out that the variable becomes a float.
    becomes_float = not old.is_string and promoted_type(old.storage, values) == "float"
    return run(_as_stored("float")) if becomes_float else values


def _as_stored(storage: str) -> Callable[[Any], Any] | None:
    """Turns one value into what a variable of this type holds."""
    if storage in ("double", "strL"):
        return None
    if storage not in NUMERIC_TYPES:
        return lambda text: _cut(text, int(storage[3:]))
    low, high = NUMERIC_TYPES[storage].lowest, NUMERIC_TYPES[storage].first_missing
    if storage != "float":
        return lambda x: float(int(x)) if low - 1 < x < high else max(x, MISSING)
    cell = array("f", [0])

    def rounded(x: float) -> float:
        if not low < x < high:
            return x
        cell[0] = x
        return cell[0]

    return rounded


def _cut(text: str, width: int) -> str:
    return text.encode(errors="replace")[:width].decode(errors="ignore")


def _cut_to(texts: Array, storage: str | None) -> Array:
    """The texts cut to the bytes of a str# type."""
    if not storage or not storage[3:].isdigit() or promoted_type(storage, texts) == storage:
        return texts
    return np.array([_cut(text, int(storage[3:])) for text in texts.tolist()], dtype=object)


def _warn_of_loss(workspace: Workspace, variable: Variable, wanted: Array) -> None:
    """Stata says nothing when text is cut or an identifier is rounded."""
    if variable.is_string:
        if variable.values is not wanted and (variable.values != wanted).any():
            workspace.out.hint(
                f"note: some values of {variable.name} were cut to fit {variable.storage}"
            )
    elif variable.storage == "float" and _may_be_large_and_whole(wanted):
        present = wanted < MISSING
        numbers = wanted[present]
        if (numbers == np.trunc(numbers)).all() and (variable.values[present] != numbers).any():
            workspace.out.hint(
                f"note: {variable.name} is a float, which rounds whole numbers above "
                f"{_EXACT_IN_FLOAT:,}; `generate double` keeps them"
            )


def _may_be_large_and_whole(numbers: Array) -> bool:
    """The first rows usually show a fraction, which spares a look at the rest."""
    first = numbers[:1000]
    return bool((first == np.trunc(first)).all() and numbers.max(initial=0) > _EXACT_IN_FLOAT)


def _place(workspace: Workspace, name: str, before: str | None, after: str | None) -> None:
    if before and after:
        raise StataError(198, "options before() and after() may not be combined")
    if neighbour := before or after:
        names = workspace.data.names[:-1]
        names.insert(names.index(neighbour) + bool(after), name)
        workspace.data.reorder(names)
