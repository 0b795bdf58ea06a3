"""Local and global macros, and their expansion."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING

from stcmd.data.formats import macro_text
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.language.expressions.evaluator import evaluate_scalar
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.words import split_words

if TYPE_CHECKING:
    from stcmd.language.workspace import Workspace

LONGEST_MACRO = 16_000_000  # characters, in a macro or an expanded line
DEEPEST_MACRO = 100
MOST_SUBSTITUTIONS = 200_000
_LONGEST_TEMPLATE = 40  # the length of its line is checked only once that is built
MOST_WORDS = 1_000_000

_MARK = re.compile(r"""(\\\\(?=[`$])|\\[`$]|`"|"'|`|'|\$\{|\}|\$[^\W\d]\w{0,31}|\$(?=`))""")
_PLAIN_LOCAL = re.compile(r"`(\w+)'")
_GLOBAL_NAME = re.compile(r"\w{0,32}")
_STORED_RESULT = re.compile(r"([recs]|return)\(\s*(\w+)\s*\)")
_STEP = re.compile(r"(\+\+|--)(\w+)|(\w+)(\+\+|--)")
_MACVAL = re.compile(r"macval\((\w+)\)")
_CHARACTERISTIC = re.compile(r"(\w+)\[(\w*)\]")
_COEFFICIENT = re.compile(r"_(?:b|se)\[.*\]")
_SYSTEM_GLOBALS = {  # older names for values of c()
    "S_DATE": "current_date",
    "S_TIME": "current_time",
    "S_FN": "filename",
    "S_FNDATE": "filedate",
    "S_OS": "os",
    "S_level": "level",
}


class Macros:
    def __init__(self) -> None:
        self.globals: dict[str, str] = {}
        self.locals: dict[str, str] = {}

    @contextmanager
    def own_locals(self, arguments: str) -> Iterator[None]:
        """The private locals of a do-file or program, starting with its arguments."""
        outer, self.locals = self.locals, {}
        self.set_local("0", arguments.strip())
        self.set_positional(split_words(arguments))
        try:
            yield
        finally:
            self.locals = outer

    def set_local(self, name: str, text: str) -> None:
        _store(self.locals, name, text)

    def set_global(self, name: str, text: str) -> None:
        """As in Stata, the global `_x` is the local `x`."""
        if name.startswith("_"):
            _store(self.locals, name[1:], text)
        else:
            _store(self.globals, name, text)

    def global_text(self, name: str) -> str:
        return self.locals.get(name[1:], "") if name[:1] == "_" else self.globals.get(name, "")

    def positional(self) -> list[str]:
        last = max((int(name) for name in self.locals if name.isdecimal()), default=0)
        return [self.locals.get(str(place + 1), "") for place in range(min(last, MOST_WORDS))]

    def set_positional(self, words: Sequence[str]) -> None:
        """Replace `1', `2' and so on."""
        for name in [name for name in self.locals if name.isdecimal() and name != "0"]:
            del self.locals[name]
        for place, word in enumerate(words, 1):
            self.set_local(str(place), word)

    def step(self, name: str, sign: str) -> None:
        """Add one to a local for `++`, or take one away for `--`."""
        number = parse_number(self.locals.get(name, "0"))
        if number is None:
            raise StataError(198, "invalid syntax", f"local {name} does not hold a number", name)
        self.locals[name] = macro_text(number + (1 if sign == "++" else -1))


def _store(macros: dict[str, str], name: str, text: str) -> None:
    if len(text) > LONGEST_MACRO:
        raise _too_long()
    if text:
        macros[name] = text
    else:
        macros.pop(name, None)


@lru_cache(maxsize=1024)
def check_macro_name(name: str, local: bool = True) -> None:
    fits = 0 < len(name) <= (31 if local else 32) and f"_{name}".isidentifier()
    if not fits or (not local and name[0].isdigit()):
        raise StataError(198, f"{'_' * local}{name} invalid name", culprit=name)


def as_macro(value: float | str | Matrix | None) -> str:
    if isinstance(value, Matrix):
        return "matrix"
    return macro_text(value) if isinstance(value, float) else value or ""


def expand_macros(text: str, workspace: Workspace) -> str:
    """Replace macros from the inside out. As in Stata, what is put in is read again."""
    if "`" not in text and "$" not in text:
        return text
    if template := _template(text):
        pattern, names, marks = template
        known = workspace.macros.locals
        line = pattern % tuple([known.get(name, "") for name in names])
        if "$" not in line and line.count("`") == marks and len(line) < LONGEST_MACRO:
            return line
    return _Expansion(workspace).of(text, 0)


@lru_cache(maxsize=4096)
def _template(text: str) -> tuple[str, list[str], int] | None:
    """For a line whose only macros are plain locals, as in most loops.

    Gives the line with %s for each, their names, and the number of its compound quotes.
    """
    parts = _PLAIN_LOCAL.split(text)
    between = " ".join(parts[::2])
    compound_quotes = between.count('`"')
    if between.count("`") > compound_quotes or "$" in between or "\\" in between:
        return None
    if len(parts) > _LONGEST_TEMPLATE:
        return None
    return "%s".join(part.replace("%", "%%") for part in parts[::2]), parts[1::2], compound_quotes


class _Expansion:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.substitutions = 0
        self.characters = 0

    def of(self, text: str, depth: int) -> str:
        if depth > DEEPEST_MACRO:
            raise _too_long(f"macros nest at most {DEEPEST_MACRO} deep; does one contain itself?")
        done: list[str] = []
        openings: list[tuple[str, int]] = []  # each with its place in `done`
        parts = _MARK.split(text)
        for place in range(1, len(parts), 2):
            done.append(parts[place - 1])
            sign, following = parts[place], parts[place + 1]
            local_follows = not following and parts[place + 2 : place + 3] == ["`"]
            innermost = openings[-1][0] if openings else ""
            if sign[0] == "\\":
                done.append(sign[1])
            elif sign in ("`", '`"', "${") or (sign[0] == "$" and local_follows):
                openings.append((sign, len(done)))
                done.append(sign)
            elif sign[0] == "$" and len(sign) > 1:
                done.append(self._read_again(self._global_text(sign[1:]), depth))
            elif (innermost, sign[-1]) in (("`", "'"), ("${", "}")):
                start = openings.pop()[1]
                name = "".join(done[start + 1 :]) + sign[:-1]
                done[start:] = [self._value(innermost, name, depth)]
                if openings and _is_open_global(openings[-1][0]) and not local_follows:
                    start = openings.pop()[1]
                    done[start:] = [self._global("".join(done[start:])[1:] + following, depth)]
                    parts[place + 1] = ""
            else:
                if sign == "\"'" and innermost == '`"':
                    openings.pop()
                done.append(sign)
        return "".join(done) + parts[-1]

    def _global_text(self, name: str) -> str:
        text = self.workspace.macros.global_text(name)
        if not text and name in _SYSTEM_GLOBALS:
            return as_macro(self.workspace.stored_result("c", _SYSTEM_GLOBALS[name]))
        return text

    def _global(self, text: str, depth: int) -> str:
        """Expand the global whose name starts the text, as in $x`i'."""
        name = _GLOBAL_NAME.match(text)[0]  # type: ignore[index]
        if not name.isidentifier():
            return "$" + text
        return self._read_again(self._global_text(name), depth) + text[len(name) :]

    def _value(self, opening: str, name: str, depth: int) -> str:
        macros = self.workspace.macros
        if opening == "${":
            return self._read_again(self._global_text(name.strip()), depth)
        if verbatim := _MACVAL.fullmatch(name):
            return self._counted(macros.locals.get(verbatim[1], ""))
        return self._read_again(_local(name.strip(), self.workspace), depth)

    def _read_again(self, value: str, depth: int) -> str:
        self._counted(value)
        return self.of(value, depth + 1) if "`" in value or "$" in value else value

    def _counted(self, value: str) -> str:
        self.substitutions += 1
        self.characters += len(value)
        if self.substitutions > MOST_SUBSTITUTIONS or self.characters > LONGEST_MACRO:
            raise _too_long()
        return value


def _is_open_global(opening: str) -> bool:
    return opening[0] == "$" and opening != "${"


def _local(name: str, workspace: Workspace) -> str:
    macros = workspace.macros
    if name in macros.locals:
        return macros.locals[name]
    if name == "*":
        return " ".join(macros.positional())
    if name.startswith("=") or _COEFFICIENT.fullmatch(name):
        return as_macro(evaluate_scalar(workspace, name.removeprefix("=")))
    if name.startswith(":"):
        from stcmd.language.dofiles.macro_functions import macro_function

        return macro_function(workspace, name[1:])
    if (char := _CHARACTERISTIC.fullmatch(name)) and char[1] in workspace.data.characteristics:
        known = workspace.data.characteristics[char[1]]
        return known.get(char[2], "") if char[2] else " ".join(known)
    if stored := _STORED_RESULT.fullmatch(name):
        return as_macro(workspace.stored_result(stored[1], stored[2]))
    if step := _STEP.fullmatch(name):
        name = step[2] or step[3]
        before = macros.locals.get(name, "")
        macros.step(name, step[1] or step[4])
        return macros.locals[name] if step[1] else before
    return ""


def _too_long(hint: str = f"the limit is {LONGEST_MACRO:,} characters") -> StataError:
    return StataError(920, "macro substitution results in line that is too long", hint)
