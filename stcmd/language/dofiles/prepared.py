"""Scalar expressions of a loop, read once and not on every turn.

Where the only macros are locals that hold numbers, expanding them and parsing the line gives the
same tree each time. That tree becomes nested Python functions of those numbers.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from stcmd.errors import StataError
from stcmd.language.expressions.evaluator import evaluate
from stcmd.language.expressions.functions import find_function
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import NUMBER, Node, parse_with_constants
from stcmd.language.expressions.values import SCALAR_OPERATORS, apply_binary
from stcmd.language.workspace import Workspace

Prepared = Callable[[Workspace], float | str | None]
_Step = Callable[[Workspace, Sequence[Any]], Any]
_LONE_LOCAL = re.compile(r"(?<![\w.'])`(\w+)'(?![\w.`])")
_BINDS_BEFORE_MINUS = re.compile(r"\^|\*\s*\*|[!~](?!=)")  # -2^2 is not (-2)^2
_STAND_IN = 7_654_321_000
_DEEPEST_STEP = 50


@lru_cache(maxsize=4096)
def prepared_expression(text: str) -> Prepared | None:
    """A function that gives the value of this unexpanded text, if it is of the simple kind.

    The function has no side effect. It gives None where the text must be expanded after all: if a
    local holds no number, or if there is an error to report.
    """
    parts = _LONE_LOCAL.split(text)
    names = parts[1::2]
    parts[1::2] = [str(_STAND_IN + i) for i in range(len(names))]
    if re.search(r"[`$\\]", filled := "".join(parts)):
        return None
    try:
        tree, constants = parse_with_constants(filled)
        if any(node.kind == "labelled" or _has_state(node) for node in tree.walk()):
            return None
        step = _step(tree)
    except StataError:
        return None
    if any(constants.count(_STAND_IN + i) != 1 for i in range(len(names))):
        return None
    places = [(constants.index(_STAND_IN + i), name) for i, name in enumerate(names)]
    is_number = re.compile(NUMBER if _BINDS_BEFORE_MINUS.search(text) else f"-?{NUMBER}").fullmatch

    def value(workspace: Workspace) -> float | str | None:
        known, numbers = workspace.macros.locals, constants.copy()
        for place, name in places:
            held = known.get(name, "")
            if not ((held.isdigit() and held.isascii() and len(held) < 40) or is_number(held)):
                return None
            numbers[place] = float(held)
        try:
            found = step(workspace, numbers)
        except (StataError, MemoryError):
            return None
        return found if type(found) is float or type(found) is str else None

    return value


def _has_state(node: Node) -> bool:
    return node.kind == "call" and find_function(node.value).scoped


def _step(node: Node) -> _Step:
    if node.kind == "constant":
        place = node.value
        return lambda workspace, numbers: numbers[place]
    if node.kind == "binary" and node.depth + len(node.children) < _DEEPEST_STEP:
        step = _step(node.children[0])
        for symbol, operand in zip(node.value, node.children[1:], strict=True):
            step = _operation(symbol, step, _step(operand))
        return step
    if node.kind == "call" and find_function(node.value).quick:
        return _call(node)

    def evaluated(workspace: Workspace, numbers: Sequence[Any]) -> Any:
        workspace.data.abbreviations = workspace.settings.varabbrev
        return evaluate(node, Scope(workspace, None, None, numbers))

    return evaluated


def _operation(symbol: str, left: _Step, right: _Step) -> _Step:
    on_numbers = SCALAR_OPERATORS.get(symbol)

    def operation(workspace: Workspace, numbers: Sequence[Any]) -> Any:
        a, b = left(workspace, numbers), right(workspace, numbers)
        if on_numbers and type(a) is float and type(b) is float:
            return on_numbers(a, b)
        return apply_binary(symbol, a, b)

    return operation


def _call(node: Node) -> _Step:
    function, arguments = find_function(node.value), [_step(child) for child in node.children]
    quick = None if "s" in function.kinds_for(len(arguments)) else function.quick

    def call(workspace: Workspace, numbers: Sequence[Any]) -> Any:
        values, plain = [], True
        for argument in arguments:
            values.append(value := argument(workspace, numbers))
            plain = plain and type(value) is float
        if plain and quick:
            return float(quick(*values))
        return function.apply(Scope(workspace), values)

    return call
