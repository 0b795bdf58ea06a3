"""The lassos that stand behind a set of estimates, and how commands pick one of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column
from stcmd.engines.lasso.model import LassoFit, Predictor, Step
from stcmd.errors import StataError
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import integer, raw
from stcmd.language.results import Estimates, ModelRecord

WHICH_LASSO = [
    Option("for", "after lasso inference, the variable whose lasso is meant", raw("varspec")),
    Option("xfold", "after cross-fitting, its fold", integer(1)),
    Option("resample", "after resampling, its resample", integer(1)),
]


@dataclass(frozen=True)
class FittedLasso:
    name: str
    family: str
    fit: LassoFit
    columns: tuple[Column, ...]  # of the whole design
    shift: Array
    refit: Predictor | None  # unpenalised, on the selected columns
    resample: int = 0
    fold: int = 0

    @property
    def model(self) -> str:
        return "sq linear" if self.fit.settings.square_root else self.family

    @property
    def step(self) -> Step:
        if self.fit.chosen is None:
            raise StataError(430, "lambda not selected", "choose one with lassoselect")
        return self.fit.steps[self.fit.chosen]

    def names(self, columns: Array) -> list[str]:
        return [self.columns[j].name for j in columns]

    def coefficients(self, kind: str) -> dict[Column, float]:
        """The selected model: "penalized", "standardized" or "postselection"."""
        step = self.step
        if kind == "standardized":
            predictor = Predictor(step.columns, step.coefficients, step.intercept)
            constant = 0.0 if self.family == "linear" else step.intercept
        else:
            found = self.refit if kind == "postselection" else self.fit.scale.predictor(step)
            if found is None:
                raise StataError(198, "these estimates have no postselection coefficients")
            predictor, constant = found, found.intercept - self.shift[found.columns] @ found.slopes
        slopes = {
            self.columns[j]: b for j, b in zip(predictor.columns, predictor.slopes, strict=True)
        }
        return slopes | ({Column(): float(constant)} if self.fit.settings.counts_constant else {})

    def norms(self, step: Step) -> tuple[float, float]:
        """The sums of the slopes' sizes and of their squares."""
        slopes = self.fit.scale.predictor(step).slopes
        return float(np.abs(slopes).sum()), float(slopes @ slopes)


@dataclass(frozen=True)
class LassoRecord(ModelRecord):
    lassos: tuple[FittedLasso, ...]

    @property
    def cross_fits(self) -> bool:
        return False


def lasso_record(estimates: Estimates) -> LassoRecord:
    if not isinstance(estimates.detail, LassoRecord):
        raise StataError(301, "last estimates not found", "this follows a lasso command")
    return estimates.detail


def lassos_of(estimates: Estimates) -> tuple[FittedLasso, ...]:
    return lasso_record(estimates).lassos


def pick_lasso(estimates: Estimates, options: Mapping[str, Any]) -> FittedLasso:
    """The one that for(), xfold() and resample() name."""
    candidates = lassos_of(estimates)
    facets = {
        "for": lambda lasso: lasso.name,
        "xfold": lambda lasso: lasso.fold + 1,
        "resample": lambda lasso: lasso.resample + 1,
    }
    for option, facet in facets.items():
        known, wanted = list(dict.fromkeys(map(facet, candidates))), options[option]
        hint = "it takes one of " + ", ".join(map(str, known))
        if wanted is None and len(known) > 1:
            raise StataError(198, f"option {option}() required", hint)
        if wanted is not None:
            if option == "for" and wanted not in known:
                fitting = [name for name in known if str(name).startswith(wanted)]
                wanted = fitting[0] if len(fitting) == 1 else wanted
            if wanted not in known:
                raise StataError(198, f"no lasso matches {option}({wanted})", hint)
            candidates = tuple(lasso for lasso in candidates if facet(lasso) == wanted)
    return candidates[0]
