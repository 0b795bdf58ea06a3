"""The functions of expressions. Each module of this folder registers one family.

A function states the kinds of its arguments as letters: `n` a number, `s` a string, `v` either,
`M` a matrix, `w` a bare name. Those after `|` are optional, and `*` repeats the last.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from itertools import repeat
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from stcmd.arrays import Array
from stcmd.data.grouping import distinct
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError, did_you_mean, type_mismatch
from stcmd.language.expressions.values import Value, as_value, is_text, strictly, strictly_scalar

if TYPE_CHECKING:
    from stcmd.language.expressions.scope import Scope

# Modules with their titles, in the order in which they are searched; slow imports come last.
FAMILIES = {
    "mathematics": "Mathematical",
    "programming": "Programming",
    "random_draws": "Random numbers",
    "strings": "Strings",
    "unicode": "Unicode strings",
    "patterns": "Regular expressions",
    "dates": "Dates and times",
    "matrices": "Matrices",
    "distributions": "Distributions",
}
_Implementation = TypeVar("_Implementation", bound=Callable[..., Any])
_KIND_NAMES = {"n": "number", "s": "string", "v": "value", "M": "matrix", "w": "name"}
_SAMPLED_ROWS = 2000


@dataclass(frozen=True)
class Function:
    name: str
    family: str
    required: str
    optional: str
    implementation: Callable[..., Any]
    quick: Callable[..., Any] | None  # the same for plain numbers, without numpy
    scoped: bool
    random: bool

    @property
    def one_by_one(self) -> bool:
        """Whether Python, and not numpy, goes through the rows."""
        return getattr(self.implementation, "func", None) is for_each_row

    @property
    def usage(self) -> str:
        """`substr(string, number, number)`."""
        required = ", ".join(_KIND_NAMES[kind] for kind in self.required)
        optional = ", ".join(_KIND_NAMES.get(kind, "...") for kind in self.optional)
        if optional:
            optional = f"[, {optional}]" if required else f"[{optional}]"
        return f"{self.name}({required}{optional})"

    def kinds_for(self, count: int) -> str:
        """The kind of each of `count` arguments."""
        if count == len(self.required):
            return self.required
        kinds = self.required + self.optional
        if kinds.endswith("*"):
            kinds = kinds[:-1].ljust(count, kinds[-2])
        if not len(self.required) <= count <= len(kinds):
            raise StataError(198, "invalid syntax", f"it takes {self.usage}", f"{self.name}(")
        return kinds[:count]

    def apply(self, scope: Scope, values: list[Any]) -> Value:
        plain = True
        for place, kind in enumerate(self.kinds_for(len(values))):
            value = values[place]
            if type(value) is float and kind != "s":
                continue
            plain = False
            if kind in "nsv" and isinstance(value, Matrix) and value.values.size == 1:
                value = values[place] = value.values.item()
            if kind in "nsv" and (isinstance(value, Matrix) or kind == "sn"[is_text(value)]):
                raise type_mismatch(f"it takes {self.usage}")
        if plain and self.quick:
            return as_value(self.quick(*values))
        if self.scoped:
            return as_value(self.implementation(scope, *values))
        return as_value(self.implementation(*values))


_FUNCTIONS: dict[str, Function] = {}


@dataclass(frozen=True)
class Family:
    """Registers the functions of one module. `names` holds a name and its synonyms."""

    module: str

    def whole(
        self,
        names: str,
        kinds: str,
        quick: Callable[..., Any] | None = None,
        scoped: bool = False,
        random: bool = False,
    ) -> Callable[[_Implementation], _Implementation]:
        """A function of whole columns and scalars alike. A `scoped` one gets the Scope first."""
        family, (required, _, optional) = self.module.rpartition(".")[2], kinds.partition("|")

        def register(run: _Implementation) -> _Implementation:
            for name in names.split():
                flags = scoped or random, random
                _FUNCTIONS[name] = Function(name, family, required, optional, run, quick, *flags)
            return run

        return register

    def strict(
        self,
        names: str,
        kinds: str,
        run: Callable[..., Any],
        quick: Callable[..., Any] | None = None,
    ) -> None:
        """A numpy function of numbers; missing where an argument is, or the result is NaN."""
        self.whole(names, kinds, quick and partial(strictly_scalar, quick))(partial(strictly, run))

    def each(
        self, names: str, kinds: str, gives: str
    ) -> Callable[[_Implementation], _Implementation]:
        """A Python function of one row's values that gives a number ("n") or a string ("s")."""

        def register(run: _Implementation) -> _Implementation:
            self.whole(names, kinds)(partial(for_each_row, run, gives))
            return run

        return register


def for_each_row(run: Callable[..., Any], gives: str, *values: Any) -> Any:
    """Apply a Python function to each row; only to each distinct value where those are few."""
    columns = [value for value in values if isinstance(value, np.ndarray)]
    if not columns:
        return run(*values)

    def results(rows: Callable[[Any], Sequence[Any]]) -> Any:
        return map(run, *(rows(v) if isinstance(v, np.ndarray) else repeat(v) for v in values))

    dtype, first = object if gives == "s" else np.float64, columns[0]
    if len(columns) > 1:
        return np.fromiter(results(np.ndarray.tolist), dtype, len(first))
    if not is_text(first):
        levels, codes = distinct(first)
        return np.fromiter(results(lambda _: levels.tolist()), dtype, len(levels))[codes]
    texts = first.tolist()
    if _seldom_repeat(first):
        return np.fromiter(results(lambda _: texts), dtype, len(texts))
    different = list(set(texts))
    found = dict(zip(different, results(lambda _: different), strict=True))
    return np.fromiter(map(found.get, texts), dtype, len(texts))


def _seldom_repeat(texts: Array) -> bool:
    """Sorted data repeat among neighbours, and other data across the column.

    The second sample is random, since even steps can miss all repeats in the dates of a panel.
    """
    size = min(len(texts), _SAMPLED_ROWS)
    scattered = np.random.default_rng(0).choice(len(texts), size, replace=False)
    samples = texts[:size].tolist(), texts[scattered].tolist()
    return all(len(set(sample)) > 0.99 * size for sample in samples)


def find_function(name: str) -> Function:
    if name not in _FUNCTIONS:
        for family in FAMILIES:
            import_module(f"{__name__}.{family}")
            if name in _FUNCTIONS:
                break
        else:
            hint = did_you_mean(name, _FUNCTIONS)
            raise StataError(133, f"unknown function {name}()", hint, name)
    return _FUNCTIONS[name]


def functions_by_family() -> dict[str, list[Function]]:
    """All functions in alphabetical order, under their family's title."""
    for family in FAMILIES:
        import_module(f"{__name__}.{family}")
    ordered = [_FUNCTIONS[name] for name in sorted(_FUNCTIONS, key=lambda n: (n.lower(), n))]
    return {title: [f for f in ordered if f.family == own] for own, title in FAMILIES.items()}
