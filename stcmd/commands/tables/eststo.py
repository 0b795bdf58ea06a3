"""eststo: storing results for esttab."""

from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from itertools import count

from stcmd.commands.tables.arguments import PAIRS, command_after_colon, cut_at, with_suboptions
from stcmd.errors import StataError
from stcmd.estimation.store import StoredEstimates, store_estimates
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Form, Option
from stcmd.language.expressions.evaluator import evaluate_scalar
from stcmd.language.parsing.options import TEXT
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace

_OPTIONS = [
    Option("Title", "a title for the model, which `esttab, mtitles` shows", TEXT),
    Option("Prefix", "what automatic names start with; the default is est", TEXT, "est"),
    Option("ADDscalars", "add scalars to e(), as pairs of a name and an expression", PAIRS, []),
    Option("noEsample", "do not keep e(sample) with the stored results"),
]
_TWO = "sysuse auto\neststo: regress price weight\neststo full: regress price weight mpg\n"


@dataclass
class _Listed:
    """The names of the stored results that eststo stored, in order."""

    names: list[str] = field(default_factory=list)


def listed_names(workspace: Workspace) -> list[str]:
    listed, stored = workspace.state(_Listed), workspace.state(StoredEstimates).by_name
    listed.names = [name for name in listed.names if name in stored]
    return listed.names


@command(
    "eststo",
    "Store estimation results for esttab",
    usage="[name] [, options] [: estimation_command]",
    form=Form.RAW,
    by=By.EACH_GROUP,
    options=_OPTIONS,
    check=command_after_colon,
    notes="Without a name the results become est1, est2, and so on. They are ordinary stored "
    "estimates, which estimates restore and etable can use too.",
    examples=[_TWO + "esttab"],
)
@command(
    "_eststo",
    "The same as eststo, without keeping e(sample)",
    usage="[name] [, options] [: estimation_command]",
    form=Form.RAW,
    by=By.EACH_GROUP,
    options=_OPTIONS,
    check=command_after_colon,
)
def eststo(workspace: Workspace, call: Call) -> None:
    own, estimation = cut_at(call.rest, ":")
    typed_name, options = with_suboptions(own, _OPTIONS, workspace)
    options["noesample"] |= call.command.name == "_eststo"
    listed = listed_names(workspace)
    stored = workspace.state(StoredEstimates).by_name
    automatic = (f"{options['prefix']}{number}" for number in count(len(listed) + 1))
    name = typed_name or next(name for name in automatic if name not in stored)
    if estimation is not None:
        before = workspace.e, workspace.r
        workspace.interpreter.execute(estimation, call.by)
        if workspace.e is before[0] and (
            workspace.r is before[1] or "table" not in workspace.r.matrices
        ):
            raise StataError(301, "last estimates not found", "the command estimated nothing")
    if not workspace.e.values:
        raise StataError(301, "last estimation results not found, nothing to store")
    added: dict[str, Stored] = {
        scalar: evaluate_scalar(workspace, expression)
        for scalar, expression in options["addscalars"]
    }
    if options["title"]:
        added["estimates_title"] = options["title"]
    if added or options["noesample"]:
        sample = None if options["noesample"] else workspace.e.sample
        workspace.e = replace(workspace.e, values={**workspace.e.values, **added}, sample=sample)
    store_estimates(workspace, name)
    if name not in listed:
        listed.append(name)
    if not typed_name:
        workspace.out.line(f"({name} stored)")


@command("eststo clear", "Forget all results that eststo stored", examples=[_TWO + "eststo clear"])
def eststo_clear(workspace: Workspace, call: Call) -> None:
    for name in listed_names(workspace):
        del workspace.state(StoredEstimates).by_name[name]
    workspace.state(_Listed).names = []


@command(
    "eststo drop",
    "Forget some results that eststo stored",
    usage="{#|name} ...",
    examples=[_TWO + "eststo drop 1"],
)
def eststo_drop(workspace: Workspace, call: Call) -> None:
    listed = listed_names(workspace)
    dropped: dict[str, None] = {}
    for word in call.arguments.body.split() or [""]:
        meant = [n for i, n in enumerate(listed, 1) if word == str(i) or fnmatchcase(n, word)]
        if not meant:
            raise StataError(111, f"estimation result {word} not found", culprit=word)
        dropped |= dict.fromkeys(meant)
    for name in dropped:
        del workspace.state(StoredEstimates).by_name[name]
        workspace.out.line(f"({name} dropped)")
    listed_names(workspace)


@command("eststo dir", "List the results that eststo stored", examples=[_TWO + "eststo dir"])
def eststo_dir(workspace: Workspace, call: Call) -> None:
    if names := listed_names(workspace):
        workspace.interpreter.execute("estimates dir " + " ".join(names))
