"""The fit of a difference in differences, and the tests of its parallel trends."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column
from stcmd.engines.design import Design
from stcmd.engines.regression.absorbing import Absorber
from stcmd.engines.regression.least_squares import LeastSquares, fit_regressors
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.regression.wald import upper_tail, wald_statistic
from stcmd.errors import StataError
from stcmd.estimation.absorbed.model import AbsorbedModel
from stcmd.estimation.absorbed.terms import AbsorbedTerm
from stcmd.estimation.absorbed.within import engine_weights, fit_within, within
from stcmd.estimation.auxiliary import FittedSample
from stcmd.estimation.dependence import cells_of
from stcmd.estimation.fitted import Cases, Prediction, record_of
from stcmd.estimation.response import Response
from stcmd.estimation.sample import ModelSample
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import statistic_and_p

_SUM = Response(
    lambda indexes: indexes.sum(axis=0), np.ones_like, lambda x: np.zeros((len(x), *x.shape))
)
_FIT = (
    "sysuse auto\ngenerate id = ceil(_n / 4)\nbysort id: generate t = _n\n"
    "generate treated = id > 9 & t > 2\ndidregress (mpg) (treated), group(id) time(t)\n"
)


@dataclass(frozen=True)
class DidModel(AbsorbedModel):
    """The treatment and the controls stand in two equations of e(b), but make one index."""

    has_exact_t = False

    def residuals(self, cases: Cases) -> Array:
        return cases.outcomes - cases.indexes.sum(axis=0)

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        xb, _, *others = super().predictions(e)
        both = Prediction(xb.option, xb.label, lambda _: _SUM)
        return [both, *others]


def _costly(count: int, is_panel: bool, robust: bool) -> int:
    """As in xtreg, clustered errors are not charged for the effects of panels."""
    return 0 if is_panel and robust else count - 1


def did_fit(
    rows: ModelSample, depvar: str, columns: Sequence[Column], absorbed: str, is_panel: bool
) -> tuple[LeastSquares, list[Column], float]:
    """The fit, its columns, and the degrees of freedom of its tests."""
    effect, sampling = AbsorbedTerm(absorbed).effect(rows.data, rows.sample.rows), rows.sampling
    own = within(rows, Absorber([effect], engine_weights(rows)), depvar, columns)
    fit, marked = fit_within(rows, own, columns, _costly(effect.count, is_panel, rows.vce.robust))
    freedom = sampling.whole_nobs - len(fit.kept) - effect.count
    return fit, marked, sampling.units - 1 if rows.vce.cluster else freedom


@command(
    "estat PTRends",
    "After didregress, test that linear trends were parallel before treatment",
    stores={"r(F), r(df_m), r(df_r), r(p)": "the test"},
    examples=[_FIT + "estat ptrends"],
)
def ptrends(workspace: Workspace, call: Call) -> None:
    sample, treated, times, start = _design(workspace, "estat ptrends")
    before, after = (treated * (times - start) * part for part in (times < start, times >= start))
    title = "Parallel-trends test (pretreatment time period)"
    _test(sample, after[None], before[None], title, "Linear trends are parallel")


@command(
    "estat GRAnger",
    "After didregress, test that treatment had no effect before it began",
    stores={"r(F), r(df_m), r(df_r), r(p)": "the test"},
    examples=[_FIT + "estat granger"],
)
def granger(workspace: Workspace, call: Call) -> None:
    sample, treated, times, start = _design(workspace, "estat granger")
    leads = treated * (times >= np.unique(times[times < start])[1:, None])
    _test(
        sample, leads[:0], leads, "Granger causality test", "No effect in anticipation of treatment"
    )


def _design(workspace: Workspace, name: str) -> tuple[FittedSample, Array, Array, float]:
    """The sample, who is ever treated, the times, and when treatment starts."""
    e, data = workspace.e, workspace.data
    record_of(e, DidModel, name, "didregress and xtdidregress")
    _, start, latest = e.matrices["group_count"].values[:, 1]
    if start != latest:
        raise StataError(459, "treatment assignment times vary", f"{name} needs a single start")
    if "N_reps" in e.scalars:
        raise StataError(321, f"{name} not valid after resampling")
    sample = FittedSample.of(workspace)
    rows = sample.cases.rows
    doses, times = (data[e.macros[key]].doubles(rows) for key in ("tvar", "timevar"))
    if len(np.unique(times[times < start])) < 2:
        raise StataError(459, f"{name} requires at least two pretreatment periods")
    groups = cells_of(e.macros["groupvars"], data, rows).codes
    return sample, (np.bincount(groups, doses != 0) > 0)[groups], times, start


def _test(sample: FittedSample, added: Array, tested: Array, title: str, hypothesis: str) -> None:
    """Fit the model with further columns, and test the last of them."""
    workspace, e, sampling = sample.cases.workspace, sample.cases.e, sample.sampling
    effect = AbsorbedTerm(e.macros.get("absvar", "")).effect(workspace.data, sample.cases.rows)
    columns = np.vstack([sample.cases.outcomes, sample.values(sample.slopes), added, tested])
    Absorber([effect], sampling.weights).remove(list(columns))
    regressors, robust = (
        Regressors.of(Design.of(columns[1:]), sampling.weights),
        "vcetype" in e.macros,
    )
    costly = _costly(effect.count, e.macros["cmd"] == "xtdidregress", robust)
    fit = fit_regressors(regressors, columns[0], sampling, "robust" if robust else "ols", costly)
    last = np.flatnonzero(fit.kept >= len(columns) - 1 - len(tested))
    wald, count = wald_statistic(fit.coefficients[last], fit.variance[np.ix_(last, last)])
    freedom = sampling.whole_nobs - len(fit.kept) - effect.count
    freedom = freedom if sampling.clusters is None else int(sampling.units) - 1
    f = wald / count if count else np.nan
    p = upper_tail(f, count, freedom)
    for line in ("", title, f"H0: {hypothesis}", ""):
        workspace.out.line(line)
    workspace.out.table(statistic_and_p(f"F({count}, {freedom})", f, "Prob > F", p))
    workspace.r = Results(
        {"N": sampling.whole_nobs, "F": f, "df_m": count, "df_r": freedom, "p": p}
    )
