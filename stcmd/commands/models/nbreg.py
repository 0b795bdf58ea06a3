"""nbreg: negative binomial regression."""

from typing import ClassVar

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.data.factors import expand
from stcmd.engines.likelihoods.canonical import Poisson
from stcmd.engines.likelihoods.driver import maximum_likelihood
from stcmd.engines.likelihoods.negative_binomial import ConstantDispersion, MeanDispersion
from stcmd.estimation.counts import RATE_RATIOS, read_counts
from stcmd.estimation.display import Derived, show_boundary_test, show_likelihood_model
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.likelihood import (
    EXPOSURE,
    FITTING_OPTIONS,
    SYNTAX,
    Equation,
    main_equation,
    maximise,
    post_likelihood,
    read_model,
)
from stcmd.estimation.models.counts import CountModel
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import NO_CONSTANT
from stcmd.estimation.unbounded import separation_advice
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import choice
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import as_line, result

_DISPERSION = Option(
    "Dispersion",
    "whether variance over mean grows with the mean, or is constant",
    choice("Mean", "Constant"),
    "mean",
)
_NO_TEST = Option("NOLRtest", "leave out the test against the Poisson model")


class NegativeBinomialModel(CountModel):
    likelihood: ClassVar[MeanDispersion] = MeanDispersion()

    def mass(self, count: Array, indexes: Array) -> Array:
        return self.tail(count - 1, indexes) - self.tail(count, indexes)

    def tail(self, count: Array, indexes: Array) -> Array:
        size, mean = self.likelihood.size(indexes), self.likelihood.mean(indexes[0])
        return np.where(count < 0, 1, special.betainc(count + 1, size, mean / (mean + size)))


class ConstantDispersionModel(NegativeBinomialModel):
    likelihood = ConstantDispersion()


@command(
    "nbreg",
    "Negative binomial regression, for counts that vary more than Poisson's",
    options=[EXPOSURE, _DISPERSION, *FITTING_OPTIONS, _NO_TEST, RATE_RATIOS, *DISPLAY_OPTIONS],
    examples=["sysuse auto\nnbreg price mpg i.foreign, irr"],
    shared=SYNTAX,
)
def nbreg(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show, [RATE_RATIOS])


def _parameter(dispersion: str) -> str:
    return "alpha" if dispersion == "mean" else "delta"


def _estimate(workspace: Workspace, call: Call) -> None:
    depvar, terms, rows = read_model(call)
    y, name = read_counts(rows, depvar), _parameter(call[_DISPERSION])
    model = NegativeBinomialModel() if name == "alpha" else ConstantDispersionModel()
    columns = expand(terms, rows.data, rows.sample.rows, constant=not call[NO_CONSTANT])
    main = main_equation(call, depvar, rows, columns)
    equations = [main, Equation.ancillary(f"ln{name}", rows)]
    fit = maximise(call, model.likelihood, rows, equations, y)
    about: dict[str, Stored] = {
        "depvar": depvar,
        "title": "Negative binomial regression",
        "dispers": call[_DISPERSION],
        name: np.exp(fit.coefficients[-1]),
    }
    if not (rows.vce.robust or call[_NO_TEST]):
        offsets = np.zeros((1, len(y))) + main.offset
        start = fit.working_coefficients[:-1]
        poisson = maximum_likelihood(
            Poisson(), [main.regressors], y, offsets, rows.sampling, start=start
        )
        gain = fit.log_likelihoods[-1] - poisson.log_likelihoods[-1]
        about |= {"ll_c": poisson.log_likelihoods[-1], "chi2_c": max(2 * gain, 0), "chi2_ct": "LR"}
    post_likelihood(
        call, fit, rows, equations, model, about, advice=separation_advice(fit, equations)
    )


def _show(workspace: Workspace, call: Call) -> None:
    dispersion = workspace.e.macros["dispers"]
    name, remark = _parameter(dispersion), as_line("Dispersion: ", result(dispersion))
    derived = [Derived(name, f"/ln{name}", np.exp, np.exp)]
    heading = "IRR" * call[RATE_RATIOS]
    show_likelihood_model(workspace, call, heading, "baseline incidence rate", derived, remark)
    show_boundary_test(workspace, name)
