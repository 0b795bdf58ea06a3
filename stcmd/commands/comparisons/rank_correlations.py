"""spearman and ktau."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.comparisons import shared
from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.engines.descriptive.ranks import kendall_tau, spearman_rho
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option, Syntax, Varlist
from stcmd.language.parsing.options import choice, one_of, real
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import aligned_statistics, count_text, fixed_text
from stcmd.output.layouts.triangle import lower_triangle
from stcmd.output.text import result
from stcmd.summaries.pairs import adjusted_for_pairs, correlation_p

_SYNTAX: Syntax = {**shared.ON_A_SAMPLE, "varlist": Varlist(0, None, True, all_by_default=True)}
_COEFFICIENTS = ("rho", "taua", "taub")


def _options(*statistics: str) -> list[Option]:
    def read(text: str, workspace: Workspace) -> list[str]:
        return [choice(*statistics).read(word, workspace) for word in text.split()]

    return [
        Option(
            "STATs", "what the matrix shows, of " + ", ".join(statistics), Argument("list", read)
        ),
        Option("Print", "show only those with a p-value of at most #", real(0, 1)),
        Option("STar", "star those with a p-value of at most #", real(0, 1)),
        Option("Bonferroni", "adjust the p-values by Bonferroni's rule"),
        Option("SIDak", "adjust them by Šidák's"),
        Option("pw", "use for each pair all the rows where neither is missing"),
        Option("MATrix", "show a matrix even for two variables"),
    ]


@command(
    "spearman",
    "Spearman's rank correlations",
    _SYNTAX,
    options=_options("rho", "obs", "p"),
    notes="The p-value is that of Student's t with n - 2 degrees of freedom.",
    stores={
        "r(N), r(rho), r(p)": "for the last pair of variables",
        "r(Nobs), r(Rho), r(P)": "for all pairs",
    },
    examples=["sysuse auto\nspearman mpg weight\nspearman mpg weight rep78, pw stats(rho p)"],
)
def spearman(workspace: Workspace, call: Call) -> None:
    counts, rho = _for_pairs(
        call, lambda x, y: [1.0 if x is y and np.ptp(x) else spearman_rho(x, y)], 1
    )
    p = adjusted_for_pairs(correlation_p(rho, counts), call.options)
    rows = [
        ("Number of observations", count_text(counts[0, 1])),
        ("Spearman's rho", fixed_text(rho[0, 1])),
    ]
    _show(call, {"rho": rho, "obs": counts, "p": p}, rows, "Prob")
    workspace.r = _results(call, {"N Nobs": counts, "rho Rho": rho, "p P": p})


@command(
    "ktau",
    "Kendall's rank correlations",
    _SYNTAX,
    options=_options("taua", "taub", "score", "se", "obs", "p"),
    notes="The standard error allows for ties, and the p-value has a continuity correction.",
    stores={
        "r(N), r(tau_a), r(tau_b), r(score), r(se_score), r(p)": "for the last pair of variables",
        "r(Nobs), r(Tau_a), r(Tau_b), r(Score), r(Se_Score), r(P)": "for all pairs",
    },
    examples=["sysuse auto\nktau mpg rep78"],
)
def ktau(workspace: Workspace, call: Call) -> None:
    counts, a, b, score, error, p = _for_pairs(call, lambda x, y: astuple(kendall_tau(x, y)), 5)
    p = adjusted_for_pairs(p, call.options)
    rows = [
        ("Number of obs", count_text(counts[0, 1])),
        ("Kendall's tau-a", fixed_text(a[0, 1])),
        ("Kendall's tau-b", fixed_text(b[0, 1])),
        ("Kendall's score", format_value(score[0, 1], "%16.0f").strip()),
        ("SE of score", format_value(error[0, 1], "%16.3f").strip()),
    ]
    shown = {"taua": a, "taub": b, "score": score, "se": error, "obs": counts, "p": p}
    _show(call, shown, rows, "Prob > |z|")
    stored = {"N Nobs": counts, "tau_a Tau_a": a, "tau_b Tau_b": b, "score Score": score}
    workspace.r = _results(call, stored | {"se_score Se_Score": error, "p P": p})


def _for_pairs(call: Call, measure: Callable[[Array, Array], Sequence[float]], size: int) -> Array:
    """A matrix of the numbers of observations, and one for each of `size` measures."""
    one_of(call.options, "bonferroni", "sidak")
    if len(call.varlist) < 2:
        raise StataError(102, "too few variables specified")
    sample = call.sample([] if call.options["pw"] else call.varlist)
    if not sample.count:
        raise no_observations()
    columns = [call.workspace.data[name].doubles(sample.rows) for name in call.varlist]
    found = np.full((size + 1, len(columns), len(columns)), np.nan)
    for i, j in combinations_with_replacement(range(len(columns)), 2):
        rows = (columns[i] < MISSING) & (columns[j] < MISSING)
        x = columns[i][rows]
        found[0, i, j] = found[0, j, i] = len(x)
        if len(x):
            found[1:, i, j] = found[1:, j, i] = measure(x, x if i == j else columns[j][rows])
    return found


def _show(
    call: Call, matrices: Mapping[str, Array], rows: list[tuple[str, str]], p_name: str
) -> None:
    """As a matrix; or for two variables, as these `rows` and a test."""
    out, options, p = call.workspace.out, call.options, matrices["p"]
    out.line()
    if len(p) == 2 and not any(options[name] for name in ("matrix", "stats", "print", "star")):
        out.table(aligned_statistics(rows))
        out.line()
        out.line("Test of H0: {} and {} are independent".format(*call.varlist))
        out.line(
            p_name.rjust(max(len(label) for label, _ in rows)) + " = ", result(fixed_text(p[0, 1]))
        )
        return
    counts = matrices["obs"][np.tril_indices(len(p))]
    if np.ptp(counts):
        out.line("Number of observations:")
        for name, count in (
            ("min", counts.min()),
            ("avg", int(counts.mean())),
            ("max", counts.max()),
        ):
            out.line(f"{name:>25} = ", result(count_text(count)))
    else:
        out.line("Number of observations = ", result(count_text(counts[0])))

    def cell(name: str, i: int, j: int) -> str:
        hidden = i != j and options["print"] is not None and not p[i, j] <= options["print"]
        if hidden or (i == j and name == "p"):
            return ""
        starred = (
            name in _COEFFICIENTS and options["star"] is not None and p[i, j] <= options["star"]
        )
        style = {"obs": "%8.0f", "score": "%8.0f", "se": "%8.0g"}.get(name, "%8.4f")
        return format_value(matrices[name][i, j], style) + "*" * bool(starred)

    names = options["stats"] or list(matrices)[:1]
    lines: list[Callable[[int, int], str]] = [partial(cell, name) for name in names]
    if len(names) > 1:
        out.line("Key: " + ", ".join(names))
        lines.append(lambda i, j: "")
    out.table(lower_triangle(call.varlist, lines, out.linesize))


def _results(call: Call, matrices: Mapping[str, Array]) -> Results:
    """Each key is the name of the last pair's scalar, then that of the matrix."""
    stored: dict[str, Stored] = {}
    for names, values in matrices.items():
        scalar, matrix = names.split()
        stored |= {scalar: values[-1, -2], matrix: Matrix.of(values, call.varlist, call.varlist)}
    return Results(stored)
