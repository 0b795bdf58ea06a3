"""From a typed model with instruments to its equation, and from a fit to e()."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, Term, expand
from stcmd.engines.design import Design
from stcmd.engines.regression.identification import Partialled
from stcmd.engines.regression.instrumented import InstrumentedEquation
from stcmd.engines.regression.least_squares import LinearIndex, fit_regressors, residuals_of
from stcmd.engines.regression.regressors import Regressors
from stcmd.errors import StataError
from stcmd.estimation.linear_summary import fit_summary
from stcmd.estimation.post import estimated_places, post_estimates
from stcmd.estimation.sample import CONSTANT, ModelSample, report_dropped
from stcmd.language.parsing.varlists import parse_instrumented, parse_terms, split_depvar
from stcmd.language.results import Estimates, ModelRecord, Stored
from stcmd.language.workspace import Workspace


@dataclass(frozen=True)
class TypedModel:
    depvar: str
    exogenous: list[Term]
    endogenous: list[Term]
    excluded: list[Term]

    @staticmethod
    def of(text: str, data: Dataset, may_be_plain: bool = False) -> "TypedModel":
        if may_be_plain and "=" not in text:
            return TypedModel(*split_depvar(parse_terms(text, data)), [], [])
        parts = parse_instrumented(text, data)
        depvar, plain = split_depvar(parts.plain)
        for role, others in (("exogenous", plain), ("excluded exogenous", parts.instruments)):
            for term in parts.endogenous:
                if any(set(term) == set(other) for other in others):
                    name = "#".join(factor.name for factor in term)
                    message = f"{name} included in both endogenous and {role} variable lists"
                    raise StataError(498, message)
        return TypedModel(depvar, plain, parts.endogenous, parts.instruments)

    @property
    def terms(self) -> list[Term]:
        return [*self.exogenous, *self.endogenous, *self.excluded]

    def columns(self, rows: ModelSample, constant: bool) -> list[list[Column]]:
        """The exogenous, the endogenous and the excluded ones."""
        own, structural, reduced = (
            expand(self.exogenous + more, rows.data, rows.sample.rows, constant=constant)
            for more in ([], self.endogenous, self.excluded)
        )
        return [structural[: len(own)], structural[len(own) :], reduced[len(own) :]]


@dataclass(frozen=True)
class InstrumentedDesign:
    rows: ModelSample
    depvar: str
    exogenous: list[Column]  # in all three lists, collinear columns are marked
    endogenous: list[Column]
    excluded: list[Column]
    equation: InstrumentedEquation
    design: Design  # of the estimated columns of the three lists
    absorbed: int  # parameters that were partialled out of the design and the outcome

    @property
    def constant(self) -> bool:
        return self.equation.x.constant

    def values(self) -> tuple[Design, Array, Array]:
        """The exogenous columns, the endogenous ones, and the excluded instruments."""
        own, count = len(estimated(self.exogenous)), len(estimated(self.endogenous))
        others = self.design.take(np.arange(own, self.design.width))
        values = others.to_array() + others.shift[:, None]
        return self.design.take(np.arange(own)), values[:count], values[count:]

    @cached_property
    def partialled(self) -> Partialled:
        (exogenous, endogenous, excluded), sampling = self.values(), self.rows.sampling
        regressors = Regressors.of(exogenous, sampling.weights, self.constant)
        blocks = (self.equation.y[None], endogenous, excluded)
        y, endogenous, excluded = (residuals_of(own, regressors, sampling) for own in blocks)
        return Partialled(y[0], endogenous, excluded, sampling, self.rows.vce.robust)

    def reduced_form(
        self, workspace: Workspace, name: str, y: Array, excluded_first: bool = False
    ) -> Estimates:
        """The regression of a variable on all instruments. It replaces e()."""
        rows, z = self.rows, self.equation.z
        vce = "robust" if rows.vce.robust else "ols"
        fit = fit_regressors(z, y, rows.sampling, vce, self.absorbed)
        summary = fit_summary(fit, rows.sampling, rows.vce.robust)
        if not (excluded_first and rows.vce.cluster):
            summary["df_r"] = max(summary["N"] - z.width - self.absorbed, 0)
        about = {**summary, "depvar": name, **rows.stored()}
        self._post(workspace, about, fit, self.excluded, excluded_first, None)
        return workspace.e

    def first_stages(self, workspace: Workspace, excluded_first: bool = False) -> list[Estimates]:
        pairs = zip(estimated(self.endogenous), self.values()[1], strict=True)
        return [self.reduced_form(workspace, c.name, x, excluded_first) for c, x in pairs]

    def post(
        self,
        workspace: Workspace,
        fit: LinearIndex,
        stored: Mapping[str, Stored],
        model: ModelRecord,
    ) -> None:
        about = {
            "depvar": self.depvar,
            "instd": names_of(self.endogenous),
            "insts": names_of(self.exogenous + self.excluded),
            "vce": self.rows.vce.kind,
            **self.rows.stored(),
        }
        self._post(workspace, {**about, **stored}, fit, self.endogenous, True, model)

    def _post(
        self,
        workspace: Workspace,
        stored: Mapping[str, Stored],
        fit: LinearIndex,
        others: list[Column],
        others_first: bool,
        model: ModelRecord | None,
    ) -> None:
        slopes = np.roll(np.arange(len(fit.kept)), len(estimated(others)) * others_first)
        order = np.append(slopes, len(slopes)) if self.constant else slopes
        columns = others + self.exogenous if others_first else self.exogenous + others
        post_estimates(
            workspace,
            stored,
            columns + [CONSTANT] * self.constant,
            fit.coefficients[order],
            fit.variance[np.ix_(order, order)],
            self.rows.sample.mask,
            detail=model,
            precise=fit.precise_variance,
            fitted_order=np.argsort(order),
        )

    def squares(self, residuals: Array) -> tuple[float, float, float]:
        """The residual sum of squares, and the outcome's around its mean and around 0."""
        y, weights = self.equation.y, self.rows.sampling.weights
        centred = y - np.average(y, weights=weights)
        return float(weights @ residuals**2), float(weights @ centred**2), float(weights @ y**2)


