"""Linear combinations of coefficients, as typed after test and lincom."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY
from stcmd.data.formats import general
from stcmd.data.missing import MISSING
from stcmd.data.time_series import canonical_name
from stcmd.errors import StataError
from stcmd.estimation.indexes import index_number, indexes_of
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.expressions.evaluator import Scope, evaluate
from stcmd.language.expressions.syntax_tree import Node, parse_expression
from stcmd.language.expressions.values import apply_binary, numeric
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.parsing.options import real
from stcmd.language.results import Estimates, split_coefficient
from stcmd.language.workspace import Workspace

# Expressions have no word for `2.g#c.x`, so such names are put into _b[] before parsing.
_PART = r"(?:(?!\d+\.[eE][-+]\d)\w+\.)*[^\W\d]\w*"
_BRACKETED_OR_NAME = re.compile(
    rf"(_(?:b|se|coef|r_\w+)\[[^\]]*\]|\[[\w#]+\](?!_(?:b|coef)\[)[\w.#@]+|\[[\w#]+\])"
    rf"|(?<![\w.])({_PART}(?:[#@]{_PART})*)"
)


@dataclass(frozen=True)
class Combination:
    """weights @ b + constant. As a restriction, that equals zero."""

    weights: Array
    constant: float = 0.0

    def plus(self, other: Combination, sign: float = 1.0) -> Combination:
        return Combination(
            self.weights + sign * other.weights, self.constant + sign * other.constant
        )

    def times(self, factor: float) -> Combination:
        return Combination(self.weights * factor, self.constant * factor)

    def text(self, estimates: Estimates) -> str:
        """As Stata prints a restriction: `2*x - [y]z = 1`."""
        terms = []
        for weight, full_name in zip(self.weights, estimates.matrices["b"].columns, strict=True):
            if weight:
                equation, _, name = full_name.rpartition(":")
                factor = "" if abs(weight) == 1 else f"{general(abs(weight))}*"
                prefix = f"[{equation}]" if equation else ""
                terms.append(f"{'-' if weight < 0 else '+'} {factor}{prefix}{name}")
        return f"{' '.join(terms).removeprefix('+ ') or 0} = {general(-self.constant)}"


def single(estimates: Estimates, place: int) -> Combination:
    weights = np.zeros(len(estimates.matrices["b"].columns))
    weights[place] = 1
    return Combination(weights)


def parse_combination(workspace: Workspace, text: str) -> Combination:
    def bracketed(match: re.Match[str]) -> str:
        return f"_b[{match[2]}]" if match[2] and set(match[2]) & set(".#@") else match[0]

    return _combination(workspace, parse_expression(_BRACKETED_OR_NAME.sub(bracketed, text)))


def parse_restrictions(workspace: Workspace, text: str) -> list[Combination]:
    """Read `exp = exp [= ...]`, a list of coefficients, or several of these in parentheses."""
    text = text.replace("==", "=")
    pieces = split_pieces(text)
    if not pieces:
        raise StataError(198, "invalid syntax")
    if all(piece.inside is not None for piece in pieces):
        return [r for piece in pieces for r in parse_restrictions(workspace, piece.inside or "")]
    signs = [piece.start for piece in pieces if piece.text == "="]
    if signs:
        sides = (text[start + 1 : end] for start, end in pairwise([-1, *signs, len(text)]))
        first, *others = (parse_combination(workspace, side) for side in sides)
        return [first.plus(other, -1) for other in others]
    e = workspace.e
    if equations := re.fullmatch(r"\[([\w#\s=]+)\](?:\s*:(.*))?", text.strip()):
        named = [name.strip() for name in equations[1].split("=")]
        names = (equations[2] or "").split() or _slopes_of(workspace, named[0])
        places = [[e.place_of(f"{own}:{name}", workspace.data) for name in names] for own in named]
        pairs = [pair for own in places[1:] for pair in zip(places[0], own, strict=True)]
        equalities = [single(e, a).plus(single(e, b), -1) for a, b in pairs]
        return equalities or [single(e, place) for place in places[0]]
    if re.search(r"(?<![\w.])i\.", text):
        hint = "testparm tests all the levels of a factor"
        raise StataError(198, "i:  operator invalid", hint, "i.")
    if set(re.sub(r"\[[^]]*\]", "", text)) & set("+-*/^("):
        return [parse_combination(workspace, text)]
    return _in_every_equation(
        e, [parse_combination(workspace, w) for w in text.split()], text.split()
    )


def _slopes_of(workspace: Workspace, equation: str) -> list[str]:
    indexes = indexes_of(workspace.e)
    return [
        column.name for column in indexes[index_number(indexes, equation)].columns if column.parts
    ]


def _in_every_equation(
    e: Estimates, found: list[Combination], words: list[str]
) -> list[Combination]:
    """A bare name stands for that coefficient in each equation that estimates it."""
    if len(set(e.equations) - {ANCILLARY}) < 2 or any(set(word) & set("[]:") for word in words):
        return found
    wanted = {e.columns[int(each.weights.argmax())].identity for each in found}
    places = [j for j, column in enumerate(e.columns) if column.identity in wanted]
    return [single(e, place) for place in places if not e.columns[place].status] or found


def _combination(workspace: Workspace, node: Node) -> Combination:
    e = workspace.e
    place = _place(workspace, node)
    if place is not None:
        return single(e, place)
    if node.kind == "unary" and node.value in "+-":
        return _combination(workspace, node.children[0]).times(-1 if node.value == "-" else 1)
    if node.kind == "binary":
        total, *operands = (_combination(workspace, child) for child in node.children)
        for operator, operand in zip(node.value, operands, strict=True):
            total = _applied(operator, total, operand)
        return total
    if any(_place(workspace, inner) is not None for inner in node.walk()):
        raise _not_linear()
    value = _known(numeric(evaluate(node, Scope(workspace))))
    return Combination(np.zeros(len(e.matrices["b"].columns)), value)


def _applied(operator: str, left: Combination, right: Combination) -> Combination:
    if operator in ("+", "-"):
        return left.plus(right, -1 if operator == "-" else 1)
    if not left.weights.any() and not right.weights.any():
        value = numeric(apply_binary(operator, left.constant, right.constant))
        return Combination(left.weights, _known(value))
    if operator == "*" and not left.weights.any():
        return right.times(left.constant)
    if operator == "*" and not right.weights.any():
        return left.times(right.constant)
    if operator == "/" and not right.weights.any():
        return left.times(_known(1 / right.constant if right.constant else MISSING))
    raise _not_linear()


def _known(value: float) -> float:
    if not value < MISSING:
        raise StataError(198, "invalid syntax", "a constant in the expression is missing")
    return float(value)


def _place(workspace: Workspace, node: Node) -> int | None:
    """The coefficient that a node names. A bare name is one unless it is a scalar or matrix."""
    e, text = workspace.e, str(node.value)
    if node.kind == "coefficient":
        kind, name = split_coefficient(text)
        return e.place_of(name, workspace.data) if kind in ("_b", "_coef", "_r_b") else None
    if node.kind not in ("name", "operated_name"):
        return None
    is_constant = text in workspace.scalars or text in workspace.matrices or text == "_pi"
    if is_constant and all(column.name != text for column in e.columns):
        return None
    try:
        return e.place_of(canonical_name(text), workspace.data)
    except StataError as error:
        hint = error.hint
        if any(p.name == text and p.level is not None for c in e.columns for p in c.parts):
            hint = f"name a level, as in 1.{text}; `testparm i.{text}` tests them all"
        raise StataError(111, f"{text} not found", hint, text) from None


def _not_linear() -> StataError:
    return StataError(
        131, "not possible with test", "the expression must be linear in the coefficients"
    )


DF = Option("df", "use F or t with these residual degrees of freedom", real(0, exclusive=True))


def residual_freedom(call: Call) -> float | None:
    """For t and F; None means z and chi-squared."""
    return call[DF] or call.workspace.e.scalars.get("df_r")
