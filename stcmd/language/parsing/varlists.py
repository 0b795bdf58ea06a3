"""Variable lists: wildcards, ranges, abbreviations, factor terms and time-series operators."""

import math
import re
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import lru_cache
from itertools import product
from typing import Any

from lark import Token, Tree

from stcmd.data.dataset import Dataset
from stcmd.data.factors import MOST_COLUMNS, Factor, Term, too_many_columns
from stcmd.data.time_series import operated_variable
from stcmd.errors import StataError
from stcmd.language.parsing.grammars import Grammar
from stcmd.language.parsing.numlists import parse_integers

_GRAMMAR = Grammar("varlist")
# A piece of a factor operator, or a time-series letter with its counts.
_OPERATOR_PIECE = re.compile(r"(\([^()]*\)|[^LFDSlfds])|([LFDSlfds])(\d+|\([^()]*\))?")
_OMITTED = re.compile(r"([^o]*)o(\d+|\([\d\s/(),]+\))?")  # o.x, 2o.g, o(2 3).g
_FACTOR_OPERATOR = re.compile(
    r"i?(?P<levels>\d+|\([\d\s/(),]+\))?(?:b(?P<base>n|\d+|\((?:first|last|freq|#?\d+)\)))?"
)


@dataclass(frozen=True)
class InstrumentedModel:
    """`depvar exogenous (endogenous = instruments)`; the first plain term is the depvar."""

    plain: list[Term]
    endogenous: list[Term]
    instruments: list[Term]


def parse_varlist(text: str, data: Dataset, time_series: bool = False) -> list[str]:
    """The full names in a list without factor operators; with `time_series`, also `L.x`."""
    if text.isidentifier() and text != "_all":
        return [data[text].name]
    terms = _Resolver(data, time_series).terms(_tree(text, "varlist").children)
    if any(len(term) > 1 or term[0].categorical for term in terms):
        raise _operators_refused(time_series)
    return [term[0].name for term in terms]


def parse_terms(text: str, data: Dataset) -> list[Term]:
    return _Resolver(data).terms(_tree(text, "varlist").children)


def parse_always_and_others(text: str, data: Dataset) -> tuple[list[Term], list[Term]]:
    """Read `[(alwaysvars)] othervars`."""
    nodes, resolver = _tree(text, "varlist").children, _Resolver(data)
    leading = 1 if nodes and nodes[0].data == "group" else 0
    return resolver.terms(nodes[:leading]), resolver.terms(nodes[leading:])


def parse_instrumented(text: str, data: Dataset) -> InstrumentedModel:
    nodes, resolver = _tree(text, "model").children, _Resolver(data)
    groups = [node.children for node in nodes if node.data == "instrumented"]
    if len(groups) != 1:
        raise StataError(198, "invalid syntax", "give one group (endogenous = instruments)")
    equals = next(i for i, node in enumerate(groups[0]) if isinstance(node, Token))
    return InstrumentedModel(
        resolver.terms([node for node in nodes if node.data != "instrumented"]),
        resolver.terms(groups[0][:equals]),
        resolver.terms(groups[0][equals + 1 :]),
    )


def split_depvar(terms: list[Term]) -> tuple[str, list[Term]]:
    """A model's dependent variable and its other terms."""
    if not terms:
        raise StataError(100, "varlist required")
    if len(terms[0]) > 1 or terms[0][0].categorical:
        raise StataError(198, "depvar may not be a factor variable")
    return terms[0][0].name, terms[1:]


@lru_cache(maxsize=512)
def _tree(text: str, start: str) -> Any:
    return _GRAMMAR.parse(text, start)


