"""clear."""

from stcmd.data.dataset import Dataset
from stcmd.errors import StataError, did_you_mean
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form
from stcmd.language.frames import reset_frames
from stcmd.language.interpreter import Interpreter
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace

_PARTS = (
    "",
    "all",
    "*",
    "_all",
    "results",
    "matrix",
    "programs",
    "ado",
    "mata",
    "frames",
    "rngstream",
)


def _check_part(rest: str) -> None:
    if (part := rest.strip()) not in _PARTS:
        raise StataError(198, f"{part} not allowed", did_you_mean(part, _PARTS), part)


@command(
    "clear",
    "Remove the data, or everything, from memory",
    usage="[all | frames | results | matrix | programs]",
    form=Form.RAW,
    atomic=False,
    check=_check_part,
    notes="`clear all` also removes frames, scalars, matrices, programs, stored results and "
    "estimates, timers and graphs. Macros, settings, open logs and the random-number stream stay.",
    examples=["sysuse auto\nclear"],
)
def clear(workspace: Workspace, call: Call) -> None:
    _check_part(call.rest)
    part = call.rest.strip()
    everything = part in ("all", "*", "_all")
    if not part:
        workspace.data = Dataset()
    if everything or part == "frames":
        reset_frames(workspace)
        Interpreter.of(workspace).forget_dropped_frames()
    if everything or part == "results":
        workspace.r, workspace.e, workspace.s = Results(), Estimates(), Results()
    if part == "results":
        from stcmd.estimation.store import StoredEstimates

        workspace.state(StoredEstimates).by_name.clear()
    if everything or part == "matrix":
        workspace.matrices.clear()
    if everything or part == "programs":
        Interpreter.of(workspace).programs.clear()
    if everything or part in ("programs", "ado"):
        Interpreter.of(workspace).forget_ado_files()
    if everything:
        workspace.scalars.clear()
        workspace.forget_states()
        workspace.graphs.named.clear()
