"""Replacing the macros in a line by their text."""

from __future__ import annotations

import re
from functools import lru_cache

from stcmd.language.dofiles.macros import LONGEST_MACRO, as_macro, macro_too_long
from stcmd.language.expressions.evaluator import evaluate_scalar
from stcmd.language.system_values import named_result, system_value
from stcmd.language.workspace import Workspace

DEEPEST_MACRO = 100
MOST_SUBSTITUTIONS = 200_000
_LONGEST_TEMPLATE = 40  # the length of its line is checked only once that is built
_MARK = re.compile(r"""(\\\\(?=[`$])|\\[`$]|`"|"'|`|'|\$\{|\}|\$[^\W\d]\w{0,31}|\$(?=`))""")
_PLAIN_LOCAL = re.compile(r"`(\w+)'")
_GLOBAL_NAME = re.compile(r"\w{0,32}")
_STORED_RESULT = re.compile(r"([recs]|return)\(\s*(\w+)\s*\)")
_STEP = re.compile(r"(\+\+|--)(\w+)|(\w+)(\+\+|--)")
_MACVAL = re.compile(r"macval\((\w+)\)")
_CHARACTERISTIC = re.compile(r"(\w+)\[(\w*)\]")
_COEFFICIENT = re.compile(r"_(?:b|se|r_\w+)\[.*\]")
_SYSTEM_GLOBALS = {  # older names for values of c()
    "S_DATE": "current_date",
    "S_TIME": "current_time",
    "S_FN": "filename",
    "S_FNDATE": "filedate",
    "S_OS": "os",
    "S_level": "level",
}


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
            raise macro_too_long(
                f"macros nest at most {DEEPEST_MACRO} deep; does one contain itself?"
            )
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
            return as_macro(system_value(self.workspace, _SYSTEM_GLOBALS[name]))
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
            raise macro_too_long()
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
        return as_macro(named_result(workspace, stored[1], stored[2]))
    if step := _STEP.fullmatch(name):
        name = step[2] or step[3]
        before = macros.locals.get(name, "")
        macros.step(name, step[1] or step[4])
        return macros.locals[name] if step[1] else before
    return ""
