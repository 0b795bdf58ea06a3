"""Distribution functions, densities and their inverses."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from stcmd.language.expressions.functions import Family

family = Family(__name__)
_Formula = Callable[..., Any]
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def _where(valid: Any, value: Any) -> Any:
    return np.where(valid, value, np.nan)


def _define(names: str, count: int, formula: _Formula, positive: int = 0) -> None:
    """A function of `count` numbers, of which the first `positive` must be above zero."""

    def checked(*arguments: Any) -> Any:
        value = formula(*arguments)
        for parameter in arguments[:positive]:
            value = _where(parameter > 0, value)
        return value

    family.strict(names, "n" * count, checked)


def _exp_of(log_density: _Formula) -> _Formula:
    return lambda *arguments: np.exp(log_density(*arguments))


def _from_zero(x: Any) -> Any:
    return np.maximum(x, 0)


def _log_normal_density(x: Any, *parameters: Any) -> Any:
    """The parameters are none, the standard deviation, or the mean and the standard deviation."""
    mean, spread = (0, *(parameters or (1,)))[-2:]
    return -(((x - mean) / spread) ** 2) / 2 - np.log(spread) - _LOG_ROOT_TWO_PI


def _binormal(h: Any, k: Any, rho: Any) -> Any:
    """By Owen's T function; a limit of exactly zero is nudged, which the formula needs."""
    h, k, root = np.where(h == 0, 1e-150, h), np.where(k == 0, 1e-150, k), np.sqrt(1 - rho**2)
    owen = sum(special.owens_t(a, (b - rho * a) / (a * root)) for a, b in ((h, k), (k, h)))
    p, q = special.ndtr(h), special.ndtr(k)
    inner = np.clip((p + q) / 2 - owen - (h * k < 0) / 2, 0, 1)
    return np.select([rho == 1, rho == -1], [np.minimum(p, q), _from_zero(p + q - 1)], inner)


family.strict("normalden normden normd", "n|nn", _exp_of(_log_normal_density))
family.strict("lnnormalden", "n|nn", _log_normal_density)
_define("normal norm normprob", 1, special.ndtr)
_define("lnnormal", 1, special.log_ndtr)
_define("invnormal invnorm", 1, special.ndtri)
_define("binormal binorm", 3, _binormal)


def _t_density(df: Any, t: Any) -> Any:
    return np.exp(-(df + 1) / 2 * np.log1p(t * t / df) - special.betaln(df / 2, 0.5)) / np.sqrt(df)


def _t_quantile(df: Any, p: Any) -> Any:
    return _where((p > 0) & (p < 1), np.where(p == 0.5, 0, special.stdtrit(df, p)))


_define("t", 2, special.stdtr, 1)
_define("ttail", 2, lambda df, t: special.stdtr(df, -t), 1)
_define("tprob", 2, lambda df, t: 2 * special.stdtr(df, -abs(t)), 1)
_define("tden", 2, _t_density, 1)
_define("invt", 2, _t_quantile, 1)
_define("invttail", 2, lambda df, p: -_t_quantile(df, p), 1)
_define("nt", 3, special.nctdtr, 1)
_define("nttail", 3, lambda df, shift, t: special.nctdtr(df, -shift, -t), 1)


def _gamma_density(shape: Any, scale: Any, start: Any, x: Any) -> Any:
    z = (x - start) / scale
    density = np.exp(special.xlogy(shape - 1, z) - z - special.gammaln(shape)) / scale
    return np.where(z < 0, 0, density)


_define("gammap", 2, lambda a, x: special.gammainc(a, _from_zero(x)), 1)
_define("gammaptail", 2, lambda a, x: special.gammaincc(a, _from_zero(x)), 1)
_define("gammaden", 4, _gamma_density, 2)
_define("invgammap", 2, special.gammaincinv, 1)
_define("invgammaptail", 2, special.gammainccinv, 1)
_define("chi2", 2, lambda df, x: special.chdtr(df, _from_zero(x)), 1)
_define("chi2tail chiprob", 2, lambda df, x: special.chdtrc(df, _from_zero(x)), 1)
_define("chi2den", 2, lambda df, x: _gamma_density(df / 2, 2, 0, x), 1)
_define("invchi2", 2, lambda df, p: 2 * special.gammaincinv(df / 2, p), 1)
_define("invchi2tail invchi", 2, lambda df, p: 2 * special.gammainccinv(df / 2, p), 1)
_define("nchi2", 3, lambda df, shift, x: special.chndtr(_from_zero(x), df, shift), 1)


def _beta_density(a: Any, b: Any, x: Any) -> Any:
    log_density = special.xlogy(a - 1, x) + special.xlog1py(b - 1, -x) - special.betaln(a, b)
    return np.where((x < 0) | (x > 1), 0, np.exp(log_density))


def _f_density(m: Any, n: Any, f: Any) -> Any:
    density = _beta_density(m / 2, n / 2, m * f / (m * f + n)) * m * n / (m * f + n) ** 2
    return np.where(f < 0, 0, density)


def _f_tail_quantile(m: Any, n: Any, p: Any) -> Any:
    return n * special.betainccinv(m / 2, n / 2, p) / (m * special.betaincinv(n / 2, m / 2, p))


