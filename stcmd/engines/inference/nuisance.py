"""The lassos and refits of one training sample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.families import LINEAR, Family
from stcmd.engines.inference.model import Model, Nuisance, Role
from stcmd.engines.inference.separation import fit_outcome
from stcmd.engines.lasso.fit import fit_lasso
from stcmd.engines.lasso.linear import Response
from stcmd.engines.lasso.model import Lasso, LassoFit, Predictor, Settings
from stcmd.engines.lasso.newton import NewtonDescent
from stcmd.engines.lasso.sample import Rows, Sample, is_large
from stcmd.engines.scheduling.lockstep import Finished, Work
from stcmd.errors import StataError

_EXACT_FIT = 1e-11


@dataclass(frozen=True)
class Task:
    key: tuple[int, int]  # resample and fold, from 0
    training: Array  # a mask
    place: str  # for messages: " outside fold 3", or empty without cross-fitting
    cv_folds: Mapping[str, Array]  # by lasso
    fixed: Mapping[str, LassoFit]
    # The second pass of an IV model: this fold's first stages, and the out-of-fold predictions.
    first_stages: Mapping[str, Predictor] | None = None
    assembled: Mapping[str, Array] | None = None
    products: Array | None = None  # the training rows' mean cross products, if they are known


def fit_nuisances(model: Model, task: Task) -> Work[dict[str, Nuisance]]:
    if task.first_stages is not None:
        return (yield from _explain_predictions(model, task, task.first_stages))
    interest = {model.names[j]: d for j, d in zip(model.interest, model.d, strict=True)}
    linear, found = model.family.name == "linear", {}
    sample = yield from _sample(model, task, [model.y, *interest.values()] if linear else [model.y])
    _require_variation(model, task, sample)
    samples = sample, sample.plain
    if linear:
        found[model.depvar] = yield from _fit_linear(model, task, samples, model.depvar, model.y)
    else:
        found[model.depvar], weights = yield from _fit_index(model, task, sample)
        samples = yield from _weighted_samples(model, sample, weights)
    for name, d in interest.items():
        found[name] = yield from _fit_linear(model, task, samples, name, d)
    return found


def _sample(model: Model, task: Task, outcomes: Sequence[Array]) -> Work[Sample]:
    if task.products is not None:
        return Sample.of_products(model.design, task.training, task.products)
    rows = Rows(task.training, clusters=model.clusters)
    return (yield from Sample.of(model.design, rows, outcomes))


def _explain_predictions(
    model: Model, task: Task, first_stages: Mapping[str, Predictor]
) -> Work[dict[str, Nuisance]]:
    own = {name: first_stage(model.design) for name, first_stage in first_stages.items()}
    assembled, found = task.assembled or {}, {}
    sample = yield from _sample(model, task, [*own.values(), *assembled.values()])
    for name, prediction in own.items():
        outcome = assembled.get(name, prediction)
        fitted = yield from _fit_linear(model, task, (sample, sample.plain), name, outcome)
        response = yield from Response.of(sample.plain, prediction)
        columns = fitted.lasso.selected
        refit = response.predictor(columns, (yield from response.least_squares(columns)))
        found[name] = replace(fitted, one_pass=refit)
    return found


def _require_variation(model: Model, task: Task, sample: Sample) -> None:
    hint = "it is too rare to cross-fit; without cross-fitting (po, ds) all rows are used"
    if np.ptp(model.y[task.training]) == 0:
        message = f"outcome {model.depvar} does not vary{task.place}"
        raise StataError(2000, message, hint if task.place else None)
    for j in model.interest[sample.constant[model.interest]]:
        message = f"{model.names[j]} does not vary{task.place}"
        raise StataError(459, message, hint if task.place else None)


def _select(
    model: Model, task: Task, sample: Sample, name: str, y: Array, family: Family
) -> Work[LassoFit]:
    if name in task.fixed:
        return task.fixed[name]
    by_role = {Role.ALWAYS: 0.0, Role.CONTROL: 1.0}
    if family.name != "linear":
        by_role[Role.EXOGENOUS] = 1.0
    elif name in model.endogenous:
        by_role |= {Role.EXOGENOUS: 0.0, Role.INSTRUMENT: 1.0}
    penalties = np.array([by_role.get(role, np.inf) for role in Role])[model.roles]
    settings, folds = model.settings[name], task.cv_folds.get(name)
    lasso = Lasso(sample, family, y, model.offset, penalties, settings, folds)
    return (yield from selecting(lasso, name, task.place, f"lasso({name}, %s)"))


def selecting(lasso: Lasso, name: str, place: str, tuning: str = "%s") -> Work[LassoFit]:
    """The fit, with its lambda chosen. Errors name the lasso, and where its `tuning` goes."""
    settings = lasso.settings
    try:
        fit = yield from fit_lasso(lasso)
    except StataError as error:
        message = f"{error.message} in the lasso for {name}{place}"
        raise StataError(error.code, message, error.hint) from None
    if fit.chosen is None:
        message = f"minimum not found; lambda not selected in the lasso for {name}{place}"
        remedy = tuning % f"selection({settings.selection}, gridminok)"
        raise StataError(430, message, f"try {remedy}, or a longer grid()")
    return fit


def _weighted_samples(model: Model, sample: Sample, weights: Array) -> Work[tuple[Sample, Sample]]:
    """After a logit or Poisson fit, clusters only divide the lassos' weights by their sizes."""
    mask = sample.rows.mask
    plain = yield from Sample.of(model.design, Rows(mask, weights), model.d, sample)
    if model.clusters is None:
        return plain, plain
    sizes = np.maximum(np.bincount(model.clusters, mask), 1)[model.clusters]
    return (yield from Sample.of(model.design, Rows(mask, weights / sizes), model.d, sample)), plain


