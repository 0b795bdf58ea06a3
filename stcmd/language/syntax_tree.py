"""Parsing expressions into trees."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from lark import Token, Transformer

from stcmd.data.missing import MISSING_BY_NAME, number_or_missing
from stcmd.language.arguments import unquote
from stcmd.language.grammars import Grammar


@dataclass(frozen=True, slots=True)
class Node:
    """One step of an expression. `kind` is the name of its rule in expression.lark."""

    kind: str
    value: Any = None  # a literal, a name or an operator
    children: tuple[Node, ...] = ()

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()


class _Builder(Transformer):
    def number(self, parts: list[Token]) -> Node:
        return Node("literal", number_or_missing(float(parts[0].lower().replace("d", "e"))))

    def missing(self, parts: list[Token]) -> Node:
        return Node("literal", MISSING_BY_NAME[parts[0]])

    def string(self, parts: list[Token]) -> Node:
        return Node("literal", unquote(parts[0]))

    def unary(self, parts: list[Any]) -> Node:
        return Node("unary", str(parts[0]), (parts[1],))

    def binary(self, parts: list[Any]) -> Node:
        return Node("binary", str(parts[1]), (parts[0], parts[2]))

    def call(self, parts: list[Any]) -> Node:
        return Node("call", parts[0][:-1], tuple(parts[1:]))

    def __default__(self, rule: str, parts: list[Any], meta: Any) -> Any:
        """Any other rule: its leading token is the value, and its subtrees are the children."""
        if rule.startswith("_"):
            return super().__default__(rule, parts, meta)
        value = str(parts[0]) if parts and isinstance(parts[0], Token) else None
        return Node(str(rule), value, tuple(part for part in parts if isinstance(part, Node)))


_GRAMMAR = Grammar("expression", _Builder())


@lru_cache(maxsize=4096)
def parse_expression(text: str) -> Node:
    return _GRAMMAR.parse(text, "expression")


@lru_cache(maxsize=512)
def parse_display(text: str) -> tuple[Node, ...]:
    """The expressions and directives of a `display` command."""
    return _GRAMMAR.parse(text, "display").children
