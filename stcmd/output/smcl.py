"""The common tags of SMCL, Stata's markup for output."""

import re

from stcmd.errors import StataError
from stcmd.output.text import Line, Span

_WIDEST = 100_000
_STYLES = {
    **dict.fromkeys(["txt", "text"], "text"),
    **dict.fromkeys(["res", "result", "hi", "hilite"], "result"),
    **dict.fromkeys(["err", "error"], "error"),
    **dict.fromkeys(["inp", "input", "com", "cmd"], "input"),
}
_FACES = {"bf", "it", "sf", "ul", "reset", "smcl", "asis", "...", "p2colset", "p2colreset"}
_LINKS = {"help", "helpb", "browse", "stata", "view", "search", "net", "manhelp", "dialog", "opt"}
_PARAGRAPH_INDENTS = {"p": 0, "pstd": 4, "phang": 4, "pin": 8, "pmore": 8, "psee": 4, "phang2": 8}
_CHARACTERS = {
    "|": "|", "-": "-", "+": "+", "TT": "-", "BT": "-", "LT": "|", "RT": "|",
    "TLC": "+", "TRC": "+", "BLC": "+", "BRC": "+", "-(": "{", ")-": "}", "S|": "$", "'g": "`",
}  # fmt: skip
_TAG = re.compile(r'\s*([\w.*]+)\s*((?:"[^"]*"|[^:])*)(?::(.*))?', re.DOTALL)
_BRACE = re.compile(r"[{}]")


class Page:
    """Lines of styled text as they are built up, starting at a column of the screen."""

    def __init__(self, linesize: int, column: int = 0, style: str = "result") -> None:
        self.linesize, self.column, self.style = linesize, column, style
        self.lines: list[list[Span]] = [[]]

    def finished(self) -> list[Line]:
        return [tuple(line) for line in self.lines]

    def write(self, text: str, style: str | None = None) -> None:
        for i, part in enumerate(text.split("\n")):
            if i:
                self.lines.append([])
                self.column = 0
            if part:
                self.lines[-1].append(Span(part, style or self.style))
                self.column += len(part)

    def repeat(self, text: str, count: float, style: str | None = None) -> None:
        self.write(text * checked_count(count), style)

    def markup(self, text: str) -> None:
        """Write text with its tags obeyed. Braces that hold no known tag stay as they are."""
        done = depth = start = 0
        for brace in _BRACE.finditer(text):
            if brace[0] == "{":
                start, depth = start if depth else brace.start(), depth + 1
            elif depth and not (depth := depth - 1):
                self.write(text[done:start])
                tag, done = _TAG.fullmatch(text, start + 1, brace.start()), brace.end()
                if not (tag and self._obey(tag[1], tag[2].strip(), tag[3])):
                    self.write("{")
                    self.markup(text[start + 1 : brace.start()])
                    self.write("}")
        self.write(text[done:])

    def _obey(self, name: str, argument: str, body: str | None) -> bool:
        count = int(argument) if argument.isdecimal() and len(argument) < 10 else None
        if name in _STYLES:
            before, self.style = self.style, _STYLES[name]
            if body is not None:
                self.markup(body)
                self.style = before
        elif name in _FACES or name == "title":
            self.markup(body or "")
        elif name in _LINKS:
            self.markup(argument.strip('"') if body is None else body)
        elif name in ("hline", ".-"):
            self.repeat("-", self.linesize - self.column if count is None else count, "frame")
        elif name in ("c", "char"):
            return self._character(argument)
        elif name in ("col", "space", "dup") and count is not None:
            if name == "dup":
                once = self._apart(body or "")
                checked_count(count * max(sum(len(span.text) for span in once), 1))
                for span in once * count:
                    self.write(*span)
            else:
                self.repeat(" ", count - 1 - self.column if name == "col" else count)
        elif (
            name in ("ralign", "lalign", "right", "center", "centre", "rcenter")
            and body is not None
        ):
            self._align(name, self.linesize - self.column if count is None else count, body)
        elif name in _PARAGRAPH_INDENTS:
            first = argument.split()[0] if argument else ""
            self.repeat(" ", float(first) if first.isdecimal() else _PARAGRAPH_INDENTS[name])
        elif name in ("break", "tab"):
            self.write("\n" if name == "break" else " " * (8 - self.column % 8))
        elif name == "bind":
            self.markup(body or "")
        else:
            return name in ("p_end", "*")
        return True

    def _character(self, code: str) -> bool:
        if code in _CHARACTERS:
            self.write(_CHARACTERS[code], "frame" if _CHARACTERS[code] in "|-+" else None)
        elif re.fullmatch(r"[1-9]\d{0,2}|0x[0-9a-fA-F]{2}", code):
            self.write(chr(int(code, 0)))
        else:
            return False
        return True

    def _apart(self, text: str) -> list[Span]:
        """The text with its tags obeyed, on one line of a page of its own."""
        inner = Page(self.linesize, style=self.style)
        inner.markup(text)
        return [span for line in inner.lines for span in line]

    def _align(self, name: str, width: int, body: str) -> None:
        spans = self._apart(body)
        room = max(width - sum(len(span.text) for span in spans), 0)
        before = {"lalign": 0, "ralign": room, "right": room, "rcenter": (room + 1) // 2}.get(
            name, room // 2
        )
        self.repeat(" ", before)
        for span in spans:
            self.write(*span)
        self.repeat(" ", room - before)


def checked_count(count: float) -> int:
    """A number of repetitions, refused if it is absurd."""
    if count > _WIDEST:
        raise StataError(198, "invalid syntax", f"a count in display may be at most {_WIDEST:,}")
    return max(int(count), 0)
