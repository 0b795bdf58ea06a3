"""What lasso inference keeps for replay and postestimation."""

from collections.abc import Callable
from dataclasses import dataclass

from stcmd.arrays import Array
from stcmd.commands.inference.estimators import Estimator
from stcmd.commands.inference.specification import Specification
from stcmd.data.factors import Column
from stcmd.engines.inference.model import Inference, LassoKey, Model, Nuisance
from stcmd.errors import StataError
from stcmd.estimation.fitted import record_of
from stcmd.estimation.lassos.records import FittedLasso, LassoRecord
from stcmd.language.advice import Advice
from stcmd.language.results import Estimates


@dataclass(frozen=True)
class InferenceRecord(LassoRecord):
    estimator: Estimator
    warnings: tuple[Advice, ...]

    @property
    def cross_fits(self) -> bool:
        return self.estimator.cross_fits


@dataclass(frozen=True)
class FullInference(InferenceRecord):
    """Also keeps the data and each fold's fit, for reestimate and the diagnostics."""

    specification: Specification
    found: Inference

    def without_data(self) -> InferenceRecord:
        return InferenceRecord(self.lassos, self.estimator, self.warnings)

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


def full_inference(
    e: Estimates, needed_by: str, suits: Callable[[Estimator], bool], follows: str
) -> FullInference:
    record = record_of(e, FullInference, needed_by, f"{follows}, fitted in this run")
    if not suits(record.estimator):
        raise StataError(321, f"{needed_by} not valid", f"it follows {follows}")
    return record
