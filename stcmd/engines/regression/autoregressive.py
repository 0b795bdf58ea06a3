"""Regression with AR(1) errors: the Prais-Winsten and Cochrane-Orcutt estimators."""

import math
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array

RHO_TYPES = ("REGress", "freg", "TSCorr", "dw", "THeil", "NAGar")


@dataclass(frozen=True)
class Spells:
    """Runs of consecutive periods: the rows that follow another, and the rows that they follow."""

    later: Array
    earlier: Array

    @staticmethod
    def of(periods: Array) -> "Spells":
        order = np.argsort(periods)
        follows = np.diff(periods[order]) == 1
        return Spells(order[1:][follows], order[:-1][follows])

    def durbin_watson(self, residuals: Array) -> float:
        steps, squares = residuals[self.later] - residuals[self.earlier], residuals @ residuals
        return float(steps @ steps / squares) if squares else math.nan

    def rho(self, residuals: Array, kind: str, parameters: int) -> float:
        """One of RHO_TYPES, from the residuals of the untransformed equation."""
        count, later, earlier = len(residuals), residuals[self.later], residuals[self.earlier]
        if kind in ("dw", "nagar"):
            rho = 1 - self.durbin_watson(residuals) / 2
            k = parameters * (kind == "nagar")
            return (rho * count**2 + k**2) / (count**2 - k**2)
        base = {"regress": earlier, "freg": later}.get(kind, residuals)
        rho = float(later @ earlier / (base @ base)) if base.any() else 0.0
        return rho * (count - parameters) / count if kind == "theil" else rho

    def transformed(self, columns: Array, rho: float, keep_first: bool) -> Array:
        """x - rho L.x for columns (k, n). The first row of a spell is rescaled, or left out."""
        differences = columns[:, self.later] - rho * columns[:, self.earlier]
        if not keep_first:
            return differences
        found = columns * math.sqrt(1 - rho**2)
        found[:, self.later] = differences
        return found
