"""estadd: adding to estimation results."""

from dataclasses import replace

from stcmd.commands.tables.arguments import cut_at, with_suboptions
from stcmd.commands.tables.coefficients import some_estimates
from stcmd.data.formats import general
from stcmd.errors import StataError, type_mismatch
from stcmd.estimation.store import StoredEstimates
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Syntax
from stcmd.language.expressions.evaluator import evaluate_scalar
from stcmd.language.parsing.arguments import split_pieces, unquote
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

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
    current = workspace.e
    models = [e for _, e in some_estimates(workspace, targets or "")]
    updated = {}
    for e in models:
        if name in e.values and not options["replace"]:
            raise StataError(110, f"e({name}) already defined", "add the option replace", name)
        workspace.e = e  # so that the expression sees this model's results
        value = evaluate_scalar(workspace, definition) if is_expression else unquote(definition)
        if call.command.name == "estadd local":
            value = value if isinstance(value, str) else general(value, 18)
        elif isinstance(value, str):
            raise type_mismatch("estadd local adds a text")
        updated[id(e)] = replace(e, values={**e.values, name: value})
    _put_back(workspace, current, updated)
    if not targets:
        is_text = isinstance(value, str)
        shown = f' : "{value}"' if isinstance(value, str) else f" =  {general(value, 10)}"
        workspace.out.line()
        workspace.out.line(f"added {'macro' if is_text else 'scalar'}:")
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
