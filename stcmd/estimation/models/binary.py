"""Fitted models of a binary outcome."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.likelihoods.canonical import Logit
from stcmd.errors import StataError
from stcmd.estimation.fitted import NO_OFFSET, Cases, DevianceModel, Prediction
from stcmd.estimation.indexes import offset_values
from stcmd.estimation.models.linear import HAT, LEVERAGE, RESIDUALS, STANDARDISED
from stcmd.estimation.models.means import PROBABILITY, MeanModel
from stcmd.estimation.perfect_prediction import Rule
from stcmd.estimation.sample import estimation_weights
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates

PLAIN_PROBABILITY = replace(PROBABILITY, argument=None, bare=None)
RULE_OPTIONS = [
    Option("RULEs", "after logit, give 0 or 1 where the outcome was predicted perfectly"),
    Option("asif", "after logit, use the coefficients there too"),
]
_DEVIANCE = Option("DEviance", "deviance residuals, after logit")
PATTERN_LABELS = {
    RESIDUALS: "Pearson residual",
    STANDARDISED: "Standardized Pearson residual",
    LEVERAGE: "Leverage",
    HAT: "Leverage",
    _DEVIANCE: "Deviance residual",
    Option("DBeta", "Pregibon's influence statistic, after logit"): "Pregibon's dbeta",
    Option("DX2", "the fall in Pearson's chi-squared without the pattern, after logit"): "H-L dX^2",
    Option("DDeviance", "the fall in the deviance without the pattern, after logit"): "H-L dD",
    Option("NUmber", "the number of the covariate pattern, after logit"): "Covariate pattern",
}
_WITHOUT_LEVERAGE = ("residuals", "deviance", "number")


@dataclass(frozen=True)
class BinaryModel(MeanModel):
    rules: tuple[Rule, ...]  # the variables that predicted the outcome perfectly

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        label = f"Pr({e.macros['depvar']})"
        return [
            Prediction(PLAIN_PROBABILITY, label, self.mean),
            *self.index_predictions(),
            self._by_pattern(_DEVIANCE),
        ]

    def modifiers(self) -> Sequence[Option]:
        return [NO_OFFSET, *RULE_OPTIONS]

    def outcomes(self, cases: Cases) -> Array:
        return np.sign(np.abs(cases.outcomes))

    def predict(self, prediction: Prediction, cases: Cases) -> Array:
        """Rows that were predicted perfectly get no value, or with `rules` their outcome."""
        values, options = prediction.values(cases), cases.options
        if options["rules"] and (options["asif"] or prediction.option is not PLAIN_PROBABILITY):
            raise StataError(198, "option rules is allowed only with pr")
        for rule in () if options["asif"] else reversed(self.rules):
            known = rule.outcomes(rule.column.values(cases.data, cases.rows))
            values = np.where(np.isnan(known), values, known if options["rules"] else np.nan)
        return values

    def _by_pattern(self, option: Option) -> Prediction:
        compute = partial(self._diagnostic, "leverage" if option is HAT else option.name)
        return Prediction(option, PATTERN_LABELS[option], compute=compute)

    def _diagnostic(self, statistic: str, cases: Cases) -> Array:
        """Of the estimation sample, and shared by rows with the same covariates."""
        macros = cases.e.macros
        if macros.get("wtype", "fweight") != "fweight":
            raise StataError(198, f"option {statistic} not allowed", "it takes only fweights")
        if "vcetype" in macros and statistic not in _WITHOUT_LEVERAGE:
            hint = "it needs conventional standard errors"
            raise StataError(198, f"option {statistic} not allowed", hint)
        for modifier in self.modifiers():
            if cases.options[modifier.name]:
                raise StataError(198, f"option {modifier.name} not allowed")
        used = cases.in_estimation_sample()
        weights, patterns = estimation_weights(used.workspace, used.rows), covariate_patterns(used)
        trials = np.bincount(patterns, weights)[patterns]
        successes = np.bincount(patterns, weights * self.outcomes(used))[patterns]
        p, values = self.likelihood.mean(used.indexes[0]), np.full(cases.data.nobs, np.nan)
        leverage = trials * p * (1 - p) * used.index_variance
        with np.errstate(divide="ignore", invalid="ignore"):
            found = _diagnostics(trials, successes, p, leverage) | {"number": patterns + 1}
        values[used.rows] = found[statistic]
        return values[cases.rows]


class LogitModel(BinaryModel, DevianceModel):
    likelihood = Logit()
    family = Logit.family

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        more = (option for option in PATTERN_LABELS if option is not _DEVIANCE)
        return [*super().predictions(e), *map(self._by_pattern, more)]


def covariate_patterns(cases: Cases) -> Array:
    """A number, from 0, that rows with the same regressors and offset share."""
    e, data, rows = cases.e, cases.data, cases.rows
    keys = [column.values(data, rows) for column in e.columns if not column.status]
    keys.append(np.zeros(len(rows)) + offset_values(e.macros.get("offset", ""), data, rows))
    return np.unique(np.array(keys).T, axis=0, return_inverse=True)[1].ravel()


def _diagnostics(trials: Array, successes: Array, p: Array, leverage: Array) -> dict[str, Array]:
    expected, room = trials * p, np.where(leverage < 1 - 1e-8, 1 - leverage, np.nan)
    pearson = (successes - expected) / np.sqrt(expected * (1 - p))
    halves = special.rel_entr(successes, expected)
    halves += special.rel_entr(trials - successes, trials - expected)
    deviance = np.sign(pearson) * np.sqrt(2 * np.maximum(halves, 0))
    return {
        "residuals": pearson,
        "rstandard": pearson / np.sqrt(room),
        "leverage": leverage,
        "deviance": deviance,
        "dbeta": pearson**2 * leverage / room**2,
        "dx2": pearson**2 / room,
        "ddeviance": deviance**2 / room,
    }
