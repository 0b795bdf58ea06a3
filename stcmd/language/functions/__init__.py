"""The functions of expressions. Each module of this folder registers one family."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

from stcmd.errors import StataError, did_you_mean
from stcmd.language.values import Value, as_value

if TYPE_CHECKING:
    from stcmd.language.evaluator import Scope
    from stcmd.language.syntax_tree import Node

_FAMILIES = ("mathematics", "programming", "random_draws", "matrices", "strings")
_Implementation = TypeVar("_Implementation", bound=Callable[..., Any])


@dataclass(frozen=True)
class Function:
    name: str
    implementation: Callable[..., Any]
    fewest: int
    most: int
    scoped: bool
    random: bool

    def call(self, scope: Scope, arguments: Sequence[Node]) -> Value:
        from stcmd.language.evaluator import evaluate

        if not self.fewest <= len(arguments) <= self.most:
            hint = f"{self.name}() cannot take {len(arguments)} arguments"
            raise StataError(198, "invalid syntax", hint, f"{self.name}(")
        values = [evaluate(argument, scope) for argument in arguments]
        return as_value(self.implementation(*([scope] if self.scoped else []), *values))


_FUNCTIONS: dict[str, Function] = {}


def function(
    names: str, fewest: int = 1, most: int | None = None, scoped: bool = False, random: bool = False
) -> Callable[[_Implementation], _Implementation]:
    """Register a function under each of `names`. A `scoped` one gets the Scope first."""

    def register(implementation: _Implementation) -> _Implementation:
        for name in names.split():
            limits = fewest, fewest if most is None else most
            _FUNCTIONS[name] = Function(name, implementation, *limits, scoped or random, random)
        return implementation

    return register


def find_function(name: str) -> Function:
    families = iter(_FAMILIES)
    while name not in _FUNCTIONS:
        family = next(families, None)
        if family is None:
            raise StataError(
                133, f"unknown function {name}()", did_you_mean(name, _FUNCTIONS), name
            )
        import_module(f"{__name__}.{family}")
    return _FUNCTIONS[name]
