"""probit."""

from stcmd.engines.families import PROBIT
from stcmd.engines.likelihoods.probit import Probit
from stcmd.estimation.binary import BINARY_OPTIONS, BINARY_SYNTAX, estimate_binary, show_binary
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import DevianceModel
from stcmd.estimation.models.binary import BinaryModel
from stcmd.estimation.run import run_estimator
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.workspace import Workspace


class ProbitModel(BinaryModel, DevianceModel):
    likelihood = Probit()
    family = PROBIT


@command(
    "PROBit",
    "Probit regression",
    options=[*BINARY_OPTIONS, *DISPLAY_OPTIONS],
    examples=["sysuse auto\nprobit foreign mpg weight, vce(robust)\npredict p"],
    shared=BINARY_SYNTAX,
)
def probit(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, show_binary)


def _estimate(workspace: Workspace, call: Call) -> None:
    estimate_binary(call, ProbitModel, "Probit regression")
