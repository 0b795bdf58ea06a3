"""Fitting a lasso inference model, and fitting it again after lassoselect."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.inference.estimators import Estimator
from stcmd.commands.inference.log import FoldLog, LogStyle
from stcmd.commands.inference.record import FullInference, fitted_lasso
from stcmd.commands.inference.specification import Specification, read_specification
from stcmd.commands.inference.stored import store_results
from stcmd.commands.inference.warnings import data_warnings
from stcmd.data.dataset import Dataset
from stcmd.engines.inference.crossfit import infer
from stcmd.engines.inference.identification import SpannedError, first_spanned
from stcmd.engines.inference.model import Inference, Model, Role
from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.engines.scheduling.parallel import ignore
from stcmd.errors import StataError
from stcmd.estimation.fitted import record_of
from stcmd.estimation.lassos.options import apply_seed
from stcmd.estimation.lassos.runner import runner_for
from stcmd.language.binding import Call
from stcmd.language.workspace import Workspace


def estimate(workspace: Workspace, call: Call, estimator: Estimator) -> None:
    specification = read_specification(call, estimator)
    apply_seed(workspace, call.options)
    workspace.random = _fit_and_store(workspace, LogStyle.of(call), specification, workspace.random)


def reestimate(workspace: Workspace, style: LogStyle) -> None:
    """The same folds and data, with the lambdas that the user chose."""
    before = workspace.e
    record = record_of(before, FullInference, "option reestimate", "a fit made in this run")
    specification = record.specification
    chosen = (lasso for lasso in record.lassos if lasso.fit.criterion == "user")
    fixed = {(lasso.resample, lasso.fold, lasso.name): lasso.fit for lasso in chosen}
    origins = _original_rows(record, workspace.data, workspace.data.marked(before.sample))
    specification = replace(specification, plan=replace(specification.plan, fixed=fixed))
    start = RandomStream.from_state(before.macros["rngstate"])
    _fit_and_store(workspace, style, specification, start, origins)


def _original_rows(record: FullInference, now: Dataset, sample_now: Array) -> Array | slice:
    """For each row, its number when the model was typed. The data may have been sorted since."""
    then, depvar = record.specification.data, record.specification.depvar
    if depvar in now and now[depvar].values is then[depvar].values:
        return slice(None)
    names = sorted({depvar, *(p.name for c in record.specification.roles for p in c.parts)})
    if now.nobs == then.nobs and all(name in now and not now[name].is_string for name in names):
        old = [record.sample, *(then[name].doubles() for name in names)]
        new = [sample_now, *(now[name].doubles() for name in names)]
        origins = np.empty(now.nobs, dtype=np.intp)
        origins[np.lexsort(new)] = np.lexsort(old)
        if all(np.array_equal(a[origins], b) for a, b in zip(old, new, strict=True)):
            return origins
    raise StataError(459, "data have changed since estimation", "fit the model again")


def _fit_and_store(
    workspace: Workspace,
    style: LogStyle,
    specification: Specification,
    start: RandomStream,
    origins: Array | slice = slice(None),
) -> RandomStream:
    """Returns the stream as the draws leave it."""
    while True:
        model, stream = specification.model(), start.copy()
        try:
            found = _fit(workspace, style, specification, model, stream)
            break
        except SpannedError as error:
            specification = _without(workspace, specification, model, error)
    columns = tuple(specification.roles)
    lassos = tuple(fitted_lasso(model, columns, *each) for each in found.nuisances())
    warnings = data_warnings(model, specification.plan, found, columns)
    record = FullInference(lassos, specification.estimator, tuple(warnings), specification, found)
    store_results(workspace, record, model, start.state, record.sample[origins])
    return stream


def _fit(
    workspace: Workspace,
    style: LogStyle,
    specification: Specification,
    model: Model,
    stream: RandomStream,
) -> Inference:
    plan, screen = specification.plan, workspace.out.screen
    if not len(model.interest):
        raise StataError(459, "no variable of interest varies in the estimation sample")
    d = np.array([column[model.complete] for column in model.d])
    if (j := first_spanned(d - d[:, :1], d)) is not None:
        raise SpannedError(j, model.names[j], "because of collinearity")
    log = FoldLog(workspace.out, specification, model, style.verbose)
    # Lines printed under a progress bar would tear it, so there the log waits for the end.
    listener = log.add if screen.shows_progress else log.add_and_print
    with (
        screen.progress("Lassos", len(model.settings) * plan.folds * plan.resamples) as advance,
        runner_for(workspace, advance) as runner,
    ):
        found = infer(model, plan, stream, runner, listener if style.shown else ignore)
    log.print_ready()
    return found


def _without(
    workspace: Workspace, specification: Specification, model: Model, error: SpannedError
) -> Specification:
    """Mark a variable of interest as omitted, unless nothing would be left to estimate."""
    role = Role(model.roles[error.column])
    needed = model.having(role) if role == Role.ENDOGENOUS else model.interest
    if len(needed) == 1 or specification.plan.fixed:
        raise error
    name = model.names[error.column]
    workspace.out.line(f"note: {name} omitted {error.reason}.")
    columns = [
        replace(c, status="omitted") if c.name == name else c for c in specification.columns[role]
    ]
    return replace(specification, columns=specification.columns | {role: columns})
