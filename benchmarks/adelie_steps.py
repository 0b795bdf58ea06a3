"""stcmd's cross-fit steps on adelie. Prints the median seconds and the estimate.

It runs in adelie's own environment. Folds are row weights, so no rows of the design are copied.
Arguments: data file, rows, controls, instruments (0 for logit), selection, repeats, threads.
"""

import statistics
import sys
import time

import adelie
import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtri

path, selection = sys.argv[1], sys.argv[5]
rows, controls, instruments, repeats, threads = map(int, sys.argv[2:5] + sys.argv[6:8])
data = np.fromfile(path).reshape(-1, rows).T
folds, y, d = data[:, :3].T
rng = np.random.default_rng(1)


def solve(x, family, penalties, lambdas, **options):
    """Unstandardised columns with their deviations as penalties give the standardised lasso."""
    return adelie.grpnet(
        x, family, penalty=penalties, lmda_path=np.array(lambdas), early_exit=False,
        n_threads=threads, progress_bar=False, **options,
    )  # fmt: skip


def deviations(x, squares, w):
    means = w @ x
    return means, np.sqrt(w @ squares - means**2)


def with_constant(x, chosen):
    return np.column_stack([np.ones(rows), x[:, chosen]])


def least_squares(kept, outcome, w):
    weighted = kept.T * w
    return kept @ np.linalg.solve(weighted @ kept, weighted @ outcome)


def plugin_linear(x, squares, outcome, w):
    n, p = np.count_nonzero(w), x.shape[1]
    means, sd = deviations(x, squares, w)
    strength = 1.1 * ndtri(1 - 0.1 / np.log(max(n, p)) / (2 * p)) / np.sqrt(n)
    chosen, fitted = np.sort(np.argsort(-np.abs(w * (outcome - w @ outcome) @ x) / sd)[:5]), 0
    family = adelie.glm.gaussian(outcome, weights=w)
    for turn in range(15):
        e = w * (outcome - least_squares(with_constant(x, chosen), outcome, w)) ** 2
        loadings = np.sqrt(
            (e @ squares - 2 * means * (e @ x) + means**2 * e.sum()) * n / (n - fitted)
        )
        before, chosen = chosen, nonzero(solve(x, family, loadings, [strength]).betas[-1])
        fitted = len(chosen)
        if turn and np.array_equal(before, chosen):
            break
    return chosen


def plugin_logit(x, squares, outcome, w):
    n, p = np.count_nonzero(w), x.shape[1]
    strength = 0.55 * ndtri(1 - 0.1 / np.log(max(n, p)) / max(n, p * np.log(n))) / np.sqrt(n)
    family = adelie.glm.binomial(outcome, weights=w)
    return nonzero(solve(x, family, deviations(x, squares, w)[1], [strength]).betas[-1])


def by_cv(x, squares, outcome, w, make_family, loss):
    """Stata's grid, ten lambdas at a time, until three in a row show that the minimum is past."""
    sd = deviations(x, squares, w)[1]
    grid = np.max(np.abs(w * (outcome - w @ outcome) @ x) / sd) * 1e-4 ** np.linspace(0, 1, 100)
    dealt = np.full(rows, -1)
    dealt[w > 0] = rng.permutation(np.count_nonzero(w)) % 10
    training = [w * (dealt != k) / (w @ (dealt != k)) for k in range(10)]
    chains = [(make_family(outcome, weights=v), deviations(x, squares, v)[1]) for v in training]
    states, cv = [None] * 10, np.zeros(0)
    for lambdas in np.split(grid, 10):
        losses = np.zeros(10)
        for k, (family, penalties) in enumerate(chains):
            state = states[k] = solve(x, family, penalties, lambdas, warm_start=states[k])
            held, b = np.flatnonzero(dealt == k), state.betas[-10:].toarray()
            used = np.flatnonzero(b.any(axis=0))
            index = b[:, used] @ x.T[np.ix_(used, held)] + state.intercepts[-10:, None]
            losses += loss(outcome[held], index) @ w[held]
        cv = np.append(cv, losses)
        if (cv[-3:] > 1.001 * cv.min()).all():
            break
    whole = solve(x, make_family(outcome, weights=w), sd, grid[: cv.argmin() + 1])
    return nonzero(whole.betas[-1])


def nonzero(beta):
    return np.flatnonzero(beta.toarray())


def select_linear(*problem):
    if selection == "plugin":
        return plugin_linear(*problem)
    return by_cv(*problem, adelie.glm.gaussian, lambda y, index: (y - index) ** 2)


def select_logit(*problem):
    if selection == "plugin":
        return plugin_logit(*problem)
    return by_cv(*problem, adelie.glm.binomial, lambda y, index: np.logaddexp(0, index) - y * index)


def post_lasso(x, squares, outcome, w):
    w = w / w.sum()
    return least_squares(with_constant(x, select_linear(x, squares, outcome, w)), outcome, w)


def xpoivregress():
    both = data[:, 3:]
    squares = both**2

    def out_of_fold(width, outcome):
        fitted = np.empty(rows)
        for held in folds == np.arange(10)[:, None]:
            fitted[held] = post_lasso(both[:, :width], squares[:, :width], outcome, ~held)[held]
        return fitted

    predicted = out_of_fold(controls + instruments, d)
    m = out_of_fold(controls, predicted)
    return (predicted - m) @ (y - out_of_fold(controls, y)) / ((predicted - m) @ (d - m))


def xpologit():
    dx = data[:, 2:]
    squares, s, z = dx**2, np.empty(rows), np.empty(rows)
    for held in folds == np.arange(10)[:, None]:
        kept = with_constant(dx, np.union1d(0, select_logit(dx, squares, y, ~held / (~held).sum())))
        b, step = np.zeros(kept.shape[1]), 1.0
        while np.abs(step).max() > 1e-8:
            mean = expit(kept @ b)
            w = ~held * mean * (1 - mean)
            b += (step := np.linalg.solve(kept.T * w @ kept, ~held * (y - mean) @ kept))
        s[held] = (kept @ b - b[1] * d)[held]
        z[held] = (d - post_lasso(dx[:, 1:], squares[:, 1:], d, w))[held]
    return brentq(lambda a: z @ (y - expit(d * a + s)), -2, 2, xtol=1e-10)


plugin_linear(data[:, 3:13], data[:, 3:13] ** 2, d, np.full(rows, 1 / rows))  # warm-up
seconds = []
for _ in range(repeats):
    start = time.perf_counter()
    estimate = xpoivregress() if instruments else xpologit()
    seconds.append(time.perf_counter() - start)
print(statistics.median(seconds), estimate)
