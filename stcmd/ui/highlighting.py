"""The colours of what is typed at the prompt."""

import re
from collections.abc import Callable

from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style

from stcmd.language.interpreter import Interpreter
from stcmd.language.workspace import Workspace
from stcmd.ui.typed import command_start, spellings_of

STYLE = Style.from_dict(
    {
        "command": "bold ansiblue",
        "keyword": "ansiblue",
        "variable": "ansigreen",
        "macro": "ansicyan",
        "string": "ansiyellow",
        "number": "ansimagenta",
        "comment": "italic ansibrightblack",
    }
)
_TOKEN = re.compile(
    r"""(?P<comment>^[ \t]*\*.*|(?<!\S)//.*|/\*[\s\S]*?(?:\*/|\Z))
    |(?P<string>`".*?"'|"[^"\n]*"?)
    |(?P<macro>`[^'\n]*'+|\$\{?\w+\}?)
    |(?P<number>\d+\.?\d*(?:e[-+]?\d+)?(?!\w))
    |(?P<word>\w+)
    |[\s\S]""",
    re.VERBOSE | re.MULTILINE,
)
_KEYWORDS = {"if", "in", "using", "of", "else", "end"}


class StataLexer(Lexer):
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        lines: list[StyleAndTextTuples] = [[]]
        column = 0
        for token in _TOKEN.finditer(document.text):
            kind = token.lastgroup
            if kind == "word":
                kind = self._kind_of(token[0], column, document.lines, len(lines) - 1)
            for number, text in enumerate(token[0].split("\n")):
                if number:
                    lines.append([])
                    column = 0
                lines[-1].append((f"class:{kind}" if kind else "", text))
                column += len(text)
        return lambda row: lines[row] if row < len(lines) else []

    def _kind_of(self, word: str, column: int, lines: list[str], row: int) -> str | None:
        line, continued = lines[row], row and "///" in lines[row - 1]
        begins = not line[:column].strip() or column == command_start(line)
        if begins and not continued:
            known = word in Interpreter.of(self.workspace).programs or spellings_of(word)
            if known:
                return "command"
        if word in _KEYWORDS:
            return "keyword"
        return "variable" if word in self.workspace.data else None
