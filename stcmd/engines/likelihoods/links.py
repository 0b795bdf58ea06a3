"""The link functions of generalised linear models."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.likelihoods.canonical import Logit
from stcmd.engines.likelihoods.probit import Probit

Function = Callable[[Array], Array]


@dataclass(frozen=True)
class Link:
    title: str
    formula: str  # in the mean u; {p} is u or u/n, and {q} is 1-u or n-u
    of_mean: Function
    mean: Function
    slope: Function
    curvature: Function


def link_named(name: str, parameter: float = 0.0) -> Link:
    """`parameter` is the power, or for nbinomial the dispersion."""
    if name in ("identity", "log") or (name == "power" and parameter in (0, 1)):
        return _log() if name == "log" or (name == "power" and not parameter) else _power(1.0)
    if name == "power":
        return _power(parameter)
    if name == "logit" or (name == "opower" and not parameter):
        own = Logit()
        return Link(
            "Logit", "ln(u/({q}))", special.logit, own.mean, own.mean_slope, own.mean_curvature
        )
    if name == "probit":
        normal = Probit()
        functions = normal.mean, normal.mean_slope, normal.mean_curvature
        return Link("Probit", "invnorm({p})", special.ndtri, *functions)
    others = {"cloglog": _complementary_log_log, "loglog": _log_log, "logc": _log_complement}
    if name in others:
        return others[name]()
    return _odds_power(parameter) if name == "opower" else _negative_binomial(parameter)


def _log() -> Link:
    return Link("Log", "ln({p})", np.log, np.exp, np.exp, np.exp)


def _power(power: float) -> Link:
    if power == 1:
        return Link("Identity", "{p}", lambda u: u, lambda x: x, np.ones_like, np.zeros_like)
    a = 1 / power
    title, formula = (
        ("Reciprocal", "1/{p}") if power == -1 else (f"Power({power:g})", f"({{p}})^({power:g})")
    )
    return Link(
        title,
        formula,
        lambda u: u**power,
        lambda x: x**a,
        lambda x: a * x ** (a - 1),
        lambda x: a * (a - 1) * x ** (a - 2),
    )


def _complementary_log_log() -> Link:
    return Link(
        "Complementary log\N{EN DASH}log",
        "ln(-ln(1-{p}))",
        lambda u: np.log(-np.log1p(-u)),
        lambda x: -np.expm1(-np.exp(x)),
        lambda x: np.exp(x - np.exp(x)),
        lambda x: -np.exp(x - np.exp(x)) * np.expm1(x),
    )


def _log_log() -> Link:
    mirror = _complementary_log_log()
    return Link(
        "Log\N{EN DASH}log",
        "-ln(-ln({p}))",
        lambda u: -np.log(-np.log(u)),
        lambda x: np.exp(-np.exp(-x)),
        lambda x: mirror.slope(-x),
        lambda x: -mirror.curvature(-x),
    )


def _log_complement() -> Link:
    def falling(x: Array) -> Array:
        return -np.exp(x)

    return Link(
        "Log complement",
        "ln(1-{p})",
        lambda u: np.log1p(-u),
        lambda x: -np.expm1(x),
        falling,
        falling,
    )


def _odds_power(power: float) -> Link:
    def mean(x: Array) -> Array:
        return special.expit(np.log1p(power * x) / power)

    def slope(x: Array) -> Array:
        return mean(x) * (1 - mean(x)) / (1 + power * x)

    return Link(
        f"Odds power({power:g})",
        f"((u/({{q}}))^({power:g})-1)/{power:g}",
        lambda u: np.expm1(power * special.logit(u)) / power,
        mean,
        slope,
        lambda x: slope(x) * (1 - 2 * mean(x) - power) / (1 + power * x),
    )


def _negative_binomial(dispersion: float) -> Link:
    def mean(x: Array) -> Array:
        return 1 / (dispersion * np.expm1(-x))

    def slope(x: Array) -> Array:
        return mean(x) * (1 + dispersion * mean(x))

    return Link(
        "Neg. Binomial",
        f"ln(u/(u+{1 / dispersion:g}))",
        lambda u: np.log(u / (u + 1 / dispersion)),
        mean,
        slope,
        lambda x: slope(x) * (1 + 2 * dispersion * mean(x)),
    )
