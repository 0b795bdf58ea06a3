"""Cutting do-file lines into statements: comments go, and continued lines are joined."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from stcmd.language.dofiles.pasted import straighten, unlike_typed

_MARK = re.compile(r"""`"|"'|"|/\*|\*/|(?<![^\s;])///?|;""")
_DELIMIT = re.compile(r"\s*#\s*d(?:e|el|eli|elim|elimi|elimit)?\b\s*(cr\b|;|(?=$|/[/*]))[\s;]*")


@dataclass(frozen=True, slots=True)
class Statement:
    text: str  # empty for a comment or a blank line
    typed: tuple[str, ...]  # the lines as they stand in the file, for the echo
    line: int
    source: str = ""
    pasted: bool = False  # it held typographic characters, which look like plain ones
    block: Block | None = None


@dataclass(frozen=True, slots=True)
class Block:
    """What stands between `{` and `}`, or between `program`, `input` or `mata` and `end`."""

    head: str  # the opening statement, with its macros not yet expanded
    body: tuple[Statement, ...]
    closing: Statement | None  # None if the text ends first


class Splitter:
    """Takes lines only as they are needed, so that a prompt can feed it too."""

    def __init__(self, source: str = "") -> None:
        self.source = source
        self.semicolons = False
        self.cut_short = False  # the lines ended in the middle of a statement
        self._comment_depth = 0
        self._quoting = False, 0  # in a plain string, and how deep in compound quotes
        self._code = ""
        self._typed: list[str] = []
        self._first_line = 0
        self._pasted = False

    def split(self, lines: Iterable[str]) -> Iterator[Statement]:
        for number, line in enumerate(lines, 1):
            yield from self._read(line, number)
        self.cut_short = bool(self._typed)
        if self._typed:
            yield self._finish()

    def _read(self, line: str, number: int) -> Iterator[Statement]:
        plain = line if line.isascii() else straighten(line)
        while not (self.semicolons and not self._typed and not plain.strip()):
            if not self._code.strip():
                self._first_line = number
                if not self._comment_depth and (delimit := _DELIMIT.match(plain)):
                    self.semicolons = delimit[1] != "cr"
                    self._code = "#delimit " + (";" if self.semicolons else "cr")
                    self._typed.append(line)
                    yield self._finish()
                    return
            code, end = self._scan(plain)
            self._code += code
            self._typed.append(line[:end])
            self._pasted |= plain[: len(code)] != line[: len(code)] and code.strip()[:1] != "*"
            if end is None:
                return
            yield self._finish()
            line, plain = line[end:], plain[end:]
            if not self.semicolons:
                return

    def _finish(self) -> Statement:
        text = self._code.replace("\t", " ").strip()
        text = "" if text.startswith("*") else text
        self._pasted |= not text.startswith("*") and unlike_typed(text) is not None
        done = Statement(text, tuple(self._typed), self._first_line, self.source, self._pasted)
        self._code, self._typed, self._pasted = "", [], False
        return done

    def _scan(self, line: str) -> tuple[str, int | None]:
        """The code on a line, and where the statement ends; None if it goes on in the next."""
        code, kept_from, at, stop = "", 0, 0, len(line)
        in_string, compound_depth = self._quoting
        self._quoting = False, 0
        is_remark = (self._code + line).lstrip().startswith("*")
        while mark := _MARK.search(line, at):
            sign, at = mark[0], mark.end()
            if self._comment_depth:
                self._comment_depth += {"/*": 1, "*/": -1}.get(sign, 0)
                kept_from = at
            elif is_remark and self.semicolons and '"' in sign:
                continue
            elif compound_depth or (sign == '`"' and not in_string):
                compound_depth += {'`"': 1, "\"'": -1}.get(sign, 0)
            elif '"' in sign:
                in_string = not in_string
            elif in_string:
                continue
            elif sign == ";":
                if self.semicolons:
                    return code + line[kept_from : mark.start()], at
            elif sign == "/*":
                code += line[kept_from : mark.start()]
                self._comment_depth = 1
            elif sign == "*/":
                at -= 1  # the slash may open a comment
            elif sign == "///":
                return code + line[kept_from : mark.start()], None
            else:
                stop = mark.start()
                break
        if self._comment_depth:
            return code, None
        code += line[kept_from:stop]
        if self.semicolons and (self._code + code).strip():
            self._quoting = in_string, compound_depth
            return code + " ", None
        return code, len(line)
