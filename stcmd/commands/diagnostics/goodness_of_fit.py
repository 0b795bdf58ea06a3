"""estat gof: Pearson's, the Hosmer-Lemeshow and the deviance test."""

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.commands.diagnostics.observed_outcomes import (
    ALL,
    LOGIT_FIT,
    BinaryOutcomes,
    checked_cases,
)
from stcmd.data.formats import general
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.engines.families import POISSON
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.fitted import DevianceModel
from stcmd.estimation.models.binary import covariate_patterns
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import integer
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import aligned_statistics, count_text, fixed_text
from stcmd.output.text import BAR, Table, frame, result

_GROUPS = Option("Group", "the Hosmer-Lemeshow test, on so many quantiles", integer(2))
_TABLE = Option("Table", "show the observed and expected counts of each group")
_NEW_DATA = Option("OUTsample", "take the data to be others than those of the fit")
_SYNTAX: Syntax = {
    "qualifiers": "if in",
    "options": [
        _GROUPS,
        _TABLE,
        _NEW_DATA,
        ALL,
        Option("Pearson", "show Pearson's test; the default"),
    ],
    "notes": "The options are for logit and probit.",
    "stores": {
        "r(chi2), r(df), r(p), r(m), r(N)": "the test, its patterns or groups, and observations",
        "r(chi2_d), r(chi2_p), r(p_d), r(p_p)": "after poisson, the deviance and Pearson tests",
    },
}
_COLUMNS = ("Group", "Prob", "Obs_1", "Exp_1", "Obs_0", "Exp_0", "Total")


@command(
    "estat gof",
    "After logit, probit or poisson, test the goodness of fit",
    examples=[LOGIT_FIT + "estat gof, group(5) table"],
    shared=_SYNTAX,
)
@command("lfit", "The older name of estat gof", shared=_SYNTAX)
def goodness_of_fit(workspace: Workspace, call: Call) -> None:
    model = workspace.e.detail
    if isinstance(model, DevianceModel) and model.family is POISSON:
        _of_counts(workspace, call)
    else:
        _of_binary(workspace, call)


def _of_binary(workspace: Workspace, call: Call) -> None:
    own, out, asked = BinaryOutcomes.of(call), workspace.out, call[_GROUPS]
    p, weights = own.probabilities, own.weights
    if asked:
        cuts = percentiles(p, list(np.arange(1, asked) * 100 / asked), weights)
        groups = np.unique(np.searchsorted(cuts, p), return_inverse=True)[1]
    else:
        groups = covariate_patterns(own.cases)
    total, observed, expected = (np.bincount(groups, weights * v) for v in (1, own.outcomes, p))
    with np.errstate(invalid="ignore", divide="ignore"):
        chi2 = float(np.nansum((observed - expected) ** 2 / (expected * (1 - expected / total))))
    count = len(total)
    df = count - (0 if call[_NEW_DATA] else 2 if asked else int(workspace.e.scalars["rank"]))
    chance = upper_tail(chi2, df, None)
    if asked:
        out.line(f"note: obs collapsed on {asked} quantiles of estimated probabilities.")
    out.line()
    out.line(f"Goodness-of-fit test after {own.kind.lower()} model")
    out.line("Variable: ", result(workspace.e.macros["depvar"]))
    out.line()
    if call[_TABLE]:
        largest = np.zeros(count)
        np.maximum.at(largest, groups, p)
        if asked:
            out.line("  Table collapsed on quantiles of estimated probabilities")
            tops = np.append(cuts, p.max())
            largest = tops[np.searchsorted(tops, largest)]
        columns = [largest, observed, expected, total - observed, total - expected, total]
        out.table(_group_table(np.array(columns).T[np.argsort(largest, kind="stable")]))
        out.line()
    if asked and count < asked:
        out.note(f"Because of ties there are only {count} distinct quantiles.")
    rows = [
        ("Number of observations", count_text(total.sum())),
        (f"Number of {'groups' if asked else 'covariate patterns'}", count_text(count)),
        (
            ("Hosmer\N{EN DASH}Lemeshow" if asked else "Pearson") + f" chi2({df})",
            fixed_text(chi2, 2),
        ),
        ("Prob > chi2", fixed_text(chance)),
    ]
    out.table(aligned_statistics(rows))
    workspace.r = Results({"N": total.sum(), "m": count, "df": df, "chi2": chi2, "p": chance})


def _group_table(rows: Array) -> Table:
    texts = [
        [str(number), *map(format, row, (".4f", ".0f", ".1f", ".0f", ".1f", ".0f"))]
        for number, row in enumerate(rows, 1)
    ]
    widths = [max(map(len, column)) for column in zip(_COLUMNS, *texts, strict=True)]
    table, rule = Table(), "+".join("-" * (width + 2) for width in widths)
    table.add("  ", frame(f"+{'-' * len(rule)}+"))
    for number, cells in enumerate([list(_COLUMNS), *texts]):
        if number % 5 == 1:
            table.add("  ", frame(f"|{rule}|"))
        padded = (f" {cell:>{width}} " for cell, width in zip(cells, widths, strict=True))
        table.add("  ", BAR, *(part for text in padded for part in (result(text), BAR)))
    table.add("  ", frame(f"+{'-' * len(rule)}+"))
    return table


def _of_counts(workspace: Workspace, call: Call) -> None:
    for option in (_GROUPS, _TABLE, _NEW_DATA):
        if call.options[option.name]:
            raise StataError(198, f"option {option.name} not allowed after poisson")
    (cases, weights), out = checked_cases(call), workspace.out
    y, mean = cases.outcomes, POISSON.mean(cases.indexes[0])
    df = weights.sum() - workspace.e.scalars["rank"]
    tests = {
        "Deviance": 2 * weights @ (special.rel_entr(y, mean) - y + mean),
        "Pearson": weights @ ((y - mean) ** 2 / mean),
    }
    stored = {"df": df}
    for name, chi2 in tests.items():
        p = upper_tail(chi2, df, None)
        stored |= {f"chi2_{name[0].lower()}": chi2, f"p_{name[0].lower()}": p}
        out.line()
        out.line(f"{'':9}{name + ' goodness-of-fit':<24} = ", result(general(chi2).rjust(9)))
        out.line(f"{'':9}{f'Prob > chi2({df:.0f})':<24} = ", result(fixed_text(p).rjust(9)))
    workspace.r = Results(stored)
