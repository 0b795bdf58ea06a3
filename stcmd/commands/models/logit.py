"""logit and logistic."""

from stcmd.errors import StataError
from stcmd.estimation.binary import BINARY_OPTIONS, BINARY_SYNTAX, estimate_binary, show_binary
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.models.binary import LogitModel
from stcmd.estimation.run import run_estimator
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.workspace import Workspace

_ODDS = Option("or", "show odds ratios; the default of logistic")
_COEFFICIENTS = Option("coef", "show coefficients; the default of logit")
_SYNTAX: Syntax = {
    **BINARY_SYNTAX,
    "options": [*BINARY_OPTIONS, _ODDS, _COEFFICIENTS, *DISPLAY_OPTIONS],
}


@command(
    "logit",
    "Logistic regression, showing coefficients",
    examples=["sysuse auto\nlogit foreign mpg weight\nlogit, or"],
    shared=_SYNTAX,
)
@command(
    "logistic",
    "Logistic regression, showing odds ratios",
    examples=["sysuse auto\nlogistic foreign mpg i.rep78, vce(robust)"],
    shared=_SYNTAX,
)
def logit(workspace: Workspace, call: Call) -> None:
    if call[_ODDS] and call[_COEFFICIENTS]:
        raise StataError(198, "options or and coef may not be combined")
    run_estimator(call, _estimate, _show, [_ODDS, _COEFFICIENTS], ("logit", "logistic"))


def _estimate(workspace: Workspace, call: Call) -> None:
    estimate_binary(call, LogitModel, "Logistic regression", call.command.name == "logit")


def _show(workspace: Workspace, call: Call) -> None:
    odds = call[_ODDS] or (call.command.name == "logistic" and not call[_COEFFICIENTS])
    show_binary(workspace, call, "Odds ratio" if odds else "")
