"""Factor terms, and their expansion into the columns of a model."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import level_codes
from stcmd.data.missing import MISSING
from stcmd.data.variable import ALL_ROWS, Rows
from stcmd.errors import StataError

MOST_COLUMNS = 120_000
SET_BASE = "fv_base"  # the characteristic in which fvset keeps a variable's base
ANCILLARY = "/"  # the equation of parameters that multiply no variable, such as cut points


@dataclass(frozen=True)
class Factor:
    """One variable in a term: `c.x`, `i.x`, `ib3.x` or `2.x`."""

    name: str
    categorical: bool = False
    base: int | str | None = None  # a level, "none", "first", "last", "freq" or "#2"
    levels: tuple[int, ...] | None = None  # only these levels
    omitted: tuple[int, ...] | None = (
        None  # levels that get no coefficient; () for all, as in `o.x`
    )


Term = tuple[Factor, ...]


@dataclass(frozen=True)
class Part:
    """One variable in a column: continuous, or the indicator of one level."""

    name: str
    level: int | None = None
    is_base: bool = False


@dataclass(frozen=True)
class Column:
    """The product of its parts. With no parts it is the constant."""

    parts: tuple[Part, ...] = ()
    status: str = ""  # "base", "empty" or "omitted" when no coefficient is estimated

    @property
    def name(self) -> str:
        """The plain name, as typed in `_b[]`: `x`, `2.g`, `2.g#c.x`."""
        return self._joined(["c" if p.level is None else str(p.level) for p in self.parts])

    @property
    def marked_name(self) -> str:
        """The name in e(b), with Stata's marks for base and omitted columns: `1b.g#co.x`."""
        prefixes = []
        for part in self.parts:
            mark = "b" if part.is_base else "o" if self.status else ""
            prefixes.append(("c" if part.level is None else str(part.level)) + mark)
        return _prefixed("o", self.name) if prefixes == ["co"] else self._joined(prefixes)

    @property
    def identity(self) -> tuple[tuple[str, int], ...]:
        """Equal for columns that differ only in the order of their parts."""
        return tuple(sorted((p.name, -1 if p.level is None else p.level) for p in self.parts))

    @property
    def is_variable(self) -> bool:
        """Whether this is one variable as it stands."""
        return len(self.parts) == 1 and self.parts[0].level is None

    def values(self, data: Dataset, rows: Rows = ALL_ROWS) -> Array:
        """The column on these rows, with NaN where one of its variables is missing."""
        result = None
        for part in self.parts:
            source = data[part.name].doubles(rows)
            values = source if part.level is None else (source == part.level).astype(np.float64)
            if source.size and source.max() >= MISSING:
                values = np.where(source >= MISSING, np.nan, values)
            result = values if result is None else result * values
        return np.ones(data.nobs)[rows] if result is None else result

    def _joined(self, prefixes: list[str]) -> str:
        if prefixes == ["c"]:
            return self.parts[0].name
        names = (_prefixed(p, part.name) for p, part in zip(prefixes, self.parts, strict=True))
        return "#".join(names) or "_cons"


def _prefixed(prefix: str, name: str) -> str:
    """`2.g`; a time-series operator shares the dot, as in `2L.g`."""
    return prefix + name if "." in name else f"{prefix}.{name}"


def too_many_columns() -> StataError:
    return StataError(103, f"too many variables specified; the limit is {MOST_COLUMNS:,}")


def variables_in(terms: Iterable[Term]) -> list[str]:
    return list(dict.fromkeys(factor.name for term in terms for factor in term))


def expand(
    terms: Sequence[Term], data: Dataset, rows: Rows, bases: bool = True, constant: bool = True
) -> list[Column]:
    """The columns of these terms on the estimation rows, each once, in the order typed.

    With `bases`, base levels and empty cells are marked. Without, as among a lasso's candidates,
    every level counts and empty cells are left out.
    """
    factors = [factor for term in terms for factor in term if factor.categorical]
    coded = {name: _levels(data, name, rows) for name in {factor.name for factor in factors}}
    base_of = _base_levels(factors, coded, data) if bases else {}
    shapes = {_shape(term) for term in terms} | ({()} if constant else set())
    columns: dict[object, Column] = {}
    for term in terms:
        choices = [_parts(factor, coded, base_of) for factor in term]
        if len(columns) + math.prod(map(len, choices)) > MOST_COLUMNS:
            raise too_many_columns()
        filled = _filled_cells(term, coded)
        for parts in product(*choices):
            column = Column(parts)
            if _is_base(term, parts, shapes):
                column = replace(column, status="base")
            if (
                filled is not None
                and tuple(p.level for p in parts if p.level is not None) not in filled
            ):
                if not bases:
                    continue
                column = replace(column, status="empty")
            if not column.status and _is_omitted(term, parts):
                if not bases:
                    continue
                column = replace(column, status="omitted")
                columns[column.identity] = column  # also where an earlier term named it
            columns.setdefault(column.identity, column)
    return list(columns.values())


