"""The log of lasso inference. The folds run side by side, so it is printed when they are done."""

from collections.abc import Sequence
from itertools import groupby

from stcmd.commands.lasso.log import print_iterations, print_omitted
from stcmd.commands.lasso.records import FittedLasso
from stcmd.engines.inference.model import Plan
from stcmd.output.transcript import Transcript


def print_log(out: Transcript, plan: Plan, lassos: Sequence[FittedLasso], verbose: bool) -> None:
    def block(lasso: FittedLasso) -> tuple[int, bool, int]:
        return lasso.resample, plan.method == "xpo" and lasso.name.startswith("pred("), lasso.fold

    for (resample, _, fold), members in groupby(sorted(lassos, key=block), key=block):
        out.line()
        if plan.resamples > 1:
            out.line(f"Resample {resample + 1} of {plan.resamples} ...")
        if plan.method == "xpo":
            out.line(f"Cross-fit fold {fold + 1} of {plan.folds} ...")
        if plan.resamples > 1 and not verbose:
            marks = (str(k) if k == 1 or k % 5 == 0 else "." for k, _ in enumerate(members, 1))
            out.line("Estimating lassos: " + "".join(marks))
            continue
        for lasso in members:
            method = lasso.fit.settings.selection.replace("bic", "BIC")
            out.line(f"Estimating lasso for {lasso.name} using {method}")
            if verbose:
                print_omitted(out, lasso)
                print_iterations(out, lasso)
                out.line()
