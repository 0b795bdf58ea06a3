"""The record of a lasso that was fitted on its own: its e(), its refit and its predictions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.lasso.summary import path_results
from stcmd.data.dataset import Dataset, Marker
from stcmd.data.matrix import Matrix
from stcmd.engines.families import FAMILIES, Family
from stcmd.engines.lasso.fit import refit
from stcmd.errors import StataError
from stcmd.estimation.design import build_design, read_offset
from stcmd.estimation.fitted import NO_OFFSET, XB, Cases, DevianceModel, Prediction
from stcmd.estimation.lassos.records import FittedLasso, LassoRecord
from stcmd.estimation.models.binary import PLAIN_PROBABILITY
from stcmd.estimation.models.counts import EVENTS, RATE
from stcmd.estimation.models.linear import RESIDUALS, residuals
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import one_of
from stcmd.language.results import Estimates, Stored
from stcmd.language.sample import Sample

COEFFICIENT_KINDS = [
    Option("PENalized", "use the penalised coefficients; the default"),
    Option("POSTselection", "use those of the unpenalised refit on the selected variables"),
]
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
class PredictingLasso(LassoRecord, DevianceModel):
    counts_missing = False

    @property
    def family(self) -> Family:
        return FAMILIES[self.lassos[0].family]

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        family = self.family

        def mean(cases: Cases) -> Array:
            return family.mean(cases.indexes[0])

        index = Prediction(XB, "", compute=lambda cases: cases.indexes[0])
        binary = [Prediction(PLAIN_PROBABILITY, "", compute=mean), index]
        return {
            "linear": [index, Prediction(RESIDUALS, "", compute=residuals)],
            "logit": binary,
            "probit": binary,
            "poisson": [
                Prediction(EVENTS, "", compute=mean),
                Prediction(RATE, "", compute=mean, uses_offset=False),
                index,
            ],
        }[family.name]

    def modifiers(self) -> Sequence[Option]:
        return [NO_OFFSET, *COEFFICIENT_KINDS]

    def assumed_modifiers(self, cases: Cases) -> Sequence[str]:
        return [] if one_of(cases.options, "penalized", "postselection") else ["penalized"]

    def default_meaning(self, prediction: Prediction, cases: Cases) -> str:
        meanings = {
            XB.name: "linear prediction",
            RESIDUALS.name: "residuals",
            PLAIN_PROBABILITY.name: f"Pr({self.lassos[0].name})",
            EVENTS.name: "predicted number of events",
            RATE.name: "predicted incidence rate",
        }
        kind = coefficient_kind(cases.options)
        return f"{meanings[prediction.option.name]} with {kind} coefficients"

    def predict(self, prediction: Prediction, cases: Cases) -> Array:
        chosen = with_coefficients(cases.e, coefficient_kind(cases.options))
        return prediction.values(replace(cases, e=chosen))


@dataclass(frozen=True)
class SingleLasso(PredictingLasso):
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

    def without_data(self) -> PredictingLasso:
        return PredictingLasso(self.lassos)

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
        intercept = found.intercept + float((lasso.shift[selected] - design.shift) @ found.slopes)
        return replace(lasso, refit=replace(found, columns=selected, intercept=intercept))
