"""Running an estimation command: a new fit, or the last results again."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from stcmd.engines.newton import not_converged
from stcmd.errors import StataError
from stcmd.estimation.coefficients import no_estimates
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.variance import replication_method
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import find_option, not_allowed
from stcmd.language.workspace import Workspace

Step = Callable[[Workspace, Call], None]


def run_estimator(
    call: Call,
    estimate: Step,
    show: Step,
    reporting: Sequence[Option] = (),
    relatives: Collection[str] = (),
    resampled: str = "",
) -> None:
    """`estimate` sets e(), and `show` prints it. Without a model, the command only shows.

    `reporting` are the options, besides DISPLAY_OPTIONS, that change only what is shown.
    `relatives` are other commands whose results this one can show.
    `resampled` is the variable whose groups vce(bootstrap) draws by default, such as the panels.
    """
    workspace = call.workspace
    replay = is_replay(workspace, call, relatives)
    if replay:
        refuse_on_replay(call, [option.name for option in reporting])
    elif method := replication_method(call):
        from stcmd.estimation.replication.vce import estimate_by_replication

        estimate_by_replication(call, method, resampled)
    else:
        estimate(workspace, call)
    if "N_reps" in workspace.e.scalars and "prefix" in workspace.e.macros:
        _show_replicated(call, show)
    else:
        show(workspace, call)
    if workspace.e.scalars.get("converged", 1):
        return
    if not replay:
        error = not_converged()
        error.keep_changes = True  # the last step stays in e()
        raise error
    workspace.out.line("Warning: Convergence not achieved.")


def _show_replicated(call: Call, show: Step) -> None:
    """The command's own table, under a header that suits the new variance."""
    from stcmd.estimation.replication.posting import note_failed_replicates, show_replicated_header

    workspace = call.workspace
    if not call.options.get("noheader"):
        show_replicated_header(workspace.out, workspace.e)
    show(workspace, replace(call, options={**call.options, "noheader": True}))
    note_failed_replicates(workspace.out, workspace.e)


def is_replay(workspace: Workspace, call: Call, relatives: Collection[str] = ()) -> bool:
    """Whether the command was typed without a model, to show its last results again."""
    if call.arguments.body:
        return False
    if workspace.e.macros.get("cmd") not in (call.command.name, *relatives):
        raise no_estimates()
    return True


def refuse_on_replay(call: Call, reporting: Collection[str] = ()) -> None:
    """Refuse what would change the fit: all but DISPLAY_OPTIONS and the options named here."""
    allowed = {*reporting, *(option.name for option in DISPLAY_OPTIONS)}
    hint = "without a model, the command only shows its last results again"
    arguments = call.arguments
    if call.by:
        raise StataError(190, "request may not be combined with by", hint)
    qualifiers = {"if": arguments.condition, "in range": arguments.range}
    for word, text in {**qualifiers, "weights": arguments.weight}.items():
        if text is not None:
            raise StataError(101, f"{word} not allowed", hint)
    for typed in arguments.options:
        found = find_option(typed, call.command.options)
        if found is None or found[0].name not in allowed:
            raise StataError(198, not_allowed(typed).message, hint, typed.name)
