"""A statement must do in a loop, where it is read once, what it does on its own."""

import io
from itertools import product

import pytest

from stcmd.commands.registry import Registry
from stcmd.errors import StataError
from stcmd.language.dofiles.prepared import prepared_expression
from stcmd.language.workspace import Workspace
from stcmd.output.transcript import Transcript, Writer

HELD = ["3", "-2", "-.5", "0", "8e307", ".", ".a", "1+1", "", '"x"', "٣"]


def outcome(lines, a, b):
    shown = io.StringIO()
    workspace = Workspace(Registry(), Transcript(Writer(shown)))
    workspace.macros.locals = {"a": a, "b": b}
    workspace.scalars = {"x3": 7.0}
    try:
        workspace.interpreter.run_lines(lines)
    except StataError as error:
        return error.code, error.message, error.hint, error.command
    return workspace.macros.locals, shown.getvalue()


@pytest.mark.parametrize(
    "body",
    [
        "local c = `a'-`b' * -`a' / `b'",
        "local c = `a'^2 + 2^`b'",
        "local c = !`a' + `b'",
        "local c = x`a' + `b'`a' + 1e-`a'",
        "local c = x3 + mod(`a', `b') + round(`a') + max(`a', `b') + missing(`b')",
        'local c = cond(`a\'<`b\', "`a\'", "")',
        "local c = runiform() + `a' + `b'",
        "if `a' > `b' {; local c = 1; }; else {; local c = `b'; }",
        "if `a' local c = `b' + 1; else if `b' display `b'; else {; display 0; }",
        "if `a' {; if `b' display 1; }; else display 2",
        "if `a' {; }; local c = 1; else {; display 2; }",
    ],
)
def test_a_loop_of_one_turn_does_what_its_body_does(body):
    lines = body.split("; ")
    for a, b in product(HELD, HELD[1:4:2]):
        assert outcome(["forvalues i = 1/1 {", *lines, "}"], a, b) == outcome(lines, a, b), (a, b)


def test_ordinary_conditions_take_the_short_cut():
    workspace = Workspace(Registry(), Transcript(Writer(None)))
    workspace.macros.locals = {"i": "-4"}
    assert prepared_expression("mod(`i', 2) == 0 ")(workspace) == 1
