"""nl: nonlinear least squares."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import optimize

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY, Column, Part
from stcmd.engines.design import Design
from stcmd.engines.regression.least_squares import least_squares
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficient_vector
from stcmd.estimation.display import show_table, table_of_estimates
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import Cases, FittedModel, Prediction
from stcmd.estimation.linear_summary import (
    LINEAR_STORES,
    fit_statistics,
    normal_log_likelihood,
    squares_around_mean,
)
from stcmd.estimation.models.linear import RESIDUALS
from stcmd.estimation.post import post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import STORES, model_sample
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.parsing.options import VARLIST, raw
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import anova_lines, header

_STEP = 1e-5
_VCE = ("gnr", "Robust")
_PARAMETER = re.compile(r"\{\s*(\w+)\s*(?:=([^{}]*)|:([^{}]*))?\}")


@dataclass(frozen=True)
class Formula(FittedModel):
    text: str  # with each parameter as {name}
    names: tuple[str, ...]

    def values(self, workspace: Workspace, b: Array, rows: Array) -> Array:
        numbers = dict(zip(self.names, b.tolist(), strict=True))
        text = _PARAMETER.sub(lambda found: f"({numbers[found[1]]!r})", self.text)
        return Cases(workspace, workspace.e, rows).column(text)

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        def fitted(cases: Cases) -> Array:
            return self.values(cases.workspace, coefficient_vector(cases.e), cases.rows)

        return [
            Prediction(Option("Yhat", ""), "Fitted values", compute=fitted),
            Prediction(RESIDUALS, "Residuals", compute=lambda c: c.outcomes - fitted(c)),
        ]


@command(
    "nl",
    "Nonlinear least squares",
    usage="(depvar = expression)",
    qualifiers="if in",
    weights=("aweight", "fweight"),
    by=By.EACH_GROUP,
    options=[
        Option("INitial", "starting values", raw("name # ..."), ""),
        Option("VAriables", "leave out observations where these are missing", VARLIST, []),
        Option("noLOg", "accepted; there is no iteration log"),
        *variance_options(_VCE),
        *DISPLAY_OPTIONS,
    ],
    notes="A parameter stands in braces, as {b} or with its start as {b=1}; the default is 0. "
    "{xb: x z} is a linear combination. Afterwards they are _b[/b].",
    stores={**STORES, **{key: text for key, text in LINEAR_STORES.items() if key != "e(F)"}},
    examples=["sysuse auto\nnl (mpg = {b0} + {b1=1} * (weight / 1000)^{power=-1})"],
)
def nl(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _read(call: Call) -> tuple[str, Formula, Array]:
    """The outcome, the formula and the starting values."""
    workspace, found = call.workspace, re.fullmatch(r"\(\s*([\w.]+)\s*=(.*)\)", call.arguments.body)
    if not found:
        raise StataError(198, "nl is supported by stcmd only as nl (depvar = expression)")
    starts: dict[str, float] = {}
    sums: dict[str, str] = {}

    def declare(part: re.Match[str]) -> str:
        name = part[1]
        if part[3] is None:
            starts[name] = evaluate_number(workspace, part[2]) if part[2] else starts.get(name, 0.0)
            return f"{{{name}}}"
        if variables := parse_varlist(part[3], workspace.data) if part[3].strip() else []:
            starts.update({f"{name}_{variable}": 0.0 for variable in variables})
            sums[name] = " + ".join(f"{{{name}_{variable}}} * {variable}" for variable in variables)
        return f"({sums.get(name, '')})"

    text, typed = _PARAMETER.sub(declare, found[2]), call.options["initial"].split()
    if not starts or len(typed) % 2 or not set(typed[::2]) <= starts.keys():
        raise StataError(198, "invalid syntax", "initial() names parameters that stand in braces")
    starts |= {
        n: evaluate_number(workspace, v) for n, v in zip(typed[::2], typed[1::2], strict=True)
    }
    return workspace.data[found[1]].name, Formula(text, tuple(starts)), np.array([*starts.values()])


def _derivatives(errors: Callable[[Array], Array], change: float, b: Array) -> Array:
    """Central differences, with steps that move the fit by about `change` in any units."""
    columns = []
    for direction, value in zip(np.eye(len(b)), b, strict=True):
        step = _STEP * (abs(value) or _STEP)
        for _ in range(3):
            moved = errors(b + step * direction) - errors(b - step * direction)
            slope, size = moved / (2 * step), np.linalg.norm(moved)
            if not size > 0 or 0.1 < size / change < 10:
                break
            step = min(step * change / size, 1e3 * step)
        columns.append(np.nan_to_num(slope))
    return np.transpose(columns)


def _estimate(workspace: Workspace, call: Call) -> None:
    depvar, formula, start = _read(call)
    rows = model_sample(call, read_vce(call, _VCE), [depvar, *call.options["variables"]], [], True)
    y, sampling, used = rows.values(depvar), rows.sampling, np.flatnonzero(rows.sample.mask)
    root = np.sqrt(sampling.weights)
    if sampling.whole_nobs <= len(start):
        raise StataError(2001, "insufficient observations")

    def errors(b: Array) -> Array:
        return root * (formula.values(workspace, b, used) - y)

    if np.isnan(errors(start)).any():
        message = "starting values invalid or some RHS variables have missing values"
        raise StataError(480, message, "variables() leaves out such observations")
    size = np.linalg.norm(root * y) or 1.0
    derivatives = partial(_derivatives, errors, _STEP * size)
    found = optimize.least_squares(
        errors, start, derivatives, x_scale="jac", ftol=1e-14, xtol=1e-14, gtol=None
    )
    slopes, vce = found.jac.T / root, "robust" if rows.vce.robust else "ols"
    # The regression of the residuals on the derivatives has the variance of the estimates.
    linear = least_squares(Design.of(slopes), -found.fun / root, sampling, vce, constant=False)
    if len(linear.kept) < len(start):
        raise StataError(430, "the parameters are not identified here", "try other starting values")
    has_constant = any(np.ptp(own) < 1e-6 * abs(own[0]) for own in slopes)
    rss, freedom = found.fun @ found.fun, sampling.whole_nobs - len(start)
    total = squares_around_mean(y, sampling.weights) if has_constant else sampling.weights @ y**2
    stored: dict[str, Stored] = {
        "N": sampling.whole_nobs,
        "df_m": len(start) - has_constant,
        "df_r": freedom if sampling.clusters is None else sampling.units - 1,
        "mss": total - rss,
        "rss": rss,
        "r2": 1 - rss / total,
        "r2_a": 1 - rss / total * (sampling.whole_nobs - has_constant) / freedom,
        "rmse": (rss / freedom) ** 0.5,
        "ll": normal_log_likelihood(rss, sampling.whole_nobs),
        "rank": len(start),
        "converged": float(found.success),
        "cmd": "nl",
        "cmdline": call.line,
        "depvar": depvar,
        "vce": rows.vce.kind,
        **rows.stored(),
    }
    columns = [Column((Part(name),)) for name in formula.names]
    post_estimates(
        workspace, stored, columns, found.x, linear.variance, rows.sample.mask, ANCILLARY, formula
    )


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e.scalars, workspace.out
    if not call.options["noheader"]:
        count, _, _, *fit = fit_statistics({**e, "F": 0})
        is_robust = "vcetype" in workspace.e.macros
        sums = anova_lines((e["mss"], e["df_m"]), (e["rss"], e["df_r"]))
        out.line()
        out.table(header(["Nonlinear regression"] if is_robust else sums, [count, *fit], 15, 9))
    out.line()
    show_table(workspace, replace(table_of_estimates(workspace, call), untested=()))