def _fit_linear(
    model: Model, task: Task, samples: tuple[Sample, Sample], name: str, y: Array
) -> Work[Nuisance]:
    """`samples` are those of the lasso and of the refit."""
    fit = yield from _select(model, task, samples[0], name, y, LINEAR)
    response = yield from Response.of(samples[1], y)
    coefficients = yield from response.least_squares(fit.selected)
    unexplained = response.variance - coefficients @ response.covariances[fit.selected]
    yield Finished()
    exact = bool(unexplained <= _EXACT_FIT * response.variance)
    refit = response.predictor(fit.selected, coefficients)
    return Nuisance(fit, refit, exact=exact, mean=response.mean)


def _fit_index(model: Model, task: Task, sample: Sample) -> Work[tuple[Nuisance, Array]]:
    """The logit or Poisson model of y, and the weights that it gives the other lassos."""
    family, y = model.family, model.y
    fit = yield from _select(model, task, sample, model.depvar, y, family)
    columns = np.union1d(model.interest, fit.selected)
    if is_large(model.design) and fit.chosen is not None:
        plain = Lasso(sample.plain, family, y, model.offset, np.zeros(0), Settings())
        descent = NewtonDescent(plain)
        if quick := descent.without_penalty(fit.scale.predictor(fit.steps[fit.chosen]), columns):
            yield Finished()
            return Nuisance(fit, quick), family.variance(family.mean(descent.index))
    block = model.design.take(columns)
    refit, separation = fit_outcome(block, columns, family, y, task.training, model.offset)
    if separation and separation.rows == task.training.sum():
        names = " ".join(model.names[j] for j in columns[:8]) + " ..." * (len(columns) > 8)
        raise StataError(2000, f"{model.depvar} is predicted perfectly{task.place} by {names}")
    yield Finished()
    nuisance = Nuisance(fit, Predictor(columns, refit.slopes, refit.intercept), separation)
    return nuisance, family.variance(family.mean(refit.index))
