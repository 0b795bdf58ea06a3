"""Checks that the data can tell the coefficients of interest apart."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.inference.model import ByFold, Model, Role
from stcmd.errors import StataError

_NOTHING_LEFT = 1e-7  # of a variable's standard deviation
_EXPLAINED = "because the controls explain it exactly"


class SpannedError(StataError):
    """A variable of interest has no variation of its own. The model can be fitted without it."""

    def __init__(self, column: int, name: str, reason: str) -> None:
        super().__init__(459, f"the effect of {name} cannot be estimated {reason}")
        self.column, self.reason = column, reason


def first_spanned(residuals: Array, originals: Array) -> int | None:
    """The first row of `residuals` of which nothing is left once earlier ones are taken out."""
    left = np.zeros(len(residuals))
    pivots = np.abs(np.diag(np.linalg.qr(residuals.T, mode="r")))
    left[: len(pivots)] = pivots / np.sqrt(residuals.shape[1])
    spanned = np.flatnonzero(left <= _NOTHING_LEFT * originals.std(axis=1))
    return int(spanned[0]) if len(spanned) else None


def require_own_variation(model: Model, residuals: Array, originals: Array) -> None:
    if (j := first_spanned(residuals, originals)) is not None:
        raise SpannedError(j, model.names[j], _EXPLAINED)


def require_inexact_fits(model: Model, fits: list[ByFold]) -> None:
    """Held-out rows of a rare level can leave residuals where the training rows leave none."""
    for j in model.having(Role.EXOGENOUS):
        name = model.names[j]
        exact = np.array([[nuisances[name].exact for nuisances in by_fold] for by_fold in fits])
        if exact.all():
            raise SpannedError(j, name, _EXPLAINED)
        if exact.any():
            message = (
                f"the controls explain {name} exactly outside fold {np.argwhere(exact)[0, 1] + 1}"
            )
            raise StataError(459, message, "too few observations tell its effect from theirs")


def require_variation_in_folds(model: Model, folds: Array, count: int) -> None:
    d = np.array(model.d)
    for k in range(count):
        held = d[:, folds == k]
        if (j := first_spanned(held - held[:, :1], d)) is not None:
            hint = "technique(dml2) solves all folds together"
            raise StataError(459, f"{model.names[j]} cannot be estimated in fold {k + 1}", hint)


def require_instruments(model: Model, fits: list[ByFold]) -> None:
    instruments = model.having(Role.INSTRUMENT)
    hint = "the instruments are too weak for the lasso; ivregress uses them without selection"
    for resample, by_fold in enumerate(fits, 1):
        place = " in any fold" * (len(by_fold) > 1) + f" of resample {resample}" * (len(fits) > 1)
        chosen: set[int] = set()
        for name in model.endogenous:
            selected = np.concatenate([nuisances[name].lasso.selected for nuisances in by_fold])
            own = np.intersect1d(selected, instruments)
            if not len(own):
                message = f"equation not identified; no instrument selected for {name}{place}"
                raise StataError(481, message, hint)
            chosen.update(own)
        if len(chosen) < len(model.endogenous):
            counts = f"{len(chosen)} selected for {len(model.endogenous)} endogenous variables"
            raise StataError(481, f"equation not identified; too few instruments: {counts}", hint)


def require_finite_effects(model: Model, separated: list[Array]) -> None:
    """`separated` lists, for each fit of the outcome, the columns that predict it perfectly."""
    for j in model.interest:
        if all(j in columns for columns in separated):
            message = (
                f"{model.names[j]} predicts {model.depvar} perfectly, alone or with other variables"
            )
            raise StataError(2000, message, "its effect is infinite; merge or leave out that level")
