"""Partialing out, with or without cross-fitting: from the refits to an estimate."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.inference.identification import (
    first_spanned,
    require_own_variation,
    require_variation_in_folds,
)
from stcmd.engines.inference.model import ByFold, Model, Plan, Role, Split, prediction_name
from stcmd.engines.inference.moments import Equations, Estimate
from stcmd.engines.lasso.model import Predictor
from stcmd.errors import StataError


def predicted(model: Model, folds: Array, by_fold: ByFold, name: str) -> Array:
    """Each row's prediction by the refit of its own fold; 0 for a row without a fold."""
    return _out_of_fold(model, folds, [nuisances[name].refit for nuisances in by_fold])


def partial_out(
    model: Model, plan: Plan, folds: Array, by_fold: ByFold, clusters: Array | None
) -> Split:
    if plan.by_fold:
        require_variation_in_folds(model, folds, plan.folds)
    equations, dealt = _equations(model, folds, by_fold), folds[folds >= 0]
    if not model.endogenous:
        return Split(by_fold, _estimate(model, plan, equations, dealt, clusters))
    own = [
        {name: replace(n, refit=n.one_pass or n.refit) for name, n in fold.items()}
        for fold in by_fold
    ]
    sealed = _equations(model, folds, own)
    first, second = (_estimate(model, plan, each, dealt, clusters) for each in (equations, sealed))
    return Split(by_fold, first, (sealed, second))


def _estimate(
    model: Model, plan: Plan, equations: Equations, folds: Array, clusters: Array | None
) -> Estimate:
    if plan.by_fold:
        parts = [(equations.on(folds == k), f" in fold {k + 1}") for k in range(plan.folds)]
        alpha = np.mean([_root(model, *part) for part in parts], axis=0)
    else:
        alpha = _root(model, equations, "")
    n, count = len(folds), len(alpha)
    weights = n / (plan.folds * np.bincount(folds)[folds])
    cells = None if clusters is None else clusters * plan.folds + folds
    variance = equations.variance(alpha, weights, cells)
    if plan.method == "po" and model.family.name == "linear":
        groups = n if clusters is None else clusters.max() + 1
        variance *= groups / (groups - 1) * (n - 1) / (n - count)
    return Estimate(alpha, variance)


def _root(model: Model, equations: Equations, place: str) -> Array:
    hint = "technique(dml2) solves all folds together" if place else None
    alpha = equations.solve()
    if alpha is None:
        names = " ".join(model.names[j] for j in model.interest)
        message = f"convergence not achieved; the moment equations for {names} have no root{place}"
        raise StataError(430, message, hint or "a rare level or outcome is the usual cause")
    return alpha


def _out_of_fold(model: Model, folds: Array, predictors: list[Predictor]) -> Array:
    values = np.zeros(len(folds))
    for k, predictor in enumerate(predictors):
        rows = np.flatnonzero(folds == k)
        values[rows] = predictor(model.design)[rows]
    return values


def _equations(model: Model, folds: Array, by_fold: ByFold) -> Equations:
    rows, count = folds >= 0, len(model.interest)

    def fitted(name: str) -> Array:
        return predicted(model, folds, by_fold, name)[rows]

    d = np.array([model.column(j)[rows] for j in model.interest])
    residuals = d - [fitted(model.names[j]) for j in model.interest]
    instruments = residuals.copy()
    for j in model.having(Role.ENDOGENOUS):
        residuals[j] = d[j] - fitted(prediction_name(model.names[j]))
        instruments[j] = residuals[j] - instruments[j]
    require_own_variation(model, residuals, d)
    if model.family.name == "linear":
        if (spanned := first_spanned(instruments, d)) is not None:
            reason = f"the controls explain the prediction of {model.names[spanned]} exactly"
            raise StataError(481, f"equation not identified; {reason}")
        s = fitted(model.depvar)
        return Equations(model.family, model.y[rows], s, residuals, instruments, np.zeros(count))
    refits = [nuisances[model.depvar].refit for nuisances in by_fold]
    s = (
        _out_of_fold(model, folds, [_controls_part(model, refit) for refit in refits])
        + model.offset
    )
    start = np.median([refit.slopes[:count] for refit in refits], axis=0)
    return Equations(model.family, model.y[rows], s[rows], d, instruments, start)


def _controls_part(model: Model, refit: Predictor) -> Predictor:
    """The index without the variables of interest, but with the constant."""
    count = len(model.interest)
    intercept = refit.intercept - float(refit.slopes[:count] @ model.design.shift[:count])
    return Predictor(refit.columns[count:], refit.slopes[count:], intercept)
