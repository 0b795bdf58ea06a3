"""estadd: adding to estimation results."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stcmd.commands.tables.arguments import cut_at, with_suboptions
from stcmd.commands.tables.coefficients import some_estimates
from stcmd.data.factors import Column, Part
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.missing import numbers_or_missing
from stcmd.errors import StataError, type_mismatch
from stcmd.estimation.sample import estimation_weights
from stcmd.estimation.store import StoredEstimates
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Syntax
from stcmd.language.expressions.evaluator import evaluate_matrix, evaluate_scalar
from stcmd.language.parsing.arguments import split_pieces, unquote
from stcmd.language.results import Estimates, Stored
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.text import result
from stcmd.summaries.statistics import statistics_of

_SYNTAX: Syntax = {
    "form": Form.RAW,
    "options": [Option("Replace", "overwrite a result of that name")],
    "notes": "The result goes into e(), and into the stored copies of the current results. "
    "After a colon, name stored results to add it to those instead.",
}


@command(
    "estadd LOCal",
    "Add a text to estimation results, for a row of esttab",
    usage='name "text" [, options] [: names]',
    examples=[
        'sysuse auto\neststo: regress price weight i.rep78\nestadd local repairs "Yes"\n'
        "esttab, keep(weight) stats(repairs N)"
    ],
    shared=_SYNTAX,
)
@command(
    "estadd SCAlar",
    "Add a number to estimation results, for a row of esttab",
    usage="name = exp [, options] [: names]",
    examples=[
        "sysuse auto\neststo: regress price weight\nsummarize price if e(sample)\n"
        "estadd scalar ymean = r(mean)\nesttab, stats(ymean N)"
    ],
    shared=_SYNTAX,
)
def estadd(workspace: Workspace, call: Call) -> None:
    text, targets = cut_at(call.rest, ":")
    text, options = with_suboptions(text, call.command.options, workspace)
    name, definition, is_expression = _definition(text, call.command.name == "estadd scalar")

    def value(e: Estimates) -> dict[str, Stored]:
        found = evaluate_scalar(workspace, definition) if is_expression else unquote(definition)
        if call.command.name == "estadd local":
            return {name: found if isinstance(found, str) else general(found, 18)}
        if isinstance(found, str):
            raise type_mismatch("estadd local adds a text")
        return {name: found}

    _add(workspace, targets, options["replace"], value)


@command(
    "estadd MATrix",
    "Add a matrix to estimation results",
    usage="name [= matrix_expression] [, options] [: names]",
    examples=["sysuse auto\nregress price weight\nestadd matrix twice = 2 * e(b)"],
    shared=_SYNTAX,
)
@command("estadd r", "Add a result from r()", usage="(name) [, options] [: names]", shared=_SYNTAX)
def estadd_named(workspace: Workspace, call: Call) -> None:
    text, targets = cut_at(call.rest, ":")
    text, options = with_suboptions(text, call.command.options, workspace)
    is_stored = call.command.name == "estadd r"
    name, expression = cut_at("r" * is_stored + text, "=")
    own = name.removeprefix("r(").removesuffix(")")
    if not own.isidentifier() or own in ("b", "V"):
        raise StataError(198, "invalid name", culprit=name)
    if is_stored and own not in workspace.r.values:
        raise StataError(111, f"{name} not found", culprit=own)

    def value(e: Estimates) -> dict[str, Stored]:
        if is_stored:
            return {own: workspace.r.values[own]}
        return {own: evaluate_matrix(workspace, expression or name)}

    _add(workspace, targets, options["replace"], value)


_STATISTICS = {
    "MEan": "Mean",
    "MIn": "Min",
    "MAx": "Max",
    "sd": "SD",
    "sum": "Sum",
    "MEDian": "p50",
}
_SUMMARIES: Syntax = {
    **_SYNTAX,
    "usage": "[, options] [: names]",
    "options": [
        *_SYNTAX["options"],
        *(Option(name, "add this statistic, and only those named") for name in _STATISTICS),
    ],
}


@command(
    "estadd ysumm",
    "Add e(ymean), e(ymin), e(ymax) and e(ysd), of the outcome in the estimation sample",
    examples=["sysuse auto\nregress price weight\nestadd ysumm\nesttab, stats(ymean N)"],
    shared=_SUMMARIES,
)
@command("estadd summ", "Add the same for each regressor, as row vectors", shared=_SUMMARIES)
@command("estadd mean", "Add e(mean), the regressors' means", _SYNTAX, usage="[: names]")
@command("estadd sd", "Add e(sd), their standard deviations", _SYNTAX, usage="[: names]")
def estadd_summaries(workspace: Workspace, call: Call) -> None:
    text, targets = cut_at(call.rest, ":")
    rest, options = with_suboptions(text, call.command.options, workspace)
    if rest:
        raise StataError(101, "varlist not allowed", culprit=rest)
    known = {name.lower(): statistic for name, statistic in _STATISTICS.items()}
    kind = call.command.name.split()[1]
    asked = [name for name in known if options.get(name) or name == kind] or list(known)[:4]

    def values(e: Estimates) -> dict[str, Stored]:
        mask = workspace.data.marked(e.sample)
        if not mask.any() or "depvar" not in e.macros:
            raise StataError(498, "e(sample) information not available")
        rows, weighting = np.flatnonzero(mask), e.macros.get("wtype", "").replace("pw", "aw")
        weights = estimation_weights(workspace, rows) if weighting else None
        columns = [Column((Part(e.macros["depvar"]),))] if kind == "ysumm" else e.columns
        table = [
            statistics_of(
                [known[name] for name in asked],
                numbers_or_missing(column.values(workspace.data, rows)),
                slice(None),
                Sample(mask, weighting, "", weights),
            )
            for column in columns
        ]
        found = dict(zip(asked, np.transpose(table), strict=True))
        if kind == "ysumm":
            return {f"y{name}": float(own[0]) for name, own in found.items()}
        names = e.matrices["b"].columns
        return {name: Matrix.of(own, [name], names) for name, own in found.items()}

    _add(workspace, targets, options["replace"], values)


@command("estadd beta", "Accepted after regress, which stores e(beta)", _SYNTAX, usage="[: names]")
def estadd_beta(workspace: Workspace, call: Call) -> None:
    for name, e in some_estimates(workspace, cut_at(call.rest, ":")[1] or ""):
        if "beta" not in e.matrices:
            raise StataError(321, f"{name} has no standardised coefficients", "regress stores them")


def _add(
    workspace: Workspace,
    targets: str | None,
    overwrite: bool,
    results_for: Callable[[Estimates], dict[str, Stored]],
) -> None:
    current, updated = workspace.e, {}
    for _, e in some_estimates(workspace, targets or ""):
        workspace.e = e  # so that an expression sees this model's results
        added = results_for(e)
        for name in [] if overwrite else added.keys() & e.values.keys():
            raise StataError(110, f"e({name}) already defined", "add the option replace", name)
        updated[id(e)] = replace(e, values={**e.values, **added})
    _put_back(workspace, current, updated)
    for place, (name, value) in enumerate({}.items() if targets else added.items()):
        if isinstance(value, Matrix):
            kind, shown = "matrix", f" :  {len(value.rows)} x {len(value.columns)}"
        elif isinstance(value, str):
            kind, shown = "macro", f' : "{value}"'
        else:
            kind, shown = "scalar", f" =  {general(value, 10)}"
        if not place:
            workspace.out.line()
            workspace.out.line(f"added {kind}{'s' * (len(added) > 1)}:".replace("xs", "ces"))
        workspace.out.line(f"e({name})".rjust(22), result(shown))


def _definition(text: str, is_scalar: bool) -> tuple[str, str, bool]:
    """The name, what follows it, and whether that is an expression."""
    pieces = split_pieces(text)
    if is_scalar and len(pieces) == 2 and pieces[0].text == "r" and pieces[1].inside:
        return pieces[1].inside, text, True
    if not pieces or not pieces[0].text.isidentifier() or pieces[0].text in ("b", "V"):
        raise StataError(198, "invalid name", culprit=pieces[0].text if pieces else None)
    rest = text[pieces[0].end :].strip()
    if is_scalar and not rest.lstrip("= "):
        raise StataError(100, "=exp required")
    return pieces[0].text, rest.removeprefix("="), is_scalar or rest.startswith("=")


def _put_back(workspace: Workspace, current: Estimates, updated: dict[int, Estimates]) -> None:
    stored = workspace.state(StoredEstimates).by_name
    stored.update({name: updated[id(e)] for name, e in stored.items() if id(e) in updated})
    workspace.e = updated.get(id(current), current)
