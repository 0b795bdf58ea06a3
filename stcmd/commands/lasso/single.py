"""The record of a lasso that was fitted on its own: its e(), its refit and its predictions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stcmd.commands.lasso.design import build_design, read_offset
from stcmd.commands.lasso.options import one_of
from stcmd.commands.lasso.records import FittedLasso, LassoRecord
from stcmd.commands.lasso.summary import path_results
from stcmd.data.dataset import Dataset, Marker
from stcmd.data.matrix import Matrix
from stcmd.engines.families import FAMILIES
from stcmd.engines.lasso.fit import refit
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates, Stored
from stcmd.language.sample import Sample

COEFFICIENT_KINDS = [
    Option("PENalized", "use the penalised coefficients; the default"),
    Option("POSTselection", "use those of the unpenalised refit on the selected variables"),
]
_MATRICES = {"b": "penalized", "b_standardized": "standardized", "b_postselection": "postselection"}


def coefficient_kind(options: Mapping[str, Any]) -> str:
    return one_of(options, "penalized", "postselection") or "penalized"


@dataclass(frozen=True)
class SingleLasso(LassoRecord):
    """Keeps the data as they were, so that lassoselect can refit at another lambda."""

    data: Dataset
    sample: Sample
    offset: tuple[str | None, str | None]  # the names in offset() and exposure()
    always: tuple[str, ...]
    stored: Mapping[str, Stored]  # the results that do not depend on lambda

    def estimates(self, lasso: FittedLasso, marker: Marker | None) -> Estimates:
        """e() with this lasso's choice of lambda."""
        stored = {**self.stored, **path_results(lasso)}
        if lasso.fit.chosen is None:
            return Estimates(stored, (), marker, replace(self, lassos=(lasso,)))
        lasso = self._with_refit(lasso)
        selected = lasso.names(lasso.fit.selected)
        stored["allvars_sel"] = " ".join(selected)
        stored["othervars_sel"] = " ".join(name for name in selected if name not in self.always)
        stored["post_sel_vars"] = " ".join([lasso.name, *selected])
        for name, kind in _MATRICES.items():
            if (kind != "postselection" or lasso.refit) and (found := lasso.coefficients(kind)):
                stored[name] = Matrix.of(list(found.values()), ["y1"], [c.name for c in found])
        columns = tuple(lasso.coefficients("penalized"))
        return Estimates(stored, columns, marker, replace(self, lassos=(lasso,)))

    def _with_refit(self, lasso: FittedLasso) -> FittedLasso:
        if not lasso.fit.settings.counts_constant:
            return lasso
        sample, selected = self.sample, lasso.fit.selected
        design = build_design([lasso.columns[j] for j in selected], self.data, sample)
        y, offset = (
            self.data[lasso.name].doubles(sample.rows),
            read_offset(self.data, *self.offset, sample),
        )
        weights = np.ones(sample.count) if sample.weights is None else sample.weights
        found = refit(design, FAMILIES[lasso.family], y, weights, offset)
        return replace(lasso, refit=replace(found, columns=selected))
