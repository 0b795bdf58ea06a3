"""What a fit of treatment effects keeps, for predict, tebalance and teoverlap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.treatment.study import Study
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column
from stcmd.engines.treatment.models import OutcomeModel, TreatmentModel
from stcmd.errors import StataError
from stcmd.estimation.fitted import Cases, FittedModel, Prediction, record_of
from stcmd.estimation.lassos.records import LassoRecord
from stcmd.estimation.models.categories import Outcomes
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import TEXT
from stcmd.language.results import Estimates

_LEVEL = Option("TLevel", "the treatment to predict for, by its value or label", TEXT)


@dataclass(frozen=True)
class Balancing:
    """How the fit made the treatments alike, on the data as they were then."""

    data: Dataset
    mask: Array
    treatment: Array
    covariates: Sequence[Column]
    raw: Array  # the rows' own weights
    weights: Array
    propensities: Array | None  # a row for each treatment
    kind: str  # Weighted or Matched

    @staticmethod
    def of(
        study: Study, covariates: Sequence[Column], weights: Array, p: Array | None, kind: str
    ) -> "Balancing":
        data, mask, raw = (
            study.rows.data.copy(),
            study.rows.sample.mask,
            study.rows.sampling.weights,
        )
        return Balancing(data, mask, study.treatment, covariates, raw, weights, p, kind)


@dataclass(frozen=True)
class Index:
    columns: tuple[Column, ...]
    coefficients: Array

    def values(self, cases: Cases) -> Array:
        pairs = zip(self.columns, self.coefficients, strict=True)
        terms = (b * c.values(cases.data, cases.rows) if c.parts else b for c, b in pairs)
        return sum(terms, np.zeros(len(cases.rows)))


@dataclass(frozen=True)
class TreatmentRecord(FittedModel):
    levels: Outcomes  # the control first
    balancing: Balancing | None
    outcomes: tuple[Index, ...] = ()  # for each treatment
    treatments: tuple[Index, ...] = ()  # for each but the control

    def without_data(self) -> "TreatmentRecord":
        return replace(self, balancing=None)

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        def mean(cases: Cases, place: int) -> Array:
            return OutcomeModel(e.macros["omodel"]).mean(self.outcomes[place].values(cases))

        def propensity(cases: Cases) -> Array:
            indexes = np.array([each.values(cases) for each in self.treatments])
            return TreatmentModel(e.macros["tmodel"]).probabilities(indexes)[self._place(cases)]

        of_outcomes = [
            Prediction(
                Option("te", ""),
                "Treatment effect",
                compute=lambda cases: mean(cases, self._place(cases, 1)) - mean(cases, 0),
            ),
            Prediction(
                Option("CMean", ""), "Conditional mean", compute=lambda c: mean(c, self._place(c))
            ),
            Prediction(
                Option("xb", ""),
                "Linear prediction",
                compute=lambda cases: self.outcomes[self._place(cases)].values(cases),
            ),
        ]
        found = of_outcomes if self.outcomes else []
        if self.treatments:
            found.append(Prediction(Option("ps", ""), self._label, compute=propensity))
        if not found:
            hint = "it needs a model of the outcome or the treatment"
            raise StataError(321, f"predict is not supported after {e.macros['cmdline']}", hint)
        return found

    def modifiers(self) -> Sequence[Option]:
        return [_LEVEL]

    def default_margins(self, e: Estimates) -> Sequence[str]:
        raise StataError(321, f"margins not valid after {e.macros['cmd']}", "use predict or nlcom")

    def each_outcome(self) -> Sequence[str]:
        return [f"tlevel({value:.17g})" for value in sorted(self.levels.values)]

    def _place(self, cases: Cases, default: int | None = None) -> int:
        """By default that of the lowest level."""
        if typed := cases.options["tlevel"]:
            return self.levels.place(typed)
        return default or int(np.argmin(self.levels.values))

    def _label(self, cases: Cases) -> str:
        return (
            f"Propensity score, {cases.e.macros['tvar']}={self.levels.labels[self._place(cases)]}"
        )


@dataclass(frozen=True)
class TreatmentLassoRecord(TreatmentRecord, LassoRecord):
    crossed: bool = False

    @property
    def cross_fits(self) -> bool:
        return self.crossed


def balancing_of(e: Estimates, needed_by: str) -> tuple[Outcomes, Balancing]:
    follows = "teffects with weights or matches, or telasso, fitted in this run"
    record = record_of(e, TreatmentRecord, needed_by, follows)
    if record.balancing is None:
        raise StataError(321, f"{needed_by} not valid", f"it follows {follows}")
    return record.levels, record.balancing
