"""Fitting one lasso: screen the columns, then choose lambda."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.families import Family
from stcmd.engines.glm import fit_glm, null_intercept, quadratic
from stcmd.engines.lasso.linear import Response
from stcmd.engines.lasso.model import Lasso, LassoFit, Predictor, Scale, Settings
from stcmd.engines.lasso.path import follow_path
from stcmd.engines.lasso.plugin import plugin_rounds
from stcmd.engines.lasso.sample import Rows, Sample
from stcmd.engines.lasso.screen import twins
from stcmd.engines.lasso.sparse_gram import has_sparse_gram
from stcmd.engines.lasso.validation import Fold, validation_folds
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.scheduling.lockstep import Work, run
from stcmd.errors import StataError


def fit_lasso(lasso: Lasso) -> Work[LassoFit]:
    sample, settings, penalties = lasso.sample, lasso.settings, lasso.penalties.copy()
    if settings.heteroskedastic is None:
        # With clusters, G replaces N in lambda, and only the loadings make up for that.
        loaded = not lasso.family.is_binary or sample.rows.clusters is not None
        settings = replace(settings, heteroskedastic=loaded)
    dropped: dict[str, Array] = {}

    def drop(cause: str, columns: Array) -> None:
        dropped[cause] = columns[np.isfinite(penalties[columns])]
        penalties[columns] = np.inf

    drop("constant", np.flatnonzero(sample.constant))
    drop("collinear", twins(sample, np.flatnonzero(np.isfinite(penalties)), penalties == 0))
    folds: list[Fold] = []
    if settings.cross_validates:
        folds = yield from validation_folds(lasso)
        # An always-included column stays; a fold in which it is constant just cannot use it.
        unusable = np.unique(np.concatenate([fold.unusable for fold in folds]))
        drop("cv", unusable[penalties[unusable] > 0])
    lasso, scale = replace(lasso, penalties=penalties, settings=settings), _scale(lasso)
    if settings.selection == "plugin":
        rounds = tuple((yield from plugin_rounds(lasso)))
        last = rounds[-1]
        last = replace(
            last, bic=scale.bic(last.deviance, len(last.columns) + settings.counts_constant)
        )
        return LassoFit((last,), 0, "plugin", settings, scale, rounds=rounds, dropped=dropped)
    if settings.first_weights:
        lasso = yield from _with_first_weights(lasso, scale, folds)
    fit = replace((yield from _search(lasso, scale, folds)), dropped=dropped)
    for stage in range(2, settings.steps + 1 if settings.selection == "adaptive" else 0):
        if fit.chosen is not None and len(fit.selected) > len(lasso.always):
            fit = yield from _adapt(lasso, fit, folds, stage)
    return fit


def _search(lasso: Lasso, scale: Scale, folds: Sequence[Fold]) -> Work[LassoFit]:
    """Follow the path of each alpha, and choose among all their steps."""
    settings, paths = lasso.settings, []
    for alpha in settings.alphas or [1.0]:
        paths.append((yield from follow_path(replace(lasso, alpha=alpha), scale, folds)))
    steps = tuple(replace(step, stage=n) for n, path in enumerate(paths, 1) for step in path.steps)
    first = paths[0]
    fit = LassoFit(
        steps, None, "none", settings, scale, first.ending, first.grid, grid_size=first.grid_size
    )
    if settings.selection == "none":
        return fit
    best = steps[fit.lowest("cv" if folds else "bic")]
    return _choose(replace(fit, ending=paths[best.stage - 1].ending), settings.without_minimum)


def _with_first_weights(lasso: Lasso, scale: Scale, folds: Sequence[Fold]) -> Work[Lasso]:
    """Weight the first step of an adaptive lasso by a ridge or an unpenalised fit."""
    sample, settings = lasso.sample, lasso.settings
    if settings.first_weights == "ridge":
        ridge = Settings("cv", alphas=(0.0,), without_minimum="gridminok")
        fit = yield from _search(replace(lasso, settings=ridge), scale, folds)
        step = fit.steps[fit.chosen or 0]
        return _weighted_by(lasso, step.columns, step.coefficients)
    columns = np.flatnonzero(np.isfinite(lasso.penalties))
    if len(columns) >= sample.count:
        hint = "selection(adaptive, ridge) has no such limit"
        raise StataError(2001, "unpenalized needs more observations than variables", hint)
    block, weights = sample.design.take(columns), sample.weights * sample.count
    offset = lasso.offset * (lasso.family.name != "linear")  # a linear y comes without it
    slopes = refit(block, lasso.family, lasso.y, weights, offset).slopes
    return _weighted_by(lasso, columns, slopes * sample.scales[columns])


def _weighted_by(lasso: Lasso, columns: Array, coefficients: Array) -> Lasso:
    penalties = np.full(len(lasso.penalties), np.inf)
    with np.errstate(divide="ignore"):
        penalties[columns] = np.abs(coefficients) ** -lasso.settings.power
    penalties[lasso.always] = 0
    return replace(lasso, penalties=penalties)


def _scale(lasso: Lasso) -> Scale:
    sample, family, y = lasso.sample, lasso.family, lasso.y
    if family.name == "linear":
        null, saturated = sample.mean((y - sample.mean(y)) ** 2), None
    else:
        index = lasso.offset + null_intercept(family, y, sample.weights, lasso.offset)
        if lasso.offset.any():
            nothing = sample.design.take(np.arange(0))
            index = fit_glm(nothing, family, y, sample.weights * sample.count, lasso.offset).index
        null = lasso.deviance(index)
        saturated = -sample.mean(family.least_loss(y) + family.loss_constant(y))
    return Scale(sample.means, sample.scales, sample.units, null, saturated)


def _choose(fit: LassoFit, without_minimum: str) -> LassoFit:
    best = fit.lowest("cv" if fit.settings.cross_validates else "bic")
    criterion = "minimum"
    if best == fit.stage_of(best)[-1] and len(fit.stage_of(best)) > 1:
        criterion = "stop" if fit.ending == "stop" else "gridmin"
        if without_minimum == "strict" or (criterion, without_minimum) == ("gridmin", "stopok"):
            return replace(fit, chosen=None, criterion="none")
    if fit.settings.serule:
        return replace(fit, chosen=fit.within_one_deviation(), criterion="serule")
    return replace(fit, chosen=best, criterion=criterion)


def _adapt(lasso: Lasso, fit: LassoFit, folds: Sequence[Fold], stage: int) -> Work[LassoFit]:
    """One more step: penalise each selected column by the inverse of its coefficient."""
    before = fit.steps[fit.chosen or 0]
    adapted = _weighted_by(lasso, before.columns, before.coefficients)
    adapted = replace(adapted, settings=replace(lasso.settings, all_lambdas=True))
    path = yield from follow_path(adapted, fit.scale, folds)
    steps = (*fit.steps, *(replace(step, stage=stage) for step in path.steps))
    return _choose(replace(fit, steps=steps, ending=path.ending, grid=path.grid), "gridminok")


def refit(design: Design, family: Family, y: Array, weights: Array, offset: Array) -> Predictor:
    """The unpenalised fit on all of a design's columns."""
    columns = np.arange(design.width)
    if family.name != "linear":
        fit = fit_glm(design, family, y, weights, offset)
        return Predictor(columns, fit.slopes, fit.intercept)
    if has_sparse_gram(design):
        return run(design, _sparse_refit(design, y - offset, weights))
    local = quadratic(design, family, y - offset, weights, np.zeros(len(y)))
    slopes = OrderedCholesky(local.curvature).solve(local.gradient)
    return Predictor(columns, slopes, local.intercept_step(slopes))


def _sparse_refit(design: Design, y: Array, weights: Array) -> Work[Predictor]:
    columns, sample = (
        np.arange(design.width),
        (yield from Sample.of(design, Rows(weights > 0, weights))),
    )
    response = yield from Response.of(sample, y)
    return response.predictor(columns, (yield from response.least_squares(columns)))
