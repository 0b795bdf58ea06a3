"""anova's least squares. Without covariates it needs only one row for each cell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from stcmd.arrays import Array
from stcmd.data.factors import Column, expand
from stcmd.engines.descriptive.group_moments import summarise_groups
from stcmd.engines.regression.least_squares import LeastSquares, fit_regressors, weighted_mean
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.regression.sums_of_squares import partial_hypothesis, sequential_hypothesis
from stcmd.engines.sandwich import Sampling
from stcmd.estimation.anova.model import AnovaModel
from stcmd.estimation.anova.table import Squares
from stcmd.estimation.anova.terms import Source, shape_of
from stcmd.estimation.sample import CONSTANT, ModelSample, cell_codes
from stcmd.language.sample import Sample

_COLUMNS_AT_ONCE = 16


@dataclass(frozen=True)
class AnovaFit:
    columns: list[Column]
    regression: LeastSquares
    spreads: Array  # each estimated column's sum of squares around its mean
    model: AnovaModel
    squares: list[Squares]  # one for each source


def fit_anova(
    rows: ModelSample, depvar: str, sources: Sequence[Source], constant: bool, sequential: bool
) -> AnovaFit:
    y, sampling = rows.values(depvar), rows.sampling
    origin = float(y[0]) if constant else 0.0
    cells, outcome, within = _cells(rows, y - origin, sources)
    weights, terms = cells.sampling.weights, [source.factors for source in sources]
    if not constant:
        terms = [
            tuple(replace(f, base="none") if f.categorical else f for f in term) for term in terms
        ]
    candidates = expand(terms, rows.data, cells.sample.rows, constant=constant)
    regressors, columns = cells.regressors(candidates, constant)
    fit = fit_regressors(regressors, outcome, Sampling(weights, replicated=True), "ols")

    rss, freedom = fit.residual_squares + within, sampling.whole_nobs - regressors.width
    noise = max(1e-31 * float(sampling.weights @ y**2), 1e-26 * (rss + fit.model_squares))
    rss *= rss > noise and freedom > 0
    b = fit.working_coefficients.copy()
    b[-1] += origin
    fit = replace(
        fit,
        working_coefficients=b,
        working_variance=fit.working_bread * rss / max(freedom, 1),
        residual_squares=rss,
        model_squares=fit.model_squares * (fit.model_squares > noise),
    )

    lower = linalg.cholesky(regressors.cross_products, lower=True)
    centred = outcome - weighted_mean(outcome, weights) * constant
    effects = linalg.solve_triangular(
        lower, regressors.cross((weights * centred)[None])[0], lower=True
    )
    filled = [column for column in columns if column.status != "empty"]
    always, *blocks = (
        linalg.solve_triangular(lower, _products(own, cells, regressors), lower=True)
        for own in [
            [CONSTANT] * constant,
            *([c for c in filled if shape_of(c) == source.shape] for source in sources),
        ]
    )
    partial = tuple(_partial(i, sources, always, blocks) for i in range(len(sources)))
    bread = fit.coordinates.original_variance(fit.working_bread)
    inflation = bread.diagonal()[: len(fit.kept)] * regressors.squares
    model, spaces = AnovaModel(inflation, effects, partial, noise), partial
    if sequential:
        spaces = tuple(
            sequential_hypothesis(np.hstack([always, *blocks[:i]]), own)
            for i, own in enumerate(blocks)
        )
    squares = [model.squares(s.name, [space]) for s, space in zip(sources, spaces, strict=True)]
    return AnovaFit(columns + [CONSTANT] * constant, fit, regressors.squares, model, squares)


def _cells(
    rows: ModelSample, y: Array, sources: Sequence[Source]
) -> tuple[ModelSample, Array, float]:
    """A weighted row for each cell, the cells' means, and the sum of squares within them."""
    if not all(factor.categorical for source in sources for factor in source.factors):
        return rows, y, 0.0
    codes = cell_codes(rows, list(dict.fromkeys(n for s in sources for n in s.categories)))
    weights = rows.sampling.weights if rows.sample.weight_kind else None
    groups = summarise_groups(y, codes, weights, frequencies=True)
    examples = np.empty(len(groups.counts), dtype=np.intp)
    examples[codes] = np.flatnonzero(rows.sample.mask)
    order, mask = np.argsort(examples), np.zeros(rows.data.nobs, dtype=bool)
    mask[examples] = True
    cells = replace(rows, sample=Sample(mask, "fweight", "", groups.weights[order]))
    return cells, groups.means[order], float(groups.squares.sum())


def _products(columns: list[Column], cells: ModelSample, regressors: Regressors) -> Array:
    """X'W times these columns."""
    products = np.empty((regressors.width, len(columns)))
    for start in range(0, len(columns), _COLUMNS_AT_ONCE):
        part = slice(start, start + _COLUMNS_AT_ONCE)
        values = np.array([cells.column_values(column) for column in columns[part]])
        products[:, part] = regressors.cross(values * cells.sampling.weights).T
    return products


def _partial(place: int, sources: Sequence[Source], always: Array, blocks: list[Array]) -> Array:
    unrelated, containing = [always], [always[:, :0]]
    for i, (source, block) in enumerate(zip(sources, blocks, strict=True)):
        if i != place:
            (containing if source.contains(sources[place]) else unrelated).append(block)
    return partial_hypothesis(np.hstack(unrelated), blocks[place], np.hstack(containing))
