"""The numbers of table: each statistic in each cell and margin."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.tables.table_statistics import Kind
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import distinct, level_codes
from stcmd.data.missing import MISSING
from stcmd.errors import StataError, type_mismatch
from stcmd.language.sample import Sample
from stcmd.summaries.statistics import members_of, statistics_of

TOTAL = 1 << 40  # in place of a level's number; it sorts last
_MOST_CELLS = 200_000
_WITHOUT_MEANING = {"pweight": ("sd", "variance", "semean", "cv"), "aweight": ("total",)}


@dataclass(frozen=True)
class Request:
    kind: Kind
    variable: str = ""
    across: Sequence[str] = ()  # the factors over which shares add up to one; by default all


@dataclass(frozen=True)
class Value:
    levels: tuple[int, ...]  # of each factor
    request: Request
    number: float
    category: float | None = None  # of the variable, for fvfrequency and its kin


class Crossing:
    """The sample, classified by some factors."""

    def __init__(self, data: Dataset, factors: Sequence[str], sample: Sample) -> None:
        self.data, self.factors, self.sample = data, list(factors), sample
        coded = [level_codes(data[name], sample.rows) for name in factors]
        self._codes = [codes for _, codes in coded]
        self.labels = [
            [data.shown_value(data[name], level) for level in levels.tolist()]
            for name, (levels, _) in zip(factors, coded, strict=True)
        ]
        self._weights = np.ones(sample.count) if sample.weights is None else sample.weights
        self._cells: dict[frozenset[str], dict[tuple[int, ...], Array]] = {}

    def values(self, request: Request, kept: frozenset[str]) -> Iterator[Value]:
        """For each combination of the kept factors that occurs; the others are totalled."""
        kind, cells = request.kind, self.cells(kept)
        if kind.name in _WITHOUT_MEANING.get(self.sample.weight_kind, ()):
            raise StataError(135, f"{kind.name} not allowed with {self.sample.weight_kind}s")
        if request.variable:
            yield from self._of_variable(request, cells)
        elif kind.name in ("frequency", "sumw"):
            size = self._frequency if kind.name == "frequency" else self._weight
            yield from (Value(levels, request, size(rows)) for levels, rows in cells.items())
        else:
            within = kept - set(request.across or self.factors)
            wholes = {levels: self._weight(rows) for levels, rows in self.cells(within).items()}
            for levels, rows in cells.items():
                named = zip(self.factors, levels, strict=True)
                whole = wholes[tuple(level if name in within else TOTAL for name, level in named)]
                yield Value(levels, request, _share(self._weight(rows), whole, kind))

    def cells(self, kept: frozenset[str]) -> dict[tuple[int, ...], Array]:
        """The places in the sample of each cell's rows."""
        if kept not in self._cells:
            joint = np.zeros(self.sample.count, dtype=np.intp)
            for name, labels, codes in zip(self.factors, self.labels, self._codes, strict=True):
                if name in kept:
                    joint = distinct(joint * len(labels) + codes)[1]
            if joint.max() >= _MOST_CELLS:
                raise StataError(134, "too many values", "collapse makes a dataset of such cells")
            named = list(zip(self.factors, self._codes, strict=True))
            self._cells[kept] = {
                tuple(int(codes[rows[0]]) if name in kept else TOTAL for name, codes in named): rows
                for rows in members_of(joint)
            }
        return self._cells[kept]

    def _of_variable(
        self, request: Request, cells: dict[tuple[int, ...], Array]
    ) -> Iterator[Value]:
        variable, kind = self.data[request.variable], request.kind
        if variable.is_string:
            raise type_mismatch(variable.why_not_numeric())
        column = variable.doubles(self.sample.rows)
        categories = np.unique(column[column < MISSING]).tolist() if kind.of_levels else []
        for levels, rows in cells.items():
            present = rows[column[rows] < MISSING]
            if kind.name == "count":
                yield Value(levels, request, self._frequency(present))
            elif kind.summary:
                (number,) = statistics_of([kind.summary], column, present, self.sample)
                yield Value(levels, request, number)
            for category in categories:
                own = present[column[present] == category]
                number = _share(self._weight(own), self._weight(present), kind)
                is_count = kind.name == "fvfrequency"
                yield Value(levels, request, self._frequency(own) if is_count else number, category)

    def _weight(self, rows: Array) -> float:
        return float(self._weights[rows].sum())

    def _frequency(self, rows: Array) -> float:
        return len(rows) if self.sample.weight_kind == "aweight" else self._weight(rows)


def _share(part: float, whole: float, kind: Kind) -> float:
    return part / whole * (100 if kind.name.endswith("percent") else 1) if whole else MISSING
