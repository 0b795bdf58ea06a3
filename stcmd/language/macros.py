"""Local and global macros, and their expansion."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from stcmd.data.formats import macro_text
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.language.evaluator import evaluate_scalar

if TYPE_CHECKING:
    from stcmd.language.workspace import Workspace

MOST_SUBSTITUTIONS = 100_000
_MARK = re.compile(r"""\\[`$]|`"|"'|`|'|\$\{|\}|\$[A-Za-z]\w*(?![\w`])|\$(?=[A-Za-z`])""")
_STORED_RESULT = re.compile(r"([recs])\((\w+)\)")


class Macros:
    def __init__(self) -> None:
        self.globals: dict[str, str] = {}
        self.locals: dict[str, str] = {}

    @contextmanager
    def own_locals(self, arguments: list[str]) -> Iterator[None]:
        """The private locals of a do-file or program, starting with its arguments."""
        outer = self.locals
        self.locals = {str(i): text for i, text in enumerate([" ".join(arguments), *arguments])}
        try:
            yield
        finally:
            self.locals = outer


def as_macro(value: float | str | Matrix | None) -> str:
    if isinstance(value, Matrix):
        return "matrix"
    return macro_text(value) if isinstance(value, float) else value or ""


def expand_macros(text: str, workspace: Workspace) -> str:
    """Replace macros from the inside out. As in Stata, what is put in is read again."""
    openings: list[tuple[str, int]] = []
    at = 0
    for _ in range(MOST_SUBSTITUTIONS):
        mark = _MARK.search(text, at)
        if mark is None:
            return text
        sign, start, at = mark[0], mark.start(), mark.end()
        innermost = openings[-1][0] if openings else ""
        if sign[0] == "\\":
            text, at = text[:start] + text[start + 1 :], at - 1
        elif sign in ("`", '`"', "${", "$"):
            openings.append((sign, start))
        elif sign[0] == "$":
            text, at = text[:start] + workspace.macros.globals.get(sign[1:], "") + text[at:], start
        elif sign == "\"'" and innermost == '`"':
            openings.pop()
        elif (innermost, sign[-1]) in (("`", "'"), ("${", "}")):
            start = openings.pop()[1]
            name = text[start + len(innermost) : at - 1]
            value = (
                _local(name, workspace)
                if innermost == "`"
                else workspace.macros.globals.get(name, "")
            )
            text, at = text[:start] + value + text[at:], start
            if openings and openings[-1][0] == "$":  # a global whose name ends in a local
                at = openings.pop()[1]
    raise StataError(920, "macro substitution results in line that is too long")


def _local(name: str, workspace: Workspace) -> str:
    if name.startswith("="):
        return as_macro(evaluate_scalar(workspace, name[1:]))
    if stored := _STORED_RESULT.fullmatch(name):
        return as_macro(workspace.stored_result(stored[1], stored[2]))
    if name.startswith((":", "++", "--")) or name.endswith(("++", "--")):
        raise StataError(198, f"`{name}' is not supported by stcmd")
    return workspace.macros.locals.get(name.strip(), "")
