"""From a typed model to its rows, columns and weights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, Part, Term, variables_in
from stcmd.data.formats import format_value
from stcmd.data.grouping import combination_codes
from stcmd.data.missing import missing_to_nan
from stcmd.engines.design import Design
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.sandwich import Sampling
from stcmd.errors import StataError, no_observations, type_mismatch
from stcmd.estimation.dependence import cluster_counts, with_dependence
from stcmd.estimation.design import build_design
from stcmd.estimation.post import estimated_places
from stcmd.estimation.variance import Vce
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.values import numeric
from stcmd.language.results import Stored
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.transcript import Transcript

NO_CONSTANT = Option("noCONstant", "fit no constant term")
CONSTANT = Column()
MOST_REGRESSORS = 11_000
_LARGEST_VALUE = 1e100  # sums of squares must not overflow
STORES = {
    "e(N)": "the number of observations",
    "e(N_clust)": "the number of clusters",
    "e(rank)": "the rank of e(V)",
    "e(b)": "the estimates",
    "e(V)": "their variance",
    "e(sample)": "marks the observations used",
    "e(cmd), e(cmdline), e(title)": "the command, as named and as typed, and its title",
    "e(vce), e(vcetype), e(clustvar)": "the kind of standard errors",
    "e(wtype), e(wexp)": "the weights",
    "r(table)": "the table as shown",
}


@dataclass(frozen=True)
class ModelSample:
    """The estimation sample, and how its rows count."""

    data: Dataset
    sample: Sample
    vce: Vce
    normalised: bool  # least squares scales its weights; a likelihood takes them as they are

    @cached_property
    def sampling(self) -> Sampling:
        sample, kind = self.sample, self.sample.weight_kind
        replicated = kind == "fweight" or (
            kind == "iweight" and self.normalised and not self.vce.robust
        )
        weights = np.ones(sample.count) if sample.weights is None else sample.weights
        if kind == "aweight" or (self.normalised and not replicated and kind):
            weights = weights * (sample.count / weights.sum())
        return with_dependence(Sampling(weights, replicated), self.vce, self.data, sample.rows)

    def values(self, name: str) -> Array:
        return self.column_values(Column((Part(name),)))

    def column_values(self, column: Column) -> Array:
        values = column.values(self.data, self.sample.rows)
        if np.abs(values).max() >= _LARGEST_VALUE:
            raise StataError(459, f"{column.name} is too large to compute with; rescale it")
        return values

    def narrowed(self, keep: Array) -> "ModelSample":
        """The sample with only those of its rows that `keep` marks."""
        mask, weights = self.sample.mask.copy(), self.sample.weights
        mask[self.sample.mask] = keep
        weights = None if weights is None else weights[keep]
        return replace(self, sample=replace(self.sample, mask=mask, weights=weights))

    def regressors(
        self, columns: Sequence[Column], constant: bool, used: Array | None = None
    ) -> tuple[Regressors, list[Column]]:
        """The engine's regressors, and the columns with the collinear ones marked as omitted.

        `used` marks the rows that enter this equation, if not all do.
        """
        return self.independent(self.design(columns), columns, constant, used)

    def design(self, columns: Sequence[Column]) -> Design:
        """Of the columns without a status."""
        places = estimated_places(columns)
        if len(places) > MOST_REGRESSORS:
            message = f"too many variables specified; the limit is {MOST_REGRESSORS:,}"
            raise StataError(103, message, "is a continuous variable used as a factor?")
        return build_design([columns[j] for j in places], self.data, self.sample)

    def independent(
        self, design: Design, columns: Sequence[Column], constant: bool, used: Array | None = None
    ) -> tuple[Regressors, list[Column]]:
        """`regressors`, for a design of these columns that may have been transformed."""
        weights = self.sampling.weights if used is None else self.sampling.weights * used
        regressors = Regressors.of(design, weights, constant)
        if not regressors.width:
            raise StataError(102, "too few variables specified", "there is nothing to estimate")
        return regressors, only_kept(columns, regressors.kept)

    def stored(self) -> dict[str, Stored]:
        """The entries of e() that describe the weights and clusters."""
        sample, stored = self.sample, dict[str, Stored]()
        if self.vce.cluster:
            stored |= {"N_clust": self.sampling.units, "clustvar": self.vce.cluster}
        if self.sampling.multiway:
            stored |= cluster_counts(self.vce, self.sampling)
        if self.vce.kind == "hac":
            lags = sample.count - 2 if self.vce.lags is None else self.vce.lags
            stored |= {"hac_kernel": self.vce.kernel, "hac_lag": lags}
        if sample.weight_kind:
            stored |= {"wexp": f"= {sample.weight_expression}", "wtype": sample.weight_kind}
        return stored | {"vcetype": self.vce.title}


def only_kept(columns: Sequence[Column], kept: Array) -> list[Column]:
    """Mark as omitted the columns without a status, but for those at the places `kept`."""
    dropped = set(np.delete(estimated_places(columns), kept).tolist())
    return [replace(c, status="omitted") if j in dropped else c for j, c in enumerate(columns)]


def model_sample(
    call: Call,
    vce: Vce,
    variables: Sequence[str],
    terms: Sequence[Term],
    normalised: bool,
    groups: Sequence[str] = (),
) -> ModelSample:
    """The selected rows that are complete in these variables, the terms and the clusters.

    `groups` must be complete too, and may be strings.
    """
    data = call.workspace.data
    continuous = [factor.name for term in terms for factor in term if not factor.categorical]
    for name in [*variables, *continuous]:
        if data[name].is_string:
            # To Stata's regression commands, a string is missing in every observation.
            error = (
                type_mismatch() if call.command.name in ("mean", "poisson") else no_observations()
            )
            error.hint, error.culprit = data[name].why_not_numeric(), name
            raise error
    needed = [*variables, *variables_in(terms), *groups, *vce.cluster_variables]
    sample = call.sample(needed)
    if not sample.count:
        empty = [name for name in needed if data.nobs and data[name].is_missing().all()]
        error = no_observations()
        error.hint = f"{empty[0]} is missing in every observation" if empty else None
        raise error
    return ModelSample(data, sample, vce, normalised)


def cell_codes(rows: ModelSample, names: Sequence[str]) -> Array:
    """Each row's place among the combinations of these variables that occur."""
    return combination_codes([rows.data[name] for name in names], rows.sample.mask)


def estimation_weights(workspace: Workspace, rows: Array) -> Array:
    """The weights of the last estimates on these rows, with NaN for missing."""
    typed = workspace.e.macros.get("wexp")
    if not typed or not len(rows):
        return np.ones(len(rows))
    return missing_to_nan(numeric(evaluate_column(typed.lstrip("= "), Scope(workspace, rows))))


def report_weights(out: Transcript, sample: Sample) -> None:
    if sample.weights is not None and sample.weight_kind in ("aweight", "pweight"):
        out.line(f"(sum of wgt is {format_value(sample.weights.sum(), '%18.0gc').strip()})")


def report_dropped(out: Transcript, columns: Sequence[Column]) -> None:
    """Say why columns have no coefficient."""
    for column in columns:
        if column.status == "omitted":
            out.line(f"note: {_noted_name(column)} omitted because of collinearity.")
        elif column.status == "empty":
            out.line(f"note: {_noted_name(column)} identifies no observations in the sample.")


def _noted_name(column: Column) -> str:
    """Notes mark base levels, and nothing else."""
    return replace(column, status="").marked_name
