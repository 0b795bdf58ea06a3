"""The variables of a fitted model, and values to hold them at."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, Part
from stcmd.errors import StataError, did_you_mean
from stcmd.estimation.indexes import indexes_of, model_variable
from stcmd.language.results import Estimates

Value = Array | float


@dataclass(frozen=True)
class Covariates:
    levels: Mapping[str, tuple[int, ...]]  # in the model's order; none for a continuous variable
    bases: Mapping[str, int]

    @staticmethod
    def of(e: Estimates) -> Covariates:
        parts = [part for index in indexes_of(e) for c in index.columns for part in c.parts]
        levels: dict[str, set[int]] = {part.name: set() for part in parts}
        for part in parts:
            if part.level is not None:
                levels[part.name].add(part.level)
        bases = {part.name: part.level or 0 for part in parts if part.is_base}
        return Covariates({name: tuple(sorted(own)) for name, own in levels.items()}, bases)

    @property
    def factors(self) -> list[str]:
        return [name for name, levels in self.levels.items() if levels]

    def base(self, name: str) -> int:
        return self.bases.get(name, self.levels[name][0])

    def find(self, typed: str, data: Dataset, factor: bool = False) -> str:
        """The covariate with this name or abbreviation."""
        variable = None if typed in self.levels else data.find(typed)
        name = variable.name if variable else typed
        known = self.factors if factor else list(self.levels)
        if name in known:
            return name
        if name in self.levels:
            hint = f"the model takes {name} as continuous; fit it with i.{name}, or use at()"
        else:
            hint = did_you_mean(name, known) or "the model has " + (", ".join(known) or "none")
        kind = "factor" if factor else "variable"
        raise StataError(322, f"{kind} '{name}' not found in list of covariates", hint, typed)


@dataclass(frozen=True)
class Setting:
    """What is held fixed. All other variables stay as observed."""

    values: Mapping[str, Value] = field(default_factory=dict)
    shares: Mapping[str, Mapping[int, float]] = field(default_factory=dict)  # of a factor's levels

    def holding(self, values: Mapping[str, Value]) -> Setting:
        shares = {name: own for name, own in self.shares.items() if name not in values}
        return Setting({**self.values, **values}, shares)

    def fixes(self, name: str) -> bool:
        return name in self.shares or (name in self.values and not np.ndim(self.values[name]))


class Population:
    """The rows that predictions are averaged over."""

    def __init__(self, data: Dataset, rows: Array, weights: Array | None = None) -> None:
        self.data, self.rows = data, rows
        self.weights = np.ones(len(rows)) if weights is None else weights
        self._observed: dict[str, Array] = {}

    @cached_property
    def shares(self) -> Array:
        return self.weights / self.weights.sum()

    def part(self, chosen: Array) -> Population:
        return Population(self.data, self.rows[chosen], self.weights[chosen])

    def mean(self, values: Value) -> float:
        return float(self.shares @ values) if np.size(values) > 1 else float(np.sum(values))

    def observed(self, name: str) -> Array:
        if name not in self._observed:
            everyone = len(self.rows) == self.data.nobs
            variable = model_variable(self.data, name)
            self._observed[name] = variable.doubles(slice(None) if everyone else self.rows)
        return self._observed[name]

    def level_shares(self, name: str, levels: tuple[int, ...]) -> dict[int, float]:
        return {level: self.mean(self.observed(name) == level) for level in levels}

    def value(self, name: str, setting: Setting) -> Value:
        return setting.values[name] if name in setting.values else self.observed(name)

    def column(self, column: Column, setting: Setting) -> Value:
        """A number if all its variables are fixed."""
        return self._product(column.parts, setting)

    def column_slope(self, column: Column, setting: Setting, name: str) -> Value:
        """The derivative by a continuous variable."""
        parts = column.parts
        total: Value = 0.0
        for i, part in enumerate(parts):
            if part.name == name and part.level is None:
                total = total + self._product(parts[:i] + parts[i + 1 :], setting)
        return total

    def _product(self, parts: tuple[Part, ...], setting: Setting) -> Value:
        factors = [self._part(part, setting) for part in parts]
        if any(not np.ndim(factor) and factor == 0 for factor in factors):
            return 0.0
        product = factors[0] if factors else 1.0
        for factor in factors[1:]:
            product = product * factor
        return product

    def _part(self, part: Part, setting: Setting) -> Value:
        if part.level is None:
            return self.value(part.name, setting)
        if part.name in setting.shares:
            return setting.shares[part.name].get(part.level, 0.0)
        return (self.value(part.name, setting) == part.level) * 1.0
