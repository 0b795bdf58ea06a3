"""input: data typed into the do-file."""

import re
from dataclasses import replace

import numpy as np

from stcmd.data.missing import MISSING
from stcmd.data.storage import NUMERIC_TYPES
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.dofiles.blocks import nest
from stcmd.language.dofiles.echo import echo_lines
from stcmd.language.dofiles.expansion import expand_macros
from stcmd.language.dofiles.statements import Block, Statement
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.new_names import parse_new_variables
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.words import read_words
from stcmd.language.workspace import Workspace

_VALUE_LABEL = re.compile(r"(\w+)\s*:\s*(\w+)")


@command(
    "INPut",
    "Enter data, one row a line, up to a line that says end",
    usage="[[type] newvar[:labelname] ...]",
    options=[
        Option("Automatic", "accept words for labelled variables, and give new ones a number"),
        Option("Label", "accept the words of a variable's value label"),
    ],
    takes_block=True,
    atomic=False,
    notes="Without names, the rows are added to the data in memory. With names and data in "
    "memory, they fill the new variables from the first row.",
    examples=['input id str8 name score\n1 "Ann Lee" 3.5\n2 Bob .\nend'],
)
def input_(workspace: Workspace, call: Call) -> None:
    block, interpreter = call.block or Block("", (), None), Interpreter.of(workspace)
    entry = _Entry(workspace, call)
    if interpreter.echoing:
        workspace.out.line()
        workspace.out.line("   " + "".join(f" {v.name:>{_width(v)}}" for v in entry.variables))
    lines = iter(block.body)
    while not entry.is_full and (statement := next(lines, None)):
        entry.read(statement)
    left = [*lines, *filter(None, [block.closing])]
    # Filling the last row in memory ends the input by itself, so commands may follow at once.
    if [statement.text for statement in left if statement.text] == ["end"]:
        entry.echo(left[-1])
        left = []
    elif any(_is_row(statement) for statement in left[:1]):
        raise StataError(198, "too many rows", f"the data in memory have {entry.room:,}")
    entry.store()
    for statement in nest(left):
        interpreter.run_statement(statement)


def _is_row(statement: Statement) -> bool:
    return bool(re.match(r'[-+.\d"]', statement.text))


def _width(variable: Variable) -> int:
    if variable.storage.removeprefix("str").isdecimal():
        return max(int(variable.storage[3:]), 9) + 1
    return {"byte": 9, "int": 9, "long": 13, "double": 11}.get(variable.storage, 10)


class _Entry:
    """The rows as they are read. The data change only when all of them are good."""

    def __init__(self, workspace: Workspace, call: Call) -> None:
        self.workspace, self.options = workspace, call.options
        self.data = data = workspace.data.copy()
        typed = call.arguments.body
        self.appending = not typed
        labels = dict(_VALUE_LABEL.findall(typed))
        self.variables = list(data) if self.appending else []
        for storage, name in parse_new_variables(_VALUE_LABEL.sub(r"\1", typed), data):
            storage = storage or workspace.settings.type
            empty = np.empty(0, dtype=float if storage in NUMERIC_TYPES else object)
            variable = Variable.of(name, empty, storage)
            self.variables.append(replace(variable, value_label=labels.get(name, "")))
        if not self.variables:
            raise StataError(100, "varlist required")
        self.room = data.nobs if data.names and data.nobs and not self.appending else None
        self.rows: list[list[float | str]] = []

    @property
    def is_full(self) -> bool:
        return len(self.rows) == self.room

    def echo(self, statement: Statement) -> None:
        if Interpreter.of(self.workspace).echoing:
            number = len(self.rows) + 1 + self.data.nobs * self.appending
            echo_lines(self.workspace.out, statement.typed, f"{number:3d}. ")

    def read(self, statement: Statement) -> None:
        self.echo(statement)
        text = expand_macros(statement.text, self.workspace)
        words = [word.text for word in read_words(text, " ,") if word.typed != ","]
        try:
            if words and len(words) != len(self.variables):
                amount = "few" if len(words) < len(self.variables) else "many"
                hint = f"the row has {len(words)} values for {len(self.variables)} variables"
                raise StataError(198, f"too {amount} values", hint)
            if words:
                self.rows.append(list(map(self._value, self.variables, words)))
        except StataError as error:
            error.command = text
            error.location = f"{statement.source}:{statement.line}" if statement.source else None
            raise

    def _value(self, variable: Variable, word: str) -> float | str:
        if variable.is_string:
            return word
        number = parse_number(word)
        if number is None and variable.value_label:
            number = self._labelled(variable.value_label, word)
        if number is None:
            hint = f"for text, declare the variable as a string: str20 {variable.name}"
            raise StataError(198, f"'{word}' cannot be read as a number", hint, word)
        return number

    def _labelled(self, name: str, word: str) -> float | None:
        if not (self.options["label"] or self.options["automatic"]):
            return None
        labels = self.data.value_labels.get(name, {})
        number = next((value for value, text in labels.items() if text == word), None)
        if number is None and self.options["automatic"]:
            number = max((value for value in labels if value < MISSING), default=0.0) + 1
            self.data.value_labels[name] = {**labels, number: word}
        return number

    def store(self) -> None:
        data = self.data
        first = data.nobs if self.appending else 0
        data.extend(max(data.nobs, first + len(self.rows)))
        for place, old in enumerate(self.variables):
            column = np.full(data.nobs, *(("", object) if old.is_string else (MISSING, float)))
            column[:first] = old.read()[:first]
            column[first : first + len(self.rows)] = [row[place] for row in self.rows]
            new = Variable.of(old.name, column, old.storage)
            data.put(replace(old.recast(new.storage), values=new.values))
        self.workspace.data = data
