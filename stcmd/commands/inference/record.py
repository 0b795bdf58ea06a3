"""What lasso inference keeps for replay and postestimation."""

from dataclasses import dataclass

from stcmd.commands.inference.specification import Specification
from stcmd.commands.lasso.records import FittedLasso, LassoRecord
from stcmd.commands.results.store import active_estimates
from stcmd.data.factors import Column
from stcmd.engines.inference.model import Inference, Model
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.workspace import Workspace


@dataclass(frozen=True)
class InferenceRecord(LassoRecord):
    specification: Specification
    found: Inference
    warnings: tuple[str, ...]


def fitted_lassos(
    model: Model, found: Inference, columns: tuple[Column, ...]
) -> tuple[FittedLasso, ...]:
    return tuple(
        FittedLasso(
            name,
            model.family.name if name == model.depvar else "linear",
            nuisance.lasso,
            columns,
            model.design.shift,
            nuisance.refit,
            resample,
            fold,
        )
        for (resample, fold, name), nuisance in found.nuisances()
    )


def inference_record(workspace: Workspace, call: Call, kind: str) -> InferenceRecord:
    """The record of the last estimates, whose command must have `kind` in its name."""
    e = active_estimates(workspace)
    if not isinstance(e.detail, InferenceRecord) or kind not in e.macros["cmd"]:
        needed = "a cross-fit command" if kind == "xpo" else "poivregress or xpoivregress"
        raise StataError(321, f"{call.command.name} not valid", f"it follows {needed}")
    return e.detail
