"""The rows of the last fit, for the further regressions that its diagnostics rest on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column
from stcmd.engines.design import Design
from stcmd.engines.regression.least_squares import LeastSquares, least_squares
from stcmd.engines.sandwich import Sampling
from stcmd.errors import StataError
from stcmd.estimation.dependence import variance_of, with_dependence
from stcmd.estimation.fitted import Cases
from stcmd.estimation.sample import estimation_weights
from stcmd.language.workspace import Workspace


@dataclass(frozen=True)
class FittedSample:
    cases: Cases
    sampling: Sampling  # with the fit's weights, scaled as for least squares, and its clusters

    @staticmethod
    def of(workspace: Workspace) -> "FittedSample":
        e, data = workspace.e, workspace.data
        rows = np.flatnonzero(data.marked(e.sample))
        weights, kind = estimation_weights(workspace, rows), e.macros.get("wtype")
        replicated = kind == "fweight" or (kind == "iweight" and "vcetype" not in e.macros)
        if not len(rows) or np.isnan(weights).any():
            raise data_changed()
        sampling = Sampling(weights if replicated else weights / weights.mean(), replicated)
        if all(name in data for name in variance_of(e).cluster_variables):
            sampling = with_dependence(sampling, variance_of(e), data, rows)
        if kind != "iweight" and sampling.whole_nobs != e.scalars.get("N", sampling.whole_nobs):
            raise data_changed()
        return FittedSample(Cases(workspace, e, rows), sampling)

    @property
    def slopes(self) -> list[Column]:
        return [column for column in self.cases.e.columns if column.parts and not column.status]

    @property
    def has_constant(self) -> bool:
        return Column() in self.cases.e.columns

    def values(self, columns: Sequence[Column]) -> Array:
        """(k, n)."""
        data, rows = self.cases.data, self.cases.rows
        values = np.array([column.values(data, rows) for column in columns]).reshape(-1, len(rows))
        if np.isnan(values).any():
            raise data_changed()
        return values

    def residuals(self) -> Array:
        """Of a linear model, after a check that they are still those of the fit."""
        residuals, rss = self.cases.outcomes - self.cases.indexes[0], self.cases.e.scalars["rss"]
        noise = 1e-16 * self.squares(self.cases.outcomes)
        if not abs(self.squares(residuals) - rss) <= 1e-5 * rss + noise:
            raise data_changed()
        return residuals

    def squares(self, values: Array) -> float:
        return float(self.sampling.weights @ values**2)

    def regress(
        self, y: Array, *blocks: Array, robust: bool = False, constant: bool | None = None
    ) -> LeastSquares:
        """On the rows of these blocks, by default with a constant if the model has one."""
        design = Design.of(np.vstack([np.empty((0, len(y))), *blocks]))
        sampling = (
            self.sampling if robust else Sampling(self.sampling.weights, self.sampling.replicated)
        )
        constant = self.has_constant if constant is None else constant
        return least_squares(design, y, sampling, "robust" if robust else "ols", constant)

    def partialled(self, values: Array, *blocks: Array) -> Array:
        """Each row of `values` less its fit on the blocks and the model's constant."""
        if not (self.has_constant or any(block.size for block in blocks)):
            return values
        return np.array([self.regress(row, *blocks).residuals for row in values])


def data_changed() -> StataError:
    return StataError(459, "data have changed since estimation", "fit the model again")
