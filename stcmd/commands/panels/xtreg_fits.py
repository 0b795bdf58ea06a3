"""The three fits of xtreg, each with its entries of e()."""

import math
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column
from stcmd.engines.regression.absorbing import Absorber, Effect
from stcmd.engines.regression.least_squares import LinearIndex
from stcmd.engines.regression.panels import Panels, between, effect_variance, quasi_demeaned_fit
from stcmd.engines.regression.wald import upper_tail
from stcmd.engines.sandwich import Sampling
from stcmd.errors import StataError
from stcmd.estimation.absorbed.within import (
    Within,
    engine_weights,
    f_of_effects,
    fit_within,
    within,
    within_summary,
)
from stcmd.estimation.linear_summary import fit_summary, ratio
from stcmd.estimation.sample import ModelSample, only_kept
from stcmd.language.results import Stored

Fit = tuple[LinearIndex, list[Column], dict[str, Stored]]
_NO_SPREAD = 1e-12  # of a standard deviation, as a share of the overall one


@dataclass(frozen=True)
class PanelData:
    rows: ModelSample
    panels: Panels
    depvar: str
    columns: list[Column]

    def within(self) -> Within:
        effect = Effect(self.panels.codes, len(self.panels.sizes))
        absorber = Absorber([effect], engine_weights(self.rows))
        return within(self.rows, absorber, self.depvar, self.columns)

    def index(self, fit: LinearIndex, columns: list[Column]) -> Array:
        """xb, up to a constant."""
        return self.rows.design(columns).times(fit.coefficients[:-1])

    def sizes(self) -> dict[str, Stored]:
        sampling = self.rows.sampling
        sizes = np.bincount(self.panels.codes, sampling.weights if sampling.replicated else None)
        return {
            "N": sampling.whole_nobs,
            "N_g": len(sizes),
            "g_min": sizes.min(),
            "g_avg": sizes.mean(),
            "g_max": sizes.max(),
            "Tbar": self.panels.harmonic_size,
            "Tcon": float(sizes.min() == sizes.max()),
        }

    def no_error_within(self) -> StataError:
        hint = "no error is left within panels; use xtreg, be"
        return StataError(459, f"{self.depvar} has no variation of its own within panels", hint)

    def described(self, index: Array) -> dict[str, Stored]:
        """The panels' sizes, and the squared correlations of the index with the outcome."""
        panels, weights = self.panels, self.rows.sampling.weights
        both = np.array([self.rows.values(self.depvar), index])
        both -= both.mean(axis=1, keepdims=True)
        means, least = np.array([panels.means(x) for x in both]), _NO_SPREAD * both.std(axis=1)
        return {
            **self.sizes(),
            "r2_w": _correlation(both - means[:, panels.codes], weights, least) ** 2,
            "r2_b": _correlation(means, panels.means(weights), least) ** 2,
            "r2_o": _correlation(both, weights, least) ** 2,
        }


def _correlation(pair: Array, weights: Array, least: Array | float = 0.0) -> float:
    covariance = np.cov(pair, aweights=weights, ddof=0)
    spreads = np.sqrt(covariance.diagonal())
    return float(covariance[0, 1] / spreads.prod()) if (spreads > least).all() else math.nan


def _components(effect_variance: float, error_variance: float) -> dict[str, Stored]:
    total = effect_variance + error_variance
    return {
        "sigma_u": effect_variance**0.5,
        "sigma_e": error_variance**0.5,
        "sigma": total**0.5,
        "rho": ratio(effect_variance, total),
    }


def fixed_effects(model: PanelData, count_effects: bool) -> Fit:
    rows, panels, own = model.rows, model.panels, model.within()
    count, clustered = len(panels.sizes), rows.vce.robust
    costly = count - 1 if count_effects or not clustered else 0
    fit, columns = fit_within(rows, own, model.columns, costly)
    summary, index = within_summary(rows, own, fit, count), model.index(fit, columns)
    effects = panels.means(rows.values(model.depvar) - index)
    r2 = ratio(fit.model_squares, fit.model_squares + fit.residual_squares)
    freedom = summary["N"] - len(fit.kept) - 1 - costly
    stored: dict[str, Stored] = {
        **summary,
        **model.described(index),
        **_components(effects.var(ddof=1) if count > 1 else math.nan, summary["rmse"] ** 2),
        "r2": r2,
        "r2_w": r2,
        "r2_a": 1 - (1 - r2) * ratio(summary["N"] - 1, freedom),
        "rmse": ratio(fit.residual_squares, max(freedom, 0)) ** 0.5,
        "mss": fit.model_squares,
        "df_m": summary["df_m"] + costly,
        "df_b": summary["df_m"],
        "df_a": count - 1,
        "corr": _correlation(np.array([effects[panels.codes], index]), rows.sampling.weights),
        "title": "Fixed-effects (within) regression",
    }
    if not clustered:
        f = f_of_effects(rows, model.depvar, columns, summary, count - 1)
        stored |= {"F_f": f, "p_f": upper_tail(f, count - 1, summary["df_r"])}
    return fit, columns, stored


def between_effects(model: PanelData, by_size: bool) -> Fit:
    rows, panels = model.rows, model.panels
    fit, _ = between(panels, rows.design(model.columns), rows.values(model.depvar), by_size)
    columns = only_kept(model.columns, fit.kept)
    summary = fit_summary(fit, Sampling(np.ones(len(panels.sizes))), robust=False)
    stored: dict[str, Stored] = {
        **summary,
        **model.described(model.index(fit, columns)),
        "r2_b": summary["r2"],
        "p": upper_tail(summary["F"], summary["df_m"], summary["df_r"]),
        "typ": "WLS" * by_size,
        "title": "Between regression (regression on group means)",
    }
    return fit, columns, stored


def random_effects(model: PanelData, small_sample: bool) -> Fit:
    rows, panels = model.rows, model.panels
    design, y = rows.design(model.columns), rows.values(model.depvar)
    inner, _ = fit_within(rows, model.within(), model.columns, 0)
    freedom = len(y) - len(panels.sizes) - len(inner.kept)
    errors = inner.residual_squares / freedom if freedom > 0 else math.nan
    effects = effect_variance(panels, design, y, errors, small_sample)
    if math.isnan(effects + errors):
        hint = "random effects need more panels than coefficients, and repeated observations"
        raise StataError(2001, "insufficient observations", hint)
    if not errors:
        raise model.no_error_within()
    theta = 1 - np.sqrt(errors / (panels.sizes * effects + errors))
    vce = "robust" if rows.vce.robust else "ols"
    fit, rss = quasi_demeaned_fit(design, y, rows.sampling, vce, panels, theta)
    columns, (wald, tested) = only_kept(model.columns, fit.kept), fit.test_of_slopes()
    stored: dict[str, Stored] = {
        **model.described(model.index(fit, columns)),
        **_components(effects, errors),
        "df_m": tested,
        "chi2": wald,
        "p": upper_tail(wald, tested, None),
        "rmse": ratio(rss, len(y) - len(fit.kept) - 1) ** 0.5,
        "rank": fit.rank,
        "chi2type": "Wald",
        "sa": "sa" * small_sample,
        "title": "Random-effects GLS regression",
    }
    if stored["Tcon"]:
        return fit, columns, stored | {"theta": theta[0]}
    quantiles = np.percentile(theta, [0, 5, 50, 95, 100], method="averaged_inverted_cdf")
    names = ("thta_min", "thta_5", "thta_50", "thta_95", "thta_max")
    return fit, columns, stored | dict(zip(names, quantiles, strict=True))
