"""The rows that a command works on, and their weights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.data.grouping import Groups
from stcmd.data.missing import MISSING
from stcmd.data.variable import ALL_ROWS, Rows
from stcmd.errors import StataError
from stcmd.language.parsing.words import abbreviates

WEIGHT_SPELLINGS = {
    "AWeights": "aweight",
    "CELLsize": "aweight",
    "FWeights": "fweight",
    "FREQuency": "fweight",
    "POPulation": "fweight",
    "PWeights": "pweight",
    "IWeights": "iweight",
}
_LARGEST_FREQUENCY, _LARGEST_WEIGHT = 1e15, 1e100  # counts stay exact, and squares finite


@dataclass(frozen=True)
class Sample:
    mask: Array
    weight_kind: str = ""  # "aweight", "fweight", "pweight", "iweight", or none
    weight_expression: str = ""
    weights: Array | None = None  # as typed, one for each row of the sample

    @cached_property
    def count(self) -> int:
        return int(np.count_nonzero(self.mask))

    @cached_property
    def rows(self) -> Rows:
        """An index for the sample; a slice, which copies nothing, when it is every row."""
        return ALL_ROWS if self.count == len(self.mask) else np.flatnonzero(self.mask)

    @property
    def nobs(self) -> float:
        """The number of observations, which counts frequency weights."""
        if self.weights is not None and self.weight_kind == "fweight":
            return float(self.weights.sum())
        return self.count

    def normalised_weights(self) -> Array | None:
        """Analytic and sampling weights scaled to sum to the row count; others as they are."""
        if self.weights is None or self.weight_kind not in ("aweight", "pweight") or not self.count:
            return self.weights
        return self.weights * (self.count / self.weights.sum())


def weight_kind(typed: str, allowed: Sequence[str]) -> str:
    if not allowed:
        raise StataError(101, "weights not allowed")
    if "weight".startswith(typed):
        return allowed[0]
    kind = next((k for name, k in WEIGHT_SPELLINGS.items() if abbreviates(typed, name)), None)
    if kind is None:
        raise StataError(198, f"{typed} unknown weight type", culprit=typed)
    if kind not in allowed:
        raise StataError(101, f"{kind} not allowed", "it takes " + ", ".join(allowed), typed)
    return kind


def read_weights(mask: Array, kind: str, expression: str, values: Array) -> Sample:
    """Drop the masked rows whose weight is zero or missing, and check the rest."""
    usable = (values != 0) & (values < MISSING)
    if (values < 0).any():
        raise StataError(402, "negative weights encountered")
    if kind == "fweight" and (values != np.trunc(values)).any():
        raise StataError(401, "may not use noninteger frequency weights")
    largest = _LARGEST_FREQUENCY if kind == "fweight" else _LARGEST_WEIGHT
    if values.max(initial=0, where=usable) > largest:
        raise StataError(459, "weights are too large to compute with", f"the limit is {largest:g}")
    narrowed = mask.copy()
    narrowed[mask] = usable
    return Sample(narrowed, kind, expression, values[usable])


def in_range(text: str, nobs: int) -> slice:
    """Read `in 5`, `in 1/10`, `in -3/l`."""
    bounds = []
    for word in text.split("/", 1):
        word = {"f": "1", "F": "1", "l": "-1", "L": "-1"}.get(word.strip(), word.strip())
        if not word.removeprefix("-").isdecimal() or int(word) == 0:
            raise StataError(198, f"'{word}' invalid observation number", culprit=word)
        bounds.append(nobs + 1 + int(word) if int(word) < 0 else int(word))
    if not 1 <= bounds[0] <= bounds[-1] <= nobs:
        raise StataError(198, "observation numbers out of range", f"there are {nobs:,}", text)
    return slice(bounds[0] - 1, bounds[-1])


@dataclass(frozen=True)
class ByGroups:
    """What the `by` prefix hands on. `rows` is the current group for By.EACH_GROUP."""

    groups: Groups
    rows: slice = field(default_factory=lambda: ALL_ROWS)
