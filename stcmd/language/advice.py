"""Notes that say a result may mislead. They are values, so that scripts can see them too."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from stcmd.language.workspace import Workspace


@dataclass(frozen=True)
class Advice:
    key: str  # one word, such as few_clusters; scripts rely on it
    text: str  # what is wrong, and what to do about it


def advise(workspace: Workspace, advice: Iterable[Advice], results: Literal["e", "r"]) -> None:
    """Print the notes, and add their keys to e(warnings) or r(warnings), once those are posted.

    `quietly` and `set advice off` silence the notes, but the keys are stored all the same.
    """
    stored = getattr(workspace, results)
    keys = stored.macros.get("warnings", "").split()
    for each in advice:
        keys.append(each.key)
        if workspace.settings.advice:
            workspace.out.note(each.text)
    if keys:
        values = {**stored.values, "warnings": " ".join(dict.fromkeys(keys))}
        setattr(workspace, results, replace(stored, values=values))