class _Resolver:
    """Looks the names of a parsed list up in the data. The nearest operator decides a kind."""

    def __init__(self, data: Dataset, time_series: bool = True) -> None:
        self.data = data
        self.time_series = time_series

    def terms(self, nodes: list[Tree], kind: Factor | None = None) -> list[Term]:
        return [term for node in nodes for term in self._terms_of(node, kind)]

    def _terms_of(self, node: Any, kind: Factor | None) -> list[Term]:
        if node.data == "names":
            names = self._names(*map(str, node.children))
            return [(replace(kind, name=name) if kind else Factor(name),) for name in names]
        if node.data == "group":
            return self.terms(node.children, kind)
        if node.data == "operated":
            return self._operated(node.children[0][:-1], node.children[1], kind)
        # In an interaction a variable without an operator is categorical.
        left, right = (self._terms_of(side, kind or Factor("", True)) for side in node.children)
        if len(left) * len(right) > MOST_COLUMNS:
            raise too_many_columns()
        crossed = [_cross(first, second) for first in left for second in right]
        return crossed if node.data == "interaction" else left + right + crossed

    def _operated(self, typed: str, operand: Tree, kind: Factor | None) -> list[Term]:
        pieces = _OPERATOR_PIECE.findall(typed)
        factor = "".join(piece for piece, _, _ in pieces).lower()
        terms = self._terms_of(operand, _kind_of(factor) if factor else kind)
        steps = [_steps(letter, counts) for _, letter, counts in pieces if letter]
        if not steps:
            return terms
        if not self.time_series:
            raise _operators_refused(False)
        if len(terms) * math.prod(map(len, steps)) > MOST_COLUMNS:
            raise too_many_columns()
        operators = ["".join(chosen) for chosen in product(*steps)]
        return [
            tuple(replace(f, name=self._shifted(operator, f.name)) for f in term)
            for term in terms
            for operator in operators
        ]

    def _shifted(self, operator: str, name: str) -> str:
        variable = operated_variable(self.data, f"{operator}.{name}")
        if variable is None:
            raise StataError(198, f"{operator}:  operator invalid", culprit=operator)
        return variable.name

    def _names(self, first: str, last: str | None = None) -> list[str]:
        if last is not None:
            names = self.data.names
            start, stop = (names.index(self.data[name].name) for name in (first, last))
            if start > stop:
                raise StataError(111, "variables out of order", culprit=f"{first}-{last}")
            return names[start : stop + 1]
        if first == "_all":
            return self.data.names
        if not set(first) & set("*?~"):
            return [self.data[first].name]
        pattern = first.replace("~", "*")
        names = [name for name in self.data.names if fnmatchcase(name, pattern)]
        if not names:
            raise StataError(111, f"variable {first} not found", culprit=first)
        if "~" in first and len(names) > 1:
            raise StataError(111, f"{first} ambiguous abbreviation", culprit=first)
        return names


def _operators_refused(only_factors: bool) -> StataError:
    refused = "factor-variable" if only_factors else "factor-variable and time-series"
    return StataError(101, f"{refused} operators not allowed")


def _steps(letter: str, counts: str) -> list[str]:
    """`L(1/2)` as L1 and L2. A negative lag is a lead."""
    numbers = parse_integers(counts.strip("()")) if counts else [1]
    opposite = {"L": "F", "F": "L"}.get(letter.upper(), "?")
    return [f"{letter if number >= 0 else opposite}{abs(number)}" for number in numbers]


def _kind_of(operator: str) -> Factor:
    if omitted := _OMITTED.fullmatch(operator):
        left_out = tuple(parse_integers(omitted[2].strip("()"))) if omitted[2] else ()
        return replace(_kind_of(omitted[1] or ("i" if left_out else "c")), omitted=left_out)
    if operator == "c":
        return Factor("")
    if operator[:-1].isdecimal() and operator[-1] == "b":  # a base level, as e(b) names it
        operator += operator[:-1]
    match = _FACTOR_OPERATOR.fullmatch(operator)
    if match is None:
        raise StataError(198, f"{operator}:  operator invalid", culprit=operator + ".")
    levels, base = match["levels"], (match["base"] or "").strip("()")
    return Factor(
        "",
        categorical=True,
        base=int(base) if base.isdigit() else {"n": "none", "": None}.get(base, base),
        levels=tuple(sorted(parse_integers(levels.strip("()")))) if levels else None,
    )


def _cross(first: Term, second: Term) -> Term:
    """The interaction of two terms, indicators first. An indicator times itself is itself."""
    both = first + tuple(f for f in second if not (f.categorical and f in first))
    return tuple(sorted(both, key=lambda factor: not factor.categorical))
