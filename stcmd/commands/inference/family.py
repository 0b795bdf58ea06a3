"""The eleven lasso inference commands."""

from stcmd.commands.inference.syntax import syntax
from stcmd.errors import StataError
from stcmd.estimation.run import is_replay, refuse_on_replay
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.workspace import Workspace


@command("dsregress", "Double-selection lasso linear regression", shared=syntax("ds", "regress"))
@command("dslogit", "Double-selection lasso logistic regression", shared=syntax("ds", "logit"))
@command("dspoisson", "Double-selection lasso Poisson regression", shared=syntax("ds", "poisson"))
@command("poregress", "Partialing-out lasso linear regression", shared=syntax("po", "regress"))
@command("pologit", "Partialing-out lasso logistic regression", shared=syntax("po", "logit"))
@command("popoisson", "Partialing-out lasso Poisson regression", shared=syntax("po", "poisson"))
@command("poivregress", "Partialing-out lasso IV regression", shared=syntax("po", "ivregress"))
@command("xporegress", "Cross-fit lasso linear regression", shared=syntax("xpo", "regress"))
@command("xpologit", "Cross-fit lasso logistic regression", shared=syntax("xpo", "logit"))
@command("xpopoisson", "Cross-fit lasso Poisson regression", shared=syntax("xpo", "poisson"))
@command("xpoivregress", "Cross-fit lasso IV regression", shared=syntax("xpo", "ivregress"))
def lasso_inference(workspace: Workspace, call: Call) -> None:
    from stcmd.commands.inference.display import show_results
    from stcmd.commands.inference.estimate import estimate, reestimate

    if not is_replay(workspace, call):
        if call.options["reestimate"]:
            raise StataError(198, "option reestimate not allowed", "type it without a model")
        estimate(workspace, call)
    else:
        refuse_on_replay(call, ["or", "irr", "coef", "log", "verbose", "reestimate"])
        if call.options["reestimate"]:
            reestimate(workspace, call)
    show_results(workspace, call)
