"""The option mcompare(), and the statistics of a report under it."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.regression.multiple_comparisons import Family, comparison_p, critical_values
from stcmd.engines.regression.wald import coefficient_statistics
from stcmd.errors import StataError
from stcmd.estimation.margins.report import Report
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.options import choice
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace

_GENERAL = ("NOADJust", "BONferroni", "SIDak", "SCHeffe")
_FOR_PAIRS = ("TUKey", "snk", "DUNCan", "DUNNett")
_FOR_BALANCED_PAIRS = ("snk", "duncan", "dunnett")


@dataclass(frozen=True)
class Adjustment:
    method: str = "noadjust"
    across_terms: bool = False

    @property
    def title(self) -> str:
        return {"noadjust": "Unadjusted", "snk": "SNK"}.get(self.method, self.method.capitalize())

    @property
    def adjusts(self) -> bool:
        return self.method != "noadjust"

    @property
    def needs_equal_variances(self) -> bool:
        return self.method in map(str.lower, _FOR_PAIRS)


def _option(spellings: tuple[str, ...]) -> Option[Adjustment]:
    def read(text: str, workspace: Workspace) -> Adjustment:
        word, *rest = text.replace(",", " ").split() or [""]
        method = choice(*spellings).read(word, workspace)
        takes_all = method in ("bonferroni", "sidak")
        if rest and not (takes_all and len(rest) == 1 and abbreviates(rest[0], "ADJUSTALL")):
            raise ValueError("only adjustall may follow, and only bonferroni or sidak")
        return Adjustment(method, bool(rest))

    names = "|".join(map(str.lower, spellings))
    meaning = "adjust p-values and intervals for making several comparisons"
    return Option("MCOMPare", meaning, Argument(f"{names} [adjustall]", read), Adjustment())


MCOMPARE, MCOMPARE_PAIRS = _option(_GENERAL), _option(_GENERAL + _FOR_PAIRS)


def report_statistics(
    report: Report, level: float, adjustment: Adjustment, exponentiate: bool = False
) -> Array:
    """The rows of r(table)."""
    errors = np.sqrt(np.maximum(report.variance.diagonal(), 0))
    table = coefficient_statistics(report.values, errors, report.freedom, level, exponentiate)
    if not adjustment.adjusts:
        return table
    families = np.array([row.family * (not adjustment.across_terms) for row in report.rows])
    for number in np.unique(families[errors > 0]):
        own = np.flatnonzero((families == number) & (errors > 0))
        if adjustment.method in _FOR_BALANCED_PAIRS and np.ptp(errors[own]) > 1e-6 * errors[own[0]]:
            message = f"method {adjustment.method} requires balanced data"
            raise StataError(498, message, "tukey and sidak allow groups of unequal size")
        rank = OrderedCholesky(report.variance[np.ix_(own, own)]).rank
        spans = np.array([report.rows[j].span for j in own])
        family = Family(len(own), rank, report.rows[own[0]].groups, spans)
        table[3, own] = comparison_p(table[2, own], adjustment.method, family, report.freedom)
        table[7, own] = critical_values(level, adjustment.method, family, report.freedom)
        limits = report.values[own] + np.array([[-1], [1]]) * table[7, own] * errors[own]
        table[4:6, own] = np.exp(limits) if exponentiate else limits
    return table
