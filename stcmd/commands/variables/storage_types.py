"""recast and compress."""

import re
from dataclasses import replace
from operator import attrgetter

import numpy as np

from stcmd.data.grouping import level_codes
from stcmd.data.storage import (
    NUMERIC_TYPES,
    integer_type,
    is_storage_type,
    storage_width,
    string_type,
)
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

_STRL_OVERHEAD = 80  # bytes that Stata spends on each distinct strL besides its text


@command(
    "recast",
    "Change the storage type of variables",
    usage="type varlist",
    options=[Option("force", "even if values change")],
    examples=["sysuse auto\nrecast double price\nrecast int headroom, force"],
)
def recast(workspace: Workspace, call: Call) -> None:
    data, (storage, *typed) = workspace.data, call.arguments.body.split() or [""]
    if not is_storage_type(storage):
        raise StataError(198, f"{storage} invalid type", "give a type such as long or str20")
    if not typed:
        raise StataError(100, "varlist required")
    for name in parse_varlist(" ".join(typed), data):
        old = data[name]
        if old.is_string == (storage in NUMERIC_TYPES):
            raise StataError(109, f"{name}:  {storage} invalid", "use destring or tostring")
        new = _converted(old, string_type(old.values) if storage == "str" else storage)
        changes = np.count_nonzero(new.read() != old.read())
        if changes and not call.options["force"]:
            workspace.out.line(
                f"{name}:  {counted(changes, 'value')} would be changed; not changed"
            )
            continue
        if changes:
            workspace.out.line(f"{name}:  {counted(changes, 'value')} changed")
        data.put(new)


@command(
    "compress",
    "Store variables in the smallest types that lose nothing",
    varlist=Varlist(all_by_default=True),
    options=[Option("nocoalesce", "accepted; equal long strings are shared all the same")],
    examples=["sysuse auto\ncompress"],
)
def compress(workspace: Workspace, call: Call) -> None:
    data, saved = workspace.data, 0
    for old in sorted(
        (data[name] for name in dict.fromkeys(call.varlist)), key=attrgetter("is_string")
    ):
        storage = string_type(old.values) if old.is_string else integer_type(old.doubles())
        if storage is None or storage == "strL":
            continue
        if (gain := _bytes(old) - storage_width(storage) * data.nobs) > 0:
            workspace.out.line(f"  variable {old.name} was {old.storage} now {storage}")
            data.put(_converted(old, storage))
            saved += gain
    workspace.out.line(f"  ({counted(saved, 'byte')} saved)")


def _bytes(variable: Variable) -> int:
    texts = set(variable.values.tolist()) if variable.storage == "strL" else ()
    fixed = storage_width(variable.storage) * len(variable.values)
    return fixed + sum(len(text) + _STRL_OVERHEAD for text in texts if text)


def _converted(variable: Variable, storage: str) -> Variable:
    """The variable in another type, which may cut its values. A number keeps its format."""
    if not variable.is_string:
        return replace(variable.recast(storage), format=variable.format)
    if storage == "strL":
        return variable.recast(storage)
    width, (levels, codes) = storage_width(storage), level_codes(variable)
    texts = [text.encode(errors="replace")[:width].decode(errors="ignore") for text in levels]
    format = re.sub(r"\d+", str(max(width, 9)), variable.format)
    return replace(variable, values=np.array(texts, object)[codes], storage=storage, format=format)
