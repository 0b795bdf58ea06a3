"""A slow, plain version of the lasso engine: copies of the rows, and no shared work."""

import numpy as np
import statsmodels.api as sm
from scipy.special import expit
from scipy.stats import norm

from stcmd.engines.randomness.random_stream import RandomStream


def with_constant(x):
    return np.column_stack([np.ones(len(x)), x])


def least_squares(x, y, w=None):
    root = np.ones(len(y)) if w is None else np.sqrt(w)
    return np.linalg.lstsq(with_constant(x) * root[:, None], y * root)[0]


def standardise(x, w):
    centred = x - w @ x
    return centred / np.sqrt(w @ centred**2)


def descend(z, y, w, thresholds, tolerance=1e-10):
    """Coordinate descent on the rows; `w` sums to 1 and z and y are centred under it."""
    b, residual, change = np.zeros(z.shape[1]), y.copy(), 1
    curvatures = w @ z**2
    while change > tolerance:
        before = b.copy()
        for j in range(len(b)):
            pull = (w * z[:, j]) @ residual + curvatures[j] * b[j]
            new = np.sign(pull) * max(abs(pull) - thresholds[j], 0) / curvatures[j]
            residual -= (new - b[j]) * z[:, j]
            b[j] = new
        change = np.abs(b - before).max()
    return b


def plugin_linear(x, y, always=0, w=None):
    """The columns that the heteroskedastic plugin selects; the first `always` are unpenalised."""
    n, p = len(y), x.shape[1] - always
    w = np.full(n, 1 / n) if w is None else w / w.sum()
    z, centred = standardise(x, w), y - w @ y
    strength = 1.1 * norm.isf(0.1 / np.log(max(n, p)) / (2 * p)) / np.sqrt(n)
    strongest = always + np.argsort(-np.abs((w * centred) @ z[:, always:]))[:5]
    selected, fitted = np.union1d(np.arange(always), strongest), 0
    for turn in range(15):
        e = y - with_constant(x[:, selected]) @ least_squares(x[:, selected], y, w)
        loadings = np.sqrt((w * e**2) @ z**2 * n / (n - fitted))
        loadings[:always] = 0
        before, selected = selected, np.flatnonzero(descend(z, centred, w, strength * loadings))
        fitted = len(selected)
        if turn and np.array_equal(before, selected):
            break
    return selected


def logit_lasso(z, y, thresholds):
    """Iteratively reweighted descent; returns the intercept and the slopes."""
    index, b = np.zeros(len(y)), np.zeros(z.shape[1])
    for _ in range(12):
        mu = expit(index)
        v = mu * (1 - mu)
        working, w = index + (y - mu) / v, v / v.sum()
        b = descend(z - w @ z, working - w @ working, w, thresholds / v.mean())
        intercept = w @ (working - z @ b)
        index = intercept + z @ b
    return intercept, b


def plugin_logit(x, y):
    n, p = x.shape
    strength = 0.55 * norm.isf(0.1 / np.log(max(n, p)) / max(n, p * np.log(n))) / np.sqrt(n)
    _, b = logit_lasso(standardise(x, np.full(n, 1 / n)), y, np.full(p, strength))
    return np.flatnonzero(b)


def crossfit_folds(seed, n, count):
    return RandomStream(seed).uniforms(n).argsort().argsort() % count


def refitted(x, y, train, always=0):
    """Every row's prediction from a plugin lasso and its refit on the training rows."""
    kept = x[:, plugin_linear(x[train], y[train], always)]
    return with_constant(kept) @ least_squares(kept[train], y[train])


def out_of_fold(x, y, folds, always=0):
    fitted = np.empty(len(y))
    for k in np.unique(folds):
        fitted[folds == k] = refitted(x, y, folds != k, always)[folds == k]
    return fitted


def variance(instruments, regressors, residuals, folds):
    a = 1 / (len(set(folds)) * np.bincount(folds)[folds])
    bread = np.linalg.inv((instruments.T * a) @ regressors)
    return bread @ (instruments.T * a * residuals**2) @ instruments @ bread.T / len(a)


def solve_linear(instruments, regressors, y, folds):
    alpha = np.linalg.solve(instruments.T @ regressors, instruments.T @ y)
    return alpha, variance(instruments, regressors, y - regressors @ alpha, folds)


