"""The log of lasso inference. Folds run side by side, so each is printed when it is done."""

from collections import deque
from dataclasses import dataclass
from itertools import product

from stcmd.commands.inference.record import fitted_lasso
from stcmd.commands.inference.specification import Specification
from stcmd.engines.inference.model import LassoKey, Model, Nuisance, prediction_name
from stcmd.estimation.lassos.log import print_iterations, print_omitted
from stcmd.estimation.lassos.records import FittedLasso
from stcmd.language.binding import Call
from stcmd.output.transcript import Transcript


@dataclass(frozen=True)
class LogStyle:
    shown: bool
    verbose: bool  # with each lasso's iterations

    @staticmethod
    def of(call: Call) -> "LogStyle":
        return LogStyle(call.options["log"], call.options["verbose"])


class FoldLog:
    """Prints the folds in their order, in whatever order they arrive."""

    def __init__(
        self, out: Transcript, specification: Specification, model: Model, verbose: bool
    ) -> None:
        self._out, self._model, self._verbose = out, model, verbose
        self._plan, self._columns = specification.plan, tuple(specification.roles)
        self._done: dict[LassoKey, Nuisance] = {}
        second = [prediction_name(name) for name in model.endogenous]
        first = [name for name in model.settings if name not in second]
        passes = [first, second] if second and self._plan.method == "xpo" else [first + second]
        order = product(range(self._plan.resamples), passes, range(self._plan.folds))
        self._waiting = deque(
            [(resample, fold, name) for name in names] for resample, names, fold in order
        )

    def add(self, place: tuple[int, int], nuisances: dict[str, Nuisance]) -> None:
        self._done |= {(*place, name): each for name, each in nuisances.items()}

    def add_and_print(self, place: tuple[int, int], nuisances: dict[str, Nuisance]) -> None:
        self.add(place, nuisances)
        self.print_ready()

    def print_ready(self) -> None:
        while self._waiting and all(key in self._done for key in self._waiting[0]):
            keys = self._waiting.popleft()
            self._print([fitted_lasso(self._model, self._columns, k, self._done[k]) for k in keys])
        for writer in (self._out.screen, *self._out.logs):
            writer.flush()

    def _print(self, lassos: list[FittedLasso]) -> None:
        out, plan = self._out, self._plan
        out.line()
        if plan.resamples > 1:
            out.line(f"Resample {lassos[0].resample + 1} of {plan.resamples} ...")
        if plan.method == "xpo":
            out.line(f"Cross-fit fold {lassos[0].fold + 1} of {plan.folds} ...")
        if plan.resamples > 1 and not self._verbose:
            marks = (str(k) if k == 1 or k % 5 == 0 else "." for k in range(1, len(lassos) + 1))
            out.line("Estimating lassos: " + "".join(marks))
            return
        for lasso in lassos:
            method = lasso.fit.settings.selection.replace("bic", "BIC")
            out.line(f"Estimating lasso for {lasso.name} using {method}")
            if self._verbose:
                print_omitted(out, lasso)
                print_iterations(out, lasso)
                out.line()
