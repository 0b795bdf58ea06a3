"""vl drop, clear and rebuild."""

from stcmd.commands.variable_lists import tables
from stcmd.commands.variable_lists.factor_lists import expansion
from stcmd.commands.variable_lists.show import COUNTS, KINDS, chosen_lists, counts, existing_lists
from stcmd.commands.variable_lists.store import SYSTEM_LISTS, Lists
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.workspace import Workspace


@command(
    "vl drop",
    "Delete lists, or take variables out of all lists",
    usage="vlnames | (varlist)",
    options=KINDS,
    notes="A system list is emptied, not deleted. The variables stay in the data.",
    examples=["sysuse auto\nvl set\nvl drop (price)\nvl drop vluncertain"],
)
def vl_drop(workspace: Workspace, call: Call) -> None:
    lists = existing_lists(workspace)
    pieces = split_pieces(call.arguments.body)
    if not pieces:
        raise StataError(198, "invalid syntax", "name lists, or variables in parentheses")
    allowed = chosen_lists(lists, call.options)
    sizes = {name: len(lists.members[name]) for name in allowed if name in lists.members}
    deleted = []
    for piece in pieces:
        if piece.inside is not None:
            leaving = set(lists.variables_of(piece, workspace.data))
            for name in sizes.keys() & lists.members.keys():
                lists.members[name] = [v for v in lists.members[name] if v not in leaving]
        elif lists.check_known(piece.text) not in allowed:
            raise StataError(198, f"{piece.text} is not a list of that kind", culprit=piece.text)
        elif piece.text in SYSTEM_LISTS:
            lists.members[piece.text] = []
        else:
            lists.remove(piece.text)
            deleted.append(piece.text)
    lists.publish(workspace, deleted)
    if len(deleted) < len(pieces):
        losses = {name: len(lists.members.get(name, [])) - size for name, size in sizes.items()}
        workspace.out.table(tables.changes(losses))


@command(
    "vl clear",
    "Delete all lists and their macros",
    options=KINDS,
    examples=["sysuse auto\nvl set\nvl clear"],
)
def vl_clear(workspace: Workspace, call: Call) -> None:
    try:
        lists = Lists.of(workspace.data)
    except StataError:  # this is the cure for damaged lists
        lists = Lists()
    deleted = chosen_lists(lists, call.options)
    for name in deleted:
        lists.remove(name)
    lists.publish(workspace, deleted)


@command(
    "vl rebuild",
    "Set the macros again from the lists saved with the data",
    notes="Run it after use, and after dropping or renaming variables or changing a list that "
    "vl substitute drew on.",
    stores=COUNTS,
    examples=["sysuse auto\nvl set\ndrop price\nvl rebuild"],
)
def vl_rebuild(workspace: Workspace, call: Call) -> None:
    lists = existing_lists(workspace)
    workspace.out.line("Rebuilding vl macros ...")
    for name, formula in lists.formulas.items():
        try:
            lists.expansions[name] = expansion(formula, lists, workspace.data)
        except StataError as error:
            error.hint = f"{name} is {formula}; define it again, or `vl drop {name}`"
            raise
    lists.publish(workspace)
    workspace.out.table(tables.directory(lists))
    workspace.r = counts(lists)
