"""The iteration log of one lasso."""

from itertools import groupby

from stcmd.data.formats import general
from stcmd.engines.lasso.model import LassoFit, Step
from stcmd.estimation.lassos.records import FittedLasso
from stcmd.output.text import result
from stcmd.output.transcript import Transcript

_CAUSES = {
    "constant": "because it is constant",
    "collinear": "because of collinearity with another variable",
    "cv": "because it is constant in C.V. subsamples",
}


def print_omitted(out: Transcript, lasso: FittedLasso) -> None:
    for cause, columns in lasso.fit.dropped.items():
        for name in lasso.names(columns):
            out.line(f"note: {name} omitted {_CAUSES[cause]}.")


def print_iterations(out: Transcript, lasso: FittedLasso) -> None:
    fit, width = lasso.fit, len(str(len(lasso.columns)))

    def print_step(label: str, step: Step) -> None:
        strength, count = (
            result(f"{general(step.strength):>8}"),
            result(f"{len(step.columns):{width}}"),
        )
        out.line(f"{label:<18}lambda = ", strength, "   no. of nonzero coef. = ", count)

    if fit.rounds:
        out.line("Computing plugin lambda ...")
        for number, step in enumerate(fit.rounds, 1):
            print_step(f"Iteration {number}:", step)
        return
    settings, size = fit.settings, fit.grid_size or fit.settings.grid_size
    for stage, steps in groupby(fit.steps, key=lambda step: step.stage):
        if settings.selection == "adaptive":
            out.line("\n" * (stage > 1) + f"Lasso step {stage} of {settings.steps}:\n")
        elif alphas := settings.alphas:
            heading = f"alpha {stage} of {len(alphas)}: alpha = {general(alphas[stage - 1])}"
            out.line("\n" * (stage > 1) + heading + "\n")
        if settings.cross_validates:
            out.line(f"{settings.folds}-fold cross-validation with {size} lambdas ...")
        else:
            out.line(f"Evaluating up to {size} lambdas in grid ...")
        for number, step in enumerate(steps, 1):
            print_step(f"Grid value {number}:", step)
            if settings.cross_validates:
                dots = (
                    str(k) if k == 1 or k % 5 == 0 else "." for k in range(1, settings.folds + 1)
                )
                out.line(f"Folds: {''.join(dots)}   CVF = ", result(f"{general(step.cv):>8}"))
            elif settings.selection == "bic":
                out.line(" " * 18 + "BIC = ", result(general(step.bic)))
    _print_ending(out, fit)


def _print_ending(out: Transcript, fit: LassoFit) -> None:
    if fit.ending == "stop":
        out.line("... change in the deviance stopping tolerance reached")
    if fit.settings.selection != "none":
        work = "cross-validation" if fit.settings.cross_validates else "selection BIC"
        found = fit.ending == "minimum" or fit.criterion == "minimum"
        out.line(f"... {work} complete" + " ... minimum found" * found)
