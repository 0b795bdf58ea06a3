"""selection(plugin): lambda from a formula, and penalty loadings from the residuals."""

import math

import numpy as np
from scipy.special import ndtri

from stcmd.arrays import Array
from stcmd.engines.glm import fit_glm
from stcmd.engines.lasso.linear import LinearDescent, Response
from stcmd.engines.lasso.model import Lasso, Step, end_of_candidates
from stcmd.engines.lasso.newton import NewtonDescent
from stcmd.engines.lasso.working_set import WorkingSet
from stcmd.engines.scheduling.lockstep import Work, together
from stcmd.engines.scheduling.passes import Squares

MOST_ROUNDS = 15
_STARTING_COLUMNS = 5
_LARGEST_SCORE_DEVIATION = {"logit": 0.5, "probit": math.sqrt(2 / math.pi)}
_EXACT_FIT = 1e-20


def plugin_rounds(lasso: Lasso) -> Work[list[Step]]:
    """The lassos that were fitted; the last is the result."""
    if lasso.settings.square_root:
        return (yield from _square_root_rounds(lasso))
    if lasso.family.name == "linear":
        return (yield from _linear_rounds(lasso))
    if lasso.settings.heteroskedastic:
        return (yield from _glm_rounds(lasso))
    n, p = lasso.sample.units, len(lasso.penalised)
    if lasso.family.is_binary:
        strength = (
            1.1
            * _LARGEST_SCORE_DEVIATION[lasso.family.name]
            * -ndtri(_gamma(lasso) / max(n, p * math.log(n)))
            / math.sqrt(n)
        )
    else:
        strength = _strength(lasso)
    return [(yield from NewtonDescent(lasso).solve(strength, lasso.penalties))]


def _gamma(lasso: Lasso) -> float:
    return 0.1 / math.log(max(lasso.sample.units, len(lasso.penalised), 2))


def _strength(lasso: Lasso) -> float:
    quantile = -ndtri(_gamma(lasso) / (2 * max(len(lasso.penalised), 1)))
    return 1.1 * quantile / math.sqrt(lasso.sample.units)


def _starting_columns(lasso: Lasso, covariances: Array) -> Array:
    """Rounded, so that mirror columns tie and the earlier one comes first."""
    strengths = np.abs(covariances[lasso.penalised])
    ranking = np.argsort(-np.round(strengths / (strengths.max(initial=0) or 1), 11), kind="stable")
    return np.union1d(lasso.always, lasso.penalised[ranking[:_STARTING_COLUMNS]])


def _loadings(lasso: Lasso, residuals: Array, fitted: int) -> Work[Array]:
    """The standard deviation of each column's score, times its penalty."""
    sample, clusters = lasso.sample, lasso.sample.rows.clusters
    if clusters is None:
        weights = sample.weights * residuals**2
        (squares,) = yield [Squares(weights, sample.means, end_of_candidates(lasso.penalties))]
        squares = squares * (sample.count / max(sample.count - fitted, 1))
    else:
        scores = sample.weights * residuals
        squares = sample.units * sample.design.cluster_squares(scores, sample.means, clusters)
    penalties = lasso.penalties.copy()
    penalties[lasso.penalised] *= (np.sqrt(squares) / sample.scales)[lasso.penalised]
    return penalties


def _refit_residuals(lasso: Lasso, plain: Response, columns: Array) -> Work[tuple[Array, Array]]:
    """The least-squares slopes on these columns, and residuals with a weighted mean of 0."""
    refit = plain.predictor(columns, (yield from plain.least_squares(columns)))
    residuals = lasso.y - refit(lasso.sample.design)
    return refit.slopes, residuals - lasso.sample.mean(residuals)


def _responses(lasso: Lasso) -> Work[tuple[Response, Response]]:
    """For the lassos, and for the refits, which ignore the sizes of clusters."""
    sample = lasso.sample
    response = yield from Response.of(sample, lasso.y)
    if sample.plain is sample:
        return response, response
    return response, (yield from Response.of(sample.plain, lasso.y))


