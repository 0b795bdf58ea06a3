"""What lasso inference keeps for replay and postestimation."""

from dataclasses import dataclass

from stcmd.commands.inference.specification import Specification
from stcmd.commands.lasso.records import FittedLasso, LassoRecord
from stcmd.data.factors import Column
from stcmd.engines.inference.model import Inference, Model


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
