"""The one cross-fit loop."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.folds import crossfit_folds
from stcmd.engines.inference.model import (
    Estimate,
    Inference,
    Model,
    Nuisance,
    Plan,
    Role,
    Split,
    prediction_name,
)
from stcmd.engines.inference.moments import Equations, pooled
from stcmd.engines.inference.nuisance import Task, fit_nuisances
from stcmd.engines.lasso.model import Predictor
from stcmd.engines.parallel import Threads
from stcmd.engines.random_stream import RandomStream
from stcmd.errors import StataError

_WIDEST_LOCKSTEP = 10
_ByFold = list[dict[str, Nuisance]]


def infer(model: Model, plan: Plan, stream: RandomStream, runner: Threads) -> Inference:
    if model.design.rows < plan.folds:
        raise StataError(
            2001, f"{model.design.rows} observations are too few for {plan.folds} folds"
        )
    divisions = [
        crossfit_folds(stream, model.design.rows, plan.folds) for _ in range(plan.resamples)
    ]

    def fit_all(tasks: list[Task]) -> list[_ByFold]:
        found = runner.map(fit_nuisances, model, tasks, _WIDEST_LOCKSTEP)
        return [found[i : i + plan.folds] for i in range(0, len(found), plan.folds)]

    fits = fit_all([Task(folds, k) for folds in divisions for k in range(plan.folds)])
    if endogenous := [model.names[j] for j in model.having(Role.ENDOGENOUS)]:
        # The second pass explains the whole column of out-of-fold predictions by the controls.
        tasks = []
        for folds, by_fold in zip(divisions, fits, strict=True):
            predictions = {name: _predicted(model, folds, by_fold, name) for name in endogenous}
            tasks += [Task(folds, k, predictions) for k in range(plan.folds)]
        for by_fold, more in zip(fits, fit_all(tasks), strict=True):
            for nuisances, added in zip(by_fold, more, strict=True):
                nuisances.update(added)
    splits = tuple(map(_split, [model] * len(fits), divisions, fits))
    return Inference(pooled([split.estimate for split in splits]), splits)


def _out_of_fold(model: Model, folds: Array, predictors: list[Predictor]) -> Array:
    values = np.empty(len(folds))
    for k, predictor in enumerate(predictors):
        values[folds == k] = predictor(model.design)[folds == k]
    return values


def _predicted(model: Model, folds: Array, by_fold: _ByFold, name: str) -> Array:
    return _out_of_fold(model, folds, [nuisances[name].refit for nuisances in by_fold])


def _equations(model: Model, folds: Array, by_fold: _ByFold) -> Equations:
    count = len(model.interest)
    d = np.array([model.column(j) for j in model.interest])
    fitted = np.array([_predicted(model, folds, by_fold, model.names[j]) for j in model.interest])
    if model.family.name != "linear":
        refits = [nuisances[model.depvar].refit for nuisances in by_fold]
        s = _out_of_fold(model, folds, [_controls_part(model, refit) for refit in refits])
        start = np.mean([refit.slopes[:count] for refit in refits], axis=0)
        return Equations(model.family, model.y, s + model.offset, d, d - fitted, start)
    regressors = d - fitted
    instruments = regressors.copy()
    for j in model.having(Role.ENDOGENOUS):
        by_controls = _predicted(model, folds, by_fold, prediction_name(model.names[j]))
        regressors[j], instruments[j] = d[j] - by_controls, fitted[j] - by_controls
    s = _predicted(model, folds, by_fold, model.depvar)
    return Equations(model.family, model.y, s, regressors, instruments, np.zeros(count))


def _controls_part(model: Model, refit: Predictor) -> Predictor:
    """The index without the variables of interest, but with the constant."""
    count = len(model.interest)
    intercept = refit.intercept - float(refit.slopes[:count] @ model.design.shift[:count])
    return Predictor(refit.columns[count:], refit.slopes[count:], intercept)


def _split(model: Model, folds: Array, by_fold: _ByFold) -> Split:
    equations = _equations(model, folds, by_fold)
    alpha = equations.solve()
    weights = 1 / (len(by_fold) * np.bincount(folds)[folds])
    cells = None if model.clusters is None else model.clusters * len(by_fold) + folds
    return Split(folds, tuple(by_fold), Estimate(alpha, equations.variance(alpha, weights, cells)))
