"""display, and _dots."""

from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.expressions.display_items import check_items, lay_out
from stcmd.language.parsing.options import TEXT, integer
from stcmd.language.workspace import Workspace
from stcmd.output.smcl import Page
from stcmd.output.text import plain


class _Cursor:
    """Where a `display` that ended in `_continue` left off."""

    column = 0


@command(
    "DIsplay",
    "Print strings and the values of expressions",
    usage='["text"] [[%fmt] exp] [directive] ...',
    form=Form.RAW,
    atomic=False,
    check=check_items,
    notes="The directives are as text, as result, as error, as input, _newline[(#)], _column(#), "
    "_skip(#), _dup(#), _char(#), _continue, _asis and _request(global); a comma prints a space. "
    "Strings may hold "
    "SMCL tags such as {hline}, {col 20}, {bf:text} and {ralign 10:text}. Text shown as error "
    "appears even under quietly.",
    examples=[
        'display "two thirds is " %5.3f 2/3',
        'display as text "Day" _column(12) as result %td mdy(3, 26, 2020) _newline "{hline 20}"',
    ],
)
def display(workspace: Workspace, call: Call) -> None:
    out, cursor = workspace.out, workspace.state(_Cursor)
    page = Page(out.linesize, cursor.column)
    continued = lay_out(workspace, call.rest, page)
    *lines, last = page.finished()
    if out.quiet:
        for line in (*lines, last):
            if errors := tuple(span for span in line if span.style == "error"):
                out.error_line(plain(errors))
        return
    for line in lines:
        out.line(*line)
    out.line(*last, end="" if continued else "\n")
    cursor.column = page.column if continued else 0


@command(
    "_dots",
    "Print a dot for one turn of a loop, or with 0 the ruler above the dots",
    usage="# [outcome]",
    options=[Option("title", "a heading", TEXT, ""), Option("reps", "the turns", integer(1))],
    atomic=False,
    notes="An outcome of 0 prints a dot, -1 an s, 1 an x, 2 an e and 3 an n.",
    examples=["_dots 0, title(Draws) reps(3)\nforvalues i = 1/3 {\n    _dots `i' 0\n}"],
)
def dots(workspace: Workspace, call: Call) -> None:
    out, words = workspace.out, call.arguments.body.split()
    turn, outcome, *_ = [*(integer().read(word, workspace) for word in words), 0, 0]
    if turn:
        mark = {0: ".", -1: "s", 1: "x", 2: "e", 3: "n"}.get(outcome, "?")
        out.line(mark + ("" if turn % 50 else f" {turn:5d}"), end="" if turn % 50 else "\n")
        return
    if title := call.options["title"]:
        out.line(title + (f" ({call.options['reps']})" if call.options["reps"] else ""))
    out.line("".join(f"----+--- {ten} " for ten in range(1, 6))[1:].rstrip())
