"""rename, of one variable or of groups."""

import re
from collections.abc import Iterator
from itertools import count

from stcmd.commands.variables.order import natural_order
from stcmd.data.dataset import Dataset
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.parsing.options import raw
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_WILDCARD = re.compile(r"(\(#+\)|[*?#.=])")
_NEW_WILDCARD = re.compile(_WILDCARD.pattern + r"(?:\[([1-9]\d?)\])?")
_WORD = re.compile(r"(?:\(#+\)|[^\s()])+")
_CASES = {"upper": str.upper, "lower": str.lower, "proper": str.title}
_NUMBERING = raw("#[-#]")


@command(
    "REName",
    "Rename a variable, or a group of them",
    usage="old new | (old1 old2 ...) (new1 new2 ...)",
    options=[
        Option("Upper", "make the old names upper case"),
        Option("Lower", "make them lower case"),
        Option("Proper", "give them initial capitals"),
        Option("ADDNUMber", "fill # in the new name with 1, 2, ...", _NUMBERING, bare="1"),
        Option("RENUMber", "replace the old numbers with 1, 2, ...", _NUMBERING, bare="1"),
        Option("sort", "number in the order of the names, not of the data"),
        Option("Dryrun", "only show what would be renamed"),
        Option("r", "store the names in r()"),
    ],
    notes="In an old name, * stands for any characters, ? for one, # for digits and (##) for two "
    "digits. In a new name each of these copies what the old one matched, . skips one match, "
    "*[2] copies the second, = is the whole old name, and (##) pads a number with zeros.",
    stores={
        "r(n)": "with r, the number of variables renamed",
        "r(oldnames)": "their old names",
        "r(newnames)": "their new names",
    },
    examples=["sysuse auto\nrename rep78 repairs\nrename (price mpg) =_1978\nrename *_1978 old_*"],
)
def rename(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    case = [_CASES[name] for name in _CASES if options[name]]
    if len(case) > 1:
        raise StataError(198, "only one of upper, lower and proper may be specified")
    if case:
        patterns = [word for group in _groups(call.arguments.body) for word in group]
        pairs = [(old, case[0](old)) for pattern in patterns for old, _ in _matches(pattern, data)]
    else:
        pairs = list(_pairs(data, call))
    new_names = dict(pairs)
    for old, new in pairs:
        if new_names[old] != new:
            raise StataError(198, f"variable {old} specified more than once", culprit=old)
    new_names = {old: new for old, new in new_names.items() if old != new}
    (data.copy() if options["dryrun"] else data).rename(new_names)
    if not new_names:
        workspace.out.line("  (all newnames==oldnames)")
    elif options["dryrun"]:
        workspace.out.table(_plan(new_names))
    if options["r"]:
        names = {"oldnames": " ".join(new_names), "newnames": " ".join(new_names.values())}
        workspace.r = Results({"n": len(new_names), **names})


def _groups(text: str) -> list[list[str]]:
    """The patterns, in a list for each word or pair of parentheses."""
    groups: list[list[str]] = []
    end = -1
    for piece in split_pieces(re.sub(r"\s*-\s*", "-", text)):
        if piece.inside is not None and piece.inside.strip("#"):
            groups.append(_WORD.findall(piece.inside))
            end = -1
            continue
        if piece.start == end:
            groups[-1][0] += piece.text
        else:
            groups.append([piece.text])
        end = piece.end
    if not groups:
        raise StataError(198, "syntax error", "give the old name and the new one")
    return groups


def _pairs(data: Dataset, call: Call) -> Iterator[tuple[str, str]]:
    groups = _groups(call.arguments.body)
    if len(groups) != 2:
        raise StataError(198, "syntax error", "give old new, or (old1 old2) (new1 new2)")
    olds, news = groups
    found = [_matches(pattern, data) for pattern in olds]
    if len(news) == 1:
        found = [[match for matches in found for match in matches]]
    elif len(news) != len(olds):
        found = [[match] for matches in found for match in matches]
    if len(found) != len(news):
        message = f"{len(found)} existing variables but {len(news)} new names specified"
        raise StataError(198, message)
    numbering = call.options["addnumber"] or call.options["renumber"]
    for matches, pattern in zip(found, news, strict=True):
        numbers = _numbers(numbering, len(matches)) if numbering else None
        if call.options["sort"]:
            matches.sort(key=lambda match: natural_order(match[0]))
        for old, parts in matches:
            number = next(numbers) if numbers else None
            yield old, _new_name(pattern, old, parts, number, bool(call.options["renumber"]))


def _numbers(typed: str, needed: int) -> Iterator[int]:
    bounds = re.fullmatch(r"(\d+)(?:\s*-\s*(\d+))?", typed)
    if bounds is None or (bounds[2] and int(bounds[2]) - int(bounds[1]) + 1 != needed):
        raise StataError(198, f"invalid numbering {typed}", f"{needed} numbers are needed")
    return count(int(bounds[1]))


def _matches(pattern: str, data: Dataset) -> list[tuple[str, list[str]]]:
    """The variables that an old pattern names, and what each of its wildcards matched."""
    pattern = "*" if pattern == "_all" else pattern
    if not set(pattern) & set("*?#"):
        return [(name, []) for name in parse_varlist(pattern, data)]
    expressions = {"*": "(.*?)", "?": "(.)", "#": r"(\d+)"}
    expression = "".join(
        rf"(\d{{{len(part) - 2}}})" if part[:2] == "(#" else expressions.get(part, re.escape(part))
        for part in _WILDCARD.split(pattern)
    )
    found = [match for name in data.names if (match := re.fullmatch(expression, name))]
    if not found:
        raise StataError(111, f"variable {pattern} not found", culprit=pattern)
    return [(match[0], list(match.groups())) for match in found]


def _new_name(pattern: str, old: str, parts: list[str], number: int | None, renumber: bool) -> str:
    matched = iter(parts)

    def fill(wildcard: re.Match[str]) -> str:
        kind, place = wildcard.groups()
        if kind == "=":
            return old
        numbered = number is not None and "#" in kind
        source = iter(parts[int(place) - 1 :]) if place else matched
        text = next(source, None) if renumber or not numbered else ""
        if text is None:
            raise StataError(198, f"{pattern} invalid name", "the old name has fewer wildcards")
        text = str(number) if numbered else text
        if kind.startswith("(") and text.isdigit():
            return str(int(text)).zfill(len(kind) - 2)
        return "" if kind == "." else text

    return _NEW_WILDCARD.sub(fill, pattern)


def _plan(new_names: dict[str, str]) -> Table:
    left = max(map(len, ["oldname", *new_names])) + 2
    table = Table()
    table.add()
    table.add("oldname".rjust(left), " ", BAR, " newname")
    table.rule(left - 1, max(map(len, ["newname", *new_names.values()])) + 1, indent=2)
    for old, new in new_names.items():
        table.add(result(old.rjust(left)), " ", BAR, " ", result(new))
    return table
