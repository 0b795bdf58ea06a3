"""The eleven lasso inference commands."""

from stcmd.commands.inference.estimators import ESTIMATORS
from stcmd.commands.inference.syntax import syntax
from stcmd.errors import StataError
from stcmd.estimation.run import is_replay, refuse_on_replay
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.workspace import Workspace


@command("dsregress", "Double-selection lasso linear regression", shared=syntax("dsregress"))
@command("dslogit", "Double-selection lasso logistic regression", shared=syntax("dslogit"))
@command("dspoisson", "Double-selection lasso Poisson regression", shared=syntax("dspoisson"))
@command("poregress", "Partialing-out lasso linear regression", shared=syntax("poregress"))
@command("pologit", "Partialing-out lasso logistic regression", shared=syntax("pologit"))
@command("popoisson", "Partialing-out lasso Poisson regression", shared=syntax("popoisson"))
@command("poivregress", "Partialing-out lasso IV regression", shared=syntax("poivregress"))
@command("xporegress", "Cross-fit lasso linear regression", shared=syntax("xporegress"))
@command("xpologit", "Cross-fit lasso logistic regression", shared=syntax("xpologit"))
@command("xpopoisson", "Cross-fit lasso Poisson regression", shared=syntax("xpopoisson"))
@command("xpoivregress", "Cross-fit lasso IV regression", shared=syntax("xpoivregress"))
def lasso_inference(workspace: Workspace, call: Call) -> None:
    from stcmd.commands.inference.display import show_results
    from stcmd.commands.inference.estimate import estimate, reestimate
    from stcmd.commands.inference.log import LogStyle

    if not is_replay(workspace, call):
        if call.options["reestimate"]:
            raise StataError(198, "option reestimate not allowed", "type it without a model")
        estimate(workspace, call, ESTIMATORS[call.command.name])
    else:
        refuse_on_replay(call, ["or", "irr", "coef", "log", "verbose", "reestimate"])
        if call.options["reestimate"]:
            reestimate(workspace, LogStyle.of(call))
    show_results(workspace, call)
