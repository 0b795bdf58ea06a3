"""lincom: a linear combination of the coefficients, with its standard error."""

import numpy as np

from stcmd.commands.results.hypotheses import list_restrictions
from stcmd.data.factors import Column, Part
from stcmd.engines.regression.wald import coefficient_statistics
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficients_and_variance, variance_of_combinations
from stcmd.estimation.display import show_table
from stcmd.estimation.display_options import FORMAT_OPTIONS, table_style, with_defaults
from stcmd.estimation.ratios import ODDS_RATIO, RATIO_OPTIONS, ratio_heading
from stcmd.estimation.restrictions import DF, parse_combination, residual_freedom
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.parsing.options import LEVEL
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficients import CoefficientTable


@command(
    "lincom",
    "Estimate a linear combination of the coefficients",
    usage="exp",
    options=[
        *RATIO_OPTIONS,
        LEVEL,
        DF,
        *FORMAT_OPTIONS,
    ],
    notes="After logistic, the result is an odds ratio.",
    stores={
        "r(estimate), r(se)": "the estimate as shown, and its standard error",
        "r(t), r(df)": "the t statistic and its degrees of freedom, or else r(z)",
        "r(p), r(lb), r(ub), r(level)": "the p-value and the confidence interval",
    },
    examples=["sysuse auto\nregress price c.mpg##i.foreign\nlincom mpg + 1.foreign#c.mpg"],
)
def lincom(workspace: Workspace, call: Call) -> None:
    e = workspace.e
    b, _ = coefficients_and_variance(e)
    if not call.arguments.body or call.arguments.assigned is not None:
        raise StataError(198, "invalid syntax", "lincom takes an expression without an equals sign")
    ratio = ratio_heading(call) or ODDS_RATIO * (e.macros.get("cmd") == "logistic")
    combination = parse_combination(workspace, call.arguments.body)
    weights, freedom = combination.weights[None], residual_freedom(call)
    error = np.sqrt(np.maximum(variance_of_combinations(e, weights)[0], 0))
    estimate = weights @ b + combination.constant
    statistics = coefficient_statistics(estimate, error, freedom, call.level, bool(ratio))[:6]
    name = "z" if freedom is None else "t"
    list_restrictions(workspace, [combination])
    workspace.out.line()
    table = CoefficientTable(
        e.macros.get("depvar", "Mean" if e.macros.get("cmd") == "mean" else ""),
        [Column((Part("(1)"),), "" if error[0] else "omitted")],
        statistics,
        call.level,
        lambda part: None,
        ratio or "Coefficient",
        name,
        style=table_style(with_defaults(call)),
    )
    show_table(workspace, table)
    stored = dict(zip(("estimate", "se", name, "p", "lb", "ub"), statistics[:, 0], strict=True))
    degrees = {} if freedom is None else {"df": freedom}
    workspace.r = Results({"level": call.level, **stored, **degrees})
