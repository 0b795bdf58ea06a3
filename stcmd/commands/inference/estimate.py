"""Fitting a lasso inference model, and fitting it again after lassoselect."""

from dataclasses import replace

import numpy as np

from stcmd.commands.inference.log import print_log
from stcmd.commands.inference.record import InferenceRecord, fitted_lassos
from stcmd.commands.inference.specification import Specification, read_specification
from stcmd.commands.inference.stored import store_results
from stcmd.commands.inference.warnings import data_warnings
from stcmd.commands.inference.workers import runner_for
from stcmd.commands.lasso.options import apply_seed
from stcmd.engines.inference.crossfit import infer
from stcmd.engines.inference.identification import SpannedError, first_spanned
from stcmd.engines.inference.model import Inference, Model, Role
from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.workspace import Workspace


def estimate(workspace: Workspace, call: Call) -> None:
    specification = read_specification(call, workspace.data)
    apply_seed(workspace, call.options)
    workspace.random = _fit_and_store(workspace, call, specification, workspace.random)


def reestimate(workspace: Workspace, call: Call) -> None:
    """The same folds and data, with the lambdas that the user chose."""
    before = workspace.e
    record = before.detail
    assert isinstance(record, InferenceRecord)
    specification = record.specification
    chosen = (lasso for lasso in record.lassos if lasso.fit.criterion == "user")
    fixed = {(lasso.resample, lasso.fold, lasso.name): lasso.fit for lasso in chosen}
    depvar = specification.data[specification.depvar]
    if depvar.name not in workspace.data or workspace.data[depvar.name].values is not depvar.values:
        raise StataError(459, "data have changed since estimation", "fit the model again")
    specification = replace(specification, plan=replace(specification.plan, fixed=fixed))
    _fit_and_store(
        workspace, call, specification, RandomStream.from_state(before.macros["rngstate"])
    )


def _fit_and_store(
    workspace: Workspace, call: Call, specification: Specification, start: RandomStream
) -> RandomStream:
    """Returns the stream as the draws leave it."""
    while True:
        model, stream = specification.model(), start.copy()
        try:
            found = _fit(workspace, specification, model, stream)
            break
        except SpannedError as error:
            specification = _without(workspace, specification, model, error)
    lassos = fitted_lassos(model, found, tuple(specification.roles))
    if call.options["log"]:
        print_log(workspace.out, specification.plan, lassos, call.options["verbose"])
    warnings = data_warnings(model, specification.plan, found, lassos[0].columns)
    record = InferenceRecord(lassos, specification, found, tuple(warnings))
    store_results(workspace, record, model, start.state)
    return stream


def _fit(
    workspace: Workspace, specification: Specification, model: Model, stream: RandomStream
) -> Inference:
    plan = specification.plan
    if not len(model.interest):
        raise StataError(459, "no variable of interest varies in the estimation sample")
    d = np.array([model.column(j)[model.complete] for j in model.interest])
    if (j := first_spanned(d - d[:, :1], d)) is not None:
        raise SpannedError(j, model.names[j], "because of collinearity")
    total = len(model.settings) * plan.folds * plan.resamples
    with (
        workspace.out.screen.progress("Lassos", total) as advance,
        runner_for(workspace, advance) as runner,
    ):
        return infer(model, plan, stream, runner)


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
