"""generate and replace."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.wording import counted
from stcmd.data.missing import MISSING
from stcmd.data.storage import from_doubles, is_storage_type, promoted_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError, type_mismatch
from stcmd.language.binding import Call
from stcmd.language.declaration import By, Varlist, command
from stcmd.language.evaluator import evaluate_column
from stcmd.language.syntax_tree import parse_expression
from stcmd.language.values import is_text
from stcmd.language.workspace import Workspace

_SYNTAX = {"assignment": True, "qualifiers": "if in", "by": By.OWN}


@command("Generate", "Create a variable", usage="[type] newvar = exp", **_SYNTAX)
def generate(workspace: Workspace, call: Call) -> None:
    storage, name = read_new_variable(call.arguments.main, workspace)
    rows = np.flatnonzero(call.selected())
    values = evaluate_column(call.arguments.assigned or "", call.scope(rows))
    nobs = workspace.data.nobs
    column = np.full(nobs, "", dtype=object) if is_text(values) else np.full(nobs, MISSING)
    column[rows] = values
    add_variable(workspace, Variable.of(name, column, storage))


def read_new_variable(text: str, workspace: Workspace) -> tuple[str | None, str]:
    """Read `[type] newvar`."""
    words = text.split()
    storage = words.pop(0) if len(words) > 1 and is_storage_type(words[0]) else None
    if not words:
        raise StataError(102, "too few variables specified")
    if len(words) > 1:
        raise StataError(103, "too many variables specified")
    workspace.data.check_new_name(words[0])
    return storage, words[0]


def add_variable(workspace: Workspace, variable: Variable) -> None:
    """Add a variable, and say how many of its values are missing."""
    workspace.data.add(variable)
    if missing := np.count_nonzero(variable.is_missing()):
        workspace.out.line(f"({counted(missing, 'missing value')} generated)")


@command("replace", "Change the values of a variable", varlist=Varlist(1, 1), **_SYNTAX)
def replace_(workspace: Workspace, call: Call) -> None:
    data, old = workspace.data, workspace.data[call.varlist[0]]
    if _reads_own_rows(workspace, call, old.name):
        for row in range(data.nobs):
            _assign(workspace, call, np.flatnonzero(call.selected()[row : row + 1]) + row)
    else:
        _assign(workspace, call, np.flatnonzero(call.selected()))
    new = data[old.name]
    if new.storage != old.storage:
        workspace.out.line(f"variable {old.name} was {old.storage} now {new.storage}")
    changed = new.read() != old.read()
    to_missing = 0 if new.is_string else np.count_nonzero(changed & new.is_missing())
    ending = f", {to_missing:,} to missing" if to_missing else ""
    workspace.out.line(f"({counted(np.count_nonzero(changed), 'real change')} made{ending})")


def _reads_own_rows(workspace: Workspace, call: Call, name: str) -> bool:
    """Whether a row's new value may depend on rows that were replaced before it."""
    texts = filter(None, [call.arguments.assigned, call.arguments.condition])
    nodes = (node for text in texts for node in parse_expression(text).walk())
    targets = (node.children[0] for node in nodes if node.kind == "subscript")
    return any(
        t.kind == "name" and workspace.data.find(t.value) is workspace.data[name] for t in targets
    )


def _assign(workspace: Workspace, call: Call, rows: Array) -> None:
    variable = workspace.data[call.varlist[0]]
    values = evaluate_column(call.arguments.assigned or "", call.scope(rows))
    if is_text(values) != variable.is_string:
        raise type_mismatch()
    variable = variable.recast(promoted_type(variable.storage, values))
    column = variable.values.copy()
    column[rows] = values if variable.is_string else from_doubles(values, variable.storage)
    workspace.data.put(replace(variable, values=column))
