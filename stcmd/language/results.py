"""Stored results: r() and e()."""

from __future__ import annotations

from abc import ABC
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from stcmd.data.dataset import Dataset, Marker
from stcmd.data.factors import ANCILLARY, Column
from stcmd.data.matrix import Matrix
from stcmd.data.missing import number_or_missing
from stcmd.data.time_series import canonical_name
from stcmd.errors import StataError, did_you_mean

if TYPE_CHECKING:
    from stcmd.arrays import Array
    from stcmd.engines.regression.equations import WorkingVariance

Stored = float | str | Matrix
_Identity = tuple[tuple[str, str], ...]
_WITHOUT_MARKS = str.maketrans("", "", "icbno.")


@dataclass(frozen=True)
class Results:
    """Named results, in the order in which they are listed. Replace them; never change them."""

    values: Mapping[str, Stored] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Empty macros do not exist in Stata, and NaN is missing.
        cleaned = {
            name: value if isinstance(value, str | Matrix) else number_or_missing(value)
            for name, value in self.values.items()
            if not (isinstance(value, str) and not value)
        }
        object.__setattr__(self, "values", cleaned)

    @property
    def scalars(self) -> dict[str, float]:
        return {name: v for name, v in self.values.items() if isinstance(v, float)}

    @property
    def macros(self) -> dict[str, str]:
        return {name: v for name, v in self.values.items() if isinstance(v, str)}

    @property
    def matrices(self) -> dict[str, Matrix]:
        return {name: v for name, v in self.values.items() if isinstance(v, Matrix)}


class ModelRecord(ABC):  # noqa: B024
    """What an estimation command keeps beside e(): plain data, such as arrays and names.

    stcmd/estimation/fitted.py has the kinds of record that later commands ask for.
    """

    def without_data(self) -> ModelRecord | None:
        """What `estimates save` keeps."""
        return self


@dataclass(frozen=True)
class Estimates(Results):
    """e(), with what replay and postestimation commands need besides."""

    columns: tuple[Column, ...] = ()  # one for each entry of e(b)
    sample: Marker | None = None
    detail: ModelRecord | None = None
    # e(V) in a form that loses fewer digits, and the places in e(b) of its coefficients.
    precise_variance: tuple[WorkingVariance, Array] | None = None

    @cached_property
    def equations(self) -> tuple[str, ...]:
        """One for each entry of e(b)."""
        return tuple(name.rpartition(":")[0] for name in self.matrices["b"].columns)

    def place_of(self, coefficient: str, data: Dataset) -> int:
        """The place in e(b) of a name as in `_b[]`: `x`, `2.g#c.x`, `eq:x`, `/cut1`."""
        if "b" not in self.values:
            raise StataError(301, "last estimates not found")
        equation, _, name = coefficient.strip().rpartition(":")
        if name.startswith(ANCILLARY):
            equation, name = ANCILLARY, name[1:]
        numbered = {f"#{i}": own for i, own in enumerate(dict.fromkeys(self.equations), 1)}
        known = self._places.get("" if equation == "_" else numbered.get(equation, equation), {})
        identity = _identity(name)
        if identity not in known:
            found = ((level, data.find(variable), variable) for level, variable in identity)
            identity = tuple(sorted((level, v.name if v else typed) for level, v, typed in found))
        if identity not in known:
            hint = did_you_mean(name, [n.rpartition(":")[2] for n in self.matrices["b"].columns])
            raise StataError(111, f"[{coefficient.strip()}] not found", hint, name)
        return known[identity]

    @cached_property
    def _places(self) -> dict[str, dict[_Identity, int]]:
        """By equation; the equation "" has every name, at its first place."""
        places: dict[str, dict[_Identity, int]] = {"": {}}
        for place, full_name in enumerate(self.matrices["b"].columns):
            equation, _, name = full_name.rpartition(":")
            for key in ("", equation):
                places.setdefault(key, {}).setdefault(_identity(name), place)
                if name.startswith("r1vs0.") and self.columns:  # also by its column's name, 1.d
                    places[key].setdefault(_identity(self.columns[place].name), place)
        return places


def split_coefficient(typed: str) -> tuple[str, str]:
    """`_b[x]`, `_se[x]`, `[eq]_b[x]` or `[eq]x` as its kind and a name for `place_of`."""
    equation, text = typed[1:].split("]", 1) if typed[0] == "[" else ("", typed)
    kind, name = text[:-1].split("[", 1) if text.endswith("]") else ("_b", text)
    name = canonical_name(name.strip('" '))
    return kind, f"{equation}:{name}" if equation else name


def _identity(name: str) -> _Identity:
    """A column name as (level, variable) pairs, without marks and in a fixed order."""
    parts = (part.strip().rpartition(".") for part in name.replace("@", "#").split("#"))
    return tuple(
        sorted((prefix.translate(_WITHOUT_MARKS), variable) for prefix, _, variable in parts)
    )
