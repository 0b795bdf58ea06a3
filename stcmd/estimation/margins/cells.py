"""The margins of one term, cell by cell."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from stcmd.arrays import Array
from stcmd.estimation.margins.averages import Average, Averager, ExactAverager, Indexes
from stcmd.estimation.margins.covariates import Population, Setting
from stcmd.estimation.margins.estimability import null_directions
from stcmd.estimation.response import Response
from stcmd.language.results import Estimates

Key = tuple[int, ...]  # a level of each factor
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Effect:
    """What is averaged: the prediction, its slope in a variable, or its change to a level."""

    name: str = ""
    level: int | None = None
    base: int | None = None
    in_logs: bool = False  # of the prediction
    by_logs: bool = False  # of the variable

    @property
    def title(self) -> str:
        return self.name if self.level is None else f"{self.level}.{self.name}"

    @property
    def is_base(self) -> bool:
        return self.level is not None and self.level == self.base

    def average(self, averager: Averager, setting: Setting) -> Average:
        if not self.name:
            return averager.level(setting)
        if self.level is None or self.base is None:
            return averager.slope(setting, self.name, self.in_logs, self.by_logs)
        new, old = (
            averager.level(setting.holding({self.name: level}), self.in_logs)
            for level in (self.level, self.base)
        )
        return new[0] - old[0], new[1] - old[1]


@dataclass(frozen=True)
class Quantities:
    """Functions of the coefficients, in rows."""

    values: Array
    gradient: Array
    drift: Array  # how far each moves along each of the model's null directions

    @property
    def estimable(self) -> Array:
        return np.isfinite(self.values) & (np.abs(self.drift) < _TOLERANCE).all(axis=1)

    def combined(self, weights: Array) -> Quantities:
        undefined = (weights != 0) @ ~np.isfinite(self.values)
        values = np.where(undefined, np.nan, weights @ np.nan_to_num(self.values))
        return Quantities(values, weights @ np.nan_to_num(self.gradient), weights @ self.drift)

    @staticmethod
    def stacked(parts: Sequence[Quantities]) -> Quantities:
        each = ((part.values, part.gradient, part.drift) for part in parts)
        return Quantities(*map(np.concatenate, zip(*each, strict=True)))


@dataclass(frozen=True)
class Cells:
    effect: Effect
    factors: tuple[str, ...]
    keys: Sequence[Key]
    quantities: Quantities
    counts: Array  # the weight of the observations in each cell


@dataclass(frozen=True)
class Scene:
    """One prediction, at one setting, for one population."""

    population: Population
    averager: Averager
    setting: Setting
    key: Mapping[str, int] = field(default_factory=dict)  # its levels of _predict, _at and over()


def cell_margins(
    scenes: Sequence[Scene],
    levels: Mapping[str, Sequence[int]],
    effect: Effect,
    drift: Callable[[Scene, Effect, Setting], Array],
) -> Cells:
    """In each scene, the margin at every combination of these factors' levels."""
    keys, averages, drifts, counts = [], [], [], []
    for scene, cell in product(scenes, product(*levels.values())):
        held, population = dict(zip(levels, cell, strict=True)), scene.population
        setting = scene.setting.holding(held) if held else scene.setting
        with np.errstate(all="ignore"):
            averages.append(effect.average(scene.averager, setting))
        keys.append((*scene.key.values(), *cell))
        drifts.append(drift(scene, effect, setting))
        inside = [
            population.observed(name) == level
            for name, level in held.items()
            if len(population.rows)
        ]
        counts.append(population.weights.sum(where=np.all(inside, axis=0)))
    values, gradient = map(np.array, zip(*averages, strict=True))
    quantities = Quantities(values, gradient, np.array(drifts))
    return Cells(effect, (*scenes[0].key, *levels), keys, quantities, np.array(counts))


class Drift:
    """How far the same margin of the linear indexes moves along each null direction."""

    def __init__(self, e: Estimates, population: Population, checked: bool = True) -> None:
        self._e = e
        self._directions = null_directions(e, population.data) if checked else []

    def __call__(self, scene: Scene, effect: Effect, setting: Setting) -> Array:
        linear, gradients = Effect(effect.name, effect.level, effect.base), {}
        for number in {number for number, _, _ in self._directions}:
            indexes = Indexes(self._e, scene.population, with_offset=False)
            gradients[number] = linear.average(
                ExactAverager(indexes, Response.linear(number)), setting
            )[1]
        return np.array(
            [
                gradients[number] @ direction + constant * (not effect.name)
                for number, direction, constant in self._directions
            ]
        )
