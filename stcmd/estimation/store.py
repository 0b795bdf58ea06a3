"""Estimates that are kept by name."""

from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase

from stcmd.errors import StataError, did_you_mean
from stcmd.estimation.coefficients import no_estimates
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace

ACTIVE = "."
_LONGEST_NAME = 27


@dataclass
class StoredEstimates:
    """Reached through `workspace.state(StoredEstimates)`. Names are in the order of storing."""

    by_name: dict[str, Estimates] = field(default_factory=dict)


def active_estimates(workspace: Workspace) -> Estimates:
    if not workspace.e.values:
        raise no_estimates()
    return workspace.e


def store_estimates(workspace: Workspace, name: str) -> None:
    """Keep e() under a name, in place of what had that name."""
    if not name.isidentifier() or len(name) > _LONGEST_NAME or name == "_all":
        hint = f"a name has up to {_LONGEST_NAME} letters, digits and _, and no digit first"
        raise StataError(7, f"{name} invalid name", hint, name)
    active = active_estimates(workspace)
    others = {key: value for key, value in active.values.items() if key != "_estimates_name"}
    workspace.e = replace(active, values={"_estimates_name": name, **others})
    by_name = workspace.state(StoredEstimates).by_name
    by_name.pop(name, None)
    by_name[name] = workspace.e


def find_estimates(workspace: Workspace, typed: str) -> list[tuple[str, Estimates]]:
    """The estimates in a list of names, wildcards, `_all` and `.`, which is the default."""
    by_name = workspace.state(StoredEstimates).by_name
    found: dict[str, Estimates] = {}
    for word in typed.split() or [ACTIVE]:
        if word == ACTIVE:
            found[ACTIVE] = active_estimates(workspace)
            continue
        pattern = "*" if word == "_all" else word
        matches = {name: e for name, e in by_name.items() if fnmatchcase(name, pattern)}
        if not matches and pattern != "*":
            hint = did_you_mean(word, by_name)
            raise StataError(111, f"estimation result {word} not found", hint, word)
        found |= matches
    return list(found.items())
