"""The fitted model of who gets which treatment."""

from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.treatment.record import Balancing, Index
from stcmd.commands.treatment.study import Study, model_options
from stcmd.engines.likelihoods.driver import LikelihoodFit
from stcmd.engines.newton import not_converged
from stcmd.engines.regression.equations import Equations
from stcmd.engines.treatment.models import TreatmentModel
from stcmd.errors import StataError
from stcmd.estimation.likelihood import Equation
from stcmd.estimation.sample import NO_CONSTANT
from stcmd.estimation.unbounded import separation_advice

TREATMENT_MODELS = [*model_options(["logit", "probit"]), NO_CONSTANT]


@dataclass(frozen=True)
class Assignment:
    study: Study
    model: TreatmentModel
    equations: list[Equation]
    likelihood_fit: LikelihoodFit

    @staticmethod
    def fit(study: Study, code: int = 498) -> "Assignment":
        """`code` is the error's if the treatments do not overlap."""
        model = TreatmentModel(study.assignment.kind(["logit", "probit"]))
        if model.name == "probit":
            study.require_two_levels()
        shared = study.equation(study.assignment)
        equations = [replace(shared, name=f"TME{v:.0f}") for v in study.levels.values[1:]]
        fit = model.fit(shared.regressors, study.treatment, study.rows.sampling)
        found, perfect = Assignment(study, model, equations, fit), separation_advice(fit, equations)
        try:
            study.require_propensities(found.propensities, code)
        except StataError as error:
            error.hint = ". ".join([error.hint or "", *(each.text for each in perfect)])
            raise
        if perfect:
            raise StataError(code, "the treatment is predicted perfectly", perfect[0].text)
        if not fit.converged:
            raise not_converged()
        return found

    @property
    def coefficients(self) -> Array:
        """In working coordinates, at the maximum itself."""
        return self.likelihood_fit.working_coefficients + self.likelihood_fit.next_step

    @property
    def indexes(self) -> Array:
        return Equations(tuple(each.regressors for each in self.equations)).times(self.coefficients)

    @property
    def propensities(self) -> Array:
        return self.model.probabilities(self.indexes)

    @property
    def predictors(self) -> tuple[Index, ...]:
        columns = tuple(c for c in self.equations[0].columns if not c.status)
        b = self.likelihood_fit.coordinates.original(self.coefficients)
        return tuple(Index(columns, own) for own in np.split(b, len(self.equations)))

    def balancing(self, weights: Array, kind: str) -> Balancing:
        return Balancing.of(self.study, self.equations[0].columns, weights, self.propensities, kind)
