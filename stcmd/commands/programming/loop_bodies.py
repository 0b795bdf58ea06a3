"""The body of a loop as a list of steps, with short cuts for `if`, `else` and `local`.

A short cut does what the command would do. Whatever it cannot settle, errors included, it leaves
to the interpreter.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from stcmd.commands.programming.control import split_condition
from stcmd.data.formats import macro_text
from stcmd.errors import StataError
from stcmd.language.dofiles.blocks import is_cut_short
from stcmd.language.dofiles.prepared import prepared_expression
from stcmd.language.dofiles.statements import Block, Statement
from stcmd.language.interpreter import Interpreter

Step = Callable[[Interpreter], None]
_ASSIGNMENT = re.compile(r"(loc|loca|local) +([A-Za-z_]\w{0,30}) *=(.*)", re.ASCII)
_PLAIN_LOCAL = re.compile(r"`\w+'")


@lru_cache(maxsize=256)
def steps_of(block: Block) -> tuple[Step, ...]:
    """To be run with the echo off, and with `branch_taken` reset."""
    return tuple(_step(statement) for statement in block.body if statement.text)


def _step(statement: Statement) -> Step:
    quick = None
    if not (statement.pasted or is_cut_short(statement)):
        quick = _local(statement) or _if(statement) or _else(statement)
    return quick or (lambda interpreter: interpreter.run_statement(statement))


def _local(statement: Statement) -> Step | None:
    found = None if statement.block else _ASSIGNMENT.fullmatch(statement.text)
    if found is None or (expression := prepared_expression(found[3])) is None:
        return None
    word, name = found[1], found[2]

    def assign(interpreter: Interpreter) -> None:
        value = expression(interpreter.workspace)
        if value is None or word in interpreter.programs:
            interpreter.run_statement(statement)
        else:
            interpreter.workspace.macros.locals[name] = macro_text(value)
            interpreter.branch_taken = None

    return assign


def _if(statement: Statement) -> Step | None:
    if not statement.text.startswith("if "):
        return None
    try:
        text, branch = split_condition(statement.text[3:])
    except StataError:
        return None
    if (condition := prepared_expression(text)) is None:
        return None
    if statement.block and branch == "{":
        steps = steps_of(statement.block)
    elif statement.text.endswith(" " + branch) and not re.search(
        r"[`${\\]", _PLAIN_LOCAL.sub("", branch)
    ):
        steps = (_step(replace(statement, text=branch)),)
    else:
        return None

    def choose(interpreter: Interpreter) -> None:
        value = condition(interpreter.workspace)
        if value is None or "if" in interpreter.programs:
            interpreter.run_statement(statement)
            return
        if value:
            interpreter.branch_taken = None
            for step in steps:
                step(interpreter)
        interpreter.branch_taken = value != 0

    return choose


def _else(statement: Statement) -> Step | None:
    if statement.block is None or statement.text != "else {":
        return None
    steps = steps_of(statement.block)

    def otherwise(interpreter: Interpreter) -> None:
        taken = interpreter.branch_taken
        if taken is None or "else" in interpreter.programs:
            interpreter.run_statement(statement)
            return
        interpreter.branch_taken = None
        for step in () if taken else steps:
            step(interpreter)
        interpreter.branch_taken = None

    return otherwise
