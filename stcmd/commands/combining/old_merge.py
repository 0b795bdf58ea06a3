"""The syntax that merge had up to Stata 10, which older do-files still use."""

from dataclasses import replace

from stcmd.commands.combining.matching import Matching
from stcmd.data.dataset import Dataset
from stcmd.errors import StataError, not_unique
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import raw
from stcmd.language.workspace import Workspace

OPTIONS = [
    Option("_merge", "old syntax: the name of the result variable", raw("newvar")),
    Option("NOKeep", "old syntax: leave out observations that are only in the file"),
    Option("UNIQue", "old syntax: the keys must be unique in both data sets"),
    Option("UNIQMaster", "old syntax: the keys must be unique in memory"),
    Option("UNIQUSing", "old syntax: the keys must be unique in the file"),
    Option("sort", "old syntax: the same as unique, unless one of the two above is given"),
]
_ONLY_NEW = ("keepusing", "generate", "nogenerate", "assert", "noreport", "sorted")


def _refuse(call: Call, names: tuple[str, ...], hint: str) -> None:
    for name in names:
        if call.options[name]:
            raise StataError(198, f"option {name} not allowed", hint, name)


def refuse_options(call: Call) -> None:
    _refuse(call, tuple(option.name for option in OPTIONS), "it belongs to merge's old syntax")


def translated(call: Call) -> Call:
    """The same merge in today's syntax."""
    _refuse(call, _ONLY_NEW, "put 1:1, m:1 or 1:m before the keys")
    call.workspace.out.line("(you are using old merge syntax; see [D] merge for new syntax)")
    old, keys = call.options, call.arguments.body
    sides = old["uniqmaster"], old["uniqusing"]
    both = old["unique"] or (old["sort"] and not any(sides))
    kind = ":".join("1" if both or unique else "m" for unique in sides)
    options = old | {
        "keepusing": old["keep"],
        "keep": "1 3 4 5" if old["nokeep"] else None,
        "generate": old["_merge"],
        "noreport": True,
    }
    arguments = replace(call.arguments, body=f"{kind} {keys}" if keys else "1:1 _n")
    return replace(call, arguments=arguments, options=options)


def mention_repeats(workspace: Workspace, using: Dataset, keys: list[str]) -> None:
    matching = Matching(workspace.data, using, keys)
    for place, groups in (("the master data", matching.master), (using.filename, matching.using)):
        if groups.sizes.max(initial=0) > 1:
            workspace.out.line(not_unique(keys, f"observations in {place}").message)
