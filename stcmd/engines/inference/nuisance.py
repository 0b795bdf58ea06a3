"""The lassos and refits of one training sample."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.families import LINEAR
from stcmd.engines.glm import fit_glm
from stcmd.engines.inference.model import Model, Nuisance, Role, prediction_name
from stcmd.engines.lasso.fit import fit_lasso
from stcmd.engines.lasso.linear import Response
from stcmd.engines.lasso.model import Lasso, Predictor
from stcmd.engines.lasso.sample import Rows, Sample
from stcmd.engines.lockstep import Finished, Work
from stcmd.errors import StataError


@dataclass(frozen=True)
class Task:
    folds: Array
    held_out: int
    predictions: Mapping[str, Array] | None = None  # set in the second pass of an IV model

    @property
    def training(self) -> Array:
        return self.folds != self.held_out


def fit_nuisances(model: Model, task: Task) -> Work[dict[str, Nuisance]]:
    sample = yield from Sample.of(model.design, Rows(task.training, clusters=model.clusters))
    if task.predictions is not None:
        outcomes = [(prediction_name(name), d, False) for name, d in task.predictions.items()]
    else:
        endogenous = model.roles == Role.ENDOGENOUS
        outcomes = [(model.names[j], model.column(j), endogenous[j]) for j in model.interest]
        if model.family.name == "linear":
            outcomes.insert(0, (model.depvar, model.y, False))
    found = []
    if model.family.name != "linear":
        nuisance, weights = yield from _fit_index(model, sample, task)
        found.append(nuisance)
        sample = yield from Sample.of(model.design, replace(sample.rows, importance=weights))
    for name, y, first_stage in outcomes:
        found.append((yield from _fit_linear(model, sample, name, y, first_stage)))
    return {nuisance.name: nuisance for nuisance in found}


def _penalties(model: Model, also: Mapping[Role, float]) -> Array:
    by_role = {Role.ALWAYS: 0.0, Role.CONTROL: 1.0, **also}
    return np.array([by_role.get(role, np.inf) for role in Role])[model.roles]


def _fit_linear(
    model: Model, sample: Sample, name: str, y: Array, first_stage: bool
) -> Work[Nuisance]:
    penalties = _penalties(model, {Role.EXOGENOUS: 0, Role.INSTRUMENT: 1} if first_stage else {})
    response = yield from Response.of(sample.plain, y)
    fit = yield from fit_lasso(
        Lasso(sample, LINEAR, y, model.offset, penalties, model.settings[name])
    )
    refit = response.predictor(fit.selected, (yield from response.least_squares(fit.selected)))
    yield Finished()
    return Nuisance(name, fit, refit)


def _fit_index(model: Model, sample: Sample, task: Task) -> Work[tuple[Nuisance, Array]]:
    """The logit or Poisson model of y, and the weights that it gives the other lassos."""
    family, y, interest = model.family, model.y, model.interest
    if np.ptp(y[task.training]) == 0:
        raise StataError(2000, f"outcome does not vary outside fold {task.held_out + 1}")
    penalties = _penalties(model, {Role.EXOGENOUS: 1})
    lasso = Lasso(sample, family, y, model.offset, penalties, model.settings[model.depvar])
    fit = yield from fit_lasso(lasso)
    columns = np.union1d(interest, fit.selected)
    refit = fit_glm(model.design.take(columns), family, y, task.training * 1.0, model.offset)
    yield Finished()
    nuisance = Nuisance(model.depvar, fit, Predictor(columns, refit.slopes, refit.intercept))
    return nuisance, family.variance(family.mean(refit.index))
