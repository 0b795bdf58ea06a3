"""Checks of a fit with instruments: their strength, their validity, and the need for them."""

from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value, general
from stcmd.data.matrix import Matrix
from stcmd.engines.regression.identification import Partialled
from stcmd.engines.regression.least_squares import LeastSquares
from stcmd.engines.regression.stock_yogo import critical_values
from stcmd.engines.regression.wald import upper_tail, wald_statistic
from stcmd.engines.sandwich import Sampling
from stcmd.errors import StataError
from stcmd.estimation.auxiliary import FittedSample
from stcmd.estimation.fitted import record_of
from stcmd.estimation.models.instrumented import InstrumentedFit
from stcmd.language.declaration import Option
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import fitted
from stcmd.output.text import BAR, Table, result

FORCE_NONROBUST = Option(
    "forcenonrobust", "after a robust fit, also show what assumes i.i.d. errors"
)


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
        if workspace.e.macros["cmd"] != "ivregress":
            raise StataError(321, f"{needed_by} not valid", "it follows ivregress")
        sample = FittedSample.of(workspace)
        exogenous = [column for column in sample.slopes if column not in model.endogenous]
        d, x, z = map(sample.values, (model.endogenous, exogenous, model.excluded))
        names = [column.name for column in model.endogenous]
        return InstrumentedSample(sample, names, d, x, z, "vcetype" in workspace.e.macros)

    def as_if_unadjusted(self) -> "InstrumentedSample":
        plain = Sampling(self.sample.sampling.weights, self.sample.sampling.replicated)
        return replace(self, sample=replace(self.sample, sampling=plain), robust=False)

    @property
    def nobs(self) -> float:
        return self.sample.sampling.whole_nobs

    @property
    def first_stage_freedom(self) -> float:
        return self.nobs - len(self.exogenous) - len(self.excluded) - self.sample.has_constant

    def first_stage_errors(self) -> Array:
        return self.sample.partialled(self.endogenous, self.exogenous, self.excluded)

    def partialled(self, sampling: Sampling, robust: bool) -> Partialled:
        blocks = (self.sample.cases.outcomes[None], self.endogenous, self.excluded)
        y, endogenous, excluded = (self.sample.partialled(own, self.exogenous) for own in blocks)
        return Partialled(y[0], endogenous, excluded, sampling, robust)

    def f_of_last(self, fit: LeastSquares, count: int) -> tuple[float, float]:
        """F for the last slopes of an auxiliary fit, and its residual degrees of freedom."""
        last, sampling = np.arange(len(fit.kept))[-count:], self.sample.sampling
        wald, tested = wald_statistic(fit.coefficients[last], fit.variance[np.ix_(last, last)])
        rank, clustered = len(fit.coefficients), sampling.clusters is not None
        return wald / max(tested, 1), sampling.units - 1 if clustered else self.nobs - rank

    def score_statistic(self, residuals: Array, directions: Array) -> float:
        """Wooldridge's robust score test that the residuals are orthogonal to the directions."""
        partialled = Partialled(residuals, directions[:0], directions, self.sample.sampling, True)
        return partialled.all_excluded(residuals, wald=False)


def show_first_stage(workspace: Workspace, forced: bool) -> None:
    """`forced` shows the Cragg-Donald statistic after a robust fit too."""
    own = InstrumentedSample.of(workspace, "estat firststage")
    sample, count, out = own.sample, len(own.excluded), workspace.out
    partialled = own.partialled(sample.sampling, own.robust)
    partial, shea = partialled.partial_r2()
    rows = []
    for j, x in enumerate(own.endogenous):
        fit = sample.regress(x, own.exogenous, own.excluded, robust=own.robust)
        r2 = fit.model_squares / (fit.model_squares + fit.residual_squares)
        adjusted = 1 - (1 - r2) * (own.nobs - sample.has_constant) / own.first_stage_freedom
        f, freedom = own.f_of_last(fit, count)
        p = upper_tail(f, count, freedom)
        rows.append([r2, adjusted, partial[j], f, count, freedom, p])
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
    if own.robust and not forced:
        workspace.r = Results(stored)
        return
    smallest = partialled.cragg_donald() * own.first_stage_freedom / count
    out.line()
    out.line("  Minimum eigenvalue statistic = ", result(general(smallest, 8)))
    out.line()
    out.table(_critical_values(len(rows), count))
    workspace.r = Results({"mineig": smallest, **stored})


def _critical_values(endogenous: int, excluded: int) -> Table:
    table = Table()

    def add(label: str, kind: str) -> None:
        values = critical_values(kind, endogenous, excluded)
        cells = "".join(f"{value:8.2f}" for value in values)[1:] or "(not available)".rjust(24)
        table.add(f"  {label:<35}", BAR, result(cells))

    table.add(f"  {'Critical Values':<37}# of endogenous regressors:", result(f"{endogenous:5}"))
    table.add(
        f"  {'H0: Instruments are weak':<37}# of excluded instruments:", result(f"{excluded:6}")
    )
    table.rule(69, indent=2)
    table.add(" " * 37, BAR, "    5%     10%     20%     30%")
    add("2SLS relative bias", "bias")
    table.rule(35, 33, indent=2)
    table.add(" " * 37, BAR, "   10%     15%     20%     25%")
    add("2SLS size of nominal 5% Wald test", "size")
    add("LIML size of nominal 5% Wald test", "liml")
    table.rule(69, indent=2)
    return table
