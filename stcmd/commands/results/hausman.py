"""hausman: comparing a consistent estimator with an efficient one."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY
from stcmd.data.formats import general
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficients_and_variance
from stcmd.estimation.store import ACTIVE, find_estimates
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import integer, one_of
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import fitted
from stcmd.output.layouts.model_header import statistic_and_p
from stcmd.output.text import BAR, Table, result

_ZERO = 1e-7  # of an eigenvalue, in units of the consistent estimator's variances


@command(
    "hausman",
    "Test whether two estimators of the same coefficients differ systematically",
    usage="consistent [efficient]",
    options=[
        Option("Constant", "compare the constants too"),
        Option("Alleqs", "compare all equations, and not only the first"),
        Option("SIGmamore", "base both variances on the efficient model's error variance"),
        Option("SIGMALess", "base both on the consistent model's"),
        Option("df", "the degrees of freedom, in place of the rank", integer(1)),
        Option("force", "test even with robust errors or sampling weights"),
    ],
    notes="The names are those of stored estimates; the default for the second is the last model.",
    stores={"r(chi2), r(df), r(p), r(rank)": "the test, and the rank of the variance"},
    examples=[
        "sysuse mroz\nivregress 2sls lwage exper (educ = motheduc)\nestimates store iv\n"
        "regress lwage exper educ\nhausman iv ., sigmamore"
    ],
)
def hausman(workspace: Workspace, call: Call) -> None:
    words, out = call.arguments.body.split(), workspace.out
    models = [found for word in [*words, ACTIVE][:2] for found in find_estimates(workspace, word)]
    if len(words) not in (1, 2) or len(models) != 2 or models[0][0] == models[1][0]:
        raise StataError(198, "hausman takes the names of two different estimates")
    names, both = zip(*models, strict=True)
    if not call.options["force"] and any(
        e.macros.get("vce") in ("robust", "cluster") for e in both
    ):
        message = "hausman cannot be used with vce(robust), vce(cluster cvar), or p-weighted data"
        raise StataError(198, message, "neither estimator is then efficient")
    places = [_places(e, call) for e in both]
    common = [key for key in places[0] if key in places[1]]
    if not common:
        raise StataError(498, "no coefficients in common")
    b, variances = [], []
    for e, own, scale in zip(both, places, _scales(call, both), strict=True):
        chosen, (estimates, variance) = [own[key] for key in common], coefficients_and_variance(e)
        b.append(estimates[chosen])
        variances.append(scale * variance[np.ix_(chosen, chosen)])
    difference, spread = b[0] - b[1], variances[0] - variances[1]
    units = np.sqrt(variances[0].diagonal())
    values, vectors = np.linalg.eigh(spread / np.outer(units, units))
    kept = np.abs(values) > _ZERO
    chi2 = float(((difference / units) @ vectors[:, kept]) ** 2 @ (1 / values[kept]))
    tested = call.options["df"] or int(kept.sum())
    p = upper_tail(chi2, tested, None)
    errors = np.sqrt(np.where(spread.diagonal() > 0, spread.diagonal(), np.nan))
    out.line()
    out.table(_table([key[1] for key in common], names, np.array([*b, difference, errors]).T))
    commands = [e.macros.get("cmd", "") for e in both]
    out.line(f"b = Consistent under H0 and Ha; obtained from {commands[0]}.".rjust(78))
    out.line(
        f"B = Inconsistent under Ha, efficient under H0; obtained from {commands[1]}.".rjust(78)
    )
    out.line()
    out.line("Test of H0: Difference in coefficients not systematic")
    out.line()
    out.table(statistic_and_p(f"chi2({tested})", chi2, "Prob > chi2", p))
    workspace.r = Results({"chi2": chi2, "df": tested, "p": p, "rank": int(kept.sum())})
    text = "V_b - V_B is not positive definite, so the test is unreliable; try option sigmamore."
    advise(workspace, [Advice("not_positive_definite", text)] * bool(values[0] < -_ZERO), "r")


def _places(e: Estimates, call: Call) -> dict[tuple[str, str], int]:
    coefficients_and_variance(e)
    everywhere = call.options["alleqs"]
    return {
        (equation * everywhere, column.name): place
        for place, (equation, column) in enumerate(zip(e.equations, e.columns, strict=True))
        if not column.status
        and equation != ANCILLARY
        and (column.parts or call.options["constant"])
        if everywhere or equation == e.equations[0]
    }


def _scales(call: Call, both: tuple[Estimates, ...]) -> list[float]:
    option = one_of(call.options, "sigmamore", "sigmaless")
    if not option:
        return [1.0, 1.0]
    deviations = [e.scalars.get("rmse") or e.scalars.get("sigma_e") or 0.0 for e in both]
    if not all(deviations):
        raise StataError(198, f"option {option} not allowed", "it needs models with e(rmse)")
    return [(deviations[option == "sigmamore"] / own) ** 2 for own in deviations]


def _table(rows: list[str], names: tuple[str, ...], numbers: Array) -> Table:
    widths, table = (13, 13, 16, 16), Table()
    table.add(" " * 17, "---- Coefficients ----")
    table.add(fitted("", 12), BAR, f"{'(b)':>9}{'(B)':>13}{'(b-B)':>17}{'sqrt(diag(V_b-V_B))':>24}")
    models = "".join(name[:12].center(13) for name in names)
    table.add(fitted("", 12), BAR, f" {models}{'Difference':>15}{'Std. err.':>16}")
    table.rule(13, 64)
    for name, row in zip(rows, numbers, strict=True):
        cells = "".join(general(v).rjust(width) for v, width in zip(row, widths, strict=True))
        table.add(fitted(name, 12), BAR, result(cells[1:]))
    table.rule(78)
    return table
