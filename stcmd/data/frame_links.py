"""Links from the rows of one data set to those of another.

A link variable holds each row's partner as its place in the other data, sorted by their keys.
Its characteristics say how it was made, so every use can check that it still holds.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import Partition
from stcmd.data.missing import MISSING
from stcmd.data.notes import set_characteristics
from stcmd.data.variable import Variable
from stcmd.errors import StataError, not_unique, type_mismatch

_FIELDS = ("frlink_mtype", "frlink_fname", "frlink_vl0", "frlink_vl1")
_Keys = tuple[Variable, ...]


@dataclass(frozen=True)
class Link:
    kind: str  # "1:1" or "m:1"
    frame: str
    keys: list[str]
    their_keys: list[str]

    @staticmethod
    def of(data: Dataset, name: str) -> Link:
        if not is_link(data, data[name].name):
            raise StataError(459, f"{name} is not a link variable", "frlink makes one", name)
        kind, frame, keys, theirs = (data.characteristics[data[name].name][f] for f in _FIELDS)
        return Link(kind, frame, keys.split(), theirs.split())

    def describe_in(self, data: Dataset, name: str) -> None:
        texts = self.kind, self.frame, " ".join(self.keys), " ".join(self.their_keys)
        set_characteristics(data, name, dict(zip(_FIELDS, texts, strict=True)))

    def places(self, data: Dataset, other: Dataset) -> Array:
        """What the link variable should hold."""
        return _match(*self._key_variables(data, other))[0]

    def rows(self, data: Dataset, name: str, other: Dataset) -> Array:
        """Each row's partner in the other data as they are sorted now, or -1."""
        return _checked_rows(data[name], *self._key_variables(data, other))

    def _key_variables(self, data: Dataset, other: Dataset) -> tuple[_Keys, _Keys, str]:
        for source, keys in ((data, self.keys), (other, self.their_keys)):
            if lost := [key for key in keys if key not in source]:
                hint = f"the link to frame {self.frame} matches on it"
                raise StataError(111, f"variable {lost[0]} not found", hint)
        ours, theirs = (data[key] for key in self.keys), (other[key] for key in self.their_keys)
        return tuple(ours), tuple(theirs), self.frame


def is_link(data: Dataset, name: str) -> bool:
    return all(field in data.characteristics.get(name, {}) for field in _FIELDS)


@lru_cache(maxsize=2)
def _match(ours: _Keys, theirs: _Keys, frame: str) -> tuple[Array, Array]:
    """Each row's partner, as a place in key order counted from 1 and as a row."""
    stacked, count = [], len(ours[0].column)
    for own, their in zip(ours, theirs, strict=True):
        if own.is_string != their.is_string:
            raise type_mismatch(f"{own.name} is {own.storage}, and in {frame} {their.storage}")
        values = np.concatenate([own.read(), their.read()])
        stacked.append(Variable.of(own.name, values, None if own.is_string else "double"))
    groups = Partition.of(stacked, len(stacked[0].column))
    own_codes, their_codes = groups.codes[:count], groups.codes[count:]
    sizes = np.bincount(their_codes, minlength=groups.count)
    if sizes.max(initial=0) > 1:
        raise not_unique([key.name for key in theirs], f"the observations in frame {frame}")
    rows = np.full(groups.count, -1)
    rows[their_codes] = np.arange(len(their_codes))
    return np.where(sizes > 0, np.cumsum(sizes), MISSING)[own_codes], rows[own_codes]


@lru_cache(maxsize=2)
def _checked_rows(link: Variable, ours: _Keys, theirs: _Keys, frame: str) -> Array:
    places, rows = _match(ours, theirs, frame)
    if not np.array_equal(places, link.doubles()):
        hint = f"`frlink rebuild {link.name}` matches the rows again"
        raise StataError(459, f"the data have changed since link {link.name} was made", hint)
    return rows
