"""program: commands that the user defines."""

from dataclasses import dataclass

import numpy as np

from stcmd.commands.programming.temporary import temporary_name
from stcmd.data.grouping import sort_by, sort_order
from stcmd.data.variable import Variable, check_name
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import Command, command
from stcmd.language.declaration import By, Form, Option, Syntax
from stcmd.language.dofiles.blocks import flatten
from stcmd.language.dofiles.invocation import Invocation
from stcmd.language.dofiles.statements import Block
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.options import raw
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace


@dataclass(frozen=True)
class Program:
    name: str
    block: Block
    result_class: str
    keeps_order: bool
    ado_file: str

    def __call__(self, workspace: Workspace, call: Call) -> None:
        interpreter = Interpreter.of(workspace)
        invocation = Invocation(
            interpreter.invocation.version, self.name, self.result_class, call.by, self.ado_file
        )
        with interpreter.invoked(invocation, call.rest), interpreter.echo_set_to(False):
            if call.by:
                workspace.macros.set_local("_byvars", " ".join(call.by.groups.names))
            if self.keeps_order:
                _restore_order_at_end(workspace)
            try:
                interpreter.run_block(self.block)
            except StataError as error:
                if error.command == f"{self.name} {call.rest.strip()}".strip():
                    error.location = None  # `syntax` blamed the call, so name the caller's line
                raise
        if self.result_class == "r":
            workspace.r = Results(dict(reversed(invocation.returned.items())))


def _restore_order_at_end(workspace: Workspace) -> None:
    """Number the rows in a temporary variable, and sort by it when the program ends."""
    name, keys = temporary_name(workspace), workspace.data.sorted_by
    if not workspace.data.names:
        return
    data = workspace.data = workspace.data.copy()
    changed = data.changed
    data.add(Variable.of(name, np.arange(data.nobs, dtype=float), "double"))
    data.changed = changed

    def restore() -> None:
        if name in workspace.data:
            data = workspace.data = workspace.data.copy()
            sort_by(data, [name])
            intact = keys and all(key in data for key in keys)
            in_order = intact and (np.diff(sort_order([data[key] for key in keys])) == 1).all()
            data.sorted_by = keys if in_order else ()

    workspace.interpreter.invocation.at_end.append(restore)


_DEFINING: Syntax = {
    "usage": "name ... end",
    "options": [
        Option("Nclass", "the program stores no results; the default"),
        Option("Rclass", "it stores results in r(), with return"),
        Option("Eclass", "it stores results in e(), with ereturn"),
        Option("Sclass", "it stores results in s(), with sreturn"),
        Option("BYable", "allow the by prefix: recall [, noheader] or onecall", raw("how")),
        Option("SORTpreserve", "put the rows back in order when the program ends"),
        Option("PROPerties", "words that describe the program to Stata's prefixes", raw("words")),
    ],
    "takes_block": True,
    "atomic": False,
}


@command(
    "PRogram",
    "Define a command",
    examples=["program square, rclass\n    return scalar y = `1'^2\nend\nsquare 4\ndisplay r(y)"],
    shared=_DEFINING,
)
@command(
    "PRogram DEfine",
    "Define a command",
    examples=['program define hello\n    display "hello"\nend\nhello'],
    shared=_DEFINING,
)
def program_define(workspace: Workspace, call: Call) -> None:
    name, options, interpreter = call.arguments.body, call.options, Interpreter.of(workspace)
    if not name or call.block is None:
        raise StataError(198, "invalid syntax", "write program name, its lines, and end")
    check_name(name)
    if name in interpreter.programs:
        hint = f"put `capture program drop {name}` before it"
        raise StataError(110, f"program {name} already defined", hint, name)
    classes = [kind for kind in "nres" if options[f"{kind}class"]]
    if len(classes) > 1:
        raise StataError(198, "invalid syntax", "a program has one class")
    how = "".join((options["byable"] or "").split())
    rules = {"": By.NO, "recall": By.EACH_GROUP, "recall,noheader": By.SILENT_GROUPS}
    rule = {**rules, "onecall": By.OWN}.get(how)
    if rule is None:
        raise StataError(198, "option byable() incorrectly specified", "it takes recall or onecall")
    interpreter.show_stored(call.block, 1)
    result_class, ado_file = "".join(classes).strip("n"), interpreter.invocation.ado_file
    program = Program(name, call.block, result_class, options["sortpreserve"], ado_file)
    interpreter.programs[name] = Command(
        name, "A program of this session", run=program, form=Form.RAW, by=rule, atomic=False
    )


def _named(workspace: Workspace, call: Call) -> list[str]:
    interpreter = Interpreter.of(workspace)
    programs, names = interpreter.programs, call.arguments.body.split()
    if names in ([], ["_all"]):
        return list(programs)
    for name in names:
        if name not in (*programs, *interpreter.ado_files, "_allado"):
            raise StataError(111, f"program {name} not found", culprit=name)
    return [name for name in dict.fromkeys(names) if name in programs]


@command(
    "PRogram drop",
    "Remove programs",
    usage="names | _all",
    atomic=False,
    examples=["capture program drop hello"],
)
def program_drop(workspace: Workspace, call: Call) -> None:
    if not call.arguments.body:
        raise StataError(198, "invalid syntax", "name the programs, or say _all")
    interpreter = Interpreter.of(workspace)
    for name in _named(workspace, call):
        del interpreter.programs[name]
    interpreter.forget_ado_files()


@command("discard", "Forget the ado-files read so far", atomic=False, examples=["discard"])
def discard(workspace: Workspace, call: Call) -> None:
    Interpreter.of(workspace).forget_ado_files()


@command("PRogram DIr", "List the names of the programs", atomic=False, examples=["program dir"])
def program_dir(workspace: Workspace, call: Call) -> None:
    for name in reversed(Interpreter.of(workspace).programs):
        workspace.out.line(f"  {name}")


@command(
    "PRogram List",
    "Show the lines of programs",
    usage="[names | _all]",
    atomic=False,
    examples=["program one\n    display 1\nend\nprogram list one"],
)
def program_list(workspace: Workspace, call: Call) -> None:
    for name in _named(workspace, call):
        program = Interpreter.of(workspace).programs[name].run
        assert isinstance(program, Program)
        workspace.out.line()
        workspace.out.line(
            name + f", {program.result_class}class" * bool(program.result_class) + ":"
        )
        lines = [statement.text for statement in flatten(program.block) if statement.text]
        for number, text in enumerate(lines[:-1], 1):
            workspace.out.line(f"{number:3d}. {text}")
