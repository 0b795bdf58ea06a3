"""lassocoef."""

import math
from typing import Any

from stcmd.commands.lasso.single import COEFFICIENT_KINDS, PredictingLasso
from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.data.variable import abbreviate
from stcmd.errors import StataError
from stcmd.estimation.lassos.records import WHICH_LASSO, FittedLasso, lassos_of, pick_lasso
from stcmd.estimation.store import find_estimates
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import parse_arguments, split_pieces
from stcmd.language.parsing.options import FORMAT, choice, one_of, read_options
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_KINDS = [Option("STANdardized", "coefficients of the standardised variables"), *COEFFICIENT_KINDS]
_LOOK = [Option("eform", "exponentiate"), Option("Format", "their format", FORMAT, default="%9.0g")]


def _mode(modes: tuple[str, ...], declared: list[Option]) -> Argument:
    def read(text: str, workspace: Workspace) -> dict[str, Any]:
        parts = parse_arguments(text)
        mode = choice(*modes).read(parts.body, workspace)
        options = read_options(parts.options, declared if mode == "coef" else [], workspace)
        kind = one_of(options, "standardized", "penalized", "postselection")
        return {"mode": mode, "kind": kind, **options}

    return Argument("|".join(modes) + " [, standardized|penalized|postselection]", read)


@command(
    "lassocoef",
    "Show the variables that lassos selected, or their coefficients",
    usage="[name | (name, for() xfold() resample())] ...",
    options=[
        Option("DIsplay", "show a mark or the coefficient", _mode(("x", "coef"), _KINDS + _LOOK)),
        Option("sort", "order the rows", _mode(("none", "names", "coef"), _KINDS)),
        Option("noLEGend", "leave out the legend"),
        *WHICH_LASSO,
    ],
    notes="The name . is the current estimates. Coefficients are the standardised ones after "
    "lasso, and those of the refit after lasso inference. display(coef) also takes eform and "
    "format().",
    stores={"r(coef)": "the coefficients", "r(names)": "the estimates shown"},
    examples=[
        "sysuse synthetic\nporegress outcome d1, controls(x1-x100)\n"
        "lassocoef (., for(outcome)) (., for(d1)), display(coef)"
    ],
)
def lassocoef(workspace: Workspace, call: Call) -> None:
    shown, order = (call.options[n] or {"mode": "", "kind": None} for n in ("display", "sort"))
    chosen = _chosen(workspace, call)

    def coefficients(kind: str | None) -> list[dict[str, float]]:
        found = (lasso.coefficients(kind or default) for _, lasso, default in chosen)
        return [{column.name: value for column, value in each.items()} for each in found]

    values = coefficients(shown["kind"] or (None if shown["mode"] == "coef" else "penalized"))
    names = [name for name in dict.fromkeys(n for each in values for n in each) if name != "_cons"]
    if order["mode"] == "names":
        names.sort()
    elif order["mode"] == "coef":
        keys = coefficients(order["kind"] or shown["kind"])
        names.sort(key=lambda name: [-abs(each.get(name, 0)) for each in keys])
    names += ["_cons"] * any("_cons" in each for each in values)
    if shown.get("eform"):
        values = [{name: math.exp(min(b, 709)) for name, b in each.items()} for each in values]
    titles = [title for title, _, _ in chosen]
    workspace.out.line()
    workspace.out.table(_table(titles, names, values, shown.get("format"), workspace.out.linesize))
    if not call.options["nolegend"]:
        marks = ["b - base level", "e - empty cell", "o - omitted", "x - estimated"]
        for line in ["Legend:", *(f"  {mark}" for mark in marks[: 3 if "format" in shown else 4])]:
            workspace.out.line(line)
    table = [[each.get(name, math.nan) for each in values] for name in names]
    workspace.r = Results({"names": " ".join(titles), "coef": Matrix.of(table, names, titles)})


def _chosen(workspace: Workspace, call: Call) -> list[tuple[str, FittedLasso, str]]:
    """Each lasso with its column's title and its default kind of coefficient."""
    chosen = []
    for piece in split_pieces(call.arguments.body or "."):
        parts = parse_arguments(piece.inside or piece.text)
        own = read_options(parts.options, WHICH_LASSO, workspace)
        which = {
            name: call.options[name] if value is None else value for name, value in own.items()
        }
        for name, estimates in find_estimates(workspace, parts.body):
            lasso, title = pick_lasso(estimates, which), "active" if name == "." else name
            if isinstance(estimates.detail, PredictingLasso):
                chosen.append((title, lasso, "standardized"))
            else:
                fold = f"_{lasso.fold + 1}" * any(other.fold for other in lassos_of(estimates))
                chosen.append((lasso.name + fold, lasso, "postselection"))
    if not chosen:
        raise StataError(301, "last estimates not found")
    return chosen


def _table(
    titles: list[str],
    names: list[str],
    values: list[dict[str, float]],
    format: str | None,
    linesize: int,
) -> Table:
    def row(cells: list[str]) -> str:
        return " " + "  ".join(cells)

    width = max(9, len(format_value(1, format)) if format else 0)
    body = len(row([" " * width] * len(titles)))
    stub = max(12, min(max(map(len, names), default=0), linesize - body - 2))
    table = Table()
    table.rule(stub + 2 + body)
    table.add(
        " " * (stub + 1), BAR, row([f"{abbreviate(title, width):^{width}}" for title in titles])
    )
    table.rule(stub + 1, body)
    for name in names:
        cells = [
            "" if name not in each else format_value(each[name], format) if format else f"{'x':^9}"
            for each in values
        ]
        table.add(
            f"{abbreviate(name, stub):>{stub}} ", BAR, result(row([c.rjust(width) for c in cells]))
        )
    table.rule(stub + 2 + body)
    return table
