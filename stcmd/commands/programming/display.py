"""display."""

from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form
from stcmd.language.expressions.display_items import check_items, lay_out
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
    "_skip(#), _dup(#), _char(#), _continue and _asis; a comma prints a space. Strings may hold "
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