_define("ibeta", 3, lambda a, b, x: special.betainc(a, b, np.clip(x, 0, 1)), 2)
_define("ibetatail", 3, lambda a, b, x: special.betaincc(a, b, np.clip(x, 0, 1)), 2)
_define("betaden", 3, _beta_density, 2)
_define("invibeta", 3, special.betaincinv, 2)
_define("invibetatail", 3, special.betainccinv, 2)
_define("F", 3, lambda m, n, f: special.fdtr(m, n, _from_zero(f)), 2)
_define("Ftail fprob", 3, lambda m, n, f: special.fdtrc(m, n, _from_zero(f)), 2)
_define("Fden", 3, _f_density, 2)
_define("invF", 3, lambda m, n, p: 1 / _f_tail_quantile(n, m, p), 2)
_define("invFtail", 3, _f_tail_quantile, 2)
_define("nF", 4, lambda m, n, shift, f: special.ncfdtr(m, n, shift, _from_zero(f)), 2)


def _binomial(upper: bool, n: Any, k: Any, p: Any) -> Any:
    """The chance of at least k successes, or of fewer than k."""
    n, k = np.floor(n), np.floor(k)
    inside = (special.betainc if upper else special.betaincc)(k, n - k + 1, p)
    return _where(
        (n >= 0) & (p >= 0) & (p <= 1), np.select([k <= 0, k > n], [upper, not upper], inside)
    )


def _log_choose(n: Any, k: Any) -> Any:
    return np.where((k < 0) | (k > n), -np.inf, -np.log1p(n) - special.betaln(k + 1, n - k + 1))


def _binomial_mass(n: Any, k: Any, p: Any) -> Any:
    n, k = np.floor(n), np.floor(k)
    mass = np.exp(_log_choose(n, k) + special.xlogy(k, p) + special.xlog1py(n - k, -p))
    return _where((p >= 0) & (p <= 1), np.where((k < 0) | (k > n), 0, mass))


def _poisson_mass(mean: Any, k: Any) -> Any:
    return np.exp(special.xlogy(np.floor(k), mean) - mean - special.gammaln(np.floor(k) + 1))


def _hypergeometric_mass(total: Any, marked: Any, drawn: Any, k: Any) -> Any:
    ways = _log_choose(marked, k) + _log_choose(total - marked, drawn - k)
    return _where((marked <= total) & (k == np.floor(k)), np.exp(ways - _log_choose(total, drawn)))


def _negative_binomial_mass(n: Any, k: Any, p: Any) -> Any:
    return np.exp(special.xlogy(n, p) + special.xlog1py(k, -p) - special.betaln(n, k + 1)) / (n + k)


_define("binomial", 3, lambda n, k, p: _binomial(False, n, k + 1, p))
_define("binomialtail Binomial", 3, lambda n, k, p: _binomial(True, n, k, p))
_define("binomialp", 3, _binomial_mass, 1)
_define("invbinomial", 3, lambda n, k, p: special.betainccinv(k // 1 + 1, n // 1 - k // 1, p), 1)
_define("invbinomialtail", 3, lambda n, k, p: special.betaincinv(k // 1, n // 1 - k // 1 + 1, p), 2)
_define("poisson", 2, lambda mean, k: np.where(k < 0, 0, special.gammaincc(k // 1 + 1, mean)), 1)
_define("poissontail", 2, lambda mean, k: np.where(k < 1, 1, special.gammainc(k // 1, mean)), 1)
_define("poissonp", 2, _poisson_mass, 1)
_define("invpoisson", 2, lambda k, p: special.gammainccinv(k // 1 + 1, p))
_define("invpoissontail", 2, lambda k, p: special.gammaincinv(k // 1, p), 1)
_define("hypergeometricp", 4, _hypergeometric_mass, 3)
_define("nbinomial", 3, lambda n, k, p: special.betainc(n, k // 1 + 1, p), 1)
_define("nbinomialtail", 3, lambda n, k, p: np.where(k < 1, 1, special.betaincc(n, k // 1, p)), 1)
_define("nbinomialp", 3, lambda n, k, p: _negative_binomial_mass(n, k // 1, p), 1)

_define("exponential", 2, lambda scale, x: -np.expm1(-_from_zero(x) / scale), 1)
_define("exponentialtail", 2, lambda scale, x: np.exp(-_from_zero(x) / scale), 1)
_define("exponentialden", 2, lambda scale, x: _gamma_density(1, scale, 0, x), 1)
_define("invexponential", 2, lambda scale, p: _where(p >= 0, -scale * np.log1p(-p)), 1)
_define("weibull", 3, lambda a, b, x: -np.expm1(-((_from_zero(x) / b) ** a)), 2)
_define("weibulltail", 3, lambda a, b, x: np.exp(-((_from_zero(x) / b) ** a)), 2)


def _logistic(formula: _Formula) -> _Formula:
    """Takes x alone, the scale and x, or the mean, the scale and x."""

    def located(*arguments: Any) -> Any:
        mean, scale = (0, *(arguments[:-1] or (1,)))[-2:]
        return _where(scale > 0, formula(mean, scale, arguments[-1]))

    return located


for _name, _formula in {
    "logistic": lambda m, s, x: special.expit((x - m) / s),
    "logistictail": lambda m, s, x: special.expit((m - x) / s),
    "logisticden": lambda m, s, x: special.expit((x - m) / s) * special.expit((m - x) / s) / s,
    "invlogistic": lambda m, s, p: m + s * special.logit(p),
}.items():
    family.strict(_name, "n|nn", _logistic(_formula))
