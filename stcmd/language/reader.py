"""Reading a do-file into commands: comments go, and continued lines are joined."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from stcmd.errors import StataError

_MARK = re.compile(r"""`"|"'|"|/\*|\*/|(?<!\S)///?""")


@dataclass(frozen=True)
class Statement:
    text: str
    typed: tuple[str, ...]  # the lines as they stand in the file, for the echo
    line: int


def read_do_file(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except FileNotFoundError:
        raise StataError(601, f"file {path} not found") from None


def statements(lines: Iterable[str]) -> Iterator[Statement]:
    """Take lines only as they are needed, so that a prompt can feed this too."""
    scanner = _Scanner()
    text, typed, number = "", [], 0
    for number, line in enumerate(lines, 1):
        typed.append(line)
        code, continued = scanner.strip_comments(line)
        text += code
        if not continued:
            yield _statement(text, typed, number)
            text, typed = "", []
    if typed:
        yield _statement(text, typed, number)


def _statement(text: str, typed: list[str], last_line: int) -> Statement:
    text = text.replace("\t", " ").strip()
    return Statement("" if text.startswith("*") else text, tuple(typed), last_line - len(typed) + 1)


class _Scanner:
    def __init__(self) -> None:
        self.comment_depth = 0

    def strip_comments(self, line: str) -> tuple[str, bool]:
        """The code on a line, and whether the command goes on in the next."""
        code, kept_from, at = "", 0, 0
        in_string, compound_depth = False, 0
        while mark := _MARK.search(line, at):
            sign, at = mark[0], mark.end()
            if self.comment_depth:
                self.comment_depth += {"/*": 1, "*/": -1}.get(sign, 0)
                kept_from = at
            elif compound_depth or (sign == '`"' and not in_string):
                compound_depth += {'`"': 1, "\"'": -1}.get(sign, 0)
            elif '"' in sign:
                in_string = not in_string
            elif in_string:
                continue
            elif sign == "/*":
                code += line[kept_from : mark.start()]
                self.comment_depth = 1
            elif sign == "*/":
                at -= 1  # the slash may open a comment
            else:
                return code + line[kept_from : mark.start()], sign == "///"
        return (code, True) if self.comment_depth else (code + line[kept_from:], False)
