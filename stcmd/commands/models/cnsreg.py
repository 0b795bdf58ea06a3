"""constraint and cnsreg: linear regression under linear constraints."""

import numpy as np
from scipy import linalg

from stcmd.arrays import Array
from stcmd.data.factors import Column, expand
from stcmd.data.matrix import Matrix
from stcmd.engines.design import Design
from stcmd.engines.regression.least_squares import least_squares
from stcmd.engines.regression.wald import wald_statistic
from stcmd.errors import StataError
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.linear_summary import fit_statistics, normal_log_likelihood
from stcmd.estimation.models.linear import PlainLinearModel
from stcmd.estimation.post import estimated_places, post_estimates
from stcmd.estimation.restrictions import Combination, parse_restrictions
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import CONSTANT, NO_CONSTANT, STORES, model_sample, report_dropped
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Form, Option
from stcmd.language.parsing.numlists import parse_integers
from stcmd.language.parsing.options import NUMLIST, required_option
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import header
from stcmd.output.text import result

_VCE = ("ols", "Robust")
_NUMBERS = Option("Constraints", "their numbers; required", NUMLIST)
_EXAMPLE = "sysuse auto\nconstraint 1 price = weight\ncnsreg mpg price weight, constraints(1)"


class Constraints(dict[int, str]):
    """As typed, by number."""


@command(
    "CONStraint", "Define a constraint", usage="# exp = exp", form=Form.RAW, examples=[_EXAMPLE]
)
@command("CONStraint DEfine", "The same", usage="# exp = exp", form=Form.RAW)
def define(workspace: Workspace, call: Call) -> None:
    number, _, text = call.rest.strip().partition(" ")
    if not number.isdecimal() or not text.strip():
        raise StataError(198, "invalid syntax", "write constraint # exp = exp")
    workspace.state(Constraints)[int(number)] = text.strip()


@command("CONStraint drop", "Forget constraints", usage="numlist | _all")
@command("CONStraint List", "List constraints", usage="[numlist | _all]")
@command("CONStraint DIr", "The same", usage="[numlist | _all]")
def drop_or_list(workspace: Workspace, call: Call) -> None:
    known, typed = workspace.state(Constraints), call.arguments.body
    for number in sorted(known if typed in ("", "_all") else known.keys() & parse_integers(typed)):
        if call.command.name == "constraint drop":
            del known[number]
        else:
            workspace.out.line(f"{number:6}:  ", result(known[number]))


@command(
    "cnsreg",
    "Linear regression under linear constraints",
    usage="depvar indepvars",
    qualifiers="if in",
    weights=("aweight", "fweight", "pweight"),
    by=By.EACH_GROUP,
    options=[_NUMBERS, NO_CONSTANT, *variance_options(_VCE), *DISPLAY_OPTIONS],
    stores={**STORES, "e(F), e(df_m), e(df_r), e(rmse)": "the fit"},
    examples=[_EXAMPLE],
)
def cnsreg(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _restrictions(call: Call, columns: list[Column], mask: Array) -> list[Combination]:
    """They are read against an e(b) that has the model's names."""
    workspace, known = call.workspace, call.workspace.state(Constraints)
    if not call[_NUMBERS]:
        raise required_option(_NUMBERS)
    count = len(estimated_places(columns))
    post_estimates(workspace, {}, columns, np.zeros(count), np.eye(count), mask)
    for number in set(call.options["constraints"]) - known.keys():
        raise StataError(412, f"constraint {number:g} not found")
    return [r for n in call.options["constraints"] for r in parse_restrictions(workspace, known[n])]


def _estimate(workspace: Workspace, call: Call) -> None:
    depvar, terms = split_depvar(parse_terms(call.arguments.body, workspace.data))
    rows = model_sample(call, read_vce(call, _VCE), [depvar], terms, normalised=True)
    constant, sampling = not call[NO_CONSTANT], rows.sampling
    columns = rows.regressors(
        expand(terms, rows.data, rows.sample.rows, constant=constant), constant
    )[1]
    report_dropped(workspace.out, columns)
    columns += [CONSTANT] * constant
    restrictions, places = _restrictions(call, columns, rows.sample.mask), estimated_places(columns)
    weights = np.array([each.weights[places] for each in restrictions])
    targets = -np.array([each.constant for each in restrictions])
    # Every solution is `start` plus a combination of the `free` directions.
    start, free = np.linalg.lstsq(weights, targets)[0], linalg.null_space(weights)
    if not np.allclose(weights @ start, targets) or not free.size:
        raise StataError(412, "the constraints are inconsistent, or leave nothing to estimate")
    free[np.abs(free) < 1e-14] = 0
    x, vce = (
        np.array([rows.column_values(columns[j]) for j in places]),
        "robust" if rows.vce.robust else "ols",
    )
    fit = least_squares(
        Design.of(free.T @ x), rows.values(depvar) - start @ x, sampling, vce, False
    )
    free, freedom = free[:, fit.kept], sampling.whole_nobs - len(fit.kept)
    if freedom < 1:
        raise StataError(2001, "insufficient observations")
    b, variance, slopes = (
        start + free @ fit.coefficients,
        free @ fit.variance @ free.T,
        slice(len(x) - constant),
    )
    wald, tested = wald_statistic(b[slopes], variance[slopes, slopes])
    # Slopes that the constraints keep from all being 0 have no such test.
    is_testable = tested and np.linalg.matrix_rank(np.c_[weights[:, slopes.stop :], targets]) == (
        weights[:, slopes.stop :].any()
    )
    stored: dict[str, Stored] = {
        "N": sampling.whole_nobs,
        "df_m": tested,
        "df_r": freedom if sampling.clusters is None else sampling.units - 1,
        "F": wald / tested if is_testable else np.nan,
        "rmse": (fit.residual_squares / freedom) ** 0.5,
        "ll": normal_log_likelihood(fit.residual_squares, sampling.whole_nobs),
        "rank": len(fit.kept),
        "cmd": "cnsreg",
        "cmdline": call.line,
        "depvar": depvar,
        "vce": rows.vce.kind,
        "Cns": Matrix.of([[*each.weights, -each.constant] for each in restrictions]),
        **rows.stored(),
    }
    post_estimates(
        workspace, stored, columns, b, variance, rows.sample.mask, "", PlainLinearModel()
    )


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    if not call.options["noheader"]:
        count, f, p, *_, error = fit_statistics({**e.scalars, "r2": 0, "r2_a": 0})
        out.line()
        out.table(header(["Constrained linear regression"], [count, f, p, error]))
    out.line()
    for number, row in enumerate(e.matrices["Cns"].values, 1):
        out.line(f" ({number:2})  ", result(Combination(row[:-1], -row[-1]).text(e)))
    show_coefficients(workspace, call)
