"""predictnl: any function of the coefficients and the data, with its standard error."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.variable import Variable
from stcmd.engines.regression.wald import coefficient_statistics
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficients_and_variance, variance_of_each
from stcmd.estimation.fitted import fitted_model
from stcmd.estimation.nonlinear import PredictionExpression, numerical_gradient, with_coefficients
from stcmd.estimation.restrictions import DF
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import add_variable, read_new_variable
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import LEVEL, NEWVAR, NEWVARS, TEXT
from stcmd.language.workspace import Workspace

_FORCE = Option("force", "compute standard errors even for what is not a function of e(b) alone")


@command(
    "predictnl",
    "Make a variable from a function of the coefficients, with standard errors",
    usage="[type] newvar",
    assignment=True,
    qualifiers="if in",
    options=[
        Option("se", "store its standard error", NEWVAR),
        Option("VARiance", "store its variance", NEWVAR),
        Option("Wald", "store the Wald statistic of its being 0", NEWVAR),
        Option("p", "store that test's p-value", NEWVAR),
        Option("ci", "store the two confidence limits", NEWVARS),
        Option("g", "store its derivatives by the coefficients, as stub1, stub2, ...", TEXT),
        LEVEL,
        DF,
        _FORCE,
    ],
    notes="The expression may use variables, _b[], xb(), and predict() with its options.",
    examples=["sysuse auto\nlogit foreign mpg\npredictnl p = predict(pr), se(error) ci(low high)"],
)
def predictnl(workspace: Workspace, call: Call) -> None:
    e, options = workspace.e, call.options
    b, _ = coefficients_and_variance(e)
    storage, name = read_new_variable(call.arguments.main, workspace)
    if options["ci"] is not None and len(options["ci"]) != 2:
        raise StataError(198, "option ci() incorrectly specified", "it takes two new names")
    rows = np.flatnonzero(call.selected())
    expression = PredictionExpression.read(
        workspace, call.arguments.assigned or "", rows, "predictnl"
    )

    def values(coefficients: Array) -> Array:
        view = with_coefficients(workspace, coefficients)
        predictions = {
            key: replace(request, cases=replace(request.cases, e=view.e)).values()
            for key, request in expression.requests.items()
        }
        return expression.values(view, predictions)

    columns = {name: values(b)}
    if any(options[key] for key in ("se", "variance", "wald", "p", "ci", "g")):
        for request in () if call[_FORCE] else expression.requests.values():
            request.response()
        gradient = numerical_gradient(values, e)
        variance = np.where(np.isnan(columns[name]), np.nan, variance_of_each(e, gradient))
        exact = e.detail is not None and fitted_model(e, "predictnl").has_exact_t
        freedom = call[DF] or (e.scalars.get("df_r") if exact else None)
        table = coefficient_statistics(columns[name], np.sqrt(variance), freedom, call.level, False)
        stored = {
            "se": np.sqrt(variance),
            "variance": variance,
            "wald": table[2] ** 2,
            "p": table[3],
        }
        more = [(options[key], column) for key, column in stored.items() if options[key]]
        more += zip(options["ci"] or (), table[4:6], strict=False)
        if options["g"]:
            more += [(f"{options['g']}{j}", column) for j, column in enumerate(gradient.T, 1)]
    else:
        more = []
    for own, column in [*columns.items(), *more]:
        whole = np.full(workspace.data.nobs, np.nan)
        whole[rows] = column
        variable = Variable.of(own, whole, storage or workspace.settings.type)
        add_variable(workspace, variable) if own == name else workspace.data.add(variable)
