"""What scalars and matrices share: one space of names."""

from collections.abc import Mapping
from typing import Any

from stcmd.data.matrix import Matrix
from stcmd.errors import StataError, did_you_mean
from stcmd.language.declaration import Form, Syntax
from stcmd.language.expressions.evaluator import check_functions
from stcmd.language.system_values import named_result
from stcmd.language.workspace import Workspace


def store(workspace: Workspace, name: str, value: float | str | Matrix) -> None:
    """Define a scalar or a matrix, in place of either that has the name."""
    if not name.isidentifier() or len(name) > 32 or name in ("_n", "_N", "_pi", "_rc", "_all"):
        raise StataError(198, f"{name} invalid name" if name else "invalid syntax", culprit=name)
    workspace.scalars.pop(name, None)
    workspace.matrices.pop(name, None)
    if isinstance(value, Matrix):
        workspace.matrices[name] = value
    else:
        workspace.scalars[name] = value


def split_assignment(text: str) -> tuple[str, str]:
    target, equals, assigned = text.partition("=")
    if not equals or not assigned.strip():
        raise StataError(198, "invalid syntax", "give a name, then =, then what it is to be")
    return target.strip(), assigned


def defining(usage: str, start: str) -> Syntax:
    """The syntax of a command that assigns an expression of this kind to a name."""

    def check(rest: str) -> None:
        check_functions(split_assignment(rest)[1], start)

    return {"usage": usage, "form": Form.RAW, "atomic": False, "check": check}


def existing(kind: str, text: str, defined: Mapping[str, Any]) -> list[str]:
    """The names in a list, checked to exist; `_all` is all of them, the newest first."""
    names = text.split()
    if not names:
        raise StataError(198, "invalid syntax", f"name a {kind}, or _all")
    if names == ["_all"]:
        return list(reversed(list(defined)))
    for name in names:
        if name not in defined:
            raise StataError(111, f"{kind} {name} not found", did_you_mean(name, defined), name)
    return names


def find_matrix(workspace: Workspace, text: str) -> Matrix:
    """The matrix with this name, which may be that of a stored result such as e(b)."""
    if len(text.split()) != 1:
        raise StataError(198, "invalid syntax", "name one matrix")
    kind, _, name = text.strip().removesuffix(")").partition("(")
    found = named_result(workspace, kind, name) if name else workspace.matrices.get(kind)
    if not isinstance(found, Matrix):
        hint = did_you_mean(text, workspace.matrices)
        raise StataError(111, f"matrix {text.strip()} not found", hint, text.strip())
    return found
