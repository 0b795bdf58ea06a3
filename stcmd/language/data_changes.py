"""Adding variables and dropping rows, with the remarks that Stata prints."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.storage import is_storage_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.workspace import Workspace
from stcmd.wording import counted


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


def keep_rows(workspace: Workspace, mask: Array) -> None:
    """Drop the other rows, and say how many they were."""
    data, kept = workspace.data, np.flatnonzero(mask)
    workspace.out.line(f"({counted(data.nobs - len(kept), 'observation')} deleted)")
    if len(kept) < data.nobs:
        data.take(kept)
