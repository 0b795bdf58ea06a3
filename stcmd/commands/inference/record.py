"""What lasso inference keeps for replay and postestimation."""

from dataclasses import dataclass

from stcmd.arrays import Array
from stcmd.commands.inference.specification import Specification
from stcmd.commands.lasso.records import FittedLasso, LassoRecord
from stcmd.data.factors import Column
from stcmd.engines.inference.model import Inference, LassoKey, Model, Nuisance
from stcmd.errors import StataError
from stcmd.estimation.store import active_estimates
from stcmd.language.advice import Advice
from stcmd.language.binding import Call
from stcmd.language.workspace import Workspace


@dataclass(frozen=True)
class InferenceRecord(LassoRecord):
    specification: Specification
    found: Inference
    warnings: tuple[Advice, ...]

    @property
    def sample(self) -> Array:
        """The mask of e(sample), on the data as they were when the model was typed."""
        mask = self.specification.sample.mask.copy()
        mask[mask] = self.found.rows
        return mask


def fitted_lasso(
    model: Model, columns: tuple[Column, ...], key: LassoKey, nuisance: Nuisance
) -> FittedLasso:
    resample, fold, name = key
    family = model.family.name if name == model.depvar else "linear"
    shift = model.design.shift
    return FittedLasso(name, family, nuisance.lasso, columns, shift, nuisance.refit, resample, fold)


def inference_record(workspace: Workspace, call: Call, kind: str) -> InferenceRecord:
    """The record of the last estimates, whose command must have `kind` in its name."""
    e = active_estimates(workspace)
    if not isinstance(e.detail, InferenceRecord) or kind not in e.macros["cmd"]:
        needed = "a cross-fit command" if kind == "xpo" else "poivregress or xpoivregress"
        raise StataError(321, f"{call.command.name} not valid", f"it follows {needed}")
    return e.detail
