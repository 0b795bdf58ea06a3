"""c(): settings, limits and constants."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stcmd.language.workspace import Workspace

_VALUES: dict[str, Callable[[Workspace], float | str]] = {
    "N": lambda workspace: workspace.data.nobs,
    "k": lambda workspace: len(workspace.data.names),
    "level": lambda workspace: workspace.settings.level,
    "linesize": lambda workspace: workspace.out.linesize,
    "pi": lambda workspace: math.pi,
    "rc": lambda workspace: workspace.last_code,
    "rngstate": lambda workspace: workspace.random.state,
}


def system_value(workspace: Workspace, name: str) -> float | str | None:
    if name not in _VALUES:
        return None
    value = _VALUES[name](workspace)
    return value if isinstance(value, str) else float(value)
