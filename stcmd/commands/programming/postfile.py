"""postfile: collecting rows of results in a .dta file, as simulations do."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.files.atomic import writing
from stcmd.data.files.dta_writer import write_dta
from stcmd.data.storage import NUMERIC_TYPES
from stcmd.data.variable import Variable, check_name
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.files.paths import file_path
from stcmd.language.parsing.new_names import parse_new_variables
from stcmd.language.parsing.options import integer
from stcmd.language.parsing.words import next_word
from stcmd.language.posted_rows import posted_row
from stcmd.language.workspace import Workspace

_EXAMPLES = [
    "postfile results n square using squares, replace\nforvalues i = 1/5 {\n"
    "    post results (`i') (`i'^2)\n}\npostclose results\nuse squares"
]


@dataclass
class Posting:
    path: Path
    types: dict[str, str]  # by variable name
    every: int | None
    rows: list[list[float | str]] = field(default_factory=list)

    def write(self, replace: bool = True) -> None:
        variables = []
        for place, (name, storage) in enumerate(self.types.items()):
            kind = float if storage in NUMERIC_TYPES else object
            values = np.array([row[place] for row in self.rows], dtype=kind)
            variables.append(Variable.of(name, values, storage))
        with writing(self.path, replace) as draft:
            write_dta(Dataset(variables), draft)


class Postings(dict[str, Posting]):
    def close(self) -> None:
        """Rows that were posted are kept even if postclose never came."""
        while self:
            posting = self.popitem()[1]
            if posting.path.exists():
                posting.write()


def _posting(workspace: Workspace, name: str) -> Posting:
    if name not in workspace.state(Postings):
        raise StataError(111, f"post {name} not found", culprit=name)
    return workspace.state(Postings)[name]


@command(
    "postfile",
    "Declare the variables and the file for rows of results",
    usage="name newvars",
    qualifiers="using",
    options=[
        Option("replace", "overwrite the file if it exists"),
        Option("EVery", "write the file after every # rows", integer(1)),
    ],
    examples=_EXAMPLES,
)
def postfile(workspace: Workspace, call: Call) -> None:
    name, _, names = call.arguments.body.partition(" ")
    check_name(name)
    if call.arguments.using is None or not names.strip():
        raise StataError(100, "varlist required" if call.arguments.using else "using required")
    if name in workspace.state(Postings):
        raise StataError(110, f"post {name} already exists", culprit=name)
    typed = parse_new_variables(names, Dataset())
    types = {variable: storage or workspace.settings.type for storage, variable in typed}
    posting = Posting(
        file_path(call.arguments.using, ".dta").absolute(), types, call.options["every"]
    )
    posting.write(call.options["replace"])
    workspace.state(Postings)[name] = posting


@command(
    "post",
    "Add one row of results",
    usage="name (exp) (exp) ...",
    form=Form.RAW,
    atomic=False,
    examples=_EXAMPLES,
)
def post(workspace: Workspace, call: Call) -> None:
    name = next_word(call.rest, 0, " (")
    posting = _posting(workspace, name.text)
    posting.rows.append(posted_row(workspace, call.rest[name.end :], posting.types))
    if posting.every and len(posting.rows) % posting.every == 0:
        posting.write()


@command("postclose", "Write the posted rows to their file", usage="name", examples=_EXAMPLES)
def postclose(workspace: Workspace, call: Call) -> None:
    _posting(workspace, call.arguments.body).write()
    del workspace.state(Postings)[call.arguments.body]


@command("postutil clear", "Close all files that are being posted to", examples=["postutil clear"])
def postutil_clear(workspace: Workspace, call: Call) -> None:
    workspace.state(Postings).close()
