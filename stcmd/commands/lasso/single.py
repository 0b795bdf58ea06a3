"""The record of a lasso that was fitted on its own: its e(), its refit and its predictions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.lasso.options import one_of
from stcmd.commands.lasso.records import FittedLasso, LassoRecord
from stcmd.commands.lasso.summary import path_results
from stcmd.commands.models.design import build_design, read_offset
from stcmd.commands.results.predict import index_of, outcome_values, statistic_of
from stcmd.data.dataset import Dataset, Marker
from stcmd.data.matrix import Matrix
from stcmd.engines.families import FAMILIES
from stcmd.engines.lasso.fit import refit
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import read_options
from stcmd.language.results import Estimates, Stored
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace

COEFFICIENT_KINDS = [
    Option("PENalized", "use the penalised coefficients; the default"),
    Option("POSTselection", "use those of the unpenalised refit on the selected variables"),
]
_STATISTICS = {"linear": ("xb", "residuals"), "logit": ("pr", "xb"), "poisson": ("n", "ir", "xb")}
_MATRICES = {"b": "penalized", "b_standardized": "standardized", "b_postselection": "postselection"}


def coefficient_kind(options: Mapping[str, Any]) -> str:
    return one_of(options, "penalized", "postselection") or "penalized"


def with_coefficients(e: Estimates, kind: str) -> Estimates:
    """The estimates with this kind of coefficients in e(b)."""
    name = "b_postselection" if kind == "postselection" else "b"
    if name not in e.matrices:
        raise StataError(198, f"these estimates have no {kind} coefficients")
    return replace(e, values={**e.values, "b": e.matrices[name]})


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

    def predict(self, workspace: Workspace, call: Call, rows: Array) -> Array:
        e, data, family = workspace.e, workspace.data, FAMILIES[self.lassos[0].family]
        offered = _STATISTICS[family.name]
        statistic = statistic_of(
            call, offered, "", ["nooffset", *(o.spelling for o in COEFFICIENT_KINDS)]
        )
        if call.options["pr"] not in (None, False, True):
            raise StataError(198, "option pr() not allowed")
        kind = coefficient_kind(read_options(call.other_options, COEFFICIENT_KINDS, workspace))
        if not statistic:
            statistic = offered[0]
            workspace.out.line(f"(option {statistic} assumed; {kind} coefficients)")
        with_offset = not call.options["nooffset"] and statistic != "ir"
        index = index_of(with_coefficients(e, kind), data, rows, with_offset)
        if statistic == "residuals":
            return outcome_values(workspace, rows) - index
        return index if statistic == "xb" else family.mean(index)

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
