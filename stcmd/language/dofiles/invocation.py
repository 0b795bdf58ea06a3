"""What belongs to one running do-file or program, and ends with it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stcmd.data.dataset import Dataset
    from stcmd.language.results import Stored
    from stcmd.language.sample import ByGroups

NEWEST_VERSION = 19.5


@dataclass
class Invocation:
    version: float = NEWEST_VERSION
    program: str = ""  # its name, if this is a program
    result_class: str = ""  # "r", "e" or "s", if the program may store such results
    by: ByGroups | None = None
    ado_file: str = ""  # the one that it belongs to, whose other programs it can call
    returned: dict[str, Stored] = field(default_factory=dict)  # becomes r() at the end
    preserved: dict[str, Dataset] = field(default_factory=dict)  # by frame
    open_loops: int = 0
    at_end: list[Callable[[], None]] = field(default_factory=list)  # run last first
