"""merge."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.combining import old_merge
from stcmd.commands.combining.matching import Matching, Pairs, join
from stcmd.commands.combining.using import (
    FORCE,
    NOLABEL,
    NONOTES,
    align_types,
    copy_descriptions,
    typed_using,
)
from stcmd.data.dataset import Dataset
from stcmd.data.variable import Variable
from stcmd.errors import StataError, not_unique
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option
from stcmd.language.files.sources import read_named_dta
from stcmd.language.parsing.options import raw
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace
from stcmd.output.text import Table, result

MASTER, USING, MATCH, UPDATED, CONFLICT = 1, 2, 3, 4, 5
_WORDS = ("MASters", "USings", "MATches", "MATCH_UPdates", "MATCH_CONflicts")
_LABELS = ("Master only", "Using only", "Matched", "Missing updated", "Nonmissing conflict")
_EXPECTED = ("from master", "from using", "matched", "missing updated", "nonmissing conflict")
_KIND = re.compile(r"([1mn])\s*:\s*([1mn])(?:\s+|$)(.*)")


def _read_results(text: str, workspace: Workspace) -> list[int]:
    codes = set()
    for word in text.split() or [""]:
        word = "match" if word == "matched" else word
        found = [i for i, name in enumerate(_WORDS, 1) if word == str(i) or abbreviates(word, name)]
        if not found:
            raise ValueError("it takes master, using, match, match_update, match_conflict or 1-5")
        codes.add(found[0])
    return sorted(codes)


_RESULTS = Argument("results", _read_results)


@command(
    "MERge",
    "Join the observations of a file to those with the same keys",
    usage="1:1|m:1|1:m|m:m varlist",
    qualifiers="using",
    options=[
        Option("KEEPUSing", "take only these variables from the file", raw("varlist")),
        Option("GENerate", "the name of the result variable, if not _merge", raw("newvar")),
        Option("NOGENerate", "do not create the result variable"),
        Option("keep", "keep only these results: master, using, match", raw("results")),
        Option("assert", "fail unless all results are among these", _RESULTS),
        Option("update", "fill missing values in memory from the file"),
        Option("replace", "with update, let the file's nonmissing values win"),
        Option("NOREPort", "do not show the table of results"),
        Option("sorted", "accepted; neither data set needs to be sorted"),
        NOLABEL,
        NONOTES,
        FORCE,
        *old_merge.OPTIONS,
    ],
    notes="`merge 1:1 _n` joins by observation number. Missing keys match each other. Without "
    "1:1 or its kin the syntax is that of Stata 10, where keep() names variables of the file.",
    examples=[
        "sysuse auto\ncollapse mean_price=price, by(foreign)\nsave means\n"
        "sysuse auto\nmerge m:1 foreign using means, assert(match) nogenerate"
    ],
)
def merge(workspace: Workspace, call: Call) -> None:
    data, is_old = workspace.data, ":" not in call.arguments.body
    if is_old:
        call = old_merge.translated(call)
    else:
        old_merge.refuse_options(call)
    options = dict(call.options)
    options["keep"] = _kept_results(workspace, options["keep"])
    kinds, keys = _read_keys(call.arguments.body, data)
    marker = _result_name(data, options)
    using = _read_using(call, keys)
    if marker in using:
        raise StataError(110, f"variable {marker} already defined in using data", culprit=marker)
    align_types(workspace, using, options["force"], keys)
    pairs = _pairs(data, using, kinds, keys)
    if is_old and keys:
        old_merge.mention_repeats(workspace, using, keys)
    copy_descriptions(workspace, using, options)
    shared = [name for name in using.names if name in data and name not in keys]
    in_order = keys and len(pairs.master) == data.nobs
    before = data.nobs
    codes = pairs.sources()
    join(data, using, pairs)
    for name in shared if options["update"] else []:
        _update(data, using[name].taken_or_missing(pairs.using), codes, options["replace"])
    failed = options["assert"] and not np.isin(codes, options["assert"]).all()
    if is_old:
        data.add(Variable(marker, codes, "byte", "%8.0g"))
    elif marker or (failed and "_merge" not in data):
        _add_marker(data, marker or "_merge", codes)
    if failed:
        expected = " or ".join(_EXPECTED[code - 1] for code in options["assert"])
        message = f"after merge, not all observations {expected}\n(merged result left in memory)"
        raise StataError(9, message, keep_changes=True)
    if options["keep"] and not (kept := np.isin(codes, options["keep"])).all():
        data.take(np.flatnonzero(kept))
        codes, in_order = codes[kept], not kept[before:].any()
    data.sorted_by = tuple(keys) if in_order else ()
    if not options["noreport"]:
        workspace.out.table(_report(np.bincount(codes, minlength=6), marker, options["update"]))


def _kept_results(workspace: Workspace, text: str | None) -> list[int] | None:
    try:
        return None if text is None else _read_results(text, workspace)
    except ValueError as error:
        raise StataError(198, "option keep() incorrectly specified", str(error), text) from None


def _read_keys(text: str, data: Dataset) -> tuple[tuple[str, str], list[str]]:
    """Whether each side is "1" or many, and the keys; none for `1:1 _n`."""
    typed = _KIND.fullmatch(text)
    if typed is None:
        raise StataError(198, "invalid merge type", "start with 1:1, m:1 or 1:m")
    if typed[3] == "_n" and typed[1] == typed[2] == "1":
        return ("1", "1"), []
    if not typed[3]:
        raise StataError(100, "varlist required")
    return (typed[1], typed[2]), list(dict.fromkeys(parse_varlist(typed[3], data)))


def _result_name(data: Dataset, options: dict[str, Any]) -> str:
    if options["replace"] and not options["update"]:
        raise StataError(198, "option replace requires option update")
    if options["nogenerate"] and options["generate"]:
        raise StataError(198, "options generate() and nogenerate may not be combined")
    name = "" if options["nogenerate"] else options["generate"] or "_merge"
    if name:
        data.check_new_name(name)
    return name


def _read_using(call: Call, keys: list[str]) -> Dataset:
    using = read_named_dta(typed_using(call))
    for name in keys:
        if name not in using:
            raise StataError(111, f"variable {name} not found", f"it is not in {using.filename}")
    if call.options["keepusing"]:
        wanted = {*keys, *parse_varlist(call.options["keepusing"], using)}
        using.drop(set(using.names) - wanted)
    return using


def _pairs(data: Dataset, using: Dataset, kinds: tuple[str, str], keys: list[str]) -> Pairs:
    if not keys:
        rows = np.arange(max(data.nobs, using.nobs))
        return Pairs(np.where(rows < data.nobs, rows, -1), np.where(rows < using.nobs, rows, -1))
    matching = Matching(data, using, keys)
    sides = {"master": matching.master, "using": matching.using}
    for kind, (side, groups) in zip(kinds, sides.items(), strict=True):
        if kind == "1" and groups.sizes.max(initial=0) > 1:
            raise not_unique(keys, f"observations in the {side} data")
    return matching.in_step()


def _update(data: Dataset, theirs: Variable, codes: Array, overwrite: bool) -> None:
    """Take values from the using data, and raise `codes` to what happened."""
    ours = data[theirs.name]
    differs = (codes >= MATCH) & (ours.values != theirs.values)
    plain_missing = theirs.values == theirs.missing_values(1)[0]
    filled = differs & ours.is_missing() & ~plain_missing
    conflicting = differs & ~ours.is_missing() & ~theirs.is_missing()
    codes[filled & (codes == MATCH)] = UPDATED
    codes[conflicting] = CONFLICT
    taken = filled | conflicting if overwrite else filled
    data.put(replace(ours, values=np.where(taken, theirs.values, ours.values)))


def _add_marker(data: Dataset, name: str, codes: Array) -> None:
    data.value_labels["_merge"] = {float(i): f"{text} ({i})" for i, text in enumerate(_LABELS, 1)}
    data.add(Variable(name, codes, "byte", "%23.0g", "Matching result from merge", "_merge"))


def _report(counts: Array, marker: str, updating: bool) -> Table:
    table = Table()

    def row(title: str, *codes: int) -> None:
        which = f"  ({marker}=={codes[0]})" if marker and len(codes) == 1 else ""
        table.add(f"    {title:<25}", result(f"{counts[list(codes)].sum():>16,}"), which)

    table.add()
    table.add("    Result                      Number of obs")
    table.rule(41, indent=4)
    row("Not matched", MASTER, USING)
    if counts[MASTER] or counts[USING]:
        row("    from master", MASTER)
        row("    from using", USING)
    if counts[MASTER] or counts[USING] or updating:
        table.add()
    if updating:
        row("Matched", MATCH, UPDATED, CONFLICT)
        row("    not updated", MATCH)
        row("    missing updated", UPDATED)
        row("    nonmissing conflict", CONFLICT)
    else:
        row("Matched", MATCH)
    table.rule(41, indent=4)
    return table
