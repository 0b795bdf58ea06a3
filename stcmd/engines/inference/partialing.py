"""Partialing out, with or without cross-fitting: from the refits to an estimate."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.inference.centring import centred, choose_form
from stcmd.engines.inference.identification import (
    first_spanned,
    require_own_variation,
    require_variation_in_folds,
)
from stcmd.engines.inference.model import (
    ByFold,
    Inference,
    Model,
    Plan,
    Role,
    Split,
    prediction_name,
)
from stcmd.engines.inference.moments import Equations
from stcmd.engines.inference.solving import NoRootError, solve_split
from stcmd.engines.lasso.model import Predictor
from stcmd.errors import StataError


def predicted(model: Model, folds: Array, by_fold: ByFold, name: str) -> Array:
    """Each row's prediction by the refit of its own fold; 0 for a row without a fold."""
    return _out_of_fold(model, folds, [nuisances[name].refit for nuisances in by_fold])


def partial_out(
    model: Model,
    plan: Plan,
    divisions: list[Array],
    fits: list[ByFold],
    rows: Array,
    clusters: Array | None,
) -> Inference:
    """`divisions` has each resample's folds; `clusters` are those of `rows`."""
    splits, rivals = list[Split](), list[Split | None]()
    for folds, by_fold in zip(divisions, fits, strict=True):
        if plan.by_fold:
            require_variation_in_folds(model, folds, plan.folds)
        equations, dealt = _equations(model, folds, by_fold), folds[folds >= 0]
        solve = partial(solve_split, model, plan, by_fold, dealt, clusters)
        if model.endogenous:
            sealed = _equations(model, folds, _one_pass(by_fold))
            splits.append(replace(solve(equations), one_pass=(sealed, solve(sealed).estimate)))
        elif model.family.name == "linear":
            splits.append(solve(equations))
        else:
            forms = [centred(model, by_fold, dealt, equations), equations]
            needed, other = reversed(forms) if plan.centre is False else forms
            splits.append(solve(needed))
            if not plan.centre and None not in rivals:
                rivals.append(_attempt(solve, other))
    found = Inference.of(splits, rows, clusters)
    if not rivals:
        return found
    rival = None if None in rivals else Inference.of([*filter(None, rivals)], rows, clusters)
    return choose_form(plan, found, rival)


def _attempt(solve: Callable[[Equations], Split], equations: Equations) -> Split | None:
    try:
        with np.errstate(all="ignore"):
            return solve(equations)
    except (NoRootError, np.linalg.LinAlgError):
        return None


def _one_pass(by_fold: ByFold) -> ByFold:
    return [
        {name: replace(n, refit=n.one_pass or n.refit) for name, n in fold.items()}
        for fold in by_fold
    ]


def _out_of_fold(model: Model, folds: Array, predictors: list[Predictor]) -> Array:
    values = np.zeros(len(folds))
    for k, predictor in enumerate(predictors):
        rows = np.flatnonzero(folds == k)
        values[rows] = predictor.on_rows(model.design, rows)
    return values


def _equations(model: Model, folds: Array, by_fold: ByFold) -> Equations:
    rows, count = folds >= 0, len(model.interest)

    def fitted(name: str) -> Array:
        return predicted(model, folds, by_fold, name)[rows]

    d = np.array([column[rows] for column in model.d])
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
