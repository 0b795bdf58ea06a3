"""Random numbers. A row whose arguments are missing or invalid draws nothing."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import MISSING, missing_to_nan
from stcmd.engines.randomness.random_draws import NORMAL, UNIFORM, draws_in_order, one_normal
from stcmd.errors import StataError
from stcmd.language.expressions.functions import Family
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.values import strictly

family = Family(__name__)


def _draw(scope: Scope, codes: Any) -> Any:
    """Standard draws for each row; see `draws_in_order` for the codes."""
    if scope.rows is None and not scope.draws and codes < 0:
        stream = scope.workspace.random
        return stream.uniform() if codes == UNIFORM else one_normal(stream)
    by_row = np.full(scope.size, codes, dtype=np.int64)
    draws = scope.draws(by_row) if scope.draws else draws_in_order(scope.workspace.random, by_row)
    return float(draws[0]) if scope.rows is None else draws


def _where(valid: Any, value: Any) -> Any:
    return np.where(valid, value, np.nan)


@family.whole("runiform uniform", "|nn", random=True)
def _runiform(scope: Scope, *bounds: Any) -> Any:
    if not bounds:
        return _draw(scope, UNIFORM)
    if len(bounds) == 1:
        raise StataError(198, "invalid syntax", "runiform() takes two bounds or none")
    u = _draw(scope, np.where((bounds[0] < bounds[1]) & (bounds[1] < MISSING), UNIFORM, 0))
    return strictly(lambda a, b, u: _where(a < b, a + b * u - a * u), *bounds, u)


@family.whole("runiformint", "nn", random=True)
def _runiformint(scope: Scope, *bounds: Any) -> Any:
    low, high = (np.where(np.abs(bound) < 2**53, np.trunc(bound), np.nan) for bound in bounds)
    valid = low <= high
    return np.where(valid, low + _draw(scope, np.where(valid, high - low, 0)), MISSING)


@family.whole("rnormal", "|nn", random=True)
def _rnormal(scope: Scope, *parameters: Any) -> Any:
    if not parameters:
        return _draw(scope, NORMAL)
    mean, spread = (*parameters, 1.0)[:2]
    z = _draw(scope, np.where((mean < MISSING) & (spread > 0) & (spread < MISSING), NORMAL, 0))
    return strictly(lambda m, s, z: _where(s >= 0, m + s * z), mean, spread, z)


def _by_numpy(
    draw: Callable[..., Array], allowed: Callable[..., Any], scope: Scope, *given: Any
) -> Any:
    """Stata's methods for these are not public. One word of the stream seeds numpy's instead."""
    parameters = [np.broadcast_to(missing_to_nan(value), scope.size) for value in given]
    valid = np.ones(scope.size, dtype=bool) & allowed(*parameters)
    for parameter in parameters:
        valid &= ~np.isnan(parameter)
    values = np.full(scope.size, MISSING)
    if count := int(valid.sum()):
        # RandomState is the generator whose draws numpy promises never to change.
        generator = np.random.RandomState(np.random.PCG64(scope.workspace.random.words(1).item()))
        values[valid] = strictly(partial(draw, generator, count), *(p[valid] for p in parameters))
    return values[0] if scope.rows is None else values


def _positive(*parameters: Array) -> Any:
    return np.logical_and.reduce([parameter > 0 for parameter in parameters])


def _count(n: Array) -> Any:
    return (n >= 0) & (n <= 1e11) & (n == np.trunc(n))


def _hypergeometric(generator: Any, size: int, *counts: Array) -> Array:
    total, marked, drawn = (count.astype(np.int64) for count in counts)
    return generator.hypergeometric(marked, total - marked, drawn)


def _logistic(generator: Any, size: int, *parameters: Array) -> Array:
    """The parameters are none, the scale, or the mean and the scale."""
    return generator.logistic(*(0, *(parameters or (1,)))[-2:], size=size)


_OTHERS: dict[str, tuple[str, Callable[..., Any], Callable[..., Any]]] = {
    "rbinomial": (
        "nn",
        lambda g, size, n, p: g.binomial(n.astype(np.int64), p),
        lambda n, p: _count(n) & (n >= 1) & (p >= 0) & (p <= 1),
    ),
    "rnbinomial": (
        "nn",
        lambda g, size, n, p: g.negative_binomial(n, p),
        lambda n, p: (n > 0) & (n <= 1e5) & (p >= 1e-4) & (p < 1),
    ),
    "rhypergeometric": (
        "nnn",
        _hypergeometric,
        lambda total, k, n: (
            _count(total) & _count(k) & _count(n) & (k <= total) & (n <= total) & (n >= 1)
        ),
    ),
    "rpoisson": ("n", lambda g, size, mean: g.poisson(mean), lambda m: (m > 0) & (m <= 1e11)),
    "rchi2": ("n", lambda g, size, df: g.chisquare(df), _positive),
    "rt": ("n", lambda g, size, df: g.standard_t(df), _positive),
    "rbeta": ("nn", lambda g, size, a, b: g.beta(a, b), _positive),
    "rgamma": ("nn", lambda g, size, shape, scale: g.gamma(shape, scale), _positive),
    "rexponential": ("n", lambda g, size, scale: g.exponential(scale), _positive),
    "rweibull": (
        "nn|n",
        lambda g, size, a, b, start=0: start + b * g.weibull(a),
        lambda a, b, start=0: _positive(a, b),
    ),
    "rcauchy": ("nn", lambda g, size, a, b: a + b * g.standard_cauchy(size), lambda a, b: b > 0),
    "rlaplace": ("nn", lambda g, size, mean, b: g.laplace(mean, b), lambda mean, b: b > 0),
    "rlogistic": ("|nn", _logistic, lambda *p: not p or p[-1] > 0),
}
for _name, (_kinds, _method, _allowed) in _OTHERS.items():
    family.whole(_name, _kinds, random=True)(partial(_by_numpy, _method, _allowed))
