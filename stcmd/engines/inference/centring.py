"""Freeing a logit or Poisson estimate from the zero of the variables of interest.

The controls' index s holds the refit's constant, and with it minus the refit's slope times the
mean of d. So in Stata's equations any other slope shifts the whole index, the more the farther d
lies from zero, until they have the wrong slope or no root.
"""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.inference.model import ByFold, Inference, Model, Plan
from stcmd.engines.inference.moments import Equations, Estimate

_CLOSE_ESTIMATES = 0.2  # standard errors
_CLOSE_ERRORS = 0.1  # a share of the standard error


def centred(model: Model, by_fold: ByFold, folds: Array, equations: Equations) -> Equations:
    """The equations with d measured from its weighted mean in each fold's training rows."""
    means = np.array([[fold[model.names[j]].mean for j in model.interest] for fold in by_fold])
    slopes = np.array([fold[model.depvar].refit.slopes[: means.shape[1]] for fold in by_fold])
    constants = np.sum(slopes * means, axis=1)
    return replace(equations, d=equations.d - means[folds].T, s=equations.s + constants[folds])


def choose_form(plan: Plan, found: Inference, rival: Inference | None) -> Inference:
    """`found` is the centred solution, unless the plan forbids that; `rival` is the other, if any.

    Where the two agree, the uncentred one has Stata's digits.
    """
    if plan.centre is False:
        if rival is None or _agree(found.estimate, rival.estimate):
            return found
        return replace(found, centred=rival.estimate)
    if rival is not None and _agree(rival.estimate, found.estimate):
        return rival
    return replace(found, centred=found.estimate)


def _agree(raw: Estimate, sound: Estimate) -> bool:
    near = np.abs(raw.coefficients - sound.coefficients) <= _CLOSE_ESTIMATES * sound.errors
    return bool(np.all(near & (np.abs(raw.errors - sound.errors) <= _CLOSE_ERRORS * sound.errors)))