_Coded = dict[str, tuple[Array, Array]]  # by variable: its levels, and each row's place in them


def _levels(data: Dataset, name: str, rows: Rows) -> tuple[Array, Array]:
    if data[name].is_string:
        hint = f"`encode {name}, generate(newvar)` gives a numeric copy"
        raise StataError(
            109, f"{name}:  string variables may not be used as factor variables", hint
        )
    levels, codes = level_codes(data[name], rows)
    present = levels[levels < MISSING]
    if (present != np.trunc(present)).any():
        raise StataError(452, f"{name}:  factor variables may not contain noninteger values")
    if (present < 0).any():
        raise StataError(452, f"{name}:  factor variables may not contain negative values")
    if (present >= 2.0**63).any():
        hint = f"`egen newvar = group({name})` numbers the levels from 1"
        raise StataError(452, f"{name}:  factor variables may not contain such large values", hint)
    return present.astype(np.int64), codes


def _base_levels(factors: list[Factor], coded: _Coded, data: Dataset) -> dict[str, int | None]:
    """One base per variable: a base set in one term holds in all of them."""
    bases: dict[str, int | None] = {}
    for name, (levels, codes) in coded.items():
        own = [factor for factor in factors if factor.name == name]
        rules = {factor.base for factor in own} - {None}
        if len(rules) > 1:
            raise StataError(198, f"{name}:  factor variable base category conflict")
        kept = data.characteristics.get(name, {}).get(SET_BASE, "first")
        usual = int(kept) if kept.isdecimal() else kept
        rule = rules.pop() if rules else usual if any(f.levels is None for f in own) else "none"
        if rule == "none" or not levels.size:
            bases[name] = None
        elif isinstance(rule, int):
            bases[name] = rule
        elif rule == "freq":
            bases[name] = int(levels[np.bincount(codes)[: len(levels)].argmax()])
        else:
            place = {"first": 1, "last": len(levels)}.get(str(rule)) or int(str(rule)[1:])
            if not 1 <= place <= len(levels):
                raise StataError(198, f"{name} has no level number {place}")
            bases[name] = int(levels[place - 1])
    return bases


def _parts(factor: Factor, coded: _Coded, base_of: dict[str, int | None]) -> list[Part]:
    if not factor.categorical:
        return [Part(factor.name)]
    levels = factor.levels or coded[factor.name][0].tolist()
    return [Part(factor.name, level, level == base_of.get(factor.name)) for level in levels]


def _shape(term: Iterable[Factor]) -> tuple[tuple[str, bool], ...]:
    return tuple(sorted((factor.name, factor.categorical) for factor in term))


def _is_base(
    term: Term, parts: tuple[Part, ...], shapes: set[tuple[tuple[str, bool], ...]]
) -> bool:
    """A base level is left out only where a lower-order term stands in for it."""
    if not any(part.is_base for part in parts):
        return False
    if all(part.is_base for part in parts):
        return True
    return any(
        part.is_base and _shape(term[:i] + term[i + 1 :]) in shapes for i, part in enumerate(parts)
    )


def _is_omitted(term: Term, parts: tuple[Part, ...]) -> bool:
    return any(
        factor.omitted is not None and (not factor.omitted or part.level in factor.omitted)
        for factor, part in zip(term, parts, strict=True)
    )


def _filled_cells(term: Term, coded: _Coded) -> set[tuple[int, ...]] | None:
    """The combinations of levels that occur, or None if all of the term's cells must."""
    factors = [factor for factor in term if factor.categorical]
    if len(factors) < 2 and all(factor.levels is None for factor in factors):
        return None
    sizes = [len(coded[factor.name][0]) for factor in factors]
    codes = np.array([coded[factor.name][1] for factor in factors])
    complete = (codes < np.array(sizes)[:, None]).all(axis=0)
    cells = np.unravel_index(np.unique(np.ravel_multi_index(codes[:, complete], sizes)), sizes)
    levels = [coded[f.name][0][cell].tolist() for f, cell in zip(factors, cells, strict=True)]
    return set(zip(*levels, strict=True))
