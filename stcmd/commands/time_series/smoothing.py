"""tssmooth ma."""

import numpy as np

from stcmd.commands.time_series.series import EXAMPLE
from stcmd.data.group_statistics import ratio
from stcmd.data.missing import missing_to_nan
from stcmd.data.time_series import lagged_rows
from stcmd.data.variable import ALL_ROWS, Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import read_new_variable
from stcmd.language.declaration import Option
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.options import NUMLIST
from stcmd.language.workspace import Workspace


@command(
    "tssmooth ma",
    "Create a moving average",
    usage="[type] newvar = exp",
    assignment=True,
    qualifiers="if in",
    options=[
        Option(
            "Window",
            "the numbers of lags, of current terms (0 or 1) and of leads",
            NUMLIST,
            required=True,
        ),
        Option("replace", "overwrite the variable"),
    ],
    notes="Periods without a value are left out of the average.",
    examples=[EXAMPLE + "tssmooth ma smooth = accel, window(2 1 2)"],
)
def moving_average(workspace: Workspace, call: Call) -> None:
    data, window, selected = workspace.data, call.options["window"], call.selected()
    if (
        len(window) > 3
        or any(n % 1 or not 0 <= n <= data.nobs for n in window)
        or sum(window[1:2]) > 1
    ):
        raise StataError(
            198, "option window() incorrectly specified", "write window(#l [0|1 [#f]])"
        )
    before, current, after = map(int, [*window, 0, 0][:3])
    values = missing_to_nan(
        numeric(evaluate_column(call.arguments.assigned or "", call.scope(ALL_ROWS)))
    )
    values = np.append(np.where(selected, values, np.nan), np.nan)
    total, count = np.zeros((2, data.nobs))
    for lag in (lag for lag in range(-after, before + 1) if lag or current):
        term = values[lagged_rows(data, lag)]
        total, count = total + np.nan_to_num(term), count + ~np.isnan(term)
    if call.options["replace"] and (old := call.arguments.main.split()[-1]) in data:
        data.drop([old])
    storage, name = read_new_variable(call.arguments.main, workspace)
    means = np.where(selected, ratio(total, count), np.nan)
    label = f"ma: x(t)= {call.arguments.assigned}: window({before} {current} {after})"
    data.add(Variable.of(name, means, storage or workspace.settings.type, label))
