"""xpologit, xpoivregress and xporegress."""

from typing import Any

import numpy as np

from stcmd.commands.inference.design import build_design
from stcmd.commands.inference.report import print_log, show_results, store_results
from stcmd.commands.results.estimation import is_replay
from stcmd.data.factors import Column, Term, expand, variables_in
from stcmd.engines.families import LINEAR, LOGIT
from stcmd.engines.inference.crossfit import infer
from stcmd.engines.inference.model import Model, Plan, Role, prediction_name
from stcmd.engines.lasso.model import Settings
from stcmd.engines.parallel import Threads
from stcmd.engines.random_stream import RandomStream
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.declaration import Option, command
from stcmd.language.options import LEVEL, choice, integer, raw
from stcmd.language.varlists import (
    parse_always_and_others,
    parse_instrumented,
    parse_terms,
    split_depvar,
)
from stcmd.language.workspace import Workspace

_OPTIONS = [
    Option("CONTrols", "the candidate controls", raw("[(alwaysvars)] othervars")),
    Option("SELection", "how lambda is chosen", choice("PLUGin")),
    Option("XFOLDs", "the number of folds", integer(2), default=10),
    Option("resample", "split the sample this many times", integer(1), default=1, bare=10),
    Option("rseed", "the random-number seed", integer()),
    LEVEL,
]
_SYNTAX: dict[str, Any] = {
    "usage": "depvar varsofinterest",
    "qualifiers": "if in",
    "options": _OPTIONS,
}


@command("xporegress", "Cross-fit partialing-out lasso linear regression", **_SYNTAX)
@command("xpologit", "Cross-fit partialing-out lasso logistic regression", **_SYNTAX)
@command("xpoivregress", "Cross-fit partialing-out lasso IV regression", **_SYNTAX)
def lasso_inference(workspace: Workspace, call: Call) -> None:
    if not is_replay(workspace, call):
        _estimate(workspace, call)
    show_results(workspace, call)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    depvar, terms = _read_terms(workspace, call)
    sample = call.sample([depvar, *variables_in(term for role in terms for term in terms[role])])
    if not sample.count:
        raise no_observations()
    by_role = {r: expand(terms[r], data, sample.rows, bases=r < Role.ALWAYS) for r in sorted(terms)}
    roles: dict[Column, Role] = {}
    for role, column in ((r, c) for r in by_role for c in by_role[r] if not c.status):
        if roles.setdefault(column, role) != role and roles[column] != Role.ALWAYS:
            raise StataError(198, f"{column.name} may not be specified twice")
    y = data[depvar].doubles(sample.rows)
    family = LOGIT if call.command.name == "xpologit" else LINEAR
    if family is LOGIT and not np.isin(y, (0, 1)).all():
        raise StataError(2000, "outcome must be 0 or 1")
    lassos = [depvar, *(c.name for c in roles if roles[c] < Role.ALWAYS)]
    lassos += [prediction_name(c.name) for c in roles if roles[c] == Role.ENDOGENOUS]
    model = Model(
        build_design(list(roles), data, sample),
        np.array(list(roles.values())),
        tuple(column.name for column in roles),
        family,
        depvar,
        y,
        np.zeros(sample.count),
        None,
        dict.fromkeys(lassos, Settings()),
    )
    plan = Plan(options["xfolds"], options["resample"])
    if options["rseed"] is not None:
        workspace.random = RandomStream(options["rseed"])
    state = workspace.random.state
    with workspace.out.screen.progress(
        "Lassos", len(lassos) * plan.folds * plan.resamples
    ) as advance:
        found = infer(
            model, plan, workspace.random, Threads(workspace.settings.processors, advance)
        )
    print_log(workspace.out, found)
    shown = by_role.get(Role.ENDOGENOUS, []) + by_role[Role.EXOGENOUS]
    store_results(workspace, call, model, found, shown, sample.mask, state)


def _read_terms(workspace: Workspace, call: Call) -> tuple[str, dict[Role, list[Term]]]:
    data, terms = workspace.data, {}
    if call.command.name.endswith("ivregress"):
        parts = parse_instrumented(call.arguments.body, data)
        terms = {Role.ENDOGENOUS: parts.endogenous, Role.INSTRUMENT: parts.instruments}
        depvar, terms[Role.EXOGENOUS] = split_depvar(parts.plain)
    else:
        depvar, terms[Role.EXOGENOUS] = split_depvar(parse_terms(call.arguments.body, data))
        if not terms[Role.EXOGENOUS]:
            raise StataError(198, "at least one variable of interest is required")
    if not call.options["controls"]:
        raise StataError(198, "option controls() required")
    terms[Role.ALWAYS], terms[Role.CONTROL] = parse_always_and_others(
        call.options["controls"], data
    )
    return depvar, terms