def _linear_rounds(lasso: Lasso) -> Work[list[Step]]:
    sample, settings = lasso.sample, lasso.settings
    response, plain = yield from _responses(lasso)
    descent, rounds = LinearDescent(response, settings), list[Step]()
    columns = _starting_columns(lasso, response.covariances)
    screened = sample.avoids_gram() and not settings.by_deviance
    shortcut = WorkingSet(sample, lasso.y, response, settings) if screened else None
    for _ in range(MOST_ROUNDS):
        slopes, residuals = yield from _refit_residuals(lasso, plain, columns)
        mse, fitted = sample.mean(residuals**2), len(columns) if rounds else 0
        if rounds and mse <= _EXACT_FIT * response.variance:
            break
        strength, penalties = _strength(lasso), lasso.penalties
        if settings.heteroskedastic:
            ahead: list[Work] = (
                [shortcut.look_from(residuals, penalties)] if shortcut and not rounds else []
            )
            penalties, *_ = yield from together([_loadings(lasso, residuals, fitted), *ahead])
        else:
            strength *= math.sqrt(mse * sample.count / max(sample.count - fitted, 1))
        start, solution = slopes * sample.scales[columns], None
        if shortcut:
            solution = yield from shortcut.solve_as_sweeps(strength, penalties, columns, start)
        if solution is None:
            shortcut = None
            yield from descent.restart(columns, start)
            (solution,) = yield from descent.solve(np.array([strength]), penalties)
        rounds.append(descent.step(strength, solution, lasso.penalties))
        if len(rounds) > 1 and np.array_equal(rounds[-1].columns, columns):
            break
        columns = rounds[-1].columns
    return rounds


def _square_root_rounds(lasso: Lasso) -> Work[list[Step]]:
    sample, settings, penalised = lasso.sample, lasso.settings, lasso.penalised
    response, plain = yield from _responses(lasso)
    strength, penalties, rounds = _strength(lasso) * sample.units, lasso.penalties.copy(), []
    if settings.heteroskedastic:
        distances = sample.design.farthest(sample.rows.mask, sample.means)
        penalties[penalised] *= (distances / sample.scales)[penalised]
    for turn in range(MOST_ROUNDS):
        descent = LinearDescent(response, settings)
        (solution,) = yield from descent.solve(np.array([strength]), penalties)
        rounds.append(descent.step(strength, solution, lasso.penalties))
        columns = rounds[-1].columns
        if not settings.heteroskedastic or (turn and np.array_equal(rounds[-2].columns, columns)):
            break
        _, residuals = yield from _refit_residuals(lasso, plain, columns)
        mse = sample.mean(residuals**2)
        if mse <= _EXACT_FIT * response.variance:
            break
        loadings = yield from _loadings(lasso, residuals, 0)
        penalties = np.maximum(lasso.penalties, loadings / math.sqrt(mse))
    return rounds


def _glm_rounds(lasso: Lasso) -> Work[list[Step]]:
    sample, family, y = lasso.sample, lasso.family, lasso.y
    descent, rounds = NewtonDescent(lasso), list[Step]()
    columns = _starting_columns(lasso, (yield from sample.covariances(y - sample.mean(y))))
    for _ in range(MOST_ROUNDS):
        penalties = lasso.penalties
        if len(columns) > len(lasso.always):
            weights = sample.plain.weights * sample.count
            refit = fit_glm(sample.design.take(columns), family, y, weights, lasso.offset)
            penalties = yield from _loadings(lasso, family.derivatives(y, refit.index)[0], 0)
        rounds.append((yield from descent.solve(_strength(lasso), penalties)))
        if np.array_equal(rounds[-1].columns, columns):
            break
        columns = rounds[-1].columns
    return rounds