def instrumented_design(
    workspace: Workspace,
    rows: ModelSample,
    depvar: str,
    groups: Sequence[list[Column]],
    constant: bool,
    transformed: tuple[Design, Array, int] | None = None,
) -> InstrumentedDesign:
    """`transformed` is a design and an outcome, and how many parameters were taken out of them."""
    exogenous, endogenous, excluded = groups
    if rows.sampling.whole_nobs < 2:
        raise StataError(2001, "insufficient observations")
    everything = [*exogenous, *endogenous, *excluded]
    design, y, absorbed = transformed or (rows.design(everything), rows.values(depvar), 0)
    own, count = len(estimated(exogenous)), len(estimated(endogenous))
    # The exogenous columns come first in both lists, so both drop the same ones.
    places = np.arange(own + count), np.r_[:own, own + count : design.width]
    x, structural = rows.independent(design.take(places[0]), exogenous + endogenous, constant)
    instruments = design.take(places[1])
    if not (constant or instruments.shift.any() or instruments.to_array().any()):
        raise _too_few_instruments(excluded)
    z, reduced = rows.independent(instruments, exogenous + excluded, constant)
    marked = structural + reduced[len(exogenous) :]
    report_dropped(workspace.out, marked)
    if z.width < x.width:
        raise _too_few_instruments([c for c in reduced[len(exogenous) :] if c.status == "omitted"])
    equation = InstrumentedEquation(x, z, y, rows.sampling)
    equation.require_identified()
    kept = np.flatnonzero([not marked[j].status for j in estimated_places(everything)])
    return InstrumentedDesign(
        rows,
        depvar,
        structural[: len(exogenous)],
        structural[len(exogenous) :],
        reduced[len(exogenous) :],
        equation,
        design if len(kept) == design.width else design.take(kept),
        absorbed,
    )


def _too_few_instruments(useless: Sequence[Column]) -> StataError:
    names = ", ".join(column.name for column in useless)
    return StataError(
        481,
        "equation not identified; must have at least as many instruments not in\n"
        "the regression as there are instrumented variables",
        f"absorbed or collinear: {names}" if names else None,
    )


def estimated(columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if not column.status]


def names_of(columns: Sequence[Column]) -> str:
    return " ".join(column.name for column in estimated(columns))
