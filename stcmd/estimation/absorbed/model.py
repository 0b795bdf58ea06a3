"""A fitted model with absorbed effects, which are computed again when they are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.variable import Variable
from stcmd.engines.regression.absorbing import Absorber
from stcmd.estimation.absorbed.terms import AbsorbedTerm
from stcmd.estimation.auxiliary import FittedSample, data_changed
from stcmd.estimation.fitted import (
    ERROR_OF_PREDICTION,
    LINEAR_PREDICTION,
    SCORES,
    Cases,
    Prediction,
)
from stcmd.estimation.models.linear import RESIDUALS, LinearModel, residuals
from stcmd.estimation.post import add_to_estimates
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace


def on_rows(cases: Cases, sample: FittedSample, values: Array) -> Array:
    """Values of the estimation sample on the rows of `cases`; missing outside it."""
    everywhere = np.full(cases.data.nobs, np.nan)
    everywhere[sample.cases.rows] = values
    return everywhere[cases.rows]


@dataclass(frozen=True)
class AbsorbedModel(LinearModel):
    terms: tuple[AbsorbedTerm, ...]

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        name = f"d[{e.macros.get('absvar') or e.macros.get('absvars')}]"
        return [
            LINEAR_PREDICTION,
            ERROR_OF_PREDICTION,
            Prediction(RESIDUALS, "Residuals", compute=self.errors),
            Prediction(SCORES, "Residuals", compute=self.errors),
            Prediction(Option("d", "the sum of the effects"), name, compute=self.effects),
            Prediction(Option("xbd", "xb plus the effects"), f"Xb + {name}", compute=self.fitted),
            Prediction(
                Option("DResiduals", "the effects plus the residual"),
                f"{name} + residual",
                compute=self.residuals,
            ),
        ]

    def residuals(self, cases: Cases) -> Array:
        """With the effects still in them."""
        return residuals(cases)

    def errors(self, cases: Cases) -> Array:
        sample = FittedSample.of(cases.workspace)
        return on_rows(cases, sample, self._split(sample)[0])

    def effects(self, cases: Cases) -> Array:
        return self.residuals(cases) - self.errors(cases)

    def fitted(self, cases: Cases) -> Array:
        return cases.outcomes - self.errors(cases)

    def save(self, workspace: Workspace, residuals_name: str | None) -> None:
        """Add the variables that the options of the last fit ask for."""
        if not (residuals_name or any(term.saved_as for term in self.terms)):
            return
        sample, data = FittedSample.of(workspace), workspace.data
        errors, coefficients = self._split(sample)
        saved = [(residuals_name, "Residuals", errors)] if residuals_name else []
        for term, own in zip(self.terms, coefficients, strict=True):
            if term.saved_as:
                values = own[:, term.effect(data, sample.cases.rows).codes]
                if not term.slopes and not any(other.slopes for other in self.terms):
                    values -= np.average(values[0], weights=sample.sampling.weights)
                endings = [""] * term.intercept + [f"Slope{j + 1}" for j in range(len(term.slopes))]
                for ending, name, row in zip(endings, term.names, values, strict=True):
                    saved.append((term.saved_as + ending, f"[FE] {name}", row))
        everyone = Cases(workspace, workspace.e, np.arange(data.nobs))
        for name, label, row in saved:
            if name.startswith(("__hdfe", "_reghdfe_resid")) and name in data:
                data.drop([name])
            data.add(Variable.of(name, on_rows(everyone, sample, row), "double", label))
        add_to_estimates(workspace, {"resid": residuals_name or ""})

    def _split(self, sample: FittedSample) -> tuple[Array, list[Array]]:
        """The residuals and each term's coefficients, after a check that they are the fit's."""
        cases = sample.cases
        errors = self.residuals(cases)
        if np.isnan(errors).any():
            raise data_changed()
        noise = 1e-10 * sample.squares(errors) + 1e-24 * sample.squares(cases.outcomes)
        effects = [term.effect(cases.data, cases.rows) for term in self.terms]
        removal = Absorber(effects, sample.sampling.weights, 1e-10).remove([errors])
        rss = cases.e.scalars["rss"]
        if not abs(sample.squares(errors) - rss) <= 1e-5 * rss + noise:
            raise data_changed()
        return errors, [own[0] for own in removal.coefficients]
