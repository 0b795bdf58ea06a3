"""Checks of a fit with instruments: their strength, their validity, and the need for them."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from stcmd.arrays import Array
from stcmd.data.formats import format_value, general
from stcmd.data.matrix import Matrix
from stcmd.engines.regression.least_squares import LeastSquares
from stcmd.engines.regression.wald import upper_tail, wald_statistic
from stcmd.estimation.auxiliary import FittedSample
from stcmd.estimation.fitted import record_of
from stcmd.estimation.models.instrumented import InstrumentedFit
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import fitted
from stcmd.output.text import BAR, Table, result


@dataclass(frozen=True)
class InstrumentedSample:
    sample: FittedSample
    names: list[str]  # of the endogenous columns
    endogenous: Array
    exogenous: Array
    excluded: Array  # the instruments that are not regressors
    robust: bool

    @staticmethod
    def of(workspace: Workspace, needed_by: str) -> "InstrumentedSample":
        model = record_of(workspace.e, InstrumentedFit, needed_by, "ivregress")
        sample = FittedSample.of(workspace)
        exogenous = [column for column in sample.slopes if column not in model.endogenous]
        d, x, z = map(sample.values, (model.endogenous, exogenous, model.excluded))
        names = [column.name for column in model.endogenous]
        return InstrumentedSample(sample, names, d, x, z, "vcetype" in workspace.e.macros)

    @property
    def nobs(self) -> float:
        return self.sample.sampling.whole_nobs

    @property
    def first_stage_freedom(self) -> float:
        return self.nobs - len(self.exogenous) - len(self.excluded) - self.sample.has_constant

    def first_stage_errors(self) -> Array:
        return self.sample.partialled(self.endogenous, self.exogenous, self.excluded)

    def f_of_last(self, fit: LeastSquares, count: int) -> tuple[float, float]:
        """F for the last slopes of an auxiliary fit, and its residual degrees of freedom."""
        last, sampling = np.arange(len(fit.kept))[-count:], self.sample.sampling
        wald, tested = wald_statistic(fit.coefficients[last], fit.variance[np.ix_(last, last)])
        rank, clustered = len(fit.coefficients), sampling.clusters is not None
        return wald / max(tested, 1), sampling.units - 1 if clustered else self.nobs - rank

    def score_statistic(self, residuals: Array, directions: Array) -> float:
        """Wooldridge's robust score test that the residuals are orthogonal to the directions."""
        sampling, scores = self.sample.sampling, directions * residuals
        weighted = scores * sampling.weights
        meat = weighted @ (scores if sampling.replicated else weighted).T
        return wald_statistic(weighted.sum(axis=1), meat)[0]


def show_first_stage(workspace: Workspace) -> None:
    own = InstrumentedSample.of(workspace, "estat firststage")
    sample, count, out = own.sample, len(own.excluded), workspace.out
    partial, errors = sample.partialled(own.endogenous, own.exogenous), own.first_stage_errors()
    total, left = ((x * sample.sampling.weights) @ x.T for x in (partial, errors))
    shea = np.linalg.inv(total).diagonal() / np.linalg.inv(total - left).diagonal()
    rows = []
    for j, x in enumerate(own.endogenous):
        fit = sample.regress(x, own.exogenous, own.excluded, robust=own.robust)
        r2 = fit.model_squares / (fit.model_squares + fit.residual_squares)
        adjusted = 1 - (1 - r2) * (own.nobs - sample.has_constant) / own.first_stage_freedom
        f, freedom = own.f_of_last(fit, count)
        p = upper_tail(f, count, freedom)
        rows.append([r2, adjusted, 1 - left[j, j] / total[j, j], f, count, freedom, p])
    table, several = Table(), len(rows) > 1
    table.add("  First-stage regression summary statistics")
    table.rule(74 + 10 * several, indent=2)
    upper = (
        f"{'Adjusted':>20}{'Partial':>13}{'Robust' * own.robust:>14}" + "Shea's".rjust(22) * several
    )
    table.add(" " * 2, fitted("", 12), BAR, upper)
    label = f"F({count},{rows[0][5]:.0f})"
    lower = (
        f"{'R-sq.':>8}{'R-sq.':>11}{'R-sq.':>12}{label:>17}{'Prob > F':>11}"
        + "R-sq.".rjust(10) * several
    )
    table.add(" " * 2, fitted("Variable", 12), BAR, lower)
    table.rule(13, 60 + 10 * several, indent=2)
    for name, row, own_shea in zip(own.names, rows, shea, strict=True):
        cells = "".join(map(format_value, row[:3], ("%8.4f", "%12.4f", "%12.4f")))
        cells += general(row[3], 8).rjust(16) + format_value(row[6], "%10.4f")
        table.add(" " * 2, fitted(name, 12), BAR, result(cells + f"{own_shea:11.4f}" * several))
    table.rule(74 + 10 * several, indent=2)
    out.line()
    out.table(table)
    columns = ["r2", "r2_a", "r2_partial", "F", "df1", "df2", "p"]
    stored = {"singleresults": Matrix.of(rows, own.names, columns)}
    if several:
        stored["multiresults"] = Matrix.of(np.c_[shea], own.names, ["r2_shea"])
    if own.robust:
        workspace.r = Results(stored)
        return
    # The eigenvalues of (total - left) against left, which may be singular where total is not.
    shares = eigh(total - left, total, eigvals_only=True)
    with np.errstate(divide="ignore"):
        smallest = shares[0] / (1 - shares[0]) * own.first_stage_freedom / count
    out.line()
    out.line("  Minimum eigenvalue statistic = ", result(general(smallest, 8)))
    workspace.r = Results({"mineig": smallest, **stored})
