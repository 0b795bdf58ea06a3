"""What standard error says about a failure: where it was, the part at fault, and a hint."""

import re

from stcmd.errors import StataError
from stcmd.output.text import harmless

_WIDEST_EXCERPT = 76
_INDENT = "    "


def diagnosis(error: StataError) -> str:
    """The lines to show beside Stata's own message; empty if there is nothing to add."""
    command = " ".join((error.command or "").splitlines())
    marked = _place_of(error.culprit, command)
    lines = [f"{error.location}:"] if error.location else []
    if command and (marked or error.location):
        lines += [_INDENT + line for line in _excerpt(command, marked)]
    if error.hint:
        lines.append(f"hint: {error.hint}")
    return harmless("\n".join(lines))


def _place_of(culprit: str | None, command: str) -> tuple[int, int] | None:
    """Where the culprit stands: as a word of its own if it is one, else anywhere."""
    if not culprit:
        return None
    text = re.escape(culprit)
    found = re.search(rf"(?<!\w){text}(?!\w)", command) or re.search(text, command)
    return found.span() if found else None


def _excerpt(command: str, marked: tuple[int, int] | None) -> list[str]:
    """The command over its marks, cut to one screen line so that the two stay aligned."""
    start, end = marked or (0, 0)
    first = max(0, min(start - _WIDEST_EXCERPT // 3, len(command) - _WIDEST_EXCERPT))
    last = first + _WIDEST_EXCERPT
    before, after = "..." * (first > 0), "..." * (last < len(command))
    lines = [before + command[first:last] + after]
    if marked:
        lines.append(" " * (len(before) + start - first) + "^" * (min(end, last) - start))
    return lines
