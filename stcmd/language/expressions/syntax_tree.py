"""Parsing expressions into trees."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from lark import Token, Transformer

from stcmd.data.missing import MISSING, MISSING_BY_NAME, number_or_missing
from stcmd.errors import StataError
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.grammars import Grammar

DEEPEST_NESTING = 200
NUMBER = r"(?:[0-9]{1,40}(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]{1,2})?"
# A string, or a number that is no part of a name, a range or another number's exponent.
_CONSTANT = re.compile(
    r"""(?=["\d.])("[^"]*"|(?<![\w.])(?<![\d.][eEdD][-+])"""
    rf"{NUMBER}(?![\w.]))"
)
_STEP_IN_PARENTHESES = re.compile(r"([LFlf])\((-?)(\d+)\)")
# Around a constant: an open quote, a format that runs into it, or the colon of "text":label.
_NO_STAND_IN = re.compile(r'"|%[^\s(]*$|^\s*:')


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    """One step of an expression. `kind` is the name of its rule in expression.lark.

    A "binary" node is a whole run such as `a + b - c`, applied from left to right: its value
    holds the operators, so a long sum is wide and not deep.
    """

    kind: str
    value: Any = None  # a literal, a name or an operator
    children: tuple[Node, ...] = ()
    depth: int = field(default=0, repr=False)

    def walk(self) -> Iterator[Node]:
        """This node and all below it, in the order of the text."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(node.children))


def _node(kind: str, value: Any, children: tuple[Node, ...], depth: int | None = None) -> Node:
    if depth is None:
        depth = 1 + max((child.depth for child in children), default=0)
    if depth > DEEPEST_NESTING:
        hint = f"an expression may be nested {DEEPEST_NESTING} deep"
        raise StataError(130, "expression too long", hint)
    return Node(kind, value, children, depth)


class _Builder(Transformer):
    def number(self, parts: list[Token]) -> Node:
        return Node("literal", number_or_missing(float(parts[0].lower().replace("d", "e"))))

    def missing(self, parts: list[Token]) -> Node:
        return Node("literal", MISSING_BY_NAME[parts[0]])

    def string(self, parts: list[Token]) -> Node:
        return Node("literal", unquote(parts[0]))

    def date_literal(self, parts: list[Token]) -> Node:
        from stcmd.data.dates.calendar import with_leap_seconds
        from stcmd.data.dates.date_parsing import parse_literal

        name, _, text = parts[0][:-1].partition("(")
        value = parse_literal(name[-1], text)
        if value >= MISSING:
            hint = "dates are typed as in td(26mar2020), tc(26mar2020 14:05) or tm(2020m3)"
            raise StataError(198, f"{parts[0]} invalid", hint, str(parts[0]))
        return Node("literal", float(with_leap_seconds(value)) if name == "tC" else value)

    def operated_name(self, parts: list[Token]) -> Node:
        """`L(2).x` is `L2.x`, and `L(-2).x` is `F2.x`."""

        def spelt_plainly(step: re.Match[str]) -> str:
            is_lag = (step[1] in "Ll") != bool(step[2])
            return ("L" if is_lag else "F") + step[3]

        return _node("operated_name", _STEP_IN_PARENTHESES.sub(spelt_plainly, parts[0]), ())

    def labelled(self, parts: list[Token]) -> Node:
        return _node("labelled", str(parts[1]), (self.string(parts),))

    def time_window(self, parts: list[Token]) -> Node:
        name, _, ends = parts[0][:-1].partition("(")
        return _node("call", name, tuple(Node("typed", end.strip()) for end in ends.split(",")))

    def display(self, parts: list[Node]) -> Node:
        return Node("display", None, tuple(parts))

    def binary(self, parts: list[Any]) -> Node:
        left, typed, right = parts
        symbol = typed.replace(" ", "").replace("**", "^")  # Stata reads `> =` and `**` too
        if left.kind != "binary":
            return _node("binary", (symbol,), (left, right))
        depth = max(left.depth, right.depth + 1)
        return _node("binary", (*left.value, symbol), (*left.children, right), depth)

    def call(self, parts: list[Any]) -> Node:
        return _node("call", parts[0][:-1], tuple(parts[1::2]))

    def __default__(self, rule: str, parts: list[Any], meta: Any) -> Any:
        """Any other rule: its leading token is the value, and its subtrees are the children."""
        if rule.startswith("_"):
            return super().__default__(rule, parts, meta)
        value = str(parts[0]) if parts and isinstance(parts[0], Token) else None
        return _node(str(rule), value, tuple(part for part in parts if isinstance(part, Node)))


_GRAMMAR = Grammar("expression", _Builder())


@lru_cache(maxsize=4096)
def parse_expression(text: str, start: str = "expression") -> Node:
    """The tree of an "expression", of a "matrix" expression, or of a "display" command."""
    return _GRAMMAR.parse(text, start)


def parse_with_constants(text: str, start: str = "expression") -> tuple[Node, list[float | str]]:
    """A tree whose "constant" nodes point into the list of the text's numbers and strings.

    In a loop, macros change the constants on every turn but seldom the rest, so one parse serves.
    """
    pieces = _CONSTANT.split(text)
    tree = None if "`" in text else _shape(tuple(pieces[::2]), start)
    if tree is None:
        return parse_expression(text, start), []
    return tree, [typed[1:-1] if typed[0] == '"' else float(typed) for typed in pieces[1::2]]


@lru_cache(maxsize=4096)
def _shape(between: tuple[str, ...], start: str) -> Node | None:
    """The tree for any constants between these texts; None if some are part of a larger token."""
    text = "".join(f'{piece}"{i}"' for i, piece in enumerate(between[:-1])) + between[-1]
    if any(_NO_STAND_IN.search(piece) for piece in between):
        return None
    try:
        tree = _GRAMMAR.parse(text, start)
    except StataError:
        return None
    found = sum(node.kind == "literal" and isinstance(node.value, str) for node in tree.walk())
    return _with_constants(tree) if found == len(between) - 1 else None


def _with_constants(node: Node) -> Node:
    if node.kind == "literal" and isinstance(node.value, str):
        return Node("constant", int(node.value))
    return Node(node.kind, node.value, tuple(map(_with_constants, node.children)), node.depth)