def xporegress(y, d, x, folds, always=0):
    v = np.column_stack([column - out_of_fold(x, column, folds, always) for column in d.T])
    return solve_linear(v, v, y - out_of_fold(x, y, folds, always), folds)


def xpoivregress(y, endogenous, exogenous, x, z, folds):
    """Coefficients of the endogenous variables, then of the exogenous ones."""
    regressors, instruments = [], []
    for d in endogenous.T:
        predicted = out_of_fold(np.hstack([exogenous, x, z]), d, folds, exogenous.shape[1])
        by_controls = out_of_fold(x, predicted, folds)
        regressors.append(d - by_controls)
        instruments.append(predicted - by_controls)
    own = [f - out_of_fold(x, f, folds) for f in exogenous.T]
    r = y - out_of_fold(x, y, folds)
    return solve_linear(np.array(instruments + own).T, np.array(regressors + own).T, r, folds)


def xpologit(y, d, x, folds):
    count, s, z = d.shape[1], np.empty(len(y)), np.empty(d.shape)
    for k in np.unique(folds):
        train, held = folds != k, folds == k
        selected = plugin_logit(np.hstack([d, x])[train], y[train])
        kept = with_constant(x[:, selected[selected >= count] - count])
        refit = sm.Logit(y[train], np.hstack([d, kept])[train]).fit(disp=0)
        s[held] = kept[held] @ refit.params[count:]
        w = refit.predict() * (1 - refit.predict())
        for j in range(count):
            kept = x[:, plugin_linear(x[train], d[train, j], w=w)]
            fit = least_squares(kept[train], d[train, j], w)
            z[held, j] = d[held, j] - with_constant(kept[held]) @ fit
    alpha = np.zeros(count)
    for _ in range(30):
        mu = expit(d @ alpha + s)
        slopes = d * (mu * (1 - mu))[:, None]
        alpha += np.linalg.solve(z.T @ slopes, z.T @ (y - mu))
    return alpha, variance(z, slopes, y - mu, folds)


def cv_folds(seed, n, count):
    order = RandomStream(seed).uniforms(n).argsort()
    folds = np.empty(n, dtype=int)
    for k, rows in enumerate(np.array_split(order, count)):
        folds[rows] = k
    return folds


def penalised_fit(x, y, strength, penalties=1.0, logit=False):
    """The constant and the slopes on the scale of x."""
    w = np.full(len(y), 1 / len(y))
    thresholds = strength * penalties * np.ones(x.shape[1])
    if logit:
        intercept, b = logit_lasso(standardise(x, w), y, thresholds)
    else:
        intercept, b = y.mean(), descend(standardise(x, w), y - y.mean(), w, thresholds)
    slopes = b / x.std(axis=0)
    return np.append(intercept - x.mean(axis=0) @ slopes, slopes)


def cv_losses(x, y, folds, strength, penalties=1.0, logit=False):
    """Each row's held-out squared error, or deviance."""
    index = np.empty(len(y))
    for k in np.unique(folds):
        fit = penalised_fit(x[folds != k], y[folds != k], strength, penalties, logit)
        index[folds == k] = with_constant(x[folds == k]) @ fit
    return 2 * (np.logaddexp(0, index) - y * index) if logit else (y - index) ** 2


def plugin_clustered(x, y, clusters):
    members = clusters == np.unique(clusters)[:, None]
    means, count = members / members.sum(axis=1)[:, None], len(members)
    w, p = means.mean(axis=0), x.shape[1]
    z, centred = standardise(x, w), y - w @ y
    strength = 1.1 * norm.isf(0.1 / np.log(max(count, p)) / (2 * p)) / np.sqrt(count)
    selected = np.sort(np.argsort(-np.abs((w * centred) @ z))[:5])
    for turn in range(15):
        e = y - with_constant(x[:, selected]) @ least_squares(x[:, selected], y)
        loadings = np.sqrt(np.mean((means @ (z * (e - w @ e)[:, None])) ** 2, axis=0))
        before, selected = selected, np.flatnonzero(descend(z, centred, w, strength * loadings))
        if turn and np.array_equal(before, selected):
            break
    return selected
