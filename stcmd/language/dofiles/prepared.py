"""Numeric expressions of a loop, read once and not on every turn.

Where the only macros are locals that hold numbers, expanding them and parsing the line gives the
same tree each time. That tree becomes one Python function. Its source holds only names made here;
the user's names and numbers reach it as values.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from stcmd.data.missing import MISSING
from stcmd.errors import StataError
from stcmd.language.expressions.evaluator import evaluate
from stcmd.language.expressions.functions import find_function
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import NUMBER, Node, parse_with_constants
from stcmd.language.expressions.values import NUMERIC_STEPS, apply_binary, apply_unary
from stcmd.language.workspace import Workspace

Prepared = Callable[[Workspace], float | None]
_LONE_LOCAL = re.compile(r"(?<![\w.'])`(\w+)'(?![\w.`])")
_BINDS_BEFORE_MINUS = re.compile(r"\^|\*\s*\*|[!~](?!=)")  # -2^2 is not (-2)^2
_STAND_IN = 7_654_321_000
_READ_LOCAL = (
    "t = workspace.macros.locals.get({name}, '')",
    "if not (t.isdigit() and t.isascii() and len(t) < 40 or is_number(t)): return None",
    "{constant} = float(t)",
)


@lru_cache(maxsize=4096)
def prepared_expression(text: str) -> Prepared | None:
    """A function that gives the value of this unexpanded text, if it is of the simple kind.

    The function has no side effect. It gives None where the text must be expanded after all: if a
    local holds no number, or if there is an error to report.
    """
    parts = _LONE_LOCAL.split(text)
    names = parts[1::2]
    parts[1::2] = [str(_STAND_IN + i) for i in range(len(names))]
    if re.search(r'[`$\\"]', filled := "".join(parts)):
        return None
    try:
        tree, constants = parse_with_constants(filled)
        if any(node.kind == "call" and find_function(node.value).scoped for node in tree.walk()):
            return None
        if any(constants.count(_STAND_IN + i) != 1 for i in range(len(names))):
            return None
        source = _Source(constants, signed=not _BINDS_BEFORE_MINUS.search(text))
        for i, name in enumerate(names):
            source.read_local(name, constants.index(_STAND_IN + i))
        return source.function(tree)
    except StataError:
        return None


class _Source:
    def __init__(self, constants: Sequence[float | str], signed: bool) -> None:
        is_number = re.compile(f"-?{NUMBER}" if signed else NUMBER).fullmatch
        self.names: dict[str, Any] = {"M": MISSING, "is_number": is_number, "Error": StataError}
        self.constants = [self._named(constant) for constant in constants]
        self.lines: list[str] = []

    def read_local(self, name: str, place: int) -> None:
        """Let the constant at this place come from a local."""
        self.constants[place] = f"c{place}"
        parts = {"name": self._named(name), "constant": self.constants[place]}
        self.lines += [line.format(**parts) for line in _READ_LOCAL]

    def function(self, tree: Node) -> Prepared:
        self.lines.append(f"return {self._value_of(tree)}")
        body = "".join(f"        {line}\n" for line in self.lines)
        exec(f"def value(workspace):\n    try:\n{body}    except Error: return None", self.names)
        return self.names["value"]

    def _named(self, value: Any) -> str:
        self.names[name := f"k{len(self.names)}"] = value
        return name

    def _line(self, template: str, **parts: str) -> str:
        result = f"t{len(self.lines)}"
        self.lines.append(template.format(t=result, **parts))
        return result

    def _step(self, function: Callable[..., Any], *arguments: str) -> str:
        return self._line("{t} = {f}({a})", f=self._named(function), a=", ".join(arguments))

    def _value_of(self, node: Node) -> str:
        """Add the lines that work the node out, and return the name that then holds its number."""
        if node.kind == "constant":
            return self.constants[node.value]
        if node.kind == "unary":
            return self._step(partial(apply_unary, node.value), self._value_of(node.children[0]))
        if node.kind == "binary":
            left = self._value_of(node.children[0])
            for symbol, operand in zip(node.value, node.children[1:], strict=True):
                right = self._value_of(operand)
                if symbol in NUMERIC_STEPS:
                    left = self._line(NUMERIC_STEPS[symbol], a=left, b=right)
                else:
                    left = self._step(partial(apply_binary, symbol), left, right)
            return left
        function = find_function(node.value) if node.kind == "call" else None
        if function and function.quick and "s" not in function.kinds_for(len(node.children)):
            found = self._step(function.quick, *map(self._value_of, node.children))
            return self._line("{t} = float({a})", a=found)
        found = self._step(partial(_evaluated, node), "workspace", *self.constants)
        self.lines.append(f"if type({found}) is not float: return None")
        return found


def _evaluated(node: Node, workspace: Workspace, *constants: float) -> Any:
    workspace.data.abbreviations = workspace.settings.varabbrev
    return evaluate(node, Scope(workspace, None, None, constants))
