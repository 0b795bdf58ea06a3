"""Cross-validation: one chain of solutions for each fold, scored on the rows that it left out."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from typing import Protocol

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.lasso.linear import LinearDescent, Response
from stcmd.engines.lasso.model import Lasso
from stcmd.engines.lasso.newton import NewtonDescent
from stcmd.engines.lasso.sample import Moments, Sample
from stcmd.engines.lasso.working_set import WorkingSet
from stcmd.engines.scheduling.lockstep import Work, together
from stcmd.engines.scheduling.passes import Squares, answers
from stcmd.errors import StataError

_LEAST_COLUMNS_OF_WIDE = 2000


class Fold(Protocol):
    share: float  # of the weight, held out
    unusable: Array  # the numbers of the columns that do not vary in the training rows

    def restart(self, alpha: float = 1.0) -> None:
        """Begin a new chain, with this share of the penalty on |b|."""

    def deviances(self, lambdas: Array, penalties: Array) -> Work[Array]:
        """The mean deviance of the held-out rows at each lambda."""


def is_wide(columns: int, rows: int) -> bool:
    """No more columns than rows can be active, so a working set is then a small share of them."""
    return columns > max(_LEAST_COLUMNS_OF_WIDE, 2 * rows)


def validation_folds(lasso: Lasso) -> Work[list[Fold]]:
    assert lasso.cv_folds is not None
    held = [lasso.cv_folds == k for k in range(lasso.settings.folds)]
    used, linear = np.flatnonzero(np.isfinite(lasso.penalties)), lasso.family.name == "linear"
    sparse = linear and lasso.sample.sparse is not None
    if linear and not sparse and not is_wide(len(used), int(lasso.sample.rows.mask.sum())):
        return (yield from _linear_folds(lasso, used, held))
    rows = [replace(lasso.sample.rows, mask=lasso.sample.rows.mask & ~mask) for mask in held]
    samples = yield from together([Sample.of(lasso.sample.design, each) for each in rows])
    if not linear:
        return [_GlmFold(lasso, *pair) for pair in zip(samples, held, strict=True)]
    responses = yield from together([Response.of(sample, lasso.y) for sample in samples])
    kind = _SparseFold if sparse else _WideFold
    return [kind(lasso, *each) for each in zip(samples, responses, held, strict=True)]


def _linear_folds(lasso: Lasso, used: Array, held: list[Array]) -> Work[list[Fold]]:
    whole, folds = (yield from Response.of(lasso.sample, lasso.y)), []
    for mask in held:
        folds.append(_LinearFold(lasso, whole, used, np.flatnonzero(mask)))
        yield None
    parts = [fold.held_gram for fold in folds if fold.held_gram is not None]
    if len(parts) == len(folds):
        whole_gram = reduce(np.add, parts)
        training = np.empty_like(whole_gram)
        for fold, part in zip(folds, parts, strict=True):
            np.subtract(whole_gram, part, out=training)
            training *= 1 / (1 - fold.share)
            fold.store(np.arange(len(used)), training)
    return list(folds)


class _LinearFold(Moments):
    """The training rows' cross products are the whole sample's less those of the held-out rows.

    The held-out error is a quadratic form in the latter. Where their Gram matrix is smaller than
    the rows themselves, only it is kept. Columns are numbered as in `used`, the lasso's own.
    """

    def __init__(self, lasso: Lasso, whole: Response, used: Array, rows: Array) -> None:
        sample, self._settings, self._columns = lasso.sample, lasso.settings, used
        held, weights = sample.design.take(used).take_rows(rows), sample.weights[rows]
        y = lasso.y[rows] - whole.mean
        self._parent, self._weights, self.share = sample, weights, float(weights.sum())
        self._x, self._xy = held.cross(np.array([weights, weights * y]))
        self._y, self._yy = float(weights @ y), float(weights @ y**2)
        narrow = held.width <= held.rows and held.sparse is None
        self.held_gram = held.gram(weights) if narrow else None
        self._held = None if narrow else held
        if self.held_gram is None:
            (squares,) = answers(held, [Squares(weights, np.zeros(held.width))])
        else:
            squares = self.held_gram.diagonal()

        kept, scales, constant = 1 - self.share, sample.scales[used], sample.constant[used]
        means, mean = (sample.means[used] - self._x) / kept, -self._y / kept
        mean_squares = scales**2 * ~constant + sample.means[used] ** 2
        super().__init__(means, (mean_squares - squares) / kept - means**2, mean_squares)
        self.constant |= constant
        self.unusable = used[self.constant]
        covariances = self.standardised((whole.covariances[used] * scales - self._xy) / kept, mean)
        variance = max((whole.variance - self._yy) / kept - mean**2, 0)
        self._response = Response(self, mean, variance, covariances, whole.units * kept)
        self.restart()

    def restart(self, alpha: float = 1.0) -> None:
        self._descent = LinearDescent(self._response, self._settings, alpha)

    def raw_gram(self, columns: Array) -> Work[Array]:
        parent, used = self._parent, self._columns
        yield from parent.fetch(used[columns])
        scales, means = parent.scales[used], parent.means[used]
        whole = parent.gram[parent.slot[used[columns]]].take(used, axis=1)
        whole *= np.outer(scales[columns], scales)
        whole += np.outer(means[columns], means)
        if self._held is not None:
            whole -= self._held.gram_rows(self._weights, columns)
        elif self.held_gram is not None:
            whole -= self.held_gram[columns]
        return whole / (1 - self.share)

    def deviances(self, lambdas: Array, penalties: Array) -> Work[Array]:
        solutions = (yield from self._descent.solve(lambdas, penalties[self._columns]))[:, :-1]
        columns = np.flatnonzero(solutions.any(axis=0))
        b = solutions[:, columns] / self.scales[columns]
        a = self._response.mean - b @ self.means[columns]
        if self._held is not None:
            quadratic = self._held.take(columns).times(b) ** 2 @ self._weights
        elif self.held_gram is not None:
            quadratic = np.sum((b @ self.held_gram[columns])[:, columns] * b, axis=1)
        linear = a * (b @ self._x[columns] - self._y) - b @ self._xy[columns]
        return (self._yy + quadratic + 2 * linear) / self.share + a**2


class _SparseFold:
    """With a sparse Gram matrix, each fold can afford the whole of its own."""

    def __init__(self, lasso: Lasso, training: Sample, response: Response, held: Array) -> None:
        self._settings, self._response = lasso.settings, response
        self._held = training.design.take_rows(np.flatnonzero(held))
        self._y, self._weights = lasso.y[held], lasso.sample.weights[held]
        self.share, self.unusable = float(self._weights.sum()), np.flatnonzero(training.constant)
        self.restart()

    def restart(self, alpha: float = 1.0) -> None:
        self._descent = LinearDescent(self._response, self._settings, alpha)

    def deviances(self, lambdas: Array, penalties: Array) -> Work[Array]:
        moments = self._response.moments
        slopes = (yield from self._descent.solve(lambdas, penalties))[:, :-1] / moments.scales
        intercepts = self._response.mean - slopes @ moments.means
        errors = self._y - self._held.times(slopes) - intercepts[:, None]
        return errors**2 @ self._weights / self.share


class _WideFold:
    """With far more columns than rows, Gram columns for every fold would not fit in memory."""

    def __init__(self, lasso: Lasso, training: Sample, response: Response, held: Array) -> None:
        self._problem = training, lasso.y, response, lasso.settings
        self._held_weights = lasso.sample.weights * held
        self.share = float(self._held_weights.sum())
        self.unusable = np.flatnonzero(training.constant)
        self.restart()

    def restart(self, alpha: float = 1.0) -> None:
        self._descent = WorkingSet(*self._problem, alpha)

    def deviances(self, lambdas: Array, penalties: Array) -> Work[Array]:
        found = []
        for strength in lambdas:
            self._descent.working[:] = False
            residuals = yield from self._descent.solve(strength, penalties)
            found.append(self._held_weights @ residuals**2 / self.share)
        return np.array(found)


class _GlmFold:
    def __init__(self, lasso: Lasso, training: Sample, held: Array) -> None:
        y = lasso.y[training.rows.mask]
        if not y.any() or (lasso.family.is_binary and y.all()):
            hint = "the outcome is too rare for cross-validation; use selection(plugin) or bic"
            raise StataError(2000, "outcome does not vary outside a cross-validation fold", hint)
        self._lasso, self._rows = replace(lasso, sample=training), np.flatnonzero(held)
        self._weights = lasso.sample.weights[held]
        self.share, self.unusable = float(self._weights.sum()), np.flatnonzero(training.constant)
        self.restart()

    def restart(self, alpha: float = 1.0) -> None:
        self._descent = NewtonDescent(replace(self._lasso, alpha=alpha))

    def deviances(self, lambdas: Array, penalties: Array) -> Work[Array]:
        family, y, found = self._lasso.family, self._lasso.y[self._rows], []
        for strength in lambdas:
            yield from self._descent.move_to(strength, penalties)
            losses = family.loss(y, self._descent.index[self._rows]) - family.least_loss(y)
            found.append(2 * self._weights @ losses / self.share)
        return np.array(found)
