"""Noticing coefficients that have no finite estimate, because they separate the outcomes."""

from collections.abc import Sequence

import numpy as np

from stcmd.engines.likelihoods.driver import LikelihoodFit
from stcmd.engines.regression.equations import Equations
from stcmd.estimation.likelihood import Equation
from stcmd.language.advice import Advice

_STILL_MOVING = 0.05  # of an index; at a true maximum the next step is millions of times smaller
_FLAT = 1e-3
_CERTAIN = 1e-6  # of the first log likelihood


def separation_advice(
    fit: LikelihoodFit, equations: Sequence[Equation], unit: float = 1.0
) -> list[Advice]:
    """`unit` is that of the indexes, unless they are log odds or the like.

    Where outcomes are separated the likelihood ends flat, yet each step goes as far as ever.
    """
    first, last = fit.log_likelihoods[0], fit.log_likelihoods[-1]
    # Once every outcome is certain no step can be worked out, but the estimates show the way.
    all_certain = _CERTAIN * first < last <= 0
    if not (fit.converged or all_certain or abs(fit.next_gain) < _FLAT):
        return []
    way = fit.working_coefficients if all_certain else fit.next_step
    moves = Equations(tuple(each.regressors for each in equations)).times(way)
    step, names = fit.coordinates.original(way), []
    for equation, span, moved in zip(equations, fit.coordinates.spans, moves, strict=True):
        slopes = [column for column in equation.columns if column.parts and not column.status]
        x = equation.regressors
        if x.design.width and np.ptp(moved) > _STILL_MOVING * unit:
            reach = np.abs(step[span][: len(slopes)]) * np.sqrt(x.squares)
            names += [
                c.name for c, own in zip(slopes, reach, strict=True) if own > reach.max() / 20
            ]
    if not names:
        return []
    text = (
        f"Some outcomes are predicted perfectly by {', '.join(dict.fromkeys(names))}, so the "
        "coefficients of these have no finite estimate. Merge rare levels, or drop the variable."
    )
    return [Advice("separation", text)]
