"""Splitting what follows a command's name into its parts."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from lark import Token, Tree

from stcmd.errors import StataError
from stcmd.language.parsing.grammars import Grammar

_GRAMMAR = Grammar("command")


@dataclass(frozen=True)
class TypedOption:
    name: str
    argument: str | None = None  # what stands in its parentheses

    def __str__(self) -> str:
        return self.name if self.argument is None else f"{self.name}({self.argument})"


@dataclass(frozen=True)
class Arguments:
    """The parts of a command as text; None where a part is absent."""

    main: str = ""  # up to the first top-level `=`
    assigned: str | None = None  # after that `=`
    body: str = ""  # both together, as typed
    condition: str | None = None
    range: str | None = None
    weight: tuple[str, str] | None = None  # the kind as typed, and the expression
    using: str | None = None
    options: tuple[TypedOption, ...] = ()
    command: str = ""  # after the colon of a prefix


@dataclass(frozen=True)
class Piece:
    """A word, a quoted string, a group in parentheses or brackets, or one of `= : ,`."""

    text: str
    start: int
    end: int

    @property
    def inside(self) -> str | None:
        """What stands in the parentheses, if this is such a group."""
        return self.text[1:-1].strip() if self.text.startswith("(") else None


@lru_cache(maxsize=2048)
def parse_arguments(text: str, prefix: bool = False) -> Arguments:
    """Parse a command's arguments, or an option's. A prefix's arguments end at a colon."""
    parts: dict[str, Any] = {}
    options = []
    for node in _GRAMMAR.parse(text, "prefixed" if prefix else "arguments").children:
        if isinstance(node, Token):
            parts["command"] = node[1:].strip()
        elif node.data == "option":
            name, *group = node.children
            options.append(
                TypedOption(str(name), _text(text, group)[1:-1].strip() if group else None)
            )
        elif node.data in ("main", "prefix_main"):
            parts["main"] = parts["body"] = _text(text, [node])
        elif node.data == "assignment":
            parts["assigned"] = _text(text, node.children[1:])
            parts["body"] = text[: _last(node).end_pos].strip()
        elif node.data in parts:
            raise StataError(198, f"invalid '{node.children[0]}'", "it may appear only once")
        elif node.data == "weight":
            kind, _, expression = _text(text, [node])[1:-1].partition("=")
            parts["weight"] = kind.strip(), expression.strip()
        else:
            parts[str(node.data)] = _text(text, node.children[1:])
    return Arguments(options=tuple(options), **parts)


def parse_options(text: str) -> tuple[TypedOption, ...]:
    """Parse a list of options that has no comma before it, as inside `legend()`."""
    return parse_arguments("," + text).options


def split_pieces(text: str) -> list[Piece]:
    """Split text at the top level, keeping quoted strings and nested groups whole."""
    nodes = _GRAMMAR.parse(text, "pieces").children
    spans = ((_first(node).start_pos or 0, _last(node).end_pos or 0) for node in nodes)
    return [Piece(text[start:end], start, end) for start, end in spans]


def unquote(text: str) -> str:
    """Strip one pair of plain or compound quotes that encloses the whole text."""
    text = text.strip()
    if len(text) >= 4 and text.startswith('`"') and text.endswith("\"'"):
        return text[2:-2]
    if len(text) >= 2 and text[0] == text[-1] == '"':
        return text[1:-1]
    return text


def _text(source: str, nodes: list[Any]) -> str:
    return source[_first(nodes[0]).start_pos : _last(nodes[-1]).end_pos] if nodes else ""


def _first(node: Any) -> Token:
    while isinstance(node, Tree):
        node = node.children[0]
    return node


def _last(node: Any) -> Token:
    while isinstance(node, Tree):
        node = node.children[-1]
    return node
