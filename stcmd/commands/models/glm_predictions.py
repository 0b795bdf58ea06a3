"""What predict computes after logit, logistic and poisson."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.commands.models.linear_predictions import FittedIndex
from stcmd.commands.models.perfect_prediction import Rule
from stcmd.commands.results.predict import linear_index, outcome_values, statistic_of
from stcmd.data.missing import missing_to_nan
from stcmd.engines.families import LOGIT, Family
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.values import numeric
from stcmd.language.workspace import Workspace

_SHARED = {
    "xb": "Linear prediction",
    "stdp": "S.E. of the prediction",
    "score": "Equation-level score",
}
_BY_PATTERN = {
    "residuals": "Pearson residual",
    "rstandard": "Standardized Pearson residual",
    "leverage": "Leverage",
    "deviance": "Deviance residual",
    "dbeta": "Pregibon's dbeta",
    "dx2": "H-L dX^2",
    "ddeviance": "H-L dD",
    "number": "Covariate pattern",
}
_WITHOUT_LEVERAGE = ("residuals", "deviance", "number")
_COUNTS = {"n": "Predicted number of events", "ir": "Predicted incidence rate"}


@dataclass(frozen=True)
class GlmModel(FittedIndex):
    family: Family
    rules: tuple[Rule, ...]

    def prediction_label(self, call: Call) -> str:
        probability = f"Pr({call.workspace.e.macros['depvar']})"
        if isinstance(call.options["pr"], str):
            probability = f"Pr({call.workspace.e.macros['depvar']}={call.options['pr']})"
        return (_SHARED | _BY_PATTERN | _COUNTS).get(self._statistic(call), probability)

    def predict(self, workspace: Workspace, call: Call, rows: Array) -> Array:
        statistic = self._statistic(call)
        if not statistic_of(call, [statistic], "", self._modifiers):
            meaning = self.prediction_label(call).replace("Predicted", "predicted")
            workspace.out.line(f"(option {statistic} assumed; {meaning})")
        if statistic in _BY_PATTERN:
            return self._by_pattern(workspace, call, statistic)[rows]
        with_offset = statistic != "ir" and not call.options["nooffset"]
        index = linear_index(workspace, rows, with_offset)
        if statistic == "xb":
            values = index
        elif statistic == "stdp":
            values = np.where(
                np.isnan(index), np.nan, np.sqrt(self.index_variance(workspace, rows))
            )
        elif statistic == "score":
            values = self._outcomes(workspace, rows) - self.family.mean(index)
        elif statistic == "pr" and self.family is not LOGIT:
            values = _count_probability(call, rows, self.family.mean(index))
        else:
            values = self.family.mean(index)
        return self._under_rules(call, rows, values, statistic)

    @property
    def _modifiers(self) -> tuple[str, ...]:
        return ("nooffset", "rules", "asif") if self.family is LOGIT else ("nooffset",)

    def _statistic(self, call: Call) -> str:
        if self.family is not LOGIT:
            return statistic_of(call, [*_SHARED, *_COUNTS, "pr"], "n", self._modifiers)
        if isinstance(call.options["pr"], str):
            raise StataError(198, "option pr() not allowed")
        return statistic_of(call, [*_SHARED, *_BY_PATTERN, "pr"], "pr", self._modifiers)

    def _outcomes(self, workspace: Workspace, rows: Array) -> Array:
        y = outcome_values(workspace, rows)
        return np.sign(np.abs(y)) if self.family is LOGIT else y

    def _under_rules(self, call: Call, rows: Array, values: Array, statistic: str) -> Array:
        """Rows that were predicted perfectly get no value, or with `rules` their outcome."""
        if call.options["rules"] and (call.options["asif"] or statistic != "pr"):
            raise StataError(198, "option rules is allowed only with pr")
        for rule in () if call.options["asif"] else reversed(self.rules):
            known = rule.outcomes(rule.column.values(call.workspace.data, rows))
            values = np.where(np.isnan(known), values, known if call.options["rules"] else np.nan)
        return values

    def _by_pattern(self, workspace: Workspace, call: Call, statistic: str) -> Array:
        """Diagnostics of the estimation sample, shared by rows with the same covariates."""
        data, macros = workspace.data, workspace.e.macros
        if macros.get("wtype", "fweight") != "fweight":
            raise StataError(198, f"option {statistic} not allowed", "it takes only fweights")
        if "vcetype" in macros and statistic not in _WITHOUT_LEVERAGE:
            hint = "it needs conventional standard errors"
            raise StataError(198, f"option {statistic} not allowed", hint)
        statistic_of(call, [statistic], "")
        rows = np.flatnonzero(data.marked(workspace.e.sample))
        index, y = linear_index(workspace, rows), self._outcomes(workspace, rows)
        weights = np.ones(len(rows))
        if "wexp" in macros:
            weights = numeric(evaluate_column(macros["wexp"][1:], call.scope(rows)))
        keys = [column.values(data, rows) for column in self.slopes]
        keys.append(data[macros["offset"]].doubles(rows) if "offset" in macros else 0 * index)
        patterns = np.unique(np.array(keys).T, axis=0, return_inverse=True)[1].ravel()
        trials = np.bincount(patterns, weights)[patterns]
        successes, p = np.bincount(patterns, weights * y)[patterns], self.family.mean(index)
        values = np.full(data.nobs, np.nan)
        leverage = trials * p * (1 - p) * self.index_variance(workspace, rows)
        with np.errstate(divide="ignore", invalid="ignore"):
            found = _diagnostics(trials, successes, p, leverage) | {"number": patterns + 1}
        values[rows] = found[statistic]
        return values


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


def _count_probability(call: Call, rows: Array, means: Array) -> Array:
    """pr(n) or pr(a, b), where a missing b means no upper limit."""
    typed = call.options["pr"]
    bounds = typed.split(",") if isinstance(typed, str) else []
    if len(bounds) not in (1, 2):
        raise StataError(198, "option pr not allowed", "after poisson it takes pr(n) or pr(a,b)")
    low, *rest = (missing_to_nan(numeric(evaluate_column(b, call.scope(rows)))) for b in bounds)
    high = rest[0] if rest else low
    if any(((bound < 0) | (bound % 1 > 0)).any() for bound in (low, high)):
        raise StataError(198, "option pr() takes counts", "a count is a whole number from 0 up")
    if not rest:
        return np.exp(special.xlogy(low, means) - means - special.gammaln(low + 1))
    from_low = np.where(low == 0, 1.0 + 0 * means, special.pdtrc(np.maximum(low - 1, 0), means))
    beyond = np.where(np.isnan(high), 0, special.pdtrc(high, means))
    return np.where(high < low, np.nan, from_low - beyond)
